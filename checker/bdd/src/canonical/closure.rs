//! Closes a set of states under groups, so that a search over representatives cannot miss it.
//!
//! Soundness of `ClosedViolation`: the initial states must be symmetric, and so must the bad states once closed. The
//! reachable states are then a union of orbits, so a bad state is reachable exactly if a reachable representative is in
//! the closure. `to_original` permutes the run so that it ends in the original bad states.

use symsmv_backends::{Backend, Bdd, Result};
use symsmv_core::Shortcut;
use symsmv_ir::Run;
use symsmv_symmetry::Permutation;

use super::quotient::Quotient;
use super::stage::exchanges;

pub(crate) struct OrbitClosure<B: Backend> {
    pub states: Bdd<B>,
    /// Each permutation that added states, with the set before it.
    history: Vec<(Permutation, Bdd<B>)>,
}

impl<B: Backend> OrbitClosure<B> {
    /// The closure of `states` under the free members of the groups `under`.
    pub fn new(quotient: &mut Quotient<B>, mut states: Bdd<B>, under: &[usize]) -> Result<Self> {
        let mut permuters = Vec::new();
        let (groups, subgroup) = (quotient.groups.clone(), quotient.subgroup.clone());
        for permutation in under.iter().flat_map(|&group| exchanges(&groups, group, &subgroup.0[group])) {
            permuters.push((quotient.permuter(&permutation)?, permutation));
        }
        let mut history = Vec::new();
        loop {
            let known = history.len();
            for (permuter, permutation) in &permuters {
                let grown = states.or(&permuter.apply(&states)?)?;
                if grown != states {
                    quotient.tuner().note(Shortcut::ClosedViolation);
                    history.push((permutation.clone(), std::mem::replace(&mut states, grown)));
                }
            }
            if history.len() == known {
                return Ok(Self { states, history });
            }
            permuters.reverse();
        }
    }

    /// `run`, which ends in the closure, permuted so that it ends in the original set.
    pub fn to_original(&self, quotient: &Quotient<B>, run: &Run) -> Run {
        let (mut state, mut way) = (run.last().clone(), Permutation::identity(&quotient.groups));
        for (permutation, before) in self.history.iter().rev() {
            if !quotient.contains(before, &state) {
                state = permutation.inverse().state(&quotient.groups, &state);
                way = way.then(&permutation.inverse());
            }
        }
        run.map(|state| way.state(&quotient.groups, state))
    }
}
