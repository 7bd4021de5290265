//! The tokens of the text format, and its layout rule.

use std::ops::Range;

use unicode_normalization::char::is_combining_mark;

use crate::term::is_symbol;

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
    Semicolon,
    DoubleColon,
    /// `=>`.
    Implies,
    Arrow,
    Turnstile,
    /// A run of symbols, such as `+` or `<=?`.
    Operator,
    /// `<=`, which stands between two types as `~` does.
    AtMost,
    Backtick,
    /// A character literal that holds a bracket or another mark, such as `'('`.
    Character,
    UnclosedString,
    UnclosedComment,
    /// A character that the format has no use for.
    Other,
    /// The end of a statement. The next one's first token follows.
    End,
    /// In place of the first `End`, if the first statement does not start in column 1.
    Indented,
    EndOfFile,
}

#[derive(Clone, Copy)]
pub(super) struct Token {
    pub kind: Kind,
    pub first_on_line: bool,
    /// Whether it is ASCII and no longer than [`PACKED`].
    pub short: bool,
    start: u32,
    end: u32,
    /// For `End`, the line of the next statement. For a name, its meaning, or 0 if that has to be
    /// looked up.
    pub value: u32,
}

impl Token {
    pub const BEFORE_ALL: Token = Token::new(Kind::End, 0, 0);

    #[inline(always)]
    const fn new(kind: Kind, start: usize, end: usize) -> Token {
        Token {
            kind,
            first_on_line: false,
            short: false,
            start: start as u32,
            end: end as u32,
            value: 0,
        }
    }

    #[inline]
    pub fn start(&self) -> usize {
        self.start as usize
    }

    #[inline]
    pub fn end(&self) -> usize {
        self.end as usize
    }

    #[inline]
    pub fn span(&self) -> Range<usize> {
        self.start()..self.end()
    }
}

/// The length of the longest name that is kept without its text.
pub(super) const PACKED: usize = 12;

/// Tokens are read, and their names looked up, a batch at a time. Each loop is then tight, and the
/// lookups wait for memory together.
pub(super) const BATCH: usize = 64;

#[derive(Clone)]
pub(super) struct Lexer<'a> {
    text: &'a str,
    at: usize,
    /// The line of `at`, from 1, and where it starts.
    line: usize,
    line_start: usize,
    /// Whether the last token was an `End`; none before the first.
    after_end: Option<bool>,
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

/// The token that each byte starts, for the common ones that need no second look; else `Other`.
static STARTS: [Kind; 256] = {
    let (mut table, mut byte) = ([Kind::Other; 256], 0u8);
    while byte < 128 {
        table[byte as usize] = match byte {
            b'a'..=b'z' | b'_' => Kind::Lower,
            b'A'..=b'Z' => Kind::Upper,
            b'0'..=b'9' => Kind::Number,
            b'?' => Kind::Flexible,
            b'$' => Kind::Abbreviation,
            b'(' => Kind::OpenParen,
            b')' => Kind::CloseParen,
            b'[' => Kind::OpenBracket,
            b']' => Kind::CloseBracket,
            b',' => Kind::Comma,
            _ => Kind::Other,
        };
        byte += 1;
    }
    table
};

impl Kind {
    #[inline(always)]
    fn is_word(self) -> bool {
        self as u8 <= Kind::Number as u8
    }

    pub fn starts_atom(self) -> bool {
        self.is_word() || matches!(self, Kind::String | Kind::OpenParen | Kind::OpenBracket)
    }

    /// Whether it stands between two types.
    pub fn joins(self) -> bool {
        matches!(self, Kind::Operator | Kind::Backtick | Kind::Colon | Kind::Comma)
    }
}

pub(super) fn is_name_char(c: char) -> bool {
    c.is_alphanumeric() || c == '_' || c == '\'' || is_combining_mark(c)
}

fn is_blank(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{200B}' | '\u{FEFF}')
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str) -> Lexer<'a> {
        let at = text.len() - text.trim_start_matches('\u{FEFF}').len();
        Lexer { text, at, line: 1, line_start: at, after_end: None, pragmas: Vec::new() }
    }

    /// A lexer that goes on after a token in the middle of a statement. It does not know its line.
    pub fn after(text: &'a str, token: Token) -> Lexer<'a> {
        Lexer { at: token.end(), after_end: Some(false), ..Lexer::new(text) }
    }

    /// Whether a name is read as one operator.
    pub fn is_operator(name: &'a str) -> bool {
        name.starts_with(is_symbol)
            && !name.starts_with("--")
            && Lexer::new(name).token_at(0) == (Kind::Operator, name.len())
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

    /// Fills a batch with the next tokens. An `End` comes before each statement and after the last.
    pub fn fill(&mut self, batch: &mut [Token]) {
        let mut filled = 0;
        while filled < batch.len() {
            if self.after_end == Some(false) {
                filled += self.plain_tokens(&mut batch[filled..]);
            }
            if let Some(token) = batch.get_mut(filled) {
                *token = self.any_token();
                filled += 1;
            }
        }
    }

    /// Reads tokens for as long as each is a short, common one after at most a space or an
    /// indented line break, and gives their number. That is nearly all of a large file.
    #[inline(never)]
    fn plain_tokens(&mut self, batch: &mut [Token]) -> usize {
        let (mut at, mut filled) = (self.at, 0);
        for token in batch {
            let Some(window) = self.text.as_bytes().get(at..).and_then(<[u8]>::first_chunk::<32>)
            else {
                break;
            };
            let (mut start, first_on_line) =
                (usize::from(window[0] == b' '), window[..2] == *b"\n ");
            if first_on_line {
                start = window[..16].iter().skip(1).take_while(|&&byte| byte == b' ').count() + 1;
            }
            let (mut kind, mut len) = (STARTS[usize::from(window[start % 32])], 1);
            if kind.is_word() {
                let rest = &window[start.min(16)..][..=PACKED];
                let Some(end) = (1..=PACKED).find(|&i| !ASCII_NAME[usize::from(rest[i])]) else {
                    break;
                };
                if rest[end] >= 128
                    || (end == 1 && matches!(kind, Kind::Flexible | Kind::Abbreviation))
                {
                    break;
                }
                len = end;
            } else if kind == Kind::Other {
                (kind, len) = match window[start.min(16)..][..3] {
                    [b'~', b' ', _] => (Kind::Tilde, 1),
                    [b':', b' ', _] => (Kind::Colon, 1),
                    [b'-', b'>', b' '] => (Kind::Arrow, 2),
                    [b'|', b'-', _] => (Kind::Turnstile, 2),
                    [b'+' | b'*', b' ', _] => (Kind::Operator, 1),
                    _ => break,
                };
            }
            if first_on_line {
                (self.line, self.line_start) = (self.line + 1, at + 1);
            }
            *token = Token {
                first_on_line,
                short: true,
                ..Token::new(kind, at + start, at + start + len)
            };
            (at, filled) = (at + start + len, filled + 1);
        }
        self.at = at;
        filled
    }

    #[inline(never)]
    fn any_token(&mut self) -> Token {
        let (previous_end, line) = (self.at, self.line);
        self.skip_blanks();
        let (start, first_on_line) = (self.at, self.line != line);
        let ends = start == self.text.len()
            || self.after_end.is_none()
            || (first_on_line
                && self.starts_statement(start)
                && !b")]}".contains(&self.byte(start)));
        if ends && self.after_end != Some(true) {
            let indented = start < self.text.len() && !self.starts_statement(start);
            self.after_end = Some(true);
            let kind = if indented { Kind::Indented } else { Kind::End };
            return Token {
                first_on_line,
                value: self.line as u32,
                ..Token::new(kind, previous_end, previous_end)
            };
        }
        if ends {
            return Token::new(Kind::EndOfFile, start, start);
        }
        let kind;
        ((kind, self.at), self.after_end) = (self.token_at(start), Some(false));
        let short = self.at - start <= PACKED && self.text[start..self.at].is_ascii();
        Token { first_on_line, short, ..Token::new(kind, start, self.at) }
    }

    /// Whether the first token of the current line stands where a statement may start: in column
    /// 1 or, if it is the file's first or one of these words, after a comment that does.
    fn starts_statement(&self, token: usize) -> bool {
        token == self.line_start
            || (!is_blank(self.char(self.line_start))
                && (self.after_end.is_none()
                    || STATEMENT_WORDS.contains(&&self.text[token..self.name_end(token)])))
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
                (b'\'', _) if self.is_tick(self.at) && self.character(self.at).is_none() => {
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

    fn is_tick(&self, quote: usize) -> bool {
        matches!(self.byte(quote + 1), b'[' | b'(' | b':' | b'`')
            || self.char(quote + 1).is_uppercase()
    }

    /// The end of a literal such as `'('`. In `'('A, 'B)` the second quote is a tick.
    fn character(&self, quote: usize) -> Option<usize> {
        let inner = quote + 1 + usize::from(self.byte(quote + 1) == b'\\');
        let is_mark = b"()[]{};,`\"".contains(&self.byte(inner));
        (is_mark && self.byte(inner + 1) == b'\'' && !self.is_tick(inner + 1)).then_some(inner + 2)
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

    fn token_at(&self, start: usize) -> (Kind, usize) {
        match STARTS[usize::from(self.byte(start))] {
            Kind::Flexible | Kind::Abbreviation if self.name_end(start + 1) == start + 1 => {
                self.operator(start)
            }
            Kind::Other => self.rare_token(start),
            kind if kind.is_word() => (kind, self.name_end(start + 1)),
            kind => (kind, start + 1),
        }
    }

    fn rare_token(&self, start: usize) -> (Kind, usize) {
        let c = self.char(start);
        if let Some(end) = (c == '\'').then(|| self.character(start)).flatten() {
            return (Kind::Character, end);
        }
        let kind = match (c, self.byte(start + 1)) {
            ('|', b'-') => return (Kind::Turnstile, start + 2),
            ('{', b'-') => return (Kind::UnclosedComment, self.text.len()),
            ('"', _) => return self.string(start),
            _ if is_symbol(c) => return self.operator(start),
            ('`', _) => Kind::Backtick,
            ('≤', _) => Kind::AtMost,
            ('{', _) => Kind::OpenBrace,
            ('}', _) => Kind::CloseBrace,
            (';', _) => Kind::Semicolon,
            ('∷', _) => Kind::DoubleColon,
            ('⇒', _) => Kind::Implies,
            ('⊢', _) => Kind::Turnstile,
            ('∼', _) => Kind::Tilde,
            ('→', _) => Kind::Arrow,
            _ if c.is_uppercase() => return (Kind::Upper, self.name_end(start + c.len_utf8())),
            _ if c.is_alphabetic() => return (Kind::Lower, self.name_end(start)),
            _ => Kind::Other,
        };
        (kind, start + c.len_utf8())
    }

    /// A run of symbols ends before a comment, a `|-`, or a name's `?` or `$`. And a query's name may
    /// end in `-`, before its colon.
    fn operator(&self, start: usize) -> (Kind, usize) {
        let mut end = start + self.char(start).len_utf8();
        loop {
            let so_far = &self.text[start..end];
            match (self.char(end), self.byte(end + 1)) {
                ('-' | '|', b'-') => break,
                (':', _) if so_far == "-" => break,
                ('?' | '$', _) if so_far != "<=" && self.name_end(end + 1) > end + 1 => break,
                (c, _) if is_symbol(c) => end += c.len_utf8(),
                _ => break,
            }
        }
        let kind = match &self.text[start..end] {
            "~" => Kind::Tilde,
            "=" => Kind::Equals,
            "|" => Kind::Bar,
            "." => Kind::Dot,
            ":" => Kind::Colon,
            "::" => Kind::DoubleColon,
            "->" => Kind::Arrow,
            "=>" => Kind::Implies,
            "<=" => Kind::AtMost,
            _ => Kind::Operator,
        };
        (kind, end)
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
}
