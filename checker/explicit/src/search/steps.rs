//! The routines for the steps of a model's components.
//!
//! With `ActionImage`, the members of a sorted group at first share the routine of the first member, the leader. The group
//! maps the leader's steps to any other member's, so the search exchanges the two members in the state, takes the leader's
//! steps, and exchanges the two back. All members get routines of their own once that has cost more than compiling them.
//! Steps with labels are not shared, since a predicate need not be symmetric.

use rustc_hash::FxHashMap;
use symsmv_core::{Shortcut, System, Tuner};
use symsmv_ir::{Model, VarId};
use symsmv_jit::{Program, Routine};
use symsmv_symmetry::components::{Actions, Component, SplitLimits, StepFrame, split};

use crate::canonical::Reduction;
use crate::compile::{ActionCompiler, StepPredicates, TreeSizes};
use crate::stop::{Meter, Result};

/// How the steps of one component are taken.
pub(super) struct Mover {
    pub routine: usize,
    /// The members to exchange, if `routine` is the leader's.
    pub exchange: Option<(u32, u32)>,
    /// The members of sorted groups that the component belongs to.
    pub owners: Vec<u32>,
}

#[derive(Default)]
pub(super) struct Steps {
    pub program: Program,
    /// By component.
    pub movers: Vec<Mover>,
    /// The number of words in a label.
    pub label_width: usize,
    /// The estimated cost of compiling the routines that are borrowed. It is positive if any is.
    pub saved_ticks: u64,
}

pub(super) struct StepCompiler<'a> {
    system: &'a System,
    reduction: &'a Reduction<'a>,
    tuner: &'a Tuner,
    meter: &'a Meter<'a>,
    /// A copy of the system's model, extended by the expressions of the actions.
    pub model: Model,
    pub sizes: TreeSizes,
    pub predicates: StepPredicates,
    /// The ticks after which a routine gives up.
    pub most_ticks: u64,
    frame: StepFrame,
    /// The cache of `Components::actions`.
    originals: FxHashMap<usize, Actions>,
}

impl<'a> StepCompiler<'a> {
    pub fn new(system: &'a System, reduction: &'a Reduction, tuner: &'a Tuner, meter: &'a Meter) -> Result<Self> {
        meter.charge(4 * system.model.graph.node_count() as u64)?;
        let (mut model, (sizes, predicates, originals)) = (system.model.clone(), Default::default());
        Ok(Self {
            frame: StepFrame::new(&mut model),
            most_ticks: tuner.first_routine_ticks,
            system,
            reduction,
            tuner,
            meter,
            model,
            sizes,
            predicates,
            originals,
        })
    }

    /// With `may_borrow`, members share their leader's routine where they can.
    pub fn steps(&mut self, may_borrow: bool) -> Result<Steps> {
        let (components, reduction) = (&self.system.components, self.reduction);
        let mut steps = Steps { label_width: self.predicates.width(), ..Steps::default() };
        let may_borrow = may_borrow && steps.label_width == 0 && self.tuner.allows(Shortcut::ActionImage);
        let mut compiled = FxHashMap::default();
        for component in 0..components.list.len() {
            let borrowed = components.image(component).filter(|_| may_borrow).and_then(|image| {
                Some((
                    image.original,
                    (reduction.number(image.group, 0)?, reduction.number(image.group, image.member)?),
                ))
            });
            let source = borrowed.map_or(component, |borrowed| borrowed.0);
            if let std::collections::hash_map::Entry::Vacant(entry) = compiled.entry(source) {
                let (routine, ticks) = self.compile(source)?;
                self.meter.bytes.update(|bytes| bytes + routine.bytes());
                entry.insert((steps.program.add(routine), ticks));
            }
            let (routine, ticks) = compiled[&source];
            if borrowed.is_some() {
                self.tuner.note(Shortcut::ActionImage);
                steps.saved_ticks += 1 + ticks;
            }
            let owners = components.members(component).filter_map(|(group, member)| reduction.number(group, member));
            steps.movers.push(Mover { routine, exchange: borrowed.map(|it| it.1), owners: owners.collect() });
        }
        Ok(steps)
    }

    /// The routine of `component`, and the ticks that it has cost once the actions were known.
    fn compile(&mut self, component: usize) -> Result<(Routine, u64)> {
        let Self { system: System { groups, components, .. }, tuner, model, frame, originals, .. } = self;
        let most_actions = if tuner.allows(Shortcut::EventSplitting) { tuner.most_programs } else { 0 };
        let limits = SplitLimits { most_actions, few_bits: 0, work: tuner.split_work / 10, ..tuner.split_limits() };
        let split = |model: &mut Model, component: &Component| {
            component.actions(model, frame, true.into(), |graph, whole| split(graph, whole, &<[VarId]>::len, &limits))
        };
        let actions = if tuner.allows(Shortcut::ActionImage) {
            components.image(component).inspect(|_| tuner.note(Shortcut::ActionImage));
            components.actions((model, groups), component, originals, split)
        } else {
            split(model, &components.list[component])
        };
        self.meter.charge(Meter::TICKS_PER_UNIT * actions.work)?;
        let (graph, before) = ((&model.graph, &mut self.sizes), self.meter.ticks());
        let mut compiler =
            ActionCompiler::new(graph, &self.reduction.packing, &self.predicates, tuner, self.most_ticks);
        for action in &actions.list {
            self.meter.charge(compiler.add(action, &components.list[component].inputs)?)?;
        }
        Ok((compiler.finish()?, self.meter.ticks() - before))
    }
}
