//! Reads back why two nodes are equal. Proofs and refusals are both built from this.

use super::graph::Graph;
use super::node::{Id, Merge, Reason};
use crate::solve::arith::Derivations;
use crate::theory::Equation;

/// The merge that joined two nodes: it goes from `near`, on the first one's side, to `far`.
#[derive(Clone, Copy)]
pub(crate) struct Bridge {
    pub merge: u32,
    pub near: Id,
    pub far: Id,
    /// Whether that is against the direction in which the merge was stated.
    pub flipped: bool,
}

impl Graph {
    /// When a node stopped being a root.
    #[inline]
    pub fn merged_at(&self, id: Id) -> u32 {
        let node = &self.nodes[id];
        if node.parent == id { u32::MAX } else { node.weight }
    }

    /// For two different nodes of one class.
    #[inline]
    pub fn bridge(&self, mut a: Id, mut b: Id) -> Bridge {
        // Merges get newer towards the root, so the last one climbed is the one that joined them.
        let (mut loser, mut a_lost) = (0, false);
        while a != b {
            a_lost = self.merged_at(a) < self.merged_at(b);
            let climber = if a_lost { &mut a } else { &mut b };
            (loser, *climber) = (*climber, self.nodes[*climber].parent);
        }
        let bridge = self.bridge_from(self.merged_at(loser));
        match a_lost {
            true => bridge,
            false => {
                Bridge { near: bridge.far, far: bridge.near, flipped: !bridge.flipped, ..bridge }
            }
        }
    }

    /// Whether two nodes of one class have been equal only since the merge `since`.
    #[inline]
    pub fn is_new(&self, a: Id, b: Id, since: usize) -> bool {
        a != b && (since == 0 || self.bridge(a, b).merge as usize >= since)
    }

    /// A merge, seen from the class that lost it.
    #[inline]
    pub fn bridge_from(&self, merge: u32) -> Bridge {
        let Merge { ends: [first, second], loss, .. } = self.merges[merge as usize];
        let flipped = loss % 2 == 1;
        let (near, far) = if flipped { (second, first) } else { (first, second) };
        Bridge { merge, near, far, flipped }
    }

    /// A Top step's equation, what it looked at, and the values of its variables.
    pub fn firing(&self, index: u32) -> (Equation, &[(Id, Id)], &[Id]) {
        let (this, next) = (self.firings[index as usize], self.firings.get(index as usize + 1));
        let looks = this.looks as usize..next.map_or(self.looks.len(), |next| next.looks as usize);
        let values =
            this.values as usize..next.map_or(self.values.len(), |next| next.values as usize);
        (this.equation, &self.looks[looks], &self.values[values])
    }

    pub fn derivations(&self) -> &Derivations {
        self.arithmetic.as_ref().expect("only the arithmetic names a derivation").derivations()
    }

    /// Appends the earlier equalities that a merge rests on, unless the machine or the arithmetic
    /// made it.
    pub fn premises(&self, merge: u32, out: &mut Vec<(Id, Id)>) {
        let merge = &self.merges[merge as usize];
        match merge.reason {
            Reason::Congruence => {
                let [a, b] = merge.ends.map(|id| self.children(id).iter().copied());
                out.extend(a.zip(b));
            }
            Reason::Left(s, t) | Reason::Right(s, t) => out.push((s, t)),
            Reason::Top(firing) | Reason::Evaluated(firing) | Reason::Inverted(firing) => {
                out.extend(self.firing(firing).1);
            }
            _ => {}
        }
    }
}
