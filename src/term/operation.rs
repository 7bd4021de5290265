//! The built-in families, and the constructors that the comparisons among them give.

/// A built-in family. Get its handle from [`Context::operation`](crate::Context::operation).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Operation {
    /// `a + b`.
    Add,
    /// `a * b`.
    Multiply,
    /// `a ^ b`, where `0 ^ 0` is 1.
    Power,
    /// `Max a b`.
    Max,
    /// `Min a b`.
    Min,
    /// `a - b`, undefined for `a < b`.
    Subtract,
    /// `Div a b`, rounded down and undefined for `b = 0`.
    Div,
    /// `Mod a b`, undefined for `b = 0`.
    Mod,
    /// `Log2 a`, rounded down and undefined for `a = 0`.
    Log2,
    /// `a <=? b`, which is `True` or `False`.
    AtMost,
    /// `CmpNat a b`, which is `LT`, `EQ` or `GT`.
    CmpNat,
    /// `CmpSymbol a b`: the same for strings, by code point.
    CmpSymbol,
    /// `AppendSymbol a b`: two strings joined.
    AppendSymbol,
}

/// A result of a comparison. Get its constructor from
/// [`Context::outcome`](crate::Context::outcome).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Outcome {
    /// `True`.
    True,
    /// `False`.
    False,
    /// `LT`.
    Less,
    /// `EQ`.
    Equal,
    /// `GT`.
    Greater,
}

/// How an infix operator groups.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Fixity {
    /// From 0 to 9, as in Haskell. The higher binds more tightly.
    pub precedence: u8,
    pub leans: Lean,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Lean {
    Left,
    Right,
    Neither,
}

impl Fixity {
    /// That of an operator for which none is declared.
    pub const DEFAULT: Fixity = Fixity { precedence: 9, leans: Lean::Left };
}

impl Operation {
    pub(crate) const ALL: [Operation; 13] = {
        use Operation::*;
        [
            Add,
            Multiply,
            Power,
            Max,
            Min,
            Subtract,
            Div,
            Mod,
            Log2,
            AtMost,
            CmpNat,
            CmpSymbol,
            AppendSymbol,
        ]
    };

    /// The family's name in the text format.
    pub fn name(self) -> &'static str {
        const NAMES: [&str; 13] = [
            "+",
            "*",
            "^",
            "Max",
            "Min",
            "-",
            "Div",
            "Mod",
            "Log2",
            "<=?",
            "CmpNat",
            "CmpSymbol",
            "AppendSymbol",
        ];
        NAMES[self as usize]
    }

    pub(crate) fn arity(self) -> u16 {
        if self == Operation::Log2 { 1 } else { 2 }
    }

    /// As in GHC.
    pub(crate) fn fixity(self) -> Fixity {
        let (precedence, leans) = match self {
            Operation::Power => (8, Lean::Right),
            Operation::Multiply | Operation::Div | Operation::Mod => (7, Lean::Left),
            Operation::Add | Operation::Subtract => (6, Lean::Left),
            Operation::AtMost => (4, Lean::Neither),
            _ => return Fixity::DEFAULT,
        };
        Fixity { precedence, leans }
    }

    /// A comparison's results, from the lowest. A result's *code* is its place here.
    pub(crate) fn outcomes(self) -> &'static [Outcome] {
        match self {
            Operation::AtMost => &[Outcome::False, Outcome::True],
            Operation::CmpNat | Operation::CmpSymbol => {
                &[Outcome::Less, Outcome::Equal, Outcome::Greater]
            }
            _ => &[],
        }
    }

    pub(crate) fn is_on_strings(self) -> bool {
        matches!(self, Operation::CmpSymbol | Operation::AppendSymbol)
    }

    pub(crate) fn compares_numbers(self) -> bool {
        matches!(self, Operation::AtMost | Operation::CmpNat)
    }
}

impl Outcome {
    pub(crate) const ALL: [Outcome; 5] =
        [Outcome::True, Outcome::False, Outcome::Less, Outcome::Equal, Outcome::Greater];

    /// The constructor's name in the text format.
    pub fn name(self) -> &'static str {
        ["True", "False", "LT", "EQ", "GT"][self as usize]
    }
}
