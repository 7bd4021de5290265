//! Decides what wall an implication's givens put round it.
//!
//! The givens only define the implication's `forall` variables if they hold once those are bound
//! as if they were flexible. So they get a trial as wanteds do, and the answer does not depend on
//! their order: `forall s. K s ~ s, s ~ [Int]` defines `s` as `[Int]`.

use super::regions::Wall;
use super::workspace::Workspace;
use crate::budget::Limit;
use crate::query::{Extent, Implication, Wanted};
use crate::solve::closure::{Halt, Reason};
use crate::solve::finalise::Reach;
use crate::solve::normalise::Split;
use crate::term::{Facts, Substitution, Type};
use crate::util::{Map, Set};

/// An implication's `forall` variables, as the ones that a trial may bind.
struct Own(Set<Type>);

impl Reach for Own {
    fn may_bind(&self, variable: Type) -> bool {
        self.0.contains(&variable)
    }

    fn home(&self, _: Type) -> Option<Implication> {
        None
    }

    /// Only the order matters here: a name that needs none of these variables comes first.
    fn extent(&self, local: Type) -> Extent {
        Extent { first: u32::from(self.may_bind(local)), ..Extent::ALL }
    }
}

/// The closure holds the givens around the implication. Unless the wall is solid, its `forall`
/// variables are local from now on.
pub(super) fn wall_of(ws: &mut Workspace, implication: Implication) -> Result<Wall, Limit> {
    let (forall, locals) = (ws.inputs.query.forall(implication), ws.graph().locals.len());
    forall.iter().for_each(|variable| ws.rooms.closure.locals().set(variable.0, 1));
    let (mut leaves, mut split) = (Vec::new(), Split::default());
    for given in ws.inputs.givens_of(implication).collect::<Vec<_>>() {
        let [left, right] = ws.sides(ws.inputs.given(given))?;
        let count = split.count_leaves(ws.env.arena, left, right)?;
        leaves.extend((0..count).map(|place| <[Type; 2]>::from(split.leaf(place))));
    }
    if leaves.is_empty() {
        return Ok(Wall::None);
    }
    let snapshot = ws.snapshot();
    let wall = Halt::catch(judge(ws, &Own(forall.iter().copied().collect()), &leaves))?;
    ws.rollback(&snapshot);
    let wall = wall.unwrap_or(Wall::Solid);
    if wall == Wall::Solid {
        ws.rooms.closure.locals().truncate(locals);
    }
    Ok(wall)
}

/// Nothing wary is reduced here, as a given or a later binding may be what stops a recursion.
fn judge(ws: &mut Workspace, own: &Own, leaves: &[[Type; 2]]) -> Result<Wall, Halt> {
    let definitions = if own.0.is_empty() { Map::default() } else { definitions(ws, own, leaves)? };
    let (mut memo, mut defined) = (<Substitution>::default(), Vec::new());
    ws.rooms.goals.open.clear();
    for (number, sides) in (0..).zip(leaves) {
        let value = |variable| definitions.get(&variable).copied();
        let [left, right] = sides.map(|side| match definitions.is_empty() {
            true => Ok(side),
            false => memo.apply(ws.env.arena, side, Facts::RIGID, value),
        });
        defined.push([left?, right?]);
        ws.rooms.goals.add(&mut ws.rooms.closure, &mut ws.env, Wanted(number), [left?, right?])?;
    }
    ws.rooms.goals.drop_proved(&mut ws.rooms.closure, &mut ws.env, false)?;
    // `forall b. b ~ Int, F b ~ Bool` is about `F Int`, although it mentions only `b`.
    let is_local = |number: Wanted| {
        let owned = |sides: [Type; 2]| {
            let variables = ws.env.arena.variables(sides, Facts::VARIABLE).into_iter();
            variables.map(|variable| own.may_bind(variable))
        };
        !own.0.is_empty()
            && owned(leaves[number.index()]).all(|is_own| is_own)
            && owned(defined[number.index()]).any(|is_own| is_own)
    };
    Ok(match &ws.rooms.goals.open[..] {
        [] => Wall::None,
        open if open.iter().all(|&(number, _)| is_local(number)) => Wall::Local,
        _ => Wall::Solid,
    })
}

fn definitions(
    ws: &mut Workspace,
    own: &Own,
    leaves: &[[Type; 2]],
) -> Result<Map<Type, Type>, Halt> {
    let (snapshot, first_merge) = (ws.snapshot(), ws.graph().merges.len());
    ws.rooms.closure.begin_trial();
    for &[left, right] in leaves {
        ws.rooms.closure.assume(&mut ws.env, left, right, Reason::Binding)?;
    }
    ws.rooms.closure.saturate_warily(&mut ws.env)?;
    ws.read_trial(own, first_merge, 0, false)?;
    ws.rollback(&snapshot);
    Ok(ws.rooms.binder.found.iter().copied().collect())
}
