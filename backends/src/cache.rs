//! A lossy table of computed results.

#[derive(Clone, Copy)]
struct Entry<K, E> {
    key: K,
    result: E,
}

pub(crate) struct Cache<K, E> {
    entries: Vec<Entry<K, E>>,
    /// Its key is never looked up.
    vacant: Entry<K, E>,
    shift: u32,

    /// Stores since the last change of size.
    stores: u64,
}

impl<K: Copy + Eq, E: Copy> Cache<K, E> {
    const SMALLEST: usize = 1 << 10;
    /// Up to here the table grows with use; past it, only with the number of nodes.
    const COMFORTABLE: usize = 1 << 14;
    const LARGEST: usize = 1 << 24;

    pub fn new(unused_key: K, filler: E) -> Self {
        let vacant = Entry { key: unused_key, result: filler };
        Self { entries: vec![vacant; Self::SMALLEST], vacant, shift: 64 - Self::SMALLEST.ilog2(), stores: 0 }
    }

    #[inline(always)]
    pub fn get(&self, hash: u64, key: K) -> Option<E> {
        let entry = &self.entries[(hash >> self.shift) as usize];
        (entry.key == key).then_some(entry.result)
    }

    #[inline(always)]
    pub fn put(&mut self, hash: u64, key: K, result: E) {
        self.stores += 1;
        self.entries[(hash >> self.shift) as usize] = Entry { key, result };
    }

    pub fn clear(&mut self) {
        self.entries.fill(self.vacant);
    }

    /// Doubles the table if it is busy and `wanted` entries would not fit, up to `most_bytes`.
    pub fn adapt(&mut self, wanted: u64, most_bytes: u64) {
        let size = self.entries.len();
        let crowded = size < Self::COMFORTABLE || ((size as u64) < wanted && 2 * self.bytes() <= most_bytes);
        if self.stores > size as u64 && crowded && size < Self::LARGEST {
            // A hash's top bits choose its place, so each entry belongs in one of two neighbouring new places.
            self.entries = self.entries.iter().flat_map(|&entry| [entry; 2]).collect();
            self.shift -= 1;
            self.stores = 0;
        }
    }

    pub fn bytes(&self) -> u64 {
        size_of_val(&self.entries[..]) as u64
    }
}

#[inline(always)]
pub(crate) fn hash(a: u64, b: u64, c: u64) -> u64 {
    let mixed = a.wrapping_mul(0x9E37_79B9_7F4A_7C15)
        ^ b.wrapping_mul(0xC2B2_AE3D_27D4_EB4F)
        ^ c.wrapping_mul(0x1656_67B1_9E37_79F9);
    (mixed ^ mixed >> 32).wrapping_mul(0xD6E8_FEB8_6659_FD93)
}
