//! The tokens of the text format, and its layout rule.

use std::ops::Range;

use unicode_normalization::char::is_combining_mark;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    /// A name that starts with a capital.
    Upper,
    Lower,
    Flexible,
    Abbreviation,
    Number,
    String,
    OpenParen,
    CloseParen,
    OpenBracket,
    CloseBracket,
    OpenBrace,
    CloseBrace,
    Comma,
    Tilde,
    Equals,
    Bar,
    Dot,
    Colon,
    Arrow,
    Turnstile,
    UnclosedString,
    UnclosedComment,
    /// A character that the format has no use for.
    Other,
    /// The end of a statement. The next one's first token follows.
    End,
    EndOfFile,
}

#[derive(Clone, Copy)]
pub(super) struct Token {
    pub kind: Kind,
    pub first_on_line: bool,
    pub start: usize,
    pub end: usize,
}

impl Token {
    pub fn span(&self) -> Range<usize> {
        self.start..self.end
    }
}

#[derive(Clone)]
pub(super) struct Lexer<'a> {
    text: &'a str,
    at: usize,
    /// The line of `at`, from 1, and where it starts.
    pub line: usize,
    line_start: usize,
    /// Whether a token has been given since the last `End`.
    in_statement: bool,
    /// The place of each `{-# pragma #-}` passed so far.
    pub pragmas: Vec<Range<usize>>,
}

const STATEMENT_WORDS: [&str; 6] = ["data", "type", "let", "solve", "normalise", "reduce"];

static ASCII_NAME: [bool; 256] = {
    let (mut table, mut byte) = ([false; 256], 0u8);
    while byte < 128 {
        table[byte as usize] = byte.is_ascii_alphanumeric() || byte == b'_' || byte == b'\'';
        byte += 1;
    }
    table
};

pub(super) fn is_name_char(c: char) -> bool {
    c.is_alphanumeric() || c == '_' || c == '\'' || is_combining_mark(c)
}

fn is_blank(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{200B}' | '\u{FEFF}')
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str) -> Lexer<'a> {
        let at = text.len() - text.trim_start_matches('\u{FEFF}').len();
        Lexer { text, at, line: 1, line_start: at, in_statement: false, pragmas: Vec::new() }
    }

    /// A copy to look ahead with.
    pub fn scout(&self) -> Lexer<'a> {
        Lexer { pragmas: Vec::new(), ..*self }
    }

    #[inline(always)]
    fn byte(&self, at: usize) -> u8 {
        self.text.as_bytes().get(at).copied().unwrap_or(0)
    }

    fn char(&self, at: usize) -> char {
        self.text[at..].chars().next().unwrap_or('\0')
    }

    #[inline]
    pub fn next(&mut self) -> Token {
        let previous_end = self.at;
        self.at += usize::from(self.byte(self.at) == b' ');
        let mut first_on_line = false;
        if matches!(self.byte(self.at), 0..=b' ' | b'-' | b'{' | b'\'' | 128..) {
            let line = self.line;
            self.skip_blanks();
            first_on_line = self.line != line;
            let at_end = self.at == self.text.len();
            if at_end || (first_on_line && self.in_statement && self.starts_statement(self.at)) {
                let kind = if self.in_statement { Kind::End } else { Kind::EndOfFile };
                self.in_statement = false;
                return Token { kind, first_on_line, start: previous_end, end: previous_end };
            }
        }
        self.in_statement = true;
        let start = self.at;
        let kind = self.token();
        Token { kind, first_on_line, start, end: self.at }
    }

    /// Whether the first token of the current line stands where a statement may start: in column
    /// 1 or, if it is a statement's word, after a comment that does.
    pub fn starts_statement(&self, token: usize) -> bool {
        token == self.line_start
            || (!is_blank(self.char(self.line_start))
                && STATEMENT_WORDS.contains(&&self.text[token..self.name_end(token)]))
    }

    /// Skips white space, comments and promotion ticks.
    fn skip_blanks(&mut self) {
        loop {
            match (self.byte(self.at), self.byte(self.at + 1)) {
                (b' ' | b'\t' | 0x0B | 0x0C, _) | (b'\r', b'\n') => self.at += 1,
                (b'\n' | b'\r', _) => self.new_line(),
                (b'-', b'-') => {
                    let rest = &self.text.as_bytes()[self.at..];
                    self.at += memchr::memchr2(b'\n', b'\r', rest).unwrap_or(rest.len());
                }
                (b'{', b'-') if self.skip_comment() => {}
                (b'\'', next)
                    if matches!(next, b'[' | b'(') || self.char(self.at + 1).is_uppercase() =>
                {
                    self.at += 1
                }
                (128.., _) if is_blank(self.char(self.at)) => {
                    // Joining files leaves a byte-order mark at the start of a line.
                    let mark = self.at == self.line_start && self.char(self.at) == '\u{FEFF}';
                    self.at += self.char(self.at).len_utf8();
                    self.line_start = if mark { self.at } else { self.line_start };
                }
                _ => return,
            }
        }
    }

    fn new_line(&mut self) {
        self.at += 1;
        (self.line, self.line_start) = (self.line + 1, self.at);
    }

    /// Skips a `{- comment -}`, which may nest; false if it never ends.
    fn skip_comment(&mut self) -> bool {
        let (before, mut depth) = ((self.at, self.line, self.line_start), 0usize);
        while self.at < self.text.len() {
            match (self.byte(self.at), self.byte(self.at + 1)) {
                (b'{', b'-') => (self.at, depth) = (self.at + 2, depth + 1),
                (b'-', b'}') => (self.at, depth) = (self.at + 2, depth - 1),
                (b'\r', b'\n') => self.at += 1,
                (b'\n' | b'\r', _) => self.new_line(),
                _ => self.at += 1,
            }
            if depth == 0 {
                self.pragmas.extend((self.byte(before.0 + 2) == b'#').then_some(before.0..self.at));
                return true;
            }
        }
        (self.at, self.line, self.line_start) = before;
        false
    }

    #[inline]
    fn token(&mut self) -> Kind {
        let start = self.at;
        let (kind, end) = match self.byte(start) {
            b'a'..=b'z' | b'_' => (Kind::Lower, self.name_end(start + 1)),
            b'A'..=b'Z' => (Kind::Upper, self.name_end(start + 1)),
            b'0'..=b'9' => (Kind::Number, self.name_end(start + 1)),
            sigil @ (b'?' | b'$') => match self.name_end(start + 1) {
                end if end == start + 1 => (Kind::Other, end),
                end => (if sigil == b'?' { Kind::Flexible } else { Kind::Abbreviation }, end),
            },
            b'(' => (Kind::OpenParen, start + 1),
            b')' => (Kind::CloseParen, start + 1),
            b'[' => (Kind::OpenBracket, start + 1),
            b']' => (Kind::CloseBracket, start + 1),
            b',' => (Kind::Comma, start + 1),
            b'~' => (Kind::Tilde, start + 1),
            _ => self.rare_token(start),
        };
        self.at = end;
        kind
    }

    fn rare_token(&self, start: usize) -> (Kind, usize) {
        let c = self.char(start);
        let kind = match (c, self.byte(start + 1)) {
            ('-', b'>') => return (Kind::Arrow, start + 2),
            ('|', b'-') => return (Kind::Turnstile, start + 2),
            ('{', b'-') => return (Kind::UnclosedComment, self.text.len()),
            ('"', _) => return self.string(start),
            ('{', _) => Kind::OpenBrace,
            ('}', _) => Kind::CloseBrace,
            ('=', _) => Kind::Equals,
            ('|', _) => Kind::Bar,
            ('.', _) => Kind::Dot,
            (':', _) => Kind::Colon,
            ('⊢', _) => Kind::Turnstile,
            ('∼', _) => Kind::Tilde,
            ('→', _) => Kind::Arrow,
            _ if c.is_uppercase() => return (Kind::Upper, self.name_end(start + c.len_utf8())),
            _ if c.is_alphabetic() => return (Kind::Lower, self.name_end(start)),
            _ => Kind::Other,
        };
        (kind, start + c.len_utf8())
    }

    fn string(&self, start: usize) -> (Kind, usize) {
        let mut at = start + 1;
        while at < self.text.len() && !matches!(self.byte(at), b'\n' | b'\r') {
            match (self.byte(at), self.byte(at + 1)) {
                (b'"', _) => return (Kind::String, at + 1),
                (b'\\', b'"' | b'\\') => at += 2,
                _ => at += 1,
            }
        }
        (Kind::UnclosedString, at)
    }

    #[inline(always)]
    fn name_end(&self, mut at: usize) -> usize {
        while ASCII_NAME[usize::from(self.byte(at))] {
            at += 1;
        }
        if self.byte(at) < 128 { at } else { self.end_of_run(at, is_name_char) }
    }

    fn end_of_run(&self, at: usize, within: impl Fn(char) -> bool) -> usize {
        self.text.len() - self.text[at..].trim_start_matches(within).len()
    }

    /// Reads a query's name, which unlike any token may hold `-`. It may be empty.
    pub fn query_name(&mut self) -> &'a str {
        if self.byte(self.at) == b':' {
            return "";
        }
        let mut scout = self.scout();
        scout.skip_blanks();
        if scout.at == scout.line_start {
            return "";
        }
        self.skip_blanks();
        let name = &self.text[self.at..self.end_of_run(self.at, |c| is_name_char(c) || c == '-')];
        let name = name.split("--").next().unwrap_or(name);
        self.at += name.len();
        name
    }
}
