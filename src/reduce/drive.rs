//! Drives the inner loop, and runs the instructions that it leaves out.

use super::code::{EVALUATE, HALT, Op, Pc};
use super::heap::{FIELDS, FORALL, HEAD, MAX_FIELDS, SLACK, meta, tag};
use super::run::{CALLER, Exit, FRAME, Memory, RETURN, Registers, UPDATE};
use super::{Machine, World};
use crate::budget::{Holder, Limit, effort};
use crate::term::{Arena, Family, Type};

/// Top steps between two polls.
const TANK: u64 = 1 << 14;

impl Machine {
    /// Runs a routine of the prelude in a frame with these slots, and gives the place where it
    /// halted. A result is the stack's first word, and the frame's first slot is `FRAME`.
    pub(super) fn start(
        &mut self,
        world: &mut World,
        routine: Pc,
        slots: &[u32],
    ) -> Result<Pc, Limit> {
        let pending = slots.len();
        let mut registers =
            Registers { pc: HALT, frame: 0, fuel: 0, callee: Family(0), pending, compared: 0 };
        self.push_frame(&mut registers, 0, HALT, routine, slots);
        let result = self.run_to_halt(world, &mut registers);
        if result.is_err() {
            self.current = self.program.owner(registers.pc).or(self.current);
        }
        result.map(|()| registers.pc)
    }

    /// The registers come with no fuel.
    pub(super) fn run_to_halt(
        &mut self,
        world: &mut World,
        registers: &mut Registers,
    ) -> Result<(), Limit> {
        // Fuel counts as spent while it is in the tank.
        refuel(world.arena, registers);
        let result = self.drive(world, registers);
        let result = result.and_then(|()| charge_comparisons(world.arena, registers));
        drain(world.arena, registers);
        result
    }

    /// Starts a routine in a new frame, whose words begin at `base`.
    pub(super) fn push_frame(
        &mut self,
        registers: &mut Registers,
        base: usize,
        then: Pc,
        routine: Pc,
        slots: &[u32],
    ) {
        let frame = base + FRAME;
        self.reserve_stack(frame);
        self.stack[base + RETURN] = then;
        self.stack[base + CALLER] = registers.frame as u32;
        self.stack[base + UPDATE] = 0;
        self.stack[frame..frame + slots.len()].copy_from_slice(slots);
        (registers.pc, registers.frame) = (routine, frame);
    }

    /// Makes room for a frame that starts at `frame`, and for that frame to call another.
    #[inline]
    pub(super) fn reserve_stack(&mut self, frame: usize) {
        let needed = frame + 2 * (self.program.largest_frame + 2 * FRAME + SLACK);
        if needed > self.stack.len() {
            self.stack.resize(needed + needed.min(1 << 16), 0);
        }
    }

    fn drive(&mut self, world: &mut World, registers: &mut Registers) -> Result<(), Limit> {
        loop {
            self.reserve_stack(registers.frame);
            let Machine { program, native, heap, stack, cells, pauses, .. } = self;
            let memory = Memory { heap, stack, constants: cells, pauses };
            match native.run(program, world.arena, memory, registers) {
                Exit::Stepped => {}
                Exit::Slow
                    if matches!(program.ops[registers.pc as usize], Op::Halt | Op::Deepen) =>
                {
                    return Ok(());
                }
                Exit::Slow => self.slow_op(world, registers)?,
                Exit::Expand(cell) => self.expand(world.arena, cell)?,
                Exit::Loop => return Err(Limit::Steps),
                Exit::Blocked { cell, top, stuck } => {
                    self.unblock(world, registers, cell, registers.frame + top as usize, stuck)?;
                }
                Exit::Collect { top, room } => {
                    let (frame, top) = (registers.frame, registers.frame + top as usize);
                    let thunks = self.collect(world.arena, frame, top, room)?;
                    drain(world.arena, registers);
                    self.relieve(world, registers, top, room, thunks)?;
                    refuel(world.arena, registers);
                }
                Exit::Refuel => {
                    self.poll(world.arena)?;
                    if !refuel(world.arena, registers) {
                        return Err(Limit::Steps);
                    }
                }
                Exit::Compared => {
                    charge_comparisons(world.arena, registers)?;
                    self.poll(world.arena)?;
                }
                Exit::GrowStack => {
                    self.poll(world.arena)?;
                    self.reserve_stack(self.stack.len());
                }
            }
            self.tick(world.arena)?;
        }
    }

    fn poll(&self, arena: &mut Arena) -> Result<(), Limit> {
        if self.stack.len().max(self.heap.free) > 1 << 31 {
            return Err(Limit::Memory);
        }
        arena.meter.hold(Holder::Machine, self.bytes());
        arena.poll()
    }

    fn slow_op(&mut self, world: &mut World, registers: &mut Registers) -> Result<(), Limit> {
        let frame = registers.frame;
        match self.program.ops[registers.pc as usize] {
            Op::Compile => {
                self.native.forget();
                self.program.compile(world, registers.callee)?;
                registers.pc = self.program.entries[registers.callee.0 as usize];
            }
            Op::Constant { term, .. } | Op::Give { term, .. } => {
                _ = self.import(world.arena, term)?
            }
            Op::Operate { family, operation, stuck } => {
                self.operate(world, registers, (family, operation), stuck)?;
            }
            Op::Stuck(family) => {
                self.results.stuck.insert(family);
                registers.pc += 1;
            }
            Op::Log(equation) => {
                self.fired.insert(equation);
                registers.pc += 1;
            }
            Op::Split { slot, top, otherwise, stuck } => {
                let top = frame + top as usize;
                self.collect_if_full(world.arena, frame, top)?;
                let cell = self.stack[frame + slot as usize];
                match self.split(world.arena, cell)? {
                    Some(halves) => {
                        self.stack[top..top + 2].copy_from_slice(&halves);
                        registers.pc += 1;
                    }
                    None if self.heap.tag(cell) == tag::CON => registers.pc = otherwise,
                    None => {
                        // The `Force` before it is the place to come back to.
                        registers.pc -= 1;
                        self.unblock(world, registers, cell, top, stuck)?;
                    }
                }
            }
            Op::Combine => {
                self.collect_if_full(world.arena, frame, frame + 2)?;
                self.stack[frame] =
                    self.combine(world.arena, self.stack[frame], self.stack[frame + 1])?;
                registers.pc = EVALUATE;
            }
            Op::Recall { family, top } => {
                self.collect_if_full(world.arena, frame, frame + top as usize)?;
                self.recall(world.arena, registers, family)?;
            }
            _ => self.compare(world, registers)?,
        }
        Ok(())
    }

    fn collect_if_full(
        &mut self,
        arena: &mut Arena,
        frame: usize,
        top: usize,
    ) -> Result<(), Limit> {
        if self.heap.free > self.heap.limit {
            self.collect(arena, frame, top, 0).map(drop)
        } else {
            Ok(())
        }
    }

    /// The halves of a value that is an application.
    fn split(&mut self, arena: &mut Arena, cell: u32) -> Result<Option<[u32; 2]>, Limit> {
        let head = self.heap.get(cell, HEAD);
        Ok(match (self.heap.tag(cell), self.heap.fields(cell)) {
            (tag::NEUTRAL, &[function, argument]) => Some([function, argument]),
            (tag::CON, [_]) if head == FORALL => None,
            // A number on its own is written in another way than one with arguments.
            (tag::CON, &[argument]) => Some([self.import(arena, Type(head))?, argument]),
            (tag::CON, fields @ &[.., argument]) => {
                Some([self.resize_constructor(cell, head, fields.len() - 1), argument])
            }
            _ => None,
        })
    }

    /// The value `function` applied to `argument`.
    fn combine(&mut self, arena: &mut Arena, function: u32, argument: u32) -> Result<u32, Limit> {
        let count = self.heap.fields(function).len();
        if self.heap.tag(function) == tag::CON && count < MAX_FIELDS {
            let head = self.constructor(arena, function)?;
            let cell = self.resize_constructor(function, head.0, count + 1);
            self.heap.set(cell, FIELDS + count, argument);
            return Ok(cell);
        }
        let cell = self.heap.allocate(0, meta(tag::NEUTRAL, 2), 0);
        self.heap.set(cell, FIELDS, function);
        self.heap.set(cell, FIELDS + 1, argument);
        Ok(cell)
    }

    /// A copy of a `CON` cell with another number of fields.
    fn resize_constructor(&mut self, cell: u32, head: u32, count: usize) -> u32 {
        let copy = self.heap.allocate(head, meta(tag::CON, count), 0);
        let (from, kept) = (cell as usize + FIELDS, count.min(self.heap.fields(cell).len()));
        self.heap.words.copy_within(from..from + kept, copy as usize + FIELDS);
        copy
    }
}

fn charge_comparisons(arena: &mut Arena, registers: &mut Registers) -> Result<(), Limit> {
    arena.meter.spend(effort::FAST_COMPARISON * u64::from(std::mem::take(&mut registers.compared)))
}

/// Fills the empty tank from the budget; false if that is used up.
fn refuel(arena: &mut Arena, registers: &mut Registers) -> bool {
    let fuel = arena.meter.max_steps.saturating_sub(arena.meter.steps).min(TANK);
    arena.meter.steps += fuel;
    registers.fuel = fuel as u32;
    fuel > 0
}

/// Gives the fuel that is left back to the budget.
fn drain(arena: &mut Arena, registers: &mut Registers) {
    arena.meter.steps -= u64::from(std::mem::take(&mut registers.fuel));
}
