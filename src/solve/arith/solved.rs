//! The equalities, in solved form.
//!
//! Each is solved for one unknown, which then occurs in no other. So two forms are equal by the
//! equalities just if they reduce to the same form. The unknown is one that few solutions mention,
//! which on `x = y + k` makes this a union-find with offsets, in near-linear time.

use super::derivations::{Derivations, Operand, Rule};
use super::form::{Fact, Form, Term, Unknown};
use super::int::Int;
use super::trail::{Lists, Rewind, Work};
use super::unknowns::Unknowns;
use crate::util::Undo;

#[derive(Clone, Copy, Default)]
struct Uses {
    /// The solved unknowns whose solutions mention it, or once did.
    list: u32,
    count: u32,
}

/// A form with no solved unknown. It is `scale` times the original, plus the `operands`.
pub(super) struct Reduced {
    pub form: Form,
    pub scale: Int,
    pub operands: Vec<Operand>,
}

#[derive(Clone, Default)]
pub(super) struct Solved {
    /// By unknown: an equality in which its coefficient is positive.
    solutions: Undo<Option<Fact>>,
    uses: Undo<Uses>,
    lists: Lists,
}

impl Solved {
    pub fn tables(&mut self) -> [&mut dyn Rewind; 3] {
        [&mut self.solutions, &mut self.uses, &mut self.lists.0]
    }

    pub fn add_unknown(&mut self) {
        self.solutions.push(None);
        self.uses.push(Uses::default());
    }

    #[inline]
    pub fn get(&self, unknown: Unknown) -> Option<&Fact> {
        self.solutions[unknown].as_ref()
    }

    /// The solved unknowns whose solutions may mention this one.
    pub fn users(&self, unknown: Unknown) -> impl Iterator<Item = Unknown> {
        self.lists.items(self.uses[unknown].list)
    }

    pub fn reduce(&self, work: &mut Work, form: &Form) -> Reduced {
        let solved = || {
            let with_solution =
                |(unknown, k): &'_ Term| Some((*unknown, k.clone(), self.get(*unknown)?));
            form.variables().iter().filter_map(with_solution)
        };
        let (mut scale, mut size, mut operands) = (Int::ONE, form.terms().len(), Vec::new());
        for (unknown, _, solution) in solved() {
            let pivot = solution.form.coefficient(unknown);
            if !pivot.is_one() {
                scale = &scale * &pivot.divided(&scale.gcd(pivot));
            }
            size += solution.form.terms().len();
        }
        work.count(size * scale.weight());
        if size == form.terms().len() {
            return Reduced { form: form.clone(), scale, operands };
        }
        let mut terms = Vec::with_capacity(size);
        let free = form.terms().iter().filter(|term| self.get(term.0).is_none());
        terms.extend(free.map(|(unknown, k)| (*unknown, k * &scale)));
        for (unknown, k, solution) in solved() {
            let factor = -&(&k * &scale.divided(solution.form.coefficient(unknown)));
            terms.extend(solution.form.without(unknown).map(|(other, m)| (*other, &factor * m)));
            operands.push((factor, solution.why));
        }
        Reduced { form: Form::new(terms), scale, operands }
    }

    /// The unknown to solve a reduced equality for. `is_stale` tells of one that an equality has
    /// been made to get rid of.
    pub fn pivot(
        &self,
        unknowns: &Unknowns,
        form: &Form,
        is_stale: impl Fn(Unknown) -> bool,
    ) -> Unknown {
        let products = form.variables().iter().filter(|term| unknowns.is_product(term.0));
        let mut factors: Vec<Unknown> =
            products.flat_map(|t| unknowns.factors(&t.0)).copied().collect();
        factors.sort_unstable();
        let negatives = form.terms().iter().filter(|term| term.1.is_negative()).count();
        let cost = |(unknown, coefficient): &&Term| {
            let entry = &unknowns.entries[*unknown];
            // The solution has no negative term if no other has the pivot's sign.
            let alike =
                if coefficient.is_negative() { negatives } else { form.terms().len() - negatives };
            (
                // Solving `x = x * y` for `x` would never end.
                factors.binary_search(unknown).is_ok(),
                !is_stale(*unknown),
                entry.rank,
                !coefficient.is_unit(),
                // An atom if there is one, and else the highest product.
                entry.factors.len().checked_sub(1).map(std::cmp::Reverse),
                self.uses[*unknown].count,
                alike > 1,
                std::cmp::Reverse(*unknown),
            )
        };
        form.variables().iter().min_by_key(cost).expect("the equality has an unknown").0
    }

    /// Takes in a reduced equality, and appends the unknowns whose solutions are new.
    pub fn solve(
        &mut self,
        (derivations, work): (&mut Derivations, &mut Work),
        pivot: Unknown,
        mut fact: Fact,
        changed: &mut Vec<Unknown>,
    ) {
        if fact.form.coefficient(pivot).is_negative() {
            let why = derivations.add(Rule::Sum, [(Int::MINUS_ONE, fact.why)]);
            fact = Fact { form: fact.form.negated(), why, ..fact };
        }
        let (own, users): (_, Vec<_>) = (fact.form.coefficient(pivot), self.users(pivot).collect());
        for user in users {
            let Some(old) = self.get(user).filter(|old| !old.form.coefficient(pivot).is_zero())
            else {
                continue;
            };
            let factor = -old.form.coefficient(pivot);
            let mut form = old.form.combine(own, &fact.form, &factor);
            let divisor = form.content().gcd(form.constant());
            if !divisor.is_one() {
                form.divide(&divisor);
            }
            let why = derivations.quotient([(own.clone(), old.why), (factor, fact.why)], divisor);
            self.store(work, user, Fact { form, why, is_equality: true });
            changed.push(user);
        }
        self.store(work, pivot, fact);
        changed.push(pivot);
    }

    fn store(&mut self, work: &mut Work, unknown: Unknown, fact: Fact) {
        work.store(fact.form.weight());
        for &(other, _) in fact.form.variables().iter().filter(|term| term.0 != unknown) {
            if self.get(unknown).is_none_or(|old| old.form.coefficient(other).is_zero()) {
                let uses = &mut self.uses[other];
                self.lists.push(&mut uses.list, unknown);
                uses.count += 1;
            }
        }
        self.solutions.replace(unknown, Some(fact));
    }
}
