//! The token at hand, and what the names read so far mean.

use std::ops::Range;

use super::foreign;
use super::lex::{BATCH, Kind, Lexer, Token};
use super::message::{closest, fault, shorten};
use super::names::{Meaning, Names};
use crate::{Context, Error, ErrorKind};

/// The tokens after the one at hand.
struct Tokens<'a> {
    lexer: Lexer<'a>,
    batch: [Token; BATCH],
    next: usize,
}

impl<'a> Tokens<'a> {
    /// A copy to look ahead with.
    fn scout(&self) -> Tokens<'a> {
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

/// The item of a block that is being read.
#[derive(Clone, Copy)]
pub(super) struct Fence {
    /// A line that starts no further in than this begins the next item. None between braces.
    pub column: Option<usize>,
    pub start: usize,
}

/// A place in a file that is being read into a context. Every reader moves the same one.
///
/// It holds the names and the context because each batch of tokens is looked up in them.
pub(super) struct Cursor<'a> {
    pub cx: &'a mut Context,
    pub text: &'a str,
    tokens: Tokens<'a>,
    pub token: Token,
    /// Where the token before it ended.
    pub previous_end: usize,
    pub names: Names,
    pub fence: Option<Fence>,
}

impl<'a> Cursor<'a> {
    /// A cursor that stands before the first token.
    pub fn new(cx: &'a mut Context, text: &'a str) -> Result<Cursor<'a>, Error> {
        if u32::try_from(text.len()).is_err() {
            return Err(Error::new(ErrorKind::Limit, "a file must be under 4 GiB").with_span(0..0));
        }
        let tokens =
            Tokens { lexer: Lexer::new(text), batch: [Token::BEFORE_ALL; BATCH], next: BATCH };
        let (token, names) = (Token::BEFORE_ALL, Names::default());
        Ok(Cursor { cx, text, tokens, token, previous_end: 0, names, fence: None })
    }

    /// The next token's kind, if it has been read.
    #[inline]
    pub fn peek(&self) -> Option<Kind> {
        self.tokens.batch.get(self.tokens.next).map(|token| token.kind)
    }

    /// The tokens after the one at hand. The last one repeats for ever.
    pub fn ahead(&self) -> impl Iterator<Item = Token> + use<'a> {
        self.tokens.scout()
    }

    #[inline]
    pub fn ahead_by_one(&self) -> Token {
        let known = self.tokens.batch.get(self.tokens.next).copied();
        known.or_else(|| self.ahead().next()).unwrap_or(self.token)
    }

    /// The kinds of the next two tokens.
    pub fn kinds_ahead(&self) -> [Kind; 2] {
        if let Some([first, second]) = self.tokens.batch[self.tokens.next..].first_chunk() {
            return [first.kind, second.kind];
        }
        let mut ahead = self.ahead();
        [(); 2].map(|()| ahead.next().map_or(Kind::EndOfFile, |token| token.kind))
    }

    /// Whether a promotion tick stands straight before the token at hand.
    #[inline]
    pub fn is_ticked(&self) -> bool {
        self.previous_end < self.token.start()
            && self.text.as_bytes()[self.token.start() - 1] == b'\''
    }

    /// An excursion that starts after a token in some other statement.
    pub fn visit<R: AsMut<Self>, T>(
        reader: &mut R,
        after: Token,
        read: impl FnOnce(&mut R) -> T,
    ) -> T {
        let cursor = reader.as_mut();
        let tokens =
            Tokens { lexer: Lexer::after(cursor.text, after), next: BATCH, ..cursor.tokens };
        let resume = (
            std::mem::replace(&mut cursor.tokens, tokens),
            cursor.token,
            cursor.previous_end,
            cursor.fence.take(),
        );
        cursor.token = after;
        cursor.advance();
        let (result, cursor) = (read(reader), reader.as_mut());
        (cursor.tokens, cursor.token, cursor.previous_end, cursor.fence) = resume;
        result
    }

    /// Lets `read` move on, and then comes back. The names that it defines stay.
    pub fn excursion<T>(&mut self, read: impl FnOnce(&mut Self) -> T) -> T {
        let scout = self.tokens.scout();
        let resume =
            (std::mem::replace(&mut self.tokens, scout), self.token, self.previous_end, self.fence);
        let result = read(self);
        (self.tokens, self.token, self.previous_end, self.fence) = resume;
        result
    }

    /// The places of the pragmas passed so far, and perhaps of a few more.
    pub fn pragmas(&self) -> &[Range<usize>] {
        &self.tokens.lexer.pragmas
    }

    /// The places of the pragmas after those of [`Cursor::pragmas`]. It lexes the rest of the file.
    pub fn later_pragmas(&self) -> Vec<Range<usize>> {
        let mut scout = self.tokens.scout();
        scout.find(|token| token.kind == Kind::EndOfFile);
        scout.lexer.pragmas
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
        if let Some(message) = foreign::in_a_type(self.text, self.token) {
            return fault(message, self.token.span());
        }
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

    /// As [`Cursor::unexpected`], where one of a few words should stand.
    pub fn unexpected_word(&self, expected: &str, words: &[&str]) -> Error {
        let error = self.unexpected(expected);
        match closest(self.spelling(self.token), words.iter().copied()) {
            Some(word) => fault(format!("{error}; did you mean `{word}`?"), self.token.span()),
            None => error,
        }
    }
}
