//! Families and their equations: the declarations' checks, and the index of instances.

mod compatible;
mod declare;
mod equation;
mod families;
mod index;
mod injective;
mod rivals;
mod sieve;
mod unify;
mod validate;

pub(crate) use compatible::Comparer;
pub(crate) use declare::Theory;
pub use equation::Equation;
pub(crate) use equation::EquationData;
pub(crate) use families::FamilyData;
pub(crate) use index::{Mode, Search};
pub(crate) use unify::{Shape, Unifier};
