//! The unknowns: types read as numbers, the codes of comparisons, and products of those.

use std::hash::BuildHasher;

use dashu_int::IBig;
use rustc_hash::FxBuildHasher;

use super::derivations::{Derivations, Rule};
use super::form::{Derivation, Form, ONE, Term, Unknown};
use super::int::Int;
use super::trail::Rewind;
use crate::budget::Limit;
use crate::term::{Arena, Facts, Operation, Type};
use crate::theory::{Atom, Name};
use crate::util::{LoggedTable, SparseMap, Undo};

/// An equality is solved for an unknown of the lowest rank that it has. So a flexible variable that
/// the equalities determine comes out in terms of types that hold none.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Rank {
    HoldsFlexible,
    Flexible,
    #[default]
    Fixed,
}

#[derive(Clone, Default)]
pub(super) struct Entry {
    /// None for a product.
    pub atom: Atom,
    /// A product's factors, in order. They are atoms, and at least two.
    pub factors: Box<[Unknown]>,
    /// That it is at least 0.
    pub natural: Derivation,
    pub rank: Rank,
}

/// The derivation that 1 is at least 0. It is always the first.
const UNIT: Derivation = 0;

#[derive(Clone, Default)]
pub(super) struct Unknowns {
    pub entries: Undo<Entry>,
    /// By twice the handle, and 1 more for a code.
    atoms: SparseMap,
    products: LoggedTable,
}

fn key(atom: Atom) -> u32 {
    2 * atom.term().0 + u32::from(atom.is_code())
}

fn hash(factors: &[Unknown]) -> u32 {
    FxBuildHasher.hash_one(factors) as u32
}

impl Unknowns {
    pub fn tables(&mut self) -> [&mut dyn Rewind; 3] {
        [&mut self.entries, &mut self.atoms, &mut self.products]
    }

    pub fn begin(arena: &mut Arena, derivations: &mut Derivations) {
        let unit = derivations
            .by(Rule::Axiom(Name::Natural, [arena.short_number(1), Type::NONE, Type::NONE]), &[]);
        debug_assert_eq!(unit, UNIT);
    }

    pub fn find(&self, atom: Atom) -> Option<Unknown> {
        Some(self.atoms.get(key(atom))).filter(|&unknown| unknown != ONE)
    }

    /// The atom is new, and no literal.
    pub fn add(&mut self, arena: &Arena, derivations: &mut Derivations, atom: Atom) -> Unknown {
        let t = atom.term();
        let name = match arena.as_operation(t).filter(|_| atom.is_code()) {
            Some((Operation::AtMost, _)) => Name::AtMostLowest,
            Some(_) => Name::CompareLowest,
            None => Name::Natural,
        };
        let natural = derivations.by(Rule::Axiom(name, [t, Type::NONE, Type::NONE]), &[]);
        let rank = match arena.holds(t, Facts::FLEXIBLE) {
            true if arena.is_flexible(t) => Rank::Flexible,
            true => Rank::HoldsFlexible,
            false => Rank::Fixed,
        };
        let unknown = self.entries.push(Entry { atom, factors: Box::default(), natural, rank });
        self.atoms.set(key(atom), unknown);
        unknown
    }

    /// An atom is its own one factor, and `ONE` has none.
    pub fn factors<'a>(&'a self, unknown: &'a Unknown) -> &'a [Unknown] {
        match &self.entries[*unknown].factors[..] {
            [] if *unknown != ONE => std::slice::from_ref(unknown),
            factors => factors,
        }
    }

    pub fn is_product(&self, unknown: Unknown) -> bool {
        !self.entries[unknown].factors.is_empty()
    }

    /// The factors of the product of two unknowns.
    pub fn both(&self, a: Unknown, b: Unknown) -> Vec<Unknown> {
        let mut factors = [self.factors(&a), self.factors(&b)].concat();
        factors.sort_unstable();
        factors
    }

    /// The unknown with these factors, which are in order.
    pub fn find_product(&self, factors: &[Unknown]) -> Option<Unknown> {
        match factors {
            [] => Some(ONE),
            [atom] => Some(*atom),
            _ => {
                self.products.find(hash(factors), |known| *self.entries[known].factors == *factors)
            }
        }
    }

    /// The product is new.
    pub fn add_product(&mut self, derivations: &mut Derivations, factors: Vec<Unknown>) -> Unknown {
        let naturals = factors.iter().map(|&factor| self.entries[factor].natural);
        let natural =
            naturals.reduce(|a, b| derivations.by(Rule::Product, &[a, b])).unwrap_or(UNIT);
        let is_fixed = factors.iter().all(|&factor| self.entries[factor].rank == Rank::Fixed);
        let rank = if is_fixed { Rank::Fixed } else { Rank::HoldsFlexible };
        self.products.find_or_add(hash(&factors[..]), self.entries.next_id(), |_| false);
        self.entries.push(Entry { atom: Atom::NONE, factors: factors.into(), natural, rank })
    }

    /// An atom that has an unknown, or a literal, as one term.
    pub fn term(&self, arena: &mut Arena, atom: Atom) -> Result<Term, Limit> {
        if let Some(unknown) = self.find(atom) {
            return Ok((unknown, Int::ONE));
        }
        let value = arena.value(atom.term())?.expect("an atom is added before it is used");
        Ok((ONE, IBig::from(value).into()))
    }

    /// Takes the signs of some terms for granted, and writes their sum as a type.
    pub fn write<'a>(
        &self,
        arena: &mut Arena,
        terms: impl IntoIterator<Item = &'a Term>,
    ) -> Result<Type, Limit> {
        let (mut products, mut constant) = (Vec::new(), None);
        for (unknown, coefficient) in terms {
            let is_written = *unknown == ONE || !coefficient.is_unit();
            let number = is_written.then(|| arena.number(&coefficient.magnitude())).transpose()?;
            let atoms = self.factors(unknown).iter().map(|&f| self.entries[f].atom.term());
            let product = number
                .into_iter()
                .chain(atoms)
                .reduce(|a, b| arena.operate(Operation::Multiply, a, b));
            if *unknown == ONE { constant = product } else { products.extend(product) }
        }
        let sum =
            products.into_iter().chain(constant).reduce(|a, b| arena.operate(Operation::Add, a, b));
        Ok(sum.unwrap_or_else(|| arena.short_number(0)))
    }

    /// The positive terms of a form, and the negative ones, each as a type.
    pub fn write_sides(&self, arena: &mut Arena, form: &Form) -> Result<[Type; 2], Limit> {
        let [more, less] = [false, true].map(|sign| {
            self.write(arena, form.terms().iter().filter(|term| term.1.is_negative() == sign))
        });
        Ok([more?, less?])
    }
}
