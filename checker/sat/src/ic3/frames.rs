//! IC3's frames in one solver. Frame 0 is the initial states. Frame `k` is the states that meet the lemmas of level
//! `k` and above, and has all that are reachable in up to `k` steps.

use rustc_hash::FxHashMap;
use symsmv_aig::{Cnf, Literal, Result, Signal};
use symsmv_core::Shortcut;

use super::allowance::Allowance;
use super::cube::{Cube, Fact, signature};
use super::lemma::{Lemma, Setting, exclude, latches, outside};
use super::orbit::Orbit;
use crate::circuit::VarSet;

/// The level of a lemma that holds in every reachable state. The frame of this level has only such lemmas.
pub(super) const PROVED: usize = usize::MAX;

struct Entry {
    lemma: Lemma,
    /// The last frame in which the lemma is known to hold, or 0 once a stronger lemma has replaced it.
    level: usize,
}

pub(super) struct Frames<'a> {
    setting: &'a Setting<'a>,
    cone: VarSet,
    /// The conjuncts of the initial condition that read only the cone. The other conjuncts read nothing in the cone.
    init: Vec<Signal>,
    /// The conjuncts of `is_state` inside the cone, which hold in every frame.
    given: Vec<Signal>,
    entries: Vec<Entry>,
    cnf: Cnf,
    /// For each level, the switch of its lemmas. That of level 0 is for the initial condition.
    switches: Vec<Literal>,
    /// The clauses in `cnf` of lemmas that have since been raised or replaced.
    stale: usize,
    /// A second solver, with only the initial condition.
    initial: Cnf,
    matching: Allowance,
}

impl<'a> Frames<'a> {
    /// The frames over the cone of influence of `bad`. The model must have an initial state.
    pub fn new(setting: &'a Setting<'a>, bad: [Signal; 2]) -> Self {
        let (circuit, mut links) = (&setting.circuit, FxHashMap::<_, Vec<_>>::default());
        let with_support = |part| (part, circuit.support(part));
        let mut init: Vec<_> = circuit.aig.conjuncts(circuit.init).into_iter().map(with_support).collect();
        let mut given: Vec<_> = circuit.aig.conjuncts(circuit.is_state).into_iter().map(with_support).collect();
        for (part, read) in init.iter().chain(&given) {
            read.iter().for_each(|&var| links.entry(var).or_default().push(*part));
        }
        let cone = circuit.cone(bad.to_vec(), &links);
        let [init, given] = [&mut init, &mut given]
            .map(|parts| parts.iter().filter(|part| part.1.is_subset(&cone)).map(|part| part.0).collect::<Vec<_>>());
        let (mut initial, cnf) = (Cnf::new(circuit.aig.meter()), Cnf::new(circuit.aig.meter()));
        init.iter().for_each(|&part| initial.require(&circuit.aig, part));
        let (entries, switches, stale) = Default::default();
        let matching = setting.allowance(setting.tuner.matching_divisor);
        let mut frames = Self { setting, cone, init, given, entries, cnf, switches, stale, initial, matching };
        frames.reload();
        frames
    }

    /// Starts a new solver, without the clauses and gates that are no longer needed.
    fn reload(&mut self) {
        let aig = &self.setting.circuit.aig;
        self.cnf = Cnf::for_easy_queries(aig.meter());
        self.given.iter().for_each(|&part| self.cnf.require(aig, part));
        (self.switches, self.stale) = (vec![self.cnf.new_switch()], 0);
        for literal in self.cnf.literals(aig, self.init.iter().copied()) {
            self.cnf.add_clause(&[!self.switches[0], literal]);
        }
        self.entries.retain(|entry| entry.level > 0);
        (0..self.entries.len()).for_each(|at| self.load(at));
    }

    fn switch(&mut self, level: usize) -> Option<Literal> {
        while level != PROVED && self.switches.len() <= level {
            self.switches.push(self.cnf.new_switch());
        }
        self.switches.get(level).copied()
    }

    fn load(&mut self, at: usize) {
        let switch = self.switch(self.entries[at].level);
        let is_inside = |image: &Cube| image.iter().all(|fact| self.cone.contains(&fact.var));
        self.entries[at].lemma.load(&self.setting.circuit, &mut self.cnf, switch, is_inside);
    }

    fn set_level(&mut self, at: usize, level: usize) {
        self.entries[at].level = level;
        self.stale += self.entries[at].lemma.images.len();
    }

    pub fn learn(&mut self, cube: Cube, level: usize) {
        self.entries.push(Entry { lemma: Lemma::new(self.setting, cube), level });
        self.load(self.entries.len() - 1);
        self.drop_weaker_than(self.entries.len() - 1);
    }

    fn drop_weaker_than(&mut self, at: usize) {
        let Entry { lemma, level } = &self.entries[at];
        self.setting.circuit.aig.meter().add((self.entries.len() * lemma.images.len() / 32) as u64);
        let is_weaker = |other: &Entry| {
            (1..=*level).contains(&other.level) && lemma.excludes(&other.lemma.cube, other.lemma.signature)
        };
        let weaker: Vec<_> = (0..self.entries.len())
            .filter(|&other| lemma.has_all_images && other != at && is_weaker(&self.entries[other]))
            .collect();
        weaker.into_iter().for_each(|other| self.set_level(other, 0));
    }

    /// Whether a single lemma excludes `cube` from the frame `level`.
    pub fn excludes(&self, level: usize, cube: &[Fact]) -> bool {
        let lemmas = || self.entries.iter().filter(|entry| entry.level >= level).map(|entry| &entry.lemma);
        self.setting.circuit.aig.meter().add(lemmas().map(|lemma| lemma.images.len() as u64).sum::<u64>() / 32);
        let signature = signature(cube);
        lemmas().any(|lemma| lemma.excludes(cube, signature))
    }

    /// A subcube of `cube` that contains no initial state, or `None` if `cube` contains one.
    pub fn apart_from_initial(&mut self, cube: &[Fact]) -> Result<Option<Cube>> {
        let circuit = &self.setting.circuit;
        let inside = self.initial.literals(&circuit.aig, latches(circuit, cube));
        let is_needed =
            |initial: &Cnf, fact: &Fact| fact.latches(circuit).any(|latch| initial.is_signal_in_core(latch));
        Ok((!self.initial.solve(&inside)?)
            .then(|| cube.iter().copied().filter(|fact| is_needed(&self.initial, fact)).collect()))
    }

    /// Whether some state of the frame meets `signals` under some inputs.
    pub fn meets(&mut self, level: usize, signals: &[Signal]) -> Result<bool> {
        self.solve(level, None, signals, None)
    }

    /// Relative induction: if `frame & !cube & step & next(cube)` is unsatisfiable, the facts in the solver's core.
    pub fn blocks(&mut self, level: usize, cube: &[Fact]) -> Result<Option<Cube>> {
        let circuit = &self.setting.circuit;
        if self.solve(level, Some(cube), &self.arrival(cube), None)? {
            return Ok(None);
        }
        let is_needed =
            |fact: &Fact| fact.latches(circuit).any(|latch| self.cnf.is_signal_in_core(circuit.after(latch)));
        Ok(Some(cube.iter().copied().filter(is_needed).collect()))
    }

    /// Whether `fact` holds in the state that the last query found.
    pub fn is_true(&self, fact: Fact) -> bool {
        fact.latches(&self.setting.circuit).all(|latch| self.cnf.value(latch) == Some(true))
    }

    /// The signals whose conjunction says that a step is allowed and ends in `cube`.
    pub fn arrival(&self, cube: &[Fact]) -> Vec<Signal> {
        let circuit = &self.setting.circuit;
        [circuit.allowed].into_iter().chain(latches(circuit, cube).map(|latch| circuit.after(latch))).collect()
    }

    fn solve(
        &mut self,
        level: usize,
        excluded: Option<&[Fact]>,
        signals: &[Signal],
        effort: Option<usize>,
    ) -> Result<bool> {
        let circuit = &self.setting.circuit;
        let mut assumptions = self.switches.get(level..).unwrap_or_default().to_vec();
        if let Some(cube) = excluded {
            let clause = outside(circuit, &mut self.cnf, cube);
            assumptions.push(self.cnf.add_temporary(clause));
        }
        assumptions.extend(self.cnf.literals(&circuit.aig, signals.iter().copied()));
        while self.cnf.solve(&assumptions)? {
            if !self.add_missing_image(level, effort) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Adds an image of a lemma that the state just found breaks, and returns whether one was found.
    ///
    /// Soundness of `MatchedImage`: a lemma whose members can be placed in more than `most_images` ways gets an image
    /// only when a solver proposes a state in that image. A missing image only weakens what the solver may assume.
    fn add_missing_image(&mut self, level: usize, effort: Option<usize>) -> bool {
        let Setting { circuit, groups, subgroup, tuner, .. } = self.setting;
        let (before, holds) = (circuit.aig.meter().work(), |fact| self.is_true(fact));
        if effort.is_none() && !self.matching.is_due(before) {
            return false;
        }
        let most = tuner.most_matched_facts.saturating_mul(effort.unwrap_or(1));
        let mut partial = self
            .entries
            .iter()
            .enumerate()
            .filter(|entry| entry.1.level >= level.max(1) && !entry.1.lemma.has_all_images);
        let found = partial.find_map(|(at, entry)| {
            Some((at, Orbit::new(groups, subgroup, &entry.lemma.cube).find(most, circuit.aig.meter(), holds)?))
        });
        self.matching.spend(circuit.aig.meter().work() - before);
        let Some((at, image)) = found else { return false };
        tuner.note(Shortcut::MatchedImage);
        exclude(circuit, &mut self.cnf, &image, self.switches.get(self.entries[at].level).copied());
        self.entries[at].lemma.images.push((signature(&image), image));
        true
    }

    /// Lifts the state that the last query found to meet `signals`. Returns the true inputs, and a cube whose states
    /// all meet `signals` under those inputs.
    pub fn widen(&self, signals: &[Signal]) -> (Vec<Signal>, Cube) {
        let Setting { circuit, by_value, .. } = self.setting;
        let values = circuit.aig.evaluate(self.cnf.true_leaves());
        let needed = circuit.aig.justify(&values, signals, |leaf| circuit.owner(leaf).is_some());
        let fact = |latch| Fact::about(circuit, latch, by_value, |bit| values.holds(bit));
        let mut cube: Cube = needed.into_iter().map(fact).collect();
        cube.sort_unstable();
        cube.dedup();
        (self.cnf.true_leaves().filter(|&leaf| circuit.owner(leaf).is_none()).collect(), cube)
    }

    /// Moves up the lemmas of `level` that hold after one more step, and returns whether all did. `effort` multiplies
    /// the budget of the search for missing images, so that no image stays missing for ever.
    pub fn propagate(&mut self, level: usize, effort: Option<usize>) -> Result<bool> {
        for at in 0..self.entries.len() {
            if self.entries[at].level == level
                && !self.solve(level, None, &self.arrival(&self.entries[at].lemma.cube), effort)?
            {
                self.set_level(at, level + 1);
                self.load(at);
                self.drop_weaker_than(at);
            }
        }
        Ok(self.entries.iter().all(|entry| entry.level != level))
    }

    pub fn tidy(&mut self) {
        let loaded: usize = self.entries.iter().filter(|it| it.level > 0).map(|it| it.lemma.images.len()).sum();
        if self.stale > self.setting.tuner.most_stale + loaded {
            self.reload();
        }
    }

    /// The lemmas above `level`, with the images that were found for them.
    pub fn lemmas_above(&self, level: usize) -> Vec<Lemma> {
        self.entries.iter().filter(|entry| entry.level > level).map(|entry| entry.lemma.clone()).collect()
    }
}
