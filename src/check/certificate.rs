//! Checks the lines of a certificate, by calculation.
//!
//! A *fact* says that a polynomial is 0, or at least 0. Its unknowns are types, each of which stands
//! for a natural number. The checker looks inside none of them: all that it knows of `a + b` comes
//! from an axiom. So a certificate stays right whatever is substituted in it.

use dashu_int::ops::{DivEuclid, RemEuclid};
use dashu_int::{IBig, Sign};

use super::polynomial::{Polynomial, Ring, bytes, constant, difference, sum};
use crate::budget::Limit;
use crate::error::{Error, ErrorKind};
use crate::term::{Arena, Operation, Outcome, Type};
use crate::theory::evaluate::{Inverse, invert};
use crate::theory::{Atom, Instance, Law, Name};

/// What a step has shown.
#[derive(Clone, Copy)]
pub(super) enum Shown {
    Equal(Type, Type),
    /// A place in [`Facts`].
    Fact(usize),
}

struct Fact {
    polynomial: Polynomial,
    is_equality: bool,
    /// The assumptions that it rests on, by their places, in order.
    open: Vec<usize>,
}

#[derive(Default)]
pub(super) struct Facts {
    facts: Vec<Fact>,
    ring: Ring,
    bytes: usize,
}

fn require(holds: bool, fault: &str) -> Result<(), Error> {
    if holds { Ok(()) } else { Err(Error::new(ErrorKind::Proof, fault)) }
}

fn misshapen() -> Error {
    Error::new(ErrorKind::Proof, "the law does not take these premises and types")
}

impl Facts {
    pub fn bytes(&self) -> usize {
        self.bytes + self.ring.bytes
    }

    /// What a law makes of its premises and types.
    pub fn judge(
        &mut self,
        arena: &mut Arena,
        Law(name): Law,
        premises: &[Shown],
        types: &[Type],
    ) -> Result<Shown, Error> {
        types.iter().try_for_each(|&t| arena.check(t).map(drop))?;
        let (polynomial, is_equality) = match (name, premises, types) {
            (Name::Premise | Name::Outcome, &[Shown::Equal(s, t)], []) => {
                (self.gap(arena, name == Name::Outcome, s, t)?, true)
            }
            (Name::Conclude | Name::Decide, &[Shown::Fact(fact)], &[s, t]) => {
                let (gap, fact) = (self.gap(arena, name == Name::Decide, s, t)?, &self.facts[fact]);
                require(fact.open.is_empty(), "an assumption is still open")?;
                require(
                    fact.is_equality && fact.polynomial == gap,
                    "the fact says something else",
                )?;
                return Ok(Shown::Equal(s, t));
            }
            (Name::Invert, &[Shown::Equal(call, result)], &[s, t]) => {
                let (family, (_, arguments)) =
                    arena.family_of(call).zip(arena.as_operation(call)).ok_or_else(misshapen)?;
                let mut places = (0..2).filter(|&place| arguments[place] == s);
                let follows =
                    places.any(|p| invert(arena, family, (arguments, result), p) == Inverse::Is(t));
                return require(follows, "the argument does not follow")
                    .map(|()| Shown::Equal(s, t));
            }
            _ => {
                let fact = |premise: &Shown| match premise {
                    Shown::Fact(place) => Ok(&self.facts[*place]),
                    Shown::Equal(..) => Err(misshapen()),
                };
                let facts = premises.iter().map(fact).collect::<Result<Vec<_>, _>>()?;
                infer(arena, &mut self.ring, name, &facts, types)?
            }
        };
        let open = self.assumptions(name, premises)?;
        self.bytes += 128 + bytes(&polynomial) + 8 * open.len();
        self.facts.push(Fact { polynomial, is_equality, open });
        Ok(Shown::Fact(self.facts.len() - 1))
    }

    /// The assumptions that the next fact rests on.
    fn assumptions(&self, name: Name, premises: &[Shown]) -> Result<Vec<usize>, Error> {
        let mut open = Vec::new();
        for premise in premises {
            if let Shown::Fact(place) = premise {
                open.extend(&self.facts[*place].open);
            }
        }
        open.sort_unstable();
        open.dedup();
        match (name, premises) {
            (Name::Assume, _) => open.push(self.facts.len()),
            (Name::Refute, &[Shown::Fact(assumption), _]) => {
                // Only an assumption rests on itself.
                let is_assumed = self.facts[assumption].open.contains(&assumption);
                require(is_assumed, "only an assumption can be refuted")?;
                open.retain(|&other| other != assumption);
            }
            _ => {}
        }
        Ok(open)
    }

    /// `s - t`. With `codes`, `s` is a comparison, and `t` an outcome or another of its family.
    fn gap(
        &mut self,
        arena: &mut Arena,
        codes: bool,
        s: Type,
        t: Type,
    ) -> Result<Polynomial, Error> {
        let mut atoms = [s, t].map(Atom::number);
        if codes {
            let compares = arena.as_operation(s).is_some_and(|found| found.0.compares_numbers());
            let family = arena.family_of(s).filter(|_| compares).ok_or_else(misshapen)?;
            atoms = match arena.outcomes_of(family).iter().position(|&outcome| outcome == t) {
                Some(code) => [Atom::code(s), Atom::number(arena.short_number(code as u64))],
                None if arena.family_of(t) == Some(family) => [s, t].map(Atom::code),
                None => return Err(misshapen()),
            };
        }
        let [s, t] = atoms.map(|atom| self.ring.atom(arena, atom));
        Ok(difference(arena, &s?, &t?)?)
    }

    /// A fact as an equality between types, for people.
    pub fn render(&self, arena: &mut Arena, place: usize) -> Result<(Type, Type), Limit> {
        let Fact { polynomial, is_equality, .. } = &self.facts[place];
        let [less, more] =
            [Sign::Negative, Sign::Positive].map(|sign| self.ring.side(arena, polynomial, sign));
        if *is_equality {
            return Ok((more?, less?));
        }
        Ok((arena.operate(Operation::AtMost, less?, more?), arena.outcome(Outcome::True)))
    }
}

/// The laws that lead from facts to a fact: its polynomial, and whether that is 0.
fn infer(
    arena: &mut Arena,
    ring: &mut Ring,
    name: Name,
    facts: &[&Fact],
    types: &[Type],
) -> Result<(Polynomial, bool), Error> {
    let (minus_one, nothing) = (vec![(0, IBig::NEG_ONE)], Vec::new());
    let mut numbers = Vec::new();
    for &t in types.iter().filter(|_| matches!(name, Name::Sum | Name::Round)) {
        numbers.push(IBig::from(arena.value(t)?.ok_or_else(misshapen)?));
    }
    Ok(match (name, facts, types) {
        (Name::Sum, ..) if facts.len() == types.len() => {
            let parts = numbers.iter().zip(facts.iter().map(|fact| &fact.polynomial));
            (sum(arena, parts)?, facts.iter().all(|fact| fact.is_equality))
        }
        (Name::Negate, [fact], []) if fact.is_equality => {
            (difference(arena, &nothing, &fact.polynomial)?, true)
        }
        (Name::Product, [f, g], []) => {
            (ring.product(arena, &f.polynomial, &g.polynomial)?, f.is_equality || g.is_equality)
        }
        (Name::Round, [fact], [_]) if !numbers[0].is_zero() => {
            let (divisor, terms) = (&numbers[0], fact.polynomial.iter());
            let inexact = terms.clone().rfind(|term| !(&term.1).rem_euclid(divisor).is_zero());
            require(inexact.is_none_or(|term| term.0 == 0), "a coefficient is no multiple")?;
            let quotient = terms.map(|(monomial, k)| (*monomial, k.div_euclid(divisor)));
            match inexact {
                Some(_) if fact.is_equality => (minus_one, false),
                _ => (quotient.filter(|term| !term.1.is_zero()).collect(), fact.is_equality),
            }
        }
        (Name::Both, [f, g], []) => {
            let opposite = difference(arena, &nothing, &g.polynomial)?;
            require(f.polynomial == opposite, "the two facts are not opposite")?;
            (opposite, true)
        }
        (Name::Assume, [f, g], []) => (difference(arena, &f.polynomial, &g.polynomial)?, false),
        (Name::Refute, [assumption, absurd], []) => {
            let is_false = |n: &IBig| *n < IBig::ZERO || (absurd.is_equality && !n.is_zero());
            require(constant(&absurd.polynomial).is_some_and(is_false), "no contradiction")?;
            (difference(arena, &minus_one, &assumption.polynomial)?, false)
        }
        _ => {
            let axiom = Instance::new(arena, name, types).ok_or_else(misshapen)?;
            require(axiom.conditions().count() == facts.len(), "it has other conditions")?;
            for (condition, fact) in axiom.conditions().zip(facts) {
                let condition = ring.formula(arena, &condition)?;
                require(condition == fact.polynomial, "a premise is not the condition")?;
            }
            let conclusion = axiom.conclusion();
            (ring.formula(arena, &conclusion)?, conclusion.is_equality)
        }
    })
}
