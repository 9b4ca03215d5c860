//! One fixed permutation, as code on packed states.

use std::collections::BTreeMap;

use symsmv_ir::{Graph, Role};
use symsmv_jit::{Binary, Builder, Operand};
use symsmv_symmetry::{Group, Permutation, swap};

use super::tables::Tables;
use crate::state::{Code, Coding, Packing};

/// What a permutation does to one variable.
pub(super) struct Move {
    pub var: usize,
    pub image: usize,
    /// The image of each code. Empty if no code changes.
    pub codes: Vec<Code>,
}

impl Move {
    fn new(var: usize, image: usize, codes: impl Iterator<Item = Code>) -> Self {
        let mut codes = Vec::from_iter(codes);
        if codes.iter().copied().eq(0..codes.len() as Code) {
            codes.clear();
        }
        Self { var, image, codes }
    }
}

/// The moves of all state variables under `permutation`.
pub(super) fn of_permutation(
    graph: &Graph,
    groups: &[Group],
    codings: &[Coding],
    permutation: &Permutation,
) -> Vec<Move> {
    let one = |var| {
        let (image, is_renamed) = (permutation.var(groups, var).index(), groups.iter().any(|it| it.may_rename(var)));
        let code = |value| codings[image].code(permutation.value(groups, var, value)).expect("domains are kept");
        Move::new(var.index(), image, graph.values(var).iter().take_while(|_| is_renamed).map(code))
    };
    graph.var_ids().filter(|&var| graph.variable(var).role != Role::Input).map(one).collect()
}

/// The moves of `Tables::moving` when two members are exchanged.
pub(super) fn of_exchange(tables: &Tables, codings: &[Coding], (a, b): (u32, u32)) -> Vec<Move> {
    let one = |&(var, _): &(usize, Code)| {
        let (carry, count) = (|code| tables.carry((var, code), swap(a, b)), codings[var].len());
        Move::new(var, carry(0).0, (0..count).take_while(|_| tables.is_renamed(var)).map(|code| carry(code).1))
    };
    tables.moving.iter().map(one).collect()
}

/// The words of the image of a routine's input. Fields that move alike between two words take one shift together.
pub(super) fn image(code: &mut Builder, packing: &Packing, moves: &[Move]) -> Vec<Operand> {
    let (mut kept, mut shifted) = (vec![u64::MAX; packing.width], BTreeMap::<_, u64>::new());
    let (mut words, mut tables) = (vec![Operand::Const(0); packing.width], BTreeMap::new());
    for Move { var, image, codes } in moves.iter().filter(|it| it.var != it.image || !it.codes.is_empty()) {
        let (from, to) = (packing.fields[*var], packing.fields[*image]);
        kept[from.word as usize] &= !from.bits();
        if codes.is_empty() {
            *shifted.entry((to.word, from.word, i64::from(to.shift) - i64::from(from.shift))).or_default() |=
                from.bits();
        } else {
            let table = *tables.entry(codes).or_insert_with(|| code.table(codes.iter().map(|&code| code as i64)));
            let index = code.binary(Binary::ShiftRight, Operand::Input(from.word), i64::from(from.shift));
            let renamed = code.look(table, index);
            let placed = code.binary(Binary::ShiftLeft, renamed, i64::from(to.shift));
            words[to.word as usize] = code.binary(Binary::Or, words[to.word as usize], placed);
        }
    }
    kept.into_iter().zip(0..).for_each(|(bits, word)| *shifted.entry((word, word, 0)).or_default() |= bits);
    for ((to, from, distance), bits) in shifted {
        let taken = code.binary(Binary::And, Operand::Input(from), bits as i64);
        let placed =
            code.binary(if distance < 0 { Binary::ShiftRight } else { Binary::ShiftLeft }, taken, distance.abs());
        words[to as usize] = code.binary(Binary::Or, words[to as usize], placed);
    }
    words
}
