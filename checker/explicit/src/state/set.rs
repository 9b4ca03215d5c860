//! A set of rows of words, such as packed states, numbered in the order in which they were added.

use symsmv_core::Halt;

/// Evaluates `$body` with `$width` as a constant if it is small, so that inlined loops over a row are unrolled.
macro_rules! with_width {
    ($value:expr, $width:ident => $body:expr) => {
        with_width!($value, $width => $body, 1 2 3 4 5 6)
    };
    ($value:expr, $width:ident => $body:expr, $($small:literal)+) => {
        match $value {
            $($small => {
                let $width = $small;
                $body
            })+
            $width => $body,
        }
    };
}
pub(crate) use with_width;

#[inline(always)]
pub(crate) fn hash(row: &[u64]) -> u64 {
    let fold = |hash: u64, &word: &u64| {
        let product = u128::from(hash ^ word) * 0x9E37_79B9_7F4A_7C15;
        product as u64 ^ (product >> 64) as u64
    };
    row.iter().fold(0x2545_F491_4F6C_DD1D, fold).wrapping_mul(0xBF58_476D_1CE4_E5B9)
}

/// Faster than `==` on the few words of a state, since it neither branches nor calls a function.
#[inline(always)]
pub(crate) fn are_equal(a: &[u64], b: &[u64]) -> bool {
    a.iter().zip(b).fold(0, |differing, (a, b)| differing | a ^ b) == 0
}

pub(crate) struct RowSet {
    width: usize,
    len: usize,
    words: Vec<u64>,
    /// An open-addressing table of `2^k` slots, indexed by the high bits of a hash. A slot is 0 if it is free. Otherwise
    /// its low `k` bits are a row's number plus 1, and its other bits are from the row's hash, which saves most
    /// comparisons.
    slots: Vec<u32>,
}

impl RowSet {
    pub fn new(width: usize) -> Self {
        Self { width, len: 0, words: Vec::new(), slots: vec![0; 16] }
    }

    pub fn len(&self) -> usize {
        self.len
    }

    /// The memory needed, once the table has next grown.
    pub fn bytes(&self) -> u64 {
        (8 * self.words.len() + 8 * self.slots.len()) as u64
    }

    /// The memory in use.
    pub fn used_bytes(&self) -> u64 {
        (8 * self.words.len() + 4 * self.slots.len()) as u64
    }

    #[inline]
    pub fn row(&self, number: usize) -> &[u64] {
        &self.words[number * self.width..][..self.width]
    }

    pub fn rows(&self, numbers: std::ops::Range<usize>) -> &[u64] {
        &self.words[numbers.start * self.width..numbers.end * self.width]
    }

    #[inline]
    fn first_slot(&self, hash: u64) -> usize {
        (hash >> (64 - self.slots.len().trailing_zeros())) as usize
    }

    /// Brings the slots for `hashes` into the cache, with many loads under way at once.
    pub fn prefetch(&self, hashes: &[u64]) {
        std::hint::black_box(hashes.iter().fold(0, |sum, &hash| sum ^ self.slots[self.first_slot(hash)]));
    }

    /// The number of `row`, or else the free slot for it.
    #[inline(always)]
    fn find(&self, row: &[u64], hash: u64) -> Result<usize, usize> {
        let (mask, mut at) = (self.slots.len() - 1, self.first_slot(hash));
        loop {
            let slot = self.slots[at] as usize;
            if slot == 0 {
                return Err(at);
            }
            if (slot ^ hash as u32 as usize) <= mask
                && are_equal(&self.words[((slot & mask) - 1) * row.len()..][..row.len()], row)
            {
                return Ok((slot & mask) - 1);
            }
            at = (at + 1) & mask;
        }
    }

    pub fn contains(&self, row: &[u64]) -> bool {
        self.find(row, hash(row)).is_ok()
    }

    /// The number of `row`, which is added if it is new.
    pub fn insert(&mut self, row: &[u64]) -> Result<usize, Halt> {
        self.insert_hashed(row, hash(row))
    }

    #[inline(always)]
    pub fn insert_hashed(&mut self, row: &[u64], hash: u64) -> Result<usize, Halt> {
        let free = match self.find(row, hash) {
            Ok(number) => return Ok(number),
            Err(free) => free,
        };
        self.words.extend_from_slice(row);
        self.fill(free, hash, self.len);
        self.len += 1;
        if self.len > self.slots.len() / 8 * 5 {
            self.grow()?;
        }
        Ok(self.len - 1)
    }

    #[inline]
    fn fill(&mut self, slot: usize, hash: u64, number: usize) {
        self.slots[slot] = hash as u32 & !(self.slots.len() - 1) as u32 | (number + 1) as u32;
    }

    #[cold]
    fn grow(&mut self) -> Result<(), Halt> {
        let length = 2 * self.slots.len();
        u32::try_from(length - 1).map_err(|_| Halt::OutOfMemory)?;
        // The old table is not read, so it need not exist beside the new one.
        self.slots.clear();
        self.slots.resize(length, 0);
        for number in 0..self.len {
            let hash = hash(self.row(number));
            let mut free = self.first_slot(hash);
            while self.slots[free] != 0 {
                free = (free + 1) & (length - 1);
            }
            self.fill(free, hash, number);
        }
        Ok(())
    }
}
