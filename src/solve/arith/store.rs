//! All that is known of the numbers, and how a new fact is taken in.
//!
//! Invariants, once [`Store::settle`] has returned:
//! - **Reduced.** Each inequality is in the simplex in a form with no solved unknown. It may be
//!   there in older forms too, which are *retired* and do no harm.
//! - **Expanded.** A product with a solved factor is *stale*, and an equality says what it is.
//! - **Whole.** An unknown whose solution has a denominator is in the simplex with that solution,
//!   so that a search can make it a whole number.

use super::derivations::{Derivations, Operand, Rule};
use super::form::{Derivation, Fact, Form, ONE, Unknown};
use super::groups::{Groups, Item};
use super::int::Int;
use super::simplex::{Bound, LOWER, Simplex, UPPER, Variable};
use super::solved::{Reduced, Solved};
use super::trail::{Lists, Rewind, Stop, Work};
use super::unknowns::Unknowns;
use crate::budget::Limit;
use crate::term::Arena;
use crate::theory::{Atom, Formula};
use crate::util::Undo;

/// What holds of an unknown.
pub(super) mod flag {
    /// It is an item of its group.
    pub const LISTED: u8 = 1;
    /// It is a product with a solved factor, or a power that has been taken apart.
    pub const STALE: u8 = 2;
    pub const SHARED: u8 = 4;
    /// It is an application of a built-in family whose laws have been stated.
    pub const DEFINED: u8 = 8;
}

#[derive(Clone, Copy, Default)]
pub(super) struct Links {
    pub flags: u8,
    pub variable: Variable,
    /// The variables for the longer forms that mention it, and the products that it is a factor of.
    forms: u32,
    products: u32,
    /// For a power, the hash of the arguments with which it was last taken apart.
    pub expanded: u32,
}

#[derive(Clone, Default)]
pub(super) struct Store {
    pub unknowns: Unknowns,
    pub solved: Solved,
    pub simplex: Simplex,
    pub groups: Groups,
    pub links: Undo<Links>,
    lists: Lists,
    pub derivations: Derivations,
    pub work: Work,
    /// The unknowns whose solutions have changed, for whoever empties the list.
    pub changed: Vec<Unknown>,
    // What is still to be taken in.
    stale: Vec<Unknown>,
    equalities: Vec<Fact>,
    inequalities: Vec<Fact>,
}

impl Store {
    pub fn tables(&mut self) -> impl Iterator<Item = &mut dyn Rewind> {
        let own: [&mut dyn Rewind; 2] = [&mut self.links, &mut self.lists.0];
        let equalities = self.unknowns.tables().into_iter().chain(self.solved.tables());
        equalities.chain(self.simplex.tables()).chain(self.groups.tables()).chain(own)
    }

    /// Forgets what is still to be taken in.
    pub fn forget_pending(&mut self) {
        self.stale.clear();
        self.equalities.clear();
        self.inequalities.clear();
        self.simplex.forget_suspects();
    }

    #[inline]
    pub fn has(&self, unknown: Unknown, flag: u8) -> bool {
        self.links[unknown].flags & flag != 0
    }

    /// Sets a flag; false if it was set.
    pub fn raise(&mut self, unknown: Unknown, flag: u8) -> bool {
        let is_new = !self.has(unknown, flag);
        if is_new {
            self.links[unknown].flags |= flag;
        }
        is_new
    }

    fn add_unknown(&mut self) {
        self.solved.add_unknown();
        self.groups.add_unknown();
        self.links.push(Links::default());
        self.work.store(8);
    }

    /// The atom is new, and no literal.
    pub fn add_atom(&mut self, arena: &Arena, atom: Atom) -> Unknown {
        self.add_unknown();
        self.unknowns.add(arena, &mut self.derivations, atom)
    }

    /// The unknown with these factors, which are in order.
    fn product(&mut self, factors: Vec<Unknown>) -> Unknown {
        self.work.count(factors.len());
        if let Some(known) = self.unknowns.find_product(&factors) {
            return known;
        }
        self.add_unknown();
        self.work.store(factors.len());
        let product = self.unknowns.add_product(&mut self.derivations, factors.clone());
        for run in factors.chunk_by(|a, b| a == b) {
            self.lists.push(&mut self.links[run[0]].products, product);
            self.groups.join(run[0], product);
            self.list(run[0]);
        }
        self.list(product);
        if factors.iter().any(|&factor| self.solved.get(factor).is_some()) {
            self.make_stale(product);
        }
        product
    }

    fn make_stale(&mut self, product: Unknown) {
        if self.raise(product, flag::STALE) {
            self.stale.push(product);
        }
    }

    /// Makes an unknown an item of its group.
    pub fn list(&mut self, unknown: Unknown) {
        if self.raise(unknown, flag::LISTED) {
            self.groups.add_item(unknown, Item::Unknown(unknown));
        }
    }

    /// Each of the formula's atoms is a literal, or has been added.
    pub fn form(&mut self, arena: &mut Arena, formula: &Formula) -> Result<Form, Limit> {
        let mut terms = Vec::with_capacity(formula.products().len());
        for &(coefficient, atoms) in formula.products() {
            let mut term = (ONE, Int::Small(coefficient.into()));
            for atom in atoms.into_iter().filter(|&atom| atom != Atom::NONE) {
                let (unknown, value) = self.unknowns.term(arena, atom)?;
                term = (self.times(term.0, unknown), &term.1 * &value);
            }
            terms.push(term);
        }
        Ok(Form::new(terms))
    }

    fn times(&mut self, a: Unknown, b: Unknown) -> Unknown {
        if a == ONE || b == ONE { a.max(b) } else { self.product(self.unknowns.both(a, b)) }
    }

    pub fn multiply(&mut self, p: &Fact, q: &Fact) -> Fact {
        let mut terms = Vec::new();
        for (x, a) in p.form.terms() {
            terms.extend(q.form.terms().iter().map(|(y, b)| (self.times(*x, *y), a * b)));
        }
        let why = self.derivations.by(Rule::Product, &[p.why, q.why]);
        Fact { form: Form::new(terms), is_equality: p.is_equality || q.is_equality, why }
    }

    /// That an unknown is at least 0.
    pub fn natural(&self, unknown: Unknown) -> Fact {
        let why = self.unknowns.entries[unknown].natural;
        Fact { form: Form::of(unknown), is_equality: false, why }
    }

    /// That a form is at least 0, for the sake of argument.
    pub fn assume(&mut self, form: Form) -> Fact {
        let naturals =
            form.terms().iter().map(|(u, k)| (k.clone(), self.unknowns.entries[*u].natural));
        Fact { why: self.derivations.add(Rule::Assume, naturals), form, is_equality: false }
    }

    pub fn reduce(&mut self, form: &Form) -> Reduced {
        self.solved.reduce(&mut self.work, form)
    }

    /// Takes in a fact. An inequality waits for [`Store::settle`].
    pub fn add(&mut self, arena: &mut Arena, fact: Fact) -> Result<(), Stop> {
        if fact.is_equality { &mut self.equalities } else { &mut self.inequalities }.push(fact);
        self.solve_equalities(arena)
    }

    /// Products go first and the newest equality next, so that a product of sums is multiplied out
    /// from the inside, and each part of it once.
    fn solve_equalities(&mut self, arena: &mut Arena) -> Result<(), Stop> {
        loop {
            if let Some(product) = self.stale.pop() {
                self.expand(product);
            } else if let Some(fact) = self.equalities.pop() {
                self.solve(fact)?;
            } else {
                return Ok(());
            }
            if !self.stale.is_empty() || !self.equalities.is_empty() {
                let checked = self.work.check(arena);
                checked.inspect_err(|_| (self.stale, self.equalities) = Default::default())?;
            }
        }
    }

    /// Draws the linear consequences of all that has been added, but for the simplex's.
    pub fn propagate(&mut self, arena: &mut Arena) -> Result<(), Stop> {
        loop {
            self.solve_equalities(arena)?;
            let Some(fact) = self.inequalities.pop() else { return Ok(()) };
            let Some(fact) = self.simplify(fact)? else { continue };
            if self.bounds_behind(&fact.form, false).is_none()
                && let Some(variable) = self.bound(fact)?
                && let [Some(lower), Some(upper)] =
                    [LOWER, UPPER].map(|s| self.simplex.fact(variable, s))
            {
                let why = self.derivations.by(Rule::Both, &[lower.why, upper.why]);
                self.equalities.push(Fact { why, is_equality: true, ..lower });
            }
            self.work.charge(arena)?;
        }
    }

    /// Draws all the linear consequences over the rationals.
    pub fn settle(&mut self, arena: &mut Arena) -> Result<(), Stop> {
        self.propagate(arena)?;
        self.simplex.check(arena, (&mut self.derivations, &mut self.work))
    }

    fn expand(&mut self, product: Unknown) {
        let mut factors = self.unknowns.factors(&product).to_vec();
        let solved =
            factors.iter().enumerate().find_map(|(i, &f)| Some((i, self.solved.get(f)?.clone())));
        let Some((place, solution)) = solved else { return };
        factors.remove(place);
        let rest = self.product(factors);
        let fact = self.multiply(&solution, &self.natural(rest));
        self.equalities.push(fact);
    }

    /// A fact with no solved unknown and no common divisor; none if it is then trivial.
    fn simplify(&mut self, fact: Fact) -> Result<Option<Fact>, Stop> {
        let Reduced { form, scale, mut operands } = self.reduce(&fact.form);
        let is_plain = |term: &(Unknown, Int)| !fact.is_equality && !term.1.is_negative();
        if form.terms().iter().all(is_plain) {
            return Ok(None);
        }
        form.variables().windows(2).for_each(|pair| self.groups.join(pair[0].0, pair[1].0));
        operands.push((scale, fact.why));
        self.round(Fact { form, why: 0, ..fact }, operands).map(Some)
    }

    /// Divides a fact, which is the sum of `operands` and is not trivial, as far as it will go.
    pub fn round(&mut self, mut fact: Fact, operands: Vec<Operand>) -> Result<Fact, Stop> {
        let content = fact.form.content();
        if content.is_zero() {
            return Err(Stop::Contradiction(self.derivations.add(Rule::Sum, operands)));
        }
        let is_absurd = fact.is_equality && !fact.form.constant().modulo(&content).is_zero();
        if !content.is_one() {
            fact.form.divide(&content);
        }
        fact.why = self.derivations.quotient(operands, content);
        if is_absurd { Err(Stop::Contradiction(fact.why)) } else { Ok(fact) }
    }

    fn solve(&mut self, fact: Fact) -> Result<(), Stop> {
        let Some(fact) = self.simplify(fact)? else { return Ok(()) };
        let pivot = self.solved.pivot(&self.unknowns, &fact.form, |u| self.has(u, flag::STALE));
        let first = self.changed.len();
        self.solved.solve((&mut self.derivations, &mut self.work), pivot, fact, &mut self.changed);
        let Links { variable, forms, products, .. } = self.links[pivot];
        if variable == 0 {
            self.inequalities.push(self.natural(pivot));
        }
        for variable in self.lists.items(forms).chain((variable != 0).then_some(variable)) {
            // One with another solved unknown has been retired already.
            let mut others = self.simplex.form(variable).without(pivot);
            if others.all(|term| self.solved.get(term.0).is_none()) {
                self.inequalities
                    .extend([LOWER, UPPER].iter().flat_map(|&s| self.simplex.fact(variable, s)));
            }
        }
        for product in self.lists.items(products).collect::<Vec<_>>() {
            self.make_stale(product);
        }
        (first..self.changed.len()).try_for_each(|place| self.keep_whole(self.changed[place]))
    }

    /// Whether a solved unknown may be no whole number although those in its solution are.
    pub fn has_denominator(&self, unknown: Unknown) -> bool {
        self.solved.get(unknown).is_some_and(|fact| !fact.form.coefficient(unknown).is_one())
    }

    fn keep_whole(&mut self, unknown: Unknown) -> Result<(), Stop> {
        let Some(fact) =
            self.solved.get(unknown).filter(|_| self.has_denominator(unknown)).cloned()
        else {
            return Ok(());
        };
        let fact = self.round(fact.clone(), vec![(Int::ONE, fact.why)])?;
        let why = self.derivations.add(Rule::Sum, [(Int::MINUS_ONE, fact.why)]);
        self.bound(Fact { form: fact.form.clone().negated(), why, is_equality: false })?;
        self.bound(fact).map(drop)
    }

    /// Puts a rounded fact in the simplex, as an inequality. Gives its variable if that is now fixed.
    pub fn bound(&mut self, Fact { form, why, .. }: Fact) -> Result<Option<Variable>, Stop> {
        let (side, constant) =
            (usize::from(form.variables()[0].1.is_negative()), form.constant().clone());
        let form = form.plus(&-&constant);
        let (form, value) =
            if side == LOWER { (form, -&constant) } else { (form.negated(), constant) };
        let variable = match (form.terms(), self.simplex.find(form.terms())) {
            (_, Some(variable)) => variable,
            (&[(unknown, _)], None) => self.variable(unknown),
            (terms, None) => {
                let parts: Vec<_> =
                    terms.iter().map(|(u, k)| (self.variable(*u), k.clone())).collect();
                let variable = self.simplex.add_form(&mut self.work, form.clone(), &parts);
                self.groups.add_item(terms[0].0, Item::Form(variable));
                for &(unknown, _) in terms {
                    self.lists.push(&mut self.links[unknown].forms, variable);
                    self.list(unknown);
                }
                variable
            }
        };
        let record = (&mut self.derivations, &mut self.work);
        let is_fixed = self.simplex.tighten(record, (variable, side), Bound { value, why })?;
        Ok(is_fixed.then_some(variable))
    }

    fn variable(&mut self, unknown: Unknown) -> Variable {
        if self.links[unknown].variable == 0 {
            let Fact { form, why, .. } = self.natural(unknown);
            self.links[unknown].variable = self.simplex.add_unknown(form, why);
        }
        self.links[unknown].variable
    }

    /// If its unknowns' own bounds make a reduced form at least 0, it is the sum of these operands.
    /// They are left out unless they are `wanted`.
    fn bounds_behind(&self, form: &Form, wanted: bool) -> Option<Vec<Operand>> {
        let (mut least, mut operands) = (form.constant().clone(), Vec::new());
        for (unknown, k) in form.variables() {
            let (side, natural) =
                (usize::from(k.is_negative()), self.unknowns.entries[*unknown].natural);
            let (value, why) = match self.simplex.bound(self.links[*unknown].variable, side) {
                Some(Bound { value, why }) => (value, *why),
                None if side == LOWER => (&Int::ZERO, natural),
                None => return None,
            };
            least = &least + &(k * value);
            operands.extend(wanted.then(|| (k.abs(), why)));
        }
        self.with_rest(operands, least)
    }

    /// The same, from a bound on the form itself.
    fn bound_behind(&self, form: &Form) -> Option<Vec<Operand>> {
        let (side, content) =
            (usize::from(form.variables().first()?.1.is_negative()), form.content());
        let signed = if side == LOWER { content.clone() } else { -&content };
        let terms: Vec<_> =
            form.variables().iter().map(|(u, k)| (*u, k.divided(&signed))).collect();
        let bound = self.simplex.bound(self.simplex.find(&terms)?, side)?;
        self.with_rest(vec![(content, bound.why)], form.constant() + &(&signed * &bound.value))
    }

    fn with_rest(&self, mut operands: Vec<Operand>, rest: Int) -> Option<Vec<Operand>> {
        if rest.is_negative() {
            return None;
        }
        if !rest.is_zero() {
            operands.push((rest, self.unknowns.entries[ONE].natural));
        }
        Some(operands)
    }

    /// That a form is at least 0, if the equalities and a look at the bounds show it.
    pub fn evident(&mut self, form: &Form) -> Option<Derivation> {
        let reduced = self.reduce(form);
        let bounds =
            self.bounds_behind(&reduced.form, true).or_else(|| self.bound_behind(&reduced.form))?;
        Some(self.undo_reduction(reduced, bounds))
    }

    /// From the operands whose sum is a reduced form, the derivation of the original.
    pub fn undo_reduction(&mut self, reduced: Reduced, mut operands: Vec<Operand>) -> Derivation {
        operands.extend(reduced.operands.into_iter().map(|(k, why)| (-&k, why)));
        self.derivations.quotient(operands, reduced.scale)
    }

    /// An unknown's value in the simplex's solution, once that is in whole numbers.
    pub fn value(&self, unknown: Unknown) -> Int {
        let free = |unknown: Unknown| match self.links[unknown].variable {
            0 => Int::Small((unknown == ONE).into()),
            variable => self.simplex.value(variable).0,
        };
        let Some(Fact { form, .. }) = self.solved.get(unknown) else { return free(unknown) };
        let rest = form.without(unknown).fold(Int::ZERO, |sum, (u, k)| &sum - &(k * &free(*u)));
        rest.divided(form.coefficient(unknown))
    }

    pub fn value_of(&self, form: &Form) -> Int {
        form.terms().iter().fold(Int::ZERO, |sum, (unknown, k)| &sum + &(k * &self.value(*unknown)))
    }
}
