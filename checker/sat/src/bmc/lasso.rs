//! Fair lassos, one step longer at a time.
//!
//! The solver guesses the loop's first state. A step from the guessed state may start the loop, the fairness conditions
//! are recorded from there on, and the lasso is closed when the last state equals the guess.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use symsmv_aig::{Result, Signal};
use symsmv_core::Shortcut;
use symsmv_ir::{Model, Run};

use crate::circuit::{Circuit, Start, Stimulus, Unrolling};
use crate::search::SatSearch;

/// What a lasso must meet, as signals of the circuit.
#[derive(Clone)]
pub(super) struct Demands {
    /// Pairs `[p, q]`: if `p` holds somewhere on the loop, so must `q`. Justice `q` is the pair `[TRUE, q]`.
    responses: Vec<[Signal; 2]>,
    /// A signal that must hold at some step, on the loop or before it.
    pub event: Signal,
}

impl Demands {
    pub fn fairness(circuit: &Circuit, model: &Model, with_compassion: bool) -> Self {
        let justice = model.justice.iter().map(|condition| [Signal::TRUE, circuit.signal(condition.expr)]);
        let compassion = model.compassion.iter().filter(|_| with_compassion);
        let compassion = compassion.map(|(request, response)| [request.expr, response.expr].map(|e| circuit.signal(e)));
        Self { responses: justice.chain(compassion).collect(), event: Signal::TRUE }
    }
}

pub(super) struct LassoSearch {
    demands: Demands,
    /// The path from an initial state that all lassos follow first.
    stem: Option<Stimulus>,
    unrolling: Unrolling,
    /// The latches that must repeat, each with its value at the start of the loop.
    guess: Vec<[Signal; 2]>,
    /// For each step, whether it is on the loop.
    is_on_loop: Vec<Signal>,
    /// For each signal in `Demands::responses`, whether it has held on the loop.
    has_recurred: Vec<[Signal; 2]>,
    has_happened: Signal,
}

impl LassoSearch {
    /// At first only the cone of influence of `demands` and `read` (a tableau's bits and atoms) must repeat.
    ///
    /// Soundness of `LoopInCone`: the cone has all that the formula, the fairness and the constraint on a step read, so
    /// a lasso of the model is a lasso of the cone, and none is missed. A lasso of the cone counts only once its loop
    /// has been repeated until the other variables repeat too. If they do not within `most_lifted_states` states, the
    /// search starts again with all variables.
    pub fn new(circuit: Rc<Circuit>, demands: Demands, mut read: Vec<Signal>, stem: Option<Stimulus>) -> Result<Self> {
        read.extend(demands.responses.as_flattened().iter().chain([&demands.event]));
        let cone = circuit.cone(read, &FxHashMap::default());
        let latches = cone.into_iter().flat_map(|var| circuit.bits(var)).collect();
        Self::on(circuit, latches, demands, stem)
    }

    fn on(circuit: Rc<Circuit>, latches: Vec<Signal>, demands: Demands, stem: Option<Stimulus>) -> Result<Self> {
        let end = stem.as_ref().map(|stem| circuit.advance(&stem.start, &stem.inputs)).transpose()?;
        let mut unrolling = Unrolling::new(circuit, end.as_deref().map_or(Start::Initial, Start::At));
        let guess = latches.into_iter().map(|latch| [latch, unrolling.aig.leaf()]).collect();
        let has_recurred = vec![[Signal::FALSE; 2]; demands.responses.len()];
        Ok(Self { demands, stem, unrolling, guess, is_on_loop: Vec::new(), has_recurred, has_happened: Signal::FALSE })
    }

    /// The first lasso with up to `bound` steps after the stem.
    pub fn find(&mut self, search: &SatSearch, bound: usize) -> Result<Option<Run>> {
        loop {
            let is_closed = self.is_closed();
            if self.unrolling.solve(is_closed)? {
                if let Some(run) = self.on_all_variables(search)? {
                    return Ok(Some(run));
                }
                let circuit = self.unrolling.circuit.clone();
                *self = Self::on(
                    circuit.clone(),
                    circuit.all_latches().collect(),
                    self.demands.clone(),
                    self.stem.clone(),
                )?;
            } else if self.unrolling.steps() >= bound {
                // The next call repeats this query, which the clause makes trivial.
                self.unrolling.require(!is_closed);
                return Ok(None);
            }
            self.extend();
        }
    }

    fn ends_at_guess(&mut self) -> Signal {
        let (last, guess): (Vec<_>, Vec<_>) =
            self.guess.iter().map(|&[latch, guess]| (self.unrolling.at_end(latch), guess)).unzip();
        self.unrolling.aig.equal(&last, &guess)
    }

    fn extend(&mut self) {
        let (is_at_guess, unrolling) = (self.ends_at_guess(), &mut self.unrolling);
        let (starts, is_past_start) = (unrolling.aig.leaf(), self.is_on_loop.last().copied().unwrap_or(Signal::FALSE));
        let may_start = unrolling.aig.or(!starts, is_at_guess);
        unrolling.require(may_start);
        let is_on_loop = unrolling.aig.or(is_past_start, starts);
        self.is_on_loop.push(is_on_loop);
        let mut record = |so_far: &mut Signal, signal, counts| {
            let now = unrolling.at_end(signal);
            let now = unrolling.aig.and(now, counts);
            *so_far = unrolling.aig.or(*so_far, now);
        };
        let conditions = self.has_recurred.as_flattened_mut().iter_mut().zip(self.demands.responses.as_flattened());
        conditions.for_each(|(so_far, &condition)| record(so_far, condition, is_on_loop));
        record(&mut self.has_happened, self.demands.event, Signal::TRUE);
        unrolling.extend();
    }

    fn is_closed(&mut self) -> Signal {
        let mut parts = vec![self.is_on_loop.last().copied().unwrap_or(Signal::FALSE), self.has_happened];
        parts.push(self.ends_at_guess());
        parts.extend(self.has_recurred.iter().map(|&[request, response]| self.unrolling.aig.or(!request, response)));
        self.unrolling.aig.all(parts)
    }

    /// The lasso just found, with its loop repeated until the variables outside the cone repeat too.
    fn on_all_variables(&self, search: &SatSearch) -> Result<Option<Run>> {
        let (circuit, tuner) = (&self.unrolling.circuit, &search.context.tuner);
        let (mut stimulus, values) = self.unrolling.path(self.unrolling.steps());
        let mut start = self.is_on_loop.iter().position(|&signal| values.holds(signal)).expect("a lasso has a loop");
        if let Some(stem) = &self.stem {
            start += stem.inputs.len();
            stimulus = Stimulus { start: stem.start.clone(), inputs: [&stem.inputs[..], &stimulus.inputs].concat() };
        }
        let Some(start) = circuit.close_loop(&mut stimulus, start, tuner.most_lifted_states)? else { return Ok(None) };
        if self.guess.len() < circuit.all_latches().count() {
            tuner.note(Shortcut::LoopInCone);
        }
        Ok(Some(Run { loop_start: Some(start), ..circuit.run(&search.model.graph, &stimulus)? }))
    }
}
