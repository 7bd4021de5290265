//! Families and their equations: the declarations' checks, and the index of instances.

mod compatible;
mod declare;
mod equation;
pub(crate) mod evaluate;
mod families;
mod function;
mod index;
mod injective;
mod laws;
mod pattern;
mod rivals;
mod sieve;
mod unify;
mod validate;

pub(crate) use compatible::Comparer;
pub(crate) use declare::Theory;
pub use equation::Equation;
pub(crate) use equation::EquationData;
pub(crate) use families::FamilyData;
pub(crate) use function::Function;
pub(crate) use index::{Mode, Search};
pub use laws::Law;
pub(crate) use laws::{Atom, Formula, Instance, Name};
pub(crate) use pattern::{Fit, Pattern};
pub(crate) use unify::{Shape, Unifier};
