//! The one rule that adapts the shares: a search that is behind gives most of its share to the one that is ahead.
//!
//! A search's rate is the states that it has covered, divided by its work. It is behind a search for the same goal that
//! has covered more states at a better rate, and then keeps the ratio of the rates, but at least its floor. Say that the
//! explicit search has covered 2^20 states, and the plain search 2^18 in as much work. The latter keeps a quarter.

use symsmv_core::{Coverage, Tuning};

use super::schedule::Role;
use super::worker::Worker;

/// Sets the share of each worker in `queue`, which is sorted by virtual time.
pub(super) fn adapt(workers: &mut [Worker], queue: &[usize], tuning: &Tuning) {
    let pooled = |pool| queue.iter().filter(|&&at| workers[at].schedule.pool == Some(pool)).count();
    let given = |&at: &usize| workers[at].schedule.share / workers[at].schedule.pool.map_or(1, pooled) as f64;
    let given: Vec<_> = queue.iter().map(given).collect();
    let mut shares = vec![0.0; workers.len()];
    for (&at, share) in queue.iter().zip(given) {
        let (leader, kept) = standing(workers, queue, at, tuning).unwrap_or((at, 1.0));
        shares[at] += share * kept;
        shares[leader] += share * (1.0 - kept);
    }
    let now = queue.first().map_or(0.0, |&at| workers[at].virtual_time);
    for &at in queue {
        // The wait for its next slice follows its share too.
        let worker = &mut workers[at];
        worker.virtual_time = now + (worker.virtual_time - now) * worker.share / shares[at];
        worker.share = shares[at];
    }
}

/// The search that the one at `at` is behind, and the fraction of its share that it keeps.
fn standing(workers: &[Worker], queue: &[usize], at: usize, tuning: &Tuning) -> Option<(usize, f64)> {
    let (worker, own_rate) = (&workers[at], log_rate(&workers[at])?);
    let Role::Search { floor } = worker.schedule.role else { return None };
    let has_more = |other: &Worker| other.coverage.log_states >= worker.coverage.log_states;
    let rivals =
        queue.iter().filter(|&&other| workers[other].has(worker.round, worker.goals[0]) && has_more(&workers[other]));
    let rates = rivals.filter_map(|&other| Some((other, log_rate(&workers[other])?)));
    let (leader, best_rate) = rates.max_by(|a, b| a.1.total_cmp(&b.1))?;
    // A small diagram that keeps growing may yet cover exponentially many states.
    let is_exempt = worker.coverage.nodes.is_some_and(|nodes| nodes <= tuning.small_set)
        && worker.usage.work <= 2 * worker.coverage_work + tuning.opening_work;
    (!is_exempt).then(|| (leader, (own_rate - best_rate).exp2().max(floor)))
}

/// The binary logarithm of the states that a search has covered for each unit of work. A complete search is far ahead
/// of all others, and the more so the smaller its set, on which temporal logic has yet to work.
fn log_rate(worker: &Worker) -> Option<f64> {
    let Coverage { log_states, nodes, is_complete } = worker.coverage;
    let (log_states, cost) = if is_complete { (f64::from(u32::MAX), nodes?) } else { (log_states, worker.usage.work) };
    matches!(worker.schedule.role, Role::Search { .. }).then(|| log_states - (cost.max(1) as f64).log2())
}
