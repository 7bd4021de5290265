//! Reads what declares a name or a fixity. None of it holds a type that counts.
//!
//! # Note: hoisting
//! A name may be used above its declaration, but most files never do that and are read in one
//! pass. The first unknown name, operator or synonym makes the reader run ahead and declare all the
//! heads in the rest of the file. When it reaches them again in their turn, it declares nothing.

use super::cursor::Cursor;
use super::data::{self, Declared};
use super::foreign;
use super::head::{self, Head};
use super::lex::{Kind, Token, is_name_char};
use super::message::{fault, shorten};
use super::names::{Meaning, canonical};
use crate::term::{Fixity, Lean};
use crate::util::{Map, Set};
use crate::{Error, Family};

/// A synonym that has been declared. It is known by a family of its name and arity, which is never applied.
pub(super) struct Unread {
    pub family: Family,
    pub head: Head,
    /// Its `=`.
    pub equals: Token,
}

#[derive(Default)]
pub(super) struct Heads {
    /// Whether all the file's constructors and families have been declared ahead of reading.
    hoisted: bool,
    /// The families declared so far.
    families: Vec<Family>,
    /// The families whose heads end in `where`.
    closed: Set<Family>,
    /// The meanings of the names that have been declared as a type's constructors.
    of_values: Set<u32>,
    fixities: Vec<(Token, Fixity)>,
    synonyms: Vec<Unread>,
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

    #[inline]
    pub fn is_hoisted(&self) -> bool {
        self.hoisted
    }

    /// Declares all that the rest of the file does, and gives the file's synonyms.
    pub fn hoist(&mut self, cursor: &mut Cursor) -> Result<Vec<Unread>, Error> {
        cursor.excursion(|cursor| {
            cursor.fence = None;
            while cursor.token.kind != Kind::EndOfFile {
                if cursor.advance().kind == Kind::End {
                    self.statement(cursor)?;
                }
            }
            Ok::<(), Error>(())
        })?;
        self.hoisted = true;
        // A fixity for any other name is that of a value.
        for (name, fixity) in self.fixities.drain(..).filter(|entry| entry.0.kind != Kind::Lower) {
            cursor
                .meaning(name)
                .into_iter()
                .for_each(|meaning| cursor.cx.arena.set_fixity(meaning.get(), fixity));
        }
        Ok(std::mem::take(&mut self.synonyms))
    }

    /// Reads as much of any statement as declares something.
    pub fn statement(&mut self, cursor: &mut Cursor) -> Result<(), Error> {
        match cursor.spelling(cursor.token) {
            "data" | "newtype" => self.data(cursor, false),
            "class" => self.class(cursor),
            "instance" => self.instance(cursor),
            "infix" => self.fixity(cursor, Lean::Neither),
            "infixl" => self.fixity(cursor, Lean::Left),
            "infixr" => self.fixity(cursor, Lean::Right),
            "type" => {
                cursor.advance();
                match cursor.spelling(cursor.token) {
                    "family" => {
                        cursor.advance();
                        self.family(cursor).map(drop)
                    }
                    "data" => self.data(cursor, false),
                    "instance" | "role" => Ok(()),
                    _ => self.synonym(cursor),
                }
            }
            _ => Ok(()),
        }
    }

    /// Whether a name is yet to be declared. It is not if the file has been hoisted.
    fn is_new(&self, cursor: &Cursor, name: Token, is_type: bool) -> Result<bool, Error> {
        let Some(old) = cursor.meaning(name).filter(|_| !self.hoisted) else {
            return Ok(!self.hoisted);
        };
        let problem = match is_type == self.of_values.contains(&old.0) {
            true => {
                "names both a type and a data constructor; here they share their names, so rename one"
            }
            false => "is declared twice",
        };
        Err(fault(format!("`{}` {problem}", shorten(cursor.spelling(name))), name.span()))
    }

    fn constructor(
        &mut self,
        cursor: &mut Cursor,
        Declared { name, is_type }: Declared,
    ) -> Result<(), Error> {
        if self.is_new(cursor, name, is_type)? {
            let constructor = cursor.cx.constructor(&canonical(cursor.spelling(name)))?;
            cursor.define(name, Meaning::of_type(constructor));
            self.of_values.extend((!is_type).then_some(constructor.0));
        }
        Ok(())
    }

    fn data(&mut self, cursor: &mut Cursor, is_instance: bool) -> Result<(), Error> {
        let mut names = Vec::new();
        data::read(cursor, is_instance, &mut names)?;
        names.into_iter().try_for_each(|name| self.constructor(cursor, name))
    }

    /// The family of a head, and whether it is new.
    fn declare(&mut self, cursor: &mut Cursor, head: &Head) -> Result<(Family, bool), Error> {
        let (name, is_new) = (head.name, self.is_new(cursor, head.name, true)?);
        if let Some(Err(family)) = cursor.meaning(name).filter(|_| !is_new).map(Meaning::get) {
            return Ok((family, false));
        }
        let family = cursor.cx.family(&canonical(cursor.spelling(name)), head.parameters.len());
        let family = family.map_err(|error| error.with_span(name.span()))?;
        cursor.define(name, Meaning::of_family(family));
        Ok((family, true))
    }

    /// Reads `F a b`, any kind, any `= r | r -> a`, and any `where`.
    pub fn family(&mut self, cursor: &mut Cursor) -> Result<Family, Error> {
        let head = Head::read(cursor)?;
        let has_kind = cursor.token.kind == Kind::DoubleColon;
        cursor.skip_kind()?;
        if has_kind && cursor.token.kind == Kind::Equals {
            let message = "no `=` may follow a family's kind; write `where` before equations, or `= (r :: k) | r -> ..`";
            return Err(fault(message, cursor.token.span()));
        }
        let injective =
            if cursor.eat(Kind::Equals) { injectivity(cursor, &head)? } else { Vec::new() };
        let closed = cursor.eat_word("where");
        if !closed && !cursor.is_at_end() {
            return Err(cursor
                .unexpected("a parameter, `= r | r -> ..`, `where` or the end of the statement"));
        }
        let (family, is_new) = self.declare(cursor, &head)?;
        if is_new {
            self.families.push(family);
            self.closed.extend(closed.then_some(family));
        }
        if is_new && !injective.is_empty() {
            cursor.cx.set_injective(family, &injective)?;
        }
        Ok(family)
    }

    /// Reads a kind signature, or a synonym up to its `=`.
    fn synonym(&mut self, cursor: &mut Cursor) -> Result<(), Error> {
        if cursor.token.kind == Kind::Lower
            && !matches!(cursor.kinds_ahead()[0], Kind::Operator | Kind::Backtick | Kind::AtMost)
            && foreign::in_a_type(cursor.text, cursor.ahead_by_one()).is_none()
        {
            return Err(cursor
                .unexpected_word("`family`, `instance` or a synonym", &["family", "instance"]));
        }
        let head = Head::read(cursor)?;
        if head.parameters.is_empty() && cursor.token.kind == Kind::DoubleColon {
            return Ok(());
        }
        let equals = cursor.expect(Kind::Equals, "a parameter or `=`")?;
        if let (family, true) = self.declare(cursor, &head)? {
            self.synonyms.push(Unread { family, head, equals });
        }
        while !cursor.is_at_end() {
            cursor.refuse_query()?;
            cursor.advance();
        }
        Ok(())
    }

    /// A class is a constructor, and each of its associated types a family.
    fn class(&mut self, cursor: &mut Cursor) -> Result<(), Error> {
        cursor.advance();
        cursor.skip_context()?;
        let name = Head::read(cursor)?.name;
        self.constructor(cursor, Declared { name, is_type: true })?;
        body(cursor, |cursor| {
            if cursor.is_word("data") {
                return self.data(cursor, false);
            }
            if ["infix", "infixl", "infixr"].iter().any(|word| cursor.is_word(word)) {
                return self.statement(cursor);
            }
            let word = cursor.token;
            if !cursor.eat_word("type") {
                return Ok(());
            }
            if !cursor.eat_word("family")
                && (cursor.is_word("instance") || cursor.excursion(is_equation)?)
            {
                let message =
                    "an associated type's default is not read; write the equation in each instance";
                return Err(fault(message, word.start()..cursor.token.end()));
            }
            self.family(cursor).map(drop)
        })
    }

    /// Only an instance's associated data types declare anything.
    fn instance(&mut self, cursor: &mut Cursor) -> Result<(), Error> {
        body(cursor, |cursor| match cursor.is_word("data") || cursor.is_word("newtype") {
            true => self.data(cursor, true),
            false => Ok(()),
        })
    }

    fn fixity(&mut self, cursor: &mut Cursor, leans: Lean) -> Result<(), Error> {
        cursor.advance();
        let precedence = match cursor.spelling(cursor.token).parse() {
            Ok(precedence @ 0..=9) if cursor.eat(Kind::Number) => precedence,
            _ if cursor.token.kind == Kind::Number => {
                return Err(cursor.unexpected("a precedence from 0 to 9"));
            }
            _ => 9,
        };
        loop {
            let name = head::operator(cursor)?.ok_or_else(|| cursor.unexpected("an operator"))?;
            self.fixities.extend((!self.hoisted).then_some((name, Fixity { precedence, leans })));
            if !cursor.eat(Kind::Comma) {
                return Ok(());
            }
        }
    }
}

/// Passes over the head of a class or an instance, and reads each item of its body.
pub(super) fn body<'a, R: AsMut<Cursor<'a>>>(
    reader: &mut R,
    read: impl FnMut(&mut R) -> Result<(), Error>,
) -> Result<(), Error> {
    reader.as_mut().skip_until(|cursor| cursor.is_word("where"))?;
    if reader.as_mut().eat_word("where") { Cursor::block(reader, read) } else { Ok(()) }
}

/// Whether an `=` comes, and no `|` after it.
fn is_equation(cursor: &mut Cursor) -> Result<bool, Error> {
    cursor.skip_until(|cursor| cursor.token.kind == Kind::Equals)?;
    let has_equals = cursor.eat(Kind::Equals);
    cursor.skip_until(|cursor| cursor.token.kind == Kind::Bar)?;
    Ok(has_equals && cursor.token.kind != Kind::Bar)
}

/// Reads `r` and any `| r -> a b`, and gives the positions of those parameters.
fn injectivity(cursor: &mut Cursor, head: &Head) -> Result<Vec<usize>, Error> {
    let result =
        head::parameter(cursor)?.ok_or_else(|| cursor.unexpected("a name for the result"))?;
    if !cursor.eat(Kind::Bar) {
        return Ok(Vec::new());
    }
    if !cursor.eat_word(cursor.spelling(result)) {
        return Err(cursor
            .unexpected(&format!("the result's name, `{}`", shorten(cursor.spelling(result)))));
    }
    cursor.expect(Kind::Arrow, "`->`")?;
    let parameters: Vec<&str> = head.parameters.iter().map(|&name| cursor.spelling(name)).collect();
    let places: Map<&str, usize> = parameters.iter().copied().zip(0..).collect();
    let kinds = head.name.start().min(head.parameters.first().map_or(usize::MAX, Token::start))
        ..result.end();
    let words: Set<&str> = cursor.text[kinds].split(|c| !is_name_char(c)).collect();
    let is_in_a_kind = |cursor: &Cursor| {
        cursor.token.kind == Kind::Lower && words.contains(cursor.spelling(cursor.token))
    };
    let (mut positions, start) = (Vec::new(), cursor.token.start());
    while cursor.token.start() == start
        || (cursor.token.kind == Kind::Lower && !cursor.is_word("where") && !cursor.is_at_end())
    {
        match places.get(cursor.spelling(cursor.token)) {
            Some(&place) => positions.push(place),
            None if cursor.spelling(cursor.token) != cursor.spelling(result)
                && is_in_a_kind(cursor) => {}
            None => {
                return Err(cursor.unexpected_word("one of the family's parameters", &parameters));
            }
        }
        cursor.advance();
    }
    Ok(positions)
}
