//! A hash-consed graph of AND gates with negated edges.

use std::ops::{BitXor, Not};

use rustc_hash::{FxHashMap, FxHashSet};

use crate::meter::{Footprint, Meter};
use crate::{Halt, Result};

/// With its entry in the table, and room to grow.
const BYTES_PER_NODE: usize = 48;
/// Half of what a signal can name, since the size is only looked at now and then.
const MOST_NODES: usize = 1 << 30;

/// The output of a node, perhaps negated.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Signal(u32);

impl Signal {
    pub const FALSE: Self = Self(0);
    pub const TRUE: Self = Self(1);

    /// A gate's number is greater than those of its operands.
    pub fn node(self) -> usize {
        (self.0 / 2) as usize
    }

    pub fn is_negated(self) -> bool {
        self.0 % 2 == 1
    }

    pub fn without_sign(self) -> Self {
        Self(self.0 & !1)
    }
}

impl From<bool> for Signal {
    fn from(truth: bool) -> Self {
        Self(truth.into())
    }
}

impl Not for Signal {
    type Output = Self;

    fn not(self) -> Self {
        self ^ true
    }
}

impl BitXor<bool> for Signal {
    type Output = Self;

    fn bitxor(self, negate: bool) -> Self {
        Self(self.0 ^ u32::from(negate))
    }
}

pub struct Aig {
    /// Both are FALSE for a leaf and for the constant.
    operands: Vec<[Signal; 2]>,
    /// How many gates read each node, as far as a byte counts.
    readers: Vec<u8>,
    gates: FxHashMap<[Signal; 2], Signal>,
    footprint: Footprint,
}

impl Aig {
    pub fn new(meter: &Meter) -> Self {
        let (gates, footprint) = (FxHashMap::default(), Footprint::new(meter));
        Self { operands: vec![[Signal::FALSE; 2]], readers: vec![0], gates, footprint }
    }

    /// The operands of every node, from which another thread can rebuild the graph.
    pub fn operands(&self) -> &[[Signal; 2]] {
        &self.operands
    }

    /// A graph with the same signals as the one that gave `operands`. New gates are not merged with those.
    pub fn from_operands(operands: &[[Signal; 2]], meter: &Meter) -> Self {
        let mut aig = Self::new(meter);
        operands[1..].iter().for_each(|&pair| _ = aig.push(pair));
        meter.add(operands.len() as u64 / 8);
        aig
    }

    pub fn meter(&self) -> &Meter {
        &self.footprint.meter
    }

    /// Building never stops by itself, so the builder calls this often.
    pub fn poll(&self) -> Result<()> {
        if self.node_count() > MOST_NODES { Err(Halt::OutOfMemory) } else { self.meter().charge(0) }
    }

    pub fn node_count(&self) -> usize {
        self.operands.len()
    }

    pub(crate) fn nodes(&self) -> impl Iterator<Item = Signal> + use<> {
        (0..self.node_count() as u32).map(|node| Signal(2 * node))
    }

    pub fn leaves(&self) -> impl Iterator<Item = Signal> + '_ {
        self.nodes().skip(1).filter(|&node| self.gate(node).is_none())
    }

    /// The operands of the node of `signal`, if that is a gate.
    pub fn gate(&self, signal: Signal) -> Option<[Signal; 2]> {
        Some(self.operands[signal.node()]).filter(|operands| operands[0] != Signal::FALSE)
    }

    pub(crate) fn is_shared(&self, signal: Signal) -> bool {
        self.readers[signal.node()] > 1
    }

    pub fn leaf(&mut self) -> Signal {
        self.push([Signal::FALSE; 2])
    }

    fn push(&mut self, operands: [Signal; 2]) -> Signal {
        self.footprint.grow(BYTES_PER_NODE);
        for operand in operands.into_iter().filter(|&operand| operand != Signal::FALSE) {
            self.readers[operand.node()] = self.readers[operand.node()].saturating_add(1);
        }
        self.operands.push(operands);
        self.readers.push(0);
        Signal(2 * (self.operands.len() as u32 - 1))
    }

    pub fn and(&mut self, a: Signal, b: Signal) -> Signal {
        self.meter().add(1);
        let (a, b) = (a.min(b), a.max(b));
        if a == Signal::FALSE || a == !b {
            return Signal::FALSE;
        }
        if a == Signal::TRUE || a == b {
            return b;
        }
        // Only the later node can have the other as an operand.
        match (self.gate(b), b.is_negated()) {
            (Some(inner), false) if inner.contains(&a) => return b,
            (Some(inner), false) if inner.contains(&!a) => return Signal::FALSE,
            (Some(inner), true) if inner.contains(&!a) => return a,
            (Some([same, other] | [other, same]), true) if same == a => return self.and(a, !other),
            _ => {}
        }
        if let Some(&known) = self.gates.get(&[a, b]) {
            return known;
        }
        let gate = self.push([a, b]);
        self.gates.insert([a, b], gate);
        gate
    }

    pub fn or(&mut self, a: Signal, b: Signal) -> Signal {
        !self.and(!a, !b)
    }

    pub fn xor(&mut self, a: Signal, b: Signal) -> Signal {
        let (low, high) = (a.min(b).without_sign(), a.max(b).without_sign());
        self.ite(low, !high, high) ^ (a.is_negated() != b.is_negated())
    }

    pub fn ite(&mut self, condition: Signal, then: Signal, otherwise: Signal) -> Signal {
        match () {
            _ if then == otherwise => then,
            _ if then == Signal::TRUE || then == condition => self.or(condition, otherwise),
            _ if otherwise == Signal::TRUE || otherwise == !condition => self.or(!condition, then),
            _ => {
                let arms = (self.and(condition, then), self.and(!condition, otherwise));
                self.or(arms.0, arms.1)
            }
        }
    }

    pub fn all(&mut self, parts: impl IntoIterator<Item = Signal>) -> Signal {
        parts.into_iter().fold(Signal::TRUE, |so_far, part| self.and(so_far, part))
    }

    pub fn any(&mut self, parts: impl IntoIterator<Item = Signal>) -> Signal {
        !self.all(parts.into_iter().map(Signal::not))
    }

    /// Whether the vectors `a` and `b` agree.
    pub fn equal(&mut self, a: &[Signal], b: &[Signal]) -> Signal {
        let differences: Vec<_> = a.iter().zip(b).map(|(&a, &b)| self.xor(a, b)).collect();
        !self.any(differences)
    }

    /// Signals whose conjunction is `root`, and of which none is an AND itself.
    pub fn conjuncts(&self, root: Signal) -> Vec<Signal> {
        let (mut found, mut pending) = (Vec::new(), vec![root]);
        let mut seen = FxHashSet::from_iter([Signal::TRUE]);
        while let Some(part) = pending.pop() {
            match self.gate(part) {
                _ if !seen.insert(part) => {}
                Some([a, b]) if !part.is_negated() => pending.extend([b, a]),
                _ => found.push(part),
            }
        }
        self.meter().add(seen.len() as u64);
        found
    }

    /// Calls `visit` once for each leaf under `roots`. It may add further roots.
    pub fn visit_leaves(&self, mut roots: Vec<Signal>, mut visit: impl FnMut(Signal, &mut Vec<Signal>)) {
        let mut seen = FxHashSet::from_iter([0]);
        while let Some(signal) = roots.pop() {
            match self.gate(signal) {
                _ if !seen.insert(signal.node()) => {}
                Some(operands) => roots.extend(operands),
                None => visit(signal.without_sign(), &mut roots),
            }
        }
        self.meter().add(seen.len() as u64);
    }

    /// The truth of every signal when exactly the leaves `set` are true.
    pub fn evaluate(&self, set: impl IntoIterator<Item = Signal>) -> Values {
        let mut values = vec![false; self.node_count()];
        set.into_iter().for_each(|leaf| values[leaf.node()] = true);
        for (node, &[a, b]) in self.operands.iter().enumerate() {
            values[node] |= (values[a.node()] != a.is_negated()) & (values[b.node()] != b.is_negated());
        }
        self.meter().add(values.len() as u64 / 16);
        Values(values)
    }

    /// Few of the leaves that `count`, such that the `roots` keep their `values` whatever the others that count are.
    pub fn justify(&self, values: &Values, roots: &[Signal], counts: impl Fn(Signal) -> bool) -> Vec<Signal> {
        // A true gate needs both operands and a false one either false operand. Shared leaves are counted twice.
        let mut costs = vec![0u32; self.node_count()];
        for node in self.nodes() {
            let cost = |operand: Signal| if values.holds(operand) { u32::MAX } else { costs[operand.node()] };
            costs[node.node()] = match self.gate(node) {
                None => counts(node).into(),
                Some([a, b]) if values.holds(node) => (costs[a.node()] + costs[b.node()]).min(1 << 30),
                Some([a, b]) => cost(a).min(cost(b)),
            };
        }
        self.meter().add(costs.len() as u64 / 8);
        let (mut needed, mut pending) = (Vec::new(), roots.to_vec());
        while let Some(node) = pending.pop().map(Signal::without_sign) {
            // What is justified costs nothing more.
            match self.gate(node) {
                _ if std::mem::take(&mut costs[node.node()]) == 0 => {}
                None => needed.push(node),
                Some(operands) if values.holds(node) => pending.extend(operands),
                Some(operands) => {
                    let failing = operands.into_iter().filter(|&operand| !values.holds(operand));
                    pending.extend(failing.min_by_key(|operand| costs[operand.node()]));
                }
            }
        }
        needed
    }
}

/// The truth of each node of a graph.
pub struct Values(Vec<bool>);

impl Values {
    pub fn holds(&self, signal: Signal) -> bool {
        self.0[signal.node()] != signal.is_negated()
    }
}
