//! The loop that runs bindings, touchability and refutation to a fixed point.
//!
//! A *round* walks the implications, outermost first. It binds at the root of each region, and
//! reports on each implication. Nearly always one round is all. Another follows if a binding has
//! changed something that the walk had passed, so an answer is always that of a round in which
//! nothing did. Until then a refutation only waits: its implication may yet prove inaccessible.
//!
//! # Note: forced, then suggested
//! `I ?x ~ I Int` suggests `?x := Int` if `I` is injective, and does not force it. So the loop
//! first runs without injectivity, and only that can refute a query or make an implication
//! inaccessible. If wanteds are left, it goes on with injectivity. A contradiction from then on
//! is the fault of a guess: the suggested bindings are taken back, those that the contradiction
//! mentions are banned, and the rest are found again. And where guesses were rivals, a few others
//! get their turn before the query is left stuck with the first.

use super::audit;
use super::binders::Binders;
use super::region::{Region, Suggestions};
use super::regions::Regions;
use super::report::report;
use super::suspects;
use super::walk::Walk;
use super::workspace::Workspace;
use crate::answer::{Answer, Conflict, Input, Stuck, Verdict};
use crate::budget::{Limit, effort};
use crate::query::{Implication, Wanted};
use crate::solve::closure::{Halt, Snapshot, Source};
use crate::term::Type;
use crate::util::Set;

/// What the wanteds force, to go back to.
struct Forced {
    bindings: Vec<(Type, Type)>,
    regions: Regions,
    /// None until the first guesses have left the query stuck. Then the favourites still to try,
    /// from the last, and ending with none again.
    favourites: Option<Vec<Option<Source>>>,
}

/// How many rival guesses are tried.
const RIVALS: usize = 6;
const EXACT_RETRACTIONS: u32 = 3;

struct Fixpoint<'a, 'w> {
    ws: &'a mut Workspace<'w>,
    /// The closure with only the scopes' givens.
    base: &'a Snapshot,
    regions: Regions,
    suggestions: Suggestions,
    /// None until the loop goes on to injectivity.
    forced: Option<Box<Forced>>,
    rounds: u32,
    retractions: u32,
}

/// What one round has found.
#[derive(Default)]
struct Round {
    answer: Answer,
    contradictions: Vec<Conflict>,
    outdated: bool,
}

/// Answers `solve`. `base` is the closure's present state.
pub(crate) fn solve(
    ws: &mut Workspace,
    binders: Binders,
    base: &Snapshot,
) -> Result<Answer, Limit> {
    let (regions, suggestions) = (Regions::new(ws.inputs.query, binders), Suggestions::default());
    let mut fixpoint =
        Fixpoint { ws, base, regions, suggestions, forced: None, rounds: 0, retractions: 0 };
    loop {
        let Round { answer, mut contradictions, outdated } = fixpoint.round()?;
        if outdated {
            continue;
        }
        if contradictions.is_empty() && fixpoint.is_stuck_in_two_regions(&answer) {
            contradictions = audit::refutations(fixpoint.ws, &fixpoint.regions, base)?;
        }
        let may_suggest = fixpoint.suggestions.possible && !answer.residuals.is_empty();
        match (contradictions.is_empty(), fixpoint.suggestions.on) {
            (false, false) => return fixpoint.refuse(contradictions.swap_remove(0)),
            (false, true) => fixpoint.retract(&contradictions)?,
            (true, _) if may_suggest && fixpoint.forced.is_none() => fixpoint.suggest(),
            (true, _) if may_suggest && fixpoint.try_rival() => {}
            (true, _) => return fixpoint.publish(answer),
        }
    }
}

impl Fixpoint<'_, '_> {
    fn round(&mut self) -> Result<Round, Limit> {
        let (query, mut round, mut walk) =
            (self.ws.inputs.query, Round::default(), Walk::default());
        if self.rounds > 0 {
            self.ws
                .env
                .arena
                .meter
                .spend(effort::MADE_CALL + effort::ANOTHER_ROUND * query.size() as u64)?;
            self.ws.rollback(self.base);
            self.ws.rooms.bindings.unsettle();
        }
        self.rounds += 1;
        self.ws.rooms.binder.forget();
        self.ws.begin_evidence();
        if self.ws.env.options.evidence {
            round.answer.coercions.resize(query.wanteds().len(), None);
        }
        let mut wanteds = std::mem::take(&mut self.ws.rooms.wanteds);
        while let Some(within) = walk.next(self.ws, |_| true) {
            if self.regions.is_dead(within) {
                walk.skip(query, within);
                continue;
            }
            if let Err(halt) = self.visit(within, &mut wanteds, &mut round) {
                self.contradiction(halt, within, &mut round)?;
                walk.skip(query, within);
            }
        }
        self.ws.rooms.wanteds = wanteds;
        self.ws.note_cuts();
        Ok(round)
    }

    /// Enters an implication, binds if it is the root of a region, and reports on its wanteds.
    fn visit(
        &mut self,
        within: Implication,
        wanteds: &mut Vec<Wanted>,
        round: &mut Round,
    ) -> Result<(), Halt> {
        let Fixpoint { ws, regions, suggestions, .. } = self;
        let (is_root, is_leaf) = (regions.is_root(within), !ws.inputs.query.has_children(within));
        if within == Implication::ROOT && self.rounds > 1 {
            ws.link_bindings(0)?;
        }
        ws.enter(within)?;
        wanteds.clear();
        wanteds.extend(ws.inputs.wanteds_of(within));
        if is_root {
            let reached_given = Region { ws, regions, suggestions, root: within }.bind(wanteds)?;
            // Its own wall may have come down: `{ exists ?y ?z. ?y ~ ?z |- ?y ~ Int }`.
            round.outdated |= reached_given && within != Implication::ROOT;
            if self.rounds == 1 && !ws.inputs.query.is_flat() {
                ws.rooms.bindings.settle(ws.env.arena)?;
            }
        }
        let givens_alone = (!is_leaf).then(|| ws.snapshot());
        if !is_root || !is_leaf {
            ws.stage(wanteds, true)?;
        }
        report(ws, regions, within, &mut round.answer)?;
        givens_alone.inspect(|snapshot| ws.rollback(snapshot));
        Ok(())
    }

    /// Takes note of a halt: an inaccessible implication, or else a contradiction in the query.
    #[cold]
    fn contradiction(
        &mut self,
        halt: Halt,
        within: Implication,
        round: &mut Round,
    ) -> Result<(), Limit> {
        let conflict = self.ws.blame(halt, within)?;
        if has_wanted(&conflict) || conflict.within == Implication::ROOT || self.suggestions.on {
            round.contradictions.push(conflict);
        } else {
            round.outdated |= conflict.within != within || !self.regions.is_root(within);
            self.regions.kill(conflict);
        }
        Ok(())
    }

    fn is_stuck_in_two_regions(&self, answer: &Answer) -> bool {
        let mut regions =
            answer.residuals.iter().map(|residual| self.regions.root(residual.within));
        regions.next().is_some_and(|first| regions.any(|other| other != first))
    }

    fn suggest(&mut self) {
        let (bindings, regions) = (self.ws.rooms.bindings.save(), self.regions.clone());
        self.forced = Some(Box::new(Forced { bindings, regions, favourites: None }));
        self.suggestions.on = true;
    }

    /// Goes back to what is forced, to guess in another order; false if none is left.
    #[cold]
    fn try_rival(&mut self) -> bool {
        let (Some(forced), mut seen) = (&mut self.forced, Set::default()) else { return false };
        let rivals = self.suggestions.rivals.drain(..).filter(|&rival| seen.insert(rival));
        let favourites = forced.favourites.get_or_insert_with(|| {
            let rivals: Vec<_> = rivals.take(RIVALS).map(Some).collect();
            rivals.first().map(|_| None).into_iter().chain(rivals).collect()
        });
        let Some(favourite) = favourites.pop() else { return false };
        self.ws.rooms.bindings.restore(&forced.bindings);
        self.regions = forced.regions.clone();
        self.suggestions = Suggestions { on: true, favourite, ..Suggestions::default() };
        true
    }

    /// Goes back to what is forced, and bans the suggested bindings that the conflicts mention. If
    /// that is no help, or has to be done again and again, it bans all that are connected to them.
    #[cold]
    fn retract(&mut self, conflicts: &[Conflict]) -> Result<(), Limit> {
        let (ws, Some(forced)) = (&mut *self.ws, &self.forced) else { return Ok(()) };
        let mut suggested: Vec<Type> = ws.rooms.bindings.save().iter().map(|b| b.0).collect();
        suggested.drain(..forced.bindings.len());
        suggested.retain(|variable| !self.suggestions.banned.contains(variable));
        ws.rooms.bindings.restore(&forced.bindings);
        self.regions = forced.regions.clone();
        self.retractions += 1;
        let causes = conflicts.iter().flat_map(|conflict| &conflict.causes);
        let causes: Vec<_> = causes.filter_map(|&(input, _)| ws.inputs.equality(input)).collect();
        let mut culprits = suspects::mentioned(ws, &causes, &suggested)?;
        if culprits.is_empty() || self.retractions > EXACT_RETRACTIONS {
            culprits = suspects::connected(ws, &causes, &suggested)?;
        }
        self.suggestions.on = !culprits.is_empty();
        self.suggestions.banned.extend(culprits);
        Ok(())
    }

    #[cold]
    fn refuse(self, conflict: Conflict) -> Result<Answer, Limit> {
        let refuted = has_wanted(&conflict) || audit::rests_on_bindings(self.ws, &conflict);
        let mut conflicts = [conflict];
        audit::complete(self.ws, &self.regions, self.base, &mut conflicts, false)?;
        let [conflict] = conflicts;
        Ok(Answer::refusal(
            if refuted { Verdict::Refuted } else { Verdict::Inaccessible },
            conflict,
        ))
    }

    fn publish(mut self, mut answer: Answer) -> Result<Answer, Limit> {
        let (query, ws) = (self.ws.inputs.query, self.ws);
        let stuck = !answer.residuals.is_empty();
        ws.rooms.prover.finish(ws.env.arena, &mut answer)?;
        answer.verdict = if stuck { Verdict::Stuck } else { Verdict::Solved };
        answer.cut = stuck && (ws.cut || answer.residuals.iter().any(|r| r.reason == Stuck::Cut));
        if !ws.rooms.bindings.is_empty() {
            let binders = &mut self.regions.binders;
            answer.bindings = ws.rooms.bindings.publish(ws.env.arena, binders.first_fresh)?;
            answer.promoted = binders.promoted(&ws.rooms.bindings);
        }
        if !self.regions.dead.is_empty() {
            for (&within, conflict) in &self.regions.dead {
                if !answer
                    .inaccessible
                    .last()
                    .is_some_and(|c| query.extent(c.within).contains(within))
                {
                    answer.inaccessible.push(conflict.clone());
                }
            }
            let regions = self.forced.as_ref().map_or(&self.regions, |forced| &forced.regions);
            audit::complete(ws, regions, self.base, &mut answer.inaccessible, true)?;
        }
        Ok(answer)
    }
}

fn has_wanted(conflict: &Conflict) -> bool {
    conflict.causes.iter().any(|(input, _)| matches!(input, Input::Wanted(_)))
}
