//! The verdict on a CTL formula, and the run that shows why it is false or true.

use symsmv_backends::{Backend, Result};
use symsmv_ir::{Ctl, Quantifier, Run};

use super::labelling::{Claim, Labelling, Operand};
use crate::trace::{Length, find_run, lasso, step_into};

pub(super) struct Explanation {
    /// `None` indicates a bug in the checker.
    pub run: Option<Run>,
    /// False if the run ends at a claim about all paths, which no single one can show.
    pub is_complete: bool,
    /// If the formula is a conjunction, the position of the part that is refuted.
    pub conjunct: Option<usize>,
}

/// Whether a run could show, at least in part, that `formula` has the value `truth`.
pub(super) fn is_showable((formula, truth): Operand) -> bool {
    match formula {
        Ctl::Atom(_) => false,
        Ctl::Not(p) => is_showable((p, !truth)),
        Ctl::And(parts) | Ctl::Or(parts) => parts.iter().any(|part| is_showable((part, truth))),
        Ctl::Xor(..) => true,
        _ => Claim::of(formula).is_some_and(|claim| claim.1 == truth),
    }
}

impl<B: Backend> Labelling<'_, B> {
    /// Whether `formula` holds in every fair initial state.
    pub fn holds(&mut self, formula: &Ctl) -> Result<bool> {
        match formula {
            Ctl::And(parts) => parts.iter().try_fold(true, |all, part| Ok(all && self.holds(part)?)),
            Ctl::Globally(Quantifier::All, None, p) => {
                let bad = self.fair_where((p, false))?;
                Ok(!self.paths.can_reach(&self.fair, &bad)?)
            }
            _ => {
                let init = self.paths.quotient.canonical(&self.paths.quotient.init.clone())?;
                Ok(!self.fair_where((formula, false))?.meets(&init)?)
            }
        }
    }

    /// Why `formula` does not hold.
    pub fn refute(&mut self, formula: &Ctl) -> Result<Explanation> {
        let (init, length) = (self.paths.quotient.init.clone(), Length::within(&self.paths));
        let (run, broken) = match formula {
            Ctl::And(parts) => {
                for (at, part) in parts.iter().enumerate() {
                    if !self.holds(part)? {
                        return Ok(Explanation { conjunct: Some(at), ..self.refute(part)? });
                    }
                }
                (None, formula)
            }
            Ctl::Globally(Quantifier::All, None, p) => {
                let bad = self.fair_where((p, false))?;
                (find_run(self.paths.quotient, &init, &self.fair, &bad, length)?, &**p)
            }
            _ => {
                let bad = self.fair_where((formula, false))?;
                (self.paths.quotient.pick_into(&init, &bad)?.map(Run::at), formula)
            }
        };
        let mut refutation = Explanation { run, is_complete: true, conjunct: None };
        self.show((broken, false), &mut refutation)?;
        Ok(refutation)
    }

    /// A run from an initial state that shows an existential claim of the true `formula`. `None` if there is none.
    pub fn witness(&mut self, formula: &Ctl) -> Result<Option<Run>> {
        let (init, mut pending) = (self.paths.quotient.init.clone(), vec![(formula, true)]);
        while let Some(operand @ (formula, truth)) = pending.pop() {
            match formula {
                _ if !is_showable(operand) => {}
                Ctl::Not(p) => pending.push((p, !truth)),
                Ctl::And(parts) | Ctl::Or(parts) => pending.extend(parts.iter().rev().map(|part| (part, truth))),
                Ctl::Xor(p, q) => pending.extend([(&**q, false), (q, true), (p, false), (p, true)]),
                _ => {
                    let holding = self.fair_where(operand)?;
                    let Some(start) = self.paths.quotient.pick_into(&init, &holding)? else { continue };
                    let mut shown = Explanation { run: Some(Run::at(start)), is_complete: true, conjunct: None };
                    self.show(operand, &mut shown)?;
                    return Ok(shown.run);
                }
            }
        }
        Ok(None)
    }

    fn holds_at_end(&mut self, (formula, truth): Operand, run: &Run) -> Result<bool> {
        let states = self.states(formula, truth)?;
        Ok(self.paths.quotient.represents(&states, run.last()))
    }

    /// Extends the run to show `operand`, which holds in its last state.
    fn show(&mut self, operand: Operand, shown: &mut Explanation) -> Result<()> {
        let ((formula, truth), Some(run)) = (operand, &mut shown.run) else { return Ok(()) };
        let reasons: Vec<Operand> = match formula {
            Ctl::Atom(_) => return Ok(()),
            Ctl::Not(p) => vec![(p, !truth)],
            Ctl::And(parts) | Ctl::Or(parts) => parts.iter().map(|part| (part, truth)).collect(),
            Ctl::Xor(p, q) => vec![(p, true), (p, false), (q, true), (q, false)],
            _ => match Claim::of(formula) {
                Some((claim, value)) if value == truth => return self.show_claim(claim, shown),
                _ => {
                    shown.is_complete = false;
                    return Ok(());
                }
            },
        };
        let mut holding = Vec::new();
        for reason in reasons {
            holding.extend(self.holds_at_end(reason, run)?.then_some(reason));
        }
        let one_suffices = matches!((formula, truth), (Ctl::And(_), false) | (Ctl::Or(_), true));
        let best = holding
            .into_iter()
            .max_by_key(|&reason| (matches!(reason.0, Ctl::Atom(_)) == one_suffices, is_showable(reason)));
        best.map_or(Ok(()), |reason| self.show(reason, shown))
    }

    fn show_claim(&mut self, claim: Claim, shown: &mut Explanation) -> Result<()> {
        let Some(mut run) = shown.run.take() else { return Ok(()) };
        let (first, second) = self.operands(claim)?;
        let (here, length) = (self.paths.quotient.point(run.last())?, Length::within(&self.paths));
        let (continuation, reason) = match claim {
            Claim::Next(p) => (step_into(self.paths.quotient, &self.paths.steps, run.last(), &second)?, Some(p)),
            Claim::Until(None, _, q) => (find_run(self.paths.quotient, &here, &first, &second, length)?, Some(q)),
            Claim::Release(None, p, _) => {
                let released = first.and(&second)?;
                let ending = self.paths.eu(&second, &released)?;
                if self.paths.quotient.represents(&ending, run.last()) {
                    (find_run(self.paths.quotient, &here, &second, &released, length)?, p)
                } else {
                    let staying = self.paths.fair_eg(second)?;
                    (lasso(&mut self.paths, run.last().clone(), &staying)?, None)
                }
            }
            Claim::Until(Some(bounds), _, q) => (self.bounded(claim, bounds, &run)?, Some(q)),
            Claim::Release(Some(bounds), ..) => (self.bounded(claim, bounds, &run)?, None),
        };
        if let Some(continuation) = continuation {
            run.extend(continuation);
            shown.run = Some(run);
        }
        reason.map_or(Ok(()), |reason| self.show(reason, shown))
    }

    /// The continuation of `before` up to the step that settles the bounded `claim`.
    fn bounded(&mut self, claim: Claim, (low, high): (u32, u32), before: &Run) -> Result<Option<Run>> {
        let ((first, second), stages) = (self.operands(claim)?, self.stages(claim, (low, high))?);
        let mut run = Run::at(before.last().clone());
        for step in 0..high {
            let is_settled = match claim {
                Claim::Until(..) => step >= low && self.paths.quotient.represents(&second, run.last()),
                _ => self.paths.quotient.represents(&first, run.last()),
            };
            if is_settled {
                break;
            }
            let Some(next) =
                step_into(self.paths.quotient, &self.paths.steps, run.last(), &stages.remaining(high - step - 1))?
            else {
                return Ok(None);
            };
            first.manager().charge(100)?;
            run.extend(next);
        }
        Ok(Some(run))
    }
}
