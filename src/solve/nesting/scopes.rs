//! Scopes: givens that outlast a query.
//!
//! Pushing and adding a given only take note. The next query *settles* the givens, one scope at a
//! time, and leaves a checkpoint on the closure's trail after each. Popping drops checkpoints.

use super::workspace::{Rooms, Workspace};
use crate::answer::Conflict;
use crate::budget::Limit;
use crate::query::{Equality, Given, Implication, Query};
use crate::solve::closure::{Snapshot, flag};
use crate::solve::env::Env;
use crate::solve::inputs::Inputs;
use crate::term::{Family, Type};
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
    pub(in crate::solve) untidy: bool,
}

#[derive(Clone, Copy)]
pub(crate) struct ScopesMark {
    pub depth: usize,
    pub givens: usize,
    serial: u64,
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

    /// Puts other sides in a given's place.
    pub fn restate(&mut self, index: usize, left: Type, right: Type) {
        self.givens[index] = Equality { left, right, ..self.givens[index] };
        self.drop_checkpoints(|checkpoint| checkpoint.givens > index);
    }

    fn drop_checkpoints(&mut self, stale: impl Fn(&Checkpoint) -> bool) {
        while self.checkpoints.pop_if(|checkpoint| stale(checkpoint)).is_some() {
            self.untidy = true;
        }
        if self.checkpoints.is_empty() {
            self.families.clear();
        }
    }

    /// Has every given settled again by the next query.
    pub fn unsettle(&mut self) {
        self.drop_checkpoints(|_| true);
    }

    /// Takes note that a family has a new equation or property.
    pub fn family_changed(&mut self, family: Family) {
        if self.families.get(family.0) != 0 {
            self.unsettle();
        }
    }

    /// Takes note that an equation is gone. Any call may have led to it.
    pub fn theory_shrank(&mut self) {
        if !self.families.is_empty() {
            self.unsettle();
        }
    }

    pub fn mark(&self) -> ScopesMark {
        ScopesMark { depth: self.depth(), givens: self.givens.len(), serial: self.serial }
    }

    /// Forgets the scopes and givens added since the mark.
    pub fn release(&mut self, mark: ScopesMark) {
        self.starts.truncate(mark.depth);
        self.givens.truncate(mark.givens);
        self.drop_checkpoints(|checkpoint| checkpoint.serial >= mark.serial);
    }

    /// Where each run of givens ends that has been settled together, or will be.
    pub fn batches(&self) -> Vec<usize> {
        let settled = self.checkpoints.iter().map(|checkpoint| checkpoint.givens);
        let starts = self.starts.iter().copied().filter(|&start| start > self.settled());
        let mut ends: Vec<usize> = settled.chain(starts).chain([self.givens.len()]).collect();
        ends.dedup();
        ends
    }

    /// The contradiction among the settled givens.
    pub fn conflict(&self) -> Option<&Conflict> {
        self.checkpoints.last().and_then(|checkpoint| checkpoint.conflict.as_ref())
    }

    /// The closure with the settled givens, and nothing else.
    pub(in crate::solve) fn base(&self) -> &Snapshot {
        self.checkpoints.last().map_or(&Snapshot::EMPTY, |last| &last.snapshot)
    }

    #[inline]
    pub fn is_settled(&self) -> bool {
        self.settled() == self.givens.len() || self.conflict().is_some()
    }

    fn settled(&self) -> usize {
        self.checkpoints.last().map_or(0, |checkpoint| checkpoint.givens)
    }

    /// Settles the givens of the outermost scope that has any left.
    pub(in crate::solve) fn settle_next(
        &mut self,
        rooms: &mut Rooms,
        env: Env,
    ) -> Result<(), Limit> {
        const NOTHING: &Query = &Query::new();
        let (done, ws) =
            (self.settled(), &mut Workspace::new(env, Inputs::new(&self.givens, NOTHING), rooms));
        let next = self.starts.get(self.starts.partition_point(|&start| start <= done));
        let givens = next.copied().unwrap_or(self.givens.len());
        let (before, first_node) = (*self.base(), ws.graph().nodes.next_id());
        let conflict = match ws.enter_scope(done..givens) {
            Ok(()) => None,
            Err(halt) => Some(ws.blame(halt, Implication::ROOT)?),
        };
        let nodes = (first_node..ws.graph().nodes.next_id()).map(|id| &ws.graph().nodes[id]);
        for call in nodes.filter(|node| node.has(flag::CALL)) {
            self.families.set(ws.env.arena.family_of(call.term).map_or(0, |f| f.0), 1);
        }
        if conflict.is_some() {
            ws.rollback(&before);
        }
        let (snapshot, serial) = (ws.snapshot(), self.serial);
        self.checkpoints.push(Checkpoint { givens, snapshot, serial, conflict });
        self.serial += 1;
        Ok(())
    }
}
