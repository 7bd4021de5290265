//! Says why a residual is stuck.

use super::naming::Name;
use crate::answer::Stuck;
use crate::query::Implication;
use crate::solve::Run;
use crate::solve::closure::{Id, flag};
use crate::term::{Type, View};

/// How many calls, each waiting for the next, are followed to the one that is really stuck.
const LONGEST_WAIT: usize = 64;

impl Run<'_> {
    /// The reason, and the type that it speaks of. Of the two sides' reasons, the one that tells
    /// the user more is given.
    pub(super) fn why_stuck(&mut self, within: Implication, sides: [Name; 2]) -> (Stuck, Type) {
        let reasons = sides.map(|Name { term, node, .. }| match self.env.arena.view(term) {
            View::Flexible if !self.binders.touchable(term, self.binders.region(within)) => {
                (2, Stuck::Untouchable, term)
            }
            View::Flexible => match self.unbound.get(&term) {
                Some(Stuck::Recursive) if self.answer.cut => (0, Stuck::Cut, term),
                Some(&reason) => (0, reason, term),
                None => (4, Stuck::Waiting, term),
            },
            View::Family(..) => {
                let (reason, culprit) = self.why_call_is_stuck(node);
                (1, reason, if culprit == node { term } else { self.closure.term(culprit) })
            }
            View::Rigid => (3, Stuck::Rigid, term),
            _ => (5, Stuck::Cut, term),
        });
        let (_, reason, culprit) =
            if reasons[1].0 < reasons[0].0 { reasons[1] } else { reasons[0] };
        (reason, culprit)
    }

    fn why_call_is_stuck(&mut self, mut call: Id) -> (Stuck, Id) {
        for _ in 0..LONGEST_WAIT {
            let node = &self.closure.nodes[call];
            if node.has(flag::CUT | flag::UNFOLDED) {
                return (Stuck::Cut, call);
            }
            let family = self.env.arena.family_of(node.term);
            let Some(blocker) =
                family.and_then(|family| self.closure.blocker(&self.env, family, call))
            else {
                break;
            };
            let (closure, class) = (&*self.closure, self.closure.class(blocker));
            let unbound = |&id: &Id| !self.scratch.bindings.is_bound(closure.term(id));
            let variable = Some(class.rigid).filter(|&rigid| rigid != 0);
            if let Some(variable) = variable.or_else(|| closure.ring(class.variables).find(unbound))
            {
                return (Stuck::Waiting, variable);
            }
            let waiting = |&id: &Id| !closure.nodes[id].has(flag::FIRED | flag::DUPLICATE);
            let Some(inner) = closure.ring(class.calls).find(waiting) else { break };
            call = inner;
        }
        (Stuck::NoEquation, call)
    }
}
