//! A protocol has the same states, symmetry and verdicts however its interleaving is written.

use crate::agreement::{agree, configurations};
use crate::generate::{Protocol, Style};
use crate::seeded::{for_seeds, most_states};

#[test]
fn every_style_of_a_protocol_agrees() {
    for_seeds(60, |seed| {
        let (protocol, all) = (Protocol::new(seed), configurations(seed));
        let mut first = None;
        for (style, at) in Style::ALL.into_iter().zip(seed as usize..) {
            let some = [all[at % all.len()].clone(), all[(at + 5) % all.len()].clone()];
            let found = agree(&protocol.text(style), most_states(), &some)?;
            let planted = if protocol.has_ordered_case { 1 } else { (1..=protocol.members as u64).product() };
            assert!(found.order >= planted, "order {} in {style:?}:\n{}", found.order, protocol.text(style));
            let outcome = (found.states, found.verdicts);
            assert_eq!(&outcome, first.get_or_insert_with(|| outcome.clone()), "{style:?}");
        }
        Some(())
    });
}
