//! The rooms of the solver, and what they can do together under one set of givens.

use crate::answer::Conflict;
use crate::budget::Limit;
use crate::query::{Equality, Given, Implication, Wanted};
use crate::solve::closure::{Closure, Graph, Halt, Id, Reason, Snapshot};
use crate::solve::env::{Env, Options, Shortcut};
use crate::solve::explain::{Prover, blame};
use crate::solve::finalise::{Binder, Bindings, Direct, Goals, Namer, Reach, Subject, Unified};
use crate::solve::inputs::Inputs;
use crate::solve::normalise::Split;
use crate::term::{Arena, Facts, Kept, Type};
use crate::util::SparseMap;

/// Between queries the closure holds the scopes' givens. The rest is kept only for its memory.
#[derive(Default)]
pub(crate) struct Rooms {
    pub closure: Closure,
    pub bindings: Bindings,
    pub(super) direct: Direct,
    pub(super) namer: Namer,
    pub(super) binder: Binder,
    pub(super) goals: Goals,
    pub(super) prover: Prover,
    pub(super) refls: SparseMap,
    pub(super) wanteds: Vec<Wanted>,
    split: Split,
}

impl Rooms {
    pub fn around(closure: Closure) -> Rooms {
        Rooms { closure, ..Rooms::default() }
    }

    /// The bindings, in order, that solve some family-free wanteds with no help from a given.
    #[inline]
    pub fn unify(
        &mut self,
        arena: &mut Arena,
        kept: &Kept,
        wanteds: &[Equality],
    ) -> Result<Option<Vec<(Type, Type)>>, Limit> {
        self.wanteds.clear();
        self.wanteds.extend((0..wanteds.len() as u32).map(Wanted));
        let known = (&mut self.bindings, Some(kept).filter(|kept| !kept.is_empty()));
        let unified = self.direct.run(arena, known, wanteds, &self.wanteds, |_| true)?;
        Ok(unified.filter(|unified| unified.complete).map(|Unified { mut bindings, .. }| {
            bindings.sort_unstable();
            bindings
        }))
    }

    /// Gives back what the replay of a long reduction took.
    #[inline]
    pub fn drop_proofs(&mut self) {
        self.prover.rest();
    }
}

pub(crate) struct Workspace<'a> {
    pub env: Env<'a>,
    pub inputs: Inputs<'a>,
    pub rooms: &'a mut Rooms,
    /// The kept bindings, if there are any. The query has been resolved under them.
    pub kept: Option<&'a Kept>,
    /// Whether anything so far has rested on a closure in which an unfolding was cut.
    pub cut: bool,
}

/// A builder of evidence that leaves the workspace's other fields free to be borrowed.
macro_rules! builder {
    ($workspace:expr, $evidence:expr) => {
        &mut $crate::solve::explain::Builder {
            arena: $workspace.env.arena,
            theory: $workspace.env.theory,
            bindings: &mut $workspace.rooms.bindings,
            refls: &mut $workspace.rooms.refls,
            evidence: $evidence,
            compact: $workspace.env.options.compact,
        }
    };
}
pub(super) use builder;

impl<'a> Workspace<'a> {
    #[inline(always)]
    pub fn new(env: Env<'a>, inputs: Inputs<'a>, rooms: &'a mut Rooms) -> Workspace<'a> {
        Workspace { env, inputs, rooms, kept: None, cut: false }
    }

    #[inline(always)]
    pub(super) fn graph(&self) -> &Graph {
        self.rooms.closure.graph()
    }

    #[inline]
    pub(super) fn snapshot(&mut self) -> Snapshot {
        self.rooms.closure.snapshot()
    }

    pub(super) fn rollback(&mut self, snapshot: &Snapshot) {
        self.note_cuts();
        self.rooms.closure.rollback(snapshot);
        self.rooms.prover.rollback(self.rooms.closure.graph());
    }

    #[inline]
    pub(super) fn note_cuts(&mut self) {
        self.cut |= self.graph().counts.cuts > 0;
    }

    /// Makes ready to write a new table of evidence.
    #[inline]
    pub(super) fn begin_evidence(&mut self) {
        if self.env.options.evidence {
            self.rooms.prover.begin();
            self.rooms.refls.clear();
        }
    }

    #[inline]
    pub(super) fn saturate(&mut self) -> Result<(), Halt> {
        self.rooms.closure.saturate(&mut self.env)
    }

    /// The sides of an equality, with the bindings applied.
    #[inline(always)]
    pub(super) fn sides(&mut self, equality: &Equality) -> Result<[Type; 2], Limit> {
        let (bindings, arena) = (&mut self.rooms.bindings, &mut *self.env.arena);
        Ok([bindings.apply(arena, equality.left)?, bindings.apply(arena, equality.right)?])
    }

    /// Assumes an implication's givens.
    pub(super) fn enter(&mut self, within: Implication) -> Result<(), Halt> {
        let first_node = self.graph().nodes.next_id();
        let Workspace { env, inputs, rooms, .. } = self;
        rooms.closure.expect(inputs.givens_of(within).len());
        for given in inputs.givens_of(within) {
            look_ahead(rooms, env, inputs.query.givens(), given.query_index().unwrap_or(0));
            assume_given(rooms, env, given, inputs.given(given))?;
        }
        if !self.rooms.bindings.is_empty() {
            for node in first_node..self.graph().nodes.next_id() {
                self.link(self.graph().term(node))?;
            }
        }
        if self.inputs.query.has_children(within) {
            self.rooms.closure.watch_lasting(first_node);
        }
        self.watch_if_inferring(first_node);
        self.saturate()
    }

    /// Assumes some of the scopes' givens.
    pub(super) fn enter_scope(&mut self, givens: std::ops::Range<usize>) -> Result<(), Halt> {
        let (first_node, scoped) = (self.graph().nodes.next_id(), self.inputs.scoped);
        self.rooms.closure.expect(givens.len());
        for index in givens {
            look_ahead(self.rooms, &self.env, scoped, index);
            assume_given(self.rooms, &mut self.env, Given::in_scope(index), &scoped[index])?;
        }
        self.rooms.closure.watch_lasting(first_node);
        self.saturate()
    }

    /// In infer mode a type with a family can be named only by a variable that equals it. So that
    /// none is missed, congruence is kept up for the nodes from `first` on.
    pub(super) fn watch_if_inferring(&mut self, first: Id) {
        if self.env.options.infer && self.graph().counts.flexibles > 0 {
            (first..self.graph().nodes.next_id()).for_each(|id| self.rooms.closure.watch(id));
        }
    }

    /// Tells the closure a variable's binding, if it has both. Gives the variable's node if so.
    fn link(&mut self, variable: Type) -> Result<Option<Id>, Halt> {
        if !self.rooms.bindings.is_bound(variable) || self.graph().lookup(variable) == 0 {
            return Ok(None);
        }
        let value = self.rooms.bindings.apply(self.env.arena, variable)?;
        let [node, _] =
            self.rooms.closure.assume(&mut self.env, variable, value, Reason::Binding)?;
        Ok(Some(node))
    }

    /// Tells the closure of the bindings from this place on, and gives the oldest node that any
    /// of them reached.
    pub(super) fn link_bindings(&mut self, first: usize) -> Result<Option<Id>, Halt> {
        let mut oldest = None;
        if self.graph().counts.flexibles > 0 {
            for place in first..self.rooms.bindings.len() {
                let node = self.link(self.rooms.bindings.variable(place))?;
                oldest = oldest.into_iter().chain(node).min();
            }
            self.saturate()?;
        }
        Ok(oldest)
    }

    /// Adds the values that hold a family, of the bindings from this place on. The regions further
    /// in build on them, and would each flatten them again.
    pub(super) fn keep_values(&mut self, first: usize) -> Result<(), Halt> {
        let first_node = self.graph().nodes.next_id();
        let Workspace { env, rooms: Rooms { closure, bindings, .. }, .. } = self;
        for place in first..bindings.len() {
            let value = bindings.apply(env.arena, bindings.variable(place))?;
            if env.arena.holds(value, Facts::FAMILY) {
                closure.demand(env.arena, value)?;
            }
        }
        closure.watch_lasting(first_node);
        self.saturate()
    }

    /// Reduces wanteds under the givens, and leaves in the goals what is not proved.
    pub(super) fn stage(&mut self, wanteds: &[Wanted], thorough: bool) -> Result<(), Halt> {
        self.rooms.goals.open.clear();
        for &wanted in wanteds {
            let sides = self.sides(self.inputs.wanted(wanted))?;
            self.rooms.goals.add(&mut self.rooms.closure, &mut self.env, wanted, sides)?;
        }
        self.rooms.goals.drop_proved(&mut self.rooms.closure, &mut self.env, thorough)
    }

    /// Assumes wanteds, and saturates. `assumed` hears of each pair of nodes.
    pub(super) fn assume_wanteds(
        &mut self,
        wanteds: &[Wanted],
        mut assumed: impl FnMut([Id; 2]),
    ) -> Result<(), Halt> {
        self.rooms.closure.expect(wanteds.len());
        wanteds.iter().try_for_each(|&wanted| self.assume_wanted(wanted, &mut assumed))?;
        self.saturate()
    }

    #[inline]
    pub(super) fn assume_wanted(
        &mut self,
        wanted: Wanted,
        mut assumed: impl FnMut([Id; 2]),
    ) -> Result<(), Halt> {
        if self.rooms.bindings.is_empty() {
            look_ahead(self.rooms, &self.env, self.inputs.query.wanteds(), wanted.index());
        }
        let [left, right] = self.sides(self.inputs.wanted(wanted))?;
        let (Rooms { closure, split, .. }, env) = (&mut *self.rooms, &mut self.env);
        for place in 0..split.count_leaves(env.arena, left, right)? {
            let (s, t) = split.leaf(place);
            if !closure.converges(env, s, t)? {
                assumed(closure.assume(env, s, t, Reason::Wanted(wanted))?);
            }
        }
        Ok(())
    }

    /// Reads a trial's bindings into the binder. See [`Subject`] for `since`.
    pub(super) fn read_trial(
        &mut self,
        reach: &dyn Reach,
        first_merge: usize,
        since: usize,
        Options { infer, impredicative, .. }: Options,
    ) -> Result<(), Limit> {
        let Rooms { closure, bindings, namer, binder, .. } = self.rooms;
        let (graph, quick) = (closure.graph(), self.env.options.takes(Shortcut::QuickNames));
        let subject =
            Subject { graph, bindings, reach: Some(reach), since, infer, impredicative, quick };
        binder.read(namer, subject, self.env.arena, first_merge)
    }

    /// The conflict behind a halt, or its limit.
    pub(super) fn blame(&mut self, halt: Halt, within: Implication) -> Result<Conflict, Limit> {
        blame(self.rooms.closure.graph(), &mut self.env, &self.inputs, halt, within)
    }
}

/// A given is taken in as the host stated it. Any bindings reach it through [`Workspace::link`].
#[inline(always)]
fn assume_given(
    rooms: &mut Rooms,
    env: &mut Env,
    given: Given,
    equality: &Equality,
) -> Result<(), Halt> {
    for place in 0..rooms.split.count_leaves(env.arena, equality.left, equality.right)? {
        let (s, t) = rooms.split.leaf(place);
        rooms.closure.assume(env, s, t, Reason::Given(given, s == equality.left))?;
    }
    Ok(())
}

/// Prefetches for the equalities after this one in a list, if the list is long.
#[inline(always)]
fn look_ahead(rooms: &Rooms, env: &Env, list: &[Equality], index: usize) {
    if list.len() > 4096 {
        let ahead = |distance: usize| list.get(index + distance).map(|e| [e.left, e.right]);
        rooms.closure.graph().look_ahead(env.arena, ahead);
    }
}
