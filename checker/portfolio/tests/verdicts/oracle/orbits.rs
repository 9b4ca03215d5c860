//! The detected groups, applied to single states.

use rustc_hash::FxHashSet;
use symsmv_ir::{ExprId, Graph, State};
use symsmv_symmetry::{Subgroup, detect};

use super::solutions::Puzzle;
use super::{MOST_TRIES, Oracle};

pub struct Orbits {
    pub group_order: String,
    /// False if a proof was too long to enumerate, so that the real checker may find a larger group.
    pub is_conclusive: bool,
    /// How many hold a reachable state.
    pub count: usize,
}

impl Oracle<'_> {
    /// Panics unless each generator maps the steps from every reachable state to those from its image.
    pub fn orbits(&self) -> Orbits {
        let mut is_conclusive = true;
        let mut is_unsatisfiable = |graph: &Graph, expr: ExprId| {
            let puzzle = Puzzle::new(graph, &graph.support([expr]), &[expr]);
            let solutions = puzzle.solutions(graph, [graph.first_state(), graph.first_state()], MOST_TRIES / 10);
            is_conclusive &= solutions.is_some();
            solutions.is_some_and(|solutions| solutions.is_empty())
        };
        let groups = detect(&mut self.paths.model.clone(), &mut is_unsatisfiable, &mut |_, _| {}).0.groups;
        let mut generators = Vec::new();
        for group in &groups {
            for images in group.generators(&group.all_members()) {
                generators.push(move |state: &State| group.state(state, |member| images[member as usize]));
            }
        }
        generators.iter().for_each(|generator| self.assert_automorphism(generator));

        let (mut seen, mut count) = (FxHashSet::default(), 0);
        for state in &self.paths.states {
            count += usize::from(!seen.contains(state));
            let mut pending = vec![state.clone()];
            while let Some(state) = pending.pop() {
                if seen.insert(state.clone()) {
                    pending.extend(generators.iter().map(|generator| self.without_inputs(generator(&state))));
                }
            }
        }
        Orbits { group_order: Subgroup::whole(&groups).order(&groups).to_string(), is_conclusive, count }
    }

    fn assert_automorphism(&self, permute: &dyn Fn(&State) -> State) {
        let images: Vec<_> = self.paths.states.iter().map(|state| self.without_inputs(permute(state))).collect();
        for (state, image) in images.iter().enumerate() {
            let mapped: FxHashSet<_> = self.steps_from(state).iter().map(|step| &images[step.to]).collect();
            let is_kept = match self.index.get(image) {
                Some(&known) => {
                    mapped == self.steps_from(known).iter().map(|step| &self.paths.states[step.to]).collect()
                }
                None => {
                    self.successors(image).is_none_or(|steps| mapped == steps.iter().map(|step| &step[1]).collect())
                }
            };
            assert!(is_kept, "a generator changes the steps from {:?}", self.paths.states[state]);
        }
    }
}
