//! Rules as an input that picks an instance, a TRANS for each guard, and a case for each variable.

use std::collections::BTreeMap;

use symsmv_frontend::syntax::Rule;

use super::Printer;
use super::expression::Precedence;
use super::text::{flowed, identifier};
use crate::lower::Result;
use crate::lower::rule_instance::Parts;
use crate::lower::update::Update;
use crate::{ExprId, VarId};

#[derive(Default)]
pub struct Rules {
    /// The name of the input.
    input: Option<String>,
    /// Its values.
    instances: Vec<String>,
    /// For each variable, the arms for the instances that update it.
    arms: BTreeMap<VarId, Vec<String>>,
}

impl Printer<'_, '_> {
    /// The lines that stand in the place of `rule`. Its updates are kept for the end of `main`.
    pub(super) fn rule(&mut self, rule: &Rule) -> Result<Vec<String>> {
        let (mut lines, mut parts) = (Vec::new(), self.lowering.parts_of(rule));
        for scope in self.lowering.unroll(&rule.binders)? {
            self.within(scope, |this| this.rule_instance(rule, &mut parts, &mut lines))?;
        }
        Ok(lines)
    }

    fn rule_instance(&mut self, rule: &Rule, parts: &mut Parts, lines: &mut Vec<String>) -> Result<()> {
        let Some(instance) = self.lowering.guarded_updates(parts)? else { return Ok(()) };
        let fires = self.new_instance(rule);
        let guard = rule.guard.map_or(Ok("TRUE".to_owned()), |guard| self.text(guard, Precedence::Comparison))?;
        lines.extend((guard != "TRUE").then(|| format!("TRANS {fires} -> {guard}")));
        lines.extend(rule.is_fair.then(|| format!("JUSTICE {guard} -> {fires}")));
        let mut by_variable: BTreeMap<VarId, Vec<&Update>> = BTreeMap::new();
        for update in instance.updates().filter(|update| update.is_hit != ExprId::FALSE) {
            update.var.inspect(|&var| by_variable.entry(var).or_default().push(update));
        }
        for (var, own) in by_variable {
            let mut value = self.new_value(var, &own)?;
            // NuSMV looks for values out of range whatever TRANS says.
            if own.iter().any(|update| update.may_fail) {
                value =
                    format!("case {guard} : {value}; TRUE : {}; esac", self.lowering.model.graph.variable(var).name);
            }
            self.lowering.spend(value.len() / 16, rule.name.span)?;
            self.rules.arms.entry(var).or_default().push(format!("{fires} : {value};"));
        }
        Ok(())
    }

    /// Names the instance in scope, and returns the test that it fires.
    fn new_instance(&mut self, rule: &Rule) -> String {
        let lowering = &*self.lowering;
        let arguments = lowering.bindings.list(lowering.scope.bindings).into_iter();
        let arguments = arguments.map(|it| format!("_{}", identifier(&lowering.spell_constant(it.value, it.ty))));
        let name = identifier(lowering.tree.spelling(rule.name.name)) + &arguments.collect::<String>();
        let name = self.fresh(&name);
        let input = self.rules.input.take().unwrap_or_else(|| self.fresh("rule"));
        let fires = format!("{input} = {name}");
        self.rules.input = Some(input);
        self.rules.instances.push(name);
        fires
    }

    /// What `var` gets from these `updates` of it, of which the last that hits it wins.
    fn new_value(&mut self, var: VarId, updates: &[&Update]) -> Result<String> {
        let (mut arms, mut otherwise) = (Vec::new(), self.lowering.model.graph.variable(var).name.clone());
        for update in updates.iter().rev() {
            let (tests, value) = self.within(update.scope, |this| this.update(update))?;
            if tests.is_empty() {
                otherwise = value;
                break;
            }
            arms.push(format!("{} : {value}; ", tests.join(" & ")));
        }
        Ok(if arms.is_empty() { otherwise } else { format!("case {}TRUE : {otherwise}; esac", arms.concat()) })
    }

    fn update(&mut self, Update { tests, written: (value, indices), .. }: &Update) -> Result<(Vec<String>, String)> {
        let tests = tests.iter().map(|&test| self.test(test)).collect::<Result<_>>()?;
        let value = self.text(*value, if indices.is_empty() { Precedence::Loose } else { Precedence::Primary })?;
        Ok((tests, indices.iter().fold(value, |array, index| format!("{array}[{index}]"))))
    }

    /// The sections that end `main`.
    pub(super) fn steps_of_rules(&mut self) -> String {
        let Rules { input, instances, mut arms } = std::mem::take(&mut self.rules);
        if !self.lowering.has_rules {
            return String::new();
        }
        let Some(input) = input else { return "\n-- No rule can ever fire.\nTRANS FALSE".to_owned() };
        let instances = flowed(&instances, ",");
        let mut text =
            format!("\n\n-- Each step fires one instance of a rule.\nIVAR {input} : {{{instances}}};\nASSIGN");
        for var in self.lowering.left_to_rules() {
            let name = &self.lowering.model.graph.variable(var).name;
            text += &match arms.remove(&var) {
                Some(arms) => {
                    format!(
                        "\n  next({name}) := case\n      {}\n      TRUE : {name};\n    esac;",
                        arms.join("\n      ")
                    )
                }
                None => format!("\n  next({name}) := {name};"),
            };
        }
        text
    }
}
