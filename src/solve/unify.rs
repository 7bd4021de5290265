//! SubstVar on its own, for the wanteds that hold no family.
//!
//! Most of what a type checker asks is plain unification, which needs no congruence, no demand and
//! no record of why. So those wanteds are unified first, directly on the arena's handles, with one
//! word for each type. One walk then does the occurs check and builds the bindings. This only ever
//! takes work off the closure: if it meets a contradiction it is forgotten, and the closure, which
//! can say why, starts from the beginning.

use super::Run;
use super::closure::Halt;
use crate::budget::Limit;
use crate::query::{Equality, Implication, Wanted};
use crate::term::{Arena, Facts, Type, View};
use crate::util::{SparseMap, post_order};

/// In a type's word: the rest is what it becomes once the bindings are applied, or 0 while that is
/// being worked out. A word without this is a link to an equal type.
const RESOLVED: u32 = 1 << 31;

#[derive(Default)]
pub(super) struct Direct {
    words: SparseMap,
    /// The variables that have been linked.
    bound: Vec<Type>,
    pending: Vec<(Type, Type)>,
    stack: Vec<Type>,
    /// Whether a rigid variable has met another type, which only a given can make good.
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
    fn unify(&mut self, arena: &mut Arena, left: Type, right: Type) -> Result<bool, Limit> {
        let mut next = Some((left, right));
        while let Some((s, t)) = next.take().or_else(|| self.pending.pop()) {
            let (s, t) = (self.find(s), self.find(t));
            // The newer type gives way, so of two variables the older stays free.
            let (old, new) = (s.min(t), s.max(t));
            match (arena.view(new), arena.view(old)) {
                _ if s == t => {}
                (View::Flexible, _) => self.bind(new, old),
                (_, View::Flexible) => self.bind(old, new),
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
                (View::Rigid, _) | (_, View::Rigid) => self.needs_givens = true,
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
    fn resolved(&self, arena: &Arena, t: Type) -> Option<Type> {
        match self.words.get(t.0) {
            0 => (!arena.holds(t, Facts::FLEXIBLE) || arena.is_flexible(t)).then_some(t),
            word => Some(Type(word & !RESOLVED)),
        }
    }

    /// A type with the bindings applied. The error is none for a failed occurs check.
    #[inline]
    fn resolve(&mut self, arena: &mut Arena, t: Type) -> Result<Type, Option<Limit>> {
        let root = self.find(t);
        if let Some(known) = self.resolved(arena, root) {
            return Ok(known);
        }
        let mut stack = std::mem::take(&mut self.stack);
        let result = post_order(&mut stack, root, |t, needs| {
            let Some(halves) = arena.halves(t) else { return Ok(()) };
            self.words.set(t.0, RESOLVED);
            let mut images = halves;
            for image in &mut images {
                let half = self.find(*image);
                *image = match self.resolved(arena, half) {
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
        result.map(|()| self.resolved(arena, root).unwrap_or(root))
    }

    fn look_ahead(&self, arena: &Arena, ahead: impl Fn(usize) -> Option<[Type; 2]>) {
        let fetch = |t: Type| {
            arena.prefetch(t);
            self.words.prefetch(t.0);
        };
        ahead(12).into_iter().flatten().for_each(fetch);
        ahead(6).into_iter().flatten().filter_map(|side| self.link(side)).for_each(fetch);
    }

    /// Unifies the family-free wanteds. Gives the bindings, or none on a contradiction.
    fn run(
        &mut self,
        arena: &mut Arena,
        wanteds: &[Equality],
    ) -> Result<Option<Vec<(Type, Type)>>, Limit> {
        self.words.clear();
        self.bound.clear();
        self.pending.clear();
        self.needs_givens = false;
        for (index, wanted) in wanteds.iter().enumerate() {
            if wanteds.len() > 4096 {
                self.look_ahead(arena, |distance| {
                    wanteds.get(index + distance).map(|e| [e.left, e.right])
                });
            }
            if !holds_family(arena, wanted) && !self.unify(arena, wanted.left, wanted.right)? {
                return Ok(None);
            }
        }
        let mut bindings = Vec::with_capacity(self.bound.len());
        // Every cycle passes through the end of some link, so all of those are resolved.
        for place in 0..self.bound.len() {
            let variable = self.bound[place];
            match self.resolve(arena, variable) {
                Ok(value) => bindings.push((variable, value)),
                Err(stop) => return stop.map_or(Ok(None), Err),
            }
        }
        Ok(Some(bindings))
    }
}

#[inline(always)]
fn holds_family(arena: &Arena, equality: &Equality) -> bool {
    arena.holds(equality.left, Facts::FAMILY) || arena.holds(equality.right, Facts::FAMILY)
}

impl Run<'_> {
    /// Whether every flexible variable is touchable and unknown to the givens, and no one is
    /// watching the rules.
    pub(super) fn unifies_directly(&self) -> bool {
        self.query.is_flat() && self.closure.counts.flexibles == 0 && !self.env.options.trace
    }

    /// Solves a flat query's wanteds.
    pub(super) fn unify_then_solve(&mut self, wanteds: &mut Vec<Wanted>) -> Result<(), Halt> {
        let (all, start) = (self.query.wanteds(), self.closure.snapshot());
        let Some(bindings) = self.scratch.unifier.run(self.env.arena, all)? else {
            return self.solve_root(wanteds);
        };
        let is_open = |run: &Self, wanted: &Wanted| {
            run.scratch.unifier.needs_givens || holds_family(run.env.arena, &all[wanted.index()])
        };
        let open: Vec<Wanted> =
            wanteds.iter().copied().filter(|wanted| is_open(self, wanted)).collect();
        self.scratch.bindings.extend(&bindings);
        if !open.is_empty() {
            match self.bind_region(Implication::ROOT, open.clone()) {
                // Only from the wanteds as they were stated can the closure say which are to blame.
                Err(Halt::Clash(..) | Halt::Cycle(_)) => {
                    self.rollback(&start);
                    self.scratch.bindings.clear();
                    self.closure.in_trial = false;
                    return self.solve_root(wanteds);
                }
                other => other?,
            }
        }
        self.stage(&open)?;
        self.finalise_wanteds(wanteds)
    }

    fn solve_root(&mut self, wanteds: &[Wanted]) -> Result<(), Halt> {
        self.bind_region(Implication::ROOT, wanteds.to_vec())?;
        self.stage(wanteds)?;
        self.finalise_wanteds(wanteds)
    }
}
