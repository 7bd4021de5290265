//! Decides whether an implication's givens put a wall round it. They do unless they say nothing
//! about anything outside the implication.
//!
//! The givens only define the implication's `forall` variables if they hold once those are bound
//! as if they were flexible. So they get a trial as wanteds do, and the answer does not depend on
//! their order: `forall s. K s ~ s, s ~ [Int]` defines `s` as `[Int]`.
//!
//! # Note: givens about the implication's own variables
//! `forall b. F b ~ Int` is no definition, but it mentions only `b`, and is harmless. So does
//! `forall b. F b ~ G Int, F b ~ Bool`, and yet it says what `G Int` is: `?r ~ G Int` could then be
//! solved in two ways. So such givens are assumed, and must leave every outer type as it was.

use super::workspace::Workspace;
use crate::budget::{Limit, effort};
use crate::query::{Extent, Implication, Wanted};
use crate::solve::closure::{Graph, Halt, Id, Reason, flag};
use crate::solve::env::Options;
use crate::solve::finalise::Reach;
use crate::solve::normalise::Split;
use crate::term::{Arena, Facts, Substitution, Type};
use crate::util::{Map, Set};

/// An implication's `forall` variables, as the ones that a trial may bind.
struct Own(Set<Type>);

impl Own {
    fn has_all(&self, arena: &Arena, types: impl IntoIterator<Item = Type>) -> bool {
        arena.variables(types, Facts::VARIABLE).iter().all(|variable| self.0.contains(variable))
    }
}

impl Reach for Own {
    fn may_bind(&self, variable: Type) -> bool {
        self.0.contains(&variable)
    }

    fn home(&self, _: Type) -> Option<Implication> {
        None
    }

    fn extent(&self, _: Type) -> Extent {
        Extent::ALL
    }
}

/// The closure holds the givens around the implication. Unless it has a wall, its `forall`
/// variables are local from now on.
pub(super) fn has_wall(ws: &mut Workspace, implication: Implication) -> Result<bool, Limit> {
    let (forall, locals) = (ws.inputs.query.forall(implication), ws.graph().locals.len());
    forall.iter().for_each(|variable| ws.rooms.closure.locals().set(variable.0, 1));
    let (mut leaves, mut split) = (Vec::new(), Split::default());
    for given in ws.inputs.givens_of(implication).collect::<Vec<_>>() {
        let [left, right] = ws.sides(ws.inputs.given(given))?;
        let count = split.count_leaves(ws.env.arena, left, right)?;
        leaves.extend((0..count).map(|place| <[Type; 2]>::from(split.leaf(place))));
    }
    if leaves.is_empty() {
        return Ok(false);
    }
    let snapshot = ws.snapshot();
    let harmless = Halt::catch(is_harmless(ws, &Own(forall.iter().copied().collect()), &leaves))?;
    ws.rollback(&snapshot);
    if harmless != Some(true) {
        ws.rooms.closure.locals().truncate(locals);
    }
    Ok(harmless != Some(true))
}

/// Nothing wary is reduced here, as a given or a later binding may be what stops a recursion.
fn is_harmless(ws: &mut Workspace, own: &Own, leaves: &[[Type; 2]]) -> Result<bool, Halt> {
    let definitions = if own.0.is_empty() { Map::default() } else { definitions(ws, own, leaves)? };
    let (first_node, first_merge) = (ws.graph().nodes.next_id(), ws.graph().merges.len());
    let mut memo = <Substitution>::default();
    ws.rooms.goals.open.clear();
    for (number, sides) in (0..).zip(leaves) {
        let value = |variable| definitions.get(&variable).copied();
        let [left, right] = sides.map(|side| match definitions.is_empty() {
            true => Ok(side),
            false => memo.apply(ws.env.arena, side, Facts::RIGID, value),
        });
        ws.rooms.goals.add(&mut ws.rooms.closure, &mut ws.env, Wanted(number), [left?, right?])?;
    }
    ws.rooms.goals.drop_proved(&mut ws.rooms.closure, &mut ws.env, false)?;
    // A definition may spell an argument that has not been reduced in another way than its given.
    ws.rooms.closure.key_idle_calls(first_node);
    ws.rooms.goals.drop_proved(&mut ws.rooms.closure, &mut ws.env, false)?;
    let open = ws.rooms.goals.open.clone();
    let unproved = open.iter().flat_map(|&(number, _)| leaves[number.index()]);
    if open.is_empty() || own.0.is_empty() {
        return Ok(open.is_empty());
    }
    if !own.has_all(ws.env.arena, unproved) {
        return Ok(false);
    }
    for (_, sides) in open {
        let [left, right] = sides.map(|side| ws.graph().term(side));
        ws.rooms.closure.assume(&mut ws.env, left, right, Reason::Binding)?;
    }
    ws.rooms.closure.saturate_warily(&mut ws.env)?;
    Ok(!leaks(ws.rooms.closure.graph(), ws.env.arena, own, first_node, first_merge)?)
}

/// Whether the merges from `since` on have told anything about an outer variable or stuck call:
/// one that can be written without the implication's own variables.
fn leaks(
    graph: &Graph,
    arena: &mut Arena,
    own: &Own,
    first_node: Id,
    since: usize,
) -> Result<bool, Limit> {
    let ends = graph.merges[since..].iter().flat_map(|merge| merge.ends);
    let mut outer: Vec<Id> = ends.filter(|&id| id < first_node).collect();
    let mut classes: Set<Id> = outer.iter().map(|&id| graph.find(id)).collect();
    let mut others: Vec<Id> = (first_node..graph.nodes.next_id()).collect();
    others.retain(|&id| !own.may_bind(graph.term(id)));
    loop {
        let before = outer.len();
        arena.meter.spend(effort::VISIT * others.len() as u64)?;
        others.retain(|&id| {
            let is_outer = |&kid: &Id| kid < first_node || classes.contains(&graph.find(kid));
            let found = graph.children(id).iter().all(is_outer);
            classes.extend(found.then(|| graph.find(id)));
            outer.extend(found.then_some(id));
            !found
        });
        if outer.len() == before {
            break;
        }
    }
    let is_unknown = |&id: &Id| match graph.nodes[id].has(flag::CALL) {
        true => id < first_node || graph.nodes[id].state().is_stuck(),
        false => arena.is_variable(graph.term(id)) && arena.reach(graph.term(id)) == 0,
    };
    let mut firsts = Map::<Id, Id>::default();
    Ok(outer.into_iter().filter(is_unknown).any(|id| {
        let shape = Some(graph.class(id).shape).filter(|&shape| shape != 0);
        graph.is_new(id, shape.unwrap_or(*firsts.entry(graph.find(id)).or_insert(id)), since)
    }))
}

fn definitions(
    ws: &mut Workspace,
    own: &Own,
    leaves: &[[Type; 2]],
) -> Result<Map<Type, Type>, Halt> {
    let (snapshot, first_merge) = (ws.snapshot(), ws.graph().merges.len());
    ws.rooms.closure.begin_trial();
    // Of two definitions the older is taken. The other is harmless only if it mentions nothing outer.
    let mut leaves = leaves.to_vec();
    leaves.sort_by_cached_key(|&sides| own.has_all(ws.env.arena, sides));
    for [left, right] in leaves {
        ws.rooms.closure.assume(&mut ws.env, left, right, Reason::Binding)?;
    }
    ws.rooms.closure.saturate_warily(&mut ws.env)?;
    ws.read_trial(own, first_merge, 0, Options { impredicative: true, ..Options::default() })?;
    ws.rollback(&snapshot);
    Ok(ws.rooms.binder.found.iter().copied().collect())
}
