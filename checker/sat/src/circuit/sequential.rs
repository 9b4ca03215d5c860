//! Latches, their next-state functions, and the constraints that are left.

use std::ops::Deref;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use symsmv_aig::{Aig, Signal};
use symsmv_bits::Bit;
use symsmv_core::Invariant;
use symsmv_encoding::Codes;
use symsmv_ir::{ExprId, VarId};

pub(crate) type VarSet = std::collections::BTreeSet<VarId>;

/// A sequential circuit. The leaves that are not latches are inputs: the model's own, and the choices of a step.
pub(crate) struct Circuit {
    pub aig: Aig,
    pub signals: Arc<Signals>,
}

impl Deref for Circuit {
    type Target = Signals;

    fn deref(&self) -> &Signals {
        &self.signals
    }
}

/// What the nodes of a circuit stand for.
#[derive(Clone)]
pub(crate) struct Signals {
    pub codes: Codes,
    /// The latches are the first leaves of the graph, in this order.
    pub(super) latches: Vec<(VarId, Bit)>,
    /// The current value of each `Bit`.
    pub(super) now: Vec<Signal>,
    /// The next-state function of each latch.
    pub(super) next: Vec<Signal>,
    /// For each `Bit`, the input that chooses its value where no constraint prescribes one.
    pub(super) choices: Vec<Signal>,
    /// The latches encode values of the domains that meet INVAR. True initially, and kept by each allowed step.
    pub is_state: Signal,
    pub init: Signal,
    /// The inputs make a step of the model.
    pub allowed: Signal,
    pub(super) observed: FxHashMap<ExprId, Signal>,
}

impl Circuit {
    /// The signal of `expr`, which must be a fairness condition or have been given to `Circuit::new` as observed.
    pub fn signal(&self, expr: ExprId) -> Signal {
        self.observed[&expr]
    }

    /// Two signals whose conjunction says that the state and the inputs violate `invariant`.
    pub fn bad(&self, invariant: &Invariant) -> [Signal; 2] {
        [self.signal(invariant.violation), if invariant.about_steps { self.allowed } else { Signal::TRUE }]
    }

    /// The bits of `var`, least significant first.
    pub fn bits(&self, var: VarId) -> impl Iterator<Item = Signal> + '_ {
        self.codes.code(var).bits.iter().map(|bit| self.now[bit.index()])
    }

    pub fn state_vars(&self) -> Vec<VarId> {
        self.latches.chunk_by(|a, b| a.0 == b.0).map(|bits| bits[0].0).collect()
    }

    pub fn all_latches(&self) -> impl Iterator<Item = Signal> + '_ {
        self.latches.iter().map(|latch| self.now[latch.1.index()])
    }

    /// The variable of `signal`, if that is a latch.
    pub fn owner(&self, signal: Signal) -> Option<VarId> {
        Some(self.latches.get(signal.node().checked_sub(1)?)?.0)
    }

    /// The value after a step of `latch`, which may be negated.
    pub fn after(&self, latch: Signal) -> Signal {
        self.next[latch.node() - 1] ^ latch.is_negated()
    }

    /// The variables that `signal` reads.
    pub fn support(&self, signal: Signal) -> VarSet {
        let mut vars = VarSet::new();
        self.aig.visit_leaves(vec![signal], |leaf, _| vars.extend(self.owner(leaf)));
        vars
    }

    /// The cone of influence of `roots` and `allowed`. With a variable `v`, it includes all that `links[v]` reads.
    pub fn cone(&self, mut roots: Vec<Signal>, links: &FxHashMap<VarId, Vec<Signal>>) -> VarSet {
        let mut cone = VarSet::new();
        roots.push(self.allowed);
        self.aig.visit_leaves(roots, |leaf, more| {
            if let Some(var) = self.owner(leaf).filter(|&var| cone.insert(var)) {
                more.extend(self.bits(var).map(|latch| self.after(latch)));
                more.extend(links.get(&var).into_iter().flatten());
            }
        });
        cone
    }

    /// The one-bit inputs: those that are not bits of a wider value.
    pub fn coins(&self) -> Vec<Signal> {
        let wide = self.codes.iter().filter(|code| code.bits.len() > 1).flat_map(|code| &code.bits);
        let wide: FxHashSet<_> = wide.map(|bit| self.choices[bit.index()]).collect();
        self.aig.leaves().filter(|leaf| self.owner(*leaf).is_none() && !wide.contains(leaf)).collect()
    }

    /// The latches that the initial states fix one by one, negated where they are false.
    pub fn fixed_at_start(&self) -> impl Iterator<Item = Signal> + '_ {
        self.aig.conjuncts(self.init).into_iter().filter(|&conjunct| self.owner(conjunct).is_some())
    }
}
