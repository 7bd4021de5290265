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

mod binders;
mod brackets;
mod built_in;
mod christen;
mod cursor;
mod data;
mod decode;
mod dump;
mod equations;
mod foreign;
mod head;
mod heads;
mod hoist;
mod infix;
mod layout;
mod lex;
mod meanings;
mod message;
mod names;
mod place;
mod pragma;
mod print;
mod queries;
mod retractions;
mod script;
mod statements;
mod strings;
mod synonyms;
mod task;
mod trust;
mod types;

pub use decode::decode;
pub use dump::dump;
pub use place::span;
pub use print::{Printer, show};
pub use script::Script;
pub use task::{Question, Task};
