//! A task under way on a SAT solver: how it counts its work, and hands in what it finds.

use std::rc::Rc;

use symsmv_aig::{Meter, Result, Signal};
use symsmv_core::{Answer, Context, Evidence, Goal, Invariant, Options, Usage, Verdict};
use symsmv_ir::{Model, Run};

use crate::circuit::{Circuit, Start, Unrolling, meter};

#[derive(Clone)]
pub(crate) struct SatSearch<'a> {
    pub context: &'a Context,
    pub model: &'a Model,
    pub options: &'a Options,
    pub meter: Meter,
}

impl<'a> SatSearch<'a> {
    /// A unit of the meter counts as `work_percent` of a unit of work. `scripts/bench units` measures the ratios.
    pub fn new(context: &'a Rc<Context>, work_percent: u64) -> Self {
        let (problem, charged) = (context.problem(), context.clone());
        let meter = meter(&problem.tuning, move |usage| {
            charged.charge(Usage { work: usage.work * work_percent / 100, ..usage })
        });
        Self { context, model: &problem.system.model, options: &problem.options, meter }
    }

    /// The circuit of the model, with the violations of `invariants`.
    pub fn circuit<'i>(&self, invariants: impl Iterator<Item = &'i Invariant>) -> Result<Rc<Circuit>> {
        let violations: Vec<_> = invariants.map(|invariant| invariant.violation).collect();
        Circuit::new(self.model, &violations, &self.context.tuner, &self.meter)
    }

    pub fn has_initial_state(&self, circuit: &Rc<Circuit>) -> Result<bool> {
        let exists = Unrolling::new(circuit.clone(), Start::Initial).solve(Signal::TRUE)?;
        self.context.submit(Answer::HasInitialState(exists));
        Ok(exists)
    }

    /// Gives `items` turns until `work` ends within one. It must go on from where it was stopped.
    pub fn in_turns<T>(&self, items: Vec<(Goal, T)>, mut work: impl FnMut(&mut T) -> Result<()>) -> Result<()> {
        let budgets = (self.context.tuner.first_sat_budget, self.context.tuner.sat_budget_growth);
        self.context.in_rounds(items, budgets, |item, budget| self.meter.with_budget(budget, || work(item)))
    }

    pub fn decide(&self, property: usize, verdict: Verdict, evidence: Evidence) {
        self.context.decide_safety(property, verdict, evidence);
    }

    pub fn refute(&self, property: usize, run: Run) {
        self.decide(property, Verdict::False, Evidence::Run(run));
    }
}
