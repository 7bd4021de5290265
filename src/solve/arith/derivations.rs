//! The record of how each fact was found. Certificates and conflicts are both read from it.
//!
//! It mentions types and never unknowns, so it stays good when a search takes those back.

use super::form::Derivation;
use super::int::Int;
use crate::term::Type;
use crate::theory::{Atom, Name};
use crate::util::Set;

#[derive(Clone, Copy)]
pub(crate) enum Rule {
    /// The closure has the atom's type and the other in one class.
    Premise(Atom, Type),
    /// The operands are its conditions.
    Axiom(Name, [Type; 3]),
    /// Of the operands, each times its number. Only an equality's may be negative.
    Sum,
    /// That such a sum, with any numbers, is at least 0.
    Assume,
    Product,
    /// The one operand, divided by its number.
    Round,
    Both,
    /// An assumption, and the contradiction that it led to.
    Refute,
}

pub(crate) type Operand = (Int, Derivation);

#[derive(Clone, Copy)]
struct Entry {
    rule: Rule,
    /// Where its operands start. They end where the next entry's start.
    operands: u32,
    /// The newest assumption that it rests on, plus 1.
    deepest: u32,
}

#[derive(Clone, Default)]
pub(crate) struct Derivations {
    entries: Vec<Entry>,
    operands: Vec<Operand>,
}

impl Derivations {
    pub fn len(&self) -> usize {
        self.entries.len()
    }

    pub fn get(&self, derivation: Derivation) -> (Rule, &[Operand]) {
        self.get_before(derivation, self.operands.len())
    }

    /// The last entry's operands end at `end`.
    fn get_before(&self, derivation: Derivation, end: usize) -> (Rule, &[Operand]) {
        let (entry, next) =
            (self.entries[derivation as usize], self.entries.get(derivation as usize + 1));
        let end = next.map_or(end, |next| next.operands as usize);
        (entry.rule, &self.operands[entry.operands as usize..end])
    }

    pub(super) fn add(
        &mut self,
        rule: Rule,
        operands: impl IntoIterator<Item = Operand>,
    ) -> Derivation {
        let (start, new) = (self.operands.len(), self.entries.len() as Derivation);
        for mut operand in operands {
            // A multiple of a multiple is one step.
            if let (Rule::Sum, (Rule::Sum, [(factor, inner)])) =
                (rule, self.get_before(operand.1, start))
            {
                operand = (&operand.0 * factor, *inner);
            }
            self.operands.push(operand);
        }
        let deepest = match (rule, &self.operands[start..]) {
            (Rule::Sum, &[(Int::Small(1), same)]) => {
                self.operands.pop();
                return same;
            }
            (Rule::Assume, _) => new + 1,
            (Rule::Refute, &[(_, assumption), (_, absurd)]) => {
                self.deepest_before(absurd, assumption)
            }
            (_, operands) => operands.iter().map(|o| self.deepest(o.1)).max().unwrap_or(0),
        };
        self.entries.push(Entry { rule, operands: start as u32, deepest });
        new
    }

    /// As [`Derivations::add`], for a rule whose operands have no numbers.
    pub(super) fn by(&mut self, rule: Rule, operands: &[Derivation]) -> Derivation {
        self.add(rule, operands.iter().map(|&operand| (Int::ONE, operand)))
    }

    /// A sum, divided by a number that divides it.
    pub(super) fn quotient(
        &mut self,
        operands: impl IntoIterator<Item = Operand>,
        divisor: Int,
    ) -> Derivation {
        let sum = self.add(Rule::Sum, operands);
        if divisor.is_one() { sum } else { self.add(Rule::Round, [(divisor, sum)]) }
    }

    fn deepest(&self, derivation: Derivation) -> u32 {
        self.entries[derivation as usize].deepest
    }

    /// The newest assumption that a derivation rests on.
    pub(super) fn assumption(&self, derivation: Derivation) -> Option<Derivation> {
        self.deepest(derivation).checked_sub(1)
    }

    /// As `deepest`, among the assumptions older than one.
    fn deepest_before(&self, root: Derivation, assumption: Derivation) -> u32 {
        let (mut pending, mut seen, mut deepest) = (vec![root], Set::default(), 0);
        while let Some(derivation) = pending.pop() {
            if self.deepest(derivation) <= assumption {
                deepest = deepest.max(self.deepest(derivation));
            } else if seen.insert(derivation) {
                pending.extend(self.get(derivation).1.iter().map(|operand| operand.1));
            }
        }
        deepest
    }

    /// The pairs of types that a derivation takes from the closure. It passes
    /// over the derivations that have been `seen`.
    pub fn premises(&self, root: Derivation, seen: &mut Set<Derivation>) -> Vec<[Type; 2]> {
        let (mut pending, mut found) = (vec![root], Vec::new());
        while let Some(derivation) = pending.pop() {
            if seen.insert(derivation) {
                match self.get(derivation) {
                    (Rule::Premise(atom, other), _) => found.push([atom.term(), other]),
                    (_, operands) => pending.extend(operands.iter().map(|operand| operand.1)),
                }
            }
        }
        found
    }

    pub(super) fn truncate(&mut self, len: usize) {
        if let Some(first) = self.entries.get(len) {
            self.operands.truncate(first.operands as usize);
            self.entries.truncate(len);
        }
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&self.entries[..]) + size_of_val(&self.operands[..])
    }
}
