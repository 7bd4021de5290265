//! Reads the bindings out of a trial.
//!
//! # Note: a shape made of its own projections
//! With `Dom (a -> _) = a` and `Cod (_ -> b) = b`, the wanted `?f ~ (Dom ?f -> Cod ?f)` says only
//! that `?f` is a function. In the trial `Dom ?f` rewrites to itself, so its class holds nothing
//! but that call, and `?f` has no name that does not hold `?f`. Any type would do for such a class,
//! so it is named by a fresh variable, if that is enough to give `?f` a name.

use super::naming::{Instead, Name, Namer, Subject};
use crate::answer::Stuck;
use crate::budget::Limit;
use crate::query::Extent;
use crate::solve::closure::Id;
use crate::term::{Arena, Type};
use crate::util::{Map, Set, SparseMap, recycle};

#[derive(Default)]
pub(crate) struct Binder {
    seen: SparseMap,
    /// What the last trial has bound.
    pub found: Vec<(Type, Type)>,
    /// Why each of some flexible variables was left unbound.
    unbound: Map<Type, Stuck>,
}

impl Binder {
    /// Forgets why variables were left unbound.
    pub fn forget(&mut self) {
        if !self.unbound.is_empty() {
            recycle(&mut self.unbound);
        }
    }

    pub fn why_unbound(&self, variable: Type) -> Option<Stuck> {
        self.unbound.get(&variable).copied()
    }

    /// Puts in `found` the values of the touchable variables in the classes that have merged since
    /// `first_merge`.
    pub fn read(
        &mut self,
        namer: &mut Namer,
        subject: Subject,
        arena: &mut Arena,
        first_merge: usize,
    ) -> Result<(), Limit> {
        namer.reset();
        self.name_classes(namer, subject, arena, first_merge)?;
        let mut shaped = shaped_but_free(namer);
        let mut seeds = projections(subject, &shaped);
        // A variable that stays free even so must not leave fresh variables in others' values.
        while !seeds.is_empty() {
            namer.reset();
            for &node in &seeds {
                namer.set(
                    node,
                    Name { term: arena.fresh(), node, whole: true, extent: Extent::ALL },
                );
            }
            self.name_classes(namer, subject, arena, first_merge)?;
            let (still_free, before) = (Set::from_iter(shaped_but_free(namer)), shaped.len());
            shaped.retain(|variable| !still_free.contains(variable));
            if shaped.len() == before {
                break;
            }
            seeds = projections(subject, &shaped);
            if seeds.is_empty() {
                namer.reset();
                self.name_classes(namer, subject, arena, first_merge)?;
            }
        }
        let reason = if subject.infer { Stuck::Infer } else { Stuck::Recursive };
        let kept_free = namer.kept_free.iter().map(|&(variable, _)| (variable, reason));
        let escapes = namer.escapes.iter().copied();
        self.unbound.extend(kept_free.chain(escapes).map(|(v, why)| (subject.graph.term(v), why)));
        Ok(())
    }

    fn name_classes(
        &mut self,
        namer: &mut Namer,
        subject: Subject,
        arena: &mut Arena,
        first_merge: usize,
    ) -> Result<(), Limit> {
        let graph = subject.graph;
        self.found.clear();
        self.seen.clear();
        for merge in &graph.merges[first_merge..] {
            arena.tick()?;
            let class = graph.find(merge.loser());
            if graph.nodes[class].variables == 0 || self.seen.get(class) != 0 {
                continue;
            }
            self.seen.set(class, 1);
            for variable in subject.unbound_variables(class).filter(|&v| subject.is_touchable(v)) {
                let Some(name) = namer.name(subject, arena, class)? else { break };
                arena.tick()?;
                // What the givens alone make equal binds nothing.
                let is_new = graph.is_new(variable, name.node, subject.since);
                if is_new && subject.admits(variable, name.extent) {
                    self.found.push((graph.term(variable), name.term));
                }
            }
        }
        Ok(())
    }
}

fn shaped_but_free(namer: &Namer) -> Vec<Id> {
    let shaped = namer.kept_free.iter().filter(|(_, instead)| *instead == Instead::Shape);
    shaped.map(|&(variable, _)| variable).collect()
}

/// The classes in the shapes of some variables that hold only projections of those shapes.
fn projections(subject: Subject, variables: &[Id]) -> Vec<Id> {
    let graph = subject.graph;
    let (mut pending, mut seen, mut leaves) = (variables.to_vec(), Set::default(), Vec::new());
    while let Some(class) = pending.pop().map(|id| graph.find(id)) {
        if graph.nodes[class].rigid == 0 && seen.insert(class) {
            pending.extend(graph.children(graph.nodes[class].shape));
            leaves.extend((graph.nodes[class].shape == 0).then_some(class));
        }
    }
    leaves.retain(|&class| {
        let mut arguments = graph.ring(graph.nodes[class].calls).flat_map(|c| graph.children(c));
        subject.unbound_variables(class).chain(graph.stuck_calls(class)).next().is_none()
            && arguments.any(|&argument| seen.contains(&graph.find(argument)))
    });
    leaves
}
