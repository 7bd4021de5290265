//! Strictness: which arguments a family is sure to need.
//!
//! A caller evaluates those at once. That saves a thunk, and keeps an accumulator from growing
//! into a chain of them. An argument counts only if the first equation inspects it first, or
//! every equation inspects it or needs it for its result; so a dropped one is never reduced.

use super::World;
use super::code::Program;
use crate::budget::Limit;
use crate::term::{Arena, Facts, Family, Type, View};
use crate::theory::EquationData;
use crate::util::{Map, Set};

impl Program {
    /// Finds the greatest fixed point for `root` and each family that it can reach.
    pub(super) fn analyse(&mut self, world: &mut World, root: Family) -> Result<(), Limit> {
        let World { arena, theory } = world;
        let (mut found, mut pending) = (vec![root], Vec::new());
        let mut callers = Map::<Family, Vec<Family>>::default();
        while let Some(family) = found.pop() {
            if self.strict.try_insert(family, u64::MAX).is_err() {
                continue;
            }
            pending.push(family);
            let rights = theory.family(family).equations.iter().map(|&e| theory.equation(e).right);
            let parts = arena.parts(rights, |t| arena.holds(t, Facts::FAMILY));
            for callee in parts.into_iter().filter_map(|t| arena.family_of(t)) {
                let known = callers.entry(callee).or_default();
                if known.last() != Some(&family) {
                    known.push(family);
                    found.push(callee);
                }
            }
            arena.tick()?;
        }
        while let Some(family) = pending.pop() {
            let equations = theory.family(family).equations.iter().map(|&e| theory.equation(e));
            let first = equations.clone().next().map_or(0, |data| first_inspected(arena, data));
            let all = equations.map(|data| self.needed_arguments(arena, data)).reduce(|a, b| a & b);
            let strict = first | all.unwrap_or(0);
            if self.strict.insert(family, strict) != Some(strict) {
                pending.extend(callers.get(&family).into_iter().flatten());
            }
            arena.tick()?;
        }
        Ok(())
    }

    fn needed_arguments(&self, arena: &Arena, data: &EquationData) -> u64 {
        let patterns = arena.children(data.left);
        if !patterns.iter().any(|&pattern| arena.is_variable(pattern)) {
            return u64::MAX;
        }
        let needed = self.needed_parts(arena, data.right);
        let is_needed = |&pattern: &Type| !arena.is_variable(pattern) || needed.contains(&pattern);
        patterns.iter().zip(0..64).map(|(pattern, i)| u64::from(is_needed(pattern)) << i).sum()
    }

    /// The parts of a right side that evaluating it is sure to evaluate, itself included.
    pub(super) fn needed_parts(&self, arena: &Arena, right: Type) -> Set<Type> {
        let (mut needed, mut pending) = (Set::default(), vec![right]);
        while let Some(t) = pending.pop() {
            if let (true, View::Family(family, arguments)) = (needed.insert(t), arena.view(t)) {
                let strict = self.strict[&family];
                let numbered = arguments.iter().zip(0..64);
                pending.extend(numbered.filter(|(_, i)| strict >> i & 1 == 1).map(|(&t, _)| t));
            }
        }
        needed
    }
}

fn first_inspected(arena: &Arena, data: &EquationData) -> u64 {
    let patterns = arena.children(data.left);
    let patterns = &patterns[..patterns.len().min(64)];
    patterns.iter().position(|&pattern| !arena.is_variable(pattern)).map_or(0, |i| 1 << i)
}
