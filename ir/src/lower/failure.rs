//! Builds the conditions under which expressions have no value, and makes hazards of those that matter.

use std::sync::Arc;

use rustc_hash::FxHashSet;
use symsmv_frontend::Span;

use super::lowered::Lowered;
use super::{Lowering, Result};
use crate::hazard::{Cause, Failure, FailureId, Fault, Unit};
use crate::{ExprId, Hazard};

pub struct Failures {
    all: Vec<Failure>,
    /// Those that are errors if they can happen, each with a necessary condition.
    fatal: Vec<(FailureId, ExprId)>,
    /// For those of PSL, which come last, the position in `fatal` at which each property's start.
    psl_starts: Vec<(usize, usize)>,
}

impl Default for Failures {
    fn default() -> Self {
        Self {
            all: vec![Failure { condition: ExprId::FALSE, cause: Cause::Any(Vec::new()) }],
            fatal: Vec::new(),
            psl_starts: Vec::new(),
        }
    }
}

impl Failures {
    pub fn condition(&self, failure: FailureId) -> ExprId {
        self.all[failure.0 as usize].condition
    }

    /// The hazards from now on are those of this property.
    pub fn start_psl(&mut self, property: usize) {
        self.psl_starts.push((self.fatal.len(), property));
    }

    fn push(&mut self, condition: ExprId, cause: Cause) -> FailureId {
        if condition == ExprId::FALSE {
            return FailureId::NEVER;
        }
        self.all.push(Failure { condition, cause });
        FailureId(self.all.len() as u32 - 1)
    }
}

impl Lowering<'_> {
    pub(super) fn fault(&mut self, condition: ExprId, fault: Fault, span: Span) -> FailureId {
        let loop_values = (condition != ExprId::FALSE).then(|| self.loop_values(0)).flatten();
        self.failures.push(condition, Cause::Fault(fault, span, self.scope.instance, loop_values.map(Into::into)))
    }

    pub(super) fn always_fails(&self, value: Lowered) -> bool {
        self.failures.condition(value.trail.failure) == ExprId::TRUE
    }

    pub(super) fn any_failure(&mut self, parts: impl IntoIterator<Item = FailureId>) -> FailureId {
        let parts: Vec<_> = parts.into_iter().filter(|&part| part != FailureId::NEVER).collect();
        if parts.len() < 2 {
            return parts.first().copied().unwrap_or_default();
        }
        let conditions: Vec<_> = parts.iter().map(|&part| self.failures.condition(part)).collect();
        self.failures.push(self.model.graph.or(&conditions), Cause::Any(parts))
    }

    /// The failure of the first arm whose guard holds, else `otherwise`.
    pub(super) fn branch_failure(&mut self, mut arms: Vec<(ExprId, FailureId)>, otherwise: FailureId) -> FailureId {
        if otherwise == FailureId::NEVER {
            arms.truncate(arms.iter().rposition(|arm| arm.1 != otherwise).map_or(0, |last| last + 1));
        }
        if arms.is_empty() {
            return otherwise;
        }
        let conditions: Vec<_> = arms.iter().map(|arm| (arm.0, self.failures.condition(arm.1))).collect();
        let condition = self.model.graph.case(&conditions, self.failures.condition(otherwise));
        arms.push((ExprId::TRUE, otherwise));
        self.failures.push(condition, Cause::Branch(arms))
    }

    /// `failure`, but only where `condition` holds.
    pub(super) fn restrict_failure(&mut self, failure: FailureId, condition: ExprId) -> FailureId {
        if condition == ExprId::TRUE {
            return failure;
        }
        let condition = self.model.graph.and(&[self.failures.condition(failure), condition]);
        self.failures.push(condition, Cause::Any(vec![failure]))
    }

    /// The failure of a conjunction or disjunction of `parts`: one that has the value `dominant` masks the others.
    pub(super) fn masked_failure(&mut self, parts: &[(ExprId, FailureId)], dominant: bool) -> FailureId {
        let any = self.any_failure(parts.iter().map(|part| part.1));
        if any == FailureId::NEVER {
            return any;
        }
        let graph = &mut self.model.graph;
        let mut open = Vec::new();
        for &(value, failure) in parts {
            let recessive = if dominant { graph.not(value) } else { value };
            open.push(graph.or(&[recessive, self.failures.condition(failure)]));
        }
        let open = graph.and(&open);
        self.restrict_failure(any, open)
    }

    pub(super) fn reaching(&mut self, unit: Unit, failure: FailureId) -> Result<FailureId> {
        let condition = self.failures.condition(failure);
        self.check_depth(condition, unit.span)?;
        Ok(self.failures.push(condition, Cause::Reached(unit, failure)))
    }

    /// Makes it an error if `failure` can happen.
    pub(super) fn must_not_fail(&mut self, unit: Unit, failure: FailureId) -> Result<()> {
        let failure = self.reaching(unit, failure)?;
        self.must_not_fail_together(&[(ExprId::TRUE, failure)]);
        Ok(())
    }

    /// Makes it an error if the conjunction of `parts` can fail.
    pub(super) fn must_not_fail_together(&mut self, parts: &[(ExprId, FailureId)]) {
        let failure = self.masked_failure(parts, false);
        if failure != FailureId::NEVER {
            let any = self.any_failure(parts.iter().map(|part| part.1));
            self.failures.fatal.push((failure, self.failures.condition(any)));
        }
    }

    /// Hands the hazards to the model, and reports those that need no search.
    pub(super) fn finish_hazards(&mut self) {
        let Failures { all, fatal, psl_starts } = std::mem::take(&mut self.failures);
        let failures = Arc::new(all);
        let mut seen = FxHashSet::default();
        let mut state = None;
        for (at, (root, necessary)) in fatal.into_iter().enumerate() {
            let property = psl_starts[..psl_starts.partition_point(|start| start.0 <= at)].last().map(|start| start.1);
            let condition = failures[root.0 as usize].condition;
            let hazard = Hazard { condition, necessary, property, root, failures: failures.clone() };
            if condition == ExprId::TRUE && !self.stopped && property.is_none() {
                let state = state.get_or_insert_with(|| self.model.graph.first_state());
                self.report(hazard.explain(&self.model, state, state));
            } else if seen.insert((condition, property)) {
                self.model.hazards.push(hazard);
            }
        }
    }
}
