//! Finds the next move in the replay of a family application, as the machine would make it: the
//! equations in order, and each one's patterns from left to right.

use super::rules::{Ending, Make, Place, Rule, Rules, Test};
use crate::term::{Arena, Family, Type, View};
use crate::theory::{Equation, Mode, Search, Shape, Theory};

/// A family with more equations than this has its candidates looked up in the index.
const FEW: usize = 8;

#[derive(Clone, Copy)]
pub(super) enum Move {
    /// The rule with this number fires.
    Fire(usize),
    /// The family is built in, and has literals for arguments.
    Operate,
    /// An equation tests the shape of this part, which is a variable or a family application.
    Inspect(Place),
    /// An equation repeats a variable, and these two parts are not known to be equal or apart.
    Compare(Place, Place),
    /// No equation can match, or it cannot be told whether the next one does.
    Fail,
}

/// What is known of two different types.
pub(super) enum Known {
    /// They can be seen to differ as they stand.
    Apart,
    /// No evaluation will tell.
    Undecided,
    Nothing,
}

#[derive(Default)]
pub(super) struct Matcher {
    pub rules: Rules,
    /// The arguments, and then the parts of them that the last equation has looked at.
    pub parts: Vec<Type>,
    /// The part that each pair of halves comes from.
    wholes: Vec<Place>,
    /// What the last rule to fire set its variables to, and the arguments of the call that ends it.
    pub values: Vec<Type>,
    pub arguments: Vec<Type>,
    search: Search,
    candidates: Vec<Equation>,
}

impl Matcher {
    /// The first `tried` equations are known to be apart. That number may be raised.
    #[inline(always)]
    pub fn next(
        &mut self,
        (arena, theory): (&Arena, &Theory),
        family: Family,
        arguments: impl Iterator<Item = Type>,
        tried: &mut usize,
        known: impl Fn(Type, Type) -> Known,
    ) -> Move {
        self.parts.clear();
        arguments.for_each(|argument| self.parts.push(argument));
        let (equations, arity) = (&theory.family(family).equations, self.parts.len());
        if equations.is_empty() && arena.operation_of(family).is_some() {
            self.wholes.clear();
            let is_open = |&t: &Type| arena.is_variable(t) || arena.family_of(t).is_some();
            return match self.parts.iter().position(is_open) {
                Some(place) => Move::Inspect(place as Place),
                None => Move::Operate,
            };
        }
        let is_large = equations.len() > FEW;
        if is_large {
            self.look_up(arena, theory, family);
            *tried = 0;
        }
        while let Some(&equation) = if is_large { &self.candidates } else { equations }.get(*tried)
        {
            self.parts.truncate(arity);
            let rule = self.rules.find(arena, theory, equation);
            if let Some(found) = self.test(arena, rule, &known) {
                return found;
            }
            *tried += 1;
        }
        Move::Fail
    }

    /// Lists the equations whose constructors fit, and the first that waits for a part.
    #[inline(never)]
    fn look_up(&mut self, arena: &Arena, theory: &Theory, family: Family) {
        let Matcher { parts, search, candidates, .. } = self;
        search.start(theory.family(family).by_patterns, 0..parts.len() as Place, Mode::Match, None);
        candidates.clear();
        candidates.extend(std::iter::from_fn(|| {
            search.next(&theory.index, |place| match arena.view(parts[place as usize]) {
                View::Constructor(_) => Shape::Constructor(parts[place as usize]),
                View::Apply(function, argument) => {
                    parts.extend([function, argument]);
                    Shape::Apply(parts.len() as Place - 2, parts.len() as Place - 1)
                }
                View::Forall(_) => Shape::FORALL,
                _ => Shape::Variable,
            })
        }));
        candidates.extend(search.blockers.iter().map(|blocker| blocker.0).min());
        candidates.sort_unstable();
    }

    /// None if the rule is apart.
    #[inline(always)]
    fn test(
        &mut self,
        arena: &Arena,
        rule: usize,
        known: impl Fn(Type, Type) -> Known,
    ) -> Option<Move> {
        self.wholes.clear();
        for &test in &self.rules.tests[self.rules.list[rule].tests.clone()] {
            let part = |place: Place| self.parts[place as usize];
            let misfit = match test {
                Test::Split(place) => match arena.halves(part(place)) {
                    Some(halves) => {
                        self.parts.extend_from_slice(&halves);
                        self.wholes.push(place);
                        continue;
                    }
                    None => place,
                },
                Test::Is(place, constructor) if part(place) == constructor => continue,
                Test::Is(place, _) => place,
                Test::Same(first, second) if part(first) == part(second) => continue,
                Test::Same(first, second) => {
                    return match known(part(first), part(second)) {
                        Known::Apart => None,
                        Known::Undecided => Some(Move::Fail),
                        Known::Nothing => Some(Move::Compare(first, second)),
                    };
                }
            };
            let is_open =
                arena.is_variable(part(misfit)) || arena.family_of(part(misfit)).is_some();
            return is_open.then_some(Move::Inspect(misfit));
        }
        Some(Move::Fire(rule))
    }

    /// The part that one is a half of, and which half. None for an argument.
    #[inline]
    pub fn whole(&self, place: Place) -> Option<(Place, usize)> {
        let half = (place as usize + 2 * self.wholes.len()).checked_sub(self.parts.len())?;
        Some((self.wholes[half / 2], half % 2))
    }

    #[inline]
    pub fn rule(&self, rule: usize) -> &Rule {
        &self.rules.list[rule]
    }

    /// Builds the right side of the rule that has just been found to fire.
    #[inline]
    pub fn fire(&mut self, arena: &mut Arena, rule: usize) -> Ending {
        let Matcher { rules, parts, values, arguments, .. } = self;
        values.clear();
        arguments.clear();
        for &make in &rules.makes[rules.list[rule].makes.clone()] {
            match make {
                Make::Value(place) => values.push(parts[place as usize]),
                Make::Argument(place) => arguments.push(parts[place as usize]),
                Make::Constant(t) => parts.push(t),
                Make::Apply(f, x) => parts.push(arena.apply(parts[f as usize], parts[x as usize])),
                Make::Call(family) => {
                    parts.push(arena.call(family, arguments));
                    arguments.clear();
                }
            }
        }
        rules.list[rule].ending
    }
}
