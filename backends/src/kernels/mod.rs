//! The recursions over nodes. Nothing is collected while one runs, so every edge that reaches them stays live.

mod connectives;
mod quantifiers;
mod relational;

use crate::cache::{Cache, hash};
use crate::{Backend, Halt, Meter, Pacing, Usage};

/// Why a recursion unwound.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Abort {
    Halt(Halt),
    /// It made so many nodes that a better order should be sought first.
    Reorder,
}

impl Abort {
    /// For work during which no reordering can be asked for.
    pub fn into_halt(self) -> Halt {
        match self {
            Self::Halt(halt) => halt,
            Self::Reorder => unreachable!("reordering is only requested inside `Manager::run`"),
        }
    }
}

pub(crate) type Step<E> = Result<E, Abort>;

#[derive(Clone, Copy)]
pub(crate) enum Operation {
    And = 1,
    Xor,
    Meets,
    Simplify,
    AndExists,
    Image,
    Preimage,
    Flip,
}

impl Operation {
    /// The cache tag of this operation on the variable set `set`.
    #[inline(always)]
    pub fn tag(self, set: u32) -> u32 {
        set << 4 | self as u32
    }
}

/// Cache hits vary between runs when edges are addresses, so work is then counted in new nodes.
const STEPS_PER_NODE: u64 = 4;

type Triple<E> = (E, E, E);

pub(crate) struct Kernels<B: Backend> {
    pub store: B,
    pub one: B::Edge,
    pub zero: B::Edge,
    binary: Cache<(B::Edge, B::Edge, u32), B::Edge>,
    ternary: Cache<Triple<B::Edge>, B::Edge>,
    meter: Meter,
    poll_period: u64,
    most_cache_bytes: u64,
    /// The most nodes before any collection.
    pub peak_nodes: u64,
    steps: u64,
    /// Work not yet added to `work`, which moves only at points that are the same in every run.
    unreported: u64,
    pub work: u64,
    pub work_limit: u64,
    /// The steps at which the current operation began.
    started: u64,
    pub reorder_above: u64,
}

impl<B: Backend> Kernels<B> {
    pub fn new(store: B, pacing: Pacing, meter: Meter) -> Self {
        assert!(pacing.poll_period.is_power_of_two());
        let one = store.one();
        Self {
            store,
            one,
            zero: B::not(one),
            binary: Cache::new((one, one, 0), one),
            ternary: Cache::new((one, one, one), one),
            meter,
            poll_period: pacing.poll_period,
            most_cache_bytes: pacing.most_cache_bytes,
            peak_nodes: 0,
            steps: 0,
            unreported: 0,
            work: 0,
            work_limit: u64::MAX,
            started: 0,
            reorder_above: u64::MAX,
        }
    }

    pub fn begin_operation(&mut self) {
        self.started = self.steps;
    }

    pub fn clear_caches(&mut self) {
        self.binary.clear();
        self.ternary.clear();
    }

    pub fn usage(&self) -> Usage {
        let nodes = self.store.node_count();
        // Neither library gives the memory of collected nodes back.
        let store_bytes = nodes.max(self.peak_nodes) * B::STORE_BYTES_PER_NODE;
        let table_bytes = nodes * (B::BYTES_PER_NODE - B::STORE_BYTES_PER_NODE);
        let bytes = store_bytes + table_bytes + self.binary.bytes() + self.ternary.bytes();
        Usage { work: self.work, nodes, bytes, store_bytes }
    }

    /// Counts work that is the same in every run.
    #[inline]
    pub fn charge(&mut self, work: u64) -> Step<()> {
        self.unreported += work;
        if self.unreported >= self.poll_period { self.report() } else { Ok(()) }
    }

    /// Counts one step of a recursion.
    #[inline(always)]
    pub fn tick(&mut self) -> Step<()> {
        self.steps += 1;
        if self.steps & (self.poll_period - 1) == 0 { self.poll() } else { Ok(()) }
    }

    #[cold]
    fn poll(&mut self) -> Step<()> {
        // One long operation with few nodes is thrashing the cache.
        let wanted = (self.store.node_count() / 2).max((self.steps - self.started) / 16);
        self.binary.adapt(wanted, self.most_cache_bytes);
        self.ternary.adapt(wanted, self.most_cache_bytes);
        if B::STABLE_EDGES { self.charge(self.poll_period) } else { self.check_in() }
    }

    /// Lets the meter stop the operation, without counting any work.
    pub fn check_in(&mut self) -> Step<()> {
        let usage = self.usage();
        (self.meter)(usage).map_err(Abort::Halt)
    }

    #[cold]
    fn report(&mut self) -> Step<()> {
        self.work += std::mem::take(&mut self.unreported);
        let usage = self.usage();
        (self.meter)(usage).map_err(Abort::Halt)?;
        if self.work > self.work_limit {
            Err(Abort::Halt(Halt::OverBudget))
        } else if usage.nodes > self.reorder_above {
            Err(Abort::Reorder)
        } else {
            Ok(())
        }
    }

    #[inline(always)]
    pub fn level(&self, edge: B::Edge) -> u32 {
        // SAFETY: the edge is live.
        unsafe { self.store.level(edge) }
    }

    /// The cofactors by the variable at `level`, which is not below the top of `edge` and not the terminal level.
    #[inline(always)]
    pub fn split(&self, edge: B::Edge, level: u32) -> (B::Edge, B::Edge) {
        debug_assert!(level != crate::backend::TERMINAL);
        // SAFETY: the edge is live, and not a constant since it has a variable's level.
        if self.level(edge) == level { unsafe { self.store.cofactors(edge) } } else { (edge, edge) }
    }

    /// `if level then high else low`, for children below `level`.
    #[inline(always)]
    pub fn node(&mut self, level: u32, low: B::Edge, high: B::Edge) -> Step<B::Edge> {
        if low == high {
            return Ok(low);
        }
        debug_assert!(level < self.level(low).min(self.level(high)));
        let flip = B::is_complemented(high);
        let (low, high) = if flip { (B::not(low), B::not(high)) } else { (low, high) };
        let before = self.store.node_count();
        // SAFETY: the children are live, distinct and below `level`, and `high` was just made regular.
        let node = unsafe { self.store.node(level, low, high) }.ok_or(Abort::Halt(Halt::OutOfMemory))?;
        if !B::STABLE_EDGES && self.store.node_count() != before {
            self.charge(STEPS_PER_NODE)?;
        }
        Ok(if flip { B::not(node) } else { node })
    }

    /// The cached result for `(f, g, tag)`, or else that of `compute`.
    #[inline(always)]
    fn memo(
        &mut self,
        f: B::Edge,
        g: B::Edge,
        tag: u32,
        compute: impl FnOnce(&mut Self) -> Step<B::Edge>,
    ) -> Step<B::Edge> {
        let hash = hash(B::key(f), B::key(g), tag.into());
        if let Some(known) = self.binary.get(hash, (f, g, tag)) {
            return Ok(known);
        }
        self.tick()?;
        let result = compute(self)?;
        self.binary.put(hash, (f, g, tag), result);
        Ok(result)
    }
}

/// `levels` without those above `top`.
#[inline(always)]
fn from_level(levels: &[u32], top: u32) -> &[u32] {
    &levels[levels.iter().take_while(|&&level| level < top).count()..]
}
