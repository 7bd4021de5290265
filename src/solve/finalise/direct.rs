//! SubstVar on its own, for the wanteds that hold no family.
//!
//! Most of what a type checker asks is plain unification, which needs no congruence, no demand and
//! no record of why. So those wanteds are unified first, directly on the arena's handles, with one
//! word for each type. One walk then does the occurs check and builds the bindings. This only ever
//! takes work off the closure: if it meets a contradiction it binds nothing, and the closure,
//! which can say why, does it all.

use super::bindings::Bindings;
use crate::budget::Limit;
use crate::query::{Equality, Wanted};
use crate::term::{Arena, Facts, Kept, Type, View};
use crate::util::{SparseMap, post_order};

/// In a type's word: the rest is what it becomes once the bindings are applied, or 0 while that is
/// being worked out. A word without this is a link to an equal type.
const RESOLVED: u32 = 1 << 31;

const FEW_HOLDERS: usize = 64;

/// What direct unification has found.
pub(crate) struct Unified {
    pub bindings: Vec<(Type, Type)>,
    /// The wanteds that hold a family or a `forall`, and were passed over.
    pub rest: Vec<Wanted>,
    /// Whether the bindings make all the other wanteds trivial.
    pub complete: bool,
}

#[derive(Default)]
pub(crate) struct Direct {
    words: SparseMap,
    /// The variables that have been linked.
    bound: Vec<Type>,
    /// Those, and all the types that hold one, if they are known to be few. Nothing else is walked, so
    /// a small query does not pay for the size of a kept value.
    holders: Vec<Type>,
    pending: Vec<(Type, Type)>,
    stack: Vec<Type>,
    /// Whether a variable that cannot be bound here has met another type.
    needs_givens: bool,
}

impl Direct {
    #[inline(always)]
    fn link(&self, t: Type) -> Option<Type> {
        Some(self.words.get(t.0)).filter(|&word| word.cast_signed() > 0).map(Type)
    }

    /// The end of a type's links. Halves the path on the way.
    #[inline(always)]
    fn find(&mut self, mut t: Type) -> Type {
        while let Some(next) = self.link(t) {
            let Some(after) = self.link(next) else { return next };
            self.words.set(t.0, after.0);
            t = after;
        }
        t
    }

    /// False on a clash. Applications are linked before their halves are unified, so sharing and
    /// cycles cost nothing.
    #[inline]
    fn unify(
        &mut self,
        arena: &mut Arena,
        left: Type,
        right: Type,
        may_bind: impl Fn(Type) -> bool,
    ) -> Result<bool, Limit> {
        let mut next = Some((left, right));
        while let Some((s, t)) = next.take().or_else(|| self.pending.pop()) {
            let (s, t) = (self.find(s), self.find(t));
            // The newer type gives way, so of two variables the older stays free.
            let (old, new) = (s.min(t), s.max(t));
            match (arena.view(new), arena.view(old)) {
                _ if s == t => {}
                (View::Flexible, _) if may_bind(new) => self.bind(new, old),
                (_, View::Flexible) if may_bind(old) => self.bind(old, new),
                (View::Apply(f, x), View::Apply(g, y)) => {
                    // A type with no flexible variable is never linked, so it resolves to itself.
                    let (from, to) =
                        if arena.holds(new, Facts::FLEXIBLE) { (new, old) } else { (old, new) };
                    if arena.holds(from, Facts::FLEXIBLE) {
                        self.words.set(from.0, to.0);
                        self.pending.push((x, y));
                        next = Some((f, g));
                    } else {
                        self.needs_givens = true;
                    }
                    arena.tick()?;
                }
                (View::Rigid | View::Flexible, _) | (_, View::Rigid | View::Flexible) => {
                    self.needs_givens = true
                }
                _ => return Ok(false),
            }
        }
        Ok(true)
    }

    #[inline(always)]
    fn bind(&mut self, variable: Type, value: Type) {
        self.words.set(variable.0, value.0);
        self.bound.push(variable);
    }

    /// What a type that is not linked has become, if that is known. `Type::NONE` if the walk is
    /// inside it.
    #[inline(always)]
    fn resolved(&self, arena: &Arena, bindings: &Bindings, t: Type) -> Option<Type> {
        match self.words.get(t.0) {
            0 => {
                let is_leaf = !arena.holds(t, Facts::FLEXIBLE) || arena.is_flexible(t);
                let is_apart = || !self.holders.is_empty() && !self.holders.contains(&t);
                (is_leaf || bindings.is_settled(t) || is_apart()).then_some(t)
            }
            word => Some(Type(word & !RESOLVED)),
        }
    }

    /// A type with the bindings applied. The error is none for a failed occurs check.
    #[inline]
    fn resolve(
        &mut self,
        arena: &mut Arena,
        bindings: &Bindings,
        t: Type,
    ) -> Result<Type, Option<Limit>> {
        let root = self.find(t);
        if let Some(known) = self.resolved(arena, bindings, root) {
            return Ok(known);
        }
        let mut stack = std::mem::take(&mut self.stack);
        let result = post_order(&mut stack, root, |t, needs| {
            let Some(halves) = arena.halves(t) else { return Ok(()) };
            self.words.set(t.0, RESOLVED);
            let mut images = halves;
            for image in &mut images {
                let half = self.find(*image);
                *image = match self.resolved(arena, bindings, half) {
                    Some(Type::NONE) => return Err(None),
                    Some(known) => known,
                    None => {
                        needs.push(half);
                        return Ok(());
                    }
                };
            }
            let image = if images == halves { t } else { arena.apply(images[0], images[1]) };
            self.words.set(t.0, RESOLVED | image.0);
            arena.tick().map_err(Some)
        });
        self.stack = stack;
        result.map(|()| self.resolved(arena, bindings, root).unwrap_or(root))
    }

    /// Prefetches for a long list that is being read in order. `ahead` gives the types so many
    /// places on.
    #[inline(always)]
    fn look_ahead<const N: usize>(
        &self,
        arena: &Arena,
        ahead: impl Fn(usize) -> Option<[Type; N]>,
    ) {
        let fetch = |t: Type| {
            arena.prefetch(t);
            self.words.prefetch(t.0);
        };
        if let (true, Some(far), Some(near)) = (self.bound.len() > 8192, ahead(16), ahead(8)) {
            far.into_iter().for_each(fetch);
            for t in near {
                arena.halves(t).into_iter().flatten().chain(self.link(t)).for_each(fetch);
            }
        }
    }

    /// The bindings; none if the occurs check fails.
    fn finish(
        &mut self,
        arena: &mut Arena,
        bindings: &Bindings,
    ) -> Result<Option<Vec<(Type, Type)>>, Limit> {
        let mut found = Vec::with_capacity(self.bound.len());
        // Every cycle passes through a variable that has been linked.
        for place in 0..self.bound.len() {
            self.look_ahead(arena, |distance| {
                self.bound.get(place + distance).map(|&variable| [variable])
            });
            let variable = self.bound[place];
            match self.resolve(arena, bindings, variable) {
                Ok(value) => found.push((variable, value)),
                Err(stop) => return stop.map_or(Ok(None), Err),
            }
            arena.tick()?;
        }
        Ok(Some(found))
    }

    /// Unifies the family-free ones among `wanteds`; none on a contradiction. With `kept`, they
    /// have been resolved under it.
    pub fn run(
        &mut self,
        arena: &mut Arena,
        (bindings, kept): (&mut Bindings, Option<&Kept>),
        all: &[Equality],
        wanteds: &[Wanted],
        may_bind: impl Fn(Type) -> bool,
    ) -> Result<Option<Unified>, Limit> {
        self.words.clear();
        self.bound.clear();
        self.pending.clear();
        self.needs_givens = false;
        let mut rest = Vec::new();
        for &wanted in wanteds {
            let ahead =
                |distance: usize| all.get(wanted.index() + distance).map(|e| [e.left, e.right]);
            self.look_ahead(arena, ahead);
            let Equality { left, right, .. } = all[wanted.index()];
            let (left, right) = (bindings.apply(arena, left)?, bindings.apply(arena, right)?);
            if [left, right].iter().any(|&side| arena.holds(side, Facts::FAMILY.or(Facts::FORALL)))
            {
                rest.push(wanted);
            } else if !self.unify(arena, left, right, &may_bind)? {
                return Ok(None);
            }
            arena.tick()?;
        }
        self.holders.clear();
        if let Some(kept) = kept.filter(|_| self.bound.len() <= FEW_HOLDERS) {
            self.holders.extend(&self.bound);
            if !kept.add_holders(&mut self.holders, FEW_HOLDERS) {
                self.holders.clear();
            }
        }
        let complete = !self.needs_givens;
        Ok(self.finish(arena, bindings)?.map(|bindings| Unified { bindings, rest, complete }))
    }
}
