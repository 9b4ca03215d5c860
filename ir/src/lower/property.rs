//! Properties, with their names and the instances in which they are read.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use symsmv_frontend::syntax::{self, Expr, Formula, Item, Paths, Quantifier, SyntaxId, TemporalOp};
use symsmv_frontend::{Diagnostic, Span, as_nusmv_prints, plain_text};

use super::lowered::Type;
use super::places::Entity;
use super::psl::PendingPsl;
use super::temporal::Logic;
use super::{Entry, Lowering, Result, Scope};
use crate::{Case, ExprId, InstanceId, Property, Spec};

impl Lowering<'_> {
    /// Returns the PSL formulas, which are still to be lowered.
    pub(super) fn lower_properties(&mut self, entries: &[Entry]) -> Vec<PendingPsl> {
        let line_ends: Vec<_> = self.text.match_indices('\n').map(|(at, _)| at as u32).collect();
        let (mut names, mut printed, mut psl) = (FxHashMap::default(), FxHashMap::default(), Vec::new());
        for &(scope, item) in entries {
            let Item::Property(written) = item else { continue };
            let line = 1 + line_ends.partition_point(|&end| end < written.span.start) as u32;
            let index = self.model.properties.len();
            self.definitions.property = Some(index as u32);
            let Some(mut property) = self.attempt(scope, |this| this.property(written, line, &mut names)) else {
                continue;
            };
            let print =
                || (!self.tree.is_sized).then(|| as_nusmv_prints(self.tree, written.formula)).flatten().map(Arc::from);
            property.printed = printed
                .entry(written.span)
                .or_insert_with(print)
                .clone()
                .unwrap_or_else(|| property.text.as_str().into());
            if let Formula::Psl(formula) = written.formula {
                psl.push(PendingPsl { index, scope: Scope { instance: property.instance, ..scope }, formula });
            }
            self.model.properties.push(property);
        }
        self.definitions.property = None;
        psl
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
        if let Some(id) = written.name {
            let span = self.tree.span(id);
            self.spend(span.range().len() / 4, span)?;
            let name = name.insert(self.property_name(id)?);
            if let Some(first) = names.insert((self.scope.instance, name.clone()), span) {
                let error = Diagnostic::new(format!("two properties are named `{name}`"));
                return Err(self.report(error.at(span, "again here").at(first, "first here")));
            }
        }
        let (spec, cases) = self.within(Scope { instance, ..self.scope }, |this| this.spec(written.formula))?;
        let safety = spec.safety(&mut self.model.graph);
        let mut text = plain_text(&self.text[span.range()]);
        text.extend(self.loop_values(0).map(|values| format!("  -- for {values}")));
        let (printed, is_psl) = (Arc::default(), matches!(written.formula, Formula::Psl(_)));
        Ok(Property { spec, safety, instance, name, text, printed, is_psl, line, span, cases: cases.into() })
    }

    /// In a loop, `safe` and `safe[i]` both become `safe[1]`, `safe[2]` and so on.
    pub(super) fn property_name(&mut self, id: SyntaxId) -> Result<String> {
        let (mut name, is_computed) = self.evaluated_name(id)?;
        for binding in self.bindings.list(self.scope.bindings).into_iter().filter(|_| !is_computed) {
            name += &self.name_part(binding.value, binding.ty);
        }
        Ok(name)
    }

    /// With whether an index in it had to be computed.
    fn evaluated_name(&mut self, id: SyntaxId) -> Result<(String, bool)> {
        Ok(match *self.tree.expr(id) {
            Expr::Member(base, field) if self.tree.is_sized => {
                let (name, is_computed) = self.descend(self.tree.span(id), |this| this.evaluated_name(base))?;
                (format!("{name}.{}", self.tree.spelling(field)), is_computed)
            }
            Expr::Index(base, index) if self.tree.is_sized => {
                let (name, is_computed) = self.descend(self.tree.span(id), |this| this.evaluated_name(base))?;
                let term = self.term(index)?;
                if term.ty.is_word() || self.fixed_value(term).is_none() {
                    return Err(self.error(term.span, "the index in a name must be a constant", "this is not"));
                }
                (name + &self.name_part(term.expr, term.ty), is_computed || self.tree.literal(index).is_none())
            }
            _ => (plain_text(&self.text[self.tree.span(id).range()]), false),
        })
    }

    /// NuSMV takes only numbers in brackets.
    fn name_part(&self, value: ExprId, ty: Type) -> String {
        match self.spell_constant(value, ty) {
            truth if ty == Type::Boolean => format!(".{}", truth.to_lowercase()),
            number if number.parse::<i64>().is_ok() => format!("[{number}]"),
            symbol => format!(".{symbol}"),
        }
    }

    /// The instance after `IN`.
    pub(super) fn context(&mut self, id: SyntaxId) -> Result<InstanceId> {
        match self.locate_through_parameters(id)?.and_then(|place| self.places.entity(place)) {
            Some(Entity::Instance(instance)) => Ok(instance),
            _ => {
                let value = self.lower(id)?;
                Err(self.expected("a module instance", value))
            }
        }
    }

    pub(super) fn spec(&mut self, formula: Formula) -> Result<(Spec, Vec<Case>)> {
        let spec = match formula {
            Formula::Invariant(p) => return self.invariant(p),
            Formula::Ctl(p) => return self.temporal(p, Spec::Ctl),
            Formula::Ltl(p) => return self.temporal(p, Spec::Ltl),
            Formula::Min(p, q) => Spec::Min(self.formula(p, 0)?, self.formula(q, 0)?),
            Formula::Max(p, q) => Spec::Max(self.formula(p, 0)?, self.formula(q, 0)?),
            Formula::Psl(_) => Spec::Unsupported(Arc::default()),
        };
        Ok((spec, Vec::new()))
    }

    fn invariant(&mut self, id: SyntaxId) -> Result<(Spec, Vec<Case>)> {
        let (copied, whole) = (self.usage.copied, self.condition(id)?);
        let spec = if self.reads.is_about_steps(whole.trail.reads) { Spec::StepInvariant } else { Spec::Invariant };
        self.usage.copied = copied;
        let cases = self.cases(id, |this, body| Ok(Some(this.boolean(body)?.expr).filter(|&it| it != ExprId::TRUE)))?;
        Ok(self.with_cases(spec, whole.expr, cases))
    }

    /// A sized model means what its expansion does, and that drops what constants switch off. `N > 1 & next(x)` is thus
    /// about states for N = 1, and about steps otherwise. The two differ in a deadlock, which no step leaves.
    pub(super) fn follow_expansion(&mut self) {
        let graph = &self.model.graph;
        let is_in_doubt = |spec: &Spec| matches!(*spec, Spec::StepInvariant(holds) if holds != ExprId::TRUE && !graph.reads_step(holds));
        let doubtful: Vec<_> =
            (0..self.model.properties.len()).filter(|&index| is_in_doubt(&self.model.properties[index].spec)).collect();
        if !self.tree.is_sized || doubtful.is_empty() || !self.errors.is_empty() {
            return;
        }
        let expanded = super::expand::print(self).ok().and_then(|text| super::load(&text).ok()).unwrap_or_default();
        // An expansion that is over a limit is no error of the model. Its invariants then get the stricter reading.
        self.errors.clear();
        let is_about_steps =
            |index| matches!(expanded.properties.get(index), Some(Property { spec: Spec::StepInvariant(_), .. }));
        for index in doubtful.into_iter().filter(|&index| !is_about_steps(index)) {
            let (property, graph) = (&mut self.model.properties[index], &mut self.model.graph);
            let mut about_states = |spec: &Spec| {
                let spec = if let &Spec::StepInvariant(holds) = spec { Spec::Invariant(holds) } else { spec.clone() };
                (spec.safety(graph), spec)
            };
            (property.safety, property.spec) = about_states(&property.spec);
            for case in Arc::make_mut(&mut property.cases) {
                (case.safety, case.spec) = about_states(&case.spec);
            }
        }
    }

    /// `AG forall(i : p)` is read as `forall(i : AG p)`. If `p` is temporal, the cases are the conjuncts of the whole.
    fn temporal<L: Logic + Clone>(&mut self, id: SyntaxId, spec: fn(L) -> Spec) -> Result<(Spec, Vec<Case>)> {
        let (always, inner) = match *self.tree.expr(id) {
            Expr::Temporal(op @ TemporalOp::Globally(None | Some(Paths::All)), None, inner)
                if L::prefix(op, None, L::atom(ExprId::TRUE), &mut self.model.graph).is_some() =>
            {
                (Some(op), inner)
            }
            _ => (None, id),
        };
        let (copied, is_temporal) = (self.usage.copied, self.tree.is_temporal(inner));
        let is_forall = matches!(self.tree.expr(inner), Expr::Quantified(Quantifier::Forall, ..));
        let whole = (!is_forall || !is_temporal).then(|| self.formula(id, 0)).transpose()?;
        if is_forall {
            self.usage.copied = copied;
        }
        let cases = self.cases(inner, |this, body| {
            let case = if is_temporal { this.formula(body, 1)? } else { L::atom(this.boolean(body)?.expr) };
            Ok(Some(case).filter(|case| *case != L::atom(ExprId::TRUE)).and_then(|case| match always {
                Some(op) => L::prefix(op, None, case, &mut this.model.graph),
                None => Some(case),
            }))
        })?;
        let whole = whole.unwrap_or_else(|| match &cases[..] {
            [] => L::atom(ExprId::TRUE),
            [only] => only.1.clone(),
            _ => L::junction(false, cases.iter().map(|case| case.1.clone()).collect()),
        });
        Ok(self.with_cases(spec, whole, cases))
    }

    /// If `id` is a `forall`, what `lower` makes of its body for each tuple of values, with those values.
    fn cases<T>(
        &mut self,
        id: SyntaxId,
        lower: impl Fn(&mut Self, SyntaxId) -> Result<Option<T>>,
    ) -> Result<Vec<(String, T)>> {
        let (outer, mut cases) = (self.bindings.outwards(self.scope.bindings).count(), Vec::new());
        let Some((body, scopes)) = self.under_foralls(id)? else { return Ok(cases) };
        for scope in scopes {
            cases.extend(self.within(scope, |this| {
                Ok(lower(this, body)?.map(|case| (this.loop_values(outer).unwrap_or_default(), case)))
            })?);
        }
        Ok(cases)
    }

    fn with_cases<T>(&mut self, spec: fn(T) -> Spec, whole: T, cases: Vec<(String, T)>) -> (Spec, Vec<Case>) {
        let case = |(values, formula)| {
            let spec = spec(formula);
            Case { values, safety: spec.safety(&mut self.model.graph), spec }
        };
        (spec(whole), cases.into_iter().map(case).collect())
    }
}
