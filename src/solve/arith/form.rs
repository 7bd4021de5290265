//! Linear forms, and the facts that are stated with them.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use super::int::Int;

/// A place in [`Unknowns`](super::unknowns::Unknowns).
pub(super) type Unknown = u32;

/// The unknown whose value is 1. Its coefficient is a form's constant.
pub(super) const ONE: Unknown = 0;

/// A place in [`Derivations`](super::derivations::Derivations).
pub(crate) type Derivation = u32;

pub(super) type Term = (Unknown, Int);

/// A sum of terms, in order of unknown, with no coefficient 0.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Form(Vec<Term>);

/// Says that a form is 0, or at least 0.
#[derive(Clone, Default)]
pub(super) struct Fact {
    pub form: Form,
    pub is_equality: bool,
    pub why: Derivation,
}

/// A hash of some terms.
pub(super) fn hash<'a>(terms: impl IntoIterator<Item = &'a Term>) -> u32 {
    let mixed = |hash: u64, term| hash.rotate_left(23) ^ FxBuildHasher.hash_one((hash, term));
    terms.into_iter().fold(0, mixed) as u32
}

impl Form {
    /// The sum of any terms.
    pub fn new(mut terms: Vec<Term>) -> Form {
        terms.sort_unstable_by_key(|term| term.0);
        terms.dedup_by(|next, kept| {
            let same = next.0 == kept.0;
            if same {
                kept.1 = &kept.1 + &next.1;
            }
            same
        });
        terms.retain(|term| !term.1.is_zero());
        Form(terms)
    }

    pub fn of(unknown: Unknown) -> Form {
        Form(vec![(unknown, Int::ONE)])
    }

    /// With the constant, if there is one.
    pub fn terms(&self) -> &[Term] {
        &self.0
    }

    /// Without the constant.
    #[inline]
    pub fn variables(&self) -> &[Term] {
        &self.0[usize::from(matches!(self.0.first(), Some((ONE, _))))..]
    }

    pub fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    #[inline]
    pub fn constant(&self) -> &Int {
        if let Some((ONE, value)) = self.0.first() { value } else { &Int::ZERO }
    }

    #[inline]
    pub fn coefficient(&self, unknown: Unknown) -> &Int {
        let place = self.0.binary_search_by_key(&unknown, |term| term.0);
        place.map_or(&Int::ZERO, |place| &self.0[place].1)
    }

    pub fn without(&self, unknown: Unknown) -> impl Iterator<Item = &Term> + Clone {
        self.0.iter().filter(move |term| term.0 != unknown)
    }

    /// `k` times this form and `m` times the other. Neither number is 0.
    pub fn combine(&self, k: &Int, other: &Form, m: &Int) -> Form {
        let (mut terms, mut rest) =
            (Vec::with_capacity(self.0.len() + other.0.len()), &other.0[..]);
        for (unknown, coefficient) in &self.0 {
            let mut sum = k * coefficient;
            while let Some(((next, its), after)) = rest.split_first().filter(|r| r.0.0 <= *unknown)
            {
                if next == unknown {
                    sum = &sum + &(m * its);
                } else {
                    terms.push((*next, m * its));
                }
                rest = after;
            }
            if !sum.is_zero() {
                terms.push((*unknown, sum));
            }
        }
        terms.extend(rest.iter().map(|(unknown, coefficient)| (*unknown, m * coefficient)));
        Form(terms)
    }

    pub fn minus(&self, other: &Form) -> Form {
        self.combine(&Int::ONE, other, &Int::MINUS_ONE)
    }

    /// The same with a number added.
    pub fn plus(mut self, number: &Int) -> Form {
        let constant = self.constant() + number;
        let own = self.0.len() - self.variables().len();
        self.0.splice(..own, (!constant.is_zero()).then_some((ONE, constant)));
        self
    }

    pub fn negated(mut self) -> Form {
        self.0.iter_mut().for_each(|term| term.1 = -&term.1);
        self
    }

    /// The form that is at least 0 just if this one is not.
    pub fn opposite(self) -> Form {
        self.negated().plus(&Int::MINUS_ONE)
    }

    /// The greatest divisor of the coefficients, the constant aside.
    pub fn content(&self) -> Int {
        let mut content = Int::ZERO;
        for (_, coefficient) in self.variables() {
            if coefficient.is_unit() {
                return Int::ONE;
            }
            content = content.gcd(coefficient);
        }
        content
    }

    /// Rounds each coefficient down.
    pub fn divide(&mut self, divisor: &Int) {
        self.0.iter_mut().for_each(|term| term.1 = term.1.divided(divisor));
        self.0.retain(|term| !term.1.is_zero());
    }

    /// About what it costs to calculate with.
    pub fn weight(&self) -> usize {
        self.0.iter().map(|term| term.1.weight()).sum()
    }
}
