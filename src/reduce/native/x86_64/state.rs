//! Where the native code keeps things.
//!
//! A cell, a frame and the free word are places in the heap or the stack, as they are in `run`.

use std::mem::offset_of;

use super::assembler::*;
use crate::reduce::run::FRAME;

/// What the native code is handed. Its address is the only argument.
#[repr(C)]
pub(super) struct State {
    pub heap: *mut u32,
    pub stack: *mut u32,
    /// Addresses to jump to. See [`Tables`].
    pub tables: *const usize,
    pub constants: *const u32,
    pub pauses: *mut u32,
    pub constant_count: u32,
    pub limit: u32,
    pub last_frame: u32,
    pub pc: u32,
    pub frame: u32,
    pub free: u32,
    pub fuel: u32,
    pub compared: u32,
}

/// A field of the [`State`], as an operand.
macro_rules! field {
    ($name:ident) => {
        at(STATE, std::mem::offset_of!(State, $name))
    };
}
pub(super) use field;

pub(super) const STATE: Register = RDI;
pub(super) const HEAP: Register = RBX;
pub(super) const STACK: Register = RBP;
pub(super) const TABLES: Register = R12;
pub(super) const THIS_FRAME: Register = R13;
pub(super) const FREE: Register = R14;
pub(super) const FUEL: Register = R15;

/// The registers that hold a field of the state while the code runs. A call leaves them as they are.
pub(super) const ADDRESSES: [(Register, usize); 3] = [
    (HEAP, offset_of!(State, heap)),
    (STACK, offset_of!(State, stack)),
    (TABLES, offset_of!(State, tables)),
];
pub(super) const COUNTERS: [(Register, usize); 3] = [
    (THIS_FRAME, offset_of!(State, frame)),
    (FREE, offset_of!(State, free)),
    (FUEL, offset_of!(State, fuel)),
];

/// The cell that an instruction is about.
pub(super) const CELL: Register = RAX;
/// Any idiom may overwrite these two.
pub(super) const TEMP: Register = RCX;
pub(super) const SPARE: Register = RDX;
/// Values on their way to a new frame.
pub(super) const HELD: [Register; 4] = [R8, R9, R10, R11];

/// Three tables of addresses in one vector, for a program of so many instructions.
#[derive(Clone, Copy)]
pub(super) struct Tables(pub usize);

impl Tables {
    /// By instruction: its code.
    pub fn code(self, pc: Register) -> Operand {
        item::<usize>(TABLES, pc, 0)
    }

    /// By the instruction that a hurried call would return to: where to go if it gives up.
    pub fn retreat(self, pc: Register) -> Operand {
        item::<usize>(TABLES, pc, self.0 as i32)
    }

    /// By family: the code that starts on a thunk in [`CELL`], or 0.
    pub fn start(self, family: Register) -> Operand {
        item::<usize>(TABLES, family, 2 * self.0 as i32)
    }
}

/// A word of a cell.
pub(super) fn word(cell: Register, place: usize) -> Operand {
    item::<u32>(HEAP, cell, place as i32)
}

pub(super) fn slot(place: u32) -> Operand {
    item::<u32>(STACK, THIS_FRAME, place as i32)
}

/// One of the words below the frame.
pub(super) fn below(place: usize) -> Operand {
    item::<u32>(STACK, THIS_FRAME, place as i32 - FRAME as i32)
}

/// In a frame that returns to `Fill`: the end of the chain, which is the caller's last slot.
pub(super) fn chain_end() -> Operand {
    item::<u32>(STACK, THIS_FRAME, -1 - FRAME as i32)
}
