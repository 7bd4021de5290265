//! One equation of a family.

use crate::error::{Error, ErrorKind};
use crate::term::{Arena, Family, Type, handle};

handle! {
    /// An instance of an open family, or an equation of a closed one.
    Equation
}

#[derive(Clone)]
pub(crate) struct EquationData {
    pub family: Family,
    /// The family applied to the patterns.
    pub left: Type,
    pub right: Type,
    /// In order of first occurrence in the patterns.
    pub variables: Box<[Type]>,
    pub tag: u64,
    /// No variable occurs twice in the patterns.
    pub linear: bool,
    /// The right side lacks one of the variables.
    pub drops: bool,
    pub is_retracted: bool,
}

impl EquationData {
    pub(super) fn brief(&self, arena: &Arena) -> String {
        format!("`{} = {}`", arena.brief(self.left), arena.brief(self.right))
    }
}

/// The error for the equation with this tag.
pub(super) fn refuse(tag: u64, message: String) -> Error {
    Error::new(ErrorKind::Equation, message).with_tag(tag)
}
