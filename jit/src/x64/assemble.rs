//! Translates a routine instruction by instruction.
//!
//! The code follows the System V convention and `call::Entry`. It reaches memory only through the four pointers below
//! and its own stack. Every fixed offset is checked here against the routine's sizes, and every index is masked.
#![allow(clippy::useless_conversion, reason = "`dynasm!` converts each register number")]

use dynasmrt::x64::X64Relocation;
use dynasmrt::{DynamicLabel, DynasmApi, DynasmLabelApi, VecAssembler};

use super::registers::{Home, allocate};
use crate::routine::{Array, Binary, Condition, Instruction, Operand, Relation, Routine, Temp};

pub(super) type Assembler = VecAssembler<X64Relocation>;

// Free between two instructions.
const RAX: u8 = 0;
const RCX: u8 = 1;
const RDX: u8 = 2;
// The pointers: `rsi`, `rdi`, `r8` and `r9`.
const SCRATCH: u8 = 6;
const INPUT: u8 = 7;
const CONSTANTS: u8 = 8;
const RECORD: u8 = 9;
/// The registers for temporaries. The caller needs all but the first two back.
const HOMES: [u8; 8] = [10, 11, 3, 5, 12, 13, 14, 15];

macro_rules! asm {
    ($this:ident $($code:tt)*) => { dynasmrt::dynasm!($this.code; .arch x64 $($code)*) };
}

/// `$op register, place`.
macro_rules! with_place {
    ($this:ident, $op:ident, $register:expr, $place:expr) => {
        match $this.narrow($place) {
            Place::Register(other) => asm!($this; $op Rq($register), Rq(other)),
            Place::Memory(base, offset) => asm!($this; $op Rq($register), [Rq(base) + offset]),
            Place::Number(number) => asm!($this; $op Rq($register), DWORD number as i32),
        }
    };
}

/// One of the instructions for each `Relation` and its negation, after `Translator::compare`.
macro_rules! on_condition {
    ($this:ident, $condition:expr, [$e:ident $ne:ident $l:ident $ge:ident $b:ident $ae:ident] $($operands:tt)*) => {
        match ($condition.relation, $condition.is_negated) {
            (Relation::Equal, false) => asm!($this; $e $($operands)*),
            (Relation::Equal, true) => asm!($this; $ne $($operands)*),
            (Relation::Less, false) => asm!($this; $l $($operands)*),
            (Relation::Less, true) => asm!($this; $ge $($operands)*),
            (Relation::Below | Relation::HasBit, false) => asm!($this; $b $($operands)*),
            (Relation::Below | Relation::HasBit, true) => asm!($this; $ae $($operands)*),
        }
    };
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Place {
    Register(u8),
    /// A pointer, and an offset in bytes.
    Memory(u8, i32),
    Number(i64),
}

/// The offset in bytes of `word`, which must be one of `words`.
fn offset(word: usize, words: usize) -> i32 {
    assert!(word < words, "a routine reaches outside its memory");
    i32::try_from(8 * word).expect("a routine has less than 2 GiB of data")
}

/// Appends the code of `routine`, and returns the words of scratch memory that it needs.
pub(super) fn translate(code: &mut Assembler, routine: &Routine) -> usize {
    let (homes, spilled) = allocate(routine, &HOMES);
    let saved = Vec::from_iter(HOMES[2..].iter().copied().filter(|&it| homes.contains(&Home::Register(it))));
    let labels = routine.labels.iter().map(|_| code.new_dynamic_label()).collect();
    let (exit, scratch_words) = (code.new_dynamic_label(), routine.array_words + spilled);
    let mut this = Translator { code, routine, homes, labels, exit, scratch_words };
    saved.iter().for_each(|&register| asm!(this; push Rq(register)));
    // The last address at which a record may start stays on top of the stack.
    asm!(this; push rcx; mov r9, rdx);
    routine.instructions.iter().for_each(|&instruction| this.instruction(instruction));
    asm!(this; =>exit; mov rdx, r9; pop rcx);
    saved.iter().rev().for_each(|&register| asm!(this; pop Rq(register)));
    asm!(this; ret);
    scratch_words
}

struct Translator<'a> {
    code: &'a mut Assembler,
    routine: &'a Routine,
    homes: Vec<Home>,
    labels: Vec<DynamicLabel>,
    exit: DynamicLabel,
    scratch_words: usize,
}

impl Translator<'_> {
    fn place(&self, operand: impl Into<Operand>) -> Place {
        match operand.into() {
            Operand::Const(number) => Place::Number(number),
            Operand::Input(word) => Place::Memory(INPUT, offset(word as usize, self.routine.input_words)),
            Operand::Temp(temp) => match self.homes[temp.0 as usize] {
                Home::Register(register) => Place::Register(register),
                Home::Spilled(word) => {
                    Place::Memory(SCRATCH, offset(self.routine.array_words + word as usize, self.scratch_words))
                }
            },
        }
    }

    /// Keeps the flags.
    fn load(&mut self, register: u8, place: Place) {
        match place {
            Place::Register(other) if other == register => {}
            Place::Number(number) if i32::try_from(number).is_err() => asm!(self; mov Rq(register), QWORD number),
            _ => with_place!(self, mov, register, place),
        }
    }

    /// The register that `place` is, or else `spare` with its value.
    fn register(&mut self, place: Place, spare: u8) -> u8 {
        let register = if let Place::Register(register) = place { register } else { spare };
        self.load(register, place);
        register
    }

    /// `place`, or `rdx` with its value if it is a number that does not fit into an instruction.
    fn narrow(&mut self, place: Place) -> Place {
        match place {
            Place::Number(number) if i32::try_from(number).is_err() => Place::Register(self.register(place, RDX)),
            _ => place,
        }
    }

    fn assign(&mut self, target: Place, value: Place) {
        match (target, value) {
            (Place::Register(register), _) => self.load(register, value),
            (Place::Memory(base, offset), Place::Number(number)) if i32::try_from(number).is_ok() => {
                asm!(self; mov QWORD [Rq(base) + offset], number as i32);
            }
            (Place::Memory(base, offset), _) => {
                let register = self.register(value, RAX);
                asm!(self; mov [Rq(base) + offset], Rq(register));
            }
            (Place::Number(_), _) => unreachable!("a number is no target"),
        }
    }

    /// Sets `temp` by `compute`, which gets a register that is not `kept`.
    fn compute(&mut self, temp: Temp, kept: Option<Place>, compute: impl FnOnce(&mut Self, u8)) {
        let target = self.place(temp);
        let register = match target {
            Place::Register(register) if kept != Some(target) => register,
            _ => RAX,
        };
        compute(self, register);
        self.assign(target, Place::Register(register));
    }

    fn compare(&mut self, Condition { relation, sides, .. }: Condition) {
        let [left, right] = sides.map(|side| self.place(side));
        match (relation, left, right) {
            (Relation::HasBit, Place::Memory(base, offset), Place::Number(bit)) => {
                asm!(self; bt QWORD [Rq(base) + offset], (bit & 63) as i8);
            }
            (Relation::HasBit, ..) => {
                let (left, right) = (self.register(left, RAX), self.register(right, RCX));
                asm!(self; bt Rq(left), Rq(right));
            }
            (_, Place::Memory(base, offset), Place::Number(number)) if i32::try_from(number).is_ok() => {
                asm!(self; cmp QWORD [Rq(base) + offset], number as i32);
            }
            _ => {
                let left = self.register(left, RAX);
                with_place!(self, cmp, left, right);
            }
        }
    }

    /// The word of `array` at `index`, in a memory of `words`: an index register if it needs one, and an offset.
    fn element(&mut self, words: usize, array: Array, index: Operand) -> (Option<u8>, i32) {
        offset(array.position(-1), words);
        if let Operand::Const(index) = index {
            return (None, offset(array.position(index), words));
        }

        self.load(RCX, self.place(index));
        asm!(self; and ecx, array.mask as i32);
        (Some(RCX), offset(array.position(0), words))
    }

    fn read(&mut self, temp: Temp, (base, words): (u8, usize), array: Array, index: Operand) {
        let element = self.element(words, array, index);
        self.compute(temp, None, |this, register| match element {
            (Some(index), offset) => asm!(this; mov Rq(register), [Rq(base) + Rq(index) * 8 + offset]),
            (None, offset) => this.load(register, Place::Memory(base, offset)),
        });
    }

    fn instruction(&mut self, instruction: Instruction) {
        let Routine { array_words, input_words, record_words, .. } = *self.routine;
        match instruction {
            Instruction::Move(temp, value) => self.assign(self.place(temp), self.place(value)),
            Instruction::Binary(temp, op, operands) => self.binary(temp, op, operands),
            Instruction::Select(temp, condition, values) => self.select(temp, condition, values),
            Instruction::Look(temp, table, index) => {
                self.read(temp, (CONSTANTS, self.routine.constants.len()), table.0, index);
            }
            Instruction::Load(temp, array, index) => self.read(temp, (SCRATCH, array_words), array, index),
            Instruction::Store(array, [index, value]) => match self.element(array_words, array, index) {
                (Some(index), offset) => {
                    let value = self.register(self.place(value), RAX);
                    asm!(self; mov [Rq(SCRATCH) + Rq(index) * 8 + offset], Rq(value));
                }
                (None, offset) => self.assign(Place::Memory(SCRATCH, offset), self.place(value)),
            },
            Instruction::Label(label) => asm!(self; =>self.labels[label.0 as usize]),
            Instruction::Jump(label) => asm!(self; jmp =>self.labels[label.0 as usize]),
            Instruction::Branch(condition, label) => {
                self.compare(condition);
                on_condition!(self, condition, [je jne jl jge jb jae] =>self.labels[label.0 as usize]);
            }
            Instruction::Copy(words @ ..=8) => {
                for word in 0..words as usize {
                    let offset = offset(word, input_words.min(record_words));
                    self.assign(Place::Memory(RECORD, offset), Place::Memory(INPUT, offset));
                }
            }
            Instruction::Copy(words) => {
                let (last, again) = (offset(words as usize - 1, input_words.min(record_words)), self.label());
                asm!(self; mov ecx, last; =>again; mov rax, [rdi + rcx]; mov [r9 + rcx], rax; sub ecx, 8; jae =>again);
            }
            Instruction::Put(word, value) => {
                self.assign(Place::Memory(RECORD, offset(word as usize, record_words)), self.place(value));
            }
            Instruction::Append => {
                asm!(self; add r9, offset(record_words, usize::MAX); cmp r9, [rsp]; ja =>self.exit);
            }
            Instruction::Return(result) => {
                self.load(RAX, self.place(result));
                asm!(self; jmp =>self.exit);
            }
        }
    }

    fn label(&mut self) -> DynamicLabel {
        self.code.new_dynamic_label()
    }

    fn binary(&mut self, temp: Temp, op: Binary, operands: [Operand; 2]) {
        let [mut a, mut b] = operands.map(|operand| self.place(operand));
        if op.is_commutative() && b == self.place(temp) {
            (a, b) = (b, a);
        }
        if let Binary::Divide | Binary::Remainder = op {
            return self.divide(temp, op, a, b);
        }
        self.compute(temp, Some(b).filter(|_| a != b), |this, register| {
            macro_rules! shift {
                ($op:ident) => {
                    if let Place::Number(amount) = b {
                        asm!(this; $op Rq(register), (amount & 63) as i8);
                    } else {
                        this.load(RCX, b);
                        asm!(this; $op Rq(register), cl);
                    }
                };
            }
            this.load(register, a);
            match op {
                Binary::Add => with_place!(this, add, register, b),
                Binary::Subtract => with_place!(this, sub, register, b),
                Binary::And => with_place!(this, and, register, b),
                Binary::Or => with_place!(this, or, register, b),
                Binary::Xor => with_place!(this, xor, register, b),
                Binary::Multiply => match this.narrow(b) {
                    Place::Register(other) => asm!(this; imul Rq(register), Rq(other)),
                    Place::Memory(base, offset) => asm!(this; imul Rq(register), [Rq(base) + offset]),
                    Place::Number(number) => asm!(this; imul Rq(register), Rq(register), DWORD number as i32),
                },
                Binary::ShiftLeft => shift!(shl),
                Binary::ShiftRight => shift!(shr),
                Binary::ShiftRightSigned => shift!(sar),
                Binary::Divide | Binary::Remainder => unreachable!("it has been translated"),
            }
        });
    }

    /// `idiv` traps on `a / 0` and on `i64::MIN / -1`, so those become `0 / 1`.
    fn divide(&mut self, temp: Temp, op: Binary, a: Place, b: Place) {
        let (undefined, defined) = (self.label(), self.label());
        self.load(RAX, a);
        self.load(RCX, b);
        asm!(self
            ; test rcx, rcx; jz =>undefined
            ; cmp rcx, -1; jne =>defined
            ; cmp rax, 1; jno =>defined
            ; =>undefined; xor eax, eax; mov ecx, 1
            ; =>defined; cqo; idiv rcx
        );
        self.assign(self.place(temp), Place::Register(if op == Binary::Divide { RAX } else { RDX }));
    }

    fn select(&mut self, temp: Temp, mut condition: Condition, values: [Operand; 2]) {
        let [mut then, mut otherwise] = values.map(|value| self.place(value));
        self.compare(condition);
        if then == self.place(temp) || then == Place::Number(0) {
            (condition, then, otherwise) = (!condition, otherwise, then);
        }
        self.compute(temp, Some(then), |this, register| {
            if (then, otherwise) == (Place::Number(1), Place::Number(0)) {
                on_condition!(this, condition, [sete setne setl setge setb setae] al);
                asm!(this; movzx Rd(register), al);
            } else {
                let then = this.register(then, RCX);
                this.load(register, otherwise);
                on_condition!(this, condition, [cmove cmovne cmovl cmovge cmovb cmovae] Rq(register), Rq(then));
            }
        });
    }
}
