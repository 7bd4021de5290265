//! Coercions: proofs of equalities, shared as types are.

use crate::error::Error;
use crate::query::Given;
use crate::term::{Family, Type, handle};
use crate::theory::{Equation, Law};
use crate::util::{Map, post_order, reserve_large};

handle! {
    /// A proof of an equality: a step in one answer's [`Evidence`].
    Coercion
}

/// The last step of a coercion.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Step<'a> {
    /// `t ~ t`.
    Refl(Type),
    /// From `s ~ t`, `t ~ s`.
    Sym(Coercion),
    /// From `s ~ t` and `t ~ u`, `s ~ u`.
    Trans(Coercion, Coercion),
    /// The given, with the answer's bindings applied.
    Given(Given),
    /// The residual with this index or, after `normalise`, the normal wanted.
    Hole(usize),
    /// The equation with its variables, in order of first occurrence, set to these types.
    Axiom(Equation, &'a [Type]),
    /// From `f ~ g` and `x ~ y`, `f x ~ g y`.
    Apply(Coercion, Coercion),
    /// From an equality for each argument, one between applications of the family.
    Family(Family, &'a [Coercion]),
    /// From `f x ~ g y`, `f ~ g`.
    Left(Coercion),
    /// From `f x ~ g y`, `x ~ y`.
    Right(Coercion),
    /// The equations alone make the two types equal. Only compact evidence has this step.
    Compute(Type, Type),
    /// From an equality between two bodies, one between their `forall` types.
    Forall(Coercion),
    /// The first type is an application of a built-in or computed family, which gives the second.
    Evaluate(Type, Type),
    /// A line of a certificate, which follows by a law from earlier steps and some types. Most such
    /// lines state a fact about numbers, and serve only as premises of other lines.
    Arithmetic(Law, &'a [Coercion], &'a [Type]),
}

impl Step<'_> {
    /// The coercions that the step builds on.
    pub fn premises(&self) -> impl Iterator<Item = Coercion> {
        let (few, many) = match *self {
            Step::Sym(c) | Step::Left(c) | Step::Right(c) | Step::Forall(c) => {
                ([Some(c), None], &[][..])
            }
            Step::Trans(c, d) | Step::Apply(c, d) => ([Some(c), Some(d)], &[][..]),
            Step::Family(_, many) | Step::Arithmetic(_, many, _) => ([None; 2], many),
            _ => ([None; 2], &[][..]),
        };
        few.into_iter().flatten().chain(many.iter().copied())
    }
}

/// A [`Step`] whose list is a start and a length in a side table.
#[derive(Clone, Copy, Debug)]
enum Stored {
    Refl(Type),
    Sym(Coercion),
    Trans(Coercion, Coercion),
    Given(Given),
    Hole(u32),
    Axiom(Equation, u32, u32),
    Apply(Coercion, Coercion),
    Family(Family, u32, u32),
    Left(Coercion),
    Right(Coercion),
    Compute(Type, Type),
    Forall(Coercion),
    Evaluate(Type, Type),
    /// The premises, and then the place of the types. Their number is in the place before.
    Arithmetic(Law, u32, u32, u32),
}

/// A table of steps, numbered from 1. A step builds only on earlier ones.
#[derive(Clone, Debug, Default)]
pub struct Evidence {
    steps: Vec<Stored>,
    types: Vec<Type>,
    coercions: Vec<Coercion>,
}

impl Evidence {
    /// The number of steps.
    pub fn len(&self) -> usize {
        self.steps.len()
    }

    /// Whether there are no steps.
    pub fn is_empty(&self) -> bool {
        self.steps.is_empty()
    }

    /// Every coercion, each after those it builds on.
    pub fn coercions(&self) -> impl ExactSizeIterator<Item = Coercion> + use<> {
        (0..self.steps.len() as u32).map(|index| Coercion(index + 1))
    }

    /// Takes a coercion apart.
    pub fn step(&self, coercion: Coercion) -> Result<Step<'_>, Error> {
        let Some(&stored) = self.steps.get((coercion.0 as usize).wrapping_sub(1)) else {
            return Err(Error::handle(coercion.0, "a coercion"));
        };
        let run = |start: u32, len: u32| start as usize..start as usize + len as usize;
        Ok(match stored {
            Stored::Refl(t) => Step::Refl(t),
            Stored::Sym(c) => Step::Sym(c),
            Stored::Trans(c, d) => Step::Trans(c, d),
            Stored::Given(given) => Step::Given(given),
            Stored::Hole(index) => Step::Hole(index as usize),
            Stored::Axiom(e, start, len) => Step::Axiom(e, &self.types[run(start, len)]),
            Stored::Apply(c, d) => Step::Apply(c, d),
            Stored::Family(f, start, len) => Step::Family(f, &self.coercions[run(start, len)]),
            Stored::Left(c) => Step::Left(c),
            Stored::Right(c) => Step::Right(c),
            Stored::Compute(s, t) => Step::Compute(s, t),
            Stored::Forall(c) => Step::Forall(c),
            Stored::Evaluate(s, t) => Step::Evaluate(s, t),
            Stored::Arithmetic(law, start, len, types) => {
                let types = &self.types[run(types, self.types[types as usize - 1].0)];
                Step::Arithmetic(law, &self.coercions[run(start, len)], types)
            }
        })
    }

    /// Adds a step of the host's own. Only the checker says whether it proves anything.
    pub fn add(&mut self, step: Step<'_>) -> Result<Coercion, Error> {
        step.premises().try_for_each(|premise| self.step(premise).map(drop))?;
        if self.is_full() {
            return Err(crate::budget::Limit::Memory.into());
        }
        Ok(self.push(step))
    }

    /// Makes ready for the proof of about so many Top steps.
    pub(crate) fn expect(&mut self, steps: usize) {
        reserve_large(&mut self.steps, 6 * steps);
        reserve_large(&mut self.types, 4 * steps);
        reserve_large(&mut self.coercions, 3 * steps);
    }

    #[inline(always)]
    pub(crate) fn push(&mut self, step: Step<'_>) -> Coercion {
        fn store<T: Copy>(table: &mut Vec<T>, items: &[T]) -> u32 {
            // The lists are too short to be worth a call of `memcpy`.
            items.iter().for_each(|&item| table.push(item));
            (table.len() - items.len()) as u32
        }
        self.steps.push(match step {
            Step::Refl(t) => Stored::Refl(t),
            Step::Sym(c) => Stored::Sym(c),
            Step::Trans(c, d) => Stored::Trans(c, d),
            Step::Given(given) => Stored::Given(given),
            Step::Hole(index) => Stored::Hole(u32::try_from(index).unwrap_or(u32::MAX)),
            Step::Axiom(e, ts) => Stored::Axiom(e, store(&mut self.types, ts), ts.len() as u32),
            Step::Apply(c, d) => Stored::Apply(c, d),
            Step::Family(f, cs) => {
                Stored::Family(f, store(&mut self.coercions, cs), cs.len() as u32)
            }
            Step::Left(c) => Stored::Left(c),
            Step::Right(c) => Stored::Right(c),
            Step::Compute(s, t) => Stored::Compute(s, t),
            Step::Forall(c) => Stored::Forall(c),
            Step::Evaluate(s, t) => Stored::Evaluate(s, t),
            Step::Arithmetic(law, cs, ts) => {
                self.types.push(Type(ts.len() as u32));
                let (start, types) = (store(&mut self.coercions, cs), store(&mut self.types, ts));
                Stored::Arithmetic(law, start, cs.len() as u32, types)
            }
        });
        Coercion(self.steps.len() as u32)
    }

    /// Adds a step like an earlier one, with other premises.
    pub(crate) fn copy(
        &mut self,
        step: Coercion,
        premise: impl Fn(Coercion) -> Coercion,
    ) -> Coercion {
        let stored = self.renumbered(self.steps[step.0 as usize - 1], premise);
        self.steps.push(stored);
        Coercion(self.steps.len() as u32)
    }

    fn renumbered(&mut self, step: Stored, premise: impl Fn(Coercion) -> Coercion) -> Stored {
        let mut copy = |start: u32, len: u32| {
            let first = self.coercions.len();
            self.coercions.extend_from_within(start as usize..(start + len) as usize);
            self.coercions[first..].iter_mut().for_each(|c| *c = premise(*c));
            first as u32
        };
        match step {
            Stored::Sym(c) => Stored::Sym(premise(c)),
            Stored::Trans(c, d) => Stored::Trans(premise(c), premise(d)),
            Stored::Apply(c, d) => Stored::Apply(premise(c), premise(d)),
            Stored::Forall(c) => Stored::Forall(premise(c)),
            Stored::Left(c) => Stored::Left(premise(c)),
            Stored::Right(c) => Stored::Right(premise(c)),
            Stored::Family(family, start, len) => Stored::Family(family, copy(start, len), len),
            Stored::Arithmetic(law, start, len, types) => {
                Stored::Arithmetic(law, copy(start, len), len, types)
            }
            leaf => leaf,
        }
    }

    /// Puts other steps, which may be later ones, in the place of some holes, and restores the
    /// order. Gives each old coercion's new number.
    pub(crate) fn replace<E>(
        &mut self,
        holes: &Map<Coercion, Coercion>,
        mut tick: impl FnMut() -> Result<(), E>,
    ) -> Result<Vec<Coercion>, E> {
        let (mut numbers, mut steps, mut stack) =
            (vec![Coercion(0); self.len() + 1], Vec::new(), Vec::new());
        for root in self.coercions() {
            post_order(&mut stack, root, |old, needs| {
                let (stored, height) = (self.steps[old.0 as usize - 1], needs.len());
                let other =
                    matches!(stored, Stored::Hole(_)).then(|| holes.get(&old).copied()).flatten();
                if let Ok(step) = self.step(old) {
                    let premises = step.premises().chain(other);
                    needs.extend(premises.filter(|premise| numbers[premise.0 as usize].0 == 0));
                }
                if needs.len() == height && numbers[old.0 as usize].0 == 0 {
                    numbers[old.0 as usize] =
                        other.map(|other| numbers[other.0 as usize]).unwrap_or_else(|| {
                            steps.push(
                                self.renumbered(stored, |premise| numbers[premise.0 as usize]),
                            );
                            Coercion(steps.len() as u32)
                        });
                }
                tick()
            })?;
        }
        self.steps = steps;
        Ok(numbers)
    }

    /// Drops the steps after the first `len`. What they kept in the side tables stays.
    pub(crate) fn truncate(&mut self, len: usize) {
        self.steps.truncate(len);
    }

    /// Whether the handles are close to running out.
    pub(crate) fn is_full(&self) -> bool {
        self.steps.len().max(self.types.len()).max(self.coercions.len()) >= 1 << 31
    }

    pub(crate) fn bytes(&self) -> usize {
        size_of_val(&self.steps[..]) + 4 * (self.types.len() + self.coercions.len())
    }
}
