//! Polynomials with integer coefficients, as the checker calculates with them.

use dashu_int::{IBig, Sign, UBig, ops::UnsignedAbs};

use crate::budget::{Limit, effort};
use crate::term::{Arena, Operation, Type};
use crate::theory::{Atom, Formula};
use crate::util::Map;

/// A product of atoms: a place in [`Ring::monomials`]. 0 is the empty product.
type Monomial = usize;

/// In order of monomial, with no coefficient 0. So equal polynomials are equal lists.
pub(super) type Polynomial = Vec<(Monomial, IBig)>;

/// The value of a polynomial that has no atoms.
pub(super) fn constant(polynomial: &Polynomial) -> Option<&IBig> {
    match &polynomial[..] {
        [] => Some(const { &IBig::ZERO }),
        [(0, value)] => Some(value),
        _ => None,
    }
}

fn words(value: &IBig) -> usize {
    value.as_sign_words().1.len() + 1
}

pub(super) fn bytes(polynomial: &Polynomial) -> usize {
    polynomial.iter().map(|(_, coefficient)| 32 + 8 * words(coefficient)).sum()
}

fn tidy(mut terms: Polynomial) -> Polynomial {
    terms.sort_unstable_by_key(|term| term.0);
    terms.dedup_by(|next, kept| (next.0 == kept.0).then(|| kept.1 += &next.1).is_some());
    terms.retain(|term| !term.1.is_zero());
    terms
}

/// The product of two coefficients, once it has been charged for.
fn times(arena: &mut Arena, a: &IBig, b: &IBig) -> Result<IBig, Limit> {
    arena.make_room(8 * (words(a) + words(b)))?;
    arena.meter.spend(effort::product(words(a), words(b)))?;
    Ok(a * b)
}

/// The sum of some polynomials, each times a number.
pub(super) fn sum<'a>(
    arena: &mut Arena,
    parts: impl IntoIterator<Item = (&'a IBig, &'a Polynomial)>,
) -> Result<Polynomial, Limit> {
    let mut terms = Vec::new();
    for (factor, polynomial) in parts {
        for (monomial, coefficient) in polynomial {
            terms.push((*monomial, times(arena, factor, coefficient)?));
        }
        arena.make_room(32 * terms.len())?;
    }
    Ok(tidy(terms))
}

pub(super) fn difference(
    arena: &mut Arena,
    p: &Polynomial,
    q: &Polynomial,
) -> Result<Polynomial, Limit> {
    sum(arena, [(&IBig::ONE, p), (&IBig::NEG_ONE, q)])
}

/// Gives each product of atoms a number.
pub(super) struct Ring {
    /// Each with its factors in order.
    monomials: Vec<Vec<Atom>>,
    numbers: Map<Vec<Atom>, Monomial>,
    pub bytes: usize,
}

impl Default for Ring {
    fn default() -> Ring {
        Ring { monomials: vec![vec![]], numbers: Map::from_iter([(vec![], 0)]), bytes: 0 }
    }
}

impl Ring {
    fn monomial(&mut self, factors: &mut [Atom]) -> Monomial {
        factors.sort_unstable();
        if let Some(&known) = self.numbers.get(&*factors) {
            return known;
        }
        self.bytes += 128 + 8 * factors.len();
        self.numbers.insert(factors.to_vec(), self.monomials.len());
        self.monomials.push(factors.to_vec());
        self.monomials.len() - 1
    }

    /// A literal is its value, and any other type is an unknown.
    pub fn atom(&mut self, arena: &mut Arena, atom: Atom) -> Result<Polynomial, Limit> {
        self.sum_of_products(arena, &[(1, [atom, Atom::NONE])])
    }

    pub fn formula(&mut self, arena: &mut Arena, formula: &Formula) -> Result<Polynomial, Limit> {
        self.sum_of_products(arena, formula.products())
    }

    fn sum_of_products(
        &mut self,
        arena: &mut Arena,
        products: &[(i32, [Atom; 2])],
    ) -> Result<Polynomial, Limit> {
        let mut terms = Vec::new();
        for &(coefficient, atoms) in products {
            let (mut coefficient, mut unknowns, mut count) = (IBig::from(coefficient), atoms, 0);
            for atom in atoms.into_iter().filter(|&atom| atom != Atom::NONE) {
                match arena.value(atom.term())? {
                    Some(value) => coefficient = times(arena, &coefficient, &value.into())?,
                    None => (unknowns[count], count) = (atom, count + 1),
                }
            }
            terms.push((self.monomial(&mut unknowns[..count]), coefficient));
        }
        Ok(tidy(terms))
    }

    pub fn product(
        &mut self,
        arena: &mut Arena,
        p: &Polynomial,
        q: &Polynomial,
    ) -> Result<Polynomial, Limit> {
        let mut terms = Vec::new();
        for ((x, a), (y, b)) in p.iter().flat_map(|x| q.iter().map(move |y| (x, y))) {
            let mut factors = [&self.monomials[*x][..], &self.monomials[*y]].concat();
            arena.make_room(self.bytes + 32 * terms.len())?;
            arena.meter.spend(factors.len() as u64)?;
            terms.push((self.monomial(&mut factors), times(arena, a, b)?));
        }
        Ok(tidy(terms))
    }

    /// The terms of one sign, as a type. A code is written as its comparison.
    pub fn side(
        &self,
        arena: &mut Arena,
        polynomial: &Polynomial,
        sign: Sign,
    ) -> Result<Type, Limit> {
        let (number, rest) = polynomial.split_at(polynomial.partition_point(|term| term.0 == 0));
        let mut terms = Vec::new();
        for (monomial, coefficient) in rest.iter().chain(number).filter(|t| t.1.sign() == sign) {
            let size: UBig = coefficient.unsigned_abs();
            let factor =
                (*monomial == 0 || !size.is_one()).then(|| arena.number(&size)).transpose()?;
            let factors =
                factor.into_iter().chain(self.monomials[*monomial].iter().map(|a| a.term()));
            terms.extend(factors.reduce(|x, y| arena.operate(Operation::Multiply, x, y)));
        }
        let sum = terms.into_iter().reduce(|x, y| arena.operate(Operation::Add, x, y));
        Ok(sum.unwrap_or_else(|| arena.short_number(0)))
    }
}
