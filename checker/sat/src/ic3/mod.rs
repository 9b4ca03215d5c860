//! Proves invariants by IC3, which finds an inductive invariant that implies them, and by k-induction. IC3 and a
//! search in sweeps refute them.

mod allowance;
mod certificate;
mod cube;
mod frames;
mod lemma;
mod orbit;
mod prover;
mod sweeps;

use std::rc::Rc;

use allowance::Allowance;
use lemma::{Lemma, Setting};
use prover::{Progress, Prover};
use sweeps::Sweeps;
use symsmv_aig::{Result, Signal};
use symsmv_core::{Answer, Context, Engine, EngineKind, Evidence, Goal, Invariant, Reason, Shortcut, Task, Verdict};

use crate::bmc::confirm;
use crate::circuit::Start;
use crate::induction::{GoodPaths, Induction};
use crate::search::SatSearch;
use crate::walk::refute_by_walk;

const NOT_CERTIFIED: &str = "the proof did not pass its check";

const WORK_PERCENT: u64 = 65;

/// The IC3 engine. The subgroup of its task keeps the initial states, but need not keep the properties.
pub struct Ic3;

impl Engine for Ic3 {
    fn kind(&self, _: &Task) -> EngineKind {
        EngineKind::Ic3
    }

    fn run(&self, task: &Task, context: &Rc<Context>) -> Result<()> {
        context.tuner.note(Shortcut::InductiveProof);
        decide_all(&SatSearch::new(context, WORK_PERCENT), task)
    }
}

fn decide_all(search: &SatSearch, task: &Task) -> Result<()> {
    let (circuit, tuner) = (search.circuit(task.invariants.iter())?, &*search.context.tuner);
    if !search.has_initial_state(&circuit)? {
        task.invariants.iter().for_each(|invariant| report_proof(search, invariant, [&[][..]].into_iter()));
        return Ok(());
    }
    let groups = &search.context.problem().system.groups;
    let by_value = cube::named_by_value(search.model, groups, tuner);
    let setting = Setting { circuit, groups, subgroup: &task.subgroup, by_value, tuner };
    let items = task.invariants.iter().map(|invariant| (Goal::Safety(invariant.property), (invariant, None)));
    search.in_turns(items.collect(), |(invariant, attempt)| {
        attempt.get_or_insert_with(|| Attempt::new(search, &setting, invariant)).advance()
    })
}

fn report_proof<'c>(search: &SatSearch, invariant: &Invariant, cubes: impl Iterator<Item = &'c [cube::Fact]>) {
    let evidence = match search.options.show_invariant {
        true => Evidence::Lemmas(cubes.map(|cube| cube::spell_lemma(search.model, cube)).collect()),
        false => Evidence::None,
    };
    search.decide(invariant.property, Verdict::True, evidence);
}

/// IC3, k-induction and the search in sweeps, taking turns on one property.
struct Attempt<'a> {
    search: &'a SatSearch<'a>,
    setting: &'a Setting<'a>,
    invariant: &'a Invariant,
    bad: [Signal; 2],
    prover: Prover<'a>,
    /// The inductive step of k-induction, once it is begun.
    induction: Option<GoodPaths>,
    allowance: Allowance,
    sweeps: Option<Sweeps<'a>>,
    /// The work of `prover` so far.
    proving: u64,
}

impl<'a> Attempt<'a> {
    fn new(search: &'a SatSearch<'a>, setting: &'a Setting<'a>, invariant: &'a Invariant) -> Self {
        let bad = setting.circuit.bad(invariant);
        let allowance = setting.allowance(setting.tuner.side_divisor);
        let prover = Prover::new(setting, bad, search.options.shortest);
        let sweeps = Sweeps::new(&search.context.problem().system, setting.tuner, setting.circuit.clone(), bad)
            .filter(|_| !search.options.shortest && setting.tuner.allows(Shortcut::Sweeps));
        Self { search, setting, invariant, bad, prover, induction: None, allowance, sweeps, proving: 0 }
    }

    fn advance(&mut self) -> Result<()> {
        let (search, tuner) = (self.search, self.setting.tuner);
        loop {
            search.context.show(format!("proving at depth {}", self.prover.top), None);
            if self.sweep()? {
                return Ok(());
            }
            let before = search.meter.work();
            let progress = self.prover.advance(before + tuner.first_sweep_budget);
            self.proving += search.meter.work() - before;
            match progress? {
                Progress::Unfinished => {}
                Progress::Proved(lemmas) => return search.meter.without_budget(|| self.conclude(&lemmas)),
                Progress::Violated(mut path) => {
                    path.inputs.pop_if(|_| !self.invariant.about_steps);
                    if !search.meter.without_budget(|| confirm(search, &self.setting.circuit, self.invariant, path))? {
                        self.give_up(Reason::NoFairContinuation(None));
                    }
                    return Ok(());
                }
            }
            // k-induction gives no inductive invariant to show.
            if !search.options.show_invariant && tuner.allows(Shortcut::KInduction) && self.induce()? {
                return Ok(());
            }
        }
    }

    /// Gives the search in sweeps the turns that are due, and returns whether the attempt on the property has ended.
    fn sweep(&mut self) -> Result<bool> {
        let (search, Setting { circuit, tuner, .. }) = (self.search, self.setting);
        let earned = self.proving / tuner.sweep_divisor;
        let is_due = |sweeps: &&mut Sweeps| sweeps.work + tuner.sweep_delay <= earned && !sweeps.is_exhausted();
        while let Some(sweeps) = self.sweeps.as_mut().filter(is_due) {
            if let Some(path) = sweeps.advance()? {
                tuner.note(Shortcut::Sweeps);
                if !search.meter.without_budget(|| refute_by_walk(search, circuit, self.invariant, path))? {
                    self.give_up(Reason::NoFairContinuation(None));
                }
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn give_up(&self, reason: Reason) {
        self.search.context.submit(Answer::Inconclusive(self.invariant.property, reason));
    }

    fn conclude(&self, lemmas: &[Lemma]) -> Result<()> {
        let Some(needed) = certificate::certify(&self.setting.circuit, lemmas, self.bad)? else {
            debug_assert!(false, "{NOT_CERTIFIED}");
            self.give_up(Reason::Internal(NOT_CERTIFIED.to_owned()));
            return Ok(());
        };
        tracing::debug!(depth = self.prover.top, found = lemmas.len(), needed = needed.len(), "proved by lemmas");
        report_proof(self.search, self.invariant, needed.iter().map(|&at| &lemmas[at].cube[..]));
        Ok(())
    }

    /// Tries k-induction, and returns whether the attempt on the property has ended.
    ///
    /// Soundness of `KInduction`: the frames below `top` have no violation, which is the base case for each `k <= top`,
    /// so only the inductive step is searched for. Fresh solvers then check both cases.
    fn induce(&mut self) -> Result<bool> {
        let (meter, tuner) = (&self.search.meter, self.setting.tuner);
        let (before, most) = (meter.work(), self.prover.top.min(tuner.deepest_induction));
        let any_paths = || GoodPaths::new(&self.setting.circuit, Start::AnyState, self.bad);
        let step = self.induction.get_or_insert_with(any_paths);
        let found = meter.with_budget(self.allowance.left(before), || {
            while step.unrolling.steps() <= most {
                if !step.can_end_badly()? {
                    return Ok(Some(step.unrolling.steps()));
                }
                step.extend();
            }
            Ok(None)
        });
        self.allowance.spend(meter.work() - before);
        let Some(k) = found?.flatten() else { return Ok(false) };
        let certified = meter.without_budget(|| any_paths().induct(k.saturating_sub(1)))?;
        if !matches!(certified, Induction::Proved(_)) {
            debug_assert!(false, "{NOT_CERTIFIED}");
            self.give_up(Reason::Internal(NOT_CERTIFIED.to_owned()));
            return Ok(true);
        }
        tracing::debug!(k, "proved by induction");
        tuner.note(Shortcut::KInduction);
        self.search.decide(self.invariant.property, Verdict::True, Evidence::None);
        Ok(true)
    }
}
