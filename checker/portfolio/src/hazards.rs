//! Finds the errors that depend on values, such as an assignment out of range.

use symsmv_core::Halt;
use symsmv_frontend::Diagnostic;
use symsmv_ir::{Hazard, Model};

use crate::solver::Solver;

const MOST_ERRORS: usize = 10;

pub(crate) struct Findings {
    pub errors: Vec<Diagnostic>,
    /// The PSL properties that may have no value, and why.
    pub faulty_psl: Vec<(usize, String)>,
}

pub(crate) fn find(model: &Model, solver: &Solver) -> Result<Findings, Halt> {
    let mut findings = Findings { errors: Vec::new(), faulty_psl: Vec::new() };
    for hazards in model.hazards.chunk_by(|first, second| first.property == second.property) {
        let errors = errors(model, hazards, solver)?;
        match hazards[0].property {
            None => findings.errors = errors,
            Some(index) => findings.faulty_psl.extend(errors.into_iter().next().map(|error| (index, error.message))),
        }
    }
    Ok(findings)
}

/// An error for each of `hazards` that some values bring about.
fn errors(model: &Model, hazards: &[Hazard], solver: &Solver) -> Result<Vec<Diagnostic>, Halt> {
    let conditions: Vec<_> = hazards.iter().map(|hazard| [hazard.necessary, hazard.condition]).collect();
    let solutions = solver.solutions(&model.graph, &conditions, MOST_ERRORS)?;
    let mut errors: Vec<Diagnostic> = Vec::new();
    for (at, [current, next]) in solutions {
        let error = hazards[at].explain(model, &current, &next);
        // The same fault shows in every instance of its module.
        let place = |error: &Diagnostic| error.labels.first().map(|label| label.span);
        if errors.iter().all(|known| place(known) != place(&error)) {
            errors.push(error);
        }
    }
    Ok(errors)
}
