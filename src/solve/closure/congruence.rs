//! SubstVar and SubstFam: merges classes, and passes on what that changes.

use super::graph::Graph;
use super::halt::Halt;
use super::node::{Id, Merge, Node, ONLY_USE, Reason, Use, flag};
use super::queues::Queues;
use super::signatures::Signatures;
use super::state::State;
use crate::answer::{Event, Rule};
use crate::budget::Limit;
use crate::reduce::Demand;
use crate::solve::env::Env;
use crate::term::Arena;

#[derive(Clone, Default)]
pub(super) struct Congruence {
    pub graph: Graph,
    pub queues: Queues,
    pub signatures: Signatures,
    /// Whether wanteds are being assumed, and not givens.
    pub in_trial: bool,
    pub trace: Vec<Event>,
}

impl Congruence {
    /// Applies SubstVar and SubstFam until neither applies.
    #[inline(always)]
    pub fn propagate(&mut self, env: &mut Env) -> Result<(), Halt> {
        loop {
            self.tick(env.arena)?;
            if let Some(shape) = self.queues.watches.pop() {
                self.enlist(shape);
                self.mark_dirty(shape);
            } else if let Some(id) = self.queues.dirty.pop() {
                self.graph.nodes[id].flags &= !flag::DIRTY;
                if !self.subst_fam(env, id)? {
                    self.retry_if_needed(id);
                }
            } else if let Some(id) = self.queues.demands.pop() {
                self.raise(self.graph.find(id), Demand::Full);
            } else {
                return Ok(());
            }
        }
    }

    /// SubstFam, and the same for applications: files a node under its signature. If another has
    /// that signature, merges the two. If so, the node needs no try at Top now.
    ///
    /// The machine does not tell what it made of a call's arguments. In `K b ~ K (K b)` the inner
    /// call must still fire, though it has the outer one's signature. So it takes that one's place.
    pub fn subst_fam(&mut self, env: &mut Env, id: Id) -> Result<bool, Halt> {
        let other = self.signatures.find_or_file(&mut self.graph, env.arena, id);
        if other == id {
            return Ok(false);
        }
        let nodes = &self.graph.nodes;
        if nodes[other].has(flag::RUN) && nodes[id].state().may_fire() {
            self.graph.nodes[other].move_to(State::Duplicate);
            self.mark_dirty(id);
        } else {
            self.graph.nodes[id].move_to(State::Duplicate);
        }
        self.unite(env, id, other, Reason::Congruence)?;
        let assumed = |&kid: &Id| self.graph.class(kid).has(flag::ASSUMED);
        if self.graph.children(id).iter().any(assumed) {
            self.rests_on_assumption(id);
        }
        Ok(true)
    }

    #[inline]
    pub fn rests_on_assumption(&mut self, id: Id) {
        let class = self.graph.find(id);
        if !self.graph.nodes[class].has(flag::ASSUMED) {
            self.graph.nodes[class].flags |= flag::ASSUMED;
        }
    }

    /// Merges two classes, and then the halves of their shapes.
    #[inline(always)]
    pub fn unite(&mut self, env: &mut Env, a: Id, b: Id, reason: Reason) -> Result<(), Halt> {
        self.subst_var(env, a, b, reason)?;
        while let Some((a, b, reason)) = self.queues.merges.pop() {
            self.subst_var(env, a, b, reason)?;
            self.tick(env.arena)?;
        }
        Ok(())
    }

    /// SubstVar: from now on, either node stands for the other.
    fn subst_var(&mut self, env: &Env, a: Id, b: Id, reason: Reason) -> Result<(), Halt> {
        let (x, y) = (self.graph.find(a), self.graph.find(b));
        if x == y {
            return Ok(());
        }
        if env.options.trace {
            self.trace_merge(env.arena, a, b, reason);
        }
        let nodes = &self.graph.nodes;
        let (loser, winner) = if nodes[x].weight > nodes[y].weight { (y, x) } else { (x, y) };
        let (small, large) = (nodes[loser], nodes[winner]);
        nodes.prefetch(large.first_keyed);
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

        let shape = self.prefer_shape(small.shape, large.shape);
        let graph = &mut self.graph;
        let uses = graph.join_uses(small.uses, large.uses);
        let calls = graph.join_rings(small.calls, large.calls);
        let variables = graph.join_rings(small.variables, large.variables);
        let assumed = match reason {
            Reason::Congruence | Reason::Top(_) | Reason::Evaluated(_) => 0,
            Reason::Machine { pure: true, .. } => 0,
            _ => flag::ASSUMED,
        };
        let class = &mut graph.nodes[winner];
        class.flags |= small.flags & flag::CLASS | assumed;
        class.weight += small.weight;
        class.order = class.order.min(small.order);
        (class.uses, class.calls, class.variables, class.shape) = (uses, calls, variables, shape);
        // The older of two rigid variables, where 0 is none.
        class.rigid = small.rigid.wrapping_sub(1).min(large.rigid.wrapping_sub(1)).wrapping_add(1);
        let follower = &mut graph.nodes[loser];
        (follower.parent, follower.weight) = (winner, graph.merges.len() as u32);
        graph.merges.push(Merge { ends: [a, b], reason, loss: 2 * loser + u32::from(loser != x) });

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
            self.for_ring(class.variables, |this, id| this.graph.nodes[id].flags |= flag::DEFINED);
        }
    }

    #[inline]
    fn decompose(&mut self, s: Id, t: Id) -> Result<(), Halt> {
        let (first, second) = (&self.graph.nodes[s], &self.graph.nodes[t]);
        if first.flags & second.flags & flag::APPLY == 0 {
            return self.decompose_forall(s, t);
        }
        self.queues.merges.push((first.kids[1], second.kids[1], Reason::Right(s, t)));
        self.queues.merges.push((first.kids[0], second.kids[0], Reason::Left(s, t)));
        Ok(())
    }

    /// Wanted `forall` types are equal if their bodies are. Given ones are equal only as wholes, as
    /// their bodies might make a free variable equal to a bound one.
    #[cold]
    fn decompose_forall(&mut self, s: Id, t: Id) -> Result<(), Halt> {
        let [first, second] = [s, t].map(|id| self.graph.nodes[id]);
        if first.flags & second.flags & flag::FORALL == 0 {
            return Err(Halt::Clash(s, t));
        }
        if self.in_trial {
            self.queues.merges.push((first.kids[0], second.kids[0], Reason::Right(s, t)));
        } else {
            [s, t].into_iter().for_each(|shape| self.watch_shape(shape));
            self.queues.demands.extend([first.kids[0], second.kids[0]]);
        }
        Ok(())
    }

    /// Of two shapes that may be none: the host's before the solver's, the plainer, the older.
    #[inline(always)]
    fn prefer_shape(&self, a: Id, b: Id) -> Id {
        if a == 0 || b == 0 {
            return a | b;
        }
        let nodes = &self.graph.nodes;
        let rank = |&id: &Id| (nodes[id].has(flag::MADE), !nodes[id].has(flag::PLAIN), id);
        std::cmp::min_by_key(a, b, rank)
    }

    #[inline]
    fn for_ring(&mut self, head: Id, mut visit: impl FnMut(&mut Congruence, Id)) {
        let mut id = head;
        while id != 0 {
            visit(self, id);
            id = Some(self.graph.nodes[id].next).filter(|&next| next != head).unwrap_or(0);
        }
    }

    /// Wakes a class's uses. If the class keeps its root, only waiting calls need to know.
    fn wake(&mut self, uses: u32, root_stays: bool) {
        let mut at = uses;
        loop {
            let only = Use { node: at & !ONLY_USE, next: uses };
            let Use { node, next } = if at & ONLY_USE == 0 { self.graph.uses[at] } else { only };
            if !root_stays {
                self.mark_dirty(node);
            } else {
                self.retry_if_needed(node);
            }
            if next == uses {
                return;
            }
            at = next;
        }
    }

    #[inline(always)]
    pub fn mark_dirty(&mut self, id: Id) {
        let node = &self.graph.nodes[id];
        if !node.has(flag::DIRTY) && node.state() != State::Duplicate {
            self.graph.nodes[id].flags |= flag::DIRTY;
            self.queues.dirty.push(id);
        }
    }

    /// Queues a call for Top, unless it has nothing left to do.
    #[inline(always)]
    pub fn retry(&mut self, call: Id) {
        let node = &self.graph.nodes[call];
        if !node.has(flag::QUEUED) && node.state().may_fire() {
            self.graph.nodes[call].flags |= flag::QUEUED;
            self.queues.active.push(call);
        }
    }

    /// The same, for a keyed node that may be no call, or one that nothing has needed.
    #[inline(always)]
    fn retry_if_needed(&mut self, id: Id) {
        if self.graph.nodes[id].has(flag::CALL) && self.graph.nodes[id].state() != State::Idle {
            self.retry(id);
        }
    }

    /// Demands more of a class.
    pub fn raise(&mut self, class: Id, demand: Demand) {
        let Node { calls, shape, .. } = self.graph.nodes[class];
        let before = self.graph.nodes[class].demand();
        if demand <= before {
            return;
        }
        if before == Demand::None {
            self.for_ring(calls, Congruence::retry);
        }
        let nodes = &mut self.graph.nodes;
        nodes[class].flags |= flag::HEAD | if demand == Demand::Full { flag::FULL } else { 0 };
        if demand == Demand::Full {
            self.queues.demands.extend(self.graph.children(shape));
        }
    }

    /// Keeps up congruence for a class's shape, and for everything below it.
    #[inline(always)]
    pub fn watch_class(&mut self, root: Id) {
        if !self.graph.nodes[root].has(flag::WATCHED) {
            self.graph.nodes[root].flags |= flag::WATCHED;
            self.watch_shape(self.graph.nodes[root].shape);
            if self.graph.nodes[root].has(flag::NUMERIC) {
                self.watch_number(root);
            }
        }
    }

    #[cold]
    fn watch_number(&mut self, root: Id) {
        self.queues.numeric.push(self.graph.stuck_calls(root).next().unwrap_or(root));
    }

    pub fn mark_numeric(&mut self, root: Id) {
        if !self.graph.nodes[root].has(flag::NUMERIC) {
            self.graph.nodes[root].flags |= flag::NUMERIC;
        }
    }

    #[inline(always)]
    fn watch_shape(&mut self, shape: Id) {
        let node = &self.graph.nodes[shape];
        if node.has(flag::COMPOUND) && node.state() == State::Idle {
            self.graph.nodes[shape].move_to(State::Waiting);
            self.queues.watches.push(shape);
        }
    }

    /// Puts a node on the use lists of its children, and watches them.
    #[inline(always)]
    pub fn enlist(&mut self, id: Id) {
        for i in 0..self.graph.children(id).len() {
            let root = self.graph.add_use(self.graph.children(id)[i], id);
            self.watch_class(root);
        }
    }

    /// The same for an arithmetic call. Its arguments have no shapes to watch, and the arithmetic
    /// needs no news of their equalities from the closure.
    pub fn enlist_numeric(&mut self, id: Id) {
        for i in 0..self.graph.children(id).len() {
            let argument = self.graph.children(id)[i];
            let root = self.graph.add_use(argument, id);
            self.queues
                .numeric
                .extend(self.graph.nodes[root].has(flag::NUMERIC).then_some(argument));
        }
        self.mark_numeric(self.graph.find(id));
        self.queues.numeric.push(id);
    }

    #[inline(always)]
    pub fn tick(&mut self, arena: &mut Arena) -> Result<(), Limit> {
        if !arena.meter.due() {
            return Ok(());
        }
        self.measure();
        self.graph.poll(arena)
    }

    /// Brings the graph's account of the closure's memory up to date.
    pub fn measure(&mut self) {
        self.graph.other_bytes = self.signatures.table.bytes() + size_of_val(&self.trace[..]);
    }

    #[cold]
    fn trace_merge(&mut self, arena: &Arena, a: Id, b: Id, reason: Reason) {
        let rule = match reason {
            Reason::Given(..) => Rule::Given,
            Reason::Wanted(_) => Rule::Wanted,
            Reason::Left(..) | Reason::Right(..) => Rule::Decompose,
            Reason::Congruence if self.graph.nodes[a].has(flag::CALL) => Rule::SubstFam,
            Reason::Congruence | Reason::Binding => Rule::SubstVar,
            Reason::Top(_) | Reason::Evaluated(_) | Reason::Machine { .. } => Rule::Top,
            Reason::Inverted(_) | Reason::Arithmetic(_) => Rule::Arithmetic,
            Reason::Improvement => Rule::Improve,
        };
        let (left, right) = (self.graph.term(a), self.graph.term(b));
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
