//! What lets all the arithmetic's tables go back together, and what makes it stop.

use super::form::Derivation;
use crate::budget::{Limit, effort};
use crate::term::Arena;
use crate::util::{LoggedTable, SparseMap, Undo, UndoMark};

/// A table that can return to an earlier state.
pub(super) trait Rewind {
    fn mark(&mut self) -> UndoMark;
    fn rewind(&mut self, mark: UndoMark);
    fn bytes(&self) -> usize;
}

impl<T> Rewind for Undo<T> {
    fn mark(&mut self) -> UndoMark {
        self.snapshot()
    }

    fn rewind(&mut self, mark: UndoMark) {
        self.rollback(mark);
    }

    fn bytes(&self) -> usize {
        Undo::bytes(self)
    }
}

macro_rules! rewind_by_length {
    ($($table:ident),*) => {$(
        impl Rewind for $table {
            fn mark(&mut self) -> UndoMark {
                UndoMark::of_length(self.len())
            }

            fn rewind(&mut self, mark: UndoMark) {
                self.truncate(mark.items as usize - 1);
            }

            fn bytes(&self) -> usize {
                $table::bytes(self)
            }
        }
    )*};
}
rewind_by_length!(LoggedTable, SparseMap);

/// Many lists of numbers, which grow at the front. A list is the place of its first entry, or 0.
#[derive(Clone, Default)]
pub(super) struct Lists(pub Undo<(u32, u32)>);

impl Lists {
    pub fn push(&mut self, list: &mut u32, item: u32) {
        *list = self.0.push((item, *list));
    }

    pub fn items(&self, list: u32) -> impl Iterator<Item = u32> {
        let entry = |place: u32| (place != 0).then(|| self.0[place]);
        std::iter::successors(entry(list), move |&(_, next)| entry(next)).map(|(item, _)| item)
    }
}

/// Why the arithmetic does not go on.
pub(crate) enum Stop {
    /// This derivation ends in a false statement about numbers.
    Contradiction(Derivation),
    /// The allowance of work is spent. Nothing is wrong but that less is known.
    Allowance,
    Limit(Limit),
}

impl From<Limit> for Stop {
    fn from(limit: Limit) -> Stop {
        Stop::Limit(limit)
    }
}

/// Counts work, in operations on small coefficients.
#[derive(Clone, Default)]
pub(super) struct Work {
    /// What is left of the allowance. One piece of work is never broken off, and may overdraw it.
    pub left: i64,
    /// What the query has not been charged for yet.
    owed: usize,
    /// The weight of the forms that the tables hold.
    pub stored: usize,
    /// Whether some fact has been dropped for want of allowance.
    pub fell_short: bool,
}

impl Work {
    #[inline]
    pub fn count(&mut self, work: usize) {
        self.left -= work as i64;
        self.owed += work;
    }

    /// The same for a form that is kept.
    #[inline]
    pub fn store(&mut self, weight: usize) {
        self.count(weight + 2);
        self.stored += weight + 1;
    }

    /// Charges the query, and fails if the allowance is spent.
    #[inline]
    pub fn check(&mut self, arena: &mut Arena) -> Result<(), Stop> {
        self.charge(arena)?;
        if self.left < 0 { Err(Stop::Allowance) } else { Ok(()) }
    }

    #[inline]
    pub fn charge(&mut self, arena: &mut Arena) -> Result<(), Limit> {
        if self.owed < 1 << 12 {
            return Ok(());
        }
        arena.meter.spend(effort::COEFFICIENT * std::mem::take(&mut self.owed) as u64)?;
        arena.poll()
    }

    /// Goes on without what the allowance did not reach to, and takes note of that.
    pub fn excuse(&mut self, result: Result<(), Stop>) -> Result<(), Stop> {
        let fell_short = matches!(result, Err(Stop::Allowance));
        self.fell_short |= fell_short;
        if fell_short { Ok(()) } else { result }
    }

    pub fn forgive(&mut self) {
        self.owed = 0;
    }
}
