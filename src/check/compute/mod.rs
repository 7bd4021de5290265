//! The evaluator behind `compute s t`: it decides whether the equations alone make two types equal.
//!
//! It is lazy. A family application is evaluated only when a pattern or a comparison needs its
//! outermost shape, and then once. Equations are tried in order, and patterns from left to right.
//!
//! # Note: why it is sound
//! Each cell stands for the finite type that it was made for. One invariant is kept: the equations
//! make that type equal to the cell's node, to its label, and to its key in the table. Once a cell
//! is made, only these things change it:
//!
//! - A call is linked to the right side of an equation whose patterns it has matched. Each earlier
//!   equation has met a clash of shapes by then, so it is apart. If a variable or a stuck
//!   application hides whether one matches, no later one is tried, and the call is stuck.
//! - A built-in family's call is linked to its value, once its arguments are literals.
//! - A call is linked to the table's cell for the same type.
//! - Two cells are linked after all their children have been found equal, and never before. So no
//!   comparison assumes its own result, and one between two infinite types does not end.
//! - A cell is labelled with the type that its children's labels make.
//!
//! Two cells are found equal only if they are one cell, have one label, or have one head and equal
//! children. They are found apart only if two shapes clash outside every family application.

mod heap;
mod rule;
mod table;

use heap::{Cell, Heap, Node};
pub(super) use rule::SCANNED;
use rule::{Build, Rule, Test};
use table::Table;

use crate::budget::{Holder, Limit, effort};
use crate::term::{Arena, Facts, Family, Type};
use crate::theory::{Equation, Mode, Search, Shape, Theory, evaluate};
use crate::util::{SparseMap, recycle};

/// The effort of a step here. It allows for 16 times the budget of steps, because the solver
/// remembers more, and so may have taken fewer.
const STEP: u64 = effort::PER_STEP / 16;

/// The cells and arguments that may be made between two collections, at the least.
const NURSERY: usize = if cfg!(debug_assertions) { 1 << 6 } else { 1 << 15 };

/// The cells and arguments that may be alive before the table is first emptied.
const KEPT: usize = 1 << 19;

#[derive(Clone, Copy, PartialEq)]
enum Fit {
    /// Every test so far has been passed.
    Good,
    /// Two places of a repeated variable are not known to be equal or apart.
    Unknown,
    Apart,
}

/// A call that is being evaluated, part-way through an equation's tests.
#[derive(Clone, Copy)]
struct Attempt {
    family: Family,
    arity: u32,
    /// Where its slots start. The first is the busy cell that will get the result.
    base: usize,
    /// How many of the family's equations are done with, and how many of the next one's tests.
    tried: u32,
    passed: u32,
    fit: Fit,
}

#[derive(Clone, Copy)]
enum Task {
    Match(Attempt),
    /// Compare two cells, for the nearest `Match` below or else for the whole step.
    Compare([Cell; 2]),
    /// Link two cells, whose children have been found equal once this is reached.
    Join([Cell; 2]),
}

/// What it has computed holds until the theory changes or a type is released.
#[derive(Default)]
pub(super) struct Evaluator {
    heap: Heap,
    table: Table,
    tasks: Vec<Task>,
    /// The slots of each attempt in `tasks`. See [`rule`].
    slots: Vec<Cell>,
    rules: Vec<Rule>,
    rule_bytes: usize,
    /// For each equation that has been tried, its place in `rules`, from 1.
    places: SparseMap,
    search: Search,
    /// The size of the heap at which it is next collected.
    full: usize,
    /// How often the table has been emptied.
    emptied: u32,
}

impl Evaluator {
    /// Whether the equations alone make the two types equal.
    pub fn equal(
        &mut self,
        arena: &mut Arena,
        theory: &Theory,
        sides: [Type; 2],
    ) -> Result<bool, Limit> {
        arena.meter.begin(0);
        recycle(&mut self.table.accounts);
        self.table.comparisons = Default::default();
        // Work that was stopped leaves busy cells behind.
        self.run(arena, theory, sides).inspect_err(|_| self.clear())
    }

    pub fn clear(&mut self) {
        self.places.clear();
        *self = Evaluator { places: std::mem::take(&mut self.places), ..Evaluator::default() };
    }

    pub fn bytes(&self) -> usize {
        let stacks = size_of_val(&self.tasks[..]) + size_of_val(&self.slots[..]);
        // A collection needs room for a copy of the heap.
        2 * self.heap.bytes() + stacks + self.table.cells.allocation_size() + self.rule_bytes
    }

    fn run(&mut self, arena: &mut Arena, theory: &Theory, sides: [Type; 2]) -> Result<bool, Limit> {
        let [s, t] = sides.map(|side| self.table.import(arena, &mut self.heap, side));
        self.tasks.push(Task::Compare([s?, t?]));
        while let Some(task) = self.tasks.pop() {
            match task {
                Task::Match(mut attempt) => {
                    while let Some(next) = self.resume(arena, theory, attempt)? {
                        attempt = next;
                        self.tick(arena)?;
                    }
                }
                Task::Compare(pair) => {
                    let fit = self.compare(arena, pair)?;
                    if fit != Fit::Good && !self.give_up(fit) {
                        return Ok(false);
                    }
                }
                Task::Join(pair) => self.join(pair),
            }
            self.tick(arena)?;
        }
        Ok(true)
    }

    /// Keeps to the budget of memory. Every cell in use is in `tasks` or `slots` here.
    #[inline(always)]
    fn tick(&mut self, arena: &mut Arena) -> Result<(), Limit> {
        if self.heap.len() > self.full {
            self.collect(arena)?;
        }
        arena.tick_as(Holder::Evidence, || self.bytes())
    }

    /// Starts to evaluate a cell, with new slots.
    #[inline(always)]
    fn evaluate(&mut self, cell: Cell) -> Result<Attempt, Limit> {
        self.slots.push(cell);
        self.enter(self.slots.len() - 1, cell)
    }

    /// Starts on a cell that equals the call whose slots start at `base`. The two share one result
    /// and one place on the stack, so a loop needs no memory.
    #[inline(always)]
    fn enter(&mut self, base: usize, cell: Cell) -> Result<Attempt, Limit> {
        // Otherwise it is busy, and so needs its own result.
        let Node::Lazy(call) = self.heap.node(cell) else { return Err(Limit::Steps) };
        self.heap.set(cell, Node::Link(self.slots[base]));
        self.heap.set(self.slots[base], Node::Busy);
        self.slots.truncate(base + 1);
        let (family, arguments) = (call.family, self.heap.arguments(call));
        arguments.iter().for_each(|&argument| self.slots.push(argument));
        let arity = arguments.len() as u32;
        Ok(Attempt { family, arity, base, tried: 0, passed: 0, fit: Fit::Good })
    }

    /// Runs an attempt until an equation fires, the call is stuck, or a test has to wait. Gives the
    /// attempt to run next, if it has started one.
    #[inline(always)]
    fn resume(
        &mut self,
        arena: &mut Arena,
        theory: &Theory,
        mut at: Attempt,
    ) -> Result<Option<Attempt>, Limit> {
        let (base, end) = (at.base, at.base + 1 + at.arity as usize);
        let family = theory.family(at.family);
        if family.equations.is_empty() && arena.operation_of(at.family).is_some() {
            return self.operate(arena, at);
        }
        'equations: loop {
            if at.fit == Fit::Apart {
                self.slots.truncate(end);
                (at.tried, at.passed, at.fit) = (at.tried + 1, 0, Fit::Good);
            }
            if family.equations.len() > SCANNED && at.passed == 0 {
                at.tried = self.first_candidate(theory, at);
            }
            let Some(&equation) = family.equations.get(at.tried as usize) else { break };
            let rule = self.rule(arena, theory, equation);
            for &test in &self.rules[rule].tests[at.passed as usize..] {
                let slot = match test {
                    Test::Is(slot, _) | Test::Split(slot) => slot,
                    Test::Same(a, b) => {
                        let pair = [self.slots[base + a], self.slots[base + b]];
                        if heads_clash(&mut self.heap, pair) {
                            at.fit = Fit::Apart;
                            continue 'equations;
                        }
                        self.tasks.push(Task::Match(Attempt { passed: at.passed + 1, ..at }));
                        self.tasks.push(Task::Compare(pair));
                        return Ok(None);
                    }
                };
                let cell = self.heap.follow(self.slots[base + slot]);
                match (test, self.heap.node(cell)) {
                    (Test::Split(_), Node::Apply(halves)) => {
                        halves.into_iter().for_each(|half| self.slots.push(half))
                    }
                    (Test::Is(_, wanted), Node::Constructor(found)) if wanted == found => {}
                    (_, node) if node.is_shape() => {
                        at.fit = Fit::Apart;
                        continue 'equations;
                    }
                    (_, Node::Variable | Node::Stuck(_)) => break 'equations,
                    _ => {
                        self.tasks.push(Task::Match(at));
                        return self.evaluate(cell).map(Some);
                    }
                }
                at.passed += 1;
            }
            if at.fit == Fit::Unknown {
                break;
            }
            let result = self.fire(arena, at, equation, rule)?;
            let result = self.heap.follow(result);
            if let Node::Lazy(_) | Node::Busy = self.heap.node(result) {
                return self.enter(base, result).map(Some);
            }
            self.heap.set(self.slots[base], Node::Link(result));
            self.slots.truncate(base);
            return Ok(None);
        }
        self.give_up_on(at);
        Ok(None)
    }

    /// Ends an attempt whose call is stuck.
    fn give_up_on(&mut self, at: Attempt) {
        let arguments = &self.slots[at.base + 1..][..at.arity as usize];
        let call = self.heap.call(at.family, arguments.iter().copied());
        self.heap.set(self.slots[at.base], Node::Stuck(call));
        self.slots.truncate(at.base);
    }

    /// As [`Evaluator::resume`], for a built-in family.
    fn operate(&mut self, arena: &mut Arena, at: Attempt) -> Result<Option<Attempt>, Limit> {
        let mut literals = [Type::NONE; 2];
        for (literal, slot) in literals.iter_mut().zip([1, at.arity as usize]) {
            let cell = self.heap.follow(self.slots[at.base + slot]);
            match self.heap.node(cell) {
                Node::Lazy(_) | Node::Busy => {
                    self.tasks.push(Task::Match(at));
                    return self.evaluate(cell).map(Some);
                }
                Node::Constructor(constructor) => *literal = constructor,
                _ => {}
            }
        }
        let Some(value) = evaluate::on_literals(arena, at.family, literals)? else {
            self.give_up_on(at);
            return Ok(None);
        };
        let cell = self.heap.add(Node::Constructor(value), value);
        self.heap.set(self.slots[at.base], Node::Link(cell));
        self.slots.truncate(at.base);
        Ok(None)
    }

    /// The place of the first equation still to try that the index does not show to be apart.
    fn first_candidate(&mut self, theory: &Theory, at: Attempt) -> u32 {
        let family = theory.family(at.family);
        let Some(&next) = family.equations.get(at.tried as usize) else { return at.tried };
        let Evaluator { heap, search, slots, .. } = self;
        search.start(family.by_patterns, slots[at.base + 1..].iter().copied(), Mode::Match, None);
        let mut look = |cell| {
            let cell = heap.follow(cell);
            match heap.node(cell) {
                Node::Constructor(constructor) => Shape::Constructor(constructor),
                Node::Apply([function, argument]) => Shape::Apply(function, argument),
                Node::Forall(_) => Shape::FORALL,
                _ => Shape::Variable,
            }
        };
        let fitting = std::iter::from_fn(|| search.next(&theory.index, &mut look));
        let first = fitting.filter(|&equation| equation >= next).min();
        // A blocked equation is tried too, and its tests evaluate what is in the way.
        let blocked = search.blockers.iter().map(|&(equation, _)| equation);
        let first = blocked.chain(first).min().filter(|&equation| equation >= next);
        let place = first.and_then(|equation| family.equations.binary_search(&equation).ok());
        place.unwrap_or(family.equations.len()) as u32
    }

    /// An equation's place in `rules`.
    #[inline]
    fn rule(&mut self, arena: &Arena, theory: &Theory, equation: Equation) -> usize {
        if let Some(place) = self.places.get(equation.0).checked_sub(1) {
            return place as usize;
        }
        let rule = Rule::new(arena, theory, theory.equation(equation));
        self.rule_bytes += rule.bytes();
        self.rules.push(rule);
        self.places.set(equation.0, self.rules.len() as u32);
        self.rules.len() - 1
    }

    /// A cell for the right side of an equation whose tests have all been passed.
    #[inline]
    fn fire(
        &mut self,
        arena: &mut Arena,
        at: Attempt,
        equation: Equation,
        rule: usize,
    ) -> Result<Cell, Limit> {
        arena.meter.spend(STEP)?;
        let Evaluator { heap, table, slots, rules, .. } = self;
        let (rule, call) = (&rules[rule], &slots[at.base..=at.base + at.arity as usize]);
        if rule.forks
            && let Some(known) = table.recall((arena, heap), (at.family, equation), call)?
        {
            return Ok(known);
        }
        for build in &rule.builds {
            let slot = |slot: &usize| slots[at.base + slot];
            slots.push(match build {
                Build::Constant(t) => table.import(arena, heap, *t)?,
                Build::Apply(f, x) => heap.add(Node::Apply([slot(f), slot(x)]), Type::NONE),
                Build::Call(family, arguments) => {
                    let call = heap.call(*family, arguments.iter().map(slot));
                    heap.add(Node::Lazy(call), Type::NONE)
                }
            });
        }
        Ok(slots[at.base + rule.result])
    }

    /// Compares the heads of two cells. They fit if they are equal once the tasks that this adds
    /// are done.
    #[inline]
    fn compare(&mut self, arena: &mut Arena, pair: [Cell; 2]) -> Result<Fit, Limit> {
        arena.meter.spend(1)?;
        let pair @ [a, b] = [self.heap.follow(pair[0]), self.heap.follow(pair[1])];
        let labels = self.heap.label(a).zip(self.heap.label(b));
        if a == b || labels.is_some_and(|(s, t)| s == t) {
            return Ok(Fit::Good);
        }
        if labels.is_some_and(|(s, t)| !arena.holds(s, Facts::ANY) && !arena.holds(t, Facts::ANY)) {
            return Ok(Fit::Apart);
        }
        match (self.heap.node(a), self.heap.node(b)) {
            (Node::Lazy(f), Node::Lazy(g))
                if f.family == g.family && self.table.identical(arena, &mut self.heap, pair)? => {}
            (first @ (Node::Lazy(_) | Node::Busy), _) | (first, Node::Lazy(_) | Node::Busy) => {
                let cell = if let Node::Lazy(_) | Node::Busy = first { a } else { b };
                let attempt = self.evaluate(cell)?;
                self.tasks.push(Task::Compare(pair));
                self.tasks.push(Task::Match(attempt));
            }
            (Node::Apply([f, x]), Node::Apply([g, y])) => {
                // Nothing follows the last pair, so its cells need not be kept to be linked. Two
                // long lists are then compared in constant memory.
                if matches!(self.tasks.last(), Some(Task::Compare(_) | Task::Join(_))) {
                    self.tasks.push(Task::Join(pair));
                }
                self.tasks.push(Task::Compare([x, y]));
                self.tasks.push(Task::Compare([f, g]));
            }
            (Node::Stuck(f), Node::Stuck(g)) if f.family == g.family => {
                self.tasks.push(Task::Join(pair));
                let pairs = self.heap.arguments(f).iter().zip(self.heap.arguments(g));
                self.tasks.extend(pairs.rev().map(|(&x, &y)| Task::Compare([x, y])));
            }
            (Node::Forall(x), Node::Forall(y)) => {
                self.tasks.extend([Task::Join(pair), Task::Compare([x, y])])
            }
            (first, second) if first.is_shape() && second.is_shape() => return Ok(Fit::Apart),
            _ => return Ok(Fit::Unknown),
        }
        Ok(Fit::Good)
    }

    fn join(&mut self, pair: [Cell; 2]) {
        let [a, b] = pair.map(|cell| self.heap.follow(cell));
        let (from, to) = if self.heap.label(a).is_none() { (a, b) } else { (b, a) };
        if from != to {
            self.heap.set(from, Node::Link(to));
        }
    }

    /// Ends a comparison that has failed, and tells the attempt that asked for it. False if the
    /// step itself did.
    #[inline]
    fn give_up(&mut self, mut fit: Fit) -> bool {
        while let Some(task) = self.tasks.last_mut() {
            match task {
                Task::Match(attempt) => {
                    attempt.fit = fit;
                    return true;
                }
                // A family may have one result for arguments that are apart.
                &mut Task::Join([cell, _]) => {
                    let cell = self.heap.follow(cell);
                    if !self.heap.node(cell).is_shape() {
                        fit = Fit::Unknown;
                    }
                }
                Task::Compare(_) => {}
            }
            self.tasks.pop();
        }
        false
    }

    /// Drops the cells that no task needs. The table keeps results alive for later steps, so it is
    /// emptied if too much is left. The bound doubles each time, as far as the budget of memory
    /// allows, which limits the work that is lost.
    #[cold]
    fn collect(&mut self, arena: &mut Arena) -> Result<(), Limit> {
        let pairs = self.tasks.iter_mut().flat_map(|task| match task {
            Task::Match(_) => &mut [][..],
            Task::Compare(pair) | Task::Join(pair) => pair,
        });
        self.heap.collect(pairs.chain(&mut self.slots).chain(self.table.cells.values_mut()));
        let alive = self.heap.len();
        let too_much = alive >> self.emptied > KEPT;
        if too_much || alive > arena.meter.max_memory / 256 {
            self.table.cells = Default::default();
            self.emptied += u32::from(too_much);
        }
        self.full = 2 * alive + self.tasks.len() + self.table.cells.capacity() + NURSERY;
        if self.full > 1 << 30 { Err(Limit::Memory) } else { Ok(()) }
    }
}

/// Whether two cells are different constructors, each with a few arguments. Most comparisons fail
/// so, and that is worth seeing without a task.
#[inline]
fn heads_clash(heap: &mut Heap, [mut a, mut b]: [Cell; 2]) -> bool {
    for _ in 0..4 {
        (a, b) = (heap.follow(a), heap.follow(b));
        match (heap.node(a), heap.node(b)) {
            (Node::Apply([f, _]), Node::Apply([g, _])) => (a, b) = (f, g),
            (Node::Constructor(c), Node::Constructor(d)) => return c != d,
            _ => break,
        }
    }
    false
}
