//! Remembering results, where that pays.
//!
//! # Note: what is remembered
//! Only an equation with two or more calls that lead back to it, or to a great many others, can
//! make work grow exponentially. So only those look their arguments up. That means interning them,
//! which costs many steps' time and memory that lasts, and most such equations never meet the same
//! arguments twice. So each family has an account, in steps. A lookup is charged for each type that
//! it interns, and a hit earns enough to pay for a few plain ones. A family that runs out forgets
//! what it remembered, and stops looking for a while. Each time it starts again with twice the credit,
//! and would pause three times as long. So a family that needs a large table gets it, looking in vain
//! takes an ever smaller share of the time, and all of it depends on counts alone.

use super::Machine;
use super::code::EVALUATE;
use super::heap::tag;
use super::run::{FRAME, Registers, UPDATE};
use crate::budget::Limit;
use crate::term::{Arena, Family, Type};

const PER_TYPE: i64 = 8;
const HIT: i64 = 8 * PER_TYPE;
/// What the first account opens with, and the calls that must pass before the second.
const CREDIT: i64 = 256 * PER_TYPE;
const FIRST_PAUSE: u32 = 4096;

/// The calls that a family still lets pass are in `Machine::pauses`, where the inner loop counts
/// them down.
pub(super) struct Account {
    credit: i64,
    /// How many times it has run out.
    failures: u32,
    entries: Vec<u32>,
}

impl Machine {
    /// `entry` is a key that the family has just added to the table.
    fn earn(&mut self, family: Family, amount: i64, entry: Option<Type>) {
        let opened = |failures: u32| Account {
            credit: CREDIT << failures.min(32),
            failures,
            entries: Vec::new(),
        };
        let account = self.accounts.entry(family).or_insert_with(|| opened(0));
        account.credit += amount;
        account.entries.extend(entry.map(|key| key.0));
        if account.credit > 0 {
            return;
        }
        let pause = FIRST_PAUSE.saturating_mul(3u32.saturating_pow(account.failures));
        // What it remembered would only keep garbage alive. In a large table that matters less.
        if self.cells.len() < 64 * (account.entries.len() + pause as usize) {
            self.cells.remove_all(&account.entries);
        }
        // One large argument can overdraw the account by any amount.
        let debt = u32::try_from(-account.credit).unwrap_or(u32::MAX);
        self.pauses[family.0 as usize] = pause.saturating_add(debt.saturating_mul(4));
        *account = opened(account.failures + 1);
    }

    /// Runs a `Recall`: goes on with the remembered cell, or remembers this frame's.
    pub(super) fn recall(
        &mut self,
        arena: &mut Arena,
        registers: &mut Registers,
        family: Family,
    ) -> Result<(), Limit> {
        registers.pc += 1;
        let (frame, interned, types) = (registers.frame, self.interned, arena.len());
        let calls = self.interned_calls;
        let key = self.quote_call(arena, family, frame)?;
        // Finding a type again takes no memory, and little time.
        let cost =
            PER_TYPE * (arena.len() - types).max(1) as i64 + (self.interned - interned) as i64;
        // The account pays for these, so they are not charged as effort.
        (self.interned, self.interned_calls) = (interned, calls);
        let Some(key) = key else {
            self.earn(family, -cost - HIT, None);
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
        self.earn(family, i64::from(hit) * (HIT + cost) - cost, (known == 0).then_some(key));
        Ok(())
    }
}
