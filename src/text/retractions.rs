//! Reads `retract instance F [a]` and `retract family F`, and carries them out.

use super::head;
use super::message::{fault, shorten};
use super::place::{locate, span, tag};
use super::types::TypeReader;
use crate::term::Arena;
use crate::theory::{Mode, Search, Shape};
use crate::util::{Map, Set};
use crate::{Context, Error, Family, Type, View};

#[derive(Debug)]
pub(super) enum Retraction {
    /// The instances with this left side, whatever its variables are called, and the tag of its place.
    Instances(Family, Type, u64),
    Family(Family),
}

impl Retraction {
    pub fn read(types: &mut TypeReader) -> Result<Retraction, Error> {
        types.cursor.advance();
        if types.cursor.eat_word("instance") {
            let (start, left) = (types.cursor.token.start(), types.read()?);
            let place = start..types.cursor.previous_end;
            let family = types.cursor.cx.arena.family_of(left);
            let family = family
                .ok_or_else(|| fault("this is not the left side of an instance", place.clone()))?;
            return Ok(Retraction::Instances(family, left, tag(place)));
        }
        if !types.cursor.eat_word("family") {
            return Err(types
                .cursor
                .unexpected_word("`family` or `instance`", &["family", "instance"]));
        }
        let name = head::name(&mut types.cursor)?
            .ok_or_else(|| types.cursor.unexpected("the name of a family"))?;
        let is_own = |family: &Family| {
            types.cursor.cx.arena.operation_of(*family).is_none() && !types.synonyms.has(*family)
        };
        let family = types.cursor.meaning(name).and_then(|meaning| meaning.get().err());
        let Some(family) = family.filter(is_own) else {
            let message =
                format!("no family `{}` is declared above", shorten(types.cursor.spelling(name)));
            return Err(fault(message, name.span()));
        };
        types.heads.reopen(family);
        Ok(Retraction::Family(family))
    }

    pub fn run(self, cx: &mut Context) -> Result<(), Error> {
        let (family, left, place) = match self {
            Retraction::Family(family) => return cx.retract_family(family),
            Retraction::Instances(family, left, place) => (family, left, span(place)),
        };
        let (arena, theory, mut search) = (&cx.arena, &cx.theory, Search::default());
        let arguments = arena.children(left).iter().map(|t| t.0);
        search.start(theory.family(family).by_patterns, arguments, Mode::Match, None);
        let look = |t: u32| Shape::of(arena, Type(t), |half| half.0);
        let found = std::iter::from_fn(|| search.next(&theory.index, look));
        let found: Vec<_> = found
            .filter(|&equation| is_renaming(arena, theory.equation(equation).left, left))
            .collect();
        if found.is_empty() {
            return Err(fault("no instance has this left side", place));
        }
        cx.retract(&found).map_err(|error| locate(error.with_span(place)))
    }
}

/// Whether two types differ at most in the names of their variables.
fn is_renaming(arena: &Arena, s: Type, t: Type) -> bool {
    let (mut images, mut taken, mut pending) = (Map::default(), Set::default(), vec![(s, t)]);
    while let Some((s, t)) = pending.pop() {
        let fits = match (images.insert(s, t), arena.view(s), arena.view(t)) {
            (Some(image), ..) if image == t => continue,
            (Some(_), ..) => false,
            (None, View::Rigid, View::Rigid) => taken.insert(t),
            (None, View::Apply(..), View::Apply(..)) => true,
            (None, View::Family(f, _), View::Family(g, _)) => f == g,
            _ => s == t,
        };
        if !fits {
            return false;
        }
        pending.extend(arena.children(s).iter().copied().zip(arena.children(t).iter().copied()));
    }
    true
}
