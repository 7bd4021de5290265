//! The trail: a vector that can return to an earlier state.

use std::ops::{Index, IndexMut};

/// Only an item older than the latest snapshot is saved before it changes. Newer ones are simply
/// cut off by a rollback, so work that is all undone costs no trail at all.
#[derive(Clone)]
pub(crate) struct Undo<T> {
    items: Vec<T>,
    trail: Vec<(u32, T)>,
    floor: u32,
}

#[derive(Clone, Copy)]
pub(crate) struct UndoMark {
    pub items: u32,
    trail: usize,
}

impl UndoMark {
    pub const EMPTY: UndoMark = UndoMark { items: 1, trail: 0 };

    /// The mark of a table that only ever grows, and has so many entries.
    pub fn of_length(len: usize) -> UndoMark {
        UndoMark { items: len as u32 + 1, trail: 0 }
    }
}

impl<T: Default> Default for Undo<T> {
    /// Item 0 stands for none.
    fn default() -> Self {
        Undo { items: vec![T::default()], trail: Vec::new(), floor: 0 }
    }
}

impl<T> Undo<T> {
    #[inline]
    pub fn next_id(&self) -> u32 {
        self.items.len() as u32
    }

    #[inline]
    pub fn push(&mut self, item: T) -> u32 {
        self.items.push(item);
        self.items.len() as u32 - 1
    }

    #[inline(always)]
    pub fn prefetch(&self, id: u32) {
        crate::util::prefetch(&self.items, id as usize);
    }

    pub fn reserve(&mut self, additional: usize) {
        crate::util::reserve_large(&mut self.items, additional);
    }

    /// As assigning to the item, but the old one goes on the trail without being copied.
    pub fn replace(&mut self, id: u32, item: T) {
        let old = std::mem::replace(&mut self.items[id as usize], item);
        if id < self.floor {
            self.trail.push((id, old));
        }
    }

    pub fn snapshot(&mut self) -> UndoMark {
        self.floor = self.next_id();
        UndoMark { items: self.floor, trail: self.trail.len() }
    }

    /// The mark, and all older ones, stay good.
    pub fn rollback(&mut self, mark: UndoMark) {
        for (id, item) in self.trail.drain(mark.trail..).rev() {
            if id < mark.items {
                self.items[id as usize] = item;
            }
        }
        self.items.truncate(mark.items as usize);
        self.floor = mark.items;
    }

    /// Gives up the latest mark. `outer` is the latest of those that stay good.
    #[inline]
    pub fn commit(&mut self, mark: UndoMark, outer: UndoMark) {
        self.floor = outer.items;
        let mut len = mark.trail;
        for place in mark.trail..self.trail.len() {
            if self.trail[place].0 < outer.items {
                self.trail.swap(len, place);
                len += 1;
            }
        }
        self.trail.truncate(len);
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.items[..]) + size_of_val(&self.trail[..])
    }

    pub fn spare_bytes(&self) -> usize {
        (self.items.capacity() - self.items.len()) * size_of::<T>()
    }

    pub fn shrink(&mut self) {
        self.items.shrink_to_fit();
        self.trail.shrink_to_fit();
    }
}

impl<T> Index<u32> for Undo<T> {
    type Output = T;

    #[inline]
    fn index(&self, id: u32) -> &T {
        &self.items[id as usize]
    }
}

impl<T: Clone> IndexMut<u32> for Undo<T> {
    #[inline(always)]
    fn index_mut(&mut self, id: u32) -> &mut T {
        #[inline(never)]
        fn save<T: Clone>(trail: &mut Vec<(u32, T)>, id: u32, item: &T) {
            trail.push((id, item.clone()));
        }
        let item = &mut self.items[id as usize];
        if id < self.floor {
            save(&mut self.trail, id, item);
        }
        item
    }
}

#[cfg(test)]
mod tests {
    use super::Undo;

    #[test]
    fn marks_nest_and_stay_good() {
        let mut undo = Undo::<u8>::default();
        let a = undo.push(1);
        let outer = undo.snapshot();
        undo[a] = 2;
        let b = undo.push(3);
        let inner = undo.snapshot();
        for round in 0..2 {
            (undo[a], undo[b]) = (10 + round, 20);
            undo.rollback(inner);
            assert_eq!((undo[a], undo[b]), (2, 3));
        }
        undo.rollback(outer);
        assert_eq!((undo[a], undo.next_id()), (1, b));
    }
}
