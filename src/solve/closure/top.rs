//! Top, and the loop that applies the three rules until none applies.

use super::congruence::Congruence;
use super::evaluate::Evaluated;
use super::face::Closure;
use super::halt::Halt;
use super::loopy::may_unfold;
use super::node::{Birth, Id, Reason, flag};
use super::queues::Queues;
use super::rewrite::{Rewrite, is_defined};
use super::sight::Window;
use super::state::State;
use super::trade::is_arithmetic;
use crate::budget::{Limit, effort};
use crate::reduce::Demand;
use crate::solve::env::{Env, Shortcut};
use crate::term::{Arena, Family, Type};
use crate::theory::Equation;

/// The moves of the note in `state`.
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
            self.classes.propagate(env)?;
            let queues = &mut self.classes.queues;
            if let Some(call) = queues.active.pop() {
                // A cyclic class could feed Top for ever, so look for one ever less often.
                tries += 1;
                let is_due = tries == next_check;
                next_check *= if is_due { 4 } else { 1 };
                if is_due || queues.unchecked.is_empty() {
                    self.check_occurs(env.arena)?;
                }
                if is_due && self.take_turns(call, tries) {
                    continue;
                }
                self.look_ahead();
                self.top(env, call)?;
            } else if !queues.parked.is_empty() {
                self.test_parked(env.arena)?;
            } else if let Some(call) =
                queues.stalled.pop().or_else(|| queues.wary.pop_if(|_| thorough))
            {
                if self.classes.graph.nodes[call].state().is_stuck() {
                    queues.demands.extend(self.classes.graph.children(call));
                }
            } else {
                let may_trade = self.trade.is_open || !queues.numeric.is_empty();
                self.check_occurs(env.arena)?;
                if !may_trade || !self.trade.run(&mut self.classes, env)? {
                    return Ok(());
                }
            }
        }
    }

    /// Puts a call back, and lets the oldest go first, if a few have waited through very many tries.
    /// One of them may be what closes the cycle that feeds the newest.
    #[cold]
    fn take_turns(&mut self, call: Id, tries: u64) -> bool {
        let Congruence { graph, queues: Queues { active, .. }, .. } = &mut self.classes;
        if active.is_empty() || 16 * active.len() as u64 > tries {
            return false;
        }
        active.push(call);
        active.sort_by_key(|&id| !graph.nodes[id].has(flag::PATIENT));
        let patient = active.partition_point(|&id| graph.nodes[id].has(flag::PATIENT));
        active[patient..].reverse();
        true
    }

    #[inline]
    fn check_occurs(&mut self, arena: &mut Arena) -> Result<(), Halt> {
        let Congruence { graph, queues, .. } = &mut self.classes;
        if !queues.unchecked.is_empty() {
            self.occurs.check(graph, arena, &mut queues.unchecked)?;
        }
        self.checked = graph.merges.len() as u32;
        Ok(())
    }

    /// Fetches what the calls a few places down a long queue will look at.
    #[inline(always)]
    fn look_ahead(&self) {
        if let [.., far, _, _, _, _, _, near, _, _, _, _, _] = self.classes.queues.active[..] {
            let (nodes, arguments) = (&self.graph().nodes, self.graph().children(near));
            nodes.prefetch(nodes[far].kids[0]);
            arguments.iter().take(2).for_each(|&kid| nodes.prefetch(nodes[kid].parent));
        }
    }

    fn top(&mut self, env: &mut Env, call: Id) -> Result<(), Halt> {
        let node = &mut self.classes.graph.nodes[call];
        node.flags &= !(flag::QUEUED | flag::PATIENT);
        let state = node.state();
        let family = Family(self.graph().head(env.arena, call));
        if !state.may_fire() || (state == State::Idle && !self.first_try(env, family, call)?) {
            return Ok(());
        }
        if !is_defined(env, family) {
            self.stall(call, false);
            return Ok(());
        }
        if env.theory.family(family).function.is_some() {
            self.check_occurs(env.arena)?;
        }
        match self.rewriter.step(&self.classes.graph, env, family, call)? {
            Rewrite::Step(equation) => self.fire(env, call, Ok(equation)),
            Rewrite::Evaluated(Evaluated::Value(value)) => self.fire(env, call, Err(value)),
            Rewrite::Evaluated(Evaluated::Argument(place, t)) => self.invert(env, call, place, t),
            Rewrite::Evaluated(_) => Err(Halt::Impossible(self.rewriter.looks().to_vec())),
            Rewrite::Waits { may_drop } => {
                self.stall(call, may_drop);
                self.wait(call);
                Ok(())
            }
        }
    }

    /// Takes a call out of `Idle`; true if a single step is to be looked for now.
    #[inline(always)]
    fn first_try(&mut self, env: &mut Env, family: Family, call: Id) -> Result<bool, Halt> {
        if self.graph().nodes[call].has(flag::MADE) && env.options.takes(Shortcut::Machine) {
            env.arena.meter.spend(effort::MADE_CALL)?;
        }
        let defined = is_defined(env, family);
        let window = Window { graph: &mut self.classes.graph, checked: self.checked };
        if defined && let Some(reduced) = self.rewriter.reduce(window, env, call)? {
            return self.accept(env, call, reduced).map(|()| false);
        }
        let (classes, injective) =
            (&mut self.classes, !env.theory.family(family).injective.is_empty());
        let inert = !defined && !injective;
        classes.graph.nodes[call].move_to(if inert { State::Inert } else { State::Waiting });
        if injective {
            classes.graph.nodes[call].flags |= flag::INJECTIVE;
            let root = classes.graph.add_use(call, call);
            classes.watch_class(root);
        }
        match env.arena.operation_of(family) {
            None => classes.enlist(call),
            Some(operation) if operation.is_on_strings() => {
                // Its result may tell what an argument is.
                classes.graph.add_use(call, call);
                classes.enlist(call);
            }
            Some(_) => classes.enlist_numeric(call),
        }
        // SubstFam goes before Top, and so does all that the arguments have to do.
        if classes.subst_fam(env, call)? {
            return Ok(false);
        }
        let later = !inert && !classes.queues.watches.is_empty();
        if later {
            classes.retry(call);
        }
        Ok(!later)
    }

    /// Takes in what the machine reduced a call to.
    fn accept(&mut self, env: &mut Env, call: Id, reduced: Type) -> Result<(), Halt> {
        let graph = &mut self.classes.graph;
        let (term, demand) = (graph.term(call), graph.class(call).demand());
        let pure = env.machine.is_pure(env.arena, term);
        let result =
            graph.add(env.arena, reduced, Birth { made: true, depth: graph.depth(call) })?;
        graph.nodes[call].move_to(State::Fired);
        graph.nodes[call].flags |= flag::RUN;
        // A result that differs only in its arguments would be taken for the call's duplicate, and
        // then no one would try Top on either. So such a call is left out of SubstFam.
        if env.arena.family_of(reduced) != env.arena.family_of(term) {
            if is_arithmetic(env.arena, term) {
                self.classes.enlist_numeric(call);
            } else {
                self.classes.enlist(call);
            }
            self.classes.mark_dirty(call);
        }
        self.classes.unite(env, call, result, Reason::Machine { demand, pure })
    }

    /// Makes an argument of a call on strings what its result says, which wakes the call again.
    fn invert(&mut self, env: &mut Env, call: Id, place: usize, t: Type) -> Result<(), Halt> {
        let graph = &mut self.classes.graph;
        let (argument, value) =
            (self.rewriter.looks()[place].1, graph.add(env.arena, t, Birth::default())?);
        let firing = graph.record(Equation(0), self.rewriter.looks(), &[]);
        self.classes.retry(call);
        self.classes.unite(env, argument, value, Reason::Inverted(firing))
    }

    /// Takes the step that the rewriter has found, by an equation or else to a value, unless the call
    /// must be parked or cut.
    fn fire(&mut self, env: &mut Env, call: Id, step: Result<Equation, Type>) -> Result<(), Halt> {
        let graph = &mut self.classes.graph;
        let looks = self.rewriter.looks().iter();
        let mut assumed = looks.filter(|look| graph.class(look.0).has(flag::ASSUMED)).peekable();
        let rests_on_assumption = assumed.peek().is_some();
        let suspect = assumed.any(|look| graph.nodes[look.1].has(flag::MADE));
        let mut depth = graph.depth(call);
        match graph.nodes[call].state() {
            State::Loopy if may_unfold(graph, depth, env.options.unfold) => depth += 1,
            State::Loopy => {
                graph.nodes[call].move_to(State::Cut);
                self.stall(call, false);
                return Ok(());
            }
            State::Waiting if suspect && !self.loops.spend_credit(depth) => {
                self.classes.queues.parked.push(call);
                return Ok(());
            }
            _ => {}
        }
        let right = match step {
            Ok(equation) => {
                env.arena.meter.step()?;
                self.rewriter.result(graph, env, equation)?
            }
            Err(value) => value,
        };
        let result = graph.add(env.arena, right, Birth { made: true, depth })?;
        let firing = graph.record(
            step.unwrap_or(Equation(0)),
            self.rewriter.looks(),
            self.rewriter.values(),
        );
        graph.nodes[call].move_to(State::Fired);
        if rests_on_assumption {
            self.classes.rests_on_assumption(call);
        }
        let reason = if step.is_ok() { Reason::Top(firing) } else { Reason::Evaluated(firing) };
        self.classes.unite(env, call, result, reason)
    }

    fn test_parked(&mut self, arena: &mut Arena) -> Result<(), Limit> {
        let classes = &mut self.classes;
        self.loops.find_cycles(&classes.graph, arena, &classes.queues.parked, false)?;
        while let Some(call) = classes.queues.parked.pop() {
            if classes.graph.nodes[call].state() == State::Waiting {
                let loopy = self.loops.is_on_cycle(&classes.graph, call);
                classes.graph.nodes[call].move_to(if loopy {
                    State::Loopy
                } else {
                    State::Cleared
                });
                classes.retry(call);
            }
        }
        Ok(())
    }

    /// Notes that a call has failed to fire.
    #[inline(always)]
    fn stall(&mut self, call: Id, wary: bool) {
        let Congruence { graph, queues, in_trial, .. } = &mut self.classes;
        if *in_trial && graph.nodes[call].has(flag::INJECTIVE) {
            queues.improvable.push(call);
        }
        let undemanded = |&argument: &Id| !graph.nodes[argument].has(flag::FULL);
        if !graph.nodes[call].has(flag::STALLED) && graph.children(call).iter().any(undemanded) {
            graph.nodes[call].flags |= flag::STALLED;
            if wary { &mut queues.wary } else { &mut queues.stalled }.push(call);
        }
    }

    /// Demands the next thing that the equations, taken in order, need of a call's arguments, and
    /// tries it again afterwards. If they have had all they need, waits for news.
    fn wait(&mut self, call: Id) {
        let classes = &mut self.classes;
        let blockers = self.rewriter.blockers(&classes.graph);
        for blocker in blockers {
            let class = classes.graph.find(blocker.node);
            let demand = classes.graph.nodes[class].demand();
            if demand < blocker.demand {
                classes.retry(call);
                classes.graph.nodes[call].flags |= flag::PATIENT;
                let more = if demand == Demand::None { Demand::Head } else { Demand::Full };
                return classes.raise(class, more);
            }
        }
        for blocker in blockers {
            if !classes.graph.children(call).iter().take(8).any(|&kid| kid == blocker.node) {
                classes.graph.add_use(blocker.node, call);
            }
        }
    }
}
