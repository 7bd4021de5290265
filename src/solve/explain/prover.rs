//! Proves wanteds and normal forms. Nothing here runs with evidence off.

use super::builder::{Builder, Proof};
use super::lemmas::{Lemmas, Record};
use super::views::Views;
use crate::answer::Answer;
use crate::budget::Limit;
use crate::evidence::{Coercion, Step};
use crate::query::{Given, Wanted};
use crate::solve::closure::{Graph, Id};
use crate::solve::finalise::{Gap, Gaps, Namer};
use crate::solve::inputs::Inputs;
use crate::solve::normalise::{PARTS_WHEN_SOLVING, Split};
use crate::term::{Arena, Type};
use crate::util::{Map, post_order, recycle};

#[derive(Default)]
pub(crate) struct Prover {
    lemmas: Lemmas,
    names: Views,
    /// The proof, by way of holes, across each of an implication's gaps.
    gaps: Map<[Id; 2], Proof>,
    split: Split,
    /// The proof of each part of a wanted.
    parts: Vec<Option<Proof>>,
    stack: Vec<usize>,
    /// Each placeholder for a look, with its proof.
    filled: Map<Coercion, Coercion>,
}

impl Prover {
    /// Forgets every proof, for a new table of evidence.
    pub fn begin(&mut self) {
        self.lemmas.begin();
        self.lemmas.reductions.looks.unproved.clear();
        recycle(&mut self.filled);
    }

    #[inline]
    pub fn rest(&mut self) {
        self.lemmas.reductions.clear();
    }

    pub fn rollback(&mut self, graph: &Graph) {
        self.lemmas.rollback(graph);
    }

    /// Proves a type equal to what the machine alone has reduced it to.
    pub fn reduction(&mut self, out: &mut Builder, from: Type, to: Type) -> Result<Proof, Limit> {
        self.lemmas.reductions.value(out, from, to)
    }

    /// Proves a node equal to the name of its class.
    pub fn normal_form(
        &mut self,
        out: &mut Builder,
        graph: &Graph,
        inputs: &Inputs,
        namer: &Namer,
        node: Id,
    ) -> Result<Proof, Limit> {
        self.names.clear();
        self.name(out, Record { graph, inputs }, namer, node)
    }

    fn name(
        &mut self,
        out: &mut Builder,
        record: Record,
        namer: &Namer,
        node: Id,
    ) -> Result<Proof, Limit> {
        let link = |out: &mut Builder, a, b| self.lemmas.link(out, record, a, b);
        self.names.name(out, record.graph, namer, node, link)
    }

    /// Proves a way across each gap. The holes are numbered from `first_hole`.
    pub fn bridge(
        &mut self,
        out: &mut Builder,
        graph: &Graph,
        inputs: &Inputs,
        namer: &Namer,
        gaps: &Gaps,
        first_hole: usize,
    ) -> Result<(), Limit> {
        let (record, mut holes) = (Record { graph, inputs }, Vec::new());
        self.names.clear();
        recycle(&mut self.gaps);
        for &([s, t], gap) in &gaps.pairs {
            let proof = match gap {
                Gap::Halves => {
                    let (ss, ts) = (graph.children(s), graph.children(t));
                    let [c, d] = [0, 1].map(|i| self.across(out, record, ss[i], ts[i]));
                    out.congruence(graph.term(s), &[c?.flatten(), d?.flatten()])?
                }
                Gap::Residual { number, flipped } => {
                    if number == holes.len() {
                        holes.push(out.step(Step::Hole(first_hole + number)));
                    }
                    let hole = out.flip_if(flipped, holes[number]);
                    let [there, back] = [s, t].map(|side| self.name(out, record, namer, side));
                    let back = out.flip_if(true, back?);
                    out.chain([there?, hole, back])
                }
            };
            self.gaps.insert([s, t], proof);
        }
        Ok(())
    }

    /// The proof between two nodes, if they are equal or have a gap between them.
    fn across(
        &mut self,
        out: &mut Builder,
        record: Record,
        a: Id,
        b: Id,
    ) -> Result<Option<Proof>, Limit> {
        let [s, t] = [a, b].map(|id| record.graph.face(id));
        if s == t {
            return self.lemmas.link(out, record, a, b).map(Some);
        }
        let Some(&gap) = self.gaps.get(&[s, t]) else { return Ok(None) };
        let legs =
            [self.lemmas.link(out, record, a, s)?, gap, self.lemmas.link(out, record, t, b)?];
        Ok(Some(out.chain(legs)))
    }

    /// Proves a wanted, once its implication's gaps have been bridged.
    pub fn wanted(
        &mut self,
        out: &mut Builder,
        graph: &Graph,
        inputs: &Inputs,
        wanted: Wanted,
    ) -> Result<Coercion, Limit> {
        let (wanted, mut split) = (inputs.wanted(wanted), std::mem::take(&mut self.split));
        let [left, right] = [wanted.left, wanted.right].map(|t| out.bindings.apply(out.arena, t));
        split.run(out.arena, left?, right?, PARTS_WHEN_SOLVING)?;
        let coercion = self.assemble(out, &split, |prover, out, part| {
            let (s, t) = (split.parts[part].left, split.parts[part].right);
            let found = match [s, t].map(|side| graph.lookup(side)) {
                [0, _] | [_, 0] => None,
                [a, b] => prover.across(out, Record { graph, inputs }, a, b)?,
            };
            // A leaf that the closure knows nothing of was decided by the machine.
            found.map_or_else(|| prover.lemmas.reductions.convergence(out, s, t), Ok)
        });
        self.split = split;
        coercion
    }

    /// Puts a split equality together again, from a proof for each leaf.
    pub fn assemble(
        &mut self,
        out: &mut Builder,
        split: &Split,
        mut leaf: impl FnMut(&mut Prover, &mut Builder, usize) -> Result<Proof, Limit>,
    ) -> Result<Coercion, Limit> {
        self.parts.clear();
        self.parts.extend(split.parts.iter().map(|part| (part.left == part.right).then_some(None)));
        for &part in &split.leaves {
            self.parts[part] = Some(leaf(self, out, part)?);
        }
        let Prover { parts, stack, lemmas, .. } = self;
        post_order(stack, 0, |part, needs| {
            let halves = split.parts[part].halves;
            match (parts[part], halves.map(|half| parts[half])) {
                (Some(_), _) => {}
                (None, [Some(c), Some(d)]) => {
                    parts[part] = Some(out.congruence(split.parts[part].left, &[c, d])?);
                }
                (None, _) => needs.extend(halves),
            }
            out.tick(|| lemmas.bytes())
        })?;
        out.or_refl(parts[0].flatten(), split.parts[0].left)
    }

    /// Proves the looks that the proofs so far have used. The graph must not have changed since.
    pub fn fill_looks(
        &mut self,
        out: &mut Builder,
        graph: &Graph,
        inputs: &Inputs,
    ) -> Result<(), Limit> {
        while let Some((placeholder, [a, b])) = self.lemmas.reductions.looks.unproved.pop() {
            let proof = self.lemmas.link(out, Record { graph, inputs }, a, b)?;
            self.filled.insert(placeholder, out.or_refl(proof, graph.term(a))?);
        }
        Ok(())
    }

    /// Puts the proof of each look in its place, once an answer's evidence is whole.
    #[inline]
    pub fn finish(&mut self, arena: &mut Arena, answer: &mut Answer) -> Result<(), Limit> {
        if self.filled.is_empty() || answer.evidence.is_empty() {
            return Ok(());
        }
        let numbers =
            answer.evidence.replace(&std::mem::take(&mut self.filled), || arena.tick())?;
        for root in answer.coercions.iter_mut().chain([&mut answer.reduction_coercion]).flatten() {
            *root = numbers[root.0 as usize];
        }
        Ok(())
    }

    /// Proves a part of a split given.
    pub fn given_part(
        &mut self,
        out: &mut Builder,
        given: Given,
        split: &Split,
        part: usize,
    ) -> Proof {
        Some(self.lemmas.given_part(out, given, split, part))
    }
}
