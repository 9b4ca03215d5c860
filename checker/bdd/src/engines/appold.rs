//! The three searches of Appold's paper (GandALF 2010), with the names of its listings. α is `Quotient::canonical`.
//!
//! The paper sorts in ascending order and starts with the last component; here both are reversed.

use std::rc::Rc;

use symsmv_backends::{Backend, Bdd, Result};
use symsmv_core::{Context, Engine, EngineKind, Shortcut, Task};
use symsmv_ir::{ExprId, Role};
use symsmv_symmetry::{GroupKind, Permutation, swap};

use super::reachability::Exploration;
use crate::canonical::{Exchange, Quotient, Sorting};
use crate::fixpoint::Watch;
use crate::search::{Search, SymbolicEngine, run_on_diagrams};
use crate::transition::Direction;

const NOTHING_TO_PRUNE: &str =
    "state symmetries pruned nothing, since no component was found alike with an interchangeable neighbour";

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Appold {
    Dsr,
    Componentwise,
    StateSymmetry,
}

impl Engine for Appold {
    fn kind(&self, _: &Task) -> EngineKind {
        match self {
            Self::Dsr => EngineKind::Dsr,
            Self::Componentwise => EngineKind::Componentwise,
            Self::StateSymmetry => EngineKind::StateSymmetry,
        }
    }

    fn run(&self, task: &Task, context: &Rc<Context>) -> Result<()> {
        run_on_diagrams(self, task, context)
    }
}

impl SymbolicEngine for Appold {
    const SORTING: Sorting = Sorting::Bubble;

    fn search<B: Backend>(&self, search: Search, quotient: &mut Quotient<B>) -> Result<()> {
        let state_symmetries = *self == Self::StateSymmetry;
        let reachable = |quotient: &mut Quotient<B>, init: &Bdd<B>, watch: Watch<B>| match self {
            Self::Dsr => dynamic_symmetry_reduction(quotient, init, watch),
            _ => componentwise(search.context, quotient, init, state_symmetries, watch),
        };
        search.context.remark(state_symmetries.then_some(NOTHING_TO_PRUNE));
        Exploration { search, reachable: &reachable, keeps_representatives: true }.run(quotient)
    }
}

/// Listing 2: `Z = Init | α(Image(Z))` until nothing changes, with one relation for the whole system.
fn dynamic_symmetry_reduction<B: Backend>(
    quotient: &mut Quotient<B>,
    init: &Bdd<B>,
    watch: Watch<B>,
) -> Result<Bdd<B>> {
    let graph = &quotient.model.graph;
    let written: Vec<_> = graph.var_ids().filter(|&var| graph.variable(var).role == Role::State).collect();
    let mut relation = quotient.empty();
    for component in 0..quotient.component_count() {
        relation = relation
            .or(&quotient.build_relation(component, ExprId::TRUE)?.monolithic(&quotient.encoder, &written)?)?;
    }
    quotient.encoder.clear_cache();
    let written = quotient.encoder.current_bits(&written);
    // α and the image distribute over union, so only the states that the last round added can add more.
    let (mut z, mut frontier) = (init.clone(), init.clone());
    while !frontier.is_false() {
        frontier = quotient.canonical(&frontier.image(&relation, &written)?.minus(&z)?)?.minus(&z)?;
        z = z.or(&frontier)?;
        watch(quotient, &z)?;
    }
    Ok(z)
}

/// Listing 5: each component runs to its own fixpoint, and only its relation exists meanwhile. With `state_symmetries`
/// (Listing 6), a component skips the states fixed by swapping its member with the previous one.
///
/// Soundness of `StateSymmetry`: both members must be free, and the group must permute the components. If the swap
/// fixes a state, the two members' successors of that state lie in the same orbits. The first of each run of equal
/// members is never skipped, so every such orbit is still reached.
fn componentwise<B: Backend>(
    context: &Context,
    quotient: &mut Quotient<B>,
    init: &Bdd<B>,
    state_symmetries: bool,
    watch: Watch<B>,
) -> Result<Bdd<B>> {
    let components = components(quotient, state_symmetries)?;
    let mut reached = init.clone();
    // The paper's `toExplore[i]` is `reached - explored[i]`, which saves a union for each other component.
    let mut explored = vec![quotient.empty(); components.len()];
    while explored.iter().any(|explored| *explored != reached) {
        for (at, component) in components.iter().enumerate() {
            let mut successors = reached.minus(&explored[at])?;
            if let Some(exchange) = &component.exchange_with_previous {
                let alike = exchange.fixed(&successors)?;
                if !alike.is_false() {
                    context.tuner.note(Shortcut::StateSymmetry);
                    context.remark(None);
                }
                successors = successors.minus(&alike)?;
            }
            if !successors.is_false() {
                let trans_relation = quotient.build_relation(component.index, ExprId::TRUE)?;
                quotient.encoder.clear_cache();
                let mut new_explored = quotient.empty();
                while !successors.is_false() {
                    successors = trans_relation.progress(Direction::Forward, &successors)?;
                    successors = quotient.canonical(&successors)?.minus(&new_explored)?.minus(&reached)?;
                    new_explored = new_explored.or(&successors)?;
                    watch(quotient, &new_explored)?;
                }
                reached = reached.or(&new_explored)?;
                watch(quotient, &reached)?;
            }
            explored[at] = reached.clone();
        }
    }
    Ok(reached)
}

struct Component<B: Backend> {
    index: usize,
    /// The swap with the previous free member, whose component covers the states that the swap fixes.
    exchange_with_previous: Option<Exchange<B>>,
}

/// The components, ordered by group and then by member. Those outside every group come first.
fn components<B: Backend>(quotient: &mut Quotient<B>, state_symmetries: bool) -> Result<Vec<Component<B>>> {
    let groups = quotient.groups.clone();
    let owned = |component| (quotient.components.members(component).next(), component);
    let mut placed: Vec<_> = (0..quotient.component_count()).map(owned).collect();
    placed.sort_unstable();
    let mut components = Vec::new();
    for (owner, component) in placed {
        let previous = owner
            .filter(|owner| state_symmetries && groups[owner.0].kind() != GroupKind::Rotation)
            .and_then(|(index, member)| {
                let free = &quotient.subgroup.0[index];
                Some(
                    Permutation::identity(&groups)
                        .and(index, swap(member, *free.get(free.binary_search(&member).ok()?.checked_sub(1)?)?)),
                )
            });
        let exchange = previous.map(|permutation| {
            Exchange::new(&mut quotient.symbolic.encoder, &quotient.symbolic.model.graph, &groups, permutation)
        });
        components.push(Component { index: component, exchange_with_previous: exchange.transpose()? });
    }
    Ok(components)
}
