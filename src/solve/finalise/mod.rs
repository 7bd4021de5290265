//! The third phase: reads bindings out of a trial, and residuals and normal forms out of the givens.

mod bind;
mod bindings;
mod direct;
mod goals;
mod naming;
mod residuals;

pub(super) use bind::Binder;
pub(super) use bindings::Bindings;
pub(super) use direct::{Direct, Unified};
pub(super) use goals::Goals;
pub(super) use naming::{Name, Namer, Reach, Subject};
pub(super) use residuals::{Gap, Gaps};
