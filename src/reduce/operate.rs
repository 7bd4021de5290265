//! Runs a built-in family where the inner loop cannot: on large numbers, on strings, and on values
//! that are no literals.

use dashu_int::UBig;

use super::code::{BEFORE_OPERATE, Pc};
use super::heap::{HEAD, tag};
use super::run::Registers;
use super::{Machine, World};
use crate::budget::Limit;
use crate::term::{Family, Operation, Type};
use crate::theory::evaluate;

impl Machine {
    /// Runs an `Operate`, whose arguments have been evaluated.
    pub(super) fn operate(
        &mut self,
        world: &mut World,
        registers: &mut Registers,
        (family, operation): (Family, Operation),
        stuck: Pc,
    ) -> Result<(), Limit> {
        let (frame, top) = (registers.frame, registers.frame + usize::from(operation.arity()));
        if self.heap.free > self.heap.limit || self.program.numbers.is_full(&self.heap) {
            self.collect(world.arena, frame, top, 0)?;
        }
        let cells = [frame, top - 1].map(|slot| self.heap.follow(self.stack[slot]));
        if let Some(cell) = cells.into_iter().find(|&cell| self.heap.tag(cell) != tag::CON) {
            registers.pc -= BEFORE_OPERATE;
            return self.unblock(world, registers, cell, top, stuck);
        }
        let (numbers, [first, second]) = (&self.program.numbers, &mut [UBig::ZERO; 2]);
        let values =
            numbers.get(&self.heap, cells[0], first).zip(numbers.get(&self.heap, cells[1], second));
        let result = match values {
            Some((a, b)) => match evaluate::on_numbers(world.arena, operation, a, b)? {
                Some(value) => Some(self.result_cell(world, family, value)?),
                None => None,
            },
            None if operation.is_on_strings() && cells.iter().all(|&c| self.heap.is_bare(c)) => {
                let strings = cells.map(|cell| Type(self.heap.get(cell, HEAD)));
                let result = evaluate::on_literals(world.arena, family, strings)?;
                result.map(|t| self.import(world.arena, t)).transpose()?
            }
            None => None,
        };
        registers.pc = result.map_or(stuck, |_| registers.pc + 1);
        self.stack[top] = result.unwrap_or(0);
        Ok(())
    }

    /// The cell for a number, or for the outcome whose code it is.
    fn result_cell(
        &mut self,
        world: &mut World,
        family: Family,
        value: UBig,
    ) -> Result<u32, Limit> {
        let code = usize::try_from(&value).unwrap_or(usize::MAX);
        if let Some(&outcome) = world.arena.outcomes_of(family).get(code) {
            return self.import(world.arena, outcome);
        }
        let (head, meta) = self.program.numbers.words(value);
        Ok(self.heap.allocate(head, meta, 0))
    }
}
