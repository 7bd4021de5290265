//! The arena: symbols, hash-consed types, traversals and printing.

mod arena;
mod show;
mod symbols;
mod walk;

pub(crate) use arena::{Arena, ArenaMark, Facts};
pub(crate) use show::{Aliases, write_string_literal, write_type};
pub(crate) use symbols::Common;
pub(crate) use walk::{Memo, Substitution};

/// Defines a public 32-bit handle, for which 0 is invalid.
macro_rules! handle {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[repr(transparent)]
        pub struct $name(pub(crate) u32);

        impl $name {
            /// The handle as the C ABI writes it.
            pub const fn to_raw(self) -> u32 {
                self.0
            }

            /// The handle with this number. Whoever receives it checks it.
            pub const fn from_raw(raw: u32) -> Self {
                Self(raw)
            }
        }
    };
}
pub(crate) use handle;

handle! {
    /// A type. Within one context, equal handles mean identical types. The default is the
    /// invalid handle.
    #[derive(Default)]
    Type
}

handle! {
    /// A type family.
    Family
}

impl Type {
    pub(crate) const NONE: Type = Type(0);
}

/// The outermost layer of a type.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum View<'a> {
    /// A constructor: declared, built in, or a literal.
    Constructor(Constructor),
    /// A variable that stands for a fixed, unknown type.
    Rigid,
    /// A variable that solving may bind.
    Flexible,
    /// An application of one type to another.
    Apply(Type, Type),
    /// A family with exactly its arity of arguments.
    Family(Family, &'a [Type]),
}

/// The sorts of constructor. A literal's value is its name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Constructor {
    /// Declared by the host, and distinct from all others whatever its name.
    Declared,
    /// `[]`, `(->)`, `()`, `(,)` and the larger tuples.
    BuiltIn,
    /// A natural number, in decimal.
    Number,
    /// A string.
    String,
}
