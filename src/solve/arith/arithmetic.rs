//! All that the rest of the solver may ask of the arithmetic. It speaks of types alone.

use super::derivations::{Derivations, Rule};
use super::form::{Derivation, Fact, Form, ONE, Unknown, hash};
use super::groups::Item;
use super::int::Int;
use super::lemmas::{Opaque, atom_of};
use super::powers;
use super::state::{self, State};
use super::store::flag;
use super::trail::Stop;
use super::unknowns::{Rank, Unknowns};
use crate::answer::Stuck;
use crate::budget::Limit;
use crate::term::{Arena, Facts, Type};
use crate::util::LoggedTable;

/// The allowance of work, in operations on coefficients: for each batch of news or each question,
/// and for each type, equality or item of a group that it has to do with.
const ALLOWANCE: i64 = 1 << 22;
const PER_ITEM: i64 = 1 << 7;

#[derive(Clone, Default)]
pub(crate) struct Arithmetic {
    state: State,
    /// The solved atoms, by their solutions as they were when each was filed.
    twins: LoggedTable,
    flexibles: Vec<Unknown>,
    /// An unknown of each group that has had news.
    news: Vec<Unknown>,
}

#[derive(Clone, Copy)]
pub(crate) struct Mark {
    state: state::Mark,
    pub derivations: Derivation,
    twins: usize,
    flexibles: usize,
}

impl Mark {
    pub const EMPTY: Mark =
        Mark { state: state::Mark::EMPTY, derivations: 0, twins: 0, flexibles: 0 };
}

impl Arithmetic {
    pub fn derivations(&self) -> &Derivations {
        &self.state.store.derivations
    }

    /// It has been settled.
    pub fn mark(&mut self) -> Mark {
        let (derivations, twins) = (self.derivations().len() as Derivation, self.twins.len());
        Mark { state: self.state.mark(), derivations, twins, flexibles: self.flexibles.len() }
    }

    pub fn rollback(&mut self, mark: &Mark) {
        self.state.rewind(&mark.state);
        self.state.store.derivations.truncate(mark.derivations as usize);
        self.state.store.changed.clear();
        self.state.store.work.forgive();
        self.twins.truncate(mark.twins);
        self.flexibles.truncate(mark.flexibles);
        self.news.clear();
    }

    pub fn bytes(&mut self) -> usize {
        self.state.bytes() + self.twins.bytes()
    }

    /// Starts a batch of news, or a question.
    pub fn begin(&mut self, arena: &mut Arena) {
        let store = &mut self.state.store;
        if store.derivations.len() == 0 {
            Unknowns::begin(arena, &mut store.derivations);
        }
        // One equality may join two large halves of what is known.
        store.work.left = ALLOWANCE + 16 * i64::from(store.unknowns.entries.next_id());
    }

    fn allow(&mut self, items: usize) {
        self.state.store.work.left += PER_ITEM * items as i64;
    }

    fn unknown(&self, arena: &Arena, t: Type) -> Option<Unknown> {
        self.state.store.unknowns.find(atom_of(arena, t))
    }

    /// Takes in a type that stands for a number or compares two, and appends each type that gets an
    /// unknown by it.
    pub fn add(
        &mut self,
        arena: &mut Arena,
        t: Type,
        opaque: Opaque,
        new: &mut Vec<Type>,
    ) -> Result<(), Stop> {
        self.allow(1);
        let State { store, lemmas } = &mut self.state;
        let first = store.unknowns.entries.next_id();
        lemmas.add(store, arena, t, opaque)?;
        for unknown in first..store.unknowns.entries.next_id() {
            let entry = &self.state.store.unknowns.entries[unknown];
            new.extend(entry.factors.is_empty().then_some(entry.atom.term()));
            if entry.rank == Rank::Flexible {
                self.flexibles.push(unknown);
                self.share_unknown(unknown);
            }
        }
        Ok(())
    }

    /// Asks to hear of every equality between this type and a literal or another such type.
    pub fn share(&mut self, arena: &Arena, t: Type) {
        self.unknown(arena, t).inspect(|&unknown| self.share_unknown(unknown));
    }

    fn share_unknown(&mut self, unknown: Unknown) {
        if self.state.store.raise(unknown, flag::SHARED) {
            self.state.store.groups.add_item(unknown, Item::Shared(unknown));
            self.news.push(unknown);
        }
    }

    /// `s - t`, if the two are of one sort. `s` has an unknown, and `t` has one or is a constructor.
    fn gap(&self, arena: &mut Arena, s: Type, t: Type) -> Result<Option<Form>, Limit> {
        let (unknowns, [a, b]) =
            (&self.state.store.unknowns, [s, t].map(|side| atom_of(arena, side)));
        let family = arena.family_of(s).filter(|_| a.is_code());
        let code = family.and_then(|family| arena.outcomes_of(family).iter().position(|&k| k == t));
        let other = match code {
            Some(code) => (ONE, Int::Small(code as i64)),
            None if family != arena.family_of(t).filter(|_| b.is_code()) => return Ok(None),
            None if arena.is_number(t) || unknowns.find(b).is_some() => unknowns.term(arena, b)?,
            None => return Ok(None),
        };
        Ok(Some(Form::new(vec![unknowns.term(arena, a)?, (other.0, -&other.1)])))
    }

    /// Takes in that two types are equal, as for [`Arithmetic::gap`].
    pub fn equate(&mut self, arena: &mut Arena, [s, t]: [Type; 2]) -> Result<(), Stop> {
        let Some(form) = self.gap(arena, s, t)? else { return Ok(()) };
        self.allow(2);
        let store = &mut self.state.store;
        let added = store.work.check(arena).and_then(|()| {
            let reduced = store.reduce(&form).form;
            if reduced.is_zero() {
                return Ok(());
            }
            self.news.extend(reduced.variables().first().map(|term| term.0));
            let why = store.derivations.by(Rule::Premise(atom_of(arena, s), t), &[]);
            store.add(arena, Fact { form, is_equality: true, why })
        });
        store.work.excuse(added)
    }

    /// Draws the consequences of the news, and appends the pairs of types that are now equal.
    pub fn settle(&mut self, arena: &mut Arena, equal: &mut Vec<[Type; 2]>) -> Result<(), Stop> {
        let work = &mut self.state.store.work;
        work.left =
            work.left.min(ALLOWANCE + 32 * i64::from(self.state.store.unknowns.entries.next_id()));
        self.settle_store(arena)?;
        let mut news = std::mem::take(&mut self.news);
        news.iter_mut().for_each(|unknown| *unknown = self.state.store.groups.find(*unknown));
        news.sort_unstable();
        news.dedup();
        for &seed in &news {
            if self.state.store.groups.is_constrained(seed) {
                let items = self.state.store.groups.items(seed).count();
                self.state.store.work.left = ALLOWANCE + PER_ITEM * items as i64;
                let examined =
                    self.apply_lemmas(arena, seed).and_then(|()| self.state.examine(arena, seed));
                self.state.store.work.excuse(examined)?;
                self.settle_store(arena)?;
            }
        }
        news.clear();
        self.news = news;
        let mut changed = std::mem::take(&mut self.state.store.changed);
        changed.sort_unstable();
        changed.dedup();
        for unknown in changed.drain(..) {
            equal.extend(self.twin(arena, unknown)?);
            arena.tick()?;
        }
        self.state.store.changed = changed;
        Ok(())
    }

    fn settle_store(&mut self, arena: &mut Arena) -> Result<(), Stop> {
        // What is dropped is gone, so each turn has less to do, but for the simplex.
        for _ in 0..2 {
            let settled = self.state.store.settle(arena);
            self.state.store.work.excuse(settled)?;
        }
        self.state.store.forget_pending();
        Ok(())
    }

    /// Applies the lemmas of a group whose conditions have become evident.
    fn apply_lemmas(&mut self, arena: &mut Arena, seed: Unknown) -> Result<(), Stop> {
        let (State { store, lemmas }, mut moved) = (&mut self.state, true);
        while std::mem::take(&mut moved) {
            for item in store.groups.items(seed).collect::<Vec<_>>() {
                match item {
                    Item::Lemma(place) => {
                        let due =
                            lemmas.waiting[place].as_ref().filter(|lemma| lemma.is_due(store));
                        let Some(Ok(fact)) = due.map(|lemma| lemma.conclude(store)) else {
                            continue;
                        };
                        lemmas.waiting.replace(place, None);
                        store.add(arena, fact)?;
                        moved = true;
                    }
                    Item::Unknown(unknown) if store.has(unknown, flag::DEFINED) => {
                        moved |= powers::expand((store, lemmas), arena, unknown)?;
                    }
                    _ => {}
                }
                store.work.count(2);
            }
            store.settle(arena)?;
            store.work.check(arena)?;
        }
        Ok(())
    }

    /// A solved atom's type, with a constructor or another atom's type that its solution makes it.
    fn twin(&mut self, arena: &mut Arena, unknown: Unknown) -> Result<Option<[Type; 2]>, Limit> {
        let (solved, entries) = (&self.state.store.solved, &self.state.store.unknowns.entries);
        let is_atom = |unknown: Unknown| unknown != ONE && entries[unknown].factors.is_empty();
        let Some(Fact { form, .. }) = solved.get(unknown).filter(|_| is_atom(unknown)) else {
            return Ok(None);
        };
        let (atom, mut rest) = (entries[unknown].atom, form.without(unknown));
        let other = match (form.coefficient(unknown).is_one(), rest.next(), rest.next()) {
            (true, None | Some((ONE, _)), None) => {
                let value = form.constant().magnitude();
                match arena.family_of(atom.term()).filter(|_| atom.is_code()) {
                    Some(family) => usize::try_from(value)
                        .ok()
                        .and_then(|k| arena.outcomes_of(family).get(k).copied()),
                    None => Some(arena.number(&value)?),
                }
            }
            (true, Some(&(other, Int::Small(-1))), None) if is_atom(other) => {
                Some(entries[other].atom.term())
            }
            _ => {
                let key = |unknown: Unknown| {
                    let form = solved.get(unknown).map(|fact| &fact.form).unwrap_or(form);
                    (form.coefficient(unknown), form.without(unknown))
                };
                let same = |other: Unknown| {
                    key(other).0 == key(unknown).0 && key(other).1.eq(key(unknown).1)
                };
                let found = self.twins.find_or_add(hash(form.without(unknown)), unknown, same);
                found.filter(|&other| other != unknown).map(|other| entries[other].atom.term())
            }
        };
        Ok(other.map(|other| [atom.term(), other]))
    }

    /// Why two types are equal, as for [`Arithmetic::gap`]; or else why they are not known to be,
    /// with the application to blame if it is one in particular. It has been settled.
    pub fn prove(
        &mut self,
        arena: &mut Arena,
        [s, t]: [Type; 2],
    ) -> Result<Result<Derivation, (Stuck, Option<Type>)>, Stop> {
        let Some(form) = self.gap(arena, s, t)? else { return Ok(Err((Stuck::NoEquation, None))) };
        self.state.store.work.left = ALLOWANCE;
        let (mut reason, mut undefined) = (Stuck::Allowance, Vec::new());
        let seeds: Vec<Unknown> = form.variables().iter().map(|term| term.0).collect();
        let proof =
            self.state.prove_zero(arena, &form, &mut |State { store, lemmas }, is_exact| {
                reason = if is_exact { Stuck::Arithmetic } else { Stuck::Nonlinear };
                for item in seeds.iter().flat_map(|&seed| store.groups.items(seed)) {
                    let Item::Lemma(place) = item else { continue };
                    let lemma = lemmas.waiting[place].as_ref();
                    undefined.extend(lemma.and_then(|l| l.guards().filter(|_| !l.is_due(store))));
                }
            })?;
        if let Some(why) = proof {
            // It is no news, so nothing is examined again when the closure tells of the merge.
            let added = self.state.store.add(arena, Fact { form, is_equality: true, why });
            self.state.store.work.excuse(added)?;
        }
        Ok(proof.ok_or_else(|| {
            let parts = || arena.parts([s, t], |part| arena.holds(part, Facts::FAMILY));
            let culprit =
                undefined.first().and_then(|_| parts().into_iter().find(|p| undefined.contains(p)));
            match culprit {
                _ if self.state.store.work.fell_short => (Stuck::Allowance, None),
                Some(_) => (Stuck::Undefined, culprit),
                None => (reason, None),
            }
        }))
    }

    /// The flexible variables that stand for numbers.
    pub fn flexibles(&self) -> Vec<Type> {
        let entries = &self.state.store.unknowns.entries;
        self.flexibles.iter().map(|&unknown| entries[unknown].atom.term()).collect()
    }

    /// See [`Store::values`](super::store::Store::values).
    pub fn values(
        &self,
        arena: &mut Arena,
        variable: Type,
        is_free: &dyn Fn(Type) -> bool,
    ) -> Result<Vec<(Type, Derivation)>, Limit> {
        let own = self.unknown(arena, variable);
        own.map_or(Ok(Vec::new()), |own| self.state.store.values(arena, own, is_free))
    }
}
