//! The way between two nodes of one class, as a list of things that are each proved once.
//!
//! # Note: linear evidence
//! The shortest proof that two nodes are equal may share nothing with the next one, so n wanteds
//! on one chain of givens could cost n² steps. Only short proofs are spelt out like that. A longer
//! one goes up the union-find tree and down again, and each edge of that tree, like each merge, is
//! proved once.

use crate::solve::closure::{Bridge, Graph, Id};

/// The most merges in a proof that takes the shortest way.
const SHORT: usize = 6;

/// Something that is proved once.
#[derive(Clone, Copy)]
pub(super) enum Lemma {
    /// The merge's two ends are equal.
    Merge(u32),
    /// The root that lost the merge equals the one that won it.
    Edge(u32),
}

impl Lemma {
    pub fn place(self) -> usize {
        match self {
            Lemma::Merge(merge) => 2 * merge as usize,
            Lemma::Edge(merge) => 2 * merge as usize + 1,
        }
    }
}

/// A lemma, and whether it is used from right to left.
pub(super) type Leg = (Lemma, bool);

/// Appends the legs from `a` to `b`. See the note on linear evidence.
pub(super) fn route(graph: &Graph, mut a: Id, mut b: Id, legs: &mut Vec<Leg>) {
    let start = legs.len();
    if short_route(graph, a, b, legs, &mut { SHORT }) {
        return;
    }
    legs.truncate(start);
    let mut turn = start;
    while a != b {
        let upwards = graph.merged_at(a) < graph.merged_at(b);
        let climber = if upwards { &mut a } else { &mut b };
        legs.insert(turn, (Lemma::Edge(graph.merged_at(*climber)), !upwards));
        *climber = graph.nodes[*climber].parent;
        turn += usize::from(upwards);
    }
}

/// Recurses at most `SHORT` deep.
fn short_route(graph: &Graph, a: Id, b: Id, legs: &mut Vec<Leg>, left: &mut usize) -> bool {
    if a == b || *left == 0 {
        return a == b;
    }
    *left -= 1;
    let Bridge { merge, near, far, flipped } = graph.bridge(a, b);
    let reached = short_route(graph, a, near, legs, left);
    legs.push((Lemma::Merge(merge), flipped));
    reached && short_route(graph, far, b, legs, left)
}

/// From the root that lost a merge, over the merge, to the root that won it.
pub(super) fn edge_path(graph: &Graph, merge: u32) -> [(Id, Id); 3] {
    let (Bridge { near, far, .. }, loser) =
        (graph.bridge_from(merge), graph.merges[merge as usize].loser());
    [(loser, near), (near, far), (far, graph.nodes[loser].parent)]
}
