//! Linear-scan register allocation (Poletto and Sarkar, TOPLAS 1999). A temporary has one home for its whole life.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::routine::{Instruction, Routine};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Home {
    Register(u8),
    /// A word of the scratch memory, counted from the end of the arrays.
    Spilled(u32),
}

/// For each temporary, its home. Also the number of words for the spilled ones.
pub(super) fn allocate(routine: &Routine, registers: &[u8]) -> (Vec<Home>, usize) {
    let (order, lives) = lives(routine);
    let mut homes = vec![Home::Spilled(0); routine.temps];
    let mut holders: Vec<Option<usize>> = vec![None; registers.len()];
    for &temp in &order {
        let (start, end) = lives[temp];
        let free_from = |at: usize| holders[at].map_or(0, |holder| lives[holder].1);
        // Most instructions overwrite their first operand, so its register saves a move.
        let first_operand = routine.instructions[start as usize].reads().next().map(|read| read.0 as usize);
        let free = (0..registers.len()).filter(|&at| free_from(at) <= start);
        let chosen = free.min_by_key(|&at| holders[at] != first_operand);
        let longest = || (0..registers.len()).max_by_key(|&at| free_from(at)).filter(|&at| free_from(at) > end);
        let Some(at) = chosen.or_else(longest) else { continue };
        if let Some(holder) = holders[at].replace(temp).filter(|_| chosen.is_none()) {
            homes[holder] = Home::Spilled(0);
        }
        homes[temp] = Home::Register(registers[at]);
    }
    let mut words = BinaryHeap::new();
    for temp in order {
        if let Home::Spilled(word) = &mut homes[temp] {
            let is_free = words.peek().is_some_and(|&Reverse((end, _))| end < lives[temp].0);
            *word = is_free.then(|| words.pop()).flatten().map_or(words.len() as u32, |Reverse((_, word))| word);
            words.push(Reverse((lives[temp].1, *word)));
        }
    }
    (homes, words.len().max(1))
}

/// The temporaries by their first use, and for each the first and the last position at which its value matters.
fn lives(routine: &Routine) -> (Vec<usize>, Vec<(u32, u32)>) {
    let (mut order, mut lives, mut loops) = (Vec::new(), vec![(u32::MAX, 0); routine.temps], Vec::new());
    for (instruction, at) in routine.instructions.iter().zip(0..) {
        for temp in instruction.reads().chain(instruction.result()) {
            let life = &mut lives[temp.0 as usize];
            order.extend((life.0 == u32::MAX).then_some(temp.0 as usize));
            *life = (life.0.min(at), at);
        }
        if let Instruction::Jump(label) | Instruction::Branch(_, label) = instruction {
            loops.extend(Some((routine.labels[label.0 as usize], at)).filter(|&(head, _)| head < at));
        }
    }
    loops.sort_unstable();
    for &temp in &order {
        // A value that enters a loop is needed until the last jump back.
        let (start, end) = &mut lives[temp];
        for &(head, jump) in &loops[loops.partition_point(|&(head, _)| head <= *start)..] {
            if head > *end {
                break;
            }
            *end = jump.max(*end);
        }
    }
    (order, lives)
}
