//! Compares two values, where the inner loop's `Equal` meets more than a chain of single fields.
//!
//! The pairs still to compare lie on the stack above the frame, where the collector sees them.
//! Two cells found equal are linked, so shared structure is compared once.

use super::code::{EVALUATE, Op};
use super::heap::{FIELDS, HEAD, ID, META, tag};
use super::look::Look;
use super::run::Registers;
use super::{Machine, World};
use crate::budget::{Limit, effort};
use crate::term::{Arena, Facts, Type};

/// An entry is two values, and then 0 to compare them or any value to link them.
const ENTRY: usize = 3;

enum Outcome {
    Equal,
    Apart,
    /// Something that the machine cannot see into is in the way.
    Unknown,
    Evaluate(u32),
    /// One of the two has been looked through.
    Again,
    /// One constructor or one stuck family, with fields to compare.
    Descend,
}

impl Machine {
    /// Runs an `Equal` or a `Resume` until it has an answer or needs a cell evaluated.
    pub(super) fn compare(
        &mut self,
        world: &mut World,
        registers: &mut Registers,
    ) -> Result<(), Limit> {
        let resuming = matches!(self.program.ops[registers.pc as usize], Op::Resume);
        let pc = registers.pc - u32::from(resuming);
        let Op::Equal { top, otherwise, stuck } = self.program.ops[pc as usize] else {
            unreachable!("every other instruction has been dealt with");
        };
        // The instruction's two slots are the first entry's.
        let base = registers.frame + top as usize;
        let mut end = self.comparisons.pop_if(|_| resuming).unwrap_or_else(|| {
            self.stack[base + 2] = 0;
            base + ENTRY
        });
        registers.pc = pc + 2;
        let mut progressed = resuming;
        while end > base {
            end -= ENTRY;
            let (a, b) = (self.heap.follow(self.stack[end]), self.heap.follow(self.stack[end + 1]));
            if self.stack[end + 2] != 0 {
                self.link_equal(world.arena, a, b);
                continue;
            }
            if std::mem::replace(&mut progressed, true) && end == base {
                // One pair is left, which the inner loop may do faster.
                registers.pc = pc;
                return Ok(());
            }
            world.arena.meter.spend(effort::SLOW_COMPARISON)?;
            match self.compare_through_givens(world, a, b)? {
                Outcome::Equal => {}
                Outcome::Again => end += ENTRY,
                Outcome::Apart if !self.is_under_stuck(base, end) => {
                    (registers.pc, end) = (otherwise, base)
                }
                Outcome::Apart | Outcome::Unknown => (registers.pc, end) = (stuck, base),
                Outcome::Evaluate(cell) => {
                    self.comparisons.push(end + ENTRY);
                    self.push_frame(registers, end + ENTRY, pc + 1, EVALUATE, &[cell]);
                    return Ok(());
                }
                // Only a cyclic value, whose normal form is infinite, has so long a path.
                Outcome::Descend if end - base > 2 * ENTRY * self.heap.free => {
                    return Err(Limit::Steps);
                }
                Outcome::Descend => {
                    // Nothing comes after the last pair, so its cells need not be kept to be linked.
                    if end > base || self.heap.tag(a) == tag::STUCK {
                        self.push_entry(&mut end, [a, b, a]);
                    }
                    for field in (FIELDS..FIELDS + self.heap.fields(a).len()).rev() {
                        self.push_entry(
                            &mut end,
                            [self.heap.get(a, field), self.heap.get(b, field), 0],
                        );
                    }
                }
            }
            self.tick(world.arena)?;
        }
        Ok(())
    }

    #[inline]
    fn push_entry(&mut self, end: &mut usize, entry: [u32; ENTRY]) {
        self.reserve_stack(*end);
        self.stack[*end..*end + ENTRY].copy_from_slice(&entry);
        *end += ENTRY;
    }

    fn link_equal(&mut self, arena: &Arena, a: u32, b: u32) {
        if a != b {
            self.mix();
            let (from, to) = if self.heap.id(a) == Type::NONE { (a, b) } else { (b, a) };
            self.heap.link(from, to);
            // Such an id may be less reduced than the other cell, which would then reduce to it.
            if arena.holds(self.heap.id(to), Facts::FAMILY) {
                self.heap.set(to, ID, 0);
            }
        }
    }

    #[inline]
    fn compare_heads(&self, arena: &Arena, a: u32, b: u32) -> Outcome {
        let heap = &self.heap;
        let (s, t) = (heap.id(a), heap.id(b));
        let known = s != Type::NONE && t != Type::NONE;
        if a == b || (known && s == t) {
            return Outcome::Equal;
        }
        if known && !arena.holds(s, Facts::ANY) && !arena.holds(t, Facts::ANY) {
            return Outcome::Apart;
        }
        let same = [HEAD, META].iter().all(|&word| heap.get(a, word) == heap.get(b, word));
        match (heap.tag(a), heap.tag(b)) {
            (tag::CON, tag::CON) if same => Outcome::Descend,
            (tag::CON, tag::CON) => Outcome::Apart,
            (tag::THUNK.., _) => Outcome::Evaluate(a),
            (_, tag::THUNK..) => Outcome::Evaluate(b),
            _ => Outcome::Unknown,
        }
    }

    #[inline]
    fn compare_through_givens(
        &mut self,
        world: &mut World,
        a: u32,
        b: u32,
    ) -> Result<Outcome, Limit> {
        let outcome = self.compare_heads(world.arena, a, b);
        if !matches!(outcome, Outcome::Unknown) {
            return Ok(outcome);
        }
        for (cell, other) in [(a, b), (b, a)] {
            if self.heap.tag(cell) != tag::CON {
                match self.look(world, cell, Some(other))? {
                    Look::Found => return Ok(Outcome::Again),
                    Look::Needs(argument) => return Ok(Outcome::Evaluate(argument)),
                    Look::Nothing => {}
                }
            }
        }
        let same =
            [HEAD, META].iter().all(|&word| self.heap.get(a, word) == self.heap.get(b, word));
        Ok(if same && self.heap.tag(a) != tag::VARIABLE {
            Outcome::Descend
        } else {
            Outcome::Unknown
        })
    }

    /// Whether the pair at `end` is inside two stuck applications, which may be equal even so.
    fn is_under_stuck(&self, base: usize, end: usize) -> bool {
        let mut entries = self.stack[base..end].chunks(ENTRY);
        entries
            .any(|entry| entry[2] != 0 && self.heap.tag(self.heap.follow(entry[0])) == tag::STUCK)
    }
}
