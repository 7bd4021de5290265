//! Where there is no native code, no program has a translation.

use crate::reduce::code::Program;
use crate::reduce::run::{Memory, Registers};
use crate::term::Arena;

pub(super) enum Translation {}

impl Translation {
    pub fn new(_: &Program, _: &Arena) -> Option<Translation> {
        None
    }

    pub fn run(&self, _: &Program, _: &mut Memory, _: &mut Registers) {
        match *self {}
    }
}
