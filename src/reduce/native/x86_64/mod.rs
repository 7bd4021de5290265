//! A whole program as native code.
//!
//! # Why running it is sound
//! The code makes the accesses that `run` makes, under the same checks, so the invariants listed there
//! cover it. It is made from the program that it is run with: `Native::forget` is called wherever that
//! changes. It keeps to the System V convention, and calls one function, which does not unwind.

#![allow(unsafe_code)]

mod assembler;
mod idioms;
mod instructions;
mod pages;
mod state;

use assembler::{Assembler, Label, RAX, at};
use idioms::Writer;
use pages::Pages;
use state::*;

use crate::reduce::code::{COMPILE, Op, Pc, Program};
use crate::reduce::run::{Memory, Registers};
use crate::term::{Arena, Family};

pub(super) struct Translation {
    /// They start with the function to call.
    pages: Pages,
    /// See [`Tables`].
    tables: Vec<usize>,
}

impl Translation {
    /// None if the system gives no memory to run it in.
    pub fn new(program: &Program, arena: &Arena) -> Option<Translation> {
        let mut asm = Assembler::default();
        let code: Vec<Label> = program.ops.iter().map(|_| asm.label()).collect();
        let tables = Tables(code.len());
        let exit = write_door(&mut asm, tables);
        let mut writer = Writer { asm, program, tables, pc: 0, hand_over: exit };
        let hand_overs: Vec<Label> = code.iter().map(|_| writer.asm.label()).collect();
        for (pc, op) in program.ops.iter().enumerate() {
            (writer.pc, writer.hand_over) = (pc as Pc, hand_overs[pc]);
            writer.asm.bind(code[pc]);
            writer.instruction(op);
        }
        for (pc, &label) in hand_overs.iter().enumerate() {
            writer.asm.bind(label);
            writer.asm.set(field!(pc), pc as Pc);
            writer.asm.jump(exit);
        }

        // A hurried call gives up through each `Call` that it has made, to the `Build` of its thunk.
        let further = writer.asm.here();
        writer.abandon();
        let retreats = (0..code.len()).map(|pc| match program.ops[pc.saturating_sub(1)] {
            Op::Call { .. } => further,
            _ => code[pc.saturating_sub(1)],
        });
        let starts = (0..).zip(&program.entries).map(|(family, &entry)| {
            (entry != COMPILE).then(|| {
                let start = writer.asm.here();
                writer.unpack(arena.arity(Family(family)), 0);
                writer.asm.jump(Label(entry));
                start
            })
        });
        let labels: Vec<_> = code.iter().copied().chain(retreats).map(Some).chain(starts).collect();

        let (bytes, find) = writer.asm.finish();
        let pages = Pages::new(&bytes)?;
        let address = |label: Option<Label>| label.map_or(0, |label| pages.start + find(label));
        Some(Translation { tables: labels.into_iter().map(address).collect(), pages })
    }

    /// Runs until it comes to something that it leaves to the interpreter.
    #[inline]
    pub fn run(&self, program: &Program, memory: &mut Memory, registers: &mut Registers) {
        assert_eq!(self.tables.len(), 2 * program.ops.len() + program.entries.len());
        let constants = memory.constants.values();
        let mut state = State {
            last_frame: memory.last_frame(program, registers.frame) as u32,
            heap: memory.heap.words.as_mut_ptr(),
            stack: memory.stack.as_mut_ptr(),
            tables: self.tables.as_ptr(),
            constants: constants.as_ptr(),
            pauses: memory.pauses.as_mut_ptr(),
            constant_count: constants.len() as u32,
            limit: memory.heap.limit as u32,
            pc: registers.pc,
            frame: registers.frame as u32,
            free: memory.heap.free as u32,
            fuel: registers.fuel,
            compared: registers.compared,
        };
        // SAFETY: see the module's note.
        unsafe {
            let start = self.pages.start as *const ();
            std::mem::transmute::<*const (), extern "sysv64" fn(&mut State)>(start)(&mut state);
        }
        (registers.pc, registers.frame) = (state.pc, state.frame as usize);
        (registers.fuel, registers.compared) = (state.fuel, state.compared);
        memory.heap.free = state.free as usize;
    }
}

/// Writes the way in, and gives the label of the way out. In between, the state's address is on top of
/// the processor's stack, which is aligned for a call.
fn write_door(asm: &mut Assembler, tables: Tables) -> Label {
    let saved = || ADDRESSES.iter().chain(&COUNTERS).map(|&(register, _)| register).chain([STATE]);
    saved().for_each(|register| asm.push(register));
    ADDRESSES.iter().for_each(|&(register, field)| asm.load_wide(register, at(STATE, field)));
    COUNTERS.iter().for_each(|&(register, field)| asm.load(register, at(STATE, field)));
    asm.load(RAX, field!(pc));
    asm.jump_to(tables.code(RAX));

    let exit = asm.here();
    COUNTERS.iter().for_each(|&(register, field)| asm.store(at(STATE, field), register));
    saved().rev().for_each(|register| asm.pop(register));
    asm.leave();
    exit
}
