//! What is added about products of unknowns, when a solution gives one a wrong value.
//!
//! The simplex takes a product for one more unknown. All that it learns beyond that is that the
//! product of two facts is a fact. There are too many of those to state, so only the ones that the
//! solution breaks are, and only up to the degree that the facts already have.

use super::form::{Fact, Form, Unknown};
use super::groups::Item;
use super::int::Int;
use super::simplex::{LOWER, UPPER};
use super::store::{Store, flag};

/// The most products of facts that are added at once.
const BATCH: usize = 4;
/// The most unknowns that one of them may bring in.
const NEW_UNKNOWNS: usize = 1;

pub(super) enum Advice {
    /// Every product has the value of its factors.
    Exact,
    Add(Vec<Fact>),
    /// Try a case: that this form is at least 0.
    Split(Form),
    Nothing,
}

fn true_value(store: &Store, factors: &[Unknown]) -> Int {
    factors.iter().fold(Int::ONE, |product, &factor| &product * &store.value(factor))
}

fn degree(store: &Store, form: &Form) -> usize {
    form.terms().iter().map(|term| store.unknowns.factors(&term.0).len()).max().unwrap_or(0)
}

/// `items` are those of one group.
pub(super) fn advise(store: &mut Store, items: &[Item]) -> Advice {
    let (mut suspects, mut highest) = (Vec::new(), 0);
    for item in items {
        let Item::Unknown(unknown) = item else { continue };
        if store.unknowns.is_product(*unknown) && !store.has(*unknown, flag::STALE) {
            let factors = store.unknowns.factors(unknown);
            highest = highest.max(factors.len());
            if store.value(*unknown) != true_value(store, factors) {
                suspects.extend(factors);
            }
        }
    }
    if suspects.is_empty() {
        return Advice::Exact;
    }
    suspects.sort_unstable();
    suspects.dedup();
    let facts = facts(store, items);
    let mut broken = Vec::new();
    let is_factor = |fact: &&Fact| {
        fact.form.variables().iter().all(|term| suspects.binary_search(&term.0).is_ok())
    };
    for factor in facts.iter().filter(is_factor) {
        for fact in &facts {
            if degree(store, &fact.form) < highest {
                store.work.count(4 * fact.form.weight() * factor.form.weight());
                broken.extend(breakage(store, fact, factor).map(|cost| (cost, fact, factor)));
            }
        }
        if store.work.left < 0 {
            break;
        }
    }
    broken.sort_by_key(|entry| entry.0);
    if !broken.is_empty() {
        return Advice::Add(
            broken.iter().take(BATCH).map(|(_, p, q)| store.multiply(p, q)).collect(),
        );
    }
    // A factor that may be 0 or not is worth a case.
    let is_open = |&&factor: &&Unknown| {
        store.simplex.bound(store.links[factor].variable, LOWER).is_none_or(|b| b.value.is_zero())
    };
    match suspects.iter().find(is_open) {
        Some(&factor) => Advice::Split(Form::of(factor).negated()),
        None => Advice::Nothing,
    }
}

/// The group's bounds, and the equalities that were solved for a product.
fn facts(store: &Store, items: &[Item]) -> Vec<Fact> {
    let mut facts = Vec::new();
    let bounds =
        |variable| [LOWER, UPPER].into_iter().flat_map(move |s| store.simplex.fact(variable, s));
    for &item in items {
        match item {
            Item::Unknown(unknown) => {
                match (store.solved.get(unknown), store.links[unknown].variable) {
                    _ if store.has(unknown, flag::STALE) && store.unknowns.is_product(unknown) => {}
                    (Some(fact), _) => {
                        facts.extend(store.unknowns.is_product(unknown).then(|| fact.clone()))
                    }
                    (None, 0) => facts.push(store.natural(unknown)),
                    (None, variable) => facts.extend(bounds(variable)),
                }
            }
            Item::Form(variable) => {
                let mut terms = store.simplex.form(variable).terms().iter();
                if terms.all(|term| store.solved.get(term.0).is_none()) {
                    facts.extend(bounds(variable));
                }
            }
            _ => {}
        }
    }
    facts
}

/// If the solution breaks the product of two facts: how many unknowns and terms that would add.
fn breakage(store: &Store, p: &Fact, q: &Fact) -> Option<(usize, usize)> {
    let (mut sum, mut new) = (Int::ZERO, 0);
    for ((x, a), (y, b)) in
        p.form.terms().iter().flat_map(|x| q.form.terms().iter().map(move |y| (x, y)))
    {
        let factors = store.unknowns.both(*x, *y);
        let known = store.unknowns.find_product(&factors);
        new += usize::from(known.is_none());
        if new > NEW_UNKNOWNS {
            return None;
        }
        let value = known.map_or_else(|| true_value(store, &factors), |known| store.value(known));
        sum = &sum + &(&(a * b) * &value);
    }
    let is_broken = sum.is_negative() || (p.is_equality && !sum.is_zero());
    is_broken.then_some((new, p.form.terms().len() * q.form.terms().len()))
}
