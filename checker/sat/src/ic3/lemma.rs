//! Lemmas, each of which stands for its whole orbit.

use std::rc::Rc;

use symsmv_aig::{Cnf, Literal, Signal};
use symsmv_core::{Shortcut, Tuner};
use symsmv_symmetry::{Group, Subgroup};

use super::allowance::Allowance;
use super::cube::{Cube, Fact, is_within};
use super::orbit::Orbit;
use crate::circuit::Circuit;

/// What the proofs of all properties have in common.
pub(super) struct Setting<'a> {
    pub circuit: Rc<Circuit>,
    pub groups: &'a [Group],
    /// Keeps the steps and the initial states.
    pub subgroup: &'a Subgroup,
    pub by_value: Vec<bool>,
    pub tuner: &'a Tuner,
}

impl Setting<'_> {
    pub fn allowance(&self, divisor: u64) -> Allowance {
        Allowance::new(self.circuit.aig.meter(), self.tuner.side_work, divisor)
    }
}

/// Says that no reachable state is in `cube` or in an image of `cube`.
///
/// Soundness of `LemmaOrbit`: the subgroup keeps the steps and the initial states, so a state and its images are first
/// reached after equally many steps, and a lemma's images hold in the same frames as the lemma. A step that breaks an
/// image of a lemma is the image of a step that breaks the lemma, so the final check needs only one cube of each orbit.
/// The property need not be symmetric.
#[derive(Clone)]
pub(super) struct Lemma {
    pub cube: Cube,
    /// The images of `cube` that solvers are given, including `cube` itself.
    pub images: Vec<Cube>,
    /// If false, an image is added when a solver proposes a state in that image.
    pub has_all_images: bool,
}

impl Lemma {
    pub fn new(setting: &Setting, cube: Cube) -> Self {
        let orbit = Orbit::new(setting.groups, setting.subgroup, &cube);
        let has_all_images = orbit.placements() <= setting.tuner.most_images;
        let images = if has_all_images { orbit.images(setting.circuit.aig.meter()) } else { vec![cube.clone()] };
        if images.len() > 1 {
            setting.tuner.note(Shortcut::LemmaOrbit);
        }
        Self { cube, images, has_all_images }
    }

    pub fn excludes(&self, cube: &[Fact]) -> bool {
        self.cube.len() <= cube.len() && self.images.iter().any(|image| is_within(cube, image))
    }

    /// Adds a clause to `cnf` for each `wanted` image, and returns the activation literal of these clauses.
    pub fn load(&self, circuit: &Circuit, cnf: &mut Cnf, wanted: impl Fn(&Cube) -> bool) -> Literal {
        let guard = cnf.new_variable();
        self.images.iter().filter(|image| wanted(image)).for_each(|image| exclude(circuit, cnf, image, guard));
        guard
    }
}

/// The latches that `cube` fixes.
pub(super) fn latches<'a>(circuit: &'a Circuit, cube: &'a [Fact]) -> impl Iterator<Item = Signal> + 'a {
    cube.iter().flat_map(|fact| fact.latches(circuit))
}

/// The clause that says that the state is not in `cube`.
pub(super) fn outside(circuit: &Circuit, cnf: &mut Cnf, cube: &[Fact]) -> Vec<Literal> {
    cnf.literals(&circuit.aig, latches(circuit, cube).map(|latch| !latch))
}

pub(super) fn exclude(circuit: &Circuit, cnf: &mut Cnf, cube: &[Fact], guard: Literal) {
    let mut clause = outside(circuit, cnf, cube);
    clause.push(!guard);
    cnf.add_clause(&clause);
}
