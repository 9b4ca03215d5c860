//! `PARAM`, and the values that replace those in the text.

use symsmv_frontend::Diagnostic;
use symsmv_frontend::syntax::{Expr, Identifier, Name, Parameter};

use super::lowered::{Lowered, Type};
use super::places::Key;
use super::suggest::{did_you_mean, nearest};
use super::{Lowering, Result};

impl Lowering<'_> {
    /// The last of several `overrides` for one name counts.
    pub(super) fn declare_parameters(&mut self, overrides: &[(&str, i32)]) -> Result<()> {
        let tree = self.tree;
        let declared: Vec<_> = tree.parameters.iter().map(|parameter| tree.spelling(parameter.name.name)).collect();
        if let Some((name, _)) = overrides.iter().find(|(name, _)| !declared.contains(name)) {
            let advice = match nearest(name, declared.iter().copied()) {
                Some(meant) => did_you_mean(meant),
                None if declared.is_empty() => format!("declare it before the first module: `PARAM {name} := 3;`"),
                None => format!("its parameters are {}", declared.join(", ")),
            };
            return Err(self.report(Diagnostic::new(format!("the model has no `PARAM {name}`")).note(advice)));
        }
        for (parameter, name) in tree.parameters.iter().zip(declared) {
            let value = match overrides.iter().rfind(|given| given.0 == name) {
                Some(given) => given.1,
                None => self.written_value(parameter)?,
            };
            let Identifier { name: key, span } = parameter.name;
            if let Some((_, first)) = self.parameters.insert(key, (value, span)) {
                let error = Diagnostic::new(format!("`PARAM {name}` is declared twice"));
                return Err(self.report(error.at(span, "again here").at(first, "first here")));
            }
            self.model.parameters.push((name.to_owned(), value));
        }
        Ok(())
    }

    fn written_value(&mut self, parameter: &Parameter) -> Result<i32> {
        if let Expr::Boolean(_) = self.tree.expr(parameter.value) {
            return Err(self.error(
                self.tree.span(parameter.value),
                "a parameter is an integer",
                "use 0 and 1 for a switch",
            ));
        }
        let value = self.constant(parameter.value, "a parameter")?;
        i32::try_from(value).map_err(|_| {
            let label = format!("this is {value}, and the largest is {}", i32::MAX);
            self.error(self.tree.span(parameter.value), "this parameter is too large", label)
        })
    }

    /// The value of a loop variable, which hides every other name, or of a `PARAM`, which a module's parameter hides.
    pub(super) fn size_constant(&mut self, name: Name) -> Option<Lowered> {
        if let Some(binding) = self.bindings.find(self.scope.bindings, name) {
            return Some(Lowered::constant(binding.value, binding.ty));
        }
        let value = self.parameters.get(&name)?.0;
        let is_hidden = self.places.child(self.home().place, Key::Field(name)).is_some();
        (!is_hidden).then(|| Lowered::constant(self.model.graph.scalar(value.into()), Type::Integer))
    }

    pub(super) fn check_not_parameter(&mut self, declared: Identifier) -> Result<()> {
        let Some(&(_, span)) = self.parameters.get(&declared.name) else { return Ok(()) };
        let name = self.tree.spelling(declared.name);
        let error = Diagnostic::new(format!("`{name}` is both a PARAM and another name"));
        Err(self.report(error.at(declared.span, "rename one of them").at(span, "the PARAM, which all modules see")))
    }
}
