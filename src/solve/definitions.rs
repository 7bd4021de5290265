//! A fast path for a small query whose givens only define things, as a match on a GADT's often do.
//!
//! # Note: definitions
//! In `a ~ [b], F b ~ Int |- (a, F b) ~ ([b], Int)` each given says what a variable or a stuck
//! application stands for. So two types are compared by looking through those, with no closure.
//!
//! That proves the wanteds. For the verdict to be `solved` the givens must also be consistent. They are
//! if unfolding them ends, nothing is defined twice, and no equation rewrites any application in
//! sight: then each type has one normal form. Wherever one of these fails, or a wanted is not proved,
//! this gives no answer and the closure does it all.

use crate::query::{Equality, Query};
use crate::term::{Arena, Facts, Family, Type};
use crate::theory::{Mode, Search, Shape, Theory};

/// The most equalities in a query and its scopes, and the most definitions.
const FEW: usize = 12;
/// The most parts that are looked at. It ends a cycle, and bounds the depth of the recursion here.
const FUEL: u32 = 256;

struct Definitions<'a> {
    arena: &'a Arena,
    theory: &'a Theory,
    search: &'a mut Search,
    /// Each variable or application, with what it stands for.
    list: [(Type, Type); FEW],
    count: usize,
    fuel: u32,
}

/// Whether a query is seen to be solved, with nothing to bind and no step to take.
pub(super) fn solves(
    arena: &Arena,
    theory: &Theory,
    search: &mut Search,
    scoped: &[Equality],
    query: &Query,
) -> bool {
    let lists = [scoped, query.givens(), query.wanteds()];
    let is_plain = |t| !arena.holds(t, Facts::FLEXIBLE.or(Facts::FORALL));
    if scoped.len() + query.size() > FEW
        || !query.is_flat()
        || scoped.len() + query.givens().len() == 0
        || !lists.iter().all(|list| list.iter().all(|e| is_plain(e.left) && is_plain(e.right)))
    {
        return false;
    }
    let list = [(Type::NONE, Type::NONE); FEW];
    Definitions { arena, theory, search, list, count: 0, fuel: FUEL }.solve(lists).is_some()
}

/// Each gives none where it gives up.
impl Definitions<'_> {
    fn solve(&mut self, lists @ [scoped, givens, wanteds]: [&[Equality]; 3]) -> Option<()> {
        for list in [scoped, givens] {
            list.iter().try_for_each(|given| self.assume(given.left, given.right))?;
        }
        for wanted in wanteds {
            self.equal(wanted.left, wanted.right)?.then_some(())?;
        }
        for list in lists {
            list.iter()
                .try_for_each(|e| self.require_stuck(e.left).and(self.require_stuck(e.right)))?;
        }
        for place in 0..self.count {
            let (defined, value) = self.list[place];
            self.unfold_parts(defined).and(self.unfold(value))?;
            (self.find(defined)? == Some(place)).then_some(())?;
        }
        Some(())
    }

    fn burn(&mut self) -> Option<()> {
        self.fuel = self.fuel.checked_sub(1)?;
        Some(())
    }

    /// The place of the first definition of a variable or a family application, if it has one.
    #[inline(always)]
    fn find(&mut self, t: Type) -> Option<Option<usize>> {
        match self.arena.family_of(t) {
            Some(family) => self.find_call(t, family),
            None => Some(self.list[..self.count].iter().position(|&(defined, _)| defined == t)),
        }
    }

    fn find_call(&mut self, t: Type, family: Family) -> Option<Option<usize>> {
        for place in 0..self.count {
            let (defined, _) = self.list[place];
            if defined == t
                || (self.arena.family_of(defined) == Some(family)
                    && self.have_equal_parts(defined, t)?)
            {
                return Some(Some(place));
            }
        }
        Some(None)
    }

    /// Looks through definitions, to a shape or to something that has none.
    #[inline(always)]
    fn head(&mut self, mut t: Type) -> Option<Type> {
        while self.is_open(t)
            && let Some(place) = self.find(t)?
        {
            self.burn()?;
            t = self.list[place].1;
        }
        Some(t)
    }

    /// Whether a type is a variable or a family application.
    #[inline(always)]
    fn is_open(&self, t: Type) -> bool {
        self.arena.holds(t, Facts::ANY) && self.arena.halves(t).is_none()
    }

    fn assume(&mut self, s: Type, t: Type) -> Option<()> {
        self.burn()?;
        let (s, t) = (self.head(s)?, self.head(t)?);
        if s == t {
            return Some(());
        }
        if let (Some([f, x]), Some([g, y])) = (self.arena.halves(s), self.arena.halves(t)) {
            return self.assume(f, g).and_then(|()| self.assume(x, y));
        }
        *self.list.get_mut(self.count)? =
            [(s, t), (t, s)].into_iter().find(|&(side, _)| self.is_open(side))?;
        self.count += 1;
        Some(())
    }

    fn equal(&mut self, s: Type, t: Type) -> Option<bool> {
        self.burn()?;
        let (s, t) = (self.head(s)?, self.head(t)?);
        let are_alike = match (self.arena.family_of(s), self.arena.family_of(t)) {
            (None, None) => self.arena.halves(s).and(self.arena.halves(t)).is_some(),
            (f, g) => f == g,
        };
        Some(s == t || (are_alike && self.have_equal_parts(s, t)?))
    }

    #[inline(always)]
    fn have_equal_parts(&mut self, s: Type, t: Type) -> Option<bool> {
        for (&x, &y) in self.arena.children(s).iter().zip(self.arena.children(t)) {
            if x != y && !self.equal(x, y)? {
                return Some(false);
            }
        }
        Some(true)
    }

    /// Visits all of a normal form, and so gives up on one that has no end.
    #[inline(always)]
    fn unfold(&mut self, t: Type) -> Option<()> {
        let head = self.head(t)?;
        if self.arena.children(head).is_empty() { Some(()) } else { self.unfold_parts(head) }
    }

    fn unfold_parts(&mut self, t: Type) -> Option<()> {
        self.burn()?;
        for &part in self.arena.children(t) {
            if self.arena.holds(part, Facts::ANY) {
                self.unfold(part)?;
            }
        }
        Some(())
    }

    /// Gives up if anything could rewrite or improve a family application in a type, as it is written.
    #[inline(always)]
    fn require_stuck(&mut self, t: Type) -> Option<()> {
        if self.arena.holds(t, Facts::FAMILY) { self.require_calls_stuck(t) } else { Some(()) }
    }

    fn require_calls_stuck(&mut self, t: Type) -> Option<()> {
        self.burn()?;
        for &part in self.arena.children(t) {
            self.require_stuck(part)?;
        }
        let Some(family) = self.arena.family_of(t) else { return Some(()) };
        let data = self.theory.family(family);
        let is_stuck = self.theory.without_equations(self.arena, family).is_none()
            && data.injective.is_empty()
            && (data.equations.is_empty() || self.fits_nothing(t, data.by_patterns)?);
        is_stuck.then_some(())
    }

    /// Whether an application fits none of the patterns under a root of the index.
    #[inline(never)]
    fn fits_nothing(&mut self, t: Type, root: u32) -> Option<bool> {
        let (arena, index, mut search) =
            (self.arena, &self.theory.index, std::mem::take(self.search));
        search.start(root, arena.children(t).iter().map(|argument| argument.0), Mode::Match, None);
        let found = search.next(index, |part| match self.head(Type(part)) {
            Some(head) if !self.is_open(head) => Shape::of(arena, head, |half| half.0),
            _ => Shape::Variable,
        });
        *self.search = search;
        // If a part could not be looked through, the fuel is gone.
        self.burn().map(|()| found.is_none())
    }
}
