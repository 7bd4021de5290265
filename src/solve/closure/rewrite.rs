//! What a call rewrites to. This is the one place that knows how a family is defined.
//!
//! It changes no class. Top asks [`Rewriter::reduce`] once, when a call is
//! first needed, and then [`Rewriter::step`] whenever something that the call waits for changes.

use super::evaluate::Evaluated;
use super::graph::Graph;
use super::node::{Id, flag};
use super::select::{Blocker, Selector};
use super::sight::Window;
use crate::budget::{Limit, effort};
use crate::reduce::{Demand, Givens};
use crate::solve::env::{Env, Shortcut};
use crate::term::{Facts, Family, Substitution, Type};
use crate::theory::Equation;
use crate::util::SparseMap;

pub(super) enum Rewrite {
    /// The equation applies, on the strength of [`Rewriter::looks`].
    Step(Equation),
    /// The same for a family that has no equations.
    Evaluated(Evaluated),
    /// Nothing applies unless one of [`Rewriter::blockers`] changes. If `may_drop`, what applies
    /// then may have no use for an argument.
    Waits { may_drop: bool },
}

#[derive(Clone, Default)]
pub(super) struct Rewriter {
    selector: Selector,
    instance: Substitution<SparseMap>,
    /// The family that was last being rewritten.
    pub current: Option<Family>,
}

/// Whether anything could ever rewrite a call of the family.
#[inline]
pub(super) fn is_defined(env: &Env, family: Family) -> bool {
    let data = env.theory.family(family);
    !data.equations.is_empty()
        || data.function.is_some()
        || env.arena.operation_of(family).is_some()
}

impl Rewriter {
    /// Hands a call to the machine, and gives the result if that differs from the call.
    pub fn reduce(
        &mut self,
        mut window: Window,
        env: &mut Env,
        call: Id,
    ) -> Result<Option<Type>, Limit> {
        let graph = &*window.graph;
        let (term, demand) = (graph.term(call), graph.class(call).demand());
        let arguments = env.arena.children(term);
        if !arguments.is_empty() && arguments.iter().all(|&t| env.arena.is_variable(t)) {
            return Ok(None);
        }
        // The machine calls no host's function. And it would walk a long sum again for each term.
        let is_open_sum =
            env.arena.as_operation(term).is_some() && env.arena.holds(term, Facts::VARIABLE);
        if is_open_sum || env.theory.family(Family(graph.head(env.arena, call))).function.is_some()
        {
            return Ok(None);
        }
        // The machine would only give back what it was shown, and the equations would go untried.
        if graph.sight_of(term).is_some() {
            return Ok(None);
        }
        if env.options.takes(Shortcut::Machine) {
            let sees = env.options.takes(Shortcut::Sight) && !graph.merges.is_empty();
            let givens = sees.then_some(&mut window as &mut dyn Givens);
            return Ok(
                Some(self.run(env, givens, term, demand)?).filter(|&reduced| reduced != term)
            );
        }
        // Single steps would take a family that never ends for a stuck one, or for a
        // contradiction. So the machine still runs ahead, and is not charged for it.
        if !graph.nodes[call].has(flag::MADE) {
            let steps = env.arena.meter.steps;
            self.run(env, None, term, demand)?;
            env.arena.meter.steps = steps;
        }
        Ok(None)
    }

    /// Reduces a type on the machine.
    pub fn run(
        &mut self,
        env: &mut Env,
        givens: Option<&mut dyn Givens>,
        t: Type,
        demand: Demand,
    ) -> Result<Type, Limit> {
        let result = env.machine.reduce(env.arena, env.theory, givens, t, demand);
        result.inspect_err(|_| self.current = env.machine.current)
    }

    /// Whether the equations alone are seen to make two types equal.
    pub fn converges(&mut self, env: &mut Env, s: Type, t: Type) -> Result<bool, Limit> {
        let result = env.machine.equal(env.arena, env.theory, s, t);
        result.inspect_err(|_| self.current = env.machine.current)
    }

    /// Looks for one step, given what the classes of the call's arguments hold.
    pub fn step(
        &mut self,
        graph: &Graph,
        env: &mut Env,
        family: Family,
        call: Id,
    ) -> Result<Rewrite, Limit> {
        self.current = Some(family);
        let data = env.theory.family(family);
        if data.equations.is_empty() {
            return Ok(match self.evaluate(graph, env, family, call)? {
                Evaluated::Waits => Rewrite::Waits { may_drop: false },
                evaluated => Rewrite::Evaluated(evaluated),
            });
        }
        let selected = self.selector.select(graph, env, data, call);
        env.arena.meter.spend(effort::SLOW_COMPARISON * self.selector.compared)?;
        let may_drop = data.dropping > 0 && !self.selector.blockers.is_empty();
        Ok(selected.map_or(Rewrite::Waits { may_drop }, Rewrite::Step))
    }

    #[inline(never)]
    fn evaluate(
        &mut self,
        graph: &Graph,
        env: &mut Env,
        family: Family,
        call: Id,
    ) -> Result<Evaluated, Limit> {
        match (&env.theory.family(family).function, env.arena.operation_of(family)) {
            (Some(function), _) => self.selector.compute(graph, env, function, call),
            (_, Some(operation)) => self.selector.operate(graph, env, (family, operation), call),
            _ => {
                self.selector.blockers.clear();
                Ok(Evaluated::Waits)
            }
        }
    }

    /// What the step found last rewrites the call to.
    pub fn result(
        &mut self,
        graph: &Graph,
        env: &mut Env,
        equation: Equation,
    ) -> Result<Type, Limit> {
        let data = env.theory.equation(equation);
        self.instance
            .assign(&data.variables, self.selector.values.iter().map(|&id| graph.term(id)));
        self.instance.instantiate(env.arena, data.right)
    }

    /// Each node that the step looked at, with the shape or root that it saw there.
    pub fn looks(&self) -> &[(Id, Id)] {
        &self.selector.looks
    }

    /// The values of the step's variables.
    pub fn values(&self) -> &[Id] {
        &self.selector.values
    }

    /// What keeps the call waiting, in the order in which it would be needed.
    pub fn blockers(&mut self, graph: &Graph) -> &[Blocker] {
        let order = |blocker: &Blocker| (blocker.equation, graph.class(blocker.node).demand());
        self.selector.blockers.sort_by_key(order);
        &self.selector.blockers
    }
}
