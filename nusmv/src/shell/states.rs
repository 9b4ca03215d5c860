//! The commands on the reachable states and on deadlocks.

use std::sync::Arc;

use num_bigint::BigUint;
use symsmv_frontend::escape::printable;
use symsmv_ir::{Domain, Model, Role};
use symsmv_portfolio::{DefineKind, Limit, Options, Report, Trace, WarningKind};

use super::arguments::Arguments;
use super::{Outcome, Shell, unsupported};
use crate::layout::{Listing, Purpose, with_logarithm};

/// The most values that a list of states may have.
const MOST_LISTED: usize = 20_000_000;

impl Shell<'_> {
    /// A line for each variable in state `at`.
    pub(super) fn valuation(&self, trace: &Trace, at: usize, indent: &str, has_defines: bool) -> String {
        let mut listing = Listing::new(trace, Purpose::Simulation, 0);
        listing.style.has_defines = has_defines;
        let row = listing.row(DefineKind::State, at).into_iter();
        printable(&row.filter_map(|(name, value)| Some(format!("{indent}{name} = {}\n", value?))).collect::<String>())
            .into_owned()
    }

    /// A check of `model` with no property, for what `ask` adds to the options.
    fn survey(&mut self, model: &Arc<Model>, ask: fn(&mut Options)) -> Outcome<Report> {
        let mut options = self.options();
        (options.properties, options.no_traces, options.shortest) = (Some(Vec::new()), false, false);
        ask(&mut options);
        let report = self.with_session(|session, observer| session.check(model, &options, observer))?;
        report.stopped.map_or(Ok(report), |limit| Err(limit.into()))
    }

    pub(super) fn print_count(&mut self) -> Outcome {
        let model = self.loaded()?.session.model().clone();
        let count = match self.loaded()?.reachable.clone() {
            Some(known) => known,
            None => self.survey(&model, |options| options.count = true)?.reachable.ok_or(Limit::Memory)?,
        };
        let size = |var| match model.graph.variable(var).domain {
            _ if model.graph.variable(var).role == Role::Input => BigUint::from(1u8),
            Domain::Word { width, .. } => BigUint::from(1u8) << width,
            _ => model.graph.values(var).len().into(),
        };
        let all = model.graph.var_ids().map(size).product::<BigUint>().to_string();
        self.print(&format!("reachable states: {} out of {}\n", with_logarithm(&count), with_logarithm(&all)));
        self.loaded()?.reachable = Some(count);
        Ok(())
    }

    fn list_states(&mut self, has_defines: bool) -> Outcome {
        let (model, mut options) = (self.loaded()?.session.model().clone(), self.options());
        options.read_defines_only = !has_defines;
        let most = MOST_LISTED / (16 + model.graph.variables().len() + model.defines.list.len());
        let Some(states) = self.with_session(|session, observer| session.states(most, &options, observer))?? else {
            return unsupported(&format!("a list of more than {most} states of this model"));
        };
        for at in 0..states.states.len() {
            self.print(&format!(
                "  ------- State {:4} ------\n{}",
                at + 1,
                self.valuation(&states, at, "  ", has_defines)
            ));
        }
        self.print("  -------------------------\n");
        Ok(())
    }

    /// The values in a state of `model` that has no successor, if one is reachable.
    fn deadlock(&mut self, model: &Arc<Model>) -> Outcome<Option<String>> {
        let report = self.survey(model, |options| options.deadlock = true)?;
        let warning = report.warnings.into_iter().find(|warning| warning.kind == WarningKind::Deadlock);
        let last_state = |trace: Trace| self.valuation(&trace, trace.states.len() - 1, "", false);
        Ok(warning.map(|warning| warning.trace.map_or(String::new(), last_state)))
    }
}

pub fn compute(shell: &mut Shell, _: &Arguments) -> Outcome {
    let options = shell.options();
    shell.with_session(|session, observer| session.explore(&options, observer))?.map_or(Ok(()), Err)?;
    shell.tell("The computation of reachable states has been completed.");
    Ok(())
}

pub fn print(shell: &mut Shell, arguments: &Arguments) -> Outcome {
    let rule = format!("{}\n", "#".repeat(70));
    shell.loaded()?;
    shell.print(&rule);
    shell.redirected(arguments.value('o'), |shell| {
        shell.print_count()?;
        if arguments.has('v') { shell.list_states(arguments.has('d')) } else { Ok(()) }
    })?;
    shell.print(&rule);
    Ok(())
}

pub fn check_totality(shell: &mut Shell, arguments: &Arguments) -> Outcome {
    shell.redirected(arguments.value('o'), totality)
}

pub fn totality(shell: &mut Shell) -> Outcome {
    let model = shell.loaded()?.session.model().clone();
    let from_anywhere = Arc::new(Model { init: Vec::new(), ..Model::clone(&model) });
    let finding = match if model.always_moves { None } else { shell.deadlock(&from_anywhere)? } {
        None => "The transition relation is total: No deadlock state exists\n".to_owned(),
        Some(stuck) => {
            let reachable = match shell.deadlock(&model)? {
                Some(state) => format!("The transition relation is not deadlock-free.\nA deadlock state is:\n{state}"),
                None => {
                    "However, all the states without successors are\nnon-reachable, so the machine is deadlock-free.\n"
                        .to_owned()
                }
            };
            format!("The transition relation is not total. A state without\nsuccessors is:\n{stuck}{reachable}")
        }
    };
    let rule = "#".repeat(58);
    shell.print(&format!("\n{rule}\n{finding}{rule}\n"));
    Ok(())
}
