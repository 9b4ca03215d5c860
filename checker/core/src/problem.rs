//! What all engines of a check work on.

use std::any::Any;
use std::sync::{Arc, OnceLock};

use symsmv_ir::{ExprId, Model};
use symsmv_symmetry::components::{Components, derive_components};
use symsmv_symmetry::{ConjunctOrbits, Group};

use crate::options::Options;
use crate::task::Task;
use crate::tuning::Tuning;

pub struct Problem {
    pub system: System,
    /// The model with some cases made order-free, if that gives it more symmetry.
    pub order_free: Option<System>,
    /// The properties cut down to one conjunct of each orbit. The cut formula may hold in more states than the whole.
    pub conjunct_orbits: Vec<ConjunctOrbits>,
    /// How many engines may work on the problem at once.
    pub searches: usize,
    pub options: Options,
    pub tuning: Arc<Tuning>,
    /// The circuit that the SAT engines share. An engine may read it only after being told that `Goal::Circuit` is
    /// settled, or results would depend on `--jobs`.
    pub circuit: OnceLock<Box<dyn Any + Send + Sync>>,
}

impl Problem {
    pub fn new(system: System, order_free: Option<System>, options: Options, tuning: Arc<Tuning>) -> Self {
        Self { system, order_free, conjunct_orbits: Vec::new(), searches: 1, options, tuning, circuit: OnceLock::new() }
    }

    pub fn conjunct_orbits_of(&self, property: usize) -> Option<&ConjunctOrbits> {
        self.conjunct_orbits.iter().find(|orbits| orbits.property == property)
    }

    /// What one engine may spend on counting the initial states in which properties fail.
    pub fn initial_count_work(&self) -> u64 {
        if self.options.count_initial { u64::MAX } else { self.tuning.side_work }
    }

    pub fn system_of(&self, task: &Task) -> &System {
        self.order_free.as_ref().filter(|_| task.is_order_free).unwrap_or(&self.system)
    }
}

pub struct System {
    pub model: Model,
    pub groups: Vec<Group>,
    pub components: Arc<Components>,
    /// `model` has the steps of the user's model, except from states where some inputs and next values meet `conflict`.
    pub conflict: ExprId,
}

impl System {
    pub fn new(mut model: Model, groups: Vec<Group>, conflict: ExprId, tuning: &Tuning) -> Self {
        let components = Arc::new(derive_components(&mut model, &groups, &tuning.split_limits()));
        tracing::debug!(components = components.list.len(), "found the movers");
        Self { model, groups, components, conflict }
    }
}
