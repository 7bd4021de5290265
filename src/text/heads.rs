//! Reads what declares a name: `data`, and the head of a `type family`. Neither holds a type.
//!
//! # Note: hoisting
//! A name may be used above its declaration, but most files never do that and are read in one
//! pass. The first unknown name makes the reader run ahead and declare all the heads in the rest
//! of the file. When it reaches them again in their turn, it declares nothing.

use super::cursor::Cursor;
use super::lex::{Kind, Token};
use super::message::{fault, shorten};
use super::names::{Meaning, canonical};
use crate::util::{Map, Set};
use crate::{Error, Family};

#[derive(Default)]
pub(super) struct Heads {
    /// Whether all the file's constructors and families have been declared ahead of reading.
    hoisted: bool,
    /// The families declared so far.
    families: Vec<Family>,
    /// The families whose heads end in `where`.
    closed: Set<Family>,
}

impl Heads {
    pub fn families(&self) -> &[Family] {
        &self.families
    }

    pub fn is_closed(&self, family: Family) -> bool {
        self.closed.contains(&family)
    }

    pub fn reopen(&mut self, family: Family) {
        self.closed.remove(&family);
    }

    /// Declares the constructors and families in the rest of the file, unless that has been done.
    pub fn hoist(&mut self, cursor: &mut Cursor) -> Result<(), Error> {
        if !self.hoisted {
            cursor.excursion(|cursor| self.remaining(cursor))?;
            self.hoisted = true;
        }
        Ok(())
    }

    fn remaining(&mut self, cursor: &mut Cursor) -> Result<(), Error> {
        while cursor.token.kind != Kind::EndOfFile {
            if cursor.advance().kind == Kind::End {
                if cursor.spelling(cursor.token) == "data" {
                    self.data(cursor)?;
                } else if cursor.eat_word("type") && cursor.eat_word("family") {
                    self.family(cursor)?;
                }
            }
        }
        Ok(())
    }

    /// Reads the name in a declaration. None if it was declared when the file was hoisted.
    fn new_name(&self, cursor: &mut Cursor) -> Result<Option<Token>, Error> {
        let name = cursor.expect(Kind::Upper, "a name that starts with a capital")?;
        if !self.hoisted && cursor.meaning(name).is_some() {
            return Err(fault(
                format!("`{}` is declared twice", shorten(cursor.spelling(name))),
                name.span(),
            ));
        }
        Ok((!self.hoisted).then_some(name))
    }

    fn constructor(&self, cursor: &mut Cursor) -> Result<(), Error> {
        if let Some(name) = self.new_name(cursor)? {
            let constructor = cursor.cx.constructor(&canonical(cursor.spelling(name)))?;
            cursor.define(name, Meaning::of_type(constructor));
        }
        Ok(())
    }

    /// Reads a whole `data` statement.
    pub fn data(&self, cursor: &mut Cursor) -> Result<(), Error> {
        cursor.advance();
        loop {
            let name = cursor.spelling(cursor.token);
            self.constructor(cursor)?;
            while cursor.spelling(cursor.token) != "where" && cursor.eat(Kind::Lower) {}
            let mut more = cursor.eat(Kind::Equals);
            while more {
                // In `data T = T`, one name serves for both.
                if cursor.spelling(cursor.token) != name {
                    self.constructor(cursor)?;
                }
                skip_fields(cursor)?;
                more = cursor.eat(Kind::Bar);
            }
            if !cursor.eat(Kind::Comma) {
                return Ok(());
            }
        }
    }

    /// Reads `F a b`, any `= r | r -> a`, and any `where`.
    pub fn family(&mut self, cursor: &mut Cursor) -> Result<Family, Error> {
        let (name, is_new) = (cursor.token, self.new_name(cursor)?.is_some());
        let mut parameters = Vec::new();
        while cursor.token.kind == Kind::Lower && cursor.spelling(cursor.token) != "where" {
            parameters.push(cursor.spelling(cursor.token));
            cursor.advance();
        }
        let injective =
            if cursor.eat(Kind::Equals) { injectivity(cursor, &parameters)? } else { Vec::new() };
        let closed = cursor.eat_word("where");
        if !closed && cursor.token.kind != Kind::End {
            return Err(cursor
                .unexpected("a parameter, `= r | r -> ..`, `where` or the end of the statement"));
        }
        if let Some(Err(family)) = cursor.meaning(name).filter(|_| !is_new).map(Meaning::get) {
            return Ok(family);
        }
        let family = cursor.cx.family(&canonical(cursor.spelling(name)), parameters.len());
        let family = family.map_err(|error| error.with_span(name.span()))?;
        cursor.define(name, Meaning::of_family(family));
        self.families.push(family);
        self.closed.extend(closed.then_some(family));
        if !injective.is_empty() {
            cursor.cx.set_injective(family, &injective)?;
        }
        Ok(family)
    }
}

/// A constructor's fields, and any `deriving`, are only for the reader.
fn skip_fields(cursor: &mut Cursor) -> Result<(), Error> {
    let mut depth = 0usize;
    loop {
        match cursor.token.kind {
            Kind::Bar | Kind::Comma | Kind::End if depth == 0 => return Ok(()),
            Kind::OpenParen | Kind::OpenBracket | Kind::OpenBrace => depth += 1,
            Kind::CloseParen | Kind::CloseBracket | Kind::CloseBrace if depth > 0 => depth -= 1,
            Kind::End => return Err(cursor.unexpected("a closing bracket")),
            Kind::Upper | Kind::Lower | Kind::Number | Kind::String => {}
            Kind::Comma | Kind::Arrow | Kind::Colon if depth > 0 => {}
            _ if cursor.spelling(cursor.token) == "!" => {}
            _ => return Err(cursor.unexpected("a field, `|` or the end of the statement")),
        }
        cursor.advance();
    }
}

/// Reads `r | r -> a b`, and gives the positions of those parameters.
fn injectivity(cursor: &mut Cursor, parameters: &[&str]) -> Result<Vec<usize>, Error> {
    let result = cursor.expect(Kind::Lower, "a name for the result")?;
    cursor.expect(Kind::Bar, "`|`")?;
    if !cursor.eat_word(cursor.spelling(result)) {
        return Err(cursor
            .unexpected(&format!("the result's name, `{}`", shorten(cursor.spelling(result)))));
    }
    cursor.expect(Kind::Arrow, "`->`")?;
    let places: Map<&str, usize> = parameters.iter().copied().zip(0..).collect();
    let mut positions = Vec::new();
    while positions.is_empty()
        || (cursor.token.kind == Kind::Lower && cursor.spelling(cursor.token) != "where")
    {
        let place = places.get(cursor.spelling(cursor.token));
        positions.push(
            *place.ok_or_else(|| {
                cursor.unexpected_word("one of the family's parameters", parameters)
            })?,
        );
        cursor.advance();
    }
    Ok(positions)
}
