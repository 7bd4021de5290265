//! Reads statements, and the queries among them.

use std::ops::Range;

use super::lex::{Kind, Lexer, Token, is_name_char};
use super::names::{Meaning, Names, canonical, closest};
use super::pragma::{self, Setting};
use super::types::Stacks;
use super::{Question, Statement, Task, locate, tag};
use crate::util::{Set, reserve_large};
use crate::{Context, Error, ErrorKind, Family, Query, Type};

pub(super) struct Parser<'a> {
    pub cx: &'a mut Context,
    pub text: &'a str,
    pub tokens: Tokens<'a>,
    pub token: Token,
    /// Where the token before it ended.
    pub previous_end: usize,
    /// The line that the statement at hand starts on.
    line: usize,
    pub names: Names,
    pub stacks: Stacks,
    /// Whether all the file's constructors and families have been declared ahead of reading.
    pub hoisted: bool,
    pub closed: Set<Family>,
    pub statements: Vec<Statement>,
}

/// Tokens are read, and their names looked up, a batch at a time. Each loop is then tight, and the
/// lookups wait for memory together.
pub(super) const BATCH: usize = 64;

/// The tokens after the one at hand.
pub(super) struct Tokens<'a> {
    lexer: Lexer<'a>,
    batch: [Token; BATCH],
    next: usize,
}

impl<'a> Tokens<'a> {
    /// The next token's kind, if it has been read.
    #[inline]
    pub fn peek(&self) -> Option<Kind> {
        self.batch.get(self.next).map(|token| token.kind)
    }

    /// A copy to look ahead with.
    pub fn scout(&self) -> Tokens<'a> {
        Tokens { lexer: self.lexer.scout(), ..*self }
    }
}

impl Iterator for Tokens<'_> {
    type Item = Token;

    /// Never none: the last token repeats.
    fn next(&mut self) -> Option<Token> {
        if self.next == BATCH {
            self.lexer.fill(&mut self.batch);
            self.next = 0;
        }
        self.next += 1;
        Some(self.batch[self.next - 1])
    }
}

pub(super) fn fault(message: impl Into<String>, span: Range<usize>) -> Error {
    Error::new(ErrorKind::Syntax, message).with_span(span)
}

impl<'a> Parser<'a> {
    pub fn new(cx: &'a mut Context, text: &'a str) -> Result<Parser<'a>, Error> {
        if u32::try_from(text.len()).is_err() {
            return Err(Error::new(ErrorKind::Limit, "a file must be under 4 GiB").with_span(0..0));
        }
        let tokens =
            Tokens { lexer: Lexer::new(text), batch: [Token::BEFORE_ALL; BATCH], next: BATCH };
        let (names, stacks, closed, statements) = Default::default();
        let token = Token::BEFORE_ALL;
        Ok(Parser {
            cx,
            text,
            tokens,
            token,
            previous_end: 0,
            line: 1,
            names,
            stacks,
            hoisted: false,
            closed,
            statements,
        })
    }

    pub fn file(mut self) -> Result<(Vec<Statement>, Vec<Setting>), Error> {
        self.advance();
        if self.eat(Kind::Indented) {
            return Err(self.unexpected("a statement, in column 1"));
        }
        loop {
            self.line = self.expect(Kind::End, "the end of the statement")?.value as usize;
            if self.token.kind == Kind::EndOfFile {
                let settings = pragma::settings(self.text, &self.tokens.lexer.pragmas)?;
                return Ok((self.statements, settings));
            }
            // An error from the context that names nothing in the text is about the token at hand.
            self.statement().map_err(|error| match error.spans() {
                [] => error.with_span(self.token.span()),
                _ => error,
            })?;
        }
    }

    #[inline(always)]
    pub fn advance(&mut self) -> Token {
        if self.tokens.next >= BATCH {
            self.refill();
        }
        self.previous_end = self.token.end();
        self.tokens.next += 1;
        std::mem::replace(&mut self.token, self.tokens.batch[(self.tokens.next - 1) % BATCH])
    }

    #[inline(never)]
    fn refill(&mut self) {
        let Tokens { lexer, batch, next } = &mut self.tokens;
        lexer.fill(batch);
        self.names.resolve(self.text, batch, |t| self.cx.arena.prefetch(t));
        *next = 0;
        if self.names.is_large() {
            self.cx.arena.expect((self.text.len() - self.previous_end) / 8);
        }
    }

    #[inline]
    pub fn eat(&mut self, kind: Kind) -> bool {
        let found = self.token.kind == kind;
        if found {
            self.advance();
        }
        found
    }

    pub fn eat_word(&mut self, word: &str) -> bool {
        self.spelling(self.token) == word && self.eat(Kind::Lower)
    }

    #[inline]
    pub fn expect(&mut self, kind: Kind, what: &str) -> Result<Token, Error> {
        if self.token.kind == kind { Ok(self.advance()) } else { Err(self.unexpected(what)) }
    }

    #[inline]
    pub fn spelling(&self, token: Token) -> &'a str {
        &self.text[token.span()]
    }

    /// For a token that is a name.
    #[inline(always)]
    pub fn meaning(&self, token: Token) -> Option<Meaning> {
        if token.value != 0 {
            Some(Meaning(token.value))
        } else {
            self.names.get(self.text, &token)
        }
    }

    pub fn define(&mut self, token: Token, meaning: Meaning) {
        self.names.set(self.text, &token, meaning);
    }

    #[cold]
    pub fn unexpected(&self, expected: &str) -> Error {
        let (kind, start, spelling) =
            (self.token.kind, self.token.start(), self.spelling(self.token));
        let first = spelling.chars().next().unwrap_or(' ');
        let found = match kind {
            Kind::UnclosedString => {
                return fault("this string is not closed on its line", self.token.span());
            }
            Kind::UnclosedComment => {
                return fault("this comment is never closed with `-}`", start..start + 2);
            }
            Kind::End | Kind::EndOfFile => "the end of the statement".into(),
            Kind::Other if matches!(first, '“' | '”') => {
                format!("`{first}`; a string takes straight quotes")
            }
            Kind::Other if !first.is_ascii_graphic() => {
                format!("{first:?} (U+{:04X})", u32::from(first))
            }
            _ => format!("`{}`", shorten(spelling)),
        };
        fault(format!("expected {expected}, found {found}"), self.token.span())
    }

    /// As [`Parser::unexpected`], where one of a few words should stand.
    pub fn unexpected_word(&self, expected: &str, words: &[&str]) -> Error {
        let error = self.unexpected(expected);
        match closest(self.spelling(self.token), words.iter().copied()) {
            Some(word) => fault(format!("{error}; did you mean `{word}`?"), self.token.span()),
            None => error,
        }
    }

    fn statement(&mut self) -> Result<(), Error> {
        match self.spelling(self.token) {
            "solve" => self.task(Some(Question::Solve)),
            "normalise" => self.task(Some(Question::Normalise)),
            "reduce" => self.task(None),
            "data" => self.data(),
            "type" => self.type_statement(),
            "let" => self.abbreviation(),
            _ => {
                let expected =
                    "`data`, `type`, `let`, `solve`, `normalise` or `reduce` in column 1";
                Err(self.unexpected_word(
                    expected,
                    &["data", "type", "let", "solve", "normalise", "reduce"],
                ))
            }
        }
    }

    fn abbreviation(&mut self) -> Result<(), Error> {
        self.advance();
        let name = self.expect(Kind::Abbreviation, "a name that starts with `$`")?;
        self.expect(Kind::Equals, "`=`")?;
        let t = self.read_type()?;
        self.define(name, Meaning::of_type(t));
        Ok(())
    }

    /// Reads a query. `question` is none for `reduce`, whose subject is yet to be read.
    fn task(&mut self, question: Option<Question>) -> Result<(), Error> {
        self.advance();
        let (line, name) = (self.line, self.query_name());
        self.expect(Kind::Colon, "`:`")?;
        let mut query = Query::new();
        let question = match question {
            Some(question) => self.entailment(&mut query).map(|()| question)?,
            None => Question::Reduce(self.subject(&mut query)?),
        };
        if !query.is_flat() {
            crate::solve::validate(&self.cx.arena, &query, &[]).map_err(locate)?;
        }
        // The estimate is the number of statements, if the rest are like those so far.
        if self.statements.len() == 1024 {
            reserve_large(&mut self.statements, 1200 * (self.text.len() / self.previous_end));
        }
        self.statements.push(Statement::Task(Task { name, line, question, query }));
        Ok(())
    }

    /// Reads a query's name, which may be empty. It may hold `-`, and so be several tokens.
    fn query_name(&mut self) -> String {
        let (start, mut end) = (self.token.start(), self.token.start());
        let fits =
            |part: &str| !part.is_empty() && part.chars().all(|c| is_name_char(c) || c == '-');
        while self.token.kind != Kind::Colon
            && self.token.start() == end
            && fits(self.spelling(self.token))
        {
            end = self.advance().end();
        }
        canonical(&self.text[start..end]).into_owned()
    }

    fn subject(&mut self, query: &mut Query) -> Result<Type, Error> {
        if self.token.kind != Kind::Turnstile {
            let (start, first) = (self.token.start(), self.read_type()?);
            if self.token.kind != Kind::Tilde {
                return Ok(first);
            }
            let (right, tag) = self.right_side(start)?;
            query.given(first, right, tag);
            if self.token.kind != Kind::Turnstile {
                self.expect(Kind::Comma, "`,` or `|-`")?;
            }
        }
        self.givens(query)?;
        self.read_type()
    }

    /// Reads `~ t`, and gives it with the tag of the equality that began at `start`.
    #[inline]
    fn right_side(&mut self, start: usize) -> Result<(Type, u64), Error> {
        self.expect(Kind::Tilde, "`~`")?;
        Ok((self.read_type()?, tag(start..self.previous_end)))
    }

    #[inline]
    fn equality(&mut self) -> Result<(Type, Type, u64), Error> {
        let (start, left) = (self.token.start(), self.read_type()?);
        self.right_side(start).map(|(right, tag)| (left, right, tag))
    }

    fn givens(&mut self, query: &mut Query) -> Result<(), Error> {
        let mut more = self.token.kind != Kind::Turnstile;
        while more {
            let (left, right, tag) = self.equality()?;
            query.given(left, right, tag);
            more = self.eat(Kind::Comma);
        }
        self.expect(Kind::Turnstile, "`,` or `|-`").map(drop)
    }

    fn entailment(&mut self, query: &mut Query) -> Result<(), Error> {
        // The brace of each open implication, and whether the list at hand may still be empty.
        let (mut braces, mut at_start) = (Vec::new(), true);
        self.givens(query)?;
        loop {
            if self.token.kind == Kind::OpenBrace {
                let brace = self.advance();
                let forall = self.binders("forall", Kind::Lower)?;
                let exists = self.binders("exists", Kind::Flexible)?;
                query.begin(&forall, &exists, tag(brace.start()..self.previous_end));
                self.givens(query)?;
                braces.push(brace);
                at_start = true;
                continue;
            }
            if !(at_start && matches!(self.token.kind, Kind::End | Kind::CloseBrace)) {
                let (left, right, tag) = self.equality()?;
                query.wanted(left, right, tag);
            }
            while !self.eat(Kind::Comma) {
                let Some(brace) = braces.pop() else {
                    let done = self.token.kind == Kind::End;
                    return if done {
                        Ok(())
                    } else {
                        Err(self.unexpected("`,` or the end of the query"))
                    };
                };
                self.expect(Kind::CloseBrace, "`,` or `}`")
                    .map_err(|error| error.with_span(brace.span()))?;
                query.end()?;
            }
            at_start = false;
        }
    }

    fn binders(&mut self, word: &str, sort: Kind) -> Result<Vec<Type>, Error> {
        let mut variables = Vec::new();
        if self.eat_word(word) {
            while !self.eat(Kind::Dot) {
                let what = if sort == Kind::Lower {
                    "a rigid variable or `.`"
                } else {
                    "a flexible variable or `.`"
                };
                let name = self.expect(sort, what)?;
                variables.push(self.variable(name)?);
            }
        }
        Ok(variables)
    }
}

/// A name, cut short for a message.
pub(super) fn shorten(name: &str) -> String {
    let mut short: String =
        name.chars().take(60).map(|c| if c.is_control() { '\u{FFFD}' } else { c }).collect();
    short.extend(name.chars().nth(60).map(|_| '…'));
    short
}
