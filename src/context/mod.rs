//! The context: what a host holds, and through which it does everything.

mod ask;
mod computed;
mod declare;
mod keep;
mod keeper;
mod operations;
mod options;
mod types;

use std::sync::Arc;

use keeper::Keeper;

use crate::answer::{Answer, Verdict};
use crate::budget::{Canceller, Holder};
use crate::check::{self, Checker};
use crate::error::{Error, ErrorKind};
use crate::evidence::Coercion;
use crate::query::{Equality, Given, Query};
use crate::solve::{Solver, SolverMark};
use crate::term::{Arena, ArenaMark, Facts, KeptMark, Substitution, Type};
use crate::theory::{Comparer, Theory};

/// Types, the theory, scopes of givens, and the solver's state.
///
/// A context belongs to one thread at a time, and may move. [`Context::fork`] gives another thread
/// its own. A call that returns an error leaves the context as it was.
#[derive(Default)]
pub struct Context {
    pub(crate) arena: Arena,
    /// Shared with forks until one of them declares something.
    pub(crate) theory: Arc<Theory>,
    pub(crate) solver: Solver,
    keeper: Keeper,
    /// Room for a query with the kept bindings applied.
    resolved: Query,
    comparer: Comparer,
    /// What the checkers have left, if there has been one.
    checked: Option<Box<check::Memory>>,
    /// The marks that are still good, oldest first.
    marks: Vec<Saved>,
    last_mark: u64,
    /// Whether it is what a computed family's function has been handed.
    is_lent: bool,
}

/// A point in a context's life to return to. See [`Context::mark`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Mark(pub(crate) u64);

#[derive(Clone, Copy)]
struct Saved {
    mark: Mark,
    arena: ArenaMark,
    families: usize,
    theory: usize,
    solver: SolverMark,
    kept: KeptMark,
}

impl Saved {
    fn extent(&self) -> impl PartialEq + use<> {
        (
            self.arena.next_type(),
            self.families,
            self.theory,
            self.kept.len,
            self.solver.scopes.depth,
            self.solver.scopes.givens,
        )
    }
}

impl std::fmt::Debug for Context {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let mut summary = out.debug_struct("Context");
        summary
            .field("types", &self.arena.len())
            .field("depth", &self.depth())
            .finish_non_exhaustive()
    }
}

impl Context {
    /// A context with nothing declared, and the default options.
    pub fn new() -> Context {
        Context::default()
    }

    /// An independent copy, in which every handle and mark made so far holds. It has the same
    /// theory, scopes, kept bindings and options, and a canceller of its own. No declaration is
    /// checked again.
    pub fn fork(&self) -> Context {
        let mut arena = self.arena.clone();
        arena.meter.canceller = Canceller::default();
        let marks =
            self.marks.iter().map(|saved| Saved { solver: saved.solver.forked(), ..*saved });
        Context {
            arena,
            theory: Arc::clone(&self.theory),
            solver: self.solver.fork(),
            keeper: self.keeper.clone(),
            resolved: Query::new(),
            comparer: Comparer::default(),
            checked: None,
            marks: marks.collect(),
            last_mark: self.last_mark,
            is_lent: self.is_lent,
        }
    }

    /// Opens a scope.
    pub fn push(&mut self) {
        self.solver.scopes.push();
        self.keeper.push();
    }

    /// Closes the innermost scope, and forgets its givens and kept bindings. Types and declarations stay.
    pub fn pop(&mut self) -> Result<(), Error> {
        let depth = self.depth();
        if depth == 0 {
            return Err(Error::new(ErrorKind::Scope, "there is no scope to pop"));
        }
        self.solver.scopes.pop();
        self.keeper.pop(&self.arena, &mut self.solver.scopes);
        self.checked.iter_mut().for_each(|checked| checked.forget_answer());
        while self.marks.pop_if(|saved| saved.solver.scopes.depth >= depth).is_some() {}
        Ok(())
    }

    /// The number of open scopes.
    pub fn depth(&self) -> usize {
        self.solver.scopes.depth()
    }

    /// Assumes `left ~ right` until the innermost scope is popped. The work is done once, by the
    /// next query, and a contradiction is that query's verdict.
    pub fn assume(&mut self, left: Type, right: Type, tag: u64) -> Result<Given, Error> {
        self.require_own()?;
        let (left, right) = (self.arena.check_closed(left)?, self.arena.check_closed(right)?);
        Ok(self.solver.scopes.add(left, right, tag))
    }

    /// A given of an open scope, or of `query`.
    pub fn given(&self, query: &Query, given: Given) -> Result<Equality, Error> {
        let missing = || Error::handle(given.0, "a given");
        let found = || given.find(self.solver.scopes.givens(), query).copied();
        self.keeper.stated((given.0 as usize).wrapping_sub(1)).or_else(found).ok_or_else(missing)
    }

    /// A type with an answer's bindings applied, all at once. The kept ones are not.
    pub fn substitute(&mut self, answer: &Answer, t: Type) -> Result<Type, Error> {
        let sort =
            if answer.verdict() == Verdict::Matched { Facts::RIGID } else { Facts::FLEXIBLE };
        answer.replace(&mut self.arena, &mut Substitution::default(), sort, t)
    }

    /// A query that asks for an answer's residuals, each in the implications that it stood in and
    /// with its wanted's tag. Solve it under more givens, or after more bindings.
    pub fn residual_query(&mut self, query: &Query, answer: &Answer) -> Result<Query, Error> {
        crate::solve::residual_query(&mut self.arena, query, answer)
    }

    /// The checker for an answer to `query`. It refuses an answer to any other. The
    /// scopes that were open then must still be open, and
    /// no later answer may have been kept.
    pub fn checker<'a>(&'a mut self, query: &'a Query, answer: &'a Answer) -> Checker<'a> {
        let (memory, scoped) = (self.checked.get_or_insert_default(), self.solver.scopes.givens());
        Checker::new(
            &mut self.arena,
            &self.theory,
            memory,
            (scoped, &mut self.keeper.kept),
            query,
            answer,
        )
    }

    /// A coercion that proves what a compact one does, with every step written out. The steps are
    /// added to the answer's evidence. It takes as long as full evidence would have.
    pub fn expand(&mut self, answer: &mut Answer, coercion: Coercion) -> Result<Coercion, Error> {
        let (steps, types) = (answer.evidence.len(), self.arena.mark());
        self.arena.meter.begin(0);
        let result = self.arena.cancellable(|arena| {
            crate::solve::expand(arena, &self.theory, answer.evidence_mut(), coercion)
        });
        self.arena.meter.hold(Holder::Evidence, 0);
        if result.is_err() {
            answer.evidence.truncate(steps);
            self.arena.release(types);
        }
        result
    }

    /// Marks the present, for [`Context::release`]. The mark is good until its scope is popped or
    /// an older mark is released. Any givens still to be processed are processed now.
    pub fn mark(&mut self) -> Mark {
        // If this runs out of memory, it is the next query that reports it.
        let _ = self.keeper.refresh(&mut self.arena, &mut self.solver.scopes);
        let kept = self.keeper.kept.mark();
        let solver = self.solver.mark(&mut self.arena, &self.theory);
        let (arena, families, theory) =
            (self.arena.mark(), self.arena.family_count(), self.theory.mark());
        let mut saved =
            Saved { mark: Mark(self.last_mark + 1), arena, families, theory, solver, kept };
        match self.marks.pop_if(|last| last.extent() == saved.extent()) {
            Some(same) => saved.mark = same.mark,
            None => self.last_mark += 1,
        }
        self.marks.push(saved);
        saved.mark
    }

    /// Forgets every type, symbol, equation, given, kept binding and scope made since the mark, which stays
    /// good. Their handles are refused until they are given out again, for other things.
    pub fn release(&mut self, mark: Mark) -> Result<(), Error> {
        self.require_own()?;
        let Ok(place) = self.marks.binary_search_by_key(&mark.0, |saved| saved.mark.0) else {
            return Err(Error::new(ErrorKind::Scope, "the mark is no longer good, or never was"));
        };
        self.marks.truncate(place + 1);
        let saved = self.marks[place];
        let declared = self.theory.mark() != saved.theory;
        if declared {
            Arc::make_mut(&mut self.theory).release(saved.theory, &mut self.arena);
        }
        let theory_changed = declared || self.arena.family_count() != saved.families;
        let first = saved.arena.next_type();
        self.solver.scopes.release(saved.solver.scopes);
        self.keeper.release(saved.kept, first, &mut self.solver.scopes);
        self.arena.meter.hold(Holder::Kept, self.keeper.kept.bytes());
        self.solver.release(&mut self.arena, saved.solver, first, theory_changed);
        self.arena.release(saved.arena);
        self.checked.iter_mut().for_each(|checked| checked.forget());
        Ok(())
    }

    /// Runs `work`, and releases what it made if it fails.
    pub(crate) fn atomically<T>(
        &mut self,
        work: impl FnOnce(&mut Context) -> Result<T, Error>,
    ) -> Result<T, Error> {
        self.require_own()?;
        let marks = self.marks.len();
        let mark = self.mark();
        let result = work(self);
        if result.is_err() {
            self.release(mark)?;
        }
        self.marks.truncate(marks);
        result
    }

    /// The bytes that count against the memory budget now.
    pub fn memory_used(&self) -> usize {
        self.arena.bytes() + self.arena.meter.held()
    }

    /// The number of distinct types in the arena.
    pub fn type_count(&self) -> usize {
        self.arena.len()
    }
}

#[cfg(test)]
mod tests {
    use crate::{Context, ErrorKind, Limit};

    #[test]
    fn the_end_of_the_handles_is_an_error_or_a_limit() {
        let mut cx = Context::new();
        let (double, a, zero) =
            (cx.family("Double", 1).unwrap(), cx.rigid("a").unwrap(), cx.number(0).unwrap());
        let (list, call, end) = (
            cx.list(a).unwrap(),
            cx.call(double, &[a]).unwrap(),
            cx.call(double, &[zero]).unwrap(),
        );
        let (left, once) = (cx.call(double, &[list]).unwrap(), cx.list(call).unwrap());
        let twice = cx.list(once).unwrap();
        cx.close(double, &[(left, twice, 0), (end, zero, 0)]).unwrap();

        let (mark, mut t) = (cx.mark(), zero);
        let error =
            std::iter::repeat_with(|| cx.list(t).map(|next| t = next)).find_map(Result::err);
        assert_eq!(error.map(|error| error.kind()), Some(ErrorKind::Limit));
        cx.release(mark).unwrap();

        let mut power = |n| {
            let one = cx.list(zero).unwrap();
            let subject = (0..n).fold(one, |t, _| cx.call(double, &[t]).unwrap());
            cx.reduce(subject).unwrap().limit()
        };
        assert_eq!([power(18), power(10)], [Some(Limit::Memory), None]);
    }
}
