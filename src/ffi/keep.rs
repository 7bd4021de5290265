//! Kept bindings and levels.

use std::ffi::c_char;

use super::shell::*;
use super::*;
use crate::Type;

/// == Kept bindings and levels ==
///
/// Keeps an answer's bindings until the innermost scope is popped, or an older mark is released.
/// Later queries see each variable as its value, in the scopes' givens too. An answer that disagrees
/// with what has been kept since it was given is refused whole. Check an answer's proofs before
/// keeping a later answer.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tyeq_keep(
    cx: *mut tyeq_context,
    answer: *const tyeq_answer,
) -> tyeq_status {
    unsafe { status(cx, |cx| Ok(cx.keep(&borrow(answer)?.0)?)) }
}

/// A type with the kept bindings applied. It reduces nothing.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tyeq_resolve(cx: *mut tyeq_context, t: tyeq_type) -> tyeq_type {
    unsafe { value(cx, |cx| Ok(cx.resolve(Type::from_raw(t))?.to_raw())) }
}

/// A new flexible variable at a level, which is usually the number of `let`s around it.
/// `tyeq_flexible` makes one at level 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tyeq_flexible_at(
    cx: *mut tyeq_context,
    name: *const c_char,
    len: usize,
    level: u32,
) -> tyeq_type {
    unsafe { named(cx, (name, len), |cx, name| cx.flexible_at(name, level).map(Type::to_raw)) }
}

/// A flexible variable's level. It falls to that of any variable whose kept binding mentions it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tyeq_level(
    cx: *mut tyeq_context,
    variable: tyeq_type,
    level: *mut u32,
) -> tyeq_status {
    unsafe {
        status(cx, |cx| Ok(cx.level(Type::from_raw(variable)).map(|found| put(level, found))?))
    }
}

/// The flexible variables above a level that a type holds under the kept bindings, left to right.
/// They are those that a `let` at that level may generalise. `count` gets their number, and
/// `variables` as many of them as its `capacity` allows. It may be null if that is 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tyeq_generalisable(
    cx: *mut tyeq_context,
    t: tyeq_type,
    level: u32,
    variables: *mut tyeq_type,
    capacity: usize,
    count: *mut usize,
) -> tyeq_status {
    unsafe {
        status(cx, |cx| {
            if variables.is_null() && capacity != 0 {
                return Err(NULL);
            }
            let found = cx.generalisable(Type::from_raw(t), level)?;
            (0..capacity).zip(&found).for_each(|(place, t)| put(variables.add(place), t.to_raw()));
            put(count, found.len());
            Ok(())
        })
    }
}
