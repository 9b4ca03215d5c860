//! What a routine writes to.

use crate::routine::Array;

#[cold]
fn grow<T: Clone + Default>(words: &mut Vec<T>, length: usize) {
    words.resize(length, T::default());
}

/// The arrays and temporaries of a run. One serves any number of routines, one at a time.
#[derive(Clone, Default)]
pub struct Scratch(pub(crate) Vec<i64>);

impl Scratch {
    #[inline]
    pub(crate) fn with_room(&mut self, words: usize) -> &mut [i64] {
        if self.0.len() < words {
            grow(&mut self.0, words);
        }
        &mut self.0
    }

    /// A word of an array, as the last run left it.
    #[inline]
    pub fn read(&self, array: Array, index: usize) -> i64 {
        self.0[array.position(index as i64)]
    }
}

/// A growing list of words, with spare ones behind its end for the open record.
#[derive(Clone, Default)]
pub struct Records {
    pub(crate) words: Vec<u64>,
    pub(crate) len: usize,
}

impl Records {
    /// The words behind the end, of which there are then at least `words`.
    #[inline]
    pub(crate) fn spare(&mut self, words: usize) -> &mut [u64] {
        if self.words.len() - self.len < words {
            grow(&mut self.words, 2 * (self.len + words));
        }
        &mut self.words[self.len..]
    }

    #[inline]
    pub fn push(&mut self, words: &[u64]) {
        self.push_if(true, words);
    }

    /// Like `push` if `is_wanted`, but without a branch.
    #[inline(always)]
    pub fn push_if(&mut self, is_wanted: bool, words: &[u64]) {
        self.spare(words.len())[..words.len()].copy_from_slice(words);
        self.len += usize::from(is_wanted) * words.len();
    }

    #[inline]
    pub fn truncate(&mut self, len: usize) {
        self.len = self.len.min(len);
    }
}

impl std::ops::Deref for Records {
    type Target = [u64];

    #[inline]
    fn deref(&self) -> &[u64] {
        &self.words[..self.len]
    }
}

impl std::ops::DerefMut for Records {
    #[inline]
    fn deref_mut(&mut self) -> &mut [u64] {
        &mut self.words[..self.len]
    }
}
