//! Questions about a diagram that build nothing.

use num_bigint::BigUint;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::backend::TERMINAL;
use crate::kernels::{Kernels, Step};
use crate::{Backend, Bdd, Result, Var, VarSet};

impl<B: Backend> Bdd<B> {
    /// The level of the top variable; that of a constant is below all others.
    pub fn top_level(&self) -> u32 {
        self.manager().0.borrow().kernels.level(self.edge())
    }

    /// Names the function while this handle exists and the order stays the same.
    pub fn key(&self) -> u64 {
        B::key(self.edge())
    }

    /// The top variable, and the function for it false and true; `None` for a constant.
    pub fn branches(&self) -> Option<(Var, Self, Self)> {
        let (level, mut core) = (self.top_level(), self.manager().0.borrow_mut());
        let (low, high) = (level != TERMINAL).then(|| core.kernels.split(self.edge(), level))?;
        Some((core.order.var(level), core.handle(self.manager(), low), core.handle(self.manager(), high)))
    }

    /// Calls `visit` with the variable of each node, until it returns false.
    fn walk(&self, mut visit: impl FnMut(Var) -> bool) {
        let core = self.manager().0.borrow();
        let mut seen = FxHashSet::default();
        let mut pending = vec![self.edge()];
        while let Some(edge) = pending.pop() {
            let level = core.kernels.level(edge);
            if level != TERMINAL && seen.insert(edge.min(B::not(edge))) {
                if !visit(core.order.var(level)) {
                    return;
                }
                let (low, high) = core.kernels.split(edge, level);
                pending.extend([low, high]);
            }
        }
    }

    /// The number of nodes, or `cap` if there are more.
    pub fn size_up_to(&self, cap: usize) -> usize {
        let mut size = 0;
        self.walk(|_| {
            size += 1;
            size < cap
        });
        size
    }

    /// The variables that the function depends on, sorted.
    pub fn support(&self) -> Vec<Var> {
        let mut found = FxHashSet::default();
        self.walk(|var| {
            found.insert(var);
            true
        });
        let mut found: Vec<_> = found.into_iter().collect();
        found.sort_unstable();
        found
    }

    /// A satisfying assignment, indexed by `Var::index`, that is false wherever it can be.
    pub fn pick(&self) -> Option<Vec<bool>> {
        self.pick_near(|| false)
    }

    /// A satisfying assignment that keeps the values which `wish` gives one after the other, wherever it can.
    pub fn pick_near(&self, wish: impl FnMut() -> bool) -> Option<Vec<bool>> {
        let core = self.manager().0.borrow();
        let mut assignment: Vec<_> = std::iter::repeat_with(wish).take(2 * core.order.bits.len()).collect();
        let mut edge = self.edge();
        while core.kernels.level(edge) != TERMINAL {
            let level = core.kernels.level(edge);
            let (low, high) = core.kernels.split(edge, level);
            let value = &mut assignment[core.order.var(level).index()];
            *value = low == core.kernels.zero || (*value && high != core.kernels.zero);
            edge = if *value { high } else { low };
        }
        (edge == core.kernels.one).then_some(assignment)
    }

    pub fn holds(&self, value: impl Fn(Var) -> bool) -> bool {
        let core = self.manager().0.borrow();
        let mut edge = self.edge();
        while core.kernels.level(edge) != TERMINAL {
            let level = core.kernels.level(edge);
            let (low, high) = core.kernels.split(edge, level);
            edge = if value(core.order.var(level)) { high } else { low };
        }
        edge == core.kernels.one
    }

    /// The binary logarithm of the fraction of all assignments that satisfy it. It takes one step for each node.
    pub fn log_density(&self) -> Result<f64> {
        let (core, mut done) = (&mut *self.manager().0.borrow_mut(), FxHashMap::default());
        log_density(&mut core.kernels, self.edge(), &mut done).map_err(|abort| abort.into_halt())
    }

    /// The number of satisfying assignments to `vars`, which must include the support. It counts as no work, so a
    /// progress display may call it without changing the course of a search.
    pub fn count(&self, vars: &VarSet) -> Result<BigUint> {
        let core = &mut *self.manager().0.borrow_mut();
        let levels = core.order.levels(vars);
        let counted = count_from(&mut core.kernels, self.edge(), &levels, &mut FxHashMap::default());
        counted.map_err(|abort| abort.into_halt())
    }
}

fn count_from<B: Backend>(
    kernels: &mut Kernels<B>,
    edge: B::Edge,
    levels: &[u32],
    done: &mut FxHashMap<B::Edge, BigUint>,
) -> Step<BigUint> {
    let top = kernels.level(edge);
    if top == TERMINAL {
        return Ok(BigUint::from(u8::from(edge == kernels.one)) << levels.len());
    }
    let skipped = levels.binary_search(&top).expect("the counted variables include the support");
    if !done.contains_key(&edge) {
        if done.len() % 4096 == 4095 {
            kernels.check_in()?;
        }
        let (low, high) = kernels.split(edge, top);
        let below = &levels[skipped + 1..];
        let sum = count_from(kernels, low, below, done)? + count_from(kernels, high, below, done)?;
        done.insert(edge, sum);
    }
    Ok(&done[&edge] << skipped)
}

fn log_density<B: Backend>(kernels: &mut Kernels<B>, edge: B::Edge, done: &mut FxHashMap<B::Edge, f64>) -> Step<f64> {
    let top = kernels.level(edge);
    if top == TERMINAL {
        return Ok(if edge == kernels.one { 0.0 } else { f64::NEG_INFINITY });
    }
    if let Some(&known) = done.get(&edge) {
        return Ok(known);
    }
    kernels.charge(1)?;
    let (low, high) = kernels.split(edge, top);
    let (low, high) = (log_density(kernels, low, done)?, log_density(kernels, high, done)?);
    let mean = low.max(high) + (-(low - high).abs()).exp2().ln_1p() / std::f64::consts::LN_2 - 1.0;
    done.insert(edge, mean);
    Ok(mean)
}
