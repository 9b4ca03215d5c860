//! The states that satisfy a CTL formula.

use rustc_hash::FxHashMap;
use symsmv_backends::{Backend, Bdd, Result};
use symsmv_ir::{Ctl, Quantifier};

use crate::fixpoint::FairPaths;

pub(super) struct Labelling<'a, B: Backend> {
    pub paths: FairPaths<'a, B>,
    /// The states that start a fair path.
    pub fair: Bdd<B>,
    known: FxHashMap<Ctl, Bdd<B>>,
}

/// Every temporal operator is one of these claims about some fair path, or the negation of one. An operand is a formula
/// with a truth value. An absent first operand is true in `Until` and false in `Release`.
#[derive(Clone, Copy)]
pub(super) enum Claim<'f> {
    Next(Operand<'f>),
    /// `E [p U q]`: `q` holds at some step within the bounds, and `p` at every step before.
    Until(Option<(u32, u32)>, Option<Operand<'f>>, Operand<'f>),
    /// `E [p R q]`: `q` holds throughout the bounds, or up to and including a step at which `p` holds.
    Release(Option<(u32, u32)>, Option<Operand<'f>>, Operand<'f>),
}

pub(super) type Operand<'f> = (&'f Ctl, bool);

impl<'f> Claim<'f> {
    /// The claim of a temporal `formula`, and the formula's truth where the claim holds.
    pub fn of(formula: &'f Ctl) -> Option<(Self, bool)> {
        use Quantifier::{All, Exists};
        Some(match formula {
            Ctl::Next(path, p) => (Self::Next((p, *path == Exists)), *path == Exists),
            Ctl::Finally(Exists, bounds, p) => (Self::Until(*bounds, None, (p, true)), true),
            Ctl::Globally(All, bounds, p) => (Self::Until(*bounds, None, (p, false)), false),
            Ctl::Until(Exists, bounds, p, q) => (Self::Until(*bounds, Some((p, true)), (q, true)), true),
            Ctl::Globally(Exists, bounds, p) => (Self::Release(*bounds, None, (p, true)), true),
            Ctl::Finally(All, bounds, p) => (Self::Release(*bounds, None, (p, false)), false),
            Ctl::Until(All, bounds, p, q) => (Self::Release(*bounds, Some((p, false)), (q, false)), false),
            _ => return None,
        })
    }
}

impl<'a, B: Backend> Labelling<'a, B> {
    pub fn new(mut paths: FairPaths<'a, B>) -> Result<Self> {
        Ok(Self { fair: paths.fair_states()?, paths, known: FxHashMap::default() })
    }

    /// The states in which `formula` has the value `truth`.
    pub fn states(&mut self, formula: &Ctl, truth: bool) -> Result<Bdd<B>> {
        let holds = match self.known.get(formula) {
            Some(known) => known.clone(),
            None => self.evaluate(formula)?,
        };
        self.known.entry(formula.clone()).or_insert_with(|| holds.clone());
        if truth { Ok(holds) } else { self.paths.universe.minus(&holds) }
    }

    fn evaluate(&mut self, formula: &Ctl) -> Result<Bdd<B>> {
        let all = self.paths.universe.clone();
        match formula {
            Ctl::Atom(atom) => {
                let quotient = &mut *self.paths.quotient;
                let states = quotient.truth(*atom)?;
                quotient.debug_check_symmetric("the states of an atom", &states, &quotient.subgroup.clone())?;
                all.and(&states)
            }
            Ctl::Not(p) => self.states(p, false),
            Ctl::And(parts) => parts.iter().try_fold(all, |so_far, part| so_far.and(&self.states(part, true)?)),
            Ctl::Or(parts) => {
                parts.iter().try_fold(self.paths.quotient.empty(), |so_far, part| so_far.or(&self.states(part, true)?))
            }
            Ctl::Xor(p, q) => self.states(p, true)?.xor(&self.states(q, true)?),
            _ => {
                let (claim, truth) = Claim::of(formula).expect("the other operators are temporal");
                let holds = self.claimed(claim)?;
                if truth { Ok(holds) } else { all.minus(&holds) }
            }
        }
    }

    pub(super) fn fair_where(&mut self, (formula, truth): Operand) -> Result<Bdd<B>> {
        self.states(formula, truth)?.and(&self.fair)
    }

    /// The fair states for the first operand of `claim` and for its second.
    pub(super) fn operands(&mut self, claim: Claim) -> Result<(Bdd<B>, Bdd<B>)> {
        let (first, second) = match claim {
            Claim::Until(_, Some(first), second) | Claim::Release(_, Some(first), second) => {
                (self.fair_where(first)?, second)
            }
            Claim::Next(second) | Claim::Until(_, None, second) => (self.fair.clone(), second),
            Claim::Release(_, None, second) => (self.paths.quotient.empty(), second),
        };
        Ok((first, self.fair_where(second)?))
    }

    fn claimed(&mut self, claim: Claim) -> Result<Bdd<B>> {
        let (first, second) = self.operands(claim)?;
        match claim {
            Claim::Next(_) => self.paths.ex(&second, &first),
            Claim::Until(None, ..) => self.paths.eu(&first, &second),
            Claim::Release(None, ..) => {
                self.paths.eu(&second, &first.and(&second)?)?.or(&self.paths.fair_eg(second)?)
            }
            Claim::Until(Some(bounds), ..) | Claim::Release(Some(bounds), ..) => {
                Ok(self.stages(claim, bounds)?.remaining(bounds.1))
            }
        }
    }

    pub(super) fn stages(&mut self, claim: Claim, (low, high): (u32, u32)) -> Result<Stages<B>> {
        let (first, second) = self.operands(claim)?;
        let fair = self.fair.clone();
        let mut stages = Stages { window: high - low, phases: [vec![second.clone()], Vec::new()] };
        for (phase, length) in [high - low, low].into_iter().enumerate() {
            stages.phases[phase] = vec![stages.remaining(if phase == 0 { 0 } else { high - low })];
            for _ in 0..length {
                let later = stages.phases[phase].last().expect("a phase starts with a stage").clone();
                let step = self.paths.ex(&later, &fair)?;
                let earlier = match (claim, phase) {
                    (Claim::Until(..), 0) => second.or(&first.and(&step)?)?,
                    (Claim::Until(..), _) => first.and(&step)?,
                    (_, 0) => second.and(&first.or(&step)?)?,
                    _ => first.or(&step)?,
                };
                if earlier == later {
                    break;
                }
                fair.manager().charge(20)?;
                stages.phases[phase].push(earlier);
            }
        }
        Ok(stages)
    }
}

/// The states that satisfy a bounded claim, by the number of steps left until its upper bound. Phase 0 covers the steps
/// within the bounds, phase 1 those before the lower bound. A phase ends early at a fixpoint.
pub(super) struct Stages<B: Backend> {
    window: u32,
    phases: [Vec<Bdd<B>>; 2],
}

impl<B: Backend> Stages<B> {
    pub fn remaining(&self, steps: u32) -> Bdd<B> {
        let (phase, at) =
            if steps <= self.window { (&self.phases[0], steps) } else { (&self.phases[1], steps - self.window) };
        phase[(at as usize).min(phase.len() - 1)].clone()
    }
}
