//! Remembering results, where that pays.
//!
//! # Note: what is remembered
//! Only an equation with two or more calls on its right can make work grow exponentially, so only
//! those look their arguments up. That costs several steps' time, and most such equations never
//! meet the same arguments twice. So each family has an account: a miss spends credit and a hit
//! earns it. A family that runs out stops looking for a while, twice as long each time. The time
//! lost to a pause is at most the time spent before it, and all of it depends on counts alone.

use super::Machine;
use super::code::EVALUATE;
use super::heap::tag;
use super::run::{Registers, UPDATE};
use crate::budget::Limit;
use crate::term::{Arena, Family};

const CREDIT: i64 = 64;
const HIT: i64 = 4;

pub(super) struct Account {
    credit: i64,
    /// Calls still to let pass.
    pause: u64,
    next_pause: u64,
}

impl Default for Account {
    fn default() -> Account {
        Account { credit: CREDIT, pause: 0, next_pause: 256 }
    }
}

impl Account {
    fn earn(&mut self, amount: i64) {
        self.credit += amount;
        if self.credit <= 0 {
            *self =
                Account { credit: CREDIT, pause: self.next_pause, next_pause: 2 * self.next_pause };
        }
    }
}

impl Machine {
    /// Runs a `Recall`: goes on with the remembered cell, or remembers this frame's.
    pub(super) fn recall(
        &mut self,
        arena: &mut Arena,
        registers: &mut Registers,
        family: Family,
    ) -> Result<(), Limit> {
        registers.pc += 1;
        let account = self.accounts.entry(family).or_default();
        if account.pause > 0 {
            account.pause -= 1;
            return Ok(());
        }
        let frame = registers.frame;
        let Some(key) = self.quote_call(arena, family, frame)? else {
            self.accounts.entry(family).or_default().earn(-CREDIT);
            return Ok(());
        };
        let known = self.cells.get(key.0);
        let hit = known != 0 && self.heap.tag(self.heap.follow(known)) != tag::BUSY;
        self.accounts.entry(family).or_default().earn(if hit { HIT } else { -1 });
        if hit {
            (self.stack[frame], registers.pc) = (known, EVALUATE);
        } else {
            if self.stack[frame - UPDATE] == 0 {
                self.stack[frame - UPDATE] = self.heap.allocate(0, tag::BUSY, key.0);
            }
            self.cells.set(key.0, self.stack[frame - UPDATE]);
        }
        Ok(())
    }
}
