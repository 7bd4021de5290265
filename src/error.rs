//! The one error type of the library.

use std::fmt;
use std::ops::Range;

use crate::budget::Limit;

/// What kind of input was refused.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A handle that is 0, out of range or released, or of the wrong sort.
    Handle,
    /// A family was given the wrong number of arguments.
    Arity,
    /// An equation is ill-formed, or conflicts with another.
    Equation,
    /// A pop without a push, a stale mark, or a binder used outside its implication.
    Scope,
    /// The memory budget, the space of handles or a fixed size limit was reached.
    Limit,
    /// The checker rejected a proof.
    Proof,
    /// Text that is not in the `.tyeq` format.
    Syntax,
    /// A computed family's function failed, or made a call that it may not make.
    Function,
}

/// A refused call. The context is as it was before the call.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error(Box<Details>);

#[derive(Clone, Debug, PartialEq, Eq)]
struct Details {
    kind: ErrorKind,
    message: String,
    /// Whether the fault is a handle of 0, which is what a failed call in C returns.
    inherited: bool,
    tags: Vec<u64>,
    spans: Vec<Range<usize>>,
}

impl Error {
    #[cold]
    pub(crate) fn new(kind: ErrorKind, message: impl Into<String>) -> Error {
        let message = message.into();
        Error(Box::new(Details {
            kind,
            message,
            inherited: false,
            tags: Vec::new(),
            spans: Vec::new(),
        }))
    }

    /// A handle that is not `what`'s.
    #[cold]
    pub(crate) fn handle(raw: u32, what: &str) -> Error {
        let mut error = Error::new(ErrorKind::Handle, format!("{raw} is not the handle of {what}"));
        error.0.inherited = raw == 0;
        error
    }

    pub(crate) fn is_inherited(&self) -> bool {
        self.0.inherited
    }

    pub(crate) fn with_tag(mut self, tag: u64) -> Error {
        self.0.tags.push(tag);
        self
    }

    pub(crate) fn with_span(mut self, span: Range<usize>) -> Error {
        self.0.spans.push(span);
        self
    }

    /// What is wrong, in a sentence for people.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// What kind of input was refused.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The host's tags of the equations or equalities at fault, the refused one first.
    pub fn tags(&self) -> &[u64] {
        &self.0.tags
    }

    /// For an error in text, the byte ranges at fault, the main one first.
    pub fn spans(&self) -> &[Range<usize>] {
        &self.0.spans
    }
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.0.message)
    }
}

impl std::error::Error for Error {}

impl From<Limit> for Error {
    fn from(limit: Limit) -> Error {
        let message = match limit {
            Limit::Steps => "the budget of steps is used up",
            Limit::Memory => "the context has reached its memory budget or its last handle",
            Limit::Cancelled => "cancelled",
        };
        Error::new(ErrorKind::Limit, message)
    }
}
