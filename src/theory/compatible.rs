//! Compatibility: two equations never disagree where both apply.

use super::equation::{Equation, EquationData, refuse};
use super::families::Families;
use super::unify::{Shape, Unifier};
use crate::error::Error;
use crate::term::{Arena, Type, View};

/// A part of one of the equations being compared. The number keeps their variables apart.
pub(super) type Sided = (Type, u8);

/// Scratch space for comparing equations.
#[derive(Clone, Default)]
pub(crate) struct Comparer {
    pub(super) unifier: Unifier<Sided>,
}

pub(super) fn shape(arena: &Arena, (t, side): Sided) -> Shape<Sided> {
    Shape::of(arena, t, |half| (half, side))
}

pub(super) fn argument_pairs(
    arena: &Arena,
    (s, first): Sided,
    (t, second): Sided,
) -> impl Iterator<Item = (Sided, Sided)> {
    let pairs = arena.children(s).iter().zip(arena.children(t));
    pairs.map(move |(&s, &t)| ((s, first), (t, second)))
}

impl Comparer {
    /// Whether the patterns have no unifier, or a finite one that makes the right sides identical.
    pub fn compatible(&mut self, arena: &Arena, a: &EquationData, b: &EquationData) -> bool {
        self.unifier.start(argument_pairs(arena, (a.left, 0), (b.left, 1)));
        if !self.unifier.run(|part| shape(arena, part)) {
            return true;
        }
        let finite = (a.linear && b.linear)
            || self.unifier.is_finite(|(t, side), out| {
                out.extend(arena.children(t).iter().map(|&child| (child, side)));
            });
        finite && self.identical(arena, (a.right, 0), (b.right, 1))
    }

    /// Whether the unifier found so far makes two types the same. If not, it is spoilt.
    pub(super) fn identical(&mut self, arena: &Arena, s: Sided, t: Sided) -> bool {
        let mut pending = vec![(s, t)];
        while let Some((s, t)) = pending.pop() {
            let (s, t) = (self.unifier.find(s), self.unifier.find(t));
            let same_head = match (arena.view(s.0), arena.view(t.0)) {
                (View::Apply(..), View::Apply(..)) => true,
                (View::Family(f, _), View::Family(g, _)) => f == g,
                (View::Constructor(_), _) => s.0 == t.0,
                _ => s == t,
            };
            if !same_head {
                return false;
            }
            if self.unifier.join(s, t) {
                pending.extend(argument_pairs(arena, s, t));
            }
        }
        true
    }

    /// Refuses an instance that is not compatible with all its rivals.
    pub(super) fn check_overlap(
        &mut self,
        arena: &Arena,
        families: &Families,
        equation: Equation,
        rivals: &[Equation],
    ) -> Result<(), Error> {
        let new = families.equation(equation);
        for &other in rivals {
            let old = families.equation(other);
            if !self.compatible(arena, old, new) {
                let (this, that) = (new.brief(arena), old.brief(arena));
                let message = format!("{this} overlaps {that} and does not agree with it");
                return Err(refuse(new.tag, message).with_tag(old.tag));
            }
        }
        Ok(())
    }
}
