//! The rules that never fire, after a search that has seen one state of each reachable orbit.

use rustc_hash::FxHashMap;
use symsmv_ir::UnionFind;

use crate::task::{System, Task};

/// `fires` says whether a process has a step from some state that was kept. One that has none may still fire in another
/// state of an orbit, but only if one of its images has.
pub(super) fn idle_rules<E>(
    System { model, groups, .. }: &System,
    task: &Task,
    mut fires: impl FnMut(usize) -> Result<bool, E>,
) -> Result<Vec<usize>, E> {
    let positions: FxHashMap<_, _> = model.processes.iter().map(|process| process.selected_by).zip(0..).collect();
    let mut orbits = UnionFind::new(model.processes.len());
    for permutation in task.marking.widen(&task.subgroup).generators(groups) {
        for (at, process) in model.processes.iter().enumerate() {
            let image = |selector| permutation.value(groups, selector, process.selected_by);
            orbits.join(at, model.selector.map_or(at, |selector| positions[&image(selector)]));
        }
    }
    let mut by_orbit = vec![Vec::new(); model.processes.len()];
    (0..model.processes.len()).for_each(|process| by_orbit[orbits.leader(process)].push(process));
    let mut is_idle = vec![true; model.rules.len()];
    for orbit in by_orbit {
        let rules = || orbit.iter().flat_map(|&process| &model.processes[process].call).map(|call| call.rule);
        if rules().any(|rule| is_idle[rule])
            && orbit.iter().try_fold(false, |any, &process| Ok(any || fires(process)?))?
        {
            rules().for_each(|rule| is_idle[rule] = false);
        }
    }
    Ok((0..is_idle.len()).filter(|&rule| is_idle[rule]).collect())
}
