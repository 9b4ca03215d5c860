//! Errors that depend on values: a case that falls through, a value out of range, a division by zero.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::sync::Arc;

use num_bigint::BigInt;
use symsmv_frontend::{Diagnostic, Span};

use crate::value::word_number;
use crate::{Domain, Evaluator, ExprId, InstanceId, Model, State, Value, ValueSet, VarId, VarRef};

/// The most values that one message lists.
const MOST_SHOWN: usize = 12;

/// The model is wrong if `condition` holds for any values of the declared domains, reachable or not.
#[derive(Clone, Debug)]
pub struct Hazard {
    pub condition: ExprId,
    /// Follows from `condition`, and can be far smaller: if it never holds, `condition` need not be built.
    pub necessary: ExprId,
    /// The PSL property in which it lies. It then leaves only that undecided.
    pub property: Option<usize>,
    pub(crate) root: FailureId,
    pub(crate) failures: Arc<Vec<Failure>>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct FailureId(pub u32);

impl FailureId {
    pub const NEVER: Self = Self(0);
}

/// When an expression has no value, and what is to blame.
#[derive(Debug)]
pub(crate) struct Failure {
    pub condition: ExprId,
    pub cause: Cause,
}

#[derive(Debug)]
pub(crate) enum Cause {
    /// Whichever of these holds.
    Any(Vec<FailureId>),
    /// That of the first guard that holds.
    Branch(Vec<(ExprId, FailureId)>),
    /// A failure that reached an assignment, a constraint or a property.
    Reached(Unit, FailureId),
    /// With the values of the loop variables around it.
    Fault(Fault, Span, InstanceId, Option<Box<str>>),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Unit {
    pub span: Span,
    pub target: Option<VarId>,
}

#[derive(Debug)]
pub(crate) enum Fault {
    FallThrough {
        guards: Vec<ExprId>,
    },
    DivisionByZero {
        divisor: ExprId,
    },
    Index {
        index: ExprId,
        signed: bool,
        low: i64,
        high: i64,
    },
    Member {
        index: ExprId,
        signed: bool,
        indices: ValueSet,
    },
    Shift {
        amount: ExprId,
        width: u32,
    },
    OutOfRange {
        value: ExprId,
        target: VarId,
    },
    /// A variable with one value is given another.
    NotTheOnlyValue {
        only: i64,
    },
}

impl Hazard {
    /// The error to report, given values under which `condition` holds. The inputs are in `current`.
    pub fn explain(&self, model: &Model, current: &State, next: &State) -> Diagnostic {
        let value = |var: VarRef| if var.next { next } else { current }[var.var.index()].clone();
        let relevant = RefCell::new(BTreeSet::new());
        let mut silent = Evaluator::new(&model.graph, current, next);
        let mut recording = Evaluator::with(&model.graph, |var| {
            relevant.borrow_mut().insert(var);
            value(var)
        });
        let failure = |id: FailureId| &self.failures[id.0 as usize];
        let (mut at, mut unit) = (self.root, None);
        let (mut error, span, instance, loop_values) = loop {
            let blamed = match &failure(at).cause {
                Cause::Any(parts) => parts.iter().copied().find(|&part| silent.holds(failure(part).condition)),
                Cause::Branch(arms) => arms.iter().find(|arm| recording.holds(arm.0)).map(|arm| arm.1),
                Cause::Reached(reached, inner) => {
                    unit = Some(*reached);
                    Some(*inner)
                }
                Cause::Fault(fault, span, instance, loop_values) => {
                    break (fault.describe(*span, model, &mut recording), *span, *instance, loop_values);
                }
            };
            at = blamed.expect("the values satisfy the hazard's condition");
        };
        if let Some(unit) = unit.filter(|unit| span.start < unit.span.start || unit.span.end < span.end) {
            error = match unit.target {
                Some(target) => error.at(unit.span, format!("in assigning `{}`", model.graph.variable(target).name)),
                None => error.at(unit.span, "used here"),
            };
        }
        let relevant = relevant.borrow();
        if !relevant.is_empty() {
            let shown = relevant.iter().map(|&var| {
                let (name, value) = (&model.graph.variable(var.var).name, model.spell(var.var, &value(var)));
                if var.next { format!("next({name}) = {value}") } else { format!("{name} = {value}") }
            });
            error = error.note(format!("this happens when {}", abridged(shown)));
            error = error.note("all values of the declared types count, reachable or not");
        }
        in_scope(error, model, instance, loop_values.as_deref())
    }
}

impl Fault {
    fn describe(&self, span: Span, model: &Model, evaluator: &mut Evaluator) -> Diagnostic {
        let mut number = |expr: ExprId, signed: bool| match (evaluator.value(expr), model.graph.sort(expr).width()) {
            (Value::Scalar(value), _) => BigInt::from(value),
            (Value::Word(bits), width) => word_number(&bits, width, signed),
        };
        match *self {
            Self::FallThrough { ref guards } => {
                guards.iter().for_each(|&guard| drop(number(guard, false)));
                Diagnostic::new("this case is not exhaustive").at(span, "add a last branch such as `TRUE : ...;`")
            }
            Self::DivisionByZero { divisor } => {
                Diagnostic::new("division by zero").at(span, format!("this can be {}", number(divisor, false)))
            }
            Self::Index { index, signed, low, high } => Diagnostic::new("index out of bounds")
                .at(span, format!("this can be {}, but the array has {low}..{high}", number(index, signed))),
            Self::Member { index, signed, ref indices } => {
                let spell =
                    |&(low, high): &(i64, i64)| if low == high { low.to_string() } else { format!("{low}..{high}") };
                let (index, indices) = (number(index, signed), abridged(indices.intervals().iter().map(spell)));
                Diagnostic::new("index out of bounds")
                    .at(span, format!("this can be {index}, but the family has {indices}"))
            }
            Self::NotTheOnlyValue { only } => Diagnostic::new("this value does not fit its variable").at(
                span,
                format!("this can differ from {}, the only value of that variable", model.spell_scalar(only)),
            ),
            Self::Shift { amount, width } => Diagnostic::new("shift out of range")
                .at(span, format!("this can be {}, but the word allows 0..{width}", number(amount, false))),
            Self::OutOfRange { value, target } => {
                let (variable, value) = (model.graph.variable(target), model.spell(target, &evaluator.value(value)));
                let declared = match &variable.domain {
                    Domain::Range(values) => format!("{}..{}", values.bounds().0, values.bounds().1),
                    _ => {
                        let values = model.graph.values(target).iter();
                        format!("{{{}}}", abridged(values.map(|value| model.spell(target, &Value::Scalar(value)))))
                    }
                };
                Diagnostic::new(format!("cannot assign {value} to `{}`", variable.name))
                    .at(span, format!("this can be {value}"))
                    .at(variable.span, format!("declared as {declared}"))
            }
        }
    }
}

fn abridged(mut items: impl Iterator<Item = String>) -> String {
    let shown: Vec<_> = items.by_ref().take(MOST_SHOWN).collect();
    shown.join(", ") + if items.next().is_some() { ", ..." } else { "" }
}

/// Names the values of the loop variables for which `error` happened, and its instance unless that is `main`.
pub(crate) fn in_scope(
    mut error: Diagnostic,
    model: &Model,
    instance: InstanceId,
    loop_values: Option<&str>,
) -> Diagnostic {
    error.notes.extend(loop_values.map(|values| format!("for {values}")));
    match model.instances.get(instance.index()) {
        Some(found) if instance != InstanceId::MAIN => {
            error.note(format!("in instance `{}` of module `{}`", found.name, found.module))
        }
        _ => error,
    }
}
