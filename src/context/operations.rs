//! The built-in families.

use super::Context;
use crate::error::{Error, ErrorKind};
use crate::term::{Constructor, Family, Operation, Outcome, Type, View};

impl Context {
    /// A built-in family, to be applied with [`Context::call`]. A comparison gives the
    /// constructors that are its outcomes now.
    pub fn operation(&mut self, operation: Operation) -> Result<Family, Error> {
        self.arena.make_room(256)?;
        Ok(self.arena.operation(operation))
    }

    /// Which built-in family this is, if it is one.
    pub fn family_operation(&self, family: Family) -> Result<Option<Operation>, Error> {
        Ok(self.arena.operation_of(self.arena.check_family(family)?))
    }

    /// The constructor that comparisons give for an outcome. Unless the host has chosen one, it is
    /// a constructor of the context's own.
    pub fn outcome(&mut self, outcome: Outcome) -> Result<Type, Error> {
        self.arena.make_room(8)?;
        Ok(self.arena.outcome(outcome))
    }

    /// Chooses the constructors for `True`, `False`, `LT`, `EQ` and `GT`, in that order. They are
    /// five different declared constructors. Choose them first: a comparison that was asked for
    /// earlier keeps the outcomes that it had, and is another family than a later one.
    pub fn set_outcomes(&mut self, constructors: [Type; 5]) -> Result<(), Error> {
        self.require_own()?;
        for (place, &t) in constructors.iter().enumerate() {
            let view = self.arena.view(self.arena.check(t)?);
            if view != View::Constructor(Constructor::Declared)
                || constructors[..place].contains(&t)
            {
                let message = "the outcomes are five different declared constructors";
                return Err(Error::new(ErrorKind::Handle, message));
            }
        }
        Outcome::ALL.into_iter().zip(constructors).for_each(|(o, t)| self.arena.set_outcome(o, t));
        Ok(())
    }
}
