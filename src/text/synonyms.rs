//! Type synonyms: the order in which to read them, and their expansion.

use std::cell::Cell;

use super::cursor::Cursor;
use super::heads::Unread;
use super::lex::Kind;
use super::message::{fault, shorten};
use crate::term::{Arena, Facts};
use crate::util::{Map, post_order};
use crate::{Context, Error, ErrorKind, Family, Type};

struct Synonym {
    parameters: Vec<Type>,
    body: Type,
    /// How many parts of the body hold a parameter, and so are built again at each use.
    cost: usize,
}

pub(super) struct Synonyms {
    /// By the family that stands for each.
    defined: Map<Family, Synonym>,
    /// How many more parts expansion may build. A few lines can ask for exponentially many.
    allowance: Cell<usize>,
}

impl Synonyms {
    /// For a file of so many bytes.
    pub fn new(bytes: usize) -> Synonyms {
        let allowance = Cell::new(bytes.saturating_mul(16).saturating_add(1 << 20));
        Synonyms { defined: Map::default(), allowance }
    }

    pub fn define(&mut self, arena: &Arena, family: Family, parameters: Vec<Type>, body: Type) {
        let cost = arena.parts([body], |t| arena.holds(t, Facts::RIGID)).len();
        self.defined.insert(family, Synonym { parameters, body, cost });
    }

    /// A family or a synonym, applied to as many arguments as it takes.
    #[inline]
    pub fn call(
        &self,
        cx: &mut Context,
        family: Family,
        arguments: &[Type],
    ) -> Result<Type, Error> {
        match if self.defined.is_empty() { None } else { self.defined.get(&family) } {
            Some(Synonym { parameters, body, cost }) if parameters.len() == arguments.len() => {
                self.allowance.set(self.allowance.get().checked_sub(*cost).ok_or_else(|| {
                    let name = shorten(cx.arena.family_name(family));
                    let message =
                        format!("the synonyms expand to too much; make `{name}` a closed family");
                    Error::new(ErrorKind::Limit, message)
                })?);
                let values: Map<Type, Type> =
                    parameters.iter().copied().zip(arguments.iter().copied()).collect();
                Ok(cx.arena.fill(*body, &values)?)
            }
            _ => cx.call(family, arguments),
        }
    }

    pub fn has(&self, family: Family) -> bool {
        self.defined.contains_key(&family)
    }
}

/// The synonyms, each after those that its body mentions.
pub(super) fn in_order<'u>(
    cursor: &mut Cursor,
    unread: &'u [Unread],
) -> Result<Vec<&'u Unread>, Error> {
    let places: Map<Family, usize> = unread.iter().map(|synonym| synonym.family).zip(0..).collect();
    let mentions = |cursor: &mut Cursor| {
        let mut found = Vec::new();
        while cursor.skip_kind().is_ok() && !cursor.is_at_end() {
            let name = cursor.advance();
            let meaning =
                matches!(name.kind, Kind::Upper | Kind::Operator).then(|| cursor.meaning(name));
            found.extend(
                meaning.flatten().and_then(|meaning| places.get(&meaning.get().err()?)).copied(),
            );
        }
        found
    };
    // For each synonym that has been reached, whether it is done.
    let (mut states, mut order, mut stack) = (vec![None; unread.len()], Vec::new(), Vec::new());
    for root in 0..unread.len() {
        post_order(&mut stack, root, |place, needs| {
            let synonym = &unread[place];
            if states[place].is_none() {
                states[place] = Some(false);
                let (height, used) = (needs.len(), Cursor::visit(cursor, synonym.equals, mentions));
                if used.iter().any(|&other| states[other] == Some(false)) {
                    let (name, advice) =
                        (synonym.head.name, "write a recursive type as `data` or as a family");
                    let message = format!(
                        "the synonym `{}` is defined through itself; {advice}",
                        shorten(cursor.spelling(name))
                    );
                    return Err(fault(message, name.span()));
                }
                needs.extend(used.into_iter().filter(|&other| states[other].is_none()));
                if needs.len() > height {
                    return Ok(());
                }
            }
            order.extend((states[place].replace(true) == Some(false)).then_some(synonym));
            Ok(())
        })?;
    }
    Ok(order)
}
