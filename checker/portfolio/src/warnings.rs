//! The wording of the warnings, and those that need no search.

use rustc_hash::FxHashSet;
use symsmv_frontend::Diagnostic;
use symsmv_ir::{Constraint, InstanceId, Model, Property, Rule, Spec};

use crate::describe;
use crate::report::WarningKind;

pub(crate) fn no_initial_state() -> Diagnostic {
    Diagnostic::new("the model has no initial state, so every property holds vacuously")
        .note("its INIT, INVAR and init assignments contradict each other")
}

pub(crate) fn no_fair_path(model: &Model) -> Diagnostic {
    let cause = if model.justice.is_empty() && model.compassion.is_empty() {
        "every run ends in a deadlock"
    } else if model.rules.is_empty() {
        "no infinite run meets all the fairness conditions"
    } else {
        "every run ends in a deadlock, or breaks a fairness condition"
    };
    let mut warning = Diagnostic::new("the model has no fair path, so temporal properties hold vacuously").note(cause);
    warning.notes.extend(cure(model));
    warning
}

pub(crate) fn deadlock(model: &Model) -> Diagnostic {
    let mut warning = Diagnostic::new("a state with no successor is reachable")
        .note("CTL and LTL speak of infinite paths only, so they ignore every run that ends there");
    warning.notes.extend(cure(model));
    warning
}

fn cure(model: &Model) -> Option<String> {
    (!model.rules.is_empty()).then(|| "if the protocol may end, let it stand still: `RULE done WHEN ... DO`".to_owned())
}

pub(crate) fn vacuous_invariant(property: &Property) -> Diagnostic {
    Diagnostic::new("this property holds only because the states that break it have no fair continuation")
        .at(property.span, "a reachable state breaks the formula under AG")
        .note("as an INVARSPEC it would be false")
}

pub(crate) fn idle_rule(rule: &Rule) -> Diagnostic {
    Diagnostic::new(format!("the rule `{}` never fires", rule.name)).at(rule.span, "no reachable state enables it")
}

pub(crate) fn ignored_order_names(names: &[String]) -> Diagnostic {
    let listed = describe::first_few(names, 5, [", ", " and "]);
    Diagnostic::new(format!("the order file has unknown or repeated names, which are ignored: {listed}"))
}

/// The warnings that the text alone gives, when the properties `selected` are checked.
pub(crate) fn from_text(model: &Model, selected: &[usize]) -> Vec<(WarningKind, Diagnostic)> {
    let mut warnings = Vec::new();
    let branching = selected
        .iter()
        .map(|&index| &model.properties[index])
        .find(|property| matches!(property.spec, Spec::Ctl(_) | Spec::Min(..) | Spec::Max(..)));
    if let (Some(property), Some(compassion)) = (branching, model.compassion.first()) {
        let diagnostic = Diagnostic::new("CTL and COMPUTE ignore COMPASSION")
            .at(compassion.0.span, "this binds only LTL properties");
        warnings.push((WarningKind::CompassionIgnored, diagnostic.at(property.span, "checked without it")));
    }
    let processes: FxHashSet<_> =
        model.processes.iter().map(|process| process.instance).filter(|&id| id != InstanceId::MAIN).collect();
    let is_in_process = |id: InstanceId| model.around(id).any(|id| processes.contains(&id));
    // A TRANS that mentions `running` was written with the other processes in mind.
    let is_unguarded = |constraint: &Constraint| {
        model.graph.support([constraint.expr]).iter().all(|var| Some(var.var) != model.selector)
    };
    let mut seen = FxHashSet::default();
    for constraint in model
        .trans
        .iter()
        .filter(|constraint| {
            is_in_process(constraint.instance) && seen.insert(constraint.span) && is_unguarded(constraint)
        })
        .take(3)
    {
        let diagnostic = Diagnostic::new("a TRANS inside a process also binds the steps of all other processes")
            .at(constraint.span, "holds in every step");
        warnings.push((
            WarningKind::TransInProcess,
            diagnostic.note("to bind only its own steps, write `TRANS running -> ...`"),
        ));
    }
    warnings
}
