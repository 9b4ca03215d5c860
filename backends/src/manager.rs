//! The owner of a backend: it tracks the handles, and collects and reorders between operations.

use std::cell::{Cell, RefCell};
use std::rc::{Rc, Weak};
use std::sync::atomic::{AtomicU64, Ordering};

use crate::kernels::{Abort, Kernels, Step};
use crate::variable::Order;
use crate::{Backend, Bdd, Bit, Halt, Meter, Pacing, Result, Usage, Var, VarSet, sift};

/// What an operation costs before its first step, mostly for its handle.
const CALL_WORK: u64 = 1;

fn fresh_generation() -> u64 {
    static NEXT: AtomicU64 = AtomicU64::new(0);
    NEXT.fetch_add(1, Ordering::Relaxed)
}

/// Clones share one store.
pub struct Manager<B: Backend>(pub(crate) Rc<RefCell<Core<B>>>);

impl<B: Backend> Clone for Manager<B> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

pub(crate) struct Root<B: Backend> {
    pub edge: Cell<B::Edge>,
    pub manager: Manager<B>,
}

pub(crate) struct Core<B: Backend> {
    pub kernels: Kernels<B>,
    pub order: Order,
    pacing: Pacing,
    on_reordering: Box<dyn Fn()>,
    roots: Vec<Weak<Root<B>>>,
    prune_roots_at: usize,
    collect_at: u64,
    /// Changes whenever nodes are freed, and differs between managers.
    pub generation: u64,
    /// The live nodes that trigger the next reordering, if it is enabled.
    reorder_at: Option<u64>,
    reordering_work: u64,
    sets: u32,
}

impl<B: Backend> Manager<B> {
    pub(crate) fn new(store: B, bits: u32, pacing: Pacing, meter: Meter) -> Self {
        Self(Rc::new(RefCell::new(Core {
            kernels: Kernels::new(store, pacing, meter),
            pacing,
            on_reordering: Box::new(|| {}),
            order: Order::new((0..bits).map(Bit).collect(), 1),
            roots: Vec::new(),
            prune_roots_at: 1 << 10,
            collect_at: pacing.fewest_collected,
            generation: fresh_generation(),
            reorder_at: None,
            reordering_work: 0,
            sets: 0,
        })))
    }

    pub fn constant(&self, truth: bool) -> Bdd<B> {
        let mut core = self.0.borrow_mut();
        let edge = if truth { core.kernels.one } else { core.kernels.zero };
        core.handle(self, edge)
    }

    pub fn var(&self, var: Var) -> Result<Bdd<B>> {
        self.cube([(var, true)])
    }

    /// The conjunction of literals on distinct variables.
    pub fn cube(&self, literals: impl IntoIterator<Item = (Var, bool)>) -> Result<Bdd<B>> {
        let mut literals: Vec<_> = literals.into_iter().collect();
        self.build(|kernels, order| {
            literals.sort_unstable_by_key(|literal| std::cmp::Reverse(order.level(literal.0)));
            assert!(literals.windows(2).all(|pair| pair[0].0 != pair[1].0), "a cube repeats a variable");
            literals.iter().try_fold(kernels.one, |rest, &(var, truth)| {
                let (low, high) = if truth { (kernels.zero, rest) } else { (rest, kernels.zero) };
                kernels.tick()?;
                kernels.node(order.level(var), low, high)
            })
        })
    }

    /// The conjunction of `parts`, built from the bottom up so that independent parts cost only their own size.
    pub fn all(&self, mut parts: Vec<Bdd<B>>) -> Result<Bdd<B>> {
        parts.sort_by_cached_key(|part| std::cmp::Reverse(part.top_level()));
        parts.iter().try_fold(self.constant(true), |rest, part| part.and(&rest))
    }

    /// The disjunction of `parts`, like `all`.
    pub fn any(&self, parts: Vec<Bdd<B>>) -> Result<Bdd<B>> {
        Ok(self.all(parts.iter().map(Bdd::not).collect())?.not())
    }

    pub fn var_set(&self, vars: impl IntoIterator<Item = Var>) -> VarSet {
        let mut vars: Vec<_> = vars.into_iter().collect();
        vars.sort_unstable();
        let mut core = self.0.borrow_mut();
        core.sets += 1;
        assert!(core.sets < 1 << 28, "cache tags are exhausted");
        VarSet { id: core.sets, vars, levels: RefCell::new((0, Rc::new([]))) }
    }

    /// The bits from top to bottom.
    pub fn order(&self) -> Vec<Bit> {
        self.0.borrow().order.bits.clone()
    }

    /// The level of `var` in the present order.
    pub fn level(&self, var: Var) -> u32 {
        self.0.borrow().order.level(var)
    }

    /// From now on, sifts the bits whenever the diagrams have grown, first at `nodes` live nodes.
    pub fn enable_reordering(&self, nodes: u64) {
        let mut core = self.0.borrow_mut();
        core.reorder_at = Some(nodes);
        core.collect_at = core.collect_at.min(4 * nodes);
    }

    /// From now on, lets more garbage gather. The cached results then last, which pays if similar work is repeated.
    pub fn collect_rarely(&self) {
        let core = &mut *self.0.borrow_mut();
        core.pacing.fewest_collected = core.pacing.fewest_collected.max(core.pacing.rarely_collected);
    }

    /// Has `notify`, which must not use the manager, called whenever the order changes.
    pub fn on_reordering(&self, notify: impl Fn() + 'static) {
        self.0.borrow_mut().on_reordering = Box::new(notify);
    }

    pub fn usage(&self) -> Usage {
        self.0.borrow().kernels.usage()
    }

    /// Counts work done outside the manager, in units of about one recursion step, and lets the meter stop it.
    pub fn charge(&self, work: u64) -> Result<()> {
        self.0.borrow_mut().kernels.charge(work).map_err(Abort::into_halt)
    }

    /// The result of `attempt`, or `None` if it needs more than `work`.
    pub fn with_budget<T>(&self, work: u64, attempt: impl FnOnce() -> Result<T>) -> Result<Option<T>> {
        let outer = self.0.borrow().kernels.work_limit;
        self.0.borrow_mut().kernels.work_limit = outer.min(self.usage().work.saturating_add(work));
        let result = attempt();
        self.0.borrow_mut().kernels.work_limit = outer;
        match result {
            Err(Halt::OverBudget) if self.usage().work <= outer => Ok(None),
            result => result.map(Some),
        }
    }

    /// Runs a recursion, which must read its operands from their handles since it may be run again after reordering.
    pub(crate) fn run<T>(&self, mut recursion: impl FnMut(&mut Kernels<B>, &Order) -> Step<T>) -> Result<T> {
        let core = &mut *self.0.borrow_mut();
        core.kernels.charge(CALL_WORK).map_err(Abort::into_halt)?;
        core.tidy()?;
        let mut collected = false;
        loop {
            let nodes = core.kernels.store.node_count();
            core.kernels.begin_operation();
            core.kernels.reorder_above = core.reorder_at.map_or(u64::MAX, |live| nodes + 8 * live);
            let result = recursion(&mut core.kernels, &core.order);
            core.kernels.reorder_above = u64::MAX;
            match result {
                Ok(result) => return Ok(result),
                Err(Abort::Halt(Halt::OutOfMemory)) if !collected => {
                    collected = true;
                    core.collect();
                }
                Err(Abort::Halt(halt)) => return Err(halt),
                Err(Abort::Reorder) => {
                    core.collect();
                    core.reorder()?;
                }
            }
        }
    }

    pub(crate) fn build(&self, recursion: impl FnMut(&mut Kernels<B>, &Order) -> Step<B::Edge>) -> Result<Bdd<B>> {
        let edge = self.run(recursion)?;
        Ok(self.0.borrow_mut().handle(self, edge))
    }
}

impl<B: Backend> Core<B> {
    pub fn handle(&mut self, manager: &Manager<B>, edge: B::Edge) -> Bdd<B> {
        if self.roots.len() >= self.prune_roots_at {
            self.roots.retain(|root| root.strong_count() > 0);
            self.prune_roots_at = 2 * self.roots.len() + (1 << 10);
        }
        let root = Rc::new(Root { edge: Cell::new(edge), manager: manager.clone() });
        self.roots.push(Rc::downgrade(&root));
        Bdd(root)
    }

    pub fn tidy(&mut self) -> Result<()> {
        if self.kernels.store.node_count() < self.collect_at {
            return Ok(());
        }
        self.collect();
        if self.reorder_at.is_some_and(|at| self.kernels.store.node_count() >= at) { self.reorder() } else { Ok(()) }
    }

    fn live_roots(&self) -> Vec<Rc<Root<B>>> {
        self.roots.iter().filter_map(Weak::upgrade).collect()
    }

    fn collect(&mut self) {
        let edges: Vec<_> = self.live_roots().iter().map(|root| root.edge.get()).collect();
        self.kernels.peak_nodes = self.kernels.peak_nodes.max(self.kernels.store.node_count());
        // SAFETY: handles were roots of every collection since they were made.
        unsafe { self.kernels.store.collect(&edges) };
        self.kernels.clear_caches();
        self.generation = fresh_generation();
        // A collection visits every level, so it must also free more nodes than there are of those.
        let floor = self.pacing.fewest_collected + 8 * self.order.bits.len() as u64;
        self.collect_at = floor + 2 * self.kernels.store.node_count();
    }

    fn reorder(&mut self) -> Result<()> {
        let (before, started) = (self.kernels.store.node_count(), self.kernels.work);
        // Sifting may take as much work as everything else together, and a little to begin with.
        let allowance =
            (started - self.reordering_work + self.pacing.free_sifting_work).saturating_sub(self.reordering_work);
        let roots = self.live_roots();
        let edges: Vec<_> = roots.iter().map(|root| root.edge.get()).collect();
        let outcome = sift::reorder(&mut self.kernels, &edges, self.order.bits.len(), allowance);
        self.reordering_work += self.kernels.work - started;
        match outcome {
            Ok(Some((positions, edges))) => {
                roots.iter().zip(edges).for_each(|(root, edge)| root.edge.set(edge));
                let bits = positions.iter().map(|&old| self.order.bits[old as usize]).collect();
                self.order = Order::new(bits, self.order.version + 1);
                (self.on_reordering)();
                self.collect();
            }
            Err(Abort::Halt(halt)) => return Err(halt),
            _ => {}
        }
        let after = self.kernels.store.node_count();
        tracing::debug!(before, after, work = self.kernels.work - started, "reordered");
        self.reorder_at = self.reorder_at.map(|at| (at + at / 2).max(2 * after));
        Ok(())
    }
}

/// Work that can run on any backend.
pub trait Job {
    type Output;

    fn run<B: Backend>(self, manager: Manager<B>) -> Self::Output;
}
