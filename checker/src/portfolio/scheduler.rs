//! Gives the next time slice to the worker with the least virtual time.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::worker::Worker;
use crate::task::{Assignment, Goal, Halt, Message, ResultStore, Round, TimeSlice, Tuning, Usage, Yield};

/// Runs `assignments` until the `required` goals are settled or given up, and then a little for the others.
pub(crate) fn run(store: &Arc<ResultStore>, assignments: Vec<Assignment>, required: &[Goal]) {
    let (tuning, workers) = (&*store.problem.tuning, assignments.into_iter().map(Worker::new).collect());
    let mut scheduler = Scheduler { store, tuning, workers, work: 0, finite_work: 0 };
    let required: FxHashSet<_> = required.iter().collect();
    while scheduler.advance(&|goal| matches!(goal, Goal::Safety(_)) || required.contains(&goal)) {}
    let divisor = if store.may_be_vacuous() { tuning.temporal_spare_divisor } else { tuning.spare_divisor };
    let limit = scheduler.work + tuning.spare_work + scheduler.work / divisor;
    while scheduler.work < limit && scheduler.advance(&|_| true) {}
}

struct Scheduler<'a> {
    store: &'a Arc<ResultStore>,
    tuning: &'a Tuning,
    workers: Vec<Worker>,
    /// That of the main round.
    work: u64,
    /// The part of it that was done by engines which end.
    finite_work: u64,
}

impl Scheduler<'_> {
    /// Gives a time slice to a worker with a `wanted` goal. False if there is none.
    fn advance(&mut self, wanted: &dyn Fn(Goal) -> bool) -> bool {
        for Worker { goals, round, .. } in &mut self.workers {
            goals.retain(|&goal| self.store.is_open(*round, goal));
        }
        self.workers.retain(|worker| !worker.goals.is_empty());
        let is_ready = |worker: &Worker| worker.goals.iter().any(|&goal| wanted(goal) && self.may_pursue(worker, goal));
        let ready: Vec<_> = self.workers.iter().enumerate().filter(|entry| is_ready(entry.1)).collect();
        // Each round has its own places, so that a cross-check never keeps a verdict from being found.
        let has_room = [Round::Main, Round::CrossCheck].map(|round| {
            let has_place =
                |worker: &Worker| worker.round == round && worker.is_started() && !worker.schedule.is_endless;
            ready.iter().filter(|entry| has_place(entry.1)).count() < self.tuning.most_started
        });
        let is_admitted =
            |worker: &Worker| has_room[worker.round as usize] || worker.is_started() || worker.schedule.is_endless;
        let admitted = ready.into_iter().filter(|entry| is_admitted(entry.1));
        let next = admitted.min_by_key(|entry| entry.1.virtual_time).map(|entry| entry.0);
        let Some(next) = next.filter(|_| !self.store.status.is_stopped()) else { return false };
        self.run(next);
        true
    }

    /// A higher rank waits for the lower to give up, a temporal check for the invariant that may settle it, and an
    /// endless search for the others to do as much work.
    fn may_pursue(&self, worker: &Worker, goal: Goal) -> bool {
        let having = |goal| self.workers.iter().filter(move |other| other.has(worker.round, goal));
        let outranks =
            |other: &Worker| other.schedule.rank.zip(worker.schedule.rank).is_some_and(|(its, own)| its < own);
        let is_covered = worker.schedule.rank > Some(0) && having(goal).any(outranks);
        let will_settle = |other: &Worker| !other.schedule.is_endless;
        let is_early = matches!(goal, Goal::Property(index) if having(Goal::Safety(index)).any(will_settle));
        let is_ahead = worker.schedule.is_endless && worker.usage.work > self.finite_work + self.tuning.endless_lead;
        !(is_covered || is_ahead || is_early && worker.schedule.waits_for_invariants)
    }

    /// A worker whose set of states is far larger than a rival's is probably exploding, and gets less time.
    fn handicap(&self, worker: &Worker) -> u64 {
        let Tuning { small_set, most_handicap, .. } = *self.tuning;
        let rivals = || {
            self.workers.iter().filter(|other| other.schedule.is_yardstick && other.has(worker.round, worker.goals[0]))
        };
        let is_outrun = rivals().any(|rival| rival.prospects.has_reachable_states);
        if is_outrun && worker.schedule.is_speculative {
            return most_handicap;
        }
        let least = rivals().filter_map(|rival| rival.prospects.set_size).min();
        let by_set = worker.prospects.set_size.zip(least).map(|(own, least)| (own + small_set) / (least + small_set));
        // Its set is then larger than the rival's final one, and still grows.
        let by_set =
            by_set.map(|ratio| if is_outrun && !worker.prospects.has_reachable_states { ratio * ratio } else { ratio });
        let by_nodes = worker.schedule.modest_nodes.map(|modest| worker.usage.nodes / modest);
        let by_work = worker.schedule.modest_work.map(|modest| (worker.usage.work / modest).saturating_pow(2));
        by_set.max(by_nodes).max(by_work).unwrap_or(1).clamp(1, most_handicap)
    }

    /// How many workers split the share of `worker`.
    fn pool_size(&self, Worker { schedule, .. }: &Worker) -> u64 {
        schedule
            .pool
            .map_or(1, |pool| self.workers.iter().filter(|other| other.schedule.pool == Some(pool)).count() as u64)
    }

    fn run(&mut self, at: usize) {
        let schedule = &mut self.workers[at].schedule;
        if let Some(share) = schedule.late_share.take_if(|_| self.work >= self.tuning.late_work) {
            (schedule.share, schedule.modest_work) = (share, None);
        }
        let others = || self.workers.iter().enumerate().filter(|entry| entry.0 != at).map(|entry| entry.1.usage);
        let Worker { usage: Usage { work: done, .. }, round, schedule, .. } = self.workers[at];
        let slice = TimeSlice {
            until: done + self.tuning.shortest_slice.max(done / self.tuning.slice_divisor),
            other_bytes: others().map(|usage| usage.bytes).sum(),
            largest_other: others().map(|usage| usage.bytes).max().unwrap_or(0),
            other_nodes: others().map(|usage| usage.nodes).sum(),
        };
        let work = match self.workers[at].run(self.store, slice) {
            Yield::Paused(usage, prospects) => {
                (self.workers[at].usage, self.workers[at].prospects) = (usage, prospects);
                let weighted =
                    (usage.work - done) * self.handicap(&self.workers[at]) * self.pool_size(&self.workers[at]);
                self.workers[at].virtual_time += weighted.div_ceil(self.workers[at].schedule.share);
                usage.work
            }
            Yield::Finished(outcome, work) => {
                if outcome == Err(Halt::OutOfMemory) {
                    self.store.send(Message::OutOfMemory);
                }
                self.workers.remove(at);
                work
            }
        };
        let added = if round == Round::Main { work.saturating_sub(done) } else { 0 };
        self.work += added;
        self.finite_work += if schedule.is_endless { 0 } else { added };
    }
}
