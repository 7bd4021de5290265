//! The closure as the rest of the solver sees it: its parts, its snapshots, and what may be asked of it.

use super::congruence::Congruence;
use super::graph::{Graph, GraphMark};
use super::halt::Halt;
use super::loopy::Loops;
use super::node::{Birth, Id, Reason, flag};
use super::occurs::Occurs;
use super::rewrite::Rewriter;
use super::state::State;
use super::trade::Trade;
use crate::answer::{Event, Stuck};
use crate::budget::{Holder, Limit};
use crate::reduce::Demand;
use crate::solve::env::{Env, Shortcut};
use crate::term::{Arena, Facts, Family, Type};
use crate::util::SparseMap;

#[derive(Clone, Default)]
pub(crate) struct Closure {
    pub(super) classes: Congruence,
    pub(super) loops: Loops,
    pub(super) rewriter: Rewriter,
    pub(super) occurs: Occurs,
    pub(super) trade: Trade,
    /// How many merges are known to have passed the occurs check.
    pub(super) checked: u32,
}

#[derive(Clone, Copy)]
pub(crate) struct Snapshot {
    graph: GraphMark,
    signatures: u32,
    trade: u32,
}

impl Snapshot {
    /// A closure with nothing in it.
    pub const EMPTY: Snapshot = Snapshot { graph: GraphMark::EMPTY, signatures: 0, trade: 0 };

    pub fn merges(&self) -> u32 {
        self.graph.merges
    }
}

/// What the rest of the solver may ask.
impl Closure {
    #[inline(always)]
    pub fn graph(&self) -> &Graph {
        &self.classes.graph
    }

    /// Starts a query.
    pub fn begin(&mut self) {
        self.rewriter.current = None;
        self.classes.graph.locals.clear();
        self.classes.trace.clear();
    }

    /// Says that what is assumed from here to the next rollback is only wanted.
    pub fn begin_trial(&mut self) {
        self.classes.in_trial = true;
    }

    /// Whether injectivity has anything to look at in this trial.
    pub fn is_improvable(&self) -> bool {
        !self.classes.queues.improvable.is_empty()
    }

    /// Makes ready for so many equalities.
    #[inline]
    pub fn expect(&mut self, equalities: usize) {
        self.classes.graph.expect(equalities);
    }

    pub fn locals(&mut self) -> &mut SparseMap {
        &mut self.classes.graph.locals
    }

    pub fn trace(&mut self) -> &mut Vec<Event> {
        &mut self.classes.trace
    }

    /// The family that was last being rewritten.
    pub fn current(&self) -> Option<Family> {
        self.rewriter.current
    }

    /// Adds a type whose normal form is needed.
    #[inline(always)]
    pub fn demand(&mut self, arena: &mut Arena, t: Type) -> Result<Id, Limit> {
        let id = self.classes.graph.add(arena, t, Birth::default())?;
        if !self.graph().nodes[id].has(flag::FULL) {
            self.classes.raise(self.graph().find(id), Demand::Full);
        }
        Ok(id)
    }

    /// Assumes `left ~ right`, and gives their nodes. The consequences wait for
    /// [`Closure::saturate`].
    #[inline]
    pub fn assume(
        &mut self,
        env: &mut Env,
        left: Type,
        right: Type,
        reason: Reason,
    ) -> Result<[Id; 2], Halt> {
        let (a, b) = (self.demand(env.arena, left)?, self.demand(env.arena, right)?);
        self.classes.unite(env, a, b, reason).map(|()| [a, b])
    }

    /// Asks that congruence be kept up for a node, so that its class can be compared with others.
    pub fn watch(&mut self, id: Id) {
        self.classes.watch_class(self.graph().find(id));
    }

    /// Watches the nodes from `first` on, because many solves will run on top of them and would
    /// otherwise each do it again. For a closure this small, that would cost next to nothing.
    #[inline]
    pub fn watch_lasting(&mut self, first: Id) {
        if self.graph().nodes.next_id() > 64 {
            for id in first..self.graph().nodes.next_id() {
                // For a number it would mean a search for its equalities, in every solve.
                if self.graph().are_alike(id, id) {
                    self.watch(id);
                }
            }
        }
    }

    /// Keeps up congruence for the calls from `first` on that nothing has needed, and reduces none.
    pub fn key_idle_calls(&mut self, first: Id) {
        for id in first..self.graph().nodes.next_id() {
            let node = &self.graph().nodes[id];
            if node.has(flag::CALL) && node.state() == State::Idle {
                self.classes.queues.watches.push(id);
            }
        }
    }

    /// Reduces a type by the equations alone, without adding it.
    pub fn reduce(&mut self, env: &mut Env, t: Type) -> Result<Type, Limit> {
        self.rewriter.run(env, None, t, Demand::Full)
    }

    /// Whether two types have no variables, and the equations alone are seen to make them equal.
    #[inline(always)]
    pub fn converges(&mut self, env: &mut Env, s: Type, t: Type) -> Result<bool, Limit> {
        let holds = |facts| env.arena.holds(s, facts) || env.arena.holds(t, facts);
        Ok(!holds(Facts::VARIABLE)
            && holds(Facts::FAMILY)
            && env.options.takes(Shortcut::Converge)
            && self.rewriter.converges(env, s, t)?)
    }

    /// The first class that keeps a stuck call from firing; none if nothing ever can make it.
    pub fn blocker(&mut self, env: &mut Env, call: Id) -> Result<Option<Id>, Limit> {
        let graph = &self.classes.graph;
        self.rewriter.step(graph, env, Family(graph.head(env.arena, call)), call)?;
        let mut nodes = self.rewriter.blockers(graph).iter().map(|blocker| blocker.node);
        Ok(nodes.find(|&node| graph.class(node).shape == 0))
    }

    /// The queues must be empty.
    #[inline]
    pub fn snapshot(&mut self) -> Snapshot {
        let Congruence { graph, signatures, .. } = &mut self.classes;
        let (signatures, trade) = (signatures.table.len() as u32, self.trade.mark(graph));
        Snapshot { graph: graph.mark(), signatures, trade }
    }

    /// Also ends a trial.
    pub fn rollback(&mut self, snapshot: &Snapshot) {
        self.classes.graph.rollback(&snapshot.graph);
        self.classes.signatures.table.truncate(snapshot.signatures as usize);
        if self.trade.is_open {
            self.trade.rollback(&mut self.classes.graph, snapshot.trade);
        }
        self.classes.queues.clear();
        self.classes.in_trial = false;
        self.loops.forfeit_credit();
        self.checked = snapshot.merges();
    }

    /// Gives back the memory that a large query left unused; true if there was any.
    pub fn trim(&mut self, arena: &mut Arena) -> bool {
        let (slack, nodes) = ((arena.meter.max_memory / 64).min(64 << 20), &self.graph().nodes);
        let large = nodes.spare_bytes() > 3 * nodes.bytes() + slack;
        if large {
            self.classes.graph.shrink();
            self.classes.signatures.table.shrink();
            (self.classes.queues, self.occurs, self.loops, self.rewriter) = Default::default();
        }
        if large && !self.trade.is_open {
            (self.trade, self.classes.graph.arithmetic) = Default::default();
        }
        let arithmetic = self.classes.graph.arithmetic.as_mut().filter(|_| self.trade.is_open);
        arena.meter.hold(Holder::Arithmetic, arithmetic.map_or(0, |a| a.bytes()));
        self.classes.measure();
        arena.meter.hold(Holder::Closure, self.graph().bytes());
        large
    }
}

/// What it may ask of the arithmetic.
impl Closure {
    #[inline(always)]
    pub fn has_arithmetic(&self) -> bool {
        self.trade.is_open
    }

    /// Asks whether two classes of a saturated closure are equal as numbers or comparisons. True if
    /// that has changed anything, and the closure must be saturated again.
    pub fn prove_by_arithmetic(&mut self, env: &mut Env, pair: [Id; 2]) -> Result<bool, Halt> {
        let is_numeric = pair.iter().any(|&id| self.graph().class(id).has(flag::NUMERIC));
        Ok(is_numeric && self.trade.prove(&mut self.classes, env, pair)?)
    }

    /// Why that failed, with the application to blame if it is one in particular.
    pub fn why_unequal(&self, pair: [Id; 2]) -> Option<(Stuck, Option<Type>)> {
        self.trade.failure(self.graph(), pair)
    }

    /// See [`Trade::solve_for_flexibles`].
    pub fn solve_for_flexibles(
        &mut self,
        env: &mut Env,
        since: usize,
        is_free: &dyn Fn(Type) -> bool,
    ) -> Result<(), Halt> {
        self.trade.solve_for_flexibles(&mut self.classes, env, since, is_free)
    }
}
