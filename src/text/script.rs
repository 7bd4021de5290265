//! A file that has been read, handed out one query at a time.

use std::collections::VecDeque;

use super::place::locate;
use super::statements::{Statement, StatementReader};
use super::task::Task;
use crate::{Context, Error};

/// A file that has been read: its queries, and the instances that stand between them.
#[derive(Debug)]
pub struct Script {
    statements: VecDeque<Statement>,
}

impl Script {
    /// Reads a whole file. Its constructors, its families and the instances above its first query
    /// are declared in `cx`, and any options that it sets are set.
    pub fn read(cx: &mut Context, text: &str) -> Result<Script, Error> {
        let (statements, options) = cx.atomically(|cx| StatementReader::new(cx, text)?.file())?;
        options.into_iter().for_each(|option| option.set(cx));
        Ok(Script { statements: statements.into() })
    }

    /// Carries out the instances, retractions and scopes up to the next query, and gives that
    /// query. `cx` is the context that read the script. A refused instance is an error, and is
    /// passed over by the next call.
    pub fn next(&mut self, cx: &mut Context) -> Result<Option<Task>, Error> {
        while let Some(statement) = self.statements.pop_front() {
            match statement {
                Statement::Instance(left, right, tag) => {
                    cx.instance(left, right, tag).map_err(locate)?;
                }
                Statement::Retraction(retraction) => retraction.run(cx)?,
                Statement::Push(scope) => {
                    cx.push();
                    scope.givens().iter().try_for_each(|given| {
                        cx.assume(given.left, given.right, given.tag).map(drop)
                    })?;
                }
                Statement::Pop => cx.pop()?,
                Statement::Task(task) => return Ok(Some(task)),
            }
        }
        Ok(None)
    }

    /// Whether [`Script::next`] will change the context: its instances, or its scopes.
    pub fn declares_next(&self) -> bool {
        !matches!(self.statements.front(), None | Some(Statement::Task(_)))
    }
}
