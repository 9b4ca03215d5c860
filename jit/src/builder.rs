//! Builds a routine, folding constants and leaving out what cannot be reached or is not read.
//!
//! A temporary must be set on every path to a read of it. A loop is a jump back to a label, and is entered only there.

use crate::routine::{Array, Binary, Condition, Instruction, Label, Operand, Routine, Table, Temp};

/// A point in the routine. See `Builder::is_available`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Stamp(u32);

#[derive(Default)]
pub struct Builder {
    routine: Routine,
    /// For each label, the stamp of the first jump to it.
    first_jumps: Vec<Option<Stamp>>,
    stamps: u32,
    /// The stamps that every path to the current point has passed, in order.
    available: Vec<Stamp>,
    is_unreachable: bool,
}

impl Builder {
    /// For a routine that reads `input_words` words, and appends records of `record_words`.
    pub fn new(input_words: usize, record_words: usize) -> Self {
        Self { routine: Routine { input_words, record_words, ..Routine::default() }, ..Self::default() }
    }

    fn push(&mut self, instruction: Instruction) {
        self.routine.instructions.extend((!self.is_unreachable).then_some(instruction));
    }

    fn compute(&mut self, instruction: impl FnOnce(Temp) -> Instruction) -> Operand {
        let temp = self.temp();
        self.push(instruction(temp));
        temp.into()
    }

    /// The number of instructions so far.
    pub fn size(&self) -> u64 {
        self.routine.size()
    }

    /// A temporary that may be set any number of times. As an operand it stands for its value at the time of use.
    pub fn temp(&mut self) -> Temp {
        self.routine.temps += 1;
        Temp(self.routine.temps as u32 - 1)
    }

    pub fn variable(&mut self, value: impl Into<Operand>) -> Temp {
        let temp = self.temp();
        self.set(temp, value);
        temp
    }

    pub fn set(&mut self, temp: Temp, value: impl Into<Operand>) {
        self.push(Instruction::Move(temp, value.into()));
    }

    /// `temp = temp op value`.
    pub fn update(&mut self, temp: Temp, op: Binary, value: impl Into<Operand>) {
        self.push(Instruction::Binary(temp, op, [temp.into(), value.into()]));
    }

    pub fn binary(&mut self, op: Binary, a: impl Into<Operand>, b: impl Into<Operand>) -> Operand {
        use Binary::*;
        use Operand::Const;
        match (op, a.into(), b.into()) {
            (_, Const(a), Const(b)) => Const(op.apply(a, b)),
            (_, a @ Const(_), b) if op.is_commutative() => self.binary(op, b, a),
            (Add | Subtract | Or | Xor | ShiftLeft | ShiftRight | ShiftRightSigned, a, Const(0))
            | (Multiply | Divide, a, Const(1))
            | (And, a, Const(-1)) => a,
            (Multiply | And, _, Const(0)) => Const(0),
            (_, a, b) => self.compute(|temp| Instruction::Binary(temp, op, [a, b])),
        }
    }

    pub fn select(&mut self, condition: Condition, then: impl Into<Operand>, otherwise: impl Into<Operand>) -> Operand {
        let (then, otherwise) = (then.into(), otherwise.into());
        match condition.constant() {
            Some(false) => otherwise,
            None if then != otherwise => self.compute(|temp| Instruction::Select(temp, condition, [then, otherwise])),
            _ => then,
        }
    }

    /// 1 if `condition` holds, and otherwise 0.
    pub fn flag(&mut self, condition: Condition) -> Operand {
        self.select(condition, 1, 0)
    }

    /// A table of `entries`, padded with zeros.
    pub fn table(&mut self, entries: impl IntoIterator<Item = i64>) -> Table {
        let (start, constants) = (self.routine.constants.len(), &mut self.routine.constants);
        constants.extend(entries);
        let length = (constants.len() - start).next_power_of_two();
        constants.resize(start + length, 0);
        Table(Array { start: start as u32, mask: length as u32 - 1 })
    }

    pub fn look(&mut self, table: Table, index: impl Into<Operand>) -> Operand {
        match index.into() {
            Operand::Const(index) => self.routine.constants[table.0.position(index)].into(),
            index => self.compute(|temp| Instruction::Look(temp, table, index)),
        }
    }

    /// An array of at least `length` words, which are arbitrary until they are set.
    pub fn array(&mut self, length: usize) -> Array {
        let (start, length) = (self.routine.array_words, length.next_power_of_two());
        self.routine.array_words += length;
        Array { start: start as u32, mask: length as u32 - 1 }
    }

    pub fn load(&mut self, array: Array, index: impl Into<Operand>) -> Operand {
        self.compute(|temp| Instruction::Load(temp, array, index.into()))
    }

    pub fn store(&mut self, array: Array, index: impl Into<Operand>, value: impl Into<Operand>) {
        self.push(Instruction::Store(array, [index.into(), value.into()]));
    }

    pub fn label(&mut self) -> Label {
        self.first_jumps.push(None);
        Label(self.first_jumps.len() as u32 - 1)
    }

    /// Makes `label` stand for the current point.
    pub fn place(&mut self, label: Label) {
        if let Some(first_jump) = self.first_jumps[label.0 as usize] {
            self.available.truncate(self.available.partition_point(|&earlier| earlier < first_jump));
            self.is_unreachable = false;
        }
        if matches!(self.routine.instructions.last(), Some(&Instruction::Jump(target)) if target == label) {
            self.routine.instructions.pop();
        }
        self.push(Instruction::Label(label));
    }

    pub fn jump(&mut self, label: Label) {
        self.leave_for(label, Instruction::Jump(label));
        self.is_unreachable = true;
    }

    pub fn branch(&mut self, condition: Condition, label: Label) {
        match condition.constant() {
            Some(true) => self.jump(label),
            Some(false) => {}
            None => self.leave_for(label, Instruction::Branch(condition, label)),
        }
    }

    fn leave_for(&mut self, label: Label, instruction: Instruction) {
        if !self.is_unreachable {
            self.first_jumps[label.0 as usize].get_or_insert(Stamp(self.stamps));
            self.push(instruction);
        }
    }

    /// False if no run can come to the current point.
    pub fn is_reachable(&self) -> bool {
        !self.is_unreachable
    }

    /// The current point.
    pub fn stamp(&mut self) -> Stamp {
        let stamp = Stamp(self.stamps);
        self.stamps += 1;
        self.available.extend((!self.is_unreachable).then_some(stamp));
        stamp
    }

    /// Whether every path to the current point has passed `stamp`, so that what was computed there can be used again.
    pub fn is_available(&self, stamp: Stamp) -> bool {
        self.available.binary_search(&stamp).is_ok()
    }

    /// Copies `words` words from the start of the input to the start of the open record.
    pub fn copy(&mut self, words: usize) {
        self.push(Instruction::Copy(words as u32));
    }

    /// Sets a word of the open record.
    pub fn put(&mut self, word: usize, value: impl Into<Operand>) {
        self.push(Instruction::Put(word as u32, value.into()));
    }

    /// Appends the open record to the output. All its words must have been set since the last call.
    pub fn append(&mut self) {
        self.push(Instruction::Append);
    }

    pub fn exit(&mut self, result: impl Into<Operand>) {
        self.push(Instruction::Return(result.into()));
        self.is_unreachable = true;
    }

    /// The routine, which returns `result` if it comes to the current point.
    pub fn finish(mut self, result: impl Into<Operand>) -> Routine {
        self.exit(result);
        let Self { mut routine, first_jumps, .. } = self;
        let mut reads = vec![0u32; routine.temps];
        routine.instructions.iter().flat_map(Instruction::reads).for_each(|temp| reads[temp.0 as usize] += 1);
        routine.instructions.reverse();
        routine.instructions.retain(|instruction| {
            let is_dead = instruction.result().is_some_and(|temp| reads[temp.0 as usize] == 0);
            instruction.reads().filter(|_| is_dead).for_each(|temp| reads[temp.0 as usize] -= 1);
            !is_dead && !matches!(instruction, Instruction::Label(label) if first_jumps[label.0 as usize].is_none())
        });
        routine.instructions.reverse();
        routine.instructions.shrink_to_fit();
        routine.labels = vec![u32::MAX; first_jumps.len()];
        for (instruction, at) in routine.instructions.iter().zip(0..) {
            if let Instruction::Label(label) = instruction {
                routine.labels[label.0 as usize] = at;
            }
        }
        routine
    }
}
