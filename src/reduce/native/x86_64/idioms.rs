//! The moves that instructions are made of. Each has a macro or a function like it in `run`.
//!
//! A `require_` idiom changes nothing, and hands the instruction to the interpreter if it fails.

use super::assembler::*;
use super::state::*;
use crate::reduce::code::{Few, INLINE, Operands, Pc, Program, key};
use crate::reduce::heap::{FIELDS, FIELDS_SHIFT, FINAL, HEAD, ID, META, TAG, tag};
use crate::reduce::run::{CALLER, FRAME, RETURN, UPDATE};
use crate::term::Type;

/// The bits of a tag that no value has set.
pub(super) const UNEVALUATED: u32 = TAG & !(tag::THUNK - 1);

impl Few {
    pub(super) fn used(&self) -> &[u32] {
        &self.slots[..self.count as usize]
    }
}

impl Program {
    pub(super) fn slots(&self, operands: &Operands) -> impl Iterator<Item = u32> + use<'_> {
        let more = self.operands[operands.more as usize..].iter().copied();
        operands.slots.into_iter().chain(more).take(operands.count as usize)
    }
}

/// Writes the code of a program. The label with an instruction's number is its start.
pub(super) struct Writer<'a> {
    pub asm: Assembler,
    pub program: &'a Program,
    pub tables: Tables,
    /// The instruction at hand.
    pub pc: Pc,
    /// The code that hands it to the interpreter.
    pub hand_over: Label,
}

impl Writer<'_> {
    /// Writes code that runs only under a condition, off the straight path. It must end in a jump.
    pub fn aside(&mut self, condition: If, write: impl FnOnce(&mut Self)) {
        let start = self.asm.label();
        self.asm.jump_if(condition, start);
        self.asm.section += 1;
        self.asm.bind(start);
        write(self);
        self.asm.section -= 1;
    }

    /// The same, for code that comes back.
    pub fn detour(&mut self, condition: If, write: impl FnOnce(&mut Self)) {
        let back = self.asm.label();
        self.aside(condition, |this| {
            write(this);
            this.asm.jump(back);
        });
        self.asm.bind(back);
    }

    /// Ends a path through the instruction at hand.
    pub fn go(&mut self, target: Pc) {
        if target != self.pc + 1 || self.asm.section != 0 {
            self.asm.jump(Label(target));
        }
    }

    pub fn compare(&mut self, operand: impl Into<Operand>, value: u32) {
        self.asm.sum_with(Sum::Compare, operand, value);
    }

    /// Compares a cell's tag with one. The cell's own is left in [`TEMP`].
    pub fn compare_tag(&mut self, cell: Register, tag: u32) {
        self.asm.load(TEMP, word(cell, META));
        self.asm.sum_with(Sum::And, TEMP, TAG);
        self.compare(TEMP, tag);
    }

    pub fn hand_over_if(&mut self, condition: If) {
        self.asm.jump_if(condition, self.hand_over);
    }

    pub fn copy(&mut self, to: Operand, from: Operand) {
        self.asm.load(TEMP, from);
        self.asm.store(to, TEMP);
    }

    /// Loads the cell in a slot, past any links.
    pub fn follow(&mut self, cell: Register, place: u32) {
        self.asm.load(cell, slot(place));
        let again = self.asm.here();
        self.compare(word(cell, META), tag::LINK);
        self.aside(If::Equal, |this| this.take_link(cell, place, again));
    }

    pub fn take_link(&mut self, cell: Register, place: u32, then: Label) {
        self.asm.load(cell, word(cell, HEAD));
        self.asm.store(slot(place), cell);
        self.asm.jump(then);
    }

    /// Loads some slots into [`HELD`]. If one has to be evaluated, goes on to the next instruction.
    pub fn hold_if_ready(&mut self, slots: &[u32]) {
        for (&cell, &place) in HELD.iter().zip(slots) {
            self.follow(cell, place);
            self.asm.test(word(cell, META), UNEVALUATED);
            self.detour(If::Unequal, |this| {
                this.asm.test(word(cell, ID), FINAL);
                this.asm.jump_if(If::Equal, Label(this.pc + 1));
            });
        }
    }

    /// Makes so many of [`HELD`] the frame's first slots.
    pub fn pass_held(&mut self, count: u32) {
        (0..count).for_each(|place| self.asm.store(slot(place), HELD[place as usize]));
    }

    /// Puts some slots at `first` and after. The first few are all read before any is written.
    pub fn pass(&mut self, arguments: &Operands, first: u32) {
        let moves = (first..).zip(self.program.slots(arguments)).filter(|(to, from)| to != from);
        let (few, more): (Vec<_>, Vec<_>) = moves.partition(|(to, _)| to - first < INLINE as u32);
        few.iter().zip(HELD).for_each(|(&(_, from), held)| self.asm.load(held, slot(from)));
        few.iter().zip(HELD).for_each(|(&(to, _), held)| self.asm.store(slot(to), held));
        more.iter().for_each(|&(to, from)| self.copy(slot(to), slot(from)));
    }

    /// Copies so many fields of [`CELL`] to the slots from `first` on.
    pub fn unpack(&mut self, count: usize, first: u32) {
        (0..count).for_each(|i| self.copy(slot(first + i as u32), word(CELL, FIELDS + i)));
    }

    /// Loads a constant into [`CELL`].
    pub fn require_constant(&mut self, term: Type) {
        self.compare(field!(constant_count), term.0);
        self.hand_over_if(If::AtMost);
        self.asm.load_wide(TEMP, field!(constants));
        self.asm.set(CELL, term.0);
        self.asm.load(CELL, item::<u32>(TEMP, CELL, 0));
        self.compare(CELL, 0);
        self.hand_over_if(If::Equal);
    }

    /// Counts a step, so it must be the last thing that is required.
    pub fn fire(&mut self, fires: u32) {
        if fires != 0 {
            self.compare(FUEL, 0);
            self.hand_over_if(If::Equal);
            self.asm.sum_with(Sum::Subtract, FUEL, 1);
        }
    }

    /// Room on the heap for a cell with so many fields.
    pub fn require_room(&mut self, fields: u32) {
        self.asm.offset(TEMP, FREE, FIELDS + fields as usize);
        self.asm.sum(Sum::Compare, TEMP, field!(limit));
        self.hand_over_if(If::Above);
    }

    /// Makes a new [`CELL`], whose first two words are in [`TEMP`].
    pub fn allocate(&mut self, fields: impl Iterator<Item = u32>) {
        self.asm.load(CELL, FREE);
        self.asm.store_wide(word(CELL, HEAD), TEMP);
        self.asm.set(word(CELL, ID), 0);
        let mut size = FIELDS;
        for place in fields {
            self.copy(word(CELL, size), slot(place));
            size += 1;
        }
        self.asm.sum_with(Sum::Add, FREE, size as u32);
    }

    /// Sets the last field of the cell in `end` to [`CELL`].
    pub fn fill(&mut self, end: Operand) {
        self.asm.load(SPARE, end);
        self.asm.load(TEMP, word(SPARE, META));
        self.asm.shift_right(TEMP, FIELDS_SHIFT);
        self.asm.sum(Sum::Add, TEMP, SPARE);
        self.asm.store(word(TEMP, FIELDS - 1), CELL);
    }

    /// Room on the stack for a frame above so many slots.
    pub fn require_frame(&mut self, top: u32) {
        self.asm.offset(TEMP, THIS_FRAME, top as usize + FRAME);
        self.asm.sum(Sum::Compare, TEMP, field!(last_frame));
        self.hand_over_if(If::Above);
    }

    /// The caller goes on to say what the new frame updates.
    pub fn push_frame(&mut self, top: u32, return_to: Pc) {
        self.asm.set(slot(top + RETURN as u32), return_to);
        self.asm.store(slot(top + CALLER as u32), THIS_FRAME);
        self.asm.sum_with(Sum::Add, THIS_FRAME, top + FRAME as u32);
    }

    /// Makes the cell in `from` a link to the one in `to`.
    pub fn link(&mut self, from: Register, to: Register) {
        self.asm.set_wide(TEMP, key(0, tag::LINK));
        self.asm.sum_wide(Sum::Or, TEMP, to);
        self.asm.store_wide(word(from, HEAD), TEMP);
    }

    /// Returns [`CELL`].
    pub fn give_back(&mut self) {
        self.asm.load(SPARE, below(UPDATE));
        self.link(SPARE, CELL);
        self.asm.load(SPARE, below(RETURN));
        self.asm.store(below(0), CELL);
        self.asm.load(THIS_FRAME, below(CALLER));
        self.asm.jump_to(self.tables.code(SPARE));
    }

    /// Drops the frame of a hurried call.
    pub fn abandon(&mut self) {
        self.asm.load(SPARE, below(RETURN));
        self.asm.load(THIS_FRAME, below(CALLER));
        self.asm.jump_to(self.tables.retreat(SPARE));
    }

    /// That [`CELL`] is a thunk whose family has code. Leaves the address that starts it in `RSI`.
    pub fn require_thunk(&mut self) {
        self.compare_tag(CELL, tag::THUNK);
        self.hand_over_if(If::Unequal);
        self.asm.load(TEMP, word(CELL, HEAD));
        self.asm.load_wide(RSI, self.tables.start(TEMP));
        self.asm.sum_wide(Sum::Or, RSI, RSI);
        self.hand_over_if(If::Equal);
    }

    /// Starts on that thunk, as the cell that this frame updates.
    pub fn start(&mut self) {
        self.asm.store(below(UPDATE), CELL);
        self.asm.set_wide(TEMP, key(0, tag::BUSY));
        self.asm.store_wide(word(CELL, HEAD), TEMP);
        self.asm.jump_to(RSI);
    }

    /// Evaluates [`CELL`], and then runs this instruction again.
    pub fn force(&mut self, top: u32) {
        self.require_thunk();
        self.require_frame(top);
        self.push_frame(top, self.pc);
        self.start();
    }
}
