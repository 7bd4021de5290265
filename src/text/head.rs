//! Reads the head of a declaration: `Map k v`, `Vec (n :: Nat) a`, `xs ++ ys` or `(f :+: g) a`.

use super::cursor::Cursor;
use super::foreign;
use super::lex::{Kind, Token};
use crate::Error;

pub(super) struct Head {
    pub name: Token,
    pub parameters: Vec<Token>,
}

pub(super) const NAME: &str = "a name that starts with a capital";

impl Head {
    pub fn read(cursor: &mut Cursor) -> Result<Head, Error> {
        let mut head = match name(cursor)? {
            Some(name) => Head { name, parameters: Vec::new() },
            None => {
                let is_enclosed = cursor.token.kind == Kind::OpenParen && !is_parameter(cursor);
                let (start, _) =
                    (cursor.unexpected(NAME), is_enclosed && cursor.eat(Kind::OpenParen));
                let left = parameter(cursor)?.ok_or_else(|| start.clone())?;
                let is_reserved = matches!(
                    cursor.token.kind,
                    Kind::AtMost | Kind::Tilde | Kind::Colon | Kind::Dot | Kind::Turnstile
                ) || foreign::in_a_type(cursor.text, cursor.token).is_some();
                let name = operator(cursor)?.ok_or_else(|| {
                    if is_reserved { cursor.unexpected("an operator of your own") } else { start }
                })?;
                let right = parameter(cursor)?.ok_or_else(|| cursor.unexpected("a parameter"))?;
                if is_enclosed {
                    cursor.expect(Kind::CloseParen, "`)`")?;
                }
                Head { name, parameters: vec![left, right] }
            }
        };
        while let Some(next) = parameter(cursor)? {
            head.parameters.push(next);
        }
        Ok(head)
    }
}

/// Reads `Map` or `(++)`, if one comes next.
pub(super) fn name(cursor: &mut Cursor) -> Result<Option<Token>, Error> {
    match cursor.token.kind {
        Kind::Upper => Ok(Some(cursor.advance())),
        Kind::OpenParen if cursor.kinds_ahead() == [Kind::Operator, Kind::CloseParen] => {
            Ok(Some([(); 3].map(|()| cursor.advance())[1]))
        }
        _ => Ok(None),
    }
}

/// Reads `++` or a name in backticks, if one comes next.
pub(super) fn operator(cursor: &mut Cursor) -> Result<Option<Token>, Error> {
    if !cursor.eat(Kind::Backtick) {
        return Ok((cursor.token.kind == Kind::Operator).then(|| cursor.advance()));
    }
    let is_name = matches!(cursor.token.kind, Kind::Upper | Kind::Lower);
    let name = if is_name { cursor.advance() } else { return Err(cursor.unexpected("a name")) };
    cursor.expect(Kind::Backtick, "a backtick").map(|_| Some(name))
}

fn is_parameter(cursor: &Cursor) -> bool {
    match cursor.token.kind {
        _ if cursor.is_at_end() => false,
        Kind::OpenParen => cursor.kinds_ahead() == [Kind::Lower, Kind::DoubleColon],
        kind => kind == Kind::Lower && !cursor.is_word("where"),
    }
}

/// Reads `a` or `(a :: Kind)`, if one comes next.
pub(super) fn parameter(cursor: &mut Cursor) -> Result<Option<Token>, Error> {
    if !is_parameter(cursor) {
        return Ok(None);
    }
    let (has_kind, name) = (cursor.eat(Kind::OpenParen), cursor.advance());
    if has_kind {
        cursor.skip_kind()?;
        cursor.expect(Kind::CloseParen, "`)`")?;
    }
    Ok(Some(name))
}
