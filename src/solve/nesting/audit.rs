//! Assumes the givens and the wanteds together, all the way down, to find contradictions.
//!
//! # Note: why there is an audit
//! An inner implication sees the outer wanteds only through their bindings. That falls short in
//! two ways, both of which are rare enough to get a walk of their own.
//! - `?x ~ a, ?x ~ b, { a ~ Int |- ?x ~ Bool }` binds `?x` to `a` or to `b`, and only one of those
//!   shows the clash. With the outer wanteds assumed, it shows either way.
//! - A conflict that rests on a binding must name what forced the binding. Recording that would
//!   slow every query. Found again with no bindings at all, the conflict names it by itself.

use super::regions::Regions;
use super::walk::Walk;
use super::workspace::Workspace;
use crate::answer::Conflict;
use crate::budget::Limit;
use crate::query::{Implication, Wanted};
use crate::solve::closure::{Halt, Snapshot};
use crate::term::Facts;
use crate::util::Map;

struct Finding {
    root: Implication,
    /// Whether it came up before the wanteds of `root` were assumed.
    among_givens: bool,
    conflict: Conflict,
}

/// Only the regions whose root is `needed` are assumed. The findings are in order, and none is
/// inside another.
fn audit(
    ws: &mut Workspace,
    regions: &Regions,
    base: &Snapshot,
    needed: impl Fn(Implication) -> bool,
) -> Result<Vec<Finding>, Limit> {
    let (query, mut roots) = (ws.inputs.query, vec![Implication::ROOT]);
    let mut groups = Map::from_iter([(Implication::ROOT, vec![Implication::ROOT])]);
    for inner in query.implications() {
        roots.push(if !regions.is_root(inner) {
            roots[query.parent(inner).unwrap_or_default().index()]
        } else {
            inner
        });
        groups.entry(roots[inner.index()]).or_default().push(inner);
    }
    ws.rollback(base);
    let (mut walk, mut findings) = (Walk::default(), Vec::new());
    while let Some(root) = walk.next(ws, |implication| roots[implication.index()] == implication) {
        if !needed(root) {
            walk.skip(query, root);
            continue;
        }
        let mut among_givens = true;
        if let Err(halt) = assume_group(ws, &groups[&root], &mut among_givens) {
            findings.push(Finding { root, among_givens, conflict: ws.blame(halt, root)? });
            walk.skip(query, root);
        }
    }
    ws.note_cuts();
    Ok(findings)
}

fn assume_group(
    ws: &mut Workspace,
    group: &[Implication],
    among_givens: &mut bool,
) -> Result<(), Halt> {
    if group[0] == Implication::ROOT {
        ws.link_bindings(0)?;
    }
    group.iter().try_for_each(|&member| ws.enter(member))?;
    *among_givens = false;
    let wanteds: Vec<Wanted> =
        group.iter().flat_map(|&member| ws.inputs.wanteds_of(member)).collect();
    ws.assume_wanteds(&wanteds, drop)
}

/// The contradictions between the wanteds of a region and those around it. Where it is an
/// implication's givens that contradict them, more givens could still make it inaccessible.
pub(super) fn refutations(
    ws: &mut Workspace,
    regions: &Regions,
    base: &Snapshot,
) -> Result<Vec<Conflict>, Limit> {
    let findings = audit(ws, regions, base, |root| !regions.is_dead(root))?;
    Ok(findings
        .into_iter()
        .filter(|found| !found.among_givens)
        .map(|found| found.conflict)
        .collect())
}

/// Whether a binding may have played a part in a conflict.
pub(super) fn rests_on_bindings(ws: &Workspace, conflict: &Conflict) -> bool {
    let equalities = conflict.causes.iter().filter_map(|&(input, _)| ws.inputs.equality(input));
    let variables =
        || ws.env.arena.variables(equalities.flat_map(|e| [e.left, e.right]), Facts::FLEXIBLE);
    !ws.rooms.bindings.is_empty() && variables().into_iter().any(|v| ws.rooms.bindings.is_bound(v))
}

/// Finds again those of some conflicts that rest on bindings. They are either one refutation or,
/// with `dead`, those of inaccessible implications.
pub(super) fn complete(
    ws: &mut Workspace,
    regions: &Regions,
    base: &Snapshot,
    conflicts: &mut [Conflict],
    dead: bool,
) -> Result<(), Limit> {
    let query = ws.inputs.query;
    let mut partial: Vec<_> = conflicts.iter_mut().filter(|c| rests_on_bindings(ws, c)).collect();
    if partial.is_empty() {
        return Ok(());
    }
    let places: Vec<Implication> = partial.iter().map(|conflict| conflict.within).collect();
    let needed = |root: Implication| {
        let next = places.get(places.partition_point(|&place| place < root));
        next.is_some_and(|&place| query.extent(root).contains(place))
    };
    let bindings = std::mem::take(&mut ws.rooms.bindings);
    let findings = audit(ws, regions, base, needed);
    ws.rooms.bindings = bindings;
    let findings = findings?;
    for conflict in &mut partial {
        let within = conflict.within;
        let before = findings[..findings.partition_point(|found| found.root <= within)].last();
        let Some(found) = before.filter(|found| query.extent(found.root).contains(within)) else {
            continue;
        };
        if dead && found.root == within {
            **conflict = Conflict { within, ..found.conflict.clone() };
        } else if !dead && !found.among_givens {
            **conflict = found.conflict.clone();
        } else {
            // Something further out is contradictory too, and hides what was looked for.
            conflict.causes.extend(&found.conflict.causes);
            conflict.causes.sort_unstable();
            conflict.causes.dedup();
        }
    }
    Ok(())
}
