//! The record of what is settled. No counterexample passes it without being replayed.

use std::sync::Arc;
use std::sync::mpsc::Sender;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use symsmv_core::{
    Algorithm, Answer, EngineKind, Evidence, Goal, Problem, Provenance, Reason, Round, Shortcut, Status, System,
    Verdict, replay,
};
use symsmv_frontend::Diagnostic;
use symsmv_ir::{Run, Spec};
use symsmv_symmetry::Image;

use crate::cross_check::{self, Opinion};
use crate::message::Message;
use crate::report::{InitialStates, Warning, WarningKind};
use crate::{describe, warnings};

const TRACE_LEFT_OUT: &str = "the trace is left out, since it does not fit into the memory limit";

pub(crate) struct ResultStore {
    pub problem: Arc<Problem>,
    pub status: Arc<Status>,
    /// Whether some verdict rests on which paths are infinite and fair, and has no such path to show.
    pub may_be_vacuous: bool,
    /// The properties that take their verdicts from others in the main round.
    images: Arc<[Image]>,
    /// For a false CTL property, the conjunct that its trace shows.
    broken_conjuncts: FxHashMap<usize, usize>,
    /// The properties whose failing initial states some engine is going to count.
    pub counted: FxHashSet<usize>,
    /// With `Options::cross_check`, the engine behind each verdict, and the second opinions so far.
    opinions: FxHashMap<usize, (Option<EngineKind>, Vec<Opinion>)>,
    /// The properties on which the cross-check has engines of several families at work.
    pub widely_checked: FxHashSet<usize>,
    messages: Sender<Message>,
    /// In the order in which they were settled.
    pub settled: IndexSet<(Round, Goal), FxBuildHasher>,
}

impl ResultStore {
    pub fn new(problem: Problem, images: Vec<Image>, status: Arc<Status>, messages: Sender<Message>) -> Self {
        let (problem, images, (settled, broken_conjuncts, counted, opinions, widely_checked)) =
            (problem.into(), images.into(), Default::default());
        Self {
            problem,
            status,
            may_be_vacuous: false,
            images,
            broken_conjuncts,
            counted,
            opinions,
            widely_checked,
            messages,
            settled,
        }
    }

    pub fn send(&self, message: Message) {
        // The caller has left if a limit was reached.
        let _ = self.messages.send(message);
    }

    pub fn is_open(&self, round: Round, goal: Goal) -> bool {
        !self.settled.contains(&(round, goal))
    }

    /// Marks `goal` as settled, and says whether it was open.
    fn settle(&mut self, round: Round, goal: Goal) -> bool {
        self.settled.insert((round, goal))
    }

    /// The first answer to each goal counts.
    pub fn record(&mut self, round: Round, answer: Answer, mut by: Provenance) {
        if let Answer::Verdict { property, verdict, evidence, note } = answer {
            by.notes.extend(note.map(str::to_owned));
            let evidence = match evidence {
                Evidence::Run(run) if self.is_open(round, Goal::Property(property)) => {
                    Evidence::Run(self.as_wanted(round, property, self.own_variables(run)))
                }
                other => other,
            };
            return self.decide(round, property, verdict, evidence, by);
        }
        let were_open: Vec<_> = answer.goals().into_iter().map(|goal| self.settle(round, goal)).collect();
        if round == Round::CrossCheck || were_open.first() == Some(&false) {
            return;
        }
        let Problem { system: System { model, .. }, options, tuning, .. } = &*self.problem;
        match answer {
            Answer::Inconclusive(property, reason) => {
                if options.algorithm != Algorithm::Auto && self.is_open(round, Goal::Property(property)) {
                    self.give_up(property, &reason);
                }
            }
            Answer::SoFar(property, finding) => self.send(Message::SoFar(property, finding)),
            Answer::Suspicion(property, note) => self.send(Message::Suspected(property, note)),
            Answer::Vacuous(property, run) => {
                self.warn(WarningKind::VacuousInvariant, warnings::vacuous_invariant(&model.properties[property]), run);
            }
            Answer::HasInitialState(false) => {
                self.warn(WarningKind::NoInitialState, warnings::no_initial_state(), None)
            }
            Answer::HasFairPath(false) => self.warn(WarningKind::NoFairPath, warnings::no_fair_path(model), None),
            Answer::NoDeadlock => self.send(Message::Deadlock(false)),
            Answer::Deadlock(run) => {
                self.send(Message::Deadlock(true));
                self.warn(WarningKind::Deadlock, warnings::deadlock(model), run);
            }
            Answer::IdleRules(rules) => {
                rules
                    .iter()
                    .for_each(|&rule| self.warn(WarningKind::IdleRule, warnings::idle_rule(&model.rules[rule]), None));
            }
            Answer::FailingInitial(property, count) => self.send_count(property, &count.map(describe::initial_states)),
            Answer::Resident(resident) => self.send(Message::Resident(resident)),
            Answer::BrokenConjunct(property, at) => _ = self.broken_conjuncts.insert(property, at),
            Answer::States(count) => {
                tuning.log(by.shortcuts);
                self.send(Message::Reachable(count.to_string()));
            }
            Answer::StateBytes(bytes) => self.send(Message::StateBytes(bytes)),
            Answer::Representatives { count, are_unique } => {
                self.send(Message::Representatives { count: count.to_string(), are_unique });
            }
            Answer::Verdict { .. }
            | Answer::Circuit
            | Answer::InvariantBroken(_)
            | Answer::HasInitialState(true)
            | Answer::HasFairPath(true) => {}
        }
    }

    fn send_count(&self, property: usize, count: &Option<InitialStates>) {
        self.send(Message::Counted(property, count.clone()));
        for image in images_of(&self.images, property) {
            // Two properties may be images only after `ConjunctOrbit` has cut them, and then their counts may differ.
            let is_alike =
                self.problem.conjunct_orbits_of(property).or(self.problem.conjunct_orbits_of(image.property)).is_none();
            self.send_count(image.property, if is_alike { count } else { &None });
        }
    }

    /// Extends a finite LTL counterexample to a lasso under `Options::lassos`. A lasso exists, since only a model that
    /// is always fair gives finite counterexamples.
    fn as_wanted(&self, round: Round, property: usize, run: Run) -> Run {
        let Problem { system: System { model, .. }, options, tuning, .. } = &*self.problem;
        let is_linear = matches!(model.properties[property].spec, Spec::Ltl(_));
        let needs_loop =
            options.lassos && !options.no_traces && round == Round::Main && is_linear && run.loop_start.is_none();
        let is_genuine = || replay(model, property, &run).is_ok();
        (needs_loop && is_genuine())
            .then(|| symsmv_sat::as_lasso(model, &run, tuning, &self.status))
            .flatten()
            .unwrap_or(run)
    }

    /// Reports the verdict on a property and on its images.
    fn decide(&mut self, round: Round, index: usize, verdict: Verdict, evidence: Evidence, mut by: Provenance) {
        if !self.is_open(round, Goal::Property(index)) {
            return;
        }
        let Problem { system: System { model, groups, .. }, options, tuning, .. } = &*self.problem.clone();
        let (run, replayed) = match &evidence {
            Evidence::Run(run) => {
                let replayed = if verdict == Verdict::True { run.replay(model) } else { replay(model, index, run) };
                (Some(run), replayed.map_err(|fault| format!("the trace did not replay ({fault})")))
            }
            Evidence::None if verdict == Verdict::False => (None, Err("no counterexample was found".to_owned())),
            Evidence::MissedState => (None, Err("a random run reached a state that the search had missed".to_owned())),
            Evidence::None | Evidence::Waived | Evidence::TooLarge | Evidence::Lemmas(_) => (None, Ok(())),
        };
        if round == Round::CrossCheck {
            let opinion = (by.engine, replayed.map_or(Verdict::Unknown, |()| verdict));
            self.send(Message::CrossChecked(index, opinion));
            self.opinions.entry(index).or_default().1.push(opinion);
            return self.review_cross_check(index);
        }
        self.settle(round, Goal::Safety(index));
        self.settle(round, Goal::Property(index));
        if run.is_some() && replayed.is_ok() {
            self.settle(round, Goal::InitialState);
        }
        let property = &model.properties[index];
        let is_shown =
            verdict == Verdict::False && (property.safety.is_some() || matches!(property.spec, Spec::Ltl(_)));
        self.may_be_vacuous |= !property.spec.is_invariant() && !is_shown;
        if let Some(orbits) = self.problem.conjunct_orbits_of(index) {
            by.notes.push(describe::conjunct_orbits(orbits));
            by.shortcuts = by.shortcuts.with(Shortcut::ConjunctOrbit);
        }
        tracing::debug!(property = index, engine = ?by.engine, shortcuts = ?by.shortcuts, "decided");
        tuning.log(by.shortcuts);
        let mut report = describe::property(model, index);
        match replayed {
            Ok(()) => {
                let trace = run.and_then(|run| describe::trace(model, run, Some(index), options, &self.status));
                let is_left_out = matches!(evidence, Evidence::TooLarge) || run.is_some() && trace.is_none();
                *if verdict == Verdict::True { &mut report.witness } else { &mut report.trace } = trace;
                report.verdict = verdict;
                (report.engine, report.group_order) = (Some(by.engine), by.group_order.clone());
                let conjunct = self.broken_conjuncts.get(&index).copied();
                report.notes.clone_from(&by.notes);
                report.notes.extend(
                    run.filter(|_| verdict == Verdict::False)
                        .and_then(|run| describe::broken_cases(model, property, run, conjunct)),
                );
                report.notes.extend(is_left_out.then(|| TRACE_LEFT_OUT.to_owned()));
                report.invariant = if let Evidence::Lemmas(lemmas) = &evidence { Some(lemmas.clone()) } else { None };
            }
            Err(fault) => report.leave_open(Reason::Internal(fault)),
        }
        let goal = Goal::FailingInitial(index);
        let is_counting =
            report.verdict == Verdict::False && self.counted.contains(&index) && self.is_open(round, goal);
        if is_counting {
            self.send(Message::Counting(index));
        } else {
            self.settle(round, goal);
        }
        self.send(Message::Decided(Box::new(report)));
        if options.cross_check {
            self.opinions.entry(index).or_default().0 = Some(by.engine);
            self.review_cross_check(index);
        }
        (by.notes, by.shortcuts) = (vec![describe::image_of(model, index)], by.shortcuts.with(Shortcut::PropertyImage));
        for image in images_of(&self.images.clone(), index) {
            let evidence = evidence.map(|run| run.map(|state| image.permutation.state(groups, state)));
            self.counted.extend(is_counting.then_some(image.property));
            // An image has its conjuncts in the order of the original.
            self.broken_conjuncts.extend(self.broken_conjuncts.get(&index).map(|&at| (image.property, at)));
            self.decide(round, image.property, verdict, evidence, by.clone());
        }
    }

    fn review_cross_check(&mut self, index: usize) {
        let is_invariant = self.problem.system.model.properties[index].spec.is_invariant();
        if let (Some(first), opinions) = &self.opinions[&index]
            && cross_check::is_complete(*first, opinions, is_invariant, self.widely_checked.contains(&index))
        {
            self.settle(Round::CrossCheck, Goal::Safety(index));
            self.settle(Round::CrossCheck, Goal::Property(index));
            self.send(Message::CrossCheckEnded(index));
        }
    }

    /// Reports that a property and its images cannot be decided.
    pub fn give_up(&mut self, index: usize, reason: &Reason) {
        self.settle(Round::Main, Goal::Safety(index));
        self.settle(Round::Main, Goal::Property(index));
        self.settle(Round::Main, Goal::FailingInitial(index));
        self.settle(Round::CrossCheck, Goal::Safety(index));
        self.settle(Round::CrossCheck, Goal::Property(index));
        let mut undecided = describe::property(&self.problem.system.model, index);
        undecided.leave_open(reason.clone());
        self.send(Message::Decided(Box::new(undecided)));
        images_of(&self.images.clone(), index).for_each(|image| self.give_up(image.property, reason));
    }

    pub fn warn(&self, kind: WarningKind, mut diagnostic: Diagnostic, run: Option<Run>) {
        let model = &self.problem.system.model;
        let run = run.map(|run| self.own_variables(run)).filter(|run| run.replay(model).is_ok());
        let trace = run.as_ref().and_then(|run| describe::trace(model, run, None, &self.problem.options, &self.status));
        diagnostic.notes.extend((run.is_some() && trace.is_none()).then(|| TRACE_LEFT_OUT.to_owned()));
        self.send(Message::Warning(Box::new(Warning { kind, diagnostic, trace })));
    }

    /// `run` without the variables that marks and tableaux have added.
    fn own_variables(&self, mut run: Run) -> Run {
        run.states.iter_mut().for_each(|state| state.truncate(self.problem.system.model.graph.variables().len()));
        run
    }
}

fn images_of(images: &[Image], index: usize) -> impl Iterator<Item = &Image> {
    images.iter().filter(move |image| image.original == index)
}
