//! What one checker leaves for the next, so that a host may make one for each coercion.

use super::certificate::{Facts, Shown};
use super::compute::Evaluator;
use crate::answer::Answer;
use crate::evidence::Coercion;
use crate::query::{Assumptions, Extent, Query};
use crate::term::{Arena, Substitution, Type};
use crate::theory::Theory;
use crate::util::{SparseMap, Stamp};

/// The most that the evaluator keeps from one query to the next.
const KEPT_BYTES: usize = 8 << 20;

/// `left ~ right` holds within `extent`, where all the givens and holes that it uses are in scope.
/// For a fact of arithmetic `left` is none, and `right` has the fact's place.
#[derive(Clone, Copy)]
pub(super) struct Judgement {
    pub left: Type,
    pub right: Type,
    pub extent: Extent,
}

impl Judgement {
    pub fn new(shown: Shown, extent: Extent) -> Judgement {
        match shown {
            Shown::Equal(left, right) => Judgement { left, right, extent },
            Shown::Fact(place) => Judgement { left: Type::NONE, right: Type(place as u32), extent },
        }
    }

    #[inline]
    pub fn shown(self) -> Shown {
        match self.left {
            Type::NONE => Shown::Fact(self.right.0 as usize),
            left => Shown::Equal(left, self.right),
        }
    }
}

/// The context calls [`Memory::forget_answer`] when a scope closes, and [`Memory::forget`] when it
/// releases types or equations. Every other change is seen by [`Memory::turn_to`].
#[derive(Default)]
pub(crate) struct Memory {
    /// The answer and the query that the next five fields speak of.
    subject: Option<(Stamp, Assumptions)>,
    pub(super) has_assumptions: bool,
    judgements: Vec<Judgement>,
    /// For each coercion that has been judged, its place in `judgements`, from 1.
    places: SparseMap,
    pub(super) bindings: Substitution,
    pub(super) facts: Option<Facts>,
    /// The number of declarations that the evaluator has seen.
    declarations: usize,
    pub(super) evaluator: Evaluator,
    pub(super) instance: Substitution<SparseMap>,
}

impl Memory {
    /// Forgets what does not hold of this theory, query and answer.
    pub(super) fn turn_to(&mut self, theory: &Theory, query: &Query, answer: &Answer) {
        if std::mem::replace(&mut self.declarations, theory.mark()) != theory.mark() {
            self.evaluator.clear();
        }
        let subject = Some((answer.stamp(), query.assumptions()));
        if self.subject != subject {
            self.forget_answer();
            self.subject = subject;
            // A type's reduction may be checked with no query at all, if it needs no given.
            let is_bare = answer.reduction.is_some() && query.size() == 0;
            self.has_assumptions = is_bare || query.has_assumptions(answer.asked);
        }
    }

    #[inline]
    pub(super) fn judgement(&self, coercion: Coercion) -> Option<Judgement> {
        self.judgements.get((self.places.get(coercion.0) as usize).wrapping_sub(1)).copied()
    }

    #[inline]
    pub(super) fn note(&mut self, coercion: Coercion, judgement: Judgement) {
        self.judgements.push(judgement);
        self.places.set(coercion.0, self.judgements.len() as u32);
    }

    pub fn forget_answer(&mut self) {
        (self.subject, self.judgements, self.facts) = (None, Vec::new(), None);
        self.places.clear();
        if self.places.bytes() > KEPT_BYTES {
            self.places = SparseMap::default();
        }
        self.bindings.forget();
    }

    pub fn forget(&mut self) {
        self.forget_answer();
        self.evaluator.clear();
    }

    /// Gives back all but a little, before a query that may need the memory.
    pub fn rest(&mut self, arena: &Arena) {
        self.forget_answer();
        if self.evaluator.bytes() > KEPT_BYTES.min(arena.meter.max_memory / 16) {
            self.evaluator.clear();
        }
    }
}
