//! Assumes the wanteds one at a time, and takes back each that fails. See the note in `recover`.

use super::narrow::narrow;
use super::walls::has_wall;
use super::workspace::Workspace;
use crate::answer::{Answer, Extras};
use crate::budget::Limit;
use crate::query::{Implication, Wanted};
use crate::solve::closure::{Halt, Snapshot};
use crate::solve::env::{Pass, Shortcut};

/// How many causes the conflicts of a pass may have in all, and how many more for each equality.
/// Every error may rest on one long chain of wanteds, and no budget counts an answer.
const CAUSES: usize = 1 << 20;
const CAUSES_EACH: usize = 32;

struct Sifter<'a, 'w> {
    ws: &'a mut Workspace<'w>,
    /// The implications around the wanted at hand. One with a wall has the state before it.
    open: Vec<(Implication, Option<Snapshot>)>,
    /// The last implication whose givens failed. The wanteds inside it are passed over.
    failed: Option<Implication>,
}

/// The answer has only the conflicts and the abandoned wanteds, and not even those if the outermost
/// givens fail or the query cannot be narrowed. After so many `runaways`, or too many causes, it
/// abandons the wanteds that are still ahead.
pub(crate) fn sift(ws: &mut Workspace, pass: Pass, runaways: usize) -> Result<Answer, Limit> {
    let (query, mut answer, mut found) = (ws.inputs.query, Answer::default(), Extras::default());
    let narrows = pass == Pass::Narrow && ws.env.options.takes(Shortcut::Direct);
    let reached = if narrows { narrow(ws.env.arena, query)? } else { None };
    if (pass == Pass::Narrow && reached.is_none())
        || Halt::catch(ws.enter(Implication::ROOT))?.is_none()
    {
        return Ok(answer);
    }
    ws.rooms.closure.expect(if narrows { 0 } else { query.wanteds().len() });
    let (mut sifter, mut spent) = (Sifter { ws, open: Vec::new(), failed: None }, 0);
    let mut causes_left = CAUSES + CAUSES_EACH * query.size();
    for (wanted, equality) in (0..).map(Wanted).zip(query.wanteds()) {
        let is_idle = reached.as_ref().is_some_and(|reached| !reached[wanted.index()]);
        if is_idle || equality.left == equality.right || !sifter.go_to(equality.within)? {
            continue;
        }
        let ws = &mut *sifter.ws;
        let snapshot = ws.snapshot();
        ws.rooms.closure.begin_trial();
        let Err(halt) = ws.assume_wanted(wanted, drop).and_then(|()| match pass {
            Pass::Thorough => ws.saturate(),
            _ => ws.rooms.closure.saturate_warily(&mut ws.env),
        }) else {
            continue;
        };
        match ws.blame(halt, equality.within) {
            Ok(conflict) => {
                causes_left = causes_left.saturating_sub(conflict.causes.len());
                found.conflicts.push((wanted, conflict));
            }
            Err(Limit::Steps) if ws.env.calls.failure.is_none() => {
                answer.limit.get_or_insert((Limit::Steps, ws.rooms.closure.current()));
                found.abandoned.push(wanted);
                spent += ws.env.arena.meter.steps;
                ws.env.arena.meter.begin(query.size());
            }
            Err(limit) => return Err(limit),
        }
        ws.rollback(&snapshot);
        if found.abandoned.len() == runaways || causes_left == 0 {
            answer.limit.get_or_insert((Limit::Steps, None));
            found.abandoned.extend((wanted.0 + 1..query.wanteds().len() as u32).map(Wanted));
            break;
        }
    }
    sifter.ws.env.arena.meter.steps += spent;
    answer.extras = Some(Box::new(found));
    Ok(answer)
}

impl Sifter<'_, '_> {
    /// Leaves and enters implications, to stand in this one. False if its givens fail.
    #[inline]
    fn go_to(&mut self, within: Implication) -> Result<bool, Limit> {
        let query = self.ws.inputs.query;
        if query.is_flat() {
            return Ok(true);
        }
        if self.failed.is_some_and(|failed| query.extent(failed).contains(within)) {
            return Ok(false);
        }
        // What was assumed inside an implication with no wall holds in its whole region.
        while let Some((_, before)) =
            self.open.pop_if(|open| !query.extent(open.0).contains(within))
        {
            before.inspect(|snapshot| self.ws.rollback(snapshot));
        }
        let inner = self.open.last().map_or(Implication::ROOT, |open| open.0);
        let outwards =
            std::iter::successors(Some(within), |&implication| query.parent(implication));
        let path: Vec<Implication> =
            outwards.take_while(|&implication| implication != inner).collect();
        for implication in path.into_iter().rev() {
            let before = self.ws.snapshot();
            // This ends the trial, so that givens are taken as givens.
            self.ws.rollback(&before);
            let is_walled = has_wall(self.ws, implication)?;
            if Halt::catch(self.ws.enter(implication))?.is_none() {
                self.ws.rollback(&before);
                self.failed = Some(implication);
                return Ok(false);
            }
            self.open.push((implication, is_walled.then_some(before)));
        }
        Ok(true)
    }
}
