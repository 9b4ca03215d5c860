//! What a worker's share has become, by how its search and those of its rivals are going.

use symsmv_core::Tuning;

use super::worker::Worker;

/// Its work counts as virtual time when multiplied by the first number and divided by the second.
pub(super) fn weight(worker: &Worker, all: &[Worker], total_work: u64, tuning: &Tuning) -> (u64, u64) {
    let schedule = &worker.schedule;
    let pooled = |pool| all.iter().filter(|other| other.schedule.pool == Some(pool)).count() as u64;
    let late_share = schedule.late_share.filter(|_| total_work >= tuning.late_work);
    let by_work = schedule.modest_work.filter(|_| late_share.is_none());
    let by_work = by_work.map_or(1, |modest| (worker.usage.work / modest).saturating_pow(2));
    let is_favoured = schedule.lead > 0 && total_work >= tuning.early_work;
    let by_queue = if is_favoured || has_short_queue(worker, tuning) { 1 } else { tuning.long_queue_handicap };
    let handicap = handicap(worker, all, tuning).max(by_work).max(by_queue).clamp(1, tuning.most_handicap);
    (handicap * schedule.pool.map_or(1, pooled), late_share.unwrap_or(schedule.share))
}

/// A worker whose set of states is far larger than a rival's is probably exploding, and gets less time.
fn handicap(worker: &Worker, all: &[Worker], tuning: &Tuning) -> u64 {
    let Tuning { small_set, most_handicap, .. } = *tuning;
    let rivals = || all.iter().filter(|other| other.schedule.is_yardstick && other.has(worker.round, worker.goals[0]));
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
    by_set.max(by_nodes).unwrap_or(1)
}

/// A search of single states whose layers keep growing has most of its states waiting.
pub(super) fn has_short_queue(worker: &Worker, tuning: &Tuning) -> bool {
    let is_short = |(expanded, waiting)| waiting <= tuning.short_queue + expanded / tuning.queue_divisor;
    worker.prospects.queue.is_none_or(is_short)
}
