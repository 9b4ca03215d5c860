//! The course of the search. It takes in the successors of the states in order, and tests each new state at once, which
//! saves most of a layer before a violation.

use std::ops::ControlFlow::{self, Break, Continue};
use std::ops::Range;
use std::sync::Arc;

use num_bigint::BigUint;
use symsmv_core::{Answer, Context, Coverage, Goal, Invariant, Shortcut, Task, temporal_tuples};
use symsmv_ir::Op;
use symsmv_jit::{Program, Records};

use super::checks::Checks;
use super::expander::{Batch, Expander, Shared};
use super::helpers::Helpers;
use super::initial::initial_states;
use super::parents::Parents;
use super::steps::{StepCompiler, Steps};
use crate::canonical::{PartialStates, Reduction};
use crate::compile::StepPredicates;
use crate::state::{Coding, RowSet, with_width};
use crate::stop::{Meter, Result, Stop};
use crate::temporal::{Edge, Predicates, StateGraph};

/// The ticks between two calls of `Search::review`, which costs about a hundred.
const REVIEW_PERIOD: u64 = 8192;

pub(crate) fn search(task: &Task, context: &Context) -> Result<()> {
    let (system, tuner, meter) = (context.problem().system_of(task), &*context.tuner, Meter::new(context));
    let (model, graph) = (&system.model, &system.model.graph);
    let codings = graph.var_ids().map(|var| Coding::of(graph, var)).collect::<Result<_>>()?;
    let rules = model.selector.filter(|_| !model.rules.is_empty()).map_or(0, |selector| graph.values(selector).len());
    let shared = Shared {
        system,
        tuning: tuner,
        reduction: Reduction::new(graph, &system.groups, &task.subgroup, codings, tuner),
        keeps_edges: !task.branching.is_empty(),
        skips_targets: tuner.allows(Shortcut::EqualTarget),
        fired: (0..rules).map(|_| false.into()).collect(),
    };
    let mut search = Search::new(task, context, &meter, &shared)?;
    if std::thread::scope(|scope| search.explore(&mut Helpers::new(scope, &shared)))?.is_continue() {
        search.conclude()?;
    }
    Ok(())
}

pub(super) struct Search<'a> {
    pub task: &'a Task,
    pub context: &'a Context,
    pub meter: &'a Meter<'a>,
    pub shared: &'a Shared<'a>,
    compiler: StepCompiler<'a>,
    pub steps: Arc<Steps>,
    pub expander: Expander<'a>,
    checks: Checks<'a>,
    pub visited: RowSet,
    pub parents: Parents,
    /// The numbers of states that have been expanded, and tested.
    pub expanded: usize,
    tested: usize,
    /// The representative and the route of some real initial states, at least one for each initial representative.
    pub initial: Vec<(u32, u32)>,
    /// The routes of `initial` and of the edges.
    pub routes: RowSet,
    /// `None` unless the task has temporal properties.
    pub graph: Option<StateGraph<'a>>,
    /// The invariants that nothing has broken, each with its bit among the predicates on states or on steps.
    pub open: Vec<(&'a Invariant, usize)>,
    /// The sum of the orbit sizes of the expanded representatives, while that sum is wanted and known.
    pub count: Option<BigUint>,
    /// Whether an orbit may have several representatives.
    pub has_chosen: bool,
    /// The ticks that expanding has cost in all, and that borrowing routines has.
    expansion_ticks: u64,
    exchange_ticks: u64,
    /// The memory that the routines take.
    routine_bytes: u64,
    /// The ticks at which `review` is due.
    pub next_review: u64,
    /// The number of expanded states at which the graph is next searched for a counterexample to LTL.
    next_look: usize,
    /// The binary logarithm of the size of the largest orbit seen.
    log_orbit: f64,
}

impl<'a> Search<'a> {
    fn new(task: &'a Task, context: &'a Context, meter: &'a Meter<'a>, shared: &'a Shared<'a>) -> Result<Self> {
        let (Shared { system, reduction, .. }, tuner) = (shared, &*context.tuner);
        let symmetry = PartialStates::new(reduction).filter(|_| task.keeps_init);
        let starts = initial_states(&system.model, &reduction.packing, symmetry, tuner, meter)?;
        context.submit(Answer::HasInitialState(!starts.is_empty()));
        let mut compiler = StepCompiler::new(system, reduction, tuner, meter)?;
        let (mut on_state, mut on_step, mut open) = (Vec::new(), Vec::new(), Vec::new());
        for invariant in &task.invariants {
            open.push((invariant, if invariant.about_steps { on_step.len() } else { on_state.len() }));
            match invariant.about_steps {
                true => on_step.push(system.model.graph.split(Op::Or, invariant.violation)),
                false => on_state.push(invariant.violation),
            }
        }
        let mut graph = None;
        if shared.keeps_edges {
            assert!(open.is_empty(), "a task with temporal properties has no invariant");
            let (orbits, conditions) = temporal_tuples(&mut compiler.model, &system.groups, task, usize::MAX)
                .ok_or(Stop::GaveUp("the explicit search cannot follow the fairness conditions through the group"))?;
            let predicates = Predicates::new(&mut compiler.model.graph, orbits, conditions);
            (on_state, on_step) = (predicates.on_state.clone(), predicates.on_step.clone());
            graph = Some(StateGraph::new(predicates));
        }
        compiler.predicates = StepPredicates::new(&compiler.model.graph, on_step, !shared.keeps_edges);
        let mut this = Self {
            checks: Checks::new(&on_state, system.conflict, &reduction.packing, &mut compiler)?,
            steps: Arc::default(),
            expander: Expander::new(shared),
            visited: RowSet::new(reduction.packing.width),
            parents: Parents::default(),
            expanded: 0,
            tested: 0,
            initial: Vec::new(),
            routes: RowSet::new(reduction.route_width()),
            count: (task.keeps_init && task.extras.contains(&Goal::States)).then_some(BigUint::ZERO),
            has_chosen: reduction.lacks_a_group,
            expansion_ticks: 0,
            exchange_ticks: 0,
            routine_bytes: 0,
            next_review: 0,
            next_look: tuner.first_partial_graph,
            log_orbit: 0.0,
            task,
            context,
            meter,
            shared,
            compiler,
            graph,
            open,
        };
        meter.charge(24 * this.programs().map(size).sum::<u64>())?;
        starts.iter().try_for_each(|start| this.add_initial(start)).map(|()| this)
    }

    fn add_initial(&mut self, state: &[u64]) -> Result<()> {
        let (representative, known) = (self.representative(state)?, self.visited.len());
        let position = self.visited.insert(&representative)?;
        (known..self.visited.len()).for_each(|_| self.parents.add());
        self.initial.push((position as u32, self.routes.insert(&self.expander.canonicaliser.route)? as u32));
        self.has_chosen |= std::mem::take(&mut self.expander.canonicaliser.has_chosen);
        Ok(())
    }

    /// The representative of `state`. The canonicaliser then has its route.
    pub fn representative(&mut self, state: &[u64]) -> Result<Records> {
        let (canonicaliser, mut representative) = (&mut self.expander.canonicaliser, Records::default());
        let wanted = std::mem::replace(&mut canonicaliser.wants_route, true);
        canonicaliser.representative(state, &mut representative);
        canonicaliser.wants_route = wanted;
        self.meter.charge(16 + std::mem::take(&mut canonicaliser.ticks))?;
        Ok(representative)
    }

    fn programs(&self) -> impl Iterator<Item = &Program> {
        [&self.steps.program, &self.shared.reduction.program, &self.checks.program].into_iter()
    }

    fn compile_steps(&mut self, may_borrow: bool) -> Result<()> {
        self.steps = self.compiler.steps(may_borrow)?.into();
        self.routine_bytes = self.programs().flat_map(Program::routines).map(|routine| routine.bytes()).sum();
        Ok(())
    }

    /// A routine cannot be interrupted. So it may run longer only after it has given up, and that work is charged in advance.
    pub fn allow_longer_routines(&mut self) -> Result<()> {
        let most = self.context.tuner.most_enumerated_codes;
        if self.compiler.most_ticks >= most {
            return Err(Stop::MANY_STEPS);
        }
        self.compiler.most_ticks = most.min(4 * self.compiler.most_ticks);
        self.meter.charge(self.compiler.most_ticks)?;
        self.expansion_ticks += self.compiler.most_ticks;
        self.compile_steps(self.steps.saved_ticks > 0)
    }

    /// Breaks if no goal is left, or at a conflict.
    fn explore(&mut self, helpers: &mut Helpers) -> Result<ControlFlow<()>> {
        if self.initial.is_empty() {
            return Ok(Continue(()));
        }
        if self.test_new_states()?.is_break() || self.review()?.is_break() {
            return Ok(Break(()));
        }
        self.compile_steps(true)?;
        while self.expanded < self.visited.len() {
            // Small batches at first, so that the routines are translated in time.
            let ticks = self.context.tuner.batch_ticks.min(self.expansion_ticks / 4);
            let size = (ticks * self.expanded as u64 / self.expansion_ticks.max(1)).max(1) as usize;
            let is_long = self.expansion_ticks >= 16 * self.context.tuner.batch_ticks;
            let cores = if is_long { self.context.spare_cores() } else { 0 };
            let batch = helpers.next(&self.visited, &self.steps, &mut self.expander, size, cores);
            if helpers.have_helped() {
                self.context.tuner.note(Shortcut::SpareCores);
            }
            let (end, steps) =
                (self.expanded + batch.states.len() / self.shared.reduction.packing.width, self.steps.clone());
            if self.take_in(&batch)?.is_break() {
                return Ok(Break(()));
            }
            helpers.recycle(batch, (self.expanded < end || !Arc::ptr_eq(&steps, &self.steps)).then_some(self.expanded));
            self.translate();
        }
        Ok(Continue(()))
    }

    /// Translates each program to machine code once interpreting has cost as much as that does.
    ///
    /// Soundness of `MachineCode`: the interpreter and the machine code run the same instructions, and the tests compare
    /// the two. Work is charged alike for both, so no result depends on the processor.
    fn translate(&self) {
        let tuner = &self.context.tuner;
        for program in self.programs().filter(|program| !program.routines().is_empty()) {
            // Mapping the memory costs as much as translating 500 instructions.
            let ticks = (size(program) + 500).saturating_mul(tuner.ticks_per_translation);
            if self.expansion_ticks >= ticks && program.translate() {
                tuner.note(Shortcut::MachineCode);
            }
        }
    }

    /// Takes in the states of `batch`, up to one after which the steps are compiled anew.
    fn take_in(&mut self, batch: &Batch) -> Result<ControlFlow<()>> {
        let (width, label_width, tuner) =
            (self.shared.reduction.packing.width, self.steps.label_width, &self.context.tuner);
        let mut first = 0;
        self.has_chosen |= batch.has_chosen;
        self.visited.prefetch(&batch.hashes);
        for (at, found) in batch.expanded.iter().enumerate() {
            if found.gave_up {
                return self.allow_longer_routines().map(Continue);
            }
            self.parents.expand();
            let successors = std::mem::replace(&mut first, found.end)..found.end;
            with_width!(width, width => self.add_successors(batch, successors, width))?;
            self.meter.charge(found.ticks)?;
            self.expansion_ticks += found.ticks;
            self.exchange_ticks += found.exchange_ticks;
            if found.has_skipped_mover {
                tuner.note(Shortcut::StateSymmetry);
            }
            if found.has_skipped_target {
                tuner.note(Shortcut::EqualTarget);
            }
            match &mut self.graph {
                Some(graph) => graph.end_state()?,
                None if label_width > 0 => {
                    self.report_broken(true, self.expanded, &batch.labels[at * label_width..])?
                }
                None => {}
            }
            if !found.can_move {
                self.report_deadlock(self.expanded)?;
            }
            if let Some(sum) = self.count.take() {
                self.count =
                    self.expander.canonicaliser.orbit_size(self.visited.row(self.expanded)).map(|size| sum + size);
                self.meter.charge(32 + std::mem::take(&mut self.expander.canonicaliser.ticks))?;
            }
            self.expanded += 1;
            if self.test_new_states()?.is_break() || self.meter.ticks() >= self.next_review && self.review()?.is_break()
            {
                return Ok(Break(()));
            }
            if self.exchange_ticks > self.steps.saved_ticks * tuner.exchanges_per_compilation
                && self.steps.saved_ticks > 0
            {
                return self.compile_steps(false).map(Continue);
            }
        }
        Ok(Continue(()))
    }

    #[inline(always)]
    fn add_successors(&mut self, batch: &Batch, successors: Range<usize>, width: usize) -> Result<()> {
        for successor in successors {
            let (state, known) = (&batch.successors[successor * width..][..width], self.visited.len());
            let target = self.visited.insert_hashed(state, batch.hashes[successor])?;
            if target == known {
                self.parents.add();
            }
            if self.graph.is_some() {
                self.add_edge(batch, successor, target as u32)?;
            }
        }
        Ok(())
    }

    #[inline(never)]
    fn add_edge(&mut self, batch: &Batch, successor: usize, target: u32) -> Result<()> {
        let (label_width, route_width) = (self.steps.label_width, self.shared.reduction.route_width());
        let graph = self.graph.as_mut().expect("edges are kept");
        let label = graph.labels.insert(&batch.labels[successor * label_width..][..label_width])? as u32;
        let route = self.routes.insert(&batch.routes[successor * route_width..][..route_width])? as u32;
        graph.edges.push(Edge { target, label, route });
        Ok(self.meter.charge(6 + route_width as u64)?)
    }

    /// Breaks at a conflict.
    #[inline]
    fn test_new_states(&mut self) -> Result<ControlFlow<()>> {
        for position in std::mem::replace(&mut self.tested, self.visited.len())..self.tested {
            self.meter.charge(self.checks.evaluate(self.visited.row(position)))?;
            if let Some(graph) = &mut self.graph {
                graph.truths.extend_from_slice(&self.checks.bits[..self.compiler.predicates.width()]);
            } else if self.checks.bits.iter().any(|&bits| bits != 0) {
                let bits = self.checks.bits.to_vec();
                self.report_broken(false, position, &bits)?;
            }
            if self.checks.has_conflict(
                self.visited.row(position),
                &mut self.compiler,
                &self.context.tuner,
                self.meter,
            )? {
                return Ok(Break(()));
            }
        }
        Ok(Continue(()))
    }

    /// Shows the progress, and breaks if no goal is left.
    fn review(&mut self) -> Result<ControlFlow<()>> {
        self.next_review = self.meter.ticks() + REVIEW_PERIOD;
        let graph_bytes = self.graph.as_ref().map_or(0, StateGraph::bytes);
        self.meter.bytes.set(self.routine_bytes + self.visited.bytes() + self.routes.bytes() + graph_bytes);
        self.context.show("enumerating states", Some(self.visited.len().to_string()));
        // The states covered are estimated as the number of representatives times the largest orbit sampled.
        let (reduction, canonicaliser) = (&self.shared.reduction, &mut self.expander.canonicaliser);
        let log_stabiliser = canonicaliser.log_stabiliser(self.visited.row(self.visited.len() - 1));
        self.log_orbit = self.log_orbit.max(reduction.log_order - log_stabiliser);
        self.meter.charge(100 + std::mem::take(&mut canonicaliser.ticks))?;
        let log_states = (self.visited.len() as f64).log2() + self.log_orbit;
        self.context.show_coverage(Coverage { log_states, nodes: None, is_complete: false });
        if self.expanded >= self.next_look && self.expanded < self.visited.len() {
            self.next_look = self.expanded * self.context.tuner.budget_growth as usize;
            self.check_temporal(false)?;
        }
        Ok(if self.task.goals().into_iter().any(|goal| self.is_wanted(goal)) { Continue(()) } else { Break(()) })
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
}

/// The number of instructions.
fn size(program: &Program) -> u64 {
    program.routines().iter().map(|routine| routine.size()).sum()
}
