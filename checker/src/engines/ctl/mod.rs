//! CTL and COMPUTE under fairness. On a quotient they need unique representatives.

mod compute;
mod labelling;
mod witness;

use labelling::Labelling;
use symsmv_backends::{Backend, Result};
use symsmv_ir::{Ctl, Quantifier, Spec};

use super::ltl::as_branching;
use super::search::Search;
use crate::api::Verdict;
use crate::fixpoint::FairPaths;
use crate::task::{Answer, Goal, Shortcut};

const NO_SINGLE_PATH: &str =
    "the trace ends in a state where no path has the required form, which no single path can show";

/// Decides the task's branching properties.
pub(super) fn check<B: Backend>(search: Search, paths: FairPaths<B>) -> Result<()> {
    let mut labelling = Labelling::new(paths)?;
    if search.wants(Goal::FairPath) {
        let Labelling { paths, fair, .. } = &labelling;
        let exists = if paths.is_reachable { !fair.is_false() } else { fair.meets(&paths.quotient.init)? };
        search.context.submit(Answer::HasFairPath(exists));
    }
    search.context.show("checking CTL", None);
    let manager = labelling.fair.manager().clone();
    let properties = search.task.branching.iter().map(|&property| (Goal::Property(property), property)).collect();
    search.in_rounds(&manager, properties, |&property| check_property(search, &mut labelling, property))
}

fn check_property<B: Backend>(search: Search, labelling: &mut Labelling<B>, index: usize) -> Result<()> {
    let model = &labelling.paths.quotient.model;
    // Marks may have changed its atoms.
    let formula = match model.properties[index].spec.clone() {
        Spec::Min(from, to) => return labelling.min(&from, &to).map(|steps| search.decide(index, steps)),
        Spec::Max(from, to) => return labelling.max(&from, &to).map(|steps| search.decide(index, steps)),
        Spec::Ctl(formula) => formula,
        Spec::Ltl(formula) => {
            debug_assert!(model.compassion.is_empty(), "CTL ignores compassion");
            search.context.tuner.note(Shortcut::LtlAsCtl);
            as_branching(&model.graph, &formula).expect("it was planned as branching")
        }
        _ => unreachable!("only temporal properties are planned as branching"),
    };
    let broken = match &formula {
        Ctl::Globally(Quantifier::All, None, plain)
            if labelling.paths.is_reachable && matches!(**plain, Ctl::Atom(_)) =>
        {
            labelling.states(plain, false)?
        }
        _ => labelling.paths.quotient.empty(),
    };
    let holds = labelling.holds(&formula)?;
    // A trace needs the true states.
    if labelling.paths.quotient.canonicaliser.clears_dead_flags() && !(holds && broken.is_false()) {
        return Ok(());
    }
    if !holds {
        return search.refute(&labelling.paths.quotient.manager(), index, || {
            let refutation = labelling.refute(&formula)?;
            refutation.conjunct.inspect(|&at| search.context.submit(Answer::BrokenConjunct(index, at)));
            let note = (!refutation.is_complete).then_some(NO_SINGLE_PATH);
            search.counterexample(labelling.paths.quotient, refutation.run, note)
        });
    }
    if !broken.is_false() {
        search.context.submit(Answer::Vacuous(index, search.real_run_to(labelling.paths.quotient, &broken)?));
    }
    search.decide(index, Verdict::True);
    Ok(())
}
