//! Takes a retracted equation out of the code, and leaves the code of the others as it is.
//!
//! Each test counts the equations that lie behind it. When none is left it becomes a jump to where a
//! failed test would go, so no argument is evaluated for an equation that is gone.

use super::code::{COMPILE, Op, Program};
use crate::term::{Arena, Family};
use crate::theory::{Equation, Theory};

impl Program {
    /// Takes note that the family no longer has these equations. Each comes with the place that it had
    /// among them all, in rising order.
    pub fn withdraw(
        &mut self,
        arena: &Arena,
        theory: &Theory,
        family: Family,
        gone: &[(usize, Equation)],
    ) {
        let outdated = self.analysis.shrink(arena, theory, family, gone);
        outdated.into_iter().for_each(|caller| self.discard(caller));
        for &(mut place, equation) in gone.iter().rev() {
            let mut layers = self.layers.get_mut(&family).into_iter().flatten();
            let mut holds =
                |equations| place.checked_sub(equations).map(|rest| place = rest).is_none();
            let Some(layer) = layers.find(|layer| holds(layer.equations)) else { continue };
            layer.equations -= 1;
            match self.bodies.remove(&equation) {
                Some(body) => self.cut_off(body),
                None => self.discard(family),
            }
        }
    }

    fn cut_off(&mut self, mut place: u32) {
        while place != 0 {
            let branch = &mut self.branches[place as usize - 1];
            branch.equations -= 1;
            if branch.equations == 0 {
                self.ops[branch.start as usize] = Op::Goto(branch.otherwise);
                self.dead += 1;
            }
            place = branch.parent;
        }
    }

    /// Drops a family's code, to be compiled again when it is needed.
    pub fn discard(&mut self, family: Family) {
        self.entries[family.0 as usize] = COMPILE;
        self.dead += self.layers.remove(&family).iter().flatten().map(|l| l.size).sum::<usize>();
    }
}
