//! Routines that are translated together.

use std::sync::OnceLock;

use crate::interpreter;
use crate::memory::{Records, Scratch};
use crate::routine::Routine;
#[cfg(target_arch = "x86_64")]
use crate::x64::MachineCode;

/// There is no machine code for other processors.
#[cfg(not(target_arch = "x86_64"))]
enum MachineCode {}

#[cfg(not(target_arch = "x86_64"))]
impl MachineCode {
    fn new(_: &[Routine]) -> Option<Self> {
        None
    }

    fn run(&self, _: usize, _: &[u64], _: &mut Scratch, _: &mut Records) -> i64 {
        match *self {}
    }
}

#[derive(Default)]
pub struct Program {
    routines: Vec<Routine>,
    machine_code: OnceLock<Option<MachineCode>>,
}

impl Program {
    /// Adds a routine and returns its number. The program is interpreted until it is translated again.
    pub fn add(&mut self, routine: Routine) -> usize {
        self.machine_code.take();
        self.routines.push(routine);
        self.routines.len() - 1
    }

    pub fn routines(&self) -> &[Routine] {
        &self.routines
    }

    /// Makes later runs use machine code. False if the processor is not supported, or executable memory is refused.
    pub fn translate(&self) -> bool {
        self.machine_code.get_or_init(|| MachineCode::new(&self.routines)).is_some()
    }

    /// Runs the routine with that number, which appends to `output`, and returns its result.
    #[inline(always)]
    pub fn run(&self, routine: usize, input: &[u64], scratch: &mut Scratch, output: &mut Records) -> i64 {
        match self.machine_code.get() {
            Some(Some(code)) => code.run(routine, input, scratch, output),
            _ => interpreter::run(&self.routines[routine], input, scratch, output),
        }
    }
}
