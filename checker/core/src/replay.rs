//! The check that no counterexample is reported without.

use symsmv_ir::{Model, Property, Run, Spec};

/// Checks with the evaluator that `run` is one of `model`, and that it breaks the property at `index`.
pub fn replay(model: &Model, index: usize, run: &Run) -> Result<(), String> {
    run.replay(model)?;
    let Property { spec, safety, .. } = &model.properties[index];
    let refutes = match (spec, safety) {
        (Spec::Ltl(formula), _) if run.loop_start.is_some() => run.refutes(model, formula),
        // The run for a CTL formula that binds both states and steps may end with either.
        (Spec::Ctl(_), _) if safety.is_none_or(|safety| safety.about_steps) => true,
        // It may go on to show an `EX` whose operand is a constant.
        (Spec::Ctl(_), Some(safety)) => (0..run.states.len()).any(|at| !run.holds_at(model, at, safety.holds)),
        (_, safety) => safety.is_some_and(|safety| run.breaks(model, safety)),
    };
    if refutes { Ok(()) } else { Err("it does not break the property".to_owned()) }
}
