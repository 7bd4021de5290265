//! A query of a file, and what is asked of it.

use crate::theory::Pattern;
use crate::{Answer, Context, Equality, Error, ErrorKind, Query, Type};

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
    /// [`Context::solve`], and then [`Context::keep`].
    Keep,
    /// [`Context::match_pattern`]. The query's one wanted has the pattern on its left, and the type
    /// on its right.
    Match,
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
            Question::Keep => {
                cx.solve(&self.query).and_then(|answer| cx.keep(&answer).map(|()| answer))
            }
            Question::Match => {
                let Equality { left, right, .. } = match_of(cx, &self.query)?;
                cx.match_pattern(&self.query, left, right)
            }
        }
    }
}

/// The wanted of a query for [`Question::Match`].
pub(super) fn match_of(cx: &Context, query: &Query) -> Result<Equality, Error> {
    match *query.wanteds() {
        [wanted] if query.is_flat() => Pattern::new(&cx.arena, wanted.left)
            .map(|_| wanted)
            .map_err(|error| error.with_tag(wanted.tag)),
        _ => Err(Error::new(
            ErrorKind::Syntax,
            "a match has one wanted, `pattern ~ type`, and no implication",
        )),
    }
}
