//! The breadth-first search over representatives.

use std::convert::Infallible;
use std::ops::ControlFlow::{Break, Continue};

use num_bigint::BigUint;
use symsmv_core::{
    Algorithm, Answer, Context, Coverage, Evidence, Goal, Invariant, Reason, Shortcut, System, Task, Verdict,
    idle_rules,
};
use symsmv_ir::{ExprId, State, ValueSet};
use symsmv_symmetry::log_stabiliser;

use super::canonical::Canonicaliser;
use super::coding::{Code, Coding, to_number};
use super::compile::{Compiler, Function};
use super::conflicts::Conflicts;
use super::facts::Facts;
use super::initial::initial_states;
use super::program::Machine;
use super::steps::Steps;
use super::stop::{Meter, Result};
use super::successors::Successors;
use super::visited::Visited;

const NOT_UNIQUE: &str = "an orbit may have had several representatives";

pub(crate) struct Search<'a> {
    pub task: &'a Task,
    pub context: &'a Context,
    pub system: &'a System,
    pub meter: &'a Meter<'a>,
    pub successors: Successors<'a>,
    pub canonicaliser: Canonicaliser<'a>,
    pub visited: Visited,
    /// Real initial states, at least one for each initial representative.
    pub starts: Vec<Vec<Code>>,
    /// The state that is loaded in the machine.
    pub state: Facts,
    /// The invariants that no state has broken, each with its violation if that is about states.
    open: Vec<(&'a Invariant, Option<Function>)>,
    /// The sum of the orbit sizes of the expanded representatives, while that sum is wanted and known.
    count: Option<BigUint>,
    /// The number of states to expand before the next call of `review`.
    until_review: u32,
    /// The binary logarithms of the order of the group, and of the size of the largest orbit seen.
    log_order: f64,
    log_orbit: f64,
}

impl<'a> Search<'a> {
    pub fn new(task: &'a Task, context: &'a Context, meter: &'a Meter<'a>) -> Result<Self> {
        let (system, tuner, keeps_init) = (context.problem().system_of(task), &*context.tuner, task.keeps_init);
        let System { model, groups, .. } = system;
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
        let machine = Machine::new(&model.graph, meter, tuner.most_enumerated_codes);
        Ok(Self {
            successors: Successors::new(system, steps, machine, &canonicaliser, tuner),
            visited: Visited::new(canonicaliser.packing.width),
            count: (keeps_init && task.extras.contains(&Goal::States)).then_some(BigUint::ZERO),
            state: Facts::default(),
            until_review: 0,
            log_order: canonicaliser.subgroup.log_order(groups),
            log_orbit: 0.0,
            task,
            context,
            system,
            meter,
            canonicaliser,
            starts,
            open,
        })
    }

    pub fn run(&mut self) -> Result<()> {
        let mut conflicts = Conflicts::new(self.system.conflict, &mut self.successors.steps)?;
        for start in &self.starts {
            self.visited.insert(self.canonicaliser.packed_representative(start, self.meter)?, None)?;
        }
        let (graph, violations) = (&self.system.model.graph, self.task.invariants.iter().map(|open| open.violation));
        let check_ticks = (graph.variables().len() / 4 + graph.descendants(violations).len() / 4) as u64;
        // States are checked when found, not when expanded, which saves most of a layer before a violation.
        let (mut looked_at, mut expanded) = (0, 0);
        while expanded < self.visited.len() {
            for position in std::mem::replace(&mut looked_at, self.visited.len())..looked_at {
                self.meter.charge(check_ticks)?;
                self.check_state(position)?;
            }
            if self.until_review == 0 && !self.review() {
                return Ok(());
            }
            self.until_review -= 1;
            self.load(expanded)?;
            if self.until_review.is_multiple_of(16) {
                self.show_coverage();
            }
            if conflicts.are_met(&mut self.successors.steps, &mut self.successors.machine)? {
                return Ok(());
            }
            self.check_steps(expanded)?;
            self.expand(expanded)?;
            let repeats = &self.successors.repeats;
            self.count =
                self.count.take().and_then(|sum| Some(sum + self.canonicaliser.orbit_size(&self.state, repeats)?));
            expanded += 1;
        }
        let are_unique = !self.canonicaliser.may_have_chosen();
        if !are_unique || self.passes_spot_check()? {
            self.conclude(are_unique);
        } else {
            self.context.report_missed_state(self.task);
        }
        Ok(())
    }

    /// Whether sampled reachable states were visited. A miss shows a fault only if representatives are unique.
    fn passes_spot_check(&mut self) -> Result<bool> {
        let Self { context, canonicaliser, visited, meter, successors, .. } = self;
        let codings = &successors.steps.compiler.codings;
        let work = || meter.ticks() / Meter::TICKS_PER_UNIT;
        let is_covered = |state: &State, _| {
            let code = |(value, coding): (_, &Coding)| coding.code(to_number(value)).expect("it is in the domain");
            let (codes, before): (Vec<_>, _) = (state.iter().zip(&**codings).map(code).collect(), work());
            let is_visited = visited.contains(canonicaliser.packed_representative(&codes, meter)?);
            Ok((is_visited || canonicaliser.may_have_chosen(), work() - before))
        };
        context.spot_check(&context.problem().system.model, work(), is_covered)
    }

    /// Shows an estimate of the states covered: the number of representatives times the largest orbit sampled.
    fn show_coverage(&mut self) {
        let repeats = self.successors.repeats.iter().map(Option::is_some);
        self.log_orbit = self.log_orbit.max(self.log_order - log_stabiliser(repeats));
        let log_states = (self.visited.len() as f64).log2() + self.log_orbit;
        self.context.show_coverage(Coverage { log_states, nodes: None, is_complete: false });
    }

    /// Shows the progress, and says whether any goal is left.
    fn review(&mut self) -> bool {
        self.until_review = 256;
        self.context.show("enumerating states", Some(self.visited.len().to_string()));
        self.task.goals().into_iter().any(|goal| self.is_wanted(goal))
    }

    fn is_wanted(&self, goal: Goal) -> bool {
        let is_worthwhile = match goal {
            Goal::States => self.count.is_some(),
            // A mere warning must not keep this search running, and so delay another engine that counts the states.
            Goal::Deadlock | Goal::IdleRules => {
                self.context.problem().options.deadlock
                    || self.count.is_some()
                    || !self.task.extras.contains(&Goal::States)
            }
            _ => true,
        };
        is_worthwhile && self.context.is_open(goal)
    }

    /// Puts the state at `position` into the machine.
    fn unpack(&mut self, position: usize) {
        self.successors.machine.load(|codes| self.canonicaliser.packing.unpack(self.visited.state(position), codes));
    }

    /// Prepares the steps from the state at `position`.
    pub fn load(&mut self, position: usize) -> Result<()> {
        self.unpack(position);
        let ticks = self.state.read(&self.canonicaliser.tables, self.successors.machine.frame.state());
        self.canonicaliser.find_repeats(&self.state, &mut self.successors.repeats);
        self.meter.charge(ticks + (self.state.codes.len() / 4 + self.successors.repeats.len()) as u64)
    }

    fn check_state(&mut self, position: usize) -> Result<()> {
        self.unpack(position);
        for at in (0..self.open.len()).rev() {
            if self.open[at].1.as_ref().is_some_and(|violation| violation(&self.successors.machine.frame) != 0) {
                self.report_violation(at, position)?;
            }
        }
        Ok(())
    }

    /// Checks the invariants about steps on the loaded state, which is at `position`.
    fn check_steps(&mut self, position: usize) -> Result<()> {
        for at in (0..self.open.len()).rev() {
            if let (Invariant { violation, .. }, None) = self.open[at]
                && self.successors.each(&self.state, *violation, &mut |_, _| Ok(Break(())))?.is_some()
            {
                self.report_violation(at, position)?;
            }
        }
        Ok(())
    }

    fn report_violation(&mut self, at: usize, position: usize) -> Result<()> {
        let invariant = self.open.remove(at).0;
        self.until_review = 0;
        if invariant.is_exact && !self.context.has_room_for_run(self.visited.path_to(position).len()) {
            self.decide(invariant, Verdict::False, Evidence::TooLarge);
        } else if invariant.is_exact {
            let run = self.run_to(position, invariant.about_steps.then_some(invariant.violation))?;
            self.decide(invariant, Verdict::False, run.map_or(Evidence::None, Evidence::Run));
        } else {
            self.context.submit(Answer::InvariantBroken(invariant.property));
            self.context.submit(Answer::Inconclusive(invariant.property, Reason::NoLassoSearch));
        }
        Ok(())
    }

    fn expand(&mut self, position: usize) -> Result<()> {
        let (mut can_move, Self { successors, canonicaliser, state, visited, meter, .. }) = (false, &mut *self);
        successors.each(state, ExprId::TRUE, &mut |_, changes| {
            can_move = true;
            if !changes.is_empty() {
                let successor = canonicaliser.successor(state, visited.state(position), changes, meter)?;
                visited.insert(successor, Some(position))?;
                meter.charge(16 + successor.len() as u64)?;
            }
            Ok(Continue(()))
        })?;
        self.meter.bytes.set(self.visited.bytes());
        self.successors.machine.charge()?;
        if !can_move && self.task.extras.contains(&Goal::Deadlock) && self.context.is_open(Goal::Deadlock) {
            let fits = self.context.has_room_for_run(self.visited.path_to(position).len());
            let run = if fits { self.run_to(position, None)? } else { None };
            self.context.submit(Answer::Deadlock(run));
        }
        Ok(())
    }

    fn decide(&self, invariant: &Invariant, verdict: Verdict, evidence: Evidence) {
        if self.task.is_order_free {
            self.context.tuner.note(Shortcut::OrderFreeCase);
        }
        self.context.decide_safety(invariant.property, verdict, evidence);
    }

    fn conclude(&mut self, are_unique: bool) {
        let context = self.context;
        if !self.canonicaliser.subgroup.is_trivial() || context.problem().options.algorithm == Algorithm::Explicit {
            context.submit(Answer::Representatives { count: self.visited.len().into(), are_unique });
        }
        if self.task.extras.contains(&Goal::IdleRules) && !self.starts.is_empty() {
            let fired = ValueSet::from_iter(self.successors.fired.iter().flat_map(|fired| fired.values(self.system)));
            let fires = |_, values: &ValueSet| Ok::<_, Infallible>(!values.intersection(&fired).is_empty());
            let Ok(idle) = idle_rules(self.system, self.task, fires);
            idle.into_iter().for_each(|idle| context.submit(Answer::IdleRules(idle)));
        }
        context.remark((!are_unique).then_some(NOT_UNIQUE));
        self.open.iter().for_each(|open| self.decide(open.0, Verdict::True, Evidence::None));
        self.count.take().into_iter().for_each(|count| context.submit(Answer::States(count)));
        if self.task.extras.contains(&Goal::Deadlock) {
            context.submit(Answer::NoDeadlock);
        }
    }
}
