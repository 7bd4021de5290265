//! Scopes: givens that outlast a query.
//!
//! Pushing and adding a given only take note. The next query *settles* the givens, one scope at a
//! time, and leaves a checkpoint on the closure's trail after each. Popping drops checkpoints.

use super::closure::{Closure, Halt, Snapshot, flag};
use super::{Binders, Solver};
use crate::answer::Conflict;
use crate::budget::Limit;
use crate::query::{Equality, Given, Implication, Query};
use crate::reduce::MachineMark;
use crate::term::{Arena, Family, Type};
use crate::theory::Theory;
use crate::util::SparseMap;

#[derive(Clone)]
struct Checkpoint {
    /// How many givens it covers.
    givens: usize,
    snapshot: Snapshot,
    /// Counts the checkpoints ever made.
    serial: u64,
    /// The givens' contradiction. The snapshot is then from before it.
    conflict: Option<Conflict>,
}

#[derive(Clone, Default)]
pub(crate) struct Scopes {
    givens: Vec<Equality>,
    /// How many givens there were at each push.
    starts: Vec<usize>,
    checkpoints: Vec<Checkpoint>,
    serial: u64,
    /// The families that settled givens call, and perhaps more.
    families: SparseMap,
    /// Whether the closure may have moved on from the last checkpoint.
    pub(super) untidy: bool,
}

#[derive(Clone, Copy)]
pub(crate) struct SolverMark {
    pub depth: usize,
    pub givens: usize,
    serial: u64,
    results: MachineMark,
}

impl SolverMark {
    /// The same point, in a fork, whose machine is new.
    pub fn forked(self) -> SolverMark {
        SolverMark { results: MachineMark::default(), ..self }
    }
}

impl Scopes {
    pub fn givens(&self) -> &[Equality] {
        &self.givens
    }

    pub fn depth(&self) -> usize {
        self.starts.len()
    }

    pub fn push(&mut self) {
        self.starts.push(self.givens.len());
    }

    /// The caller has checked that a scope is open.
    pub fn pop(&mut self) {
        let start = self.starts.pop().unwrap_or(0);
        self.givens.truncate(start);
        self.drop_checkpoints(|checkpoint| checkpoint.givens > start);
    }

    pub fn add(&mut self, left: Type, right: Type, tag: u64) -> Given {
        self.givens.push(Equality { left, right, tag, within: Implication::ROOT });
        Given::in_scope(self.givens.len() - 1)
    }

    fn drop_checkpoints(&mut self, stale: impl Fn(&Checkpoint) -> bool) {
        while self.checkpoints.pop_if(|checkpoint| stale(checkpoint)).is_some() {
            self.untidy = true;
        }
        if self.checkpoints.is_empty() {
            self.families.clear();
        }
    }

    pub(super) fn conflict(&self) -> Option<&Conflict> {
        self.checkpoints.last().and_then(|checkpoint| checkpoint.conflict.as_ref())
    }

    pub(super) fn restore(&mut self, closure: &mut Closure) {
        closure.rollback(self.checkpoints.last().map_or(&Snapshot::EMPTY, |last| &last.snapshot));
        self.untidy = false;
    }
}

impl Solver {
    /// Brings the closure up to date with the scopes' givens.
    pub(super) fn settle(&mut self, arena: &mut Arena, theory: &Theory) -> Result<(), Limit> {
        if self.options.evidence && self.closure.counts.unproved > 0 {
            self.unsettle();
            self.scopes.restore(&mut self.closure);
            self.scopes.untidy = true;
        }
        loop {
            let Scopes { givens, starts, checkpoints, .. } = &self.scopes;
            let done = checkpoints.last().map_or(0, |checkpoint| checkpoint.givens);
            if done == givens.len() || self.scopes.conflict().is_some() {
                return Ok(());
            }
            let next = starts.get(starts.partition_point(|&start| start <= done));
            let end = next.copied().unwrap_or(givens.len());
            let start = (arena.mark(), self.machine.mark());
            if let Err(limit) = self.settle_scope(arena, theory, done..end) {
                self.abandon(arena, limit, start);
                return Err(limit);
            }
        }
    }

    fn settle_scope(
        &mut self,
        arena: &mut Arena,
        theory: &Theory,
        givens: std::ops::Range<usize>,
    ) -> Result<(), Limit> {
        const NOTHING: &Query = &Query::new();
        let (before, first_node) = (self.closure.snapshot(), self.closure.nodes.next_id());
        self.closure.expect(givens.len());
        let mut run = self.run(arena, theory, NOTHING, Binders::default());
        let assumed = givens.clone().try_for_each(|index| {
            run.look_ahead(run.scoped, index);
            run.assume_given(Given::in_scope(index))
        });
        run.closure.watch_lasting(first_node);
        let conflict = match assumed.and_then(|()| run.saturate()) {
            Ok(()) => None,
            Err(Halt::Limit(limit)) => return Err(limit),
            Err(halt) => Some(run.blame(halt, Implication::ROOT)?.0),
        };
        let closure = &mut self.closure;
        for call in
            (first_node..closure.nodes.next_id()).filter(|&id| closure.nodes[id].has(flag::CALL))
        {
            self.scopes.families.set(arena.family_of(closure.term(call)).map_or(0, |f| f.0), 1);
        }
        if conflict.is_some() {
            closure.rollback(&before);
        }
        let (snapshot, serial) = (closure.snapshot(), self.scopes.serial);
        self.scopes.checkpoints.push(Checkpoint { givens: givens.end, snapshot, serial, conflict });
        self.scopes.serial += 1;
        Ok(())
    }

    /// Has every given settled again by the next query.
    pub fn unsettle(&mut self) {
        self.scopes.drop_checkpoints(|_| true);
    }

    /// Takes note that a family has a new equation or property.
    pub fn family_changed(&mut self, family: Family) {
        self.machine.theory_grew();
        if self.scopes.families.get(family.0) != 0 {
            self.unsettle();
        }
    }

    /// Settles first, so that releasing does not undo the settling. If that runs into a limit
    /// or is cancelled, it is the next query that reports it.
    pub fn mark(&mut self, arena: &mut Arena, theory: &Theory) -> SolverMark {
        self.begin(arena, 0);
        arena.meter.in_query = true;
        if self.settle(arena, theory) == Err(Limit::Cancelled) {
            arena.meter.canceller.cancel();
        }
        arena.meter.in_query = false;
        self.tidy(arena);
        let Scopes { givens, starts, serial, .. } = &self.scopes;
        SolverMark {
            depth: starts.len(),
            givens: givens.len(),
            serial: *serial,
            results: self.machine.mark(),
        }
    }

    /// Forgets the scopes and givens added since the mark, and all that mentions `first` or a
    /// later type.
    pub fn release(
        &mut self,
        arena: &mut Arena,
        mark: SolverMark,
        first: Type,
        theory_changed: bool,
    ) {
        self.scopes.starts.truncate(mark.depth);
        self.scopes.givens.truncate(mark.givens);
        self.scopes.drop_checkpoints(|checkpoint| checkpoint.serial >= mark.serial);
        if theory_changed {
            self.machine.theory_shrank();
        }
        self.machine.release(mark.results, first);
        self.tidy(arena);
    }
}
