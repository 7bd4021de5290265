//! Reads a file, a statement at a time, and declares what it can at once.

use super::cursor::Cursor;
use super::equations::Sides;
use super::lex::Kind;
use super::message::fault;
use super::names::Meaning;
use super::place::{locate, span};
use super::pragma::{self, Setting};
use super::retractions::Retraction;
use super::task::{Question, Task};
use super::trust::Trust;
use super::types::TypeReader;
use super::{equations, foreign, heads, queries};
use crate::term::Facts;
use crate::util::{Set, reserve_large};
use crate::{Context, Error, Query, Type};

/// What has to wait for its turn: a query, a scope, a retraction, or an instance below any of them.
#[derive(Debug)]
pub(super) enum Statement {
    Instance(Type, Type, u64),
    Retraction(Retraction),
    /// A scope with the query's givens.
    Push(Query),
    Pop,
    Task(Task),
}

pub(super) struct StatementReader<'a> {
    types: TypeReader<'a>,
    trust: Trust<'a>,
    statements: Vec<Statement>,
    draft: Query,
    /// The scopes that are open.
    depth: usize,
    /// The variables of the `keep` queries so far.
    kept: Set<Type>,
}

impl<'a> StatementReader<'a> {
    pub fn new(cx: &'a mut Context, text: &'a str) -> Result<StatementReader<'a>, Error> {
        let types = TypeReader::new(Cursor::new(cx, text)?);
        Ok(StatementReader {
            types,
            trust: Trust::default(),
            statements: Vec::new(),
            draft: Query::new(),
            depth: 0,
            kept: Set::default(),
        })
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
            "push" => self.scope(),
            "pop" => self.end_scope(),
            "data" | "newtype" | "class" => self.types.heads.statement(cursor),
            "infix" | "infixl" | "infixr" => {
                self.types.heads.statement(cursor)?;
                self.types.hoist()
            }
            "instance" => self.class_instance(),
            "type" => self.type_statement(),
            "let" => self.abbreviation(),
            "module" | "import" => preamble(cursor),
            _ => Err(unknown(cursor)),
        }
    }

    fn scope(&mut self) -> Result<(), Error> {
        self.statements.push(Statement::Push(queries::scope(&mut self.types)?));
        self.depth += 1;
        Ok(())
    }

    fn end_scope(&mut self) -> Result<(), Error> {
        let word = self.types.cursor.advance();
        self.depth =
            self.depth.checked_sub(1).ok_or_else(|| fault("no `push` is open", word.span()))?;
        self.statements.push(Statement::Pop);
        Ok(())
    }

    fn task(&mut self, line: usize, question: Option<Question>) -> Result<(), Error> {
        let task = queries::task(&mut self.types, &mut self.draft, line, question)?;
        if task.question == Question::Keep || !self.kept.is_empty() {
            self.guard_kept(&task)?;
        }
        // The estimate is the number of statements, if the rest are like those so far.
        if self.statements.len() == 1024 {
            let Cursor { text, previous_end, .. } = self.types.cursor;
            reserve_large(&mut self.statements, 1200 * (text.len() / previous_end));
        }
        self.statements.push(Statement::Task(task));
        Ok(())
    }

    /// A kept binding may hold any variable of its query. A later binder of that name would capture it.
    fn guard_kept(&mut self, Task { query, question, .. }: &Task) -> Result<(), Error> {
        let arena = &self.types.cursor.cx.arena;
        for implication in query.implications() {
            let mut binders = query.forall(implication).iter().chain(query.exists(implication));
            if let Some(&variable) = binders.find(|&variable| self.kept.contains(variable)) {
                let message = format!(
                    "`{}` is used by a `keep` above, so a binder needs another name",
                    arena.brief(variable)
                );
                return Err(fault(message, span(query.tag(implication))));
            }
        }
        let equalities =
            query.givens().iter().chain(query.wanteds()).filter(|_| *question == Question::Keep);
        self.kept
            .extend(arena.variables(equalities.flat_map(|e| [e.left, e.right]), Facts::VARIABLE));
        Ok(())
    }

    fn type_statement(&mut self) -> Result<(), Error> {
        let cursor = &mut self.types.cursor;
        let word = cursor.ahead_by_one();
        match cursor.spelling(word) {
            "instance" | "family" | "role" => _ = cursor.advance(),
            _ => {
                self.types.heads.statement(cursor)?;
                cursor.skip_until(|_| false)?;
                return self.types.hoist();
            }
        }
        if cursor.eat_word("instance") {
            equations::instance(&mut self.types).and_then(|sides| self.instance(sides))
        } else if cursor.eat_word("family") {
            self.family()
        } else {
            Err(unknown(cursor))
        }
    }

    /// Of a class's instance, only the equations of associated types count.
    fn class_instance(&mut self) -> Result<(), Error> {
        let (TypeReader { cursor, heads, .. }, mut found) = (&mut self.types, Vec::new());
        cursor.excursion(|cursor| heads.statement(cursor))?;
        heads::body(&mut self.types, |types| {
            if types.cursor.eat_word("type") {
                types.cursor.eat_word("instance");
                found.push(equations::instance(types)?);
            }
            Ok(())
        })?;
        found.into_iter().try_for_each(|sides| self.instance(sides))
    }

    fn family(&mut self) -> Result<(), Error> {
        let family = self.types.heads.family(&mut self.types.cursor)?;
        if self.types.heads.is_closed(family) {
            let equations = equations::closed(&mut self.types, family)?;
            let close = |cx: &mut Context| cx.close(family, &equations);
            self.trust.declaring(&mut self.types.cursor, Some(family), close).map_err(locate)?;
        }
        Ok(())
    }

    fn instance(&mut self, (left, right, tag): Sides) -> Result<(), Error> {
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

/// Passes over a module's header or an import. Its list of names may go on in column 1.
fn preamble(cursor: &mut Cursor) -> Result<(), Error> {
    let (is_header, mut depth) = (cursor.is_word("module"), 0usize);
    loop {
        match cursor.token.kind {
            Kind::EndOfFile | Kind::UnclosedComment => {
                return Err(cursor.unexpected(if depth > 0 { "`)`" } else { "`where`" }));
            }
            Kind::End if depth == 0 && !is_header => return Ok(()),
            Kind::OpenParen => depth += 1,
            Kind::CloseParen => depth = depth.saturating_sub(1),
            _ if depth > 0 => {}
            _ if cursor.is_word("where") => break,
            Kind::Semicolon if !is_header => return Ok(()),
            _ if ["data", "newtype", "type", "class", "instance"]
                .iter()
                .any(|word| cursor.is_word(word)) =>
            {
                return Err(cursor.unexpected(if is_header {
                    "`where`"
                } else {
                    "a declaration to start in column 1"
                }));
            }
            _ => cursor.refuse_query()?,
        }
        cursor.advance();
    }
    cursor.advance();
    match cursor.token.kind {
        Kind::End => Ok(()),
        _ => Err(fault("a module's declarations must start in column 1 here", cursor.token.span())),
    }
}

#[cold]
fn unknown(cursor: &Cursor) -> Error {
    let words = [
        "data",
        "type",
        "let",
        "solve",
        "normalise",
        "reduce",
        "keep",
        "match",
        "retract",
        "newtype",
        "class",
        "instance",
        "push",
    ];
    match foreign::as_a_statement(cursor.text, cursor.token, cursor.kinds_ahead()) {
        Some(message) => fault(message, cursor.token.span()),
        None => cursor.unexpected_word(
            "a declaration such as `data`, or a query such as `solve`, in column 1",
            &words,
        ),
    }
}
