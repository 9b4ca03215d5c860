//! Copies functions from one graph into another, with other signals in place of the leaves.

use crate::aig::{Aig, Signal};
use crate::meter::Footprint;

pub struct Substitution {
    /// For each node of the source.
    images: Vec<Option<Signal>>,
    _footprint: Footprint,
}

impl Substitution {
    /// For the nodes that `source` has now.
    pub fn new(source: &Aig) -> Self {
        let (mut images, mut footprint) = (vec![None; source.node_count()], Footprint::new(source.meter()));
        footprint.grow(size_of_val(&images[..]));
        source.meter().add(images.len() as u64 / 32);
        images[0] = Some(Signal::FALSE);
        Self { images, _footprint: footprint }
    }

    pub fn set(&mut self, signal: Signal, image: Signal) {
        self.images[signal.node()] = Some(image ^ signal.is_negated());
    }

    pub fn get(&self, signal: Signal) -> Option<Signal> {
        self.images[signal.node()].map(|image| image ^ signal.is_negated())
    }

    /// The image of `root`. A leaf that has none yet becomes a new leaf of `target`.
    pub fn apply(&mut self, source: &Aig, target: &mut Aig, root: Signal) -> Signal {
        self.try_apply(source, target, &mut vec![root], |_| true).expect("every leaf may be new");
        self.get(root).expect("it was just copied")
    }

    /// Copies the `pending` signals, from the last on. It stops at a leaf that has no image and may not be new, and
    /// can go on once that has one.
    pub fn try_apply(
        &mut self,
        source: &Aig,
        target: &mut Aig,
        pending: &mut Vec<Signal>,
        may_be_new: impl Fn(Signal) -> bool,
    ) -> Result<(), Signal> {
        while let Some(signal) = pending.last().map(|signal| signal.without_sign()) {
            let image = match (self.get(signal), source.gate(signal)) {
                (Some(known), _) => known,
                (None, None) if may_be_new(signal) => target.leaf(),
                (None, None) => return Err(signal),
                (None, Some([a, b])) => match (self.get(a), self.get(b)) {
                    // The other operand need not be copied.
                    (Some(Signal::FALSE), _) | (_, Some(Signal::FALSE)) => Signal::FALSE,
                    (Some(a), Some(b)) => target.and(a, b),
                    (known, _) => {
                        pending.push(if known.is_none() { a } else { b });
                        continue;
                    }
                },
            };
            self.set(signal, image);
            pending.pop();
        }
        Ok(())
    }
}
