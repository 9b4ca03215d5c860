//! CTL and COMPUTE by labelling states.

use symsmv_ir::Quantifier::{self, All, Exists};
use symsmv_ir::{Bounds, Ctl};
use symsmv_portfolio::Verdict;

use super::Oracle;
use super::cycles::on_fair_cycle;

type Set = Vec<bool>;

fn not(set: &Set) -> Set {
    set.iter().map(|member| !member).collect()
}

fn and(a: &Set, b: &Set) -> Set {
    a.iter().zip(b).map(|(a, b)| a & b).collect()
}

fn or(a: &Set, b: &Set) -> Set {
    a.iter().zip(b).map(|(a, b)| a | b).collect()
}

impl Oracle<'_> {
    pub(super) fn fair_where(&self, formula: &Ctl, truth: bool) -> Set {
        self.label(formula).iter().zip(&self.fair).map(|(&holds, &fair)| fair && holds == truth).collect()
    }

    fn label(&self, formula: &Ctl) -> Set {
        let all = vec![true; self.state_count()];
        match formula {
            Ctl::Atom(atom) => self.paths.on_states(*atom),
            Ctl::Not(p) => not(&self.label(p)),
            Ctl::And(parts) => parts.iter().fold(all, |set, part| and(&set, &self.label(part))),
            Ctl::Or(parts) => parts.iter().fold(not(&all), |set, part| or(&set, &self.label(part))),
            Ctl::Xor(p, q) => self.label(p).iter().zip(self.label(q)).map(|(p, q)| p ^ q).collect(),
            Ctl::Next(path, p) => self.next(*path, &self.label(p)),
            Ctl::Finally(path, bounds, p) => self.until(*path, *bounds, &all, &self.label(p)),
            Ctl::Globally(path, bounds, p) => {
                not(&self.until(if *path == All { Exists } else { All }, *bounds, &all, &not(&self.label(p))))
            }
            Ctl::Until(path, bounds, p, q) => self.until(*path, *bounds, &self.label(p), &self.label(q)),
        }
    }

    fn next(&self, path: Quantifier, set: &Set) -> Set {
        let mut result = vec![path == All; set.len()];
        for step in self.paths.steps.iter().filter(|step| self.fair[step.to] && set[step.to] == (path == Exists)) {
            result[step.from] = path == Exists;
        }
        result
    }

    fn until(&self, path: Quantifier, bounds: Bounds, p: &Set, q: &Set) -> Set {
        let holds = match (bounds, path) {
            (Some((low, high)), _) => (0..high).rev().fold(q.clone(), |later, step| {
                let waits = and(p, &self.next(path, &later));
                if step >= low { or(q, &waits) } else { waits }
            }),
            (None, Exists) => self.reaching(p, and(q, &self.fair)),
            (None, All) => not(&or(&self.until(Exists, None, &not(q), &not(&or(p, q))), &self.always(&not(q)))),
        };
        // Without a fair path, a claim about all of them is true and a claim about some is false.
        if path == All { or(&holds, &not(&self.fair)) } else { and(&holds, &self.fair) }
    }

    fn reaching(&self, through: &Set, mut goal: Set) -> Set {
        loop {
            let before = goal.clone();
            self.paths.steps.iter().rev().for_each(|step| goal[step.from] |= through[step.from] && goal[step.to]);
            if goal == before {
                return goal;
            }
        }
    }

    /// The states that start a fair path within `set`.
    pub(super) fn always(&self, set: &Set) -> Set {
        let mut edges = self.paths.edges(false);
        edges.retain(|edge| set[edge.from] && set[edge.to]);
        self.reaching(set, on_fair_cycle(set.len(), edges))
    }

    /// The fair states after 0, 1, 2, ... steps from `start`, where a path ends at its first state in `goal`.
    fn waves(&self, start: Set, goal: &Set) -> impl Iterator<Item = Set> {
        let advance = move |wave: &Set| {
            let mut next = vec![false; wave.len()];
            self.paths.steps.iter().for_each(|s| next[s.to] |= wave[s.from] && !goal[s.from] && self.fair[s.to]);
            Some(next)
        };
        std::iter::successors(Some(start), advance).take(self.state_count() + 1)
    }

    pub(super) fn min(&self, from: &Ctl, to: &Ctl) -> Verdict {
        let goal = self.fair_where(to, true);
        let steps = self.waves(self.fair_where(from, true), &goal).position(|wave| and(&wave, &goal).contains(&true));
        steps.map_or(Verdict::Infinity, |steps| Verdict::Steps(steps as u64))
    }

    pub(super) fn max(&self, from: &Ctl, to: &Ctl) -> Verdict {
        let exists = |formula| {
            if self.fair.contains(&true) { self.fair_where(formula, true) } else { self.label(formula) }.contains(&true)
        };
        if !exists(from) || !exists(to) {
            return Verdict::Undefined;
        }
        let goal = self.fair_where(to, true);
        let steps = self.waves(self.fair_where(from, true), &goal).position(|wave| and(&wave, &goal) == wave);
        steps.map_or(Verdict::Infinity, |steps| Verdict::Steps(steps as u64))
    }
}
