//! Bounded checking in sweeps, which reaches many deep violations of an interleaved model long before the frames do.
//!
//! Most violations need only a few members of a large group, and it does not matter which. So several searches take
//! turns: one in which two members of each group move, one with three, five, nine and so on, and one with all.

use std::collections::VecDeque;
use std::rc::Rc;

use symsmv_aig::{Result, Signal};
use symsmv_core::{System, Tuning};

use crate::circuit::{Circuit, Mover, Start, Stimulus, Sweep, Unrolling, most_members, movers};

/// Soundness of `Sweeps`: the searches only refute, and in a sweep each mover takes an allowed step of the circuit or
/// changes nothing. The path is replayed like any other.
pub(super) struct Sweeps<'a> {
    system: &'a System,
    tuning: &'a Tuning,
    circuit: Rc<Circuit>,
    bad: [Signal; 2],
    /// How many members move in the next search to begin, if there is one.
    members: Option<u32>,
    /// The searches that have yet to take their turn in this round, and those that have taken it.
    waiting: VecDeque<Search>,
    served: VecDeque<Search>,
    /// The work of a turn.
    budget: u64,
    /// The work of all turns so far.
    pub work: u64,
}

struct Search {
    sweep: Sweep,
    /// The movers that `sweep` still lacks.
    movers: std::vec::IntoIter<Mover>,
    paths: Option<Unrolling>,
}

impl<'a> Sweeps<'a> {
    /// `None` unless inputs select the movers, since a sweep would be a single step.
    pub fn new(system: &'a System, tuning: &'a Tuning, circuit: Rc<Circuit>, bad: [Signal; 2]) -> Option<Self> {
        let ((waiting, served), budget) = (Default::default(), tuning.first_sweep_budget);
        let sweeps = Self { system, tuning, circuit, bad, members: Some(2), waiting, served, budget, work: 0 };
        let is_selected = system.components.list.iter().all(|component| !component.inputs.is_empty());
        (is_selected || system.model.selector.is_some()).then_some(sweeps)
    }

    pub fn is_exhausted(&self) -> bool {
        self.members.is_none() && self.waiting.is_empty() && self.served.is_empty()
    }

    /// One turn of one search. The last inputs of a path are those of its violation.
    pub fn advance(&mut self) -> Result<Option<Stimulus>> {
        if self.waiting.is_empty() {
            self.begin_round();
        }
        let (meter, most) = (self.circuit.aig.meter(), self.tuning.most_sweeps);
        let Some(search) = self.waiting.front_mut() else { return Ok(None) };
        let before = meter.work();
        let outcome = meter.with_budget(self.budget, || search.find(self.bad, most));
        self.work += meter.work() - before;
        if let Some(found) = outcome? {
            self.waiting.pop_front();
            return Ok(found);
        }
        // Ruling out a length is far harder than finding a path that has sweeps to spare, so the search moves on.
        search.paths.iter_mut().filter(|paths| paths.steps() < most).for_each(Unrolling::extend);
        self.served.extend(self.waiting.pop_front());
        Ok(None)
    }

    fn begin_round(&mut self) {
        self.waiting = std::mem::take(&mut self.served);
        self.budget += self.budget.div_ceil(self.tuning.sweep_growth_divisor);
        if let Some(members) = self.members {
            self.members = (members < most_members(self.system)).then_some(2 * members - 1);
            let (sweep, movers) = (Sweep::new(self.circuit.clone()), movers(self.system, members).into_iter());
            self.waiting.push_back(Search { sweep, movers, paths: None });
        }
    }
}

impl Search {
    /// A path of up to `most` sweeps, if there is one. After an `Err`, the next call resumes the search.
    fn find(&mut self, bad: [Signal; 2], most: usize) -> Result<Option<Stimulus>> {
        self.movers.try_for_each(|mover| self.sweep.add(&mover))?;
        let paths = self.paths.get_or_insert_with(|| Unrolling::new(self.sweep.circuit(), Start::Initial));
        loop {
            let is_bad = paths.all_at_end(bad);
            if paths.solve(is_bad)? {
                return Ok(Some(self.sweep.steps(paths.path(paths.steps() + 1).0)));
            } else if paths.steps() >= most {
                return Ok(None);
            }
            paths.require(!is_bad);
            paths.extend();
        }
    }
}
