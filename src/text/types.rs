//! Reads a type, with a stack of open brackets in place of recursion.

use std::ops::Range;

use super::binders::Binders;
use super::brackets::Promoted;
use super::built_in;
use super::cursor::Cursor;
use super::head;
use super::heads::Heads;
use super::infix::{Operators, Pending};
use super::lex::{Kind, Token};
use super::message::{fault, shorten};
use super::names::Meaning;
use super::strings::unescape;
use super::synonyms::Synonyms;
use crate::term::{CONS, Fixity, NIL};
use crate::{Error, ErrorKind, Family, Operation, Type};

/// The type being read inside one pair of brackets, or outside all.
#[derive(Clone, Copy)]
struct Level {
    /// The place of the opening bracket.
    open: usize,
    is_ticked: bool,
    /// The application so far; `Type::NONE` before its head is complete.
    head: Type,
    /// A family that lacks arguments, with the place of its name.
    family: Option<(Family, u32)>,
    /// Where in `TypeReader::types` these begin: the finished parts of the tuple or list, the types
    /// left of arrows, with none for each binder among them, and the family's arguments.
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
    pub synonyms: Synonyms,
    promoted: Promoted,
    /// The levels around the one at hand, outermost first.
    levels: Vec<Level>,
    types: Vec<Type>,
    operators: Operators,
    binders: Binders,
    /// A run of variables that no dot follows, so that it is looked through only once.
    dotless: Range<usize>,
    /// The closed family whose next equation ends the type.
    pub within: Option<Family>,
}

impl<'a> AsMut<Cursor<'a>> for TypeReader<'a> {
    fn as_mut(&mut self) -> &mut Cursor<'a> {
        &mut self.cursor
    }
}

impl<'a> TypeReader<'a> {
    pub fn new(cursor: Cursor<'a>) -> TypeReader<'a> {
        let (heads, promoted, levels, types, operators, binders) = Default::default();
        let synonyms = Synonyms::new(cursor.text.len());
        TypeReader {
            cursor,
            heads,
            synonyms,
            promoted,
            levels,
            types,
            operators,
            binders,
            dotless: 0..0,
            within: None,
        }
    }

    /// Lets `read` read other types, though this may be in the middle of one.
    pub fn aside<T>(&mut self, read: impl FnOnce(&mut Self) -> T) -> T {
        let outer = (
            std::mem::take(&mut self.levels),
            std::mem::take(&mut self.binders),
            self.within.take(),
        );
        let result = read(self);
        (self.levels, self.binders, self.within) = outer;
        result
    }

    fn level(&self, open: usize, is_ticked: bool) -> Level {
        let height = self.types.len();
        Level {
            open,
            is_ticked,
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
            return self.cursor.variable(token);
        }
        self.any_type()
    }

    fn any_type(&mut self) -> Result<Type, Error> {
        let (mut level, start) = (self.level(0, false), self.cursor.token.start());
        loop {
            let (token, outermost) = (self.cursor.token, self.levels.is_empty());
            let is_beyond =
                token.first_on_line && token.start() != start && self.starts_next_item(&level);
            let atom = match if is_beyond { Kind::End } else { token.kind } {
                Kind::Lower if token.span().len() == 6 && self.read_binders(&level)? => continue,
                Kind::Lower | Kind::Flexible => {
                    self.cursor.variable(token).and_then(|t| self.capture(t))?
                }
                Kind::Upper | Kind::Abbreviation => {
                    let meaning = self.declared(token)?;
                    let Some(atom) = self.named(&mut level, meaning, token.start())? else {
                        continue;
                    };
                    atom
                }
                Kind::Number => self.cursor.cx.big_number(self.cursor.spelling(token))?,
                Kind::String => {
                    self.cursor.cx.string(&unescape(self.cursor.spelling(token), token.start())?)?
                }
                Kind::OpenParen | Kind::OpenBracket => {
                    let is_ticked = self.cursor.is_ticked();
                    self.cursor.advance();
                    let Some(meaning) = self.bare_head(token.kind, is_ticked)? else {
                        self.levels.push(level);
                        level = self.level(token.start(), is_ticked);
                        continue;
                    };
                    let Some(atom) = self.named(&mut level, meaning, token.start())? else {
                        continue;
                    };
                    atom
                }
                Kind::Arrow => {
                    let from = self.operations(&mut level)?;
                    self.types.push(from);
                    self.cursor.advance();
                    continue;
                }
                Kind::Operator | Kind::Backtick | Kind::Colon => {
                    self.operator(&mut level)?;
                    continue;
                }
                _ if outermost => return self.arrows(&mut level),
                Kind::CloseParen if self.leave_waiting(&mut level)? => continue,
                kind => match self.close_or_continue(&mut level, kind)? {
                    Some(t) => t,
                    None => continue,
                },
            };
            self.add_atom(&mut level, atom)?;
            self.cursor.advance();
        }
    }

    /// The atom for a name that ends at the token at hand. None if it is a family that now waits for
    /// its arguments.
    #[inline(always)]
    fn named(
        &mut self,
        level: &mut Level,
        meaning: Meaning,
        start: usize,
    ) -> Result<Option<Type>, Error> {
        match meaning.get() {
            Ok(t) => self.capture(t).map(Some),
            Err(family) if self.cursor.cx.arena.arity(family) == 0 => {
                self.synonyms.call(self.cursor.cx, family, &[]).map(Some)
            }
            Err(family) if level.head == Type::NONE && level.family.is_none() => {
                (level.family, level.arguments) = (Some((family, start as u32)), self.types.len());
                self.cursor.advance();
                Ok(None)
            }
            Err(family) => Err(self.unsaturated(family, start, 0)),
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
        if !self.cursor.is_word("forall") || self.dotless.contains(&word.start()) {
            return Ok(false);
        }
        let after = self.cursor.excursion(|cursor| {
            cursor.advance();
            while let Ok(Some(_)) = head::parameter(cursor) {}
            cursor.token
        });
        if after.kind != Kind::Dot {
            self.dotless = word.start()..after.start();
            return Ok(false);
        }
        if level.head != Type::NONE
            || level.family.is_some()
            || self.operators.len() > level.operators
        {
            return Err(fault("a `forall` type needs parentheses here", word.span()));
        }
        self.cursor.advance();
        while let Some(name) = head::parameter(&mut self.cursor)? {
            let variable = self.cursor.variable(name)?;
            self.binders.push(variable);
            self.types.push(Type::NONE);
        }
        Ok(self.cursor.eat(Kind::Dot))
    }

    /// Whether the first token on a line begins a block's next item or a closed family's next equation.
    /// An equation has the family's name where no argument could, or an `=` on its first line or straight
    /// after it. A line goes on over a break beside an operator or a comma.
    #[inline(never)]
    fn starts_next_item(&self, level: &Level) -> bool {
        let token = self.cursor.token;
        let Some(family) = self.within.filter(|_| token.kind != Kind::End) else {
            return self.cursor.is_at_end();
        };
        let is_own = token.kind == Kind::Upper
            && self.cursor.meaning(token).is_some_and(|name| name.get() == Err(family));
        if is_own && level.head != Type::NONE && self.cursor.cx.arena.arity(family) > 0 {
            return true;
        }
        if token.kind.joins() || (level.head == Type::NONE && level.family.is_none()) {
            return false;
        }
        let mut previous = token.kind;
        let stop = self.cursor.ahead().find(|token| {
            let is_joined =
                std::mem::replace(&mut previous, token.kind).joins() || token.kind.joins();
            (token.first_on_line && !is_joined) || matches!(token.kind, Kind::Equals | Kind::End)
        });
        stop.is_some_and(|token| token.kind == Kind::Equals)
    }

    #[inline]
    fn add_atom(&mut self, level: &mut Level, atom: Type) -> Result<(), Error> {
        if let Some((family, _)) = level.family {
            self.types.push(atom);
            if self.types.len() - level.arguments == self.cursor.cx.arena.arity(family) {
                (level.head, level.family) = (
                    self.synonyms.call(self.cursor.cx, family, &self.types[level.arguments..])?,
                    None,
                );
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
            if matches!(self.cursor.spelling(self.cursor.token), "@" | "*" | "!")
                || self.cursor.token.kind == Kind::Character
            {
                return Err(self.cursor.unexpected("an argument"));
            }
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
        self.hoist()?;
        let (left, is_quoted) = (self.application(level)?, self.cursor.eat(Kind::Backtick));
        let name = self.cursor.token;
        let meaning = match name.kind {
            Kind::Lower | Kind::Flexible if is_quoted => {
                Meaning::of_type(self.cursor.variable(name).and_then(|t| self.capture(t))?)
            }
            Kind::Upper if is_quoted => self.declared(name)?,
            Kind::Operator | Kind::Colon if !is_quoted => self.symbol(name)?,
            _ => return Err(self.cursor.unexpected("a name")),
        };
        self.cursor.advance();
        if is_quoted {
            self.cursor.expect(Kind::Backtick, "a backtick")?;
        }
        let fixity = self.cursor.cx.arena.fixity(meaning.get()).unwrap_or(Fixity::DEFAULT);
        let next = Pending { left, meaning, fixity, span: name.span() };
        self.operators.push(
            (self.cursor.cx, &self.synonyms),
            self.cursor.text,
            level.operators,
            next,
        )
    }

    fn symbol(&mut self, name: Token) -> Result<Meaning, Error> {
        match name.kind {
            Kind::Colon => self.promoted.named(self.cursor.cx, CONS).map(Meaning::of_type),
            _ => self.declared(name),
        }
    }

    /// Ends the application at hand, and the operators before it.
    #[inline(always)]
    fn operations(&mut self, level: &mut Level) -> Result<Type, Error> {
        let last = self.application(level)?;
        if self.operators.len() == level.operators {
            return Ok(last);
        }
        self.operators.finish(self.cursor.cx, &self.synonyms, level.operators, last)
    }

    /// The sides of the equality that `left <= right` stands for.
    pub fn at_most(&mut self, left: Type, right: Type) -> Result<(Type, Type), Error> {
        self.hoist()?;
        let family = built_in::family(&mut self.cursor, Operation::AtMost)?;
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

    /// At the `)` of `(F a) b` or `(f :.: g) a`: goes back out with the family still waiting for
    /// arguments. False at any other.
    #[inline]
    fn leave_waiting(&mut self, level: &mut Level) -> Result<bool, Error> {
        let (family, is_infix) = match (level.family, self.operators.family_at(level.operators)) {
            (_, Some(family)) if self.cursor.cx.arena.arity(family) > 2 => (family, true),
            (Some((family, _)), _) if self.operators.len() == level.operators => (family, false),
            _ => return Ok(false),
        };
        let first = if level.family.is_some() { level.arguments } else { self.types.len() };
        let is_alone = first == level.parts && self.cursor.text.as_bytes()[level.open] == b'(';
        let is_head = |outer: &mut Level| outer.head == Type::NONE && outer.family.is_none();
        let is_applied = is_alone && self.cursor.ahead_by_one().kind.starts_atom();
        let Some(outer) = self.levels.pop_if(|outer| is_applied && is_head(outer)) else {
            return Ok(false);
        };
        if is_infix {
            let (last, base) = (self.application(level)?, level.operators);
            let right = self.operators.finish(self.cursor.cx, &self.synonyms, base + 1, last)?;
            self.types.extend([self.operators.take(base).left, right]);
        }
        *level = Level { family: Some((family, level.open as u32)), arguments: first, ..outer };
        self.cursor.advance();
        Ok(true)
    }

    /// Inside brackets, at a token that is no part of a type: gives the bracketed type if the
    /// token closes it, and goes back out.
    fn close_or_continue(&mut self, level: &mut Level, kind: Kind) -> Result<Option<Type>, Error> {
        let (last, square) = (self.arrows(level)?, self.cursor.text.as_bytes()[level.open] == b'[');
        self.types.push(last);
        let kind = if kind == Kind::DoubleColon {
            self.cursor.skip_kind().map(|()| self.cursor.token.kind)?
        } else {
            kind
        };
        let (cx, parts) = (&mut *self.cursor.cx, &self.types[level.parts..]);
        let t = match (kind, square) {
            (Kind::CloseBracket, true) => self.promoted.list(cx, level.is_ticked, parts)?,
            (Kind::CloseParen, false) => self.promoted.tuple(cx, level.is_ticked, parts)?,
            (Kind::Comma, _) => {
                level.arrows = self.types.len();
                self.cursor.advance();
                return Ok(None);
            }
            _ => {
                return Err(self
                    .stray(if square { "`,` or `]`" } else { "`,` or `)`" })
                    .with_span(level.open..level.open + 1));
            }
        };
        self.types.truncate(level.parts);
        *level = self.levels.pop().unwrap_or(*level);
        Ok(Some(t))
    }

    /// The error for a token after a type that is no side of an equality.
    #[cold]
    pub fn stray(&self, expected: &str) -> Error {
        let message = match self.cursor.token.kind {
            Kind::AtMost => "`<=` makes an equality, and cannot stand in a type; write `<=?`",
            Kind::Tilde => {
                "an equality constraint, `~`, cannot stand in a type; make it a given or a wanted of a query"
            }
            _ => return self.cursor.unexpected(expected),
        };
        fault(message, self.cursor.token.span())
    }

    /// After an opening bracket: reads `[]`, `()`, `(->)`, `(,..)` or `(++)` up to its closing one.
    #[inline]
    fn bare_head(&mut self, open: Kind, is_ticked: bool) -> Result<Option<Meaning>, Error> {
        let name = match (open, self.cursor.token.kind) {
            (Kind::OpenBracket, Kind::CloseBracket) if is_ticked => NIL.into(),
            (Kind::OpenBracket, Kind::CloseBracket) => "[]".into(),
            (Kind::OpenParen, Kind::Operator | Kind::Colon)
                if self.cursor.kinds_ahead()[0] == Kind::CloseParen =>
            {
                let name = self.cursor.advance();
                return self.symbol(name).map(Some);
            }
            (Kind::OpenParen, Kind::Arrow) => {
                self.cursor.advance();
                "(->)".into()
            }
            (Kind::OpenParen, Kind::Comma | Kind::CloseParen) => {
                let commas: String =
                    std::iter::from_fn(|| self.cursor.eat(Kind::Comma).then_some(',')).collect();
                format!("{}({commas})", if is_ticked { "'" } else { "" })
            }
            _ => return Ok(None),
        };
        if open == Kind::OpenParen && self.cursor.token.kind != Kind::CloseParen {
            return Err(self.cursor.unexpected("`)`"));
        }
        let cx = &mut *self.cursor.cx;
        let head = if name.starts_with('\'') {
            self.promoted.named(cx, &name)
        } else {
            cx.built_in(&name)
        };
        head.map(|head| Some(Meaning::of_type(head)))
    }

    #[inline]
    pub fn declared(&mut self, token: Token) -> Result<Meaning, Error> {
        if let Some(meaning) = self.cursor.meaning(token) {
            return Ok(meaning);
        }
        if token.kind != Kind::Abbreviation {
            self.hoist()?;
        }
        self.cursor.hoisted_meaning(token)
    }

    #[cold]
    fn unsaturated(&self, family: Family, start: usize, count: usize) -> Error {
        let (name, arity) =
            (shorten(self.cursor.cx.arena.family_name(family)), self.cursor.cx.arena.arity(family));
        let plural = if arity == 1 { "" } else { "s" };
        let sort = if self.synonyms.has(family) { "synonym" } else { "family" };
        let message =
            format!("the {sort} `{name}` takes {arity} argument{plural}, but has {count} here");
        let end = if count == 0 && start == self.cursor.token.start() {
            self.cursor.token.end()
        } else {
            self.cursor.previous_end
        };
        Error::new(ErrorKind::Arity, message).with_span(start..end)
    }
}
