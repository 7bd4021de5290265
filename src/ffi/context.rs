//! Contexts, errors, options, scopes and cancelling.

use libc::c_char;

use super::codes::*;
use super::shell::*;
use super::*;
use crate::{Mark, Type};

/// == Contexts ==
///
/// The `TYEQ_ABI_VERSION` of the library that is linked.
#[unsafe(no_mangle)]
pub extern "C" fn tyeq_abi_version() -> u32 {
    TYEQ_ABI_VERSION
}

/// A context with nothing declared. The caller frees it with `tyeq_context_free`.
#[unsafe(no_mangle)]
pub extern "C" fn tyeq_context_new() -> *mut tyeq_context {
    plain_value(|| Ok(tyeq_context::boxed(Context::new())))
}

/// An independent copy for another thread, in which every handle and mark made so far holds. No
/// declaration is checked again. It only reads `cx`, so several threads may fork one context at
/// once. The caller frees it with `tyeq_context_free`. Null on failure.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tyeq_context_fork(cx: *const tyeq_context) -> *mut tyeq_context {
    unsafe {
        plain_value(|| match &*idle(cx)? {
            tyeq_context { is_lent: true, .. } => Err(Failure::Argument("the context is lent")),
            tyeq_context { failure: Some(Failure::Panicked), .. } => Err(Failure::Panicked),
            context => Ok(tyeq_context::boxed(context.cx.fork())),
        })
    }
}

/// Frees a context.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tyeq_context_free(cx: *mut tyeq_context) {
    unsafe {
        if idle(cx).is_ok_and(|cx| !(*cx).is_lent) {
            free(cx)
        }
    }
}

/// Sets one of the `TYEQ_OPTION_` options.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tyeq_set_option(
    cx: *mut tyeq_context,
    option: u32,
    setting: u64,
) -> tyeq_status {
    unsafe {
        status(cx, |cx| {
            match option {
                TYEQ_OPTION_INFER => cx.set_infer(setting != 0),
                TYEQ_OPTION_EVIDENCE => cx.set_evidence(setting != 0),
                TYEQ_OPTION_TRACE => cx.set_trace(setting != 0),
                TYEQ_OPTION_UNFOLD => cx.set_unfold(setting.try_into().unwrap_or(u32::MAX)),
                TYEQ_OPTION_MAX_STEPS => cx.set_max_steps(setting),
                TYEQ_OPTION_MAX_MEMORY => cx.set_max_memory(setting),
                TYEQ_OPTION_COMPACT => cx.set_compact(setting != 0),
                TYEQ_OPTION_RECOVER => cx.set_recover(setting != 0),
                TYEQ_OPTION_IMPREDICATIVE => cx.set_impredicative(setting != 0),
                _ => return Err(CODE),
            }
            Ok(())
        })
    }
}

/// The bytes that count against the memory budget now.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tyeq_memory_used(cx: *mut tyeq_context) -> usize {
    unsafe { value(cx, |cx| Ok(cx.memory_used())) }
}

/// The number of distinct types in the context.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tyeq_type_count(cx: *mut tyeq_context) -> usize {
    unsafe { value(cx, |cx| Ok(cx.type_count())) }
}

/// == Errors ==
///
/// The status of the context's last error, or `TYEQ_OK` if it has had none since it was cleared.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tyeq_error(cx: *const tyeq_context) -> tyeq_status {
    unsafe {
        match idle(cx) {
            Ok(cx) => (*cx).failure.as_ref().map_or(TYEQ_OK, Failure::status),
            Err(failure) => failure.status(),
        }
    }
}

/// The last error's message; empty if there is none. The context owns it, and the pointer holds
/// until the next error or `tyeq_error_clear`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tyeq_error_message(
    cx: *const tyeq_context,
    len: *mut usize,
) -> *const c_char {
    unsafe {
        plain_value(|| {
            lend((*idle(cx)?).failure.as_ref().map_or("", Failure::message).as_bytes(), len)
        })
    }
}

/// The tags of the equations or equalities at fault in the last error, the refused one first. The
/// pointer holds as long as the message's.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tyeq_error_tags(cx: *const tyeq_context, count: *mut usize) -> *const u64 {
    unsafe { plain_value(|| lend(last_error(cx)?.map_or(&[][..], crate::Error::tags), count)) }
}

/// For an error in a script: a range of bytes at fault. The first is the main one.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tyeq_error_span(
    cx: *const tyeq_context,
    index: usize,
    start: *mut usize,
    end: *mut usize,
) -> tyeq_status {
    unsafe {
        plain_status(|| {
            let span = last_error(cx)?.and_then(|error| error.spans().get(index)).ok_or(RANGE)?;
            put(start, span.start);
            put(end, span.end);
            Ok(())
        })
    }
}

unsafe fn last_error<'a>(cx: *const tyeq_context) -> Outcome<Option<&'a crate::Error>> {
    Ok(unsafe { &*idle(cx)? }.failure.as_ref().and_then(Failure::error))
}

/// Forgets the last error, unless it is `TYEQ_ERROR_INTERNAL`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tyeq_error_clear(cx: *mut tyeq_context) -> tyeq_status {
    unsafe {
        plain_status(|| {
            (*idle(cx)?).failure.take_if(|failure| !matches!(failure, Failure::Panicked));
            Ok(())
        })
    }
}

/// == Scopes and memory ==
///
/// Opens a scope.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tyeq_push(cx: *mut tyeq_context) -> tyeq_status {
    unsafe {
        status(cx, |cx| {
            cx.push();
            Ok(())
        })
    }
}

/// Closes the innermost scope, and forgets its givens and kept bindings. Types and declarations stay.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tyeq_pop(cx: *mut tyeq_context) -> tyeq_status {
    unsafe { status(cx, |cx| Ok(cx.pop()?)) }
}

/// The number of open scopes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tyeq_depth(cx: *mut tyeq_context) -> usize {
    unsafe { value(cx, |cx| Ok(cx.depth())) }
}

/// Assumes `left ~ right` until the innermost scope is popped. The work is done once, by the next
/// query, and a contradiction is that query's verdict.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tyeq_assume(
    cx: *mut tyeq_context,
    left: tyeq_type,
    right: tyeq_type,
    tag: u64,
) -> tyeq_given {
    unsafe {
        value(cx, |cx| Ok(cx.assume(Type::from_raw(left), Type::from_raw(right), tag)?.to_raw()))
    }
}

/// Marks the present, for `tyeq_release`; 0 on failure. The mark is good until its scope is
/// popped or an older mark is released. Givens that are still to be processed are processed now.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tyeq_mark(cx: *mut tyeq_context) -> u64 {
    unsafe { value(cx, |cx| Ok(cx.mark().0)) }
}

/// Forgets every type, symbol, equation, given, kept binding and scope made since the mark, which
/// stays good. Their handles are refused until they are given out again, and then mean
/// the new things.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tyeq_release(cx: *mut tyeq_context, mark: u64) -> tyeq_status {
    unsafe { status(cx, |cx| Ok(cx.release(Mark(mark))?)) }
}

/// == Cancelling ==
///
/// A canceller for a context. The caller frees it with `tyeq_canceller_free`. Null on failure.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tyeq_canceller_new(cx: *mut tyeq_context) -> *mut tyeq_canceller {
    unsafe { value(cx, |cx| Ok(give(tyeq_canceller(cx.canceller())))) }
}

/// Frees a canceller.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tyeq_canceller_free(canceller: *mut tyeq_canceller) {
    unsafe { free(canceller) }
}

/// Ends the running query, or else the next, with `TYEQ_LIMIT_CANCELLED`. Any thread may call
/// this at any time, and so may a signal handler.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tyeq_cancel(canceller: *const tyeq_canceller) -> tyeq_status {
    unsafe { plain_status(|| borrow(canceller).map(|canceller| canceller.0.cancel())) }
}

/// Withdraws a request that no query has yet acted on. Any thread may call this.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tyeq_canceller_reset(canceller: *const tyeq_canceller) -> tyeq_status {
    unsafe { plain_status(|| borrow(canceller).map(|canceller| canceller.0.reset())) }
}
