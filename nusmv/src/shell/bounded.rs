//! The commands with a bound on the steps. Reaching that bound is an answer, and no failure.

use std::ops::Range;
use std::sync::Arc;

use symsmv_ir::{Model, Role, Spec};
use symsmv_portfolio::{Algorithm, Induction, PropertyKind, Reason, Session, Trace, Verdict};

use super::arguments::Arguments;
use super::check::Open;
use super::{Failure, Outcome, Shell, mistake, unsupported};
use crate::layout::{self, Listing, Purpose};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Method {
    /// One inductive step.
    Classic,
    Induction(u32),
    Falsification,
}

/// Which bounded problems an LTL command poses.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Problems {
    /// One for each length up to the bound.
    Each,
    /// Only that of the bound.
    One,
    /// Like `Each`, whatever `bmc_loopback` says.
    AnyLoop,
}

/// Among which paths a counterexample is sought.
#[derive(Clone, Copy)]
pub struct Paths {
    bound: u32,
    /// Whether the shorter lengths get no lines of their own.
    is_one_problem: bool,
    may_loop: bool,
}

impl Paths {
    pub fn up_to(bound: u32) -> Self {
        Self { bound, is_one_problem: false, may_loop: true }
    }
}

fn bound(shell: &Shell, arguments: &Arguments) -> Outcome<u32> {
    arguments.number('k')?.map_or_else(|| shell.settings.number("bmc_length"), Ok)
}

pub fn linear(shell: &mut Shell, arguments: &Arguments, kind: PropertyKind, problems: Problems) -> Outcome {
    let setting = shell.settings.get("bmc_loopback").filter(|_| problems != Problems::AnyLoop);
    let may_loop = match arguments.value('l').or(setting) {
        None | Some("*") => true,
        Some("X") => false,
        Some(loopback) => return unsupported(&format!("the loopback \"-l {loopback}\", only * and X")),
    };
    let is_one_problem = problems == Problems::One || arguments.has('1');
    let paths = Paths { bound: bound(shell, arguments)?, is_one_problem, may_loop };
    let numbers = shell.choose(arguments, &[kind])?;
    shell.check_bounded(&numbers, paths, Method::Falsification)
}

pub fn invariants(shell: &mut Shell, arguments: &Arguments) -> Outcome {
    let bound = bound(shell, arguments)?;
    let method = match arguments.value('a').or(shell.settings.get("bmc_invar_alg")).unwrap_or_default() {
        "classic" => Method::Classic,
        "een-sorensson" => Method::Induction(bound),
        other => return mistake(format!("'{other}' is no algorithm of check_invar_bmc")),
    };
    let numbers = shell.choose(arguments, &[PropertyKind::Invariant])?;
    shell.check_bounded(&numbers, Paths::up_to(bound), method)
}

pub fn invariants_incrementally(shell: &mut Shell, arguments: &Arguments) -> Outcome {
    let has_inputs = shell.loaded()?.session.model().graph.variables().iter().any(|var| var.role == Role::Input);
    let bound = bound(shell, arguments)?;
    let method = match arguments.value('a').or(shell.settings.get("bmc_inc_invar_alg")).unwrap_or_default() {
        // A script that NuSMV ends here must not go on with us.
        "dual" if has_inputs && arguments.value('s') != Some("forward") => {
            return mistake("As in NuSMV, the dual algorithm needs \"-s forward\" for a model with input variables");
        }
        "dual" | "zigzag" => Method::Induction(bound),
        "falsification" => Method::Falsification,
        other => return mistake(format!("'{other}' is no algorithm of check_invar_bmc_inc")),
    };
    let numbers = shell.choose(arguments, &[PropertyKind::Invariant])?;
    shell.check_bounded(&numbers, Paths::up_to(bound), method)
}

impl Shell<'_> {
    /// Invariants are checked by `method`. As in NuSMV, CTL and COMPUTE stay unchecked.
    pub(super) fn check_bounded(&mut self, numbers: &[usize], paths: Paths, method: Method) -> Outcome {
        for open in self.undecided(numbers)? {
            match (&open.1.properties[open.2].spec, method) {
                (Spec::Ctl(_) | Spec::Min(..) | Spec::Max(..), _) => {
                    let formula = self.loaded()?.properties[open.0].formula.clone();
                    self.tell(&format!("WARNING: bounded checking passes over {}", formula.trim()));
                }
                (spec, Method::Classic) if spec.is_invariant() => self.induct(&open, None)?,
                (spec, Method::Induction(depth)) if spec.is_invariant() => self.induct(&open, Some(depth))?,
                _ => self.falsify(&open, paths)?,
            }
            self.heed_interrupt()?;
        }
        Ok(())
    }

    fn print_bounds(&mut self, what: &str, bounds: Range<usize>, ending: &str) {
        let interrupt = self.host.options().interrupt;
        for bound in bounds.take_while(|_| !interrupt.is_raised()) {
            self.print(&format!("-- no {what} found with bound {bound}{ending}\n"));
        }
    }

    /// The lengths below `end` have no counterexample.
    fn print_exhausted(&mut self, spec: &Spec, paths: Paths, end: usize) {
        let what = if spec.is_invariant() { "proof or counterexample" } else { "counterexample" };
        let first = if paths.is_one_problem { paths.bound as usize } else { 0 };
        self.print_bounds(what, first..end, if paths.may_loop { "" } else { " and no loop" });
    }

    fn falsify(&mut self, (number, model, index): &Open, paths: Paths) -> Outcome {
        let (bound, mut model, asked) = (paths.bound, model.clone(), &model.properties[*index]);
        // Under justice NuSMV accepts only a lasso that fits the bound, also for a safety property.
        if matches!(asked.spec, Spec::Ltl(_)) && !model.justice.is_empty() {
            if !paths.may_loop {
                self.print_exhausted(&asked.spec, paths, bound as usize + 1);
                return Ok(());
            }
            Arc::make_mut(&mut model).properties[*index].safety = None;
        } else if !paths.may_loop && asked.safety.is_none() {
            let formula = self.loaded()?.properties[*number].formula.trim();
            return unsupported(&format!("the loopback \"-l X\" for {formula}, only for safety properties"));
        }
        let mut options = self.options();
        (options.algorithm, options.bound, options.properties) = (Algorithm::Bmc, Some(bound), Some(vec![*index]));
        // The length of the counterexample is printed in any case.
        (options.no_traces, options.lassos) = (false, false);
        let mut report = self.with_session(|session, observer| session.check(&model, &options, observer))?;
        self.warn(&report.warnings)?;
        let property = report.properties.remove(0);
        let is_exhausted =
            matches!(property.cause, None | Some(Reason::NoCounterexample(_) | Reason::NoFairContinuation(Some(_))));
        match property.trace {
            Some(trace) => {
                let steps = self.steps_to_violation(&model, *index, &trace, bound)?;
                self.print_exhausted(&asked.spec, paths, steps.min(bound as usize));
                return self.conclude(*number, Verdict::False, Some(trace));
            }
            None if is_exhausted => self.print_exhausted(&asked.spec, paths, bound as usize + 1),
            None => {
                self.print(&layout::verdict(&property));
                self.has_left_open = true;
            }
        }
        report.stopped.map(Failure::from).filter(|failure| matches!(failure, Failure::Interrupted)).map_or(Ok(()), Err)
    }

    /// A lasso that breaks a safety property may go on far past the violation, to show that the path need not end there.
    fn steps_to_violation(&mut self, model: &Arc<Model>, index: usize, trace: &Trace, bound: u32) -> Outcome<usize> {
        if trace.loop_start.is_some() && model.properties[index].safety.is_some() {
            let options = self.options();
            let found = Session::induct(model, index, bound as usize, &options, &mut |event| self.host.observe(event))?;
            if let Induction::Refuted(_, shortest) = found {
                return Ok(shortest.inputs.len());
            }
        }
        Ok(trace.inputs.len())
    }

    /// Without a `depth`, a failure is shown and not told from a counterexample.
    fn induct(&mut self, (number, model, index): &Open, depth: Option<u32>) -> Outcome {
        let (options, most) = (self.options(), depth.unwrap_or(0) as usize);
        let outcome = Session::induct(model, *index, most, &options, &mut |event| self.host.observe(event))?;
        let failed =
            format!("-- cannot prove the invariant {} is true or false", self.loaded()?.properties[*number].formula);
        let (bounds, verdict, trace) = match (outcome, depth) {
            (Induction::Proved(depth), _) => (depth, Verdict::True, None),
            (Induction::Refuted(depth, trace), Some(_)) => (depth, Verdict::False, Some(trace)),
            (Induction::Open(_), Some(_)) => {
                self.print_bounds("proof or counterexample", 0..most + 1, "");
                self.print(&format!("{failed}.\n"));
                return Ok(());
            }
            (Induction::Refuted(_, trace) | Induction::Open(trace), None) => {
                self.print(&format!("{failed} : the induction fails\n"));
                if !options.no_traces {
                    let listing = Listing::new(&trace, Purpose::FailedInduction, self.loaded()?.traces.len() + 1);
                    let text = self.in_default_form(listing);
                    self.print(&format!("-- as demonstrated by the following induction step sequence\n{text}"));
                }
                return Ok(());
            }
        };
        self.print_bounds("proof or counterexample", 0..bounds, "");
        self.conclude(*number, verdict, trace)
    }

    /// These lines have more blanks than those of the other commands.
    fn conclude(&mut self, number: usize, verdict: Verdict, trace: Option<Trace>) -> Outcome {
        let entry = &self.loaded()?.properties[number];
        let (subject, gap) =
            if entry.kind == PropertyKind::Invariant { ("invariant", "") } else { ("specification", " ") };
        let line = format!("-- {subject} {}{gap}  is {}\n", entry.formula, layout::verdict_word(verdict));
        self.print(&line);
        let trace = trace.and_then(|trace| self.demonstrate(trace, Purpose::BoundedCounterexample));
        self.loaded()?.properties[number].settle(verdict, trace);
        Ok(())
    }
}
