//! Equations in the flat form that a replay runs: tests on numbered parts, then parts to build.
//!
//! The arguments are the first parts. A `Split` numbers two more, and each part that is built one.

use std::ops::Range;

use crate::term::{Arena, Facts, Family, Type, View};
use crate::theory::{Equation, Theory};
use crate::util::{SparseMap, post_order};

/// The number of a part.
pub(super) type Place = u32;

#[derive(Clone, Copy)]
pub(super) enum Test {
    /// The part is an application. Its halves are the next two.
    Split(Place),
    Is(Place, Type),
    /// Two places of one variable. These come after all other tests.
    Same(Place, Place),
}

#[derive(Clone, Copy)]
pub(super) enum Make {
    /// The part is the value of the equation's next variable.
    Value(Place),
    Constant(Type),
    Apply(Place, Place),
    /// The part is the next argument of the call that follows.
    Argument(Place),
    Call(Family),
}

/// What a right side is, once its parts have been made.
#[derive(Clone, Copy)]
pub(super) enum Ending {
    Part(Place),
    /// A call with the last `Argument`s. It is not built.
    Call(Family),
}

#[derive(Clone)]
pub(super) struct Rule {
    pub equation: Equation,
    pub tests: Range<usize>,
    pub makes: Range<usize>,
    pub ending: Ending,
    /// Whether the right side has several calls, so that one application may be met many times.
    pub branches: bool,
}

#[derive(Default)]
pub(super) struct Rules {
    pub list: Vec<Rule>,
    pub tests: Vec<Test>,
    pub makes: Vec<Make>,
    /// Each equation's place in `list`, from 1.
    numbers: SparseMap,
    /// The place of each part of the equation in hand, from 1, and how many places it has.
    places: SparseMap,
    count: Place,
    pending: Vec<(Type, Place)>,
    repeats: Vec<Test>,
    stack: Vec<Type>,
}

impl Rules {
    pub fn clear(&mut self) {
        self.numbers.clear();
        self.list.clear();
        self.tests.clear();
        self.makes.clear();
    }

    /// An equation's place in `list`.
    #[inline]
    pub fn find(&mut self, arena: &Arena, theory: &Theory, equation: Equation) -> usize {
        if self.numbers.get(equation.0) == 0 {
            self.add(arena, theory, equation);
        }
        self.numbers.get(equation.0) as usize - 1
    }

    #[inline(never)]
    fn add(&mut self, arena: &Arena, theory: &Theory, equation: Equation) {
        let (data, tests, makes) = (theory.equation(equation), self.tests.len(), self.makes.len());
        self.add_patterns(arena, arena.children(data.left));
        let ending = self.add_result(arena, data.right);
        let calls = self.makes[makes..].iter().filter(|make| matches!(make, Make::Call(_))).count();
        let branches = calls + usize::from(matches!(ending, Ending::Call(_))) > 1;
        let (tests, makes) = (tests..self.tests.len(), makes..self.makes.len());
        self.list.push(Rule { equation, tests, makes, ending, branches });
        self.numbers.set(equation.0, self.list.len() as u32);
    }

    fn add_patterns(&mut self, arena: &Arena, patterns: &[Type]) {
        self.places.clear();
        self.count = patterns.len() as Place;
        self.pending.extend(patterns.iter().copied().zip(0..self.count).rev());
        while let Some((pattern, place)) = self.pending.pop() {
            let first = self.places.get(pattern.0).checked_sub(1);
            match (arena.view(pattern), first) {
                (View::Apply(function, argument), _) => {
                    self.tests.push(Test::Split(place));
                    self.pending.extend([(argument, self.count + 1), (function, self.count)]);
                    self.count += 2;
                }
                (View::Constructor(_), _) => self.tests.push(Test::Is(place, pattern)),
                (_, Some(first)) => self.repeats.push(Test::Same(first, place)),
                (_, None) => self.makes.push(Make::Value(place)),
            }
            self.places.set(pattern.0, first.unwrap_or(place) + 1);
        }
        self.tests.append(&mut self.repeats);
    }

    fn add_result(&mut self, arena: &Arena, right: Type) -> Ending {
        let (mut stack, mut ending) = (std::mem::take(&mut self.stack), None);
        let Ok(()) = post_order::<_, std::convert::Infallible>(&mut stack, right, |t, needs| {
            let (height, is_open) = (needs.len(), arena.holds(t, Facts::ANY));
            if self.places.get(t.0) != 0 {
                return Ok(());
            }
            let children = if is_open { arena.children(t) } else { &[] };
            needs.extend(children.iter().filter(|child| self.places.get(child.0) == 0));
            if needs.len() > height {
                return Ok(());
            }
            let place = |part: &Type| self.places.get(part.0) - 1;
            let make = match (arena.family_of(t), children) {
                (Some(family), _) => {
                    self.makes.extend(children.iter().map(|child| Make::Argument(place(child))));
                    Make::Call(family)
                }
                (None, [function, argument]) => Make::Apply(place(function), place(argument)),
                (None, _) => Make::Constant(t),
            };
            match make {
                Make::Call(family) if t == right => ending = Some(Ending::Call(family)),
                _ => self.makes.push(make),
            }
            self.count += 1;
            self.places.set(t.0, self.count);
            Ok(())
        });
        self.stack = stack;
        ending.unwrap_or(Ending::Part(self.places.get(right.0) - 1))
    }
}
