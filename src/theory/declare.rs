//! The theory: each declaration is checked, made, and logged so that it can be undone.

use super::compatible::Comparer;
use super::equation::{Equation, EquationData, refuse};
use super::families::{Families, FamilyData};
use super::function::Function;
use super::index::Index;
use super::rivals::{By, Rivals};
use super::{injective, validate};
use crate::budget::Holder;
use crate::error::{Error, ErrorKind};
use crate::term::{Arena, Family, Type};

#[derive(Clone, Copy)]
enum Declaration {
    Equation,
    Closed(Family),
    Computed(Family),
    Injective(Family),
    Trusted(Family),
}

#[derive(Clone, Default)]
pub(crate) struct Theory {
    families: Families,
    pub index: Index,
    rivals: Rivals,
    log: Vec<Declaration>,
}

impl Theory {
    #[inline]
    pub fn family(&self, family: Family) -> &FamilyData {
        self.families.family(family)
    }

    #[inline]
    pub fn equation(&self, equation: Equation) -> &EquationData {
        self.families.equation(equation)
    }

    pub fn try_equation(&self, equation: Equation) -> Result<&EquationData, Error> {
        self.families.try_equation(equation)
    }

    /// Adds an instance to an open family.
    pub fn add_instance(
        &mut self,
        arena: &mut Arena,
        comparer: &mut Comparer,
        (left, right, tag): (Type, Type, u64),
    ) -> Result<Equation, Error> {
        let data = validate::equation(arena, left, right, tag)?;
        let is_closed = self.family(data.family).closed.then_some("closed");
        if let Some(sort) = is_closed.or(self.without_equations(arena, data.family)) {
            let name = arena.family_name(data.family);
            return Err(refuse(tag, format!("`{name}` is {sort}, so it takes no instance")));
        }
        self.atomically(arena, |theory, arena| theory.add(arena, comparer, data))
    }

    /// Gives a family that has no equations its fixed, ordered list.
    pub fn close(
        &mut self,
        arena: &mut Arena,
        comparer: &mut Comparer,
        family: Family,
        equations: &[(Type, Type, u64)],
    ) -> Result<(), Error> {
        self.require_undefined(arena, family, "closed")?;
        self.atomically(arena, |theory, arena| {
            theory.families.family_mut(family).closed = true;
            theory.log.push(Declaration::Closed(family));
            for &(left, right, tag) in equations {
                let data = validate::equation(arena, left, right, tag)?;
                if data.family != family {
                    let (own, other) = (arena.family_name(family), arena.family_name(data.family));
                    let message = format!("an equation of `{own}` cannot define `{other}`");
                    return Err(refuse(tag, message));
                }
                theory.add(arena, comparer, data)?;
            }
            Ok(())
        })
    }

    /// Gives a family that has no equations a function in their place.
    pub fn set_function(
        &mut self,
        arena: &Arena,
        family: Family,
        function: Function,
    ) -> Result<(), Error> {
        self.require_undefined(arena, family, "computed")?;
        self.families.family_mut(family).function = Some(function);
        self.log.push(Declaration::Computed(family));
        Ok(())
    }

    pub fn set_injective(
        &mut self,
        arena: &Arena,
        family: Family,
        positions: &[usize],
    ) -> Result<(), Error> {
        self.require_undefined(arena, family, "made injective")?;
        let name = arena.family_name(family);
        if !self.family(family).injective.is_empty() {
            return Err(Error::new(ErrorKind::Equation, format!("`{name}` is injective already")));
        }
        if let Some(position) = positions.iter().find(|&&p| p >= arena.arity(family)) {
            let message = format!("`{name}` has no argument number {position}, counting from 0");
            return Err(Error::new(ErrorKind::Arity, message));
        }
        let injective = &mut self.families.family_mut(family).injective;
        injective.extend(positions);
        injective.sort_unstable();
        injective.dedup();
        self.log.push(Declaration::Injective(family));
        Ok(())
    }

    pub fn set_trusted(&mut self, arena: &Arena, family: Family) -> Result<(), Error> {
        let data = self.families.family_mut(arena.check_family(family)?);
        if !std::mem::replace(&mut data.trusted, true) {
            self.log.push(Declaration::Trusted(family));
        }
        Ok(())
    }

    /// The family of an instance that may be withdrawn on its own; none if it has been.
    pub fn retractable(&self, arena: &Arena, instance: Equation) -> Result<Option<Family>, Error> {
        let data = self.try_equation(instance)?;
        if !data.is_retracted && self.family(data.family).closed {
            let name = arena.family_name(data.family);
            return Err(refuse(
                data.tag,
                format!("`{name}` is closed, so its equations go all at once"),
            ));
        }
        Ok((!data.is_retracted).then_some(data.family))
    }

    /// Makes a family open, for a caller that goes on to retract all its equations.
    pub fn reopen(&mut self, arena: &Arena, family: Family) -> Result<(), Error> {
        if let Some(sort) = self.without_equations(arena, arena.check_family(family)?) {
            let message =
                format!("`{}` is {sort}, so it has no equations", arena.family_name(family));
            return Err(Error::new(ErrorKind::Equation, message));
        }
        self.families.family_mut(family).closed = false;
        Ok(())
    }

    /// See [`Families::retract`]. This is not logged, and so never undone.
    pub fn retract(
        &mut self,
        arena: &mut Arena,
        family: Family,
        equations: &[Equation],
    ) -> Vec<(usize, Equation)> {
        equations.iter().for_each(|&equation| self.rivals.forget(family, equation));
        let gone = self.families.retract(arena, &mut self.index, family, equations);
        arena.meter.hold(Holder::Theory, self.bytes());
        gone
    }

    /// The word for a family that is defined in another way than by equations.
    pub fn without_equations(&self, arena: &Arena, family: Family) -> Option<&'static str> {
        let built_in = arena.operation_of(family).map(|_| "built in");
        built_in.or(self.family(family).function.as_ref().map(|_| "computed"))
    }

    fn require_undefined(&self, arena: &Arena, family: Family, change: &str) -> Result<(), Error> {
        let data = self.family(arena.check_family(family)?);
        if let Some(sort) = self.without_equations(arena, family) {
            let name = arena.family_name(family);
            let message = format!("`{name}` is {sort} already, so it cannot be {change}");
            return Err(Error::new(ErrorKind::Equation, message));
        }
        if data.closed || !data.equations.is_empty() {
            let name = arena.family_name(family);
            let message = format!("`{name}` has its equations already, so it cannot be {change}");
            return Err(Error::new(ErrorKind::Equation, message));
        }
        Ok(())
    }

    fn atomically<T>(
        &mut self,
        arena: &mut Arena,
        change: impl FnOnce(&mut Theory, &Arena) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let mark = self.mark();
        let result = change(self, arena).and_then(|value| {
            arena.meter.hold(Holder::Theory, self.bytes());
            arena.make_room(0).inspect_err(|_| self.rivals = Rivals::default())?;
            Ok(value)
        });
        if result.is_err() {
            self.release(mark, arena);
        }
        result
    }

    /// Adds an equation and then checks it against the older ones. The caller undoes a failure.
    fn add(
        &mut self,
        arena: &Arena,
        comparer: &mut Comparer,
        data: EquationData,
    ) -> Result<Equation, Error> {
        let family = data.family;
        let equation = self.families.push(arena, &mut self.index, data);
        self.log.push(Declaration::Equation);
        if self.family(family).trusted {
            return Ok(equation);
        }
        let Theory { families, index, rivals, .. } = self;
        let mut rivals = |by| rivals.of(arena, families, index, equation, by);
        if !families.family(family).closed {
            comparer.check_overlap(arena, families, equation, &rivals(By::Patterns))?;
        }
        if !families.family(family).injective.is_empty() {
            injective::check(arena, families, comparer, equation, &rivals(By::Result))?;
        }
        Ok(equation)
    }

    pub fn mark(&self) -> usize {
        self.log.len()
    }

    /// Undoes the declarations made since the mark.
    pub fn release(&mut self, mark: usize, arena: &mut Arena) {
        for declaration in self.log.split_off(mark).into_iter().rev() {
            match declaration {
                Declaration::Closed(family) => self.families.family_mut(family).closed = false,
                Declaration::Computed(family) => self.families.family_mut(family).function = None,
                Declaration::Injective(family) => {
                    self.families.family_mut(family).injective.clear()
                }
                Declaration::Trusted(family) => self.families.family_mut(family).trusted = false,
                Declaration::Equation => {
                    if let Some((family, equation)) = self.families.pop(arena, &mut self.index) {
                        self.rivals.forget(family, equation);
                    }
                }
            }
        }
        arena.meter.hold(Holder::Theory, self.bytes());
    }

    fn bytes(&self) -> usize {
        self.families.bytes() + self.index.bytes() + self.rivals.bytes()
    }

    /// The steps taken so far to find the equations that new ones had to be compared with.
    #[cfg(test)]
    pub fn work(&self) -> usize {
        self.rivals.work
    }
}
