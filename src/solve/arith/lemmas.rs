//! Gives each application of a built-in family its unknown, and states the laws about it.
//!
//! A *lemma* is an axiom about particular types. If its conditions are evident it is applied at
//! once. Otherwise it waits, until they are or until a search meets a solution that breaks it.

use std::collections::BTreeMap;

use super::derivations::Rule;
use super::form::{Derivation, Fact, Form, Unknown};
use super::groups::Item;
use super::int::Int;
use super::store::{Store, flag};
use super::trail::{Rewind, Stop};
use crate::budget::Limit;
use crate::term::{Arena, Operation, Type};
use crate::theory::{Atom, Instance, Name};
use crate::util::{Undo, post_order};

/// Tells of an application of a built-in family that is to be a mere unknown: one that has been
/// evaluated, or has an argument that is no number.
pub(crate) type Opaque<'a> = &'a dyn Fn(&Arena, Type) -> bool;

#[derive(Clone)]
pub(super) struct Lemma {
    name: Name,
    types: [Type; 3],
    /// Each is at least 0.
    pub conditions: Vec<Form>,
    /// It has no derivation yet.
    conclusion: Fact,
}

impl Lemma {
    /// Every type that the axiom mentions is a literal, or has an unknown.
    pub fn new(
        store: &mut Store,
        arena: &mut Arena,
        name: Name,
        about: &[Type],
    ) -> Result<Lemma, Limit> {
        let axiom = Instance::new(arena, name, about).expect("the types are made to fit the axiom");
        let conditions =
            axiom.conditions().map(|c| store.form(arena, &c)).collect::<Result<_, _>>()?;
        let (formula, mut types) = (axiom.conclusion(), [Type::NONE; 3]);
        let conclusion =
            Fact { form: store.form(arena, &formula)?, is_equality: formula.is_equality, why: 0 };
        types[..about.len()].copy_from_slice(about);
        store.work.count(16);
        Ok(Lemma { name, types, conditions, conclusion })
    }

    /// Whether the simplex's solution meets the conditions.
    pub fn is_due(&self, store: &Store) -> bool {
        self.conditions.iter().all(|condition| !store.value_of(condition).is_negative())
    }

    /// Whether it meets the conditions, and not the conclusion.
    pub fn is_broken(&self, store: &Store) -> bool {
        let fails =
            |value: Int| value.is_negative() || (self.conclusion.is_equality && !value.is_zero());
        self.is_due(store) && fails(store.value_of(&self.conclusion.form))
    }

    /// The conclusion; or else the first condition that is not evident.
    pub fn conclude(&self, store: &mut Store) -> Result<Fact, &Form> {
        let premises =
            self.conditions.iter().map(|condition| store.evident(condition).ok_or(condition));
        let premises: Vec<Derivation> = premises.collect::<Result<_, _>>()?;
        let why = store.derivations.by(Rule::Axiom(self.name, self.types), &premises);
        Ok(Fact { why, ..self.conclusion.clone() })
    }

    /// The application that is undefined unless the conditions hold, if there is one.
    pub fn guards(&self) -> Option<Type> {
        matches!(self.name, Name::Subtract | Name::Divide | Name::Remainder | Name::LogBelow)
            .then_some(self.types[0])
    }
}

/// The axioms about one application, beyond that it is a natural number.
fn laws(operation: Operation) -> &'static [Name] {
    use Name::*;
    match operation {
        Operation::Multiply => &[Multiply],
        Operation::Subtract => &[Subtract],
        Operation::Max => &[MaxOverLeft, MaxOverRight, MaxLeft, MaxRight],
        Operation::Min => &[MinUnderLeft, MinUnderRight, MinLeft, MinRight],
        Operation::Mod => &[Remainder],
        Operation::Power => {
            &[PowerPositive, PowerOverExponent, PowerOverBase, PowerZero, PowerOfZero, PowerOfOne]
        }
        Operation::AtMost => &[AtMostHighest, AtMostFalse, AtMostTrue],
        Operation::CmpNat => &[CompareHighest, CompareLess, CompareEqual, CompareGreater],
        _ => &[],
    }
}

/// What stands for a type's value: for a comparison, its code.
pub(crate) fn atom_of(arena: &Arena, t: Type) -> Atom {
    let compares = arena.as_operation(t).is_some_and(|found| found.0.compares_numbers());
    if compares { Atom::code(t) } else { Atom::number(t) }
}

#[derive(Clone, Default)]
pub(super) struct Lemmas {
    /// Those that wait. One that has been applied is none.
    pub waiting: Undo<Option<Lemma>>,
}

impl Lemmas {
    pub fn tables(&mut self) -> [&mut dyn Rewind; 1] {
        [&mut self.waiting]
    }

    /// Gives a type its unknown, after the types in it. A literal needs none.
    pub fn add(
        &mut self,
        store: &mut Store,
        arena: &mut Arena,
        root: Type,
        opaque: Opaque,
    ) -> Result<(), Stop> {
        let is_new = |store: &Store, arena: &Arena, t: Type| {
            !arena.is_number(t) && store.unknowns.find(atom_of(arena, t)).is_none()
        };
        if !is_new(store, arena, root) {
            return Ok(());
        }
        post_order(&mut Vec::new(), root, |t, needs| {
            if !is_new(store, arena, t) {
                return Ok(());
            }
            let head = arena.as_operation(t).filter(|h| !h.0.is_on_strings() && !opaque(arena, t));
            let height = needs.len();
            let sum =
                head.filter(|h| h.0 == Operation::Add).map(|_| Sum::of(store, arena, t, opaque));
            let parts = sum.as_ref().map_or(head.map(|h| h.1.to_vec()), |sum| Some(sum.leaves()));
            needs.extend(parts.iter().flatten().rev().filter(|&&part| is_new(store, arena, part)));
            if needs.len() > height {
                return Ok(());
            }
            let unknown = store.add_atom(arena, atom_of(arena, t));
            let stated = match (sum, head) {
                (Some(sum), _) => sum.state(store, arena, unknown),
                (_, Some((operation, arguments))) => {
                    self.define(store, arena, unknown, operation, arguments)
                }
                _ => Ok(()),
            };
            // Every type gets its unknown, even where there is no allowance left to multiply out.
            let stated = stated.and_then(|()| store.propagate(arena));
            store.work.excuse(stated)?;
            Ok(store.work.charge(arena)?)
        })
    }

    /// Gives a power its unknown and its laws, even if it has been evaluated and so is a mere
    /// unknown. Each of its arguments is a literal, or has an unknown.
    pub fn add_power(
        &mut self,
        store: &mut Store,
        arena: &mut Arena,
        t: Type,
    ) -> Result<Unknown, Stop> {
        let atom = Atom::number(t);
        let unknown = store.unknowns.find(atom).unwrap_or_else(|| store.add_atom(arena, atom));
        let arguments = [0, 1].map(|place| arena.children(t)[place]);
        self.define(store, arena, unknown, Operation::Power, arguments).map(|()| unknown)
    }

    fn define(
        &mut self,
        store: &mut Store,
        arena: &mut Arena,
        unknown: Unknown,
        operation: Operation,
        [a, b]: [Type; 2],
    ) -> Result<(), Stop> {
        let t = store.unknowns.entries[unknown].atom.term();
        if !matches!(operation, Operation::Multiply | Operation::Max | Operation::Min)
            && !operation.compares_numbers()
        {
            // A search compares it with the others of its family.
            store.raise(unknown, flag::DEFINED);
            store.list(unknown);
            for argument in [a, b].into_iter().filter(|&argument| !arena.is_number(argument)) {
                store
                    .groups
                    .join(unknown, store.unknowns.find(Atom::number(argument)).unwrap_or(unknown));
            }
        }
        laws(operation).iter().try_for_each(|&name| self.state(store, arena, name, &[t]))?;
        // These come with a partner, which is not looked at again if it is there already.
        let partner = match operation {
            Operation::Div => arena.operate(Operation::Mod, a, b),
            Operation::Mod => arena.operate(Operation::Div, a, b),
            Operation::Log2 => {
                let two = arena.short_number(2);
                arena.operate(Operation::Power, two, t)
            }
            _ => return Ok(()),
        };
        self.add(store, arena, partner, &|_, _| false)?;
        let names: &[Name] = match operation {
            Operation::Div => &[Name::Divide],
            Operation::Log2 => &[Name::LogBelow, Name::LogAbove],
            _ => &[],
        };
        names.iter().try_for_each(|&name| self.state(store, arena, name, &[t, partner]))
    }

    /// Applies an axiom, or has it wait.
    pub fn state(
        &mut self,
        store: &mut Store,
        arena: &mut Arena,
        name: Name,
        about: &[Type],
    ) -> Result<(), Stop> {
        let lemma = Lemma::new(store, arena, name, about)?;
        if let Ok(fact) = lemma.conclude(store) {
            return store.add(arena, fact);
        }
        let own = store.unknowns.find(atom_of(arena, about[0])).expect("it has been added");
        for form in lemma.conditions.iter().chain([&lemma.conclusion.form]) {
            store.work.store(form.weight());
            for &(unknown, _) in form.variables() {
                store.groups.join(own, unknown);
                store.list(unknown);
            }
        }
        store.groups.add_item(own, Item::Lemma(self.waiting.push(Some(lemma))));
        Ok(())
    }
}

/// A sum, with the sums inside it that have no unknown. Those get none, so that a long sum is not
/// stored once for each of its terms.
struct Sum {
    /// Each addition and each leaf, with how many times it counts.
    additions: Vec<(Type, Int)>,
    leaves: Vec<(Type, Int)>,
}

impl Sum {
    fn of(store: &Store, arena: &Arena, root: Type, opaque: Opaque) -> Sum {
        let (mut sum, mut pending) =
            (Sum { additions: Vec::new(), leaves: Vec::new() }, BTreeMap::from([(root, Int::ONE)]));
        // A type is newer than its parts, so its count is whole by the time that it is the last.
        while let Some((t, count)) = pending.pop_last() {
            let is_inside = || store.unknowns.find(Atom::number(t)).is_none() && !opaque(arena, t);
            match arena.as_operation(t) {
                Some((Operation::Add, parts)) if is_inside() => {
                    for part in parts {
                        let known = pending.entry(part).or_default();
                        *known = &*known + &count;
                    }
                    sum.additions.push((t, count));
                }
                _ => sum.leaves.push((t, count)),
            }
        }
        sum
    }

    /// The oldest first.
    fn leaves(&self) -> Vec<Type> {
        self.leaves.iter().rev().map(|leaf| leaf.0).collect()
    }

    fn state(self, store: &mut Store, arena: &mut Arena, own: Unknown) -> Result<(), Stop> {
        let mut terms = vec![(own, Int::MINUS_ONE)];
        for (leaf, count) in &self.leaves {
            let (unknown, value) = store.unknowns.term(arena, Atom::number(*leaf))?;
            terms.push((unknown, count * &value));
        }
        store.work.count(4 * self.additions.len());
        let axiom = |t: Type| Rule::Axiom(Name::Add, [t, Type::NONE, Type::NONE]);
        let operands: Vec<_> = self
            .additions
            .into_iter()
            .map(|(t, k)| (k, store.derivations.by(axiom(t), &[])))
            .collect();
        let why = store.derivations.add(Rule::Sum, operands);
        store.add(arena, Fact { form: Form::new(terms), is_equality: true, why })
    }
}
