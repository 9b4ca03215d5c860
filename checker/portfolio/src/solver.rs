//! Satisfiability for the errors that depend on values and for verifying symmetry. BDDs blow up on products and SAT on
//! long sums, so both are tried. SAT goes first: it needs no BDD manager, and so ends an easy question sooner.

use std::rc::Rc;
use std::sync::Arc;

use symsmv_bdd::{Question, Solutions};
use symsmv_core::{Halt, Options, Round, Status, Tuner, Tuning, Usage};
use symsmv_ir::{ExprId, Graph};
use symsmv_sat::{Queries, meter};

pub(crate) struct Solver<'a> {
    options: &'a Options,
    tuner: Rc<Tuner>,
    status: &'a Arc<Status>,
    /// The budget that remains for all proofs about symmetry.
    work_left: u64,
}

/// The solutions, and the work that they took.
type Outcome = (Result<Solutions, Halt>, u64);
type Method<S> = fn(&S, &Graph, &[Question], usize, u64) -> Outcome;

impl<'a> Solver<'a> {
    pub fn new(options: &'a Options, tuning: &Arc<Tuning>, status: &'a Arc<Status>) -> Self {
        Self { options, tuner: Tuner::new(tuning.clone(), Round::Main), status, work_left: tuning.all_proofs_work }
    }

    /// Solutions of up to `most` of `questions`. BDDs and SAT take turns with growing budgets.
    pub fn solutions(&self, graph: &Graph, questions: &[Question], most: usize) -> Result<Solutions, Halt> {
        // The diagrams give the least solutions, which make better examples.
        let quick_work = self.tuner.quick_sat_work * (1 + graph.node_count() as u64 / self.tuner.quick_sat_nodes);
        if self.by_sat(graph, questions, 1, quick_work).0.is_ok_and(|found| found.is_empty()) {
            return Ok(Vec::new());
        }
        let mut budget = self.tuner.first_budget;
        loop {
            let by_diagrams = self.by_diagrams(graph, questions, most, budget).0;
            let is_last = by_diagrams == Err(Halt::OutOfMemory);
            match by_diagrams.or_else(|_| self.by_sat(graph, questions, most, budget / self.tuner.budget_growth).0) {
                Err(_) if is_last => return Err(Halt::OutOfMemory),
                Err(_) if !self.status.is_stopped() => budget = budget.saturating_mul(self.tuner.budget_growth),
                outcome => return outcome,
            }
        }
    }

    /// False also if the proof is too much work.
    pub fn is_unsatisfiable(&mut self, graph: &Graph, expr: ExprId) -> bool {
        let question = [[ExprId::TRUE, expr]];
        let attempts: [(Method<Self>, _); 2] =
            [(Self::by_sat, self.tuner.quick_sat_work), (Self::by_diagrams, self.tuner.proof_work)];
        for (method, budget) in attempts {
            if self.work_left > 0 {
                let (outcome, work) = method(self, graph, &question, 1, budget.min(self.work_left));
                self.work_left = self.work_left.saturating_sub(work);
                if let Ok(solutions) = outcome {
                    return solutions.is_empty();
                }
            }
        }
        false
    }

    fn within(&self, budget: u64) -> impl Fn(Usage) -> Result<(), Halt> + 'static {
        let (status, memory) = (self.status.clone(), self.options.memory_limit);
        move |usage| if usage.work > budget { Err(Halt::Stopped) } else { status.check(usage, memory) }
    }

    fn by_diagrams(&self, graph: &Graph, questions: &[Question], most: usize, budget: u64) -> Outcome {
        symsmv_bdd::solutions(graph, questions, most, self.options, &self.tuner, self.within(budget))
    }

    fn by_sat(&self, graph: &Graph, questions: &[Question], most: usize, budget: u64) -> Outcome {
        let meter = meter(&self.tuner, self.within(budget));
        let mut queries = Queries::new(graph, &self.tuner, &meter);
        let solutions = questions.iter().enumerate().filter_map(|(at, &[necessary, expr])| {
            let solution = queries.satisfy(necessary).transpose()?.and_then(|_| queries.satisfy(expr)).transpose()?;
            Some(solution.map(|solution| (at, solution)))
        });
        (solutions.take(most).collect(), meter.work() + graph.variables().len() as u64)
    }
}
