//! Proves two nodes of one class equal.
//!
//! # Note: linear evidence
//! The shortest proof that two nodes are equal may share nothing with the next one, so n wanteds
//! on one chain of givens could cost n² steps. Only short proofs are spelt out like that. A longer
//! one goes up the union-find tree and down again, and each edge of that tree, like each merge, is
//! proved once.

use std::ops::Range;

use super::Proof;
use crate::budget::Limit;
use crate::evidence::{Coercion, Step};
use crate::solve::Run;
use crate::solve::closure::{Bridge, Closure, Id, Reason};
use crate::util::{post_order, prefetch};

/// The most merges in a proof that takes the shortest way.
const SHORT: usize = 6;

/// Something that is proved once.
#[derive(Clone, Copy)]
enum Lemma {
    /// The merge's two ends are equal.
    Merge(u32),
    /// The root that lost the merge equals the one that won it.
    Edge(u32),
}

impl Lemma {
    fn place(self) -> usize {
        match self {
            Lemma::Merge(merge) => 2 * merge as usize,
            Lemma::Edge(merge) => 2 * merge as usize + 1,
        }
    }
}

/// A lemma, and whether it is used from right to left.
type Leg = (Lemma, bool);

#[derive(Default)]
pub(super) struct Lemmas {
    /// Each lemma's proof, valid if it is stamped with this query's number.
    proofs: Vec<(u32, Coercion)>,
    query: u32,
    /// The lemmas being proved. Once its premises have been routed, each has the height of
    /// `routes` below them.
    stack: Vec<(Lemma, Option<u32>)>,
    /// A stack of pairs of nodes, each with its run of `legs`.
    routes: Vec<(Id, Id, Range<u32>)>,
    legs: Vec<Leg>,
    /// The place in `routes` of the next premise of the lemma at hand.
    next_route: usize,
    pairs: Vec<(Id, Id)>,
    links: Vec<Proof>,
}

impl Lemmas {
    pub fn begin(&mut self) {
        self.query = self.query.wrapping_add(1);
        if self.query == 0 {
            *self = Lemmas { query: 1, ..Lemmas::default() };
        }
        self.routes.clear();
        self.legs.clear();
    }

    pub fn keep_merges(&mut self, merges: u32) {
        self.proofs.truncate(Lemma::Merge(merges).place());
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.proofs[..]) + size_of_val(&self.routes[..]) + size_of_val(&self.legs[..])
    }

    #[inline]
    fn get(&self, lemma: Lemma) -> Option<Proof> {
        let &(stamp, coercion) = self.proofs.get(lemma.place())?;
        (stamp == self.query).then_some(Some(coercion).filter(|c| c.0 != 0))
    }

    #[inline]
    fn set(&mut self, lemma: Lemma, proof: Proof) {
        if lemma.place() >= self.proofs.len() {
            self.proofs.resize(lemma.place() + 16, (0, Coercion(0)));
        }
        self.proofs[lemma.place()] = (self.query, proof.unwrap_or(Coercion(0)));
    }
}

/// Appends the legs from `a` to `b`. See the note on linear evidence.
fn route(closure: &Closure, mut a: Id, mut b: Id, legs: &mut Vec<Leg>) {
    let start = legs.len();
    if short_route(closure, a, b, legs, &mut { SHORT }) {
        return;
    }
    legs.truncate(start);
    let mut turn = start;
    while a != b {
        let upwards = closure.merged_at(a) < closure.merged_at(b);
        let climber = if upwards { &mut a } else { &mut b };
        legs.insert(turn, (Lemma::Edge(closure.merged_at(*climber)), !upwards));
        *climber = closure.nodes[*climber].parent;
        turn += usize::from(upwards);
    }
}

/// Recurses at most `SHORT` deep.
fn short_route(closure: &Closure, a: Id, b: Id, legs: &mut Vec<Leg>, left: &mut usize) -> bool {
    if a == b || *left == 0 {
        return a == b;
    }
    *left -= 1;
    let Bridge { merge, near, far, flipped } = closure.bridge(a, b);
    let reached = short_route(closure, a, near, legs, left);
    legs.push((Lemma::Merge(merge), flipped));
    reached && short_route(closure, far, b, legs, left)
}

/// From the root that lost a merge, over the merge, to the root that won it.
fn edge_path(closure: &Closure, merge: u32) -> [(Id, Id); 3] {
    let (Bridge { near, far, .. }, loser) =
        (closure.bridge_from(merge), closure.merges[merge as usize].loser());
    [(loser, near), (near, far), (far, closure.nodes[loser].parent)]
}

impl Run<'_> {
    /// Proves two nodes of one class equal.
    pub(in crate::solve) fn link(&mut self, a: Id, b: Id) -> Result<Proof, Limit> {
        if a == b {
            return Ok(None);
        }
        let lemmas = &mut self.scratch.prover.lemmas;
        let start = lemmas.legs.len();
        let legs = match lemmas.routes.get(lemmas.next_route) {
            Some((s, t, legs)) if (*s, *t) == (a, b) => {
                lemmas.next_route += 1;
                legs.start as usize..legs.end as usize
            }
            _ => {
                route(self.closure, a, b, &mut lemmas.legs);
                start..lemmas.legs.len()
            }
        };
        let mut proof = None;
        for place in legs {
            let (lemma, flipped) = self.scratch.prover.lemmas.legs[place];
            let leg = match self.scratch.prover.lemmas.get(lemma) {
                Some(known) => known,
                None => self.lemma(lemma)?,
            };
            let leg = self.flip_if(flipped, leg);
            proof = self.chain([proof, leg]);
        }
        self.scratch.prover.lemmas.legs.truncate(start);
        Ok(proof)
    }

    /// Proves a lemma after all those it rests on, so that the calls to `link` that this makes find
    /// theirs done and go no deeper. The routes found on the way down wait on a stack for the way
    /// back, by when the nodes along them have long left the cache.
    fn lemma(&mut self, root: Lemma) -> Result<Proof, Limit> {
        let mut stack = std::mem::take(&mut self.scratch.prover.lemmas.stack);
        post_order(&mut stack, (root, None), |(lemma, routed), needs| {
            let lemmas = &self.scratch.prover.lemmas;
            let (height, routes) =
                (needs.len(), routed.map_or(lemmas.routes.len(), |r| r as usize));
            if routed.is_none() {
                if lemmas.get(lemma).is_some() {
                    return Ok(());
                }
                needs[height - 1].1 = Some(routes as u32);
                self.route_premises(lemma, needs);
            }
            if needs.len() == height {
                self.scratch.prover.lemmas.next_route = routes;
                let proof = match lemma {
                    Lemma::Merge(merge) => self.prove_merge(merge)?,
                    Lemma::Edge(merge) => {
                        let [first, second, third] =
                            edge_path(self.closure, merge).map(|(a, b)| self.link(a, b));
                        self.chain([first?, second?, third?])
                    }
                };
                let lemmas = &mut self.scratch.prover.lemmas;
                lemmas.set(lemma, proof);
                lemmas.legs.truncate(
                    lemmas.routes.get(routes).map_or(usize::MAX, |route| route.2.start as usize),
                );
                lemmas.routes.truncate(routes);
                self.warm_up(needs);
            }
            self.tick_evidence()
        })?;
        self.scratch.prover.lemmas.stack = stack;
        Ok(self.scratch.prover.lemmas.get(root).flatten())
    }

    /// Prefetches for the lemmas further down a deep stack. Each stage reads what the one before
    /// it has fetched.
    #[inline]
    fn warm_up(&self, stack: &[(Lemma, Option<u32>)]) {
        use Lemma::Merge;
        let [.., (Merge(far), _), _, _, (Merge(middle), _), _, _, (Merge(near), _), _, _] = *stack
        else {
            return;
        };
        let (closure, lemmas) = (&*self.closure, &self.scratch.prover.lemmas);
        prefetch(&closure.merges, far as usize);
        prefetch(&lemmas.proofs, Merge(far).place());
        closure.merges[middle as usize]
            .ends
            .into_iter()
            .for_each(|end| closure.nodes.prefetch(end));
        self.env.arena.prefetch(closure.term(closure.merges[near as usize].ends[0]));
        for leg in lemmas.legs.iter().rev().skip(8).take(4) {
            prefetch(&lemmas.proofs, leg.0.place());
        }
    }

    fn route_premises(&mut self, lemma: Lemma, needs: &mut Vec<(Lemma, Option<u32>)>) {
        let lemmas = &mut self.scratch.prover.lemmas;
        match lemma {
            Lemma::Merge(merge) => self.closure.premises(merge, &mut lemmas.pairs),
            Lemma::Edge(merge) => lemmas.pairs.extend(edge_path(self.closure, merge)),
        }
        let first_leg = lemmas.legs.len();
        for (a, b) in lemmas.pairs.drain(..).filter(|(a, b)| a != b) {
            let start = lemmas.legs.len() as u32;
            route(self.closure, a, b, &mut lemmas.legs);
            lemmas.routes.push((a, b, start..lemmas.legs.len() as u32));
        }
        for place in first_leg..lemmas.legs.len() {
            let need = lemmas.legs[place].0;
            if lemmas.get(need).is_some() {
                continue;
            }
            // A whole given needs nothing, and its merge has just been read.
            if let Lemma::Merge(merge) = need
                && let Reason::Given(given, true) = self.closure.merges[merge as usize].reason
            {
                lemmas.set(need, Some(self.answer.evidence.push(Step::Given(given))));
            } else {
                needs.push((need, None));
            }
        }
    }

    fn prove_merge(&mut self, merge: u32) -> Result<Proof, Limit> {
        let merge = self.closure.merges[merge as usize];
        let [a, b] = merge.ends;
        match merge.reason {
            Reason::Given(given, true) => Ok(self.step(Step::Given(given))),
            Reason::Given(given, false) => {
                self.prove_part(given, (self.closure.term(a), self.closure.term(b)))
            }
            Reason::Left(s, t) => Ok(self.link(s, t)?.and_then(|c| self.step(Step::Left(c)))),
            Reason::Right(s, t) => Ok(self.link(s, t)?.and_then(|c| self.step(Step::Right(c)))),
            Reason::Top(firing) => self.prove_top(a, firing),
            Reason::Congruence => {
                let mut links = std::mem::take(&mut self.scratch.prover.lemmas.links);
                links.clear();
                for i in 0..self.closure.children(a).len() {
                    links
                        .push(self.link(self.closure.children(a)[i], self.closure.children(b)[i])?);
                }
                let proof = self.congruence(self.closure.term(a), &links);
                self.scratch.prover.lemmas.links = links;
                proof
            }
            Reason::Binding => Ok(None),
            Reason::Wanted(_) | Reason::Improvement | Reason::Machine(_) => {
                unreachable!("proofs are read outside the trial, from steps taken on record")
            }
        }
    }
}
