//! The machine's inner loop.
//!
//! It is one function over raw places, so that its registers stay in the processor's. Whatever is
//! rare or needs the arena leaves it through an [`Exit`], for `drive` to deal with. To spare itself
//! a branch it copies a fixed number of operands or fields, even where there are fewer: the extra
//! words land above the frame's `top` or the heap's `free`, where nothing reads them as values.
//!
//! A frame is three words and then its slots. The words are the instruction to return to, the
//! caller's frame, and the cell to update with the result, or 0, or [`HURRIED`].
//!
//! # Why the unchecked accesses are sound
//! - **Code.** The compiler writes every jump target, case and operand run, and ends each block
//!   with an instruction that does not fall through. `Machine::prepare` gives each family an entry
//!   and a pause.
//! - **Stack.** No frame starts beyond `last_frame`, and no instruction names a slot, and no
//!   cell has a field, beyond `Program::largest_frame`. A constructor's fields count where they
//!   are matched.
//! - **Heap.** An instruction follows only slots below its `top`, and those and all fields hold
//!   cells. A cell ends at or before `limit`, or was made by `Heap::allocate`; either way `SLACK`
//!   words follow it.

#![allow(unsafe_code)]

use super::code::{APPLY, DEFER, EVALUATE, FILL, Op, Pc, Program, head_of, key};
use super::heap::{DEEP, FIELDS, FINAL, HEAD, Heap, ID, META, SLACK, fields_of, tag, tag_of};
use super::numbers::calculate;
use super::operands::{copy_fields, copy_operands, look_up, ready};
use super::words::Words;
use crate::term::{Family, Type};
use crate::util::SparseMap;

/// The words below a frame, and the place of each among them.
pub(super) const FRAME: usize = 3;
pub(super) const RETURN: usize = 0;
pub(super) const CALLER: usize = 1;
pub(super) const UPDATE: usize = 2;

/// In place of a cell to update: nothing needs the result yet, so the frame may start no thunk.
pub(super) const HURRIED: u32 = 1;

pub(super) const LONGEST_COMPARISON: u32 = 1 << 16;

#[derive(Clone, Copy)]
pub(super) struct Registers {
    pub pc: Pc,
    pub frame: usize,
    /// Top steps left before the next [`Exit::Refuel`].
    pub fuel: u32,
    /// The family last entered, for [`Op::Compile`].
    pub callee: Family,
    /// The slots in use in the frame that runs [`Op::Deepen`].
    pub pending: usize,
    /// Pairs that `Equal` has descended through since they were last charged for.
    pub compared: u32,
}

/// Why the loop stopped. The instruction at `pc` can be run again.
pub(super) enum Exit {
    /// The instruction, or this case of it, is one that `drive` runs.
    Slow,
    /// The one instruction that was asked for has been run.
    Stepped,
    Refuel,
    Compared,
    GrowStack,
    /// `top` slots are live, and `room` words are wanted.
    Collect {
        top: u32,
        room: usize,
    },
    /// The `IMPORT` cell must be filled in.
    Expand(u32),
    /// A test has met a value that is no constructor. If that stays so, it goes on at `stuck`.
    Blocked {
        cell: u32,
        top: u32,
        stuck: Pc,
    },
    /// A value depends on itself.
    Loop,
}

/// What the loop reads and writes besides its registers.
pub(super) struct Memory<'a> {
    pub heap: &'a mut Heap,
    pub stack: &'a mut [u32],
    pub constants: &'a SparseMap,
    pub pauses: &'a mut [u32],
}

impl Memory<'_> {
    /// The last place where a frame may start. It panics unless there is room to run in this one.
    #[inline(always)]
    pub fn last_frame(&self, program: &Program, frame: usize) -> usize {
        let (room, heap) = (program.largest_frame + 2 * FRAME + SLACK, &self.heap);
        assert!(frame + room <= self.stack.len() && heap.limit + SLACK <= heap.words.len());
        self.stack.len() - room
    }
}

/// With `ONCE`, it stops when it comes to another instruction than the first.
#[inline(never)]
pub(super) fn run<const ONCE: bool>(
    program: &Program,
    memory: &mut Memory,
    registers: &mut Registers,
) -> Exit {
    let last_frame = memory.last_frame(program, registers.frame);
    let Memory { heap: space, stack, constants, pauses } = memory;
    let stack = Words::new(stack);
    let (last_frame, heap) = (stack.add(last_frame), Words::new(&mut space.words));
    let (ops, entries, limit) = (program.ops.as_ptr(), program.entries.as_ptr(), space.limit);
    let (mut frame, mut free, mut fuel) = (stack.add(registers.frame), space.free, registers.fuel);
    let first_op = ops.wrapping_add(registers.pc as usize);
    let mut op = first_op;

    // SAFETY: see the module's note.
    let exit = unsafe {
        'run: loop {
            macro_rules! jump {
                ($pc:expr) => {{
                    debug_assert!(($pc as usize) < program.ops.len());
                    op = ops.add($pc as usize);
                    continue 'run;
                }};
            }
            macro_rules! fire {
                ($fires:expr) => {
                    let Some(rest) = fuel.checked_sub($fires) else { break 'run Exit::Refuel };
                    fuel = rest;
                };
            }
            macro_rules! call {
                ($family:expr) => {{
                    let family: u32 = $family;
                    debug_assert!((family as usize) < program.entries.len());
                    registers.callee = Family(family);
                    jump!(*entries.add(family as usize))
                }};
            }
            // The cell in a slot, past any links, with its `meta`.
            macro_rules! follow {
                ($slot:expr) => {{
                    let mut value = frame.get($slot as usize);
                    while heap.get(value as usize + META) == tag::LINK {
                        value = heap.get(value as usize + HEAD);
                        frame.set($slot as usize, value);
                    }
                    (value, heap.get(value as usize + META))
                }};
            }
            macro_rules! push_frame {
                ($top:expr, $return_to:expr, $update:expr) => {{
                    let words = frame.add($top as usize);
                    if words.add(FRAME).is_after(last_frame) {
                        break 'run Exit::GrowStack;
                    }
                    words.set(RETURN, $return_to.offset_from_unsigned(ops) as u32);
                    words.set(CALLER, frame.since(stack) as u32);
                    words.set(UPDATE, $update);
                    words.add(FRAME)
                }};
            }
            macro_rules! require_startable {
                ($value:expr, $meta:expr) => {
                    if tag_of($meta) > tag::APPLY {
                        let import = tag_of($meta) == tag::IMPORT;
                        break 'run if import { Exit::Expand($value) } else { Exit::Loop };
                    }
                };
            }
            // Starts on a `THUNK` or `APPLY` cell in the current frame, and leaves `$mark` in it.
            macro_rules! start {
                ($value:expr, $meta:expr, $mark:expr) => {{
                    let cell = heap.add($value as usize);
                    let head = cell.get(HEAD);
                    copy_fields(cell, $meta, frame);
                    cell.set_pair(HEAD, $mark);
                    if tag_of($meta) == tag::THUNK { call!(head) } else { jump!(APPLY) }
                }};
            }
            // If a cell is no value, evaluates it and then runs this instruction again.
            macro_rules! force {
                ($value:expr, $meta:expr, $top:expr) => {
                    if tag_of($meta) >= tag::THUNK {
                        require_startable!($value, $meta);
                        frame = push_frame!($top, op, $value);
                        start!($value, $meta, key(0, tag::BUSY));
                    }
                };
            }
            macro_rules! build {
                ($key:expr, $fields:expr, $top:expr, $fires:expr) => {{
                    let room = FIELDS + $fields.count as usize;
                    if free + room > limit {
                        break 'run Exit::Collect { top: $top, room };
                    }
                    fire!($fires);
                    let (value, cell) = (free as u32, heap.add(free));
                    free += room;
                    cell.set_pair(HEAD, $key);
                    cell.set(ID, 0);
                    copy_operands(program, $fields, frame, cell.add(FIELDS));
                    value
                }};
            }
            // Sets a cell's last field.
            macro_rules! fill {
                ($cell:expr, $value:expr) => {{
                    let cell = heap.add($cell as usize);
                    cell.set(FIELDS - 1 + fields_of(cell.get(META)), $value);
                }};
            }
            macro_rules! give_back {
                ($value:expr) => {{
                    let words = frame.sub(FRAME);
                    let (pc, update) = (words.get(RETURN), words.get(UPDATE));
                    // With nothing to update, this writes the two words before the first cell.
                    heap.set_pair(update as usize + HEAD, key($value, tag::LINK));
                    frame = stack.add(words.get(CALLER) as usize);
                    words.set(0, $value);
                    jump!(pc)
                }};
            }

            // Drops the work of a hurried call, and goes on to build its thunk.
            macro_rules! abandon {
                () => {
                    loop {
                        let words = frame.sub(FRAME);
                        op = ops.add(words.get(RETURN) as usize - 1);
                        frame = stack.add(words.get(CALLER) as usize);
                        if !matches!(*op, Op::Call { .. }) {
                            continue 'run;
                        }
                    }
                };
            }

            if ONCE && op != first_op {
                break Exit::Stepped;
            }
            match &*op {
                Op::Goto(target) => jump!(*target),
                Op::Switch { slot, top, otherwise, keys, targets, stuck, table } => {
                    let mut value = frame.get(*slot as usize);
                    let (cell, target) = loop {
                        let cell = heap.add(value as usize);
                        let (found, meta) = (cell.get_pair(HEAD), cell.get(META));
                        if found == keys[0] {
                            break (cell, targets[0]);
                        } else if found == keys[1] {
                            break (cell, targets[1]);
                        } else if meta == tag::LINK {
                            value = cell.get(HEAD);
                            frame.set(*slot as usize, value);
                            continue;
                        }
                        if tag_of(meta) != tag::CON {
                            let words = frame.sub(FRAME);
                            if words.get(UPDATE) == HURRIED && tag_of(meta) != tag::IMPORT {
                                if words.get(RETURN) == FILL {
                                    jump!(*stuck + DEFER)
                                }
                                abandon!()
                            }
                            force!(value, meta, *top);
                            break 'run Exit::Blocked { cell: value, top: *top, stuck: *stuck };
                        }
                        let Some(target) = look_up(program, table, cell) else { jump!(*otherwise) };
                        break (cell, target);
                    };
                    copy_fields(cell, cell.get(META), frame.add(*top as usize));
                    jump!(target)
                }
                Op::Force { slot, top } => {
                    let (value, meta) = follow!(*slot);
                    force!(value, meta, *top);
                }
                Op::Pair { left, right, top, otherwise } => {
                    let (a, b) = (frame.get(*left as usize), frame.get(*right as usize));
                    let (first, second) = (heap.add(a as usize), heap.add(b as usize));
                    if a == b {
                        op = op.add(3);
                        continue;
                    }
                    let both_constructors = tag_of(first.get(META) | second.get(META)) == tag::CON;
                    if both_constructors && first.get_pair(HEAD) != second.get_pair(HEAD) {
                        jump!(*otherwise);
                    }
                    frame.set(*top as usize, a);
                    frame.set(*top as usize + 1, b);
                }
                Op::Equal { top, otherwise, .. } => loop {
                    let ((a, a_meta), (b, b_meta)) = (follow!(*top), follow!(*top + 1));
                    let (first, second) = (heap.add(a as usize), heap.add(b as usize));
                    if a == b {
                        op = op.add(2);
                        continue 'run;
                    }
                    if tag_of(a_meta | b_meta) != tag::CON {
                        if tag_of(a_meta) == tag::THUNK && first.get(ID) == 0 {
                            force!(a, a_meta, *top + 2);
                        }
                        if tag_of(a_meta) == tag::CON && tag_of(b_meta) == tag::THUNK {
                            force!(b, b_meta, *top + 2);
                        }
                        break 'run Exit::Slow;
                    }
                    if first.get_pair(HEAD) != second.get_pair(HEAD) {
                        jump!(*otherwise);
                    }
                    match fields_of(a_meta) {
                        0 => frame.set(*top as usize + 1, a),
                        1 if registers.compared == LONGEST_COMPARISON => break 'run Exit::Compared,
                        1 => {
                            registers.compared += 1;
                            frame.set(*top as usize, first.get(FIELDS));
                            frame.set(*top as usize + 1, second.get(FIELDS));
                        }
                        _ => break 'run Exit::Slow,
                    }
                },
                Op::Deepen => {
                    // Slot 0 keeps the root. The others are the cells still to be evaluated.
                    let last = registers.pending - 1;
                    if last == 0 {
                        break Exit::Slow;
                    }
                    let (value, meta) = follow!(last);
                    let cell = heap.add(value as usize);
                    if cell.get(ID) & (FINAL | DEEP) == 0 {
                        force!(value, meta, registers.pending);
                        if frame.add(last + fields_of(meta)).is_after(last_frame) {
                            break Exit::GrowStack;
                        }
                        if tag_of(meta) <= tag::NEUTRAL {
                            cell.set(ID, cell.get(ID) | DEEP);
                            // The first field goes on top, so that a list's tail waits alone.
                            for field in (FIELDS..FIELDS + fields_of(meta)).rev() {
                                frame.set(
                                    registers.pending - 1,
                                    cell.get(std::hint::black_box(field)),
                                );
                                registers.pending += 1;
                            }
                        }
                    }
                    registers.pending -= 1;
                    continue;
                }
                Op::Recall { family, .. } => match &mut pauses[family.0 as usize] {
                    _ if frame.sub(FRAME).get(UPDATE) == HURRIED => {}
                    0 => break Exit::Slow,
                    pause => *pause -= 1,
                },
                Op::Fire => {
                    fire!(1);
                }
                Op::Constant { term, top } => match constants.get(term.0) {
                    0 => break Exit::Slow,
                    value => frame.set(*top as usize, value),
                },
                Op::Move { slot, top } => frame.set(*top as usize, frame.get(*slot as usize)),
                Op::Build { key, top, fields } => {
                    let value = build!(*key, fields, *top, 0);
                    frame.set(*top as usize, value);
                }
                Op::Call { family, top, arguments, .. } => {
                    let is_hurried = frame.sub(FRAME).get(UPDATE) == HURRIED;
                    let callee = push_frame!(*top, op.add(1), u32::from(is_hurried) * HURRIED);
                    copy_operands(program, arguments, frame, callee);
                    frame = callee;
                    call!(family.0)
                }
                Op::Hurry { family, top, arguments } => {
                    if let Some(values) = ready(arguments, frame, heap) {
                        frame = push_frame!(*top, op.add(2), HURRIED);
                        (0..3).for_each(|i| frame.set(i, values[i]));
                        call!(family.0)
                    }
                }
                Op::Try { family, top, guard, arguments } => {
                    let guard = match *guard {
                        Some(slot) => tag_of(follow!(slot).1),
                        None => tag::CON,
                    };
                    if matches!(guard, tag::CON | tag::IMPORT) {
                        let callee = push_frame!(*top, op.add(2), HURRIED);
                        copy_operands(program, arguments, frame, callee);
                        frame = callee;
                        call!(family.0)
                    }
                }
                Op::Chain { family, key: header, top, fields, arguments } => {
                    if let Some(values) = ready(arguments, frame, heap) {
                        let (words, room) = (frame.sub(FRAME), FIELDS + fields.count as usize);
                        let goes_on = words.get(RETURN) == FILL;
                        if free + room > limit {
                            break Exit::Collect { top: *top, room };
                        }
                        if !goes_on && frame.add(2 + FRAME).is_after(last_frame) {
                            break Exit::GrowStack;
                        }
                        fire!(1);
                        let (value, cell) = (free as u32, heap.add(free));
                        free += room;
                        cell.set_pair(HEAD, *header);
                        cell.set(ID, 0);
                        (0..3).for_each(|i| {
                            cell.set(FIELDS + i, frame.get(fields.slots[i] as usize))
                        });
                        if goes_on {
                            fill!(words.sub(1).get(0), value);
                            words.sub(1).set(0, value);
                        } else {
                            frame.set(0, value);
                            frame.set(1, value);
                            frame = push_frame!(2, ops.add(FILL as usize), HURRIED);
                        }
                        (0..3).for_each(|i| frame.set(i, values[i]));
                        call!(family.0)
                    }
                }
                Op::Calculate { operation, slots, top, outcomes } => 'slow: {
                    let cells = [follow!(slots[0]).0, follow!(slots[1]).0];
                    let [a, b] = cells.map(|cell| heap.get_pair(cell as usize + HEAD));
                    let Some(result) = calculate(*operation, a, b) else { break 'slow };
                    let value = if outcomes[0] != Type::NONE {
                        constants.get(outcomes[head_of(result) as usize % 3].0)
                    } else if free + FIELDS > limit {
                        break 'run Exit::Collect { top: *top, room: FIELDS };
                    } else {
                        heap.set_pair(free + HEAD, result);
                        heap.set(free + ID, 0);
                        free += FIELDS;
                        (free - FIELDS) as u32
                    };
                    frame.set(*top as usize, value);
                    op = op.add(usize::from(value != 0));
                }
                Op::Fill => {
                    fill!(frame.get(1), frame.get(2));
                    let start = frame.get(0);
                    give_back!(start)
                }
                Op::Give { term, fires } => match constants.get(term.0) {
                    0 => break Exit::Slow,
                    value if tag_of(heap.get(value as usize + META)) < tag::THUNK => {
                        fire!(*fires);
                        give_back!(value)
                    }
                    value => {
                        fire!(*fires);
                        frame.set(0, value);
                        jump!(EVALUATE)
                    }
                },
                Op::Return { key: header, top, fires, fields } => {
                    let value = build!(*header, fields, *top, *fires);
                    give_back!(value)
                }
                Op::Jump { family, fires, arguments } => {
                    fire!(*fires);
                    copy_operands(program, arguments, frame, frame);
                    call!(family.0)
                }
                Op::Enter { slot, fires } => {
                    let (value, meta) = follow!(*slot);
                    if tag_of(meta) < tag::THUNK {
                        fire!(*fires);
                        give_back!(value)
                    }
                    let words = frame.sub(FRAME);
                    // A chain returns only an argument that has been found to hold no family.
                    let is_hurried = words.get(UPDATE) == HURRIED && words.get(RETURN) != FILL;
                    if is_hurried && tag_of(meta) != tag::IMPORT {
                        abandon!()
                    }
                    require_startable!(value, meta);
                    fire!(*fires);
                    // One cell to update is enough, so a loop through thunks needs no stack.
                    let mark = match words.get(UPDATE) {
                        0 | HURRIED => {
                            words.set(UPDATE, value);
                            key(0, tag::BUSY)
                        }
                        update => key(update, tag::LINK),
                    };
                    start!(value, meta, mark)
                }
                Op::Compile
                | Op::Halt
                | Op::Stuck(_)
                | Op::Split { .. }
                | Op::Operate { .. }
                | Op::Resume
                | Op::Log(_)
                | Op::Combine => break Exit::Slow,
            }
            op = op.add(1);
        }
    };
    registers.pc = ((op.addr() - ops.addr()) / size_of::<Op>()) as Pc;
    (registers.frame, registers.fuel, space.free) = (frame.since(stack), fuel, free);
    exit
}
