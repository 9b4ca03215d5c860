//! A state in as few words as its codes need.

use symsmv_ir::{Graph, Role};

use super::coding::Code;

/// Where a variable's code is stored. No field crosses a word boundary, and the field of an input is empty.
#[derive(Clone, Copy)]
struct Field {
    word: u32,
    shift: u32,
    mask: u64,
}

pub(crate) struct Packing {
    fields: Vec<Field>,
    /// The number of words in a packed state.
    pub width: usize,
}

impl Packing {
    pub fn new(graph: &Graph) -> Self {
        let (mut fields, mut word, mut shift) = (Vec::new(), 0, 0);
        for var in graph.var_ids() {
            let width = if graph.variable(var).role == Role::Input { 0 } else { graph.width(var) };
            if shift + width > u64::BITS {
                (word, shift) = (word + 1, 0);
            }
            fields.push(Field { word, shift: shift % u64::BITS, mask: (1 << width) - 1 });
            shift += width;
        }
        Self { fields, width: word as usize + 1 }
    }

    /// Inverts those `bits` of the code of `var`.
    #[inline]
    pub fn flip(&self, words: &mut [u64], var: usize, bits: Code) {
        let Field { word, shift, mask } = self.fields[var];
        words[word as usize] ^= (bits & mask) << shift;
    }

    pub fn pack(&self, state: &[Code], words: &mut [u64]) {
        words.fill(0);
        state.iter().enumerate().for_each(|(var, &code)| self.flip(words, var, code));
    }

    pub fn unpack(&self, words: &[u64], state: &mut [Code]) {
        for (field, code) in self.fields.iter().zip(state) {
            *code = words[field.word as usize] >> field.shift & field.mask;
        }
    }
}
