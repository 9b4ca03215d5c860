//! The breadth-first search over representatives.

use std::ops::ControlFlow::{Break, Continue};
use std::rc::Rc;

use num_bigint::BigUint;
use symsmv_ir::{ExprId, Role, VarId};

use super::canonical::Canonicaliser;
use super::coding::Code;
use super::compile::{Compiler, Frame, Function};
use super::initial::initial_states;
use super::program::{Machine, Program};
use super::steps::Steps;
use super::stop::{Meter, Result};
use super::visited::Visited;
use crate::api::{Algorithm, Verdict};
use crate::task::{Answer, Context, Evidence, Goal, Invariant, Shortcut, System, Task};

const NOT_UNIQUE: &str = "an orbit may have had several representatives";
const NO_CONTINUATION: &str =
    "a violation is reachable, but the explicit search does not look for a fair path on from it";

pub(super) struct Search<'a> {
    pub task: &'a Task,
    pub context: &'a Context,
    pub system: &'a System,
    pub meter: &'a Meter<'a>,
    pub steps: Steps<'a>,
    pub machine: Machine<'a>,
    pub canonicaliser: Canonicaliser<'a>,
    pub visited: Visited,
    /// Real initial states, at least one for each initial representative.
    pub starts: Vec<Vec<Code>>,
    /// The positions of the input variables.
    pub inputs: Vec<usize>,
    /// The invariants that no state has broken, each with its violation if that is about states.
    open: Vec<(&'a Invariant, Option<Function>)>,
    /// For each component, the members whose repeats excuse it.
    owners: Vec<Vec<usize>>,
    repeats: Vec<bool>,
    /// The states that the representatives so far stand for, while that is wanted and known.
    count: Option<BigUint>,
    successor: Vec<Code>,
}

impl<'a> Search<'a> {
    pub fn new(task: &'a Task, context: &'a Context, meter: &'a Meter<'a>, keeps_init: bool) -> Result<Self> {
        let (system, tuner) = (context.problem().system_of(task), &*context.tuner);
        let System { model, groups, components, .. } = system;
        let compiler = Compiler::new(&model.graph)?;
        let codings = compiler.codings.clone();
        let mut canonicaliser = Canonicaliser::new(&model.graph, groups, &task.subgroup, &codings, tuner);
        let starts = initial_states(model, &codings, keeps_init.then_some(&mut canonicaliser), tuner, meter)?;
        context.submit(Answer::HasInitialState(!starts.is_empty()));
        canonicaliser.allow_choices(true);
        let mut steps = Steps::new(system, compiler, tuner, meter)?;
        let watched = |invariant: &'a Invariant| {
            Ok((invariant, (!invariant.about_steps).then(|| steps.function(invariant.violation)).transpose()?))
        };
        let open = task.invariants.iter().map(watched).collect::<Result<_>>()?;
        let owners_of = |component| {
            let permuting = groups.iter().enumerate().filter(|entry| components.are_permuted_by(entry.0));
            let owner = |(index, group)| {
                let owners = components.owners(component, index, group).filter(|owners| owners.0 == owners.1)?;
                canonicaliser.number(index, owners.0)
            };
            permuting.filter_map(owner).collect()
        };
        Ok(Self {
            owners: (0..components.list.len()).map(owners_of).collect(),
            machine: Machine::new(&model.graph, meter, tuner.most_step_ticks),
            visited: Visited::new(&model.graph),
            count: (keeps_init && task.extras.contains(&Goal::States)).then_some(BigUint::ZERO),
            repeats: Vec::new(),
            inputs: model
                .graph
                .var_ids()
                .filter(|&var| model.graph.variable(var).role == Role::Input)
                .map(VarId::index)
                .collect(),
            successor: vec![0; codings.len()],
            task,
            context,
            system,
            meter,
            steps,
            canonicaliser,
            starts,
            open,
        })
    }

    pub fn run(&mut self) -> Result<()> {
        let (conflicts, mut state) = (self.steps.allowing(self.system.conflict)?, self.successor.clone());
        for start in &self.starts {
            self.visited.insert(self.canonicaliser.representative(start, self.meter)?, None)?;
        }
        let violations = self.task.invariants.iter().map(|invariant| invariant.violation);
        let check_ticks = (2 * state.len() + self.system.model.graph.descendants(violations).len() / 4) as u64;
        // States are looked at when they are found, which saves most of a layer.
        let (mut looked_at, mut expanded) = (0, 0);
        while expanded < self.visited.len() {
            for position in std::mem::replace(&mut looked_at, self.visited.len())..looked_at {
                self.load(position, &mut state);
                self.meter.charge(check_ticks)?;
                self.check(position, false)?;
            }
            if expanded.is_multiple_of(64) || self.open.is_empty() {
                if self.task.goals().into_iter().all(|goal| !self.is_wanted(goal)) {
                    return Ok(());
                }
                self.context.show_set_size(self.context.tuner.nodes_per_state * self.visited.len() as u64);
                self.context.show("enumerating states", Some(self.visited.len().to_string()));
            }
            self.load(expanded, &mut state);
            if self.has_step(&conflicts)? {
                return Ok(());
            }
            self.canonicaliser.find_repeats(&state, &mut self.repeats);
            self.check(expanded, true)?;
            self.expand(expanded, &state)?;
            self.count =
                self.count.take().and_then(|sum| Some(sum + self.canonicaliser.orbit_size(&state, &self.repeats)?));
            expanded += 1;
        }
        self.conclude();
        Ok(())
    }

    fn is_wanted(&self, goal: Goal) -> bool {
        let is_worthwhile = match goal {
            Goal::States => self.count.is_some(),
            // A warning must not hold up the engine that counts in its place.
            Goal::Deadlock => {
                self.context.problem().options.deadlock
                    || self.count.is_some()
                    || !self.task.extras.contains(&Goal::States)
            }
            _ => true,
        };
        is_worthwhile && self.context.is_open(goal)
    }

    pub fn load(&mut self, position: usize, state: &mut [Code]) {
        self.visited.unpack(position, state);
        self.machine.load(state);
    }

    fn has_step(&mut self, programs: &[Program]) -> Result<bool> {
        for program in programs {
            if self.machine.run(program, &mut |_| Ok(Break(())))?.is_break() {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The steps in which `condition` holds of `component`, unless those of an equal member stand for them.
    fn needed_steps(&mut self, component: usize, condition: ExprId) -> Result<Option<Rc<[Program]>>> {
        if self.owners[component].iter().any(|&member| self.repeats[member]) {
            self.context.tuner.note(Shortcut::StateSymmetry);
            return Ok(None);
        }
        self.steps.of(component, condition).map(Some)
    }

    /// Looks for violations in the loaded state, or in the steps from it.
    fn check(&mut self, position: usize, about_steps: bool) -> Result<()> {
        for at in (0..self.open.len()).rev() {
            let (invariant, mut is_broken) = (self.open[at].0, false);
            match &self.open[at].1 {
                Some(violation) if !about_steps => is_broken = violation(&self.machine.frame) != 0,
                None if about_steps => {
                    for component in 0..self.owners.len() {
                        let programs = self.needed_steps(component, invariant.violation)?;
                        is_broken = is_broken || self.has_step(programs.as_deref().unwrap_or_default())?;
                    }
                }
                _ => {}
            }
            if is_broken {
                self.open.remove(at);
                self.report_violation(invariant, position)?;
            }
        }
        Ok(())
    }

    fn report_violation(&mut self, invariant: &Invariant, position: usize) -> Result<()> {
        if invariant.is_exact {
            let run = self.run_to(position, invariant.about_steps.then_some(invariant.violation))?;
            self.decide(invariant, Verdict::False, run.map_or(Evidence::None, Evidence::Run));
        } else {
            self.context.submit(Answer::InvariantBroken(invariant.property));
            self.context.submit(Answer::Inconclusive(invariant.property, NO_CONTINUATION.to_owned()));
        }
        Ok(())
    }

    fn expand(&mut self, position: usize, state: &[Code]) -> Result<()> {
        let mut can_move = false;
        for component in 0..self.owners.len() {
            for program in self.needed_steps(component, ExprId::TRUE)?.as_deref().unwrap_or_default() {
                let Self { machine, successor, canonicaliser, visited, meter, .. } = self;
                let _ = machine.run(program, &mut |frame| {
                    can_move = true;
                    if write_successor(frame, program, successor) {
                        visited.insert(canonicaliser.representative(successor, meter)?, Some(position))?;
                        meter.charge(8 + state.len() as u64 / 2)?;
                    }
                    Ok(Continue(()))
                })?;
            }
        }
        self.meter.bytes.set(self.visited.bytes());
        self.machine.charge()?;
        if !can_move && self.task.extras.contains(&Goal::Deadlock) && self.context.is_open(Goal::Deadlock) {
            let run = self.run_to(position, None)?;
            self.context.submit(Answer::Deadlock(run));
        }
        Ok(())
    }

    fn decide(&self, invariant: &Invariant, verdict: Verdict, evidence: Evidence) {
        if !self.system.model.properties[invariant.property].spec.is_invariant() {
            self.context.tuner.note(Shortcut::SafetyAsInvariant);
        }
        if self.task.is_order_free {
            self.context.tuner.note(Shortcut::OrderFreeCase);
        }
        self.context.submit(Answer::Verdict { property: invariant.property, verdict, evidence, note: None });
    }

    fn conclude(&mut self) {
        let (context, are_unique) = (self.context, !self.canonicaliser.may_have_chosen());
        if !self.canonicaliser.subgroup.is_trivial() || context.problem().options.algorithm == Algorithm::Explicit {
            context.submit(Answer::Representatives { count: self.visited.len().into(), are_unique });
        }
        context.remark((!are_unique).then_some(NOT_UNIQUE));
        self.open.iter().for_each(|open| self.decide(open.0, Verdict::True, Evidence::None));
        self.count.take().into_iter().for_each(|count| context.submit(Answer::States(count)));
        if self.task.extras.contains(&Goal::Deadlock) {
            context.submit(Answer::NoDeadlock);
        }
    }
}

/// The state that the step in `frame` leads to, if it differs.
pub(super) fn write_successor(frame: &Frame, program: &Program, successor: &mut [Code]) -> bool {
    let (now, next) = frame.codes.split_at(successor.len());
    let differs = program.written.iter().any(|&var| now[var] != next[var]);
    if differs {
        successor.copy_from_slice(now);
        program.written.iter().for_each(|&var| successor[var] = next[var]);
    }
    differs
}
