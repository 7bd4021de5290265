//! SubstVar, and the loop that applies the three rules until none applies.

use super::node::{Merge, Node};
use super::{Closure, Env, Halt, Id, Reason, flag};
use crate::answer::{Event, Rule};
use crate::reduce::Demand;
use crate::term::Arena;

impl Closure {
    /// Draws every conclusion, and reduces the arguments of the calls that stay stuck.
    pub fn saturate(&mut self, env: &mut Env) -> Result<(), Halt> {
        self.saturate_while(env, true)
    }

    /// As [`Closure::saturate`], but leaves alone the arguments that a stuck call would drop if
    /// more assumptions made it fire. No snapshot may be taken until the closure is saturated.
    pub fn saturate_warily(&mut self, env: &mut Env) -> Result<(), Halt> {
        self.saturate_while(env, false)
    }

    fn saturate_while(&mut self, env: &mut Env, thorough: bool) -> Result<(), Halt> {
        let (mut tries, mut next_check) = (0u64, 256);
        loop {
            self.propagate(env)?;
            if let Some(call) = self.queues.active.pop() {
                // A cyclic class could feed Top for ever, so look for one ever less often.
                tries += 1;
                if tries == next_check {
                    next_check *= 4;
                    self.check_occurs(env.arena)?;
                }
                self.look_ahead_of_top();
                self.top(env, call)?;
            } else if !self.queues.parked.is_empty() {
                self.judge_parked(env)?;
            } else if let Some(call) = self.queues.stalled.pop() {
                self.demand_arguments(call);
            } else if let Some(call) = self.queues.wary.pop_if(|_| thorough) {
                self.demand_arguments(call);
            } else {
                return self.check_occurs(env.arena);
            }
        }
    }

    fn demand_arguments(&mut self, call: Id) {
        if !self.nodes[call].has(flag::FIRED | flag::DUPLICATE) {
            for i in 0..self.children(call).len() {
                self.queues.demands.push(self.children(call)[i]);
            }
        }
    }

    /// Applies SubstVar and SubstFam until neither applies.
    #[inline(always)]
    fn propagate(&mut self, env: &mut Env) -> Result<(), Halt> {
        loop {
            self.tick(env.arena)?;
            if let Some(shape) = self.queues.watches.pop() {
                self.enlist(shape);
                self.mark_dirty(shape);
            } else if let Some(id) = self.queues.dirty.pop() {
                self.nodes[id].flags &= !flag::DIRTY;
                if !self.subst_fam(env, id)? && self.nodes[id].has(flag::CALL) {
                    self.retry(id);
                }
            } else if let Some(id) = self.queues.demands.pop() {
                self.raise(self.find(id), Demand::Full);
            } else {
                return Ok(());
            }
        }
    }

    /// Fetches what the calls a few places down a long queue will look at.
    #[inline(always)]
    fn look_ahead_of_top(&self) {
        if let [.., far, _, _, _, _, _, near, _, _, _, _, _] = self.queues.active[..] {
            self.nodes.prefetch(self.nodes[far].kids[0]);
            self.children(near)
                .iter()
                .take(2)
                .for_each(|&kid| self.nodes.prefetch(self.nodes[kid].parent));
        }
    }

    /// Merges two classes, and then the halves of their shapes.
    #[inline(always)]
    pub(super) fn unite(
        &mut self,
        env: &mut Env,
        a: Id,
        b: Id,
        reason: Reason,
    ) -> Result<(), Halt> {
        self.subst_var(env, a, b, reason)?;
        while let Some((a, b, reason)) = self.queues.merges.pop() {
            self.subst_var(env, a, b, reason)?;
            self.tick(env.arena)?;
        }
        Ok(())
    }

    /// SubstVar: from now on, either node stands for the other.
    fn subst_var(&mut self, env: &Env, a: Id, b: Id, reason: Reason) -> Result<(), Halt> {
        let (x, y) = (self.find(a), self.find(b));
        if x == y {
            return Ok(());
        }
        if env.options.trace {
            self.trace_merge(env.arena, a, b, reason);
        }
        let (loser, winner) =
            if self.nodes[x].weight > self.nodes[y].weight { (y, x) } else { (x, y) };
        let (small, large) = (self.nodes[loser], self.nodes[winner]);
        self.nodes.prefetch(large.first_keyed);
        if (small.flags ^ large.flags) & (flag::HEAD | flag::FULL) != 0 {
            self.raise(loser, large.demand());
            self.raise(winner, small.demand());
        }
        if small.uses != 0 {
            self.wake(small.uses, false);
        }
        if large.uses != 0 && large.shape == 0 && small.shape != 0 {
            self.wake(large.uses, true);
        }
        self.inform(loser, &small, &large);
        self.inform(winner, &large, &small);

        let uses = self.join_uses(small.uses, large.uses);
        let calls = self.join_rings(small.calls, large.calls);
        let variables = self.join_rings(small.variables, large.variables);
        let shape = self.prefer_shape(small.shape, large.shape);
        let assumed = match reason {
            Reason::Congruence | Reason::Top(_) | Reason::Machine(_) => 0,
            _ => flag::ASSUMED,
        };
        let class = &mut self.nodes[winner];
        class.flags |= small.flags & flag::CLASS | assumed;
        class.weight += small.weight;
        class.order = class.order.min(small.order);
        (class.uses, class.calls, class.variables, class.shape) = (uses, calls, variables, shape);
        // The older of two rigid variables, where 0 is none.
        class.rigid = small.rigid.wrapping_sub(1).min(large.rigid.wrapping_sub(1)).wrapping_add(1);
        let follower = &mut self.nodes[loser];
        (follower.parent, follower.weight) = (winner, self.merges.len() as u32);
        self.merges.push(Merge { ends: [a, b], reason, loss: 2 * loser + u32::from(loser != x) });

        match (small.shape, large.shape) {
            (0, _) | (_, 0) => Ok(()),
            (s, t) if loser == x => self.decompose(s, t),
            (s, t) => self.decompose(t, s),
        }
    }

    /// Lets a class learn what the one it is merging with knows.
    #[inline(always)]
    fn inform(&mut self, id: Id, class: &Node, other: &Node) {
        if class.shape == 0 && other.shape != 0 {
            if class.order <= other.order && other.order != 0 {
                self.queues.unchecked.push(id);
            }
            if class.has(flag::WATCHED) && !other.has(flag::WATCHED) {
                self.watch_shape(other.shape);
            }
        }
        let defined = |class: &Node| class.shape != 0 || class.rigid != 0;
        if !self.in_trial && class.variables != 0 && !defined(class) && defined(other) {
            self.for_ring(class.variables, |closure, id| closure.nodes[id].flags |= flag::DEFINED);
        }
    }

    #[inline]
    fn decompose(&mut self, s: Id, t: Id) -> Result<(), Halt> {
        let (first, second) = (&self.nodes[s], &self.nodes[t]);
        if first.flags & second.flags & flag::APPLY == 0 {
            return Err(Halt::Clash(s, t));
        }
        self.queues.merges.push((first.kids[1], second.kids[1], Reason::Right(s, t)));
        self.queues.merges.push((first.kids[0], second.kids[0], Reason::Left(s, t)));
        Ok(())
    }

    /// Of two shapes that may be none: the host's before the solver's, the plainer, the older.
    #[inline(always)]
    fn prefer_shape(&self, a: Id, b: Id) -> Id {
        if a == 0 || b == 0 {
            return a | b;
        }
        let rank =
            |&id: &Id| (self.nodes[id].has(flag::MADE), !self.nodes[id].has(flag::PLAIN), id);
        std::cmp::min_by_key(a, b, rank)
    }

    #[inline]
    fn for_ring(&mut self, head: Id, mut visit: impl FnMut(&mut Closure, Id)) {
        let mut id = head;
        while id != 0 {
            visit(self, id);
            id = Some(self.nodes[id].next).filter(|&next| next != head).unwrap_or(0);
        }
    }

    #[inline(always)]
    fn join_rings(&mut self, a: Id, b: Id) -> Id {
        if a != 0 && b != 0 {
            (self.nodes[a].next, self.nodes[b].next) = (self.nodes[b].next, self.nodes[a].next);
        }
        a.max(b)
    }

    /// Queues a call for Top, unless it has nothing left to do.
    #[inline(always)]
    pub(super) fn retry(&mut self, call: Id) {
        if !self.nodes[call].has(flag::SPENT | flag::QUEUED | flag::INERT) {
            self.nodes[call].flags |= flag::QUEUED;
            self.queues.active.push(call);
        }
    }

    /// Demands more of a class.
    pub(super) fn raise(&mut self, class: Id, demand: Demand) {
        let Node { calls, shape, .. } = self.nodes[class];
        let before = self.nodes[class].demand();
        if demand <= before {
            return;
        }
        if before == Demand::None {
            self.for_ring(calls, Closure::retry);
        }
        self.nodes[class].flags |= flag::HEAD;
        if demand == Demand::Full {
            self.nodes[class].flags |= flag::FULL;
            if self.nodes[shape].has(flag::APPLY) {
                self.queues.demands.extend(self.nodes[shape].kids);
            }
        }
    }

    #[cold]
    fn trace_merge(&mut self, arena: &Arena, a: Id, b: Id, reason: Reason) {
        let rule = match reason {
            Reason::Given(..) => Rule::Given,
            Reason::Wanted(_) => Rule::Wanted,
            Reason::Left(..) | Reason::Right(..) => Rule::Decompose,
            Reason::Congruence if self.nodes[a].has(flag::CALL) => Rule::SubstFam,
            Reason::Congruence | Reason::Binding => Rule::SubstVar,
            Reason::Top(_) | Reason::Machine(_) => Rule::Top,
            Reason::Improvement => Rule::Improve,
        };
        let (left, right) = (self.term(a), self.term(b));
        self.trace.push(Event { rule, left, right });
        // An equality with a variable on one side goes on to replace that variable.
        let replaced =
            [(left, right), (right, left)].into_iter().filter(|&(v, _)| arena.is_variable(v));
        let replaced = replaced.min_by_key(|&(variable, _)| !arena.is_flexible(variable));
        if let Some((left, right)) =
            replaced.filter(|_| !matches!(rule, Rule::SubstVar | Rule::Top))
        {
            self.trace.push(Event { rule: Rule::SubstVar, left, right });
        }
    }
}
