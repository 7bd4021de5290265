//! The check that an injective family's equations are injective.
//!
//! The conditions are those of Stolarek, Peyton Jones and Eisenberg, "Injective type families
//! for Haskell".

use super::compatible::{Comparer, Sided, argument_pairs, shape};
use super::equation::{Equation, EquationData, refuse};
use super::families::Families;
use crate::error::Error;
use crate::term::{Arena, Facts, Type, View};
use crate::util::{Map, Set};

/// Checks an injective family's newest equation, alone and against each of its rivals.
pub(super) fn check(
    arena: &Arena,
    families: &Families,
    comparer: &mut Comparer,
    equation: Equation,
    rivals: &[Equation],
) -> Result<(), Error> {
    let new = families.equation(equation);
    if let Some(fault) = fault_in_right_side(arena, families, new) {
        return Err(refuse(new.tag, format!("{} is not injective: {fault}", new.brief(arena))));
    }
    for &other in rivals.iter().chain([&equation]) {
        let old = families.equation(other);
        if collide(arena, families, comparer, old, equation) {
            let (this, that) = (new.brief(arena), old.brief(arena));
            let message = "can give the same result for different arguments";
            return Err(match other == equation {
                true => refuse(new.tag, format!("{this} is not injective: it {message}")),
                false => refuse(new.tag, format!("{this} and {that} {message}")).with_tag(old.tag),
            });
        }
    }
    Ok(())
}

fn fault_in_right_side(arena: &Arena, families: &Families, data: &EquationData) -> Option<String> {
    let patterns = arena.children(data.left);
    if arena.family_of(data.right).is_some() {
        return Some("its right side is a family application".into());
    }
    // The variables may repeat, as in `Both a a = a`. Such a right side unifies with every other,
    // so `collide` compares this equation with them all.
    if arena.is_variable(data.right) && !patterns.iter().all(|&p| arena.is_variable(p)) {
        return Some("its right side is a variable, and its patterns are not all".into());
    }
    let (mut determined, mut pending) = (Set::default(), vec![data.right]);
    while let Some(t) = pending.pop() {
        if determined.insert(t) {
            match arena.view(t) {
                View::Family(family, arguments) => {
                    pending.extend(families.family(family).injective.iter().map(|&i| arguments[i]));
                }
                _ => pending.extend(arena.children(t)),
            }
        }
    }
    let injective = families.family(data.family).injective.iter().map(|&i| patterns[i]);
    let lost =
        arena.variables(injective, Facts::RIGID).into_iter().find(|v| !determined.contains(v));
    lost.map(|variable| format!("its result does not determine `{}`", arena.brief(variable)))
}

/// Whether the two right sides might be equal while the injective arguments differ.
fn collide(
    arena: &Arena,
    families: &Families,
    comparer: &mut Comparer,
    old: &EquationData,
    new: Equation,
) -> bool {
    let data = families.equation(new);
    let family = families.family(data.family);
    if !pre_unify(arena, families, comparer, (old.right, 0), (data.right, 1)) {
        return false;
    }
    let unifier = comparer.unifier.clone();
    let (theirs, ours) = (arena.children(old.left), arena.children(data.left));
    if family.injective.iter().all(|&i| comparer.identical(arena, (theirs[i], 0), (ours[i], 1))) {
        return false;
    }
    // In a closed family it does no harm if an earlier equation takes these arguments.
    let earlier = family.equations.iter().filter(|&&other| family.closed && other < new);
    !earlier.into_iter().any(|&other| {
        comparer.unifier.clone_from(&unifier);
        matches(arena, comparer, families.equation(other).left, (data.left, 1))
    })
}

/// Unifies as far as is certain: a family application may equal anything, but two of one
/// injective family have equal injective arguments.
fn pre_unify(
    arena: &Arena,
    families: &Families,
    comparer: &mut Comparer,
    s: Sided,
    t: Sided,
) -> bool {
    let mut seen = Set::default();
    comparer.unifier.start([(s, t)]);
    while !comparer.unifier.pending.is_empty() {
        if !comparer.unifier.run(|part| shape(arena, part)) {
            return false;
        }
        for (s, t) in comparer.unifier.left_over.drain(..) {
            if let (View::Family(f, xs), View::Family(g, ys)) = (arena.view(s.0), arena.view(t.0))
                && f == g
                && seen.insert((s, t))
            {
                let injective = families.family(f).injective.iter();
                comparer.unifier.pending.extend(injective.map(|&i| ((xs[i], s.1), (ys[i], t.1))));
            }
        }
    }
    true
}

/// Whether the arguments of `subject`, under the unifier, are an instance of those of `left`.
fn matches(arena: &Arena, comparer: &mut Comparer, left: Type, subject: Sided) -> bool {
    let mut values = Map::default();
    let mut pending: Vec<_> = argument_pairs(arena, (left, 2), subject).collect();
    while let Some((pattern, subject)) = pending.pop() {
        let subject = comparer.unifier.find(subject);
        let fits = match (arena.view(pattern.0), arena.view(subject.0)) {
            (View::Rigid, _) => {
                comparer.identical(arena, *values.entry(pattern).or_insert(subject), subject)
            }
            (View::Apply(..), View::Apply(..)) => {
                pending.extend(argument_pairs(arena, pattern, subject));
                true
            }
            _ => pattern.0 == subject.0,
        };
        if !fits {
            return false;
        }
    }
    true
}
