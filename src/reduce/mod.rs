//! The machine that runs equations.
//!
//! It is a lazy graph reducer with a heap of its own, so the types that a reduction builds and
//! drops are never hashed. Where a variable or a stuck application is in the way, it asks what the
//! givens make of it. If that is no help it stops, leaves the arguments as they are, and the
//! closure takes over.

mod analysis;
mod body;
mod code;
mod collect;
mod compare;
mod compile;
mod drive;
mod heap;
mod look;
mod memo;
mod native;
mod numbers;
mod operands;
mod operate;
mod relief;
mod results;
mod run;
mod transfer;
mod withdraw;
mod words;

pub(crate) use look::Givens;
#[cfg(test)]
pub(crate) use native::EAGER;
pub(crate) use results::ResultsMark as MachineMark;

use code::{COMPARE, COMPILE, HALT, Program};
use heap::Heap;
use look::Taint;
use memo::Account;
use native::Native;
use relief::Relief;
use results::Results;

use crate::budget::{Holder, Limit, effort};
use crate::term::{Arena, Facts, Family, Type};
use crate::theory::{Equation, Theory};
use crate::util::{Map, Set, SparseMap};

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
    native: Native,
    heap: Heap,
    /// Frames. See `run`.
    stack: Vec<u32>,
    /// The cell of each type that has been imported or memoised.
    cells: SparseMap,
    results: Results,
    taint: Option<Taint>,
    relief: Relief,
    /// Counts the cells that have been interned, other than for a lookup.
    interned: u64,
    /// Counts those of them that are family applications.
    interned_calls: u64,
    /// Counts the times that the collector has emptied `cells`.
    unpinnings: u64,
    accounts: Map<Family, Account>,
    /// Indexed by family. See [`Account`].
    pauses: Vec<u32>,
    /// The height of the stack at each comparison that waits for a value.
    comparisons: Vec<usize>,
    scratch: Vec<Type>,
    fields: Vec<Type>,
    quoting: Vec<u32>,
    /// The equations that fired, if the program logs them.
    fired: Set<Equation>,
    /// The family that was being reduced when the machine last paused.
    pub current: Option<Family>,
}

/// What the machine runs against.
struct World<'a, 'g> {
    arena: &'a mut Arena,
    theory: &'a Theory,
    givens: Option<&'a mut (dyn Givens + 'g)>,
}

impl Machine {
    /// Reduces `t` by the equations and any givens. The arguments of an application that stays
    /// stuck may be left unreduced.
    pub fn reduce(
        &mut self,
        arena: &mut Arena,
        theory: &Theory,
        givens: Option<&mut dyn Givens>,
        t: Type,
        demand: Demand,
    ) -> Result<Type, Limit> {
        // A result that is still stuck may not be with the givens.
        let is_good = |&known: &Type| givens.is_none() || !arena.holds(known, Facts::FAMILY);
        if let Some(known) = self.results.normal(t).filter(is_good) {
            return Ok(known);
        }
        let world = &mut World { arena, theory, givens };
        self.prepare(world, &[t])?;
        let (parts, calls) = (self.interned, self.interned_calls);
        let result = if demand == Demand::Full {
            self.normal_form(world, t)
        } else {
            self.head_form(world, t)
        };
        let reduced = result.inspect_err(|_| self.clear_heap())?;
        if world.arena.holds(reduced, Facts::FAMILY) {
            // It may have been rebuilt without a step, and its parts may each come back here.
            let (parts, calls) = (self.interned - parts, self.interned_calls - calls);
            world.arena.meter.spend(effort::BUILT_PART * parts + effort::BUILT_CALL * calls)?;
        }
        if demand == Demand::Full && self.is_pure(world.arena, t) {
            self.results.note_normal(world.arena, t, reduced);
        }
        Ok(reduced)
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
        if let Some(&known) = self.results.compared.get(&(s, t)) {
            return Ok(known);
        }
        let world = &mut World { arena, theory, givens: None };
        self.prepare(world, &[s, t])?;
        let (steps, unpinnings) = (world.arena.meter.steps, self.unpinnings);
        let cells = [self.import(world.arena, s)?, self.import(world.arena, t)?];
        let equal = self.start(world, COMPARE, &cells).inspect_err(|_| self.clear_heap())? != HALT;
        if arena.meter.steps > steps + WORTH_REMEMBERING {
            self.results.compared.insert((s, t), equal);
        }
        if !equal && self.unpinnings != unpinnings {
            // The work is lost, and whoever does it again will be charged for it.
            arena.meter.steps = steps;
        }
        Ok(equal)
    }

    /// Makes ready to run on some types.
    fn prepare(&mut self, world: &mut World, roots: &[Type]) -> Result<(), Limit> {
        self.current = roots.iter().find_map(|&t| world.arena.family_of(t));
        self.check_taint(world, roots);
        if self.program.entries.len() != world.arena.family_count() + 1 || self.program.is_behind()
        {
            self.native.forget();
        }
        self.program.entries.resize(world.arena.family_count() + 1, COMPILE);
        self.pauses.resize(world.arena.family_count() + 1, 0);
        self.program.catch_up(world)
    }

    /// A machine that notes which equations it fires.
    pub fn logging() -> Machine {
        Machine { program: Program { logging: true, ..Program::default() }, ..Machine::default() }
    }

    pub fn fired(&self) -> &Set<Equation> {
        &self.fired
    }

    /// Takes note that a family has a new equation. That leaves every step as it was, and can
    /// only get an application of the family unstuck.
    pub fn family_grew(&mut self, family: Family) {
        if !self.program.owners.is_empty() && self.program.grown.last() != Some(&family) {
            self.program.grown.push(family);
        }
        if self.results.stuck.contains(&family) {
            self.results.forget_stuck();
            self.clear_heap();
        }
    }

    /// Takes note that a family has lost some equations, each from its place among them all. Any
    /// result may rest on them, and no other family's code does.
    pub fn family_shrank(
        &mut self,
        arena: &Arena,
        theory: &Theory,
        family: Family,
        gone: &[(usize, Equation)],
    ) {
        self.native.forget();
        self.program.withdraw(arena, theory, family, gone);
        self.results.forget();
        self.clear_heap();
    }

    /// Drops everything, because equations or families have been released.
    pub fn theory_shrank(&mut self) {
        *self = Machine { results: self.results.successor(), ..Machine::default() };
    }

    pub fn mark(&self) -> MachineMark {
        self.results.mark()
    }

    /// Forgets whatever mentions `first` or a later type.
    pub fn release(&mut self, mark: MachineMark, first: Type) {
        self.results.release(mark, first);
        self.clear_heap();
    }

    /// Makes ready for the next query, and gives back a large heap.
    pub fn rest(&mut self, arena: &mut Arena) {
        self.relief = Relief::default();
        if !self.accounts.is_empty() {
            std::mem::take(&mut self.accounts)
                .keys()
                .for_each(|family| self.pauses[family.0 as usize] = 0);
        }
        let bytes = self.heap.bytes() + 4 * self.stack.len() + self.program.numbers.bytes();
        if bytes > KEPT_BYTES.min(arena.meter.max_memory / 16) {
            (self.heap, self.stack, self.cells, self.taint) = Default::default();
            self.program.numbers.sweep(&self.heap);
            self.results.shrink();
        }
        arena.meter.hold(Holder::Machine, self.bytes());
    }

    fn clear_heap(&mut self) {
        self.heap.clear();
        self.cells.clear();
        self.comparisons.clear();
        self.taint = None;
    }

    fn bytes(&self) -> usize {
        let tables = self.cells.bytes() + self.results.bytes();
        self.heap.bytes() + 4 * self.stack.len() + tables + self.program.bytes()
    }

    fn tick(&self, arena: &mut Arena) -> Result<(), Limit> {
        arena.tick_as(Holder::Machine, || self.bytes())
    }
}
