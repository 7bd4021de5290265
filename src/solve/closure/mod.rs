//! The second phase: SubstVar, SubstFam and Top, as a congruence closure.
//!
//! Each type is a node, so a family application, or *call*, is its own flattening variable.
//! Nothing is ever substituted: SubstVar is a union that wakes the nodes on the smaller class's
//! use list, and SubstFam is a hit in the table of signatures.
//!
//! Invariants, once the queues are empty:
//! - **One shape.** All constructors and applications in a class agree with its `shape`. Given
//!   `forall` types need not.
//! - **Watched.** The arguments of a keyed call are watched, and so are the halves of a watched
//!   class's shape. Two watched classes with equal shapes are one class. Elsewhere nothing needs
//!   to know, so family-free unification never touches the signature table.
//! - **Demand.** A call is tried only if its class is demanded, so a dropped argument is never
//!   reduced.
//!
//! From the bottom: `graph` holds the classes and the record of their merges, which is all that
//! the later phases read. `congruence` is SubstVar and SubstFam. `rewrite` says what a call
//! rewrites to, and `top` acts on that. `trade` takes in what arithmetic finds, and `improve` what
//! injectivity suggests. `face` holds these parts together, for the rest of the solver.

mod congruence;
mod evaluate;
mod face;
mod flatten;
mod graph;
mod halt;
mod improve;
mod loopy;
mod node;
mod occurs;
mod queues;
mod record;
mod rewrite;
mod select;
mod sight;
mod signatures;
mod state;
mod top;
mod trade;

pub(super) use face::{Closure, Snapshot};
pub(super) use graph::Graph;
pub(super) use halt::Halt;
pub(super) use improve::{Improver, Source};
pub(super) use node::{Id, Reason, flag};
pub(super) use record::Bridge;
pub(super) use state::State;
