//! Proves what the machine has done: in one step where that is allowed, and else by a replay.

use super::builder::{Builder, Proof};
use super::looks::{Horizon, Looks};
use super::replay::{Replay, Seen};
use crate::budget::Limit;
use crate::solve::closure::{Graph, Reason, State};
use crate::term::{Arena, Facts, Type};
use crate::util::{Map, recycle};

#[derive(Default)]
pub(super) struct Reductions {
    /// For those by the equations alone.
    pub plain: Replay,
    /// For those that may have looked at the givens, up to so many of the graph's sights.
    sighted: Replay,
    horizon: usize,
    pub looks: Looks,
    /// What [`is_normal`] has found since the last rollback. Results share most of their parts.
    normal: Map<Type, bool>,
}

impl Reductions {
    #[inline]
    pub fn clear(&mut self) {
        self.plain.clear();
        self.rollback();
    }

    #[inline]
    pub fn rollback(&mut self) {
        recycle(&mut self.normal);
        if std::mem::take(&mut self.horizon) != 0 {
            self.sighted.clear();
            self.looks.forget();
        }
    }

    pub fn bytes(&self) -> usize {
        self.plain.bytes() + self.sighted.bytes() + self.normal.allocation_size()
    }

    /// Proves a type equal to a normal form without families.
    pub fn value(&mut self, out: &mut Builder, from: Type, to: Type) -> Result<Proof, Limit> {
        if out.compact { out.compute(from, to) } else { self.plain.reduction(out, None, from, to) }
    }

    /// Proves two types equal that the machine has found to have one normal form.
    pub fn convergence(&mut self, out: &mut Builder, s: Type, t: Type) -> Result<Proof, Limit> {
        if out.compact { out.compute(s, t) } else { self.plain.convergence(out, s, t) }
    }

    /// Proves a merge that the machine made.
    pub fn merge(&mut self, out: &mut Builder, graph: &Graph, merge: u32) -> Result<Proof, Limit> {
        let record = &graph.merges[merge as usize];
        let [from, to] = record.ends.map(|end| graph.term(end));
        let compact = out.compact && is_normal(&mut self.normal, graph, out.arena, to);
        let horizon = Horizon::before(graph, merge);
        if matches!(record.reason, Reason::Machine { pure: true, .. }) || horizon.len == 0 {
            return if compact {
                out.compute(from, to)
            } else {
                self.plain.reduction(out, None, from, to)
            };
        }
        if std::mem::replace(&mut self.horizon, horizon.len) != horizon.len {
            self.sighted.clear();
            self.looks.forget_views();
        }
        if !compact || horizon.has_calls() {
            let seen = Seen { horizon, looks: &mut self.looks };
            return self.sighted.reduction(out, Some(seen), from, to);
        }
        // With the variables replaced by what the machine saw in them, the equations are enough.
        let [from, to] = [from, to].map(|side| self.looks.view(out, horizon, side));
        let ((from, there), (to, back)) = (from?, to?);
        let legs = [there, out.compute(from, to)?, out.flip_if(true, back)];
        Ok(out.chain(legs))
    }
}

/// Whether the closure has found each application in a type to be stuck. One that it never needed
/// may have no normal form, and the checker would look for one.
fn is_normal(known: &mut Map<Type, bool>, graph: &Graph, arena: &Arena, root: Type) -> bool {
    let is_open = |t: Type| arena.holds(t, Facts::FAMILY);
    for t in arena.parts([root], |part| is_open(part) && !known.contains_key(&part)) {
        let is_stuck =
            || matches!(graph.nodes[graph.lookup(t)].state(), State::Waiting | State::Inert);
        let below = arena.children(t).iter().all(|child| !is_open(*child) || known[child]);
        known.insert(t, below && (arena.family_of(t).is_none() || is_stuck()));
    }
    !is_open(root) || known[&root]
}
