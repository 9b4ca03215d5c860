//! The temporal questions of a study, once its reachable states are known.

use symsmv_backends::{Backend, Bdd, Result};
use symsmv_ir::{Ctl, Quantifier, Spec};

use super::Inquiry;
use crate::race::Goal;
use crate::space::Space;
use crate::temporal::{Branching, FairPaths, as_branching};
use crate::{Verdict, WarningKind, warnings};

const NO_SINGLE_PATH: &str =
    "the trace ends in a state where no path has the required form, which no single path can show";

impl Inquiry<'_> {
    /// Leaves its goals open if the representatives are not unique.
    pub(super) fn check_temporal<B: Backend>(self, space: &mut Space<B>, reachable: Bdd<B>) -> Result<()> {
        let mut open = self.study.branching.clone();
        open.retain(|&property| !self.ledger.is_settled(Goal::Property(property)));
        if open.is_empty() && self.study.linear.is_none() && !self.wants(Goal::FairPath) {
            return Ok(());
        }
        space.confine(&reachable)?;
        self.turn.show("finding fair paths", None);
        let Some(paths) = FairPaths::new(space, reachable, self.marks)? else { return Ok(()) };
        if let Some((goal, _)) = self.study.linear {
            return self.check_emptiness(paths, goal);
        }
        let mut branching = Branching::new(paths)?;
        if self.wants(Goal::FairPath) {
            self.settle_fair_path(!branching.fair.is_false());
        }
        self.turn.show("checking CTL", None);
        let manager = branching.fair.manager().clone();
        let tasks = open.into_iter().map(|property| (Goal::Property(property), property)).collect();
        self.in_rounds(&manager, tasks, |&property| self.check_branching(&mut branching, property))
    }

    fn settle_fair_path(self, exists: bool) {
        if self.ledger.settle(Goal::FairPath) && !exists {
            self.ledger.warn(WarningKind::NoFairPath, warnings::no_fair_path(&self.ledger.model), None);
        }
    }

    fn check_emptiness<B: Backend>(self, mut paths: FairPaths<B>, goal: Goal) -> Result<()> {
        let fair = paths.fair_states()?;
        let Goal::Property(property) = goal else {
            self.settle_fair_path(!fair.is_false());
            return Ok(());
        };
        if paths.space.reducer.forgets() && !fair.is_false() {
            return Ok(());
        }
        match paths.space.pick_into(&paths.space.init.clone(), &fair)? {
            Some(start) => {
                self.turn.show("building a counterexample", None);
                self.settle_fair_path(true);
                let lasso = paths.lasso(start, &fair)?;
                self.refute(paths.space, property, lasso, None)?;
            }
            None => self.decide(property, Verdict::True),
        }
        Ok(())
    }

    fn check_branching<B: Backend>(self, branching: &mut Branching<B>, index: usize) -> Result<()> {
        let model = &branching.paths.space.model;
        // Marks may have changed its atoms.
        let formula = match model.properties[index].spec.clone() {
            Spec::Min(from, to) => return branching.min(&from, &to).map(|steps| self.decide(index, steps)),
            Spec::Max(from, to) => return branching.max(&from, &to).map(|steps| self.decide(index, steps)),
            Spec::Ctl(formula) => formula,
            Spec::Ltl(formula) => as_branching(&model.graph, &formula).expect("it was planned as branching"),
            _ => unreachable!("only temporal properties are planned as branching"),
        };
        let broken = match &formula {
            Ctl::Globally(Quantifier::All, None, plain) if matches!(**plain, Ctl::Atom(_)) => {
                branching.states(plain, false)?
            }
            _ => branching.paths.space.empty(),
        };
        if branching.paths.space.reducer.forgets() && !(broken.is_false() && branching.holds(&formula)?) {
            return Ok(());
        }
        if let Some(refutation) = branching.refute(&formula)? {
            let note = (!refutation.is_complete).then_some(NO_SINGLE_PATH);
            return self.refute(branching.paths.space, index, refutation.run, note);
        }
        if !broken.is_false() {
            let warning = warnings::vacuous_invariant(&self.ledger.model.properties[index]);
            self.ledger.warn(WarningKind::VacuousInvariant, warning, self.real_run_to(branching.paths.space, &broken)?);
        }
        self.decide(index, Verdict::True);
        Ok(())
    }
}
