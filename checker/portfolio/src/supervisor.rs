//! The caller's side of a check: it gathers results, shows progress and enforces the limits. It never waits for the
//! working threads to notice a limit, so it returns in time whatever they are doing.

use std::sync::Arc;
use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::time::Duration;

use symsmv_core::{Halt, Limit, Options, Status, Tuning};
use symsmv_ir::Model;
use symsmv_system::{address_space, thread};

use crate::collector::Collector;
use crate::driver::{Request, drive};
use crate::limits::Limits;
use crate::message::Message;
use crate::report::{AigerReport, Error, Event, Report, Simulation, SymmetryReport};
use crate::stack;

/// Decides the properties of `model`. `observer` is called on this thread.
pub fn check(
    model: &Arc<Model>,
    options: &Options,
    tuning: Tuning,
    observer: &mut dyn FnMut(Event),
) -> Result<Report, Error> {
    let selected = selected(model, options);
    let mut collector = Collector::new(model, &selected, options);
    supervise(model, Request::Check(selected), options, tuning, &mut collector, observer)?;
    Ok(collector.into_report(observer))
}

/// Finds the symmetry of `model` and, with `Options::count`, counts its reachable orbits.
pub fn symmetry(
    model: &Arc<Model>,
    options: &Options,
    tuning: Tuning,
    observer: &mut dyn FnMut(Event),
) -> Result<SymmetryReport, Error> {
    let mut collector = Collector::new(model, &[], options);
    supervise(model, Request::Symmetry, options, tuning, &mut collector, observer)?;
    Ok(collector.into_symmetry_report())
}

/// Writes the invariants of `model` as a circuit.
pub fn export_aiger(
    model: &Arc<Model>,
    options: &Options,
    tuning: Tuning,
    observer: &mut dyn FnMut(Event),
) -> Result<AigerReport, Error> {
    let mut collector = Collector::new(model, &[], options);
    supervise(model, Request::Export(selected(model, options)), options, tuning, &mut collector, observer)?;
    Ok(collector.into_aiger_report())
}

/// Takes up to `steps` random steps. The same `seed` gives the same run.
pub fn simulate(
    model: &Arc<Model>,
    (steps, seed): (usize, u64),
    options: &Options,
    observer: &mut dyn FnMut(Event),
) -> Result<Simulation, Error> {
    let mut collector = Collector::new(model, &[], options);
    supervise(model, Request::Simulate(steps, seed), options, Tuning::default(), &mut collector, observer)?;
    Ok(collector.into_simulation())
}

/// Looks for the errors that depend on values. Returns the limit that kept it from ruling them out, if one did.
pub fn validate(
    model: &Arc<Model>,
    options: &Options,
    observer: &mut dyn FnMut(Event),
) -> Result<Option<Limit>, Error> {
    let mut collector = Collector::new(model, &[], options);
    supervise(model, Request::Validate, options, Tuning::default(), &mut collector, observer)?;
    Ok(collector.into_obstacle())
}

pub(crate) fn selected(model: &Model, options: &Options) -> Vec<usize> {
    let is_chosen = |index: &usize| options.properties.as_ref().is_none_or(|chosen| chosen.contains(index));
    (0..model.properties.len()).filter(is_chosen).collect()
}

/// The result of `job`, or the limit that came first. `job` cannot be stopped, so its thread is then left running.
pub fn within_limits<T: Send + 'static>(
    phase: &'static str,
    options: &Options,
    observer: &mut dyn FnMut(Event),
    job: impl FnOnce() -> T + Send + 'static,
) -> Result<T, Limit> {
    run_job(&Model::default(), options, observer, move |_, status| {
        status.set_activity(phase, None);
        Ok(job())
    })
}

/// The result of `job`, which works on `model`, or the limit that came first.
pub(crate) fn run_job<T: Send + 'static>(
    model: &Model,
    options: &Options,
    observer: &mut dyn FnMut(Event),
    job: impl FnOnce(Arc<Tuning>, &Arc<Status>) -> Result<T, Halt> + Send + 'static,
) -> Result<T, Limit> {
    let (sender, result) = channel();
    let work = move |tuning, status: &Arc<Status>, _: &Sender<Message>| drop(sender.send(job(tuning, status)));
    let (reached, _) = watch(work, stack::needed(model, &[]), options, Tuning::default(), &mut |_, _| {}, observer);
    result.try_recv().ok().and_then(Result::ok).ok_or(reached.unwrap_or(Limit::Memory))
}

pub(crate) fn supervise(
    model: &Arc<Model>,
    request: Request,
    options: &Options,
    tuning: Tuning,
    collector: &mut Collector,
    observer: &mut dyn FnMut(Event),
) -> Result<(), Error> {
    if !options.backend.is_available() {
        return Err(Error::BackendUnavailable);
    }
    let (options, stack) = (&within_cap(options), stack::needed(model, &[]));
    let (model, own_options, mut errors) = (model.clone(), options.clone(), None);
    let work = move |tuning, status: &Arc<Status>, messages: &Sender<Message>| {
        drive(&model, &request, own_options, tuning, status, messages);
    };
    let record = &mut |message, observer: &mut dyn FnMut(Event)| match message {
        Message::Invalid(found) => errors = Some(found),
        message => collector.record(message, observer),
    };
    let (reached, peak_nodes) = watch(work, stack, options, tuning, record, observer);
    collector.end(reached, peak_nodes);
    errors.map_or(Ok(()), |errors| Err(Error::Model(errors)))
}

/// Caps the memory limit at half of the free address space. The rest is for stacks and reserved or growing tables.
fn within_cap(options: &Options) -> Options {
    let limits = options.memory_limit.into_iter().chain(address_space::room().map(|room| room / 2));
    let mut options = options.clone();
    options.memory_limit = limits.min();
    options
}

type Recorder<'a> = &'a mut dyn FnMut(Message, &mut dyn FnMut(Event));

/// Runs `work` on a thread until it ends or a limit is reached. Returns that limit, and the most nodes at a time.
fn watch(
    work: impl FnOnce(Arc<Tuning>, &Arc<Status>, &Sender<Message>) + Send + 'static,
    stack: usize,
    options: &Options,
    tuning: Tuning,
    record: Recorder,
    observer: &mut dyn FnMut(Event),
) -> (Option<Limit>, u64) {
    let (status, (sender, messages)) = (Arc::new(Status::new(options.memory_limit)), channel());
    let mut limits = Limits::start(options, &tuning, &status);
    let work = {
        let status = status.clone();
        move || {
            status.bind_thread();
            work(Arc::new(tuning), &status, &sender);
            drop(sender.send(Message::Done));
        }
    };
    let _stop_on_return = StopOnDrop(&status);
    let mut reached = (!thread::spawn(stack, work)).then_some(Limit::Memory);
    loop {
        match messages.recv_timeout(if reached.is_some() { Duration::ZERO } else { limits.poll_period }) {
            Ok(Message::Done) => break,
            Ok(message) => record(message, observer),
            Err(_) if reached.is_some() => break,
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => panic!("the check has panicked"),
        }
        // Limits are polled even while messages keep coming. After a limit, those already sent are still read.
        if reached.is_none()
            && let Some(limit) = limits.poll(&status, observer)
        {
            status.stop();
            reached = Some(limit);
        }
    }
    (reached, status.peak_nodes())
}

struct StopOnDrop<'a>(&'a Status);

impl Drop for StopOnDrop<'_> {
    fn drop(&mut self) {
        self.0.stop();
    }
}
