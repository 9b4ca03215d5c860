//! Counts the states that unique representatives stand for: an orbit's size is a multinomial coefficient over the
//! runs of equal slots.
//!
//! The sorted row `7 7 4 4 4 1` stands for 6! / (2! 3! 1!) = 60 states. Read from the left, the two 7s may sit in
//! C(6, 2) = 15 ways, the three 4s in C(4, 3) = 4 ways among what is left, and the 1 in one. Each factor needs only the
//! run that has just ended and the number of slots after it, so all rows that share a node share the rest of the
//! product. A slot that an earlier one points at starts a run of its own, since exchanging it changes that pointer.
//!
//! Soundness of `OrbitCounting`: the representatives must be unique and sorted, with no flag cleared, and the initial
//! states must be symmetric. The orbits then partition the reachable states, so their sizes add up to the count. No
//! flag is cleared in a task that counts.

use num_bigint::BigUint;
use rustc_hash::FxHashMap;
use symsmv_backends::{Backend, Bdd, Bit, Node, Result, Scope};

use super::links::{Link, Links};
use super::mdd::expand;
use crate::encoding::Slots;

/// A slot, or one bit outside all slots.
struct Segment<'a> {
    bits: &'a [Bit],
    /// For a slot: its group's slots and links, and its position among those slots.
    slot: Option<(&'a Slots, &'a Links, u32)>,
}

/// All that the weight of the remaining slots depends on in the earlier ones.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct Context {
    /// The value of the current run, if another slot could continue it.
    value: Option<u64>,
    length: u32,
    open: Vec<Link>,
}

struct OrbitCounter<'a> {
    segments: Vec<Segment<'a>>,
    weights: FxHashMap<(u64, usize, Context), BigUint>,
    binomials: FxHashMap<(u32, u32), BigUint>,
}

/// The size of the union of the orbits of `representatives`, which are over `state_bits` and sorted in `groups`.
pub(super) fn count_orbit_members<B: Backend>(
    representatives: &Bdd<B>,
    state_bits: &[Bit],
    groups: &[&Slots],
) -> Result<BigUint> {
    let links: Vec<_> = groups.iter().map(|slots| Links::new(slots)).collect();
    let mut segments = Vec::new();
    for (slots, links) in groups.iter().zip(&links) {
        segments.extend(slots.bits.iter().zip(0..).map(|(bits, at)| Segment { bits, slot: Some((slots, links, at)) }));
    }
    let slotted: rustc_hash::FxHashSet<_> = segments.iter().flat_map(|segment| segment.bits).collect();
    let unslotted: Vec<_> = state_bits
        .chunks(1)
        .filter(|bits| !slotted.contains(&bits[0]))
        .map(|bits| Segment { bits, slot: None })
        .collect();
    segments.extend(unslotted);
    segments.sort_by_key(|segment| segment.bits[0]);
    let mut counter = OrbitCounter { segments, weights: FxHashMap::default(), binomials: FxHashMap::default() };
    representatives.manager().scope(|scope| counter.weight(scope, scope.open(representatives), 0, Context::default()))
}

impl OrbitCounter<'_> {
    fn weight<'s, B: Backend>(
        &mut self,
        scope: &mut Scope<'s, B>,
        node: Node<'s, B>,
        at: usize,
        context: Context,
    ) -> Result<BigUint> {
        let Some(&Segment { bits, slot }) = self.segments.get(at).filter(|_| node != scope.constant(false)) else {
            return Ok(u8::from(node == scope.constant(true)).into());
        };
        let key = (node.key(), at, context);
        if let Some(known) = self.weights.get(&key) {
            return Ok(known.clone());
        }
        let (context, mut found, mut total) = (&key.2, Vec::new(), BigUint::ZERO);
        expand(scope, node, bits, 0, usize::MAX, &mut found)?;
        for (value, below) in found {
            scope.charge(10)?;
            let Some((slots, links, place)) = slot else {
                total += self.weight(scope, below, at + 1, Context::default())?;
                continue;
            };
            let is_free = place as usize >= slots.pinned;
            let repeatable = Some(value).filter(|_| is_free && context.open.iter().all(|link| link.target != place));
            let continues = repeatable.is_some() && repeatable == context.value;
            let left = slots.members.len() as u32 - place;
            let length = if continues { context.length + 1 } else { is_free.into() };
            let next =
                Context { value: repeatable, length, open: links.after(context.open.iter().copied(), value, place) };
            let weight = self.weight(scope, below, at + 1, if left == 1 { Context::default() } else { next })?;
            // A run of k equal slots that ends with `left` slots to go can be placed in C(left + k, k) ways.
            total += if continues { weight } else { weight * self.binomial(left + context.length, context.length) };
        }
        self.weights.insert(key, total.clone());
        Ok(total)
    }

    fn binomial(&mut self, of: u32, choose: u32) -> BigUint {
        if choose == 0 {
            return 1u8.into();
        }
        if !self.binomials.contains_key(&(of, choose)) {
            let binomial = self.binomial(of - 1, choose - 1) * of / choose;
            self.binomials.insert((of, choose), binomial);
        }
        self.binomials[&(of, choose)].clone()
    }
}
