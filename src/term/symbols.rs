//! Names and tags: of constructors, variables and families.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use super::arena::Kind;
use super::{Arena, Constructor, Family, Type};
use crate::error::Error;

#[derive(Clone, Copy)]
struct Symbol {
    /// The name's place in `Symbols::text`.
    start: u32,
    len: u32,
    tag: u64,
}

#[derive(Clone, Copy)]
struct FamilySymbol {
    symbol: u32,
    arity: u16,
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
    common: [Type; 3],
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
    fn push(&mut self, name: &str) -> u32 {
        let (start, len) = (self.text.len() as u32, name.len() as u32);
        self.text.push_str(name);
        self.symbols.push(Symbol { start, len, tag: 0 });
        self.symbols.len() as u32 - 1
    }

    #[inline]
    fn name(&self, symbol: u32) -> &str {
        let Symbol { start, len, .. } = self.symbols[symbol as usize];
        &self.text[start as usize..][..len as usize]
    }

    fn family(&self, family: Family) -> FamilySymbol {
        self.families[family.0 as usize - 1]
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

    pub fn release(&mut self, mark: SymbolMark) {
        for Literal { hash, constructor } in self.literal_log.drain(mark.literals..) {
            self.common = self.common.map(|t| if t == constructor { Type::NONE } else { t });
            if let Ok(entry) = self.literals.find_entry(hash, |l| l.constructor == constructor) {
                entry.remove();
            }
        }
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

impl Arena {
    fn atom(&mut self, kind: Kind, name: &str) -> Type {
        let symbol = self.symbols.push(name);
        self.push_atom(kind, symbol)
    }

    pub fn rigid(&mut self, name: &str) -> Type {
        self.atom(Kind::Rigid, name)
    }

    pub fn flexible(&mut self, name: &str) -> Type {
        if let Some(n) = name.strip_prefix('_').and_then(|digits| digits.parse::<i64>().ok()) {
            self.symbols.last_fresh = self.symbols.last_fresh.max(n.unsigned_abs());
        }
        self.atom(Kind::Flexible, name)
    }

    /// A flexible variable whose name no other has.
    pub fn fresh(&mut self) -> Type {
        self.symbols.last_fresh += 1;
        self.atom(Kind::Flexible, &format!("_{}", self.symbols.last_fresh))
    }

    /// A declared constructor is new each time; the other sorts are found by name.
    pub fn constructor(&mut self, sort: Constructor, name: &str) -> Type {
        if sort == Constructor::Declared {
            return self.atom(Kind::Constructor(sort), name);
        }
        let hash = FxBuildHasher.hash_one((sort, name));
        let same = |literal: &Literal| {
            self.view(literal.constructor) == super::View::Constructor(sort)
                && self.name(literal.constructor) == Some(name)
        };
        if let Some(found) = self.symbols.literals.find(hash, same) {
            return found.constructor;
        }
        let literal = Literal { hash, constructor: self.atom(Kind::Constructor(sort), name) };
        self.symbols.literals.insert_unique(hash, literal, |literal| literal.hash);
        self.symbols.literal_log.push(literal);
        literal.constructor
    }

    #[inline]
    pub fn common(&mut self, which: Common) -> Type {
        if self.symbols.common[which as usize] == Type::NONE {
            let name = ["[]", "(->)", "(,)"][which as usize];
            self.symbols.common[which as usize] = self.constructor(Constructor::BuiltIn, name);
        }
        self.symbols.common[which as usize]
    }

    pub fn family(&mut self, name: &str, arity: u16) -> Family {
        let symbol = self.symbols.push(name);
        self.symbols.families.push(FamilySymbol { symbol, arity });
        Family(self.symbols.families.len() as u32)
    }

    pub fn family_count(&self) -> usize {
        self.symbols.families.len()
    }

    pub fn check_family(&self, family: Family) -> Result<Family, Error> {
        if family.0 == 0 || family.0 as usize > self.family_count() {
            return Err(Error::handle(family.0, "a family"));
        }
        Ok(family)
    }

    /// The name of a constructor or variable.
    #[inline]
    pub fn name(&self, t: Type) -> Option<&str> {
        self.symbol(t).map(|symbol| self.symbols.name(symbol))
    }

    pub fn tag(&self, t: Type) -> Option<u64> {
        self.symbol(t).map(|symbol| self.symbols.symbols[symbol as usize].tag)
    }

    pub fn tag_mut(&mut self, t: Type) -> Option<&mut u64> {
        self.symbol(t).map(|symbol| &mut self.symbols.symbols[symbol as usize].tag)
    }

    pub fn family_name(&self, family: Family) -> &str {
        self.symbols.name(self.symbols.family(family).symbol)
    }

    #[inline]
    pub fn arity(&self, family: Family) -> usize {
        self.symbols.family(family).arity.into()
    }

    pub fn family_tag(&self, family: Family) -> u64 {
        self.symbols.symbols[self.symbols.family(family).symbol as usize].tag
    }

    pub fn set_family_tag(&mut self, family: Family, tag: u64) {
        let symbol = self.symbols.family(family).symbol;
        self.symbols.symbols[symbol as usize].tag = tag;
    }
}
