//! Loading and brute force for tiny models.

use codespan_reporting::files::SimpleFile;
use codespan_reporting::{diagnostic, term};
use symsmv_frontend::Diagnostic;
use symsmv_ir::{Domain, Evaluator, ExprId, Model, Spec, State, Value, load};

/// The model whose `main` starts with `body`.
pub fn model(body: &str) -> Model {
    let text = format!("MODULE main\n{body}");
    load(&text).unwrap_or_else(|errors| panic!("{}", render(&text, &errors)))
}

/// Every pair of a current and a next state that differ from the first state only in what `expr` reads.
pub fn steps(model: &Model, expr: ExprId) -> Vec<[State; 2]> {
    let graph = &model.graph;
    let mut steps = vec![[graph.first_state(), graph.first_state()]];
    for read in graph.support([expr]) {
        let values: Vec<_> = match graph.variable(read.var).domain {
            Domain::Word { width, .. } => (0..1u32 << width).map(|bits| Value::word(bits.into())).collect(),
            _ => graph.values(read.var).iter().map(Value::Scalar).collect(),
        };
        let extend = |step: &[State; 2], value: &Value| {
            let mut step = step.clone();
            step[usize::from(read.next)][read.var.index()] = value.clone();
            step
        };
        steps = steps.iter().flat_map(|step| values.iter().map(|value| extend(step, value))).collect();
    }
    steps
}

pub fn holds(model: &Model, expr: ExprId, [current, next]: &[State; 2]) -> bool {
    Evaluator::new(&model.graph, current, next).holds(expr)
}

/// The expressions of the INVARSPECs.
pub fn invariants(model: &Model) -> Vec<ExprId> {
    let invariant =
        |spec: &Spec| if let Spec::Invariant(expr) | Spec::StepInvariant(expr) = *spec { Some(expr) } else { None };
    model.properties.iter().filter_map(|property| invariant(&property.spec)).collect()
}

/// All errors of `text`, those that depend on values included.
pub fn errors(text: &str) -> Vec<Diagnostic> {
    let model = match load(text) {
        Ok(model) => model,
        Err(errors) => return errors,
    };
    let explained = model.hazards.iter().filter_map(|hazard| {
        let step = steps(&model, hazard.condition).into_iter().find(|step| holds(&model, hazard.condition, step))?;
        assert!(holds(&model, hazard.necessary, &step));
        Some(hazard.explain(&model, &step[0], &step[1]))
    });
    explained.collect()
}

pub fn render(text: &str, errors: &[Diagnostic]) -> String {
    let file = SimpleFile::new("model.smv", text);
    let rendered = errors.iter().map(|error| {
        let labels = error.labels.iter().enumerate().map(|(at, label)| {
            let style = if at == 0 { diagnostic::LabelStyle::Primary } else { diagnostic::LabelStyle::Secondary };
            diagnostic::Label::new(style, (), label.span.range()).with_message(&label.message)
        });
        let error = diagnostic::Diagnostic::error()
            .with_message(&error.message)
            .with_labels_iter(labels)
            .with_notes(error.notes.clone());
        term::emit_into_string(&term::Config::default(), &file, &error).expect("labels lie in the text")
    });
    rendered.collect()
}
