//! Equalities to be proved from what the closure holds, without being assumed.

use crate::query::Wanted;
use crate::solve::closure::{Closure, Halt, Id};
use crate::solve::env::Env;
use crate::solve::normalise::Split;
use crate::term::Type;

#[derive(Default)]
pub(crate) struct Goals {
    /// Each part whose sides are not known to be equal, with the wanted that it is a part of.
    pub open: Vec<(Wanted, [Id; 2])>,
    split: Split,
}

impl Goals {
    /// Adds the parts of an equality that are not trivial, and demands their sides.
    #[inline]
    pub fn add(
        &mut self,
        closure: &mut Closure,
        env: &mut Env,
        wanted: Wanted,
        [left, right]: [Type; 2],
    ) -> Result<(), Halt> {
        for place in 0..self.split.count_leaves(env.arena, left, right)? {
            let (s, t) = self.split.leaf(place);
            if !closure.converges(env, s, t)? {
                let sides = [closure.demand(env.arena, s)?, closure.demand(env.arena, t)?];
                self.open.push((wanted, sides));
            }
        }
        Ok(())
    }

    /// Saturates the closure, in full or only warily, and drops the parts that it proves.
    pub fn drop_proved(
        &mut self,
        closure: &mut Closure,
        env: &mut Env,
        thorough: bool,
    ) -> Result<(), Halt> {
        // Congruence is not kept up for applications until two of them are found to need it.
        for watching in [true, false] {
            if self.open.is_empty() {
                break;
            }
            if thorough { closure.saturate(env) } else { closure.saturate_warily(env) }?;
            self.open.retain(|&(_, [a, b])| {
                let graph = closure.graph();
                let open = graph.find(a) != graph.find(b);
                if open && watching && graph.are_alike(a, b) {
                    closure.watch(a);
                    closure.watch(b);
                }
                open
            });
        }
        if closure.has_arithmetic() { self.drop_arithmetic(closure, env, thorough) } else { Ok(()) }
    }

    /// Puts each part to the arithmetic, whose answer for one may prove others.
    #[inline(never)]
    fn drop_arithmetic(
        &mut self,
        closure: &mut Closure,
        env: &mut Env,
        thorough: bool,
    ) -> Result<(), Halt> {
        let is_open =
            |closure: &Closure, [a, b]: [Id; 2]| closure.graph().find(a) != closure.graph().find(b);
        for &(_, pair) in &self.open {
            while is_open(closure, pair) && closure.prove_by_arithmetic(env, pair)? {
                if thorough { closure.saturate(env) } else { closure.saturate_warily(env) }?;
            }
        }
        self.open.retain(|&(_, pair)| is_open(closure, pair));
        Ok(())
    }
}
