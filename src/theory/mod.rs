//! Families and their equations: the declarations' checks, and the index of instances.

mod compatible;
mod index;
mod injective;
mod unify;
mod validate;

pub(crate) use compatible::Comparer;
pub(crate) use index::{Index, Mode, Search};
pub(crate) use unify::{Shape, Unifier};
pub(crate) use validate::MAX_PATTERN_SIZE;

use crate::budget::Holder;
use crate::error::{Error, ErrorKind};
use crate::term::{Arena, Family, Type, handle};

handle! {
    /// An instance of an open family, or an equation of a closed one.
    Equation
}

#[derive(Clone)]
pub(crate) struct EquationData {
    pub family: Family,
    /// The family applied to the patterns.
    pub left: Type,
    pub right: Type,
    /// In order of first occurrence in the patterns.
    pub variables: Box<[Type]>,
    pub tag: u64,
    /// No variable occurs twice in the patterns.
    pub linear: bool,
    /// The right side lacks one of the variables.
    pub drops: bool,
}

#[derive(Clone, Default)]
pub(crate) struct FamilyData {
    pub equations: Vec<Equation>,
    pub closed: bool,
    /// The arguments that the result determines, in rising order.
    pub injective: Vec<usize>,
    /// How many of the equations drop a variable.
    pub dropping: u32,
    /// The roots in the index of the patterns and, if injective, of the right sides. 0 is none.
    pub by_patterns: u32,
    pub by_result: u32,
}

static UNDEFINED: FamilyData = FamilyData {
    equations: Vec::new(),
    closed: false,
    injective: Vec::new(),
    dropping: 0,
    by_patterns: 0,
    by_result: 0,
};

#[derive(Clone, Copy)]
enum Declaration {
    Equation,
    Closed(Family),
    Injective(Family),
}

#[derive(Clone, Default)]
pub(crate) struct Theory {
    /// Indexed by handle. A family beyond the end has nothing declared.
    families: Vec<FamilyData>,
    /// Indexed by handle, less 1.
    equations: Vec<EquationData>,
    pub index: Index,
    log: Vec<Declaration>,
}

impl Theory {
    #[inline]
    pub fn family(&self, family: Family) -> &FamilyData {
        self.families.get(family.0 as usize).unwrap_or(&UNDEFINED)
    }

    fn family_mut(&mut self, family: Family) -> &mut FamilyData {
        if family.0 as usize >= self.families.len() {
            self.families.resize_with(family.0 as usize + 1, FamilyData::default);
        }
        &mut self.families[family.0 as usize]
    }

    #[inline]
    pub fn equation(&self, equation: Equation) -> &EquationData {
        &self.equations[equation.0 as usize - 1]
    }

    pub fn try_equation(&self, equation: Equation) -> Result<&EquationData, Error> {
        self.equations
            .get((equation.0 as usize).wrapping_sub(1))
            .ok_or_else(|| Error::handle(equation.0, "an equation"))
    }

    /// Adds an instance to an open family.
    pub fn add_instance(
        &mut self,
        arena: &mut Arena,
        comparer: &mut Comparer,
        (left, right, tag): (Type, Type, u64),
    ) -> Result<Equation, Error> {
        let data = validate::equation(arena, left, right, tag)?;
        if self.family(data.family).closed {
            let name = arena.family_name(data.family);
            return Err(refuse(tag, format!("`{name}` is closed, so it takes no instance")));
        }
        self.atomically(arena, |theory, arena| {
            let equation = theory.push(arena, data);
            comparer.check_overlap(arena, theory, equation)?;
            injective::check(arena, theory, comparer, equation)?;
            Ok(equation)
        })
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
            theory.family_mut(family).closed = true;
            theory.log.push(Declaration::Closed(family));
            for &(left, right, tag) in equations {
                let data = validate::equation(arena, left, right, tag)?;
                if data.family != family {
                    let (own, other) = (arena.family_name(family), arena.family_name(data.family));
                    let message = format!("an equation of `{own}` cannot define `{other}`");
                    return Err(refuse(tag, message));
                }
                let equation = theory.push(arena, data);
                injective::check(arena, theory, comparer, equation)?;
            }
            Ok(())
        })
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
        let injective = &mut self.family_mut(family).injective;
        injective.extend(positions);
        injective.sort_unstable();
        injective.dedup();
        self.log.push(Declaration::Injective(family));
        Ok(())
    }

    fn require_undefined(&self, arena: &Arena, family: Family, change: &str) -> Result<(), Error> {
        let data = self.family(arena.check_family(family)?);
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
            arena.make_room(0)?;
            Ok(value)
        });
        if result.is_err() {
            self.release(mark, arena);
        }
        result
    }

    fn push(&mut self, arena: &Arena, data: EquationData) -> Equation {
        let equation = Equation(self.equations.len() as u32 + 1);
        self.family_mut(data.family);
        let family = &mut self.families[data.family.0 as usize];
        family.equations.push(equation);
        family.dropping += u32::from(data.drops);
        self.index.insert(arena, &mut family.by_patterns, arena.children(data.left), equation);
        if !family.injective.is_empty() {
            self.index.insert(arena, &mut family.by_result, &[data.right], equation);
        }
        self.equations.push(data);
        self.log.push(Declaration::Equation);
        equation
    }

    pub fn mark(&self) -> usize {
        self.log.len()
    }

    /// Undoes the declarations made since the mark.
    pub fn release(&mut self, mark: usize, arena: &mut Arena) {
        for declaration in self.log.split_off(mark).into_iter().rev() {
            match declaration {
                Declaration::Closed(family) => self.family_mut(family).closed = false,
                Declaration::Injective(family) => self.family_mut(family).injective.clear(),
                Declaration::Equation => self.pop(),
            }
        }
        arena.meter.hold(Holder::Theory, self.bytes());
    }

    fn pop(&mut self) {
        self.index.remove_newest(Equation(self.equations.len() as u32));
        let Some(data) = self.equations.pop() else { return };
        let family = self.family_mut(data.family);
        family.equations.pop();
        family.dropping -= u32::from(data.drops);
        if family.equations.is_empty() {
            (family.by_patterns, family.by_result) = (0, 0);
        }
    }

    fn bytes(&self) -> usize {
        2 * size_of_val(&self.equations[..]) + self.index.bytes()
    }
}

fn refuse(tag: u64, message: String) -> Error {
    Error::new(ErrorKind::Equation, message).with_tag(tag)
}

impl EquationData {
    fn brief(&self, arena: &Arena) -> String {
        format!("`{} = {}`", arena.brief(self.left), arena.brief(self.right))
    }
}
