//! A circuit whose step is a *sweep*: each mover in turn takes one step of the model, or none.
//!
//! A path of interleaved steps needs few sweeps, since one sweep has the steps of many movers. The solver also need not
//! choose among the orders of independent steps.

use std::rc::Rc;
use std::sync::Arc;

use symsmv_aig::{Aig, Result, Signal, Substitution};
use symsmv_core::System;
use symsmv_ir::{Argument, Process, VarId};
use symsmv_symmetry::{Group, GroupKind};

use super::gates::select;
use super::sequential::{Circuit, Signals};
use super::simulation::Stimulus;

/// The values of inputs that select one mover.
pub(crate) type Mover = Vec<(VarId, i64)>;

/// The groups whose members are all alike, unlike those of a ring.
fn permuted(system: &System) -> impl Iterator<Item = &Group> {
    system.groups.iter().filter(|group| group.kind() != GroupKind::Rotation)
}

/// With this many members, `movers` leaves out none.
pub(crate) fn most_members(system: &System) -> u32 {
    permuted(system).map(Group::size).max().unwrap_or(0)
}

/// The processes and the instances of rules, or else the components, that belong to the first `members` of each group.
pub(crate) fn movers(system: &System, members: u32) -> Vec<Mover> {
    let System { model, components, .. } = system;
    let may_move = |&(input, value): &(VarId, i64)| {
        permuted(system).flat_map(|group| group.owners(input, Some(value))).all(|member| member < members)
    };
    let Some(selector) = model.selector else {
        let inputs = components.list.iter().map(|component| component.inputs.clone());
        return inputs.filter(|inputs| inputs.iter().all(may_move)).collect();
    };
    let instances = |process: &Process| {
        let mut movers = Vec::from_iter(Some((selector, process.selected_by)).filter(may_move).map(|it| vec![it]));
        for argument in process.call.iter().flat_map(|call| &call.arguments) {
            if let &Argument::Input(input) = argument {
                let choices = || model.graph.values(input).iter().map(|value| (input, value)).filter(may_move);
                movers = movers.iter().flat_map(|mover| choices().map(|it| [&mover[..], &[it]].concat())).collect();
            }
        }
        movers
    };
    model.processes.iter().flat_map(instances).collect()
}

/// One mover's part of a sweep.
struct Turn {
    is_taken: Signal,
    /// The inputs of the model's step, each with its signal in the sweep.
    inputs: Vec<[Signal; 2]>,
}

/// A sweep of the movers added so far. Its graph extends that of `steps`, whose signals keep their meaning.
pub(crate) struct Sweep {
    steps: Rc<Circuit>,
    inputs: Vec<Signal>,
    aig: Aig,
    turns: Vec<Turn>,
    /// The value of each latch after the turns.
    state: Vec<Signal>,
    allowed: Signal,
}

impl Sweep {
    pub fn new(steps: Rc<Circuit>) -> Self {
        let aig = Aig::from_operands(steps.aig.operands(), steps.aig.meter());
        let inputs = aig.leaves().filter(|&leaf| steps.owner(leaf).is_none()).collect();
        Self { inputs, aig, turns: Vec::new(), state: steps.all_latches().collect(), allowed: Signal::TRUE, steps }
    }

    pub fn add(&mut self, mover: &Mover) -> Result<()> {
        let Self { steps, aig, state, .. } = self;
        let mut images = Substitution::new(&steps.aig);
        steps.all_latches().zip(&*state).for_each(|(latch, &value)| images.set(latch, value));
        for &(input, value) in mover {
            let code = steps.codes.code(input);
            for (choice, place) in select(&code.bits, &steps.choices).into_iter().zip(0..) {
                images.set(choice, (code.number(value) >> place & 1 == 1).into());
            }
        }
        let guard = images.apply(&steps.aig, aig, steps.allowed);
        if guard == Signal::FALSE {
            return aig.poll();
        }
        let is_taken = aig.leaf();
        let is_guarded = aig.or(!is_taken, guard);
        self.allowed = aig.and(self.allowed, is_guarded);
        for (latch, value) in steps.all_latches().zip(state) {
            let next = images.apply(&steps.aig, aig, steps.after(latch));
            *value = aig.ite(is_taken, next, *value);
        }
        let inputs = self.inputs.iter().filter_map(|&input| Some([input, images.get(input)?])).collect();
        self.turns.push(Turn { is_taken, inputs });
        aig.poll()
    }

    pub fn circuit(&self) -> Rc<Circuit> {
        let signals = Signals { next: self.state.clone(), allowed: self.allowed, ..Signals::clone(&self.steps) };
        let aig = Aig::from_operands(self.aig.operands(), self.aig.meter());
        Rc::new(Circuit { aig, signals: Arc::new(signals) })
    }

    /// The steps of the model in a path of `circuit()`. The last inputs of both are those of a step that is not taken.
    pub fn steps(&self, mut sweeps: Stimulus) -> Stimulus {
        let (mut last, mut inputs) = (sweeps.inputs.pop().unwrap_or_default(), Vec::new());
        last.retain(|input| self.inputs.binary_search(input).is_ok());
        for set in &sweeps.inputs {
            let holds = |signal: Signal| set.binary_search(&signal.without_sign()).is_ok() != signal.is_negated();
            for turn in self.turns.iter().filter(|turn| holds(turn.is_taken)) {
                inputs.push(turn.inputs.iter().filter(|input| holds(input[1])).map(|input| input[0]).collect());
            }
        }
        inputs.push(last);
        Stimulus { start: sweeps.start, inputs }
    }
}
