//! The first phase: from any equality to normal ones. It uses no equation.
//!
//! Solving and the public `normalise` share its steps. `split` decomposes and drops trivial
//! equalities, and the closure finds clashes and does the occurs check. They differ in how a
//! flattening variable is written: while solving it is the family application's node in the
//! closure, which has no direction; for the host `flatten` makes it a fresh variable, in an
//! equality turned the right way round.

mod flatten;
mod split;

pub(super) use flatten::{Flattener, is_backwards};
pub(super) use split::{PARTS_WHEN_SOLVING, Split};
