//! The solver's three phases, and what carries a query through them.
//!
//! - `normalise` takes equalities apart, and flattens them into the closure's nodes.
//! - `closure` applies SubstVar, SubstFam and Top.
//! - `finalise` reads bindings and residuals out of the closure.
//!
//! # Note: wanteds never prove each other
//! `|- a ~ [?x], a ~ [Int]` must bind `?x := Int` and still leave `a ~ [Int]`. So the wanteds are
//! first assumed, on the trail, to learn bindings and contradictions: the *trial*. That is rolled
//! back, and each wanted is then proved from the givens alone, with the bindings applied.

mod binders;
mod bindings;
mod blame;
mod closure;
mod finalise;
mod implication;
mod normalise;
mod prove;
mod reask;
mod region;
mod scopes;
mod split;
mod unify;

pub(crate) use reask::residual_query;
pub(crate) use scopes::SolverMark;

use binders::Binders;
use bindings::Bindings;
use closure::{Closure, Halt, Snapshot};
use implication::Groups;
use scopes::Scopes;

use crate::answer::{Answer, Stuck, Verdict};
use crate::budget::{Holder, Limit};
use crate::error::Error;
use crate::query::{Equality, Query, Wanted};
use crate::reduce::{Machine, MachineMark};
use crate::term::{Arena, ArenaMark, Facts, Type};
use crate::theory::Theory;
use crate::util::{Map, Set, SparseMap};

#[derive(Clone, Copy)]
pub(crate) struct Options {
    pub infer: bool,
    pub evidence: bool,
    pub trace: bool,
    pub unfold: u32,
}

impl Default for Options {
    fn default() -> Options {
        Options { infer: false, evidence: false, trace: false, unfold: 8 }
    }
}

impl Options {
    /// Whether each Top step must be taken in the closure, where it leaves a record.
    fn records_steps(self) -> bool {
        self.evidence || self.trace
    }
}

/// What the closure works against.
pub(crate) struct Env<'a> {
    arena: &'a mut Arena,
    theory: &'a Theory,
    machine: &'a mut Machine,
    options: Options,
}

#[derive(Clone, Copy)]
pub(crate) enum Request {
    Solve,
    Normalise,
    Reduce(Type),
}

/// Tables that are empty between queries, and kept for their memory.
#[derive(Default)]
struct Scratch {
    bindings: Bindings,
    namer: finalise::Namer,
    prover: prove::Prover,
    split: split::Split,
    open: Vec<finalise::Open>,
    seen: SparseMap,
    wanteds: Vec<Wanted>,
    unifier: unify::Direct,
}

#[derive(Default)]
pub(crate) struct Solver {
    closure: Closure,
    machine: Machine,
    pub scopes: Scopes,
    scratch: Scratch,
    pub options: Options,
}

/// One query on its way through the phases.
struct Run<'a> {
    env: Env<'a>,
    closure: &'a mut Closure,
    scratch: &'a mut Scratch,
    scoped: &'a [Equality],
    query: &'a Query,
    givens: Groups,
    wanteds: Groups,
    binders: Binders,
    /// How many bindings there were when the region at hand was reached.
    outer_bindings: usize,
    /// Why each of some flexible variables was left unbound.
    unbound: Map<Type, Stuck>,
    answer: Answer,
}

impl Solver {
    /// The same givens and options, with nothing cached.
    pub fn fork(&self) -> Solver {
        let (closure, scopes) = (self.closure.clone(), self.scopes.clone());
        Solver { closure, scopes, options: self.options, ..Solver::default() }
    }

    pub fn ask(
        &mut self,
        arena: &mut Arena,
        theory: &Theory,
        query: &Query,
        request: Request,
    ) -> Result<Answer, Error> {
        let binders = Binders::of(arena, query)?;
        self.begin(arena, query.givens().len() + query.wanteds().len());
        arena.meter.in_query = true;
        let outcome = self.answer(arena, theory, query, binders, request);
        arena.meter.in_query = false;
        let mut answer = match outcome {
            Ok(answer) => answer,
            Err(Failure::Input(error)) => return Err(error),
            Err(Failure::Limit(limit)) => {
                let limit = Some((limit, self.closure.current));
                Answer { verdict: Verdict::Limit, limit, ..Answer::default() }
            }
        };
        answer.steps = arena.meter.steps;
        // A cancelled query returns at once, and leaves its tidying to the next.
        if answer.limit() != Some(Limit::Cancelled) {
            self.tidy(arena);
        }
        Ok(answer)
    }

    fn begin(&mut self, arena: &mut Arena, equalities: usize) {
        if self.scopes.untidy {
            self.tidy(arena);
        }
        self.scopes.untidy = true;
        self.closure.begin();
        arena.meter.begin(self.scopes.givens().len() + equalities);
    }

    /// Returns to the scopes' givens, and gives back what a large query took.
    fn tidy(&mut self, arena: &mut Arena) {
        self.scopes.restore(&mut self.closure);
        self.scratch.bindings.clear();
        if self.closure.trim(arena) {
            self.scratch = Scratch::default();
        }
        self.machine.rest(arena);
        arena.meter.hold(Holder::Evidence, 0);
    }

    fn answer(
        &mut self,
        arena: &mut Arena,
        theory: &Theory,
        query: &Query,
        binders: Binders,
        request: Request,
    ) -> Result<Answer, Failure> {
        arena.poll()?;
        if !matches!(request, Request::Normalise) {
            self.settle(arena, theory)?;
            if let Some(conflict) = self.scopes.conflict() {
                let conflict = Some(conflict.clone());
                return Ok(Answer {
                    verdict: Verdict::Inaccessible,
                    conflict,
                    ..Answer::default()
                });
            }
            let mentioned = |variable| self.closure.lookup(variable) != 0;
            binders.check_unused(arena, query, mentioned).map_err(Failure::Input)?;
        }
        let start = (arena.mark(), self.machine.mark());
        let mut run = self.run(arena, theory, query, binders);
        let result = match request {
            Request::Solve => run.solve(),
            Request::Normalise => run.normalise(),
            Request::Reduce(subject) => run.reduce(subject),
        };
        let mut answer = run.answer;
        if let Err(limit) = result {
            self.abandon(arena, limit, start);
            return Err(limit.into());
        }
        answer.trace = std::mem::take(&mut self.closure.trace);
        Ok(answer)
    }

    #[inline(always)]
    fn run<'a>(
        &'a mut self,
        arena: &'a mut Arena,
        theory: &'a Theory,
        query: &'a Query,
        binders: Binders,
    ) -> Run<'a> {
        self.scratch.prover.begin();
        Run {
            env: Env { arena, theory, machine: &mut self.machine, options: self.options },
            closure: &mut self.closure,
            scratch: &mut self.scratch,
            scoped: self.scopes.givens(),
            query,
            givens: Groups::new(query, query.givens()),
            wanteds: Groups::new(query, query.wanteds()),
            binders,
            outer_bindings: 0,
            unbound: Map::default(),
            answer: Answer::default(),
        }
    }

    /// Drops the types that work which ran into a limit has made. No host has seen them.
    fn abandon(
        &mut self,
        arena: &mut Arena,
        limit: Limit,
        (types, results): (ArenaMark, MachineMark),
    ) {
        if limit != Limit::Cancelled {
            self.machine.release(results, types.next_type());
            arena.release(types);
        }
    }
}

/// Refuses a query with a bad handle or a misused binder.
pub(crate) fn validate(arena: &Arena, query: &Query, scoped: &[Equality]) -> Result<(), Error> {
    let sides = scoped.iter().flat_map(|given| [given.left, given.right]);
    let mentioned: Set<Type> = arena.variables(sides, Facts::VARIABLE).into_iter().collect();
    Binders::of(arena, query)?.check_unused(arena, query, |variable| mentioned.contains(&variable))
}

enum Failure {
    Input(Error),
    Limit(Limit),
}

impl From<Limit> for Failure {
    fn from(limit: Limit) -> Failure {
        Failure::Limit(limit)
    }
}

impl Run<'_> {
    fn rollback(&mut self, snapshot: &Snapshot) {
        self.closure.rollback(snapshot);
        self.scratch.prover.rollback(snapshot);
    }

    /// Runs `work`, and undoes what it did to the closure unless it halts.
    fn tentatively<T>(
        &mut self,
        work: impl FnOnce(&mut Self) -> Result<T, Halt>,
    ) -> Result<T, Halt> {
        let snapshot = self.closure.snapshot();
        let result = work(self)?;
        self.rollback(&snapshot);
        Ok(result)
    }

    /// A type with the bindings applied.
    #[inline]
    fn apply(&mut self, t: Type) -> Result<Type, Limit> {
        self.scratch.bindings.apply(self.env.arena, t)
    }

    fn saturate(&mut self) -> Result<(), Halt> {
        self.closure.saturate(&mut self.env)
    }
}
