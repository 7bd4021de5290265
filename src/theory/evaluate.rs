//! What the built-in families give on literals.

use std::cmp::Ordering;

use dashu_int::UBig;
use dashu_int::ops::BitTest;

use crate::budget::{Limit, effort};
use crate::term::{Arena, Constructor, Family, Operation, Type};

/// The code of a comparison's result. See [`Operation::outcomes`].
#[inline(always)]
fn code(operation: Operation, order: Ordering) -> u64 {
    match operation {
        Operation::AtMost => u64::from(order.is_le()),
        _ => (order as i64 + 1) as u64,
    }
}

/// The result, or a comparison's code. None if it is undefined or does not fit.
#[inline(always)]
pub(crate) fn on_words(operation: Operation, a: u64, b: u64) -> Option<u64> {
    match operation {
        Operation::Add => a.checked_add(b),
        Operation::Multiply => a.checked_mul(b),
        Operation::Power => a.checked_pow(b.try_into().ok()?),
        Operation::Max => Some(a.max(b)),
        Operation::Min => Some(a.min(b)),
        Operation::Subtract => a.checked_sub(b),
        Operation::Div => a.checked_div(b),
        Operation::Mod => a.checked_rem(b),
        Operation::Log2 => a.checked_ilog2().map(u64::from),
        Operation::AtMost | Operation::CmpNat => Some(code(operation, a.cmp(&b))),
        Operation::CmpSymbol | Operation::AppendSymbol => None,
    }
}

/// As [`on_words`], at any size. Memory and effort are charged before the work is done.
pub(crate) fn on_numbers(
    arena: &mut Arena,
    operation: Operation,
    a: &UBig,
    b: &UBig,
) -> Result<Option<UBig>, Limit> {
    let [m, n] = [a, b].map(|number| number.bit_len() / 64 + 1);
    // Beyond 0 and 1, which are their own powers, a power has about so many words.
    let exponent = usize::try_from(b).unwrap_or(usize::MAX);
    let exponent = if a.bit_len() < 2 { exponent.min(1) } else { exponent };
    let power = exponent.saturating_mul(a.bit_len()) / 64 + 1;
    let (words, cost) = match operation {
        Operation::Multiply => (m + n, effort::product(m, n)),
        Operation::Div | Operation::Mod => (m, 2 * effort::product(m, n.min(m))),
        Operation::Power => (power, effort::product(power / 2, power / 2)),
        _ => (m.max(n), m.max(n) as u64),
    };
    // A product needs scratch space of a few times its size.
    arena.make_room(words.min(usize::MAX / 256) * 32)?;
    arena.meter.spend(cost)?;
    if cost > 1 << 12 {
        arena.poll()?;
    }
    Ok(match operation {
        Operation::Add => Some(a + b),
        Operation::Multiply => Some(a * b),
        Operation::Power => Some(a.pow(exponent)),
        Operation::Max => Some(a.max(b).clone()),
        Operation::Min => Some(a.min(b).clone()),
        Operation::Subtract => (a >= b).then(|| a - b),
        Operation::Div => (!b.is_zero()).then(|| a / b),
        Operation::Mod => (!b.is_zero()).then(|| a % b),
        Operation::Log2 => a.bit_len().checked_sub(1).map(UBig::from),
        Operation::AtMost | Operation::CmpNat => Some(code(operation, a.cmp(b)).into()),
        Operation::CmpSymbol | Operation::AppendSymbol => None,
    })
}

/// A built-in family's result. None unless the arguments are literals for which it is defined.
pub(crate) fn on_literals(
    arena: &mut Arena,
    family: Family,
    [a, b]: [Type; 2],
) -> Result<Option<Type>, Limit> {
    let Some(operation) = arena.operation_of(family) else { return Ok(None) };
    let result = if operation.is_on_strings() {
        let Some((s, t)) = arena.string_value(a).zip(arena.string_value(b)) else {
            return Ok(None);
        };
        let (order, len) = (s.cmp(t), s.len() + t.len());
        arena.meter.spend(len as u64 / 4)?;
        if operation == Operation::AppendSymbol {
            arena.make_room(2 * len)?;
            let joined = [a, b].map(|part| arena.name(part).unwrap_or_default()).concat();
            return Ok(Some(arena.constructor(Constructor::String, &joined)));
        }
        Some(code(operation, order).into())
    } else {
        let short = arena.short_value(a).zip(arena.short_value(b));
        match short.and_then(|(a, b)| on_words(operation, a, b)) {
            Some(result) => Some(result.into()),
            None => match arena.value(a)?.zip(arena.value(b)?) {
                Some((a, b)) => on_numbers(arena, operation, &a, &b)?,
                None => None,
            },
        }
    };
    let Some(result) = result else { return Ok(None) };
    if operation.outcomes().is_empty() {
        return arena.number(&result).map(Some);
    }
    Ok(usize::try_from(&result).ok().map(|code| arena.outcomes_of(family)[code]))
}

/// As [`on_literals`], and also where the answer holds of any string: `AppendSymbol "" s`,
/// `AppendSymbol s ""` and `CmpSymbol s s`.
pub(crate) fn on_types(
    arena: &mut Arena,
    family: Family,
    [a, b]: [Type; 2],
) -> Result<Option<Type>, Limit> {
    match arena.operation_of(family) {
        Some(Operation::AppendSymbol) if arena.string_value(a) == Some("") => Ok(Some(b)),
        Some(Operation::AppendSymbol) if arena.string_value(b) == Some("") => Ok(Some(a)),
        Some(Operation::CmpSymbol) if a == b => Ok(Some(arena.outcomes_of(family)[1])),
        _ => on_literals(arena, family, [a, b]),
    }
}

/// What a family on strings says of an argument, given its result.
#[derive(PartialEq)]
pub(crate) enum Inverse {
    Nothing,
    Impossible,
    Is(Type),
}

/// What follows from `family a b ~ result` for the argument at `place`.
pub(crate) fn invert(
    arena: &mut Arena,
    family: Family,
    (arguments, result): ([Type; 2], Type),
    place: usize,
) -> Inverse {
    let other = arguments[1 - place];
    let rest = match (arena.operation_of(family), [other, result].map(|t| arena.string_value(t))) {
        (Some(Operation::CmpSymbol), _) if result == arena.outcomes_of(family)[1] => {
            return Inverse::Is(other);
        }
        (Some(Operation::AppendSymbol), [Some(suffix), Some(whole)]) if place == 0 => {
            whole.strip_suffix(suffix)
        }
        (Some(Operation::AppendSymbol), [Some(prefix), Some(whole)]) => whole.strip_prefix(prefix),
        (Some(Operation::AppendSymbol), [_, Some("")]) => Some(""),
        _ => return Inverse::Nothing,
    };
    let Some(text) = rest.map(str::to_owned) else { return Inverse::Impossible };
    Inverse::Is(arena.constructor(Constructor::String, &text))
}
