//! The native code for each instruction. `run` says what each does, and has the cases left out here.

use super::assembler::*;
use super::idioms::{UNEVALUATED, Writer};
use super::state::*;
use crate::reduce::code::{COMPILE, Case, DEFER, EVALUATE, FILL, Few, Op, Operands, Pc, meta_of};
use crate::reduce::heap::{FIELDS, FIELDS_SHIFT, HEAD, ID, META, TAG, fields_of, tag};
use crate::reduce::numbers::calculate;
use crate::reduce::run::{FRAME, HURRIED, LONGEST_COMPARISON, RETURN, UPDATE};
use crate::term::{Family, Operation, Type};

/// The most cases of a `Switch` that are tried one by one.
const FEW_CASES: usize = 3;

/// [`calculate`], for the operation at a place in [`Operation::ALL`]. It gives 0 for none.
extern "sysv64" fn calculate_natively(operation: u32, a: u64, b: u64) -> u64 {
    calculate(Operation::ALL[operation as usize], a, b).unwrap_or(0)
}

impl Writer<'_> {
    pub fn instruction(&mut self, op: &Op) {
        match *op {
            Op::Call { family, .. }
            | Op::Hurry { family, .. }
            | Op::Try { family, .. }
            | Op::Chain { family, .. }
            | Op::Jump { family, .. }
                if self.entry(family) == COMPILE =>
            {
                self.asm.jump(self.hand_over)
            }
            Op::Goto(target) => self.go(target),
            Op::Switch { slot, top, otherwise, keys, targets, stuck, table } => {
                let first = [0, 1].map(|i| Case { key: keys[i], target: targets[i] });
                let mut others =
                    self.program.cases[table.start as usize..][..table.len as usize].to_vec();
                others.retain(|case| case.key != 0);
                others.sort_unstable_by_key(|case| case.key);
                self.switch([slot, top], first, &others, [otherwise, stuck]);
            }
            Op::Force { slot, top } => {
                self.follow(CELL, slot);
                self.asm.test(word(CELL, META), UNEVALUATED);
                self.aside(If::Unequal, |this| this.force(top));
            }
            Op::Pair { left, right, top, otherwise } => self.pair([left, right], top, otherwise),
            Op::Equal { top, otherwise, .. } => self.equal(top, otherwise),
            Op::Recall { family, .. } => self.recall(family),
            Op::Fire => self.fire(1),
            Op::Constant { term, top } => {
                self.require_constant(term);
                self.asm.store(slot(top), CELL);
            }
            Op::Give { term, fires } => {
                self.require_constant(term);
                self.fire(fires);
                self.asm.test(word(CELL, META), UNEVALUATED);
                self.aside(If::Unequal, |this| {
                    this.asm.store(slot(0), CELL);
                    this.go(EVALUATE);
                });
                self.give_back();
            }
            Op::Move { slot: from, top } => self.copy(slot(top), slot(from)),
            Op::Build { top, key, ref fields } => {
                self.build(key, fields, 0);
                self.asm.store(slot(top), CELL);
            }
            Op::Return { key, fires, ref fields, .. } => {
                self.build(key, fields, fires);
                self.give_back();
            }
            Op::Call { family, top, ref arguments, .. } => {
                self.require_frame(top);
                self.asm.set(SPARE, 0);
                self.compare(below(UPDATE), HURRIED);
                self.detour(If::Equal, |this| this.asm.set(SPARE, HURRIED));
                self.call(family, arguments, top, self.pc + 1);
            }
            Op::Hurry { family, top, ref arguments } => {
                self.hold_if_ready(arguments.used());
                self.require_frame(top);
                self.push_frame(top, self.pc + 2);
                self.asm.set(below(UPDATE), HURRIED);
                self.pass_held(arguments.count);
                self.go(self.entry(family));
            }
            Op::Try { family, top, guard, ref arguments } => {
                if let Some(guard) = guard {
                    self.follow(CELL, guard);
                    self.asm.test(word(CELL, META), TAG);
                    self.detour(If::Unequal, |this| {
                        this.compare_tag(CELL, tag::IMPORT);
                        this.asm.jump_if(If::Unequal, Label(this.pc + 1));
                    });
                }
                self.require_frame(top);
                self.asm.set(SPARE, HURRIED);
                self.call(family, arguments, top, self.pc + 2);
            }
            Op::Chain { family, key, ref fields, ref arguments, .. } => {
                self.chain(family, key, fields, arguments)
            }
            Op::Calculate { operation, slots, top, outcomes } => {
                self.calculate(operation, slots, top, outcomes)
            }
            Op::Fill => {
                self.asm.load(CELL, slot(2));
                self.fill(slot(1));
                self.asm.load(CELL, slot(0));
                self.give_back();
            }
            Op::Jump { family, fires, ref arguments } => {
                self.fire(fires);
                self.pass(arguments, 0);
                self.go(self.entry(family));
            }
            Op::Enter { slot, fires } => {
                self.follow(CELL, slot);
                self.asm.test(word(CELL, META), UNEVALUATED);
                self.aside(If::Unequal, |this| this.enter_thunk(fires));
                self.fire(fires);
                self.give_back();
            }
            Op::Compile
            | Op::Halt
            | Op::Stuck(_)
            | Op::Split { .. }
            | Op::Operate { .. }
            | Op::Resume
            | Op::Deepen
            | Op::Log(_)
            | Op::Combine => self.asm.jump(self.hand_over),
        }
    }

    fn entry(&self, family: Family) -> Pc {
        self.program.entries[family.0 as usize]
    }

    /// The first two words of the cell are in [`SPARE`] throughout.
    fn switch(
        &mut self,
        [place, top]: [u32; 2],
        first: [Case; 2],
        others: &[Case],
        exits: [Pc; 2],
    ) {
        let [otherwise, stuck] = exits;
        self.asm.load(CELL, slot(place));
        let again = self.asm.here();
        self.asm.load_wide(SPARE, word(CELL, HEAD));
        self.compare_key(first[0]);
        self.aside(If::Unequal, |this| {
            if first[1].key != first[0].key {
                this.try_case(first[1], top);
            }
            this.compare(word(CELL, META), tag::LINK);
            this.aside(If::Equal, |this| this.take_link(CELL, place, again));
            this.asm.test(word(CELL, META), TAG);
            this.aside(If::Equal, |this| this.search(others, top, otherwise));
            this.compare(below(UPDATE), HURRIED);
            this.aside(If::Equal, |this| {
                this.compare_tag(CELL, tag::IMPORT);
                this.hand_over_if(If::Equal);
                this.compare(below(RETURN), FILL);
                this.asm.jump_if(If::Equal, Label(stuck + DEFER));
                this.abandon();
            });
            this.force(top);
        });
        self.take_case(first[0], top);
    }

    fn compare_key(&mut self, case: Case) {
        self.asm.set_wide(TEMP, case.key);
        self.asm.sum_wide(Sum::Compare, SPARE, TEMP);
    }

    fn take_case(&mut self, case: Case, top: u32) {
        self.unpack(fields_of(meta_of(case.key)), top);
        self.go(case.target);
    }

    fn try_case(&mut self, case: Case, top: u32) {
        self.compare_key(case);
        self.aside(If::Equal, |this| this.take_case(case, top));
    }

    /// A binary search among cases that are in order of key.
    fn search(&mut self, cases: &[Case], top: u32, otherwise: Pc) {
        if cases.len() <= FEW_CASES {
            cases.iter().for_each(|&case| self.try_case(case, top));
            return self.go(otherwise);
        }
        let ((lower, upper), above) = (cases.split_at(cases.len() / 2), self.asm.label());
        self.compare_key(lower[lower.len() - 1]);
        self.asm.jump_if(If::Above, above);
        self.search(lower, top, otherwise);
        self.asm.bind(above);
        self.search(upper, top, otherwise);
    }

    /// Sets `Unequal` unless both cells are constructors.
    fn test_constructors(&mut self, [a, b]: [Register; 2]) {
        self.asm.load(TEMP, word(a, META));
        self.asm.sum(Sum::Or, TEMP, word(b, META));
        self.asm.test(TEMP, TAG);
    }

    fn go_if_keys_differ(&mut self, [a, b]: [Register; 2], target: Pc) {
        self.asm.load_wide(TEMP, word(a, HEAD));
        self.asm.sum_wide(Sum::Compare, TEMP, word(b, HEAD));
        self.asm.jump_if(If::Unequal, Label(target));
    }

    fn pair(&mut self, [left, right]: [u32; 2], top: u32, otherwise: Pc) {
        let [a, b, ..] = HELD;
        self.asm.load(a, slot(left));
        self.asm.load(b, slot(right));
        self.asm.sum(Sum::Compare, a, b);
        self.asm.jump_if(If::Equal, Label(self.pc + 3));
        self.asm.store(slot(top), a);
        self.asm.store(slot(top + 1), b);
        self.test_constructors([a, b]);
        self.asm.jump_if(If::Unequal, Label(self.pc + 1));
        self.go_if_keys_differ([a, b], otherwise);
    }

    fn equal(&mut self, top: u32, otherwise: Pc) {
        let ([a, b], same) = ([CELL, HELD[0]], Label(self.pc + 2));
        self.follow(a, top);
        self.follow(b, top + 1);
        self.asm.sum(Sum::Compare, a, b);
        self.asm.jump_if(If::Equal, same);
        self.test_constructors([a, b]);
        self.aside(If::Unequal, |this| {
            this.asm.test(word(a, META), TAG);
            this.aside(If::Equal, |this| {
                this.asm.load(CELL, b);
                this.force(top + 2);
            });
            this.compare(word(a, ID), 0);
            this.hand_over_if(If::Unequal);
            this.force(top + 2);
        });
        self.go_if_keys_differ([a, b], otherwise);
        self.asm.load(TEMP, word(a, META));
        self.asm.shift_right(TEMP, FIELDS_SHIFT);
        self.asm.jump_if(If::Equal, same);
        self.compare(TEMP, 1);
        self.hand_over_if(If::Unequal);
        self.compare(field!(compared), LONGEST_COMPARISON);
        self.hand_over_if(If::Equal);
        self.asm.sum_with(Sum::Add, field!(compared), 1);
        self.copy(slot(top), word(a, FIELDS));
        self.copy(slot(top + 1), word(b, FIELDS));
        self.go(self.pc);
    }

    fn recall(&mut self, family: Family) {
        let pause = at(TEMP, 4 * family.0 as usize);
        self.compare(below(UPDATE), HURRIED);
        self.asm.jump_if(If::Equal, Label(self.pc + 1));
        self.asm.load_wide(TEMP, field!(pauses));
        self.compare(pause, 0);
        self.hand_over_if(If::Equal);
        self.asm.sum_with(Sum::Subtract, pause, 1);
    }

    fn build(&mut self, key: u64, fields: &Operands, fires: u32) {
        self.require_room(fields.count);
        self.fire(fires);
        self.asm.set_wide(TEMP, key);
        self.allocate(self.program.slots(fields));
    }

    /// What the new frame updates is in [`SPARE`].
    fn call(&mut self, family: Family, arguments: &Operands, top: u32, return_to: Pc) {
        self.pass(arguments, top + FRAME as u32);
        self.push_frame(top, return_to);
        self.asm.store(below(UPDATE), SPARE);
        self.go(self.entry(family));
    }

    fn chain(&mut self, family: Family, key: u64, fields: &Few, arguments: &Few) {
        let build = |this: &mut Self| {
            this.fire(1);
            this.asm.set_wide(TEMP, key);
            this.allocate(fields.used().iter().copied());
        };
        let call = |this: &mut Self| {
            this.pass_held(arguments.count);
            this.go(this.entry(family));
        };
        self.hold_if_ready(arguments.used());
        self.require_room(fields.count);
        self.compare(below(RETURN), FILL);
        self.aside(If::Unequal, |this| {
            this.require_frame(2);
            build(this);
            (0..2).for_each(|place| this.asm.store(slot(place), CELL));
            this.push_frame(2, FILL);
            this.asm.set(below(UPDATE), HURRIED);
            call(this);
        });
        build(self);
        self.fill(chain_end());
        self.asm.store(chain_end(), CELL);
        call(self);
    }

    fn calculate(&mut self, operation: Operation, slots: [u32; 2], top: u32, outcomes: [Type; 3]) {
        self.require_room(0);
        for (argument, from) in [(RSI, slots[0]), (RDX, slots[1])] {
            self.follow(CELL, from);
            self.asm.load_wide(argument, word(CELL, HEAD));
        }
        self.asm.set(RDI, operation as u32);
        self.asm.set_wide(RAX, calculate_natively as *const () as u64);
        self.asm.call(RAX);
        self.asm.load_wide(STATE, at(RSP, 0));
        self.asm.sum_wide(Sum::Or, RAX, RAX);
        self.asm.jump_if(If::Equal, Label(self.pc + 1));
        let finish = |this: &mut Self| {
            this.asm.store(slot(top), CELL);
            this.go(this.pc + 2);
        };
        if outcomes[0] == Type::NONE {
            self.asm.load_wide(TEMP, RAX);
            self.allocate(std::iter::empty());
            return finish(self);
        }
        for (code, outcome) in (0..).zip(outcomes).filter(|&(_, outcome)| outcome != Type::NONE) {
            self.compare(RAX, code);
            self.aside(If::Equal, |this| {
                this.require_constant(outcome);
                finish(this);
            });
        }
    }

    /// The rest of an `Enter`, where [`CELL`] is no value.
    fn enter_thunk(&mut self, fires: u32) {
        self.compare(below(UPDATE), HURRIED);
        self.aside(If::Equal, |this| {
            this.compare(below(RETURN), FILL);
            this.hand_over_if(If::Equal);
            this.compare_tag(CELL, tag::IMPORT);
            this.hand_over_if(If::Equal);
            this.abandon();
        });
        self.require_thunk();
        self.fire(fires);
        self.asm.load(SPARE, below(UPDATE));
        self.compare(SPARE, 0);
        self.aside(If::Equal, Self::start);
        self.link(CELL, SPARE);
        self.asm.jump_to(RSI);
    }
}
