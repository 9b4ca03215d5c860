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

use super::schedule::Assignment;
use super::shares::{has_short_queue, weight};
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
        Scheduler { store, tuning, workers, stack, places, jobs, sender, yields, work: 0, finite_work: 0 };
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
    /// That of the main round.
    work: u64,
    /// The part of it that was done by engines which end.
    finite_work: u64,
}

impl Scheduler<'_> {
    /// Commits a time slice of a worker with a `wanted` goal. False if there is none.
    fn advance(&mut self, wanted: &dyn Fn(Goal) -> bool) -> bool {
        if self.store.status.take_shortage() {
            self.drop_largest();
        }
        for Worker { goals, round, .. } in &mut self.workers {
            goals.retain(|&goal| self.store.is_open(*round, goal));
        }
        self.workers.retain(|worker| !worker.goals.is_empty());
        let queue = self.queue(wanted);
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

    fn limit_for_warnings(&self) -> u64 {
        let (tuning, store) = (self.tuning, &self.store);
        let divisor = if store.may_be_vacuous { tuning.temporal_spare_divisor } else { tuning.spare_divisor };
        let is_worthwhile = store.may_be_vacuous
            || store.is_open(Round::Main, Goal::InitialState)
            || self.workers.iter().any(|worker| worker.prospects.has_reachable_states);
        let allowance =
            if is_worthwhile { tuning.spare_work } else { tuning.small_check_work.saturating_sub(self.work) };
        self.work + self.work / divisor + allowance
    }

    /// The workers that may go on, by virtual time.
    fn queue(&self, wanted: &dyn Fn(Goal) -> bool) -> Vec<usize> {
        let is_ready = |worker: &Worker| worker.goals.iter().any(|&goal| wanted(goal) && self.may_pursue(worker, goal));
        let mut queue: Vec<_> = (0..self.workers.len()).filter(|&at| is_ready(&self.workers[at])).collect();
        queue.sort_by_key(|&at| (!self.workers[at].is_leading, self.workers[at].virtual_time));
        // Each round has its own places, so that a cross-check never keeps a verdict from being found.
        let mut places = [Round::Main, Round::CrossCheck].map(|round| {
            let has_place =
                |worker: &Worker| worker.round == round && worker.is_admitted && !worker.schedule.is_endless;
            self.places.saturating_sub(queue.iter().filter(|&&at| has_place(&self.workers[at])).count())
        });
        queue.retain(|&at| {
            let (worker, places) = (&self.workers[at], &mut places[self.workers[at].round as usize]);
            worker.is_admitted
                || worker.schedule.is_endless
                || places.checked_sub(1).map(|left| *places = left).is_some()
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
        let outranks =
            |other: &Worker| other.schedule.rank.zip(worker.schedule.rank).is_some_and(|(its, own)| its < own);
        let is_covered = worker.schedule.rank > Some(0) && having(goal).any(outranks);
        let will_settle = |other: &Worker| !other.schedule.is_endless;
        let is_early = matches!(goal, Goal::Property(index) if having(Goal::Safety(index)).any(will_settle));
        let Tuning { endless_factor, endless_lead, .. } = *self.tuning;
        let is_ahead =
            worker.schedule.is_endless && worker.usage.work > endless_factor * self.finite_work + endless_lead;
        !(is_covered || is_ahead || is_early && worker.schedule.waits_for_invariants)
    }

    fn plan(&mut self, at: usize) {
        let worker = &self.workers[at];
        if !matches!(worker.turn, Turn::Unplanned) {
            return;
        }
        let others = || self.workers.iter().filter(|other| other.id != worker.id).map(|other| other.usage);
        let Tuning { shortest_slice, slice_divisor, short_slice_divisor, .. } = *self.tuning;
        let shortest = if worker.schedule.has_short_slices {
            shortest_slice.div_ceil(short_slice_divisor)
        } else {
            shortest_slice
        };
        let length = shortest.max(worker.usage.work / slice_divisor);
        let findings = self.store.findings[worker.told..].iter().filter(|finding| finding.0 == worker.round);
        let slice = TimeSlice {
            until: worker.usage.work + length,
            other_bytes: others().map(|usage| usage.bytes).sum(),
            largest_other: others().map(|usage| usage.bytes).max().unwrap_or(0),
            other_nodes: others().map(|usage| usage.nodes).sum(),
            findings: findings.map(|finding| finding.1).collect(),
        };
        let virtual_end = worker.virtual_time + self.virtual_length(at, length);
        let worker = &mut self.workers[at];
        (worker.turn, worker.virtual_end) = (Turn::Planned(slice), virtual_end);
        (worker.is_admitted, worker.told) = (true, self.store.findings.len());
    }

    fn virtual_length(&self, at: usize, work: u64) -> u64 {
        let (factor, share) = weight(&self.workers[at], &self.workers, self.work, self.tuning);
        if self.workers[at].is_leading { 0 } else { (work * factor).div_ceil(share) }
    }

    /// Gives each free core a slice that is expected to be committed before any which is not yet planned.
    fn dispatch(&mut self, queue: &[usize]) {
        let cores = || std::thread::available_parallelism().unwrap_or(NonZero::<usize>::MIN);
        let is_serial = self.work < self.tuning.serial_work || self.workers[queue[0]].is_leading;
        let jobs = if is_serial { 1 } else { self.jobs.get_or_insert_with(cores).get() };
        let mut running = self.workers.iter().filter(|worker| matches!(worker.turn, Turn::Running)).count();
        let horizon = queue.iter().map(|&at| self.workers[at].virtual_end).min().unwrap_or(0);
        for (position, &at) in queue.iter().enumerate().take(if jobs == 1 { 1 } else { usize::MAX }) {
            let worker = &mut self.workers[at];
            let is_due = position == 0 || worker.virtual_time <= horizon;
            if running < jobs && is_due && matches!(worker.turn, Turn::Planned(_)) {
                worker.resume(&self.store, self.stack, &self.sender);
                running += 1;
            }
        }
    }

    /// Says whether that ends the slice.
    fn commit(&mut self, at: usize, sent: Yield) -> bool {
        let Worker { usage: before, round, schedule, .. } = self.workers[at];
        let work = match sent {
            Yield::Answered(answered) => {
                self.store.record(round, answered.0, answered.1);
                return false;
            }
            Yield::Paused(usage, prospects) => {
                let worker = &mut self.workers[at];
                (worker.usage, worker.prospects, worker.turn) = (usage, prospects, Turn::Unplanned);
                worker.is_leading &= usage.work < schedule.lead && has_short_queue(worker, self.tuning);
                self.workers[at].virtual_time += self.virtual_length(at, usage.work - before.work);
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
        let added = if round == Round::Main { work.saturating_sub(before.work) } else { 0 };
        self.work += added;
        self.finite_work += if schedule.is_endless { 0 } else { added };
        true
    }

    /// The process holds more than the engines' own estimates say.
    fn drop_largest(&mut self) {
        let holding = || (0..self.workers.len()).filter(|&at| self.workers[at].usage.bytes > 0);
        if let Some(at) = holding().max_by_key(|&at| self.workers[at].usage.bytes).filter(|_| holding().count() > 1) {
            self.store.send(Message::OutOfMemory);
            self.workers.remove(at);
        }
    }
}
