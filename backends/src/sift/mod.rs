//! Rudell's sifting, on pairs of variables. It works on a copy, so both backends find the same order, and a halt in
//! the middle leaves the store as it was.

mod table;

use rustc_hash::FxHashMap;
use table::{Link, Table};

use crate::Backend;
use crate::backend::TERMINAL;
use crate::kernels::{Kernels, Step};

/// For each new position the old one, and the roots rebuilt in that order.
type Reordered<E> = (Vec<u32>, Vec<E>);

/// Seeks a better order for `roots` within `allowance` work; `None` if it gains too little.
pub(crate) fn reorder<B: Backend>(
    kernels: &mut Kernels<B>,
    roots: &[B::Edge],
    bits: usize,
    allowance: u64,
) -> Step<Option<Reordered<B::Edge>>> {
    if allowance < 20 * kernels.store.node_count() {
        return Ok(None);
    }
    let mut table = Table::new(2 * bits);
    let mut copied = FxHashMap::default();
    let mut links = Vec::new();
    for &root in roots {
        let link = copy_in(kernels, root, &mut table, &mut copied)?;
        table.retain(link);
        links.push(link);
    }
    drop(copied);
    let before = table.size();
    let mut sifter = Sifter { table, pairs: (0..bits as u32).collect(), spent: 0 };
    sifter.sift_all(allowance, &mut |work| kernels.charge(work))?;
    let Sifter { table, pairs, .. } = sifter;
    if table.size() > before - before / 20 {
        return Ok(None);
    }
    let mut positions = vec![0; bits];
    pairs.iter().zip(0..).for_each(|(&pair, position)| positions[pair as usize] = position);
    let mut built = vec![None; table.entries.len()];
    built[0] = Some(kernels.one);
    let roots =
        links.iter().map(|&link| copy_out(kernels, link, &table, &positions, &mut built)).collect::<Step<_>>()?;
    Ok(Some((pairs, roots)))
}

fn copy_in<B: Backend>(
    kernels: &mut Kernels<B>,
    edge: B::Edge,
    table: &mut Table,
    copied: &mut FxHashMap<B::Edge, Link>,
) -> Step<Link> {
    if B::is_complemented(edge) {
        return Ok(copy_in(kernels, B::not(edge), table, copied)? ^ 1);
    }
    let level = kernels.level(edge);
    if level == TERMINAL {
        return Ok(0);
    }
    if let Some(&link) = copied.get(&edge) {
        return Ok(link);
    }
    kernels.charge(1)?;
    let (low, high) = kernels.split(edge, level);
    let (low, high) = (copy_in(kernels, low, table, copied)?, copy_in(kernels, high, table, copied)?);
    let link = table.node(level, low, high);
    copied.insert(edge, link);
    Ok(link)
}

fn copy_out<B: Backend>(
    kernels: &mut Kernels<B>,
    link: Link,
    table: &Table,
    positions: &[u32],
    built: &mut [Option<B::Edge>],
) -> Step<B::Edge> {
    let index = link as usize / 2;
    let edge = match built[index] {
        Some(edge) => edge,
        None => {
            kernels.charge(1)?;
            let entry = table.entries[index];
            let low = copy_out(kernels, entry.low, table, positions, built)?;
            let high = copy_out(kernels, entry.high, table, positions, built)?;
            *built[index].insert(kernels.node(2 * positions[entry.var as usize / 2] + entry.var % 2, low, high)?)
        }
    };
    Ok(if link & 1 == 1 { B::not(edge) } else { edge })
}

struct Sifter {
    table: Table,
    /// For each position, the old position of the pair now there.
    pairs: Vec<u32>,
    spent: u64,
}

type Charge<'a> = &'a mut dyn FnMut(u64) -> Step<()>;

impl Sifter {
    fn nodes_of(&self, pair: u32) -> usize {
        self.table.nodes_of(2 * pair) + self.table.nodes_of(2 * pair + 1)
    }

    fn sift_all(&mut self, allowance: u64, charge: Charge) -> Step<()> {
        let mut widest_first = self.pairs.clone();
        widest_first.sort_by_key(|&pair| std::cmp::Reverse(self.nodes_of(pair)));
        for pair in widest_first {
            if self.spent > allowance || self.nodes_of(pair) == 0 {
                break;
            }
            self.sift(pair, charge)?;
        }
        Ok(())
    }

    /// Tries `pair` at each position until the diagrams grow too much, and leaves it at the best.
    fn sift(&mut self, pair: u32, charge: Charge) -> Step<()> {
        let start = self.pairs.iter().position(|&other| other == pair).expect("every pair has a position");
        let last = self.pairs.len() - 1;
        let (mut at, mut best) = (start, (self.table.size(), start));
        for end in if start < last / 2 { [0, last] } else { [last, 0] } {
            while at != end {
                self.step_towards(&mut at, end, charge)?;
                let size = self.table.size();
                if size < best.0 {
                    best = (size, at);
                }
                let on_new_ground = if end == 0 { at < start } else { at > start };
                if on_new_ground && size > best.0 + best.0 / 10 {
                    break;
                }
            }
        }
        while at != best.1 {
            self.step_towards(&mut at, best.1, charge)?;
        }
        Ok(())
    }

    fn step_towards(&mut self, at: &mut usize, goal: usize, charge: Charge) -> Step<()> {
        let upper = if goal < *at { *at - 1 } else { *at };
        *at = if goal < *at { *at - 1 } else { *at + 1 };
        let (a, b) = (2 * self.pairs[upper], 2 * self.pairs[upper + 1]);
        let exchanges = [(a + 1, b), (a, b), (a + 1, b + 1), (a, b + 1)];
        let work = 1 + exchanges.into_iter().map(|(upper, lower)| self.table.exchange(upper, lower)).sum::<u64>();
        self.pairs.swap(upper, upper + 1);
        self.spent += work;
        charge(work)
    }
}
