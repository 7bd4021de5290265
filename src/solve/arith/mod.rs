//! Arithmetic over the natural numbers. It knows nothing of the closure, which tells it of types and
//! of equalities between them, and hears back of equalities and contradictions.
//!
//! Each type that stands for a number is an *unknown*, and so is each product of those. A *fact*
//! says that a linear form over the unknowns is 0, or at least 0, and every fact has a *derivation*,
//! which is a certificate but for the notation. From the bottom:
//!
//! - `solved` keeps the equalities, `simplex` the inequalities, and `store` moves facts between them.
//! - `lemmas` states what the built-in families mean. `powers` and `products` add the little that is
//!   known of what is not linear.
//! - `search` splits cases and rounds, to find whole numbers or a contradiction. `entail` puts
//!   questions to it, and `values` reads bindings out of the equalities.
//! - `arithmetic` is the door.

mod arithmetic;
mod derivations;
mod entail;
mod form;
mod groups;
mod int;
mod lemmas;
mod powers;
mod products;
mod search;
mod simplex;
mod solved;
mod state;
mod store;
mod trail;
mod unknowns;
mod values;

pub(super) use arithmetic::{Arithmetic, Mark};
pub(super) use derivations::{Derivations, Operand, Rule};
pub(super) use form::Derivation;
pub(super) use trail::Stop;
