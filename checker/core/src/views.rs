//! The expressions that the explicit search follows through permutations, for temporal properties.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use symsmv_ir::{ExprId, Model, Spec};
use symsmv_symmetry::{Group, TupleOrbits};

use crate::task::Task;

/// The distinct atoms of `spec`.
pub fn view_of(spec: &Spec) -> Vec<ExprId> {
    Vec::from_iter(IndexSet::<_, FxBuildHasher>::from_iter(spec.atoms()))
}

/// The fairness conditions, and then the views of the task's `branching` properties with their images. Also the number of
/// conditions. `None` unless the task's subgroup permutes the conditions, and gives each view at most `most_images`.
pub fn temporal_tuples<'a>(
    model: &mut Model,
    groups: &'a [Group],
    task: &'a Task,
    most_images: usize,
) -> Option<(TupleOrbits<'a>, usize)> {
    let (Model { graph, justice, compassion, properties, .. }, mut orbits) =
        (model, TupleOrbits::new(groups, &task.subgroup));
    let specs = || task.branching.iter().map(|&property| &properties[property].spec);
    let has_compassion = task.linear.is_some() || specs().any(|spec| matches!(spec, Spec::Ltl(_)));
    let compassion =
        compassion.iter().filter(|_| has_compassion).map(|(request, response)| vec![request.expr, response.expr]);
    let conditions = justice.iter().map(|condition| vec![condition.expr]).chain(compassion);
    let count = orbits.add(graph, conditions, 0).then(|| orbits.tuples().len())?;
    let mut views = specs().map(view_of).chain([Vec::new()]);
    views.all(|view| orbits.add(graph, [view], most_images)).then_some((orbits, count))
}
