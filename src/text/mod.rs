//! The `.tyeq` format: reading it, printing types in it, and dumping a query to it.
//!
//! ```
//! use tyeq::{Context, text};
//!
//! let mut cx = Context::new();
//! let mut script = text::Script::read(&mut cx, "data Int\nsolve: |- [?x] ~ [Int]")?;
//! while let Some(task) = script.next(&mut cx)? {
//!     let answer = task.run(&mut cx)?;
//!     assert_eq!(text::show(&cx, answer.bindings()[0].1)?, "Int");
//! }
//! # Ok::<(), tyeq::Error>(())
//! ```

mod declarations;
mod decode;
mod dump;
mod lex;
mod names;
mod parser;
mod pragma;
mod print;
mod types;

use std::collections::VecDeque;
use std::ops::Range;

pub use decode::decode;
pub use dump::dump;
pub use print::{Printer, show};

use crate::{Answer, Context, Error, Query, Type};

/// What is asked of a query.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Question {
    /// [`Context::solve`].
    Solve,
    /// [`Context::normalise`].
    Normalise,
    /// [`Context::reduce_under`], for this type.
    Reduce(Type),
}

/// A query of a script.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Task {
    /// Its name, which may be empty.
    pub name: String,
    /// The line that it starts on, from 1.
    pub line: usize,
    /// What is asked.
    pub question: Question,
    /// Its equalities. Each tag is a place in the text: see [`span`].
    pub query: Query,
}

impl Task {
    /// Asks the question.
    pub fn run(&self, cx: &mut Context) -> Result<Answer, Error> {
        match self.question {
            Question::Solve => cx.solve(&self.query),
            Question::Normalise => cx.normalise(&self.query),
            Question::Reduce(subject) => cx.reduce_under(&self.query, subject),
        }
    }
}

#[derive(Debug)]
enum Statement {
    Instance(Type, Type, u64),
    Task(Task),
}

/// A file that has been read: its queries, and the instances that stand between them.
#[derive(Debug)]
pub struct Script {
    statements: VecDeque<Statement>,
}

impl Script {
    /// Reads a whole file. Its constructors, its families and the instances above its first query
    /// are declared in `cx`, and any options that it sets are set.
    pub fn read(cx: &mut Context, text: &str) -> Result<Script, Error> {
        let (statements, options) = cx.atomically(|cx| parser::Parser::new(cx, text)?.file())?;
        options.into_iter().for_each(|option| option.set(cx));
        Ok(Script { statements: statements.into() })
    }

    /// Declares the instances up to the next query, and gives that query. `cx` is the context that
    /// read the script. A refused instance is an error, and is passed over by the next call.
    pub fn next(&mut self, cx: &mut Context) -> Result<Option<Task>, Error> {
        while let Some(statement) = self.statements.pop_front() {
            match statement {
                Statement::Instance(left, right, tag) => {
                    cx.instance(left, right, tag).map_err(locate)?
                }
                Statement::Task(task) => return Ok(Some(task)),
            };
        }
        Ok(None)
    }

    /// Whether [`Script::next`] will declare an instance.
    pub fn declares_next(&self) -> bool {
        matches!(self.statements.front(), Some(Statement::Instance(..)))
    }
}

/// The bytes of the text that an equation, equality or implication of a script came from.
pub fn span(tag: u64) -> Range<usize> {
    (tag >> 32) as usize..tag as u32 as usize
}

fn tag(span: Range<usize>) -> u64 {
    (span.start as u64) << 32 | span.end as u64
}

/// Gives an error the places of the things that it names.
fn locate(error: Error) -> Error {
    error.tags().to_vec().into_iter().fold(error, |error, tag| error.with_span(span(tag)))
}
