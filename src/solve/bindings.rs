//! The bindings of the query in hand.

use crate::answer::Input;
use crate::budget::Limit;
use crate::term::{Arena, Facts, Memo, Substitution, Type};
use crate::util::{Map, SparseMap, recycle};

#[derive(Default)]
pub(super) struct Bindings {
    values: SparseMap,
    /// In a query with implications: the values, none of whose variables a region further in may
    /// touch.
    pub settled: SparseMap,
    substitution: Substitution<SparseMap>,
    /// Whether a value may hold a variable that a later trial has bound.
    pub layered: bool,
    /// In a query with implications: what forced each binding, to be named with any contradiction
    /// that it leads to further in.
    pub causes: Map<Type, Vec<Input>>,
}

impl Bindings {
    pub fn clear(&mut self) {
        if !self.values.is_empty() {
            self.values.clear();
            self.settled.clear();
            self.substitution.forget();
            self.layered = false;
            recycle(&mut self.causes);
        }
    }

    /// Keeps the first `len` bindings.
    pub fn truncate(&mut self, len: usize) {
        self.values.truncate(len);
        self.settled.clear();
        self.substitution.forget();
    }

    pub fn len(&self) -> usize {
        self.values.len()
    }

    pub fn is_empty(&self) -> bool {
        self.values.is_empty()
    }

    /// The variable that was bound at this place in the order of binding.
    pub fn variable(&self, place: usize) -> Type {
        Type(self.values.keys()[place])
    }

    pub fn sorted_variables(&self) -> Vec<Type> {
        self.values.sorted_keys().into_iter().map(Type).collect()
    }

    pub fn is_bound(&self, t: Type) -> bool {
        self.values.get(t.0) != 0
    }

    pub fn extend(&mut self, bindings: &[(Type, Type)]) {
        bindings.iter().for_each(|&(variable, value)| self.values.note(variable, value));
        self.substitution.forget();
    }

    /// A bound variable's value, with all the bindings applied.
    #[inline]
    pub fn value(&mut self, arena: &mut Arena, variable: Type) -> Result<Type, Limit> {
        let value = Type(self.values.get(variable.0));
        if self.layered { self.apply(arena, value) } else { Ok(value) }
    }

    #[inline(always)]
    pub fn apply(&mut self, arena: &mut Arena, t: Type) -> Result<Type, Limit> {
        if self.values.is_empty() { Ok(t) } else { self.substitute(arena, t) }
    }

    fn substitute(&mut self, arena: &mut Arena, mut t: Type) -> Result<Type, Limit> {
        loop {
            let before = t;
            t = self.substitution.apply(arena, t, Facts::FLEXIBLE, |x| self.values.recall(x))?;
            if !self.layered || t == before {
                return Ok(t);
            }
        }
    }
}
