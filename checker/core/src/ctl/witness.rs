//! The verdict on a CTL formula, and the run that shows why it is false or true.

use symsmv_ir::{Ctl, Quantifier};
use symsmv_system::Result;

use super::labelling::{Claim, Labelling, Operand};
use super::structure::{Join, Structure};

/// The note for an `Explanation` that is not complete.
pub const NO_SINGLE_PATH: &str =
    "the trace ends in a state where no path has the required form, which no single path can show";

pub struct Explanation<Path> {
    /// `None` indicates a bug in the checker.
    pub run: Option<Path>,
    /// False if the run ends at a claim about all paths, which no single one can show.
    pub is_complete: bool,
    /// If the formula is a conjunction, the position of the part that is refuted.
    pub conjunct: Option<usize>,
}

/// Whether a run could show, at least in part, that `formula` has the value `truth`.
pub fn is_showable((formula, truth): Operand) -> bool {
    match formula {
        Ctl::Atom(_) => false,
        Ctl::Not(p) => is_showable((p, !truth)),
        Ctl::And(parts) | Ctl::Or(parts) => parts.iter().any(|part| is_showable((part, truth))),
        Ctl::Xor(..) => true,
        _ => Claim::of(formula).is_some_and(|claim| claim.1 == truth),
    }
}

impl<S: Structure> Labelling<S> {
    /// Whether `formula` holds in every fair initial state.
    pub fn holds(&mut self, formula: &Ctl) -> Result<bool> {
        match formula {
            Ctl::And(parts) => parts.iter().try_fold(true, |all, part| Ok(all && self.holds(part)?)),
            Ctl::Globally(Quantifier::All, None, p) => {
                let bad = self.fair_where((p, false))?;
                Ok(!self.structure.can_reach(&self.fair, &bad)?)
            }
            _ => {
                let (init, bad) = (self.structure.initial()?, self.fair_where((formula, false))?);
                Ok(!self.structure.meets(&bad, &init)?)
            }
        }
    }

    /// For `AG p`, the states that break the atom `p`. If the formula holds, they have no fair continuation.
    pub fn breaking(&mut self, formula: &Ctl) -> Result<S::Set> {
        match formula {
            Ctl::Globally(Quantifier::All, None, p) if matches!(**p, Ctl::Atom(_)) => self.states(p, false),
            _ => Ok(self.structure.constant(false)),
        }
    }

    /// Why `formula` does not hold.
    pub fn refute(&mut self, formula: &Ctl) -> Result<Explanation<S::Path>> {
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
                (self.structure.path_into(&self.fair, &bad)?, &**p)
            }
            _ => {
                let bad = self.fair_where((formula, false))?;
                (self.structure.start_in(&bad)?, formula)
            }
        };
        let mut refutation = Explanation { run, is_complete: true, conjunct: None };
        self.show((broken, false), &mut refutation)?;
        Ok(refutation)
    }

    /// A run from an initial state that shows an existential claim of the true `formula`. `None` if there is none.
    pub fn witness(&mut self, formula: &Ctl) -> Result<Option<S::Path>> {
        let mut pending = vec![(formula, true)];
        while let Some(operand @ (formula, truth)) = pending.pop() {
            match formula {
                _ if !is_showable(operand) => {}
                Ctl::Not(p) => pending.push((p, !truth)),
                Ctl::And(parts) | Ctl::Or(parts) => pending.extend(parts.iter().rev().map(|part| (part, truth))),
                Ctl::Xor(p, q) => pending.extend([(&**q, false), (q, true), (p, false), (p, true)]),
                _ => {
                    let holding = self.fair_where(operand)?;
                    let Some(start) = self.structure.start_in(&holding)? else { continue };
                    let mut shown = Explanation { run: Some(start), is_complete: true, conjunct: None };
                    self.show(operand, &mut shown)?;
                    return Ok(shown.run);
                }
            }
        }
        Ok(None)
    }

    fn holds_at_end(&mut self, (formula, truth): Operand, run: &S::Path) -> Result<bool> {
        let states = self.states(formula, truth)?;
        Ok(self.structure.ends_in(run, &states))
    }

    /// Extends the run to show `operand`, which holds in its last state.
    fn show(&mut self, operand: Operand, shown: &mut Explanation<S::Path>) -> Result<()> {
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

    fn show_claim(&mut self, claim: Claim, shown: &mut Explanation<S::Path>) -> Result<()> {
        let Some(run) = shown.run.take() else { return Ok(()) };
        let (first, second) = self.operands(claim)?;
        let reason;
        (shown.run, reason) = match claim {
            Claim::Next(p) => (self.structure.step(run, &second)?, Some(p)),
            Claim::Until(None, _, q) => (self.structure.extend(run, &first, &second)?, Some(q)),
            Claim::Release(None, p, _) => {
                let released = self.structure.join(Join::And, &first, &second)?;
                let ending = self.structure.eu(&second, &released)?;
                if self.structure.ends_in(&run, &ending) {
                    (self.structure.extend(run, &second, &released)?, p)
                } else {
                    let staying = self.structure.fair_eg(second)?;
                    (self.structure.close(run, &staying)?, None)
                }
            }
            Claim::Until(Some(bounds), _, q) => (self.bounded(claim, bounds, run)?, Some(q)),
            Claim::Release(Some(bounds), ..) => (self.bounded(claim, bounds, run)?, None),
        };
        reason.map_or(Ok(()), |reason| self.show(reason, shown))
    }

    /// `run`, continued up to the step that settles the bounded `claim`.
    fn bounded(&mut self, claim: Claim, (low, high): (u32, u32), mut run: S::Path) -> Result<Option<S::Path>> {
        let ((first, second), stages) = (self.operands(claim)?, self.stages(claim, (low, high))?);
        for step in 0..high {
            let is_settled = match claim {
                Claim::Until(..) => step >= low && self.structure.ends_in(&run, &second),
                _ => self.structure.ends_in(&run, &first),
            };
            if is_settled {
                break;
            }
            let Some(longer) = self.structure.step(run, &stages.remaining(high - step - 1))? else { return Ok(None) };
            self.structure.charge(100)?;
            run = longer;
        }
        Ok(Some(run))
    }
}
