//! From a path of representatives to a run of the model. Each step is found again between representatives, and renamed
//! by the permutations that the search has applied so far.

use symsmv_core::Evidence;
use symsmv_ir::{Run, State};
use symsmv_symmetry::Permutation;

use super::breadth_first::Search;
use crate::stop::Result;
use crate::temporal::{Edge, Walk};

/// Which step from a representative is sought.
enum Wanted {
    /// Any into the orbit of this state.
    Into(usize),
    Edge(Edge),
    /// Any whose label has this bit.
    Breaking(usize),
}

struct Step {
    /// With the inputs.
    source: State,
    successor: Vec<u64>,
    /// The permutation that takes the successor to its representative.
    route: Permutation,
}

impl Search<'_> {
    pub(super) fn permutation(&self, route: u32) -> Permutation {
        self.shared.reduction.permutation(self.routes.row(route as usize))
    }

    fn decode(&self, state: &[u64]) -> State {
        self.shared.reduction.packing.decode(&self.shared.system.model.graph, state)
    }

    /// A shortest run into the orbit at `position`, and then a step whose label has the bit `last`.
    pub(super) fn run_to(&mut self, position: usize, last: Option<usize>) -> Result<Evidence> {
        self.context.show("building a counterexample", None);
        let (path, groups) = (self.parents.path_to(position), &self.shared.system.groups);
        if !self.context.has_room_for_run(path.len()) {
            return Ok(Evidence::TooLarge);
        }
        let start = self.initial.iter().find(|start| start.0 as usize == path[0]).expect("a root is initial");
        let (mut to_real, mut states) = (self.permutation(start.1).inverse(), Vec::new());
        for pair in path.windows(2) {
            let Some(step) = self.find_step(pair[0], &Wanted::Into(pair[1]))? else { return Ok(Evidence::None) };
            states.push(to_real.state(groups, &step.source));
            to_real = step.route.inverse().then(&to_real);
        }
        let end = match last.map(|bit| self.find_step(position, &Wanted::Breaking(bit))).transpose()? {
            None => vec![self.decode(self.visited.row(position))],
            Some(Some(step)) => vec![step.source, self.decode(&step.successor)],
            Some(None) => return Ok(Evidence::None),
        };
        states.extend(end.iter().map(|state| to_real.state(groups, state)));
        Ok(Evidence::Run(Run { states, loop_start: None }))
    }

    /// The run along `walk`. A loop ends in a permutation of its start, and is repeated until it closes.
    pub(super) fn unwind(&mut self, walk: Option<Walk>) -> Result<Evidence> {
        let Some(Walk { start: mut position, frame, edges, stem }) = walk else { return Ok(Evidence::None) };
        self.context.show("building a counterexample", None);
        if !self.context.has_room_for_run(2 * edges.len()) {
            return Ok(Evidence::TooLarge);
        }
        let (system, mut steps) = (self.shared.system, Vec::new());
        for edge in edges {
            let Some(step) = self.find_step(position, &Wanted::Edge(edge))? else { return Ok(Evidence::None) };
            steps.push(step);
            position = edge.target as usize;
        }
        let (end, mut to_real, mut states) = (self.decode(self.visited.row(position)), frame.inverse(), Vec::new());
        let mut ahead = &steps[..];
        loop {
            for step in ahead {
                states.push(to_real.state(&system.groups, &step.source));
                to_real = step.route.inverse().then(&to_real);
                self.meter.charge(16 * end.len() as u64)?;
            }
            let last = to_real.state(&system.groups, &end);
            match stem.filter(|&stem| !system.model.same_state(&states[stem], &last)) {
                Some(_) if !self.context.has_room_for_run(states.len() + steps.len()) => return Ok(Evidence::TooLarge),
                Some(stem) => ahead = &steps[stem..],
                None => {
                    states.push(last);
                    return Ok(Evidence::Run(Run { states, loop_start: stem }));
                }
            }
        }
    }

    /// `None` indicates a bug in the checker.
    fn find_step(&mut self, position: usize, wanted: &Wanted) -> Result<Option<Step>> {
        let (state, packing) = (self.visited.row(position).to_vec(), &self.shared.reduction.packing);
        let found = self.expander.take_steps(&self.steps, &state);
        if found.gave_up {
            return self.allow_longer_routines().and_then(|()| self.find_step(position, wanted));
        }
        self.meter.charge(found.ticks)?;
        let (records, record_width) = (self.expander.records.to_vec(), packing.step_width + self.steps.label_width);
        for (at, record) in records.chunks_exact(record_width).enumerate() {
            let (successor, label) = (&record[..packing.width], &record[packing.step_width..]);
            let is_edge_label =
                |edge: &Edge| self.graph.iter().any(|graph| graph.labels.row(edge.label as usize) == label);
            let target = match wanted {
                Wanted::Into(target) => Some(*target),
                Wanted::Edge(edge) if is_edge_label(edge) => Some(edge.target as usize),
                Wanted::Breaking(bit) if label[bit / 64] >> (bit % 64) & 1 == 1 => None,
                _ => continue,
            };
            let representative = self.expander.representative_of(&state, successor);
            let canonicaliser = &mut self.expander.canonicaliser;
            canonicaliser.has_chosen = false;
            self.meter.charge(16 + std::mem::take(&mut canonicaliser.ticks))?;
            let has_route =
                !matches!(wanted, Wanted::Edge(edge) if self.routes.row(edge.route as usize) != canonicaliser.route);
            if has_route && target.is_none_or(|target| *representative == *self.visited.row(target)) {
                let route = self.shared.reduction.permutation(&canonicaliser.route);
                let source = self.expander.source(&self.steps, &state, at * record_width);
                return Ok(Some(Step { source, successor: successor.to_vec(), route }));
            }
        }
        Ok(None)
    }
}
