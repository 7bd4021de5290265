//! Proves the wanteds from the givens alone, and names what is left.

use super::naming::{Goal, Name, Subject};
use crate::answer::Residual;
use crate::budget::Limit;
use crate::evidence::Step;
use crate::query::{Equality, Wanted};
use crate::reduce::Demand;
use crate::solve::Run;
use crate::solve::closure::{Halt, Id};
use crate::solve::prove::Proof;
use crate::solve::split::{PARTS_WHEN_SOLVING, Split};
use crate::term::{Facts, Type};
use crate::util::{Map, post_order};

/// A part of a wanted whose sides are not known to be equal.
#[derive(Clone, Copy)]
pub(in crate::solve) struct Open {
    pub wanted: Wanted,
    sides: [Id; 2],
}

/// The pairs of classes that one implication's wanteds come down to.
#[derive(Default)]
struct Gaps {
    /// The proof, by way of holes, for each pair of faces.
    proofs: Map<(Id, Id), Proof>,
    stack: Vec<(Id, Id)>,
}

impl Run<'_> {
    /// Reduces the wanteds under the givens, and leaves in `Scratch::open` what is not proved.
    pub(in crate::solve) fn stage(&mut self, wanteds: &[Wanted]) -> Result<(), Halt> {
        self.scratch.open.clear();
        for &wanted in wanteds {
            let Equality { left, right, .. } = self.query.wanteds()[wanted.index()];
            self.stage_one(wanted, left, right)?;
        }
        self.drop_proved(Run::saturate)
    }

    #[inline]
    pub(in crate::solve) fn stage_one(
        &mut self,
        wanted: Wanted,
        left: Type,
        right: Type,
    ) -> Result<(), Halt> {
        self.for_leaves(left, right, |run, left, right| {
            let sides = [
                run.closure.demand(run.env.arena, left)?,
                run.closure.demand(run.env.arena, right)?,
            ];
            run.scratch.open.push(Open { wanted, sides });
            Ok(())
        })
    }

    pub(in crate::solve) fn drop_proved(
        &mut self,
        saturate: impl Fn(&mut Self) -> Result<(), Halt>,
    ) -> Result<(), Halt> {
        for watching in [true, false] {
            if self.scratch.open.is_empty() {
                break;
            }
            saturate(self)?;
            self.scratch.open.retain(|&Open { sides: [a, b], .. }| {
                let open = self.closure.find(a) != self.closure.find(b);
                if open && watching && self.closure.halves(a).and(self.closure.halves(b)).is_some()
                {
                    self.closure.watch(a);
                    self.closure.watch(b);
                }
                open
            });
        }
        Ok(())
    }

    /// After [`Run::stage`]: records the residuals of one implication's wanteds, and their proofs.
    pub(in crate::solve) fn finalise_wanteds(&mut self, wanteds: &[Wanted]) -> Result<(), Halt> {
        if self.scratch.open.is_empty() && !self.env.options.evidence {
            return Ok(());
        }
        self.answer.cut |= !self.scratch.open.is_empty() && self.closure.counts.cuts > 0;
        self.begin_naming();
        let mut gaps = Gaps::default();
        if !self.env.options.evidence {
            for place in 0..self.scratch.open.len() {
                let Open { wanted, sides: [a, b] } = self.scratch.open[place];
                self.close_gap(&mut gaps, wanted, a, b)?;
            }
            return Ok(());
        }
        let mut split = std::mem::take(&mut self.scratch.split);
        let result =
            wanteds.iter().try_for_each(|&wanted| self.prove_wanted(&mut gaps, &mut split, wanted));
        self.scratch.split = split;
        Ok(result?)
    }

    fn prove_wanted(
        &mut self,
        gaps: &mut Gaps,
        split: &mut Split,
        wanted: Wanted,
    ) -> Result<(), Limit> {
        let Equality { left, right, .. } = self.query.wanteds()[wanted.index()];
        let (left, right) = (self.apply(left)?, self.apply(right)?);
        split.run(self.env.arena, left, right, PARTS_WHEN_SOLVING)?;
        self.conclude(wanted, split, |run, part| {
            let [a, b] =
                [split.parts[part].left, split.parts[part].right].map(|t| run.closure.lookup(t));
            run.close_gap(gaps, wanted, a, b)
        })
    }

    /// Takes two classes apart as far as their shapes go. What still differs there is a residual.
    fn close_gap(&mut self, gaps: &mut Gaps, wanted: Wanted, a: Id, b: Id) -> Result<Proof, Limit> {
        let Gaps { proofs, stack } = gaps;
        let faces = |run: &Self, a: Id, b: Id| (run.closure.face(a), run.closure.face(b));
        if self.closure.find(a) != self.closure.find(b) {
            post_order(stack, faces(self, a, b), |(s, t), needs| {
                if proofs.contains_key(&(s, t)) {
                    return Ok(());
                }
                let proof = if let Some(&mirrored) = proofs.get(&(t, s)) {
                    self.flip_if(true, mirrored)
                } else if let Some((ss, ts)) = self.closure.halves(s).zip(self.closure.halves(t)) {
                    let (pairs, height) =
                        ([1, 0].map(|half| faces(self, ss[half], ts[half])), needs.len());
                    needs.extend(
                        pairs.iter().filter(|&pair| pair.0 != pair.1 && !proofs.contains_key(pair)),
                    );
                    if needs.len() > height {
                        return Ok(());
                    }
                    let halves =
                        [self.across(proofs, ss[0], ts[0])?, self.across(proofs, ss[1], ts[1])?];
                    self.congruence(self.closure.term(s), &halves)?
                } else {
                    self.add_residual(wanted, s, t)?
                };
                proofs.insert((s, t), proof);
                self.env.arena.tick()
            })?;
        }
        self.across(proofs, a, b)
    }

    /// The proof between two nodes that are equal, or whose faces have a proof.
    fn across(&mut self, proofs: &Map<(Id, Id), Proof>, a: Id, b: Id) -> Result<Proof, Limit> {
        if !self.env.options.evidence {
            return Ok(None);
        }
        let (s, t) = (self.closure.face(a), self.closure.face(b));
        if s == t {
            return self.link(a, b);
        }
        let legs = [self.link(a, s)?, proofs[&(s, t)], self.link(t, b)?];
        Ok(self.chain(legs))
    }

    fn add_residual(&mut self, wanted: Wanted, a: Id, b: Id) -> Result<Proof, Limit> {
        let Equality { tag, within, .. } = self.query.wanteds()[wanted.index()];
        let (left, right) = (self.normal_name(a)?, self.normal_name(b)?);
        let (reason, culprit) = self.why_stuck(within, [left, right]);
        let (left, right) = (left.term, right.term);
        self.answer.residuals.push(Residual { left, right, wanted, tag, within, reason, culprit });
        if !self.env.options.evidence {
            return Ok(None);
        }
        let hole = Some(self.answer.evidence.push(Step::Hole(self.answer.residuals.len() - 1)));
        let (there, back) = (self.prove_name(a)?, self.prove_name(b)?);
        let back = self.flip_if(true, back);
        Ok(self.chain([there, hole, back]))
    }

    fn begin_naming(&mut self) {
        self.scratch.namer.reset();
        self.scratch.prover.forget_names();
    }

    fn normal_name(&mut self, id: Id) -> Result<Name, Limit> {
        let (closure, bindings) = (&*self.closure, &self.scratch.bindings);
        let subject = Subject {
            closure,
            query: self.query,
            binders: &self.binders,
            bindings,
            goal: Goal::Normal,
        };
        let name = self.scratch.namer.name(subject, self.env.arena, closure.find(id))?;
        Ok(name.expect("a class holds a finite type, so it has a name"))
    }

    /// The normal form of a type under the equations and the givens.
    pub(in crate::solve) fn normal_form(&mut self, subject: Type) -> Result<Type, Halt> {
        if !self.env.options.records_steps() && self.closure.merges.is_empty() {
            let reduced = self.closure.reduce(&mut self.env, subject, Demand::Full)?;
            if !self.env.arena.holds(reduced, Facts::FAMILY) {
                return Ok(reduced);
            }
        }
        let node = self.closure.demand(self.env.arena, subject)?;
        self.saturate()?;
        self.begin_naming();
        let normal = self.normal_name(node)?.term;
        // With no given to blame, the equations lead back to a call, which has no normal form.
        if self.scratch.namer.unreduced && self.scoped.is_empty() && self.query.givens().is_empty()
        {
            return Err(Limit::Steps.into());
        }
        if self.env.options.evidence {
            let proof = self.prove_name(node)?;
            self.answer.reduction_coercion = Some(self.or_refl(proof, subject)?);
        }
        Ok(normal)
    }
}
