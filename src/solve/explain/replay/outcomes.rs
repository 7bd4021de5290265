//! What a replay has found of the pairs that it has compared.

use crate::solve::explain::builder::Reduct;
use crate::term::{Arena, Facts, Type};
use crate::util::{Map, SparseMap, recycle};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Way {
    /// Evaluate both sides, as far as they agree.
    Evaluate,
    /// As in the note in `compare`.
    Meet,
}

pub(super) type Pair = (Type, Type, Way);

/// The two sides, evaluated until they are one type or can be seen to differ. None if a variable or
/// a stuck application is in the way.
pub(super) type Outcome = Option<[Reduct; 2]>;

/// Most types are compared with only one other, so a pair is hashed only if its newer side is taken.
#[derive(Default)]
pub(super) struct Outcomes {
    firsts: SparseMap,
    list: Vec<(Pair, Outcome)>,
    others: Map<Pair, Outcome>,
}

impl Outcomes {
    pub fn is_empty(&self) -> bool {
        self.list.is_empty()
    }

    pub fn clear(&mut self) {
        self.firsts.clear();
        self.list = Vec::new();
        recycle(&mut self.others);
    }

    pub fn bytes(&self) -> usize {
        self.firsts.bytes() + size_of_val(&self.list[..]) + self.others.allocation_size()
    }

    #[inline]
    pub fn get(&self, arena: &Arena, pair @ (s, t, _): Pair) -> Option<Outcome> {
        if s == t || !(arena.holds(s, Facts::ANY) || arena.holds(t, Facts::ANY)) {
            return Some(Some([(s, None), (t, None)]));
        }
        let (first, outcome) = self.list[self.firsts.get(s.max(t).0).checked_sub(1)? as usize];
        if first == pair { Some(outcome) } else { self.others.get(&pair).copied() }
    }

    #[inline]
    pub fn insert(&mut self, pair @ (s, t, _): Pair, outcome: Outcome) {
        if self.firsts.get(s.max(t).0) == 0 {
            self.list.push((pair, outcome));
            self.firsts.set(s.max(t).0, self.list.len() as u32);
        } else {
            self.others.insert(pair, outcome);
        }
    }
}
