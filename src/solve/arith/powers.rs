//! The laws of exponents.
//!
//! A power is taken apart by what its base and exponent reduce to, one law at a time, until each
//! is one atom or a prime: `(2 * a) ^ (n + 1)` comes to `2 * a * 2 ^ n * a ^ n`. What is left is
//! the ring's business.

use super::form::{Form, ONE, Term, Unknown, hash};
use super::int::Int;
use super::lemmas::Lemmas;
use super::store::{Store, flag};
use super::trail::Stop;
use crate::budget::Limit;
use crate::term::{Arena, Operation, Type};
use crate::theory::{Atom, Name};

/// The largest factor that is looked for in a base.
const LARGEST_PRIME: i64 = 251;

/// Takes an unknown one step apart if it is a power, unless that has been done. True if it has.
pub(super) fn expand(
    (store, lemmas): (&mut Store, &mut Lemmas),
    arena: &mut Arena,
    unknown: Unknown,
) -> Result<bool, Stop> {
    let t = store.unknowns.entries[unknown].atom.term();
    let Some((Operation::Power, [a, b])) = arena.as_operation(t) else { return Ok(false) };
    // A power that is part of its own base or exponent would come apart for ever.
    let forms = [reduced(store, arena, a)?, reduced(store, arena, b)?].map(|form| {
        let is_own = |term: &Term| store.unknowns.factors(&term.0).contains(&unknown);
        form.filter(|form| !form.terms().iter().any(is_own))
    });
    let [base, exponent] = forms.each_ref().map(|form| form.iter().flat_map(Form::terms));
    let stamp = hash(base.chain(&[(ONE, Int::ZERO)]).chain(exponent)) | 1;
    if store.links[unknown].expanded == stamp {
        return Ok(false);
    }
    store.links[unknown].expanded = stamp;
    let Some((name, types)) = choose(store, arena, t, forms)? else { return Ok(false) };
    for &power in &types {
        // One that has been evaluated has an unknown, but its arguments may have none.
        for part in [arena.children(power)[0], arena.children(power)[1], power] {
            lemmas.add(store, arena, part, &|_, _| false)?;
        }
    }
    // The newer parts go first. Multiplied out from the outside, a high power is very long.
    let parts = types.iter().filter_map(|&power| store.unknowns.find(Atom::number(power)));
    let parts: Vec<Unknown> = parts.collect();
    parts.iter().for_each(|&part| store.groups.join(unknown, part));
    if parts.iter().any(|&part| {
        part > unknown && store.has(part, flag::DEFINED) && store.links[part].expanded == 0
    }) {
        store.links[unknown].expanded = 0;
        return Ok(true);
    }
    // The equality is solved for the whole, or its parts might be taken apart into it again.
    store.raise(store.unknowns.find(Atom::number(types[0])).unwrap_or(unknown), flag::STALE);
    lemmas.state(store, arena, name, &types).map(|()| true)
}

/// The next axiom for a power whose base and exponent reduce to `forms`, with its types.
fn choose(
    store: &Store,
    arena: &mut Arena,
    t: Type,
    forms: [Option<Form>; 2],
) -> Result<Option<(Name, Vec<Type>)>, Limit> {
    let [Some(base), Some(exponent)] = forms else {
        return Ok(by_written_base(arena, t).or_else(|| by_written_exponent(arena, t)));
    };
    let found = step(store, arena, t, &base, &exponent)?;
    let found = found.or_else(|| (base.terms().len() > 1).then(|| by_written_base(arena, t))?);
    if found.is_some() || base.terms().iter().any(|term| term.1.is_negative()) {
        return Ok(found);
    }
    // Powers that cannot be taken apart are equal if they are written alike.
    let [a, b] = [base, exponent].map(|form| store.unknowns.write(arena, form.terms()));
    let plain = arena.operate(Operation::Power, a?, b?);
    Ok((plain != t).then(|| (Name::SamePower, vec![t, plain])))
}

/// The axiom that fits a base as it is written, since multiplying it out hides its factors.
fn by_written_base(arena: &mut Arena, t: Type) -> Option<(Name, Vec<Type>)> {
    let (_, [a, b]) = arena.as_operation(t)?;
    let power = |arena: &mut Arena, a: Type, b: Type| arena.operate(Operation::Power, a, b);
    match arena.as_operation(a)? {
        (Operation::Multiply, [c, d]) => {
            Some((Name::PowerProduct, vec![t, power(arena, c, b), power(arena, d, b)]))
        }
        (Operation::Power, [c, d]) => {
            let e = arena.operate(Operation::Multiply, d, b);
            Some((Name::PowerPower, vec![t, a, power(arena, c, e)]))
        }
        _ => None,
    }
}

/// The axiom that fits an exponent as it is written, for when reduction is of no use.
fn by_written_exponent(arena: &mut Arena, t: Type) -> Option<(Name, Vec<Type>)> {
    let (_, [a, b]) = arena.as_operation(t)?;
    let (_, terms) = arena.as_operation(b).filter(|found| found.0 == Operation::Add)?;
    let [u, v] = terms.map(|term| arena.operate(Operation::Power, a, term));
    Some((Name::PowerSum, vec![t, u, v]))
}

/// What a type reduces to, unless that has a denominator.
fn reduced(store: &mut Store, arena: &mut Arena, t: Type) -> Result<Option<Form>, Limit> {
    let reduced = store.reduce(&Form::new(vec![store.unknowns.term(arena, Atom::number(t))?]));
    Ok(reduced.scale.is_one().then_some(reduced.form))
}

/// The axiom that applies to a power, with the types that it is about.
fn step(
    store: &Store,
    arena: &mut Arena,
    t: Type,
    base: &Form,
    exponent: &Form,
) -> Result<Option<(Name, Vec<Type>)>, Limit> {
    let (unknowns, [a, b]) = (&store.unknowns, [0, 1].map(|place| arena.children(t)[place]));
    let power = |arena: &mut Arena, a: Type, b: Type| arena.operate(Operation::Power, a, b);
    let (name, [first, second]) = match (base.terms(), exponent.terms()) {
        (_, []) => return Ok(Some((Name::PowerZero, vec![t]))),
        (_, [(ONE, Int::Small(1))]) => return Ok(Some((Name::PowerOne, vec![t]))),
        ([(ONE, Int::Small(1))], _) => return Ok(Some((Name::PowerOfOne, vec![t]))),
        (_, terms) if terms.iter().any(|term| term.1.is_negative()) => {
            let [more, less] = unknowns.write_sides(arena, exponent)?;
            return Ok(Some((
                Name::PowerSum,
                vec![power(arena, a, more), t, power(arena, a, less)],
            )));
        }
        (_, terms @ [_, _, ..]) => {
            let (first, second) = terms.split_at(terms.len() / 2);
            (Name::PowerSum, [first, second].map(<[Term]>::to_vec))
        }
        (_, [(unknown, k)]) if !k.is_one() => {
            let half = k.divided(&Int::Small(2));
            (Name::PowerSum, [k - &half, half].map(|part| vec![(*unknown, part)]))
        }
        ([(unknown, k)], _) if *unknown != ONE && !k.is_unit() => {
            (Name::PowerProduct, [vec![(ONE, k.clone())], vec![(*unknown, Int::ONE)]])
        }
        ([(ONE, k)], _) => {
            let divides = |p: &Int| p < k && k.modulo(p).is_zero();
            let Some(prime) = (2..=LARGEST_PRIME).map(Int::Small).find(divides) else {
                return Ok(None);
            };
            (Name::PowerProduct, [k.divided(&prime), prime].map(|part| vec![(ONE, part)]))
        }
        ([(unknown, Int::Small(1))], _) => {
            let atoms = unknowns.factors(unknown).iter().map(|&f| unknowns.entries[f].atom.term());
            let mut atoms: Vec<Type> = atoms.collect();
            let last = atoms.pop().unwrap_or(a);
            let rest = atoms.into_iter().reduce(|x, y| arena.operate(Operation::Multiply, x, y));
            return Ok(match (rest, arena.as_operation(last)) {
                (Some(rest), _) => Some((
                    Name::PowerProduct,
                    vec![t, power(arena, rest, b), power(arena, last, b)],
                )),
                (None, Some((Operation::Power, [c, d]))) if store.has(*unknown, flag::DEFINED) => {
                    let e = arena.operate(Operation::Multiply, d, b);
                    Some((Name::PowerPower, vec![t, last, power(arena, c, e)]))
                }
                _ => None,
            });
        }
        _ => return Ok(None),
    };
    let mut types = vec![t];
    for part in [first, second] {
        let part = unknowns.write(arena, &part)?;
        types.push(if name == Name::PowerSum {
            power(arena, a, part)
        } else {
            power(arena, part, b)
        });
    }
    Ok(Some((name, types)))
}

/// For a power whose value in the simplex's solution is wrong: the same base to a literal exponent
/// that gives about that value. Comparing the two narrows the exponent down.
pub(super) fn landmark(
    store: &mut Store,
    arena: &mut Arena,
    unknown: Unknown,
) -> Result<Option<Type>, Limit> {
    let t = store.unknowns.entries[unknown].atom.term();
    let Some((Operation::Power, [a, b])) = arena.as_operation(t) else { return Ok(None) };
    let base = reduced(store, arena, a)?.filter(|base| base.variables().is_empty());
    let base = base.and_then(|base| base.constant().small()).filter(|&base| base > 1);
    let (Some(base), value) = (base, store.value(unknown)) else { return Ok(None) };
    let (mut power, mut exponent) = (Int::Small(base), 0);
    while power <= value {
        store.work.count(power.weight());
        (power, exponent) = (&power * &Int::Small(base), exponent + 1);
    }
    let own = store.value_of(&Form::new(vec![store.unknowns.term(arena, Atom::number(b))?]));
    if own == Int::Small(exponent) && power == &value * &Int::Small(base) {
        return Ok(None);
    }
    let exponent = arena.short_number(exponent as u64);
    let landmark = arena.operate(Operation::Power, a, exponent);
    let known = store.unknowns.find(Atom::number(landmark));
    Ok(known.is_none_or(|known| !store.has(known, flag::DEFINED)).then_some(landmark))
}
