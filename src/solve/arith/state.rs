//! The facts and the lemmas together, and the marks to which they can return.

use super::lemmas::Lemmas;
use super::store::Store;
use super::trail::Rewind;
use crate::util::UndoMark;

/// How many tables there are.
const TABLES: usize = 16;

#[derive(Clone, Copy)]
pub(super) struct Mark {
    tables: [UndoMark; TABLES],
    stored: usize,
    fell_short: bool,
}

impl Mark {
    pub const EMPTY: Mark =
        Mark { tables: [UndoMark::EMPTY; TABLES], stored: 0, fell_short: false };
}

#[derive(Clone, Default)]
pub(super) struct State {
    pub store: Store,
    pub lemmas: Lemmas,
}

impl State {
    fn tables(&mut self) -> impl Iterator<Item = &mut dyn Rewind> {
        self.store.tables().chain(self.lemmas.tables())
    }

    /// Nothing is waiting to be taken in.
    pub fn mark(&mut self) -> Mark {
        let mut mark = Mark {
            stored: self.store.work.stored,
            fell_short: self.store.work.fell_short,
            ..Mark::EMPTY
        };
        self.tables().enumerate().for_each(|(place, table)| mark.tables[place] = table.mark());
        mark
    }

    /// The derivations stay, because what a search has found rests on those of its cases.
    pub fn rewind(&mut self, mark: &Mark) {
        self.tables().zip(mark.tables).for_each(|(table, mark)| table.rewind(mark));
        self.store.forget_pending();
        (self.store.work.stored, self.store.work.fell_short) = (mark.stored, mark.fell_short);
    }

    pub fn bytes(&mut self) -> usize {
        let tables: usize = self.tables().map(|table| table.bytes()).sum();
        tables + 24 * self.store.work.stored + self.store.derivations.bytes()
    }
}
