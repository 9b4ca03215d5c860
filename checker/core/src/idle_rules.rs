//! The rules that never fire, after a search that has seen one state of each reachable orbit.

use rustc_hash::FxHashSet;
use symsmv_ir::{ValueSet, VarId};

use crate::problem::System;
use crate::task::Task;

/// `None` if the search cannot tell: where the group exchanges two rules but does not keep the initial states, a step
/// of one rule from a representative may stand for a real step of the other.
///
/// `fires(selector, values)` says whether some representative has a step with `selector` in `values`. The values are
/// the orbits of a rule's instances, since the rule itself may fire only in states that are not representatives.
pub fn idle_rules<E>(
    System { model, groups, .. }: &System,
    task: &Task,
    mut fires: impl FnMut(VarId, &ValueSet) -> Result<bool, E>,
) -> Result<Option<Vec<usize>>, E> {
    let Some(selector) = model.selector else { return Ok(Some((0..model.rules.len()).collect())) };
    let generators: Vec<_> = task.marking.widen(&task.subgroup).generators(groups).collect();
    let mut by_rule = vec![Vec::new(); model.rules.len()];
    for process in &model.processes {
        process.call.iter().for_each(|call| by_rule[call.rule].push(process.selected_by));
    }
    let mut idle = Vec::new();
    for (rule, mut pending) in by_rule.into_iter().enumerate() {
        let (instances, mut values) = (pending.len(), FxHashSet::default());
        while let Some(value) = pending.pop() {
            if values.insert(value) {
                pending.extend(generators.iter().map(|permutation| permutation.value(groups, selector, value)));
            }
        }
        let is_in_doubt = values.len() > instances && !task.keeps_init;
        if !fires(selector, &values.into_iter().collect())? {
            idle.push(rule);
        } else if is_in_doubt {
            return Ok(None);
        }
    }
    Ok(Some(idle))
}
