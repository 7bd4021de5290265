//! Loopy equalities: which Top steps are counted, and where they are cut.
//!
//! # Note: why solving ends
//! With `F [x] = [F x]`, the given `v ~ [F v]` lets `F v` fire, which gives its own class the
//! shape `[F (F v)]`, which lets `F (F v)` fire, and so on. Two things mark such a step: it looks
//! at a shape that an earlier step made in a class that rests on an assumption, and the call can
//! reach its own class from its arguments. A long finite chain has the first mark and not the
//! second. So a step with the first is parked until nothing else is left to do, and then all the
//! parked calls are tested for the second at once. Only a step with both counts towards the depth
//! at which unfolding stops.

use super::{Closure, Env, Id, flag};
use crate::budget::Limit;
use crate::term::Arena;
use crate::util::Components;

/// Tests are exact until they have visited this many classes in a query.
const EXACT_VISITS: usize = 2048;

#[derive(Clone, Default)]
pub(super) struct Loops {
    components: Components,
    members: Vec<Id>,
    /// Classes that this query's tests have visited.
    visits: usize,
    /// Steps that may go untested. Earned by testing, so that a long chain is not searched again
    /// at each step.
    pub credit: usize,
}

impl Loops {
    pub fn begin(&mut self) {
        (self.visits, self.credit) = (0, 0);
    }
}

pub(super) enum Verdict {
    /// The step may be taken, and what it makes has this depth.
    Go {
        depth: u32,
    },
    Hold,
}

impl Closure {
    /// Decides on a step of `call`; a `suspect` one has the first mark of the note.
    pub(super) fn may_unfold(&mut self, env: &Env, call: Id, suspect: bool) -> Verdict {
        let (node, depth) = (&self.nodes[call], self.depth(call));
        if node.has(flag::LOOPY) {
            if depth < env.options.unfold {
                return Verdict::Go { depth: depth + 1 };
            }
            self.nodes[call].flags |= flag::CUT;
            self.counts.cuts += 1;
            self.stall(call, false);
            return Verdict::Hold;
        }
        if suspect && !node.has(flag::CLEARED) && !self.spend_credit(depth) {
            self.queues.parked.push(call);
            return Verdict::Hold;
        }
        Verdict::Go { depth }
    }

    /// Whether a suspect step may go untested. One that descends from a loopy step never may.
    pub(super) fn spend_credit(&mut self, depth: u32) -> bool {
        let spent = depth == 0 && self.loops.credit > 0;
        self.loops.credit -= usize::from(spent);
        spent
    }

    pub(super) fn judge_parked(&mut self, env: &mut Env) -> Result<(), Limit> {
        let mut parked = std::mem::take(&mut self.queues.parked);
        self.find_cycles(env.arena, &parked, false)?;
        for call in parked.drain(..).rev() {
            self.nodes[call].flags |=
                if self.is_on_cycle(call) { flag::LOOPY } else { flag::CLEARED };
            self.retry(call);
        }
        self.queues.parked = parked;
        Ok(())
    }

    /// Searches what the arguments and classes of `calls` depend on. With `improving`, the
    /// arguments of an injective call depend on its class.
    pub(super) fn find_cycles(
        &mut self,
        arena: &mut Arena,
        calls: &[Id],
        improving: bool,
    ) -> Result<(), Limit> {
        let mut loops = std::mem::take(&mut self.loops);
        loops.components.reset();
        for &call in calls {
            self.children(call).iter().for_each(|&id| loops.components.add_root(self.find(id)));
        }
        while loops
            .components
            .next(&mut loops.members, |id, out| self.dependencies(id, improving, out))
        {
            arena.tick()?;
        }
        loops.visits += loops.components.visited() + 16;
        loops.credit = loops.visits.saturating_sub(EXACT_VISITS);
        self.loops = loops;
        Ok(())
    }

    fn dependencies(&self, id: Id, improving: bool, out: &mut Vec<Id>) {
        let class = &self.nodes[id];
        if class.shape != 0 {
            return out.extend(self.children(class.shape).iter().map(|&half| self.find(half)));
        }
        let waiting = |&call: &Id| !self.nodes[call].has(flag::FIRED | flag::DUPLICATE);
        for call in self.ring(class.calls).filter(waiting) {
            out.extend(self.children(call).iter().map(|&argument| self.find(argument)));
        }
        if improving {
            let injective =
                self.users(class.uses).filter(|&id| self.nodes[id].has(flag::INJECTIVE));
            out.extend(injective.filter(waiting).map(|call| self.find(call)));
        }
    }

    /// After [`Closure::find_cycles`]: whether a call's class and an argument depend on each other.
    pub(super) fn is_on_cycle(&self, call: Id) -> bool {
        let together = |&id: &Id| self.loops.components.together(self.find(id), self.find(call));
        self.children(call).iter().any(together)
    }
}
