//! SubstVar and SubstFam, and the loop that applies the three rules until none applies.

use super::node::{Merge, Node, Use};
use super::{Closure, Env, Halt, Id, Reason, flag};
use crate::answer::{Event, Rule};
use crate::reduce::Demand;
use crate::term::Arena;
use crate::util::{mix, widen};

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
        let node = &self.nodes[call];
        if !node.has(flag::FIRED | flag::DUPLICATE) {
            let [start, len] = node.kids.map(|word| word as usize);
            self.queues.demands.extend(&self.arguments[start..start + len]);
        }
    }

    /// Applies SubstVar and SubstFam until neither applies.
    #[inline]
    fn propagate(&mut self, env: &mut Env) -> Result<(), Halt> {
        loop {
            self.tick(env.arena)?;
            if let Some(id) = self.queues.watches.pop() {
                let class = self.find(id);
                if !self.nodes[class].has(flag::WATCHED) {
                    self.nodes[class].flags |= flag::WATCHED;
                    self.key_shape(self.nodes[class].shape);
                }
            } else if let Some(id) = self.queues.dirty.pop() {
                self.subst_fam(env, id)?;
            } else if let Some(id) = self.queues.demands.pop() {
                self.raise(self.find(id), Demand::Full);
            } else {
                return Ok(());
            }
        }
    }

    /// Merges two classes, and then the halves of their shapes.
    #[inline]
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
        let assumed = match reason {
            Reason::Congruence | Reason::Top(_) | Reason::Machine(_) => 0,
            _ => flag::ASSUMED,
        };
        if (small.flags ^ large.flags) & (flag::HEAD | flag::FULL) != 0 {
            self.raise(loser, large.demand());
            self.raise(winner, small.demand());
        }
        self.wake(small.uses, false);
        self.inform(loser, &small, &large);
        self.inform(winner, &large, &small);
        if large.shape == 0 && small.shape != 0 {
            self.wake(large.uses, true);
        }

        let uses = self.join_uses(small.uses, large.uses);
        let calls = self.join_rings(small.calls, large.calls);
        let variables = self.join_rings(small.variables, large.variables);
        let shape = self.prefer(small.shape, large.shape, |node| {
            (node.has(flag::MADE), !node.has(flag::PLAIN))
        });
        let rigid = self.prefer(small.rigid, large.rigid, |node| node.term);
        let class = &mut self.nodes[winner];
        class.flags |= small.flags & flag::CLASS | assumed;
        class.weight = class.weight.saturating_add(small.weight);
        class.order = class.order.min(small.order);
        (class.uses, class.calls, class.variables) = (uses, calls, variables);
        (class.shape, class.rigid) = (shape, rigid);
        let follower = &mut self.nodes[loser];
        (follower.parent, follower.weight) = (winner, self.merges.len() as u32);
        self.merges.push(Merge { ends: [a, b], reason, loser });

        match (small.shape, large.shape) {
            (0, _) | (_, 0) => Ok(()),
            (s, t) if loser == x => self.decompose(s, t),
            (s, t) => self.decompose(t, s),
        }
    }

    /// Lets a class learn what the one it is merging with knows.
    #[inline]
    fn inform(&mut self, id: Id, class: &Node, other: &Node) {
        if class.shape == 0 && other.shape != 0 {
            if class.order <= other.order && other.order != 0 {
                self.queues.unchecked.push(id);
            }
            if class.has(flag::WATCHED) && !other.has(flag::WATCHED) {
                self.key_shape(other.shape);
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

    /// Of two nodes that may be none, the one with the lesser key, or else the older.
    #[inline]
    fn prefer<K: Ord>(&self, a: Id, b: Id, key: impl Fn(&Node) -> K) -> Id {
        if a == 0 || b == 0 {
            return a | b;
        }
        std::cmp::min_by_key(a, b, |&id| (key(&self.nodes[id]), id))
    }

    #[inline]
    fn for_ring(&mut self, head: Id, mut visit: impl FnMut(&mut Closure, Id)) {
        let mut id = head;
        while id != 0 {
            visit(self, id);
            id = Some(self.nodes[id].next).filter(|&next| next != head).unwrap_or(0);
        }
    }

    #[inline]
    fn join_rings(&mut self, a: Id, b: Id) -> Id {
        if a != 0 && b != 0 {
            (self.nodes[a].next, self.nodes[b].next) = (self.nodes[b].next, self.nodes[a].next);
        }
        a.max(b)
    }

    #[inline]
    fn join_uses(&mut self, a: u32, b: u32) -> u32 {
        if a != 0 && b != 0 {
            (self.uses[a].next, self.uses[b].next) = (self.uses[b].next, self.uses[a].next);
        }
        a.max(b)
    }

    /// Has `user` woken when the class of `id` changes.
    #[inline]
    pub(super) fn add_use(&mut self, id: Id, user: Id) {
        let (class, entry) = (self.find(id), self.uses.next_id());
        self.uses.push(Use { node: user, next: entry });
        let uses = self.join_uses(self.nodes[class].uses, entry);
        let class = &mut self.nodes[class];
        (class.uses, class.weight) = (uses, class.weight.saturating_add(1));
    }

    /// Wakes a ring of uses. If their class keeps its root, only waiting calls need to know.
    #[inline]
    fn wake(&mut self, head: u32, root_stays: bool) {
        let mut at = head;
        while at != 0 {
            let Use { node, next } = self.uses[at];
            if !root_stays {
                self.mark_dirty(node);
            } else if self.nodes[node].has(flag::CALL) {
                self.retry(node);
            }
            at = if next == head { 0 } else { next };
        }
    }

    #[inline]
    fn mark_dirty(&mut self, id: Id) {
        if !self.nodes[id].has(flag::DIRTY | flag::DUPLICATE) {
            self.nodes[id].flags |= flag::DIRTY;
            self.queues.dirty.push(id);
        }
    }

    /// Queues a call for Top, unless it has nothing left to do.
    #[inline]
    pub(super) fn retry(&mut self, call: Id) {
        if !self.nodes[call].has(flag::SPENT | flag::QUEUED) {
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

    #[inline]
    fn key_shape(&mut self, shape: Id) {
        if self.nodes[shape].flags & (flag::APPLY | flag::KEYED) == flag::APPLY {
            self.key(shape);
        }
    }

    /// Makes a node subject to congruence.
    pub(super) fn key(&mut self, id: Id) {
        for i in 0..self.children(id).len() {
            let child = self.children(id)[i];
            self.add_use(child, id);
            if !self.class(child).has(flag::WATCHED) {
                self.queues.watches.push(child);
            }
        }
        self.nodes[id].flags |= flag::KEYED;
        self.mark_dirty(id);
    }

    /// SubstFam, and the same for applications: finds a node with this one's signature.
    fn subst_fam(&mut self, env: &mut Env, id: Id) -> Result<(), Halt> {
        self.nodes[id].flags &= !flag::DIRTY;
        let family = |id: Id| match self.nodes[id].has(flag::CALL) {
            true => env.arena.family_of(self.term(id)).map_or(0, |family| family.0),
            false => 0,
        };
        let (head, children) = (family(id), self.children(id));
        let hash = children.iter().fold(head.into(), |hash, &kid| mix(hash, self.find(kid))) as u32;
        let congruent = |other: Id| {
            let mut pairs = children.iter().zip(self.children(other));
            !self.nodes[other].has(flag::DUPLICATE)
                && family(other) == head
                && pairs.all(|(&a, &b)| self.find(a) == self.find(b))
        };
        match self.signatures.find(widen(hash), |entry| entry.0 == hash && congruent(entry.1)) {
            Some(&(_, other)) if other != id => {
                self.nodes[id].flags |= flag::DUPLICATE;
                return self.unite(env, id, other, Reason::Congruence);
            }
            Some(_) => {}
            None => {
                self.signatures.insert_unique(widen(hash), (hash, id), |entry| widen(entry.0));
                self.signature_log.push((hash, id));
            }
        }
        if head != 0 {
            self.retry(id);
        }
        Ok(())
    }

    #[cold]
    fn trace_merge(&mut self, arena: &Arena, a: Id, b: Id, reason: Reason) {
        let rule = match reason {
            Reason::Given(_) => Rule::Given,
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
