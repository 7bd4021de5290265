//! The proof checker. This folder is the trusted base: it uses the arena and the theory, and
//! nothing of the solver's.
//!
//! It computes what a coercion proves, from these premises alone: the equations, the givens and
//! the residuals, the last two with the answer's bindings applied.

mod apart;

use crate::answer::{Answer, Verdict};
use crate::error::{Error, ErrorKind};
use crate::evidence::{Coercion, Step};
use crate::query::{Equality, Extent, Implication, Query, Wanted};
use crate::term::{Arena, Substitution, Type};
use crate::theory::{Comparer, Equation, Theory};
use crate::util::post_order;

/// `left ~ right` holds within `extent`, where all the givens and holes that it uses are in scope.
#[derive(Clone, Copy)]
struct Judgement {
    left: Type,
    right: Type,
    extent: Extent,
}

/// Computes what the coercions of one answer prove. Each step is checked once, however often it
/// is used. Get one from [`Context::checker`](crate::Context::checker).
pub struct Checker<'a> {
    arena: &'a mut Arena,
    theory: &'a Theory,
    scoped: &'a [Equality],
    query: &'a Query,
    answer: &'a Answer,
    /// Indexed by coercion.
    proved: Vec<Option<Judgement>>,
    pending: Vec<Coercion>,
    bindings: Substitution,
    instance: Substitution,
    comparer: Comparer,
}

fn reject(message: String) -> Error {
    Error::new(ErrorKind::Proof, message)
}

impl<'a> Checker<'a> {
    pub(crate) fn new(
        arena: &'a mut Arena,
        theory: &'a Theory,
        scoped: &'a [Equality],
        query: &'a Query,
        answer: &'a Answer,
    ) -> Checker<'a> {
        let proved = vec![None; answer.evidence().len() + 1];
        let (pending, bindings, instance, comparer) = Default::default();
        Checker {
            arena,
            theory,
            scoped,
            query,
            answer,
            proved,
            pending,
            bindings,
            instance,
            comparer,
        }
    }

    /// The two types that a coercion proves equal within an implication.
    pub fn proves(
        &mut self,
        coercion: Coercion,
        within: Implication,
    ) -> Result<(Type, Type), Error> {
        let Judgement { left, right, extent } = self.derive(coercion)?;
        if !extent.contains(within) {
            return Err(reject(format!("step {} uses a given or hole out of scope", coercion.0)));
        }
        Ok((left, right))
    }

    /// The two types that a coercion proves equal wherever its givens and holes are in scope.
    pub fn conclusion(&mut self, coercion: Coercion) -> Result<(Type, Type), Error> {
        self.derive(coercion).map(|judgement| (judgement.left, judgement.right))
    }

    /// Judges each step that `root` rests on, premises first.
    fn derive(&mut self, root: Coercion) -> Result<Judgement, Error> {
        let (evidence, mut pending) = (self.answer.evidence(), std::mem::take(&mut self.pending));
        post_order(&mut pending, root, |coercion, needs| {
            let (step, height) = (evidence.step(coercion)?, needs.len());
            needs.extend(step.premises().filter(|c| self.proved[c.0 as usize].is_none()));
            if needs.len() == height && self.proved[coercion.0 as usize].is_none() {
                let judgement = self.judge(step).map_err(|error| match error.kind() {
                    ErrorKind::Limit => error,
                    _ => reject(format!("step {}: {error}", coercion.0)),
                })?;
                self.proved[coercion.0 as usize] = Some(judgement);
            }
            Ok::<(), Error>(())
        })?;
        self.pending = pending;
        Ok(self.proved[root.0 as usize].expect("it has just been judged"))
    }

    /// Checks that the answer proves all it claims: each wanted outside the inaccessible
    /// implications, each normal given, and a reduction. A refusal or a limit claims nothing.
    pub fn check(&mut self) -> Result<(), Error> {
        let (query, answer) = (self.query, self.answer);
        if matches!(answer.verdict, Verdict::Refuted | Verdict::Inaccessible | Verdict::Limit) {
            return Ok(());
        }
        if let Some((subject, normal)) = answer.reduction {
            return self.expect(answer.reduction_coercion, subject, normal, Implication::ROOT);
        }
        for given in &answer.normal_givens {
            self.expect(given.coercion, given.left, given.right, given.within)?;
        }
        for (index, wanted) in query.wanteds().iter().enumerate() {
            let before = answer.inaccessible.partition_point(|c| c.within <= wanted.within);
            let nearest = answer.inaccessible[..before].last();
            if !nearest.is_some_and(|dead| query.extent(dead.within).contains(wanted.within)) {
                let coercion = answer.coercion(Wanted(index as u32));
                self.expect(coercion, wanted.left, wanted.right, wanted.within)?;
            }
        }
        Ok(())
    }

    fn expect(
        &mut self,
        coercion: Option<Coercion>,
        left: Type,
        right: Type,
        within: Implication,
    ) -> Result<(), Error> {
        let coercion = coercion.ok_or_else(|| reject("the answer has no evidence".into()))?;
        let claim = self.premise(left, right, within)?;
        let (left, right) = self.proves(coercion, within)?;
        self.same(left, claim.left).and(self.same(right, claim.right))
    }

    fn same(&self, found: Type, expected: Type) -> Result<(), Error> {
        if found == expected {
            return Ok(());
        }
        let (found, expected) = (self.arena.brief(found), self.arena.brief(expected));
        Err(reject(format!("found `{found}` where `{expected}` is needed")))
    }

    /// The rules. Every premise of `step` has been judged.
    fn judge(&mut self, step: Step<'_>) -> Result<Judgement, Error> {
        self.arena.tick()?;
        let of =
            |coercion: Coercion| self.proved[coercion.0 as usize].expect("premises come first");
        let extent = step.premises().fold(Extent::ALL, |extent, c| extent.meet(of(c).extent));
        let (left, right) = match step {
            Step::Refl(t) => (self.arena.check(t)?, t),
            Step::Sym(c) => (of(c).right, of(c).left),
            Step::Trans(c, d) => {
                self.same(of(d).left, of(c).right)?;
                (of(c).left, of(d).right)
            }
            Step::Given(given) => {
                let given = given.find(self.scoped, self.query);
                let given = given.ok_or_else(|| reject("there is no such given".into()))?;
                return self.premise(given.left, given.right, given.within);
            }
            Step::Hole(index) => {
                let residual =
                    self.answer.residuals.get(index).map(|r| (r.left, r.right, r.within));
                let normal =
                    self.answer.normal_wanteds.get(index).map(|n| (n.left, n.right, n.within));
                let hole =
                    residual.or(normal).ok_or_else(|| reject("there is no such hole".into()))?;
                return self.premise(hole.0, hole.1, hole.2);
            }
            Step::Axiom(equation, values) => self.axiom(equation, values)?,
            Step::Apply(c, d) => (
                self.arena.apply(of(c).left, of(d).left),
                self.arena.apply(of(c).right, of(d).right),
            ),
            Step::Family(family, arguments) => {
                if self.arena.arity(self.arena.check_family(family)?) != arguments.len() {
                    return Err(reject("the family has another arity".into()));
                }
                let (lefts, rights): (Vec<_>, Vec<_>) =
                    arguments.iter().map(|&c| (of(c).left, of(c).right)).unzip();
                (self.arena.call(family, &lefts), self.arena.call(family, &rights))
            }
            Step::Compute(..) => return Err(reject("this step cannot be checked yet".into())),
            Step::Left(c) | Step::Right(c) => {
                let halves = self.arena.halves(of(c).left).zip(self.arena.halves(of(c).right));
                let (s, t) = halves.ok_or_else(|| reject("a side is not an application".into()))?;
                if matches!(step, Step::Left(_)) { (s[0], t[0]) } else { (s[1], t[1]) }
            }
        };
        Ok(Judgement { left, right, extent })
    }

    /// An equality that stands in an implication, with the bindings applied.
    fn premise(
        &mut self,
        left: Type,
        right: Type,
        within: Implication,
    ) -> Result<Judgement, Error> {
        let [left, right] =
            [left, right].map(|t| self.answer.apply(self.arena, &mut self.bindings, t));
        Ok(Judgement { left: left?, right: right?, extent: self.query.extent(within) })
    }

    fn axiom(&mut self, equation: Equation, values: &[Type]) -> Result<(Type, Type), Error> {
        let (arena, data) = (&mut *self.arena, self.theory.try_equation(equation)?);
        if values.len() != data.variables.len() {
            return Err(reject("the equation has another number of variables".into()));
        }
        values.iter().try_for_each(|&value| arena.check(value).map(drop))?;
        self.instance.assign(&data.variables, values.iter().copied());
        let left = self.instance.instantiate(arena, data.left)?;
        let right = self.instance.instantiate(arena, data.right)?;
        let family = self.theory.family(data.family);
        for &earlier in family.equations.iter().take_while(|&&e| family.closed && e < equation) {
            let earlier = self.theory.equation(earlier);
            if !apart::apart(arena, earlier.left, left)
                && !self.comparer.compatible(arena, earlier, data)
            {
                let (left, earlier) = (arena.brief(left), arena.brief(earlier.left));
                return Err(reject(format!("`{left}` is not apart from the earlier `{earlier}`")));
            }
        }
        Ok((left, right))
    }
}
