//! Native code for a program that has run for long, on x86-64 Linux.
//!
//! # Note: handing over
//! `run` defines the machine, and the native code is only a fast path through it. The two share the
//! heap, the frames and the numbers of the instructions. The native code does the common cases of an
//! instruction. In any other it stops *before it has changed anything*, the interpreter runs that one
//! instruction, and the native code goes on. So both take the same steps, and running out of fuel or
//! of room is written once.
//!
//! A program is translated whole, and any change to it drops the translation. The next is made only
//! after steps that took several times as long as translating does.
//!
//! A translation is not charged to the memory budget, or a query could run out only where there is
//! native code. Instead none is made unless it is small beside the budget.

#[cfg(all(
    target_arch = "x86_64",
    target_os = "linux",
    target_pointer_width = "64",
    not(tyeq_no_jit)
))]
#[path = "x86_64/mod.rs"]
mod translation;
#[cfg(not(all(
    target_arch = "x86_64",
    target_os = "linux",
    target_pointer_width = "64",
    not(tyeq_no_jit)
)))]
#[path = "elsewhere.rs"]
mod translation;

use translation::Translation;

use super::code::Program;
use super::run::{Exit, Memory, Registers, run};
use crate::term::Arena;

/// The steps to wait for any program, and for each part of it.
const WAIT: u64 = 1 << 14;
const WAIT_FOR_EACH: u64 = 128;
/// A program with more parts is not translated. That would keep a cancel waiting.
const MOST_PARTS: usize = 1 << 14;
/// The bytes of the memory budget that there must be for each part, which takes about a hundred.
const BUDGET_FOR_EACH: usize = 1 << 10;

#[derive(Default)]
pub(super) struct Native {
    translation: Option<Translation>,
    /// The steps that have been interpreted since the program changed.
    steps: u64,
    /// Whether the system has refused memory for code. This machine does not ask again.
    is_refused: bool,
}

#[cfg(test)]
thread_local! {
    /// Makes this thread translate at once, or never.
    pub(crate) static EAGER: std::cell::Cell<Option<bool>> = const { std::cell::Cell::new(None) };
}

impl Native {
    /// Must be called when the program's instructions or entries change.
    pub fn forget(&mut self) {
        (self.translation, self.steps) = (None, 0);
    }

    /// As [`run`], and natively once that pays.
    #[inline]
    pub fn run(
        &mut self,
        program: &Program,
        arena: &Arena,
        mut memory: Memory,
        registers: &mut Registers,
    ) -> Exit {
        if self.translation.is_none() && self.is_due(program, arena) {
            self.translation = Translation::new(program, arena);
            self.is_refused = self.translation.is_none();
        }
        let Some(translation) = &self.translation else {
            let fuel = registers.fuel;
            let exit = run::<false>(program, &mut memory, registers);
            self.steps += u64::from(fuel - registers.fuel);
            return exit;
        };
        loop {
            translation.run(program, &mut memory, registers);
            match run::<true>(program, &mut memory, registers) {
                Exit::Stepped => {}
                exit => return exit,
            }
        }
    }

    fn is_due(&self, program: &Program, arena: &Arena) -> bool {
        let Program { ops, cases, operands, entries, largest_frame, case_fields, .. } = program;
        let code = ops.len() + cases.len() + operands.len() + case_fields / 4;
        let parts = code + largest_frame + entries.len() / 64;
        let most = MOST_PARTS.min(arena.meter.max_memory / BUDGET_FOR_EACH);
        let has_waited = self.steps >= WAIT + WAIT_FOR_EACH * parts as u64;
        #[cfg(test)]
        let has_waited = EAGER.get().unwrap_or(has_waited);
        has_waited && parts <= most && !self.is_refused
    }
}
