//! Liveness analysis of the flags in a slot, so that the sort can clear the dead ones.
//!
//! Soundness of `DeadVariables`: there must be a single sort, of slots without pointers, which never falls back to
//! bubble sort, and liveness must not depend on a fair mark. A flag is dead for a value of its slot's other bits if no
//! event, atom, justice condition or set of bad states reads the flag before it is written. The analysis runs on the
//! diagrams of the events as they were built, so it covers the invalid bit patterns that clearing leaves, and it gives
//! one result for all slots. Clearing is therefore a bisimulation that commutes with sorting and with moving a mark.
//! Traces, counts and deadlocks use the states with no flag cleared.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use symsmv_backends::{Backend, Bdd, Bit, Manager, Result, VarSet};
use symsmv_core::Tuning;

use crate::encoding::Slots;
use crate::transition::Relation;

/// For each value of a slot's other bits, the mask of the bits to keep.
#[derive(Clone, Debug)]
pub(crate) struct Liveness {
    flags: u64,
    live: FxHashMap<u64, u64>,
}

impl Liveness {
    pub fn may_pay(slots: &Slots, tuning: &Tuning) -> bool {
        slots.pointers.is_empty()
            && slots.flags.len() >= tuning.fewest_dead_flags
            && slots.bits[0].len() - slots.flags.len() <= tuning.widest_control
    }

    /// `observed` are the sets of states that clearing must preserve. Fair EG moves the `fair_marks` between slots, so
    /// liveness must not depend on them.
    pub fn new<B: Backend>(
        manager: &Manager<B>,
        slots: &Slots,
        relations: &[Rc<Relation<B>>],
        observed: &[Bdd<B>],
        fair_marks: &VarSet,
    ) -> Result<Self> {
        let width = slots.bits[0].len() as u32;
        let flags: u64 = slots.flags.iter().map(|place| 1 << place).sum();
        let control = (0..width).filter(|place| flags >> place & 1 == 0);
        let values = control
            .fold(vec![0u64], |values, place| values.iter().flat_map(|value| [*value, value | 1 << place]).collect());
        let mut live: FxHashMap<_, _> = values.iter().map(|&value| (value, !flags)).collect();
        let mut reads: FxHashMap<Bit, Vec<Bdd<B>>> = FxHashMap::default();
        let is_flag = |bit: Bit| {
            slots
                .bits
                .iter()
                .any(|bits| bits.binary_search(&bit).is_ok_and(|at| flags >> (bits.len() - 1 - at) & 1 == 1))
        };
        let diagrams = relations.iter().flat_map(|relation| relation.diagrams()).chain(observed);
        for diagram in diagrams {
            for var in diagram.support().into_iter().filter(|var| !var.is_next() && is_flag(var.bit())) {
                let flipped = diagram.compose(&vec![(var, manager.var(var)?.not())])?;
                reads.entry(var.bit()).or_default().push(diagram.xor(&flipped)?);
            }
        }
        for bits in &slots.bits[slots.pinned..] {
            let at = |place: u32| bits[(width - 1 - place) as usize];
            let mut own: Vec<_> = (0..width).filter(|place| flags >> place & 1 == 0).map(at).collect();
            own.retain(|bit| !fair_marks.contains(bit.now()));
            let all_vars = (0..manager.order().len() as u32).map(Bit).flat_map(|bit| [bit.now(), bit.next()]);
            let others = manager.var_set(all_vars.filter(|var| var.is_next() || !own.contains(&var.bit())));
            for &place in &slots.flags {
                let read = reads.remove(&at(place)).unwrap_or_default();
                let needed = live_states(at(place), &own, &others, read, relations, manager.constant(false))?;
                for (value, mask) in &mut live {
                    let truth = |bit| bits.binary_search(&bit).is_ok_and(|at| value >> (bits.len() - 1 - at) & 1 == 1);
                    *mask |= u64::from(needed.holds(|var| truth(var.bit()))) << place;
                }
            }
        }
        let first = slots.bits[0].iter().rev();
        let marks: u64 = first.zip(0..).map(|(bit, place)| u64::from(fair_marks.contains(bit.now())) << place).sum();
        debug_assert!(
            live.iter().all(|(value, mask)| live[&(value & !marks)] == *mask),
            "moving a mark revives a flag"
        );
        Ok(Self { flags, live })
    }

    pub fn clear_dead(&self, value: u64) -> u64 {
        value & self.live[&(value & !self.flags)]
    }
}

/// The values of the bits `own` from which `flag` may be read before it is written.
fn live_states<B: Backend>(
    flag: Bit,
    own: &[Bit],
    others: &VarSet,
    reads: Vec<Bdd<B>>,
    relations: &[Rc<Relation<B>>],
    mut live: Bdd<B>,
) -> Result<Bdd<B>> {
    for read in reads {
        live = live.or(&read.exists(others)?)?;
    }
    loop {
        let before = live.clone();
        for relation in relations {
            live = live.or(&relation.before_without_writing(&live, flag, own)?.exists(others)?)?;
        }
        if live == before {
            return Ok(live);
        }
    }
}
