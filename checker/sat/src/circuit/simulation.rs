//! From what a solver found to a run of the whole model.

use rustc_hash::FxHashMap;
use symsmv_aig::{Result, Signal, Values};
use symsmv_ir::{Graph, Run, State};

use super::sequential::Circuit;

/// The latches that are true at first, and the inputs that are true in each step.
#[derive(Clone)]
pub(crate) struct Stimulus {
    pub start: Vec<Signal>,
    pub inputs: Vec<Vec<Signal>>,
}

impl Circuit {
    fn evaluate(&self, latches: &[Signal], inputs: &[Signal]) -> Result<Values> {
        self.aig.poll()?;
        Ok(self.aig.evaluate(latches.iter().chain(inputs).copied()))
    }

    fn successor(&self, values: &Values) -> Vec<Signal> {
        self.all_latches().filter(|&latch| values.holds(self.after(latch))).collect()
    }

    /// The true latches after the `inputs`.
    pub fn advance(&self, start: &[Signal], inputs: &[Vec<Signal>]) -> Result<Vec<Signal>> {
        inputs.iter().try_fold(start.to_vec(), |latches, inputs| Ok(self.successor(&self.evaluate(&latches, inputs)?)))
    }

    /// The values of the variables of `graph`, to which the circuit's model may have added others.
    fn decode(&self, graph: &Graph, values: &Values) -> State {
        let value = |var| self.codes.code(var).decode(|bit| values.holds(self.now[bit.index()]));
        graph.var_ids().map(|var| value(var).expect("allowed steps keep every variable in its domain")).collect()
    }

    /// The latches that are true in `state`, sorted.
    pub fn encode(&self, state: &State) -> Vec<Signal> {
        let bits = self.codes.iter().zip(state).flat_map(|(code, value)| code.encode(value));
        let set = bits.filter(|bit| bit.1).map(|bit| self.now[bit.0.index()]);
        let mut latches: Vec<_> = set.filter(|&leaf| self.owner(leaf).is_some()).collect();
        latches.sort_unstable();
        latches
    }

    pub fn run(&self, graph: &Graph, stimulus: &Stimulus) -> Result<Run> {
        let (mut latches, mut states) = (stimulus.start.clone(), Vec::new());
        for inputs in stimulus.inputs.iter().chain([&Vec::new()]) {
            let values = self.evaluate(&latches, inputs)?;
            states.push(self.decode(graph, &values));
            latches = self.successor(&values);
        }
        Ok(Run { states, loop_start: None })
    }

    /// Repeats the inputs from `loop_start` on until all latches repeat, and returns where the resulting loop starts.
    /// `None` if more than `most` further steps are needed.
    pub fn close_loop(&self, stimulus: &mut Stimulus, loop_start: usize, most: usize) -> Result<Option<usize>> {
        let (lap, longest) = (stimulus.inputs[loop_start..].to_vec(), stimulus.inputs.len() + most);
        stimulus.inputs.truncate(loop_start);
        let (mut latches, mut lap_starts) = (self.advance(&stimulus.start, &stimulus.inputs)?, FxHashMap::default());
        while stimulus.inputs.len() <= longest {
            if let Some(earlier) = lap_starts.insert(latches.clone(), stimulus.inputs.len()) {
                return Ok(Some(earlier));
            }
            latches = self.advance(&latches, &lap)?;
            stimulus.inputs.extend_from_slice(&lap);
        }
        Ok(None)
    }
}
