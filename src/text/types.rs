//! Reads a type, with a stack of open brackets in place of recursion.

use std::borrow::Cow;

use super::binders::Binders;
use super::built_in;
use super::cursor::Cursor;
use super::heads::Heads;
use super::infix::{Operators, Pending};
use super::lex::{Kind, Token};
use super::message::{fault, shorten};
use super::names::{Meaning, canonical};
use crate::term::Fixity;
use crate::{Error, ErrorKind, Family, Operation, Type};

/// The type being read inside one pair of brackets, or outside all.
#[derive(Clone, Copy)]
struct Level {
    /// The place of the opening bracket.
    open: usize,
    /// The application so far; `Type::NONE` before its head is complete.
    head: Type,
    /// A family that lacks arguments, with the place of its name.
    family: Option<(Family, u32)>,
    /// Where in `TypeReader::types` these begin: the tuple's finished parts, the types left of arrows,
    /// with none for each binder among them, and the family's arguments.
    parts: usize,
    arrows: usize,
    arguments: usize,
    /// Where its own begin in `TypeReader::operators`.
    operators: usize,
}

pub(super) struct TypeReader<'a> {
    pub cursor: Cursor<'a>,
    /// Asked for a name that has not been declared yet.
    pub heads: Heads,
    /// The levels around the one at hand, outermost first.
    levels: Vec<Level>,
    types: Vec<Type>,
    operators: Operators,
    binders: Binders,
    /// Whether a type ends where the next equation starts.
    pub in_closed_family: bool,
}

impl<'a> TypeReader<'a> {
    pub fn new(cursor: Cursor<'a>) -> TypeReader<'a> {
        let (heads, levels, types, operators, binders) = Default::default();
        TypeReader { cursor, heads, levels, types, operators, binders, in_closed_family: false }
    }

    fn level(&self, open: usize) -> Level {
        let height = self.types.len();
        Level {
            open,
            head: Type::NONE,
            family: None,
            parts: height,
            arrows: height,
            arguments: height,
            operators: self.operators.len(),
        }
    }

    #[inline(always)]
    pub fn read(&mut self) -> Result<Type, Error> {
        // A variable on its own needs none of the machinery.
        let (token, after) = (self.cursor.token, self.cursor.peek());
        if matches!(token.kind, Kind::Lower | Kind::Flexible)
            && matches!(after, Some(Kind::Tilde | Kind::Comma))
        {
            self.cursor.advance();
            return self.variable(token);
        }
        self.any_type()
    }

    fn any_type(&mut self) -> Result<Type, Error> {
        let (mut level, start) = (self.level(0), self.cursor.token.start());
        loop {
            let (token, outermost) = (self.cursor.token, self.levels.is_empty());
            let next_equation = token.first_on_line
                && self.in_closed_family
                && token.start() != start
                && matches!(token.kind, Kind::Upper | Kind::Abbreviation)
                && self.starts_equation();
            let atom = match if next_equation { Kind::End } else { token.kind } {
                Kind::Lower if token.span().len() == 6 && self.read_binders(&level)? => continue,
                Kind::Lower | Kind::Flexible => {
                    self.variable(token).and_then(|t| self.capture(t))?
                }
                Kind::Upper | Kind::Abbreviation => match self.declared(token)?.get() {
                    Ok(t) => self.capture(t)?,
                    Err(family) if self.cursor.cx.arena.arity(family) == 0 => {
                        self.cursor.cx.call(family, &[])?
                    }
                    Err(family) if level.head == Type::NONE && level.family.is_none() => {
                        (level.family, level.arguments) =
                            (Some((family, token.start() as u32)), self.types.len());
                        self.cursor.advance();
                        continue;
                    }
                    Err(family) => return Err(self.unsaturated(family, token.start(), 0)),
                },
                Kind::Number => self.cursor.cx.big_number(self.cursor.spelling(token))?,
                Kind::String => {
                    self.cursor.cx.string(&unescape(self.cursor.spelling(token), token.start())?)?
                }
                Kind::OpenParen | Kind::OpenBracket => {
                    self.cursor.advance();
                    let Some(head) = self.bare_built_in(token.kind)? else {
                        self.levels.push(level);
                        level = self.level(token.start());
                        continue;
                    };
                    head
                }
                Kind::Arrow => {
                    let from = self.operations(&mut level)?;
                    self.types.push(from);
                    self.cursor.advance();
                    continue;
                }
                Kind::Operator | Kind::Backtick => {
                    self.operator(&mut level)?;
                    continue;
                }
                _ if outermost => return self.arrows(&mut level),
                kind => match self.close_or_continue(&mut level, kind)? {
                    Some(t) => t,
                    None => continue,
                },
            };
            self.add_atom(&mut level, atom)?;
            self.cursor.advance();
        }
    }

    #[inline(always)]
    fn capture(&mut self, t: Type) -> Result<Type, Error> {
        if self.binders.is_empty() {
            Ok(t)
        } else {
            self.binders.capture(&mut self.cursor.cx.arena, t)
        }
    }

    /// Reads `forall a b.`, if that comes next. Without the dot, `forall` is a variable.
    #[inline(never)]
    fn read_binders(&mut self, level: &Level) -> Result<bool, Error> {
        let word = self.cursor.token;
        if self.cursor.spelling(word) != "forall"
            || self.cursor.peek().is_some_and(|k| k != Kind::Lower)
        {
            return Ok(false);
        }
        if self
            .cursor
            .ahead()
            .find(|token| token.kind != Kind::Lower)
            .is_none_or(|t| t.kind != Kind::Dot)
        {
            return Ok(false);
        }
        if level.head != Type::NONE
            || level.family.is_some()
            || self.operators.len() > level.operators
        {
            return Err(fault("a `forall` type needs parentheses here", word.span()));
        }
        self.cursor.advance();
        while !self.cursor.eat(Kind::Dot) {
            let name = self.cursor.advance();
            let variable = self.variable(name)?;
            self.binders.push(variable);
            self.types.push(Type::NONE);
        }
        Ok(true)
    }

    /// Whether the token at hand begins a closed family's next equation, and does not go on with
    /// the last: it starts a line on which, or straight after which, an `=` comes.
    fn starts_equation(&self) -> bool {
        let mut ahead = self.cursor.ahead();
        let stop = ahead
            .find(|token| token.first_on_line || matches!(token.kind, Kind::Equals | Kind::End));
        stop.is_some_and(|token| token.kind == Kind::Equals)
    }

    #[inline]
    fn add_atom(&mut self, level: &mut Level, atom: Type) -> Result<(), Error> {
        if let Some((family, _)) = level.family {
            self.types.push(atom);
            if self.types.len() - level.arguments == self.cursor.cx.arena.arity(family) {
                (level.head, level.family) =
                    (self.cursor.cx.call(family, &self.types[level.arguments..])?, None);
                self.types.truncate(level.arguments);
            }
        } else {
            level.head = if level.head == Type::NONE {
                atom
            } else {
                self.cursor.cx.apply(level.head, atom)?
            };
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
                self.types.len() - level.arguments,
            ));
        }
        match std::mem::replace(&mut level.head, Type::NONE) {
            Type::NONE => Err(self.cursor.unexpected("a type")),
            head => Ok(head),
        }
    }

    /// Reads an operator, or a name in backticks, after its left operand.
    #[inline(never)]
    fn operator(&mut self, level: &mut Level) -> Result<(), Error> {
        let (left, is_quoted) = (self.application(level)?, self.cursor.eat(Kind::Backtick));
        let name = self.cursor.token;
        let meaning = match name.kind {
            Kind::Lower | Kind::Flexible if is_quoted => {
                Meaning::of_type(self.variable(name).and_then(|t| self.capture(t))?)
            }
            Kind::Upper if is_quoted => self.declared(name)?,
            Kind::Operator if !is_quoted => self.declared(name)?,
            _ => return Err(self.cursor.unexpected("a name")),
        };
        self.cursor.advance();
        if is_quoted {
            self.cursor.expect(Kind::Backtick, "a backtick")?;
        }
        let operation =
            meaning.get().err().and_then(|family| self.cursor.cx.arena.operation_of(family));
        let fixity = operation.map_or(Fixity::DEFAULT, Operation::fixity);
        let next = Pending { left, meaning, fixity, span: name.span() };
        self.operators.push(self.cursor.cx, self.cursor.text, level.operators, next)
    }

    /// Ends the application at hand, and the operators before it.
    #[inline(always)]
    fn operations(&mut self, level: &mut Level) -> Result<Type, Error> {
        let last = self.application(level)?;
        if self.operators.len() == level.operators {
            return Ok(last);
        }
        self.operators.finish(self.cursor.cx, level.operators, last)
    }

    /// The sides of the equality that `left <= right` stands for.
    pub fn at_most(&mut self, left: Type, right: Type) -> Result<(Type, Type), Error> {
        let family = built_in::family(&mut self.cursor, &mut self.heads, Operation::AtMost)?;
        let cx = &mut *self.cursor.cx;
        Ok((cx.call(family, &[left, right])?, cx.arena.outcomes_of(family)[1]))
    }

    /// Ends the type at hand.
    #[inline(always)]
    fn arrows(&mut self, level: &mut Level) -> Result<Type, Error> {
        let mut t = self.operations(level)?;
        while self.types.len() > level.arrows {
            t = match self.types.pop().unwrap_or(t) {
                Type::NONE => self.binders.pop(&mut self.cursor.cx.arena, t)?,
                from => self.cursor.cx.function(from, t)?,
            };
        }
        Ok(t)
    }

    /// Inside brackets, at a token that is no part of a type: gives the bracketed type if the
    /// token closes it, and goes back out.
    fn close_or_continue(&mut self, level: &mut Level, kind: Kind) -> Result<Option<Type>, Error> {
        let (last, square) = (self.arrows(level)?, self.cursor.text.as_bytes()[level.open] == b'[');
        let t = match (kind, square) {
            (Kind::CloseBracket, true) => self.cursor.cx.list(last)?,
            (Kind::CloseParen, false) => self.tuple(level.parts, last)?,
            (Kind::Comma, false) => {
                self.types.push(last);
                level.arrows = self.types.len();
                self.cursor.advance();
                return Ok(None);
            }
            (Kind::AtMost, _) => {
                let message = "`<=` makes an equality, and cannot stand in a type; write `<=?`";
                return Err(fault(message, self.cursor.token.span()));
            }
            _ => {
                let error = self.cursor.unexpected(if square { "`]`" } else { "`,` or `)`" });
                return Err(error.with_span(level.open..level.open + 1));
            }
        };
        *level = self.levels.pop().unwrap_or(*level);
        Ok(Some(t))
    }

    fn tuple(&mut self, parts: usize, last: Type) -> Result<Type, Error> {
        self.types.push(last);
        let tuple = self.cursor.cx.tuple(&self.types[parts..]);
        self.types.truncate(parts);
        tuple
    }

    /// After an opening bracket: reads `[]`, `()`, `(->)` or `(,..)` up to its closing one.
    #[inline]
    fn bare_built_in(&mut self, open: Kind) -> Result<Option<Type>, Error> {
        let name = match (open, self.cursor.token.kind) {
            (Kind::OpenBracket, Kind::CloseBracket) => {
                return self.cursor.cx.built_in("[]").map(Some);
            }
            (Kind::OpenParen, Kind::Arrow) => {
                self.cursor.advance();
                "(->)".into()
            }
            (Kind::OpenParen, Kind::Comma | Kind::CloseParen) => {
                let commas: String =
                    std::iter::from_fn(|| self.cursor.eat(Kind::Comma).then_some(',')).collect();
                format!("({commas})")
            }
            _ => return Ok(None),
        };
        if self.cursor.token.kind != Kind::CloseParen {
            return Err(self.cursor.unexpected("`)`"));
        }
        self.cursor.cx.built_in(&name).map(Some)
    }

    /// A name means the same variable throughout a file. No query leaves anything behind on its
    /// variables, so that is the same as each query having its own.
    #[inline(always)]
    pub fn variable(&mut self, token: Token) -> Result<Type, Error> {
        if token.value != 0 { Ok(Type(token.value)) } else { self.unresolved_variable(token) }
    }

    fn unresolved_variable(&mut self, token: Token) -> Result<Type, Error> {
        if let Some(Ok(known)) = self.cursor.meaning(token).map(Meaning::get) {
            return Ok(known);
        }
        let name = if token.short {
            self.cursor.spelling(token).into()
        } else {
            canonical(self.cursor.spelling(token))
        };
        let variable = match name.strip_prefix('?') {
            Some(name) => self.cursor.cx.flexible(name)?,
            None => self.cursor.cx.rigid(&name)?,
        };
        if name != "_" {
            self.cursor.define(token, Meaning::of_type(variable));
        }
        Ok(variable)
    }

    #[inline]
    fn declared(&mut self, token: Token) -> Result<Meaning, Error> {
        self.cursor.meaning(token).map_or_else(|| self.declared_later(token), Ok)
    }

    #[cold]
    fn declared_later(&mut self, token: Token) -> Result<Meaning, Error> {
        if token.kind == Kind::Upper {
            self.heads.hoist(&mut self.cursor)?;
        }
        let name = self.cursor.spelling(token);
        if let Some(meaning) = self.cursor.meaning(token) {
            return Ok(meaning);
        }
        if let Some(meaning) = built_in::meaning(&mut self.cursor, &mut self.heads, name)? {
            self.cursor.define(token, meaning);
            return Ok(meaning);
        }
        let problem =
            if token.kind == Kind::Abbreviation { "has no `let` above" } else { "is not declared" };
        let advice = self.cursor.names.suggest(name).filter(|_| token.kind != Kind::Operator);
        let advice = advice.map(|near| format!("; did you mean `{}`?", shorten(&near)));
        Err(fault(
            format!("`{}` {problem}{}", shorten(name), advice.unwrap_or_default()),
            token.span(),
        ))
    }

    #[cold]
    fn unsaturated(&self, family: Family, start: usize, count: usize) -> Error {
        let (name, arity) =
            (shorten(self.cursor.cx.arena.family_name(family)), self.cursor.cx.arena.arity(family));
        let plural = if arity == 1 { "" } else { "s" };
        let message =
            format!("the family `{name}` takes {arity} argument{plural}, but has {count} here");
        let end = if count == 0 && start == self.cursor.token.start() {
            self.cursor.token.end()
        } else {
            self.cursor.previous_end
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
