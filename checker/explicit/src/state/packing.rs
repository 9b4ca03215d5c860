//! A state in as few words as its codes need. The inputs of a step follow in words of their own.

use std::cmp::Reverse;
use std::sync::Arc;

use symsmv_ir::{Domain, Graph, Role, State, VarId};
use symsmv_jit::{Binary, Builder, Operand};

use super::coding::{Change, Code, Coding, to_number, to_value};

/// Adjacent bits of one word.
#[derive(Clone, Copy, Default)]
pub(crate) struct Field {
    pub word: u32,
    pub shift: u32,
    pub width: u32,
}

impl Field {
    #[inline]
    pub fn mask(self) -> u64 {
        (1 << self.width) - 1
    }

    /// The bits of the field within its word.
    #[inline]
    pub fn bits(self) -> u64 {
        self.mask() << self.shift
    }

    #[inline]
    pub fn get(self, words: &[u64]) -> Code {
        words[self.word as usize] >> self.shift & self.mask()
    }

    /// Reads the field from the input of a routine.
    pub fn read(self, code: &mut Builder) -> Operand {
        let shifted = code.binary(Binary::ShiftRight, Operand::Input(self.word), i64::from(self.shift));
        code.binary(Binary::And, shifted, self.mask() as i64)
    }
}

pub(crate) struct Packing {
    pub codings: Arc<[Coding]>,
    /// By variable.
    pub fields: Vec<Field>,
    /// The number of words in a state.
    pub width: usize,
    /// The number of words in a state and its inputs.
    pub step_width: usize,
    /// For each bit of a state, its variable.
    owners: Vec<u32>,
}

impl Packing {
    /// The variables of each of `pieces` get adjacent fields, in their order.
    pub fn new<'p>(graph: &Graph, codings: Arc<[Coding]>, pieces: impl Iterator<Item = &'p [VarId]>) -> Self {
        let (mut pieces, mut is_listed) = (Vec::from_iter(pieces), vec![false; codings.len()]);
        pieces.iter().copied().flatten().for_each(|var| is_listed[var.index()] = true);
        let others = Vec::from_iter(graph.var_ids().filter(|var| !is_listed[var.index()]));
        pieces.extend(others.chunks(1));
        let (inputs, state) = pieces.into_iter().partition(|piece| graph.variable(piece[0]).role == Role::Input);
        let mut fields = vec![Field::default(); codings.len()];
        let width = arrange(graph, state, 0, &mut fields).max(1);
        let step_width = arrange(graph, inputs, width, &mut fields);
        let mut owners = vec![0; 64 * width];
        for (field, var) in fields.iter().zip(0..).filter(|entry| (entry.0.word as usize) < width) {
            owners[(64 * field.word + field.shift) as usize..][..field.width as usize].fill(var);
        }
        Self { codings, fields, width, step_width, owners }
    }

    /// Inverts those `bits` of the code of `var`.
    #[inline]
    pub fn flip(&self, words: &mut [u64], (var, bits): Change) {
        let field = self.fields[var];
        words[field.word as usize] ^= (bits & field.mask()) << field.shift;
    }

    /// The packed state. Inputs are left out.
    pub fn pack(&self, codes: &[Code]) -> Vec<u64> {
        let mut words = vec![0; self.step_width];
        codes.iter().enumerate().for_each(|(var, &code)| self.flip(&mut words, (var, code)));
        words.truncate(self.width);
        words
    }

    /// The codes in `words`. An input gets 0 unless `words` has the inputs.
    pub fn unpack(&self, words: &[u64]) -> impl Iterator<Item = Code> {
        self.fields.iter().map(|field| if (field.word as usize) < words.len() { field.get(words) } else { 0 })
    }

    /// Lists the variables in which the state `after` differs from `before`, with their new codes.
    #[inline]
    pub fn find_changes(&self, before: &[u64], after: &[u64], changes: &mut Vec<Change>) {
        changes.clear();
        for (word, (old, new)) in before.iter().zip(after).enumerate() {
            let mut differing = old ^ new;
            while differing != 0 {
                let var = self.owners[64 * word + differing.trailing_zeros() as usize] as usize;
                changes.push((var, self.fields[var].get(after)));
                differing &= !self.fields[var].bits();
            }
        }
    }

    pub fn encode(&self, state: &State) -> Vec<u64> {
        let code = |(value, coding): (_, &Coding)| coding.code(to_number(value)).expect("it is in the domain");
        self.pack(&Vec::from_iter(state.iter().zip(&*self.codings).map(code)))
    }

    pub fn decode(&self, graph: &Graph, words: &[u64]) -> State {
        let are_words = graph.variables().iter().map(|variable| matches!(variable.domain, Domain::Word { .. }));
        let numbers = self.unpack(words).zip(&*self.codings).map(|(code, coding)| coding.number(code));
        numbers.zip(are_words).map(|(number, is_word)| to_value(number, is_word)).collect()
    }
}

/// Puts `pieces` into the words from `first` on, the widest first and each where it fits best. Returns the next word.
fn arrange(graph: &Graph, mut pieces: Vec<&[VarId]>, first: usize, fields: &mut [Field]) -> usize {
    let width = |piece: &[VarId]| piece.iter().map(|&var| graph.width(var) as usize).sum::<usize>();
    pieces.sort_by_cached_key(|piece| Reverse(width(piece)));
    let (mut by_room, mut end) = (vec![Vec::new(); 65], first);
    for piece in pieces {
        let fitting = (width(piece).max(1)..=64).find_map(|room| Some((by_room[room].pop()?, room)));
        let (word, mut room) = fitting.unwrap_or((end, 64));
        end = end.max(word + 1);
        for &var in piece {
            fields[var.index()] = Field { word: word as u32, shift: (64 - room as u32) % 64, width: graph.width(var) };
            room -= graph.width(var) as usize;
        }
        by_room[room].push(word);
    }
    end
}
