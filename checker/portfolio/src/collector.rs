//! Builds the report from the messages of the working threads.

use std::collections::BTreeSet;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use symsmv_core::{Algorithm, EngineKind, Limit, Options, Reason, Resident, Verdict};
use symsmv_ir::Model;

use crate::cross_check::{self, Opinion};
use crate::describe;
use crate::message::Message;
use crate::report::{
    AigerReport, CrossCheck, Event, InitialStates, PropertyKind, PropertyReport, Report, Simulation, SymmetryReport,
};

pub(crate) struct Collector<'a> {
    options: &'a Options,
    report: Report,
    are_unique: bool,
    exported: Option<AigerReport>,
    simulated: Option<Simulation>,
    is_valid: bool,
    /// The opinions of the cross-check on each property.
    opinions: FxHashMap<usize, Vec<Opinion>>,
    /// How far bounded checking has come.
    findings: FxHashMap<usize, Reason>,
    /// The counts of initial states that came before their verdicts.
    counts: FxHashMap<usize, InitialStates>,
    /// The properties whose counts are still to come.
    counting: FxHashSet<usize>,
    /// The verdicts that the observer has not heard of.
    held: BTreeSet<usize>,
    pub resident: Option<Arc<dyn Resident>>,
    pub work: u64,
}

impl<'a> Collector<'a> {
    pub fn new(model: &Model, selected: &[usize], options: &'a Options) -> Self {
        let report = Report {
            algorithm: options.algorithm,
            symmetry: describe::symmetry(model, &Default::default(), &[], false),
            properties: selected.iter().map(|&index| describe::property(model, index)).collect(),
            ..Report::default()
        };
        let (opinions, findings, counts, counting, held) = Default::default();
        Self {
            options,
            report,
            are_unique: false,
            exported: None,
            simulated: None,
            is_valid: false,
            opinions,
            findings,
            counts,
            counting,
            held,
            resident: None,
            work: 0,
        }
    }

    fn property(&mut self, index: usize) -> &mut PropertyReport {
        let at = self.report.properties.partition_point(|other| other.index < index);
        &mut self.report.properties[at]
    }

    pub fn record(&mut self, message: Message, observer: &mut dyn FnMut(Event)) {
        match message {
            Message::Symmetry(symmetry) => self.report.symmetry = symmetry,
            Message::Decided(property) => self.decided(*property, observer),
            Message::CrossChecked(index, opinion) => self.opinions.entry(index).or_default().push(opinion),
            Message::CrossCheckEnded(index) => {
                self.compare(index);
                self.release(index, observer);
            }
            Message::Counting(index) => _ = self.counting.insert(index),
            Message::Counted(index, count) => {
                self.counting.remove(&index);
                self.counts.extend(count.map(|count| (index, count)));
                self.release(index, observer);
            }
            Message::Resident(resident) => self.resident = Some(resident),
            Message::Spent(work) => self.work = work,
            Message::Suspected(index, note) if self.property(index).verdict == Verdict::Unknown => {
                self.property(index).notes = vec![note.to_owned()];
            }
            Message::SoFar(index, finding) => _ = self.findings.insert(index, finding),
            Message::Reachable(count) => self.report.reachable = Some(count),
            Message::Representatives { count, are_unique } => {
                (self.report.representatives, self.are_unique) = (Some(count), are_unique);
            }
            Message::StateBytes(bytes) => self.report.state_bytes = Some(bytes),
            Message::Deadlock(found) => self.report.deadlock = Some(found),
            Message::Warning(warning) => self.report.warnings.push(*warning),
            Message::Exported(report) => self.exported = Some(report),
            Message::Simulated(simulation) => self.simulated = Some(simulation),
            Message::Valid => self.is_valid = true,
            Message::OutOfMemory => self.report.stopped = Some(Limit::Memory),
            Message::Suspected(..) | Message::Invalid(_) | Message::Done => {}
        }
    }

    fn decided(&mut self, mut property: PropertyReport, observer: &mut dyn FnMut(Event)) {
        if let (Algorithm::Auto, Some(engine)) = (self.options.algorithm, property.engine) {
            self.report.algorithm = if engine == EngineKind::Quotient { Algorithm::Quotient } else { Algorithm::Plain };
        }
        if self.options.cross_check && property.verdict != Verdict::Unknown {
            property.cross_check = Some(CrossCheck::Unconfirmed);
        }
        let index = property.index;
        *self.property(index) = property;
        self.held.insert(index);
        self.release(index, observer);
    }

    /// The observer hears of a verdict once the cross-check has had its say, and its initial states are counted.
    fn release(&mut self, index: usize, observer: &mut dyn FnMut(Event)) {
        if !self.held.contains(&index) {
            return;
        }
        let (count, is_counting) = (self.counts.get(&index).cloned(), self.counting.contains(&index));
        let property = self.property(index);
        property.initial_states = count.filter(|_| property.verdict == Verdict::False);
        if property.cross_check != Some(CrossCheck::Unconfirmed) && !is_counting {
            observer(Event::Decided(property));
            self.held.remove(&index);
        }
    }

    /// Confirms or withdraws a verdict by the opinions so far.
    fn compare(&mut self, index: usize) {
        let (opinions, property) = (self.opinions.remove(&index).unwrap_or_default(), self.property(index));
        let Some(first) = property.engine.filter(|_| property.cross_check == Some(CrossCheck::Unconfirmed)) else {
            return;
        };
        if let Some(&(_, second)) = opinions.iter().find(|opinion| opinion.1 != property.verdict) {
            let fault =
                format!("the search answered {}, but the cross-check {}", spell(property.verdict), spell(second));
            property.leave_open(Reason::Internal(fault));
            (property.trace, property.witness, property.invariant) = (None, None, None);
            property.cross_check = Some(CrossCheck::Contradicted);
        } else if let Some(second) = cross_check::confirming(first, &opinions, property.kind == PropertyKind::Invariant)
        {
            property.notes.push(cross_check::note(second));
            property.cross_check = Some(CrossCheck::Confirmed);
        }
    }

    pub fn end(&mut self, reached: Option<Limit>, peak_nodes: u64) {
        (self.report.stopped, self.report.peak_nodes) = (reached.or(self.report.stopped), peak_nodes);
    }

    pub fn into_report(mut self, observer: &mut dyn FnMut(Event)) -> Report {
        self.held.clone().into_iter().for_each(|index| self.compare(index));
        let Self { options, mut report, mut findings, held, counting, is_valid, .. } = self;
        let mut is_complete = is_valid
            && (report.reachable.is_some() || !options.count)
            && (report.deadlock.is_some() || !options.deadlock);
        for property in &mut report.properties {
            if held.contains(&property.index) {
                is_complete &= property.cross_check != Some(CrossCheck::Unconfirmed)
                    && !(options.count_initial && counting.contains(&property.index));
                observer(Event::Decided(property));
            } else if property.verdict == Verdict::Unknown && property.reason.is_none() {
                is_complete = false;
                property.leave_open(
                    report.stopped.map_or(Reason::Internal("every search gave up".to_owned()), Reason::Stopped),
                );
                property.notes.extend(findings.remove(&property.index).map(|finding| finding.to_string()));
            }
        }
        report.stopped = report.stopped.filter(|_| !is_complete);
        report.warnings.sort_by_key(|warning| warning.kind);
        report
    }

    pub fn into_aiger_report(self) -> AigerReport {
        let stopped = self.report.stopped;
        self.exported.unwrap_or(AigerReport { file: None, properties: Vec::new(), omissions: Vec::new(), stopped })
    }

    pub fn into_simulation(self) -> Simulation {
        self.simulated.unwrap_or(Simulation { trace: None, deadlock: false, stopped: self.report.stopped })
    }

    pub fn stopped(&self) -> Option<Limit> {
        self.report.stopped
    }

    /// The limit that ended the validation of the model early, if any.
    pub fn into_obstacle(self) -> Option<Limit> {
        self.report.stopped.filter(|_| !self.is_valid)
    }

    pub fn into_symmetry_report(self) -> SymmetryReport {
        let Report { symmetry, representatives, stopped, .. } = self.report;
        SymmetryReport { symmetry, orbits: representatives, orbits_exact: self.are_unique, stopped }
    }
}

fn spell(verdict: Verdict) -> String {
    match verdict {
        Verdict::Steps(steps) => steps.to_string(),
        Verdict::Unknown => "failed its own check".to_owned(),
        other => format!("{other:?}").to_lowercase(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The report, and the verdicts that the observer saw, after the main round said true and the other `second`.
    fn collect(second: Option<Verdict>, second_comes_first: bool) -> (Report, Vec<Verdict>) {
        let model = symsmv_ir::load("MODULE main VAR b : boolean; INVARSPEC b").unwrap();
        let mut options = Options::default();
        options.cross_check = true;
        let first = PropertyReport {
            verdict: Verdict::True,
            engine: Some(EngineKind::Quotient),
            ..describe::property(&model, 0)
        };
        let mut messages = vec![Message::Valid, Message::Decided(Box::new(first))];
        messages.extend(second.map(|verdict| Message::CrossChecked(0, (EngineKind::Plain, verdict))));
        if second_comes_first {
            messages.reverse();
        }
        let (mut collector, mut seen) = (Collector::new(&model, &[0], &options), Vec::new());
        let observer = &mut |event: Event| {
            if let Event::Decided(property) = event {
                seen.push(property.verdict);
            }
        };
        messages.into_iter().for_each(|message| collector.record(message, observer));
        collector.end(second.is_none().then_some(Limit::Time), 0);
        (collector.into_report(observer), seen)
    }

    #[test]
    fn a_contradicted_verdict_is_never_shown() {
        for order in [false, true] {
            let (report, seen) = collect(Some(Verdict::False), order);
            assert_eq!(
                (seen, report.properties[0].cross_check),
                (vec![Verdict::Unknown], Some(CrossCheck::Contradicted))
            );
            assert_eq!(
                report.properties[0].reason.as_deref(),
                Some("internal error, please report it: the search answered true, but the cross-check false")
            );
        }
    }

    #[test]
    fn a_verdict_stands_whether_confirmed_or_not() {
        for (second, outcome, stopped) in
            [(Some(Verdict::True), CrossCheck::Confirmed, None), (None, CrossCheck::Unconfirmed, Some(Limit::Time))]
        {
            let (report, seen) = collect(second, false);
            assert_eq!((seen, report.stopped), (vec![Verdict::True], stopped));
            assert_eq!(report.properties[0].cross_check, Some(outcome));
        }
    }
}
