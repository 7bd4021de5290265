//! Says why a family application in a residual is stuck.

use crate::answer::Stuck;
use crate::budget::Limit;
use crate::solve::closure::{Closure, Id, State, flag};
use crate::solve::env::Env;
use crate::solve::finalise::Bindings;

/// How many calls, each waiting for the next, are followed to the one that is really stuck.
const LONGEST_WAIT: usize = 64;

/// The reason, and the node that it speaks of.
pub(crate) fn why_call_is_stuck(
    closure: &mut Closure,
    env: &mut Env,
    bindings: &Bindings,
    mut call: Id,
) -> Result<(Stuck, Id), Limit> {
    for _ in 0..LONGEST_WAIT {
        let (node, cuts) = (&closure.graph().nodes[call], closure.graph().counts.cuts);
        if node.state() == State::Cut || (node.has(flag::UNFOLDED) && cuts > 0) {
            return Ok((Stuck::Cut, call));
        }
        let Some(blocker) = closure.blocker(env, call)? else { break };
        let (graph, class) = (closure.graph(), closure.graph().class(blocker));
        let unbound = |&id: &Id| !bindings.is_bound(graph.term(id));
        let rigid = Some(class.rigid).filter(|&rigid| rigid != 0);
        if let Some(variable) = rigid.or_else(|| graph.ring(class.variables).find(unbound)) {
            return Ok((Stuck::Waiting, variable));
        }
        let Some(inner) = graph.stuck_calls(blocker).next() else { break };
        call = inner;
    }
    Ok((Stuck::NoEquation, call))
}
