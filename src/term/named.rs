//! Constructors, variables and families: the things in the arena that have a name.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use super::arena::{Arena, Kind};
use super::symbols::Common;
use super::view::{Constructor, Family, Type, View};
use crate::error::Error;

impl Arena {
    fn atom(&mut self, kind: Kind, name: &str) -> Type {
        let symbol = self.symbols.push(name);
        self.push_atom(kind, symbol)
    }

    pub fn rigid(&mut self, name: &str) -> Type {
        self.atom(Kind::Rigid, name)
    }

    pub fn flexible(&mut self, name: &str) -> Type {
        self.symbols.avoid(name);
        self.atom(Kind::Flexible, name)
    }

    /// A flexible variable whose name no other has. It gets its level from the first kept binding
    /// that mentions it.
    pub fn fresh(&mut self) -> Type {
        let name = self.symbols.fresh_name();
        let variable = self.atom(Kind::Flexible, &name);
        self.set_level(variable, u32::MAX);
        variable
    }

    #[inline]
    pub fn level(&self, flexible: Type) -> u32 {
        self.node(flexible).words[1].0
    }

    pub fn set_level(&mut self, flexible: Type, level: u32) {
        self.nodes[flexible.0 as usize].words[1] = Type(level);
    }

    /// A number that rises with each fresh variable.
    pub fn fresh_count(&self) -> u64 {
        self.symbols.fresh_count()
    }

    /// A declared constructor is new each time; the other sorts are found by name.
    pub fn constructor(&mut self, sort: Constructor, name: &str) -> Type {
        if sort == Constructor::Declared {
            return self.atom(Kind::Constructor(sort), name);
        }
        let hash = FxBuildHasher.hash_one((sort, name));
        let same = |t: Type| self.view(t) == View::Constructor(sort) && self.name(t) == Some(name);
        self.symbols.find_literal(hash, same).unwrap_or_else(|| {
            let constructor = self.atom(Kind::Constructor(sort), name);
            self.symbols.add_literal(hash, constructor);
            constructor
        })
    }

    #[inline]
    pub fn common(&mut self, which: Common) -> Type {
        if self.symbols.common[which as usize] == Type::NONE {
            self.symbols.common[which as usize] =
                self.constructor(Constructor::BuiltIn, which.name());
        }
        self.symbols.common[which as usize]
    }

    pub fn family(&mut self, name: &str, arity: u16) -> Family {
        self.symbols.push_family(name, arity)
    }

    pub fn family_count(&self) -> usize {
        self.symbols.family_count()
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
        self.symbol(t).map(|symbol| self.symbols.tag(symbol))
    }

    pub fn tag_mut(&mut self, t: Type) -> Option<&mut u64> {
        self.symbol(t).map(|symbol| self.symbols.tag_mut(symbol))
    }

    pub fn family_name(&self, family: Family) -> &str {
        self.symbols.name(self.symbols.family(family).symbol)
    }

    #[inline]
    pub fn arity(&self, family: Family) -> usize {
        self.symbols.family(family).arity.into()
    }

    pub fn family_tag(&self, family: Family) -> u64 {
        self.symbols.tag(self.symbols.family(family).symbol)
    }

    pub fn set_family_tag(&mut self, family: Family, tag: u64) {
        *self.symbols.tag_mut(self.symbols.family(family).symbol) = tag;
    }
}
