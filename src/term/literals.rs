//! Numbers and strings as values, and the families that are built in for them.

use dashu_int::UBig;

use super::arena::Arena;
use super::operation::{Operation, Outcome};
use super::symbols::BuiltIn;
use super::view::{Constructor, Family, Type, View};
use crate::budget::{Limit, effort};

/// No number with at most this many digits overflows 64 bits.
const SHORT: usize = 19;

impl Arena {
    #[inline]
    pub fn is_number(&self, t: Type) -> bool {
        self.view(t) == View::Constructor(Constructor::Number)
    }

    #[inline]
    fn literal_text(&self, t: Type, sort: Constructor) -> Option<&str> {
        (self.view(t) == View::Constructor(sort)).then(|| self.name(t))?
    }

    pub fn string_value(&self, t: Type) -> Option<&str> {
        self.literal_text(t, Constructor::String)
    }

    /// The value of a number, unless it is long.
    #[inline]
    pub fn short_value(&self, t: Type) -> Option<u64> {
        let digits = self.literal_text(t, Constructor::Number).filter(|d| d.len() <= SHORT)?;
        Some(digits.bytes().fold(0, |value, digit| 10 * value + u64::from(digit - b'0')))
    }

    /// The value of a number of any size. Reading a long one is charged as effort.
    pub fn value(&mut self, t: Type) -> Result<Option<UBig>, Limit> {
        if !self.is_number(t) {
            return Ok(None);
        }
        if let Some(value) = self.short_value(t) {
            return Ok(Some(value.into()));
        }
        let len = self.literal_text(t, Constructor::Number).map_or(0, str::len);
        self.meter.spend(effort::conversion(len / SHORT))?;
        Ok(self.literal_text(t, Constructor::Number).and_then(|digits| digits.parse().ok()))
    }

    pub fn short_number(&mut self, value: u64) -> Type {
        self.constructor(Constructor::Number, itoa::Buffer::new().format(value))
    }

    /// The constructor for a number of any size. Writing a long one is charged as effort.
    pub fn number(&mut self, value: &UBig) -> Result<Type, Limit> {
        if let Ok(short) = u64::try_from(value) {
            return Ok(self.short_number(short));
        }
        let bytes = size_of_val(value.as_words());
        // The digits take less than three times as much, and are there twice for a moment.
        self.make_room(6 * bytes)?;
        self.meter.spend(effort::conversion(bytes / 8))?;
        let number = self.constructor(Constructor::Number, &value.to_string());
        self.poll().map(|()| number)
    }

    /// The constructor that comparisons give from now on. It is made if none has been chosen.
    pub fn outcome(&mut self, outcome: Outcome) -> Type {
        if self.symbols.outcomes[outcome as usize] == Type::NONE {
            let constructor = self.constructor(Constructor::Declared, outcome.name());
            self.set_outcome(outcome, constructor);
        }
        self.symbols.outcomes[outcome as usize]
    }

    pub fn set_outcome(&mut self, outcome: Outcome, constructor: Type) {
        self.symbols.outcomes[outcome as usize] = constructor;
    }

    #[inline]
    pub fn operation(&mut self, operation: Operation) -> Family {
        self.operation_giving(operation, |_| None)
    }

    /// A built-in family, with the results that `chosen` gives in place of the usual ones.
    #[inline]
    pub fn operation_giving(
        &mut self,
        operation: Operation,
        chosen: impl Fn(Outcome) -> Option<Type>,
    ) -> Family {
        let mut outcomes = [Type::NONE; 3];
        for (slot, &outcome) in outcomes.iter_mut().zip(operation.outcomes()) {
            *slot = chosen(outcome).unwrap_or_else(|| self.outcome(outcome));
        }
        self.symbols.built_in(BuiltIn { operation, outcomes })
    }

    /// An application of a built-in family. `Log2` has no use for the second argument.
    pub fn operate(&mut self, operation: Operation, a: Type, b: Type) -> Type {
        let family = self.operation(operation);
        self.call(family, &[a, b][..operation.arity().into()])
    }

    #[inline]
    pub fn operation_of(&self, family: Family) -> Option<Operation> {
        self.symbols.family(family).operation
    }

    /// The built-in family at the head of a type, with its arguments. `Log2`'s comes twice.
    #[inline(always)]
    pub fn as_operation(&self, t: Type) -> Option<(Operation, [Type; 2])> {
        let (operation, arguments) = (self.operation_of(self.family_of(t)?)?, self.children(t));
        Some((operation, [arguments[0], arguments[arguments.len() - 1]]))
    }

    /// The constructors that a family gives, by their codes, if it is a comparison.
    pub fn outcomes_of(&self, family: Family) -> &[Type] {
        let found = self.symbols.built_ins.iter().find(|entry| entry.1 == family);
        found.map_or(&[], |(own, _)| &own.outcomes[..own.operation.outcomes().len()])
    }
}
