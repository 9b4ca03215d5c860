//! Closes a set of states under groups, so that a search over representatives cannot miss it.

use symsmv_backends::{Backend, Bdd, Result};
use symsmv_ir::State;
use symsmv_ir::symmetry::Relabeling;

use crate::reduce::exchanges;
use crate::space::Space;

pub(crate) struct OrbitClosure<B: Backend> {
    pub states: Bdd<B>,
    /// Each permutation that added states, with the set before it.
    history: Vec<(Relabeling, Bdd<B>)>,
}

impl<B: Backend> OrbitClosure<B> {
    /// The closure of `states` under the free members of the groups `under`.
    pub fn new(space: &mut Space<B>, mut states: Bdd<B>, under: &[usize]) -> Result<Self> {
        let mut actions = Vec::new();
        let (groups, subgroup) = (space.groups.clone(), space.subgroup.clone());
        for relabeling in under.iter().flat_map(|&group| exchanges(&groups, group, &subgroup.0[group])) {
            actions.push((space.action(&relabeling)?, relabeling));
        }
        let mut history = Vec::new();
        loop {
            let known = history.len();
            for (action, relabeling) in &actions {
                let grown = states.or(&action.apply(&states)?)?;
                if grown != states {
                    history.push((relabeling.clone(), std::mem::replace(&mut states, grown)));
                }
            }
            if history.len() == known {
                return Ok(Self { states, history });
            }
            actions.reverse();
        }
    }

    /// A permutation that takes `state`, which is in the closure, into the original set.
    pub fn way_back(&self, space: &Space<B>, state: &State) -> Relabeling {
        let (mut state, mut way) = (state.clone(), Relabeling::identity(&space.groups));
        for (relabeling, before) in self.history.iter().rev() {
            if !space.contains(before, &state) {
                state = relabeling.inverse().state(&space.groups, &state);
                way = way.then(&relabeling.inverse());
            }
        }
        way
    }
}
