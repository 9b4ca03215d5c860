//! Images under a relation that writes only some bits.

use super::{Kernels, Operation, Step, from_level};
use crate::Backend;

impl<B: Backend> Kernels<B> {
    /// The successors, or with `BACKWARD` the predecessors, of `states`. `written` has the upper levels of the pairs
    /// that `relation` writes. Conjunction, quantification and renaming are one pass, which ends below the last of them.
    pub fn step<const BACKWARD: bool>(
        &mut self,
        states: B::Edge,
        relation: B::Edge,
        written: &[u32],
        set: u32,
    ) -> Step<B::Edge> {
        if states == self.zero || relation == self.zero {
            return Ok(self.zero);
        }
        let top = self.level(states).min(self.level(relation)) & !1;
        let written = from_level(written, top);
        if written.is_empty() {
            return self.and(states, relation);
        }
        let tag = if BACKWARD { Operation::Preimage } else { Operation::Image }.tag(set);
        self.memo(states, relation, tag, |kernels| {
            let (sources, from) = (kernels.split(states, top), kernels.split(relation, top));
            let children = if written[0] == top {
                let ((stays_low, rises), (falls, stays_high)) =
                    (kernels.split(from.0, top + 1), kernels.split(from.1, top + 1));
                let (rises, falls) = if BACKWARD { (falls, rises) } else { (rises, falls) };
                let low = kernels.step_both::<BACKWARD>(sources, (stays_low, falls), written, set)?;
                (low, kernels.step_both::<BACKWARD>(sources, (rises, stays_high), written, set)?)
            } else {
                let low = kernels.step::<BACKWARD>(sources.0, from.0, written, set)?;
                (low, kernels.step::<BACKWARD>(sources.1, from.1, written, set)?)
            };
            if children == sources { Ok(states) } else { kernels.node(top, children.0, children.1) }
        })
    }

    #[inline(always)]
    fn step_both<const BACKWARD: bool>(
        &mut self,
        states: (B::Edge, B::Edge),
        relations: (B::Edge, B::Edge),
        written: &[u32],
        set: u32,
    ) -> Step<B::Edge> {
        let first = if relations.0 == self.zero {
            self.zero
        } else {
            self.step::<BACKWARD>(states.0, relations.0, written, set)?
        };
        if first == self.one || relations.1 == self.zero {
            return Ok(first);
        }
        let second = self.step::<BACKWARD>(states.1, relations.1, written, set)?;
        self.or(first, second)
    }
}
