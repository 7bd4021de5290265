//! The variables of the `forall` types that are being read.

use crate::term::Arena;
use crate::util::Map;
use crate::{Error, Type};

/// A name means one rigid variable throughout a file, and a binder is known by that variable.
#[derive(Default)]
pub(super) struct Binders {
    /// Outermost first, each with the place of the binder that it hides.
    open: Vec<(Type, Option<u32>)>,
    places: Map<Type, u32>,
}

impl Binders {
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.open.is_empty()
    }

    pub fn push(&mut self, variable: Type) {
        let hidden = self.places.insert(variable, self.open.len() as u32);
        self.open.push((variable, hidden));
    }

    /// Ends the innermost `forall`, given its body.
    pub fn pop(&mut self, arena: &mut Arena, body: Type) -> Result<Type, Error> {
        match self.open.pop() {
            Some((variable, Some(hidden))) => self.places.insert(variable, hidden),
            other => other.and_then(|(variable, _)| self.places.remove(&variable)),
        };
        arena.make_room(0)?;
        Ok(arena.forall(body))
    }

    /// A variable or an abbreviation, as it stands under the open binders.
    pub fn capture(&self, arena: &mut Arena, t: Type) -> Result<Type, Error> {
        let index = |variable| Some(self.open.len() as u32 - 1 - self.places.get(&variable)?);
        Ok(arena.close(t, Type::NONE, index)?)
    }
}
