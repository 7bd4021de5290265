//! Finds the older equations that a new one must be compared with.

use super::equation::{Equation, EquationData};
use super::families::Families;
use super::index::{Index, Mode, Search};
use super::sieve::{Key, Sieve};
use super::unify::Shape;
use crate::term::{Arena, Facts, Family, Type};
use crate::util::Map;

/// The detours that a search of the index may make before a sieve takes over.
const PATIENCE: usize = 48;

/// The side on which two equations might meet.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum By {
    Patterns,
    Result,
}

impl By {
    fn key<'a>(self, arena: &'a Arena, data: &'a EquationData) -> Key<'a> {
        match self {
            // Linear equations with one right side that has no variables are compatible.
            By::Patterns => Key {
                patterns: arena.children(data.left),
                outcome: (data.linear && !arena.holds(data.right, Facts::VARIABLE))
                    .then_some(data.right),
            },
            By::Result => Key { patterns: std::slice::from_ref(&data.right), outcome: None },
        }
    }
}

#[derive(Clone, Default)]
pub(super) struct Rivals {
    search: Search,
    /// Only for the families that have needed one. Each holds its family's first so many equations.
    sieves: Map<(Family, By), Sieve>,
    /// What the sieves take.
    bytes: usize,
    /// The steps of all searches so far, for the tests of growth.
    pub work: usize,
}

impl Rivals {
    /// The rivals of a family's newest equation, oldest first. It is safe beside all the others.
    pub fn of(
        &mut self,
        arena: &Arena,
        families: &Families,
        index: &Index,
        equation: Equation,
        by: By,
    ) -> Vec<Equation> {
        let data = families.equation(equation);
        let (family, key) = (families.family(data.family), by.key(arena, data));
        let root = if by == By::Patterns { family.by_patterns } else { family.by_result };
        let subjects = key.patterns.iter().map(|t| t.0);
        self.search.start(root, subjects, Mode::Unify, Some(equation));
        let mut found = Vec::new();
        if !self.walk(arena, index, PATIENCE, &mut found) {
            match self.sift(arena, families, data, by) {
                Some(sifted) => found = sifted,
                None => _ = self.walk(arena, index, usize::MAX, &mut found),
            }
        }
        found.sort_unstable();
        self.work += found.len();
        found
    }

    /// Goes on with the search of the index; false if it needs more detours than these.
    fn walk(
        &mut self,
        arena: &Arena,
        index: &Index,
        detours: usize,
        found: &mut Vec<Equation>,
    ) -> bool {
        let look = |t: u32| Shape::of(arena, Type(t), |half| half.0);
        let mut left = detours;
        while let Some(equation) = self.search.next_within(index, look, Some(&mut left)) {
            found.push(equation);
        }
        self.work += detours - left;
        left > 0
    }

    fn sift(
        &mut self,
        arena: &Arena,
        families: &Families,
        data: &EquationData,
        by: By,
    ) -> Option<Vec<Equation>> {
        let before = self.sieves.get(&(data.family, by)).map_or(0, Sieve::bytes);
        let sieve = self.sieves.entry((data.family, by)).or_default();
        let equations = &families.family(data.family).equations;
        for &older in &equations[sieve.len()..equations.len() - 1] {
            sieve.insert(arena, older, by.key(arena, families.equation(older)));
            self.work += 1;
        }
        let found = sieve.search(arena, by.key(arena, data), &mut self.work);
        self.bytes = self.bytes - before + sieve.bytes();
        found
    }

    /// Takes note that an equation, of any age, has left its family.
    pub fn forget(&mut self, family: Family, equation: Equation) {
        for by in [By::Patterns, By::Result] {
            let Some(sieve) = self.sieves.get_mut(&(family, by)) else { continue };
            self.bytes -= sieve.bytes();
            sieve.remove(equation);
            match sieve.len() {
                0 => _ = self.sieves.remove(&(family, by)),
                _ => self.bytes += sieve.bytes(),
            }
        }
    }

    pub fn bytes(&self) -> usize {
        self.bytes
    }
}
