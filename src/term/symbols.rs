//! Names and tags: of constructors, variables and families.

use std::collections::BTreeMap;

use hashbrown::HashTable;

use super::operation::{Fixity, Operation};
use super::view::{Family, Type};

#[derive(Clone, Copy)]
struct Symbol {
    /// The name's place in `Symbols::text`.
    start: u32,
    len: u32,
    tag: u64,
}

#[derive(Clone, Copy)]
pub(super) struct FamilySymbol {
    pub symbol: u32,
    pub arity: u16,
    pub operation: Option<Operation>,
}

/// What identifies a built-in family. Only a comparison has outcomes.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct BuiltIn {
    pub operation: Operation,
    pub outcomes: [Type; 3],
}

/// A literal or built-in constructor: one that its name identifies.
#[derive(Clone, Copy)]
struct Literal {
    hash: u64,
    constructor: Type,
}

#[derive(Clone, Copy)]
pub(crate) enum Common {
    List,
    Function,
    Pair,
}

impl Common {
    pub(super) fn name(self) -> &'static str {
        ["[]", "(->)", "(,)"][self as usize]
    }
}

#[derive(Clone, Default)]
pub(super) struct Symbols {
    symbols: Vec<Symbol>,
    text: String,
    /// Indexed by handle, less 1.
    families: Vec<FamilySymbol>,
    literals: HashTable<Literal>,
    /// The same entries, oldest first.
    literal_log: Vec<Literal>,
    /// The constructors that are asked for most, once they have been made. See [`Common`].
    pub common: [Type; 3],
    /// The built-in families that have been asked for, oldest first.
    pub built_ins: Vec<(BuiltIn, Family)>,
    /// The constructor for each [`Outcome`](super::Outcome), once there is one.
    pub outcomes: [Type; 5],
    /// Those that a file has declared, by symbol.
    pub fixities: BTreeMap<u32, Fixity>,
    /// The bound variables, by index.
    pub bound: Vec<Type>,
    /// The largest `n` for which a flexible variable is named `_n`.
    last_fresh: u64,
}

#[derive(Clone, Copy)]
pub(super) struct SymbolMark {
    symbols: usize,
    text: usize,
    families: usize,
    literals: usize,
    last_fresh: u64,
}

impl Symbols {
    pub fn push(&mut self, name: &str) -> u32 {
        let (start, len) = (self.text.len() as u32, name.len() as u32);
        self.text.push_str(name);
        self.symbols.push(Symbol { start, len, tag: 0 });
        self.symbols.len() as u32 - 1
    }

    #[inline]
    pub fn name(&self, symbol: u32) -> &str {
        let Symbol { start, len, .. } = self.symbols[symbol as usize];
        &self.text[start as usize..][..len as usize]
    }

    pub fn tag(&self, symbol: u32) -> u64 {
        self.symbols[symbol as usize].tag
    }

    pub fn tag_mut(&mut self, symbol: u32) -> &mut u64 {
        &mut self.symbols[symbol as usize].tag
    }

    pub fn push_family(&mut self, name: &str, arity: u16) -> Family {
        let symbol = self.push(name);
        self.families.push(FamilySymbol { symbol, arity, operation: None });
        Family(self.families.len() as u32)
    }

    #[inline]
    pub fn built_in(&mut self, which: BuiltIn) -> Family {
        if let Some(&(_, family)) = self.built_ins.iter().find(|entry| entry.0 == which) {
            return family;
        }
        let family = self.push_family(which.operation.name(), which.operation.arity());
        self.families[family.0 as usize - 1].operation = Some(which.operation);
        self.built_ins.push((which, family));
        family
    }

    #[inline]
    pub fn family(&self, family: Family) -> FamilySymbol {
        self.families[family.0 as usize - 1]
    }

    pub fn family_count(&self) -> usize {
        self.families.len()
    }

    #[inline]
    pub fn find_literal(&self, hash: u64, same: impl Fn(Type) -> bool) -> Option<Type> {
        let found = self.literals.find(hash, |literal| same(literal.constructor));
        found.map(|literal| literal.constructor)
    }

    pub fn add_literal(&mut self, hash: u64, constructor: Type) {
        let literal = Literal { hash, constructor };
        self.literals.insert_unique(hash, literal, |literal| literal.hash);
        self.literal_log.push(literal);
    }

    /// Keeps [`Symbols::fresh_name`] from giving the name of this flexible variable.
    #[inline]
    pub fn avoid(&mut self, name: &str) {
        if let Some(n) = name.strip_prefix('_').and_then(|digits| digits.parse::<i64>().ok()) {
            self.last_fresh = self.last_fresh.max(n.unsigned_abs());
        }
    }

    pub fn fresh_count(&self) -> u64 {
        self.last_fresh
    }

    pub fn fresh_name(&mut self) -> String {
        self.last_fresh += 1;
        format!("_{}", self.last_fresh)
    }

    pub fn expect(&mut self, symbols: usize) {
        crate::util::reserve_large(&mut self.symbols, symbols);
    }

    pub fn mark(&self) -> SymbolMark {
        SymbolMark {
            symbols: self.symbols.len(),
            text: self.text.len(),
            families: self.families.len(),
            literals: self.literal_log.len(),
            last_fresh: self.last_fresh,
        }
    }

    /// `first` is the oldest type that goes.
    pub fn release(&mut self, mark: SymbolMark, first: Type) {
        self.bound.truncate(self.bound.partition_point(|&t| t < first));
        self.built_ins.retain(|(_, family)| family.0 as usize <= mark.families);
        self.outcomes = self.outcomes.map(|t| if t < first { t } else { Type::NONE });
        for Literal { hash, constructor } in self.literal_log.drain(mark.literals..) {
            self.common = self.common.map(|t| if t == constructor { Type::NONE } else { t });
            if let Ok(entry) = self.literals.find_entry(hash, |l| l.constructor == constructor) {
                entry.remove();
            }
        }
        self.fixities.split_off(&(mark.symbols as u32));
        self.symbols.truncate(mark.symbols);
        self.text.truncate(mark.text);
        self.families.truncate(mark.families);
        self.last_fresh = mark.last_fresh;
        if self.bytes() * 4 + (1 << 20) < self.symbols.capacity() * 16 + self.text.capacity() {
            self.symbols.shrink_to_fit();
            self.text.shrink_to_fit();
        }
    }

    pub fn text_len(&self) -> usize {
        self.text.len()
    }

    #[inline]
    pub fn bytes(&self) -> usize {
        size_of_val(&self.symbols[..]) + self.text.len() + 3 * size_of_val(&self.literal_log[..])
    }
}
