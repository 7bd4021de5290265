//! The machine's instructions, and the program that holds them.
//!
//! An instruction names slots of the current frame. A family's arguments are its first slots, and
//! `top` is the number of slots in use, which is also where a new value goes.

use crate::term::{Family, Type};
use crate::theory::Equation;
use crate::util::Map;

/// A place in [`Program::ops`].
pub(super) type Pc = u32;

/// How many operands an instruction holds itself.
pub(super) const INLINE: usize = 3;

/// The slots that an instruction reads. Those beyond the first few start at `more` in
/// [`Program::operands`].
#[derive(Clone, Copy)]
pub(super) struct Operands {
    pub count: u32,
    pub slots: [u32; INLINE],
    pub more: u32,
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
    /// Evaluates a slot, and jumps by its constructor with the fields copied to `top`. The cases
    /// after the `first` are a run of [`Program::cases`], in order of key.
    Switch {
        slot: u32,
        top: u32,
        more: u32,
        count: u32,
        otherwise: Pc,
        stuck: Pc,
        first: [Case; 2],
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
    /// Copies two slots to `top`, for `Equal`.
    Pair {
        left: u32,
        right: u32,
        top: u32,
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
        arguments: Operands,
    },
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

/// A cell's first two words as one. It identifies a constructor with its number of arguments.
#[inline(always)]
pub(super) fn key(head: u32, meta: u32) -> u64 {
    let (low, high) = if cfg!(target_endian = "little") { (head, meta) } else { (meta, head) };
    u64::from(high) << 32 | u64::from(low)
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

/// The routines at the places above.
const PRELUDE: [Op; 9] = [
    Op::Compile,
    Op::Halt,
    Op::Enter { slot: 0, fires: 0 },
    Op::Force { slot: 0, top: 2 },
    Op::Combine,
    Op::Deepen,
    Op::Equal { top: 0, otherwise: HALT, stuck: HALT },
    Op::Resume,
    Op::Halt,
];

pub(super) struct Program {
    pub ops: Vec<Op>,
    pub operands: Vec<u32>,
    pub cases: Vec<Case>,
    /// Indexed by family.
    pub entries: Vec<Pc>,
    /// Where each family's code starts, in rising order.
    pub owners: Vec<(Pc, Family)>,
    /// For each analysed family, a bit for each argument that it is sure to need.
    pub strict: Map<Family, u64>,
    /// The most slots that any frame uses.
    pub largest_frame: usize,
    pub logging: bool,
    outdated: bool,
    /// Top steps that the closure has taken since the program went out of date.
    pub slow_steps: usize,
}

impl Default for Program {
    fn default() -> Program {
        Program {
            ops: PRELUDE.to_vec(),
            operands: Vec::new(),
            cases: Vec::new(),
            entries: Vec::new(),
            owners: Vec::new(),
            strict: Map::default(),
            largest_frame: 4,
            logging: false,
            outdated: false,
            slow_steps: 0,
        }
    }
}

impl Program {
    pub fn logging() -> Program {
        Program { logging: true, ..Program::default() }
    }

    pub fn outdate(&mut self) {
        if !self.outdated && !self.owners.is_empty() {
            (self.outdated, self.slow_steps) = (true, 0);
        }
    }

    /// Whether the program may run. One that is out of date starts again from nothing, but only
    /// once the closure has done work to match its size: otherwise a host that adds n instances
    /// one by one, with a query after each, would pay for n compilations.
    pub fn refresh(&mut self) -> bool {
        if self.outdated && self.ops.len() <= 256 + 16 * self.slow_steps {
            *self = Program::default();
        }
        !self.outdated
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
        size_of_val(&self.ops[..]) + size_of_val(&self.cases[..]) + 4 * self.operands.len()
    }
}
