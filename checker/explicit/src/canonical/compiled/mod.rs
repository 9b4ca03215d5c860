//! The colour refinement of `Sorter` as one routine for a small state. It visits every piece without a branch, where
//! `Sorter` follows the facts that are not blank.
//!
//! Soundness of `CompiledOrder`: the variables of a family must have their codes renamed alike, as pointers to one member,
//! which `Pieces::new` checks on the exchanges of neighbours. Those generate the group. A sorting network only permutes
//! its keys, so whatever the colours are, the routine applies a permutation of the free members, and the state stays in
//! its orbit. The members that repeat are found by comparing the state with its images.

mod arrange;
mod colours;

use symsmv_jit::{Array, Binary, Builder, Condition, Operand, Program, Relation};
use symsmv_symmetry::CanonicalForm;

use super::moves;
use super::pieces::{Piece, Pieces};
use crate::state::{Field, Packing};
use crate::stop::Meter;

pub(super) struct CompiledOrder {
    /// The routine that appends the representative of its input. Its result is a `Sorted`.
    pub sort: usize,
    /// After `sort`: for each free member in order, the position in its group of the one that has taken its place.
    pub origins: Array,
    /// The routine whose result has a bit for each free member in order, which is set if exchanging the member with the
    /// one before it fixes the input.
    pub repeats: usize,
    /// The usual cost of `repeats`.
    pub repeats_ticks: u64,
}

/// `has_chosen + 2 × ties + 256 × instructions`.
#[derive(Clone, Copy)]
pub(super) struct Sorted(pub i64);

impl Sorted {
    /// Whether a member was individualised.
    pub fn has_chosen(self) -> bool {
        self.0 & 1 == 1
    }

    /// The number of free members less that of their colours.
    pub fn ties(self) -> usize {
        (self.0 as usize & 255) / 2
    }

    pub fn ticks(self) -> u64 {
        2 + (self.0 as u64 >> 8) / Meter::INSTRUCTIONS_PER_TICK
    }
}

impl CompiledOrder {
    pub fn new(pieces: &Pieces, form: &CanonicalForm, packing: &Packing, program: &mut Program) -> Self {
        let mut code = Builder::new(packing.width, packing.width);
        let values = Vec::from_iter(pieces.list.iter().map(|piece| field_of(piece, packing).read(&mut code)));
        let (keys, result, looped) = colours::sorted_keys(&mut code, pieces, packing, &values);
        let origins = arrange::append_sorted(&mut code, pieces, (form, packing), &values, &keys);
        let result = code.binary(Binary::Add, result, ((code.size() - looped) << 8) as i64);
        let (sort, repeats) = (code.finish(result), repeats(pieces, packing));
        let repeats_ticks = 2 + repeats.size() / 4 / Meter::INSTRUCTIONS_PER_TICK;
        Self { sort: program.add(sort), origins, repeats: program.add(repeats), repeats_ticks }
    }
}

fn field_of(piece: &Piece, packing: &Packing) -> Field {
    let width = piece.vars.iter().map(|var| packing.fields[var.index()].width).sum();
    Field { width, ..packing.fields[piece.vars[0].index()] }
}

/// For each variable of a pointer piece: its pointer, its family, and its shift within the piece.
fn pointers_of(piece: &Piece, packing: &Packing) -> impl Iterator<Item = (usize, u64, i64)> {
    let shift = |at: usize| i64::from(packing.fields[piece.vars[at].index()].shift);
    piece.pointers.iter().enumerate().map(move |(at, &pointer)| (pointer, piece.families[at], shift(at) - shift(0)))
}

fn repeats(pieces: &Pieces, packing: &Packing) -> symsmv_jit::Routine {
    let mut code = Builder::new(packing.width, 0);
    let repeats = code.variable(0);
    for exchange in &pieces.exchanges {
        let (differs, free) = (code.label(), &pieces.free[exchange.group]);
        // Most neighbours differ in their first plain piece.
        let own = |at: usize| pieces.list.iter().find(|piece| piece.owners == [free[at]] && piece.pointers.is_empty());
        if let Some(pair) = own(exchange.at).zip(own(exchange.at + 1)) {
            let [a, b] = <[_; 2]>::from(pair).map(|piece| field_of(piece, packing).read(&mut code));
            code.branch(!Relation::Equal.of(a, b), differs);
        }
        let mut difference = Operand::Const(0);
        for (image, word) in moves::image(&mut code, packing, &exchange.moves).into_iter().zip(0..) {
            let differing = code.binary(Binary::Xor, image, Operand::Input(word));
            difference = code.binary(Binary::Or, difference, differing);
        }
        let earlier: usize = pieces.free[..exchange.group].iter().map(Vec::len).sum();
        let bit = code.select(Condition::nonzero(difference), 0, 1 << (earlier + exchange.at + 1));
        code.update(repeats, Binary::Or, bit);
        code.place(differs);
    }
    code.finish(repeats)
}
