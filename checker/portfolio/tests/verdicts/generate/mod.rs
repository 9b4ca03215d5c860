//! Random models as SMV text. A seed fixes the model.

mod expression;
mod fair;
mod formula;
mod general;
mod movers;
mod network;
mod phased;
mod pointers;
mod population;
mod sized;
mod styles;
mod symmetric;

use std::cell::RefCell;

pub use expression::constrained_variables;
pub use fair::fair_model;
pub use general::general_model;
pub use movers::{deadlocking_models, main_as_mover_model, pinned_model, short_orbit_model};
pub use network::network_model;
pub use phased::phased_model;
pub use pointers::pointer_model;
pub use sized::sized_model;
pub use styles::{Protocol, Style};
pub use symmetric::{Change, symmetric_model};

/// A model from one of the generators.
pub fn any_model(seed: u64) -> String {
    match seed % 9 {
        0 | 1 => general_model(seed),
        2..5 => symmetric_model(seed, Change::Nothing).0,
        5 => symmetric_model(seed, Change::for_seed(seed / 9)).0,
        6 | 7 => Protocol::new(seed).text(Style::ALL[(seed / 9 % 5) as usize]),
        _ => phased_model(seed, seed.is_multiple_of(2)),
    }
}

/// For some seeds, lets the members of a generated model start in different ways.
pub fn with_open_start(text: String, seed: u64) -> String {
    if seed % 4 == 3 {
        return text;
    }
    text.replace("init(pc) := 0;", "init(pc) := {0, 1};").replace("= 0 & !seen[", "< 2 & !seen[")
}

struct Dice(RefCell<fastrand::Rng>);

impl Dice {
    fn new(seed: u64) -> Self {
        Self(RefCell::new(fastrand::Rng::with_seed(seed)))
    }

    fn below(&self, limit: usize) -> usize {
        self.0.borrow_mut().u32(..limit as u32) as usize
    }

    fn percent(&self, chance: usize) -> bool {
        self.below(100) < chance
    }

    fn pick<T: Clone>(&self, choices: &[T]) -> T {
        choices[self.below(choices.len())].clone()
    }

    fn comparison(&self) -> &'static str {
        self.pick(&["=", "!=", "<", "<=", ">", ">="])
    }

    fn connective(&self) -> &'static str {
        self.pick(&["&", "&", "|", "|", "->", "xor", "xnor", "<->"])
    }

    /// `make` for each of `0..count`, with the same throws every time.
    fn alike(&self, count: usize, make: impl Fn(usize) -> String) -> Vec<String> {
        let start = self.0.borrow().clone();
        let make = |at| {
            self.0.replace(start.clone());
            make(at)
        };
        (0..count).map(make).collect()
    }
}

fn set(values: &[String]) -> String {
    format!("{{{}}}", values.join(", "))
}

fn words(text: &str) -> Vec<String> {
    text.split(' ').map(str::to_owned).collect()
}
