//! The caller's side of a check: it gathers results, shows progress and enforces the limits. It never waits for the
//! working threads to notice a limit, so it returns in time whatever they are doing.

use std::sync::Arc;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::{Duration, Instant};

use symsmv_ir::Model;

use crate::director::{Request, Shortcut, direct};
use crate::race::{News, Status};
use crate::{
    Algorithm, Error, Event, Limit, Options, Progress, PropertyReport, Report, Symmetry, SymmetryReport, Verdict,
    describe,
};

const POLL: Duration = Duration::from_millis(20);
const PROGRESS_PERIOD: Duration = Duration::from_millis(100);

/// Decides the properties of `model`. `observer` is called on this thread.
pub fn check(model: &Arc<Model>, options: &Options, observer: &mut dyn FnMut(Event)) -> Result<Report, Error> {
    let selected: Vec<_> = (0..model.properties.len())
        .filter(|index| options.properties.as_ref().is_none_or(|chosen| chosen.contains(index)))
        .collect();
    let (mut report, _) = supervise(model, Request::Check(selected, None), options, observer)?;
    let mut is_complete =
        (report.reachable.is_some() || !options.count) && (report.deadlock.is_some() || !options.deadlock);
    for property in report
        .properties
        .iter_mut()
        .filter(|property| property.verdict == Verdict::Unknown && property.reason.is_none())
    {
        is_complete = false;
        property.reason = Some(
            match report.stopped {
                Some(Limit::Time) => "the time limit was reached",
                Some(Limit::Memory) => "the memory limit was reached",
                Some(Limit::Interrupt) => "interrupted",
                None => "internal error, please report it: every search gave up",
            }
            .to_owned(),
        );
    }
    report.stopped = report.stopped.filter(|_| !is_complete);
    report.warnings.sort_by_key(|warning| warning.kind);
    Ok(report)
}

/// What `shortcut` decides by itself. This is for the tests: on models that they can enumerate, `auto` is done before
/// its turn comes.
pub fn check_only_by(model: &Arc<Model>, options: &Options, shortcut: Shortcut) -> Result<Report, Error> {
    let request = Request::Check((0..model.properties.len()).collect(), Some(shortcut));
    Ok(supervise(model, request, options, &mut |_| {})?.0)
}

/// Finds the symmetry of `model` and, with `Options::count`, counts its reachable orbits.
pub fn symmetry(
    model: &Arc<Model>,
    options: &Options,
    observer: &mut dyn FnMut(Event),
) -> Result<SymmetryReport, Error> {
    let (report, orbits_exact) = supervise(model, Request::Symmetry, options, observer)?;
    Ok(SymmetryReport {
        symmetry: report.symmetry,
        orbits: report.representatives,
        orbits_exact,
        stopped: report.stopped,
    })
}

/// The report, and whether its representatives are known to be unique.
fn supervise(
    model: &Arc<Model>,
    request: Request,
    options: &Options,
    observer: &mut dyn FnMut(Event),
) -> Result<(Report, bool), Error> {
    if !options.backend.is_available() {
        return Err(Error::BackendUnavailable);
    }
    let (mut report, mut unique) = (blank_report(model, &request, options), false);
    let (status, (sender, news)) = (Arc::new(Status::default()), channel());
    let started = Instant::now();
    let mut limits =
        Limits { options, started, last_poll: started, last_progress: started, baseline: resident_memory() };
    let work = {
        let (model, options, status) = (model.clone(), options.clone(), status.clone());
        move || {
            direct(&model, &request, &options, &status, &sender);
            drop(sender.send(News::Done));
        }
    };
    if !crate::thread::spawn(work) {
        return Ok((Report { stopped: Some(Limit::Memory), ..report }, false));
    }
    let _stop_on_return = StopOnDrop(&status);
    let mut reached = None;
    loop {
        match news.recv_timeout(if reached.is_some() { Duration::ZERO } else { POLL }) {
            Ok(News::Done) => break,
            Ok(News::Invalid(errors)) => return Err(Error::Model(errors)),
            Ok(news) => record(&mut report, &mut unique, news, options, observer),
            Err(RecvTimeoutError::Timeout) if reached.is_some() => break,
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => panic!("the check has panicked"),
        }
        // A steady stream of verdicts must not hold back a limit. Those already sent are still taken.
        if reached.is_none()
            && let Some(limit) = limits.poll(&status, observer)
        {
            status.stop();
            reached = Some(limit);
        }
    }
    report.stopped = reached.or(report.stopped);
    report.peak_nodes = status.peak_nodes();
    Ok((report, unique))
}

fn blank_report(model: &Model, request: &Request, options: &Options) -> Report {
    let selected = if let Request::Check(selected, _) = request { &selected[..] } else { &[] };
    Report {
        algorithm: options.algorithm,
        symmetry: Symmetry { order: "1".to_owned(), groups: Vec::new(), asymmetries: Vec::new() },
        reachable: None,
        representatives: None,
        properties: selected.iter().map(|&index| describe::property(model, index)).collect(),
        warnings: Vec::new(),
        deadlock: None,
        stopped: None,
        peak_nodes: 0,
    }
}

fn record(report: &mut Report, unique: &mut bool, news: News, options: &Options, observer: &mut dyn FnMut(Event)) {
    match news {
        News::Symmetry(symmetry) => report.symmetry = symmetry,
        News::Decided(property) => {
            observer(Event::Decided(&property));
            let at = report.properties.partition_point(|other| other.index < property.index);
            report.properties[at] = *property;
        }
        News::Suspected(index, note) => {
            let is_open =
                |property: &&mut PropertyReport| property.index == index && property.verdict == Verdict::Unknown;
            report.properties.iter_mut().filter(is_open).for_each(|property| property.notes = vec![note.to_owned()]);
        }
        News::AnsweredBy(algorithm) if options.algorithm == Algorithm::Auto => report.algorithm = algorithm,
        News::Reachable(count) => report.reachable = Some(count),
        News::Representatives { count, are_unique } if report.representatives.is_none() => {
            (report.representatives, *unique) = (Some(count), are_unique)
        }
        News::Deadlock(found) => report.deadlock = Some(found),
        News::Warning(warning) => report.warnings.push(*warning),
        News::OutOfMemory => report.stopped = Some(Limit::Memory),
        _ => {}
    }
}

struct StopOnDrop<'a>(&'a Status);

impl Drop for StopOnDrop<'_> {
    fn drop(&mut self) {
        self.0.stop();
    }
}

fn resident_memory() -> u64 {
    memory_stats::memory_stats().map_or(0, |memory| memory.physical_mem as u64)
}

struct Limits<'a> {
    options: &'a Options,
    started: Instant,
    last_poll: Instant,
    last_progress: Instant,
    /// What the process held before the check.
    baseline: u64,
}

impl Limits<'_> {
    fn poll(&mut self, status: &Status, observer: &mut dyn FnMut(Event)) -> Option<Limit> {
        if self.last_poll.elapsed() < POLL {
            return None;
        }
        self.last_poll = Instant::now();
        let (elapsed, memory) = (self.started.elapsed(), resident_memory());
        if self.last_progress.elapsed() >= PROGRESS_PERIOD {
            self.last_progress = Instant::now();
            observer(Event::Progress(&Progress { elapsed, memory, ..status.progress() }));
        }
        // The searches keep their diagrams within the limit; this catches all other memory.
        let is_swollen =
            |limit: u64| memory.saturating_sub(self.baseline) > limit.saturating_add(limit / 8).saturating_add(1 << 25);
        match () {
            _ if self.options.interrupt.is_raised() => Some(Limit::Interrupt),
            _ if self.options.timeout.is_some_and(|timeout| elapsed >= timeout) => Some(Limit::Time),
            _ => self.options.memory_limit.is_some_and(is_swollen).then_some(Limit::Memory),
        }
    }
}
