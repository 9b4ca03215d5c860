//! Satisfiability over the declared domains, by decision diagrams.

use std::rc::Rc;

use symsmv_backends::{Backend, Job, Manager, Result};
use symsmv_core::{Halt, Options, Tuner, Usage};
use symsmv_ir::{ExprId, Graph, Op, State};

use super::library::{on_backend, store_sizes};
use crate::encoding::{Encoder, Layout};

/// A cheap consequence of an expression, which is tried first, and the expression.
pub type Question = [ExprId; 2];

/// The first few satisfiable expressions, each with a current and a next state that satisfy it.
pub type Solutions = Vec<(usize, [State; 2])>;

/// Solutions for the first `most` satisfiable `exprs`, and the work spent.
pub fn solutions(
    graph: &Graph,
    exprs: &[Question],
    most: usize,
    options: &Options,
    tuner: &Rc<Tuner>,
    charge: impl FnMut(Usage) -> Result<()> + 'static,
) -> (std::result::Result<Solutions, Halt>, u64) {
    let layout = Layout::for_expressions(graph, exprs.as_flattened(), tuner);
    // Only one proof runs at a time.
    let (bits, store_size) = (layout.bit_count, store_sizes(options, tuner, 1).last().unwrap_or(0));
    let query = Query { graph, exprs, most, layout, tuner: tuner.clone() };
    let (outcome, work) =
        on_backend(options, tuner, (bits, store_size), charge, query).unwrap_or_else(|halt| (Err(halt), 0));
    (outcome, work + tuner.setup_work + tuner.setup_work_per_bit * u64::from(bits))
}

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
