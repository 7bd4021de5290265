//! The machine's instructions, and the program that holds them.
//!
//! An instruction names slots of the current frame. A family's arguments are its first slots, and
//! `top` is the number of slots in use, which is also where a new value goes.

use super::analysis::Analysis;
use super::numbers::Numbers;
use crate::term::{Family, Operation, Type};
use crate::theory::Equation;
use crate::util::Map;

/// A place in [`Program::ops`].
pub(super) type Pc = u32;

/// How many operands an instruction holds itself.
pub(super) const INLINE: usize = 4;

/// The slots that an instruction reads. Those beyond the first few start at `more` in
/// [`Program::operands`].
#[derive(Clone, Copy)]
pub(super) struct Operands {
    pub count: u32,
    pub slots: [u32; INLINE],
    pub more: u32,
}

/// Up to three slots, of which the last is repeated to fill the array.
#[derive(Clone, Copy)]
pub(super) struct Few {
    pub count: u32,
    pub slots: [u32; 3],
}

impl Few {
    pub fn new(slots: &[u32]) -> Option<Few> {
        let last = *slots.last().filter(|_| slots.len() <= 3)?;
        let filled = [0, 1, 2].map(|i| slots.get(i).copied().unwrap_or(last));
        Some(Few { count: slots.len() as u32, slots: filled })
    }
}

/// `fires` is 1 in the instruction that counts the equation's Top step, and 0 elsewhere.
/// The size is a power of two, which makes a jump cheap.
#[derive(Clone, Copy)]
#[repr(u32, align(64))]
pub(super) enum Op {
    /// The entry of a family that has no code yet.
    Compile,
    /// Returns to whoever drives the machine.
    Halt,
    Goto(Pc),
    /// Notes that an application of the family is about to be returned as it is.
    Stuck(Family),
    /// Evaluates a slot, and jumps by its constructor with the fields copied to `top`. The commonest
    /// two cases are here, and the others in a table.
    Switch {
        slot: u32,
        top: u32,
        otherwise: Pc,
        keys: [u64; 2],
        targets: [Pc; 2],
        stuck: Pc,
        table: Table,
    },
    /// Evaluates a slot.
    Force {
        slot: u32,
        top: u32,
    },
    /// Puts the two halves of the application in an evaluated slot at `top`.
    Split {
        slot: u32,
        top: u32,
        otherwise: Pc,
        stuck: Pc,
    },
    /// Compares two slots at a glance. If they are equal, skips the next two instructions. If it
    /// cannot tell, copies them to `top` for the `Equal` that comes next.
    Pair {
        left: u32,
        right: u32,
        top: u32,
        otherwise: Pc,
    },
    /// Compares the two slots at `top`, evaluating no more than it must, and uses them up. If
    /// they are equal, skips the next instruction.
    Equal {
        top: u32,
        otherwise: Pc,
        stuck: Pc,
    },
    /// Goes on with the `Equal` before it, once a part has been evaluated.
    Resume,
    /// Evaluates everything under the constructors in the frame's slots.
    Deepen,
    /// Returns the remembered result for these arguments, if there is one.
    Recall {
        family: Family,
        top: u32,
    },
    Log(Equation),
    /// Counts a Top step.
    Fire,
    Constant {
        term: Type,
        top: u32,
    },
    /// Evaluates a constant in this frame's place.
    Give {
        term: Type,
        fires: u32,
    },
    Move {
        slot: u32,
        top: u32,
    },
    Build {
        top: u32,
        key: u64,
        fields: Operands,
    },
    /// Evaluates an application into `top`. `dead` has a bit for each slot that is not read again.
    Call {
        family: Family,
        top: u32,
        dead: u32,
        arguments: Operands,
    },
    /// As `Call` if every argument is a value, and then skips the next instruction, which builds
    /// the thunk.
    Hurry {
        family: Family,
        top: u32,
        arguments: Few,
    },
    /// As `Hurry`, for a bounded family. Only the slot `guard` need be a constructor, if any.
    Try {
        family: Family,
        top: u32,
        guard: Option<u32>,
        arguments: Operands,
    },
    /// As `Hurry`, where the call is the last field of the value to return. It builds the value
    /// first and leaves the call to [`Op::Fill`] it in, so a recursion needs no stack. It counts
    /// the Top step, and does not come back, unless an argument is no value.
    Chain {
        family: Family,
        key: u64,
        top: u32,
        fields: Few,
        arguments: Few,
    },
    /// If two slots hold small numbers and the result is small too, puts it at `top` and skips the
    /// next instruction, which does the same in the general way.
    Calculate {
        operation: Operation,
        slots: [u32; 2],
        top: u32,
        /// A comparison's results; otherwise none.
        outcomes: [Type; 3],
    },
    /// Puts a built-in family's result after its arguments.
    Operate {
        family: Family,
        operation: Operation,
        stuck: Pc,
    },
    /// Slot 0 is the start of a chain, and slot 1 its end. Puts slot 2 there, and returns the start.
    Fill,
    /// Builds a value and returns it.
    Return {
        top: u32,
        key: u64,
        fires: u32,
        fields: Operands,
    },
    /// Evaluates an application in this frame's place. The slots can be copied down in order.
    Jump {
        family: Family,
        fires: u32,
        arguments: Operands,
    },
    /// Evaluates a slot in this frame's place.
    Enter {
        slot: u32,
        fires: u32,
    },
    /// Returns the evaluated slot 0 applied to slot 1.
    Combine,
}

#[derive(Clone, Copy)]
pub(super) struct Case {
    /// See [`key`].
    pub key: u64,
    pub target: Pc,
}

/// A run of [`Program::cases`]. If `lowest` is not 0, each case is as far into the run as its
/// constructor's handle is above that. Otherwise they are in order of key.
#[derive(Clone, Copy)]
pub(super) struct Table {
    pub start: u32,
    pub len: u32,
    pub lowest: u32,
}

/// A cell's first two words as one. It identifies a constructor with its number of arguments.
#[inline(always)]
pub(super) fn key(head: u32, meta: u32) -> u64 {
    let (low, high) = if cfg!(target_endian = "little") { (head, meta) } else { (meta, head) };
    u64::from(high) << 32 | u64::from(low)
}

#[inline(always)]
pub(super) fn head_of(key: u64) -> u32 {
    if cfg!(target_endian = "little") { key as u32 } else { (key >> 32) as u32 }
}

#[inline(always)]
pub(super) fn meta_of(key: u64) -> u32 {
    head_of(key.rotate_left(32))
}

pub(super) const COMPILE: Pc = 0;
pub(super) const HALT: Pc = 1;
/// Evaluates slot 0.
pub(super) const EVALUATE: Pc = 2;
/// Evaluates an `APPLY` cell.
pub(super) const APPLY: Pc = 3;
pub(super) const DEEPEN: Pc = 5;
/// Compares slots 0 and 1. Halts at `HALT` unless they are equal.
pub(super) const COMPARE: Pc = 6;
pub(super) const FILL: Pc = 9;
/// How far after a test's `stuck` place is the instruction that returns the application as a thunk.
pub(super) const DEFER: Pc = 2;

/// How far before its `Operate` a built-in family's code starts.
pub(super) const BEFORE_OPERATE: Pc = 3;

/// The routines at the places above.
const PRELUDE: [Op; 10] = [
    Op::Compile,
    Op::Halt,
    Op::Enter { slot: 0, fires: 0 },
    Op::Force { slot: 0, top: 2 },
    Op::Combine,
    Op::Deepen,
    Op::Equal { top: 0, otherwise: HALT, stuck: HALT },
    Op::Resume,
    Op::Halt,
    Op::Fill,
];

/// The code for a run of a family's equations. See the note in `compile`.
#[derive(Clone, Copy)]
pub(super) struct Layer {
    /// How many equations it has, and how many instructions.
    pub equations: usize,
    pub size: usize,
    pub entry: Pc,
    /// The `Goto` that is reached if none of them fits.
    pub exit: Pc,
}

/// A test, or the body of an equation. See `withdraw`.
#[derive(Clone, Copy)]
pub(super) struct Branch {
    pub start: Pc,
    pub otherwise: Pc,
    pub equations: u32,
    /// The test that leads to it, as a place in [`Program::branches`] from 1, or 0.
    pub parent: u32,
}

pub(super) struct Program {
    pub ops: Vec<Op>,
    pub operands: Vec<u32>,
    pub cases: Vec<Case>,
    /// How many fields all the cases of every `Switch` have. Native code has a copy for each.
    pub case_fields: usize,
    /// Indexed by family.
    pub entries: Vec<Pc>,
    /// Where each piece of a family's code starts, in rising order.
    pub owners: Vec<(Pc, Family)>,
    pub layers: Map<Family, Vec<Layer>>,
    pub branches: Vec<Branch>,
    /// The place in `branches`, from 1, of each equation that has code and hides no other.
    pub bodies: Map<Equation, u32>,
    pub analysis: Analysis,
    /// They are here because patterns refer to them, as cells do.
    pub numbers: Numbers,
    /// The families that have had new equations since the machine last ran.
    pub grown: Vec<Family>,
    /// How many instructions can no longer be reached.
    pub dead: usize,
    /// The most slots that any frame uses.
    pub largest_frame: usize,
    pub logging: bool,
}

impl Default for Program {
    fn default() -> Program {
        Program {
            ops: PRELUDE.to_vec(),
            operands: Vec::new(),
            cases: Vec::new(),
            case_fields: 0,
            entries: Vec::new(),
            owners: Vec::new(),
            layers: Map::default(),
            branches: Vec::new(),
            bodies: Map::default(),
            analysis: Analysis::default(),
            numbers: Numbers::default(),
            grown: Vec::new(),
            dead: 0,
            largest_frame: 4,
            logging: false,
        }
    }
}

impl Program {
    /// Drops all the code. Cells on the heap may still be as wide as the widest frame so far.
    pub fn reset(&mut self) {
        let Program { largest_frame, logging, .. } = *self;
        let entries = vec![COMPILE; self.entries.len()];
        let (analysis, numbers) = (self.analysis.successor(), std::mem::take(&mut self.numbers));
        *self =
            Program { entries, largest_frame, logging, analysis, numbers, ..Program::default() };
    }

    pub fn here(&self) -> Pc {
        self.ops.len() as Pc
    }

    pub fn operands(&mut self, slots: &[u32]) -> Operands {
        let (inline, more) = slots.split_at(slots.len().min(INLINE));
        let mut operands = Operands {
            count: slots.len() as u32,
            slots: [0; INLINE],
            more: self.operands.len() as u32,
        };
        operands.slots[..inline.len()].copy_from_slice(inline);
        self.operands.extend(more);
        operands
    }

    /// The family whose code holds `pc`.
    pub fn owner(&self, pc: Pc) -> Option<Family> {
        let after = self.owners.partition_point(|&(start, _)| start <= pc);
        self.owners[..after].last().map(|&(_, family)| family)
    }

    pub fn bytes(&self) -> usize {
        let code = size_of_val(&self.ops[..]) + size_of_val(&self.cases[..]);
        let branches = size_of_val(&self.branches[..]) + self.bodies.allocation_size();
        code + branches + 4 * self.operands.len() + self.numbers.bytes()
    }
}
