//! Invariants and safety properties. A path refutes an INVARSPEC, but an `AG` or a `G` only if it extends to a fair
//! lasso.

use std::rc::Rc;

use symsmv_aig::{Result, Signal};
use symsmv_core::{Algorithm, Answer, Evidence, Invariant, Shortcut, Verdict};
use symsmv_ir::{Run, Spec};

use symsmv_symmetry::Subgroup;

use super::Refuter;
use super::lasso::{Demands, LassoSearch};
use super::least::LeastPaths;
use crate::circuit::{Circuit, Start, Stimulus, Unrolling};
use crate::search::SatSearch;

pub(super) struct Safety<'a> {
    invariant: &'a Invariant,
    paths: Unrolling,
    least: LeastPaths,
    /// The search for fair lassos through any violation, begun once a violation had no fair continuation.
    lassos: Option<LassoSearch>,
}

impl<'a> Safety<'a> {
    /// `subgroup` keeps the initial states and the violation.
    pub fn new(
        search: &SatSearch,
        circuit: Rc<Circuit>,
        subgroup: &Subgroup,
        invariant: &'a Invariant,
    ) -> Result<Self> {
        let (bad, mut paths) = (circuit.bad(invariant), Unrolling::new(circuit, Start::Initial));
        let least = LeastPaths::new(search, subgroup, &mut paths, bad.to_vec())?;
        Ok(Self { invariant, paths, least, lassos: None })
    }

    /// A shortest path to a violation.
    fn find_path(&mut self, bound: usize) -> Result<Option<Stimulus>> {
        loop {
            let steps = self.paths.steps() + usize::from(self.invariant.about_steps);
            if steps > bound {
                return Ok(None);
            }
            let bad = self.paths.all_at_end(self.paths.circuit.bad(self.invariant));
            if self.paths.solve(bad)? {
                return Ok(Some(self.paths.path(steps).0));
            }
            self.paths.require(!bad);
            self.least.extend(&mut self.paths);
        }
    }
}

impl Refuter for Safety<'_> {
    fn advance(&mut self, search: &SatSearch, bound: usize) -> Result<()> {
        let (circuit, invariant) = (self.paths.circuit.clone(), self.invariant);
        if circuit.signal(invariant.violation) == Signal::FALSE && search.options.algorithm == Algorithm::Bmc {
            search.decide(invariant.property, Verdict::True, Evidence::None);
            return Ok(());
        }
        if self.lassos.is_none() {
            let Some(path) = self.find_path(bound)? else { return Ok(()) };
            if confirm(search, &circuit, invariant, path)? {
                return Ok(());
            }
            let mut demands = fairness(search, &circuit, invariant);
            demands.event = circuit.signal(invariant.violation);
            self.lassos = Some(LassoSearch::new(circuit, demands, Vec::new(), None)?);
        }
        let lasso = self.lassos.as_mut().map_or(Ok(None), |lassos| lassos.find(search, bound))?;
        lasso.into_iter().for_each(|lasso| refute_by_lasso(search, invariant, lasso));
        Ok(())
    }

    fn has_met_violation(&self) -> bool {
        self.lassos.is_some()
    }
}

/// Refutes the property by `path`, which ends in a violation. Returns false if the property needs a fair lasso and no
/// continuation of `path` into one is found within the budget.
///
/// Soundness of `FairContinuation`: the loop after the violation is replayed together with the path. Failing to find a
/// loop decides nothing: `bmc` then searches for fair lassos through any violation.
pub(crate) fn confirm(
    search: &SatSearch,
    circuit: &Rc<Circuit>,
    invariant: &Invariant,
    path: Stimulus,
) -> Result<bool> {
    if invariant.is_exact && !search.context.has_room_for_run(path.inputs.len()) {
        search.decide(invariant.property, Verdict::False, Evidence::TooLarge);
        return Ok(true);
    } else if invariant.is_exact {
        search.refute(invariant.property, circuit.run(&search.model.graph, &path)?);
        return Ok(true);
    }
    let (tuner, demands) = (&search.context.tuner, fairness(search, circuit, invariant));
    let go_on =
        || LassoSearch::new(circuit.clone(), demands, Vec::new(), Some(path))?.find(search, tuner.longest_continuation);
    let Some(lasso) = search.meter.with_budget(tuner.continuation_work, go_on)?.flatten() else {
        search.context.submit(Answer::InvariantBroken(invariant.property));
        return Ok(false);
    };
    tuner.note(Shortcut::FairContinuation);
    refute_by_lasso(search, invariant, lasso);
    Ok(true)
}

fn is_linear(search: &SatSearch, invariant: &Invariant) -> bool {
    matches!(search.model.properties[invariant.property].spec, Spec::Ltl(_))
}

/// CTL ignores compassion.
fn fairness(search: &SatSearch, circuit: &Circuit, invariant: &Invariant) -> Demands {
    Demands::fairness(circuit, search.model, is_linear(search, invariant))
}

/// A CTL trace ends at the violation, so the whole lasso is replayed here, before it is cut.
fn refute_by_lasso(search: &SatSearch, invariant: &Invariant, mut lasso: Run) {
    if is_linear(search, invariant) {
        return search.refute(invariant.property, lasso);
    }
    let violation = (0..lasso.states.len() - 1).find(|&at| lasso.holds_at(search.model, at, invariant.violation));
    let evidence = violation.filter(|_| lasso.replay(search.model).is_ok()).map_or(Evidence::None, |at| {
        lasso.states.truncate(at + 1 + usize::from(invariant.about_steps));
        Evidence::Run(Run { states: lasso.states, loop_start: None })
    });
    search.decide(invariant.property, Verdict::False, evidence);
}
