//! The order in which an action sets its inputs and next values one by one, and tests what is then known.

use std::collections::BTreeSet;
use std::rc::Rc;

use rustc_hash::FxHashSet;
use symsmv_core::Tuning;
use symsmv_ir::{ExprId, Graph, Node, VarId, VarRef};
use symsmv_symmetry::components::Action;

use super::offer::{Offer, Reader};
use crate::state::{Code, Packing};
use crate::stop::{Result, Stop};

pub(super) enum Step {
    Test(ExprId),
    Put(VarRef, Code),
    /// Runs the remaining steps once for each code that is offered.
    Set(VarRef, Rc<Offer>),
    /// Like `Set` with all codes, but the remaining steps are compiled for each.
    Unroll(VarRef),
}

pub(super) struct Plan<'a> {
    pub steps: Vec<Step>,
    /// The number of distinct expressions in the action.
    pub nodes: usize,
    graph: &'a Graph,
    packing: &'a Packing,
    tuning: &'a Tuning,
    /// The unknowns without a value yet, each after whether it is a next value. So inputs come first, and a guard fails
    /// before any update is computed.
    unset: BTreeSet<(bool, VarRef)>,
    /// How many times the next step is compiled.
    copies: u64,
}

impl<'a> Plan<'a> {
    /// The plan for the steps of `action` under the given `inputs`.
    pub fn new(
        graph: &'a Graph,
        packing: &'a Packing,
        (action, inputs): (&Action, &[(VarId, i64)]),
        tuning: &'a Tuning,
    ) -> Result<Self> {
        let is_unknown = |var: &VarRef| match var.next {
            true => action.written.binary_search(&var.var).is_ok(),
            false => inputs.iter().all(|input| input.0 != var.var),
        };
        let read = |expr| Vec::from_iter(unknowns(graph, expr).into_iter().filter(is_unknown));
        let mut open: Vec<_> = action.constraints.iter().map(|&expr| (expr, read(expr))).collect();
        open.sort_by_key(|constraint| (!constraint.1.is_empty(), graph.depth(constraint.0)));
        let written = action.written.iter().map(|var| var.next());
        let unset = open.iter().flat_map(|constraint| constraint.1.iter().copied()).chain(written);
        let (unset, nodes) = (unset.map(|var| (var.next, var)), graph.descendants(action.constraints.iter().copied()));
        let steps = inputs.iter().map(|&(var, value)| Step::Put(var.now(), graph.values(var).rank(value))).collect();
        let mut plan = Self { steps, nodes: nodes.len(), graph, packing, tuning, unset: unset.collect(), copies: 1 };
        while !open.is_empty() || !plan.unset.is_empty() {
            let before = (open.len(), plan.unset.len());
            open.retain(|(expr, read)| !plan.settle(*expr, read));
            if before == (open.len(), plan.unset.len()) {
                plan.branch(&open)?;
            }
        }
        Ok(plan)
    }

    /// Whether some step gives `var` its values.
    pub fn sets(&self, var: VarRef) -> bool {
        self.steps
            .iter()
            .any(|step| matches!(*step, Step::Put(own, _) | Step::Set(own, _) | Step::Unroll(own) if own == var))
    }

    fn is_unset(&self, var: VarRef) -> bool {
        self.unset.contains(&(var.next, var))
    }

    fn is_due(&self, var: VarRef) -> bool {
        self.is_unset(var) && self.unset.first().is_some_and(|first| first.0 == var.next)
    }

    fn count(&self, var: VarRef) -> u64 {
        self.packing.codings[var.var.index()].len()
    }

    fn set(&mut self, var: VarRef, step: Step) {
        self.unset.remove(&(var.next, var));
        self.steps.push(step);
    }

    /// Sets `var` by `Step::Unroll` if it is an input and the code stays small. Says whether it does.
    fn unroll(&mut self, var: VarRef) -> bool {
        let copies = self.copies.saturating_mul(self.count(var));
        let fits = !var.next && copies.saturating_mul(self.nodes as u64 + 8) <= self.tuning.most_unrolled_nodes;
        if fits {
            self.copies = copies;
            self.set(var, Step::Unroll(var));
        }
        fits
    }

    /// Adds steps for `expr` if it reads no unset unknown, or offers codes for the only one. Returns whether `expr`
    /// needs no further test.
    fn settle(&mut self, expr: ExprId, read: &[VarRef]) -> bool {
        if let Node::In(var, set) = *self.graph.node(expr)
            && self.graph.set(set).len() == 1
            && self.is_due(var)
        {
            self.set(var, Step::Put(var, self.graph.values(var.var).rank(self.graph.set(set).bounds().0)));
            return true;
        }
        let mut unset = read.iter().copied().filter(|&var| self.is_unset(var));
        match (unset.next(), unset.next()) {
            (Some(var), None) if self.is_due(var) && !self.unroll(var) => {
                let Some(offer) = self.offer(expr, var) else { return false };
                self.set(var, Step::Set(var, offer.clone()));
                return offer.is_exact;
            }
            _ if read.iter().any(|&var| self.is_unset(var)) => return false,
            _ => self.steps.push(Step::Test(expr)),
        }
        true
    }

    /// Sets the unknown that lets the simplest constraint be tested soonest.
    fn branch(&mut self, open: &[(ExprId, Vec<VarRef>)]) -> Result<()> {
        let waiting = open.iter().map(|it| Vec::from_iter(it.1.iter().copied().filter(|&var| self.is_unset(var))));
        let nearest = waiting.filter(|unset| unset.iter().all(|&var| self.is_due(var))).min_by_key(Vec::len);
        let var = nearest.map_or_else(|| self.unset.first().expect("something is unknown").1, |unset| unset[0]);
        let mut reading = open.iter().filter(|constraint| var.next && constraint.1.contains(&var));
        match reading.find_map(|constraint| self.offer(constraint.0, var)) {
            Some(offer) => self.set(var, Step::Set(var, offer)),
            None => self.try_all(var)?,
        }
        Ok(())
    }

    pub fn try_all(&mut self, var: VarRef) -> Result<()> {
        if self.count(var) > self.tuning.most_tried_values {
            return Err(Stop::MANY_STEPS);
        }
        if !self.unroll(var) {
            self.set(var, Step::Set(var, Offer::all(self.count(var))));
        }
        Ok(())
    }

    fn offer(&self, expr: ExprId, target: VarRef) -> Option<Rc<Offer>> {
        let (Self { graph, packing, tuning, .. }, (known, done)) = (self, Default::default());
        let is_set = &|var| !self.is_unset(var);
        Reader { graph, packing, target, is_set, most: tuning.most_tried_values, known, done }.read(expr, true)
    }
}

/// The inputs and next values that `expr` reads, sorted.
pub(super) fn unknowns(graph: &Graph, expr: ExprId) -> Vec<VarRef> {
    let (mut seen, mut pending, mut read) = (FxHashSet::default(), vec![expr], Vec::new());
    while let Some(expr) = pending.pop() {
        if graph.reads_step(expr) && seen.insert(expr) {
            read.extend(graph.node(expr).variable());
            pending.extend(graph.node(expr).operands());
        }
    }
    read.retain(|var| var.next || graph.variable(var.var).role == symsmv_ir::Role::Input);
    read.sort_unstable();
    read.dedup();
    read
}
