//! The states that satisfy a CTL formula.

use rustc_hash::FxHashMap;
use symsmv_ir::{Ctl, Quantifier};
use symsmv_system::Result;

use super::structure::Join::{And, Minus, Or, Xor};
use super::structure::Structure;

pub struct Labelling<S: Structure> {
    pub structure: S,
    /// The states that start a fair path.
    pub fair: S::Set,
    known: FxHashMap<Ctl, S::Set>,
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

impl<S: Structure> Labelling<S> {
    pub fn new(mut structure: S) -> Result<Self> {
        Ok(Self { fair: structure.fair_states()?, structure, known: FxHashMap::default() })
    }

    /// The states in which `formula` has the value `truth`.
    pub fn states(&mut self, formula: &Ctl, truth: bool) -> Result<S::Set> {
        let holds = match self.known.get(formula) {
            Some(known) => known.clone(),
            None => self.evaluate(formula)?,
        };
        self.known.entry(formula.clone()).or_insert_with(|| holds.clone());
        self.with_truth(holds, truth)
    }

    fn with_truth(&self, states: S::Set, truth: bool) -> Result<S::Set> {
        if truth { Ok(states) } else { self.structure.join(Minus, &self.structure.constant(true), &states) }
    }

    fn evaluate(&mut self, formula: &Ctl) -> Result<S::Set> {
        let (join, parts) = match formula {
            Ctl::Atom(atom) => return self.structure.atom(*atom),
            Ctl::Not(p) => return self.states(p, false),
            Ctl::And(parts) => (And, Vec::from_iter(parts)),
            Ctl::Or(parts) => (Or, Vec::from_iter(parts)),
            Ctl::Xor(p, q) => (Xor, vec![&**p, q]),
            _ => {
                let (claim, truth) = Claim::of(formula).expect("the other operators are temporal");
                return self.claimed(claim).and_then(|holds| self.with_truth(holds, truth));
            }
        };
        parts.into_iter().try_fold(self.structure.constant(matches!(join, And)), |so_far, part| {
            let own = self.states(part, true)?;
            self.structure.join(join, &so_far, &own)
        })
    }

    /// The fair states in which `formula` has the value `truth`.
    pub fn fair_where(&mut self, (formula, truth): Operand) -> Result<S::Set> {
        let states = self.states(formula, truth)?;
        self.structure.join(And, &states, &self.fair)
    }

    /// The fair states for the first operand of `claim` and for its second.
    pub(super) fn operands(&mut self, claim: Claim) -> Result<(S::Set, S::Set)> {
        let (first, second) = match claim {
            Claim::Until(_, Some(first), second) | Claim::Release(_, Some(first), second) => {
                (self.fair_where(first)?, second)
            }
            Claim::Next(second) | Claim::Until(_, None, second) => (self.fair.clone(), second),
            Claim::Release(_, None, second) => (self.structure.constant(false), second),
        };
        Ok((first, self.fair_where(second)?))
    }

    fn claimed(&mut self, claim: Claim) -> Result<S::Set> {
        let (first, second) = self.operands(claim)?;
        match claim {
            Claim::Next(_) => self.structure.ex(&second, &first),
            Claim::Until(None, ..) => self.structure.eu(&first, &second),
            Claim::Release(None, ..) => {
                let released = self.structure.join(And, &first, &second)?;
                let (ending, staying) = (self.structure.eu(&second, &released)?, self.structure.fair_eg(second)?);
                self.structure.join(Or, &ending, &staying)
            }
            Claim::Until(Some(bounds), ..) | Claim::Release(Some(bounds), ..) => {
                Ok(self.stages(claim, bounds)?.remaining(bounds.1))
            }
        }
    }

    pub(super) fn stages(&mut self, claim: Claim, (low, high): (u32, u32)) -> Result<Stages<S::Set>> {
        let (first, second) = self.operands(claim)?;
        let (inner, outer) = if let Claim::Until(..) = claim { (And, Or) } else { (Or, And) };
        let mut stages = Stages { window: high - low, phases: [vec![second.clone()], Vec::new()] };
        for (phase, length) in [high - low, low].into_iter().enumerate() {
            stages.phases[phase] = vec![stages.remaining(if phase == 0 { 0 } else { high - low })];
            for _ in 0..length {
                let later = stages.phases[phase].last().expect("a phase starts with a stage");
                let step = self.structure.ex(later, &self.fair)?;
                let mut earlier = self.structure.join(inner, &first, &step)?;
                if phase == 0 {
                    earlier = self.structure.join(outer, &second, &earlier)?;
                }
                if earlier == *later {
                    break;
                }
                self.structure.charge(20)?;
                stages.phases[phase].push(earlier);
            }
        }
        Ok(stages)
    }
}

/// The states that satisfy a bounded claim, by the number of steps left until its upper bound. Phase 0 covers the steps
/// within the bounds, phase 1 those before the lower bound. A phase ends early at a fixpoint.
pub(super) struct Stages<Set> {
    window: u32,
    phases: [Vec<Set>; 2],
}

impl<Set: Clone> Stages<Set> {
    pub fn remaining(&self, steps: u32) -> Set {
        let (phase, at) =
            if steps <= self.window { (&self.phases[0], steps) } else { (&self.phases[1], steps - self.window) };
        phase[(at as usize).min(phase.len() - 1)].clone()
    }
}
