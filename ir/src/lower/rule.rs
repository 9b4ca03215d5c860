//! Rules become processes, which write only what they update.
//!
//! A rule gets a process for each value of its widest parameter, and an input for each of the others. So
//! `send(a in 1..3, b in 1..2)` gives `send(1, _)` to `send(3, _)`, whose guards and assignments branch on `b`. A process
//! for each instance would make the work in each state quadratic in the members, and one for the whole rule could not
//! be skipped for a member that repeats another.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use symsmv_frontend::syntax::{self, Item};
use symsmv_frontend::{Diagnostic, Span};

use super::loops::Binding;
use super::lowered::{Lowered, Term, Trail, Type};
use super::update::Update;
use super::{Entry, Lowering, Result, Scope};
use crate::hazard::Unit;
use crate::{
    Argument, Constraint, Domain, ExprId, InstanceId, Process, Role, Rule, RuleCall, ValueSet, VarId, Variable,
};

/// An instance whose guard is not plainly false.
struct RuleInstance {
    /// Those of the loops around the rule, and then its own.
    arguments: Vec<Binding>,
    guard: ExprId,
    /// For each variable that it updates, what the next value must meet.
    effects: Vec<(VarId, ExprId, Span)>,
}

/// The values of a rule's inputs, and what holds under them.
type Row = (Vec<i64>, ExprId);

/// That an instance of a fair rule is not left waiting: its process, the rest of what it means to fire, and its guard.
type Wait = (usize, ExprId, Constraint);

impl Lowering<'_> {
    pub(super) fn lower_rules(&mut self, entries: &[Entry]) {
        let (mut numbers, mut waits) = (FxHashMap::default(), Vec::new());
        for &(scope, item) in entries {
            let Item::Rule(rule) = item else { continue };
            let number = *numbers.entry(rule.span).or_insert_with(|| {
                let name = self.tree.spelling(rule.name.name).to_owned();
                self.model.rules.push(Rule { name, span: rule.name.span });
                self.model.rules.len() - 1
            });
            self.attempt(scope, |this| this.rule(rule, number, &mut waits));
        }
        self.model.always_moves = false;
        self.keep_the_rest();
        if self.model.processes.len() > 1 {
            self.model.processes[0].selected_by = self.new_symbol("main".to_owned());
        }
        for (process, chosen, guard) in waits {
            let (selector, graph) = (self.selector(), &mut self.model.graph);
            let runs = graph.is(selector.now(), self.model.processes[process].selected_by);
            let ways = [graph.and(&[runs, chosen]), graph.not(guard.expr)];
            self.model.justice.push(Constraint { expr: graph.or(&ways), ..guard });
        }
        if self.model.processes.len() > 1 {
            self.selector();
        }
    }

    /// Before anything is lowered, says whether the model has rules, and that they stand where they may.
    pub(super) fn check_rules(&mut self, entries: &[Entry]) -> Result<bool> {
        let mut has_rules = false;
        for &(scope, item) in entries {
            let Item::Rule(rule) = item else { continue };
            let error = match self.model.processes.get(1) {
                _ if scope.instance != InstanceId::MAIN => Diagnostic::new("rules stand in `main`")
                    .at(rule.name.span, "move it there; it can update the variables of any instance"),
                Some(process) => Diagnostic::new("a model cannot have both rules and processes")
                    .at(rule.name.span, "this rule")
                    .at(self.model.instances[process.instance.index()].span, "and this process"),
                None => {
                    has_rules = true;
                    continue;
                }
            };
            return Err(self.report(error));
        }
        if has_rules {
            self.check_selector_is_free();
        }
        Ok(has_rules)
    }

    /// `main` never moves. It assigns what no rule does, since a variable is kept only if some process assigns it.
    fn keep_the_rest(&mut self) {
        let span = self.model.rules[0].span;
        let mut assignments = vec![Constraint { expr: ExprId::FALSE, target: None, instance: InstanceId::MAIN, span }];
        let updated = self.model.next_assigned();
        for var in self.left_to_rules().into_iter().filter(|var| !updated[var.index()]) {
            let (expr, span) = (self.model.graph.keeps(var), self.model.graph.variable(var).span);
            assignments.push(Constraint { expr, target: Some(var), instance: InstanceId::MAIN, span });
        }
        self.model.processes[0].assignments = assignments;
    }

    /// The variables that keep their values unless a rule updates them.
    pub(super) fn left_to_rules(&self) -> Vec<VarId> {
        let graph = &self.model.graph;
        graph
            .var_ids()
            .filter(|&var| graph.variable(var).role == Role::State && self.definition_of(var).is_none())
            .collect()
    }

    fn rule(&mut self, rule: &syntax::Rule, number: usize, waits: &mut Vec<Wait>) -> Result<()> {
        let (scopes, mut instances) = (self.unroll(&rule.binders)?, Vec::new());
        for scope in scopes {
            instances.extend(self.within(scope, |this| this.rule_instance(rule))?);
        }
        let Some(first) = instances.first() else { return Ok(()) };
        let graph = &self.model.graph;
        let scalar = |binding: &Binding| graph.value(binding.value).expect("loop variables are constant").scalar();
        let tuples: Vec<Vec<_>> = instances.iter().map(|it| it.arguments.iter().map(scalar).collect()).collect();
        let values = |at: usize| ValueSet::from_iter(tuples.iter().map(|tuple| tuple[at]));
        let domains: Vec<_> = (0..first.arguments.len()).map(values).collect();
        let lead = (0..domains.len()).rev().max_by_key(|&at| domains[at].len());
        let inputs: Vec<_> = (0..domains.len())
            .map(|at| {
                let is_chosen = Some(at) != lead && domains[at].len() > 1;
                is_chosen.then(|| self.argument_input(rule, first.arguments[at], &domains[at]))
            })
            .collect();
        let mut by_lead: BTreeMap<Option<i64>, Vec<(Vec<i64>, &RuleInstance)>> = BTreeMap::new();
        for (tuple, instance) in tuples.iter().zip(&instances) {
            let chosen = tuple.iter().zip(&inputs).filter_map(|(&value, input)| input.map(|_| value)).collect();
            by_lead.entry(lead.map(|at| tuple[at])).or_default().push((chosen, instance));
        }
        for mut own in by_lead.into_values() {
            own.sort_by(|a, b| a.0.cmp(&b.0));
            self.add_rule_process(rule, number, &inputs, &own, waits)?;
        }
        Ok(())
    }

    fn argument_input(&mut self, rule: &syntax::Rule, parameter: Binding, values: &ValueSet) -> VarId {
        self.model.graph.declare(Variable {
            name: format!("{}.{}", self.tree.spelling(rule.name.name), self.tree.spelling(parameter.name)),
            domain: if parameter.ty == Type::Boolean { Domain::Boolean } else { Domain::Enum(values.clone()) },
            role: Role::Input,
            instance: InstanceId::MAIN,
            span: rule.name.span,
        })
    }

    /// `instances` are sorted by the values that they give to the `inputs` among the arguments.
    fn add_rule_process(
        &mut self,
        rule: &syntax::Rule,
        number: usize,
        inputs: &[Option<VarId>],
        instances: &[(Vec<i64>, &RuleInstance)],
        waits: &mut Vec<Wait>,
    ) -> Result<()> {
        let argument = |(input, binding): (&Option<VarId>, &Binding)| {
            input.map_or_else(|| Argument::Fixed(self.spell_constant(binding.value, binding.ty)), Argument::Input)
        };
        let call =
            RuleCall { rule: number, arguments: inputs.iter().zip(&instances[0].1.arguments).map(argument).collect() };
        let inputs: Vec<_> = inputs.iter().copied().flatten().collect();
        let guard_span = rule.guard.map_or(rule.name.span, |guard| self.tree.span(guard));
        let constraint = |expr, target, span| Constraint { expr, target, instance: InstanceId::MAIN, span };
        let (mut guards, mut effects) = (Vec::new(), BTreeMap::<VarId, (Vec<Row>, Span)>::new());
        for (chosen, instance) in instances {
            guards.push((chosen.clone(), instance.guard));
            for &(var, effect, span) in &instance.effects {
                effects.entry(var).or_insert((Vec::new(), span)).0.push((chosen.clone(), effect));
            }
            if rule.is_fair {
                let is_chosen = self.by_inputs(&inputs, &[(chosen.clone(), ExprId::TRUE)], ExprId::FALSE);
                waits.push((self.model.processes.len(), is_chosen, constraint(instance.guard, None, guard_span)));
            }
        }
        let mut assignments = vec![constraint(self.by_inputs(&inputs, &guards, ExprId::FALSE), None, guard_span)];
        for (var, (rows, span)) in effects {
            let keeps = self.model.graph.keeps(var);
            assignments.push(constraint(self.by_inputs(&inputs, &rows, keeps), Some(var), span));
        }
        let selected_by = self.new_symbol(call.spell(&self.model, |_| "_".to_owned()));
        self.model.processes.push(Process { instance: InstanceId::MAIN, selected_by, assignments, call: Some(call) });
        self.spend(instances.len(), rule.name.span)
    }

    /// The expression of the row that the last `inputs` of each row have, else `otherwise`. The rows are sorted.
    fn by_inputs(&mut self, inputs: &[VarId], rows: &[Row], otherwise: ExprId) -> ExprId {
        let Some((&input, later)) = inputs.split_first() else { return rows[0].1 };
        let value = |row: &Row| row.0[row.0.len() - inputs.len()];
        let mut arms = Vec::new();
        for same in rows.chunk_by(|a, b| value(a) == value(b)) {
            arms.push((ValueSet::single(value(&same[0])), self.by_inputs(later, same, otherwise)));
        }
        arms.push((self.model.graph.values(input).difference(&rows.iter().map(value).collect()), otherwise));
        self.model.graph.switch(input.now(), arms)
    }

    /// The guard and the updates of the instance in scope, unless the guard is plainly false.
    pub(super) fn guarded_updates(&mut self, rule: &syntax::Rule) -> Result<Option<(ExprId, Vec<Update>)>> {
        let always = Term { expr: ExprId::TRUE, ty: Type::Boolean, trail: Trail::default(), span: rule.name.span };
        let guard = rule.guard.map_or(Ok(always), |guard| self.condition(guard));
        if guard.is_ok_and(|guard| guard.expr == ExprId::FALSE) {
            return Ok(None);
        }
        let mut updates = Vec::new();
        let (guard, ()) = (guard, self.updates(&rule.updates, &mut updates)?);
        self.forbid_next(guard?.trail.reads, guard?.span, "in a rule")?;
        Ok(Some((guard?.expr, updates)))
    }

    fn rule_instance(&mut self, rule: &syntax::Rule) -> Result<Option<RuleInstance>> {
        let Some((guard, updates)) = self.guarded_updates(rule)? else { return Ok(None) };
        let mut values: BTreeMap<VarId, (Lowered, Scope, Span)> = BTreeMap::new();
        for Update { cell, var, tests, value, index_failure, scope, span, .. } in updates {
            let is_hit = self.model.graph.and(&tests.iter().map(|test| test.holds).collect::<Vec<_>>());
            let mut failure = index_failure;
            if let Some(var) = var {
                let earlier = values.get(&var).map_or(cell, |earlier| earlier.0);
                let merged =
                    if is_hit == ExprId::TRUE { value } else { self.choose(&[(is_hit, value)], earlier, cell.ty)? };
                values.insert(var, (Lowered { span: value.span, ..merged }, scope, span));
            } else {
                let misfit = self.within(scope, |this| this.misfit_of_constant(cell, value))?;
                let misfit = self.restrict_failure(misfit, is_hit);
                failure = self.any_failure([failure, misfit]);
            }
            let failure = self.restrict_failure(failure, guard);
            self.must_not_fail(Unit { span, target: None }, failure)?;
        }
        let mut effects = Vec::new();
        for (var, (value, scope, span)) in values {
            let next = self.model.graph.read(var.next());
            let effect = self.member(next, value)?;
            self.check_depth(effect, span)?;
            let overflow = self.within(scope, |this| this.overflow_of(var, value));
            let failure = self.any_failure([value.trail.failure, overflow]);
            let failure = self.restrict_failure(failure, guard);
            self.must_not_fail(Unit { span, target: Some(var) }, failure)?;
            effects.push((var, effect, span));
        }
        Ok(Some(RuleInstance { arguments: self.bindings.list(self.scope.bindings), guard, effects }))
    }
}
