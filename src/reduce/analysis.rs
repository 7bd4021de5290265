//! What the compiler knows of each family before it writes code that calls it.
//!
//! - **Strictness.** A caller evaluates at once the arguments that a family is sure to need. That
//!   saves a thunk, and keeps an accumulator from growing into a chain of them. An argument counts
//!   only if the first equation inspects it first, or every equation inspects it or needs it for
//!   its result; so a dropped one is never reduced.
//! - **Tameness.** With `Inc (I n) = O (Inc n)`, a counter that is only read at the end would
//!   gather a thunk for each carry. So such a call is *hurried*: made at once if its arguments
//!   turn out to be values already. It then walks only data that exists, gets smaller at each step,
//!   and cannot branch, so it ends and costs no more than that data is long.
//! - **Boundedness.** A family that leads to a few calls and no recursion is cheaper to run than to
//!   leave as thunks. So a call of one is hurried too, unless it is what another family may drop,
//!   or an argument that is never used, or one that each turn of a loop replaces unread.
//! - **Branching.** See the note in `memo`.
//!
//! A hurried call that would have to start a thunk gives up, and becomes one itself.
//!
//! A new instance is checked against its family's summary. Nearly always that still holds, and no
//! caller has to be compiled again. An unbounded family that outgrows its weight gets at least twice
//! as much, so that happens to it only a few times.

use super::body::layout;
use super::heap::tag;
use crate::budget::Limit;
use crate::term::{Arena, Facts, Family, Type, View};
use crate::theory::{Equation, EquationData, Theory};
use crate::util::{Components, Map, Set};

/// Calls that fan out to more than this many others are worth remembering, even without recursion.
const HEAVY: u32 = 1024;
/// The most calls that one of a bounded family leads to.
const LIGHT: u32 = 256;

#[derive(Default)]
struct Summary {
    /// How many of the family's equations it covers.
    equations: usize,
    /// A bit for the argument that the first equation inspects first, and one for each that every
    /// equation needs.
    first: u64,
    all: u64,
    /// A bit for each argument that some equation may inspect, or put in its result.
    used: u64,
    /// Each equation comes back with a constructor or one of its own arguments, and starts nothing.
    tame: bool,
    bounded: bool,
    /// Families that call each other have the same number.
    component: u32,
    /// How many calls one of this family leads to, if each recursion counts as one.
    weight: u32,
    callees: Set<Family>,
}

#[derive(Default)]
pub(super) struct Analysis {
    summaries: Map<Family, Summary>,
    callers: Map<Family, Set<Family>>,
    components: Components,
    /// The least weight of each unbounded family that has outgrown one. It outlasts the summary.
    floors: Map<Family, u32>,
}

/// The family applications in a right side, each after those inside it.
pub(super) fn calls(arena: &Arena, right: Type) -> Vec<(Type, Family)> {
    let parts = arena.parts([right], |t| arena.holds(t, Facts::FAMILY));
    parts.into_iter().filter_map(|t| Some((t, arena.family_of(t)?))).collect()
}

impl Analysis {
    /// An analysis with no summaries, which keeps this one's floors.
    pub fn successor(&mut self) -> Analysis {
        Analysis { floors: std::mem::take(&mut self.floors), ..Analysis::default() }
    }

    /// Summarises `root` and each family that it can reach, unless that has been done.
    pub fn cover(&mut self, arena: &mut Arena, theory: &Theory, root: Family) -> Result<(), Limit> {
        let (mut found, mut new) = (vec![root], Set::default());
        while let Some(family) = found.pop() {
            if self.summaries.contains_key(&family) {
                continue;
            }
            // A built-in family starts the thunks in its arguments, so it is never hurried.
            let plain = arena.operation_of(family).is_none();
            let mut summary =
                Summary { tame: plain, bounded: plain, all: u64::MAX, ..Summary::default() };
            for data in theory.family(family).equations.iter().map(|&e| theory.equation(e)) {
                summary.first = if summary.equations == 0 {
                    first_inspected(arena, data)
                } else {
                    summary.first
                };
                summary.equations += 1;
                summary.bounded &= only_switches(arena, data);
                summary.tame &= summary.bounded && returns_at_once(arena, data);
                summary.callees.extend(calls(arena, data.right).iter().map(|call| call.1));
                arena.tick()?;
            }
            for &callee in &summary.callees {
                self.callers.entry(callee).or_default().insert(family);
                found.push(callee);
            }
            self.summaries.insert(family, summary);
            new.insert(family);
        }
        self.components.reset();
        self.components.add_root(root.0);
        let mut members = Vec::new();
        while new.contains(&root)
            && self.components.next(&mut members, |family, out| {
                let callees = self.summaries[&Family(family)].callees.iter();
                out.extend(callees.filter(|callee| new.contains(*callee)).map(|callee| callee.0));
            })
        {
            self.settle(arena, theory, members.iter().map(|&member| Family(member)).collect())?;
        }
        Ok(())
    }

    /// Finds the fixed point for families that call each other: the greatest for what they need,
    /// and the least for what they use. Their callees are done.
    fn settle(
        &mut self,
        arena: &mut Arena,
        theory: &Theory,
        mut pending: Vec<Family>,
    ) -> Result<(), Limit> {
        let (component, mut weight) = (pending[0].0, 1u32);
        for &family in &pending {
            self.summary(family).component = component;
            weight = weight.max(self.floors.get(&family).copied().unwrap_or(0));
            for &equation in &theory.family(family).equations {
                weight = weight.max(
                    self.weight(&calls(arena, theory.equation(equation).right)).saturating_add(1),
                );
            }
        }
        for &family in &pending {
            let is_below = |callee: &Summary| callee.bounded && callee.component != component;
            let below =
                self.summaries[&family].callees.iter().all(|c| is_below(&self.summaries[c]));
            let summary = self.summary(family);
            (summary.weight, summary.bounded) =
                (weight, summary.bounded && below && weight <= LIGHT);
        }
        while let Some(family) = pending.pop() {
            let equations = theory.family(family).equations.iter().map(|&e| theory.equation(e));
            let each = equations
                .map(|data| (self.needed_arguments(arena, data), self.used_arguments(arena, data)));
            // With no equation it keeps every argument, and if it is built in it needs them all.
            let alone = (arena.operation_of(family).map_or(0, |_| u64::MAX), u64::MAX);
            let (all, used) = each.reduce(|a, b| (a.0 & b.0, a.1 | b.1)).unwrap_or(alone);
            let summary = self.summary(family);
            if (summary.all, summary.used) != (all, used) {
                (summary.all, summary.used) = (all, used);
                let callers = self.callers.get(&family).into_iter().flatten();
                pending.extend(
                    callers.filter(|c| {
                        self.summaries.get(*c).is_some_and(|s| s.component == component)
                    }),
                );
            }
            arena.tick()?;
        }
        Ok(())
    }

    fn summary(&mut self, family: Family) -> &mut Summary {
        self.summaries.entry(family).or_default()
    }

    fn weight(&self, calls: &[(Type, Family)]) -> u32 {
        calls.iter().fold(0, |sum, (_, callee)| sum.saturating_add(self.summaries[callee].weight))
    }

    /// Takes in a family's new instances, and gives the families whose code no longer holds.
    pub fn extend(
        &mut self,
        arena: &mut Arena,
        theory: &Theory,
        family: Family,
    ) -> Result<Vec<Family>, Limit> {
        let (equations, mut outdated) = (&theory.family(family).equations, Vec::new());
        let known =
            self.summaries.get(&family).map_or(equations.len(), |summary| summary.equations);
        for data in equations[known..].iter().map(|&e| theory.equation(e)) {
            let calls = calls(arena, data.right);
            let outgrown = self.outgrows(arena, theory, family, &calls)?;
            for &(_, callee) in &calls {
                if self.summary(family).callees.insert(callee) {
                    self.callers.entry(callee).or_default().insert(family);
                    outdated.extend(self.close_cycle(family, callee));
                }
            }
            // A callee that is lighter than the family cannot lead back to it.
            let is_bounded = only_switches(arena, data)
                && calls.iter().all(|(_, callee)| self.summaries[callee].bounded)
                && self.weight(&calls) < self.summaries[&family].weight;
            let used = self.used_arguments(arena, data);
            let (needed, summary) = (self.needed_arguments(arena, data), self.summary(family));
            if known == 0
                || outgrown
                || (summary.bounded && !is_bounded)
                || summary.all & !needed & !summary.first != 0
                || used & !summary.used != 0
                || (summary.tame && !is_tame(arena, data))
            {
                outdated.extend(self.forget(family));
                break;
            }
            summary.equations += 1;
        }
        Ok(outdated)
    }

    /// Takes note that a family has lost the equations at some places, and gives the families whose code
    /// no longer holds. A summary stays true, but of what only the first equation inspects.
    pub fn shrink(
        &mut self,
        arena: &Arena,
        theory: &Theory,
        family: Family,
        gone: &[(usize, Equation)],
    ) -> Vec<Family> {
        let Some(summary) = self.summaries.get_mut(&family) else { return Vec::new() };
        summary.equations -= gone.partition_point(|&(place, _)| place < summary.equations);
        let first = theory.family(family).equations.first().filter(|_| summary.equations > 0);
        match first.map(|&first| first_inspected(arena, theory.equation(first))) {
            Some(first) if first == summary.first => Vec::new(),
            _ => self.forget(family),
        }
    }

    /// Covers the calls of a new instance. If they are too heavy for an unbounded family's weight,
    /// raises its floor and says so. A call that closes a cycle is, since it outweighs the family.
    fn outgrows(
        &mut self,
        arena: &mut Arena,
        theory: &Theory,
        family: Family,
        calls: &[(Type, Family)],
    ) -> Result<bool, Limit> {
        calls.iter().try_for_each(|&(_, callee)| self.cover(arena, theory, callee))?;
        let Summary { bounded, component, weight, .. } = self.summaries[&family];
        let callees = calls.iter().map(|(_, callee)| &self.summaries[callee]);
        let outside = callees.filter(|callee| callee.component != component);
        let below = outside.fold(0u32, |sum, callee| sum.saturating_add(callee.weight));
        let outgrown = !bounded && weight <= HEAVY && below >= weight;
        if outgrown {
            self.floors.insert(family, 2 * weight);
        }
        Ok(outgrown)
    }

    /// Moves into a family's component those that a new call puts on a cycle with it.
    fn close_cycle(&mut self, family: Family, callee: Family) -> Vec<Family> {
        let (component, mut members) = (self.summaries[&family].component, Vec::new());
        let is_inside =
            |summaries: &Map<Family, Summary>, f: u32| summaries[&Family(f)].component == component;
        self.components.reset();
        self.components.add_root(callee.0);
        // The callee's own component comes last.
        while self.components.next(&mut members, |f, out| match is_inside(&self.summaries, f) {
            true => out.push(callee.0),
            false => out.extend(self.summaries[&Family(f)].callees.iter().map(|callee| callee.0)),
        }) {}
        if !members.iter().any(|&member| is_inside(&self.summaries, member)) {
            return Vec::new();
        }
        members.retain(|&member| !is_inside(&self.summaries, member));
        members.iter().for_each(|&member| self.summary(Family(member)).component = component);
        members.into_iter().map(Family).collect()
    }

    /// Drops the summaries of a family and of all that can reach it, and gives those families.
    fn forget(&mut self, family: Family) -> Vec<Family> {
        let (mut pending, mut dropped) = (vec![family], Vec::new());
        while let Some(family) = pending.pop() {
            if self.summaries.remove(&family).is_some() {
                pending.extend(self.callers.remove(&family).into_iter().flatten());
                dropped.push(family);
            }
        }
        dropped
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

    /// The arguments that an equation inspects, or passes to anything that may use them.
    fn used_arguments(&self, arena: &Arena, data: &EquationData) -> u64 {
        let patterns = arena.children(data.left);
        let is_plain = |pattern: Type| data.linear && arena.is_variable(pattern);
        let (mut used, mut pending) = (Set::default(), Vec::new());
        pending.extend(patterns.iter().any(|&pattern| is_plain(pattern)).then_some(data.right));
        while let Some(t) = pending.pop() {
            if arena.holds(t, Facts::VARIABLE) && used.insert(t) {
                let kept = arena.family_of(t).map_or(u64::MAX, |f| self.summaries[&f].used);
                let numbered = arena.children(t).iter().enumerate();
                pending
                    .extend(numbered.filter(|&(i, _)| i >= 64 || kept >> i & 1 == 1).map(|p| p.1));
            }
        }
        let is_used = |&pattern: &Type| !is_plain(pattern) || used.contains(&pattern);
        patterns.iter().zip(0..64).map(|(pattern, i)| u64::from(is_used(pattern)) << i).sum()
    }

    /// The parts of a right side that evaluating it is sure to evaluate, itself included.
    pub fn needed_parts(&self, arena: &Arena, right: Type) -> Set<Type> {
        let (mut needed, mut pending) = (Set::default(), vec![right]);
        while let Some(t) = pending.pop() {
            if let (true, View::Family(family, arguments)) = (needed.insert(t), arena.view(t)) {
                let Summary { first, all, .. } = self.summaries[&family];
                let numbered = arguments.iter().zip(0..64);
                pending
                    .extend(numbered.filter(|(_, i)| (first | all) >> i & 1 == 1).map(|(&t, _)| t));
            }
        }
        needed
    }

    /// The one call in an equation's right side, if it may be hurried.
    pub fn hurried(
        &self,
        arena: &Arena,
        data: &EquationData,
        calls: &[(Type, Family)],
    ) -> Option<Type> {
        let &[(call, callee)] = calls else { return None };
        let arguments = arena.children(call);
        let is_atom = |t: Type| arena.children(t).is_empty() && !arena.holds(t, Facts::FAMILY);
        let variables = || arguments.iter().filter(|&&t| arena.is_variable(t));
        let shrinks = arguments.len() <= 3
            && arguments.iter().all(|&t| is_atom(t))
            && variables().all(|t| variables().filter(|&other| other == t).count() == 1)
            && variables().any(|t| !arena.children(data.left).contains(t));
        (shrinks && self.summaries[&callee].tame && is_tame(arena, data)).then_some(call)
    }

    /// The calls of bounded families in a right side that may be hurried, each with the argument that
    /// it inspects first.
    pub fn tried(
        &self,
        arena: &Arena,
        theory: &Theory,
        data: &EquationData,
    ) -> Map<Type, Option<usize>> {
        let (mut tried, mut seen, mut pending) = (Map::default(), Set::default(), vec![data.right]);
        let (own, mut passed_on) = (self.summaries[&data.family].component, None);
        while let Some(t) = pending.pop() {
            if !arena.holds(t, Facts::FAMILY) || !seen.insert(t) {
                continue;
            }
            let mut kept = u64::MAX;
            if let Some(family) = arena.family_of(t) {
                let callee = &self.summaries[&family];
                if callee.bounded && callee.equations > 0 {
                    let first = callee.first.trailing_zeros() as usize;
                    tried.insert(t, (callee.first != 0).then_some(first));
                }
                kept = if family == data.family {
                    callee.first
                        | *passed_on.get_or_insert_with(|| self.used_arguments(arena, data))
                } else if callee.component != own && theory.family(family).dropping > 0 {
                    callee.first | callee.all
                } else {
                    callee.used
                };
            }
            let numbered = arena.children(t).iter().zip(0..64);
            pending.extend(numbered.filter(|(_, i)| kept >> i & 1 == 1).map(|(&part, _)| part));
        }
        tried
    }

    /// Whether the calls in one of a family's right sides could make work grow exponentially.
    pub fn branches(&self, family: Family, calls: &[(Type, Family)]) -> bool {
        let own = self.summaries[&family].component;
        let grows = |callee: &Summary| callee.component == own || callee.weight > HEAVY;
        calls.iter().filter(|(_, callee)| grows(&self.summaries[callee])).count() > 1
    }
}

fn first_inspected(arena: &Arena, data: &EquationData) -> u64 {
    let patterns = arena.children(data.left);
    let patterns = &patterns[..patterns.len().min(64)];
    patterns.iter().position(|&pattern| !arena.is_variable(pattern)).map_or(0, |i| 1 << i)
}

/// Whether an equation's code evaluates nothing but in a `Switch` or as its result: it compares no
/// types, and each application in it has a constructor for its head.
fn only_switches(arena: &Arena, data: &EquationData) -> bool {
    let (mut fields, parts) =
        (Vec::new(), arena.parts([data.left, data.right], |t| !arena.children(t).is_empty()));
    let is_plain =
        |t: Type| arena.halves(t).is_none() || layout(arena, t, &mut fields).1 == tag::CON;
    data.linear && parts.into_iter().all(is_plain)
}

fn is_tame(arena: &Arena, data: &EquationData) -> bool {
    returns_at_once(arena, data) && only_switches(arena, data)
}

/// Whether a right side is one of the arguments, or has a constructor for its head.
fn returns_at_once(arena: &Arena, data: &EquationData) -> bool {
    let head = arena.spine(data.right, 64, &mut Vec::new());
    let returns_argument = arena.children(data.left).contains(&data.right);
    returns_argument || matches!(arena.view(head), View::Constructor(_))
}
