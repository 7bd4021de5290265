//! Reads a file, a statement at a time, and declares what it can at once.

use super::cursor::Cursor;
use super::lex::Kind;
use super::names::Meaning;
use super::place::locate;
use super::pragma::{self, Setting};
use super::retractions::Retraction;
use super::task::{Question, Task};
use super::trust::Trust;
use super::types::TypeReader;
use super::{equations, queries};
use crate::util::reserve_large;
use crate::{Context, Error, Type};

/// What has to wait for its turn: a query, a retraction, or an instance below either.
#[derive(Debug)]
pub(super) enum Statement {
    Instance(Type, Type, u64),
    Retraction(Retraction),
    Task(Task),
}

pub(super) struct StatementReader<'a> {
    types: TypeReader<'a>,
    trust: Trust<'a>,
    statements: Vec<Statement>,
}

impl<'a> StatementReader<'a> {
    pub fn new(cx: &'a mut Context, text: &'a str) -> Result<StatementReader<'a>, Error> {
        let types = TypeReader::new(Cursor::new(cx, text)?);
        Ok(StatementReader { types, trust: Trust::default(), statements: Vec::new() })
    }

    pub fn file(mut self) -> Result<(Vec<Statement>, Vec<Setting>), Error> {
        let cursor = &mut self.types.cursor;
        cursor.advance();
        if cursor.eat(Kind::Indented) {
            return Err(cursor.unexpected("a statement, in column 1"));
        }
        loop {
            let cursor = &mut self.types.cursor;
            let line = cursor.expect(Kind::End, "the end of the statement")?.value as usize;
            if cursor.token.kind == Kind::EndOfFile {
                self.trust.apply(cursor, self.types.heads.families())?;
                return Ok((self.statements, pragma::settings(cursor.text, cursor.pragmas())?));
            }
            // An error from the context that names nothing in the text is about the token at hand.
            self.statement(line).map_err(|error| match error.spans() {
                [] => error.with_span(self.types.cursor.token.span()),
                _ => error,
            })?;
        }
    }

    fn statement(&mut self, line: usize) -> Result<(), Error> {
        let cursor = &mut self.types.cursor;
        match cursor.spelling(cursor.token) {
            "solve" => self.task(line, Some(Question::Solve)),
            "normalise" => self.task(line, Some(Question::Normalise)),
            "reduce" => self.task(line, None),
            "keep" => self.task(line, Some(Question::Keep)),
            "match" => self.task(line, Some(Question::Match)),
            "retract" => Retraction::read(&mut self.types)
                .map(|read| self.statements.push(Statement::Retraction(read))),
            "data" => self.types.heads.data(cursor),
            "type" => self.type_statement(),
            "let" => self.abbreviation(),
            _ => Err(cursor.unexpected_word(
                "`data`, `type`, `let`, `retract` or a query such as `solve` in column 1",
                &[
                    "data",
                    "type",
                    "let",
                    "solve",
                    "normalise",
                    "reduce",
                    "keep",
                    "match",
                    "retract",
                ],
            )),
        }
    }

    fn task(&mut self, line: usize, question: Option<Question>) -> Result<(), Error> {
        let task = queries::task(&mut self.types, line, question)?;
        // The estimate is the number of statements, if the rest are like those so far.
        if self.statements.len() == 1024 {
            let Cursor { text, previous_end, .. } = self.types.cursor;
            reserve_large(&mut self.statements, 1200 * (text.len() / previous_end));
        }
        self.statements.push(Statement::Task(task));
        Ok(())
    }

    fn type_statement(&mut self) -> Result<(), Error> {
        let cursor = &mut self.types.cursor;
        cursor.advance();
        if cursor.eat_word("instance") {
            self.instance()
        } else if cursor.eat_word("family") {
            self.family()
        } else {
            Err(cursor.unexpected_word("`family` or `instance`", &["family", "instance"]))
        }
    }

    fn family(&mut self) -> Result<(), Error> {
        let family = self.types.heads.family(&mut self.types.cursor)?;
        if self.types.heads.is_closed(family) {
            let equations = equations::closed(&mut self.types)?;
            let close = |cx: &mut Context| cx.close(family, &equations);
            self.trust.declaring(&mut self.types.cursor, Some(family), close).map_err(locate)?;
        }
        Ok(())
    }

    fn instance(&mut self) -> Result<(), Error> {
        let (left, right, tag) = equations::instance(&mut self.types)?;
        if self.statements.is_empty() {
            let family = self.types.cursor.cx.arena.family_of(left);
            let add = |cx: &mut Context| cx.instance(left, right, tag).map(drop);
            self.trust.declaring(&mut self.types.cursor, family, add).map_err(locate)?;
        } else {
            self.statements.push(Statement::Instance(left, right, tag));
        }
        Ok(())
    }

    fn abbreviation(&mut self) -> Result<(), Error> {
        let cursor = &mut self.types.cursor;
        cursor.advance();
        let name = cursor.expect(Kind::Abbreviation, "a name that starts with `$`")?;
        cursor.expect(Kind::Equals, "`=`")?;
        let t = self.types.read()?;
        self.types.cursor.define(name, Meaning::of_type(t));
        Ok(())
    }
}
