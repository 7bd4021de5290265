//! Reads `data`, `type family` and `type instance`.

use super::lex::{Kind, Token};
use super::names::{Meaning, canonical};
use super::parser::{Parser, fault, shorten};
use super::{Statement, locate, tag};
use crate::{Error, Family, Type};

impl Parser<'_> {
    /// Declares the constructors and families in the rest of the file. A name may be used above
    /// its declaration, but most files never do that and are read in one pass.
    pub fn hoist(&mut self) -> Result<(), Error> {
        let scout = self.tokens.scout();
        let resume = (std::mem::replace(&mut self.tokens, scout), self.token, self.previous_end);
        while self.token.kind != Kind::EndOfFile {
            if self.advance().kind == Kind::End {
                if self.spelling(self.token) == "data" {
                    self.data()?;
                } else if self.eat_word("type") && self.eat_word("family") {
                    self.family_head()?;
                }
            }
        }
        (self.tokens, self.token, self.previous_end) = resume;
        self.hoisted = true;
        Ok(())
    }

    /// Reads the name in a declaration. None if it was declared when the file was hoisted.
    fn new_name(&mut self) -> Result<Option<Token>, Error> {
        let name = self.expect(Kind::Upper, "a name that starts with a capital")?;
        if !self.hoisted && self.meaning(name).is_some() {
            return Err(fault(
                format!("`{}` is declared twice", shorten(self.spelling(name))),
                name.span(),
            ));
        }
        Ok((!self.hoisted).then_some(name))
    }

    fn constructor(&mut self) -> Result<(), Error> {
        if let Some(name) = self.new_name()? {
            let constructor = self.cx.constructor(&canonical(self.spelling(name)))?;
            self.define(name, Meaning::of_type(constructor));
        }
        Ok(())
    }

    pub fn data(&mut self) -> Result<(), Error> {
        self.advance();
        loop {
            let name = self.spelling(self.token);
            self.constructor()?;
            while self.spelling(self.token) != "where" && self.eat(Kind::Lower) {}
            let mut more = self.eat(Kind::Equals);
            while more {
                // In `data T = T`, one name serves for both.
                if self.spelling(self.token) != name {
                    self.constructor()?;
                }
                self.skip_fields()?;
                more = self.eat(Kind::Bar);
            }
            if !self.eat(Kind::Comma) {
                return Ok(());
            }
        }
    }

    /// A constructor's fields, and any `deriving`, are only for the reader.
    fn skip_fields(&mut self) -> Result<(), Error> {
        let mut depth = 0usize;
        loop {
            match self.token.kind {
                Kind::Bar | Kind::Comma | Kind::End if depth == 0 => return Ok(()),
                Kind::OpenParen | Kind::OpenBracket | Kind::OpenBrace => depth += 1,
                Kind::CloseParen | Kind::CloseBracket | Kind::CloseBrace if depth > 0 => depth -= 1,
                Kind::End => return Err(self.unexpected("a closing bracket")),
                Kind::Upper | Kind::Lower | Kind::Number | Kind::String => {}
                Kind::Comma | Kind::Arrow | Kind::Colon if depth > 0 => {}
                _ if self.spelling(self.token) == "!" => {}
                _ => return Err(self.unexpected("a field, `|` or the end of the statement")),
            }
            self.advance();
        }
    }

    pub fn type_statement(&mut self) -> Result<(), Error> {
        self.advance();
        if self.eat_word("instance") {
            return self.instance();
        }
        if !self.eat_word("family") {
            return Err(self.unexpected_word("`family` or `instance`", &["family", "instance"]));
        }
        let family = self.family_head()?;
        if self.closed.contains(&family) {
            let mut equations = Vec::new();
            self.stacks.in_closed_family = true;
            while self.token.kind != Kind::End {
                equations.push(self.equation()?);
            }
            self.stacks.in_closed_family = false;
            self.cx.close(family, &equations).map_err(locate)?;
        }
        Ok(())
    }

    /// Reads `F a b`, any `= r | r -> a`, and any `where`.
    fn family_head(&mut self) -> Result<Family, Error> {
        let (name, is_new) = (self.token, self.new_name()?.is_some());
        let mut parameters = Vec::new();
        while self.token.kind == Kind::Lower && self.spelling(self.token) != "where" {
            parameters.push(self.spelling(self.token));
            self.advance();
        }
        let injective =
            if self.eat(Kind::Equals) { self.injectivity(&parameters)? } else { Vec::new() };
        let closed = self.eat_word("where");
        if !closed && self.token.kind != Kind::End {
            return Err(self
                .unexpected("a parameter, `= r | r -> ..`, `where` or the end of the statement"));
        }
        if let Some(Err(family)) = self.meaning(name).filter(|_| !is_new).map(Meaning::get) {
            return Ok(family);
        }
        let family = self.cx.family(&canonical(self.spelling(name)), parameters.len());
        let family = family.map_err(|error| error.with_span(name.span()))?;
        self.define(name, Meaning::of_family(family));
        self.closed.extend(closed.then_some(family));
        if !injective.is_empty() {
            self.cx.set_injective(family, &injective)?;
        }
        Ok(family)
    }

    fn injectivity(&mut self, parameters: &[&str]) -> Result<Vec<usize>, Error> {
        let result = self.expect(Kind::Lower, "a name for the result")?;
        self.expect(Kind::Bar, "`|`")?;
        if !self.eat_word(self.spelling(result)) {
            return Err(self
                .unexpected(&format!("the result's name, `{}`", shorten(self.spelling(result)))));
        }
        self.expect(Kind::Arrow, "`->`")?;
        let places: crate::util::Map<&str, usize> = parameters.iter().copied().zip(0..).collect();
        let mut positions = Vec::new();
        while positions.is_empty()
            || (self.token.kind == Kind::Lower && self.spelling(self.token) != "where")
        {
            let place = places.get(self.spelling(self.token));
            positions.push(*place.ok_or_else(|| {
                self.unexpected_word("one of the family's parameters", parameters)
            })?);
            self.advance();
        }
        Ok(positions)
    }

    fn equation(&mut self) -> Result<(Type, Type, u64), Error> {
        let (start, left) = (self.token.start(), self.read_type()?);
        self.expect(Kind::Equals, "`=`")?;
        Ok((left, self.read_type()?, tag(start..self.previous_end)))
    }

    /// Whether the token at hand begins a closed family's next equation, and does not go on with
    /// the last: it starts a line on which, or straight after which, an `=` comes.
    pub fn starts_equation(&self) -> bool {
        let mut ahead = self.tokens.scout();
        let stop = ahead
            .find(|token| token.first_on_line || matches!(token.kind, Kind::Equals | Kind::End));
        stop.is_some_and(|token| token.kind == Kind::Equals)
    }

    fn instance(&mut self) -> Result<(), Error> {
        let (left, right, tag) = self.equation()?;
        if let Some(family) =
            self.cx.arena.family_of(left).filter(|family| self.closed.contains(family))
        {
            let name = shorten(self.cx.arena.family_name(family));
            return Err(fault(
                format!("`{name}` is closed, so it takes no instance"),
                super::span(tag),
            ));
        }
        if self.statements.is_empty() {
            self.cx.instance(left, right, tag).map_err(locate)?;
        } else {
            self.statements.push(Statement::Instance(left, right, tag));
        }
        Ok(())
    }
}
