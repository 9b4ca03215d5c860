//! The updates of one instance of a rule, cell by cell.

use symsmv_frontend::syntax::{AssignmentKind, Expr, Item, SyntaxId};
use symsmv_frontend::{Diagnostic, Span};

use super::family::IndexTest;
use super::lowered::{Lowered, Shape};
use super::places::{Declaration, Entity};
use super::{Lowering, Result, Scope};
use crate::hazard::FailureId;
use crate::{ExprId, Role, VarId};

/// A variable, or an array of them, that the left side means if its indices pass `tests`.
type Target = (Vec<IndexTest>, Lowered);

/// What one cell may get.
pub struct Update {
    pub cell: Lowered,
    /// `None` if the cell has only one value.
    pub var: Option<VarId>,
    pub tests: Vec<IndexTest>,
    /// That all of them pass.
    pub is_hit: ExprId,
    pub value: Lowered,
    /// That the variable takes the value.
    pub effect: ExprId,
    /// The right side, and the indices that lead from it to `value` if it is an array.
    pub written: (SyntaxId, Vec<i64>),
    /// When an index on the left has no value or leaves its array.
    pub index_failure: FailureId,
    /// Whether that or anything else about it can be an error.
    pub may_fail: bool,
    pub scope: Scope,
    pub span: Span,
}

impl Lowering<'_> {
    /// Appends the updates that `items` make, in their order.
    pub(super) fn updates(&mut self, items: &[Item], updates: &mut Vec<Update>) -> Result<()> {
        let each = items.iter().map(|item| match *item {
            Item::Assignment { target, value, span, .. } => self.update(target, value, span, updates),
            Item::Loop(ref repeated) => {
                let mut scopes = self.unroll(&repeated.binders)?.into_iter();
                scopes.try_for_each(|scope| self.within(scope, |this| this.updates(&repeated.body, updates)))
            }
            _ => unreachable!("a rule has only updates and loops"),
        });
        // All are lowered, so that each mistake is reported.
        each.fold(Ok(()), Result::and)
    }

    fn update(&mut self, left: SyntaxId, right: SyntaxId, span: Span, updates: &mut Vec<Update>) -> Result<()> {
        let (whole, value) = (self.lower(left), self.lower(right));
        let (whole, targets, value) = (whole?, self.targets(left)?, value?);
        self.check_fits(whole, value)?;
        for side in [whole, value] {
            let reads = self.all_reads(side);
            self.forbid_next(reads, side.span, "in a rule")?;
        }
        for (tests, target) in targets {
            let mut pending = vec![(Lowered { span: whole.span, ..target }, value, Vec::new())];
            while let Some((cell, value, indices)) = pending.pop() {
                if let Shape::Array(array) = cell.shape {
                    let cells = self.cells(cell)?.into_iter().zip(self.cells(value)?).zip(self.arrays.get(array).low..);
                    pending.extend(cells.map(|((cell, value), at)| (cell, value, [&indices[..], &[at]].concat())));
                } else {
                    let (var, index_failure) = (self.updated_variable(cell)?, whole.trail.failure);
                    let is_hit = self.model.graph.and(&tests.iter().map(|test| test.holds).collect::<Vec<_>>());
                    let effect = var.map_or(Ok(ExprId::TRUE), |var| self.takes(var, value))?;
                    let overflow = var.map(|var| self.overflow_of(var, value));
                    let may_fail =
                        [overflow, Some(index_failure), Some(value.trail.failure)] != [Some(FailureId::NEVER); 3];
                    let (tests, written, scope) = (tests.clone(), (right, indices), self.scope);
                    updates.push(Update {
                        cell,
                        var,
                        tests,
                        is_hit,
                        value,
                        effect,
                        written,
                        index_failure,
                        may_fail,
                        scope,
                        span,
                    });
                }
            }
        }
        Ok(())
    }

    /// That the next value of `var` is one of `values`.
    pub(super) fn takes(&mut self, var: VarId, values: Lowered) -> Result<ExprId> {
        let next = self.model.graph.read(var.next());
        let effect = self.member(next, values)?;
        self.check_depth(effect, values.span).map(|()| effect)
    }

    fn targets(&mut self, id: SyntaxId) -> Result<Vec<Target>> {
        let span = self.tree.span(id);
        let Some(members) = self.members(id)? else {
            let Expr::Index(array, index) = *self.tree.expr(id) else {
                return Err(self.report(self.not_updatable(span, "this is not a variable")));
            };
            let arrays = self.targets(array)?.into_iter();
            return Ok(arrays.map(|array| self.target_cells(array, index)).collect::<Result<Vec<_>>>()?.concat());
        };
        let target = |(tests, place)| match self.places.declaration(place) {
            Some(Declaration { entity: Entity::Define(_), span: declared, .. }) => {
                let error = self.not_updatable(span, "this is a define");
                Err(self.report(error.at(declared, "to update it, declare it under VAR")))
            }
            _ => Ok((tests, self.value_at(place, span)?)),
        };
        members.leaves().into_iter().map(target).collect()
    }

    /// The cells that `index` may select. One that never selects any still gives a cell, which carries the error.
    fn target_cells(&mut self, (tests, value): Target, index: SyntaxId) -> Result<Vec<Target>> {
        let Shape::Array(array) = value.shape else { unreachable!("the left side has been lowered") };
        let (array, term) = (self.arrays.get(array), self.number(index)?);
        let fixed = self.fixed_value(term).map(|at| at.clamp(array.bounds().0, array.bounds().1));
        let (low, high) = fixed.map_or(array.bounds(), |at| (at, at));
        self.spend((high - low) as usize * 8, term.span)?;
        let cell = |at| {
            let test = Some(self.index_test(index, term, at)).filter(|test| test.holds != ExprId::TRUE);
            (tests.iter().copied().chain(test).collect(), array.cells[(at - array.low) as usize])
        };
        Ok((low..=high).map(cell).collect())
    }

    fn updated_variable(&mut self, cell: Lowered) -> Result<Option<VarId>> {
        let Some(var) = self.as_variable(cell) else {
            if self.is_single_valued(cell) {
                return Ok(None);
            }
            return Err(self.report(self.not_updatable(cell.span, "this is not a variable")));
        };
        let variable = self.model.graph.variable(var);
        let error = || Diagnostic::new(format!("`{}` cannot be updated by a rule", variable.name));
        let error = match (variable.role, self.definition_of(var)) {
            (Role::Input, _) => error().at(cell.span, "it is an input"),
            (Role::Frozen, _) => error().at(cell.span, "it is frozen"),
            (_, Some(span)) => error().at(cell.span, "updated here").at(span, "but this defines it in every step"),
            (_, None) => return Ok(Some(var)),
        };
        Err(self.report(error))
    }

    fn not_updatable(&self, span: Span, why: &str) -> Diagnostic {
        Diagnostic::new(format!("`{}` cannot be updated", self.quote(span))).at(span, why)
    }

    /// Where `next(var) :=` or `var :=` stands.
    pub(super) fn definition_of(&self, var: VarId) -> Option<Span> {
        let kinds = [AssignmentKind::Next, AssignmentKind::Always];
        kinds.into_iter().find_map(|kind| self.assignments.find(var, kind, 0)).map(|at| self.assignments.all[at].span)
    }
}
