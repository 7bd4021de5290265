//! Carries a query through its implications, outermost first, with one snapshot for each.

use std::ops::Range;

use super::Run;
use super::closure::{Halt, Snapshot};
use crate::answer::{Answer, Conflict, Verdict};
use crate::budget::Limit;
use crate::query::{Equality, Given, Implication, Query, Wanted};
use crate::term::{Facts, Type};

/// A list of equalities, grouped by the implication that they stand in.
pub(super) struct Groups {
    /// Places in the list. Both vectors are empty for a flat query, whose list is one group.
    order: Vec<u32>,
    starts: Vec<usize>,
    len: usize,
}

impl Groups {
    #[inline]
    pub fn new(query: &Query, list: &[Equality]) -> Groups {
        let flat = Groups { order: Vec::new(), starts: Vec::new(), len: list.len() };
        if query.is_flat() { flat } else { Groups::nested(query, list) }
    }

    fn nested(query: &Query, list: &[Equality]) -> Groups {
        let mut order: Vec<u32> = (0..list.len() as u32).collect();
        order.sort_by_key(|&index| list[index as usize].within);
        let mut starts = vec![0; query.implications().len() + 2];
        list.iter().for_each(|equality| starts[equality.within.index() + 1] += 1);
        (1..starts.len()).for_each(|i| starts[i] += starts[i - 1]);
        Groups { order, starts, len: list.len() }
    }

    /// The places to pass to [`Groups::at`].
    pub fn of(&self, implication: Implication) -> Range<usize> {
        match self.starts.get(implication.index()..) {
            Some(&[start, end, ..]) => start..end,
            _ => 0..self.len,
        }
    }

    #[inline]
    pub fn at(&self, place: usize) -> usize {
        self.order.get(place).map_or(place, |&index| index as usize)
    }
}

impl Run<'_> {
    pub(super) fn solve(&mut self) -> Result<(), Limit> {
        let query = self.query;
        self.expect_coercions();
        // The implications around the next, each with the closure's state before it.
        let mut around: Vec<(Implication, Snapshot)> = Vec::new();
        let mut next = 0;
        while next <= query.implications().len() as u32 {
            let within = Implication(next);
            while let Some((_, snapshot)) =
                around.pop_if(|(open, _)| !query.extent(*open).contains(within))
            {
                self.rollback(&snapshot);
            }
            if within != Implication::ROOT {
                around.push((within, self.closure.snapshot()));
            }
            next += 1;
            let Err(halt) = self.enter(within).and_then(|()| self.discharge(within)) else {
                continue;
            };
            self.closure.in_trial = false;
            self.closure.locals.clear();
            let (conflict, refuted) = self.blame(halt, within)?;
            if refuted || within == Implication::ROOT {
                self.refuse(
                    if refuted { Verdict::Refuted } else { Verdict::Inaccessible },
                    conflict,
                );
                return Ok(());
            }
            self.answer.inaccessible.push(conflict);
            next = query.extent(within).end;
        }
        self.publish_bindings()?;
        let stuck = !self.answer.residuals.is_empty();
        self.answer.verdict = if stuck { Verdict::Stuck } else { Verdict::Solved };
        self.answer.cut &= stuck;
        Ok(())
    }

    pub(super) fn reduce(&mut self, subject: Type) -> Result<(), Limit> {
        match self.enter(Implication::ROOT).and_then(|()| self.normal_form(subject)) {
            Ok(normal) => {
                self.answer.reduction = Some((subject, normal));
                self.answer.verdict = Verdict::Reduced;
                self.answer.cut = self.closure.counts.cuts > 0;
            }
            Err(halt) => {
                let (conflict, _) = self.blame(halt, Implication::ROOT)?;
                self.refuse(Verdict::Inaccessible, conflict);
            }
        }
        Ok(())
    }

    pub(super) fn refuse(&mut self, verdict: Verdict, conflict: Conflict) {
        self.answer = Answer { verdict, conflict: Some(conflict), ..Answer::default() };
    }

    pub(super) fn expect_coercions(&mut self) {
        if self.env.options.evidence {
            self.answer.coercions.resize(self.query.wanteds().len(), None);
        }
    }

    pub(super) fn wanteds_of(&self, within: Implication) -> impl Iterator<Item = Wanted> {
        self.wanteds.of(within).map(|place| Wanted(self.wanteds.at(place) as u32))
    }

    /// Assumes an implication's givens.
    pub(super) fn enter(&mut self, within: Implication) -> Result<(), Halt> {
        self.closure.expect(self.givens.of(within).len());
        let first_node = self.closure.nodes.next_id();
        for place in self.givens.of(within) {
            self.look_ahead(self.query.givens(), self.givens.at(place));
            self.assume_given(Given::in_query(self.givens.at(place)))?;
        }
        if self.query.children(within).next().is_some() {
            self.closure.watch_lasting(first_node);
        }
        self.saturate()
    }

    /// Finds what an implication's own wanteds bind, and then proves them.
    fn discharge(&mut self, within: Implication) -> Result<(), Halt> {
        let mut wanteds = std::mem::take(&mut self.scratch.wanteds);
        wanteds.clear();
        wanteds.extend(self.wanteds_of(within));
        let result = self.bind_and_prove(within, &wanteds);
        self.scratch.wanteds = wanteds;
        result
    }

    fn bind_and_prove(&mut self, within: Implication, wanteds: &[Wanted]) -> Result<(), Halt> {
        let flexible = |wanted: &Wanted| {
            let Equality { left, right, .. } = self.query.wanteds()[wanted.index()];
            [left, right].iter().any(|&side| self.env.arena.holds(side, Facts::FLEXIBLE))
        };
        let is_root = self.binders.region(within) == within;
        if !is_root
            || (self.query.children(within).next().is_none() && !wanteds.iter().any(flexible))
        {
            self.stage(wanteds)?;
            // What the givens prove binds nothing and contradicts nothing, so it needs no trial.
            if !is_root || self.scratch.open.is_empty() {
                return self.finalise_wanteds(wanteds);
            }
        }
        let open = self.bind(within, wanteds)?;
        self.stage(&open)?;
        self.finalise_wanteds(wanteds)
    }
}
