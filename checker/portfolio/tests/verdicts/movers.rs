//! Claims that are derived from a correct group, and the reading of invariants in deadlocks.

use symsmv_portfolio::{Algorithm, Backend, Verdict};

use crate::agreement::{OnFailure, agree, configurations, load, run, thorough};
use crate::generate::{deadlocking_models, main_as_mover_model, pinned_model, short_orbit_model};
use crate::seeded::for_seeds;
use crate::sized::expand;

/// Checks `count` models under every algorithm, and asserts that most of them have a group.
fn agree_on(count: usize, model: fn(u64) -> String) {
    let symmetric = std::cell::Cell::new(0);
    for_seeds(count, |seed| {
        let mut options = configurations(seed);
        options.retain(|it| it.backend == Backend::Oxidd || seed % 4 == 0);
        options.push(thorough(Algorithm::Explicit, Backend::Oxidd));
        agree(&model(seed), 600, &options).inspect(|agreed| symmetric.update(|n| n + usize::from(agreed.order > 1)))
    });
    assert!(2 * symmetric.get() > count, "only {symmetric:?} models have a group");
}

#[test]
fn main_is_one_of_the_movers() {
    agree_on(30, main_as_mover_model);
}

#[test]
fn orbits_of_rules_are_shorter_than_the_ring() {
    agree_on(30, short_orbit_model);
}

#[test]
fn pinned_members_have_rules_of_their_own() {
    agree_on(40, pinned_model);
}

/// The oracle shares the reading of the text, so it is given a twin on which no two readings differ.
#[test]
fn only_a_changing_next_value_or_an_input_makes_an_invariant_one_of_steps() {
    for_seeds(150, |seed| {
        let [written, twin] = deadlocking_models(seed);
        let (expected, _text) = (agree(&twin, 400, &[])?.verdicts, OnFailure(written.clone()));
        let algorithm = [Algorithm::Auto, Algorithm::Plain, Algorithm::Explicit, Algorithm::Ic3][seed as usize % 4];
        for text in [expand(&written), written] {
            let report = run(&load(&text), &thorough(algorithm, Backend::Oxidd));
            assert_eq!(Vec::<Verdict>::from_iter(report.properties.iter().map(|found| found.verdict)), expected);
        }
        Some(())
    });
}
