//! Why the closure stops before it is saturated.

use super::node::Id;
use crate::budget::Limit;
use crate::solve::arith::Derivation;

/// Only a rollback makes the closure usable again. Until then its record says what led here.
pub(crate) enum Halt {
    Limit(Limit),
    /// Two shapes that cannot be equal are in one class.
    Clash(Id, Id),
    /// Each entry is a shape and one of its halves, whose class has the next entry's shape.
    Cycle(Vec<(Id, Id)>),
    /// The arithmetic has found a contradiction.
    Arithmetic(Derivation),
    /// These pairs are equal, and the last is a call on strings with a result that it cannot have.
    Impossible(Vec<(Id, Id)>),
}

impl From<Limit> for Halt {
    fn from(limit: Limit) -> Halt {
        Halt::Limit(limit)
    }
}

impl Halt {
    /// Tells a limit, which is passed on, from a contradiction, which gives none.
    pub fn catch<T>(result: Result<T, Halt>) -> Result<Option<T>, Limit> {
        match result {
            Ok(value) => Ok(Some(value)),
            Err(Halt::Limit(limit)) => Err(limit),
            Err(_) => Ok(None),
        }
    }
}
