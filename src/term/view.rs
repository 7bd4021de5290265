//! Types and families as a host sees them: handles, and one layer at a time.

use super::handle::handle;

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
    /// `forall`, with its body. [`Context::open`](crate::Context::open) makes a type of that.
    Forall(Type),
    /// Only inside such a body: the variable of the `forall` with so many others between.
    Bound(u32),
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
