//! Lemmas, each of which stands for its whole orbit.

use std::rc::Rc;

use symsmv_aig::{Cnf, Literal, Signal};
use symsmv_core::{Shortcut, Tuner};
use symsmv_symmetry::{Group, Subgroup};

use super::allowance::Allowance;
use super::cube::{Cube, Fact, is_within, signature};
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
    pub signature: u64,
    /// The images of `cube` that solvers are given, including `cube` itself, each after its signature.
    pub images: Vec<(u64, Cube)>,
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
        let images = images.into_iter().map(|image| (signature(&image), image)).collect();
        Self { signature: signature(&cube), cube, images, has_all_images }
    }

    pub fn excludes(&self, cube: &[Fact], signature: u64) -> bool {
        let contains = |(bits, image): &(u64, Cube)| bits & !signature == 0 && is_within(cube, image);
        self.cube.len() <= cube.len() && self.images.iter().any(contains)
    }

    /// Adds a clause to `cnf` for each `wanted` image, which binds the queries that assume `switch`, or else all.
    pub fn load(&self, circuit: &Circuit, cnf: &mut Cnf, switch: Option<Literal>, wanted: impl Fn(&Cube) -> bool) {
        self.images.iter().filter(|image| wanted(&image.1)).for_each(|image| exclude(circuit, cnf, &image.1, switch));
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

pub(super) fn exclude(circuit: &Circuit, cnf: &mut Cnf, cube: &[Fact], switch: Option<Literal>) {
    let mut clause = outside(circuit, cnf, cube);
    clause.extend(switch.map(|switch| !switch));
    cnf.add_clause(&clause);
}
