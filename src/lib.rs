//! Normalises and solves type equalities with type families.
//!
//! A compiler declares its constructors and families in a [`Context`], and asks a [`Query`] of the
//! form `givens |- wanteds`. The [`Answer`] has a verdict, bindings for the flexible variables,
//! what is left unproved, and on request a proof that a small [`Checker`] verifies.
//!
//! ```
//! use tyeq::{Context, Query, Verdict};
//!
//! let mut cx = Context::new();
//! let int = cx.constructor("Int")?;
//!
//! // type instance Elem [e] = e
//! let elem = cx.family("Elem", 1)?;
//! let e = cx.rigid("e")?;
//! let list_e = cx.list(e)?;
//! let left = cx.call(elem, &[list_e])?;
//! cx.instance(left, e, 0)?;
//!
//! // c ~ [Int] |- Elem c ~ ?x
//! let (c, x) = (cx.rigid("c")?, cx.flexible("x")?);
//! let mut query = Query::new();
//! query.given(c, cx.list(int)?, 0);
//! query.wanted(cx.call(elem, &[c])?, x, 0);
//!
//! cx.set_evidence(true);
//! let answer = cx.solve(&query)?;
//! assert_eq!(answer.verdict(), Verdict::Solved);
//! assert_eq!(answer.binding(x), Some(int));
//! cx.checker(&query, &answer).check()?;
//! # Ok::<(), tyeq::Error>(())
//! ```

#![deny(unsafe_code)]

mod answer;
mod budget;
mod check;
mod context;
mod error;
mod evidence;
mod ffi;
mod query;
mod reduce;
mod solve;
mod term;
pub mod text;
mod theory;
mod util;

#[cfg(test)]
#[path = "../tests/inside/mod.rs"]
mod inside;

#[cfg(doctest)]
#[doc = include_str!("../docs/guide.md")]
struct Guide;

pub use answer::{Answer, Conflict, Event, Input, NormalEquality, Residual, Rule, Stuck, Verdict};
pub use budget::{Canceller, Limit};
pub use check::Checker;
pub use context::{Context, Mark};
pub use error::{Error, ErrorKind};
pub use evidence::{Coercion, Evidence, Step};
pub use query::{Equality, Given, Implication, Query, Wanted};
pub use term::{Constructor, Family, Operation, Outcome, Type, View};
pub use theory::{Equation, Law};
