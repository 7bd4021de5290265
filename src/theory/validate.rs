//! The checks that an equation passes on its own.

use super::equation::{EquationData, refuse};
use crate::error::{Error, ErrorKind};
use crate::term::{Arena, Facts, Type, View};

/// The most constructors, applications and variables in one equation's patterns, written out as
/// trees. Indexing and matching walk patterns as trees, and this keeps that cheap.
pub(crate) const MAX_PATTERN_SIZE: usize = 100_000;

pub(super) fn equation(
    arena: &Arena,
    left: Type,
    right: Type,
    tag: u64,
) -> Result<EquationData, Error> {
    let (left, right) = (arena.check(left)?, arena.check(right)?);
    let View::Family(family, patterns) = arena.view(left) else {
        let left = arena.brief(left);
        let message = format!("`{left}` is not a family applied to exactly its arguments");
        return Err(refuse(tag, message));
    };
    if let Some(&pattern) = patterns.iter().find(|&&p| arena.holds(p, Facts::FAMILY)) {
        let message = format!("the pattern `{}` holds a family", arena.brief(pattern));
        return Err(refuse(tag, message));
    }
    if [left, right].iter().any(|&side| arena.holds(side, Facts::FORALL.or(Facts::LOOSE))) {
        return Err(refuse(tag, "an equation cannot hold a `forall` type".into()));
    }
    if let Some(&variable) = arena.variables([left, right], Facts::FLEXIBLE).first() {
        let variable = arena.brief(variable);
        let message = format!("an equation cannot hold the flexible variable `{variable}`");
        return Err(refuse(tag, message));
    }
    let occurrences = variable_occurrences(arena, patterns).ok_or_else(|| {
        let message = format!("the patterns have more than {MAX_PATTERN_SIZE} parts");
        Error::new(ErrorKind::Limit, message).with_tag(tag)
    })?;
    let variables = distinct(arena, left, &occurrences);
    let mut sorted = variables.clone();
    sorted.sort_unstable();
    let used = arena.variables([right], Facts::RIGID);
    if let Some(&unbound) = used.iter().find(|v| sorted.binary_search(v).is_err()) {
        let message = format!("`{}` does not occur in the patterns", arena.brief(unbound));
        return Err(refuse(tag, message));
    }
    let (linear, drops) = (occurrences.len() == variables.len(), used.len() < variables.len());
    Ok(EquationData {
        family,
        left,
        right,
        variables: variables.into(),
        tag,
        linear,
        drops,
        is_retracted: false,
    })
}

fn distinct(arena: &Arena, left: Type, occurrences: &[Type]) -> Vec<Type> {
    if occurrences.len() < 2 { occurrences.to_vec() } else { arena.variables([left], Facts::RIGID) }
}

/// None if the patterns are too large.
fn variable_occurrences(arena: &Arena, patterns: &[Type]) -> Option<Vec<Type>> {
    let (mut pending, mut occurrences) = (patterns.to_vec(), Vec::new());
    for _ in 0..=MAX_PATTERN_SIZE {
        let Some(pattern) = pending.pop() else { return Some(occurrences) };
        pending.extend(arena.children(pattern));
        occurrences.extend(arena.is_variable(pattern).then_some(pattern));
    }
    None
}
