//! Which searches enter the race, for the algorithm that the user chose.

mod cones;
mod subgroups;

use subgroups::Chooser;
use symsmv_ir::symmetry::{Group, GroupKind, Solver, Subgroup};
use symsmv_ir::{ExprId, Ltl, Model, Safety, Spec};

use crate::race::Goal;
use crate::study::{Invariant, Method, Study};
use crate::temporal::{Marking, as_branching, fits_tableau, is_always_fair};
use crate::{Algorithm, Options, describe};

/// A smaller group cannot save enough to deserve an equal share of the work.
const PROMISING_MEMBERS: usize = 4;

/// Comparing a state with all its rotations is exponential in the length of the ring.
const LONGEST_RING: usize = 64;

const PINNED_FOR_INVARIANT: &str = "because both the initial states and the property tell members apart";
const PINNED_FOR_TEMPORAL: &str = "because the property or the fairness conditions tell members apart";
const NOT_UNIQUE: &str = "checked without reduction, because an orbit may have several representatives";

#[derive(Default)]
pub(crate) struct Plan {
    pub studies: Vec<Study>,
    /// The goals that may take any amount of work. The others only give warnings.
    pub required: Vec<Goal>,
    /// Properties that cannot be checked, and why.
    pub unsupported: Vec<(usize, &'static str)>,
}

/// The search that counts the reachable orbits of the whole group.
pub(crate) fn for_orbits(groups: &[Group]) -> Plan {
    let study = Study { extras: vec![Goal::Orbits], ..Study::new(Method::Quotient, Subgroup::whole(groups)) };
    Plan { studies: vec![study], required: vec![Goal::Orbits], unsupported: Vec::new() }
}

/// The searches that decide `properties`.
pub(crate) fn for_check<'a>(
    model: &'a mut Model,
    groups: &'a [Group],
    properties: &[usize],
    options: &Options,
    solver: Solver<'a>,
) -> Plan {
    let reducing = match options.algorithm {
        Algorithm::Plain => None,
        Algorithm::Auto | Algorithm::Quotient => Some(Method::Quotient),
        Algorithm::Dsr => Some(Method::Dsr),
        Algorithm::Componentwise => Some(Method::Componentwise),
        Algorithm::StateSymmetry => Some(Method::StateSymmetry),
    };
    let mut planner = Planner {
        chooser: Chooser { model, groups, solver, keeping_init: None },
        reducing,
        is_auto: options.algorithm == Algorithm::Auto,
        plain: Study::new(Method::Plain, Subgroup::trivial(groups)),
        backward: Study { share: Study::FULL_SHARE / 4, ..Study::new(Method::Backward, Subgroup::trivial(groups)) },
        reduced: Vec::new(),
        linear: Vec::new(),
        plan: Plan { required: vec![Goal::InitialState], ..Plan::default() },
    };
    properties.iter().for_each(|&property| planner.add_property(property));
    planner.add_extras(properties, options);
    planner.finish()
}

struct Planner<'a> {
    chooser: Chooser<'a>,
    reducing: Option<Method>,
    is_auto: bool,
    /// It has every goal but those of LTL.
    plain: Study,
    backward: Study,
    reduced: Vec<Study>,
    /// One unreduced study for each LTL formula.
    linear: Vec<Study>,
    plan: Plan,
}

impl Planner<'_> {
    /// The reducing study for these, unless `auto` has nothing to gain from one.
    fn reduced(&mut self, subgroup: Subgroup, marking: Marking, why: &str, is_shared: bool) -> Option<&mut Study> {
        let method = self.reducing.filter(|_| !(self.is_auto && subgroup.is_trivial()))?;
        let notes = describe::pinned(self.chooser.groups, &marking.widen(&subgroup), why);
        let fits = |study: &Study| {
            is_shared
                && study.linear.is_none()
                && (&study.subgroup, &study.marking, &study.notes) == (&subgroup, &marking, &notes)
        };
        let at = self.reduced.iter().position(fits).unwrap_or(self.reduced.len());
        if at == self.reduced.len() {
            self.reduced.push(Study { marking, notes, ..Study::new(method, subgroup) });
        }
        Some(&mut self.reduced[at])
    }

    /// The study that invariants, counts and deadlocks share if they allow the same subgroup.
    fn reduced_for_states(&mut self, subgroup: Subgroup) -> Option<&mut Study> {
        self.reduced(subgroup, Marking::default(), PINNED_FOR_INVARIANT, true)
    }

    /// The studies of the model as it is, without a tableau.
    fn without_tableau(&mut self) -> impl Iterator<Item = &mut Study> {
        self.reduced.iter_mut().filter(|study| study.linear.is_none()).chain([&mut self.plain])
    }

    fn add_property(&mut self, property: usize) {
        let spec = self.chooser.model.properties[property].spec.clone();
        match &spec {
            Spec::Psl => return self.plan.unsupported.push((property, "PSL is not supported")),
            Spec::Ltl(formula) if !fits_tableau(formula) => {
                return self.plan.unsupported.push((property, "its bounds add up to more than 10,000 steps"));
            }
            _ => self.plan.required.push(Goal::Property(property)),
        }
        if let Some(Safety { atom, truth, about_steps }) = spec.as_safety(&self.chooser.model.graph) {
            let model = &mut *self.chooser.model;
            let violation = if truth { model.graph.not(atom) } else { atom };
            let is_exact = match spec {
                Spec::Invariant(_) | Spec::StepInvariant(_) => true,
                Spec::Ltl(_) => is_always_fair(model) && model.compassion.is_empty(),
                _ => is_always_fair(model),
            };
            self.add_invariant(Invariant {
                property,
                violation,
                about_steps,
                is_exact,
                close_under: Vec::new(),
                symmetric_under: Vec::new(),
            });
            if is_exact {
                return;
            }
        }
        let atoms = spec.atoms();
        let model = &*self.chooser.model;
        if let Spec::Ltl(formula) = spec
            && (!model.compassion.is_empty() || as_branching(&model.graph, &formula).is_none())
        {
            return self.add_linear(Goal::Property(property), formula, atoms);
        }
        self.plain.branching.push(property);
        self.for_temporal(atoms, false).into_iter().for_each(|study| study.branching.push(property));
    }

    fn add_invariant(&mut self, mut invariant: Invariant) {
        self.plain.invariants.push(invariant.clone());
        if self.reducing.is_some() {
            let subgroup = self.chooser.for_invariant(&mut invariant);
            self.backward.invariants.push(Invariant { close_under: Vec::new(), ..invariant.clone() });
            let study = self.reduced_for_states(subgroup);
            study.into_iter().for_each(|study| study.invariants.push(invariant.clone()));
        }
    }

    fn for_temporal(&mut self, atoms: Vec<ExprId>, is_linear: bool) -> Option<&mut Study> {
        self.reducing?;
        let (subgroup, marking) = self.chooser.for_temporal(atoms, is_linear);
        self.reduced(subgroup, marking, PINNED_FOR_TEMPORAL, !is_linear)
    }

    fn add_linear(&mut self, goal: Goal, formula: Ltl, atoms: Vec<ExprId>) {
        let linear = Some((goal, formula));
        self.for_temporal(atoms, true).into_iter().for_each(|study| study.linear.clone_from(&linear));
        self.linear.push(Study { linear, ..Study::new(Method::Plain, self.plain.subgroup.clone()) });
    }

    fn add_extras(&mut self, properties: &[usize], options: &Options) {
        let model = &*self.chooser.model;
        let has = |kind: fn(&Spec) -> bool| properties.iter().any(|&property| kind(&model.properties[property].spec));
        let is_compassionate = has(|spec| matches!(spec, Spec::Ltl(_))) && !model.compassion.is_empty();
        let may_be_unfair = has(|spec| !spec.is_invariant() && *spec != Spec::Psl) && !is_always_fair(model);
        let may_block = !model.always_moves;
        self.plan.required.extend(options.count.then_some(Goal::States));
        self.plan.required.extend(options.deadlock.then_some(Goal::Deadlock));
        if self.reducing.is_some() && (options.count || (options.deadlock && may_block)) {
            let subgroup = self.chooser.keeping_init();
            let study = self.reduced_for_states(subgroup);
            study.into_iter().for_each(|study| study.extras.extend(options.count.then_some(Goal::States)));
        }
        self.plain.extras.extend(options.count.then_some(Goal::States));
        for study in self.without_tableau() {
            study.extras.extend(may_block.then_some(Goal::Deadlock));
            // Any search settles this at its start, so the unreduced one need not begin for it alone.
            study.extras.push(Goal::InitialState);
        }
        if is_compassionate {
            self.add_linear(Goal::FairPath, Ltl::Atom(ExprId::FALSE), Vec::new());
        } else if may_be_unfair {
            let temporal = self.reduced.iter_mut().filter(|study| !study.branching.is_empty());
            temporal.chain([&mut self.plain]).for_each(|study| study.extras.push(Goal::FairPath));
        }
    }

    fn finish(mut self) -> Plan {
        let groups = self.chooser.groups;
        let mut unreduced = [vec![self.plain], self.linear].concat();
        if self.is_auto {
            let is_long_ring =
                |(group, free): (&Group, &Vec<u32>)| group.kind() == GroupKind::Rotation && free.len() > LONGEST_RING;
            self.reduced.retain(|study| !groups.iter().zip(&study.subgroup.0).any(is_long_ring));
            self.reduced.iter_mut().for_each(|study| study.share = share(groups, &study.subgroup));
            unreduced.extend(cones::narrowed(self.chooser.model, &unreduced));
            unreduced.extend((!self.backward.invariants.is_empty()).then_some(self.backward));
        } else if self.reducing.is_some() {
            unreduced
                .iter_mut()
                .for_each(|study| (study.is_reserve, study.notes) = (true, vec![NOT_UNIQUE.to_owned()]));
        }
        self.plan.studies = [self.reduced, unreduced].concat();
        self.plan
    }
}

/// Rotations and small groups, however many, divide the states by little and make their diagrams larger.
fn share(groups: &[Group], subgroup: &Subgroup) -> u64 {
    let is_promising =
        |(group, free): (&Group, &Vec<u32>)| group.kind() != GroupKind::Rotation && free.len() >= PROMISING_MEMBERS;
    if groups.iter().zip(&subgroup.0).any(is_promising) { Study::FULL_SHARE } else { Study::FULL_SHARE / 8 }
}
