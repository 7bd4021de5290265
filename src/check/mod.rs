//! The proof checker. This folder is the trusted base: it uses the arena and the theory, and
//! nothing of the solver's.
//!
//! It computes what a coercion proves, from these premises alone: the equations, the givens and
//! the residuals, the last two with the kept bindings and the answer's applied.

mod apart;
mod certificate;
mod compute;
mod memory;
mod polynomial;

use certificate::Shown;
use memory::Judgement;
pub(crate) use memory::Memory;

use crate::answer::{Answer, Verdict};
use crate::budget::Holder;
use crate::error::{Error, ErrorKind};
use crate::evidence::{Coercion, Step};
use crate::query::{Equality, Extent, Implication, Query, Wanted};
use crate::term::{Arena, Facts, Kept, Substitution, Type};
use crate::theory::{Comparer, Equation, Law, Mode, Search, Shape, Theory, evaluate};
use crate::util::{Set, post_order};

/// Computes what the coercions of one answer prove. Each step is checked once, however often it
/// is used, and the next checker for the same query and answer goes on from there. Get one from
/// [`Context::checker`](crate::Context::checker).
pub struct Checker<'a> {
    arena: &'a mut Arena,
    theory: &'a Theory,
    kept: &'a mut Kept,
    scoped: &'a [Equality],
    query: &'a Query,
    answer: &'a Answer,
    memory: &'a mut Memory,
    // The rest is scratch space.
    pending: Vec<Coercion>,
    types: Vec<Type>,
    comparer: Comparer,
    search: Search,
}

fn reject(message: String) -> Error {
    Error::new(ErrorKind::Proof, message)
}

impl<'a> Checker<'a> {
    pub(crate) fn new(
        arena: &'a mut Arena,
        theory: &'a Theory,
        memory: &'a mut Memory,
        (scoped, kept): (&'a [Equality], &'a mut Kept),
        query: &'a Query,
        answer: &'a Answer,
    ) -> Checker<'a> {
        memory.turn_to(theory, query, answer);
        let (pending, types, comparer, search) = Default::default();
        Checker {
            arena,
            theory,
            kept,
            scoped,
            query,
            answer,
            memory,
            pending,
            types,
            comparer,
            search,
        }
    }

    /// The two types that a coercion proves equal within an implication.
    pub fn proves(
        &mut self,
        coercion: Coercion,
        within: Implication,
    ) -> Result<(Type, Type), Error> {
        let Judgement { left, right, extent } = self.derive(coercion)?;
        if left == Type::NONE {
            return Err(reject(format!("step {} is only a line of a certificate", coercion.0)));
        }
        if !extent.contains(within) {
            return Err(reject(format!("step {} uses a given or hole out of scope", coercion.0)));
        }
        Ok((left, right))
    }

    /// The two types that a coercion proves equal wherever its givens and holes are in scope. For a
    /// line of a certificate it is the fact, written as an equality, under any open assumptions.
    pub fn conclusion(&mut self, coercion: Coercion) -> Result<(Type, Type), Error> {
        Ok(match self.derive(coercion)?.shown() {
            Shown::Equal(left, right) => (left, right),
            Shown::Fact(fact) => {
                self.memory.facts.get_or_insert_default().render(self.arena, fact)?
            }
        })
    }

    fn require_own_query(&self, thorough: bool) -> Result<(), Error> {
        let is_own =
            self.memory.has_assumptions && self.query.has_wanteds(self.answer.asked, thorough);
        if is_own { Ok(()) } else { Err(reject("the answer is for another query".into())) }
    }

    /// Judges each step that `root` rests on, premises first.
    fn derive(&mut self, root: Coercion) -> Result<Judgement, Error> {
        self.answer.evidence().step(root).and(self.require_own_query(false))?;
        let (evidence, mut pending) = (self.answer.evidence(), std::mem::take(&mut self.pending));
        post_order(&mut pending, root, |coercion, needs| {
            let (step, height) = (evidence.step(coercion)?, needs.len());
            needs.extend(step.premises().filter(|&c| self.memory.judgement(c).is_none()));
            if needs.len() == height && self.memory.judgement(coercion).is_none() {
                let judgement = self.judge(step).map_err(|error| match error.kind() {
                    ErrorKind::Limit | ErrorKind::Function => error,
                    _ => reject(format!("step {}: {error}", coercion.0)),
                })?;
                self.memory.note(coercion, judgement);
            }
            Ok::<(), Error>(())
        })?;
        self.pending = pending;
        Ok(self.memory.judgement(root).expect("it has just been judged"))
    }

    /// Checks that the answer proves all it claims: each wanted outside the inaccessible
    /// implications, each normal given, a reduction and a match. A refusal or a limit claims nothing, but
    /// of the wanteds that are left when some have been set aside.
    pub fn check(&mut self) -> Result<(), Error> {
        self.require_own_query(true)?;
        let (query, answer) = (self.query, self.answer);
        let is_refusal =
            matches!(answer.verdict, Verdict::Refuted | Verdict::Inaccessible | Verdict::Limit);
        let aside: Set<Wanted> = answer
            .conflicts()
            .iter()
            .map(|c| c.0)
            .chain(answer.abandoned().iter().copied())
            .collect();
        if is_refusal && aside.is_empty() {
            return Ok(());
        }
        if let Some((subject, normal)) = answer.reduction {
            self.expect(answer.reduction_coercion, subject, normal, Implication::ROOT)?;
            return self.check_fit(normal);
        }
        for given in &answer.normal_givens {
            self.expect(given.coercion, given.left, given.right, given.within)?;
        }
        for (index, wanted) in query.wanteds().iter().enumerate() {
            if !answer.drops(query, wanted.within) && !aside.contains(&Wanted(index as u32)) {
                let coercion = answer.coercion(Wanted(index as u32));
                self.expect(coercion, wanted.left, wanted.right, wanted.within)?;
            }
        }
        Ok(())
    }

    /// Checks what the answer says of a normal form and its pattern, if it has one.
    fn check_fit(&mut self, normal: Type) -> Result<(), Error> {
        let (answer, arena) = (self.answer, &mut *self.arena);
        let pattern = answer.extras.as_ref().map_or(Type::NONE, |extras| extras.pattern);
        match answer.verdict {
            Verdict::Matched => {
                let instance =
                    answer.replace(arena, &mut Substitution::default(), Facts::RIGID, pattern)?;
                self.same(instance, normal)
            }
            Verdict::Apart if !apart::apart(arena, &[arena.check(pattern)?], &[normal]) => {
                Err(reject(format!("`{}` is not apart from the pattern", arena.brief(normal))))
            }
            _ => Ok(()),
        }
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
        let of = |coercion: Coercion| self.memory.judgement(coercion).expect("premises come first");
        let extent = step.premises().fold(Extent::ALL, |extent, c| extent.meet(of(c).extent));
        let (left, right) = match step {
            Step::Arithmetic(law, premises, types) => {
                let premises: Vec<Shown> = premises.iter().map(|&c| of(c).shown()).collect();
                return Ok(Judgement::new(self.line(law, &premises, types)?, extent));
            }
            _ if step.premises().any(|c| of(c).left == Type::NONE) => {
                return Err(reject("a premise is only a line of a certificate".into()));
            }
            Step::Evaluate(call, result) => self.evaluate(call, result)?,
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
                self.types.clear();
                self.types.extend(arguments.iter().map(|&c| of(c).left));
                self.types.extend(arguments.iter().map(|&c| of(c).right));
                let (lefts, rights) = self.types.split_at(arguments.len());
                (self.arena.call(family, lefts), self.arena.call(family, rights))
            }
            Step::Forall(c) => (self.arena.forall(of(c).left), self.arena.forall(of(c).right)),
            Step::Compute(s, t) => self.compute(s, t)?,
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
        let [left, right] = [left, right].map(|t| {
            let t = self.arena.check(t).and_then(|t| Ok(self.kept.resolve(self.arena, t)?))?;
            self.answer.apply(self.arena, &mut self.memory.bindings, t)
        });
        Ok(Judgement { left: left?, right: right?, extent: self.query.extent(within) })
    }

    fn line(&mut self, law: Law, premises: &[Shown], types: &[Type]) -> Result<Shown, Error> {
        let facts = self.memory.facts.get_or_insert_default();
        self.arena.meter.begin(premises.len());
        self.arena.meter.hold(Holder::Evidence, facts.bytes());
        let shown = facts.judge(self.arena, law, premises, types);
        self.arena.meter.hold(Holder::Evidence, 0);
        shown
    }

    fn evaluate(&mut self, call: Type, result: Type) -> Result<(Type, Type), Error> {
        let (result, arena) = (self.arena.check(result)?, &mut *self.arena);
        let family = arena.family_of(arena.check(call)?);
        let function = family.and_then(|family| self.theory.family(family).function.as_ref());
        arena.meter.begin(0);
        let found = match (function, family.zip(arena.as_operation(call))) {
            (Some(function), _) => function.call(arena, call)?,
            (_, Some((family, (_, arguments)))) => evaluate::on_types(arena, family, arguments)?,
            _ => None,
        };
        let found = found.ok_or_else(|| reject(format!("`{}` has no value", arena.brief(call))))?;
        self.same(found, result).map(|()| (call, result))
    }

    fn compute(&mut self, s: Type, t: Type) -> Result<(Type, Type), Error> {
        let sides = [self.arena.check(s)?, self.arena.check(t)?];
        let equal = self.memory.evaluator.equal(self.arena, self.theory, sides);
        self.arena.meter.hold(Holder::Evidence, 0);
        if equal? {
            return Ok((s, t));
        }
        let (s, t) = (self.arena.brief(s), self.arena.brief(t));
        Err(reject(format!("the equations do not make `{s}` equal to `{t}`")))
    }

    fn axiom(&mut self, equation: Equation, values: &[Type]) -> Result<(Type, Type), Error> {
        let (arena, data) = (&mut *self.arena, self.theory.try_equation(equation)?);
        if data.is_retracted {
            return Err(reject("the equation has been retracted".into()));
        }
        if values.len() != data.variables.len() {
            return Err(reject("the equation has another number of variables".into()));
        }
        values.iter().try_for_each(|&value| arena.check(value).map(drop))?;
        let instance = &mut self.memory.instance;
        instance.assign(&data.variables, values.iter().copied());
        let left = instance.instantiate(arena, data.left)?;
        let right = instance.instantiate(arena, data.right)?;
        // The earlier equations of a closed family, but for those that the index shows to be apart.
        let family = self.theory.family(data.family);
        let listed = if family.closed { &family.equations[..] } else { &[] };
        let (root, listed) = if listed.len() > compute::SCANNED {
            (family.by_patterns, &[][..])
        } else {
            (0, listed)
        };
        let arguments = arena.children(left).iter().map(|t| t.0);
        self.search.start(root, arguments, Mode::Unify, Some(equation));
        let look = |t: u32| Shape::of(arena, Type(t), |half| half.0);
        let found = std::iter::from_fn(|| self.search.next(&self.theory.index, look));
        for earlier in listed.iter().copied().take_while(|&e| e < equation).chain(found) {
            let earlier = self.theory.equation(earlier);
            if !apart::apart(arena, arena.children(earlier.left), arena.children(left))
                && !self.comparer.compatible(arena, earlier, data)
            {
                let (left, earlier) = (arena.brief(left), arena.brief(earlier.left));
                return Err(reject(format!("`{left}` is not apart from the earlier `{earlier}`")));
            }
        }
        Ok((left, right))
    }
}
