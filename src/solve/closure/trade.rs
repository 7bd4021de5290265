//! The one place where the closure and the arithmetic trade equalities.
//!
//! The arithmetic is told of each stuck application of an arithmetic family, and of each merge
//! between classes that it knows. It tells of the equalities that its own equalities give, and of
//! all that follow among the classes that are watched. Until a query has such an application, none
//! of this runs.
//!
//! # Note: sums inside sums
//! A sum that is only a term of one other is not told of, unless it merges or comes to be watched.
//! The arithmetic reads through it, so a sum of n terms costs n and not n².

use super::congruence::Congruence;
use super::graph::Graph;
use super::halt::Halt;
use super::node::{Birth, Id, Merge, ONLY_USE, Reason, flag};
use super::state::State;
use crate::answer::Stuck;
use crate::budget::{Holder, Limit};
use crate::solve::arith::{self, Arithmetic, Derivation, Stop};
use crate::solve::env::Env;
use crate::term::{Arena, Facts, Operation, Type};
use crate::util::{Map, Set, SparseMap, recycle};

/// How many of a class's calls are looked at to tell whether a sum is alone in it.
const GLANCE: usize = 8;

#[derive(Clone, Copy)]
struct Mark {
    arithmetic: arith::Mark,
    spokesmen: usize,
    joined: usize,
}

#[derive(Clone, Default)]
pub(super) struct Trade {
    /// Whether the arithmetic knows of anything.
    pub is_open: bool,
    /// For each class that the arithmetic knows, the member that speaks for it there.
    spokesmen: SparseMap,
    joined: SparseMap,
    /// How many of the graph's merges it has been told of.
    merges: usize,
    marks: Vec<Mark>,
    /// Why each pair of classes that was last tried is not equal.
    failures: Map<[Id; 2], (Stuck, Option<Type>)>,
    atoms: Vec<Type>,
    equal: Vec<[Type; 2]>,
}

impl From<Stop> for Halt {
    fn from(stop: Stop) -> Halt {
        match stop {
            Stop::Contradiction(derivation) => Halt::Arithmetic(derivation),
            Stop::Limit(limit) => Halt::Limit(limit),
            Stop::Allowance => Halt::Limit(Limit::Steps),
        }
    }
}

/// Whether a type is an application of a built-in family on numbers.
pub(super) fn is_arithmetic(arena: &Arena, t: Type) -> bool {
    arena.as_operation(t).is_some_and(|(operation, _)| !operation.is_on_strings())
}

/// See [`arith::Arithmetic::add`].
fn is_opaque(graph: &Graph, arena: &Arena, t: Type) -> bool {
    let node = graph.lookup(t);
    let is_other = |&argument: &Id| {
        let (shape, own) = (graph.class(argument).shape, arena.as_operation(graph.term(argument)));
        own.is_some_and(|(operation, _)| operation.is_on_strings() || operation.compares_numbers())
            || (shape != 0 && !arena.is_number(graph.term(shape)))
    };
    graph.nodes[node].state() == State::Fired || graph.children(node).iter().any(is_other)
}

impl Trade {
    /// A number for the present, which is 0 while the trade is not open.
    #[inline]
    pub fn mark(&mut self, graph: &mut Graph) -> u32 {
        if self.is_open { self.push_mark(graph) } else { 0 }
    }

    fn push_mark(&mut self, graph: &mut Graph) -> u32 {
        let arithmetic = graph.arithmetic.get_or_insert_default().mark();
        self.marks.push(Mark {
            arithmetic,
            spokesmen: self.spokesmen.len(),
            joined: self.joined.len(),
        });
        self.marks.len() as u32
    }

    /// The graph has been rolled back to the same point.
    pub fn rollback(&mut self, graph: &mut Graph, mark: u32) {
        self.marks.truncate(mark as usize);
        let Mark { arithmetic, spokesmen, joined } = self.marks.last().copied().unwrap_or(Mark {
            arithmetic: arith::Mark::EMPTY,
            spokesmen: 0,
            joined: 0,
        });
        graph.arithmetic.get_or_insert_default().rollback(&arithmetic);
        self.spokesmen.truncate(spokesmen);
        self.joined.truncate(joined);
        (self.is_open, self.merges) = (mark != 0, self.merges.min(graph.merges.len()));
    }

    /// Runs some work with the arithmetic taken out of the graph.
    fn with<T>(
        &mut self,
        classes: &mut Congruence,
        env: &mut Env,
        work: impl FnOnce(&mut Exchange) -> Result<T, Halt>,
    ) -> Result<T, Halt> {
        let mut arithmetic = classes.graph.arithmetic.take().unwrap_or_default();
        arithmetic.begin(env.arena);
        let result = work(&mut Exchange { trade: self, classes, env, arithmetic: &mut arithmetic });
        env.arena.meter.hold(Holder::Arithmetic, arithmetic.bytes());
        classes.graph.arithmetic = Some(arithmetic);
        result
    }

    /// Tells the arithmetic the news, and takes in what it finds. False if there was none.
    pub fn run(&mut self, classes: &mut Congruence, env: &mut Env) -> Result<bool, Halt> {
        if !std::mem::replace(&mut self.is_open, true) {
            self.merges = classes.graph.merges.len();
            recycle(&mut self.failures);
        }
        let graph = &classes.graph;
        let is_numeric = |merge: &Merge| graph.class(merge.ends[0]).has(flag::NUMERIC);
        self.merges +=
            graph.merges[self.merges..].iter().take_while(|merge| !is_numeric(merge)).count();
        if classes.queues.numeric.is_empty() && self.merges == graph.merges.len() {
            return Ok(false);
        }
        self.with(classes, env, |exchange| exchange.run()).map(|()| true)
    }

    /// Merges two classes if the arithmetic can prove them equal. The closure is saturated.
    pub fn prove(
        &mut self,
        classes: &mut Congruence,
        env: &mut Env,
        pair: [Id; 2],
    ) -> Result<bool, Halt> {
        self.with(classes, env, |exchange| exchange.prove(pair))
    }

    /// Why the arithmetic could not prove two classes equal, if it has tried.
    pub fn failure(&self, graph: &Graph, pair: [Id; 2]) -> Option<(Stuck, Option<Type>)> {
        let [a, b] = pair.map(|id| graph.find(id));
        self.failures.get(&[a.min(b), a.max(b)]).copied().filter(|_| self.is_open)
    }

    /// In a trial that began at the merge `since`: gives each flexible variable that `is_free` and
    /// has no name the type that the equalities make it. Nothing but naming may follow.
    pub fn solve_for_flexibles(
        &mut self,
        classes: &mut Congruence,
        env: &mut Env,
        since: usize,
        is_free: &dyn Fn(Type) -> bool,
    ) -> Result<(), Halt> {
        self.with(classes, env, |exchange| {
            let mut variables = exchange.arithmetic.flexibles();
            variables.retain(|&variable| is_free(variable));
            variables
                .into_iter()
                .try_for_each(|variable| exchange.solve_for(variable, since, is_free))
        })
    }
}

struct Exchange<'a, 'e> {
    trade: &'a mut Trade,
    classes: &'a mut Congruence,
    env: &'a mut Env<'e>,
    arithmetic: &'a mut Arithmetic,
}

impl Exchange<'_, '_> {
    fn run(&mut self) -> Result<(), Halt> {
        // A class's spokesman must be at its root before any other member is told of.
        while let Some(&merge) = self.classes.graph.merges.get(self.trade.merges) {
            self.trade.merges += 1;
            let graph = &self.classes.graph;
            if !graph.class(merge.ends[0]).has(flag::NUMERIC) {
                continue;
            }
            let loser = merge.loser();
            let (spokesman, winner) = (self.trade.spokesmen.get(loser), graph.nodes[loser].parent);
            if spokesman != 0 {
                self.speak_for(winner, spokesman)?;
            }
            self.classes.queues.numeric.extend(merge.ends);
            self.tick()?;
        }
        // The oldest first, so that a sum finds those inside it done.
        self.classes.queues.numeric.sort_unstable_by(|a, b| b.cmp(a));
        self.classes.queues.numeric.dedup();
        while let Some(node) = self.classes.queues.numeric.pop() {
            if self.is_wanted(node) && !self.is_joined(node) {
                self.add(node)?;
            }
            self.describe(node)?;
            if let Some(name) = self.other_name(node) {
                self.add(name)?;
            }
            self.tick()?;
        }
        self.take_equalities()
    }

    fn tick(&mut self) -> Result<(), Limit> {
        self.env.arena.tick_as(Holder::Arithmetic, || self.arithmetic.bytes())
    }

    /// Whether a node is an application that the arithmetic must know. See the note above.
    fn is_wanted(&self, id: Id) -> bool {
        let (graph, arena) = (&self.classes.graph, &*self.env.arena);
        let (node, class) = (&graph.nodes[id], graph.class(id));
        if node.state() != State::Waiting || !is_arithmetic(arena, node.term) {
            return false;
        }
        let is_sum =
            |id: Id| arena.as_operation(graph.term(id)).is_some_and(|f| f.0 == Operation::Add);
        let mut others = graph.ring(class.calls).enumerate();
        !is_sum(id)
            || class.uses & ONLY_USE == 0
            || class.has(flag::WATCHED)
            || class.shape | class.rigid | class.variables != 0
            || others.any(|(n, call)| {
                n == GLANCE || (call != id && graph.nodes[call].state() != State::Duplicate)
            })
    }

    /// If only a type with a flexible variable speaks for a node's class: another member that could
    /// be in that variable's value, as `m` is for `?x + 1 ~ m`.
    fn other_name(&self, node: Id) -> Option<Id> {
        let (graph, arena) = (&self.classes.graph, &*self.env.arena);
        let (class, spokesman) = (graph.class(node), self.trade.spokesmen.get(graph.find(node)));
        if spokesman == 0
            || class.shape != 0
            || !arena.holds(graph.term(spokesman), Facts::FLEXIBLE)
        {
            return None;
        }
        let calls = graph.ring(class.calls).take(GLANCE).filter(|&call| {
            graph.nodes[call].state().is_stuck() && arena.as_operation(graph.term(call)).is_none()
        });
        let mut members = graph.ring(class.variables).take(GLANCE).chain(calls);
        let is_new = |&id: &Id| !self.is_joined(id);
        Some(class.rigid)
            .filter(|&rigid| rigid != 0)
            .or_else(|| members.find(is_new))
            .filter(is_new)
    }

    /// Whether the arithmetic knows a node, and knows it to be in its class.
    fn is_joined(&self, node: Id) -> bool {
        self.trade.joined.get(node) != 0
    }

    /// Gives a node an unknown, and joins each new one to its class.
    fn add(&mut self, node: Id) -> Result<(), Halt> {
        let (graph, mut atoms) = (&self.classes.graph, std::mem::take(&mut self.trade.atoms));
        let opaque = |arena: &Arena, t: Type| is_opaque(graph, arena, t);
        self.arithmetic.add(self.env.arena, graph.term(node), &opaque, &mut atoms)?;
        // The node itself may have got its unknown before it had a node.
        atoms.push(graph.term(node));
        for atom in atoms.drain(..) {
            let node = self.classes.graph.lookup(atom);
            if node != 0 && !self.is_joined(node) {
                self.trade.joined.set(node, 1);
                let class = self.classes.graph.find(node);
                self.classes.mark_numeric(class);
                self.speak_for(class, node)?;
                self.describe(node)?;
                self.visit_neighbours(node);
            }
        }
        self.trade.atoms = atoms;
        Ok(())
    }

    /// Has the applications next to a node told of next. Along a chain, each equality then brings
    /// in one new unknown, and no solution has to be rewritten.
    fn visit_neighbours(&mut self, node: Id) {
        let Congruence { graph, queues, .. } = self.classes;
        let class = graph.class(node);
        let neighbours = graph.users(class.uses).take(2).chain(graph.ring(class.calls).take(2));
        let is_new = |&id: &Id| self.trade.joined.get(id) == 0;
        let is_shallow =
            |&id: &Id| graph.children(id).iter().all(|&kid| !graph.nodes[kid].has(flag::CALL));
        queues.numeric.extend(neighbours.filter(is_new).filter(is_shallow));
    }

    fn speak_for(&mut self, class: Id, node: Id) -> Result<(), Halt> {
        match self.trade.spokesmen.get(class) {
            0 => self.trade.spokesmen.set(class, node),
            other if other == node => {}
            other => {
                // Two that each equal a constructor have nothing more to do with each other.
                let graph = &self.classes.graph;
                let other =
                    Some(graph.class(class).shape).filter(|&shape| shape != 0).unwrap_or(other);
                let pair = [node, other].map(|id| graph.term(id));
                self.arithmetic.equate(self.env.arena, pair)?;
            }
        }
        Ok(())
    }

    /// Tells of the constructor in a node's class, and of whether the class is watched.
    fn describe(&mut self, node: Id) -> Result<(), Halt> {
        let graph = &self.classes.graph;
        let (class, spokesman) = (graph.class(node), self.trade.spokesmen.get(graph.find(node)));
        if spokesman != 0 && class.shape != 0 {
            self.arithmetic
                .equate(self.env.arena, [spokesman, class.shape].map(|id| graph.term(id)))?;
        } else if spokesman != 0 && class.has(flag::WATCHED) {
            self.arithmetic.share(self.env.arena, graph.term(spokesman));
        }
        Ok(())
    }

    fn take_equalities(&mut self) -> Result<(), Halt> {
        let mut equal = std::mem::take(&mut self.trade.equal);
        self.arithmetic.settle(self.env.arena, &mut equal)?;
        for pair in equal.drain(..) {
            let graph = &mut self.classes.graph;
            let [a, b] = pair.map(|t| graph.add(self.env.arena, t, Birth { made: true, depth: 0 }));
            let (a, b) = (a?, b?);
            if graph.find(a) != graph.find(b)
                && let Ok(derivation) = self.arithmetic.prove(self.env.arena, pair)?
            {
                self.classes.unite(self.env, a, b, Reason::Arithmetic(derivation))?;
            }
        }
        self.trade.equal = equal;
        Ok(())
    }

    fn prove(&mut self, pair: [Id; 2]) -> Result<bool, Halt> {
        let graph = &self.classes.graph;
        let face = |id: Id| {
            let (class, spokesman) = (graph.class(id), self.trade.spokesmen.get(graph.find(id)));
            let sum = || {
                graph.stuck_calls(id).find(|&call| is_arithmetic(self.env.arena, graph.term(call)))
            };
            [class.shape, spokesman].into_iter().find(|&id| id != 0).or_else(sum)
        };
        let mut roots = pair.map(|id| graph.find(id));
        roots.sort_unstable();
        let Some(mut ends) = face(pair[0]).zip(face(pair[1])).map(<[Id; 2]>::from) else {
            // Nothing is known of a variable that no arithmetic mentions.
            if pair.iter().any(|&id| face(id).is_none() && graph.class(id).rigid != 0) {
                self.trade.failures.insert(roots, (Stuck::Arithmetic, None));
            }
            return Ok(false);
        };
        ends.sort_by_key(|&id| graph.class(id).shape != 0);
        if graph.class(ends[0]).shape != 0 {
            return Ok(false);
        }
        let types = ends.map(|id| graph.term(id));
        for (id, t) in ends.into_iter().zip(types) {
            if is_arithmetic(self.env.arena, t) && !self.is_joined(id) {
                self.add(id)?;
                return self.take_equalities().map(|()| true);
            }
        }
        match self.arithmetic.prove(self.env.arena, types)? {
            Ok(derivation) => self
                .classes
                .unite(self.env, ends[0], ends[1], Reason::Arithmetic(derivation))
                .map(|()| true),
            Err(failure) => {
                self.trade.failures.insert(roots, failure);
                Ok(false)
            }
        }
    }

    fn solve_for(
        &mut self,
        variable: Type,
        since: usize,
        is_free: &dyn Fn(Type) -> bool,
    ) -> Result<(), Halt> {
        let (graph, arena) = (&mut self.classes.graph, &mut *self.env.arena);
        let (node, flexible) = (graph.lookup(variable), Facts::FLEXIBLE);
        let names = |call: Id| !arena.variables([graph.term(call)], flexible).contains(&variable);
        let class = graph.class(node);
        if node == 0
            || class.shape | class.rigid != 0
            || graph.stuck_calls(node).take(GLANCE).any(names)
        {
            return Ok(());
        }
        // What the givens alone say binds nothing.
        let is_new = |[a, b]: [Type; 2]| graph.is_new(graph.lookup(a), graph.lookup(b), since);
        let rests_on_wanted = |&(_, why): &(Type, Derivation)| {
            let premises = || self.arithmetic.derivations().premises(why, &mut Set::default());
            since == 0 || premises().into_iter().any(is_new)
        };
        let values = self.arithmetic.values(arena, variable, is_free)?;
        let Some((value, _)) = values.into_iter().find(rests_on_wanted) else { return Ok(()) };
        let value = graph.add(arena, value, Birth { made: true, depth: 0 })?;
        self.classes.unite(self.env, node, value, Reason::Improvement)
    }
}
