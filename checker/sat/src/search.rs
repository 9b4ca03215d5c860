//! What the SAT engines share while they run a task: the work meter, the circuit, and the reporting of answers.

use std::rc::Rc;
use std::sync::Arc;

use symsmv_aig::{Aig, Meter, Result, Signal};
use symsmv_core::{Answer, Context, Evidence, Goal, Invariant, Options, Round, Usage, Verdict};
use symsmv_ir::{ExprId, Model, Run};

use crate::circuit::{Circuit, Signals, Start, Unrolling, meter};

/// The violations that a circuit observes, its gates and its signals.
struct SharedCircuit(Vec<ExprId>, Vec<[Signal; 2]>, Arc<Signals>);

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

    /// The circuit of the model, with the violations of `invariants`. The engines of the main round all ask for the
    /// same one, so the first that has built it hands it to the others.
    pub fn circuit<'i>(&self, invariants: impl Iterator<Item = &'i Invariant>) -> Result<Rc<Circuit>> {
        let violations: Vec<_> = invariants.map(|invariant| invariant.violation).collect();
        let build = || Circuit::new(self.model, &violations, &self.context.tuner, &self.meter);
        let shared = &self.context.problem().circuit;
        if self.context.tuner.round == Round::CrossCheck {
            return build();
        }
        if let Some(built) = self.context.pursue(Goal::Circuit, build)? {
            let copy =
                || Box::new(SharedCircuit(violations, built.aig.operands().to_vec(), built.signals.clone())) as _;
            shared.get_or_init(copy);
            self.context.submit(Answer::Circuit);
            return Ok(built);
        }
        let SharedCircuit(observed, operands, signals) =
            shared.get().and_then(|any| any.downcast_ref()).expect("it is stored before its goal is settled");
        assert_eq!(*observed, violations, "the engines of a round have the same invariants");
        Ok(Rc::new(Circuit { aig: Aig::from_operands(operands, &self.meter), signals: signals.clone() }))
    }

    pub fn has_initial_state(&self, circuit: &Rc<Circuit>) -> Result<bool> {
        let exists = Unrolling::new(circuit.clone(), Start::Initial).solve(Signal::TRUE)?;
        self.context.submit(Answer::HasInitialState(exists));
        Ok(exists)
    }

    /// Calls `work` on each item with growing budgets, until a call ends within its budget. `work` must resume where
    /// the last call was stopped. A deadlock that was not asked about gives only a warning, and gets less.
    pub fn in_turns<T>(&self, items: Vec<(Goal, T)>, mut work: impl FnMut(&mut T) -> Result<()>) -> Result<()> {
        let budgets = (self.context.tuner.first_sat_budget, self.context.tuner.sat_budget_growth);
        let is_aside = |goal| goal == Goal::Deadlock && !self.options.deadlock;
        let divisor = |goal| if is_aside(goal) { self.context.tuner.side_divisor } else { 1 };
        let items = items.into_iter().map(|(goal, item)| (goal, (divisor(goal), item))).collect();
        self.context.in_rounds(items, budgets, |(divisor, item), budget| {
            self.meter.with_budget(budget / *divisor, || work(item))
        })
    }

    pub fn decide(&self, property: usize, verdict: Verdict, evidence: Evidence) {
        self.context.decide_safety(property, verdict, evidence);
    }

    pub fn refute(&self, property: usize, run: Run) {
        self.decide(property, Verdict::False, Evidence::Run(run));
    }
}
