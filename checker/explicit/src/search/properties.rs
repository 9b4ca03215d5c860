//! The answers of the search about temporal properties.

use symsmv_core::ctl::{Labelling, NO_SINGLE_PATH, Structure, is_showable};
use symsmv_core::{Answer, Coverage, Evidence, Goal, Halt, Shortcut, Verdict, view_of};
use symsmv_ir::{Ctl, ExprId, Spec};

use super::breadth_first::Search;
use crate::stop::Result;
use crate::temporal::{Automaton, Product, Walk};

/// What the graph says of a property.
struct Finding {
    verdict: Verdict,
    /// The counterexample or the witness.
    walk: Option<Walk>,
    note: Option<&'static str>,
    /// The conjunct that the counterexample refutes.
    conjunct: Option<usize>,
    /// A path to a state that breaks the formula, but has no fair continuation.
    vacuous: Option<Walk>,
}

impl From<Verdict> for Finding {
    fn from(verdict: Verdict) -> Self {
        Self { verdict, walk: None, note: None, conjunct: None, vacuous: None }
    }
}

impl Search<'_> {
    /// Decides the temporal properties. Until the graph `is_complete` it can only refute LTL, by a lasso.
    pub(super) fn check_temporal(&mut self, is_complete: bool) -> Result<()> {
        let (context, reduction) = (self.context, &self.shared.reduction);
        let Some(graph) = &mut self.graph else { return Ok(()) };
        context.tuner.note(Shortcut::AnnotatedQuotient);
        for route in graph.routes()..self.routes.len() {
            graph.add_route(&reduction.permutation(self.routes.row(route)), reduction.route_width(), self.meter)?;
        }
        if is_complete {
            let nodes = Some(self.visited.len() as u64);
            context.show_coverage(Coverage { log_states: f64::INFINITY, nodes, is_complete });
            context.show("looking for fair cycles", None);
        }
        if is_complete && self.task.goals().contains(&Goal::FairPath) {
            let has_compassion = self.task.linear.is_some();
            let exists = || self.product(&[], Automaton::for_all_words(), has_compassion)?.has_fair_path();
            context.pursue(Goal::FairPath, exists)?.inspect(|&exists| context.submit(Answer::HasFairPath(exists)));
        }
        for &property in &self.task.branching {
            let spec = &self.shared.system.model.properties[property].spec;
            let is_linear = matches!(spec, Spec::Ltl(_));
            let finding =
                (is_complete || is_linear).then(|| context.pursue(Goal::Property(property), || self.judge(spec)));
            if let Some(finding) = finding.transpose()?.flatten()
                && (is_complete || finding.verdict == Verdict::False)
            {
                self.report(property, is_linear, finding)?;
            }
        }
        Ok(())
    }

    fn product<'p>(
        &'p self,
        atoms: &'p [ExprId],
        automaton: Automaton,
        has_compassion: bool,
    ) -> Result<Product<'p>, Halt> {
        let graph = self.graph.as_ref().expect("the task has temporal properties");
        Product::new(graph, (&self.initial, self.task.keeps_init), (atoms, automaton), has_compassion, self.meter)
    }

    fn judge(&self, spec: &Spec) -> Result<Finding, Halt> {
        let atoms = view_of(spec);
        let labelling = || Labelling::new(self.product(&atoms, Automaton::for_all_words(), false)?);
        match spec {
            Spec::Ltl(formula) => {
                let product = self.product(&atoms, Automaton::refuting(formula, &atoms), true)?;
                let walk = product.fair_lasso()?.map(|path| product.walk(&path, |route| self.permutation(route)));
                let verdict = if walk.is_some() { Verdict::False } else { Verdict::True };
                Ok(Finding { walk, ..verdict.into() })
            }
            Spec::Ctl(formula) => self.label(&mut labelling()?, formula),
            Spec::Min(from, to) => labelling()?.min(from, to).map(Finding::from),
            Spec::Max(from, to) => labelling()?.max(from, to).map(Finding::from),
            _ => unreachable!("only temporal properties are planned as branching"),
        }
    }

    fn label(&self, labelling: &mut Labelling<Product>, formula: &Ctl) -> Result<Finding, Halt> {
        let walk =
            |product: &Product, path: Option<_>| path.map(|path| product.walk(&path, |route| self.permutation(route)));
        if !labelling.holds(formula)? {
            let refutation = labelling.refute(formula)?;
            let (walk, note) =
                (walk(&labelling.structure, refutation.run), (!refutation.is_complete).then_some(NO_SINGLE_PATH));
            return Ok(Finding { walk, note, conjunct: refutation.conjunct, ..Verdict::False.into() });
        }
        let wants_witness = self.context.problem().options.witness && is_showable((formula, true));
        let witness = wants_witness.then(|| labelling.witness(formula)).transpose()?.flatten();
        let (broken, product) = (labelling.breaking(formula)?, &mut labelling.structure);
        let vacuous =
            broken.contains(&true).then(|| product.path_into(&product.constant(true), &broken)).transpose()?;
        Ok(Finding { walk: walk(product, witness), vacuous: walk(product, vacuous.flatten()), ..Verdict::True.into() })
    }

    fn report(&mut self, property: usize, is_linear: bool, finding: Finding) -> Result<()> {
        let (Finding { verdict, walk, note, conjunct, vacuous }, context) = (finding, self.context);
        if vacuous.is_some() {
            let run = if let Evidence::Run(run) = self.unwind(vacuous)? { Some(run) } else { None };
            context.submit(Answer::Vacuous(property, run));
        }
        if is_linear && walk.is_some() {
            context.submit(Answer::HasFairPath(true));
        }
        let evidence = self.unwind(walk)?;
        conjunct.inspect(|&at| context.submit(Answer::BrokenConjunct(property, at)));
        self.announce();
        context.submit(Answer::Verdict { property, verdict, evidence, note });
        Ok(())
    }
}
