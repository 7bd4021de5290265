//! Coercions, conflicts and the reasons for residuals, read from the closure's record.
//!
//! # Note: evidence changes nothing
//! Solving takes the same steps whether or not evidence is on, and proofs are written afterwards.
//! The machine leaves no record, so `replay` does its reductions again, one step at a time, for
//! those that a proof turns out to need. Every type in a proof has the bindings applied, which
//! makes a binding `refl`.

mod blame;
mod builder;
mod certificates;
mod expand;
mod lemmas;
mod looks;
mod prover;
mod reductions;
mod replay;
mod routes;
mod stuck;
mod views;

pub(super) use blame::blame;
pub(super) use builder::{Builder, Proof};
pub(crate) use expand::expand;
pub(super) use prover::Prover;
pub(super) use stuck::why_call_is_stuck;
