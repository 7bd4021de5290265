//! A query of a file, and what is asked of it.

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
    /// Its equalities. Each tag is a place in the text: see [`span`](super::span).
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
