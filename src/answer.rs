//! What a query gives back.

use std::cell::Cell;
use std::sync::OnceLock;

use crate::budget::Limit;
use crate::error::Error;
use crate::evidence::{Coercion, Evidence};
use crate::query::{Digest, Given, Implication, Query, Wanted};
use crate::term::{Arena, Facts, Family, Substitution, Type};
use crate::theory::Equation;
use crate::util::{Map, Stamp};

/// The outcome of a query.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Verdict {
    /// With the bindings applied, the givens prove every wanted.
    #[default]
    Solved,
    /// Some residual equalities remain, or a type neither matches a pattern nor is apart from it.
    Stuck,
    /// Givens and wanteds together are contradictory.
    Refuted,
    /// The givens contradict each other.
    Inaccessible,
    /// A budget ran out, or the host cancelled.
    Limit,
    /// `reduce` found the normal form.
    Reduced,
    /// `normalise` accepted every equality.
    Normal,
    /// The type is an instance of the pattern.
    Matched,
    /// The type can never be an instance of the pattern.
    Apart,
}

impl Verdict {
    /// The verdict as the command writes it.
    pub fn name(self) -> &'static str {
        match self {
            Verdict::Solved => "solved",
            Verdict::Stuck => "stuck",
            Verdict::Refuted => "refuted",
            Verdict::Inaccessible => "inaccessible",
            Verdict::Limit => "limit",
            Verdict::Reduced => "reduced",
            Verdict::Normal => "normal",
            Verdict::Matched => "matched",
            Verdict::Apart => "apart",
        }
    }
}

/// Why a residual is stuck. [`Residual::culprit`] is the type that each speaks of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Stuck {
    /// No given fixes this rigid variable.
    Rigid,
    /// No equation can ever match this family application.
    NoEquation,
    /// An equation might match once this variable is known.
    Waiting,
    /// This type is part of a loopy equality, whose unfolding was cut.
    Cut,
    /// A given stands between the residual and this flexible variable.
    Untouchable,
    /// Binding this flexible variable would let a `forall` variable out of its implication.
    Escape,
    /// In infer mode, this flexible variable may not be bound to a family application.
    Infer,
    /// This flexible variable equals a type that holds it under a family.
    Recursive,
    /// The givens allow numbers for which this application of a built-in family has another value.
    Arithmetic,
    /// The givens allow this application of `-`, `Div`, `Mod` or `Log2` to be undefined.
    Undefined,
    /// This type rests on a product or power of unknowns, where not all is decided.
    Nonlinear,
    /// The allowance of work for arithmetic ran out on this type.
    Allowance,
    /// This flexible variable may not be bound to a type that holds a `forall`.
    Impredicative,
    /// The body of this `forall` type is not known to equal the other's.
    Forall,
}

/// A part of a wanted that the givens do not prove.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Residual {
    /// The left side, reduced and with the bindings applied.
    pub left: Type,
    /// The right side, likewise.
    pub right: Type,
    /// The first wanted that needs it. [`Answer::sites`] has them all.
    pub wanted: Wanted,
    /// That wanted's tag.
    pub tag: u64,
    /// The implication that it stands in.
    pub within: Implication,
    /// Why it is stuck.
    pub reason: Stuck,
    /// The variable or family application in the way.
    pub culprit: Type,
}

/// Something that the host supplied.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Input {
    /// A given of a scope or of the query.
    Given(Given),
    /// A wanted of the query.
    Wanted(Wanted),
    /// An equation of the theory.
    Equation(Equation),
}

/// A contradiction, and what led to it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Conflict {
    /// One of two types that would have to be equal.
    pub left: Type,
    /// The other.
    pub right: Type,
    /// Whether `left` occurs inside `right`. Otherwise their outermost shapes clash.
    pub cycle: bool,
    /// Whether the built-in families rule it out instead. Then the two types are those of the
    /// equality that came last among the causes, and the others make it impossible.
    pub arithmetic: bool,
    /// The implication in which it was found.
    pub within: Implication,
    /// The inputs that played a part, each with its tag.
    pub causes: Vec<(Input, u64)>,
}

/// An equality in one of the three normal forms.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct NormalEquality {
    /// A variable, or a family applied to family-free types.
    pub left: Type,
    /// A family-free type.
    pub right: Type,
    /// The given or wanted that it came from.
    pub origin: Input,
    /// That input's tag.
    pub tag: u64,
    /// The implication that it stands in.
    pub within: Implication,
    /// For a given, with evidence on: its proof, with the fresh variables replaced.
    pub coercion: Option<Coercion>,
}

/// A rule of the solver.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Rule {
    /// A given, or a part of one, is taken in.
    Given,
    /// A wanted, or a part of one, is assumed in order to find bindings.
    Wanted,
    /// Two applications are equal, so their halves are.
    Decompose,
    /// A variable is replaced by what it equals.
    SubstVar,
    /// Two applications of a family have equal arguments.
    SubstFam,
    /// An equation rewrites a family application.
    Top,
    /// Injectivity suggests an equality.
    Improve,
    /// A flexible variable is bound.
    Bind,
    /// An equality follows from the laws of the built-in families.
    Arithmetic,
}

/// One line of a trace: a rule, and the equality that it gave.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Event {
    /// The rule that fired.
    pub rule: Rule,
    /// The left side.
    pub left: Type,
    /// The right side.
    pub right: Type,
}

/// What few answers have.
#[derive(Clone, Debug, Default)]
pub(crate) struct Extras {
    pub conflicts: Vec<(Wanted, Conflict)>,
    pub abandoned: Vec<Wanted>,
    /// For each residual that more than one wanted needs.
    pub sites: Map<usize, Vec<Wanted>>,
    /// What the normal form was compared with.
    pub pattern: Type,
}

/// The result of a query. Its types are the context's.
#[derive(Clone, Debug, Default)]
pub struct Answer {
    pub(crate) verdict: Verdict,
    pub(crate) cut: bool,
    pub(crate) steps: u64,
    pub(crate) limit: Option<(Limit, Option<Family>)>,
    /// In order of variable.
    pub(crate) bindings: Vec<(Type, Type)>,
    pub(crate) residuals: Vec<Residual>,
    /// In order of variable.
    pub(crate) promoted: Vec<(Type, Implication)>,
    pub(crate) conflict: Option<Conflict>,
    pub(crate) inaccessible: Vec<Conflict>,
    pub(crate) normal_givens: Vec<NormalEquality>,
    pub(crate) normal_wanteds: Vec<NormalEquality>,
    /// The subject of `reduce`, and its normal form.
    pub(crate) reduction: Option<(Type, Type)>,
    pub(crate) reduction_coercion: Option<Coercion>,
    pub(crate) evidence: Evidence,
    /// Indexed by wanted; empty with evidence off.
    pub(crate) coercions: Vec<Option<Coercion>>,
    pub(crate) trace: Vec<Event>,
    pub(crate) asked: Digest,
    pub(crate) extras: Option<Box<Extras>>,
    /// Set by the first checker. Whatever changes an answer that the host has held removes it.
    pub(crate) stamp: OnceLock<Stamp>,
}

impl Answer {
    pub(crate) fn refusal(verdict: Verdict, conflict: Conflict) -> Answer {
        Answer { verdict, conflict: Some(conflict), ..Answer::default() }
    }

    pub(crate) fn limited(limit: Limit, family: Option<Family>) -> Answer {
        Answer { verdict: Verdict::Limit, limit: Some((limit, family)), ..Answer::default() }
    }

    /// The outcome.
    pub fn verdict(&self) -> Verdict {
        self.verdict
    }

    /// Whether the answer is stuck, or a type reduced, with a loopy equality cut short.
    pub fn cut(&self) -> bool {
        self.cut
    }

    /// The reduction steps taken. A result that the context remembered takes none.
    pub fn steps(&self) -> u64 {
        self.steps
    }

    /// For [`Verdict::Limit`]: the budget that ran out.
    pub fn limit(&self) -> Option<Limit> {
        self.limit.map(|(limit, _)| limit)
    }

    /// For [`Verdict::Limit`]: the family that was being reduced, if any was.
    pub fn limit_family(&self) -> Option<Family> {
        self.limit.and_then(|(_, family)| family)
    }

    /// Each bound variable with its value, in order of handle. No value holds a bound variable.
    /// After `normalise`, each fresh variable with the family application that it stands for. After a
    /// match, each of the pattern's variables with its part of the type.
    pub fn bindings(&self) -> &[(Type, Type)] {
        &self.bindings
    }

    /// The value of a variable, if it is bound.
    pub fn binding(&self, variable: Type) -> Option<Type> {
        let place = self.bindings.binary_search_by_key(&variable, |&(variable, _)| variable);
        place.ok().map(|place| self.bindings[place].1)
    }

    /// `t` with the bindings of flexible variables applied.
    pub(crate) fn apply(
        &self,
        arena: &mut Arena,
        memo: &mut Substitution,
        t: Type,
    ) -> Result<Type, Error> {
        self.replace(arena, memo, Facts::FLEXIBLE, t)
    }

    /// The same for any sort of variable. An answer may be stale, so its handles are checked too.
    pub(crate) fn replace(
        &self,
        arena: &mut Arena,
        memo: &mut Substitution,
        sort: Facts,
        t: Type,
    ) -> Result<Type, Error> {
        let (t, types, stale) = (arena.check(t)?, arena.len(), Cell::new(None));
        let value = |variable| match self.binding(variable) {
            Some(value) if value.0 as usize > types => stale.replace(Some(value)).and(None),
            value => value,
        };
        let applied = memo.apply(arena, t, sort, value)?;
        let Some(value) = stale.get() else { return Ok(applied) };
        memo.forget();
        Err(Error::handle(value.0, "a type"))
    }

    /// What is left unproved.
    pub fn residuals(&self) -> &[Residual] {
        &self.residuals
    }

    /// Every wanted that needs the residual at this place, in order; none if there is no such place.
    pub fn sites(&self, residual: usize) -> &[Wanted] {
        let many = self.extras.as_ref().and_then(|extras| extras.sites.get(&residual));
        let one = || self.residuals.get(residual).map(|one| std::slice::from_ref(&one.wanted));
        many.map(Vec::as_slice).or_else(one).unwrap_or_default()
    }

    /// When recovering: each wanted that was set aside, in order, with its conflict. It contradicts
    /// the givens and the earlier wanteds that were kept. The rest of the answer is for those kept.
    pub fn conflicts(&self) -> &[(Wanted, Conflict)] {
        self.extras.as_ref().map_or(&[], |extras| &extras.conflicts)
    }

    /// When recovering: the wanteds that were set aside for lack of steps, in order.
    pub fn abandoned(&self) -> &[Wanted] {
        self.extras.as_ref().map_or(&[], |extras| &extras.abandoned)
    }

    /// Whether an implication is inaccessible, or inside one that is.
    pub(crate) fn drops(&self, query: &Query, within: Implication) -> bool {
        let before = self.inaccessible.partition_point(|dead| dead.within <= within);
        self.inaccessible[..before]
            .last()
            .is_some_and(|dead| query.extent(dead.within).contains(within))
    }

    /// In a query with implications: the unbound flexible variables that a binding moved outwards
    /// or injectivity brought in, each with the implication that it now belongs to.
    pub fn promoted(&self) -> &[(Type, Implication)] {
        &self.promoted
    }

    /// For [`Verdict::Refuted`] and [`Verdict::Inaccessible`]: the contradiction. When recovering,
    /// the first.
    pub fn conflict(&self) -> Option<&Conflict> {
        self.conflict.as_ref()
    }

    /// The contradiction in each implication whose wanteds were dropped, in order.
    pub fn inaccessible(&self) -> &[Conflict] {
        &self.inaccessible
    }

    /// After `normalise`: the givens in normal form.
    pub fn normal_givens(&self) -> &[NormalEquality] {
        &self.normal_givens
    }

    /// After `normalise`: the wanteds in normal form.
    pub fn normal_wanteds(&self) -> &[NormalEquality] {
        &self.normal_wanteds
    }

    /// After `reduce` or a match: the normal form.
    pub fn reduced(&self) -> Option<Type> {
        self.reduction.map(|(_, normal)| normal)
    }

    /// After either, with evidence on: the proof that the type equals its normal form.
    pub fn reduction_coercion(&self) -> Option<Coercion> {
        self.reduction_coercion
    }

    /// With evidence on: the proof of a wanted, with the bindings applied to it. A wanted in an
    /// inaccessible implication has none, nor has one that was set aside.
    pub fn coercion(&self, wanted: Wanted) -> Option<Coercion> {
        self.coercions.get(wanted.index()).copied().flatten()
    }

    /// The steps of all this answer's coercions.
    pub fn evidence(&self) -> &Evidence {
        &self.evidence
    }

    /// The same, for a host that builds on them.
    pub fn evidence_mut(&mut self) -> &mut Evidence {
        self.stamp.take();
        &mut self.evidence
    }

    pub(crate) fn stamp(&self) -> Stamp {
        self.stamp.get_or_init(Stamp::default).clone()
    }

    /// With tracing on: each rule that fired, in order.
    pub fn trace(&self) -> &[Event] {
        &self.trace
    }
}
