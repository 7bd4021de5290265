//! Which of some variables may have led to a contradiction among some equalities.

use super::workspace::Workspace;
use crate::budget::Limit;
use crate::query::{Equality, Implication};
use crate::term::{Facts, Type};
use crate::theory::Unifier;
use crate::util::Set;

/// Those that the equalities mention.
pub(super) fn mentioned(
    ws: &mut Workspace,
    equalities: &[&Equality],
    variables: &[Type],
) -> Result<Vec<Type>, Limit> {
    let sides =
        equalities.iter().map(|equality| ws.sides(equality)).collect::<Result<Vec<_>, _>>()?;
    let found = Set::from_iter(ws.env.arena.variables(sides.concat(), Facts::FLEXIBLE));
    Ok(variables.iter().copied().filter(|variable| found.contains(variable)).collect())
}

/// Those that the equalities reach by way of the query's others. Two equalities are connected if
/// they share a flexible variable, or stand in one implication.
pub(super) fn connected(
    ws: &mut Workspace,
    equalities: &[&Equality],
    variables: &[Type],
) -> Result<Vec<Type>, Limit> {
    let (query, mut links, mut sides) =
        (ws.inputs.query, Unifier::<Result<Type, Implication>>::default(), Vec::new());
    let all = query.givens().iter().chain(query.wanteds()).map(|equality| (equality, false));
    for (equality, is_cause) in all.chain(equalities.iter().map(|&equality| (equality, true))) {
        let own =
            ws.sides(equality)?.into_iter().filter(|&t| ws.env.arena.holds(t, Facts::FLEXIBLE));
        let mut keys: Vec<_> = own.inspect(|&side| sides.push(side)).map(Ok).collect();
        keys.extend((equality.within != Implication::ROOT).then_some(Err(equality.within)));
        // The query itself connects nothing, so its key is free to stand for the contradiction.
        keys.extend(is_cause.then_some(Err(Implication::ROOT)));
        keys.windows(2).for_each(|pair| _ = links.join(pair[0], pair[1]));
    }
    let is_flexible = |t: Type| ws.env.arena.holds(t, Facts::FLEXIBLE);
    for part in ws.env.arena.parts(sides, is_flexible) {
        let children = ws.env.arena.children(part).iter().filter(|&&child| is_flexible(child));
        children.for_each(|&child| _ = links.join(Ok(child), Ok(part)));
    }
    let contradiction = links.find(Err(Implication::ROOT));
    Ok(variables
        .iter()
        .copied()
        .filter(|&variable| links.find(Ok(variable)) == contradiction)
        .collect())
}
