//! Declaring families and their equations, and reading them back.

use std::sync::Arc;

use super::Context;
use crate::error::{Error, ErrorKind};
use crate::term::{Family, Type};
use crate::theory::Equation;

impl Context {
    /// Declares a family, open and with no equations. Its arity is at most 65,535.
    pub fn family(&mut self, name: &str, arity: usize) -> Result<Family, Error> {
        self.require_own()?;
        let too_many = |_| Error::new(ErrorKind::Limit, "a family has at most 65535 arguments");
        let arity = u16::try_from(arity).map_err(too_many)?;
        self.arena.make_room(name.len())?;
        Ok(self.arena.family(name, arity))
    }

    /// States that a family's result determines the arguments at these positions, counted from 0.
    /// This comes before its equations, each of which is then checked for it.
    pub fn set_injective(&mut self, family: Family, positions: &[usize]) -> Result<(), Error> {
        self.require_own()?;
        Arc::make_mut(&mut self.theory).set_injective(&self.arena, family, positions)?;
        self.solver.family_changed(family);
        Ok(())
    }

    /// States that the host has checked a family itself. The equations that it gets from now on
    /// are not checked for overlap or injectivity, though each must still be well formed.
    ///
    /// If instances disagree, a query may use either, and so prove a false equality. If the family
    /// is not injective as declared, a query may choose a binding that is not the only one.
    pub fn set_trusted(&mut self, family: Family) -> Result<(), Error> {
        self.require_own()?;
        Arc::make_mut(&mut self.theory).set_trusted(&self.arena, family)?;
        self.solver.family_changed(family);
        Ok(())
    }

    /// Adds the instance `left = right` to an open family, if it is compatible with the others.
    ///
    /// `left` is the family applied to the patterns. The rigid variables in it are the equation's
    /// own, whatever else they are used for.
    pub fn instance(&mut self, left: Type, right: Type, tag: u64) -> Result<Equation, Error> {
        self.require_own()?;
        let theory = Arc::make_mut(&mut self.theory);
        let equation =
            theory.add_instance(&mut self.arena, &mut self.comparer, (left, right, tag))?;
        self.solver.family_changed(theory.equation(equation).family);
        Ok(equation)
    }

    /// Closes a family that has no equations yet, with this ordered list of them. Each is a left
    /// side, a right side and a tag, as for [`Context::instance`].
    pub fn close(&mut self, family: Family, equations: &[(Type, Type, u64)]) -> Result<(), Error> {
        self.require_own()?;
        Arc::make_mut(&mut self.theory).close(
            &mut self.arena,
            &mut self.comparer,
            family,
            equations,
        )?;
        self.solver.family_changed(family);
        Ok(())
    }

    /// Withdraws instances of open families, in any order. Every handle stays good, theirs too, and
    /// releasing a mark does not bring them back. One that has been withdrawn is passed over.
    pub fn retract(&mut self, instances: &[Equation]) -> Result<(), Error> {
        self.require_own()?;
        let mut found = Vec::with_capacity(instances.len());
        for &instance in instances {
            found.extend(
                self.theory.retractable(&self.arena, instance)?.map(|family| (family, instance)),
            );
        }
        found.sort_unstable();
        found.dedup();
        for run in found.chunk_by(|a, b| a.0 == b.0) {
            self.withdraw(run[0].0, &run.iter().map(|entry| entry.1).collect::<Vec<_>>());
        }
        Ok(())
    }

    /// Withdraws all a family's equations. It is then open, and may be closed again. It stays as
    /// injective and as trusted as it was.
    pub fn retract_family(&mut self, family: Family) -> Result<(), Error> {
        self.require_own()?;
        Arc::make_mut(&mut self.theory).reopen(&self.arena, family)?;
        self.withdraw(family, &self.theory.family(family).equations.clone());
        Ok(())
    }

    /// `equations` are some of the family's, in order.
    fn withdraw(&mut self, family: Family, equations: &[Equation]) {
        let gone = Arc::make_mut(&mut self.theory).retract(&mut self.arena, family, equations);
        self.solver.family_shrank(&self.arena, &self.theory, family, &gone);
        self.checked.iter_mut().for_each(|checked| checked.forget());
    }

    /// A family's name.
    pub fn family_name(&self, family: Family) -> Result<&str, Error> {
        Ok(self.arena.family_name(self.arena.check_family(family)?))
    }

    /// The number of arguments that a family takes.
    #[inline]
    pub fn arity(&self, family: Family) -> Result<usize, Error> {
        Ok(self.arena.arity(self.arena.check_family(family)?))
    }

    /// A family's tag; 0 until it is set.
    pub fn family_tag(&self, family: Family) -> Result<u64, Error> {
        Ok(self.arena.family_tag(self.arena.check_family(family)?))
    }

    /// Sets a family's tag.
    pub fn set_family_tag(&mut self, family: Family, tag: u64) -> Result<(), Error> {
        let family = self.arena.check_family(family)?;
        self.arena.set_family_tag(family, tag);
        Ok(())
    }

    /// A family's equations, in order.
    pub fn equations(&self, family: Family) -> Result<&[Equation], Error> {
        Ok(&self.theory.family(self.arena.check_family(family)?).equations)
    }

    /// An equation's left side, right side and tag.
    pub fn equation(&self, equation: Equation) -> Result<(Type, Type, u64), Error> {
        self.theory.try_equation(equation).map(|data| (data.left, data.right, data.tag))
    }

    /// An equation's variables, in the order in which an axiom sets them: by first occurrence.
    pub fn equation_variables(&self, equation: Equation) -> Result<&[Type], Error> {
        self.theory.try_equation(equation).map(|data| &data.variables[..])
    }
}
