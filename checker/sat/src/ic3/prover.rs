//! IC3 for one property (Bradley, VMCAI 2011, in the form of Een, Mishchenko and Brayton, FMCAD 2011).

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use symsmv_aig::{Cnf, Result, Signal};
use symsmv_core::Shortcut;
use symsmv_ir::VarId;

use super::allowance::Allowance;
use super::cube::{Cube, Fact};
use super::frames::{Frames, PROVED};
use super::lemma::{Lemma, Setting, latches};
use crate::circuit::Stimulus;

/// States that lead to a violation, and must be shown to be unreachable.
struct Obligation {
    cube: Cube,
    /// Under these inputs each state of `cube` steps into `successor` or, if there is none, is a violation.
    inputs: Vec<Signal>,
    successor: Option<Rc<Obligation>>,
}

pub(super) enum Progress {
    /// One more frame has no violation, or the turn is over.
    Unfinished,
    Proved(Vec<Lemma>),
    /// A path to a violation. Its last inputs are those of the violation itself.
    Violated(Stimulus),
}

pub(super) struct Prover<'a> {
    setting: &'a Setting<'a>,
    frames: Frames<'a>,
    bad: [Signal; 2],
    /// The frontier: the frames below this level have no violation.
    pub top: usize,
    /// The lowest level with lemmas that have not been tried in the next frame.
    unpropagated: usize,
    is_propagating: bool,
    /// Ordered by level, and within a level the latest first.
    obligations: BTreeMap<(usize, Reverse<u64>), Rc<Obligation>>,
    serial: u64,
    /// Whether a blocked obligation is dropped. Moving it up a level instead finds long counterexamples sooner.
    finds_shortest: bool,
    /// For each variable, in how many lemmas it was needed.
    uses: FxHashMap<VarId, u64>,
    absolute: Allowance,
}

impl<'a> Prover<'a> {
    pub fn new(setting: &'a Setting<'a>, bad: [Signal; 2], finds_shortest: bool) -> Self {
        let (frames, (obligations, uses)) = (Frames::new(setting, bad), Default::default());
        let absolute = setting.allowance(setting.tuner.side_divisor);
        Self {
            setting,
            frames,
            bad,
            top: 0,
            unpropagated: 1,
            is_propagating: false,
            obligations,
            serial: 0,
            finds_shortest,
            uses,
            absolute,
        }
    }

    /// Works on the top frame, and pauses between two obligations once the meter has passed `until`. After an `Err` too,
    /// the next call resumes the work.
    pub fn advance(&mut self, until: u64) -> Result<Progress> {
        while !self.is_propagating {
            if self.setting.circuit.aig.meter().work() > until {
                return Ok(Progress::Unfinished);
            }
            self.frames.tidy();
            if let Some((&key, obligation)) = self.obligations.first_key_value().filter(|entry| entry.0.0 <= self.top) {
                let obligation = obligation.clone();
                if self.frames.apart_from_initial(&obligation.cube)?.is_none() {
                    return self.counterexample(&obligation).map(Progress::Violated);
                }
                self.discharge(key, obligation)?;
            } else if self.frames.meets(self.top, &self.bad)? {
                let (inputs, cube) = self.frames.widen(&self.bad);
                self.oblige(self.top, Obligation { cube, inputs, successor: None }.into());
            } else {
                self.is_propagating = true;
                // Two frames can become equal with no new lemma in either, which shows only if all are retried.
                if self.top.is_power_of_two() {
                    self.unpropagated = 1;
                }
            }
        }
        if !self.frames.meets(PROVED, &self.bad)? {
            return Ok(Progress::Proved(self.frames.lemmas_above(PROVED - 1)));
        }
        let effort = self.top.is_power_of_two().then_some(self.top);
        for level in self.unpropagated..=self.top {
            if self.frames.propagate(level, effort)? {
                return Ok(Progress::Proved(self.frames.lemmas_above(level)));
            }
            self.unpropagated = level + 1;
        }
        tracing::trace!(frame = self.top, obligations = self.serial, "cleared");
        (self.top, self.is_propagating) = (self.top + 1, false);
        Ok(Progress::Unfinished)
    }

    fn oblige(&mut self, level: usize, obligation: Rc<Obligation>) {
        self.serial += 1;
        self.obligations.insert((level, Reverse(self.serial)), obligation);
    }

    /// Blocks the obligation's cube, which has no initial state, at its level, or adds an obligation for a predecessor.
    fn discharge(&mut self, key: (usize, Reverse<u64>), obligation: Rc<Obligation>) -> Result<()> {
        let mut level = key.0;
        if !self.frames.excludes(level, &obligation.cube) {
            let Some(core) = self.blocked_part(level, &obligation.cube)? else {
                let (inputs, cube) = self.frames.widen(&self.frames.arrival(&obligation.cube));
                self.oblige(level - 1, Obligation { cube, inputs, successor: Some(obligation) }.into());
                return Ok(());
            };
            let (mut cube, limit) =
                self.unreachable_part(&obligation.cube)?.map_or((core, level), |part| (part, PROVED));
            (cube, level) = (self.generalise(limit, cube)?, limit);
            while level < self.top
                && let Some(core) = self.blocked_part(level + 1, &cube)?
            {
                (cube, level) = (core, level + 1);
            }
            cube.iter().for_each(|fact| *self.uses.entry(fact.var).or_default() += 1);
            self.frames.learn(cube, level);
            self.unpropagated = self.unpropagated.min(level);
        }
        self.obligations.remove(&key);
        if level <= self.top && !self.finds_shortest {
            self.oblige(level + 1, obligation);
        }
        Ok(())
    }

    /// If `!cube` is a valid lemma of `level`, a subcube of `cube` that also gives one.
    fn blocked_part(&mut self, level: usize, cube: &[Fact]) -> Result<Option<Cube>> {
        let Some(apart) = self.frames.apart_from_initial(cube)? else { return Ok(None) };
        // A core prefers the first assumptions, so those are the facts that other lemmas have needed most.
        let mut sorted = cube.to_vec();
        sorted.sort_by_key(|fact| Reverse(self.uses.get(&fact.var)));
        let Some(mut core) = self.frames.blocks(if level == PROVED { level } else { level - 1 }, &sorted)? else {
            return Ok(None);
        };
        core.sort_unstable();
        if self.frames.apart_from_initial(&core)?.is_none() {
            core = cube.iter().copied().filter(|fact| core.contains(fact) || apart.contains(fact)).collect();
        }
        Ok(Some(core))
    }

    /// A subcube of `cube` that gives a lemma of `level`. Each counterexample to induction drops the facts that its
    /// state lacks (Bradley's `down`). Gives up once a fact in `needed` is dropped.
    fn inductive_part(&mut self, level: usize, mut cube: Cube, needed: &[Fact]) -> Result<Option<Cube>> {
        while self.frames.apart_from_initial(&cube)?.is_some() {
            if let Some(part) = self.blocked_part(level, &cube)? {
                return Ok(Some(part));
            }
            if cube.extract_if(.., |fact| !self.frames.is_true(*fact)).any(|fact| needed.contains(&fact)) {
                break;
            }
        }
        Ok(None)
    }

    /// A subcube of `cube` that is unreachable, if induction relative to the `PROVED` lemmas shows that.
    ///
    /// Where a violation is many steps away, the low frames exclude a cube for its distance alone. Such lemmas count
    /// steps, name many members, and fail a frame later.
    ///
    /// Soundness of `AbsoluteLemma`: a lemma that holds initially, and is inductive relative to only such lemmas, holds
    /// in every frame. `certify` checks it with the other lemmas of the proof.
    fn unreachable_part(&mut self, cube: &[Fact]) -> Result<Option<Cube>> {
        let (meter, tuner) = (self.setting.circuit.aig.meter(), self.setting.tuner);
        let before = meter.work();
        if !self.absolute.is_due(before) || !tuner.allows(Shortcut::AbsoluteLemma) {
            return Ok(None);
        }
        let part = self.inductive_part(PROVED, cube.to_vec(), &[])?;
        match part {
            Some(_) => tuner.note(Shortcut::AbsoluteLemma),
            None => self.absolute.spend(meter.work() - before),
        }
        Ok(part)
    }

    /// Drops each fact that the lemma can do without, first those on variables that other lemmas did not need.
    fn generalise(&mut self, level: usize, mut cube: Cube) -> Result<Cube> {
        let mut facts = cube.clone();
        facts.sort_by_key(|fact| self.uses.get(&fact.var));
        let mut needed = Vec::new();
        for fact in facts {
            let wider: Cube = cube.iter().copied().filter(|&other| other != fact).collect();
            if wider.len() < cube.len() {
                match self.inductive_part(level, wider, &needed)? {
                    Some(part) => cube = part,
                    None => needed.push(fact),
                }
            }
        }
        Ok(cube)
    }

    fn counterexample(&self, first: &Obligation) -> Result<Stimulus> {
        let circuit = &self.setting.circuit;
        let mut cnf = Cnf::new(circuit.aig.meter());
        cnf.require(&circuit.aig, circuit.init);
        let inside = cnf.literals(&circuit.aig, latches(circuit, &first.cube));
        assert!(cnf.solve(&inside)?, "the initial values outside the cone do not depend on those inside");
        let steps = std::iter::successors(Some(first), |obligation| obligation.successor.as_deref());
        Ok(Stimulus { start: cnf.true_leaves().collect(), inputs: steps.map(|step| step.inputs.clone()).collect() })
    }
}
