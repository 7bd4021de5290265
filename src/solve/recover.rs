//! Answers a query in spite of its errors, by setting wanteds aside.
//!
//! # Note: sift, then solve
//! Solving again after each error would be quadratic. So a refuted query is *sifted*: one pass
//! assumes the wanteds in order, and takes back each that fails. The rest are solved as any query is.
//! The pass can miss a contradiction, as when `{ a ~ Int |- ?x ~ Bool }` is behind it by the time it
//! meets `?x ~ Char`. Then the conflict leads back to the first wanted that cannot be kept, and what
//! follows that one is sifted again. If that happens too often, the wanteds still ahead are abandoned.

use super::env::{Pass, Request};
use crate::answer::{Answer, Conflict, Input, Verdict};
use crate::budget::Limit;
use crate::error::Error;
use crate::query::{Query, Wanted};
use crate::term::Family;

/// How many wanteds may each use up a budget of steps.
const RUNAWAYS: usize = 4;
/// The equalities that may be asked again in all, and how many times over a large query may be.
const ALLOWANCE: usize = 1 << 23;
const TIMES_OVER: usize = 32;

type Ask<'a> = &'a mut dyn FnMut(&Query, Request) -> Result<Answer, Error>;

/// The error is an answer that ends the recovery: a cancel, the end of memory, or a host's error.
type Step<T> = Result<T, Box<Result<Answer, Error>>>;

struct Recovery<'a> {
    query: &'a Query,
    ask: Ask<'a>,
    /// In order of wanted. One with no conflict is abandoned.
    aside: Vec<(Wanted, Option<Conflict>)>,
    /// The wanteds from here on are all abandoned.
    end: Wanted,
    /// The family that was being reduced when a budget first ran out.
    runaway: Option<Family>,
    steps: u64,
    allowance: usize,
}

pub(crate) fn recover(query: &Query, ask: Ask) -> Result<Answer, Error> {
    let first = ask(query, Request::Solve)?;
    if !has_failed(&first) {
        return Ok(first);
    }
    let (end, allowance) =
        (Wanted(query.wanteds().len() as u32), ALLOWANCE + TIMES_OVER * query.size());
    let (runaway, steps) = (first.limit_family(), first.steps);
    let mut recovery = Recovery { query, ask, aside: Vec::new(), end, runaway, steps, allowance };
    match recovery.run() {
        Ok(Some(answer)) => Ok(recovery.publish(answer)),
        Ok(None) => Ok(first),
        Err(outcome) => *outcome,
    }
}

fn has_failed(answer: &Answer) -> bool {
    answer.verdict == Verdict::Refuted || answer.limit() == Some(Limit::Steps)
}

impl Recovery<'_> {
    /// The answer for the wanteds that are kept; none if the givens alone fail.
    fn run(&mut self) -> Step<Option<Answer>> {
        if self.sift(Pass::Narrow)? && !self.aside.is_empty() {
            let answer = self.ask(self.end, Request::Solve)?;
            if !has_failed(&answer) {
                return Ok(Some(answer));
            }
            self.aside.clear();
        }
        let mut pass = Pass::Wary;
        loop {
            if !self.sift(pass)? {
                return Ok(None);
            }
            let answer = self.ask(self.end, Request::Solve)?;
            if !has_failed(&answer) {
                return Ok(Some(answer));
            }
            // The sifting has left some argument unreduced.
            if answer.limit.is_some() && std::mem::replace(&mut pass, Pass::Thorough) == Pass::Wary
            {
                continue;
            }
            if !self.set_culprit_aside(answer)? {
                return Ok(None);
            }
        }
    }

    /// Asks the wanteds before `end` that have not been set aside.
    fn ask(&mut self, end: Wanted, request: Request) -> Step<Answer> {
        let later = (end.0..self.query.wanteds().len() as u32).map(Wanted);
        let query = self.query.without(self.aside.iter().map(|entry| entry.0).chain(later));
        let answer = (self.ask)(&query, request).map_err(Err)?;
        self.steps += answer.steps;
        self.runaway = self.runaway.or(answer.limit_family());
        // One that runs away takes far longer than its size.
        let cost = if answer.limit.is_some() { self.allowance.min(ALLOWANCE / 8) } else { 0 };
        self.allowance = self.allowance.saturating_sub(cost + query.size());
        match answer.limit() {
            Some(Limit::Steps) | None => Ok(answer),
            _ => Err(Box::new(Ok(answer))),
        }
    }

    /// False if the pass could not be made.
    fn sift(&mut self, pass: Pass) -> Step<bool> {
        let spent = self.aside.iter().filter(|entry| entry.1.is_none()).count();
        let runaways = RUNAWAYS.saturating_sub(spent).max(1);
        let answer = self.ask(self.end, Request::Sift { pass, runaways })?;
        let Some(found) = answer.extras else { return Ok(false) };
        self.aside
            .extend(found.conflicts.into_iter().map(|(wanted, conflict)| (wanted, Some(conflict))));
        self.aside.extend(found.abandoned.into_iter().map(|wanted| (wanted, None)));
        // An earlier pass may have set aside a wanted that this one has stopped short of.
        self.aside.sort_by_key(|entry| entry.0);
        self.aside.dedup_by_key(|entry| entry.0);
        Ok(true)
    }

    /// Finds the first wanted that cannot be kept, from an answer that has failed. Those after it
    /// have to be judged again. False if the givens alone fail.
    fn set_culprit_aside(&mut self, mut failure: Answer) -> Step<bool> {
        // The wanteds before `good` can be kept, and those before `bad` cannot.
        let (mut good, mut bad, mut has_stepped) = (None, self.end.0, false);
        while good.is_none_or(|good| good + 1 < bad) {
            let causes = failure.conflict.iter().flat_map(|conflict| &conflict.causes);
            let latest = causes.filter_map(|cause| match cause.0 {
                Input::Wanted(Wanted(index)) => Some(index),
                _ => None,
            });
            let latest = latest.max().filter(|&index| good < Some(index) && index < bad);
            if bad == 0 {
                return Ok(false);
            }
            let is_spent = self.allowance == 0;
            if let (true, Some(good)) = (is_spent, good) {
                self.end = Wanted(good);
                self.aside.retain(|entry| entry.0.0 < good);
                return Ok(true);
            }
            let guess = match latest {
                _ if is_spent => bad / 4,
                Some(latest) => latest,
                // Without the latest cause all is well, and with it all is not.
                None if failure.conflict.is_some()
                    && !std::mem::replace(&mut has_stepped, true) =>
                {
                    good.map_or(bad / 2, |good| good + 1)
                }
                None => (good.unwrap_or(0) + bad) / 2,
            };
            match self.ask(Wanted(guess), Request::Solve)? {
                answer if has_failed(&answer) => (bad, failure) = (guess, answer),
                _ => good = Some(guess),
            }
        }
        self.aside.retain(|entry| entry.0.0 < bad - 1);
        self.aside.push((Wanted(bad - 1), failure.conflict));
        Ok(true)
    }

    fn publish(mut self, mut answer: Answer) -> Answer {
        let query = self.query;
        self.aside
            .extend((self.end.0..query.wanteds().len() as u32).map(|index| (Wanted(index), None)));
        // A later binding may have shown that the wanted's implication is inaccessible.
        self.aside.retain(|entry| !answer.drops(query, query.wanteds()[entry.0.index()].within));
        answer.steps = self.steps;
        if answer.verdict == Verdict::Inaccessible {
            return answer;
        }
        for (wanted, conflict) in self.aside {
            answer.coercions.get_mut(wanted.index()).into_iter().for_each(|proof| *proof = None);
            let extras = answer.extras.get_or_insert_default();
            match conflict {
                Some(conflict) => extras.conflicts.push((wanted, conflict)),
                None => extras.abandoned.push(wanted),
            }
        }
        answer.conflict = answer.conflicts().first().map(|entry| entry.1.clone());
        if !answer.abandoned().is_empty() {
            (answer.verdict, answer.limit) = (Verdict::Limit, Some((Limit::Steps, self.runaway)));
        } else if answer.conflict.is_some() {
            answer.verdict = Verdict::Refuted;
        }
        answer
    }
}
