//! Chooses the equation that fires on a call, given what the classes of its arguments hold.

use super::graph::Graph;
use super::node::Id;
use crate::reduce::Demand;
use crate::solve::env::Env;
use crate::term::{Arena, Type};
use crate::theory::{Comparer, Equation, FamilyData, Mode, Search, Shape, Unifier};
use crate::util::{Map, recycle};

/// A class that keeps an equation from matching, or from being apart.
#[derive(Clone, Copy)]
pub(super) struct Blocker {
    pub equation: Equation,
    pub node: Id,
    /// How much of it might have to be known.
    pub demand: Demand,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Side {
    Pattern(Type),
    Class(Id),
}

/// The result of the last selection, and scratch space.
#[derive(Clone, Default)]
pub(super) struct Selector {
    /// If an equation fires: as `Graph::looks` and `Graph::values`.
    pub looks: Vec<(Id, Id)>,
    pub values: Vec<Id>,
    /// If none does: what is in the way.
    pub blockers: Vec<Blocker>,
    /// What the tests for apartness cost, in comparisons.
    pub compared: u64,
    search: Search,
    candidates: Vec<Equation>,
    pending: Vec<(Type, Id)>,
    bound: Map<Type, Id>,
    unifier: Unifier<Side>,
    comparer: Comparer,
}

impl Selector {
    pub fn select(
        &mut self,
        graph: &Graph,
        env: &Env,
        family: &FamilyData,
        call: Id,
    ) -> Option<Equation> {
        let (arguments, index) = (graph.children(call), &env.theory.index);
        self.search.start(family.by_patterns, arguments.iter().copied(), Mode::Match, None);
        self.candidates.clear();
        while let Some(equation) = self.search.next(index, |id| graph.shape(id)) {
            self.candidates.push(equation);
        }
        self.candidates.sort_unstable();
        self.blockers.clear();
        self.compared = 0;
        let blocker = |&(equation, node)| Blocker { equation, node, demand: Demand::Head };
        self.blockers.extend(self.search.blockers.iter().map(blocker));
        (0..self.candidates.len()).find_map(|i| {
            let equation = self.candidates[i];
            let first = !family.closed || equation == family.equations[0];
            (self.bind(graph, env, equation, arguments)
                && (first || self.earlier_are_apart(graph, env, equation, arguments)))
            .then_some(equation)
        })
    }

    /// Matches an equation whose constructors are known to fit; false if a repeated variable
    /// does not.
    fn bind(&mut self, graph: &Graph, env: &Env, equation: Equation, arguments: &[Id]) -> bool {
        let data = env.theory.equation(equation);
        self.looks.clear();
        self.values.clear();
        recycle(&mut self.bound);
        let patterns = env.arena.children(data.left).iter().copied();
        self.pending.clear();
        self.pending.extend(patterns.zip(arguments.iter().copied()).rev());
        while let Some((pattern, node)) = self.pending.pop() {
            if !env.arena.is_variable(pattern) {
                self.looks.push((node, graph.face(node)));
                if let Some((patterns, nodes)) = env.arena.halves(pattern).zip(graph.halves(node)) {
                    self.pending.extend([(patterns[1], nodes[1]), (patterns[0], nodes[0])]);
                }
            } else if data.linear || self.bound.try_insert(pattern, node).is_ok() {
                self.values.push(node);
            } else {
                let pair = [self.bound[&pattern], node];
                if graph.find(pair[0]) != graph.find(pair[1]) {
                    self.blockers.extend(pair.map(|node| Blocker {
                        equation,
                        node,
                        demand: Demand::Full,
                    }));
                    return false;
                }
                if pair[0] != pair[1] {
                    self.looks.extend(pair.map(|node| (node, graph.face(node))));
                }
            }
        }
        true
    }

    /// Whether each earlier equation is compatible with this one or apart from the arguments.
    fn earlier_are_apart(
        &mut self,
        graph: &Graph,
        env: &Env,
        equation: Equation,
        arguments: &[Id],
    ) -> bool {
        let (data, index) = (env.theory.equation(equation), &env.theory.index);
        let root = env.theory.family(data.family).by_patterns;
        self.search.start(root, arguments.iter().copied(), Mode::Unify, Some(equation));
        while let Some(earlier) = self.search.next(index, |id| {
            let shape = graph.shape(id);
            if !matches!(shape, Shape::Variable) {
                self.looks.push((id, graph.face(id)));
            }
            shape
        }) {
            let (other, looks) = (env.theory.equation(earlier), self.looks.len());
            if self.apart(graph, env.arena, other.left, arguments) {
                continue;
            }
            self.looks.truncate(looks);
            if !self.comparer.compatible(env.arena, other, data) {
                self.block_on_bound_classes(earlier);
                return false;
            }
        }
        true
    }

    fn apart(&mut self, graph: &Graph, arena: &Arena, left: Type, arguments: &[Id]) -> bool {
        let Selector { unifier, looks, compared, .. } = self;
        let mut class = |node: Id| {
            *compared += 4;
            looks.push((node, graph.face(node)));
            Side::Class(graph.find(node))
        };
        let pairs = arena.children(left).iter().zip(arguments);
        unifier.start(pairs.map(|(&pattern, &node)| (Side::Pattern(pattern), class(node))));
        !unifier.run(|side| match side {
            Side::Pattern(pattern) => Shape::of(arena, pattern, Side::Pattern),
            Side::Class(id) => match graph.shape(id) {
                Shape::Apply(function, argument) => Shape::Apply(class(function), class(argument)),
                Shape::Constructor(c) => Shape::Constructor(c),
                _ => Shape::Variable,
            },
        })
    }

    /// An equation can become apart only if a class that the unifier had to bind changes.
    fn block_on_bound_classes(&mut self, equation: Equation) {
        for &(variable, value) in &self.unifier.bound {
            let sides = [variable, value].into_iter().map_while(|side| match side {
                Side::Class(node) => Some(Blocker { equation, node, demand: Demand::Head }),
                Side::Pattern(_) => None,
            });
            self.blockers.extend(sides);
        }
    }
}
