//! Holds the kept bindings in step with the scopes, and the scopes' givens in step with them.
//!
//! The solver never sees a variable that a kept binding has bound. A query is resolved before it is
//! asked, and a scope's given is *restated* when a binding reaches it.

use crate::budget::Limit;
use crate::query::Equality;
use crate::solve::Scopes;
use crate::term::{Arena, Facts, Kept, KeptMark, Type};
use crate::util::Set;

#[derive(Clone, Default)]
pub(super) struct Keeper {
    pub kept: Kept,
    /// The bindings at each push.
    pushed: Vec<KeptMark>,
    /// The oldest givens as the host stated them, each with the number of bindings when it was last
    /// restated, or 0.
    stated: Vec<(Equality, usize)>,
    /// At least the highest of those numbers.
    latest: usize,
    /// At least the flexible variables that those givens hold now.
    mentioned: Set<Type>,
    /// Whether one of those givens may hold a bound variable.
    is_stale: bool,
}

impl Keeper {
    pub fn push(&mut self) {
        self.pushed.push(self.kept.mark());
    }

    /// The scopes have been popped.
    pub fn pop(&mut self, arena: &Arena, scopes: &mut Scopes) {
        if let Some(mark) = self.pushed.pop() {
            self.stated.truncate(scopes.givens().len());
            self.kept.rollback(mark);
            if self.latest > mark.len {
                self.take_back(arena.mark().next_type(), scopes);
            }
        }
    }

    /// The scopes have been released, and every type from `first` on is about to be.
    pub fn release(&mut self, mark: KeptMark, first: Type, scopes: &mut Scopes) {
        self.pushed.truncate(scopes.depth());
        self.stated.truncate(scopes.givens().len());
        self.kept.rollback(mark);
        if self.latest > 0 {
            self.take_back(first, scopes);
        }
    }

    /// Undoes each restatement that rests on a binding which is gone, or holds `first` or a later type.
    fn take_back(&mut self, first: Type, scopes: &mut Scopes) {
        for (index, (stated, when)) in self.stated.iter_mut().enumerate() {
            let Equality { left, right, .. } = scopes.givens()[index];
            if *when > self.kept.len() || left.max(right) >= first {
                scopes.restate(index, stated.left, stated.right);
                (*when, self.is_stale) = (0, true);
            }
        }
        self.latest = self.latest.min(self.kept.len());
    }

    /// The bindings at the latest push.
    pub fn last_push(&self) -> Option<KeptMark> {
        self.pushed.last().copied()
    }

    /// A scope's given as the host stated it, if the solver may have it in another form.
    pub fn stated(&self, index: usize) -> Option<Equality> {
        self.stated.get(index).map(|entry| entry.0)
    }

    /// As [`Kept::bind`].
    #[inline]
    pub fn bind(&mut self, arena: &mut Arena, variable: Type, value: Type) -> Result<bool, Limit> {
        self.is_stale |= !self.mentioned.is_empty() && self.mentioned.contains(&variable);
        self.kept.bind(arena, variable, value)
    }

    /// Restates the givens that hold a bound variable.
    #[inline]
    pub fn refresh(&mut self, arena: &mut Arena, scopes: &mut Scopes) -> Result<(), Limit> {
        let is_due = self.is_stale || self.stated.len() < scopes.givens().len();
        if is_due && !self.kept.is_empty() { self.restate(arena, scopes) } else { Ok(()) }
    }

    fn restate(&mut self, arena: &mut Arena, scopes: &mut Scopes) -> Result<(), Limit> {
        let first = if self.is_stale { 0 } else { self.stated.len() };
        if first == 0 {
            self.mentioned.clear();
        }
        self.is_stale = true;
        self.stated.extend(scopes.givens()[self.stated.len()..].iter().map(|&given| (given, 0)));
        for index in first..self.stated.len() {
            let Equality { left, right, .. } = scopes.givens()[index];
            let sides = (self.kept.resolve(arena, left)?, self.kept.resolve(arena, right)?);
            if sides != (left, right) {
                scopes.restate(index, sides.0, sides.1);
                (self.stated[index].1, self.latest) = (self.kept.len(), self.kept.len());
            }
        }
        let sides = scopes.givens()[first..].iter().flat_map(|given| [given.left, given.right]);
        self.mentioned.extend(arena.variables(sides, Facts::FLEXIBLE));
        self.is_stale = false;
        Ok(())
    }
}
