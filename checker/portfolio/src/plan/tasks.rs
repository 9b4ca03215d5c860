//! Sorts the goals of a round into tasks. Goals that allow the same reduction share one.

use symsmv_core::{
    Algorithm, Bounded, Goal, Invariant, Marking, Options, Reason, Round, Shortcut, Task, as_branching, fits_tableau,
};
use symsmv_ir::{ExprId, Ltl, Spec};
use symsmv_symmetry::Subgroup;

use super::graphs::{self, PINNED_FOR_TEMPORAL};
use super::safety;
use super::subgroups::Chooser;
use crate::describe;

const PINNED_FOR_INVARIANT: &str = "because both the initial states and the property tell members apart";

#[derive(Default)]
pub(super) struct Tasks {
    pub reduced: Vec<Task>,
    /// The first task has all goals that need no tableau. Each other task has one goal that needs a tableau.
    pub unreduced: Vec<Task>,
    /// The invariants, with the groups that keep their violations.
    pub backward: Vec<Task>,
    pub explicit: Vec<Task>,
    pub inductive: Vec<Task>,
    pub bounded: Vec<Task>,
    pub lassos: Vec<Task>,
    pub walks: Vec<Task>,
    /// The properties that one path or lasso can refute.
    pub questions: Vec<Bounded>,
    /// The properties that no invariant is sure to decide.
    pub temporal: Vec<usize>,
    pub required: Vec<Goal>,
    pub unsupported: Vec<(usize, Reason)>,
}

impl Tasks {
    pub fn for_main_round(chooser: &mut Chooser, properties: &[usize], options: &Options) -> Self {
        let mut sorter = Sorter::new(chooser, Round::Main, options.algorithm);
        sorter.leaves_invariants =
            options.has_one_engine() || (options.show_invariant && options.algorithm == Algorithm::Auto);
        sorter.labels_all_ctl = options.count_initial && !options.has_one_engine();
        properties.iter().for_each(|&property| sorter.add_property(property));
        sorter.add_extras(properties, options);
        let (mut tasks, is_auto) = (sorter.tasks, options.algorithm == Algorithm::Auto);
        if options.algorithm == Algorithm::Explicit || (is_auto && !options.show_invariant) {
            // Only the diagrams count the initial states in which a formula fails.
            let temporal = if is_auto && options.count_initial { &[] } else { &tasks.temporal[..] };
            let graphs = graphs::tasks(chooser, temporal);
            tasks.explicit.extend(safety::explicit(chooser, &tasks.questions, !is_auto && graphs.is_empty(), options));
            tasks.explicit.extend(graphs);
        }
        tasks
    }

    /// Adds the tasks that `auto` has for the SAT engines.
    pub fn add_sat(&mut self, chooser: &mut Chooser, options: &Options) {
        let deadlock = Vec::from_iter((options.deadlock && !chooser.model.always_moves).then_some(Goal::Deadlock));
        self.inductive.push(safety::inductive(chooser, &self.questions, Vec::new()));
        let (invariants, linear): (Vec<_>, Vec<_>) =
            self.questions.iter().cloned().partition(|it| it.invariant().is_some());
        self.bounded.push(safety::shortest(chooser, &invariants, deadlock));
        self.lassos.push(safety::bounded(chooser, &linear, Vec::new()));
        self.walks.extend((!options.shortest).then(|| safety::bounded(chooser, &invariants, Vec::new())));
    }

    pub fn for_cross_check(chooser: &mut Chooser, properties: &[usize]) -> Self {
        let mut sorter = Sorter::new(chooser, Round::CrossCheck, Algorithm::Plain);
        properties.iter().for_each(|&property| sorter.add_property(property));
        let tasks = sorter.tasks;
        let invariants = properties.iter().filter_map(|&property| Invariant::of(chooser.model, property));
        let invariants = invariants.filter(|invariant| invariant.is_exact).collect();
        let task =
            Task { invariants, keeps_init: true, ..Task::new(Round::CrossCheck, Subgroup::trivial(chooser.groups)) };
        Self { explicit: vec![task.clone()], inductive: vec![task], ..tasks }
    }
}

struct Sorter<'c, 'a> {
    chooser: &'c mut Chooser<'a>,
    round: Round,
    algorithm: Algorithm,
    /// Whether the searches on decision diagrams get no invariant.
    leaves_invariants: bool,
    /// Whether safety properties in CTL stay CTL. Checking the invariant would not tell which initial states fail.
    labels_all_ctl: bool,
    tasks: Tasks,
}

impl<'c, 'a> Sorter<'c, 'a> {
    fn new(chooser: &'c mut Chooser<'a>, round: Round, algorithm: Algorithm) -> Self {
        let blank = Task::new(round, Subgroup::trivial(chooser.groups));
        let tasks = Tasks { unreduced: vec![blank.clone()], backward: vec![blank], ..Tasks::default() };
        Self { chooser, round, algorithm, leaves_invariants: false, labels_all_ctl: false, tasks }
    }

    fn allows(&self, shortcut: Shortcut) -> bool {
        self.chooser.tuning.allows(self.round, shortcut)
    }

    fn reduces(&self) -> bool {
        self.algorithm != Algorithm::Plain
    }

    fn plain(&mut self) -> &mut Task {
        &mut self.tasks.unreduced[0]
    }

    /// The task for `subgroup` and `marking`, created if need be. `None` under `auto` if the subgroup is trivial.
    fn reduced(&mut self, subgroup: Subgroup, marking: Marking, why: &str, is_shared: bool) -> Option<&mut Task> {
        if self.algorithm == Algorithm::Auto && subgroup.is_trivial() {
            return None;
        }
        let notes = describe::pinned(self.chooser.groups, &marking.widen(&subgroup), why);
        let fits = |task: &Task| {
            is_shared
                && task.linear.is_none()
                && (&task.subgroup, &task.marking, &task.notes) == (&subgroup, &marking, &notes)
        };
        let reduced = &mut self.tasks.reduced;
        let at = reduced.iter().position(fits).unwrap_or(reduced.len());
        if at == reduced.len() {
            reduced.push(Task { marking, notes, ..Task::new(self.round, subgroup) });
        }
        Some(&mut reduced[at])
    }

    /// The task that invariants, counts and deadlocks share if they allow the same subgroup.
    fn reduced_for_states(&mut self, subgroup: Subgroup) -> Option<&mut Task> {
        self.reduced(subgroup, Marking::default(), PINNED_FOR_INVARIANT, true)
    }

    fn reduced_for_temporal(&mut self, atoms: Vec<ExprId>, is_linear: bool) -> Option<&mut Task> {
        let (subgroup, marking) = self.reduces().then(|| self.chooser.for_temporal(atoms, is_linear))?;
        self.reduced(subgroup, marking, PINNED_FOR_TEMPORAL, !is_linear)
    }

    fn add_property(&mut self, property: usize) {
        let spec = self.chooser.model.properties[property].spec.clone();
        match &spec {
            Spec::Unsupported(why) => return self.tasks.unsupported.push((property, Reason::Unsupported(why.clone()))),
            Spec::Ltl(formula) if !fits_tableau(formula) => {
                let reason = Reason::Unsupported("its bounds add up to more than 10,000 steps".into());
                return self.tasks.unsupported.push((property, reason));
            }
            _ => self.tasks.required.push(Goal::Property(property)),
        }
        let is_labelled = self.labels_all_ctl && matches!(spec, Spec::Ctl(_));
        let may_be_invariant = spec.is_invariant() || (self.allows(Shortcut::SafetyAsInvariant) && !is_labelled);
        if let Some(mut invariant) = Invariant::of(self.chooser.model, property).filter(|_| may_be_invariant) {
            invariant.is_exact &= spec.is_invariant() || self.allows(Shortcut::AlwaysFair);
            let is_exact = invariant.is_exact;
            self.add_invariant(invariant);
            if is_exact {
                return;
            }
        } else if let Spec::Ltl(_) = spec {
            self.tasks.questions.push(Bounded::Linear(property));
        }
        self.tasks.temporal.push(property);
        let (atoms, model) = (spec.atoms(), &*self.chooser.model);
        if let Spec::Ltl(formula) = spec
            && !(self.allows(Shortcut::LtlAsCtl)
                && model.compassion.is_empty()
                && as_branching(&model.graph, &formula).is_some())
        {
            return self.add_linear(Goal::Property(property), formula, atoms);
        }
        self.plain().branching.push(property);
        self.reduced_for_temporal(atoms, false).into_iter().for_each(|task| task.branching.push(property));
    }

    fn add_invariant(&mut self, mut invariant: Invariant) {
        self.tasks.questions.push(Bounded::Safety(invariant.clone()));
        if self.leaves_invariants {
            return;
        }
        self.plain().invariants.push(invariant.clone());
        if self.reduces() {
            let subgroup = self.chooser.for_invariant(&mut invariant);
            self.tasks.backward[0].invariants.push(Invariant { close_under: Vec::new(), ..invariant.clone() });
            self.reduced_for_states(subgroup).into_iter().for_each(|task| task.invariants.push(invariant.clone()));
        }
    }

    fn add_linear(&mut self, goal: Goal, formula: Ltl, atoms: Vec<ExprId>) {
        let linear = Some((goal, formula));
        self.reduced_for_temporal(atoms, true).into_iter().for_each(|task| task.linear.clone_from(&linear));
        self.tasks.unreduced.push(Task { linear, ..Task::new(self.round, Subgroup::trivial(self.chooser.groups)) });
    }

    fn add_extras(&mut self, properties: &[usize], options: &Options) {
        let model = &*self.chooser.model;
        let has = |kind: fn(&Spec) -> bool| properties.iter().any(|&property| kind(&model.properties[property].spec));
        let is_compassionate = has(|spec| matches!(spec, Spec::Ltl(_))) && !model.compassion.is_empty();
        let may_be_unfair =
            has(|spec| !spec.is_invariant() && !matches!(spec, Spec::Unsupported(_))) && !model.is_always_fair();
        let (may_block, has_rules) = (!model.always_moves, !model.rules.is_empty());
        self.tasks.required.push(Goal::InitialState);
        self.tasks.required.extend(options.count.then_some(Goal::States));
        self.tasks.required.extend(options.deadlock.then_some(Goal::Deadlock));
        if self.reduces() && (options.count || (options.deadlock && may_block)) {
            let subgroup = self.chooser.keeping_init();
            let task = self.reduced_for_states(subgroup);
            task.into_iter().for_each(|task| task.extras.extend(options.count.then_some(Goal::States)));
        }
        self.plain().extras.extend(options.count.then_some(Goal::States));
        let Tasks { reduced, unreduced, .. } = &mut self.tasks;
        for task in reduced.iter_mut().chain(unreduced).filter(|task| task.linear.is_none()) {
            task.extras.extend(may_block.then_some(Goal::Deadlock));
            task.extras.extend(has_rules.then_some(Goal::IdleRules));
            task.keeps_init = has_rules && self.chooser.keeps_init(&task.marking.widen(&task.subgroup));
            // Every engine settles this goal at its start, so the unreduced search need not be started just for it.
            task.extras.push(Goal::InitialState);
        }
        if is_compassionate {
            self.add_linear(Goal::FairPath, Ltl::Atom(ExprId::FALSE), Vec::new());
        } else if may_be_unfair {
            let temporal = self.tasks.reduced.iter_mut().filter(|task| !task.branching.is_empty());
            temporal.chain(&mut self.tasks.unreduced[..1]).for_each(|task| task.extras.push(Goal::FairPath));
        }
    }
}
