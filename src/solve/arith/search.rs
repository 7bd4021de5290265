//! Looks for natural numbers that meet all the facts and lemmas of a group, or for a contradiction.
//!
//! The simplex proposes values. Whatever is wrong with them is put right by one more fact: a cut, a
//! lemma's conclusion, a product of facts, or else an assumption. A contradiction refutes the newest
//! assumption that it rests on, and takes back all later ones, which played no part.

use super::derivations::Rule;
use super::form::{Derivation, Fact, Form, Unknown};
use super::groups::Item;
use super::int::Int;
use super::lemmas::Lemma;
use super::powers;
use super::products::{self, Advice};
use super::state::{Mark, State};
use super::store::flag;
use super::trail::Stop;
use crate::budget::Limit;
use crate::term::{Arena, Operation, Type};
use crate::theory::{Atom, Name};

/// How many times one search may add facts about products and powers.
const NONLINEAR_ROUNDS: u32 = 24;

/// Rounding may go on for ever in a direction that some lemma would close. So after this many
/// fractions, the next lemma is decided whatever the values are.
const PATIENCE: u32 = 5;

/// The most powers in a group that are compared in pairs.
const COMPARED_POWERS: usize = 24;

pub(super) enum Verdict {
    Refuted(Derivation),
    /// The store holds values that meet everything or, unless `is_exact`, everything linear.
    Values {
        is_exact: bool,
    },
    Allowance,
}

struct Case {
    mark: Mark,
    assumption: Fact,
}

pub(super) struct Search<'a> {
    state: &'a mut State,
    arena: &'a mut Arena,
    /// Any unknown of the group.
    seed: Unknown,
    cases: Vec<Case>,
    items: Vec<Item>,
    /// How many values have not been whole numbers.
    fractions: u32,
    rounds: u32,
}

/// Whether a search has changed something. If not, it looks at the next thing.
type Moved = Result<bool, Stop>;

impl<'a> Search<'a> {
    /// The caller rewinds the state afterwards.
    pub fn run(
        state: &'a mut State,
        arena: &'a mut Arena,
        seed: Unknown,
        mut first: Option<Fact>,
    ) -> Result<Verdict, Limit> {
        let (cases, items) = Default::default();
        let mut search = Search { state, arena, seed, cases, items, fractions: 0, rounds: 0 };
        loop {
            let store = &mut search.state.store;
            let added = first.take().map_or(Ok(()), |fact| store.add(search.arena, fact));
            match added.and_then(|()| search.step()) {
                Ok(None) => {}
                Ok(Some(is_exact)) => return Ok(Verdict::Values { is_exact }),
                Err(Stop::Allowance) => return Ok(Verdict::Allowance),
                Err(Stop::Limit(limit)) => return Err(limit),
                Err(Stop::Contradiction(absurd)) => match search.back_out(absurd) {
                    None => return Ok(Verdict::Refuted(absurd)),
                    learnt => first = learnt,
                },
            }
        }
    }

    /// The opposite of the assumption that is to blame, unless none of the search's is.
    fn back_out(&mut self, absurd: Derivation) -> Option<Fact> {
        let blamed = self.state.store.derivations.assumption(absurd)?;
        let place = self.cases.binary_search_by_key(&blamed, |case| case.assumption.why).ok()?;
        let Case { mark, assumption } = self.cases.drain(place..).next()?;
        self.state.rewind(&mark);
        let why = self.state.store.derivations.by(Rule::Refute, &[blamed, absurd]);
        Some(Fact { form: assumption.form.opposite(), is_equality: false, why })
    }

    /// Makes one move; or if none is left, tells whether the values are exact.
    fn step(&mut self) -> Result<Option<bool>, Stop> {
        let store = &mut self.state.store;
        store.settle(self.arena)?;
        self.items.clear();
        self.items.extend(store.groups.items(self.seed));
        store.work.count(2 * self.items.len() + 32);
        store.work.check(self.arena)?;
        if self.expand_powers()?
            || self.make_whole()?
            || self.keep_lemmas()?
            || self.compare_applications()?
        {
            return Ok(None);
        }
        self.rounds += 1;
        let may_go_on = self.rounds <= NONLINEAR_ROUNDS;
        let store = &mut self.state.store;
        match products::advise(store, &self.items) {
            Advice::Add(facts) if may_go_on => {
                facts.into_iter().try_for_each(|fact| store.add(self.arena, fact))?;
            }
            Advice::Split(form) if may_go_on => self.assume(form)?,
            advice => {
                let has_powers = self.applications().any(|found| found.1 == Operation::Power);
                if !(may_go_on && has_powers && self.add_landmark()?) {
                    return Ok(Some(matches!(advice, Advice::Exact) && !has_powers));
                }
            }
        }
        Ok(None)
    }

    fn unknowns(&self) -> impl Iterator<Item = Unknown> {
        self.items
            .iter()
            .filter_map(|item| if let Item::Unknown(u) = item { Some(*u) } else { None })
    }

    /// Those of `-`, `Div`, `Mod`, `Log2` and `^`.
    fn applications(&self) -> impl Iterator<Item = (Unknown, Operation, Type)> {
        self.unknowns().filter(|&u| self.state.store.has(u, flag::DEFINED)).filter_map(|unknown| {
            let t = self.state.store.unknowns.entries[unknown].atom.term();
            Some((unknown, self.arena.as_operation(t)?.0, t))
        })
    }

    fn powers(&self) -> Vec<(Unknown, Operation, Type)> {
        self.applications().filter(|found| found.1 == Operation::Power).collect()
    }

    fn assume(&mut self, form: Form) -> Result<(), Stop> {
        let (mark, assumption) = (self.state.mark(), self.state.store.assume(form));
        self.cases.push(Case { mark, assumption: assumption.clone() });
        self.state.store.add(self.arena, assumption)
    }

    fn expand_powers(&mut self) -> Moved {
        let mut moved = false;
        for (power, ..) in self.powers() {
            moved |=
                powers::expand((&mut self.state.store, &mut self.state.lemmas), self.arena, power)?;
        }
        Ok(moved)
    }

    /// Cuts and cases take turns: each alone can go on for ever where the other ends at once.
    fn make_whole(&mut self) -> Moved {
        let store = &self.state.store;
        let fraction = self.unknowns().find_map(|unknown| {
            let variable = store.links[unknown].variable;
            let (floor, is_exact) = store.simplex.value(variable);
            let counts = || store.solved.get(unknown).is_none() || store.has_denominator(unknown);
            (!is_exact && counts()).then_some((unknown, variable, floor))
        });
        let Some((unknown, variable, floor)) = fraction else { return Ok(false) };
        self.fractions += 1;
        if self.fractions.is_multiple_of(PATIENCE) && self.press_any()? {
            return Ok(true);
        }
        let store = &mut self.state.store;
        match store.simplex.cut(variable).filter(|_| self.fractions % 2 == 1) {
            Some((form, operands)) => {
                let cut = store.round(Fact { form, ..Fact::default() }, operands)?;
                store.bound(cut.clone())?;
                store.add(self.arena, cut)?;
            }
            None => self.assume(Form::of(unknown).negated().plus(&floor))?,
        }
        Ok(true)
    }

    fn keep_lemmas(&mut self) -> Moved {
        let State { store, lemmas } = &*self.state;
        let broken = self.items.iter().find_map(|item| match item {
            Item::Lemma(place) => {
                lemmas.waiting[*place].as_ref().filter(|l| l.is_broken(store)).map(|l| (*place, l))
            }
            _ => None,
        });
        let Some((place, lemma)) = broken else { return Ok(false) };
        self.press(&lemma.clone(), Some(place)).map(|()| true)
    }

    /// Presses a lemma whose conditions are not known to fail, if there is one.
    fn press_any(&mut self) -> Moved {
        let State { store, lemmas } = &mut *self.state;
        let open = self.items.iter().find_map(|item| {
            let Item::Lemma(place) = *item else { return None };
            let lemma = lemmas.waiting[place].as_ref()?;
            let mut opposites =
                lemma.conditions.iter().map(|condition| condition.clone().opposite());
            opposites.all(|form| store.evident(&form).is_none()).then(|| (place, lemma.clone()))
        });
        let Some((place, lemma)) = open else { return Ok(false) };
        self.press(&lemma, Some(place)).map(|()| true)
    }

    /// Applies a lemma, or assumes a condition that it lacks.
    fn press(&mut self, lemma: &Lemma, waiting: Option<u32>) -> Result<(), Stop> {
        match lemma.conclude(&mut self.state.store) {
            Ok(fact) => {
                waiting.inspect(|&place| self.state.lemmas.waiting.replace(place, None));
                self.state.store.add(self.arena, fact)
            }
            Err(condition) => self.assume(condition.clone()),
        }
    }

    /// Equal arguments give equal results, and a power grows with each argument.
    fn compare_applications(&mut self) -> Moved {
        let (store, mut rows) = (&self.state.store, Vec::new());
        for (unknown, operation, t) in self.applications().collect::<Vec<_>>() {
            let arguments = self.arena.as_operation(t).map_or([t; 2], |found| found.1);
            let [a, b] =
                arguments.map(|argument| store.unknowns.term(self.arena, Atom::number(argument)));
            let values = [a?, b?].map(|(unknown, k)| &k * &store.value(unknown));
            rows.push(((operation as u8, values), store.value(unknown), t));
        }
        rows.sort();
        let mut pairs = Vec::new();
        for run in rows.chunk_by(|a, b| a.0 == b.0) {
            let name = match Operation::ALL[usize::from(run[0].0.0)] {
                Operation::Subtract => Name::SameSubtract,
                Operation::Div => Name::SameDiv,
                Operation::Mod => Name::SameMod,
                Operation::Log2 => Name::SameLog,
                _ => Name::SamePower,
            };
            let differ = run.windows(2).filter(|pair| pair[0].1 != pair[1].1);
            pairs.extend(differ.map(|pair| (name, [pair[0].2, pair[1].2])));
        }
        let powers: Vec<_> = rows
            .iter()
            .filter(|row| row.0.0 == Operation::Power as u8)
            .take(COMPARED_POWERS)
            .collect();
        for (&low, &high) in
            powers.iter().flat_map(|low| powers.iter().map(move |high| (low, high)))
        {
            let ([a, b], [c, d]) = (&low.0.1, &high.0.1);
            if !a.is_zero() && a <= c && b <= d && low.1 > high.1 {
                pairs.push((Name::PowerGrows, [low.2, high.2]));
            } else if *a > Int::ONE
                && a <= c
                && b < d
                && a * &low.1 > high.1
                && self.arena.is_number(self.arena.children(low.2)[0])
            {
                pairs.push((Name::PowerSteps, [low.2, high.2]));
            }
        }
        let Some((name, types)) = pairs.first() else { return Ok(false) };
        let lemma = Lemma::new(&mut self.state.store, self.arena, *name, types)?;
        self.press(&lemma, None).map(|()| true)
    }

    fn add_landmark(&mut self) -> Moved {
        for (power, ..) in self.powers() {
            let State { store, lemmas } = &mut *self.state;
            if let Some(landmark) = powers::landmark(store, self.arena, power)? {
                let landmark = lemmas.add_power(store, self.arena, landmark)?;
                store.groups.join(power, landmark);
                return Ok(true);
            }
        }
        Ok(false)
    }
}
