//! Finds what a name in a type stands for, and declares a variable when it is first met.

use super::built_in;
use super::cursor::Cursor;
use super::foreign;
use super::lex::{Kind, Token};
use super::message::{fault, shorten};
use super::names::{Meaning, canonical};
use crate::{Error, Type};

impl Cursor<'_> {
    /// A name means the same variable throughout a file.
    #[inline(always)]
    pub fn variable(&mut self, token: Token) -> Result<Type, Error> {
        if token.value != 0 { Ok(Type(token.value)) } else { self.unresolved_variable(token) }
    }

    fn unresolved_variable(&mut self, token: Token) -> Result<Type, Error> {
        if let Some(Ok(known)) = self.meaning(token).map(Meaning::get) {
            return Ok(known);
        }
        let name =
            if token.short { self.spelling(token).into() } else { canonical(self.spelling(token)) };
        let variable = match name.strip_prefix('?') {
            Some(name) => self.cx.flexible(name)?,
            None => self.cx.rigid(&name)?,
        };
        if name != "_" {
            self.define(token, Meaning::of_type(variable));
        }
        Ok(variable)
    }

    /// What any other name means, once the file has been hoisted.
    #[cold]
    pub fn hoisted_meaning(&mut self, token: Token) -> Result<Meaning, Error> {
        let name = self.spelling(token);
        if let Some(meaning) = self.meaning(token) {
            return Ok(meaning);
        }
        if let Some(meaning) = built_in::meaning(self, name)? {
            self.define(token, meaning);
            return Ok(meaning);
        }
        if let Some(message) = foreign::in_a_type(self.text, token) {
            return Err(fault(message, token.span()));
        }
        let (near, name) = (self.names.suggest(name), shorten(name));
        let near = near
            .filter(|_| token.kind != Kind::Operator)
            .map(|near| format!("; did you mean `{}`?", shorten(&near)));
        let (problem, advice) = match token.kind {
            Kind::Abbreviation => ("has no `let` above", String::new()),
            Kind::Operator => (
                "is not declared",
                format!(
                    ", and no import declares it; write `data a {name} b` or `type family a {name} b`"
                ),
            ),
            _ => (
                "is not declared",
                format!(
                    ", and no import declares it; write `data {name}` or `type family {name} ..`"
                ),
            ),
        };
        Err(fault(format!("`{name}` {problem}{}", near.unwrap_or(advice)), token.span()))
    }
}
