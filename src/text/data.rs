//! Reads `data` and `newtype`. Of the type and its constructors, only the names count.

use super::cursor::Cursor;
use super::head::{self, Head};
use super::lex::{Kind, Token};
use crate::Error;

/// A name that a declaration brings in.
pub(super) struct Declared {
    pub name: Token,
    /// Whether it is that of a type, and not of one of its constructors.
    pub is_type: bool,
}

/// Reads a whole declaration. `is_instance` says that its head names a data family.
pub(super) fn read(
    cursor: &mut Cursor,
    is_instance: bool,
    names: &mut Vec<Declared>,
) -> Result<(), Error> {
    cursor.advance();
    let is_keyword =
        |cursor: &Cursor, word| cursor.is_word(word) && cursor.kinds_ahead()[0] != Kind::Operator;
    let is_instance = (is_keyword(cursor, "instance") && cursor.eat(Kind::Lower)) || is_instance;
    _ = is_keyword(cursor, "family") && cursor.eat(Kind::Lower);
    loop {
        let mut own = "";
        if is_instance {
            cursor.skip_until(|cursor| {
                cursor.token.kind == Kind::Equals || cursor.is_word("where")
            })?;
        } else {
            if cursor
                .peek()
                .is_none_or(|next| !matches!(next, Kind::Comma | Kind::End | Kind::Equals))
            {
                cursor.skip_context()?;
            }
            let Head { name, parameters } = Head::read(cursor)?;
            names.push(Declared { name, is_type: true });
            own = cursor.spelling(name);
            if parameters.iter().any(|&word| cursor.spelling(word) == "deriving") {
                cursor
                    .skip_until(|cursor| matches!(cursor.token.kind, Kind::Comma | Kind::Equals))?;
            }
            cursor.skip_kind()?;
        }
        let text = cursor.text;
        // In `data T = T`, one name serves for both.
        let mut add = |name: Token| {
            names.extend((text[name.span()] != *own).then_some(Declared { name, is_type: false }))
        };
        if cursor.eat_word("where") {
            return Cursor::block(cursor, |cursor| signature(cursor, &mut add));
        }
        let mut more = cursor.eat(Kind::Equals);
        while more {
            add(alternative(cursor)?);
            more = is_bar(cursor) && cursor.eat(cursor.token.kind);
        }
        if !cursor.eat(Kind::Comma) {
            return Ok(());
        }
    }
}

/// Reads the names in `A, B :: T`.
fn signature(cursor: &mut Cursor, add: &mut impl FnMut(Token)) -> Result<(), Error> {
    while !cursor.is_word("deriving") {
        add(head::name(cursor)?.ok_or_else(|| cursor.unexpected("the name of a constructor"))?);
        if !cursor.eat(Kind::Comma) {
            return cursor.expect(Kind::DoubleColon, "`::`").map(drop);
        }
    }
    Ok(())
}

/// Reads `A x y` or `x :> y`, with any `deriving`, and gives the constructor's name.
fn alternative(cursor: &mut Cursor) -> Result<Token, Error> {
    cursor.skip_context()?;
    let first = head::name(cursor)?.ok_or_else(|| cursor.unexpected(head::NAME));
    let is_last = |cursor: &Cursor| {
        is_bar(cursor)
            || matches!(
                cursor.token.kind,
                Kind::Comma | Kind::Equals | Kind::Colon | Kind::Turnstile
            )
    };
    let is_infix = |cursor: &Cursor| match cursor.token.kind {
        Kind::Operator => cursor.spelling(cursor.token).starts_with(':'),
        kind => kind == Kind::Backtick,
    };
    cursor
        .skip_until(|cursor| is_last(cursor) || is_infix(cursor) || cursor.is_word("deriving"))?;
    let infix =
        if cursor.is_at_end() || !is_infix(cursor) { None } else { head::operator(cursor)? };
    cursor.skip_until(is_last)?;
    if matches!(cursor.token.kind, Kind::Equals | Kind::Colon | Kind::Turnstile) {
        return Err(cursor.unexpected("a field, `|` or the end of the statement"));
    }
    infix.map_or(first, Ok)
}

/// A strictness mark may touch the bar.
fn is_bar(cursor: &Cursor) -> bool {
    cursor.spelling(cursor.token).trim_start_matches('!') == "|"
}
