//! Finds the errors that depend on values, such as an assignment out of range.

use symsmv_frontend::Diagnostic;
use symsmv_ir::Model;

use crate::solver::Solver;
use crate::task::Halt;

const MOST_ERRORS: usize = 10;

/// An error for each hazard of `model` that some values bring about.
pub(crate) fn errors(model: &Model, solver: &Solver) -> Result<Vec<Diagnostic>, Halt> {
    if model.hazards.is_empty() {
        return Ok(Vec::new());
    }
    let conditions: Vec<_> = model.hazards.iter().map(|hazard| [hazard.necessary, hazard.condition]).collect();
    let solutions = solver.solutions(&model.graph, &conditions, MOST_ERRORS)?;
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
