//! Reads the bindings out of a trial.

use super::naming::{Goal, Name, Subject};
use crate::answer::{Event, Rule};
use crate::budget::Limit;
use crate::query::Implication;
use crate::solve::Run;
use crate::term::{Facts, Type};
use crate::util::Map;

impl Run<'_> {
    /// Binds the touchable variables in the classes that have merged since `first_merge`.
    pub(in crate::solve) fn finalise_bindings(
        &mut self,
        region: Implication,
        first_merge: usize,
        had_variables: bool,
    ) -> Result<(), Limit> {
        let goal = Goal::Bind {
            region,
            infer: self.env.options.infer,
            first_merge: if had_variables { first_merge } else { 0 },
        };
        let (closure, arena, namer) =
            (&*self.closure, &mut *self.env.arena, &mut self.scratch.namer);
        let bindings = &self.scratch.bindings;
        let subject =
            Subject { closure, query: self.query, binders: &self.binders, bindings, goal };
        let (mut found, mut sources, seen) = (Vec::new(), Vec::new(), &mut self.scratch.seen);
        namer.reset();
        seen.clear();
        for merge in &closure.merges[first_merge..] {
            let class = closure.find(merge.loser());
            if closure.nodes[class].variables == 0 || seen.get(class) != 0 {
                continue;
            }
            seen.set(class, 1);
            for variable in subject.unbound_variables(class) {
                if !subject.is_touchable(arena, variable) {
                    continue;
                }
                let Some(Name { term, node, extent, .. }) = namer.name(subject, arena, class)?
                else {
                    break;
                };
                // What the givens alone make equal binds nothing.
                if subject.is_new(variable, node) && subject.admits(variable, extent) {
                    found.push((closure.term(variable), term));
                    sources.extend((!self.query.is_flat()).then_some((variable, node)));
                }
            }
        }
        for (variable, reason) in namer.unbound.drain(..) {
            self.unbound.entry(variable).or_insert(reason);
        }
        for (variable, node) in sources {
            let causes = self.causes_of_binding(variable, node)?;
            self.scratch.bindings.causes.insert(self.closure.term(variable), causes);
        }
        if self.env.options.trace {
            self.closure.trace.extend(found.iter().map(|&(left, right)| Event {
                rule: Rule::Bind,
                left,
                right,
            }));
        }
        self.scratch.bindings.layered |=
            !found.is_empty() && self.scratch.bindings.len() > self.outer_bindings;
        self.scratch.bindings.extend(&found);
        if self.query.is_flat() { Ok(()) } else { self.promote(found) }
    }

    /// Moves the free variables in each value out to where the variable bound to it belongs.
    fn promote(&mut self, mut bindings: Vec<(Type, Type)>) -> Result<(), Limit> {
        let (query, arena) = (self.query, &mut *self.env.arena);
        bindings.retain(|&(variable, _)| self.binders.home(variable).is_some());
        bindings.sort_by_key(|&(variable, _)| self.binders.owner(variable));
        let (mut reached, mut pending) = (Map::<Type, Implication>::default(), Vec::new());
        for (variable, value) in bindings {
            let target = self.binders.owner(variable);
            pending.push(value);
            while let Some(t) = pending.pop() {
                let home = if arena.is_flexible(t) {
                    self.binders.home(t)
                } else {
                    reached.get(&t).copied()
                };
                if !arena.holds(t, Facts::FLEXIBLE)
                    || home.is_some_and(|h| query.extent(h).contains(target))
                {
                    continue;
                }
                let around = std::iter::successors(Some(target), |&inner| query.parent(inner));
                let mut around =
                    around.filter(|&outer| home.is_none_or(|h| query.extent(outer).contains(h)));
                let common = around.next().unwrap_or(Implication::ROOT);
                if arena.is_flexible(t) {
                    self.binders.move_to(t, common);
                } else {
                    reached.insert(t, common);
                    pending.extend(arena.children(t));
                }
                arena.tick()?;
            }
        }
        Ok(())
    }

    /// Puts the host's bound variables in the answer.
    pub(in crate::solve) fn publish_bindings(&mut self) -> Result<(), Limit> {
        let bindings = &self.scratch.bindings;
        let mut variables = bindings.sorted_variables();
        variables.retain(|variable| variable.0 < self.binders.first_fresh);
        self.binders.moved.retain(|&variable| !bindings.is_bound(variable));
        self.binders.moved.sort_unstable();
        self.binders.moved.dedup();
        self.answer.promoted =
            self.binders.moved.iter().map(|&v| (v, self.binders.owner(v))).collect();
        self.answer.bindings.reserve_exact(variables.len());
        for variable in variables {
            let value = self.scratch.bindings.value(self.env.arena, variable)?;
            self.answer.bindings.push((variable, value));
        }
        Ok(())
    }
}
