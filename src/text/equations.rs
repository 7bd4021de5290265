//! Reads the equations of families.

use super::lex::Kind;
use super::message::{fault, shorten};
use super::place::{span, tag};
use super::types::TypeReader;
use crate::{Error, Family, Type};

/// An equation's left side, right side and tag.
pub(super) type Sides = (Type, Type, u64);

/// Reads an equation, of a closed family if it is `within` one.
fn equation(types: &mut TypeReader, within: Option<Family>) -> Result<Sides, Error> {
    if types.cursor.is_word("forall") {
        types.cursor.skip_context()?;
    }
    let (start, left) = (types.cursor.token.start(), types.read()?);
    types.cursor.expect(Kind::Equals, "`=`")?;
    types.within = within;
    let right = types.read();
    types.within = None;
    let (right, tag) = (right?, tag(start..types.cursor.previous_end));
    types.cursor.skip_kind()?;
    let is_last = types.cursor.is_at_end() || types.cursor.token.kind == Kind::CloseBrace;
    match is_last || (within.is_some() && types.cursor.token.first_on_line) {
        true => Ok((left, right, tag)),
        false => Err(types.stray("the end of the equation")),
    }
}

/// Reads what follows `type instance`.
pub(super) fn instance(types: &mut TypeReader) -> Result<Sides, Error> {
    let (left, right, tag) = equation(types, None)?;
    let arena = &types.cursor.cx.arena;
    if let Some(family) = arena.family_of(left).filter(|&family| types.heads.is_closed(family)) {
        let name = shorten(arena.family_name(family));
        return Err(fault(format!("`{name}` is closed, so it takes no instance"), span(tag)));
    }
    Ok((left, right, tag))
}

/// Reads what follows a closed family's `where`.
pub(super) fn closed(types: &mut TypeReader, family: Family) -> Result<Vec<Sides>, Error> {
    let (mut equations, is_braced) = (Vec::new(), types.cursor.eat(Kind::OpenBrace));
    loop {
        while types.cursor.eat(Kind::Semicolon) {}
        if is_braced && types.cursor.token.kind == Kind::End {
            return Err(types.cursor.unexpected("`}`"));
        }
        if types.cursor.token.kind == Kind::End || (is_braced && types.cursor.eat(Kind::CloseBrace))
        {
            return Ok(equations);
        }
        equations.push(equation(types, Some(family))?);
    }
}
