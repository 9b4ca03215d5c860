//! Random models against the oracle. For longer runs:
//!
//! - `SYMSMV_FIRST_SEED` and `SYMSMV_MODELS` choose the seeds, and how many models each test checks;
//! - `SYMSMV_MOST_STATES` skips larger models;
//! - `SYMSMV_ROTATE=1` tries one algorithm and backend on each model instead of all;
//! - `SYMSMV_TUNINGS` is the number of drawn tunings for each model.

use std::panic::{AssertUnwindSafe, catch_unwind};

use symsmv_portfolio::{Algorithm, Options, Verdict, symmetry};

use crate::agreement::{Agreed, agree, backends, configurations, load, run, thorough, with_deadline};
use crate::expressions::Condition;
use crate::generate::{Change, general_model, symmetric_model};

const MOST_FAILURES: usize = 10;
/// After this many seeds in a row that a test does not accept, its generator is taken to be broken.
const MOST_REFUSALS: u64 = 200;

pub fn setting(name: &str, default: usize) -> usize {
    std::env::var(name).map_or(default, |value| value.parse().expect("a setting is a number"))
}

/// Goes through the seeds until `test` has accepted enough of them, which it does by returning something.
pub fn for_seeds<T>(usual_count: usize, test: impl Fn(u64) -> Option<T>) {
    let (first, count) = (setting("SYMSMV_FIRST_SEED", 0) as u64, setting("SYMSMV_MODELS", usual_count));
    let (mut passed, mut failed, mut seed) = (0, Vec::new(), first);
    let mut refusals = 0;
    while passed + failed.len() < count && failed.len() < MOST_FAILURES {
        match catch_unwind(AssertUnwindSafe(|| test(seed))) {
            Ok(None) => refusals += 1,
            Ok(_) => (passed, refusals) = (passed + 1, 0),
            Err(_) => {
                eprintln!("seed {seed} failed\n");
                failed.push(seed);
            }
        }
        seed += 1;
        assert!(refusals < MOST_REFUSALS, "none of the {refusals} models before seed {seed} was accepted");
    }
    println!("{passed} models passed, from the seeds {first}..{seed}");
    assert!(failed.is_empty(), "these seeds failed: {failed:?}");
}

pub fn most_states() -> usize {
    setting("SYMSMV_MOST_STATES", 400)
}

fn chosen_configurations(seed: u64) -> Vec<Options> {
    let mut all = configurations(seed);
    if setting("SYMSMV_ROTATE", 0) == 0 { all } else { vec![all.swap_remove(seed as usize % all.len())] }
}

fn check_symmetric(seed: u64, change: Change) -> Option<Agreed> {
    agree(&symmetric_model(seed, change).0, most_states(), &chosen_configurations(seed))
}

#[test]
#[should_panic = "none of the 200 models"]
fn a_generator_whose_models_are_all_refused_fails() {
    for_seeds(1, |_| None::<()>);
}

#[test]
fn general_models() {
    for_seeds(120, |seed| agree(&general_model(seed), most_states(), &chosen_configurations(seed)));
}

#[test]
fn symmetric_models() {
    for_seeds(60, |seed| check_symmetric(seed, Change::Nothing));
}

#[test]
fn nearly_symmetric_models() {
    for_seeds(60, |seed| check_symmetric(seed, Change::for_seed(seed)));
}

#[test]
fn planted_groups_are_found() {
    for_seeds(1000, |seed| {
        let (text, planted) = symmetric_model(seed, Change::Nothing);
        let found = symmetry(&load(&text), &with_deadline(), Default::default(), &mut |_| {}).unwrap().symmetry;
        let orders = found.groups.iter().chain(&found.idle_groups).map(|group| group.order.parse::<u64>().unwrap());
        let found: u64 = orders.product();
        assert!(found >= planted, "the order is {found}, not {planted}:\n{text}",);
        Some(())
    });
}

#[test]
fn expressions_are_encoded_as_they_evaluate() {
    for_seeds(500, |seed| {
        let condition = Condition::new(seed);
        let (constrained, compared) = (condition.as_constraint("INVAR"), condition.as_invariant());
        for options in backends().map(|backend| thorough(Algorithm::Plain, backend)) {
            assert_eq!(run(&constrained, &options).reachable, condition.count());
            assert_eq!(run(&compared, &options).properties[0].verdict, Verdict::True);
        }
        Some(())
    });
}
