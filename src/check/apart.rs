//! Apartness, as the checker decides it.

use crate::term::{Arena, Type, View};
use crate::util::{Map, Set};

/// A type, and whether it is a part of the patterns. That keeps the two sides' variables apart.
type Part = (Type, bool);

/// How many applications deep a glance goes.
const GLANCE: u32 = 5;

/// Whether some patterns and as many types have no unifier, even over infinite
/// types. Variables and family applications stand for anything, and equal ones for the same thing.
pub(super) fn apart(arena: &Arena, patterns: &[Type], subjects: &[Type]) -> bool {
    let arguments = patterns.iter().zip(subjects);
    // Most earlier equations differ at a glance, and that is worth seeing without allocating.
    if arguments.clone().any(|(&p, &s)| clash(arena, p, s, GLANCE)) {
        return true;
    }
    let mut pending: Vec<(Part, Part)> =
        arguments.map(|(&p, &s)| ((p, true), (s, false))).collect();
    let mut links = Map::<Part, Part>::default();
    while let Some((a, b)) = pending.pop() {
        let (a, b) = (find(&mut links, a), find(&mut links, b));
        if clash(arena, a.0, b.0, 0) {
            return true;
        }
        if a == b {
            continue;
        }
        if arena.body_of(a.0).and(arena.body_of(b.0)).is_some() && clash_inside(arena, a.0, b.0) {
            return true;
        }
        if let Some((s, t)) = arena.halves(a.0).zip(arena.halves(b.0)) {
            pending.extend([0, 1].map(|half| ((s[half], a.1), (t[half], b.1))));
        }
        // A class is led by its constructor or application, if it has one.
        let (follower, leader) = if is_unknown(arena, a.0) { (a, b) } else { (b, a) };
        links.insert(follower, leader);
    }
    false
}

fn is_unknown(arena: &Arena, t: Type) -> bool {
    !matches!(arena.view(t), View::Constructor(_) | View::Apply(..) | View::Forall(_))
}

/// Whether two types have different shapes at one place. Nothing is unified, as one index may mean
/// different variables inside a `forall` and outside.
fn clash_inside(arena: &Arena, s: Type, t: Type) -> bool {
    let (mut pending, mut seen) = (vec![(s, t)], Set::default());
    while let Some((s, t)) = pending.pop() {
        if clash(arena, s, t, 0) {
            return true;
        }
        if s != t && !is_unknown(arena, s) && !is_unknown(arena, t) && seen.insert((s, t)) {
            pending
                .extend(arena.children(s).iter().copied().zip(arena.children(t).iter().copied()));
        }
    }
    false
}

/// Whether the shapes differ at the top, or within `depth` applications of it.
fn clash(arena: &Arena, s: Type, t: Type, depth: u32) -> bool {
    s != t
        && match arena.halves(s).zip(arena.halves(t)) {
            Some((s, t)) => {
                depth > 0 && [0, 1].iter().any(|&half| clash(arena, s[half], t[half], depth - 1))
            }
            None if arena.body_of(s).and(arena.body_of(t)).is_some() => false,
            None => !is_unknown(arena, s) && !is_unknown(arena, t),
        }
}

fn find(links: &mut Map<Part, Part>, start: Part) -> Part {
    let leader = std::iter::successors(Some(start), |part| links.get(part).copied()).last();
    let (leader, mut part) = (leader.unwrap_or(start), start);
    while part != leader {
        part = links.insert(part, leader).unwrap_or(leader);
    }
    leader
}
