//! Compares two types in a replay, evaluating both as far as they agree.
//!
//! # Note: meeting the machine's result
//! The machine's result may hold applications that it never needed, and some of those never end:
//! `If c (Loop (Id a)) b`. Their arguments may be further reduced than the replay's, as `Loop a`,
//! because the machine shared them with something that it did need. So where the replay meets two
//! applications of one family that could both take a step, it first compares their arguments.

use super::matching::Move;
use super::outcomes::{Outcome, Pair, Way};
use super::{Replay, Task, known};
use crate::budget::Limit;
use crate::solve::explain::builder::{Builder, Reduct};
use crate::term::Type;

impl Replay {
    /// Whether an application could take a step. Nothing is evaluated to find out.
    fn is_movable(&mut self, out: &Builder, call: Type) -> bool {
        let (mut chain, mut at) = (Vec::new(), call);
        let movable = loop {
            if self.movable.get(at.0) != 0 {
                break true;
            }
            chain.push(at);
            let Some(family) = out.arena.family_of(at) else { break false };
            let (arguments, known) =
                (out.arena.children(at).iter().copied(), known(&self.outcomes, out.arena));
            match self.matcher.next((out.arena, out.theory), family, arguments, &mut 0, known) {
                Move::Inspect(place) => at = self.matcher.parts[place as usize],
                found => break matches!(found, Move::Fire(_) | Move::Operate),
            }
            if let Some(place) = self.evaluated.get(at.0).checked_sub(1) {
                break self.heads[place as usize].1.is_some();
            }
        };
        chain.into_iter().filter(|_| movable).for_each(|t| self.movable.set(t.0, 1));
        movable
    }

    /// None if it has asked for something first.
    pub(super) fn compare(
        &mut self,
        out: &mut Builder,
        pair: Pair,
        needs: &mut Vec<Task>,
    ) -> Result<Option<Outcome>, Limit> {
        let (s, t, way) = pair;
        let same_family = |out: &Builder, s, t| {
            out.arena.family_of(s).is_some_and(|f| out.arena.family_of(t) == Some(f))
        };
        if way == Way::Meet
            && same_family(out, s, t)
            && self.is_movable(out, s)
            && self.is_movable(out, t)
        {
            match self.compare_children(out, pair, needs)? {
                Some(outcome) if !outcome.is_some_and(is_equal) => {}
                equal_or_waiting => return Ok(equal_or_waiting),
            }
        }
        let Some((left, there)) = self.head(out, s, needs) else { return Ok(None) };
        let Some((right, back)) = self.head(out, t, needs) else { return Ok(None) };
        let is_known = |t: Type| !out.arena.is_variable(t) && out.arena.family_of(t).is_none();
        let outcome = if left == right {
            Some(Some([(left, None); 2]))
        } else if let Some(halves) = out.arena.halves(left).zip(out.arena.halves(right)) {
            self.compare_halves(out, (left, right, way), halves, needs)?
        } else if out.arena.body_of(left).and(out.arena.body_of(right)).is_some() {
            self.compare_children(out, (left, right, way), needs)?
        } else if same_family(out, left, right) {
            let outcome = self.compare_children(out, (left, right, way), needs)?;
            outcome.map(|outcome| outcome.filter(|&sides| is_equal(sides)))
        } else {
            Some((is_known(left) && is_known(right)).then_some([(left, None), (right, None)]))
        };
        let from_the_start =
            |[(s, c), (t, d)]: [Reduct; 2]| [(s, out.then(there, c)), (t, out.then(back, d))];
        Ok(outcome.map(|outcome| outcome.map(from_the_start)))
    }

    /// As [`Replay::compare_children`], for the commonest case.
    #[inline(always)]
    fn compare_halves(
        &self,
        out: &mut Builder,
        (s, t, way): Pair,
        ([f, x], [g, y]): ([Type; 2], [Type; 2]),
        needs: &mut Vec<Task>,
    ) -> Result<Option<Outcome>, Limit> {
        let functions = match self.compared(out, (f, g, way), needs) {
            Some(Some(sides)) => sides,
            unknown_or_waiting => return Ok(unknown_or_waiting),
        };
        let arguments = match is_equal(functions).then(|| self.compared(out, (x, y, way), needs)) {
            None => [(x, None), (y, None)],
            Some(Some(Some(sides))) => sides,
            Some(unknown_or_waiting) => return Ok(unknown_or_waiting),
        };
        let left = out.application(s, [functions[0], arguments[0]])?;
        Ok(Some(Some([left, out.application(t, [functions[1], arguments[1]])?])))
    }

    /// Compares two types with one head, child by child, up to the first that is not equal.
    fn compare_children(
        &mut self,
        out: &mut Builder,
        (s, t, way): Pair,
        needs: &mut Vec<Task>,
    ) -> Result<Option<Outcome>, Limit> {
        self.children.clear();
        for (&s, &t) in out.arena.children(s).iter().zip(out.arena.children(t)) {
            match self.compared(out, (s, t, way), needs) {
                Some(Some(sides)) => self.children.push(sides),
                unknown_or_waiting => return Ok(unknown_or_waiting),
            }
            if !self.children.last().is_some_and(|&sides| is_equal(sides)) {
                break;
            }
        }
        let [left, right] = [(s, 0), (t, 1)].map(|(whole, side)| {
            self.row.rewrite(out, whole, self.children.iter().map(|sides| sides[side]).enumerate())
        });
        Ok(Some(Some([left?, right?])))
    }
}

fn is_equal([left, right]: [Reduct; 2]) -> bool {
    left.0 == right.0
}
