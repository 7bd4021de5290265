//! The arena: symbols, hash-consed types, traversals and printing.

mod arena;
mod binders;
mod handle;
mod kept;
mod literals;
mod named;
mod notation;
mod operation;
mod show;
mod symbols;
mod view;
mod walk;

pub(crate) use arena::{Arena, ArenaMark, Facts};
pub(crate) use handle::handle;
pub(crate) use kept::{Kept, KeptMark};
pub(crate) use notation::{CONS, NIL, is_operator, is_promoted, is_symbol, promoted_tuple};
pub(crate) use operation::{Fixity, Lean};
pub use operation::{Operation, Outcome};
pub(crate) use show::{Aliases, stem, write_string_literal, write_type};
pub(crate) use symbols::Common;
pub use view::{Constructor, Family, Type, View};
pub(crate) use walk::{Memo, Substitution};
