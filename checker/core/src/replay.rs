//! The replay that every counterexample must pass before it is reported.

use symsmv_ir::{Model, Property, Run, Spec};

/// Checks with the evaluator that `run` is one of `model`, and that it breaks the property at `index`.
pub fn replay(model: &Model, index: usize, run: &Run) -> Result<(), String> {
    run.replay(model)?;
    let Property { spec, safety, .. } = &model.properties[index];
    let refutes = match (spec, safety) {
        (Spec::Ltl(formula), _) if run.loop_start.is_some() => run.refutes(model, formula),
        // If a CTL formula constrains both states and steps, its run may end with a violation of either.
        (Spec::Ctl(_), _) if safety.is_none_or(|safety| safety.about_steps) => true,
        // The run may continue past the violation, to show an `EX` whose operand is a constant.
        (Spec::Ctl(_), Some(safety)) => (0..run.states.len()).any(|at| !run.holds_at(model, at, safety.holds)),
        (_, safety) => safety.is_some_and(|safety| run.breaks(model, safety)),
    };
    if refutes { Ok(()) } else { Err("it does not break the property".to_owned()) }
}
