//! Errors that depend on values: a case that falls through, a value out of range, a division by zero.

use symsmv_frontend::Diagnostic;

use crate::{ExprId, Model, State};

/// The model is wrong if `condition` holds for any values of the declared domains, reachable or not.
#[derive(Clone, Debug)]
pub struct Hazard {
    pub condition: ExprId,
    pub(crate) diagnostic: Diagnostic,
}

impl Hazard {
    /// The error to report, given values under which `condition` holds.
    pub fn explain(&self, _model: &Model, _current: &State, _next: &State) -> Diagnostic {
        self.diagnostic.clone()
    }
}
