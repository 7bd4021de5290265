//! Compares a type with the head of a class instance.

use super::compatible::{Comparer, Sided};
use super::unify::Shape;
use crate::error::{Error, ErrorKind};
use crate::term::{Arena, Facts, Type};
use crate::util::Map;

/// A type of constructors and rigid variables.
#[derive(Clone, Copy)]
pub(crate) struct Pattern(Type);

pub(crate) enum Fit {
    /// The value of each of the pattern's variables, in order of handle.
    Matches(Vec<(Type, Type)>),
    Apart,
    Neither,
}

impl Pattern {
    pub fn new(arena: &Arena, t: Type) -> Result<Pattern, Error> {
        if arena.holds(arena.check_closed(t)?, Facts::FAMILY.or(Facts::FLEXIBLE).or(Facts::FORALL))
        {
            let fault = "holds a family, a flexible variable or a `forall`";
            return Err(Error::new(
                ErrorKind::Equation,
                format!("the pattern `{}` {fault}", arena.brief(t)),
            ));
        }
        Ok(Pattern(t))
    }

    pub fn head(self) -> Type {
        self.0
    }

    /// `subject` is in normal form. A stuck application in it might turn out to be anything.
    pub fn fit(self, arena: &Arena, comparer: &mut Comparer, subject: Type) -> Fit {
        if let Some(values) = self.values(arena, subject) {
            return Fit::Matches(values);
        }
        let shape = |(t, side): Sided| match Shape::of(arena, t, |half| (half, side)) {
            Shape::Opaque => Shape::Variable,
            shape => shape,
        };
        comparer.unifier.start([((self.0, 0), (subject, 1))]);
        if comparer.unifier.run(shape) { Fit::Neither } else { Fit::Apart }
    }

    fn values(self, arena: &Arena, subject: Type) -> Option<Vec<(Type, Type)>> {
        let (mut images, mut pending) = (Map::<Type, Type>::default(), vec![(self.0, subject)]);
        while let Some((part, t)) = pending.pop() {
            let known =
                if arena.holds(part, Facts::RIGID) { images.insert(part, t) } else { Some(part) };
            match (known, arena.halves(part)) {
                (Some(image), _) if image != t => return None,
                (None, Some(halves)) => pending.extend(halves.into_iter().zip(arena.halves(t)?)),
                _ => {}
            }
        }
        let mut values: Vec<_> =
            images.into_iter().filter(|&(part, _)| arena.is_variable(part)).collect();
        values.sort_unstable();
        Some(values)
    }
}
