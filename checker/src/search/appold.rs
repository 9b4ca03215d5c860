//! The three searches of Appold's paper (GandALF 2010), with the names of its listings. α is `Space::reduce`.
//!
//! The paper sorts upward and starts with the last component; this is its mirror image.

use symsmv_backends::{Backend, Bdd, Result};
use symsmv_ir::symmetry::{GroupKind, Relabeling, swap};
use symsmv_ir::{ExprId, Role};

use super::Watch;
use crate::reduce::Exchange;
use crate::space::Space;
use crate::transition::Direction;

/// Listing 2: `Z = Init | α(Image(Z))` until nothing changes, with one relation for the whole system.
pub(crate) fn dynamic_symmetry_reduction<B: Backend>(
    space: &mut Space<B>,
    init: &Bdd<B>,
    watch: Watch<B>,
) -> Result<Bdd<B>> {
    let graph = &space.model.graph;
    let written: Vec<_> = graph.var_ids().filter(|&var| graph.variable(var).role == Role::State).collect();
    let mut relation = space.empty();
    for process in 0..space.process_count() {
        relation = relation.or(&space.build_moves(process, ExprId::TRUE)?.monolithic(&space.encoder, &written)?)?;
    }
    space.encoder.forget();
    let written = space.encoder.current_bits(&written);
    let mut z = init.clone();
    loop {
        // The relation leaves out steps that change nothing, so Z stands in for Init.
        let next = z.or(&space.reduce(&z.image(&relation, &written)?)?)?;
        if next == z {
            return Ok(z);
        }
        z = next;
        watch(space, &z)?;
    }
}

/// Listing 5: each component runs to its own fixpoint, and only its relation exists meanwhile. With
/// `state_symmetries`, Listing 6 then takes from the next component the states in which the two are alike.
pub(crate) fn componentwise<B: Backend>(
    space: &mut Space<B>,
    init: &Bdd<B>,
    state_symmetries: bool,
    watch: Watch<B>,
) -> Result<Bdd<B>> {
    let components = components(space, state_symmetries)?;
    let mut reached = init.clone();
    // The paper's `toExplore` is `reached` without these, which saves a union for each other component.
    let mut explored = vec![space.empty(); components.len()];
    while explored.iter().any(|explored| *explored != reached) {
        for (at, component) in components.iter().enumerate() {
            let mut successors = reached.minus(&explored[at])?;
            if let Some(exchange) = &component.exchange_with_previous {
                successors = successors.minus(&exchange.fixed(&successors)?)?;
            }
            if !successors.is_false() {
                let trans_relation = space.build_moves(component.process, ExprId::TRUE)?;
                space.encoder.forget();
                let mut new_explored = space.empty();
                while !successors.is_false() {
                    successors = trans_relation.progress(Direction::Forward, &successors)?;
                    successors = space.reduce(&successors)?.minus(&new_explored)?.minus(&reached)?;
                    new_explored = new_explored.or(&successors)?;
                    watch(space, &new_explored)?;
                }
                reached = reached.or(&new_explored)?;
                watch(space, &reached)?;
            }
            explored[at] = reached.clone();
        }
    }
    Ok(reached)
}

struct Component<B: Backend> {
    process: usize,
    /// The swap with the member of the next lower index, which covers every state that the swap fixes.
    exchange_with_previous: Option<Exchange<B>>,
}

/// Type by type, from the first member on. A process outside every group is a type with one member.
fn components<B: Backend>(space: &mut Space<B>, state_symmetries: bool) -> Result<Vec<Component<B>>> {
    let groups = space.groups.clone();
    let mut placed = Vec::new();
    for (process, runner) in space.model.processes.iter().enumerate() {
        let owner = |(index, group): (usize, &symsmv_ir::symmetry::Group)| {
            let (member, other) = group.value_owners(space.model.selector?, runner.selected_by)?;
            (member == other).then_some((index, member))
        };
        placed.push((groups.iter().enumerate().find_map(owner), process));
    }
    placed.sort_unstable();
    let mut components = Vec::new();
    for (owner, process) in placed {
        let previous = owner
            .filter(|owner| state_symmetries && groups[owner.0].kind() != GroupKind::Rotation)
            .and_then(|(index, member)| {
                let free = &space.subgroup.0[index];
                Some(
                    Relabeling::identity(&groups)
                        .and(index, swap(member, *free.get(free.binary_search(&member).ok()?.checked_sub(1)?)?)),
                )
            });
        let exchange =
            previous.map(|relabeling| Exchange::new(&mut space.encoder, &space.model.graph, &groups, relabeling));
        components.push(Component { process, exchange_with_previous: exchange.transpose()? });
    }
    Ok(components)
}
