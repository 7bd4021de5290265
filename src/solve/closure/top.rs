//! Top: rewrites a call with an equation, by the machine where it can and by one step where not.

use super::loopy::Verdict;
use super::node::Firing;
use super::select::Selector;
use super::{Birth, Closure, Env, Halt, Id, Reason, flag};
use crate::budget::{Limit, effort};
use crate::reduce::Demand;
use crate::term::{Facts, Family, Type};
use crate::theory::Equation;

impl Closure {
    pub(super) fn top(&mut self, env: &mut Env, call: Id) -> Result<(), Halt> {
        self.nodes[call].flags &= !flag::QUEUED;
        if self.nodes[call].has(flag::SPENT) {
            return Ok(());
        }
        let family = Family(self.head(env.arena, call));
        let data = env.theory.family(family);
        if !self.nodes[call].has(flag::KEYED) {
            if self.nodes[call].has(flag::MADE) {
                env.arena.meter.spend(effort::MADE_CALL)?;
            }
            if !data.equations.is_empty() && self.run_machine(env, call)? {
                return Ok(());
            }
            let inert = data.equations.is_empty() && data.injective.is_empty();
            self.nodes[call].flags |= flag::KEYED | if inert { flag::INERT } else { 0 };
            if !data.injective.is_empty() {
                self.nodes[call].flags |= flag::INJECTIVE;
                let root = self.add_use(call, call);
                self.watch_class(root);
            }
            self.enlist(call);
            // SubstFam goes before Top, and so does all that the arguments have to do.
            if self.subst_fam(env, call)? {
                return Ok(());
            }
            if !inert && !self.queues.watches.is_empty() {
                self.retry(call);
                return Ok(());
            }
        }
        if data.equations.is_empty() {
            self.stall(call, false);
            return Ok(());
        }
        self.current = Some(family);
        self.with_selector(|closure, selector| {
            let selected = selector.select(closure, env, data, call);
            env.arena.meter.spend(effort::SLOW_COMPARISON * selector.compared)?;
            if let Some(equation) = selected {
                return closure.fire(env, selector, call, equation);
            }
            closure.stall(call, data.dropping > 0 && !selector.blockers.is_empty());
            closure.wait(selector, call);
            Ok(())
        })
    }

    fn with_selector<T>(&mut self, work: impl FnOnce(&mut Closure, &mut Selector) -> T) -> T {
        let mut selector = self.selector.take().unwrap_or_default();
        let result = work(self, &mut selector);
        self.selector = Some(selector);
        result
    }

    /// The first class that keeps a stuck call from firing; none if no equation can ever match.
    pub fn blocker(&mut self, env: &Env, family: Family, call: Id) -> Option<Id> {
        self.with_selector(|closure, selector| {
            selector.select(closure, env, env.theory.family(family), call);
            let unknown = selector.blockers.iter().filter(|b| closure.class(b.node).shape == 0);
            unknown.min_by_key(|blocker| blocker.equation).map(|blocker| blocker.node)
        })
    }

    /// Hands a call to the machine; true if that reduced it.
    ///
    /// The machine leaves no proof. So when each step must be on record, it only runs ahead, to
    /// find a runaway family at its own speed, and the closure then takes the steps.
    fn run_machine(&mut self, env: &mut Env, call: Id) -> Result<bool, Halt> {
        let (term, depth) = (self.term(call), self.depth(call));
        let arguments = env.arena.children(term);
        let unknown = !arguments.is_empty() && arguments.iter().all(|&t| env.arena.is_variable(t));
        if unknown || self.nodes[call].has(flag::TRIED) {
            return Ok(false);
        }
        let demand = self.class(call).demand();
        if env.options.records_steps() {
            let before = self.guard_steps;
            std::mem::swap(&mut self.guard_steps, &mut env.arena.meter.steps);
            self.reduce(env, term, demand)?;
            std::mem::swap(&mut self.guard_steps, &mut env.arena.meter.steps);
            // A long run that is known to end is allowed for in full.
            let known = (self.guard_steps - before).saturating_sub(16);
            let meter = &mut env.arena.meter;
            meter.effort = meter.effort.saturating_add(known.saturating_mul(8 * effort::MADE_CALL));
            self.nodes[call].flags |= flag::TRIED;
            return Ok(false);
        }
        let reduced = self.reduce(env, term, demand)?;
        if reduced == term {
            return Ok(false);
        }
        let result = self.add(env.arena, reduced, Birth { flags: flag::MADE, depth })?;
        self.nodes[call].flags |= flag::FIRED;
        // A result that differs only in its arguments would be taken for the call's duplicate, and
        // then no one would try Top on either. So such a call is left out of SubstFam.
        if env.arena.family_of(reduced) != env.arena.family_of(term) {
            self.nodes[call].flags |= flag::KEYED;
            self.enlist(call);
            self.mark_dirty(call);
        }
        self.counts.unproved += 1;
        self.unite(env, call, result, Reason::Machine(demand))?;
        Ok(true)
    }

    /// Reduces a type by the equations alone.
    pub fn reduce(&mut self, env: &mut Env, t: Type, demand: Demand) -> Result<Type, Halt> {
        let result = env.machine.reduce(env.arena, env.theory, t, demand);
        self.note_outcome(env, result)
    }

    /// Whether the equations alone are seen to make two types equal.
    pub fn converge(&mut self, env: &mut Env, s: Type, t: Type) -> Result<bool, Halt> {
        let result = env.machine.equal(env.arena, env.theory, s, t);
        self.note_outcome(env, result)
    }

    fn note_outcome<T>(&mut self, env: &Env, result: Result<T, Limit>) -> Result<T, Halt> {
        if result.is_err() {
            self.current = env.machine.current;
        }
        Ok(result?)
    }

    fn fire(
        &mut self,
        env: &mut Env,
        selector: &mut Selector,
        call: Id,
        equation: Equation,
    ) -> Result<(), Halt> {
        let assumed = selector.looks.iter().filter(|look| self.class(look.0).has(flag::ASSUMED));
        let suspect = assumed.clone().any(|look| self.nodes[look.1].has(flag::MADE));
        let assumed = assumed.count() > 0;
        let Verdict::Go { depth } = self.may_unfold(env, call, suspect) else { return Ok(()) };
        env.arena.meter.step()?;
        env.machine.note_slow_step();
        let data = env.theory.equation(equation);
        if self.nodes[call].has(flag::MADE) && env.arena.holds(data.right, Facts::FAMILY) {
            self.spell_out(env, selector);
        }
        let tried = if assumed { 0 } else { self.nodes[call].flags & flag::TRIED };
        selector.instance.assign(&data.variables, selector.values.iter().map(|&id| self.term(id)));
        let right = selector.instance.instantiate(env.arena, data.right)?;
        let result = self.add(env.arena, right, Birth { flags: flag::MADE | tried, depth })?;

        let (looks, values) = (self.looks.len() as u32, self.values.len() as u32);
        self.firings.push(Firing { equation, looks, values });
        self.looks.extend(&selector.looks);
        self.values.extend(&selector.values);
        self.nodes[call].flags |= flag::FIRED;
        if assumed {
            let class = self.find(call);
            self.nodes[class].flags |= flag::ASSUMED;
        }
        self.unite(env, call, result, Reason::Top(self.firings.len() as u32 - 1))
    }

    /// Passes on the family-free shape of a variable in its place. A recursion that keeps looking
    /// at the variable can then run on the machine, which knows nothing of classes.
    fn spell_out(&self, env: &Env, selector: &mut Selector) {
        for value in &mut selector.values {
            let shape = self.class(*value).shape;
            if shape != 0
                && env.arena.is_variable(self.term(*value))
                && !env.arena.holds(self.term(shape), Facts::FAMILY)
            {
                selector.looks.extend([(*value, shape), (shape, shape)]);
                *value = shape;
            }
        }
    }

    /// Notes that a call has failed to fire.
    #[inline(always)]
    pub(super) fn stall(&mut self, call: Id, wary: bool) {
        if self.in_trial && self.nodes[call].has(flag::INJECTIVE) {
            self.queues.improvable.push(call);
        }
        let undemanded = |&argument: &Id| !self.nodes[argument].has(flag::FULL);
        if !self.nodes[call].has(flag::STALLED) && self.children(call).iter().any(undemanded) {
            self.nodes[call].flags |= flag::STALLED;
            if wary { &mut self.queues.wary } else { &mut self.queues.stalled }.push(call);
        }
    }

    /// Demands the next thing that the equations, taken in order, need of a call's arguments, and
    /// tries it again afterwards. If they have had all they need, waits for news.
    fn wait(&mut self, selector: &mut Selector, call: Id) {
        selector
            .blockers
            .sort_by_key(|blocker| (blocker.equation, self.class(blocker.node).demand()));
        for blocker in &selector.blockers {
            let class = self.find(blocker.node);
            let demand = self.nodes[class].demand();
            if demand < blocker.demand {
                self.retry(call);
                return self.raise(
                    class,
                    if demand == Demand::None { Demand::Head } else { Demand::Full },
                );
            }
        }
        for blocker in &selector.blockers {
            if !self.children(call).iter().take(8).any(|&argument| argument == blocker.node) {
                self.add_use(blocker.node, call);
            }
        }
    }
}
