//! Finds the bindings of one region.
//!
//! # Note: wanteds never prove each other
//! `|- a ~ [?x], a ~ [Int]` must bind `?x := Int` and still leave `a ~ [Int]`. So the wanteds are
//! first assumed, on the trail, to learn bindings and contradictions: the *trial*. That is rolled
//! back, and each wanted is then proved from the givens alone, with the bindings applied. If some
//! are still open, or a wall has come down, there is another trial. So the last trial is the one
//! that the query would get if it were asked again with its bindings applied.

use super::regions::Regions;
use super::walls::has_wall;
use super::workspace::Workspace;
use crate::answer::{Event, Rule};
use crate::budget::{Limit, effort};
use crate::query::{Implication, Wanted};
use crate::solve::closure::{Halt, Improver, Source};
use crate::solve::env::Shortcut;
use crate::solve::finalise::{Reach, Unified};
use crate::term::{Facts, Type};
use crate::util::{Map, Set};

/// Whether trials use injectivity. See the note in `fixpoint`.
#[derive(Default)]
pub(super) struct Suggestions {
    pub on: bool,
    /// The variables that no guess may decide.
    pub banned: Set<Type>,
    /// The guess to make before all others.
    pub favourite: Option<Source>,
    /// The guesses that have lost to an equally good one.
    pub rivals: Vec<Source>,
    /// Whether some trial has had a stuck injective call.
    pub possible: bool,
}

/// The implications next to a region that have a wall.
#[derive(Default)]
struct Border {
    all: Vec<Implication>,
    /// By the flexible variables of their givens.
    waiting: Map<Type, Vec<Implication>>,
    /// Whether a binding has reached the givens around them, and so may affect any.
    is_stale: bool,
}

pub(super) struct Region<'a, 'w> {
    pub ws: &'a mut Workspace<'w>,
    pub regions: &'a mut Regions,
    pub suggestions: &'a mut Suggestions,
    pub root: Implication,
}

impl Region<'_, '_> {
    /// Binds what the region's wanteds force. The closure holds the root's givens, and is told of
    /// the bindings. `wanteds` are the root's own, and those that are now trivial may be dropped.
    /// If the root has no implication inside it, they end up staged. Gives whether a binding has
    /// reached a given.
    pub fn bind(mut self, wanteds: &mut Vec<Wanted>) -> Result<bool, Halt> {
        let (query, first_binding) = (self.ws.inputs.query, self.ws.rooms.bindings.len());
        let flexible = self.hold_flexible(wanteds);
        if flexible {
            self.unify_directly(wanteds)?;
        }
        if !query.has_children(self.root) {
            return self.bind_alone(wanteds, flexible);
        }
        let outside = self.ws.snapshot();
        self.bind_with_members(wanteds.clone())?;
        self.ws.rollback(&outside);
        let reached_given = self.ws.link_bindings(first_binding)?.is_some();
        self.ws.keep_values(first_binding)?;
        Ok(reached_given)
    }

    fn hold_flexible(&self, wanteds: &[Wanted]) -> bool {
        let sides =
            wanteds.iter().map(|&w| self.ws.inputs.wanted(w)).flat_map(|e| [e.left, e.right]);
        sides.into_iter().any(|side| self.ws.env.arena.holds(side, Facts::FLEXIBLE))
    }

    /// For a region with no implication inside it. This leaves its wanteds staged.
    fn bind_alone(&mut self, wanteds: &[Wanted], flexible: bool) -> Result<bool, Halt> {
        let (first_staged, mut reached_given) = (self.ws.graph().nodes.next_id(), false);
        // Reducing comes after the first trial if it can bind: a binding may drop an argument.
        let mut skip_trial = !flexible || wanteds.is_empty();
        for trials in 0.. {
            let known = self.ws.rooms.bindings.len();
            let bound = !std::mem::take(&mut skip_trial) && self.trial(wanteds, trials)?;
            if bound {
                let oldest = self.ws.link_bindings(known)?;
                reached_given |= oldest.is_some_and(|node| node < first_staged);
            } else if trials > 0 {
                break;
            }
            let is_new = bound || !flexible;
            self.ws.stage(wanteds, true)?;
            if self.ws.rooms.goals.open.is_empty() || !is_new {
                break;
            }
        }
        Ok(reached_given)
    }

    /// While walls keep coming down, each trial is only for the wanteds that have just joined. The
    /// rest wait for a trial of all, so that a long chain of implications is not quadratic.
    fn bind_with_members(&mut self, mut wanteds: Vec<Wanted>) -> Result<(), Halt> {
        let (mut border, children) = (Border::default(), self.ws.inputs.query.children(self.root));
        self.grow(children.collect(), &mut wanteds, &mut border)?;
        let (mut waiting, mut trials) = (Vec::new(), 0);
        while !wanteds.is_empty() {
            let (known, is_all) = (self.ws.rooms.bindings.len(), waiting.is_empty());
            if !self.trial(&wanteds, trials)? && is_all && !border.is_stale {
                break;
            }
            trials += u32::from(is_all);
            let (woken, mut joined) = (self.wake(known, &mut border)?, Vec::new());
            self.regrow(woken, &mut joined, &mut border)?;
            if joined.is_empty() && std::mem::take(&mut border.is_stale) {
                self.regrow(std::mem::take(&mut border).all, &mut joined, &mut border)?;
            }
            let snapshot = self.ws.snapshot();
            self.ws.stage(&wanteds, false)?;
            self.ws.rollback(&snapshot);
            waiting.extend(self.ws.rooms.goals.open.iter().map(|&(wanted, _)| wanted));
            wanteds = if joined.is_empty() { std::mem::take(&mut waiting) } else { joined };
            wanteds.dedup();
        }
        Ok(())
    }

    /// Binds what the family-free wanteds force, and drops those that are then trivial. A variable
    /// that the closure knows of is left to it.
    fn unify_directly(&mut self, wanteds: &mut Vec<Wanted>) -> Result<(), Limit> {
        let (Workspace { env, inputs, rooms, kept, .. }, binders) =
            (&mut *self.ws, &self.regions.binders);
        if !env.options.takes(Shortcut::Direct) {
            return Ok(());
        }
        let (graph, flat) = (rooms.closure.graph(), inputs.query.is_flat());
        let is_simple = flat && graph.counts.flexibles == 0 && rooms.bindings.is_empty();
        let may_bind = |v: Type| {
            is_simple
                || (graph.lookup(v) == 0 && binders.owner(v) == self.root && !binders.is_frozen(v))
        };
        let (all, kept) = (inputs.query.wanteds(), kept.filter(|_| rooms.bindings.is_empty()));
        match rooms.direct.run(env.arena, (&mut rooms.bindings, kept), all, wanteds, may_bind)? {
            Some(Unified { bindings, rest, complete: true }) => {
                rooms.bindings.extend(env.arena, &bindings)?;
                *wanteds = rest;
            }
            // With `?x ~ b, ?x ~ Int`, an inner given would see whichever came first.
            Some(Unified { bindings, .. }) if flat => {
                rooms.bindings.extend(env.arena, &bindings)?
            }
            _ => {}
        }
        Ok(())
    }

    /// Assumes the wanteds, binds what they force, and rolls the closure back. True if it bound
    /// anything. `earlier` counts the trials before it.
    fn trial(&mut self, wanteds: &[Wanted], earlier: u32) -> Result<bool, Halt> {
        let (ws, suggestions) = (&mut *self.ws, &mut *self.suggestions);
        if earlier > 0 {
            ws.env
                .arena
                .meter
                .spend(effort::MADE_CALL + effort::ANOTHER_ROUND * wanteds.len() as u64)?;
        }
        let (snapshot, first_type) = (ws.snapshot(), ws.env.arena.mark().next_type());
        let (mut since, fresh) = (0, ws.env.arena.fresh_count());
        if ws.graph().counts.flexibles > 0 || suggestions.on {
            // Whatever the givens alone make of the wanteds must bind none of their variables.
            let (staged, first_node) =
                (std::mem::take(&mut ws.rooms.goals.open), ws.graph().nodes.next_id());
            ws.stage(wanteds, false)?;
            ws.watch_if_inferring(first_node);
            ws.rooms.closure.saturate_warily(&mut ws.env)?;
            (ws.rooms.goals.open, since) = (staged, ws.graph().merges.len());
        }
        let (first_merge, mut assumed) = (ws.graph().merges.len(), Vec::new());
        ws.rooms.closure.begin_trial();
        ws.assume_wanteds(wanteds, |pair| assumed.extend(suggestions.on.then_some(pair)))?;
        let reach = self.regions.reach(ws.inputs.query, self.root);
        suggestions.possible |= ws.rooms.closure.is_improvable();
        if suggestions.on {
            let bindings = &ws.rooms.bindings;
            let may_fill = |v| {
                (!bindings.is_bound(v))
                    .then(|| reach.may_bind(v) && !suggestions.banned.contains(&v))
            };
            let improver = Improver::new(&mut ws.rooms.closure, since, &may_fill);
            let rivals = improver.run(&mut ws.env, &assumed, suggestions.favourite)?;
            suggestions.rivals.extend(rivals);
        }
        if ws.rooms.closure.has_arithmetic() {
            let bindings = &ws.rooms.bindings;
            let is_free = |variable| !bindings.is_bound(variable) && reach.may_bind(variable);
            ws.rooms.closure.solve_for_flexibles(&mut ws.env, since, &is_free)?;
        }
        ws.read_trial(&reach, first_merge, since, ws.env.options)?;
        let mut found = std::mem::take(&mut ws.rooms.binder.found);
        // Nothing outside the trial mentions a variable that it both made and bound.
        found.retain(|&(variable, _)| variable < first_type);
        if ws.env.arena.fresh_count() > fresh {
            let is_cut = suggestions.on && ws.graph().counts.cuts > 0;
            let most = if is_cut { 0 } else { ws.env.options.unfold.saturating_add(2) };
            ws.cut |= self.regions.binders.descend(ws.env.arena, &found, first_type, most);
        }
        ws.rollback(&snapshot);
        self.keep(&found)?;
        let bound = !found.is_empty();
        self.ws.rooms.binder.found = found;
        Ok(bound)
    }

    fn keep(&mut self, found: &[(Type, Type)]) -> Result<(), Limit> {
        let (Workspace { env, inputs, rooms, .. }, regions) = (&mut *self.ws, &mut *self.regions);
        if env.options.trace {
            let events = found.iter().map(|&(left, right)| Event { rule: Rule::Bind, left, right });
            rooms.closure.trace().extend(events);
        }
        rooms.bindings.extend(env.arena, found)?;
        if inputs.query.is_flat() {
            return Ok(());
        }
        regions.binders.promote(env.arena, inputs.query, &rooms.bindings, found)
    }

    /// Takes from the border the implications whose givens hold a variable that was bound from this
    /// place on.
    fn wake(&mut self, first: usize, border: &mut Border) -> Result<Vec<Implication>, Halt> {
        border.is_stale |= self.ws.link_bindings(first)?.is_some();
        let bindings = &self.ws.rooms.bindings;
        let variables = (first..bindings.len()).map(|place| bindings.variable(place));
        Ok(variables.filter_map(|variable| border.waiting.remove(&variable)).flatten().collect())
    }

    /// As [`Region::grow`], for implications that have been looked at before.
    fn regrow(
        &mut self,
        mut candidates: Vec<Implication>,
        wanteds: &mut Vec<Wanted>,
        border: &mut Border,
    ) -> Result<(), Halt> {
        candidates.sort_unstable();
        candidates.dedup();
        candidates.retain(|&implication| self.regions.is_root(implication));
        self.ws.env.arena.meter.spend(effort::ANOTHER_ROUND * candidates.len() as u64)?;
        self.grow(candidates, wanteds, border)
    }

    /// Joins each candidate that has no wall to the region, and goes on to those inside it.
    fn grow(
        &mut self,
        mut candidates: Vec<Implication>,
        wanteds: &mut Vec<Wanted>,
        border: &mut Border,
    ) -> Result<(), Halt> {
        candidates.reverse();
        while let Some(candidate) = candidates.pop() {
            if self.regions.is_dead(candidate) {
                continue;
            }
            if !self.regions.is_root(candidate) || !has_wall(self.ws, candidate)? {
                self.regions.join(candidate, self.root);
                self.ws.enter(candidate)?;
                wanteds.extend(self.ws.inputs.wanteds_of(candidate));
                let before = candidates.len();
                candidates.extend(self.ws.inputs.query.children(candidate));
                candidates[before..].reverse();
            } else {
                self.wait(candidate, border)?;
            }
            self.ws.env.arena.tick()?;
        }
        Ok(())
    }

    fn wait(&mut self, implication: Implication, border: &mut Border) -> Result<(), Limit> {
        border.all.push(implication);
        let (Workspace { env, inputs, rooms, .. }, mut sides) = (&mut *self.ws, Vec::new());
        for given in inputs.givens_of(implication).map(|given| inputs.given(given)) {
            for side in [given.left, given.right] {
                sides.push(rooms.bindings.apply(env.arena, side)?);
            }
        }
        for variable in env.arena.variables(sides, Facts::FLEXIBLE) {
            border.waiting.entry(variable).or_default().push(implication);
        }
        Ok(())
    }
}
