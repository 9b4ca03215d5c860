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
use super::lowered::Type;
use super::rule_instance::Effect;
use super::{Entry, Lowering, Result, Scope};
use crate::{
    Argument, Constraint, Domain, ExprId, InstanceId, Process, Role, Rule, RuleCall, ValueSet, VarId, Variable,
};

/// An instance whose guard is not plainly false.
struct RuleInstance {
    /// The values of the loops around the rule, and then of its own parameters.
    arguments: Vec<i64>,
    scope: Scope,
    guard: ExprId,
    effects: Vec<Effect>,
}

/// The arguments of an instance, and what holds if it fires.
type Row<'a> = (&'a [i64], ExprId);

/// The position of an argument, and the input that chooses it.
type Chooser = (usize, VarId);

/// That an instance of a fair rule is not left waiting: its process, the rest of what it means to fire, and its guard.
type Wait = (usize, ExprId, Constraint);

/// The switches on an argument that have been built, by their input, their arms and their default.
pub type Switches = FxHashMap<(VarId, Vec<(i64, ExprId)>, ExprId), ExprId>;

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
        // No rule can fire, so there is nothing to select.
        if self.model.processes.len() == 1 {
            return;
        }
        self.model.processes[0].selected_by = self.new_symbol("main".to_owned());
        let (selector, graph) = (self.selector(), &mut self.model.graph);
        for (process, chosen, guard) in waits {
            let runs = graph.is(selector.now(), self.model.processes[process].selected_by);
            let ways = [graph.and(&[runs, chosen]), graph.not(guard.expr)];
            self.model.justice.push(Constraint { expr: graph.or(&ways), ..guard });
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
        let (mut parts, mut instances) = (self.parts_of(rule), Vec::new());
        for scope in self.unroll(&rule.binders)? {
            let Some(instance) = self.within(scope, |this| this.guarded_updates(&mut parts))? else { continue };
            let scalar = |it: &Binding| self.model.graph.value(it.value).expect("loop variables are constant").scalar();
            let arguments = self.bindings.list(scope.bindings).iter().map(scalar).collect();
            instances.push(RuleInstance { arguments, scope, guard: instance.guard, effects: self.effects(&instance)? });
        }
        let Some(parameters) = instances.first().map(|first| self.bindings.list(first.scope.bindings)) else {
            return Ok(());
        };
        let values = |at: usize| ValueSet::from_iter(instances.iter().map(|instance| instance.arguments[at]));
        let domains: Vec<_> = (0..parameters.len()).map(values).collect();
        let lead = (0..domains.len()).rev().max_by_key(|&at| domains[at].len());
        let chosen = (0..domains.len()).filter(|&at| Some(at) != lead && domains[at].len() > 1);
        let choosers: Vec<_> = chosen.map(|at| (at, self.argument_input(rule, parameters[at], &domains[at]))).collect();
        let leader = |instance: &RuleInstance| lead.map(|at| instance.arguments[at]);
        instances.sort_by(|a, b| (leader(a), &a.arguments).cmp(&(leader(b), &b.arguments)));
        let mut processes = instances.chunk_by(|a, b| leader(a) == leader(b));
        processes.try_for_each(|own| self.add_rule_process(rule, number, &choosers, own, waits))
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

    /// `instances` are sorted by their arguments, and differ only in those that have `choosers`.
    fn add_rule_process(
        &mut self,
        rule: &syntax::Rule,
        number: usize,
        choosers: &[Chooser],
        instances: &[RuleInstance],
        waits: &mut Vec<Wait>,
    ) -> Result<()> {
        let argument = |(at, binding): (usize, Binding)| match choosers.iter().find(|chooser| chooser.0 == at) {
            Some(chooser) => Argument::Input(chooser.1),
            None => Argument::Fixed(self.spell_constant(binding.value, binding.ty)),
        };
        let arguments = self.bindings.list(instances[0].scope.bindings).into_iter().enumerate().map(argument).collect();
        let (call, guard_span) =
            (RuleCall { rule: number, arguments }, rule.guard.map_or(rule.name.span, |guard| self.tree.span(guard)));
        let constraint = |expr, target, span| Constraint { expr, target, instance: InstanceId::MAIN, span };
        let (mut guards, mut effects) = (Vec::new(), BTreeMap::<VarId, (Vec<Row>, Span)>::new());
        for RuleInstance { arguments, guard, effects: own, .. } in instances {
            guards.push((&arguments[..], *guard));
            for &(var, effect, span) in own {
                effects.entry(var).or_insert((Vec::new(), span)).0.push((arguments, effect));
            }
            if rule.is_fair {
                let is_chosen = self.by_arguments(choosers, &[(arguments, ExprId::TRUE)], ExprId::FALSE);
                waits.push((self.model.processes.len(), is_chosen, constraint(*guard, None, guard_span)));
            }
        }
        let mut assignments = vec![constraint(self.by_arguments(choosers, &guards, ExprId::FALSE), None, guard_span)];
        for (var, (rows, span)) in effects {
            let keeps = self.model.graph.keeps(var);
            assignments.push(constraint(self.by_arguments(choosers, &rows, keeps), Some(var), span));
        }
        let selected_by = self.new_symbol(call.spell(&self.model, |_| "_".to_owned()));
        self.model.processes.push(Process { instance: InstanceId::MAIN, selected_by, assignments, call: Some(call) });
        self.spend(instances.len(), rule.name.span)
    }

    /// The expression of the row whose arguments the `choosers` choose, else `otherwise`. The rows are sorted.
    fn by_arguments(&mut self, choosers: &[Chooser], rows: &[Row], otherwise: ExprId) -> ExprId {
        let Some((&(at, input), later)) = choosers.split_first() else { return rows[0].1 };
        let arm = |same: &[Row]| (same[0].0[at], self.by_arguments(later, same, otherwise));
        let arms: Vec<_> = rows.chunk_by(|a, b| a.0[at] == b.0[at]).map(arm).collect();
        // Most assignments are the same in many processes.
        *self.rule_switches.entry((input, arms, otherwise)).or_insert_with_key(|(_, arms, _)| {
            let graph = &mut self.model.graph;
            let others = graph.values(input).difference(&arms.iter().map(|arm| arm.0).collect());
            let arms = arms.iter().map(|&(value, result)| (ValueSet::single(value), result));
            graph.switch(input.now(), arms.chain([(others, otherwise)]).collect())
        })
    }
}
