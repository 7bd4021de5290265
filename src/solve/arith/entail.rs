//! Whether an equality follows from the facts, and which ones do among some unknowns.
//!
//! # Note: which equalities to try
//! Trying every pair would cost a search for each. But an equality that follows holds in every
//! solution, so only unknowns with one value in all the solutions so far are tried, and each try
//! that fails gives another solution, which tells more of them apart.

use super::derivations::Rule;
use super::form::{Derivation, Fact, Form, ONE, Term, Unknown};
use super::groups::Item;
use super::int::Int;
use super::search::{Search, Verdict};
use super::state::State;
use super::store::Store;
use super::trail::Stop;
use super::unknowns::Rank;
use crate::budget::Limit;
use crate::term::Arena;

/// Hears of a solution while the store holds it, and of whether it is exact.
pub(super) type Observer<'a> = &'a mut dyn FnMut(&State, bool);

impl State {
    /// Searches a group, with one more inequality if any, and leaves all as it was. Only the
    /// derivations behind a refutation stay.
    pub fn search(
        &mut self,
        arena: &mut Arena,
        seed: Unknown,
        assumed: Option<Form>,
        observe: Observer,
    ) -> Result<Verdict, Limit> {
        let (mark, store) = (self.mark(), &mut self.store);
        let (changed, derivations) = (store.changed.len(), store.derivations.len());
        let first = assumed.map(|form| store.assume(form));
        let assumption = first.as_ref().map(|fact| fact.why);
        let verdict = Search::run(self, arena, seed, first)?;
        if let Verdict::Values { is_exact } = verdict {
            observe(self, is_exact);
        }
        self.rewind(&mark);
        self.store.changed.truncate(changed);
        let record = &mut self.store.derivations;
        Ok(match (verdict, assumption) {
            (Verdict::Refuted(absurd), Some(assumption)) => {
                Verdict::Refuted(record.by(Rule::Refute, &[assumption, absurd]))
            }
            (Verdict::Refuted(absurd), None) => Verdict::Refuted(absurd),
            (verdict, _) => {
                record.truncate(derivations);
                verdict
            }
        })
    }

    /// That a form is 0, if that follows. If a solution shows that it does not, `observe` sees it.
    pub fn prove_zero(
        &mut self,
        arena: &mut Arena,
        form: &Form,
        observe: Observer,
    ) -> Result<Option<Derivation>, Limit> {
        let reduced = self.store.reduce(form);
        if reduced.form.is_zero() {
            return Ok(Some(self.store.undo_reduction(reduced, Vec::new())));
        }
        let (seed, derivations) = (
            reduced.form.variables().first().map_or(ONE, |term| term.0),
            self.store.derivations.len(),
        );
        let mut halves = [form.clone(), form.clone().negated()].map(|half| (half, 0));
        // The half that the present values break, if either, is the sooner seen to fail.
        let first = usize::from(self.store.value_of(form) > Int::ZERO);
        for place in [first, 1 - first] {
            let half = std::mem::take(&mut halves[place].0);
            halves[place].1 = match self.store.evident(&half) {
                Some(why) => why,
                None => match self.search(arena, seed, Some(half.opposite()), observe)? {
                    Verdict::Refuted(why) => why,
                    _ => {
                        self.store.derivations.truncate(derivations);
                        return Ok(None);
                    }
                },
            };
        }
        Ok(Some(self.store.derivations.by(Rule::Both, &halves.map(|half| half.1))))
    }

    /// Fails if a group's facts are contradictory. Otherwise adds the equalities that follow among
    /// its shared atoms, and between those and literals.
    pub fn examine(&mut self, arena: &mut Arena, seed: Unknown) -> Result<(), Stop> {
        let (atoms, mut classes) = (self.candidates(arena, seed), Vec::new());
        let verdict = self.search(arena, seed, None, &mut |state, _| {
            for sort in &atoms {
                classes.push(sort.iter().map(|&atom| (atom, Int::ONE)).collect());
            }
            refine(&state.store, &mut classes, true);
        })?;
        match verdict {
            Verdict::Refuted(absurd) => return Err(Stop::Contradiction(absurd)),
            Verdict::Allowance => return Err(Stop::Allowance),
            Verdict::Values { .. } => {}
        }
        while let Some(class) = classes.last_mut() {
            let pair = [class[0].clone(), class[class.len() - 1].clone()];
            let [first, last] = pair.clone().map(|term| Form::new(vec![term]));
            let (form, mut is_refined) = (last.minus(&first), false);
            let proof = self.prove_zero(arena, &form, &mut |state, _| {
                refine(&state.store, &mut classes, false);
                is_refined =
                    !classes.iter().any(|class| pair.iter().all(|term| class.contains(term)));
            })?;
            if let Some(why) = proof {
                self.store.add(arena, Fact { form, is_equality: true, why })?;
                self.store.settle(arena)?;
            }
            if !is_refined {
                classes.iter_mut().for_each(|class| class.retain(|term| *term != pair[1]));
                classes.retain(|class| class.len() > 1);
            }
            self.store.work.count(classes.iter().map(Vec::len).sum());
            self.store.work.check(arena)?;
        }
        Ok(())
    }

    /// The atoms of a group whose equalities matter: the numbers, and the codes of each family.
    fn candidates(&self, arena: &Arena, seed: Unknown) -> Vec<Vec<Unknown>> {
        let (store, entries) = (&self.store, &self.store.unknowns.entries);
        let shared = |item| if let Item::Shared(atom) = item { Some(atom) } else { None };
        let mut atoms: Vec<Unknown> = store.groups.items(seed).filter_map(shared).collect();
        // A flexible variable may be bound to any other variable.
        if atoms.iter().any(|&atom| entries[atom].rank == Rank::Flexible) {
            atoms.extend(store.groups.items(seed).filter_map(|item| match item {
                Item::Unknown(other) if arena.is_variable(entries[other].atom.term()) => {
                    Some(other)
                }
                _ => None,
            }));
        }
        let sort = |&unknown: &Unknown| {
            let atom = entries[unknown].atom;
            arena.family_of(atom.term()).filter(|_| atom.is_code())
        };
        atoms.sort_unstable_by_key(|atom| (sort(atom), *atom));
        atoms.dedup();
        atoms.chunk_by(|a, b| sort(a) == sort(b)).map(<[_]>::to_vec).collect()
    }
}

/// Splits each class by the store's values, and drops those of one member. With `literals`, each
/// first gets its value as a member.
fn refine(store: &Store, classes: &mut Vec<Vec<Term>>, literals: bool) {
    for class in std::mem::take(classes) {
        let mut valued: Vec<_> =
            class.into_iter().map(|term| (&term.1 * &store.value(term.0), term)).collect();
        valued.sort();
        for run in valued.chunk_by(|a, b| a.0 == b.0) {
            let literal = literals.then(|| (ONE, run[0].0.clone()));
            let members: Vec<Term> =
                literal.into_iter().chain(run.iter().map(|m| m.1.clone())).collect();
            classes.extend((members.len() > 1).then_some(members));
        }
    }
}
