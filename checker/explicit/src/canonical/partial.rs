//! The sorted groups on states in which some codes are `UNKNOWN`.

use symsmv_symmetry::swap;

use super::facts::Facts;
use super::reduction::Reduction;
use super::sorter::Sorter;
use crate::state::{Change, Code, UNKNOWN};
use crate::stop::{Meter, Result};

pub(crate) struct PartialStates<'a> {
    reduction: &'a Reduction<'a>,
    /// It leaves ties between linked members unbroken, which is faster.
    sorter: Sorter,
    facts: Facts,
}

impl<'a> PartialStates<'a> {
    /// `None` if no group is sorted.
    pub fn new(reduction: &'a Reduction) -> Option<Self> {
        reduction.form.as_ref().map(|_| Self { reduction, sorter: reduction.sorter(), facts: Facts::default() })
    }

    /// A state in the orbit of `state`, and mostly the same for the whole orbit.
    pub fn sorted(&mut self, state: &[Code], meter: &Meter) -> Result<Vec<Code>> {
        let (mut sorted, ticks) = (state.to_vec(), self.facts.read(&self.reduction.tables, state.iter().copied()));
        self.sorter.sort(&self.facts, &[], |(var, bits)| sorted[var] ^= bits);
        meter.charge(ticks + std::mem::take(&mut self.sorter.ticks) + state.len() as u64 / 2)?;
        Ok(sorted)
    }

    /// The images of `change` under the transpositions that fix `state` and move a member that indexes its variable.
    pub fn equivalents(&mut self, state: &[Code], change: Change, meter: &Meter) -> Result<Vec<Change>> {
        let (Reduction { tables, free, .. }, mut images) = (self.reduction, Vec::new());
        meter.charge(2 * self.facts.read(tables, state.iter().copied()))?;
        for &member in tables.mentioned((change.0, UNKNOWN)) {
            let peers = free.iter().filter(|free| free.contains(&member)).flatten();
            let equals = peers.filter(|&&peer| self.facts.are_interchangeable(tables, member, peer));
            images.extend(equals.map(|&peer| tables.carry(change, swap(member, peer))));
        }
        images.retain(|image| image.0 != change.0);
        Ok(images)
    }
}
