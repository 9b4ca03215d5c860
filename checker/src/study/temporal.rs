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
        match paths.space.pick_into(&paths.space.init.clone(), &fair)? {
            Some(start) => {
                self.turn.show("building a counterexample", None);
                self.settle_fair_path(true);
                self.decide(property, Verdict::False, paths.lasso(start, &fair)?, None);
            }
            None => self.decide(property, Verdict::True, None, None),
        }
        Ok(())
    }

    fn check_branching<B: Backend>(self, branching: &mut Branching<B>, index: usize) -> Result<()> {
        let property = &self.ledger.model.properties[index];
        // Marks may have changed its atoms.
        match &branching.paths.space.model.properties[index].spec.clone() {
            Spec::Min(from, to) => self.decide(index, branching.min(from, to)?, None, None),
            Spec::Max(from, to) => self.decide(index, branching.max(from, to)?, None, None),
            Spec::Ctl(formula) => match branching.refute(formula)? {
                Some(refutation) => self.decide(
                    index,
                    Verdict::False,
                    refutation.run,
                    (!refutation.is_complete).then_some(NO_SINGLE_PATH),
                ),
                None => {
                    if let Ctl::Globally(Quantifier::All, None, plain) = formula
                        && matches!(**plain, Ctl::Atom(_))
                        && let bad = branching.states(plain, false)?
                        && !bad.is_false()
                    {
                        let run = self.run_to(branching.paths.space, &bad)?;
                        self.ledger.warn(WarningKind::VacuousInvariant, warnings::vacuous_invariant(property), run);
                    }
                    self.decide(index, Verdict::True, None, None);
                }
            },
            Spec::Ltl(formula) => {
                let formula =
                    as_branching(&branching.paths.space.model.graph, formula).expect("it was planned as branching");
                match branching.refute(&formula)? {
                    Some(refutation) => self.decide(index, Verdict::False, refutation.run, None),
                    None => self.decide(index, Verdict::True, None, None),
                }
            }
            _ => unreachable!("only temporal properties are planned as branching"),
        }
        Ok(())
    }
}
