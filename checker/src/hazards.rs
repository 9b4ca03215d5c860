//! Finds the errors that depend on values, such as an assignment out of range.

use std::sync::Arc;

use symsmv_frontend::Diagnostic;
use symsmv_ir::{Model, State};

use crate::circuit::{Queries, meter, task_halt};
use crate::symbolic::Solver;
use crate::task::{Halt, Round, Status, Tuner, Tuning};

const MOST_ERRORS: usize = 10;

/// An error for each hazard of `model` that some values bring about. Decision diagrams and a SAT solver take turns
/// with growing budgets, since the first are lost on products and the second on long sums.
pub(crate) fn errors(
    model: &Model,
    solver: &Solver,
    tuning: &Arc<Tuning>,
    status: &Arc<Status>,
) -> Result<Vec<Diagnostic>, Halt> {
    if model.hazards.is_empty() {
        return Ok(Vec::new());
    }
    let conditions: Vec<_> = model.hazards.iter().map(|hazard| [hazard.necessary, hazard.condition]).collect();
    let mut budget = tuning.first_hazard_work;
    let solutions = loop {
        let by_diagrams = solver.solutions(&model.graph, &conditions, MOST_ERRORS, budget);
        let is_last = by_diagrams == Err(Halt::OutOfMemory);
        match by_diagrams.or_else(|_| by_sat(model, budget / tuning.hazard_sat_divisor, tuning, status)) {
            Ok(solutions) => break solutions,
            Err(_) if is_last => return Err(Halt::OutOfMemory),
            Err(halt) if status.is_stopped() => return Err(halt),
            Err(_) => budget = budget.saturating_mul(tuning.budget_growth),
        }
    };
    let mut errors: Vec<Diagnostic> = Vec::new();
    for (at, [current, next]) in solutions {
        let error = model.hazards[at].explain(model, &current, &next);
        // The same fault shows in every instance of its module.
        let place = |error: &Diagnostic| error.labels.first().map(|label| label.span);
        if errors.iter().all(|known| place(known) != place(&error)) {
            errors.push(error);
        }
    }
    Ok(errors)
}

fn by_sat(
    model: &Model,
    budget: u64,
    tuning: &Arc<Tuning>,
    status: &Arc<Status>,
) -> Result<Vec<(usize, [State; 2])>, Halt> {
    let status = status.clone();
    let meter = meter(
        tuning,
        move |usage| if status.is_stopped() || usage.work > budget { Err(Halt::Stopped) } else { Ok(()) },
    );
    let mut queries = Queries::new(&model.graph, &Tuner::new(tuning.clone(), Round::Main), &meter);
    let mut solutions = Vec::new();
    for (at, hazard) in model.hazards.iter().enumerate() {
        if solutions.len() < MOST_ERRORS && queries.satisfy(hazard.necessary).map_err(task_halt)?.is_some() {
            solutions.extend(queries.satisfy(hazard.condition).map_err(task_halt)?.map(|states| (at, states)));
        }
    }
    Ok(solutions)
}
