//! Satisfiability over the declared domains, for the errors that depend on values and for verifying symmetry.

use std::rc::Rc;
use std::sync::Arc;

use symsmv_backends::{Backend, Job, Manager, Result};
use symsmv_ir::{ExprId, Graph, Op, State};

use super::encoder::Encoder;
use super::library::{on_backend, task_halt};
use crate::api::Options;
use crate::encode::Layout;
use crate::task::{Halt, Round, Status, Tuner, Tuning, Usage};

pub(crate) struct Solver<'a> {
    options: &'a Options,
    tuner: Rc<Tuner>,
    status: &'a Arc<Status>,
    work_left: u64,
}

impl<'a> Solver<'a> {
    pub fn new(options: &'a Options, tuning: &Arc<Tuning>, status: &'a Arc<Status>) -> Self {
        Self { options, tuner: Tuner::new(tuning.clone(), Round::Main), status, work_left: tuning.all_proofs_work }
    }

    /// For up to `most` of `exprs`, unless that takes more work than `budget`.
    pub fn solutions(
        &self,
        graph: &Graph,
        exprs: &[Question],
        most: usize,
        budget: u64,
    ) -> std::result::Result<Solutions, Halt> {
        self.solve(graph, exprs, most, budget).0.map_err(task_halt)
    }

    /// False also if the proof is too much work.
    pub fn is_unsatisfiable(&mut self, graph: &Graph, expr: ExprId) -> bool {
        if self.work_left == 0 {
            return false;
        }
        let (outcome, work) = self.solve(graph, &[[ExprId::TRUE, expr]], 1, self.tuner.proof_work.min(self.work_left));
        self.work_left = self.work_left.saturating_sub(work);
        outcome.is_ok_and(|solutions| solutions.is_empty())
    }

    fn solve(&self, graph: &Graph, exprs: &[Question], most: usize, budget: u64) -> (Result<Solutions>, u64) {
        let layout = Layout::for_expressions(graph, exprs.as_flattened(), &self.tuner);
        let (status, memory, bits) = (self.status.clone(), self.options.memory_limit, layout.bit_count);
        let meter = move |usage: Usage| {
            status.set_nodes(usage.nodes);
            match () {
                _ if status.is_stopped() || usage.work > budget => Err(Halt::Stopped),
                _ if memory.is_some_and(|memory| usage.bytes > memory) => Err(Halt::OutOfMemory),
                _ => Ok(()),
            }
        };
        let query = Query { graph, exprs, most, layout, tuner: self.tuner.clone() };
        let (outcome, work) =
            on_backend(self.options, &self.tuner, bits, meter, query).unwrap_or_else(|halt| (Err(halt), 0));
        (outcome, work + self.tuner.setup_work + self.tuner.setup_work_per_bit * u64::from(bits))
    }
}

/// A cheap consequence of an expression, which is tried first, and the expression.
type Question = [ExprId; 2];

/// The first few satisfiable expressions, each with a current and a next state that satisfy it.
type Solutions = Vec<(usize, [State; 2])>;

struct Query<'a> {
    graph: &'a Graph,
    exprs: &'a [Question],
    most: usize,
    layout: Layout,
    tuner: Rc<Tuner>,
}

impl Job for Query<'_> {
    type Output = (Result<Solutions>, u64);

    fn run<B: Backend>(self, manager: Manager<B>) -> Self::Output {
        manager.enable_reordering(self.tuner.first_proof_sifting);
        let mut encoder = Encoder::new(manager.clone(), self.layout, self.tuner);
        let mut solve = |expr| {
            let mut ways = self.graph.split(Op::Or, expr).into_iter();
            ways.find_map(|way| satisfy(&mut encoder, self.graph, way).transpose())
        };
        let solutions = self.exprs.iter().enumerate().filter_map(|(at, &[necessary, expr])| {
            let solution = if let Err(halt) = solve(necessary)? { Err(halt) } else { solve(expr)? };
            Some(solution.map(|solution| (at, solution)))
        });
        (solutions.take(self.most).collect(), manager.usage().work)
    }
}

fn satisfy<B: Backend>(encoder: &mut Encoder<B>, graph: &Graph, expr: ExprId) -> Result<Option<[State; 2]>> {
    let mut conjuncts = graph.split(Op::And, expr);
    // A contradiction is usually among the simple conjuncts, which saves encoding the others.
    conjuncts.sort_by_key(|&conjunct| graph.depth(conjunct));
    let mut solutions = encoder.manager().constant(true);
    for conjunct in conjuncts {
        let mut parts = encoder.all_valid(graph, graph.support([conjunct]))?;
        parts.push(encoder.truth(graph, conjunct)?);
        solutions = solutions.and(&encoder.manager().all(parts)?)?;
        if solutions.is_false() {
            break;
        }
    }
    Ok(solutions.pick().map(|assignment| encoder.decode(graph, &assignment)))
}
