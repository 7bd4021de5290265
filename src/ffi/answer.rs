//! Reading an answer.

use super::codes::{self, *};
use super::shell::*;
use super::*;
use crate::{Coercion, Conflict, Family, NormalEquality, Type};

/// A value of an answer's, or 0 for a null one.
#[inline(always)]
pub(super) unsafe fn read<T: Default>(
    answer: *const tyeq_answer,
    field: impl FnOnce(&Answer) -> T,
) -> T {
    plain_value(|| unsafe { borrow(answer) }.map(|answer| field(&answer.0)))
}

/// How many contradictions there are before those of inaccessible implications.
fn refusals(answer: &Answer) -> usize {
    answer.conflicts().len().max(answer.conflict().is_some().into())
}

fn conflict_at(answer: &Answer, index: usize) -> Outcome<&Conflict> {
    let found = match index.checked_sub(refusals(answer)) {
        Some(index) => answer.inaccessible().get(index),
        None => answer.conflicts().get(index).map(|aside| &aside.1).or(answer.conflict()),
    };
    found.ok_or(RANGE)
}

fn normal(answer: &Answer, sort: u32) -> Outcome<&[NormalEquality]> {
    match sort {
        TYEQ_INPUT_GIVEN => Ok(answer.normal_givens()),
        TYEQ_INPUT_WANTED => Ok(answer.normal_wanteds()),
        _ => Err(CODE),
    }
}

/// == Answers ==
///
/// Frees an answer, and with it its coercions.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tyeq_answer_free(answer: *mut tyeq_answer) {
    unsafe { free(answer) }
}

/// The verdict: `TYEQ_SOLVED` and so on.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tyeq_answer_verdict(answer: *const tyeq_answer) -> u32 {
    unsafe { read(answer, |answer| codes::verdict(answer.verdict())) }
}

/// 1 if the answer is stuck, or a type reduced, with a loopy equality cut short; else 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tyeq_answer_cut(answer: *const tyeq_answer) -> u32 {
    unsafe { read(answer, |answer| answer.cut().into()) }
}

/// The reduction steps taken. A result that the context remembered takes none.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tyeq_answer_steps(answer: *const tyeq_answer) -> u64 {
    unsafe { read(answer, |answer| answer.steps()) }
}

/// For `TYEQ_LIMIT`, one of the `TYEQ_LIMIT_` codes; else 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tyeq_answer_limit(answer: *const tyeq_answer) -> u32 {
    unsafe { read(answer, |answer| answer.limit().map_or(0, codes::limit)) }
}

/// For `TYEQ_LIMIT`, the family that was being reduced; 0 if none was.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tyeq_answer_limit_family(answer: *const tyeq_answer) -> tyeq_family {
    unsafe { read(answer, |answer| answer.limit_family().map_or(0, Family::to_raw)) }
}

/// After `tyeq_reduce` or `tyeq_match`, the normal form; else 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tyeq_answer_reduced(answer: *const tyeq_answer) -> tyeq_type {
    unsafe { read(answer, |answer| answer.reduced().map_or(0, Type::to_raw)) }
}

/// The value of a variable; 0 if it is not bound.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tyeq_answer_value(
    answer: *const tyeq_answer,
    variable: tyeq_type,
) -> tyeq_type {
    unsafe {
        read(answer, |answer| answer.binding(Type::from_raw(variable)).map_or(0, Type::to_raw))
    }
}

/// The number of bindings. After `tyeq_normalise`, they say what each fresh variable stands for.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tyeq_answer_binding_count(answer: *const tyeq_answer) -> usize {
    unsafe { read(answer, |answer| answer.bindings().len()) }
}

/// A bound variable and its value, which holds no bound variable.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tyeq_answer_binding(
    answer: *const tyeq_answer,
    index: usize,
    variable: *mut tyeq_type,
    bound_to: *mut tyeq_type,
) -> tyeq_status {
    unsafe {
        plain_status(|| {
            let answer = &borrow(answer)?.0;
            let item = answer.bindings().get(index).ok_or(RANGE)?;
            put(variable, item.0.to_raw());
            put(bound_to, item.1.to_raw());
            Ok(())
        })
    }
}

/// The number of residuals.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tyeq_answer_residual_count(answer: *const tyeq_answer) -> usize {
    unsafe { read(answer, |answer| answer.residuals().len()) }
}

/// A residual, with the first wanted that needs it, that wanted's tag, and where it stands.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tyeq_answer_residual(
    answer: *const tyeq_answer,
    index: usize,
    left: *mut tyeq_type,
    right: *mut tyeq_type,
    wanted: *mut tyeq_wanted,
    tag: *mut u64,
    within: *mut tyeq_implication,
) -> tyeq_status {
    unsafe {
        plain_status(|| {
            let answer = &borrow(answer)?.0;
            let item = answer.residuals().get(index).ok_or(RANGE)?;
            put(left, item.left.to_raw());
            put(right, item.right.to_raw());
            put(wanted, item.wanted.index() as u32);
            put(tag, item.tag);
            put(within, item.within.index() as u32);
            Ok(())
        })
    }
}

/// Every wanted that needs a residual, in order; null on failure. The answer owns them.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tyeq_answer_sites(
    answer: *const tyeq_answer,
    residual: usize,
    count: *mut usize,
) -> *const tyeq_wanted {
    unsafe {
        plain_value(|| match borrow(answer)?.0.sites(residual) {
            [] => Err(RANGE),
            sites => lend(sites, count),
        })
    }
}

/// Why a residual is stuck, as a `TYEQ_STUCK_` code, and the type in the way.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tyeq_answer_residual_reason(
    answer: *const tyeq_answer,
    index: usize,
    reason: *mut u32,
    culprit: *mut tyeq_type,
) -> tyeq_status {
    unsafe {
        plain_status(|| {
            let answer = &borrow(answer)?.0;
            let item = answer.residuals().get(index).ok_or(RANGE)?;
            put(reason, codes::stuck(item.reason));
            put(culprit, item.culprit.to_raw());
            Ok(())
        })
    }
}

/// The number of unbound flexible variables that now belong to another implication.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tyeq_answer_promoted_count(answer: *const tyeq_answer) -> usize {
    unsafe { read(answer, |answer| answer.promoted().len()) }
}

/// Such a variable, and the implication that it now belongs to.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tyeq_answer_promoted(
    answer: *const tyeq_answer,
    index: usize,
    variable: *mut tyeq_type,
    owner: *mut tyeq_implication,
) -> tyeq_status {
    unsafe {
        plain_status(|| {
            let answer = &borrow(answer)?.0;
            let item = answer.promoted().get(index).ok_or(RANGE)?;
            put(variable, item.0.to_raw());
            put(owner, item.1.index() as u32);
            Ok(())
        })
    }
}

/// The number of contradictions: one for `TYEQ_REFUTED` and `TYEQ_INACCESSIBLE`, and otherwise
/// one for each inaccessible implication, whose wanteds were dropped. When recovering, there
/// is one for each wanted that was set aside for a contradiction, and those others follow.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tyeq_answer_conflict_count(answer: *const tyeq_answer) -> usize {
    unsafe { read(answer, |answer| refusals(answer) + answer.inaccessible().len()) }
}

/// Two types that would have to be equal. `cycle` is 1 if the left occurs inside the right, and 0
/// if their shapes clash or `tyeq_answer_conflict_arithmetic` says why.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tyeq_answer_conflict(
    answer: *const tyeq_answer,
    index: usize,
    left: *mut tyeq_type,
    right: *mut tyeq_type,
    cycle: *mut u32,
    within: *mut tyeq_implication,
    cause_count: *mut usize,
) -> tyeq_status {
    unsafe {
        plain_status(|| {
            let answer = &borrow(answer)?.0;
            let item = conflict_at(answer, index)?;
            put(left, item.left.to_raw());
            put(right, item.right.to_raw());
            put(cycle, item.cycle.into());
            put(within, item.within.index() as u32);
            put(cause_count, item.causes.len());
            Ok(())
        })
    }
}

/// 1 if the built-in families rule a contradiction's two types out; else 0. The two are then the
/// sides of the last equality among its causes, which the others make impossible.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tyeq_answer_conflict_arithmetic(
    answer: *const tyeq_answer,
    index: usize,
) -> u32 {
    unsafe { read(answer, |answer| conflict_at(answer, index).is_ok_and(|c| c.arithmetic).into()) }
}

/// When recovering: the number of wanteds that were set aside, each because it contradicts the givens
/// and the earlier wanteds that were kept. The rest of the answer is for those kept.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tyeq_answer_aside_count(answer: *const tyeq_answer) -> usize {
    unsafe { read(answer, |answer| answer.conflicts().len()) }
}

/// Such a wanted. Its contradiction has the same index.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tyeq_answer_aside(
    answer: *const tyeq_answer,
    index: usize,
    wanted: *mut tyeq_wanted,
) -> tyeq_status {
    unsafe {
        plain_status(|| {
            put(wanted, borrow(answer)?.0.conflicts().get(index).ok_or(RANGE)?.0.index() as u32);
            Ok(())
        })
    }
}

/// When recovering: the wanteds that were set aside for lack of steps, in order; null on failure. The
/// answer owns them.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tyeq_answer_abandoned(
    answer: *const tyeq_answer,
    count: *mut usize,
) -> *const tyeq_wanted {
    unsafe { plain_value(|| lend(borrow(answer)?.0.abandoned(), count)) }
}

/// An input that led to a contradiction: its `TYEQ_INPUT_` sort, its handle and its tag.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tyeq_answer_cause(
    answer: *const tyeq_answer,
    conflict: usize,
    index: usize,
    sort: *mut u32,
    input: *mut u32,
    tag: *mut u64,
) -> tyeq_status {
    unsafe {
        plain_status(|| {
            let answer = &borrow(answer)?.0;
            let item = conflict_at(answer, conflict)?.causes.get(index).ok_or(RANGE)?;
            put(sort, codes::input(item.0).0);
            put(input, codes::input(item.0).1);
            put(tag, item.1);
            Ok(())
        })
    }
}

/// After `tyeq_normalise`: the number of normal equalities of a sort, `TYEQ_INPUT_GIVEN` or
/// `TYEQ_INPUT_WANTED`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tyeq_answer_normal_count(answer: *const tyeq_answer, sort: u32) -> usize {
    unsafe { read(answer, |answer| normal(answer, sort).map_or(0, <[_]>::len)) }
}

/// A normal equality. For a given, with evidence on, `coercion` is its proof; else it is 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tyeq_answer_normal(
    answer: *const tyeq_answer,
    sort: u32,
    index: usize,
    left: *mut tyeq_type,
    right: *mut tyeq_type,
    coercion: *mut tyeq_coercion,
) -> tyeq_status {
    unsafe {
        plain_status(|| {
            let answer = &borrow(answer)?.0;
            let item = normal(answer, sort)?.get(index).ok_or(RANGE)?;
            put(left, item.left.to_raw());
            put(right, item.right.to_raw());
            put(coercion, item.coercion.map_or(0, Coercion::to_raw));
            Ok(())
        })
    }
}

/// The given or wanted that a normal equality came from, its tag, and where it stands.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tyeq_answer_normal_origin(
    answer: *const tyeq_answer,
    sort: u32,
    index: usize,
    input: *mut u32,
    tag: *mut u64,
    within: *mut tyeq_implication,
) -> tyeq_status {
    unsafe {
        plain_status(|| {
            let answer = &borrow(answer)?.0;
            let item = normal(answer, sort)?.get(index).ok_or(RANGE)?;
            put(input, codes::input(item.origin).1);
            put(tag, item.tag);
            put(within, item.within.index() as u32);
            Ok(())
        })
    }
}

/// With tracing on, the number of rules that fired.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tyeq_answer_trace_count(answer: *const tyeq_answer) -> usize {
    unsafe { read(answer, |answer| answer.trace().len()) }
}

/// A rule that fired, as a `TYEQ_RULE_` code, and the equality that it gave.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tyeq_answer_trace(
    answer: *const tyeq_answer,
    index: usize,
    rule: *mut u32,
    left: *mut tyeq_type,
    right: *mut tyeq_type,
) -> tyeq_status {
    unsafe {
        plain_status(|| {
            let answer = &borrow(answer)?.0;
            let item = answer.trace().get(index).ok_or(RANGE)?;
            put(rule, codes::rule(item.rule));
            put(left, item.left.to_raw());
            put(right, item.right.to_raw());
            Ok(())
        })
    }
}
