//! Loopy equalities: which Top steps are counted, and where they are cut.
//!
//! # Note: why solving ends
//! With `F [x] = [F x]`, the given `v ~ [F v]` lets `F v` fire, which gives its own class the
//! shape `[F (F v)]`, which lets `F (F v)` fire, and so on. Two things mark such a step: it looks
//! at a shape that an earlier step made in a class that rests on an assumption, and the call can
//! reach its own class from its arguments. A long finite chain has the first mark and not the
//! second. So a step with the first is parked until nothing else is left to do, and then all the
//! parked calls are tested for the second at once. Only a step with both is an *unfolding*.
//!
//! Unfolding stops at the host's depth. It may also branch, as `v ~ (F v, G v)` does, so the
//! unfoldings share an allowance that grows with the number of loops. Parking makes them go level
//! by level, so every branch gets equally far.

use super::graph::Graph;
use super::node::{Id, flag};
use crate::budget::{Limit, effort};
use crate::term::Arena;
use crate::util::Components;

/// Tests are exact until they have visited this many classes without finding a loop.
const EXACT_VISITS: usize = 2048;

/// The unfoldings allowed for each level of depth: so many in all, and so many for each loop.
const WIDTH: u64 = 32;
const WIDTH_PER_LOOP: u64 = 2;

#[derive(Clone, Default)]
pub(super) struct Loops {
    components: Components,
    members: Vec<Id>,
    /// Classes that tests have visited since the last loop was found, or the last rollback.
    visits: usize,
    /// Steps that may go untested. Earned by testing, so that a long chain is not searched again
    /// at each step.
    credit: usize,
}

/// Counts an unfolding of a call that has `depth` of them behind it; false if it is to be cut.
pub(super) fn may_unfold(graph: &mut Graph, depth: u32, most: u32) -> bool {
    let counts = &mut graph.counts;
    counts.loops += u32::from(depth == 0);
    let allowance =
        u64::from(most).saturating_mul(WIDTH + WIDTH_PER_LOOP * u64::from(counts.loops));
    let allowed = depth < most && u64::from(counts.unfoldings) < allowance;
    *if allowed { &mut counts.unfoldings } else { &mut counts.cuts } += 1;
    allowed
}

impl Loops {
    #[inline]
    pub fn forfeit_credit(&mut self) {
        (self.visits, self.credit) = (0, 0);
    }

    /// Whether a step with the first mark may go untested. One that descends from an unfolding
    /// never may.
    pub fn spend_credit(&mut self, depth: u32) -> bool {
        let spent = depth == 0 && self.credit > 0;
        self.credit -= usize::from(spent);
        spent
    }

    /// Searches what the arguments and classes of `calls` depend on. With `improving`, the
    /// arguments of an injective call depend on its class.
    pub fn find_cycles(
        &mut self,
        graph: &Graph,
        arena: &mut Arena,
        calls: &[Id],
        improving: bool,
    ) -> Result<(), Limit> {
        self.components.reset();
        for &call in calls {
            graph.children(call).iter().for_each(|&id| self.components.add_root(graph.find(id)));
        }
        let edges = |id: Id, out: &mut Vec<Id>| dependencies(graph, id, improving, out);
        while self.components.next(&mut self.members, edges) {
            arena.tick()?;
        }
        self.visits += self.components.visited() + 16;
        self.credit = self.visits.saturating_sub(EXACT_VISITS);
        if calls.iter().any(|&call| self.is_on_cycle(graph, call)) {
            self.forfeit_credit();
        }
        arena.meter.spend(effort::VISIT * self.components.visited() as u64)
    }

    /// After [`Loops::find_cycles`]: whether a call's class and an argument depend on each other.
    pub fn is_on_cycle(&self, graph: &Graph, call: Id) -> bool {
        let together = |&id: &Id| self.components.together(graph.find(id), graph.find(call));
        graph.children(call).iter().any(together)
    }
}

fn dependencies(graph: &Graph, id: Id, improving: bool, out: &mut Vec<Id>) {
    let class = &graph.nodes[id];
    if class.shape != 0 {
        return out.extend(graph.children(class.shape).iter().map(|&half| graph.find(half)));
    }
    for call in graph.stuck_calls(id) {
        out.extend(graph.children(call).iter().map(|&argument| graph.find(argument)));
    }
    if improving {
        let users = graph.users(class.uses).map(|user| (user, &graph.nodes[user]));
        let waiting =
            users.filter(|(_, node)| node.has(flag::INJECTIVE) && node.state().is_stuck());
        out.extend(waiting.map(|(call, _)| graph.find(call)));
    }
}
