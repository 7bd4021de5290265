//! Building types, and taking them apart.

use libc::c_char;

use super::codes;
use super::shell::*;
use super::*;
use crate::{Family, Type, View};

/// == Building types ==
///
/// Declares a constructor. It differs from every other, whatever their names.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tyeq_constructor(
    cx: *mut tyeq_context,
    name: *const c_char,
    len: usize,
) -> tyeq_type {
    unsafe { named(cx, (name, len), |cx, name| cx.constructor(name).map(Type::to_raw)) }
}

/// A new rigid variable. Rigid variables also serve as the variables of equations.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tyeq_rigid(
    cx: *mut tyeq_context,
    name: *const c_char,
    len: usize,
) -> tyeq_type {
    unsafe { named(cx, (name, len), |cx, name| cx.rigid(name).map(Type::to_raw)) }
}

/// A new flexible variable. It is shown with `?` before its name.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tyeq_flexible(
    cx: *mut tyeq_context,
    name: *const c_char,
    len: usize,
) -> tyeq_type {
    unsafe { named(cx, (name, len), |cx, name| cx.flexible(name).map(Type::to_raw)) }
}

/// The constructor for a natural number.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tyeq_number(cx: *mut tyeq_context, number: u64) -> tyeq_type {
    unsafe { value(cx, |cx| Ok(cx.number(number)?.to_raw())) }
}

/// The constructor for a natural number of any size, from its decimal digits.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tyeq_big_number(
    cx: *mut tyeq_context,
    digits: *const c_char,
    len: usize,
) -> tyeq_type {
    unsafe { named(cx, (digits, len), |cx, digits| cx.big_number(digits).map(Type::to_raw)) }
}

/// The constructor for a string.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tyeq_string(
    cx: *mut tyeq_context,
    text: *const c_char,
    len: usize,
) -> tyeq_type {
    unsafe { named(cx, (text, len), |cx, text| cx.string(text).map(Type::to_raw)) }
}

/// A built-in constructor on its own: `[]`, `(->)`, `()`, `(,)`, `(,,)` and so on.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tyeq_built_in(
    cx: *mut tyeq_context,
    name: *const c_char,
    len: usize,
) -> tyeq_type {
    unsafe { named(cx, (name, len), |cx, name| cx.built_in(name).map(Type::to_raw)) }
}

/// `function` applied to `argument`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tyeq_apply(
    cx: *mut tyeq_context,
    function: tyeq_type,
    argument: tyeq_type,
) -> tyeq_type {
    unsafe {
        value(cx, |cx| Ok(cx.apply(Type::from_raw(function), Type::from_raw(argument))?.to_raw()))
    }
}

/// `head` applied to each argument in turn.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tyeq_apply_all(
    cx: *mut tyeq_context,
    head: tyeq_type,
    arguments: *const tyeq_type,
    count: usize,
) -> tyeq_type {
    unsafe {
        value(cx, |cx| {
            Ok(cx.apply_all(Type::from_raw(head), array(arguments.cast(), count)?)?.to_raw())
        })
    }
}

/// `[element]`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tyeq_list(cx: *mut tyeq_context, element: tyeq_type) -> tyeq_type {
    unsafe { value(cx, |cx| Ok(cx.list(Type::from_raw(element))?.to_raw())) }
}

/// `from -> to`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tyeq_function(
    cx: *mut tyeq_context,
    from: tyeq_type,
    to: tyeq_type,
) -> tyeq_type {
    unsafe { value(cx, |cx| Ok(cx.function(Type::from_raw(from), Type::from_raw(to))?.to_raw())) }
}

/// A tuple. No parts make `()`, and one part is that part.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tyeq_tuple(
    cx: *mut tyeq_context,
    parts: *const tyeq_type,
    count: usize,
) -> tyeq_type {
    unsafe { value(cx, |cx| Ok(cx.tuple(array(parts.cast(), count)?)?.to_raw())) }
}

/// A family applied to exactly its arity of arguments.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tyeq_call(
    cx: *mut tyeq_context,
    family: tyeq_family,
    arguments: *const tyeq_type,
    count: usize,
) -> tyeq_type {
    unsafe {
        value(cx, |cx| {
            Ok(cx.call(Family::from_raw(family), array(arguments.cast(), count)?)?.to_raw())
        })
    }
}

/// `forall` over some rigid variables, the first outermost. Those variables mean nothing more in the
/// result, so two types that differ only in them have one handle.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tyeq_forall(
    cx: *mut tyeq_context,
    variables: *const tyeq_type,
    count: usize,
    body: tyeq_type,
) -> tyeq_type {
    unsafe {
        value(cx, |cx| {
            Ok(cx.forall(array(variables.cast(), count)?, Type::from_raw(body))?.to_raw())
        })
    }
}

/// The body of a `forall` type, with any type in place of its outermost variable.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tyeq_open(
    cx: *mut tyeq_context,
    forall: tyeq_type,
    argument: tyeq_type,
) -> tyeq_type {
    unsafe {
        value(cx, |cx| Ok(cx.open(Type::from_raw(forall), Type::from_raw(argument))?.to_raw()))
    }
}

/// == Taking types apart ==
///
/// One of the `TYEQ_KIND_` codes; 0 on failure.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tyeq_type_kind(cx: *mut tyeq_context, t: tyeq_type) -> u32 {
    unsafe { value(cx, |cx| Ok(codes::kind(cx.view(Type::from_raw(t))?))) }
}

/// The number of children: 2 for an application, the arity for a family application, 1 for a
/// `forall`, else 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tyeq_type_child_count(cx: *mut tyeq_context, t: tyeq_type) -> usize {
    unsafe {
        value(cx, |cx| {
            Ok(match cx.view(Type::from_raw(t))? {
                View::Apply(..) => 2,
                View::Forall(_) => 1,
                View::Family(_, arguments) => arguments.len(),
                _ => 0,
            })
        })
    }
}

/// A child, counting from 0. An application's function comes before its argument. The body of a
/// `forall` may be taken apart and shown, but it takes `tyeq_open` to make a type that a query can use.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tyeq_type_child(
    cx: *mut tyeq_context,
    t: tyeq_type,
    index: usize,
) -> tyeq_type {
    unsafe {
        value(cx, |cx| {
            let child = match cx.view(Type::from_raw(t))? {
                View::Apply(function, argument) => [function, argument].get(index).copied(),
                View::Family(_, arguments) => arguments.get(index).copied(),
                View::Forall(body) => (index == 0).then_some(body),
                _ => None,
            };
            child.map(Type::to_raw).ok_or(RANGE)
        })
    }
}

/// The family of a family application; 0 for any other type.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tyeq_type_family(cx: *mut tyeq_context, t: tyeq_type) -> tyeq_family {
    unsafe {
        value(cx, |cx| {
            Ok(match cx.view(Type::from_raw(t))? {
                View::Family(family, _) => family.to_raw(),
                _ => 0,
            })
        })
    }
}

/// For a type of the kind `TYEQ_KIND_BOUND`: how many other `forall`s stand between it and its own.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tyeq_type_index(
    cx: *mut tyeq_context,
    t: tyeq_type,
    index: *mut u32,
) -> tyeq_status {
    unsafe {
        status(cx, |cx| {
            let View::Bound(found) = cx.view(Type::from_raw(t))? else {
                return Err(crate::Error::handle(t, "a bound variable").into());
            };
            put(index, found);
            Ok(())
        })
    }
}

/// The name of a constructor or variable; null on failure. The pointer holds until the next call
/// that makes or releases anything in the context.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tyeq_type_name(
    cx: *mut tyeq_context,
    t: tyeq_type,
    len: *mut usize,
) -> *const c_char {
    unsafe { value(cx, |cx| lend(cx.name(Type::from_raw(t))?.as_bytes(), len)) }
}

/// The tag of a constructor or variable, which is 0 until it is set.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tyeq_type_tag(
    cx: *mut tyeq_context,
    t: tyeq_type,
    tag: *mut u64,
) -> tyeq_status {
    unsafe { status(cx, |cx| Ok(cx.tag(Type::from_raw(t)).map(|found| put(tag, found))?)) }
}

/// Sets the tag of a constructor or variable.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tyeq_type_set_tag(
    cx: *mut tyeq_context,
    t: tyeq_type,
    tag: u64,
) -> tyeq_status {
    unsafe { status(cx, |cx| Ok(cx.set_tag(Type::from_raw(t), tag)?)) }
}
