//! The code that moves a state into the sorted order of its members.

use rustc_hash::FxHashMap;
use symsmv_jit::Binary::{Add, And, Multiply, Or, ShiftLeft, ShiftRight};
use symsmv_jit::{Array, Builder, Operand, Temp};
use symsmv_symmetry::CanonicalForm;

use super::{field_of, pointers_of};
use crate::canonical::pieces::{MOST_INDEXED, Pieces};
use crate::state::Packing;

/// Appends the state whose pieces have `values`, with the members in the order of `keys`. Returns
/// `CompiledOrder::origins`.
pub(super) fn append_sorted(
    code: &mut Builder,
    pieces: &Pieces,
    (form, packing): (&CanonicalForm, &Packing),
    values: &[Operand],
    keys: &[Vec<Temp>],
) -> Array {
    let mut origin = |&key: &Temp| code.binary(And, key, MOST_INDEXED as i64 - 1);
    let origins: Vec<Vec<_>> = keys.iter().map(|keys| keys.iter().map(&mut origin).collect()).collect();
    let listed = code.array(origins.iter().map(Vec::len).sum());
    origins.iter().flatten().zip(0..).for_each(|(&origin, at)| code.store(listed, at, origin));

    // A family of pieces is an array, in which a group's free members come before its pinned ones.
    let size_and_index = |owners: &[u32], code: &mut Builder, is_origin: bool| {
        let (mut size, mut index) = (1, Operand::Const(0));
        for &owner in owners {
            let (peers, place) = (form.peers(owner), pieces.locate(owner));
            let pinned_after = || (owner..peers.end).filter(|&peer| pieces.locate(peer).is_none()).count();
            let position = match place {
                Some((group, at)) if is_origin => origins[group][at],
                _ => (place.map_or_else(|| peers.len() - pinned_after(), |place| place.1) as i64).into(),
            };
            let scaled = code.binary(Multiply, position, size as i64);
            (size, index) = (size * peers.len(), code.binary(Add, index, scaled));
        }
        (size, index)
    };
    let mut arrays = FxHashMap::default();
    for (piece, &value) in pieces.list.iter().zip(values).filter(|pair| !pair.0.owners.is_empty()) {
        let (size, index) = size_and_index(&piece.owners, code, false);
        let array = *arrays.entry(piece.families[0]).or_insert_with(|| code.array(size));
        code.store(array, index, value);
    }

    let renamings = Vec::from_iter(pieces.pointers.iter().map(|pointer| {
        let renaming = code.array(pointer.codes);
        pointer.fixed_codes().for_each(|fixed| code.store(renaming, fixed as i64, fixed as i64));
        for (group, chain) in &pointer.chains {
            let codes = code.table(chain.iter().map(|&it| it as i64));
            for (&origin, &new) in origins[*group].iter().zip(chain) {
                let old = code.look(codes, origin);
                code.store(renaming, old, new as i64);
            }
        }
        renaming
    }));

    let mut by_word = vec![Vec::new(); packing.width];
    pieces.list.iter().zip(values).for_each(|pair| by_word[field_of(pair.0, packing).word as usize].push(pair));
    for (word, own) in by_word.into_iter().enumerate() {
        let moving = own.iter().fold(0, |bits, pair| bits | field_of(pair.0, packing).bits());
        let mut sorted = code.binary(And, Operand::Input(word as u32), !moving as i64);
        for (piece, &value) in own {
            let (index, shift) = (size_and_index(&piece.owners, code, true).1, field_of(piece, packing).shift);
            let value = arrays.get(&piece.families[0]).map_or(value, |&array| code.load(array, index));
            let mut parts = Vec::from_iter(piece.pointers.is_empty().then_some((value, 0)));
            for (pointer, _, within) in pointers_of(piece, packing) {
                let old = code.binary(ShiftRight, value, within);
                parts.push((code.load(renamings[pointer], old), within));
            }
            for (part, within) in parts {
                let placed = code.binary(ShiftLeft, part, i64::from(shift) + within);
                sorted = code.binary(Or, sorted, placed);
            }
        }
        code.put(word, sorted);
    }
    code.append();
    listed
}
