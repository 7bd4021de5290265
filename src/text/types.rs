//! Reads a type, with a stack of open brackets in place of recursion.

use std::borrow::Cow;

use super::lex::{Kind, Token};
use super::names::{Meaning, canonical};
use super::parser::{Parser, fault, shorten};
use crate::{Error, ErrorKind, Family, Type};

/// The type being read inside one pair of brackets, or outside all.
#[derive(Clone, Copy)]
struct Level {
    /// The place of the opening bracket.
    open: usize,
    /// The application so far; `Type::NONE` before its head is complete.
    head: Type,
    /// A family that lacks arguments, with the place of its name.
    family: Option<(Family, u32)>,
    /// Where in `Stacks::types` these begin: the tuple's finished parts, the types left of arrows,
    /// and the family's arguments.
    parts: usize,
    arrows: usize,
    arguments: usize,
}

#[derive(Default)]
pub(super) struct Stacks {
    levels: Vec<Level>,
    types: Vec<Type>,
    pub in_closed_family: bool,
}

impl Parser<'_> {
    fn level(&self, open: usize) -> Level {
        let height = self.stacks.types.len();
        Level {
            open,
            head: Type::NONE,
            family: None,
            parts: height,
            arrows: height,
            arguments: height,
        }
    }

    #[inline(always)]
    pub fn read_type(&mut self) -> Result<Type, Error> {
        // A variable on its own needs none of the machinery.
        let (token, after) = (self.token, self.tokens.peek());
        if matches!(token.kind, Kind::Lower | Kind::Flexible)
            && matches!(after, Some(Kind::Tilde | Kind::Comma))
        {
            self.advance();
            return self.variable(token);
        }
        self.any_type()
    }

    fn any_type(&mut self) -> Result<Type, Error> {
        let (mut level, start) = (self.level(0), self.token.start());
        loop {
            let (token, outermost) = (self.token, self.stacks.levels.is_empty());
            let next_equation = token.first_on_line
                && self.stacks.in_closed_family
                && token.start() != start
                && matches!(token.kind, Kind::Upper | Kind::Abbreviation)
                && self.starts_equation();
            let atom = match if next_equation { Kind::End } else { token.kind } {
                Kind::Lower | Kind::Flexible => self.variable(token)?,
                Kind::Upper | Kind::Abbreviation => match self.declared(token)?.get() {
                    Ok(t) => t,
                    Err(family) if self.cx.arena.arity(family) == 0 => self.cx.call(family, &[])?,
                    Err(family) if level.head == Type::NONE && level.family.is_none() => {
                        (level.family, level.arguments) =
                            (Some((family, token.start() as u32)), self.stacks.types.len());
                        self.advance();
                        continue;
                    }
                    Err(family) => return Err(self.unsaturated(family, token.start(), 0)),
                },
                Kind::Number => self.cx.big_number(self.spelling(token))?,
                Kind::String => self.cx.string(&unescape(self.spelling(token), token.start())?)?,
                Kind::OpenParen | Kind::OpenBracket => {
                    self.advance();
                    let Some(head) = self.bare_built_in(token.kind)? else {
                        self.stacks.levels.push(level);
                        level = self.level(token.start());
                        continue;
                    };
                    head
                }
                Kind::Arrow => {
                    let from = self.application(&mut level)?;
                    self.stacks.types.push(from);
                    self.advance();
                    continue;
                }
                _ if outermost => return self.arrows(&mut level),
                kind => match self.close_or_continue(&mut level, kind)? {
                    Some(t) => t,
                    None => continue,
                },
            };
            self.add_atom(&mut level, atom)?;
            self.advance();
        }
    }

    #[inline]
    fn add_atom(&mut self, level: &mut Level, atom: Type) -> Result<(), Error> {
        if let Some((family, _)) = level.family {
            self.stacks.types.push(atom);
            if self.stacks.types.len() - level.arguments == self.cx.arena.arity(family) {
                (level.head, level.family) =
                    (self.cx.call(family, &self.stacks.types[level.arguments..])?, None);
                self.stacks.types.truncate(level.arguments);
            }
        } else {
            level.head =
                if level.head == Type::NONE { atom } else { self.cx.apply(level.head, atom)? };
        }
        Ok(())
    }

    /// Ends the application at hand.
    #[inline(always)]
    fn application(&mut self, level: &mut Level) -> Result<Type, Error> {
        if let Some((family, start)) = level.family {
            return Err(self.unsaturated(
                family,
                start as usize,
                self.stacks.types.len() - level.arguments,
            ));
        }
        match std::mem::replace(&mut level.head, Type::NONE) {
            Type::NONE => Err(self.unexpected("a type")),
            head => Ok(head),
        }
    }

    /// Ends the type at hand.
    #[inline(always)]
    fn arrows(&mut self, level: &mut Level) -> Result<Type, Error> {
        let mut t = self.application(level)?;
        while self.stacks.types.len() > level.arrows {
            let from = self.stacks.types.pop().unwrap_or(t);
            t = self.cx.function(from, t)?;
        }
        Ok(t)
    }

    /// Inside brackets, at a token that is no part of a type: gives the bracketed type if the
    /// token closes it, and goes back out.
    fn close_or_continue(&mut self, level: &mut Level, kind: Kind) -> Result<Option<Type>, Error> {
        let (last, square) = (self.arrows(level)?, self.text.as_bytes()[level.open] == b'[');
        let t = match (kind, square) {
            (Kind::CloseBracket, true) => self.cx.list(last)?,
            (Kind::CloseParen, false) => self.tuple(level.parts, last)?,
            (Kind::Comma, false) => {
                self.stacks.types.push(last);
                level.arrows = self.stacks.types.len();
                self.advance();
                return Ok(None);
            }
            _ => {
                let error = self.unexpected(if square { "`]`" } else { "`,` or `)`" });
                return Err(error.with_span(level.open..level.open + 1));
            }
        };
        *level = self.stacks.levels.pop().unwrap_or(*level);
        Ok(Some(t))
    }

    fn tuple(&mut self, parts: usize, last: Type) -> Result<Type, Error> {
        self.stacks.types.push(last);
        let tuple = self.cx.tuple(&self.stacks.types[parts..]);
        self.stacks.types.truncate(parts);
        tuple
    }

    /// After an opening bracket: reads `[]`, `()`, `(->)` or `(,..)` up to its closing one.
    #[inline]
    fn bare_built_in(&mut self, open: Kind) -> Result<Option<Type>, Error> {
        let name = match (open, self.token.kind) {
            (Kind::OpenBracket, Kind::CloseBracket) => return self.cx.built_in("[]").map(Some),
            (Kind::OpenParen, Kind::Arrow) => {
                self.advance();
                "(->)".into()
            }
            (Kind::OpenParen, Kind::Comma | Kind::CloseParen) => {
                let commas: String =
                    std::iter::from_fn(|| self.eat(Kind::Comma).then_some(',')).collect();
                format!("({commas})")
            }
            _ => return Ok(None),
        };
        if self.token.kind != Kind::CloseParen {
            return Err(self.unexpected("`)`"));
        }
        self.cx.built_in(&name).map(Some)
    }

    /// A name means the same variable throughout a file. No query leaves anything behind on its
    /// variables, so that is the same as each query having its own.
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

    #[inline]
    fn declared(&mut self, token: Token) -> Result<Meaning, Error> {
        self.meaning(token).map_or_else(|| self.declared_later(token), Ok)
    }

    #[cold]
    fn declared_later(&mut self, token: Token) -> Result<Meaning, Error> {
        if !self.hoisted && token.kind == Kind::Upper {
            self.hoist()?;
        }
        self.meaning(token).ok_or_else(|| {
            let name = self.spelling(token);
            let problem =
                if token.kind == Kind::Upper { "is not declared" } else { "has no `let` above" };
            let advice = self
                .names
                .suggest(name)
                .map(|near| format!("; did you mean `{}`?", shorten(&near)));
            fault(
                format!("`{}` {problem}{}", shorten(name), advice.unwrap_or_default()),
                token.span(),
            )
        })
    }

    #[cold]
    fn unsaturated(&self, family: Family, start: usize, count: usize) -> Error {
        let (name, arity) =
            (shorten(self.cx.arena.family_name(family)), self.cx.arena.arity(family));
        let plural = if arity == 1 { "" } else { "s" };
        let message =
            format!("the family `{name}` takes {arity} argument{plural}, but has {count} here");
        let end = if count == 0 && start == self.token.start() {
            self.token.end()
        } else {
            self.previous_end
        };
        Error::new(ErrorKind::Arity, message).with_span(start..end)
    }
}

/// The text of a string literal that starts at `start`.
fn unescape(literal: &str, start: usize) -> Result<Cow<'_, str>, Error> {
    let mut rest = &literal[1..literal.len() - 1];
    if !rest.contains('\\') {
        return Ok(Cow::Borrowed(rest));
    }
    let mut text = String::new();
    while let Some((plain, escape)) = rest.split_once('\\') {
        let code = escape.strip_prefix("u{").and_then(|digits| digits.split_once('}'));
        let code = code.and_then(|(digits, after)| {
            Some((char::from_u32(u32::from_str_radix(digits, 16).ok()?)?, after))
        });
        let (c, after) = match (escape.as_bytes().first(), code) {
            (Some(&quote @ (b'"' | b'\\' | b'\'')), _) => (char::from(quote), &escape[1..]),
            (Some(b'n'), _) => ('\n', &escape[1..]),
            (Some(b'r'), _) => ('\r', &escape[1..]),
            (Some(b't'), _) => ('\t', &escape[1..]),
            (_, Some(decoded)) => decoded,
            _ => {
                let at = start + literal.len() - 2 - escape.len();
                return Err(fault(
                    r#"the escapes in a string are \" \' \\ \n \r \t and \u{hex}"#,
                    at..at + 1,
                ));
            }
        };
        text.push_str(plain);
        text.push(c);
        rest = after;
    }
    Ok(Cow::Owned(text + rest))
}
