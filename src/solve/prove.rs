//! Builds coercions from the closure's record of merges. Nothing here runs with evidence off.
//!
//! # Note: linear evidence
//! The shortest proof that two nodes are equal may share nothing with the next one, so n wanteds
//! on one chain of givens could cost n² steps. Only short proofs are spelt out like that. A longer
//! one goes up the union-find tree and down again, and each edge of that tree, like each merge, is
//! proved once. Every type in a proof has the bindings applied, which makes a binding `refl`.

use super::Run;
use super::closure::{Bridge, Closure, Id, Reason, Snapshot, flag};
use super::split::{PARTS_WHEN_SOLVING, Split};
use crate::budget::{Holder, Limit};
use crate::evidence::{Coercion, Step};
use crate::query::{Given, Wanted};
use crate::term::{Facts, Type, View};
use crate::theory::Equation;
use crate::util::{Map, SparseMap, post_order, recycle};

/// None is `refl`, which is written out only where a step needs it.
pub(super) type Proof = Option<Coercion>;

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

/// Each node that has been rewritten, with the type that it became and the proof.
type Views = Map<Id, (Type, Proof)>;

#[derive(Default)]
pub(super) struct Prover {
    /// Each lemma's proof, valid if it is stamped with this query's number.
    lemmas: Vec<(u32, Coercion)>,
    query: u32,
    /// A stack of routes.
    legs: Vec<Leg>,
    pairs: Vec<(Id, Id)>,
    stack: Vec<Lemma>,
    refls: SparseMap,
    /// The parts of the givens that have been taken apart.
    parts: Map<(Given, usize), Coercion>,
    names: Views,
    views: Views,
    faces: Map<Id, Id>,
    split: Split,
    /// The proof of each part of a wanted, and the parts still to do.
    assembly: (Vec<Option<Proof>>, Vec<usize>),
}

impl Prover {
    pub fn begin(&mut self) {
        self.query = self.query.wrapping_add(1);
        if self.query == 0 {
            *self = Prover { query: 1, ..Prover::default() };
        }
        self.refls.clear();
        self.legs.clear();
        if !self.parts.is_empty() {
            recycle(&mut self.parts);
        }
    }

    pub fn rollback(&mut self, snapshot: &Snapshot) {
        self.lemmas.truncate(2 * snapshot.merges as usize);
    }

    pub fn forget_names(&mut self) {
        recycle(&mut self.names);
    }

    fn get(&self, lemma: Lemma) -> Option<Proof> {
        let &(stamp, coercion) = self.lemmas.get(lemma.place())?;
        (stamp == self.query).then_some(Some(coercion).filter(|c| c.0 != 0))
    }

    fn set(&mut self, lemma: Lemma, proof: Proof) {
        if lemma.place() >= self.lemmas.len() {
            self.lemmas.resize(lemma.place() + 64, (0, Coercion(0)));
        }
        self.lemmas[lemma.place()] = (self.query, proof.unwrap_or(Coercion(0)));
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

/// Steps.
impl Run<'_> {
    fn step(&mut self, step: Step<'_>) -> Proof {
        Some(self.answer.evidence.push(step))
    }

    pub(super) fn flip_if(&mut self, flip: bool, proof: Proof) -> Proof {
        match proof.filter(|_| flip).map(|c| (c, self.answer.evidence.step(c))) {
            Some((_, Ok(Step::Sym(inner)))) => Some(inner),
            Some((coercion, _)) => self.step(Step::Sym(coercion)),
            None => proof,
        }
    }

    pub(super) fn chain(&mut self, proofs: impl IntoIterator<Item = Proof>) -> Proof {
        proofs.into_iter().flatten().reduce(|c, d| self.answer.evidence.push(Step::Trans(c, d)))
    }

    /// The proof as a coercion, given one of the two types that it is about.
    pub(super) fn or_refl(&mut self, proof: Proof, t: Type) -> Result<Coercion, Limit> {
        if let Some(coercion) = proof {
            return Ok(coercion);
        }
        let t = self.apply(t)?;
        if self.scratch.prover.refls.get(t.0) == 0 {
            self.scratch.prover.refls.set(t.0, self.answer.evidence.push(Step::Refl(t)).0);
        }
        Ok(Coercion(self.scratch.prover.refls.get(t.0)))
    }

    /// Rewrites each child of `t` by its proof.
    pub(super) fn congruence(&mut self, t: Type, children: &[Proof]) -> Result<Proof, Limit> {
        if children.iter().all(Option::is_none) {
            return Ok(None);
        }
        let child =
            |run: &mut Self, i: usize| run.or_refl(children[i], run.env.arena.children(t)[i]);
        Ok(match self.env.arena.family_of(t) {
            Some(family) if children.len() == 1 => {
                let argument = child(self, 0)?;
                self.step(Step::Family(family, &[argument]))
            }
            Some(family) => {
                let arguments =
                    (0..children.len()).map(|i| child(self, i)).collect::<Result<Vec<_>, _>>()?;
                self.step(Step::Family(family, &arguments))
            }
            None => {
                let halves = (child(self, 0)?, child(self, 1)?);
                self.step(Step::Apply(halves.0, halves.1))
            }
        })
    }

    fn tick_evidence(&mut self) -> Result<(), Limit> {
        if self.answer.evidence.is_full() {
            return Err(Limit::Memory);
        }
        let bytes = || self.answer.evidence.bytes() + size_of_val(&self.scratch.prover.lemmas[..]);
        self.env.arena.tick_as(Holder::Evidence, bytes)
    }
}

/// Inputs.
impl Run<'_> {
    /// Proves a part of a split given.
    pub(super) fn given_part(&mut self, given: Given, split: &Split, part: usize) -> Coercion {
        let (known, evidence) = (&mut self.scratch.prover.parts, &mut self.answer.evidence);
        let outwards =
            std::iter::successors(Some(part), |&p| (p != 0).then(|| split.parts[p].whole));
        let missing: Vec<usize> =
            outwards.take_while(|&p| !known.contains_key(&(given, p))).collect();
        for &p in missing.iter().rev() {
            let whole = split.parts[p].whole;
            let step = match p {
                0 => Step::Given(given),
                _ if split.parts[whole].halves[0] == p => Step::Left(known[&(given, whole)]),
                _ => Step::Right(known[&(given, whole)]),
            };
            known.insert((given, p), evidence.push(step));
        }
        known[&(given, part)]
    }

    fn prove_given(&mut self, given: Given, sides: (Type, Type)) -> Result<Proof, Limit> {
        let whole =
            given.find(self.scoped, self.query).map_or(sides, |given| (given.left, given.right));
        if whole == sides {
            return Ok(self.step(Step::Given(given)));
        }
        let mut split = std::mem::take(&mut self.scratch.prover.split);
        split.run(self.env.arena, whole.0, whole.1, PARTS_WHEN_SOLVING)?;
        let part = split.parts.iter().position(|part| (part.left, part.right) == sides);
        let proof = part.map(|part| self.given_part(given, &split, part));
        self.scratch.prover.split = split;
        Ok(proof)
    }

    /// Puts a split wanted together again, from a proof for each leaf.
    pub(super) fn conclude(
        &mut self,
        wanted: Wanted,
        split: &Split,
        mut leaf: impl FnMut(&mut Self, usize) -> Result<Proof, Limit>,
    ) -> Result<(), Limit> {
        let (mut proofs, mut stack) = std::mem::take(&mut self.scratch.prover.assembly);
        proofs.clear();
        proofs.extend(split.parts.iter().map(|part| (part.left == part.right).then_some(None)));
        for &part in &split.leaves {
            proofs[part] = Some(leaf(self, part)?);
        }
        post_order(&mut stack, 0, |part, needs| {
            let halves = split.parts[part].halves;
            match (proofs[part], halves.map(|half| proofs[half])) {
                (Some(_), _) => {}
                (None, [Some(c), Some(d)]) => {
                    proofs[part] = Some(self.congruence(split.parts[part].left, &[c, d])?)
                }
                (None, _) => needs.extend(halves),
            }
            self.tick_evidence()
        })?;
        self.answer.coercions[wanted.index()] =
            Some(self.or_refl(proofs[0].flatten(), split.parts[0].left)?);
        self.scratch.prover.assembly = (proofs, stack);
        Ok(())
    }
}

/// Merges.
impl Run<'_> {
    /// Proves two nodes of one class equal.
    pub(super) fn link(&mut self, a: Id, b: Id) -> Result<Proof, Limit> {
        let start = self.scratch.prover.legs.len();
        route(self.closure, a, b, &mut self.scratch.prover.legs);
        let mut proof = None;
        for place in start..self.scratch.prover.legs.len() {
            let (lemma, flipped) = self.scratch.prover.legs[place];
            let leg = self.lemma(lemma)?;
            let leg = self.flip_if(flipped, leg);
            proof = self.chain([proof, leg]);
        }
        self.scratch.prover.legs.truncate(start);
        Ok(proof)
    }

    /// Proves a lemma after all those it rests on, so that the calls to `link` that this makes find
    /// theirs done and go no deeper.
    fn lemma(&mut self, root: Lemma) -> Result<Proof, Limit> {
        if let Some(proof) = self.scratch.prover.get(root) {
            return Ok(proof);
        }
        let mut stack = std::mem::take(&mut self.scratch.prover.stack);
        post_order(&mut stack, root, |lemma, needs| {
            let height = needs.len();
            if self.scratch.prover.get(lemma).is_some() {
                return Ok(());
            }
            self.push_needs(lemma, needs);
            if needs.len() == height {
                let proof = match lemma {
                    Lemma::Merge(merge) => self.prove_merge(merge)?,
                    Lemma::Edge(merge) => {
                        let [(loser, near), (_, far), (_, winner)] = edge_path(self.closure, merge);
                        let legs = [
                            self.link(loser, near)?,
                            self.link(near, far)?,
                            self.link(far, winner)?,
                        ];
                        self.chain(legs)
                    }
                };
                self.scratch.prover.set(lemma, proof);
            }
            self.tick_evidence()
        })?;
        self.scratch.prover.stack = stack;
        Ok(self.scratch.prover.get(root).flatten())
    }

    fn push_needs(&mut self, lemma: Lemma, needs: &mut Vec<Lemma>) {
        let prover = &mut self.scratch.prover;
        match lemma {
            Lemma::Merge(merge) => self.closure.premises(merge, &mut prover.pairs),
            Lemma::Edge(merge) => prover.pairs.extend(edge_path(self.closure, merge)),
        }
        let start = prover.legs.len();
        prover.pairs.drain(..).for_each(|(a, b)| route(self.closure, a, b, &mut prover.legs));
        needs.extend(
            prover.legs[start..].iter().map(|leg| leg.0).filter(|&need| prover.get(need).is_none()),
        );
        prover.legs.truncate(start);
    }

    fn prove_merge(&mut self, merge: u32) -> Result<Proof, Limit> {
        let merge = self.closure.merges[merge as usize];
        let [a, b] = merge.ends;
        match merge.reason {
            Reason::Given(given) => {
                self.prove_given(given, (self.closure.term(a), self.closure.term(b)))
            }
            Reason::Left(s, t) => Ok(self.link(s, t)?.and_then(|c| self.step(Step::Left(c)))),
            Reason::Right(s, t) => Ok(self.link(s, t)?.and_then(|c| self.step(Step::Right(c)))),
            Reason::Top(firing) => self.prove_top(a, firing),
            Reason::Congruence => {
                let pair =
                    |run: &Self, i: usize| (run.closure.children(a)[i], run.closure.children(b)[i]);
                let links = (0..self.closure.children(a).len())
                    .map(|i| self.link(pair(self, i).0, pair(self, i).1));
                let links = links.collect::<Result<Vec<_>, _>>()?;
                self.congruence(self.closure.term(a), &links)
            }
            Reason::Binding => Ok(None),
            Reason::Wanted(_) | Reason::Improvement | Reason::Machine(_) => {
                unreachable!("proofs are read outside the trial, from steps taken on record")
            }
        }
    }

    /// The arguments become what the step saw in them, the equation applies, and the values of
    /// its variables go back to the nodes that the result was built from.
    fn prove_top(&mut self, call: Id, firing: u32) -> Result<Proof, Limit> {
        let prover = &mut self.scratch.prover;
        let (mut faces, mut views) =
            (std::mem::take(&mut prover.faces), std::mem::take(&mut prover.views));
        recycle(&mut faces);
        recycle(&mut views);
        let (equation, looks, values) = self.closure.firing(firing);
        faces.extend(looks.iter().copied());
        let (arguments, values) = (self.closure.children(call).to_vec(), values.to_vec());
        let seen = |run: &Self, id: Id| {
            faces.get(&id).map(|&face| (face, run.closure.nodes[face].has(flag::APPLY)))
        };
        let mut view_all =
            |run: &mut Self, nodes: &[Id]| -> Result<(Vec<Type>, Vec<Proof>), Limit> {
                nodes.iter().map(|&node| run.view(&mut views, node, seen)).collect()
            };
        let ((_, inwards), (types, outwards)) =
            (view_all(self, &arguments)?, view_all(self, &values)?);
        let before = self.congruence(self.closure.term(call), &inwards)?;
        let axiom = self.step(Step::Axiom(equation, &types));
        let after = self.lift(equation, &values, &outwards)?;
        let after = self.flip_if(true, after);
        (self.scratch.prover.faces, self.scratch.prover.views) = (faces, views);
        Ok(self.chain([before, axiom, after]))
    }

    /// Rewrites an equation's right side, built from `values`, by a proof for each of them.
    fn lift(
        &mut self,
        equation: Equation,
        values: &[Id],
        proofs: &[Proof],
    ) -> Result<Proof, Limit> {
        let data = self.env.theory.equation(equation);
        if proofs.iter().all(Option::is_none) {
            return Ok(None);
        }
        let rewritten =
            values.iter().zip(proofs).map(|(&value, &proof)| (self.closure.term(value), proof));
        let mut parts: Map<Type, (Type, Proof)> =
            data.variables.iter().copied().zip(rewritten).collect();
        let arena = &*self.env.arena;
        let compound = |t: Type| arena.holds(t, Facts::RIGID) && arena.view(t) != View::Rigid;
        for part in arena.parts([data.right], compound) {
            let image = |child: &Type| parts.get(child).copied().unwrap_or((*child, None));
            let (types, proofs): (Vec<_>, Vec<_>) =
                self.env.arena.children(part).iter().map(image).unzip();
            let built = self.env.arena.rebuild(part, &types);
            parts.insert(part, (built, self.congruence(built, &proofs)?));
        }
        Ok(parts.get(&data.right).and_then(|&(_, proof)| proof))
    }

    /// Proves a node equal to the name of its class.
    pub(super) fn prove_name(&mut self, node: Id) -> Result<Proof, Limit> {
        let mut names = std::mem::take(&mut self.scratch.prover.names);
        let named = |run: &Self, id: Id| {
            run.scratch.namer.get(run.closure.find(id)).map(|name| (name.node, !name.whole))
        };
        let (_, proof) = self.view(&mut names, node, named)?;
        self.scratch.prover.names = names;
        Ok(proof)
    }

    /// Rewrites a node to the equal one that `replace` gives and, if it says so, goes on into
    /// that one's children.
    fn view(
        &mut self,
        views: &mut Views,
        root: Id,
        replace: impl Fn(&Self, Id) -> Option<(Id, bool)>,
    ) -> Result<(Type, Proof), Limit> {
        post_order(&mut Vec::new(), root, |node, needs| {
            if views.contains_key(&node) {
                return Ok(());
            }
            let (face, descend) = replace(self, node).unwrap_or((node, false));
            let children = if descend { self.closure.children(face) } else { &[] };
            if children.iter().any(|child| !views.contains_key(child)) {
                needs.extend(children);
                return Ok(());
            }
            let (types, proofs): (Vec<_>, Vec<_>) =
                children.iter().map(|child| views[child]).unzip();
            let own = self.closure.term(face);
            let t = if types.is_empty() {
                self.apply(own)?
            } else {
                self.env.arena.rebuild(own, &types)
            };
            let legs = [self.link(node, face)?, self.congruence(own, &proofs)?];
            views.insert(node, (t, self.chain(legs)));
            self.tick_evidence()
        })?;
        Ok(views[&root])
    }
}

/// From the root that lost a merge, over the merge, to the root that won it.
fn edge_path(closure: &Closure, merge: u32) -> [(Id, Id); 3] {
    let (Bridge { near, far, .. }, loser) =
        (closure.bridge_from(merge), closure.merges[merge as usize].loser);
    [(loser, near), (near, far), (far, closure.nodes[loser].parent)]
}
