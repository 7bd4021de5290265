//! The budgets of a context: Top steps, memory, and the host's patience.
//!
//! # Note: effort
//! Counting steps bounds time only if each step is cheap. Some things are not: a comparison for a
//! repeated variable, which is as long as the types; a call that reduction has made and the closure
//! must deal with; a result that is still stuck, which may be rebuilt to any depth without a step;
//! and arithmetic. Those are counted as effort, in units of a few nanoseconds. The allowance for it
//! grows with the budget of steps and with the size of the query, and running out of it is running
//! out of steps.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// The budget that ran out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Limit {
    /// The query's reduction steps.
    Steps,
    /// The context's memory, or its space of handles.
    Memory,
    /// The host cancelled the query.
    Cancelled,
}

/// Stops a context's query from any thread. It may outlive the context.
#[derive(Clone, Debug, Default)]
pub struct Canceller(Arc<AtomicBool>);

impl Canceller {
    /// Ends the running query with [`Limit::Cancelled`]. If none is running, the next one ends so.
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Withdraws a request that no query has yet acted on.
    pub fn reset(&self) {
        self.0.store(false, Ordering::Relaxed);
    }
}

/// An owner of memory other than the arena. Each reports its own size as it works.
#[derive(Clone, Copy)]
pub(crate) enum Holder {
    Theory,
    Closure,
    Machine,
    Evidence,
    Arithmetic,
    Kept,
}

/// Units of work between two looks at the cancel flag and the memory in use. Only the loop
/// whose turn it is reports its memory, so this is a prime, which no two loops fall in step with.
const POLL_INTERVAL: u32 = 1021;

/// What things cost in effort, and what allows for it. See the note on effort.
pub(crate) mod effort {
    pub const FAST_COMPARISON: u64 = 2;
    pub const SLOW_COMPARISON: u64 = 16;
    pub const COEFFICIENT: u64 = 4;
    pub const VISIT: u64 = 16;
    pub const MADE_CALL: u64 = 1024;
    /// For each part that the machine builds of a result that holds a family, and what a
    /// family application costs besides.
    pub const BUILT_PART: u64 = 16;
    pub const BUILT_CALL: u64 = 112;
    /// For each equality of a query that has to be walked again.
    pub const ANOTHER_ROUND: u64 = 128;
    pub const PER_STEP: u64 = 128;
    pub const PER_EQUALITY: u64 = 4 * MADE_CALL;
    pub const PER_QUERY: u64 = 1 << 26;

    /// For the product or quotient of two numbers of so many words.
    pub fn product(a: usize, b: usize) -> u64 {
        (a.max(b) as u64).saturating_mul(a.min(b).isqrt() as u64 + 1)
    }

    /// For turning a number of so many words into digits, or back.
    pub fn conversion(words: usize) -> u64 {
        product(words, words).saturating_mul(4)
    }
}

#[derive(Clone)]
pub(crate) struct Meter {
    /// The effort that the current query may still spend.
    pub effort: u64,
    /// Top steps that the current query has taken.
    pub steps: u64,
    /// `u64::MAX` when lifted.
    pub max_steps: u64,
    /// In bytes; `usize::MAX` when lifted.
    pub max_memory: usize,
    pub canceller: Canceller,
    /// Only a query can be cancelled: a request waits while the host builds types.
    pub in_query: bool,
    /// Bytes that the host may add before the memory in use is measured again.
    pub room: usize,
    held: [usize; 6],
    until_poll: u32,
}

impl Default for Meter {
    fn default() -> Self {
        Meter {
            effort: 0,
            steps: 0,
            max_steps: 10_000_000,
            max_memory: usize::try_from(4u64 << 30).unwrap_or(usize::MAX),
            canceller: Canceller::default(),
            in_query: false,
            room: 0,
            held: [0; 6],
            until_poll: POLL_INTERVAL,
        }
    }
}

impl Meter {
    /// Starts a query that has so many givens and wanteds.
    pub fn begin(&mut self, equalities: usize) {
        let for_input = effort::PER_QUERY + effort::PER_EQUALITY * equalities as u64;
        self.steps = 0;
        self.effort = self.max_steps.saturating_mul(effort::PER_STEP).saturating_add(for_input);
    }

    #[inline]
    pub fn spend(&mut self, effort: u64) -> Result<(), Limit> {
        self.effort = self.effort.checked_sub(effort).ok_or(Limit::Steps)?;
        Ok(())
    }

    /// Counts one Top step.
    #[inline]
    pub fn step(&mut self) -> Result<(), Limit> {
        if self.steps >= self.max_steps {
            return Err(Limit::Steps);
        }
        self.steps += 1;
        Ok(())
    }

    /// Counts one unit of work, and says whether it is time to poll.
    #[inline]
    pub fn due(&mut self) -> bool {
        self.until_poll -= 1;
        let due = self.until_poll == 0;
        if due {
            self.until_poll = POLL_INTERVAL;
        }
        due
    }

    pub fn hold(&mut self, holder: Holder, bytes: usize) {
        self.held[holder as usize] = bytes;
    }

    pub fn held(&self) -> usize {
        self.held.iter().sum()
    }

    pub fn poll(&mut self, arena_bytes: usize) -> Result<(), Limit> {
        let flag = &self.canceller.0;
        if self.in_query && flag.load(Ordering::Relaxed) {
            flag.store(false, Ordering::Relaxed);
            return Err(Limit::Cancelled);
        }
        if arena_bytes.saturating_add(self.held()) > self.max_memory {
            return Err(Limit::Memory);
        }
        Ok(())
    }
}
