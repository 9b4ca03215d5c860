//! Commits time slices in the order of virtual time, and runs the next few on other cores meanwhile.
//!
//! All that an engine learns in a slice is fixed when the slice is planned, right after its last one was committed.
//! What it answers counts only when the slice is committed. So a slice does the same whenever it runs in between, and
//! the number of jobs changes no result.

use std::num::NonZero;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::Duration;

use rustc_hash::FxHashSet;
use symsmv_core::{Goal, Halt, Round, TimeSlice, Tuning, Yield};
use symsmv_system::address_space;

use super::schedule::{Assignment, Role};
use super::shares;
use super::worker::{Turn, Worker};
use crate::message::Message;
use crate::stack;
use crate::store::ResultStore;

/// Runs `assignments` until the `required` goals are settled or given up, and then a little for the others.
pub(crate) fn run(store: ResultStore, assignments: Vec<Assignment>, required: &[Goal]) {
    let (problem, workers) = (store.problem.clone(), assignments.into_iter().enumerate().map(Worker::new).collect());
    let (tuning, jobs, (sender, yields)) = (&*problem.tuning, problem.options.jobs, channel());
    let systems = [&problem.system].into_iter().chain(&problem.order_free);
    let stack = systems.map(|system| stack::needed(&system.model, &system.groups)).max().unwrap_or(stack::LEAST);
    // Under a cap on the address space, the stacks get a quarter of it.
    let places = address_space::room().map_or(usize::MAX, |room| (room / 4 / stack as u64).max(1) as usize);
    let places = places.min(tuning.most_started);
    let mut scheduler =
        Scheduler { store, tuning, workers, stack, places, jobs, sender, yields, work: 0, finite_work: [0; 2] };
    let required: FxHashSet<_> = required.iter().collect();
    while scheduler.advance(&|goal| matches!(goal, Goal::Safety(_)) || required.contains(&goal)) {}
    let limit = scheduler.limit_for_warnings();
    while scheduler.work + tuning.shortest_slice / 2 < limit && scheduler.advance(&|_| true) {}
    scheduler.store.send(Message::Spent(scheduler.work));
}

struct Scheduler<'a> {
    store: ResultStore,
    tuning: &'a Tuning,
    workers: Vec<Worker>,
    /// The bytes that each worker's thread gets, and how many workers of a round may have one.
    stack: usize,
    places: usize,
    /// `None` until the machine is asked.
    jobs: Option<NonZero<usize>>,
    sender: Sender<(usize, Yield)>,
    yields: Receiver<(usize, Yield)>,
    /// The work of the main round.
    work: u64,
    /// For each round, the work of the engines that end.
    finite_work: [u64; 2],
}

impl Scheduler<'_> {
    /// Commits a time slice of a worker with a `wanted` goal. False if there is none.
    fn advance(&mut self, wanted: &dyn Fn(Goal) -> bool) -> bool {
        for Worker { goals, round, .. } in &mut self.workers {
            goals.retain(|&goal| self.store.is_open(*round, goal));
        }
        self.workers.retain(|worker| !worker.goals.is_empty());
        self.free_memory();
        let queue = self.queue(wanted);
        shares::adapt(&mut self.workers, &queue, self.tuning);
        let Some(&first) = queue.first().filter(|_| !self.store.status.is_stopped()) else { return false };
        queue.iter().for_each(|&at| self.plan(at));
        loop {
            self.dispatch(&queue);
            while let Some(sent) = self.workers[first].yields.pop_front() {
                if self.commit(first, sent) {
                    return true;
                }
            }
            // A worker that waits for memory sends nothing until another is dropped.
            let Ok((id, sent)) = self.yields.recv_timeout(Duration::from_millis(self.tuning.poll_millis)) else {
                return true;
            };
            assert!(!matches!(sent, Yield::Panicked), "an engine has panicked");
            if let Ok(at) = self.workers.binary_search_by_key(&id, |worker| worker.id) {
                self.workers[at].receive(sent);
            }
        }
    }

    /// The work up to which the goals that only give warnings are pursued. Unless a warning could make a verdict
    /// vacuous, or the reachable states are known, only a small check gets `warning_work`.
    fn limit_for_warnings(&self) -> u64 {
        let Tuning { warning_work, warning_divisor, .. } = *self.tuning;
        let is_worthwhile = self.store.may_be_vacuous
            || self.store.is_open(Round::Main, Goal::InitialState)
            || self.workers.iter().any(|worker| worker.coverage.is_complete);
        self.work / warning_divisor
            + if is_worthwhile { self.work + warning_work } else { self.work.max(warning_work / 2) }
    }

    /// The workers that may go on, by virtual time.
    fn queue(&self, wanted: &dyn Fn(Goal) -> bool) -> Vec<usize> {
        let is_ready = |worker: &Worker| worker.goals.iter().any(|&goal| wanted(goal) && self.may_pursue(worker, goal));
        let mut queue: Vec<_> = (0..self.workers.len()).filter(|&at| is_ready(&self.workers[at])).collect();
        queue.sort_by(|&a, &b| self.workers[a].virtual_time.total_cmp(&self.workers[b].virtual_time));
        // Each round has its own places, so that a cross-check never keeps a verdict from being found.
        let mut places = [Round::Main, Round::CrossCheck].map(|round| {
            let has_place = |worker: &Worker| worker.round == round && worker.is_admitted && !worker.is_endless();
            self.places.saturating_sub(queue.iter().filter(|&&at| has_place(&self.workers[at])).count())
        });
        queue.retain(|&at| {
            let (worker, places) = (&self.workers[at], &mut places[self.workers[at].round as usize]);
            worker.is_admitted || worker.is_endless() || places.checked_sub(1).map(|left| *places = left).is_some()
        });
        queue
    }

    /// A higher rank waits for the lower to give up, a temporal check for the invariant that may settle it, a count for
    /// its verdict, and an endless search for the others to do some work.
    fn may_pursue(&self, worker: &Worker, goal: Goal) -> bool {
        if let Goal::FailingInitial(index) = goal {
            return !self.store.is_open(worker.round, Goal::Property(index));
        }
        let having = |goal| self.workers.iter().filter(move |other| other.has(worker.round, goal));
        let outranks = |other: &Worker| {
            other.schedule.pool == worker.schedule.pool
                && other.schedule.rank.zip(worker.schedule.rank).is_some_and(|(its, own)| its < own)
        };
        let is_covered = worker.schedule.rank > Some(0) && having(goal).any(outranks);
        let is_early = matches!(worker.schedule.role, Role::Search { .. })
            && matches!(goal, Goal::Property(index) if having(Goal::Safety(index)).any(|other| !other.is_endless()));
        let most_work =
            self.tuning.endless_factor * (self.tuning.shortest_slice + self.finite_work[worker.round as usize]);
        !(is_covered || is_early || worker.is_endless() && worker.usage.work > most_work)
    }

    fn plan(&mut self, at: usize) {
        let worker = &self.workers[at];
        if !matches!(worker.turn, Turn::Unplanned) {
            return;
        }
        let others = || self.workers.iter().filter(|other| other.id != worker.id);
        let length = self.tuning.shortest_slice.max(worker.usage.work / self.tuning.slice_divisor);
        let settled = self.store.settled[worker.told..].iter().filter(|entry| entry.0 == worker.round);
        let slice = TimeSlice {
            until: worker.usage.work + length,
            other_bytes: others().map(|other| other.usage.bytes).sum(),
            fair_bytes: (others().map(Worker::bytes_per_share).fold(0.0, f64::max) * worker.share) as u64,
            other_nodes: others().map(|other| other.usage.nodes).sum(),
            settled: settled.map(|entry| entry.1).collect(),
        };
        let virtual_end = worker.virtual_time + length as f64 / worker.share;
        let worker = &mut self.workers[at];
        (worker.turn, worker.virtual_end) = (Turn::Planned(slice), virtual_end);
        (worker.is_admitted, worker.told) = (true, self.store.settled.len());
    }

    /// Gives each free core a slice that is expected to be committed before any which is not yet planned. The
    /// cores that are left are the running engines' to use, which mostly means the one that leads.
    fn dispatch(&mut self, queue: &[usize]) {
        let cores = || std::thread::available_parallelism().unwrap_or(NonZero::<usize>::MIN);
        // An engine that is alone may have the other cores sooner, since nothing that it does on them is in vain.
        let serial_work = self.tuning.serial_work / if queue.len() == 1 { 32 } else { 1 };
        let jobs = if self.work < serial_work { 1 } else { self.jobs.get_or_insert_with(cores).get() };
        let mut running = self.workers.iter().filter(|worker| matches!(worker.turn, Turn::Running)).count();
        let horizon = queue.iter().map(|&at| self.workers[at].virtual_end).fold(f64::INFINITY, f64::min);
        for (position, &at) in queue.iter().enumerate().take(if jobs == 1 { 1 } else { usize::MAX }) {
            let worker = &mut self.workers[at];
            let is_due = position == 0 || worker.virtual_time <= horizon;
            if running < jobs && is_due && matches!(worker.turn, Turn::Planned(_)) {
                worker.resume(&self.store, self.stack, &self.sender);
                running += 1;
            }
        }
        self.store.status.set_spare_cores(jobs.saturating_sub(running.max(1)));
    }

    /// Says whether that ends the slice.
    fn commit(&mut self, at: usize, sent: Yield) -> bool {
        let Worker { usage: before, round, schedule, .. } = self.workers[at];
        let work = match sent {
            Yield::Answered(answered) => {
                self.store.record(round, answered.0, answered.1);
                return false;
            }
            Yield::Paused(usage, coverage) => {
                let worker = &mut self.workers[at];
                if coverage != worker.coverage {
                    worker.coverage_work = usage.work;
                }
                (worker.usage, worker.coverage, worker.turn) = (usage, coverage, Turn::Unplanned);
                worker.virtual_time += (usage.work - before.work) as f64 / worker.share;
                usage.work
            }
            Yield::Finished(outcome, work) => {
                if outcome == Err(Halt::OutOfMemory) {
                    self.store.send(Message::OutOfMemory);
                }
                self.workers.remove(at);
                work
            }
            Yield::Panicked => unreachable!("a panic is not kept for later"),
        };
        let added = work.saturating_sub(before.work);
        self.work += if round == Round::Main { added } else { 0 };
        self.finite_work[round as usize] += if schedule.role == Role::Endless { 0 } else { added };
        true
    }

    /// Drops a worker if all together are over the memory limit, by their own counts or by the size of the process.
    fn free_memory(&mut self) {
        let bytes: u64 = self.workers.iter().map(|worker| worker.usage.bytes).sum();
        let is_short = self.store.status.take_shortage()
            || self.store.problem.options.memory_limit.is_some_and(|most| bytes > most);
        let holding = || self.workers.iter().enumerate().filter(|entry| entry.1.usage.bytes > 0);
        if is_short
            && holding().count() > 1
            && let Some((at, _)) = holding().max_by(|a, b| a.1.bytes_per_share().total_cmp(&b.1.bytes_per_share()))
        {
            self.store.send(Message::OutOfMemory);
            self.workers.remove(at);
        }
    }
}
