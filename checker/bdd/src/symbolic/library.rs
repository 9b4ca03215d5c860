//! The one place that picks a BDD library, and turns the options into the manager's limits and meter.

use symsmv_backends::{Job, MOST_OXIDD_NODES, Meter, Pacing, Result, oxidd_nodes_within_reach};
use symsmv_core::{Backend, Options, Tuning, Usage};
use symsmv_system::{address_space, allocator};

/// The node store sizes that one of `searches` searches tries in turn. OxiDD reserves its store at once and cannot grow
/// it, so a search starts with its share of the memory, and restarts with a larger store if the first fills up.
pub(crate) fn store_sizes(options: &Options, tuning: &Tuning, searches: usize) -> impl Iterator<Item = u64> + use<> {
    let most = options.memory_limit.map_or(MOST_OXIDD_NODES, |bytes| bytes / tuning.limit_per_stored_node);
    // Without a cap on the address space, a large reservation is free, while a restart is not.
    let least = if address_space::cap().is_some() { 0 } else { tuning.least_uncapped_store };
    let first = (most / searches.max(1) as u64).clamp(least, tuning.most_first_store.max(least)).min(most);
    let (may_grow, growth) = (options.backend == Backend::Oxidd, tuning.budget_growth);
    let mut size = None;
    std::iter::from_fn(move || {
        let next = oxidd_nodes_within_reach(size.map_or(first, |size: u64| (size * growth).min(most)));
        let is_larger = size.is_none_or(|size| may_grow && next > size);
        size = Some(next);
        is_larger.then_some(next)
    })
}

/// Runs `job` on a fresh manager, which reports its work to `charge`.
pub(crate) fn on_backend<J: Job>(
    options: &Options,
    tuning: &Tuning,
    (bits, store_size): (u32, u64),
    mut charge: impl FnMut(Usage) -> Result<()> + 'static,
    job: J,
) -> Result<J::Output> {
    let &Tuning { poll_period, fewest_collected, free_sifting_work, .. } = tuning;
    let room = options.memory_limit.map_or(u64::MAX, |bytes| bytes / tuning.limit_per_kept_node);
    let pacing = Pacing {
        poll_period,
        fewest_collected,
        rarely_collected: tuning.rarely_collected.min(room),
        // Doubling a cache must fit into the margin above the limit.
        most_cache_bytes: options.memory_limit.map_or(u64::MAX, |bytes| bytes / 16),
        free_sifting_work,
    };
    let mut at_start = None;
    let meter: Meter = Box::new(move |usage| {
        // The manager knows nothing of the sorts' tables and the other memos, but the program's allocator counts them.
        let held = allocator::held_by_thread();
        let counted = usage.store_bytes + u64::try_from(held - *at_start.get_or_insert(held)).unwrap_or(0);
        let usage = Usage { work: usage.work, nodes: usage.nodes, bytes: usage.bytes.max(counted) };
        charge(usage)
    });
    match options.backend {
        Backend::Oxidd => symsmv_backends::with_oxidd(bits, store_size, pacing, meter, job),
        #[cfg(feature = "cudd")]
        Backend::Cudd => symsmv_backends::with_cudd(bits, pacing, meter, job),
        _ => unreachable!("a check starts only on an available backend"),
    }
}
