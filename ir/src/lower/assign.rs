//! Assignments: what may be assigned and how often, and the constraint that each becomes.

use rustc_hash::FxHashMap;
use symsmv_frontend::syntax::{AssignmentKind, Expr, SyntaxId};
use symsmv_frontend::{Diagnostic, Span};

use super::constraint::Conjunctions;
use super::lowered::{Lowered, Shape};
use super::places::{Declaration, Entity, Key};
use super::reads::ReadsId;
use super::{Lowering, Result};
use crate::hazard::Unit;
use crate::{Constraint, ExprId, Role, VarId};

/// The assignment of one variable.
#[derive(Clone, Copy)]
pub struct Assignment {
    pub kind: AssignmentKind,
    pub target: VarId,
    /// The process of a `next` assignment, else 0.
    pub process: usize,
    pub reads: ReadsId,
    /// Of its left side.
    pub span: Span,
}

#[derive(Default)]
pub struct Assignments {
    pub all: Vec<Assignment>,
    by_process: FxHashMap<(VarId, AssignmentKind, usize), usize>,
    /// The first of each kind, in any process.
    first: FxHashMap<(VarId, AssignmentKind), usize>,
}

impl Assignments {
    /// The index in `all`.
    pub fn find(&self, target: VarId, kind: AssignmentKind, process: usize) -> Option<usize> {
        self.by_process.get(&(target, kind, process)).copied()
    }
}

impl Lowering<'_> {
    pub(super) fn assignment(
        &mut self,
        kind: AssignmentKind,
        target_id: SyntaxId,
        value: SyntaxId,
        span: Span,
        conjunctions: &mut Conjunctions,
    ) -> Result<()> {
        let (target, value) = (self.lower(target_id), self.lower(value));
        let target = target?;
        self.check_assignable(target_id, matches!(target.shape, Shape::Array(_)))?;
        let value = value?;
        self.check_fits(target, value)?;
        let reads = self.all_reads(value);
        match kind {
            AssignmentKind::Init => self.forbid_step(reads, value.span, "in an `init` assignment")?,
            AssignmentKind::Always => self.forbid_step(reads, value.span, "in an assignment without `next`")?,
            AssignmentKind::Next if self.tree.is_sized => {}
            AssignmentKind::Next => self.check_process_name(span)?,
        }
        self.must_not_fail(Unit { span, target: None }, target.trail.failure)?;
        let mut pending = vec![(target, value)];
        while let Some((target, value)) = pending.pop() {
            if matches!(target.shape, Shape::Array(_)) {
                pending.extend(self.cells(target)?.into_iter().zip(self.cells(value)?).rev());
            } else if self.tree.is_sized && self.is_single_valued(target) {
                // With `N` at 1, a variable over `1..N` is a constant.
                let misfit = self.misfit_of_constant(target, value)?;
                self.must_not_fail(Unit { span, target: None }, misfit)?;
            } else {
                let var = self.record(kind, target, value.trail.reads)?;
                self.constrain(kind, var, value, span, conjunctions)?;
            }
        }
        Ok(())
    }

    pub(super) fn check_fits(&mut self, target: Lowered, value: Lowered) -> Result<()> {
        if target.ty.join(value.ty) != Some(target.ty) || !self.arrays.same_dimensions(target, value) {
            return Err(self.mismatch(format!("this value does not fit `{}`", self.quote(target.span)), target, value));
        }
        Ok(())
    }

    /// Whether the path `id` leads to a variable. A define may only stand for a whole array.
    fn check_assignable(&mut self, id: SyntaxId, is_array: bool) -> Result<()> {
        let span = self.tree.span(id);
        let declaration = self.locate_through_parameters(id)?.and_then(|place| self.places.declaration(place));
        let error = Diagnostic::new(format!("`{}` cannot be assigned", self.quote(span)));
        let error = match (declaration, self.tree.expr(id)) {
            (Some(Declaration { entity: Entity::Variable(..), .. }), _) => return Ok(()),
            (Some(Declaration { entity: Entity::Define(_), .. }), _) if is_array => return Ok(()),
            (Some(Declaration { entity: Entity::Define(_), span: declared, .. }), _) => {
                error.at(span, "this is a define").at(declared, "to assign it, declare it under VAR")
            }
            (Some(Declaration { entity: Entity::Parameter(actual), scope, .. }), _) => {
                if matches!(self.tree.expr(actual), Expr::Index(..)) {
                    return self.within(scope, |this| this.check_assignable(actual, is_array));
                }
                error.at(span, "this is a parameter").at(self.tree.span(actual), "it stands for this, not a variable")
            }
            (None, &Expr::Index(array, index)) => {
                self.constant(index, "an index on the left of `:=`")?;
                return if self.locate_through_parameters(array)?.is_some_and(|place| self.is_family(place)) {
                    self.missing_member(index)
                } else {
                    self.check_assignable(array, true)
                };
            }
            (None, &Expr::Member(base, _)) => return self.check_assignable(base, is_array),
            _ => error.at(span, "this is not a variable"),
        };
        Err(self.report(error))
    }

    fn missing_member(&mut self, index: SyntaxId) -> Result<()> {
        Err(self.error(self.tree.span(index), "index out of bounds", "the family has no such member"))
    }

    fn check_process_name(&mut self, assignment: Span) -> Result<()> {
        let process = self.model.processes[self.home().process].instance.index();
        if let Some(Key::Index(_)) = self.places.key(self.homes[process].place) {
            let error = Diagnostic::new("a process that assigns `next` cannot have an index in its name")
                .at(self.model.instances[process].span, "write `p0` for `p[0]`")
                .at(assignment, "its assignment");
            return Err(self.report(error));
        }
        Ok(())
    }

    /// Notes that `target` is assigned, if that is allowed.
    fn record(&mut self, kind: AssignmentKind, target: Lowered, reads: ReadsId) -> Result<VarId> {
        use AssignmentKind::*;
        let span = target.span;
        let Some(var) = self.as_variable(target) else {
            let message = format!("`{}` cannot be assigned", self.quote(span));
            return Err(self.error(span, message, "it is not a variable, or has only one value and so is a constant"));
        };
        let process = if kind == Next { self.home().process } else { 0 };
        let (variable, assignments) = (self.model.graph.variable(var), &mut self.assignments);
        let name = &variable.name;
        let rivals: &[_] = if kind == Always { &[Init, Next] } else { &[Always] };
        let error = if variable.role == Role::Input {
            Diagnostic::new(format!("the input `{name}` cannot be assigned"))
                .at(span, "constrain it with TRANS instead")
        } else if variable.role == Role::Frozen && kind != Init {
            Diagnostic::new(format!("`{name}` is frozen")).at(span, "only its `init` can be assigned")
        } else if let Some(first) = assignments.find(var, kind, process) {
            let error = Diagnostic::new(format!("`{}` is assigned twice", spell_target(kind, name)));
            match assignments.all[first].span {
                first if first == span && self.scope.bindings.is_some() => error.at(span, "the loop assigns it again"),
                first if first == span => error.at(span, "several instances assign it here"),
                first => error.at(span, "again here").at(first, "first here"),
            }
        } else if let Some(&rival) = rivals.iter().find_map(|&rival| assignments.first.get(&(var, rival))) {
            Diagnostic::new(format!("`{name} :=` cannot be combined with `init({name})` or `next({name})`"))
                .at(span, "assigned here")
                .at(assignments.all[rival].span, "and here")
                .note(format!("`{name} :=` already gives the value in every state"))
        } else {
            assignments.by_process.insert((var, kind, process), assignments.all.len());
            assignments.first.entry((var, kind)).or_insert(assignments.all.len());
            assignments.all.push(Assignment { kind, target: var, process, reads, span });
            return Ok(var);
        };
        Err(self.report(error))
    }

    fn constrain(
        &mut self,
        kind: AssignmentKind,
        var: VarId,
        value: Lowered,
        span: Span,
        conjunctions: &mut Conjunctions,
    ) -> Result<()> {
        let assigned = self.model.graph.read(if kind == AssignmentKind::Next { var.next() } else { var.now() });
        let expr = self.member(assigned, value)?;
        self.check_depth(expr, span)?;
        let constraint = Constraint { expr, target: Some(var), instance: self.scope.instance, span };
        let (unit, failure) = (Unit { span, target: Some(var) }, value.trail.failure);
        let overflow = self.overflow_of(var, value);
        let has_value = self.model.graph.not(self.failures.condition(failure));
        let mut fatal = self.restrict_failure(overflow, has_value);
        match kind {
            AssignmentKind::Init => {
                conjunctions.init.push((expr, self.reaching(unit, failure)?));
                self.model.init.push(constraint);
            }
            AssignmentKind::Always => {
                conjunctions.invar.push((expr, self.reaching(unit, failure)?));
                self.model.invar.push(constraint);
            }
            AssignmentKind::Next => {
                let process = self.home().process;
                match self.has_rules {
                    // It binds the steps of every rule.
                    true => self.model.trans.push(Constraint { target: None, ..constraint }),
                    false => self.model.processes[process].assignments.push(constraint),
                }
                fatal = self.any_failure([failure, overflow]);
                let runs = self.process_guard(process, self.failures.condition(fatal));
                fatal = self.restrict_failure(fatal, runs);
            }
        }
        self.must_not_fail(unit, fatal)
    }

    /// That `process` runs, if this can matter to `condition`.
    fn process_guard(&mut self, process: usize, condition: ExprId) -> ExprId {
        let graph = &mut self.model.graph;
        match self.model.selector {
            Some(selector) if graph.reads_input(condition) && graph.support([condition]).contains(&selector.now()) => {
                graph.is(selector.now(), self.model.processes[process].selected_by)
            }
            _ => ExprId::TRUE,
        }
    }
}

/// The left side of an assignment.
pub fn spell_target(kind: AssignmentKind, name: &str) -> String {
    match kind {
        AssignmentKind::Init => format!("init({name})"),
        AssignmentKind::Next => format!("next({name})"),
        AssignmentKind::Always => name.to_owned(),
    }
}
