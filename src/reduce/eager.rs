//! Which call under a constructor may be made at once, in place of leaving a thunk.
//!
//! With `Inc (I n) = O (Inc n)`, a counter that is only read at the end would gather a thunk for
//! each carry. So such a call is made at once if its arguments turn out to be values already. It
//! then walks only data that exists, gets smaller at each step, and cannot branch, so it ends and
//! costs no more than that data is long.

use super::code::INLINE;
use crate::term::{Arena, Facts, Type, View};
use crate::theory::{EquationData, Theory};

/// Whether `call`, the only one in the equation's right side, is such a call.
pub(super) fn may_hurry(arena: &Arena, theory: &Theory, data: &EquationData, call: Type) -> bool {
    let View::Family(family, arguments) = arena.view(call) else { return false };
    let is_atom = |t: Type| arena.children(t).is_empty() && !arena.holds(t, Facts::FAMILY);
    let variables = || arguments.iter().filter(|&&t| arena.is_variable(t));
    let shrinks = arguments.len() <= INLINE
        && arguments.iter().all(|&t| is_atom(t))
        && variables().all(|t| variables().filter(|&other| other == t).count() == 1)
        && variables().any(|t| !arena.children(data.left).contains(t));
    // The callee must come back with a constructor or one of its own arguments, and start nothing.
    let equations = &theory.family(family).equations;
    let is_tame = |callee: &EquationData| {
        let head = arena.spine(callee.right, 64, &mut Vec::new());
        let returns_argument = arena.children(callee.left).contains(&callee.right);
        callee.linear && (returns_argument || matches!(arena.view(head), View::Constructor(_)))
    };
    shrinks
        && equations.len() <= 32
        && equations.iter().all(|&e| is_tame(theory.equation(e)))
        && is_tame(data)
}
