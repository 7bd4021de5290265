//! Families and their equations.

use libc::c_char;

use super::shell::*;
use super::*;
use crate::{Equation, Family, Type};

/// == Families and equations ==
///
/// Declares a family, open and with no equations. Its arity is at most 65,535.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tyeq_family_declare(
    cx: *mut tyeq_context,
    name: *const c_char,
    len: usize,
    arity: usize,
) -> tyeq_family {
    unsafe { named(cx, (name, len), |cx, name| cx.family(name, arity).map(Family::to_raw)) }
}

/// States that a family's result determines the arguments at these positions, counted from 0.
/// This comes before its equations, each of which is then checked for it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tyeq_family_set_injective(
    cx: *mut tyeq_context,
    family: tyeq_family,
    positions: *const usize,
    count: usize,
) -> tyeq_status {
    unsafe {
        status(cx, |cx| Ok(cx.set_injective(Family::from_raw(family), array(positions, count)?)?))
    }
}

/// States that the host has checked a family itself. The equations that it gets from now on are
/// not checked for overlap or injectivity, though each must still be well formed. If instances
/// disagree, a query may use either, and so prove a false equality. If the family is not injective
/// as declared, a query may choose a binding that is not the only one.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tyeq_family_set_trusted(
    cx: *mut tyeq_context,
    family: tyeq_family,
) -> tyeq_status {
    unsafe { status(cx, |cx| Ok(cx.set_trusted(Family::from_raw(family))?)) }
}

/// Adds the instance `left = right` to an open family, if it is compatible with the others.
/// `left` is the family applied to the patterns, and the rigid variables in it are the equation's
/// own.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tyeq_instance(
    cx: *mut tyeq_context,
    left: tyeq_type,
    right: tyeq_type,
    tag: u64,
) -> tyeq_equation {
    unsafe {
        value(cx, |cx| Ok(cx.instance(Type::from_raw(left), Type::from_raw(right), tag)?.to_raw()))
    }
}

/// Closes a family that has no equations yet, with an ordered list of them. Each array has
/// `count` items, but `tags` may be null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tyeq_family_close(
    cx: *mut tyeq_context,
    family: tyeq_family,
    lefts: *const tyeq_type,
    rights: *const tyeq_type,
    tags: *const u64,
    count: usize,
) -> tyeq_status {
    unsafe {
        status(cx, |cx| {
            let (lefts, rights) =
                (array(lefts.cast::<Type>(), count)?, array(rights.cast::<Type>(), count)?);
            let tags = array(tags, if tags.is_null() { 0 } else { count })?;
            let equations =
                (0..count).map(|i| (lefts[i], rights[i], tags.get(i).copied().unwrap_or(0)));
            Ok(cx.close(Family::from_raw(family), &equations.collect::<Vec<_>>())?)
        })
    }
}

/// Withdraws instances of open families, in any order. Every handle stays good, theirs too, and
/// releasing a mark does not bring them back. One that has been withdrawn is passed over.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tyeq_retract(
    cx: *mut tyeq_context,
    instances: *const tyeq_equation,
    count: usize,
) -> tyeq_status {
    unsafe {
        status(cx, |cx| {
            // The array may be the one that `tyeq_family_equations` has lent.
            let instances: Vec<Equation> = array(instances.cast(), count)?.to_vec();
            Ok(cx.retract(&instances)?)
        })
    }
}

/// Withdraws all a family's equations. It is then open, and may be closed again. It stays as
/// injective and as trusted as it was.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tyeq_family_retract(
    cx: *mut tyeq_context,
    family: tyeq_family,
) -> tyeq_status {
    unsafe { status(cx, |cx| Ok(cx.retract_family(Family::from_raw(family))?)) }
}

/// A family's name; null on failure. The pointer holds until the next call that makes or releases
/// anything in the context.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tyeq_family_name(
    cx: *mut tyeq_context,
    family: tyeq_family,
    len: *mut usize,
) -> *const c_char {
    unsafe { value(cx, |cx| lend(cx.family_name(Family::from_raw(family))?.as_bytes(), len)) }
}

/// The number of arguments that a family takes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tyeq_family_arity(
    cx: *mut tyeq_context,
    family: tyeq_family,
    arity: *mut usize,
) -> tyeq_status {
    unsafe {
        status(cx, |cx| Ok(cx.arity(Family::from_raw(family)).map(|found| put(arity, found))?))
    }
}

/// A family's tag, which is 0 until it is set.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tyeq_family_tag(
    cx: *mut tyeq_context,
    family: tyeq_family,
    tag: *mut u64,
) -> tyeq_status {
    unsafe {
        status(cx, |cx| Ok(cx.family_tag(Family::from_raw(family)).map(|found| put(tag, found))?))
    }
}

/// Sets a family's tag.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tyeq_family_set_tag(
    cx: *mut tyeq_context,
    family: tyeq_family,
    tag: u64,
) -> tyeq_status {
    unsafe { status(cx, |cx| Ok(cx.set_family_tag(Family::from_raw(family), tag)?)) }
}

/// A family's equations, in order; null on failure. The pointer holds until the next declaration,
/// retraction or release.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tyeq_family_equations(
    cx: *mut tyeq_context,
    family: tyeq_family,
    count: *mut usize,
) -> *const tyeq_equation {
    unsafe { value(cx, |cx| lend(cx.equations(Family::from_raw(family))?, count)) }
}

/// An equation's two sides and tag.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tyeq_equation_parts(
    cx: *mut tyeq_context,
    equation: tyeq_equation,
    left: *mut tyeq_type,
    right: *mut tyeq_type,
    tag: *mut u64,
) -> tyeq_status {
    unsafe {
        status(cx, |cx| {
            let parts = cx.equation(Equation::from_raw(equation))?;
            put(left, parts.0.to_raw());
            put(right, parts.1.to_raw());
            put(tag, parts.2);
            Ok(())
        })
    }
}

/// An equation's variables, in the order in which an axiom sets them; null on failure. The
/// pointer holds until the next declaration or release.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tyeq_equation_variables(
    cx: *mut tyeq_context,
    equation: tyeq_equation,
    count: *mut usize,
) -> *const tyeq_type {
    unsafe { value(cx, |cx| lend(cx.equation_variables(Equation::from_raw(equation))?, count)) }
}
