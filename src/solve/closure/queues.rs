//! The closure's work still to do. The note in `state` says how a call moves through it.

use super::node::{Id, Reason};

/// Most urgent first.
#[derive(Clone, Default)]
pub(super) struct Queues {
    /// Halves of equal applications.
    pub merges: Vec<(Id, Id, Reason)>,
    /// Applications that have just come to be watched.
    pub watches: Vec<Id>,
    /// Nodes whose signature may have changed.
    pub dirty: Vec<Id>,
    /// Classes to demand in full.
    pub demands: Vec<Id>,
    /// Calls to try Top on, the newest first, so that an argument goes before what waits for it.
    /// Now and then the oldest get a turn.
    pub active: Vec<Id>,
    /// Calls that may be loopy.
    pub parked: Vec<Id>,
    /// Stuck calls whose arguments will be needed whatever happens.
    pub stalled: Vec<Id>,
    /// Stuck calls that may yet fire and drop an argument.
    pub wary: Vec<Id>,
    /// Classes that may be on a cycle.
    pub unchecked: Vec<Id>,
    /// Injective calls whose class or arguments have changed.
    pub improvable: Vec<Id>,
    /// Nodes that the arithmetic may have to be told of, or of whose classes.
    pub numeric: Vec<Id>,
}

impl Queues {
    #[inline]
    pub fn clear(&mut self) {
        self.merges.clear();
        self.watches.clear();
        self.dirty.clear();
        self.demands.clear();
        self.active.clear();
        self.parked.clear();
        self.stalled.clear();
        self.wary.clear();
        self.unchecked.clear();
        self.improvable.clear();
        self.numeric.clear();
    }
}
