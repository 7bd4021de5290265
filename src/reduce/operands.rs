//! How the inner loop reads an instruction's operands and a cell's fields. The header of `run` says
//! why none of it needs a bounds check.

#![allow(unsafe_code)]

use super::code::{Few, INLINE, Operands, Pc, Program, Table};
use super::heap::{FIELDS, FINAL, HEAD, ID, META, fields_of, tag, tag_of};
use super::words::Words;

/// Copies operands from `frame` to `target`. The first few are all read before any is written.
#[inline(always)]
pub(super) unsafe fn copy_operands(
    program: &Program,
    operands: &Operands,
    frame: Words,
    target: Words,
) {
    unsafe {
        let read = |i: usize| frame.get(operands.slots[i] as usize);
        let (a, b) = (read(0), read(1));
        if operands.count > 2 {
            let (c, d) = (read(2), read(3));
            target.set(2, c);
            target.set(3, d);
            let (mut i, mut more) = (INLINE, program.operands.as_ptr().add(operands.more as usize));
            while i < operands.count as usize {
                target.set(i, frame.get(*more as usize));
                (i, more) = (std::hint::black_box(i) + 1, more.add(1));
            }
        }
        target.set(0, a);
        target.set(1, b);
    }
}

/// The values in some slots, if evaluating them has nothing to do but fill in an import.
#[inline(always)]
pub(super) unsafe fn ready(few: &Few, frame: Words, heap: Words) -> Option<[u32; 3]> {
    unsafe {
        let values = few.slots.map(|slot| frame.get(slot as usize));
        let metas = values.map(|value| heap.get(value as usize + META));
        if tag_of(metas[0] | metas[1] | metas[2]) < tag::THUNK {
            return Some(values);
        }
        let is_ready = |mut value: u32| {
            while heap.get(value as usize + META) == tag::LINK {
                value = heap.get(value as usize + HEAD);
            }
            let cell = heap.add(value as usize);
            tag_of(cell.get(META)) < tag::THUNK || cell.get(ID) & FINAL != 0
        };
        (is_ready(values[0]) && is_ready(values[1]) && is_ready(values[2])).then_some(values)
    }
}

/// Where a `Switch` goes for a constructor that is not one of its first two.
#[inline(always)]
pub(super) unsafe fn look_up(program: &Program, table: &Table, cell: Words) -> Option<Pc> {
    unsafe {
        let (cases, key) = (
            program.cases.get_unchecked(table.start as usize..).get_unchecked(..table.len as usize),
            cell.get_pair(HEAD),
        );
        let place = match table.lowest {
            0 => cases.binary_search_by_key(&key, |case| case.key).ok()?,
            lowest => cell.get(HEAD).wrapping_sub(lowest) as usize,
        };
        cases.get(place).filter(|case| case.key == key).map(|case| case.target)
    }
}

#[inline(always)]
pub(super) unsafe fn copy_fields(cell: Words, meta: u32, target: Words) {
    unsafe {
        target.set(0, cell.get(FIELDS));
        target.set(1, cell.get(FIELDS + 1));
        let mut i = 2;
        // Hidden from the optimiser, whose vector loop is slower for the counts that occur.
        while i < fields_of(meta) {
            target.set(i, cell.get(FIELDS + i));
            i = std::hint::black_box(i) + 1;
        }
    }
}
