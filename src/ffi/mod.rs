//! The C ABI: a thin shell over the public Rust API.
//!
//! The doc comments here become `include/tyeq.h`, whose preamble in `cbindgen.toml` states the
//! conventions. Every function has the same contract for its pointers: each is null, or points to
//! what the header says, and no other thread is using it.

#![allow(unsafe_code, non_camel_case_types, clippy::missing_safety_doc)]

mod codes;
mod shell;

// In the order of the header's sections; the blank lines keep them so.
mod context;

mod types;

mod theory;

mod operations;

mod computed;

mod query;

mod ask;

mod answer;

mod keep;

mod evidence;

mod text;

use crate::{Answer, Canceller, Context, Query};

/// Types, the theory, scopes of givens, and the last error.
pub struct tyeq_context {
    cx: Context,
    failure: Option<shell::Failure>,
    /// A copy of the text that a call was handed, which may point into the context itself.
    scratch: String,
    /// Whether a call on it is under way, so that another can only come from a host's function.
    is_busy: bool,
    /// Whether it wraps what a computed family's function is handed, and so is not the host's.
    is_lent: bool,
}

/// Givens, wanteds and implications. It only holds handles, so it suits any context they hold in.
pub struct tyeq_query(Query);

/// The result of a query. It does not change with the context, and may outlive it.
pub struct tyeq_answer(Answer);

/// Stops a context's query from any thread. It may outlive the context.
pub struct tyeq_canceller(Canceller);

/// A UTF-8 string that the library has made.
pub struct tyeq_text(String);

/// A `.tyeq` file that has been read.
pub struct tyeq_script {
    script: crate::text::Script,
    /// The name of the last query that it gave.
    name: String,
}

/// A type. Within one context, equal handles mean identical types. 0 is invalid.
pub type tyeq_type = u32;
/// A type family. 0 is invalid.
pub type tyeq_family = u32;
/// An instance of an open family, or an equation of a closed one. 0 is invalid.
pub type tyeq_equation = u32;
/// An equality that is assumed, and supplies evidence. 0 is invalid.
pub type tyeq_given = u32;
/// An equality that is asked for, and receives evidence. A query's wanteds count from 0.
pub type tyeq_wanted = u32;
/// An implication. A query's implications count from 1, and 0 is the query itself.
pub type tyeq_implication = u32;
/// A proof: a step of one answer's evidence. Steps count from 1, and 0 is invalid.
pub type tyeq_coercion = u32;
/// `TYEQ_OK`, or one of the `TYEQ_ERROR_` codes.
pub type tyeq_status = u32;
