//! Satisfiability over the declared domains, for the errors that depend on values and for verifying symmetry.

use std::sync::Arc;

use symsmv_backends::{Backend, Halt, Job, Manager, Result};
use symsmv_frontend::Diagnostic;
use symsmv_ir::{ExprId, Graph, Model, Op, State};

use crate::encode::{Encoder, Layout};
use crate::race::Status;
use crate::{Options, library};

const MOST_ERRORS: usize = 10;
/// The work for one proof about symmetry, and for all of them together.
const PROOF_WORK: u64 = 3_000_000;
const ALL_PROOFS_WORK: u64 = 10_000_000;
/// What setting up a manager is charged, for itself and for each of its bits.
const SETUP_WORK: (u64, u64) = (20_000, 10);

pub(crate) struct Solver<'a> {
    options: &'a Options,
    status: &'a Arc<Status>,
    work_left: u64,
}

impl<'a> Solver<'a> {
    pub fn new(options: &'a Options, status: &'a Arc<Status>) -> Self {
        Self { options, status, work_left: ALL_PROOFS_WORK }
    }

    /// An error for each hazard of `model` that some values bring about.
    pub fn errors(&self, model: &Model) -> Result<Vec<Diagnostic>> {
        if model.hazards.is_empty() {
            return Ok(Vec::new());
        }
        let conditions: Vec<_> = model.hazards.iter().map(|hazard| [hazard.necessary, hazard.condition]).collect();
        let mut errors: Vec<Diagnostic> = Vec::new();
        for (at, [current, next]) in self.solve(&model.graph, &conditions, u64::MAX).0? {
            let error = model.hazards[at].explain(model, &current, &next);
            // The same fault shows in every instance of its module.
            if errors.iter().all(|known| {
                known.labels.first().map(|label| label.span) != error.labels.first().map(|label| label.span)
            }) {
                errors.push(error);
            }
        }
        Ok(errors)
    }

    /// False also if the proof is too much work.
    pub fn is_unsatisfiable(&mut self, graph: &Graph, expr: ExprId) -> bool {
        if self.work_left == 0 {
            return false;
        }
        let (outcome, work) = self.solve(graph, &[[ExprId::TRUE, expr]], PROOF_WORK.min(self.work_left));
        self.work_left = self.work_left.saturating_sub(work);
        outcome.is_ok_and(|solutions| solutions.is_empty())
    }

    fn solve(&self, graph: &Graph, exprs: &[Question], budget: u64) -> (Result<Solutions>, u64) {
        let layout = Layout::for_expressions(graph, exprs.as_flattened());
        let (status, memory, bits) = (self.status.clone(), self.options.memory_limit, layout.bit_count);
        let meter = Box::new(move |usage: symsmv_backends::Usage| {
            status.set_nodes(usage.nodes);
            match () {
                _ if status.is_stopped() || usage.work > budget => Err(Halt::Stopped),
                _ if memory.is_some_and(|memory| usage.bytes > memory) => Err(Halt::OutOfMemory),
                _ => Ok(()),
            }
        });
        let (outcome, work) = library::run(self.options, bits, meter, Query { graph, exprs, layout })
            .unwrap_or_else(|halt| (Err(halt), 0));
        (outcome, work + SETUP_WORK.0 + SETUP_WORK.1 * u64::from(bits))
    }
}

/// A cheap consequence of an expression, which is tried first, and the expression.
type Question = [ExprId; 2];

/// The first few satisfiable expressions, each with a current and a next state that satisfy it.
type Solutions = Vec<(usize, [State; 2])>;

struct Query<'a> {
    graph: &'a Graph,
    exprs: &'a [Question],
    layout: Layout,
}

impl Job for Query<'_> {
    type Output = (Result<Solutions>, u64);

    fn run<B: Backend>(self, manager: Manager<B>) -> Self::Output {
        manager.enable_reordering(1 << 15);
        let mut encoder = Encoder::new(manager.clone(), self.layout);
        let mut solve = |expr| {
            let mut ways = self.graph.split(Op::Or, expr).into_iter();
            ways.find_map(|way| satisfy(&mut encoder, self.graph, way).transpose())
        };
        let solutions = self.exprs.iter().enumerate().filter_map(|(at, &[necessary, expr])| {
            let solution = if let Err(halt) = solve(necessary)? { Err(halt) } else { solve(expr)? };
            Some(solution.map(|solution| (at, solution)))
        });
        (solutions.take(MOST_ERRORS).collect(), manager.usage().work)
    }
}

fn satisfy<B: Backend>(encoder: &mut Encoder<B>, graph: &Graph, expr: ExprId) -> Result<Option<[State; 2]>> {
    let mut conjuncts = graph.split(Op::And, expr);
    // A contradiction is usually among the simple conjuncts, which saves encoding the others.
    conjuncts.sort_by_key(|&conjunct| graph.depth(conjunct));
    let mut solutions = encoder.manager.constant(true);
    for conjunct in conjuncts {
        let mut parts = encoder.all_valid(graph, graph.support([conjunct]))?;
        parts.push(encoder.truth(graph, conjunct)?);
        solutions = solutions.and(&encoder.manager.all(parts)?)?;
        if solutions.is_false() {
            break;
        }
    }
    Ok(solutions.pick().map(|assignment| encoder.decode(graph, &assignment)))
}
