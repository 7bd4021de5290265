//! Builds coercions from the closure's record of merges. Nothing here runs with evidence off.
//!
//! Every type in a proof has the bindings applied, which makes a binding `refl`.

mod lemmas;
mod views;

use super::Run;
use super::closure::Snapshot;
use super::split::{PARTS_WHEN_SOLVING, Split};
use crate::budget::{Holder, Limit};
use crate::evidence::{Coercion, Step};
use crate::query::{Given, Wanted};
use crate::term::Type;
use crate::util::{Map, SparseMap, post_order, recycle};

/// None is `refl`, which is written out only where a step needs it.
pub(super) type Proof = Option<Coercion>;

#[derive(Default)]
pub(super) struct Prover {
    lemmas: lemmas::Lemmas,
    viewer: views::Viewer,
    refls: SparseMap,
    /// The parts of the givens that have been taken apart.
    parts: Map<(Given, usize), Coercion>,
    split: Split,
    /// The proof of each part of a wanted, and the parts still to do.
    assembly: (Vec<Option<Proof>>, Vec<usize>),
}

impl Prover {
    pub fn begin(&mut self) {
        self.lemmas.begin();
        self.refls.clear();
        if !self.parts.is_empty() {
            recycle(&mut self.parts);
        }
    }

    pub fn rollback(&mut self, snapshot: &Snapshot) {
        self.lemmas.keep_merges(snapshot.merges);
    }

    pub fn forget_names(&mut self) {
        recycle(&mut self.viewer.names);
    }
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
        let bytes = || self.answer.evidence.bytes() + self.scratch.prover.lemmas.bytes();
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

    fn prove_part(&mut self, given: Given, sides: (Type, Type)) -> Result<Proof, Limit> {
        let whole =
            given.find(self.scoped, self.query).map_or(sides, |given| (given.left, given.right));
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
