//! Finds the value of a built-in or computed family's call, given what the classes of its arguments
//! hold.

use super::graph::Graph;
use super::node::{Id, flag};
use super::select::{Blocker, Selector};
use crate::budget::{Limit, effort};
use crate::reduce::Demand;
use crate::solve::env::Env;
use crate::term::{Family, Operation, Type};
use crate::theory::evaluate::{self, Inverse};
use crate::theory::{Equation, Function};
use crate::util::{Map, post_order};

/// What a call comes to, on the strength of the selector's `looks`.
pub(super) enum Evaluated {
    Value(Type),
    /// Its class has a constructor, so the argument at this place is that type.
    Argument(usize, Type),
    /// Its class has a constructor that it cannot be.
    Impossible,
    /// Nothing, unless one of the selector's `blockers` changes.
    Waits,
}

fn blocker(node: Id, demand: Demand) -> Blocker {
    Blocker { equation: Equation(0), node, demand }
}

impl Selector {
    fn reset(&mut self) {
        self.looks.clear();
        self.values.clear();
        self.blockers.clear();
    }

    pub fn operate(
        &mut self,
        graph: &Graph,
        env: &mut Env,
        (family, operation): (Family, Operation),
        call: Id,
    ) -> Result<Evaluated, Limit> {
        self.reset();
        let children = graph.children(call);
        let nodes = [children[0], children[children.len() - 1]];
        let faces = nodes.map(|node| graph.face(node));
        let open = nodes.into_iter().filter(|&node| graph.class(node).shape == 0);
        self.blockers.extend(open.map(|node| blocker(node, Demand::Head)));
        // An application, or on strings any other constructor, leaves it stuck.
        let is_other = |face: Id| match graph.nodes[face].has(flag::APPLY) {
            false if graph.class(face).shape == 0 => false,
            is_application => is_application || env.arena.string_value(graph.term(face)).is_none(),
        };
        let is_hopeless = match operation.is_on_strings() {
            true => faces.into_iter().any(is_other),
            false => !self.blockers.is_empty(),
        };
        if is_hopeless {
            return Ok(Evaluated::Waits);
        }
        self.looks.extend(nodes.into_iter().zip(faces));
        let (arguments, result) = (faces.map(|face| graph.term(face)), graph.class(call).shape);
        if let Some(value) = evaluate::on_types(env.arena, family, arguments)? {
            return Ok(Evaluated::Value(value));
        }
        let is_open = |&place: &usize| result != 0 && graph.class(nodes[place]).shape == 0;
        for place in (0..2).filter(is_open) {
            let inverse =
                evaluate::invert(env.arena, family, (arguments, graph.term(result)), place);
            if inverse != Inverse::Nothing {
                self.looks.push((call, result));
            }
            match inverse {
                Inverse::Is(t) => return Ok(Evaluated::Argument(place, t)),
                Inverse::Impossible => return Ok(Evaluated::Impossible),
                Inverse::Nothing => {}
            }
        }
        Ok(Evaluated::Waits)
    }

    /// The classes below the call have passed the occurs check.
    pub fn compute(
        &mut self,
        graph: &Graph,
        env: &mut Env,
        function: &Function,
        call: Id,
    ) -> Result<Evaluated, Limit> {
        self.reset();
        let mut views = Map::<Id, Type>::default();
        for &argument in graph.children(call) {
            post_order(&mut Vec::new(), argument, |node, needs| {
                let (face, height) = (normal_face(graph, node), needs.len());
                let halves = graph.halves(node);
                needs.extend(halves.iter().flatten().filter(|half| !views.contains_key(*half)));
                if needs.len() == height && !views.contains_key(&node) {
                    let view = halves.map(|[f, x]| env.arena.apply(views[&f], views[&x]));
                    views.insert(node, view.unwrap_or(graph.term(face)));
                    self.looks.push((node, face));
                    let class = graph.class(node);
                    let is_open = class.shape == 0 || class.demand() < Demand::Full;
                    self.blockers.extend(is_open.then_some(blocker(node, Demand::Full)));
                }
                env.arena.meter.spend(effort::VISIT)?;
                env.arena.tick()
            })?;
        }
        if self.blockers.iter().any(|blocker| graph.class(blocker.node).demand() < Demand::Full) {
            return Ok(Evaluated::Waits);
        }
        let arguments: Vec<Type> = graph.children(call).iter().map(|node| views[node]).collect();
        let application = env.arena.rebuild(graph.term(call), &arguments);
        Ok(env.call(function, application)?.map_or(Evaluated::Waits, Evaluated::Value))
    }
}

/// The member that stands for a class in a normal form.
fn normal_face(graph: &Graph, node: Id) -> Id {
    let class = graph.class(node);
    let fixed = [class.shape, class.rigid].into_iter().find(|&id| id != 0);
    let others = || graph.stuck_calls(node).next().or_else(|| graph.ring(class.variables).next());
    fixed.or_else(others).unwrap_or(graph.find(node))
}
