//! The commands that decide properties. As in NuSMV, one that has been decided is passed over in silence.

use std::collections::{HashMap, VecDeque};
use std::sync::Arc;

use symsmv_ir::{Model, Spec};
use symsmv_portfolio::{Event, Limit, Options, PropertyKind, PropertyReport, Report, Verdict};

use super::arguments::Arguments;
use super::{Failure, Outcome, Shell, properties};
use crate::layout::{self, Purpose};

pub fn kind(shell: &mut Shell, arguments: &Arguments, kind: PropertyKind) -> Outcome {
    arguments.value('o').inspect(|file| shell.print(&format!("Output to file: {file}\n")));
    shell.redirected(arguments.value('o'), |shell| {
        let numbers = shell.choose(arguments, &[kind])?;
        shell.check(&numbers, false)
    })
}

pub fn any(shell: &mut Shell, arguments: &Arguments) -> Outcome {
    let numbers = shell.choose(arguments, &properties::kinds(arguments))?;
    shell.check(&numbers, false)
}

/// An undecided property: its number, its model and its position there.
pub type Open = (usize, Arc<Model>, usize);

impl Shell<'_> {
    pub(super) fn undecided(&mut self, numbers: &[usize]) -> Outcome<Vec<Open>> {
        let entries = &self.loaded()?.properties;
        let open = |&number: &usize| entries[number].source.clone().map(|(model, index)| (number, model, index));
        Ok(numbers.iter().filter_map(open).collect())
    }

    /// With `counts`, the same search counts the reachable states.
    pub(super) fn check(&mut self, numbers: &[usize], counts: bool) -> Outcome {
        for batch in self.undecided(numbers)?.chunk_by(|first, second| Arc::ptr_eq(&first.1, &second.1)) {
            let mut options = self.options();
            (options.properties, options.count) = (Some(batch.iter().map(|open| open.2).collect()), counts);
            let report = self.decide(batch, &options)?;
            self.warn(&report.warnings)?;
            if report.reachable.is_some() {
                self.loaded()?.reachable = report.reachable;
            }
            if report.stopped == Some(Limit::Interrupt) {
                return Err(Failure::Interrupted);
            }
        }
        Ok(())
    }

    /// Prints each verdict as soon as those before it are known.
    fn decide(&mut self, batch: &[Open], options: &Options) -> Outcome<Report> {
        let (mut waiting, mut early) = (VecDeque::from_iter(batch), HashMap::new());
        // The observer needs the shell, so the session is not borrowed from it.
        let mut session = self.loaded()?.session.clone();
        let report = session.check(&batch[0].1, options, &mut |event| {
            match event {
                Event::Decided(property) => _ = early.insert(property.index, property.clone()),
                other => self.host.observe(other),
            }
            while let Some(property) = waiting.front().and_then(|open| early.remove(&open.2)) {
                waiting.pop_front().inspect(|open| self.announce(open, property));
            }
        });
        let loaded = self.loaded()?;
        loaded.session = session;
        let report = report.map_err(|error| loaded.failure(error))?;
        for open in waiting {
            let at = report.properties.partition_point(|property| property.index < open.2);
            self.announce(open, report.properties[at].clone());
        }
        Ok(report)
    }

    fn announce(&mut self, (number, model, index): &Open, mut property: PropertyReport) {
        self.print(&layout::verdict(&property));
        self.has_left_open |= property.verdict == Verdict::Unknown;
        let shows_traces = self.settings.is_on("counter_examples");
        if let Some(count) = property.initial_states.as_ref().filter(|_| shows_traces) {
            self.tell(&format!("-- {count}"));
        }
        if matches!(model.properties[*index].spec, Spec::Ltl(_)) {
            property.kind = PropertyKind::Ltl;
        }
        if shows_traces && layout::lacks_loop(&property) {
            self.tell(&format!("-- {}", layout::NO_LASSO));
            property.trace = None;
        }
        let trace = property.trace.and_then(|trace| self.demonstrate(trace, Purpose::Counterexample(property.kind)));
        self.loaded.iter_mut().for_each(|loaded| loaded.properties[*number].settle(property.verdict, trace));
    }
}
