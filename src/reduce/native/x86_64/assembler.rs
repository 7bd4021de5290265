//! An assembler for the few instructions of x86-64 that a translation needs.
//!
//! An instruction works on 32 bits, and clears the upper half of its register, unless its name
//! says that it is wide.

/// A register, by its number in the encoding.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Register(u8);

pub(super) const RAX: Register = Register(0);
pub(super) const RCX: Register = Register(1);
pub(super) const RDX: Register = Register(2);
pub(super) const RBX: Register = Register(3);
pub(super) const RSP: Register = Register(4);
pub(super) const RBP: Register = Register(5);
pub(super) const RSI: Register = Register(6);
pub(super) const RDI: Register = Register(7);
pub(super) const R8: Register = Register(8);
pub(super) const R9: Register = Register(9);
pub(super) const R10: Register = Register(10);
pub(super) const R11: Register = Register(11);
pub(super) const R12: Register = Register(12);
pub(super) const R13: Register = Register(13);
pub(super) const R14: Register = Register(14);
pub(super) const R15: Register = Register(15);

#[derive(Clone, Copy)]
pub(super) enum Operand {
    Register(Register),
    /// The address `base + (index << shift) + offset`. `RSP` stands for no index.
    Memory {
        base: Register,
        index: Register,
        shift: u8,
        offset: i32,
    },
}

impl From<Register> for Operand {
    fn from(register: Register) -> Operand {
        Operand::Register(register)
    }
}

/// What is so many bytes after the address in a register.
pub(super) fn at(base: Register, offset: usize) -> Operand {
    Operand::Memory { base, index: RSP, shift: 0, offset: offset as i32 }
}

/// The item `index + more` of an array of `T`.
pub(super) fn item<T>(base: Register, index: Register, more: i32) -> Operand {
    let shift = size_of::<T>().ilog2() as u8;
    Operand::Memory { base, index, shift, offset: more << shift }
}

/// Each is its opcode extension. `Compare` subtracts, and keeps only the flags.
#[derive(Clone, Copy)]
pub(super) enum Sum {
    Add = 0,
    Or = 1,
    And = 4,
    Subtract = 5,
    Compare = 7,
}

/// Comparisons are unsigned. After a `test`, `Equal` means that none of the bits was set.
#[derive(Clone, Copy)]
pub(super) enum If {
    Equal = 4,
    Unequal = 5,
    AtMost = 6,
    Above = 7,
}

/// A place in the code, which may not have been reached yet.
#[derive(Clone, Copy)]
pub(super) struct Label(pub u32);

/// A section of the code, and a place in it.
type Position = (usize, usize);

#[derive(Default)]
pub(super) struct Assembler {
    /// The straight path is in the first. What is set aside from one section goes in the next.
    sections: [Vec<u8>; 4],
    pub section: usize,
    labels: Vec<Option<Position>>,
    /// The end of each jump, whose last four bytes are yet to be filled in.
    jumps: Vec<(Position, Label)>,
}

impl Assembler {
    pub fn label(&mut self) -> Label {
        self.labels.push(None);
        Label(self.labels.len() as u32 - 1)
    }

    pub fn bind(&mut self, label: Label) {
        self.labels[label.0 as usize] = Some(self.position());
    }

    /// A label for the next instruction.
    pub fn here(&mut self) -> Label {
        self.labels.push(Some(self.position()));
        Label(self.labels.len() as u32 - 1)
    }

    fn position(&self) -> Position {
        (self.section, self.sections[self.section].len())
    }

    /// The code, and how far into it each label is.
    pub fn finish(self) -> (Vec<u8>, impl Fn(Label) -> usize) {
        let Assembler { sections, labels, jumps, .. } = self;
        let starts = [0, 1, 2, 3].map(|n| sections[..n].iter().map(Vec::len).sum::<usize>());
        let offset = move |(section, place): Position| starts[section] + place;
        let find = move |label: Label| offset(labels[label.0 as usize].expect("a label is bound"));
        let mut code = sections.concat();
        for (end, label) in jumps {
            let (end, distance) = (offset(end), find(label).wrapping_sub(offset(end)) as u32);
            code[end - 4..end].copy_from_slice(&distance.to_le_bytes());
        }
        (code, find)
    }

    fn bytes(&mut self, bytes: &[u8]) {
        self.sections[self.section].extend(bytes);
    }

    /// `field` is a register's number, or more of the opcode.
    fn encode(&mut self, is_wide: bool, opcode: u8, field: u8, operand: Operand) {
        let (base, index) = match operand {
            Operand::Register(register) => (register.0, 0),
            Operand::Memory { base, index, .. } => (base.0, index.0),
        };
        let prefix = u8::from(is_wide) << 3 | field >> 3 << 2 | index >> 3 << 1 | base >> 3;
        if prefix != 0 {
            self.bytes(&[0x40 | prefix]);
        }
        let Operand::Memory { shift, offset, .. } = operand else {
            return self.bytes(&[opcode, 0xC0 | (field & 7) << 3 | base & 7]);
        };
        let (mode, length) = if i8::try_from(offset).is_ok() { (0x44, 1) } else { (0x84, 4) };
        self.bytes(&[opcode, mode | (field & 7) << 3, shift << 6 | (index & 7) << 3 | base & 7]);
        self.bytes(&offset.to_le_bytes()[..length]);
    }

    pub fn load(&mut self, to: Register, from: impl Into<Operand>) {
        self.encode(false, 0x8B, to.0, from.into());
    }

    pub fn load_wide(&mut self, to: Register, from: impl Into<Operand>) {
        self.encode(true, 0x8B, to.0, from.into());
    }

    pub fn store(&mut self, to: Operand, from: Register) {
        self.encode(false, 0x89, from.0, to);
    }

    pub fn store_wide(&mut self, to: Operand, from: Register) {
        self.encode(true, 0x89, from.0, to);
    }

    pub fn set(&mut self, to: impl Into<Operand>, value: u32) {
        self.encode(false, 0xC7, 0, to.into());
        self.bytes(&value.to_le_bytes());
    }

    pub fn set_wide(&mut self, to: Register, value: u64) {
        self.bytes(&[0x48 | to.0 >> 3, 0xB8 | to.0 & 7]);
        self.bytes(&value.to_le_bytes());
    }

    /// `to = from + more`.
    pub fn offset(&mut self, to: Register, from: Register, more: usize) {
        self.encode(false, 0x8D, to.0, at(from, more));
    }

    pub fn sum(&mut self, sum: Sum, to: Register, operand: impl Into<Operand>) {
        self.encode(false, (sum as u8) << 3 | 3, to.0, operand.into());
    }

    pub fn sum_wide(&mut self, sum: Sum, to: Register, operand: impl Into<Operand>) {
        self.encode(true, (sum as u8) << 3 | 3, to.0, operand.into());
    }

    pub fn sum_with(&mut self, sum: Sum, to: impl Into<Operand>, value: u32) {
        let (opcode, length) = if value < 128 { (0x83, 1) } else { (0x81, 4) };
        self.encode(false, opcode, sum as u8, to.into());
        self.bytes(&value.to_le_bytes()[..length]);
    }

    pub fn test(&mut self, operand: impl Into<Operand>, bits: u32) {
        self.encode(false, 0xF7, 0, operand.into());
        self.bytes(&bits.to_le_bytes());
    }

    pub fn shift_right(&mut self, register: Register, bits: u8) {
        self.encode(false, 0xC1, 5, register.into());
        self.bytes(&[bits]);
    }

    pub fn jump(&mut self, label: Label) {
        self.bytes(&[0xE9, 0, 0, 0, 0]);
        self.jumps.push((self.position(), label));
    }

    pub fn jump_if(&mut self, condition: If, label: Label) {
        self.bytes(&[0x0F, 0x80 | condition as u8, 0, 0, 0, 0]);
        self.jumps.push((self.position(), label));
    }

    /// The prefix spares the target a landing mark, on a processor that asks for them.
    pub fn jump_to(&mut self, address: impl Into<Operand>) {
        self.bytes(&[0x3E]);
        self.encode(false, 0xFF, 4, address.into());
    }

    pub fn call(&mut self, address: Register) {
        self.encode(false, 0xFF, 2, address.into());
    }

    pub fn push(&mut self, register: Register) {
        self.bytes(&[0x40 | register.0 >> 3, 0x50 | register.0 & 7]);
    }

    pub fn pop(&mut self, register: Register) {
        self.bytes(&[0x40 | register.0 >> 3, 0x58 | register.0 & 7]);
    }

    pub fn leave(&mut self) {
        self.bytes(&[0xC3]);
    }
}
