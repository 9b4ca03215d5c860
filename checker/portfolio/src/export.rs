//! Which properties an AIGER file can hold, and what to tell the user of the rest.

use std::sync::Arc;

use symsmv_core::{Halt, Invariant, Status, Tuning};
use symsmv_ir::Model;

use crate::report::AigerReport;

pub(crate) fn aiger(
    mut model: Model,
    selected: &[usize],
    tuning: Arc<Tuning>,
    status: &Arc<Status>,
) -> Result<AigerReport, Halt> {
    status.set_activity("encoding", None);
    let (mut invariants, mut omissions) = (Vec::new(), Vec::new());
    for &index in selected {
        let why = match Invariant::of(&mut model, index) {
            Some(invariant) if invariant.is_exact => {
                invariants.push(invariant);
                continue;
            }
            Some(_) => "only a violation that can go on fairly refutes it",
            None => "it is no invariant",
        };
        omissions.push(format!("property {index} (line {}) is left out: {why}", model.properties[index].line));
    }
    if !model.justice.is_empty() || !model.compassion.is_empty() {
        omissions.push("the fairness conditions are left out: no exported property depends on them".to_owned());
    }
    let file = symsmv_sat::export(&model, &invariants, omissions.clone(), tuning, status);
    let properties = invariants.iter().map(|invariant| invariant.property).collect();
    Ok(AigerReport { file: Some(file?), properties, omissions, stopped: None })
}
