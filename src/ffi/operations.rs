//! The built-in families.

use super::codes;
use super::shell::*;
use super::*;
use crate::{Family, Operation, Type};

/// == Numbers and strings ==
///
/// The built-in family for a `TYEQ_OPERATION_` code, to be applied with `tyeq_call`. A comparison
/// gives the constructors that are the outcomes now.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tyeq_operation(cx: *mut tyeq_context, operation: u32) -> tyeq_family {
    let found = Operation::ALL.into_iter().find(|&known| codes::operation(known) == operation);
    unsafe { value(cx, |cx| Ok(cx.operation(found.ok_or(CODE)?)?.to_raw())) }
}

/// The `TYEQ_OPERATION_` code of a built-in family; 0 for any other family.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tyeq_family_operation(cx: *mut tyeq_context, family: tyeq_family) -> u32 {
    let family = Family::from_raw(family);
    unsafe { value(cx, |cx| Ok(cx.family_operation(family)?.map_or(0, codes::operation))) }
}

/// The constructor that comparisons give for a `TYEQ_OUTCOME_` code. Unless the host has chosen
/// one, it is a constructor of the context's own.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tyeq_outcome(cx: *mut tyeq_context, outcome: u32) -> tyeq_type {
    let found = crate::Outcome::ALL.into_iter().find(|&known| codes::outcome(known) == outcome);
    unsafe { value(cx, |cx| Ok(cx.outcome(found.ok_or(CODE)?)?.to_raw())) }
}

/// Chooses the outcomes: five different declared constructors, in the order of their codes. Choose
/// them first. A comparison that `tyeq_operation` gave earlier keeps the outcomes that it had, and
/// is another family than a later one.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tyeq_set_outcomes(
    cx: *mut tyeq_context,
    constructors: *const tyeq_type,
    count: usize,
) -> tyeq_status {
    unsafe {
        status(cx, |cx| {
            let five = array(constructors.cast::<Type>(), count)?.try_into();
            Ok(cx.set_outcomes(five.map_err(|_| Failure::Argument("there are five outcomes"))?)?)
        })
    }
}
