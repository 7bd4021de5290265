//! An equation, written out as a list of tests and a list of things to build.
//!
//! Both work on numbered slots, each of which holds a cell. Slot 0 is the family application, its
//! arguments come next, and each split or build adds more.

use crate::term::{Arena, Facts, Family, Type, View};
use crate::theory::{EquationData, Theory};
use crate::util::Map;

/// The most equations of a family that are tried one by one. For more, the index is faster.
pub(in crate::check) const SCANNED: usize = 12;

/// A repeated variable is compared with so many of its earlier places. One is enough to find them
/// all equal, but two places may be apart although nothing is known of the first.
const COMPARED: usize = 8;

#[derive(Clone, Copy)]
pub(super) enum Test {
    /// The slot holds this constructor.
    Is(usize, Type),
    /// The slot holds an application, whose halves become the next two slots.
    Split(usize),
    /// The two slots are equal.
    Same(usize, usize),
}

pub(super) enum Build {
    /// A part of the right side that has no variable.
    Constant(Type),
    Apply(usize, usize),
    Call(Family, Vec<usize>),
}

pub(super) struct Rule {
    /// The shapes from left to right, and then the repeated variables.
    pub tests: Vec<Test>,
    /// Each distinct part of the right side that the patterns lack, children first.
    pub builds: Vec<Build>,
    /// The slot of the right side.
    pub result: usize,
    /// The right side has two calls that may make more, so the work may double at each step.
    pub forks: bool,
}

impl Rule {
    #[cold]
    pub fn new(arena: &Arena, theory: &Theory, equation: &EquationData) -> Rule {
        let (mut tests, mut repeats) = (Vec::new(), Vec::new());
        let mut slots = Map::<Type, Vec<usize>>::default();
        let patterns = arena.children(equation.left);
        let mut next = 1 + patterns.len();
        let mut pending: Vec<_> = patterns.iter().copied().zip(1..next).rev().collect();
        while let Some((pattern, slot)) = pending.pop() {
            let places = slots.entry(pattern).or_default();
            match arena.view(pattern) {
                View::Constructor(_) => tests.push(Test::Is(slot, pattern)),
                View::Apply(function, argument) => {
                    tests.push(Test::Split(slot));
                    pending.extend([(argument, next + 1), (function, next)]);
                    next += 2;
                }
                _ => repeats.extend(places.iter().take(COMPARED).map(|&at| Test::Same(at, slot))),
            }
            places.push(slot);
        }
        tests.append(&mut repeats);

        let (mut builds, mut calls) = (Vec::new(), 0);
        let is_open = |t: Type| arena.holds(t, Facts::VARIABLE);
        let open = arena.parts([equation.right], is_open);
        let children = open.iter().flat_map(|&t| arena.children(t)).chain([&equation.right]);
        for &part in children.filter(|&&t| !is_open(t)).chain(&open) {
            if slots.contains_key(&part) {
                continue;
            }
            let slot = |t: &Type| slots[t][0];
            builds.push(match arena.view(part) {
                View::Apply(f, x) if is_open(part) => Build::Apply(slot(&f), slot(&x)),
                View::Family(family, arguments) if is_open(part) => {
                    calls += usize::from(may_call(arena, theory, family));
                    Build::Call(family, arguments.iter().map(slot).collect())
                }
                _ => Build::Constant(part),
            });
            slots.insert(part, vec![next + builds.len() - 1]);
        }
        Rule { tests, builds, result: slots[&equation.right][0], forks: calls > 1 }
    }

    pub fn bytes(&self) -> usize {
        size_of::<Rule>() + size_of_val(&self.tests[..]) + size_of_val(&self.builds[..])
    }
}

fn may_call(arena: &Arena, theory: &Theory, family: Family) -> bool {
    let equations = &theory.family(family).equations;
    equations.len() > SCANNED
        || equations.iter().any(|&e| arena.holds(theory.equation(e).right, Facts::FAMILY))
}
