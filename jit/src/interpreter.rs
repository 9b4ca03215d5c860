//! Runs a routine on any processor.

use crate::memory::{Records, Scratch};
use crate::routine::{Condition, Instruction, Operand, Routine};

#[inline(never)]
pub(crate) fn run(routine: &Routine, input: &[u64], scratch: &mut Scratch, output: &mut Records) -> i64 {
    let (arrays, temps) = scratch.with_room(routine.array_words + routine.temps).split_at_mut(routine.array_words);
    let mut next = 0;
    loop {
        let read = |operand| match operand {
            Operand::Const(number) => number,
            Operand::Temp(temp) => temps[temp.0 as usize],
            Operand::Input(word) => input[word as usize] as i64,
        };
        let holds = |condition: Condition| condition.holds(read(condition.sides[0]), read(condition.sides[1]));
        next += 1;
        match routine.instructions[next - 1] {
            Instruction::Move(temp, value) => temps[temp.0 as usize] = read(value),
            Instruction::Binary(temp, op, [a, b]) => temps[temp.0 as usize] = op.apply(read(a), read(b)),
            Instruction::Select(temp, condition, values) => {
                temps[temp.0 as usize] = read(values[usize::from(!holds(condition))]);
            }
            Instruction::Look(temp, table, index) => {
                temps[temp.0 as usize] = routine.constants[table.0.position(read(index))];
            }
            Instruction::Load(temp, array, index) => temps[temp.0 as usize] = arrays[array.position(read(index))],
            Instruction::Store(array, [index, value]) => arrays[array.position(read(index))] = read(value),
            Instruction::Branch(condition, _) if !holds(condition) => {}
            Instruction::Jump(label) | Instruction::Branch(_, label) => {
                next = routine.labels[label.0 as usize] as usize + 1;
            }
            Instruction::Label(_) => {}
            Instruction::Copy(words) => {
                output.spare(routine.record_words)[..words as usize].copy_from_slice(&input[..words as usize]);
            }
            Instruction::Put(word, value) => output.spare(routine.record_words)[word as usize] = read(value) as u64,
            Instruction::Append => {
                output.spare(routine.record_words);
                output.len += routine.record_words;
            }
            Instruction::Return(result) => return read(result),
        }
    }
}
