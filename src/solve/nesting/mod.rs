//! Scopes, implications and touchability: what carries a query through the three phases.
//!
//! From the bottom: a `workspace` does the things that can be done under one set of givens.
//! `binders` and `regions` say which variables may be bound where, and `walls` decides that for
//! each implication. `region` finds one region's bindings, and `report` one implication's
//! residuals and proofs. `fixpoint` is the loop over all of them, and `sift` a pass that looks
//! only for errors.

mod audit;
mod binders;
mod fixpoint;
mod narrow;
mod normal;
mod reask;
mod region;
mod regions;
mod report;
mod scopes;
mod sift;
mod suspects;
mod walk;
mod walls;
mod workspace;

pub(super) use binders::Binders;
pub(super) use fixpoint::solve;
pub(super) use normal::normalise;
pub(crate) use reask::residual_query;
pub(super) use report::reduce;
pub(crate) use scopes::Scopes;
pub(super) use scopes::ScopesMark;
pub(super) use sift::sift;
pub(super) use workspace::{Rooms, Workspace};
