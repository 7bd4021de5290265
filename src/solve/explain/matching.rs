//! Finds the next move in the replay of a family application, as the machine would make it: the
//! equations in order, and each one's patterns from left to right.

use crate::term::{Arena, Type, View};
use crate::theory::{Equation, Mode, Search, Shape, Theory};
use crate::util::{Map, recycle};

/// A part of the application: an index into [`Matcher::places`]. 0 is the whole.
pub(super) type Place = u32;

#[derive(Clone, Copy)]
pub(super) struct Part {
    pub term: Type,
    /// The part that this one is a child of, and which child it is.
    pub parent: Place,
    pub child: u32,
}

pub(super) enum Move {
    /// The equation fires, with [`Matcher::values`].
    Fire(Equation),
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
    pub places: Vec<Part>,
    pub values: Vec<Type>,
    search: Search,
    candidates: Vec<Equation>,
    pending: Vec<(Type, Place)>,
    /// Where each variable first stands.
    firsts: Map<Type, Place>,
}

/// Gives each child of a part a place, and returns the first.
#[inline]
fn open(places: &mut Vec<Part>, arena: &Arena, parent: Place) -> Place {
    let (first, children) = (places.len() as Place, arena.children(places[parent as usize].term));
    places.extend(children.iter().zip(0..).map(|(&term, child)| Part { term, parent, child }));
    first
}

impl Matcher {
    pub fn next(
        &mut self,
        arena: &Arena,
        theory: &Theory,
        call: Type,
        known: impl Fn(Type, Type) -> Known,
    ) -> Move {
        let View::Family(family, arguments) = arena.view(call) else { return Move::Fail };
        let Matcher { places, search, candidates, .. } = self;
        places.clear();
        places.push(Part { term: call, parent: 0, child: 0 });
        open(places, arena, 0);
        search.start(
            theory.family(family).by_patterns,
            1..1 + arguments.len() as Place,
            Mode::Match,
            None,
        );
        candidates.clear();
        candidates.extend(std::iter::from_fn(|| {
            search.next(&theory.index, |place| match arena.view(places[place as usize].term) {
                View::Constructor(_) => Shape::Constructor(places[place as usize].term),
                View::Apply(..) => {
                    let first = open(places, arena, place);
                    Shape::Apply(first, first + 1)
                }
                _ => Shape::Variable,
            })
        }));
        candidates.sort_unstable();
        let blocker = search.blockers.iter().copied().min();
        for i in 0..self.candidates.len() {
            let equation = self.candidates[i];
            if blocker.is_some_and(|(earlier, _)| earlier < equation) {
                break;
            }
            if let Some(found) = self.bind(arena, theory, equation, &known) {
                return found;
            }
        }
        blocker.map_or(Move::Fail, |(_, place)| Move::Inspect(place))
    }

    /// Matches an equation whose constructors are known to fit; none if it is apart.
    fn bind(
        &mut self,
        arena: &Arena,
        theory: &Theory,
        equation: Equation,
        known: impl Fn(Type, Type) -> Known,
    ) -> Option<Move> {
        let data = theory.equation(equation);
        self.values.clear();
        self.pending.clear();
        recycle(&mut self.firsts);
        let patterns = arena.children(data.left).iter().copied();
        self.pending.extend(patterns.zip(1..1 + arena.arity(data.family) as Place).rev());
        while let Some((pattern, place)) = self.pending.pop() {
            let term = self.places[place as usize].term;
            if let Some([function, argument]) = arena.halves(pattern) {
                let first = open(&mut self.places, arena, place);
                self.pending.extend([(argument, first + 1), (function, first)]);
            } else if !arena.is_variable(pattern) {
                continue;
            } else if data.linear || self.firsts.try_insert(pattern, place).is_ok() {
                self.values.push(term);
            } else {
                let first = self.firsts[&pattern];
                let other = self.places[first as usize].term;
                match (other != term).then(|| known(other, term)) {
                    None => {}
                    Some(Known::Apart) => return None,
                    Some(Known::Undecided) => return Some(Move::Fail),
                    Some(Known::Nothing) => return Some(Move::Compare(first, place)),
                }
            }
        }
        Some(Move::Fire(equation))
    }
}
