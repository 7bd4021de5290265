//! Writes the steps of proofs.

use crate::budget::{Holder, Limit};
use crate::evidence::{Coercion, Evidence, Step};
use crate::solve::finalise::Bindings;
use crate::term::{Arena, Type};
use crate::theory::{Equation, Law, Name, Theory};
use crate::util::SparseMap;

/// None is `refl`, which is written out only where a step needs it.
pub(crate) type Proof = Option<Coercion>;

/// A type that another equals, and the proof from the other to it.
pub(super) type Reduct = (Type, Proof);

pub(crate) struct Builder<'a> {
    pub arena: &'a mut Arena,
    pub theory: &'a Theory,
    pub bindings: &'a mut Bindings,
    pub evidence: &'a mut Evidence,
    /// The step `refl t` for each type that has needed one.
    pub refls: &'a mut SparseMap,
    /// Whether a reduction may be one step.
    pub compact: bool,
}

impl Builder<'_> {
    #[inline(always)]
    pub fn step(&mut self, step: Step<'_>) -> Proof {
        Some(self.evidence.push(step))
    }

    #[inline]
    pub fn flip_if(&mut self, flip: bool, proof: Proof) -> Proof {
        match proof.filter(|_| flip).map(|c| (c, self.evidence.step(c))) {
            Some((_, Ok(Step::Sym(inner)))) => Some(inner),
            Some((coercion, _)) => self.step(Step::Sym(coercion)),
            None => proof,
        }
    }

    #[inline(always)]
    pub(super) fn then(&mut self, first: Proof, second: Proof) -> Proof {
        match (first, second) {
            (Some(c), Some(d)) => self.step(Step::Trans(c, d)),
            _ => first.or(second),
        }
    }

    #[inline]
    pub fn chain(&mut self, proofs: impl IntoIterator<Item = Proof>) -> Proof {
        proofs.into_iter().fold(None, |first, second| self.then(first, second))
    }

    /// The proof as a coercion, given one of the two types that it is about.
    #[inline(always)]
    pub fn or_refl(&mut self, proof: Proof, t: Type) -> Result<Coercion, Limit> {
        proof.map_or_else(|| self.refl(t), Ok)
    }

    #[inline]
    fn refl(&mut self, t: Type) -> Result<Coercion, Limit> {
        let t = self.bindings.apply(self.arena, t)?;
        if self.refls.get(t.0) == 0 {
            self.refls.set(t.0, self.evidence.push(Step::Refl(t)).0);
        }
        Ok(Coercion(self.refls.get(t.0)))
    }

    /// Rewrites each child of `t` by its proof.
    pub(super) fn congruence(&mut self, t: Type, children: &[Proof]) -> Result<Proof, Limit> {
        if children.iter().all(Option::is_none) {
            return Ok(None);
        }
        let (mut few, mut many) = ([Coercion(0); 4], Vec::new());
        let coercions = few.get_mut(..children.len()).unwrap_or_else(|| {
            many.resize(children.len(), Coercion(0));
            &mut many
        });
        for (i, coercion) in coercions.iter_mut().enumerate() {
            *coercion = self.or_refl(children[i], self.arena.children(t)[i])?;
        }
        Ok(self.step(match self.arena.family_of(t) {
            Some(family) => Step::Family(family, coercions),
            None if coercions.len() == 1 => Step::Forall(coercions[0]),
            None => Step::Apply(coercions[0], coercions[1]),
        }))
    }

    /// The application `whole`, with its halves rewritten.
    #[inline(always)]
    pub(super) fn application(
        &mut self,
        whole: Type,
        [(f, c), (x, d)]: [Reduct; 2],
    ) -> Result<Reduct, Limit> {
        if c.is_none() && d.is_none() {
            return Ok((whole, None));
        }
        let step = Step::Apply(self.or_refl(c, f)?, self.or_refl(d, x)?);
        Ok((self.arena.apply(f, x), self.step(step)))
    }

    /// An equation at some values, to which the bindings are applied in place.
    #[inline]
    pub(super) fn axiom(
        &mut self,
        equation: Equation,
        values: &mut [Type],
    ) -> Result<Proof, Limit> {
        for value in values.iter_mut() {
            *value = self.bindings.apply(self.arena, *value)?;
        }
        Ok(self.step(Step::Axiom(equation, values)))
    }

    /// One step for a whole reduction.
    pub(super) fn compute(&mut self, s: Type, t: Type) -> Result<Proof, Limit> {
        let [s, t] = [s, t].map(|side| self.bindings.apply(self.arena, side));
        Ok(self.step(Step::Compute(s?, t?)))
    }

    /// The step from an application of a built-in or computed family to its value.
    pub(super) fn evaluate(&mut self, call: Type, value: Type) -> Result<Proof, Limit> {
        let [call, value] = [call, value].map(|side| self.bindings.apply(self.arena, side));
        Ok(self.step(Step::Evaluate(call?, value?)))
    }

    /// A line of a certificate. The bindings are applied to its types in place.
    pub(super) fn line(
        &mut self,
        name: Name,
        premises: &[Coercion],
        types: &mut [Type],
    ) -> Result<Coercion, Limit> {
        for t in types.iter_mut() {
            *t = self.bindings.apply(self.arena, *t)?;
        }
        Ok(self.evidence.push(Step::Arithmetic(Law(name), premises, types)))
    }

    /// Makes ready for the proof of so many Top steps.
    pub(super) fn expect(&mut self, steps: usize) {
        let steps = steps.min(self.arena.meter.max_memory / 256);
        self.evidence.expect(steps);
        self.arena.expect(3 * steps);
    }

    /// Counts a unit of work. `scratch` is the memory that the caller holds besides the evidence.
    #[inline]
    pub(super) fn tick(&mut self, scratch: impl FnOnce() -> usize) -> Result<(), Limit> {
        if self.evidence.is_full() {
            return Err(Limit::Memory);
        }
        self.arena.tick_as(Holder::Evidence, || self.evidence.bytes() + scratch())
    }
}
