//! The table of families and their equations. It checks nothing.

use super::equation::{Equation, EquationData};
use super::function::Function;
use super::index::Index;
use crate::error::Error;
use crate::term::{Arena, Family};

#[derive(Clone, Default)]
pub(crate) struct FamilyData {
    pub equations: Vec<Equation>,
    pub closed: bool,
    /// For a computed family, which has no equations.
    pub function: Option<Function>,
    /// The arguments that the result determines, in rising order.
    pub injective: Vec<usize>,
    /// The host answers for overlap and injectivity, so new equations are not checked for them.
    pub trusted: bool,
    /// How many of the equations drop a variable.
    pub dropping: u32,
    /// The roots in the index of the patterns and, if injective, of the right sides. 0 is none.
    pub by_patterns: u32,
    pub by_result: u32,
}

static UNDEFINED: FamilyData = FamilyData {
    equations: Vec::new(),
    closed: false,
    function: None,
    injective: Vec::new(),
    trusted: false,
    dropping: 0,
    by_patterns: 0,
    by_result: 0,
};

#[derive(Clone, Default)]
pub(super) struct Families {
    /// Indexed by handle. A family beyond the end has nothing declared.
    families: Vec<FamilyData>,
    /// Indexed by handle, less 1.
    equations: Vec<EquationData>,
}

impl Families {
    #[inline]
    pub fn family(&self, family: Family) -> &FamilyData {
        self.families.get(family.0 as usize).unwrap_or(&UNDEFINED)
    }

    pub fn family_mut(&mut self, family: Family) -> &mut FamilyData {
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

    pub fn push(&mut self, arena: &Arena, index: &mut Index, data: EquationData) -> Equation {
        let equation = Equation(self.equations.len() as u32 + 1);
        self.family_mut(data.family);
        let family = &mut self.families[data.family.0 as usize];
        family.equations.push(equation);
        family.dropping += u32::from(data.drops);
        index.insert(arena, &mut family.by_patterns, arena.children(data.left), equation);
        if !family.injective.is_empty() {
            index.insert(arena, &mut family.by_result, &[data.right], equation);
        }
        self.equations.push(data);
        equation
    }

    /// Takes some of a family's equations, which are in order, out of it and out of the index. Gives
    /// each with the place that it had.
    pub fn retract(
        &mut self,
        arena: &Arena,
        index: &mut Index,
        family: Family,
        equations: &[Equation],
    ) -> Vec<(usize, Equation)> {
        self.family_mut(family);
        let family = &mut self.families[family.0 as usize];
        let gone: Vec<_> = equations
            .iter()
            .map(|&equation| (family.equations.partition_point(|&e| e < equation), equation))
            .collect();
        for (count, &(place, equation)) in gone.iter().enumerate() {
            let end = gone.get(count + 1).map_or(family.equations.len(), |next| next.0);
            family.equations.copy_within(place + 1..end, place - count);
            let data = &mut self.equations[equation.0 as usize - 1];
            data.is_retracted = true;
            family.dropping -= u32::from(data.drops);
            index.remove(arena, &mut family.by_patterns, arena.children(data.left), equation);
            if family.by_result != 0 {
                index.remove(arena, &mut family.by_result, &[data.right], equation);
            }
        }
        family.equations.truncate(family.equations.len() - gone.len());
        gone
    }

    /// Removes the newest equation, and says which it was.
    pub fn pop(&mut self, arena: &Arena, index: &mut Index) -> Option<(Family, Equation)> {
        let equation = Equation(self.equations.len() as u32);
        let EquationData { family, is_retracted, .. } = *self.equations.last()?;
        if !is_retracted {
            self.retract(arena, index, family, &[equation]);
        }
        self.equations.pop();
        Some((family, equation))
    }

    pub fn bytes(&self) -> usize {
        2 * size_of_val(&self.equations[..])
    }
}
