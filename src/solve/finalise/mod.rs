//! The third phase: reads bindings out of a trial, and residuals and normal forms out of the givens.

mod bind;
mod naming;
mod residuals;
mod stuck;

pub(super) use naming::Namer;
pub(super) use residuals::Open;
