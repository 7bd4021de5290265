//! The machine's inner loop.
//!
//! It is one function over plain slices, so that its registers stay in the processor's. Whatever
//! is rare or needs the arena leaves it through an [`Exit`], for `drive` to deal with.
//!
//! A frame is three words and then its slots. The words are the instruction to return to, the
//! caller's frame, and the cell to update with the result, or 0.

use super::code::{APPLY, COMPILE, Op, Operands, Pc, Program, key};
use super::heap::{FIELDS, HEAD, Heap, ID, META, fields_of, tag, tag_of};
use crate::term::Family;

/// The words below a frame, and how far below it each one is.
pub(super) const FRAME: usize = 3;
pub(super) const RETURN: usize = 3;
pub(super) const CALLER: usize = 2;
pub(super) const UPDATE: usize = 1;

#[derive(Clone, Copy)]
pub(super) struct Registers {
    pub pc: Pc,
    pub frame: usize,
    /// Top steps left before the next [`Exit::Refuel`].
    pub fuel: u32,
    /// The family last entered, for [`Op::Compile`].
    pub callee: Family,
}

/// Why the loop stopped. The instruction at `pc` has had no effect.
pub(super) enum Exit {
    /// The instruction is one that `drive` runs.
    Slow,
    Refuel,
    GrowStack,
    /// `top` slots are live, and `room` words are wanted.
    Collect {
        top: u32,
        room: usize,
    },
    /// The `IMPORT` cell must be filled in.
    Expand(u32),
    /// A cell's value depends on itself.
    Loop,
}

/// Runs `$copy` for each operand, with the common counts unrolled.
macro_rules! for_operands {
    ($operands:expr, $program:expr, |$i:ident, $slot:ident| $copy:expr) => {{
        let Operands { count, slots } = $operands;
        let mut copy = |$i: usize, $slot: u32| $copy;
        if *count <= 3 {
            if *count > 0 {
                copy(0, slots[0]);
                if *count > 1 {
                    copy(1, slots[1]);
                    if *count > 2 {
                        copy(2, slots[2]);
                    }
                }
            }
        } else {
            let slots = &$program.operands[slots[0] as usize..][..*count as usize];
            slots.iter().enumerate().for_each(|(i, &slot)| copy(i, slot));
        }
    }};
}

#[inline(always)]
fn follow(heap: &[u32], value: u32) -> (usize, u32) {
    let mut cell = value as usize;
    let mut meta = heap[cell + META];
    while meta == tag::LINK {
        cell = heap[cell + HEAD] as usize;
        meta = heap[cell + META];
    }
    (cell, meta)
}

#[inline(always)]
fn copy_fields(heap: &[u32], cell: usize, meta: u32, stack: &mut [u32], at: usize) {
    let (count, from) = (fields_of(meta), cell + FIELDS);
    if count <= 2 {
        if count > 0 {
            stack[at] = heap[from];
            if count > 1 {
                stack[at + 1] = heap[from + 1];
            }
        }
    } else {
        (0..count).for_each(|i| stack[at + i] = heap[from + i]);
    }
}

#[inline(never)]
pub(super) fn run(
    program: &Program,
    memory: &mut Heap,
    stack: &mut [u32],
    constants: &crate::util::SparseMap,
    registers: &mut Registers,
) -> Exit {
    let (ops, heap, limit) = (&program.ops[..], &mut memory.words[..], memory.limit);
    let Registers { mut pc, mut frame, mut fuel, .. } = *registers;
    let mut free = memory.free;
    // A frame that starts at or below this has room for its slots and one more frame's words.
    let last_frame = stack.len().saturating_sub(program.largest_frame + 2 * FRAME);

    let exit = 'run: loop {
        macro_rules! fire {
            ($fires:expr) => {
                let Some(rest) = fuel.checked_sub($fires.into()) else { break 'run Exit::Refuel };
                fuel = rest;
            };
        }
        macro_rules! go_to {
            ($family:expr) => {
                pc = program.entries.get($family as usize).copied().unwrap_or(COMPILE);
                if pc == COMPILE {
                    registers.callee = Family($family);
                }
            };
        }
        macro_rules! push_frame {
            ($top:expr, $return_to:expr, $update:expr) => {{
                let callee = frame + $top as usize + FRAME;
                if callee > last_frame {
                    break 'run Exit::GrowStack;
                }
                stack[callee - RETURN] = $return_to;
                stack[callee - CALLER] = frame as u32;
                stack[callee - UPDATE] = $update;
                callee
            }};
        }
        // Starts on a `THUNK` or `APPLY` cell in the current frame.
        macro_rules! start {
            ($cell:expr, $meta:expr) => {
                copy_fields(heap, $cell, $meta, stack, frame);
                heap[$cell + META] = tag::BUSY;
                if tag_of($meta) == tag::THUNK {
                    go_to!(heap[$cell + HEAD]);
                } else {
                    pc = APPLY;
                }
            };
        }
        macro_rules! require_startable {
            ($cell:expr, $meta:expr) => {
                if tag_of($meta) > tag::APPLY {
                    let import = tag_of($meta) == tag::IMPORT;
                    break 'run if import { Exit::Expand($cell as u32) } else { Exit::Loop };
                }
            };
        }
        // Evaluates a cell that is no value, then runs this instruction again.
        macro_rules! force {
            ($cell:expr, $meta:expr, $top:expr) => {{
                require_startable!($cell, $meta);
                frame = push_frame!($top, pc, $cell as u32);
                start!($cell, $meta);
                continue 'run;
            }};
        }
        macro_rules! require_room {
            ($meta:expr, $top:expr) => {
                let room = FIELDS + fields_of($meta);
                if free + room > limit {
                    break 'run Exit::Collect { top: $top, room };
                }
            };
        }
        macro_rules! build {
            ($head:expr, $meta:expr, $fields:expr) => {{
                let cell = free;
                free += FIELDS + fields_of($meta);
                (heap[cell + HEAD], heap[cell + META], heap[cell + ID]) = ($head, $meta, 0);
                for_operands!($fields, program, |i, slot| {
                    heap[cell + FIELDS + i] = stack[frame + slot as usize];
                });
                cell as u32
            }};
        }
        macro_rules! give_back {
            ($value:expr) => {
                let update = stack[frame - UPDATE] as usize;
                if update != 0 {
                    (heap[update + HEAD], heap[update + META]) = ($value, tag::LINK);
                }
                pc = std::mem::replace(&mut stack[frame - RETURN], $value);
                frame = stack[frame - CALLER] as usize;
            };
        }

        match &ops[pc as usize] {
            &Op::Switch { slot, top, cases, count, otherwise, stuck } => {
                let (cell, meta) = follow(heap, stack[frame + slot as usize]);
                if tag_of(meta) >= tag::THUNK {
                    force!(cell, meta, top);
                }
                stack[frame + slot as usize] = cell as u32;
                let key = key(heap[cell + HEAD], meta);
                let cases = &program.cases[cases as usize..][..count as usize];
                let found = match count {
                    ..=6 => cases.iter().find(|case| case.key == key),
                    _ => cases.binary_search_by_key(&key, |case| case.key).ok().map(|i| &cases[i]),
                };
                pc = match found {
                    Some(case) => {
                        copy_fields(heap, cell, meta, stack, frame + top as usize);
                        case.target
                    }
                    None if tag_of(meta) == tag::CON => otherwise,
                    None => stuck,
                };
            }
            &Op::Force { slot, top } => {
                let (cell, meta) = follow(heap, stack[frame + slot as usize]);
                if tag_of(meta) >= tag::THUNK {
                    force!(cell, meta, top);
                }
                stack[frame + slot as usize] = cell as u32;
                pc += 1;
            }
            &Op::Equal { left, right, otherwise, .. } => {
                let (a, a_meta) = follow(heap, stack[frame + left as usize]);
                let (b, b_meta) = follow(heap, stack[frame + right as usize]);
                if a == b {
                    pc += 2;
                } else if tag_of(a_meta | b_meta) == tag::CON
                    && key(heap[a + HEAD], a_meta) != key(heap[b + HEAD], b_meta)
                {
                    pc = otherwise;
                } else {
                    break Exit::Slow;
                }
            }
            Op::Fire => {
                fire!(1u8);
                pc += 1;
            }
            &Op::Constant { term, top } => {
                let cell = constants.get(term.0);
                if cell == 0 {
                    break Exit::Slow;
                }
                stack[frame + top as usize] = cell;
                pc += 1;
            }
            &Op::Move { slot, top } => {
                stack[frame + top as usize] = stack[frame + slot as usize];
                pc += 1;
            }
            Op::Build { head, meta, top, fields } => {
                require_room!(*meta, *top);
                stack[frame + *top as usize] = build!(*head, *meta, fields);
                pc += 1;
            }
            Op::Call { family, top, arguments, .. } => {
                let callee = push_frame!(*top, pc + 1, 0);
                for_operands!(arguments, program, |i, slot| {
                    stack[callee + i] = stack[frame + slot as usize];
                });
                frame = callee;
                go_to!(family.0);
            }
            Op::Return { head, meta, top, fires, fields } => {
                require_room!(*meta, *top);
                fire!(*fires);
                let value = build!(*head, *meta, fields);
                give_back!(value);
            }
            Op::Jump { family, fires, arguments } => {
                fire!(*fires);
                for_operands!(arguments, program, |i, slot| {
                    stack[frame + i] = stack[frame + slot as usize];
                });
                go_to!(family.0);
            }
            &Op::Enter { slot, fires } => {
                let (cell, meta) = follow(heap, stack[frame + slot as usize]);
                require_startable!(cell, meta);
                fire!(fires);
                if tag_of(meta) < tag::THUNK {
                    give_back!(cell as u32);
                    continue;
                }
                start!(cell, meta);
                // One cell to update is enough, so a loop through thunks needs no stack.
                match stack[frame - UPDATE] {
                    0 => stack[frame - UPDATE] = cell as u32,
                    update => (heap[cell + HEAD], heap[cell + META]) = (update, tag::LINK),
                }
            }
            _ => break Exit::Slow,
        }
    };
    (registers.pc, registers.frame, registers.fuel, memory.free) = (pc, frame, fuel, free);
    exit
}
