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
use super::run::{FRAME, Registers, UPDATE};
use crate::budget::Limit;
use crate::term::{Arena, Family, Type};

const CREDIT: i64 = 64;
const HIT: i64 = 4;

/// The calls that a family still lets pass are in `Machine::pauses`, where the inner loop counts
/// them down.
pub(super) struct Account {
    credit: i64,
    next_pause: u32,
    entries: Vec<u32>,
}

impl Machine {
    /// `entry` is a key that the family has just added to the table.
    fn earn(&mut self, family: Family, amount: i64, entry: Option<Type>) {
        let opened = || Account { credit: CREDIT, next_pause: 256, entries: Vec::new() };
        let account = self.accounts.entry(family).or_insert_with(opened);
        account.credit += amount;
        account.entries.extend(entry.map(|key| key.0));
        if account.credit <= 0 {
            // What it remembered would only keep garbage alive. In a large table that matters less.
            if self.cells.len() < 64 * (account.entries.len() + account.next_pause as usize) {
                self.cells.remove_all(&account.entries);
            }
            self.pauses[family.0 as usize] = account.next_pause;
            *account = Account { next_pause: account.next_pause.saturating_mul(2), ..opened() };
        }
    }

    /// Runs a `Recall`: goes on with the remembered cell, or remembers this frame's.
    pub(super) fn recall(
        &mut self,
        arena: &mut Arena,
        registers: &mut Registers,
        family: Family,
    ) -> Result<(), Limit> {
        registers.pc += 1;
        let frame = registers.frame;
        let Some(key) = self.quote_call(arena, family, frame)? else {
            self.earn(family, -CREDIT, None);
            return Ok(());
        };
        let known = self.cells.get(key.0);
        let hit = known != 0 && self.heap.tag(self.heap.follow(known)) != tag::BUSY;
        if hit {
            (self.stack[frame], registers.pc) = (known, EVALUATE);
        } else {
            if self.stack[frame - FRAME + UPDATE] == 0 {
                self.stack[frame - FRAME + UPDATE] = self.heap.allocate(0, tag::BUSY, key.0);
            }
            self.cells.set(key.0, self.stack[frame - FRAME + UPDATE]);
        }
        self.earn(family, if hit { HIT } else { -1 }, (known == 0).then_some(key));
        Ok(())
    }
}
