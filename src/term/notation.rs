//! Which names are written between their arguments, and how tightly they bind.

use super::arena::Arena;
use super::operation::{Fixity, Lean};
use super::view::{Family, Type};

/// The names of the constructors of promoted lists. That of a promoted pair is `'(,)`, and so on.
pub(crate) const NIL: &str = "'[]";
pub(crate) const CONS: &str = "':";

pub(crate) fn promoted_tuple(parts: usize) -> String {
    format!("'({})", ",".repeat(parts.saturating_sub(1)))
}

/// Whether a constructor with this name has a notation of its own in the text format.
pub(crate) fn is_promoted(name: &str) -> bool {
    let commas = name.strip_prefix("'(").and_then(|rest| rest.strip_suffix(')'));
    name == NIL || name == CONS || commas.is_some_and(|commas| commas.bytes().all(|b| b == b','))
}

/// Whether a character may be part of an operator.
pub(crate) fn is_symbol(c: char) -> bool {
    match c {
        '⊢' | '∼' | '→' | '≤' | '∷' | '⇒' | '∀' => false,
        '¬' | '±' | '×' | '÷' | '\u{2190}'..='\u{2BFF}' => !c.is_alphanumeric(),
        _ => "+*^-<>#%&/@\\!?$=|:.~".contains(c),
    }
}

pub(crate) fn is_operator(name: &str) -> bool {
    name == CONS || (!name.is_empty() && name.chars().all(is_symbol))
}

impl Arena {
    /// That which has been declared for a constructor, or else a family, or is built in.
    pub fn fixity(&self, head: Result<Type, Family>) -> Option<Fixity> {
        let declared = self.symbols.fixities.get(&self.symbol_of(head)?).copied();
        declared.or_else(|| match head {
            Ok(t) => {
                (self.name(t) == Some(CONS)).then_some(Fixity { precedence: 5, leans: Lean::Right })
            }
            Err(family) => self.operation_of(family).map(|operation| operation.fixity()),
        })
    }

    pub fn set_fixity(&mut self, head: Result<Type, Family>, fixity: Fixity) {
        self.symbols.fixities.extend(self.symbol_of(head).map(|symbol| (symbol, fixity)));
    }

    fn symbol_of(&self, head: Result<Type, Family>) -> Option<u32> {
        head.map_or_else(|family| Some(self.symbols.family(family).symbol), |t| self.symbol(t))
    }
}
