//! Makes a query of an answer's residuals.

use crate::answer::Answer;
use crate::error::{Error, ErrorKind};
use crate::query::{Implication, Query};
use crate::solve::inputs::Inputs;
use crate::term::{Arena, Substitution, Type};
use crate::util::Map;

/// The residuals, each inside the implications that it stood in, with the bindings applied to
/// their givens. An implication that holds no residual is left out.
pub(crate) fn residual_query(
    arena: &mut Arena,
    query: &Query,
    answer: &Answer,
) -> Result<Query, Error> {
    if !query.has_assumptions(answer.asked) || !query.has_wanteds(answer.asked, false) {
        return Err(Error::new(ErrorKind::Handle, "the answer is for another query"));
    }
    let mut needed = vec![false; query.implications().len() + 1];
    answer.residuals().iter().for_each(|residual| needed[residual.within.index()] = true);
    for index in (1..needed.len()).rev() {
        let parent = query.parent(Implication(index as u32)).unwrap_or_default();
        needed[parent.index()] |= needed[index];
    }
    let mut arrivals = Map::<Implication, Vec<Type>>::default();
    answer
        .promoted()
        .iter()
        .for_each(|&(variable, owner)| arrivals.entry(owner).or_default().push(variable));
    let stays = |variable: &Type| {
        let moved = answer.promoted().binary_search_by_key(variable, |entry| entry.0).is_ok();
        !moved && answer.binding(*variable).is_none()
    };

    let (inputs, mut bindings) = (Inputs::new(&[], query), <Substitution>::default());
    let (mut result, mut open) = (Query::new(), Vec::new());
    // Residuals are in order of implication.
    let mut residuals = answer.residuals().iter().peekable();
    for within in
        [Implication::ROOT].into_iter().chain(query.implications().filter(|i| needed[i.index()]))
    {
        while open.pop_if(|outer| !query.extent(*outer).contains(within)).is_some() {
            result.end()?;
        }
        if within != Implication::ROOT {
            let mut exists: Vec<Type> =
                query.exists(within).iter().copied().filter(stays).collect();
            exists.extend(arrivals.remove(&within).into_iter().flatten());
            result.begin(query.forall(within), &exists, query.tag(within));
            open.push(within);
        }
        for given in inputs.givens_of(within).map(|given| inputs.given(given)) {
            let [left, right] =
                [given.left, given.right].map(|t| answer.apply(arena, &mut bindings, t));
            result.given(left?, right?, given.tag);
        }
        while let Some(residual) = residuals.next_if(|residual| residual.within == within) {
            result.wanted(residual.left, residual.right, residual.tag);
        }
    }
    open.iter().try_for_each(|_| result.end())?;
    Ok(result)
}
