//! The inequalities, over the rationals: the simplex of Dutertre and de Moura.
//!
//! A *variable* stands for a form with no constant, and an inequality is a bound on one. Some are
//! *basic*, with a row that gives them in terms of the others. The others are always within their
//! bounds, and at whole numbers, so a row needs just one denominator.

use std::collections::BinaryHeap;

use super::derivations::{Derivations, Operand, Rule};
use super::form::{Derivation, Fact, Form, Term, hash};
use super::int::Int;
use super::trail::{Lists, Rewind, Stop, Work};
use crate::term::Arena;
use crate::util::{LoggedTable, Undo};

/// 0 is none.
pub(super) type Variable = u32;

pub(super) const LOWER: usize = 0;
pub(super) const UPPER: usize = 1;

/// After so many pivots in one check, they follow Bland's rule, which cannot cycle.
const THRIFTY_PIVOTS: usize = 1 << 12;

#[derive(Clone)]
pub(super) struct Bound {
    pub value: Int,
    /// That the form less the value is at least 0; for an upper bound, its negation.
    pub why: Derivation,
}

#[derive(Clone, Default)]
struct State {
    bounds: [Option<Bound>; 2],
    /// A basic variable's is this over its row's denominator.
    value: Int,
    /// The basic variables whose rows mention it, or once did, and how many.
    column: u32,
    height: u32,
}

#[derive(Clone)]
struct Row {
    denominator: Int,
    /// A form whose unknowns are variables.
    form: Form,
}

#[derive(Clone, Default)]
pub(super) struct Simplex {
    /// What each variable stands for. The first coefficient is positive, and they share no divisor.
    forms: Undo<Form>,
    index: LoggedTable,
    states: Undo<State>,
    rows: Undo<Option<Row>>,
    columns: Lists,
    /// Basic variables that may be out of bounds.
    suspects: BinaryHeap<std::cmp::Reverse<Variable>>,
}

impl Simplex {
    pub fn tables(&mut self) -> [&mut dyn Rewind; 5] {
        let Simplex { forms, index, states, rows, columns, .. } = self;
        [forms, index, states, rows, &mut columns.0]
    }

    pub fn forget_suspects(&mut self) {
        self.suspects.clear();
    }

    pub fn find(&self, terms: &[Term]) -> Option<Variable> {
        self.index.find(hash(terms), |variable| self.forms[variable].terms() == terms)
    }

    pub fn form(&self, variable: Variable) -> &Form {
        &self.forms[variable]
    }

    #[inline]
    pub fn bound(&self, variable: Variable, side: usize) -> Option<&Bound> {
        self.states[variable].bounds[side].as_ref()
    }

    /// A bound, as the inequality that it came from.
    pub fn fact(&self, variable: Variable, side: usize) -> Option<Fact> {
        let Bound { value, why } = self.bound(variable, side)?;
        let form = self.forms[variable].clone().plus(&-value);
        let form = if side == LOWER { form } else { form.negated() };
        Some(Fact { form, is_equality: false, why: *why })
    }

    /// The value, rounded down, and whether that is all of it.
    pub fn value(&self, variable: Variable) -> (Int, bool) {
        let value = &self.states[variable].value;
        match &self.rows[variable] {
            Some(Row { denominator, .. }) if !denominator.is_one() => {
                let whole = value.divided(denominator);
                let is_exact = &whole * denominator == *value;
                (whole, is_exact)
            }
            _ => (value.clone(), true),
        }
    }

    /// A variable for one unknown, which `natural` says is at least 0.
    pub fn add_unknown(&mut self, form: Form, natural: Derivation) -> Variable {
        let bounds = [Some(Bound { value: Int::ZERO, why: natural }), None];
        self.push(form, State { bounds, ..State::default() })
    }

    /// A variable for a form, which is these other variables with their coefficients.
    pub fn add_form(&mut self, work: &mut Work, form: Form, parts: &[(Variable, Int)]) -> Variable {
        let mut denominator = Int::ONE;
        for row in parts.iter().filter_map(|part| self.rows[part.0].as_ref()) {
            denominator =
                &denominator * &row.denominator.divided(&denominator.gcd(&row.denominator));
        }
        let mut terms = Vec::new();
        for (part, k) in parts {
            match &self.rows[*part] {
                None => terms.push((*part, k * &denominator)),
                Some(row) => {
                    let factor = k * &denominator.divided(&row.denominator);
                    terms.extend(row.form.terms().iter().map(|(other, m)| (*other, &factor * m)));
                }
            }
        }
        work.store(form.weight() + terms.len());
        let variable = self.push(form, State::default());
        self.set_row(work, variable, denominator, Form::new(terms));
        variable
    }

    fn push(&mut self, form: Form, state: State) -> Variable {
        self.index.find_or_add(hash(form.terms()), self.forms.next_id(), |_| false);
        self.states.push(state);
        self.rows.push(None);
        self.forms.push(form)
    }

    fn set_row(&mut self, work: &mut Work, basic: Variable, mut denominator: Int, mut form: Form) {
        if !denominator.is_one() {
            let divisor = form.content().gcd(&denominator);
            form.divide(&divisor);
            denominator = denominator.divided(&divisor);
        }
        work.store(form.weight());
        let mut value = Int::ZERO;
        for (other, coefficient) in form.terms() {
            value = &value + &(coefficient * &self.states[*other].value);
            if self.rows[basic].as_ref().is_none_or(|old| old.form.coefficient(*other).is_zero()) {
                let state = &mut self.states[*other];
                self.columns.push(&mut state.column, basic);
                state.height += 1;
            }
        }
        self.rows.replace(basic, Some(Row { denominator, form }));
        self.set_value(basic, value);
    }

    fn set_value(&mut self, basic: Variable, value: Int) {
        self.states[basic].value = value;
        if self.violated(basic).is_some() {
            self.suspects.push(std::cmp::Reverse(basic));
        }
    }

    /// The side on which a variable is out of bounds.
    fn violated(&self, variable: Variable) -> Option<usize> {
        let state = &self.states[variable];
        let denominator = self.rows[variable].as_ref().map_or(&Int::ONE, |row| &row.denominator);
        let scaled = |side: usize| state.bounds[side].as_ref().map(|b| &b.value * denominator);
        if scaled(LOWER).is_some_and(|lower| state.value < lower) {
            return Some(LOWER);
        }
        scaled(UPPER).is_some_and(|upper| state.value > upper).then_some(UPPER)
    }

    /// The basic variables whose rows mention one that is not.
    fn column(&self, variable: Variable) -> Vec<Variable> {
        let mentions = |&basic: &Variable| {
            self.rows[basic].as_ref().is_some_and(|row| !row.form.coefficient(variable).is_zero())
        };
        let mut column: Vec<_> =
            self.columns.items(self.states[variable].column).filter(mentions).collect();
        column.sort_unstable();
        column.dedup();
        column
    }

    /// Takes in a bound, unless a tighter one is known. True if the two bounds then meet.
    pub fn tighten(
        &mut self,
        (derivations, work): (&mut Derivations, &mut Work),
        (variable, side): (Variable, usize),
        bound: Bound,
    ) -> Result<bool, Stop> {
        let beyond = |a: &Int, b: &Int| if side == LOWER { a > b } else { a < b };
        if self.bound(variable, side).is_some_and(|old| !beyond(&bound.value, &old.value)) {
            return Ok(false);
        }
        let other = self.bound(variable, 1 - side);
        if let Some(other) = other.filter(|other| beyond(&bound.value, &other.value)) {
            return Err(Stop::Contradiction(derivations.by(Rule::Sum, &[bound.why, other.why])));
        }
        let (meets, value) =
            (other.is_some_and(|other| other.value == bound.value), bound.value.clone());
        self.states[variable].bounds[side] = Some(bound);
        if self.violated(variable).is_none() {
            return Ok(meets);
        }
        if self.rows[variable].is_some() {
            self.suspects.push(std::cmp::Reverse(variable));
            return Ok(meets);
        }
        let change = &value - &self.states[variable].value;
        self.states[variable].value = value;
        work.count(self.states[variable].height as usize);
        for basic in self.column(variable) {
            let row = self.rows[basic].as_ref().map(|row| row.form.coefficient(variable));
            self.set_value(
                basic,
                &self.states[basic].value + &(row.unwrap_or(&Int::ZERO) * &change),
            );
        }
        Ok(meets)
    }

    /// Brings every variable within its bounds.
    pub fn check(
        &mut self,
        arena: &mut Arena,
        (derivations, work): (&mut Derivations, &mut Work),
    ) -> Result<(), Stop> {
        let mut pivots = 0;
        while let Some(&std::cmp::Reverse(basic)) = self.suspects.peek() {
            let (Some(row), Some(side)) = (&self.rows[basic], self.violated(basic)) else {
                self.suspects.pop();
                continue;
            };
            work.check(arena)?;
            // To move the basic variable off one side, a positive term moves towards the other.
            let towards = |term: &Term| if term.1.is_negative() { side } else { 1 - side };
            let blocking = |term: &Term| {
                self.bound(term.0, towards(term)).filter(|b| b.value == self.states[term.0].value)
            };
            let movable = row.form.terms().iter().filter(|term| blocking(term).is_none());
            let thrift =
                |term: &&Term| (pivots < THRIFTY_PIVOTS).then(|| self.states[term.0].height);
            let Some(&(entering, _)) = movable.min_by_key(thrift) else {
                let own = self.bound(basic, side).map(|bound| (row.denominator.clone(), bound.why));
                let others =
                    row.form.terms().iter().filter_map(|t| Some((t.1.abs(), blocking(t)?.why)));
                return Err(Stop::Contradiction(derivations.add(Rule::Sum, others.chain(own))));
            };
            self.pivot(work, (basic, side), entering);
            pivots += 1;
        }
        Ok(())
    }

    /// Puts a basic variable at a bound, and makes another basic in its place.
    fn pivot(&mut self, work: &mut Work, (leaving, side): (Variable, usize), entering: Variable) {
        let (Some(row), Some(bound)) = (&self.rows[leaving], self.bound(leaving, side)) else {
            return;
        };
        // The row, as a form that is 0.
        let mut zero = row.form.combine(&Int::ONE, &Form::of(leaving), &-&row.denominator);
        if zero.coefficient(entering).is_negative() {
            zero = zero.negated();
        }
        let own = zero.coefficient(entering).clone();
        self.states[leaving].value = bound.value.clone();
        self.rows.replace(leaving, None);
        work.count(self.states[entering].height as usize);
        for basic in self.column(entering) {
            let Some(Row { denominator, form }) = &self.rows[basic] else { continue };
            let form = form.combine(&own, &zero, &-form.coefficient(entering));
            self.set_row(work, basic, denominator * &own, form);
        }
        let form = Form::new(zero.without(entering).cloned().collect()).negated();
        self.set_row(work, entering, own, form);
        let state = &mut self.states[entering];
        (state.column, state.height) = (0, 0);
    }

    /// Gomory's cut for a variable whose value is no whole number: a sum of bounds that is 0 now,
    /// and rounds to less. None unless each variable in its row is at a bound.
    pub fn cut(&self, basic: Variable) -> Option<(Form, Vec<Operand>)> {
        let (row, mut terms, mut operands) = (self.rows[basic].as_ref()?, Vec::new(), Vec::new());
        for (variable, coefficient) in row.form.terms() {
            if coefficient.modulo(&row.denominator).is_zero() {
                continue;
            }
            let is_at = |&side: &usize| {
                self.bound(*variable, side).is_some_and(|b| b.value == self.states[*variable].value)
            };
            let side = [LOWER, UPPER].into_iter().find(is_at)?;
            let factor = if side == LOWER { -coefficient } else { coefficient.clone() };
            let (factor, fact) = (factor.modulo(&row.denominator), self.fact(*variable, side)?);
            terms.extend(fact.form.terms().iter().map(|(unknown, k)| (*unknown, k * &factor)));
            operands.push((factor, fact.why));
        }
        Some((Form::new(terms), operands))
    }
}
