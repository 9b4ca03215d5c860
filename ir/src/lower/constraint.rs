//! INIT, INVAR, TRANS and fairness conditions.

use symsmv_frontend::syntax::{BinaryOp, ConstraintKind, Item, SyntaxId};

use super::lowered::Term;
use super::{Entry, Lowering, Result};
use crate::hazard::{FailureId, Unit};
use crate::{Constraint, ExprId};

/// The parts of the two conditions that fail only as a whole, because a false part masks the failure of another.
#[derive(Default)]
pub struct Conjunctions {
    pub init: Vec<(ExprId, FailureId)>,
    pub invar: Vec<(ExprId, FailureId)>,
}

impl Lowering<'_> {
    pub(super) fn lower_constraints(&mut self, entries: &[Entry]) {
        let mut conjunctions = Conjunctions::default();
        for &(scope, item) in entries {
            self.attempt(scope, |this| this.constraint_item(item, &mut conjunctions));
        }
        self.must_not_fail_together(&conjunctions.invar);
        self.must_not_fail_together(&conjunctions.init);
    }

    fn constraint_item(&mut self, item: &Item, conjunctions: &mut Conjunctions) -> Result<()> {
        match *item {
            Item::Assignment { kind, target, value, span, .. } => {
                self.assignment(kind, target, value, span, conjunctions)?
            }
            Item::Constraint(ConstraintKind::Justice, condition) => {
                let condition = self.fairness(condition)?;
                self.model.justice.push(condition);
            }
            Item::Compassion(request, response) => {
                let pair = (self.fairness(request)?, self.fairness(response)?);
                self.model.compassion.push(pair);
            }
            Item::Constraint(kind, condition) => {
                self.model.always_moves &= kind == ConstraintKind::Init;
                for part in self.each(&self.chain_where(condition, BinaryOp::And, |_| true), Self::boolean)? {
                    self.conjunct(kind, part, conjunctions)?;
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn conjunct(&mut self, kind: ConstraintKind, part: Term, conjunctions: &mut Conjunctions) -> Result<()> {
        let constraint = self.constraint(part);
        let unit = Unit { span: part.span, target: None };
        match kind {
            ConstraintKind::Init => {
                self.forbid_step(part.trail.reads, part.span, "in INIT")?;
                conjunctions.init.push((part.expr, self.reaching(unit, part.trail.failure)?));
                self.model.init.push(constraint);
            }
            ConstraintKind::Invar => {
                self.forbid_step(part.trail.reads, part.span, "in INVAR")?;
                conjunctions.invar.push((part.expr, self.reaching(unit, part.trail.failure)?));
                self.model.invar.push(constraint);
            }
            _ => {
                self.must_not_fail(unit, part.trail.failure)?;
                self.model.trans.push(constraint);
            }
        }
        Ok(())
    }

    fn fairness(&mut self, condition: SyntaxId) -> Result<Constraint> {
        let condition = self.condition(condition)?;
        self.forbid_next(condition.trail.reads, condition.span, "in a fairness condition")?;
        Ok(self.constraint(condition))
    }

    /// A boolean expression that must always have a value.
    pub(super) fn condition(&mut self, id: SyntaxId) -> Result<Term> {
        let term = self.boolean(id)?;
        self.must_not_fail(Unit { span: term.span, target: None }, term.trail.failure)?;
        Ok(term)
    }

    fn constraint(&self, term: Term) -> Constraint {
        Constraint { expr: term.expr, target: None, instance: self.scope.instance, span: term.span }
    }
}
