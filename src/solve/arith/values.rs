//! Solves the equalities for a flexible variable, as a type.

use super::form::{Derivation, Fact, Unknown};
use super::store::Store;
use crate::budget::Limit;
use crate::term::{Arena, Facts, Operation, Type};

/// How many of the equalities that mention a variable are looked at.
const GLANCE: usize = 16;

impl Store {
    /// The types that a variable equals, each with the equality that it comes from. The plainest
    /// are first. One with `-` or `Div` is left out if it holds a variable that `is_free`: such a
    /// binding would only say the equality again.
    pub fn values(
        &self,
        arena: &mut Arena,
        own: Unknown,
        is_free: &dyn Fn(Type) -> bool,
    ) -> Result<Vec<(Type, Derivation)>, Limit> {
        let variable = self.unknowns.entries[own].atom.term();
        let solved = std::iter::once(own).chain(self.solved.users(own).take(GLANCE));
        let (equalities, mut values) =
            (solved.filter_map(|unknown| self.solved.get(unknown)), Vec::new());
        for Fact { form, why, .. } in
            equalities.filter(|fact| !fact.form.coefficient(own).is_zero())
        {
            let (divisor, rest) = (form.coefficient(own), form.without(own));
            let atoms = rest.clone().flat_map(|term| self.unknowns.factors(&term.0));
            let held = arena
                .variables(atoms.map(|&u| self.unknowns.entries[u].atom.term()), Facts::FLEXIBLE);
            let side =
                |negative: bool| rest.clone().filter(move |term| term.1.is_negative() == negative);
            let (more, less) = (side(!divisor.is_negative()), side(divisor.is_negative()));
            let (subtracts, divides) = (less.clone().next().is_some(), !divisor.is_unit());
            if held.contains(&variable)
                || ((subtracts || divides) && held.iter().any(|&v| is_free(v)))
            {
                continue;
            }
            let mut value = self.unknowns.write(arena, more)?;
            if subtracts {
                let less = self.unknowns.write(arena, less)?;
                value = arena.operate(Operation::Subtract, value, less);
            }
            if divides {
                let divisor = arena.number(&divisor.magnitude())?;
                value = arena.operate(Operation::Div, value, divisor);
            }
            values.push(((divides, subtracts), value, *why));
        }
        values.sort_by_key(|value| value.0);
        Ok(values.into_iter().map(|(_, value, why)| (value, why)).collect())
    }
}
