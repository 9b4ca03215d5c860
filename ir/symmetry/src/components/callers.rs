//! The components of a model with rules: each member gets all the rule instances that move with it. With one component
//! per instance, a search could not run a member to its own fixpoint, which is what keeps BDDs small.

use std::collections::BTreeMap;

use symsmv_ir::{Argument, Model};

use super::component::{Component, Components, Steps};
use crate::Group;

/// What the processes of one component have in common.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Caller<'a> {
    /// No group moves the processes, and they share these fixed arguments. So asymmetric members get a component each.
    Arguments(Vec<&'a Argument>),
    /// A group, and the member that the processes move with. The other groups commute with it, so they keep the set.
    Member(usize, u32),
    /// A group, and a process that moves with several of its members and so is a component by itself.
    Process(usize, usize),
}

pub(super) fn by_caller(model: &mut Model, groups: &[Group]) -> Components {
    let Some(selector) = model.selector else { return Components::of_processes(model, groups) };
    let mut largest_first: Vec<_> = (0..groups.len()).collect();
    largest_first.sort_by_key(|&index| std::cmp::Reverse(groups[index].size()));
    let mut callers: BTreeMap<Caller, Vec<usize>> = BTreeMap::new();
    for (at, process) in model.processes.iter().enumerate() {
        let Some(call) = &process.call else { continue };
        let owners = |&index: &usize| Some((index, groups[index].value_owners(selector, process.selected_by)?));
        let alone = largest_first.iter().filter_map(owners).find(|(_, (first, second))| first == second);
        let caller = match (alone, largest_first.iter().find_map(owners)) {
            (Some((index, (member, _))), _) => Caller::Member(index, member),
            (None, Some((index, _))) => Caller::Process(index, at),
            _ => Caller::Arguments(call.arguments.iter().filter(|it| matches!(it, Argument::Fixed(_))).collect()),
        };
        callers.entry(caller).or_default().push(at);
    }
    let component = |(caller, processes): (Caller, Vec<usize>)| {
        let proposed_owners = match caller {
            Caller::Member(index, _) | Caller::Process(index, _) => {
                groups[index].value_owners(selector, model.processes[processes[0]].selected_by).map(|it| (index, it))
            }
            Caller::Arguments(_) => None,
        };
        Component { steps: Steps::Rules(processes), inputs: Vec::new(), proposed_owners }
    };
    let list = callers.into_iter().map(component).collect();
    Components::new(model, groups, list, true)
}
