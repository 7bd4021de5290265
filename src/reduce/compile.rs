//! Compiles a family's patterns to a backtracking automaton.
//!
//! Neighbouring equations that test the same slot next share one `Switch`; where none of them
//! fits, control falls to the equations after them. So the code is linear in the patterns, and
//! arguments are evaluated just as the equations, taken in order, need them.
//!
//! # Note: layers
//! An open family may get an instance between any two queries. Its code is kept, and the new
//! instances become a *layer* that is tried when the older ones fail. Several layers of about one
//! size are compiled again as one, so there are few of them and an instance is compiled few times.

use bumpalo::Bump;
use bumpalo::collections::Vec as BumpVec;

use super::World;
use super::body::calculation;
use super::code::{
    BEFORE_OPERATE, Branch, COMPILE, Case, Layer, Op, Pc, Program, Table, head_of, key,
};
use super::heap::{MAX_FIELDS, meta, tag};
use super::numbers::Numbers;
use crate::budget::Limit;
use crate::term::{Arena, Family, Type, View};
use crate::theory::Equation;

/// The most groups of equations that the machine tries in turn. It leaves the rest to the
/// closure, whose index does not scan.
const MAX_GROUPS: u32 = 48;

/// How many layers of about one size make one of the next.
const LAYERS: usize = 8;

/// An equation, part-way through its tests.
struct Row<'a> {
    equation: Equation,
    /// The slots still to test, with their patterns; the leftmost is last.
    tests: BumpVec<'a, (u32, Type)>,
    /// Each part of the patterns that has been reached, with its slot.
    reached: BumpVec<'a, (Type, u32)>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Test {
    Constructor(u64),
    /// An application whose head is a variable.
    Split,
}

/// A place in the code that may not have been reached yet: an index into `Compiler::labels`.
type Label = u32;
const STUCK: Label = 0;
/// The layer's exit.
const NEXT: Label = 1;

/// Code still to be written, for some equations.
struct Block<'a> {
    label: Label,
    /// The first is last.
    rows: BumpVec<'a, Row<'a>>,
    top: u32,
    otherwise: Label,
    /// How many groups have been tried before, at this depth.
    groups: u32,
    /// The test that leads to it. See [`Branch`].
    parent: u32,
}

struct Compiler<'a> {
    program: &'a mut Program,
    bump: &'a Bump,
    labels: Vec<Pc>,
    blocks: Vec<Block<'a>>,
    /// The test that leads to the blocks that are being deferred.
    parent: u32,
}

/// The test that a pattern makes, with the patterns for its fields in `fields`, last first.
fn classify(
    arena: &mut Arena,
    numbers: &mut Numbers,
    pattern: Type,
    fields: &mut Vec<Type>,
) -> Result<Test, Limit> {
    fields.clear();
    if let Some(words) = numbers.words_of(arena, pattern)? {
        numbers.pin(words);
        return Ok(Test::Constructor(key(words.0, words.1)));
    }
    let head = arena.spine(pattern, MAX_FIELDS, fields);
    if let View::Constructor(_) = arena.view(head) {
        return Ok(Test::Constructor(key(head.0, meta(tag::CON, fields.len()))));
    }
    fields.clear();
    fields.extend(arena.children(pattern).iter().rev());
    Ok(Test::Split)
}

impl Row<'_> {
    /// Takes in patterns, last first, for the slots that start at `first`.
    fn reach(&mut self, arena: &Arena, first: u32, reversed: &[Type]) {
        for (slot, &pattern) in (first..first + reversed.len() as u32).rev().zip(reversed) {
            self.reached.push((pattern, slot));
            if !arena.is_variable(pattern) {
                self.tests.push((slot, pattern));
            }
        }
    }
}

impl Program {
    /// Drops the code that new equations have made wrong, and has them compiled when they are needed.
    pub(super) fn catch_up(&mut self, world: &mut World) -> Result<(), Limit> {
        while let Some(grown) = self.grown.pop() {
            self.entries[grown.0 as usize] = COMPILE;
            let outdated = self.analysis.extend(world.arena, world.theory, grown);
            outdated
                .inspect_err(|_| self.reset())?
                .into_iter()
                .for_each(|family| self.discard(family));
        }
        if self.is_mostly_dead() {
            self.reset();
        }
        Ok(())
    }

    /// Whether [`Program::catch_up`] has anything to do.
    pub(super) fn is_behind(&self) -> bool {
        !self.grown.is_empty() || self.is_mostly_dead()
    }

    fn is_mostly_dead(&self) -> bool {
        2 * self.dead > self.ops.len() + 4096
    }

    /// Gives a family an entry, with code for all its equations.
    pub(super) fn compile(&mut self, world: &mut World, family: Family) -> Result<(), Limit> {
        let covered = self.analysis.cover(world.arena, world.theory, family);
        covered.and_then(|()| self.add_layer(world, family)).inspect_err(|_| self.reset())
    }

    fn add_layer(&mut self, world: &mut World, family: Family) -> Result<(), Limit> {
        let (equations, mut layers) = (
            &world.theory.family(family).equations,
            self.layers.remove(&family).unwrap_or_default(),
        );
        let mut first = layers.iter().map(|layer| layer.equations).sum::<usize>();
        let level = |equations: usize| equations.max(1).ilog(LAYERS);
        while let Some(oldest) = layers.len().checked_sub(LAYERS - 1)
            && level(layers[oldest].equations) <= level(equations.len() - first)
        {
            for layer in layers.drain(oldest..) {
                (first, self.dead) = (first - layer.equations, self.dead + layer.size);
            }
        }
        let layer = self.write(world, family, &equations[first..])?;
        layers.last().inspect(|last| self.ops[last.exit as usize] = Op::Goto(layer.entry));
        layers.push(layer);
        self.entries[family.0 as usize] = layers[0].entry;
        self.layers.insert(family, layers);
        Ok(())
    }

    fn write(
        &mut self,
        world: &mut World,
        family: Family,
        equations: &[Equation],
    ) -> Result<Layer, Limit> {
        let (exit, first_case, first_branch) = (self.here(), self.cases.len(), self.branches.len());
        let (arity, stuck_at) = (world.arena.arity(family) as u32, exit + 1);
        self.owners.push((exit, family));
        let fields = self.operands(&(0..arity).collect::<Vec<_>>());
        let [stuck, thunk] =
            [tag::STUCK, tag::THUNK].map(|tag| key(family.0, meta(tag, arity as usize)));
        self.ops.extend([
            Op::Goto(stuck_at),
            Op::Stuck(family),
            Op::Return { key: stuck, top: arity, fires: 0, fields },
            Op::Return { key: thunk, top: arity, fires: 0, fields },
        ]);
        if let Some(operation) = world.arena.operation_of(family) {
            let (entry, slots) = (self.here(), [0, arity - 1]);
            self.ops.extend(slots.map(|slot| Op::Force { slot, top: arity }));
            self.ops.push(calculation(world.arena, (family, operation), slots, arity));
            debug_assert_eq!(self.here(), entry + BEFORE_OPERATE);
            self.ops.push(Op::Operate { family, operation, stuck: stuck_at });
            self.ops.push(Op::Enter { slot: arity, fires: 0 });
            return Ok(Layer { equations: 0, size: self.ops.len() - exit as usize, entry, exit });
        }

        let bump = &Bump::new();
        let (mut rows, mut patterns) = (BumpVec::new_in(bump), Vec::new());
        for &equation in equations.iter().rev() {
            self.bodies.remove(&equation);
            let (tests, reached) = (BumpVec::new_in(bump), BumpVec::new_in(bump));
            let mut row = Row { equation, tests, reached };
            patterns.clear();
            patterns
                .extend(world.arena.children(world.theory.equation(equation).left).iter().rev());
            row.reach(world.arena, 0, &patterns);
            rows.push(row);
        }
        let mut compiler = Compiler {
            program: self,
            bump,
            labels: vec![stuck_at, exit],
            blocks: vec![],
            parent: 0,
        };
        let entry = compiler.defer(rows, arity, NEXT, 0);
        while let Some(block) = compiler.blocks.pop() {
            compiler.block(world, block)?;
            world.arena.tick()?;
        }
        let labels = { compiler }.labels;
        self.largest_frame = self.largest_frame.max(arity as usize);
        let place = |label: &mut Label| *label = labels[*label as usize];
        for op in &mut self.ops[exit as usize..] {
            match op {
                Op::Switch { targets: [first, second], otherwise, stuck, .. } => {
                    [first, second, otherwise, stuck].into_iter().for_each(place);
                }
                Op::Split { otherwise, stuck, .. } | Op::Equal { otherwise, stuck, .. } => {
                    [otherwise, stuck].into_iter().for_each(place);
                }
                Op::Pair { otherwise, .. } => place(otherwise),
                _ => {}
            }
        }
        self.cases[first_case..].iter_mut().for_each(|case| place(&mut case.target));
        self.branches[first_branch..].iter_mut().for_each(|branch| place(&mut branch.otherwise));
        let (size, entry) = (self.ops.len() - exit as usize, labels[entry as usize]);
        Ok(Layer { equations: equations.len(), size, entry, exit })
    }

    /// Files the cases of a `Switch`, which are in order of key.
    fn table(&mut self, cases: &[Case], otherwise: Label) -> Table {
        let (start, heads) = (self.cases.len(), cases.iter().map(|case| head_of(case.key)));
        let (lowest, highest) = (heads.clone().min().unwrap_or(0), heads.max().unwrap_or(0));
        let span = (highest - lowest) as usize + 1;
        if lowest != 0 && span <= 4 * cases.len() + 16 {
            self.cases.resize(start + span, Case { key: 0, target: otherwise });
            let place = |case: &Case| start + (head_of(case.key) - lowest) as usize;
            cases.iter().for_each(|case| self.cases[place(case)] = *case);
            // One constructor may come with two numbers of arguments.
            if cases.iter().all(|case| self.cases[place(case)].key == case.key) {
                return Table { start: start as u32, len: span as u32, lowest };
            }
            self.cases.truncate(start);
        }
        self.cases.extend(cases);
        Table { start: start as u32, len: cases.len() as u32, lowest: 0 }
    }
}

impl<'a> Compiler<'a> {
    fn defer(
        &mut self,
        rows: BumpVec<'a, Row<'a>>,
        top: u32,
        otherwise: Label,
        groups: u32,
    ) -> Label {
        if rows.is_empty() {
            return otherwise;
        }
        if groups > MAX_GROUPS {
            return STUCK;
        }
        let label = self.labels.len() as Label;
        self.labels.push(0);
        self.blocks.push(Block { label, rows, top, otherwise, groups, parent: self.parent });
        label
    }

    fn block(&mut self, world: &mut World, block: Block<'a>) -> Result<(), Limit> {
        let Block { label, mut rows, top, otherwise, groups, parent } = block;
        self.parent = parent;
        self.labels[label as usize] = self.program.here();
        self.program.largest_frame = self.program.largest_frame.max(top as usize);
        if let Some(row) = rows.pop_if(|row| row.tests.is_empty()) {
            let linear = world.theory.equation(row.equation).linear;
            let hides = linear && !rows.is_empty();
            let otherwise =
                if linear { otherwise } else { self.defer(rows, top, otherwise, groups + 1) };
            if !hides {
                self.branch(1, otherwise);
                self.program.bodies.insert(row.equation, self.parent);
            }
            return self.program.body(world, row.equation, &row.reached, top, otherwise);
        }
        let arena = &mut *world.arena;
        let (mut group, mut fields) = (BumpVec::new_in(self.bump), Vec::new());
        let mut leader = None;
        while let Some(&(slot, pattern)) = rows.last().and_then(|row| row.tests.last()) {
            let test = classify(arena, &mut self.program.numbers, pattern, &mut fields)?;
            let kind = (slot, test == Test::Split);
            let Some(mut row) = rows.pop_if(|_| *leader.get_or_insert(kind) == kind) else { break };
            row.tests.pop();
            row.reach(arena, top, &fields);
            group.push((test, top + fields.len() as u32, row));
        }
        let otherwise = self.defer(rows, top, otherwise, groups + 1);
        let slot = leader.map_or(0, |(slot, _)| slot);
        self.branch(group.len(), otherwise);
        self.dispatch(group, slot, top, otherwise);
        Ok(())
    }

    /// Takes note of the test or body that is about to be written, for so many equations.
    fn branch(&mut self, equations: usize, otherwise: Label) {
        let (start, equations, parent) = (self.program.here(), equations as u32, self.parent);
        self.program.branches.push(Branch { start, otherwise, equations, parent });
        self.parent = self.program.branches.len() as u32;
    }

    /// Writes the test for a group of rows, each with its own test and the `top` after it.
    fn dispatch(
        &mut self,
        mut group: BumpVec<'a, (Test, u32, Row<'a>)>,
        slot: u32,
        top: u32,
        otherwise: Label,
    ) {
        group.sort_by_key(|&(test, ..)| std::cmp::Reverse(test));
        let mut cases = BumpVec::new_in(self.bump);
        while let Some(&(test, next_top, _)) = group.last() {
            let same = std::iter::from_fn(|| group.pop_if(|other| other.0 == test));
            let rows = BumpVec::from_iter_in(same.map(|(.., row)| row), self.bump);
            // The block deferred last is written next, so a `Split` falls into its own.
            let target = self.defer(rows, next_top, otherwise, 0);
            let Test::Constructor(key) = test else {
                let split = Op::Split { slot, top, otherwise, stuck: STUCK };
                return self.program.ops.extend([Op::Force { slot, top }, split]);
            };
            cases.push(Case { key, target });
            self.program.case_fields += (next_top - top) as usize;
        }
        // A constructor with fields is likelier than one without, which ends a recursion.
        let first = [cases[cases.len() - 1], cases[cases.len().saturating_sub(2)]];
        let table = self.program.table(&cases[..cases.len().saturating_sub(2)], otherwise);
        let (keys, targets) = (first.map(|case| case.key), first.map(|case| case.target));
        self.program.ops.push(Op::Switch {
            slot,
            top,
            otherwise,
            keys,
            targets,
            stuck: STUCK,
            table,
        });
    }
}
