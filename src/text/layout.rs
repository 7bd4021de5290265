//! The items of a `where` block, and passing over text that means nothing to tyeq.

use super::cursor::{Cursor, Fence};
use super::lex::{Kind, Token, is_name_char};
use super::message::fault;
use crate::Error;

impl Cursor<'_> {
    /// The column of a token, with its promotion tick. Tabs stop at every eighth.
    fn column(&self, token: Token) -> usize {
        let before = &self.text[..token.start()];
        let line =
            before[before.rfind(['\n', '\r']).map_or(0, |end| end + 1)..].trim_end_matches('\'');
        line.chars().fold(0, |column, c| if c == '\t' { column / 8 * 8 + 8 } else { column + 1 })
    }

    /// Whether the statement ends at the token at hand, or else the item of a block that is being read.
    #[inline]
    pub fn is_at_end(&self) -> bool {
        let token = self.token;
        matches!(token.kind, Kind::End | Kind::EndOfFile | Kind::Semicolon)
            || self.fence.is_some_and(|fence| match fence.column {
                Some(column) => {
                    token.first_on_line
                        && token.start() != fence.start
                        && self.column(token) <= column
                }
                None => token.kind == Kind::CloseBrace,
            })
    }

    pub fn is_word(&self, word: &str) -> bool {
        self.token.kind == Kind::Lower && self.spelling(self.token) == word
    }

    /// An indented query would be lost in text that is passed over.
    pub fn refuse_query(&self) -> Result<(), Error> {
        let words = ["solve", "normalise", "reduce", "keep", "match", "push"];
        if !self.token.first_on_line || !words.iter().any(|word| self.is_word(word)) {
            return Ok(());
        }
        let rest = self.text[self.token.end()..].trim_start_matches([' ', '\t']);
        let after = rest.trim_start_matches(|c| is_name_char(c) || c == '-').strip_prefix(':');
        match after
            .is_some_and(|after| after.starts_with(char::is_whitespace) || after.starts_with("|-"))
        {
            true => Err(fault("a query must start in column 1", self.token.span())),
            false => Ok(()),
        }
    }

    /// Passes over tokens, up to the end or one outside all brackets for which `stop` holds.
    pub fn skip_until(&mut self, stop: impl Fn(&Self) -> bool) -> Result<(), Error> {
        let mut depth = 0usize;
        loop {
            let is_end = self.is_at_end();
            match self.token.kind {
                _ if depth == 0 && (is_end || stop(self)) => return Ok(()),
                Kind::Lower if depth == 0 => self.refuse_query()?,
                Kind::OpenParen | Kind::OpenBracket | Kind::OpenBrace => depth += 1,
                Kind::CloseParen | Kind::CloseBracket | Kind::CloseBrace => {
                    depth = depth.saturating_sub(1)
                }
                Kind::End | Kind::EndOfFile | Kind::UnclosedComment => {
                    return Err(self.unexpected("a closing bracket"));
                }
                _ => {}
            }
            self.advance();
        }
    }

    /// Passes over a value's code, whose brackets and strings need not be tyeq's.
    fn skip_item(&mut self) -> Result<(), Error> {
        if self.fence.is_some_and(|fence| fence.column.is_none()) {
            return self.skip_until(|_| false);
        }
        while !self.is_at_end() {
            if self.token.kind == Kind::UnclosedComment {
                return Err(self.unexpected("more"));
            }
            self.refuse_query()?;
            self.advance();
        }
        Ok(())
    }

    /// Passes over a kind, after its `::`.
    pub fn skip_kind(&mut self) -> Result<(), Error> {
        if self.eat(Kind::DoubleColon) {
            let ends = [
                Kind::Equals,
                Kind::Comma,
                Kind::Bar,
                Kind::CloseParen,
                Kind::CloseBracket,
                Kind::CloseBrace,
            ];
            self.skip_until(|cursor| ends.contains(&cursor.token.kind) || cursor.is_word("where"))?;
        }
        Ok(())
    }

    /// Passes over `forall a.` and `Eq a =>`, if they come before a `where`, a `|`, a `,` or an `=`.
    pub fn skip_context(&mut self) -> Result<(), Error> {
        let is_beyond = |cursor: &Self| {
            matches!(cursor.token.kind, Kind::Equals | Kind::Bar | Kind::Comma | Kind::DoubleColon)
                || cursor.is_word("where")
        };
        for (mark, applies) in [(Kind::Dot, self.is_word("forall")), (Kind::Implies, true)] {
            let stop = |cursor: &Self| cursor.token.kind == mark || is_beyond(cursor);
            if applies
                && self.excursion(|cursor| {
                    cursor.skip_until(stop).is_ok() && cursor.token.kind == mark
                })
            {
                self.skip_until(stop)?;
                self.advance();
            }
        }
        Ok(())
    }

    /// Calls `read` at the start of each item of a block, after its `where`. What that leaves of the item
    /// is passed over.
    pub fn block<R: AsMut<Self>>(
        reader: &mut R,
        mut read: impl FnMut(&mut R) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let (cursor, mut result) = (reader.as_mut(), Ok(()));
        let is_braced = cursor.eat(Kind::OpenBrace);
        let (outer, column) = (cursor.fence, (!is_braced).then(|| cursor.column(cursor.token)));
        while result.is_ok() {
            let cursor = reader.as_mut();
            while cursor.eat(Kind::Semicolon) {}
            cursor.fence = outer;
            if is_braced && cursor.token.kind == Kind::End {
                return Err(cursor.unexpected("`}`"));
            }
            if (is_braced && cursor.eat(Kind::CloseBrace)) || cursor.is_at_end() {
                break;
            }
            cursor.fence = Some(Fence { column, start: cursor.token.start() });
            result = read(reader).and_then(|()| reader.as_mut().skip_item());
        }
        reader.as_mut().fence = outer;
        result
    }
}

impl<'a> AsMut<Cursor<'a>> for Cursor<'a> {
    fn as_mut(&mut self) -> &mut Cursor<'a> {
        self
    }
}
