//! CTL and COMPUTE under fairness. On a quotient they need unique representatives.

mod initial;
mod structure;

pub use initial::InitialCounter;
use symsmv_backends::{Backend, Result};
use symsmv_core::ctl::{Labelling, NO_SINGLE_PATH, is_showable};
use symsmv_core::{Answer, Evidence, Goal, Round, Shortcut, Verdict, as_branching};
use symsmv_ir::Spec;

use crate::fixpoint::FairPaths;
use crate::search::{Counterexample, Search};

/// Decides the task's branching properties.
pub(crate) fn check<B: Backend>(search: Search, paths: FairPaths<B>) -> Result<()> {
    let mut labelling = Labelling::new(paths)?;
    if search.wants(Goal::FairPath) {
        let Labelling { structure: paths, fair, .. } = &labelling;
        let exists = if paths.is_reachable { !fair.is_false() } else { fair.meets(&paths.quotient.init)? };
        search.context.submit(Answer::HasFairPath(exists));
    }
    search.context.show("checking CTL", None);
    let manager = labelling.fair.manager().clone();
    let properties = search.task.branching.iter().map(|&property| (Goal::Property(property), property)).collect();
    let mut counting_work = search.context.problem().initial_count_work();
    search.in_rounds(&manager, properties, |&property| {
        check_property(search, &mut labelling, property, &mut counting_work)
    })
}

/// `counting_work` is the budget left for counting initial states.
fn check_property<B: Backend>(
    search: Search,
    labelling: &mut Labelling<FairPaths<B>>,
    index: usize,
    counting_work: &mut u64,
) -> Result<()> {
    let model = &labelling.structure.quotient.model;
    let is_explained = search.task.round == Round::Main && matches!(model.properties[index].spec, Spec::Ctl(_));
    // The formula comes from the quotient's model, since marks may have rewritten its atoms.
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
    let broken = match labelling.structure.is_reachable {
        true => labelling.breaking(&formula)?,
        false => labelling.structure.quotient.empty(),
    };
    let holds = labelling.holds(&formula)?;
    let wants_witness = is_explained && search.options().witness && is_showable((&formula, true));
    // A trace needs states with no flag cleared, so the property stays open for the search that clears none.
    if labelling.structure.quotient.canonicaliser.clears_dead_flags() && (!holds || !broken.is_false() || wants_witness)
    {
        return Ok(());
    }
    let manager = labelling.structure.quotient.manager();
    if !holds {
        if is_explained
            && search.context.is_open(Goal::FailingInitial(index))
            && search.context.problem().conjunct_orbits_of(index).is_none()
        {
            let before = manager.usage().work;
            let count = manager.with_budget(*counting_work, || initial::count_failing(labelling, search, &formula))?;
            *counting_work = counting_work.saturating_sub(manager.usage().work - before);
            search.context.submit(Answer::FailingInitial(index, count));
        }
        return search.refute(&manager, index, || {
            let refutation = labelling.refute(&formula)?;
            refutation.conjunct.inspect(|&at| search.context.submit(Answer::BrokenConjunct(index, at)));
            let note = (!refutation.is_complete).then_some(NO_SINGLE_PATH);
            search.counterexample(labelling.structure.quotient, refutation.run, note)
        });
    }
    if !broken.is_false() {
        search.context.submit(Answer::Vacuous(index, search.real_run_to(labelling.structure.quotient, &broken)?));
    }
    let mut evidence = Evidence::None;
    if let Some(run) = wants_witness.then(|| labelling.witness(&formula)).transpose()?.flatten() {
        // If the run cannot be lifted out of the cone, an engine on the whole model will find a witness.
        let Counterexample::Run(run, _) = search.counterexample(labelling.structure.quotient, Some(run), None)? else {
            return Ok(());
        };
        evidence = Evidence::Run(run);
    }
    search.context.submit(Answer::Verdict { property: index, verdict: Verdict::True, evidence, note: None });
    Ok(())
}
