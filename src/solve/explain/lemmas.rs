//! Proves two nodes of one class equal, from the reasons for the merges between them.

use std::ops::Range;

use super::builder::{Builder, Proof};
use super::certificates::Certificates;
use super::reductions::Reductions;
use super::routes::{Leg, Lemma, edge_path, route};
use super::views::Steps;
use crate::budget::Limit;
use crate::evidence::{Coercion, Step};
use crate::query::Given;
use crate::solve::closure::{Graph, Id, Reason};
use crate::solve::inputs::Inputs;
use crate::solve::normalise::{PARTS_WHEN_SOLVING, Split};
use crate::term::Type;
use crate::util::{Map, post_order, prefetch, recycle};

/// What lemmas are read from.
#[derive(Clone, Copy)]
pub(super) struct Record<'a> {
    pub graph: &'a Graph,
    pub inputs: &'a Inputs<'a>,
}

/// A lemma to prove. Once its premises have been routed, it has the height of `routes` below them.
type Task = (Lemma, Option<u32>);

#[derive(Default)]
pub(super) struct Lemmas {
    /// Each lemma's proof, valid if it has the present stamp.
    proofs: Vec<(u32, Coercion)>,
    stamp: u32,
    stack: Vec<Task>,
    /// A stack of pairs of nodes, each with its run of `legs`.
    routes: Vec<(Id, Id, Range<u32>)>,
    legs: Vec<Leg>,
    /// The place in `routes` of the next premise of the lemma at hand.
    next_route: usize,
    pairs: Vec<(Id, Id)>,
    links: Vec<Proof>,
    /// The parts of the givens that have been taken apart.
    parts: Map<(Given, usize), Coercion>,
    split: Split,
    steps: Option<Box<Steps>>,
    certificates: Certificates,
    pub reductions: Reductions,
}

impl Lemmas {
    /// Forgets every proof, for a new table of evidence.
    pub fn begin(&mut self) {
        self.stamp = self.stamp.wrapping_add(1);
        if self.stamp == 0 {
            *self = Lemmas { stamp: 1, ..Lemmas::default() };
        }
        self.routes.clear();
        self.legs.clear();
        recycle(&mut self.parts);
        self.reductions.clear();
        self.certificates.clear();
    }

    /// Forgets what the graph no longer has.
    #[inline]
    pub fn rollback(&mut self, graph: &Graph) {
        self.reductions.rollback();
        self.proofs.truncate(Lemma::Merge(graph.merges.len() as u32).place());
        self.certificates.rollback(graph);
    }

    pub fn bytes(&self) -> usize {
        let routes = size_of_val(&self.routes[..]) + size_of_val(&self.legs[..]);
        size_of_val(&self.proofs[..]) + routes + self.reductions.bytes()
    }

    #[inline]
    fn get(&self, lemma: Lemma) -> Option<Proof> {
        let &(stamp, coercion) = self.proofs.get(lemma.place())?;
        (stamp == self.stamp).then_some(Some(coercion).filter(|c| c.0 != 0))
    }

    #[inline]
    fn set(&mut self, lemma: Lemma, proof: Proof) {
        if lemma.place() >= self.proofs.len() {
            self.proofs.resize(lemma.place() + 16, (0, Coercion(0)));
        }
        self.proofs[lemma.place()] = (self.stamp, proof.unwrap_or(Coercion(0)));
    }

    /// Proves two nodes of one class equal.
    pub fn link(
        &mut self,
        out: &mut Builder,
        record: Record,
        a: Id,
        b: Id,
    ) -> Result<Proof, Limit> {
        if a == b {
            return Ok(None);
        }
        let start = self.legs.len();
        let legs = match self.routes.get(self.next_route) {
            Some((s, t, legs)) if (*s, *t) == (a, b) => {
                self.next_route += 1;
                legs.start as usize..legs.end as usize
            }
            _ => {
                route(record.graph, a, b, &mut self.legs);
                start..self.legs.len()
            }
        };
        let mut proof = None;
        for place in legs {
            let (lemma, flipped) = self.legs[place];
            let leg = self.get(lemma).map_or_else(|| self.lemma(out, record, lemma), Ok)?;
            let leg = out.flip_if(flipped, leg);
            proof = out.chain([proof, leg]);
        }
        self.legs.truncate(start);
        Ok(proof)
    }

    /// Proves a lemma after all those it rests on, so that the calls to `link` that this makes find
    /// theirs done and go no deeper. The routes found on the way down wait on a stack for the way
    /// back, by when the nodes along them have long left the cache.
    fn lemma(&mut self, out: &mut Builder, record: Record, root: Lemma) -> Result<Proof, Limit> {
        let mut stack = std::mem::take(&mut self.stack);
        post_order(&mut stack, (root, None), |(lemma, routed), needs| {
            let (height, routes) = (needs.len(), routed.map_or(self.routes.len(), |r| r as usize));
            if routed.is_none() {
                if self.get(lemma).is_some() {
                    return Ok(());
                }
                needs[height - 1].1 = Some(routes as u32);
                self.route_premises(out, record.graph, lemma, needs);
            }
            if needs.len() == height {
                self.next_route = routes;
                let proof = match lemma {
                    Lemma::Merge(merge) => self.prove_merge(out, record, merge)?,
                    Lemma::Edge(merge) => {
                        let [first, second, third] = edge_path(record.graph, merge)
                            .map(|(a, b)| self.link(out, record, a, b));
                        out.chain([first?, second?, third?])
                    }
                };
                self.set(lemma, proof);
                let legs =
                    self.routes.get(routes).map_or(usize::MAX, |route| route.2.start as usize);
                self.legs.truncate(legs);
                self.routes.truncate(routes);
                self.warm_up(out, record.graph, needs);
            }
            out.tick(|| self.bytes())
        })?;
        self.stack = stack;
        Ok(self.get(root).flatten())
    }

    /// Prefetches for the lemmas further down a deep stack. Each stage reads what the one before
    /// it has fetched.
    #[inline]
    fn warm_up(&self, out: &Builder, graph: &Graph, stack: &[Task]) {
        use Lemma::Merge;
        let [.., (Merge(far), _), _, _, (Merge(middle), _), _, _, (Merge(near), _), _, _] = *stack
        else {
            return;
        };
        prefetch(&graph.merges, far as usize);
        prefetch(&self.proofs, Merge(far).place());
        graph.merges[middle as usize].ends.into_iter().for_each(|end| graph.nodes.prefetch(end));
        out.arena.prefetch(graph.term(graph.merges[near as usize].ends[0]));
        for leg in self.legs.iter().rev().skip(8).take(4) {
            prefetch(&self.proofs, leg.0.place());
        }
    }

    fn route_premises(
        &mut self,
        out: &mut Builder,
        graph: &Graph,
        lemma: Lemma,
        needs: &mut Vec<Task>,
    ) {
        match lemma {
            Lemma::Merge(merge) => graph.premises(merge, &mut self.pairs),
            Lemma::Edge(merge) => self.pairs.extend(edge_path(graph, merge)),
        }
        let first_leg = self.legs.len();
        for (a, b) in self.pairs.drain(..).filter(|(a, b)| a != b) {
            let start = self.legs.len() as u32;
            route(graph, a, b, &mut self.legs);
            self.routes.push((a, b, start..self.legs.len() as u32));
        }
        for place in first_leg..self.legs.len() {
            let need = self.legs[place].0;
            if self.get(need).is_some() {
                continue;
            }
            // A whole given needs nothing, and its merge has just been read.
            if let Lemma::Merge(merge) = need
                && let Reason::Given(given, true) = graph.merges[merge as usize].reason
            {
                self.set(need, out.step(Step::Given(given)));
            } else {
                needs.push((need, None));
            }
        }
    }

    fn prove_merge(
        &mut self,
        out: &mut Builder,
        record: Record,
        number: u32,
    ) -> Result<Proof, Limit> {
        let (graph, merge) = (record.graph, record.graph.merges[number as usize]);
        let [a, b] = merge.ends;
        match merge.reason {
            Reason::Given(given, true) => Ok(out.step(Step::Given(given))),
            Reason::Given(given, false) => {
                self.prove_part(out, record, given, (graph.term(a), graph.term(b)))
            }
            Reason::Left(s, t) => {
                Ok(self.link(out, record, s, t)?.and_then(|c| out.step(Step::Left(c))))
            }
            Reason::Right(s, t) => {
                Ok(self.link(out, record, s, t)?.and_then(|c| out.step(Step::Right(c))))
            }
            Reason::Arithmetic(derivation) => {
                let record = (graph, &mut self.reductions.looks);
                self.certificates.conclude(out, record, derivation, [a, b].map(|id| graph.term(id)))
            }
            Reason::Top(firing) | Reason::Evaluated(firing) | Reason::Inverted(firing) => {
                let mut steps = self.steps.take().unwrap_or_default();
                let link = |out: &mut Builder, a, b| self.link(out, record, a, b);
                let proof = match merge.reason {
                    Reason::Inverted(_) => steps.invert(out, graph, [a, b], firing, link),
                    _ => steps.prove(out, graph, [a, b], firing, link),
                };
                self.steps = Some(steps);
                proof
            }
            Reason::Machine { .. } => self.reductions.merge(out, graph, number),
            Reason::Congruence => {
                let mut links = std::mem::take(&mut self.links);
                links.clear();
                for (&s, &t) in graph.children(a).iter().zip(graph.children(b)) {
                    links.push(self.link(out, record, s, t)?);
                }
                let proof = out.congruence(graph.term(a), &links);
                self.links = links;
                proof
            }
            Reason::Binding => Ok(None),
            Reason::Wanted(_) | Reason::Improvement => {
                unreachable!("proofs are read outside the trial")
            }
        }
    }

    fn prove_part(
        &mut self,
        out: &mut Builder,
        record: Record,
        given: Given,
        sides: (Type, Type),
    ) -> Result<Proof, Limit> {
        let (whole, mut split) = (record.inputs.given(given), std::mem::take(&mut self.split));
        split.run(out.arena, whole.left, whole.right, PARTS_WHEN_SOLVING)?;
        let part = split.parts.iter().position(|part| (part.left, part.right) == sides);
        let proof = part.map(|part| self.given_part(out, given, &split, part));
        self.split = split;
        Ok(proof)
    }

    /// Proves a part of a split given.
    pub fn given_part(
        &mut self,
        out: &mut Builder,
        given: Given,
        split: &Split,
        part: usize,
    ) -> Coercion {
        let outwards =
            std::iter::successors(Some(part), |&p| (p != 0).then(|| split.parts[p].whole));
        let missing: Vec<usize> =
            outwards.take_while(|&p| !self.parts.contains_key(&(given, p))).collect();
        for &p in missing.iter().rev() {
            let whole = split.parts[p].whole;
            let step = match p {
                0 => Step::Given(given),
                _ if split.parts[whole].halves[0] == p => Step::Left(self.parts[&(given, whole)]),
                _ => Step::Right(self.parts[&(given, whole)]),
            };
            self.parts.insert((given, p), out.evidence.push(step));
        }
        self.parts[&(given, part)]
    }
}
