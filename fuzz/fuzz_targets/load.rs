//! Any bytes give a model or errors that can be shown, and never a panic. The expansion of a model is plain SMV.
#![no_main]

use symsmv_frontend::{Diagnostic, decode, order_names, parse};
use symsmv_ir::{Evaluator, Model, Sort, expand, load};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(text) = decode(bytes) else { return };
    order_names(&text);
    let errors = match load(&text) {
        Ok(model) => {
            if let Ok(plain) = expand(&text, &[]) {
                assert!(parse(&plain).is_ok_and(|tree| !tree.is_sized), "this is not plain SMV:\n{plain}");
            }
            exercise(&model)
        }
        Err(errors) => {
            assert!(!errors.is_empty());
            errors
        }
    };
    for label in errors.iter().flat_map(|error| &error.labels) {
        assert!(text.get(label.span.range()).is_some(), "a label lies outside the text: {label:?}");
    }
});

/// Evaluates every constraint in one state, and explains the hazards that hold there.
fn exercise(model: &Model) -> Vec<Diagnostic> {
    let state = model.graph.first_state();
    let mut evaluator = Evaluator::new(&model.graph, &state, &state);
    for constraint in model.step_constraints().chain(&model.init) {
        assert_eq!(model.graph.sort(constraint.expr), Sort::Bool);
        evaluator.holds(constraint.expr);
    }
    let live = model.hazards.iter().filter(|hazard| evaluator.holds(hazard.condition));
    live.map(|hazard| hazard.explain(model, &state, &state)).collect()
}
