//! Regions, and the trial that finds a region's bindings.
//!
//! # Note: regions
//! An implication is *transparent* if each of its givens holds already or only defines one of its
//! own `forall` variables. A region is an implication with all those that transparent ones connect
//! it to. A flexible variable is touchable exactly in its owner's region, so a region's wanteds
//! share one trial, and no region can affect the one around it. Only transparency needs a second
//! look: in `{ ?x ~ Int |- ?y ~ Int }, ?x ~ Int`, binding `?x` lets the implication join.

use super::Run;
use super::closure::{Halt, Reason};
use super::finalise::Open;
use crate::query::{Equality, Implication, Wanted};
use crate::term::{Facts, Type, View};
use crate::theory::{Shape, Unifier};
use crate::util::Map;

/// The implications next to a region that are not transparent.
#[derive(Default)]
struct Border {
    all: Vec<Implication>,
    /// By the flexible variables of their givens.
    waiting: Map<Type, Vec<Implication>>,
}

impl Run<'_> {
    /// Binds what the region's wanteds force, and tells the closure of those bindings that reach
    /// a given. `wanteds` are the root's own.
    pub(super) fn bind_region(
        &mut self,
        root: Implication,
        mut wanteds: Vec<Wanted>,
    ) -> Result<(), Halt> {
        let first = self.scratch.bindings.len();
        self.tentatively(|run| {
            let mut border = Border::default();
            run.grow(root, run.query.children(root).collect(), &mut wanteds, &mut border)?;
            loop {
                let known = run.scratch.bindings.len();
                run.tentatively(|run| run.trial(root, &wanteds))?;
                let woken = run.wake(known, &mut border)?;
                let mut joined = Vec::new();
                run.grow(root, woken, &mut joined, &mut border)?;
                if joined.is_empty() {
                    return Ok(());
                }
                run.tentatively(|run| run.stage(&wanteds))?;
                wanteds = run.scratch.open.iter().map(|&Open { wanted, .. }| wanted).collect();
                wanteds.dedup();
                wanteds.append(&mut joined);
            }
        })?;
        self.closure.locals.clear();
        self.link_bindings(first).map(drop)
    }

    /// Links the bindings from this place on; true if any reached the closure.
    fn link_bindings(&mut self, first: usize) -> Result<bool, Halt> {
        let mut linked = false;
        if self.closure.counts.flexibles > 0 {
            for place in first..self.scratch.bindings.len() {
                linked |= self.link_binding(self.scratch.bindings.variable(place))?;
            }
            self.saturate()?;
        }
        Ok(linked)
    }

    /// Takes from the border the implications that the bindings from this place on may affect.
    fn wake(&mut self, first: usize, border: &mut Border) -> Result<Vec<Implication>, Halt> {
        if border.all.is_empty() {
            return Ok(Vec::new());
        }
        let mut woken = if self.link_bindings(first)? {
            std::mem::take(border).all
        } else {
            let variables =
                (first..self.scratch.bindings.len()).map(|p| self.scratch.bindings.variable(p));
            variables.filter_map(|variable| border.waiting.remove(&variable)).flatten().collect()
        };
        woken.sort_unstable();
        woken.dedup();
        woken.retain(|&implication| self.binders.region(implication) == implication);
        Ok(woken)
    }

    /// Joins each transparent candidate to the region, and goes on to those inside it.
    fn grow(
        &mut self,
        root: Implication,
        mut candidates: Vec<Implication>,
        wanteds: &mut Vec<Wanted>,
        border: &mut Border,
    ) -> Result<(), Halt> {
        candidates.reverse();
        while let Some(candidate) = candidates.pop() {
            let mut givens = Vec::new();
            for place in self.givens.of(candidate) {
                let Equality { left, right, .. } = self.query.givens()[self.givens.at(place)];
                givens.push((self.apply(left)?, self.apply(right)?));
            }
            if self.is_transparent(candidate, &givens)? {
                self.binders.join(candidate, root);
                self.query.forall(candidate).iter().for_each(|v| self.closure.locals.set(v.0, 1));
                self.enter(candidate)?;
                wanteds.extend(self.wanteds_of(candidate));
                let before = candidates.len();
                candidates.extend(self.query.children(candidate));
                candidates[before..].reverse();
            } else {
                border.all.push(candidate);
                let sides = givens.iter().flat_map(|&(left, right)| [left, right]);
                for variable in self.env.arena.variables(sides, Facts::FLEXIBLE) {
                    border.waiting.entry(variable).or_default().push(candidate);
                }
            }
            self.env.arena.tick()?;
        }
        Ok(())
    }

    fn is_transparent(
        &mut self,
        implication: Implication,
        givens: &[(Type, Type)],
    ) -> Result<bool, Halt> {
        let (arena, mut unifier) = (&*self.env.arena, Unifier::default());
        unifier.start(givens.iter().copied());
        let unified = unifier.run(|t| match arena.view(t) {
            View::Rigid if self.binders.owner(t) == implication => Shape::Variable,
            View::Rigid | View::Flexible => Shape::Opaque,
            _ => Shape::of(arena, t, |half| half),
        });
        let oldest = self.query.forall(implication).iter().min();
        let may_hold_binder = |t: &&Type| Some(*t) >= oldest && arena.holds(**t, Facts::RIGID);
        if !unified
            || !unifier
                .is_finite(|t, out| out.extend(arena.children(t).iter().filter(may_hold_binder)))
        {
            return Ok(false);
        }
        if unifier.left_over.is_empty() {
            return Ok(true);
        }
        let snapshot = self.closure.snapshot();
        let result = self.holds_under(&unifier.bound, &unifier.left_over);
        self.rollback(&snapshot);
        match result {
            Err(Halt::Clash(..) | Halt::Cycle(_)) => Ok(false),
            other => other,
        }
    }

    /// Whether the givens so far, with some definitions, prove some equalities.
    fn holds_under(
        &mut self,
        definitions: &[(Type, Type)],
        equalities: &[(Type, Type)],
    ) -> Result<bool, Halt> {
        for &(variable, value) in definitions {
            self.closure.assume(&mut self.env, variable, value, Reason::Binding)?;
        }
        self.scratch.open.clear();
        equalities.iter().try_for_each(|&(left, right)| self.stage_one(Wanted(0), left, right))?;
        // An implication's own given may be what stops a recursion, so nothing wary is reduced.
        self.drop_proved(|run| run.closure.saturate_warily(&mut run.env))?;
        Ok(self.scratch.open.is_empty())
    }

    /// Assumes the wanteds, and binds what they force. The caller rolls the closure back.
    fn trial(&mut self, root: Implication, wanteds: &[Wanted]) -> Result<(), Halt> {
        let sides = |run: &Self, wanted: Wanted| run.query.wanteds()[wanted.index()];
        let mut first_merge = self.closure.merges.len();
        let has_variables = self.closure.counts.flexibles > 0;
        if has_variables {
            // Whatever the givens alone make of the wanteds must bind none of their variables.
            self.scratch.open.clear();
            for &wanted in wanteds {
                self.stage_one(wanted, sides(self, wanted).left, sides(self, wanted).right)?;
            }
            self.closure.saturate_warily(&mut self.env)?;
            first_merge = self.closure.merges.len();
        }
        self.closure.expect(wanteds.len());
        self.closure.in_trial = true;
        for &wanted in wanteds {
            if self.scratch.bindings.is_empty() {
                self.look_ahead(self.query.wanteds(), wanted.index());
            }
            let Equality { left, right, .. } = sides(self, wanted);
            self.for_leaves(left, right, |run, left, right| {
                run.closure.assume(&mut run.env, left, right, Reason::Wanted(wanted))
            })?;
        }
        self.saturate()?;
        self.closure.improve(&mut self.env)?;
        self.closure.in_trial = false;
        self.answer.cut |= self.closure.counts.cuts > 0;
        Ok(self.finalise_bindings(root, first_merge, has_variables)?)
    }
}
