//! How many states a set of representatives stands for, roughly, so that the scheduler can compare searches.

use symsmv_backends::{Backend, Bdd, Result};
use symsmv_core::Coverage;
use symsmv_symmetry::log_stabiliser;

use crate::canonical::Quotient;

/// `None` if `representatives` is empty or too large to measure. Each call draws one representative, and all
/// orbits are taken to be as large as the largest drawn so far, whose binary logarithm is in `log_largest_orbit`.
pub(crate) fn coverage<B: Backend>(
    quotient: &Quotient<B>,
    representatives: &Bdd<B>,
    log_largest_orbit: &mut f64,
) -> Result<Option<Coverage>> {
    let most = quotient.tuner().largest_measured_set;
    let size = representatives.size_up_to(most);
    let mut dice = fastrand::Rng::with_seed(size as u64);
    let Some(state) = representatives.pick_near(|| dice.bool()).filter(|_| size < most) else { return Ok(None) };
    let mut log_orbit = quotient.subgroup.log_order(&quotient.groups);
    for slots in quotient.encoder.layout.slots.iter().filter(|slots| quotient.subgroup.0[slots.group].len() > 1) {
        let value = |slot: usize| slots.bits[slot].iter().map(|bit| state[bit.now().index()]);
        log_orbit -= log_stabiliser((slots.pinned + 1..slots.bits.len()).map(|slot| value(slot).eq(value(slot - 1))));
    }
    *log_largest_orbit = log_largest_orbit.max(log_orbit);
    let log_states = representatives.log_density()? + quotient.state_bits.len() as f64 + *log_largest_orbit;
    Ok(Some(Coverage { log_states, nodes: Some(size as u64), is_complete: false }))
}
