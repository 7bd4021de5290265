//! What every room of the solver is handed: the options, and the world outside the solver.

use super::calls::Calls;
use crate::budget::Limit;
use crate::reduce::Machine;
use crate::term::{Arena, Type};
use crate::theory::{Function, Theory};

#[derive(Clone, Copy)]
pub(crate) enum Request {
    Solve,
    Normalise,
    Reduce(Type),
    /// See `nesting::sift`.
    Sift {
        pass: Pass,
        runaways: usize,
    },
}

/// How hard a sifting looks.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Pass {
    /// Only at the wanteds that `nesting::narrow` finds.
    Narrow,
    /// At all, but not at an argument that a later wanted may make a family drop.
    Wary,
    Thorough,
}

/// A fast path. Each gives the verdict of the path that it shortcuts, which a property test
/// checks by switching it off.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Shortcut {
    /// The machine takes many Top steps at once.
    Machine,
    /// The machine looks through variables and stuck applications to what the givens make them.
    Sight,
    /// The machine compares the sides of a wanted without building their normal forms.
    Converge,
    /// Family-free wanteds are unified without the closure.
    Direct,
    /// Classes are named in one depth-first pass, where that meets no cycle.
    QuickNames,
    /// A small query whose givens only define things is solved without the closure.
    Definitions,
}

#[derive(Clone, Copy)]
pub(crate) struct Options {
    pub infer: bool,
    pub impredicative: bool,
    pub recover: bool,
    pub evidence: bool,
    pub compact: bool,
    pub trace: bool,
    pub unfold: u32,
    /// A bit for each [`Shortcut`] that is switched off.
    pub long_ways: u8,
}

impl Default for Options {
    fn default() -> Options {
        Options {
            infer: false,
            impredicative: false,
            recover: false,
            evidence: false,
            compact: false,
            trace: false,
            unfold: 8,
            long_ways: 0,
        }
    }
}

impl Options {
    /// A trace lists every rule, so it takes no shortcut. Evidence has no say here: see the note
    /// in `explain`.
    #[inline]
    pub fn takes(self, shortcut: Shortcut) -> bool {
        !self.trace && self.long_ways >> shortcut as u8 & 1 == 0
    }
}

pub(super) struct Env<'a> {
    pub arena: &'a mut Arena,
    pub theory: &'a Theory,
    pub machine: &'a mut Machine,
    pub calls: &'a mut Calls,
    pub options: Options,
}

impl Env<'_> {
    /// Asks a host's function, which is a step. Its failure unwinds the query as a limit does.
    pub fn call(&mut self, function: &Function, application: Type) -> Result<Option<Type>, Limit> {
        self.arena.meter.step()?;
        let result = function.call(self.arena, application).map_err(|error| {
            self.calls.failure = Some(error);
            Limit::Steps
        })?;
        result.iter().try_for_each(|&result| self.calls.note(self.arena, application, result))?;
        self.arena.poll().map(|()| result)
    }
}
