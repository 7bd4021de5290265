//! Remembering results, where that pays.
//!
//! # Note: what is remembered
//! Only an equation with two or more calls that lead back to it, or to a great many others, can
//! make work grow exponentially. So only those look their arguments up. That means interning them,
//! which costs many steps' time and memory that lasts, and most such equations never meet the same
//! arguments twice. So each family has an account, in steps. A lookup is charged for each type that
//! it interns, and a hit earns enough to pay for a few plain ones. A family that runs out forgets
//! what it remembered, and stops looking for many times as long as it looked. So looking in vain
//! takes a small share of the time, and all of it depends on counts alone.

use super::Machine;
use super::code::EVALUATE;
use super::heap::tag;
use super::run::{FRAME, Registers, UPDATE};
use crate::budget::Limit;
use crate::term::{Arena, Family, Type};

const PER_TYPE: i64 = 8;
const HIT: i64 = 8 * PER_TYPE;
/// What an account opens with, and the least that a family must let pass before it opens another.
const CREDIT: i64 = 256 * PER_TYPE;
const FIRST_PAUSE: u32 = 4096;
const LONGEST_PAUSE: u32 = 1 << 18;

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
        let opened = || Account { credit: CREDIT, next_pause: FIRST_PAUSE, entries: Vec::new() };
        let account = self.accounts.entry(family).or_insert_with(opened);
        account.credit += amount;
        account.entries.extend(entry.map(|key| key.0));
        if account.credit > 0 {
            return;
        }
        // What it remembered would only keep garbage alive. In a large table that matters less.
        if self.cells.len() < 64 * (account.entries.len() + account.next_pause as usize) {
            self.cells.remove_all(&account.entries);
        }
        // One large argument can overdraw the account by any amount.
        let debt = u32::try_from(-account.credit).unwrap_or(u32::MAX);
        self.pauses[family.0 as usize] = account.next_pause.saturating_add(debt.saturating_mul(4));
        *account = Account { next_pause: LONGEST_PAUSE.min(2 * account.next_pause), ..opened() };
    }

    /// Runs a `Recall`: goes on with the remembered cell, or remembers this frame's.
    pub(super) fn recall(
        &mut self,
        arena: &mut Arena,
        registers: &mut Registers,
        family: Family,
    ) -> Result<(), Limit> {
        registers.pc += 1;
        let (frame, interned) = (registers.frame, self.interned);
        let key = self.quote_call(arena, family, frame)?;
        let cost = PER_TYPE * (1 + self.interned - interned) as i64;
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
