//! Reads the equations of families.

use super::lex::Kind;
use super::message::{fault, shorten};
use super::place::{span, tag};
use super::types::TypeReader;
use crate::{Error, Type};

/// An equation's left side, right side and tag.
pub(super) type Sides = (Type, Type, u64);

fn equation(types: &mut TypeReader) -> Result<Sides, Error> {
    let (start, left) = (types.cursor.token.start(), types.read()?);
    types.cursor.expect(Kind::Equals, "`=`")?;
    Ok((left, types.read()?, tag(start..types.cursor.previous_end)))
}

/// Reads what follows `type instance`.
pub(super) fn instance(types: &mut TypeReader) -> Result<Sides, Error> {
    let (left, right, tag) = equation(types)?;
    let arena = &types.cursor.cx.arena;
    if let Some(family) = arena.family_of(left).filter(|&family| types.heads.is_closed(family)) {
        let name = shorten(arena.family_name(family));
        return Err(fault(format!("`{name}` is closed, so it takes no instance"), span(tag)));
    }
    Ok((left, right, tag))
}

/// Reads what follows a closed family's `where`.
pub(super) fn closed(types: &mut TypeReader) -> Result<Vec<Sides>, Error> {
    let mut equations = Vec::new();
    types.in_closed_family = true;
    while types.cursor.token.kind != Kind::End {
        equations.push(equation(types)?);
    }
    types.in_closed_family = false;
    Ok(equations)
}
