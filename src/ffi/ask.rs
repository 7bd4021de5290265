//! Asking.

use super::query::optional;
use super::shell::*;
use super::*;
use crate::Type;

/// Hands the answer over, if there is somewhere to put it.
#[inline(always)]
unsafe fn ask(
    cx: *mut tyeq_context,
    answer: *mut *mut tyeq_answer,
    work: impl FnOnce(&mut Context) -> Outcome<Answer>,
) -> tyeq_status {
    unsafe {
        status(cx, |cx| {
            if answer.is_null() {
                return Err(NULL);
            }
            put(answer, give(tyeq_answer(work(cx)?)));
            Ok(())
        })
    }
}

/// == Asking ==
///
/// Decides a query, under the givens of the open scopes and the kept bindings. Running out of a
/// budget is a verdict, not an error. The caller frees the answer with `tyeq_answer_free`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tyeq_solve(
    cx: *mut tyeq_context,
    query: *const tyeq_query,
    answer: *mut *mut tyeq_answer,
) -> tyeq_status {
    unsafe { ask(cx, answer, |cx| Ok(cx.solve(&borrow(query)?.0)?)) }
}

/// Puts each of a query's equalities in normal form, on its own and with no equation. The caller
/// frees the answer with `tyeq_answer_free`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tyeq_normalise(
    cx: *mut tyeq_context,
    query: *const tyeq_query,
    answer: *mut *mut tyeq_answer,
) -> tyeq_status {
    unsafe { ask(cx, answer, |cx| Ok(cx.normalise(&borrow(query)?.0)?)) }
}

/// Finds a type's normal form under the equations, the givens of the open scopes and the
/// outermost givens of `query`, which may be null. The caller frees the answer with
/// `tyeq_answer_free`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tyeq_reduce(
    cx: *mut tyeq_context,
    query: *const tyeq_query,
    subject: tyeq_type,
    answer: *mut *mut tyeq_answer,
) -> tyeq_status {
    unsafe { ask(cx, answer, |cx| Ok(cx.reduce_under(optional(query), Type::from_raw(subject))?)) }
}

/// Compares a type's normal form, as `tyeq_reduce` finds it, with the head of a class instance. The
/// pattern holds only constructors and rigid variables, which are its own. The verdict is
/// `TYEQ_MATCHED`, with a binding for each of those; `TYEQ_APART`, if no binding or instance to come
/// could make it match; or else `TYEQ_STUCK`. The caller frees the answer with `tyeq_answer_free`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tyeq_match(
    cx: *mut tyeq_context,
    query: *const tyeq_query,
    pattern: tyeq_type,
    subject: tyeq_type,
    answer: *mut *mut tyeq_answer,
) -> tyeq_status {
    let [pattern, subject] = [pattern, subject].map(Type::from_raw);
    unsafe { ask(cx, answer, |cx| Ok(cx.match_pattern(optional(query), pattern, subject)?)) }
}

/// A type with an answer's bindings applied, all at once. The kept ones are not.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tyeq_substitute(
    cx: *mut tyeq_context,
    answer: *const tyeq_answer,
    t: tyeq_type,
) -> tyeq_type {
    unsafe { value(cx, |cx| Ok(cx.substitute(&borrow(answer)?.0, Type::from_raw(t))?.to_raw())) }
}

/// A query that asks for an answer's residuals, each in the implications that it stood in and
/// with its wanted's tag. The caller frees it with `tyeq_query_free`. Null on failure.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tyeq_residual_query(
    cx: *mut tyeq_context,
    query: *const tyeq_query,
    answer: *const tyeq_answer,
) -> *mut tyeq_query {
    unsafe {
        value(cx, |cx| {
            Ok(give(tyeq_query(cx.residual_query(&borrow(query)?.0, &borrow(answer)?.0)?)))
        })
    }
}
