//! Numbers on the heap.
//!
//! A number is a constructor with no fields, and equal numbers have equal first words, so patterns
//! and comparisons treat it as any other. A small one has its value in those words. A large one has
//! its place in a table, which the collector sweeps. Neither is in the arena until it is quoted.

use std::hash::BuildHasher;

use dashu_int::UBig;
use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use super::code::{head_of, key, meta_of};
use super::heap::{FIELDS, FIRST_CELL, HEAD, Heap, META, fields_of};
use crate::budget::Limit;
use crate::term::{Arena, Operation, Type};
use crate::theory::evaluate::on_words;

/// In `meta`: the value's low bits are the `head`, and the others lie above the tag.
pub(super) const SMALL: u32 = 1 << 15;
/// In `meta`: the `head` is a place in [`Numbers`].
const LARGE: u32 = 1 << 14;
const HIGH_BITS: u32 = 10;

/// The bytes of large numbers that may be made between two collections, at the least.
const NURSERY: usize = 1 << 20;

/// The `head` and `meta` of a number, if it is small.
#[inline(always)]
pub(super) fn pack(value: u64) -> Option<(u32, u32)> {
    let high = (value >> 32) as u32;
    (high >> HIGH_BITS == 0).then_some((value as u32, SMALL | high << 4))
}

#[inline(always)]
pub(super) fn unpack(head: u32, meta: u32) -> u64 {
    u64::from((meta ^ SMALL) >> 4) << 32 | u64::from(head)
}

/// Applies an operation to the [`key`]s of two cells, if both are small numbers and so is the result.
#[inline(always)]
pub(super) fn calculate(operation: Operation, a: u64, b: u64) -> Option<u64> {
    if meta_of(a) & meta_of(b) & SMALL == 0 {
        return None;
    }
    let [a, b] = [a, b].map(|cell| unpack(head_of(cell), meta_of(cell)));
    on_words(operation, a, b).and_then(pack).map(|(head, meta)| key(head, meta))
}

#[inline]
pub(super) fn is_number(meta: u32) -> bool {
    meta & (SMALL | LARGE) != 0
}

/// The large numbers, each once.
#[derive(Default)]
pub(super) struct Numbers {
    /// Each with its hash. A place that is not in use holds 0.
    values: Vec<(UBig, u64)>,
    table: HashTable<u32>,
    unused: Vec<u32>,
    /// Those that the code tests for.
    pinned: Vec<u32>,
    bytes: usize,
    /// How many of the bytes outlived the last sweep.
    kept: usize,
}

fn weight(value: &UBig) -> usize {
    size_of_val(value.as_words()) + 64
}

impl Numbers {
    /// The `head` and `meta` of a number.
    pub fn words(&mut self, value: UBig) -> (u32, u32) {
        if let Some(words) = u64::try_from(&value).ok().and_then(pack) {
            return words;
        }
        let (Numbers { values, table, unused, bytes, .. }, hash) =
            (self, FxBuildHasher.hash_one(value.as_words()));
        if let Some(&place) = table.find(hash, |&place| values[place as usize].0 == value) {
            return (place, LARGE);
        }
        *bytes += weight(&value);
        let place = unused.pop().unwrap_or_else(|| {
            values.push(Default::default());
            values.len() as u32 - 1
        });
        values[place as usize] = (value, hash);
        table.insert_unique(hash, place, |&place| values[place as usize].1);
        (place, LARGE)
    }

    /// The same for a type, if it is a number.
    #[inline]
    pub fn words_of(&mut self, arena: &mut Arena, t: Type) -> Result<Option<(u32, u32)>, Limit> {
        if !arena.is_number(t) {
            return Ok(None);
        }
        Ok(arena.value(t)?.map(|value| self.words(value)))
    }

    /// Keeps a number for good.
    pub fn pin(&mut self, (head, meta): (u32, u32)) {
        self.pinned.extend((meta == LARGE).then_some(head));
    }

    /// The number in a cell, if it holds one. `small` is a place to keep it.
    pub fn get<'a>(&'a self, heap: &Heap, cell: u32, small: &'a mut UBig) -> Option<&'a UBig> {
        match (heap.get(cell, HEAD), heap.get(cell, META)) {
            (place, LARGE) => Some(&self.values[place as usize].0),
            (head, meta) if meta & SMALL != 0 => {
                *small = unpack(head, meta).into();
                Some(small)
            }
            _ => None,
        }
    }

    /// Whether a collection is due. It costs in proportion to the heap.
    pub fn is_full(&self, heap: &Heap) -> bool {
        self.bytes > 2 * self.kept + 4 * heap.free + NURSERY
    }

    /// Puts the next collection off, and drops nothing.
    pub fn keep_all(&mut self) {
        self.kept = self.bytes;
    }

    /// Drops the numbers that no cell holds. The heap is empty, or has just been collected.
    pub fn sweep(&mut self, heap: &Heap) {
        if self.bytes == 0 {
            return;
        }
        let (mut live, mut cell) = (vec![false; self.values.len()], FIRST_CELL);
        self.pinned.iter().for_each(|&place| live[place as usize] = true);
        while cell < heap.free {
            if heap.words[cell + META] == LARGE {
                live[heap.words[cell + HEAD] as usize] = true;
            }
            cell += FIELDS + fields_of(heap.words[cell + META]);
        }
        for place in self.table.extract_if(|&mut place| !live[place as usize]) {
            self.bytes -= weight(&std::mem::take(&mut self.values[place as usize]).0);
            self.unused.push(place);
        }
        self.keep_all();
    }

    pub fn bytes(&self) -> usize {
        self.bytes
    }
}
