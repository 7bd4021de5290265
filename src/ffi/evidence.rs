//! Coercions and the checker.

use libc::c_char;

use super::answer::read;
use super::codes::*;
use super::query::optional;
use super::shell::*;
use super::*;
use crate::{Coercion, Equation, Family, Given, Implication, Law, Step, Type, Wanted};

unsafe fn step<'a>(answer: *const tyeq_answer, coercion: tyeq_coercion) -> Outcome<Step<'a>> {
    Ok(unsafe { borrow(answer) }?.0.evidence().step(Coercion::from_raw(coercion))?)
}

/// A step's code, subject and number of operands.
fn describe(step: Step) -> (u32, u32, usize) {
    match step {
        Step::Refl(t) => (TYEQ_STEP_REFL, t.to_raw(), 0),
        Step::Sym(_) => (TYEQ_STEP_SYM, 0, 1),
        Step::Trans(..) => (TYEQ_STEP_TRANS, 0, 2),
        Step::Given(given) => (TYEQ_STEP_GIVEN, given.to_raw(), 0),
        Step::Hole(index) => (TYEQ_STEP_HOLE, index as u32, 0),
        Step::Axiom(equation, types) => (TYEQ_STEP_AXIOM, equation.to_raw(), types.len()),
        Step::Apply(..) => (TYEQ_STEP_APPLY, 0, 2),
        Step::Family(family, arguments) => (TYEQ_STEP_FAMILY, family.to_raw(), arguments.len()),
        Step::Left(_) => (TYEQ_STEP_LEFT, 0, 1),
        Step::Right(_) => (TYEQ_STEP_RIGHT, 0, 1),
        Step::Forall(_) => (TYEQ_STEP_FORALL, 0, 1),
        Step::Compute(..) => (TYEQ_STEP_COMPUTE, 0, 2),
        Step::Evaluate(..) => (TYEQ_STEP_EVALUATE, 0, 2),
        Step::Arithmetic(law, premises, _) => (TYEQ_STEP_ARITHMETIC, law.number(), premises.len()),
    }
}

/// == Evidence ==
///
/// With evidence on, the proof of a wanted with the bindings applied to it. 0 if it has none, as
/// in an inaccessible implication.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tyeq_answer_coercion(
    answer: *const tyeq_answer,
    wanted: tyeq_wanted,
) -> tyeq_coercion {
    unsafe {
        read(answer, |answer| {
            answer.coercion(Wanted::from_index(wanted)).map_or(0, Coercion::to_raw)
        })
    }
}

/// After `tyeq_reduce` with evidence on, the proof that the type equals its normal form; else 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tyeq_answer_reduction_coercion(
    answer: *const tyeq_answer,
) -> tyeq_coercion {
    unsafe { read(answer, |answer| answer.reduction_coercion().map_or(0, Coercion::to_raw)) }
}

/// The number of steps. They are the coercions from 1 up, each after those that it builds on.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tyeq_answer_coercion_count(answer: *const tyeq_answer) -> usize {
    unsafe { read(answer, |answer| answer.evidence().len()) }
}

/// Takes a coercion apart: its last step as a `TYEQ_STEP_` code, that step's subject or 0, and
/// the number of its operands.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tyeq_coercion_parts(
    answer: *const tyeq_answer,
    coercion: tyeq_coercion,
    code: *mut u32,
    subject: *mut u32,
    operand_count: *mut usize,
) -> tyeq_status {
    unsafe {
        plain_status(|| {
            let parts = describe(step(answer, coercion)?);
            put(code, parts.0);
            put(subject, parts.1);
            put(operand_count, parts.2);
            Ok(())
        })
    }
}

/// An operand of a coercion's last step: a type for `TYEQ_STEP_AXIOM`, `TYEQ_STEP_COMPUTE` and
/// `TYEQ_STEP_EVALUATE`, and otherwise a coercion.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tyeq_coercion_operand(
    answer: *const tyeq_answer,
    coercion: tyeq_coercion,
    index: usize,
) -> u32 {
    unsafe {
        plain_value(|| match step(answer, coercion)? {
            Step::Axiom(_, types) => types.get(index).map(|t| t.to_raw()).ok_or(RANGE),
            Step::Compute(s, t) | Step::Evaluate(s, t) => {
                [s, t].get(index).map(|t| t.to_raw()).ok_or(RANGE)
            }
            other => other.premises().nth(index).map(Coercion::to_raw).ok_or(RANGE),
        })
    }
}

/// Adds a step of the host's own to an answer's evidence; 0 on failure. Only the checker says
/// whether it proves anything. For `TYEQ_STEP_ARITHMETIC`, call `tyeq_line_add`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tyeq_coercion_add(
    answer: *mut tyeq_answer,
    code: u32,
    subject: u32,
    operands: *const u32,
    count: usize,
) -> tyeq_coercion {
    unsafe {
        plain_value(|| {
            let step = match (code, array(operands.cast::<Coercion>(), count)?) {
                (TYEQ_STEP_REFL, []) => Step::Refl(Type::from_raw(subject)),
                (TYEQ_STEP_SYM, &[c]) => Step::Sym(c),
                (TYEQ_STEP_TRANS, &[c, d]) => Step::Trans(c, d),
                (TYEQ_STEP_GIVEN, []) => Step::Given(Given::from_raw(subject)),
                (TYEQ_STEP_HOLE, []) => Step::Hole(subject as usize),
                (TYEQ_STEP_AXIOM, _) => {
                    Step::Axiom(Equation::from_raw(subject), array(operands.cast(), count)?)
                }
                (TYEQ_STEP_APPLY, &[c, d]) => Step::Apply(c, d),
                (TYEQ_STEP_FAMILY, arguments) => Step::Family(Family::from_raw(subject), arguments),
                (TYEQ_STEP_LEFT, &[c]) => Step::Left(c),
                (TYEQ_STEP_RIGHT, &[c]) => Step::Right(c),
                (TYEQ_STEP_COMPUTE, &[s, t]) => {
                    Step::Compute(Type::from_raw(s.to_raw()), Type::from_raw(t.to_raw()))
                }
                (TYEQ_STEP_EVALUATE, &[s, t]) => {
                    Step::Evaluate(Type::from_raw(s.to_raw()), Type::from_raw(t.to_raw()))
                }
                _ => return Err(CODE),
            };
            Ok(borrow_mut(answer)?.0.evidence_mut().add(step)?.to_raw())
        })
    }
}

/// A coercion that proves what a compact one does, and has no `TYEQ_STEP_COMPUTE`; 0 on failure.
/// Its steps are added to the answer's evidence. It takes as long as full evidence would have.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tyeq_expand(
    cx: *mut tyeq_context,
    answer: *mut tyeq_answer,
    coercion: tyeq_coercion,
) -> tyeq_coercion {
    let coercion = Coercion::from_raw(coercion);
    unsafe { value(cx, |cx| Ok(cx.expand(&mut borrow_mut(answer)?.0, coercion)?.to_raw())) }
}

/// Runs the checker on all that an answer claims. `query` is the one that was asked, or one that
/// starts with the same contents; any other is `TYEQ_ERROR_PROOF`. It may be null after a
/// `tyeq_reduce` or a `tyeq_match` that needed none of its givens. The scopes that were open then
/// must still be open.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tyeq_check(
    cx: *mut tyeq_context,
    query: *const tyeq_query,
    answer: *const tyeq_answer,
) -> tyeq_status {
    unsafe { status(cx, |cx| Ok(cx.checker(optional(query), &borrow(answer)?.0).check()?)) }
}

/// Has the checker compute what one coercion proves within an implication. Calls in a row on one
/// query and answer share their work, as long as neither changes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tyeq_proves(
    cx: *mut tyeq_context,
    query: *const tyeq_query,
    answer: *const tyeq_answer,
    coercion: tyeq_coercion,
    within: tyeq_implication,
    left: *mut tyeq_type,
    right: *mut tyeq_type,
) -> tyeq_status {
    unsafe {
        status(cx, |cx| {
            let mut checker = cx.checker(optional(query), &borrow(answer)?.0);
            let sides =
                checker.proves(Coercion::from_raw(coercion), Implication::from_index(within))?;
            put(left, sides.0.to_raw());
            put(right, sides.1.to_raw());
            Ok(())
        })
    }
}

/// == Certificates ==
///
/// The types that a line of a certificate, a `TYEQ_STEP_ARITHMETIC`, is about; null for any other
/// step. The pointer holds until a step is added to the answer, or the answer is freed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tyeq_line_types(
    answer: *const tyeq_answer,
    line: tyeq_coercion,
    count: *mut usize,
) -> *const tyeq_type {
    unsafe {
        plain_value(|| match step(answer, line)? {
            Step::Arithmetic(_, _, types) => lend(types, count),
            _ => Err(CODE),
        })
    }
}

/// Adds a line of the host's own to an answer's evidence; 0 on failure. Only the checker says
/// whether it follows.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tyeq_line_add(
    answer: *mut tyeq_answer,
    law: u32,
    premises: *const tyeq_coercion,
    premise_count: usize,
    types: *const tyeq_type,
    type_count: usize,
) -> tyeq_coercion {
    unsafe {
        plain_value(|| {
            // Copied, because the types may be the answer's own.
            let types = array(types.cast::<Type>(), type_count)?.to_vec();
            let law = Law::from_number(law).ok_or(CODE)?;
            let line = Step::Arithmetic(law, array(premises.cast(), premise_count)?, &types);
            Ok(borrow_mut(answer)?.0.evidence_mut().add(line)?.to_raw())
        })
    }
}

/// A law's name, as in the manual; null on failure. The pointer holds for good.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tyeq_law_name(law: u32, len: *mut usize) -> *const c_char {
    unsafe { plain_value(|| lend(Law::from_number(law).ok_or(CODE)?.name().as_bytes(), len)) }
}

/// The law with this name; 0 if there is none. Another version may number the laws otherwise, so
/// store the name.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tyeq_law_named(name: *const c_char, len: usize) -> u32 {
    plain_value(|| {
        let name = str::from_utf8(unsafe { array(name.cast::<u8>(), len) }?);
        Ok(name.ok().and_then(Law::from_name).map_or(0, Law::number))
    })
}
