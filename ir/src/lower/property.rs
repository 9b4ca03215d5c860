//! Properties, with their names and the instances in which they are read.

use rustc_hash::FxHashMap;
use symsmv_frontend::syntax::{self, Formula, Item, SyntaxId};
use symsmv_frontend::{Diagnostic, Span, plain_text};

use super::places::Entity;
use super::{Entry, Lowering, Result, Scope};
use crate::{InstanceId, Property, Spec};

impl Lowering<'_> {
    pub(super) fn lower_properties(&mut self, entries: &[Entry]) {
        let line_ends: Vec<_> = self.text.match_indices('\n').map(|(at, _)| at as u32).collect();
        let mut names = FxHashMap::default();
        for &(instance, item) in entries {
            let Item::Property(written) = item else { continue };
            let line = 1 + line_ends.partition_point(|&end| end < written.span.start) as u32;
            let property = self.attempt(instance, |this| this.property(written, line, &mut names));
            self.model.properties.extend(property);
        }
    }

    fn property(
        &mut self,
        written: &syntax::Property,
        line: u32,
        names: &mut FxHashMap<(InstanceId, String), Span>,
    ) -> Result<Property> {
        let span = written.span;
        self.spend(span.range().len() / 4, span)?;
        let instance = written.context.map_or(Ok(self.scope.instance), |context| self.context(context))?;
        let mut name = None;
        if let Some(span) = written.name.map(|name| self.tree.span(name)) {
            self.spend(span.range().len() / 4, span)?;
            let name = name.insert(plain_text(&self.text[span.range()]));
            if let Some(first) = names.insert((self.scope.instance, name.clone()), span) {
                let error = Diagnostic::new(format!("two properties are named `{name}`"));
                return Err(self.report(error.at(span, "again here").at(first, "first here")));
            }
        }
        let spec = self.within(Scope::of(instance), |this| this.spec(written.formula))?;
        let safety = spec.safety(&mut self.model.graph);
        Ok(Property { spec, safety, instance, name, text: plain_text(&self.text[span.range()]), line, span })
    }

    /// The instance after `IN`.
    fn context(&mut self, id: SyntaxId) -> Result<InstanceId> {
        match self.locate_through_parameters(id)?.and_then(|place| self.places.entity(place)) {
            Some(Entity::Instance(instance)) => Ok(instance),
            _ => {
                let value = self.lower(id)?;
                Err(self.expected("a module instance", value))
            }
        }
    }

    fn spec(&mut self, formula: Formula) -> Result<Spec> {
        Ok(match formula {
            Formula::Invariant(p) => match self.condition(p)? {
                p if self.reads.is_about_steps(p.trail.reads) => Spec::StepInvariant(p.expr),
                p => Spec::Invariant(p.expr),
            },
            Formula::Ctl(p) => Spec::Ctl(self.formula(p, 0)?),
            Formula::Ltl(p) => Spec::Ltl(self.formula(p, 0)?),
            Formula::Min(p, q) => Spec::Min(self.formula(p, 0)?, self.formula(q, 0)?),
            Formula::Max(p, q) => Spec::Max(self.formula(p, 0)?, self.formula(q, 0)?),
            Formula::Psl => Spec::Psl,
        })
    }
}
