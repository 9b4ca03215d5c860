//! The tasks of the explicit search for temporal properties. Each task builds one graph.

use symsmv_core::{Goal, Round, Task, temporal_tuples};
use symsmv_ir::{ExprId, Ltl, Spec};
use symsmv_symmetry::{Demand, Subgroup};

use super::subgroups::Chooser;
use crate::describe;

pub(super) const PINNED_FOR_TEMPORAL: &str = "because the property or the fairness conditions tell members apart";

/// All `properties` share the subgroup that permutes the fairness conditions, but for one that names too many members.
pub(super) fn tasks(chooser: &mut Chooser, properties: &[usize]) -> Vec<Task> {
    let (model, mut tasks) = (&*chooser.model, Vec::<Task>::new());
    let has_ltl = properties.iter().any(|&property| matches!(model.properties[property].spec, Spec::Ltl(_)));
    let compassion = model.compassion.iter().filter(|_| has_ltl).flat_map(|pair| [pair.0.expr, pair.1.expr]);
    let (justice, compassion) = (Vec::from_iter(model.justice.iter().map(|it| it.expr)), Vec::from_iter(compassion));
    let mut blank = Task::new(Round::Main, Subgroup::trivial(chooser.groups));
    blank.extras.push(Goal::InitialState);
    blank.extras.extend((!model.always_moves).then_some(Goal::Deadlock));
    blank.extras.extend((!model.rules.is_empty()).then_some(Goal::IdleRules));
    blank.extras.extend((compassion.is_empty() && !model.is_always_fair()).then_some(Goal::FairPath));
    blank.linear = (!compassion.is_empty()).then_some((Goal::FairPath, Ltl::Atom(ExprId::FALSE)));
    let (conditions, mut fair) = ([&justice[..], &compassion].concat(), None);
    for &property in properties {
        let atoms = chooser.model.properties[property].spec.atoms();
        let fair = fair.get_or_insert_with(|| chooser.keeping(&Demand { each: Vec::new(), set: conditions.clone() }));
        let smaller = [
            Demand { each: atoms.clone(), set: conditions.clone() },
            Demand { each: [&atoms[..], &compassion].concat(), set: justice.clone() },
        ];
        let (mut task, mut smaller) =
            (Task { subgroup: fair.clone(), branching: vec![property], ..blank.clone() }, smaller.iter());
        while !task.subgroup.is_trivial()
            && temporal_tuples(chooser.model, chooser.groups, &task, chooser.tuning.most_views).is_none()
        {
            task.subgroup = smaller.next().map_or_else(|| blank.subgroup.clone(), |demand| chooser.keeping(demand));
        }
        match tasks.iter_mut().find(|known| known.subgroup == task.subgroup) {
            Some(known) => known.branching.push(property),
            None => {
                let notes = describe::pinned(chooser.groups, &task.subgroup, PINNED_FOR_TEMPORAL);
                tasks.push(Task { notes, keeps_init: chooser.keeps_init(&task.subgroup), ..task });
            }
        }
    }
    tasks
}
