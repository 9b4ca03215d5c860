//! Printing verdicts while the check runs.

use std::collections::{HashMap, VecDeque};

use symsmv::{Model, PropertyReport, Report, Trace};

use super::args::{CheckArgs, CheckFormat};
use super::console::Console;
use super::selection::in_nusmv_order;
use crate::render::{nusmv, text};

/// Prints each verdict when its turn comes, so that a quick run is always in order.
pub struct VerdictStream<'a> {
    args: &'a CheckArgs,
    /// The positions of the properties not yet printed, in the order wanted.
    waiting: VecDeque<usize>,
    /// Decided before their turn.
    early: HashMap<usize, PropertyReport>,
    traces_printed: usize,
}

impl<'a> VerdictStream<'a> {
    /// A sweep has a table instead of the text.
    pub fn new(args: &'a CheckArgs, model: &Model, selected: &[usize], is_sweep: bool) -> Self {
        let waiting = match args.format {
            CheckFormat::Text if is_sweep => Vec::new(),
            CheckFormat::Text => selected.to_vec(),
            CheckFormat::Nusmv => in_nusmv_order(model, selected.to_vec()),
            CheckFormat::Json => Vec::new(),
        };
        Self { args, waiting: waiting.into(), early: HashMap::new(), traces_printed: 0 }
    }

    pub fn decided(&mut self, property: &PropertyReport, console: &mut Console) {
        if self.waiting.is_empty() {
            return;
        }
        self.early.insert(property.index, property.clone());
        while let Some(next) = self.waiting.front().and_then(|index| self.early.remove(index)) {
            self.waiting.pop_front();
            self.print(&next, console);
        }
    }

    /// Some time has passed: stops waiting for a hard property, unless the order must be stable.
    pub fn hurry(&mut self, console: &mut Console) {
        if self.early.is_empty() || self.args.no_stats || self.args.format != CheckFormat::Text {
            return;
        }
        for index in std::mem::take(&mut self.waiting) {
            match self.early.remove(&index) {
                Some(property) => self.print(&property, console),
                None => self.waiting.push_back(index),
            }
        }
    }

    /// Prints all that is left, decided or not.
    pub fn finish(mut self, report: &Report, console: &mut Console) {
        let by_index: HashMap<_, _> = report.properties.iter().map(|property| (property.index, property)).collect();
        for index in std::mem::take(&mut self.waiting) {
            self.print(by_index[&index], console);
        }
    }

    fn print(&mut self, property: &PropertyReport, console: &mut Console) {
        let property = shown(property, self.args);
        console.print(&match self.args.format {
            CheckFormat::Nusmv => nusmv::property(&property, &mut self.traces_printed),
            _ => text::property(&property),
        });
    }
}

/// `property` without what standard output is to leave out.
pub fn shown(property: &PropertyReport, args: &CheckArgs) -> PropertyReport {
    let mut property = property.clone();
    property.trace.take_if(|_| args.no_traces);
    if args.format == CheckFormat::Text && !args.reports.all_defines {
        property.trace.iter_mut().chain(&mut property.witness).for_each(keep_read_defines);
    }
    property
}

pub fn keep_read_defines(trace: &mut Trace) {
    trace.defines.retain(|define| define.is_read);
}
