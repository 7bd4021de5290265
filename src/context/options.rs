//! A context's options.

use super::Context;
use crate::budget::Canceller;

impl Context {
    /// In infer mode no binding holds a family application. Off by default.
    pub fn set_infer(&mut self, on: bool) {
        self.solver.options.infer = on;
    }

    /// Whether a flexible variable may be bound to a type that holds a `forall`. Off by default.
    pub fn set_impredicative(&mut self, on: bool) {
        self.solver.options.impredicative = on;
    }

    /// Whether a wanted that contradicts the rest, or runs out of steps, is set aside so that the
    /// others can be answered. See [`Answer::conflicts`](crate::Answer::conflicts). Off by default.
    pub fn set_recover(&mut self, on: bool) {
        self.solver.options.recover = on;
    }

    /// Whether answers carry coercions. Off by default.
    pub fn set_evidence(&mut self, on: bool) {
        self.solver.options.evidence = on;
    }

    /// Whether, with evidence on, a reduction by the equations alone is one
    /// [`Step::Compute`](crate::Step::Compute), however long it is. Off by default.
    pub fn set_compact(&mut self, on: bool) {
        self.solver.options.compact = on;
    }

    /// Whether answers list each rule that fired. Off by default.
    pub fn set_trace(&mut self, on: bool) {
        self.solver.options.trace = on;
    }

    /// How many times a loopy equality is unfolded before it is cut. 8 by default.
    pub fn set_unfold(&mut self, depth: u32) {
        if std::mem::replace(&mut self.solver.options.unfold, depth) != depth {
            self.solver.scopes.unsettle();
        }
    }

    /// The reduction steps that one query may take; 0 lifts the budget. 10 million by default.
    pub fn set_max_steps(&mut self, steps: u64) {
        self.arena.meter.max_steps = if steps == 0 { u64::MAX } else { steps };
    }

    /// The bytes that the context may use; 0 lifts the budget. 4 GiB by default.
    pub fn set_max_memory(&mut self, bytes: u64) {
        let budget = usize::try_from(bytes).ok().filter(|&bytes| bytes != 0);
        self.arena.meter.max_memory = budget.unwrap_or(usize::MAX);
        self.arena.meter.room = 0;
    }

    /// A handle with which any thread can stop this context's query.
    pub fn canceller(&self) -> Canceller {
        self.arena.meter.canceller.clone()
    }
}
