//! A private copy of the live diagrams in which neighbouring levels can be exchanged in place.

/// A node's index times two, plus one if complemented. Node 0 is the constant true.
pub(super) type Link = u32;

#[derive(Clone, Copy)]
pub(super) struct Entry {
    /// The level that the variable had when it was copied.
    pub var: u32,
    pub low: Link,
    pub high: Link,
    chain: u32,
    references: u32,
}

#[derive(Clone)]
struct Buckets {
    heads: Vec<u32>,
    len: usize,
}

impl Buckets {
    fn place(&self, low: Link, high: Link) -> usize {
        let mixed = (u64::from(low) << 32 | u64::from(high)).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        (mixed >> (64 - self.heads.len().ilog2())) as usize
    }
}

pub(super) struct Table {
    pub entries: Vec<Entry>,
    free: Vec<u32>,
    buckets: Vec<Buckets>,
    moving: Vec<u32>,
}

impl Table {
    pub fn new(vars: usize) -> Self {
        let terminal = Entry { var: u32::MAX, low: 0, high: 0, chain: 0, references: 1 };
        Self {
            entries: vec![terminal],
            free: Vec::new(),
            buckets: vec![Buckets { heads: vec![0; 4], len: 0 }; vars],
            moving: Vec::new(),
        }
    }

    pub fn size(&self) -> usize {
        self.entries.len() - self.free.len()
    }

    pub fn nodes_of(&self, var: u32) -> usize {
        self.buckets[var as usize].len
    }

    pub fn retain(&mut self, link: Link) {
        self.entries[link as usize / 2].references += 1;
    }

    /// The node `var ? high : low`, with no reference added for the caller.
    pub fn node(&mut self, var: u32, low: Link, high: Link) -> Link {
        if low == high {
            return low;
        }
        let flip = high & 1;
        let (low, high) = (low ^ flip, high ^ flip);
        let buckets = &self.buckets[var as usize];
        let mut index = buckets.heads[buckets.place(low, high)];
        while index != 0 {
            let entry = &self.entries[index as usize];
            if (entry.low, entry.high) == (low, high) {
                return 2 * index + flip;
            }
            index = entry.chain;
        }
        self.retain(low);
        self.retain(high);
        let entry = Entry { var, low, high, chain: 0, references: 0 };
        let index = self.free.pop().unwrap_or_else(|| {
            self.entries.push(entry);
            self.entries.len() as u32 - 1
        });
        self.entries[index as usize] = entry;
        self.insert(index);
        2 * index + flip
    }

    fn insert(&mut self, index: u32) {
        let Entry { var, low, high, .. } = self.entries[index as usize];
        let buckets = &mut self.buckets[var as usize];
        let place = buckets.place(low, high);
        self.entries[index as usize].chain = std::mem::replace(&mut buckets.heads[place], index);
        buckets.len += 1;
        if buckets.len > 2 * buckets.heads.len() {
            self.rehash(var);
        }
    }

    fn rehash(&mut self, var: u32) {
        let buckets = &mut self.buckets[var as usize];
        for mut index in std::mem::replace(&mut buckets.heads, vec![0; buckets.len.next_power_of_two().max(4)]) {
            while index != 0 {
                let entry = &mut self.entries[index as usize];
                let place = buckets.place(entry.low, entry.high);
                index = std::mem::replace(&mut entry.chain, std::mem::replace(&mut buckets.heads[place], index));
            }
        }
    }

    /// Drops a reference. In an exchange a dying node's children have just gained new parents, so they survive.
    fn release(&mut self, link: Link) {
        let index = link / 2;
        self.entries[index as usize].references -= 1;
        let Entry { var, low, high, chain, references } = self.entries[index as usize];
        if references > 0 {
            return;
        }
        let buckets = &mut self.buckets[var as usize];
        let place = buckets.place(low, high);
        buckets.len -= 1;
        if buckets.heads[place] == index {
            buckets.heads[place] = chain;
        } else {
            let mut previous = buckets.heads[place] as usize;
            while self.entries[previous].chain != index {
                previous = self.entries[previous].chain as usize;
            }
            self.entries[previous].chain = chain;
        }
        self.free.push(index);
        self.release(low);
        self.release(high);
    }

    fn split(&self, link: Link, var: u32) -> (Link, Link) {
        let entry = &self.entries[link as usize / 2];
        if entry.var == var { (entry.low ^ (link & 1), entry.high ^ (link & 1)) } else { (link, link) }
    }

    /// Moves `lower` above `upper`, its neighbour, and returns the work done.
    pub fn exchange(&mut self, upper: u32, lower: u32) -> u64 {
        let scanned = self.nodes_of(upper);
        if scanned == 0 || self.nodes_of(lower) == 0 {
            return 0;
        }
        if self.buckets[upper as usize].heads.len() > 4 * scanned {
            self.rehash(upper);
        }
        let mut moving = std::mem::take(&mut self.moving);
        let buckets = &mut self.buckets[upper as usize];
        for head in &mut buckets.heads {
            let mut index = std::mem::take(head);
            while index != 0 {
                let Entry { low, high, chain, .. } = self.entries[index as usize];
                if self.entries[low as usize / 2].var == lower || self.entries[high as usize / 2].var == lower {
                    moving.push(index);
                } else {
                    self.entries[index as usize].chain = std::mem::replace(head, index);
                }
                index = chain;
            }
        }
        buckets.len -= moving.len();
        let work = scanned / 5 + 2 * moving.len();
        for index in moving.drain(..) {
            let old = self.entries[index as usize];
            let (lows, highs) = (self.split(old.low, lower), self.split(old.high, lower));
            let (low, high) = (self.node(upper, lows.0, highs.0), self.node(upper, lows.1, highs.1));
            self.retain(low);
            self.retain(high);
            self.release(old.low);
            self.release(old.high);
            let entry = &mut self.entries[index as usize];
            (entry.var, entry.low, entry.high) = (lower, low, high);
            self.insert(index);
        }
        self.moving = moving;
        work as u64
    }
}
