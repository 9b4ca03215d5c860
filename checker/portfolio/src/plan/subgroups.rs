//! The largest subgroup found under which each question may soundly be asked.

use symsmv_core::{Invariant, Marking, System, Tuning};
use symsmv_ir::{ExprId, Model};
use symsmv_symmetry::components::Components;
use symsmv_symmetry::{Demand, Group, GroupKind, Solver, Subgroup, free_members, member_conditions};

pub(super) struct Chooser<'a> {
    pub model: &'a mut Model,
    pub groups: &'a [Group],
    pub components: &'a Components,
    pub tuning: &'a Tuning,
    solver: Solver<'a>,
    keeping_init: Option<Subgroup>,
}

impl<'a> Chooser<'a> {
    pub fn new(system: &'a mut System, tuning: &'a Tuning, solver: Solver<'a>) -> Self {
        Self {
            model: &mut system.model,
            groups: &system.groups,
            components: &system.components,
            tuning,
            solver,
            keeping_init: None,
        }
    }

    pub fn keeping(&mut self, demand: &Demand) -> Subgroup {
        Subgroup(
            self.groups.iter().map(|group| free_members(&mut self.model.graph, group, demand, self.solver)).collect(),
        )
    }

    /// The subgroup that keeps the initial states. The reachable states are a union of its orbits.
    pub fn keeping_init(&mut self) -> Subgroup {
        if let Some(known) = &self.keeping_init {
            return known.clone();
        }
        let constraints: Vec<_> = self.model.init.iter().map(|constraint| constraint.expr).collect();
        let init = self.model.graph.and(&constraints);
        let subgroup = self.keeping(&Demand::each(vec![init]));
        self.keeping_init.insert(subgroup).clone()
    }

    pub fn keeps_init(&mut self, subgroup: &Subgroup) -> bool {
        let is_within = |(free, keeping): (&Vec<u32>, &Vec<u32>)| {
            free.len() < 2 || free.iter().all(|member| keeping.binary_search(member).is_ok())
        };
        subgroup.is_trivial() || subgroup.0.iter().zip(&self.keeping_init().0).all(is_within)
    }

    /// For each group it is enough that either the violation or the initial states are symmetric.
    pub fn for_invariant(&mut self, invariant: &mut Invariant) -> Subgroup {
        let holds = self.model.graph.not(invariant.violation);
        let mut subgroup = self.keeping(&Demand::each(vec![holds]));
        for (index, free) in subgroup.0.iter_mut().enumerate() {
            if free.len() == self.groups[index].members().len() {
                invariant.symmetric_under.push(index);
            } else if self.keeping_init().0[index].len() > free.len() {
                *free = self.keeping_init().0.swap_remove(index);
                invariant.close_under.push(index);
            }
        }
        subgroup
    }

    /// A temporal formula needs each of its `atoms` kept, and the justice conditions at most permuted.
    pub fn for_temporal(&mut self, mut atoms: Vec<ExprId>, with_compassion: bool) -> (Subgroup, Marking) {
        let compassion = self.model.compassion.iter().filter(|_| with_compassion);
        atoms.extend(compassion.flat_map(|(request, response)| [request.expr, response.expr]));
        let justice: Vec<_> = self.model.justice.iter().map(|condition| condition.expr).collect();
        let mut subgroup = self.keeping(&Demand { each: atoms, set: justice.clone() });
        let mut marking = Marking::default();
        for (index, (group, free)) in self.groups.iter().zip(&mut subgroup.0).enumerate() {
            let can_mark = group.kind() != GroupKind::Rotation;
            let pinned: Vec<_> =
                group.all_members().into_iter().filter(|member| free.binary_search(member).is_err()).collect();
            if !justice.iter().all(|&condition| group.fixes(&mut self.model.graph, free, condition)) {
                match can_mark.then(|| member_conditions(&mut self.model.graph, group, free, &justice)).flatten() {
                    Some(implied) => {
                        marking.fair.push((index, free.remove(0)));
                        marking.implied.extend((0..justice.len()).filter(|&condition| implied[condition]));
                    }
                    None => free.clear(),
                }
            }
            if can_mark && !free.is_empty() && pinned.len() <= self.tuning.most_named {
                marking.named.extend(pinned.into_iter().map(|member| (index, member)));
            }
        }
        marking.implied.sort_unstable();
        (subgroup, marking)
    }
}
