//! The machine that runs equations.
//!
//! It is a lazy graph reducer with a heap of its own, so the types that a reduction builds and
//! drops are never hashed. It knows nothing of givens: wherever a variable or a stuck application
//! is in the way it stops, leaves the arguments as they are, and the closure takes over.

mod body;
mod code;
mod collect;
mod compare;
mod compile;
mod drive;
mod eager;
mod heap;
mod memo;
mod run;
mod strict;
mod transfer;
mod words;

use code::{COMPARE, COMPILE, HALT, Program};
use heap::Heap;
use memo::Account;

use crate::budget::{Holder, Limit};
use crate::term::{Arena, Family, Memo, Type};
use crate::theory::{Equation, Theory};
use crate::util::{Map, Set, SparseMap, recycle};

/// How much of a type's normal form is needed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Demand {
    None,
    /// Its outermost shape.
    Head,
    Full,
}

/// The most heap and stack that stay from one query to the next.
const KEPT_BYTES: usize = 32 << 20;

/// The steps beyond which a comparison's result is kept.
const WORTH_REMEMBERING: u64 = 256;

#[derive(Default)]
pub(crate) struct Machine {
    program: Program,
    heap: Heap,
    /// Frames. See `run`.
    stack: Vec<u32>,
    /// The cell of each type that has been imported or memoised.
    cells: SparseMap,
    /// The normal form of each application that was asked for in full.
    normal: SparseMap,
    /// Whether each pair of types that took long to compare is equal.
    compared: Map<(Type, Type), bool>,
    /// Counts the times that the collector has emptied `cells`.
    unpinnings: u64,
    accounts: Map<Family, Account>,
    /// Indexed by family. See [`Account`].
    pauses: Vec<u32>,
    /// The height of the stack at each comparison that waits for a value.
    comparisons: Vec<usize>,
    scratch: Vec<Type>,
    fields: Vec<Type>,
    /// The cells being quoted, each with whether it has yet to be looked at.
    quoting: Vec<(u32, bool)>,
    /// The equations that fired, if the program logs them.
    fired: Set<Equation>,
    /// Counts the times that `normal` has been emptied.
    generation: u64,
    /// The family that was being reduced when the machine last paused.
    pub current: Option<Family>,
}

/// With generation 0 and no results, it is older than anything in any machine.
#[derive(Clone, Copy, Default)]
pub(crate) struct MachineMark {
    generation: u64,
    results: usize,
}

/// What the machine runs against.
struct World<'a> {
    arena: &'a mut Arena,
    theory: &'a Theory,
}

impl Machine {
    /// Reduces `t` by the equations alone. The arguments of an application that stays stuck may
    /// be left unreduced; so may all of `t`, while the program is out of date.
    pub fn reduce(
        &mut self,
        arena: &mut Arena,
        theory: &Theory,
        t: Type,
        demand: Demand,
    ) -> Result<Type, Limit> {
        if let Some(known) = self.normal.recall(t) {
            return Ok(known);
        }
        if !self.prepare(arena, t) {
            return Ok(t);
        }
        let world = &mut World { arena, theory };
        let result = match demand {
            Demand::Full => self.normal_form(world, t),
            _ => self.head_form(world, t),
        };
        match result {
            Ok(normal) if demand == Demand::Full => self.normal.note(t, normal),
            Ok(_) => {}
            Err(_) => self.clear_heap(),
        }
        result
    }

    /// Whether the equations alone are seen to make two types equal. The two are reduced side by
    /// side and never interned, so long normal forms are compared in constant memory.
    pub fn equal(
        &mut self,
        arena: &mut Arena,
        theory: &Theory,
        s: Type,
        t: Type,
    ) -> Result<bool, Limit> {
        if let Some(&known) = self.compared.get(&(s, t)) {
            return Ok(known);
        }
        if !self.prepare(arena, if arena.family_of(s).is_some() { s } else { t }) {
            return Ok(false);
        }
        let (steps, unpinnings) = (arena.meter.steps, self.unpinnings);
        let cells = [self.import(arena, s), self.import(arena, t)];
        let halted = self.start(&mut World { arena, theory }, COMPARE, &cells);
        let equal = halted.inspect_err(|_| self.clear_heap())? != HALT;
        if arena.meter.steps > steps + WORTH_REMEMBERING {
            self.compared.insert((s, t), equal);
        }
        if !equal && self.unpinnings != unpinnings {
            // The work is lost, and whoever does it again will be charged for it.
            arena.meter.steps = steps;
        }
        Ok(equal)
    }

    /// Makes ready to run on `t`; false if the program is out of date.
    fn prepare(&mut self, arena: &Arena, t: Type) -> bool {
        self.current = arena.family_of(t);
        let ready = self.program.refresh();
        self.program.entries.resize(arena.family_count() + 1, COMPILE);
        self.pauses.resize(arena.family_count() + 1, 0);
        ready
    }

    /// A machine that notes which equations it fires.
    pub fn logging() -> Machine {
        Machine { program: Program::logging(), ..Machine::default() }
    }

    pub fn fired(&self) -> &Set<Equation> {
        &self.fired
    }

    /// Drops all that was learnt from the equations, because there are more now.
    pub fn theory_grew(&mut self) {
        self.program.outdate();
        self.normal.clear();
        self.generation += 1;
        self.clear_heap();
    }

    /// Drops everything, because equations or families have been released.
    pub fn theory_shrank(&mut self) {
        *self = Machine { generation: self.generation + 1, ..Machine::default() };
    }

    /// Counts a step that the closure took. See [`Program::refresh`].
    pub fn note_slow_step(&mut self) {
        self.program.slow_steps += 1;
    }

    pub fn mark(&self) -> MachineMark {
        MachineMark { generation: self.generation, results: self.normal.len() }
    }

    /// Forgets whatever mentions `first` or a later type.
    pub fn release(&mut self, mark: MachineMark, first: Type) {
        let mark = if mark.generation == self.generation { mark.results } else { 0 };
        let newer = self.normal.keys().iter().skip(mark);
        let entries = newer.map(|&t| (t, self.normal.get(t)));
        let kept: Vec<_> = entries.filter(|&(t, normal)| t.max(normal) < first.0).collect();
        self.normal.truncate(mark);
        kept.into_iter().for_each(|(t, normal)| self.normal.set(t, normal));
        self.clear_heap();
    }

    /// Makes ready for the next query, and gives back a large heap.
    pub fn rest(&mut self, arena: &mut Arena) {
        if !self.accounts.is_empty() {
            std::mem::take(&mut self.accounts)
                .keys()
                .for_each(|family| self.pauses[family.0 as usize] = 0);
        }
        if self.heap.bytes() + 4 * self.stack.len() > KEPT_BYTES.min(arena.meter.max_memory / 16) {
            (self.heap, self.stack, self.cells) = Default::default();
            self.normal.shrink();
        }
        arena.meter.hold(Holder::Machine, self.bytes());
    }

    fn clear_heap(&mut self) {
        self.heap.clear();
        self.cells.clear();
        self.comparisons.clear();
        recycle(&mut self.compared);
    }

    fn bytes(&self) -> usize {
        let tables = self.cells.bytes() + self.normal.bytes();
        self.heap.bytes() + 4 * self.stack.len() + tables + self.program.bytes()
    }

    fn tick(&self, arena: &mut Arena) -> Result<(), Limit> {
        arena.tick_as(Holder::Machine, || self.bytes())
    }
}
