//! The family applications that a replay is in the middle of.
//!
//! An application changes with each argument that is evaluated and each equation that ends in
//! another call. A proof needs no type for those stages, so they are kept here and never interned.

use super::matching::Matcher;
use super::rules::{Ending, Place};
use crate::budget::Limit;
use crate::evidence::{Coercion, Step};
use crate::solve::explain::builder::{Builder, Proof, Reduct};
use crate::term::{Family, Type};
use crate::theory::evaluate;

#[derive(Clone, Copy)]
pub(super) struct Call {
    pub family: Family,
    /// How many of its equations are known to be apart.
    pub tried: usize,
    /// The argument that is being evaluated for it.
    pub awaited: Option<Place>,
    /// From the application that it began as, to this one without the proofs of its arguments.
    proof: Proof,
    /// Where its arguments start.
    start: usize,
}

/// A stack. The methods are about the newest.
#[derive(Default)]
pub(super) struct Calls {
    calls: Vec<Call>,
    arguments: Vec<Reduct>,
    types: Vec<Type>,
    coercions: Vec<Coercion>,
}

impl Calls {
    pub fn bytes(&self) -> usize {
        size_of_val(&self.calls[..]) + size_of_val(&self.arguments[..])
    }

    pub fn clear(&mut self) {
        self.calls.clear();
        self.arguments.clear();
    }

    #[inline]
    pub fn begin(&mut self, family: Family, arguments: &[Type], proof: Proof) {
        self.calls.push(Call {
            family,
            tried: 0,
            awaited: None,
            proof,
            start: self.arguments.len(),
        });
        arguments.iter().for_each(|&t| self.arguments.push((t, None)));
    }

    #[inline]
    pub fn newest(&mut self) -> (&mut Call, &[Reduct]) {
        let call = self.calls.last_mut().expect("a call has been begun");
        let arguments = &self.arguments[call.start..];
        (call, arguments)
    }

    /// Replaces a part that the matcher has just looked at.
    #[inline]
    pub fn replace(
        &mut self,
        out: &mut Builder,
        matcher: &Matcher,
        mut place: Place,
        mut new: Reduct,
    ) -> Result<(), Limit> {
        while let Some((whole, half)) = matcher.whole(place) {
            let old = matcher.parts[whole as usize];
            let mut halves = out.arena.halves(old).unwrap_or([old; 2]).map(|t| (t, None));
            halves[half] = new;
            new = out.application(old, halves)?;
            place = whole;
        }
        self.replace_argument(out, place, new);
        Ok(())
    }

    #[inline(always)]
    pub fn replace_argument(&mut self, out: &mut Builder, place: Place, (new, proof): Reduct) {
        let place = self.newest().0.start + place as usize;
        self.arguments[place] = (new, out.then(self.arguments[place].1, proof));
    }

    /// The application as it now stands.
    pub fn intern(&mut self, out: &mut Builder) -> Type {
        let Call { family, start, .. } = *self.newest().0;
        self.types.clear();
        self.types.extend(self.arguments[start..].iter().map(|argument| argument.0));
        out.arena.call(family, &self.types)
    }

    /// Drops the application, and gives the proof that leads to it as it now stands.
    #[inline(always)]
    pub fn end(&mut self, out: &mut Builder) -> Result<Proof, Limit> {
        let Call { family, start, mut proof, .. } = *self.newest().0;
        if self.arguments[start..].iter().any(|argument| argument.1.is_some()) {
            self.coercions.clear();
            for &(t, proof) in &self.arguments[start..] {
                self.coercions.push(out.or_refl(proof, t)?);
            }
            let congruence = out.step(Step::Family(family, &self.coercions));
            proof = out.then(proof, congruence);
        }
        self.arguments.truncate(start);
        self.calls.pop();
        Ok(proof)
    }

    /// Ends an application of a built-in family, with its value if it has one.
    pub fn operate(&mut self, out: &mut Builder) -> Result<Reduct, Limit> {
        let (family, call) = (self.newest().0.family, self.intern(out));
        let (arguments, before) =
            ([self.types[0], self.types[self.types.len() - 1]], self.end(out)?);
        // The machine has paid for this once.
        let effort = std::mem::replace(&mut out.arena.meter.effort, u64::MAX);
        let value = evaluate::on_literals(out.arena, family, arguments);
        out.arena.meter.effort = effort;
        let Some(value) = value? else { return Ok((call, before)) };
        let step = out.evaluate(call, value)?;
        Ok((value, out.then(before, step)))
    }

    /// Applies the rule that the matcher has just found. None if that leads to another call.
    #[inline]
    pub fn fire(
        &mut self,
        out: &mut Builder,
        matcher: &mut Matcher,
        rule: usize,
    ) -> Result<Option<Reduct>, Limit> {
        let ending = matcher.fire(out.arena, rule);
        let before = self.end(out)?;
        let axiom = out.axiom(matcher.rule(rule).equation, &mut matcher.values)?;
        let proof = out.then(before, axiom);
        Ok(match ending {
            Ending::Part(place) => Some((matcher.parts[place as usize], proof)),
            Ending::Call(family) => {
                self.begin(family, &matcher.arguments, proof);
                None
            }
        })
    }
}
