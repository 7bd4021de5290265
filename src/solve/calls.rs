//! What the hosts' functions have answered, so that a dump can have it as instances.

use crate::budget::Limit;
use crate::error::Error;
use crate::term::{Arena, Facts, Type};
use crate::util::{Map, Set};

#[derive(Clone, Default)]
pub(crate) struct Calls {
    /// Each application that has had an answer, as it was asked, and then as an equation's two sides.
    answered: Vec<(Type, [Type; 2])>,
    seen: Set<Type>,
    /// Why the query in hand has stopped, if a function failed.
    pub(super) failure: Option<Error>,
}

impl Calls {
    pub fn equations(&self) -> impl Iterator<Item = [Type; 2]> {
        self.answered.iter().map(|call| call.1)
    }

    pub(super) fn note(
        &mut self,
        arena: &mut Arena,
        application: Type,
        result: Type,
    ) -> Result<(), Limit> {
        if !self.seen.contains(&application) {
            let sides = generalise(arena, application, result)?;
            // No equation can say what a function has said with a `forall` of its own.
            self.answered
                .extend((!arena.holds(sides[1], Facts::FORALL)).then_some((application, sides)));
            self.seen.insert(application);
        }
        Ok(())
    }

    /// Forgets whatever mentions `first` or a later type.
    pub(super) fn release(&mut self, first: Type) {
        self.answered.retain(|&(call, [left, right])| {
            call.max(left).max(right) < first || !self.seen.remove(&call)
        });
    }
}

/// An answer holds whatever the flexible variables and stuck applications in the arguments are. A
/// pattern can hold neither, so each becomes a variable.
fn generalise(arena: &mut Arena, application: Type, result: Type) -> Result<[Type; 2], Limit> {
    let is_open = |arena: &Arena, t: Type| {
        arena.holds(t, Facts::FAMILY.or(Facts::FLEXIBLE).or(Facts::FORALL).or(Facts::LOOSE))
    };
    let (mut images, arguments) =
        (Map::<Type, Type>::default(), arena.children(application).to_vec());
    let (mut pending, mut seen) = (arguments.clone(), Set::default());
    while let Some(t) = pending.pop() {
        if is_open(arena, t) && seen.insert(t) {
            match arena.halves(t) {
                Some(halves) => pending.extend(halves),
                None => _ = images.insert(t, arena.rigid("x")),
            }
            arena.tick()?;
        }
    }
    if images.is_empty() {
        return Ok([application, result]);
    }
    for part in
        arena.parts([application, result], |t| is_open(arena, t) && !images.contains_key(&t))
    {
        let children: Vec<Type> =
            arena.children(part).iter().map(|t| *images.get(t).unwrap_or(t)).collect();
        images.insert(part, arena.rebuild(part, &children));
        arena.tick()?;
    }
    Ok([application, result].map(|t| *images.get(&t).unwrap_or(&t)))
}
