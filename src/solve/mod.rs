//! The solver. This file is the life of a query; each room below it imports only from later ones.
//!
//! - `recover` asks a query again without the wanteds that fail.
//! - `definitions` answers a small query on its own, if its givens only define things.
//! - `nesting` carries the query through its scopes and implications, to a fixed point.
//! - `explain` reads coercions, conflicts and reasons from the closure's record.
//! - `finalise` reads bindings and residuals out of the closure: the third phase.
//! - `closure` applies SubstVar, SubstFam and Top: the second.
//! - `arith` decides arithmetic, for the closure.
//! - `normalise` takes equalities apart: the first.
//! - `inputs`, `env` and `calls` are what every room is handed.

mod arith;
mod calls;
mod closure;
mod definitions;
mod env;
mod explain;
mod finalise;
mod inputs;
mod nesting;
mod normalise;
mod recover;

pub(crate) use env::{Request, Shortcut};
pub(crate) use explain::expand;
pub(crate) use nesting::{Scopes, residual_query};
pub(crate) use recover::recover;

use calls::Calls;
use env::{Env, Options};
use inputs::Inputs;
use nesting::{Binders, Rooms, ScopesMark, Workspace};

use crate::answer::{Answer, Verdict};
use crate::budget::{Holder, Limit};
use crate::error::Error;
use crate::query::{Equality, Query};
use crate::reduce::{Machine, MachineMark};
use crate::term::{Arena, Facts, Family, Kept, Type};
use crate::theory::{Equation, Search, Theory};
use crate::util::Set;

const FEW_WANTEDS: usize = 16;

#[derive(Default)]
pub(crate) struct Solver {
    pub scopes: Scopes,
    pub options: Options,
    pub calls: Calls,
    rooms: Rooms,
    machine: Machine,
    search: Search,
}

#[derive(Clone, Copy)]
pub(crate) struct SolverMark {
    pub scopes: ScopesMark,
    results: MachineMark,
}

impl SolverMark {
    /// The same point, in a fork, whose machine is new.
    pub fn forked(self) -> SolverMark {
        SolverMark { results: MachineMark::default(), ..self }
    }
}

impl Solver {
    /// The query's handles have been checked, and it has been resolved.
    #[inline(always)]
    pub fn ask(
        &mut self,
        arena: &mut Arena,
        (theory, kept): (&Theory, &Kept),
        query: &Query,
        request: Request,
    ) -> Result<Answer, Error> {
        // Neither shortcut leaves the record that proofs are read from.
        let needs_no_record = matches!(request, Request::Solve) && !self.options.evidence;
        if needs_no_record && self.is_plain(arena, query) {
            match self.unify(arena, kept, query) {
                Ok(Some(bindings)) => return Ok(Answer { bindings, ..Answer::default() }),
                Ok(None) => {}
                Err(limit) => return Ok(Answer::limited(limit, None)),
            }
        }
        if needs_no_record
            && self.options.takes(Shortcut::Definitions)
            && definitions::solves(arena, theory, &mut self.search, self.scopes.givens(), query)
        {
            return Ok(self.solved(arena));
        }
        self.decide(arena, (theory, kept), query, request)
    }

    /// Whether a query is a few wanteds that plain unification may well solve, as most of a type
    /// checker's are.
    #[inline(always)]
    fn is_plain(&self, arena: &Arena, query: &Query) -> bool {
        let is_simple = |t| !arena.holds(t, Facts::FAMILY.or(Facts::FORALL));
        query.size() == query.wanteds().len()
            && query.size() <= FEW_WANTEDS
            && query
                .wanteds()
                .iter()
                .all(|wanted| is_simple(wanted.left) && is_simple(wanted.right))
            && self.options.takes(Shortcut::Direct)
            && (self.scopes.is_settled() && !self.scopes.untidy && self.scopes.conflict().is_none())
            && self.rooms.closure.graph().counts.flexibles == 0
    }

    /// Solves such a query without setting up the rooms; none if it needs them after all.
    #[inline]
    fn unify(
        &mut self,
        arena: &mut Arena,
        kept: &Kept,
        query: &Query,
    ) -> Result<Option<Vec<(Type, Type)>>, Limit> {
        let types = arena.mark();
        let found = arena.cancellable(|arena| {
            arena.poll().and_then(|()| self.rooms.unify(arena, kept, query.wanteds()))
        });
        found.inspect_err(|_| arena.release(types))
    }

    /// The answer to a query that took no work. Like any other, it gives back what a popped scope held,
    /// and hears a cancel.
    #[inline]
    fn solved(&mut self, arena: &mut Arena) -> Answer {
        if self.scopes.untidy {
            self.tidy(arena);
        }
        let polled = arena.cancellable(Arena::poll);
        polled.map_or_else(|limit| Answer::limited(limit, None), |()| Answer::default())
    }

    /// The life of a query.
    #[inline(never)]
    fn decide(
        &mut self,
        arena: &mut Arena,
        (theory, kept): (&Theory, &Kept),
        query: &Query,
        request: Request,
    ) -> Result<Answer, Error> {
        let binders = Binders::of(arena, query)?;
        self.begin(arena, query.givens().len() + query.wanteds().len());
        let in_scopes = !matches!(request, Request::Normalise);
        let ready =
            arena.poll().and_then(|()| if in_scopes { self.settle(arena, theory) } else { Ok(()) });
        let outcome = match (ready, self.scopes.conflict().filter(|_| in_scopes)) {
            (Err(limit), _) => Err(limit),
            (Ok(()), Some(conflict)) => {
                Ok(Answer::refusal(Verdict::Inaccessible, conflict.clone()))
            }
            (Ok(()), None) => {
                let in_a_scope =
                    |variable| in_scopes && self.rooms.closure.graph().lookup(variable) != 0;
                binders
                    .check_unused(arena, query, in_a_scope)
                    .inspect_err(|_| self.end(arena, None))?;
                self.attempt(arena, theory, |scopes, rooms, env| {
                    let ws = &mut Workspace::new(env, Inputs::new(scopes.givens(), query), rooms);
                    ws.kept = Some(kept).filter(|kept| !kept.is_empty());
                    match request {
                        Request::Solve => nesting::solve(ws, binders, scopes.base()),
                        Request::Normalise => nesting::normalise(ws),
                        Request::Reduce(subject) => nesting::reduce(ws, subject),
                        Request::Sift { pass, runaways } => nesting::sift(ws, pass, runaways),
                    }
                })
            }
        };
        let mut answer =
            outcome.unwrap_or_else(|limit| Answer::limited(limit, self.rooms.closure.current()));
        answer.steps = arena.meter.steps;
        if self.options.trace && answer.limit.is_none() {
            answer.trace = std::mem::take(self.rooms.closure.trace());
        }
        self.end(arena, answer.limit());
        self.calls.failure.take().map_or(Ok(answer), Err)
    }

    fn begin(&mut self, arena: &mut Arena, equalities: usize) {
        if self.scopes.untidy {
            self.tidy(arena);
        }
        self.scopes.untidy = true;
        self.rooms.closure.begin();
        arena.meter.begin(self.scopes.givens().len() + equalities);
        arena.meter.in_query = true;
    }

    /// Brings the closure up to date with the scopes' givens.
    #[inline]
    fn settle(&mut self, arena: &mut Arena, theory: &Theory) -> Result<(), Limit> {
        while !self.scopes.is_settled() {
            self.attempt(arena, theory, Scopes::settle_next)?;
        }
        Ok(())
    }

    /// Runs some work, and drops the types that it made if it runs out of a budget. No host has
    /// seen them.
    #[inline(always)]
    fn attempt<T>(
        &mut self,
        arena: &mut Arena,
        theory: &Theory,
        work: impl FnOnce(&mut Scopes, &mut Rooms, Env) -> Result<T, Limit>,
    ) -> Result<T, Limit> {
        let (types, results) = (arena.mark(), self.machine.mark());
        let (machine, calls, families) = (&mut self.machine, &mut self.calls, arena.family_count());
        let env = Env { arena, theory, machine, calls, options: self.options };
        let result = work(&mut self.scopes, &mut self.rooms, env);
        if matches!(result, Err(Limit::Steps | Limit::Memory)) {
            if arena.family_count() != families {
                self.machine.theory_shrank();
            }
            self.machine.release(results, types.next_type());
            self.calls.release(types.next_type());
            arena.release(types);
        }
        result
    }

    /// A cancelled query returns at once, and leaves its tidying to the next.
    fn end(&mut self, arena: &mut Arena, limit: Option<Limit>) {
        arena.meter.in_query = false;
        if limit != Some(Limit::Cancelled) {
            self.tidy(arena);
        }
    }

    /// Returns to the scopes' givens, and gives back what a large query took.
    fn tidy(&mut self, arena: &mut Arena) {
        self.rooms.closure.rollback(self.scopes.base());
        self.rooms.bindings.clear();
        self.scopes.untidy = false;
        if self.rooms.closure.trim(arena) {
            self.rooms = Rooms::around(std::mem::take(&mut self.rooms.closure));
        }
        self.rooms.drop_proofs();
        self.machine.rest(arena);
        arena.meter.hold(Holder::Evidence, 0);
    }
}

/// Between queries.
impl Solver {
    /// The same givens and options, with nothing cached.
    pub fn fork(&self) -> Solver {
        let (rooms, scopes) = (Rooms::around(self.rooms.closure.clone()), self.scopes.clone());
        let (options, calls) = (self.options, self.calls.clone());
        Solver {
            rooms,
            scopes,
            options,
            calls,
            machine: Machine::default(),
            search: Search::default(),
        }
    }

    /// Takes note that a family has a new equation or property.
    pub fn family_changed(&mut self, family: Family) {
        self.machine.family_grew(family);
        self.scopes.family_changed(family);
    }

    /// Takes note that a family has lost some equations, each from its place among them all.
    pub fn family_shrank(
        &mut self,
        arena: &Arena,
        theory: &Theory,
        family: Family,
        gone: &[(usize, Equation)],
    ) {
        self.machine.family_shrank(arena, theory, family, gone);
        self.scopes.theory_shrank();
    }

    /// Settles first, so that releasing does not undo the settling. If that runs into a limit
    /// or is cancelled, it is the next query that reports it.
    pub fn mark(&mut self, arena: &mut Arena, theory: &Theory) -> SolverMark {
        self.begin(arena, 0);
        if self.settle(arena, theory) == Err(Limit::Cancelled) {
            arena.meter.canceller.cancel();
        }
        self.calls.failure = None;
        self.end(arena, None);
        SolverMark { scopes: self.scopes.mark(), results: self.machine.mark() }
    }

    /// Forgets all that mentions `first` or a later type. The scopes have been released.
    pub fn release(
        &mut self,
        arena: &mut Arena,
        mark: SolverMark,
        first: Type,
        theory_changed: bool,
    ) {
        if theory_changed {
            self.machine.theory_shrank();
        }
        self.machine.release(mark.results, first);
        self.calls.release(first);
        self.tidy(arena);
    }
}

/// Refuses a query with a bad handle or a misused binder.
pub(crate) fn validate(arena: &Arena, query: &Query, scoped: &[Equality]) -> Result<(), Error> {
    query.check(arena)?;
    let sides = scoped.iter().flat_map(|given| [given.left, given.right]);
    let mentioned: Set<Type> = arena.variables(sides, Facts::VARIABLE).into_iter().collect();
    Binders::of(arena, query)?.check_unused(arena, query, |variable| mentioned.contains(&variable))
}
