//! From the model's terms to the report's.

mod trace;

use std::borrow::Borrow;

use symsmv_core::InitialCount;
use symsmv_ir::{Case, Model, Property, Run, Spec, VarId};
use symsmv_symmetry as symmetry;
use symsmv_symmetry::{ConjunctOrbits, Subgroup, Symmetries};

use crate::report::{Asymmetry, Group, GroupKind, InitialStates, PropertyKind, PropertyReport, Symmetry};

pub(crate) use trace::{states, trace};

/// The logic in which `property` is written.
pub fn property_kind(property: &Property) -> PropertyKind {
    match property.spec {
        _ if property.is_psl => PropertyKind::Psl,
        Spec::Invariant(_) | Spec::StepInvariant(_) => PropertyKind::Invariant,
        Spec::Ctl(_) => PropertyKind::Ctl,
        Spec::Ltl(_) => PropertyKind::Ltl,
        Spec::Min(..) | Spec::Max(..) => PropertyKind::Compute,
        Spec::Unsupported(_) => PropertyKind::Psl,
    }
}

/// The property at `index`, undecided.
pub(crate) fn property(model: &Model, index: usize) -> PropertyReport {
    let property = &model.properties[index];
    PropertyReport {
        index,
        kind: property_kind(property),
        instance: model.instances[property.instance.index()].name.clone(),
        name: property.name.clone(),
        line: property.line,
        text: property.text.clone(),
        nusmv_text: property.printed.to_string(),
        group_order: "1".to_owned(),
        ..PropertyReport::default()
    }
}

pub(crate) fn initial_states(InitialCount { failing, fair, unfair }: InitialCount) -> InitialStates {
    InitialStates { failing: failing.to_string(), total: fair.to_string(), unfair: unfair.to_string() }
}

pub(crate) fn image_of(model: &Model, original: usize) -> String {
    let property = &model.properties[original];
    match model.instances[property.instance.index()].name.as_str() {
        "" => format!("follows by symmetry from the property at line {}", property.line),
        instance => format!("follows by symmetry from the property at line {} in {instance}", property.line),
    }
}

pub(crate) fn conjunct_orbits(ConjunctOrbits { kept, total, .. }: &ConjunctOrbits) -> String {
    format!("checked for {} of its {total} conjuncts; the others follow by symmetry", kept.len())
}

/// For which values `run` breaks `property`, if that is a `forall`. A CTL engine names the `conjunct` that it shows.
pub(crate) fn broken_cases(model: &Model, property: &Property, run: &Run, conjunct: Option<usize>) -> Option<String> {
    let shown =
        conjunct.filter(|_| !property.cases.is_empty()).and_then(|at| property.spec.conjuncts().into_iter().nth(at));
    let is_broken =
        |case: &&Case| case.spec == property.spec || shown.as_ref() == Some(&case.spec) || run.breaks_case(model, case);
    let broken: Vec<_> = property.cases.iter().filter(is_broken).map(|case| case.values.as_str()).collect();
    (!broken.is_empty()).then(|| format!("the trace breaks it for {}", first_few(&broken, 4, [", and for ", ", and "])))
}

/// Up to `most` of `items`, and then how many more there are.
pub(crate) fn first_few(items: &[impl Borrow<str>], most: usize, [between, before_rest]: [&str; 2]) -> String {
    let (listed, rest) = items.split_at(items.len().min(most));
    listed.join(between) + &if rest.is_empty() { String::new() } else { format!("{before_rest}{} more", rest.len()) }
}

/// Which members `subgroup` pins, as sentences that end with `why`.
pub(crate) fn pinned(groups: &[symmetry::Group], subgroup: &Subgroup, why: &str) -> Vec<String> {
    let sentence = |(group, free): (&symmetry::Group, &Vec<u32>)| {
        let pinned: Vec<_> = group
            .members()
            .iter()
            .zip(0..)
            .filter(|entry| free.binary_search(&entry.1).is_err())
            .map(|entry| entry.0.name.as_str())
            .collect();
        let names = match pinned[..] {
            [] => return None,
            [first, second, _, _, .., last] => format!("{first}, {second}, ..., {last}"),
            _ => pinned.join(", "),
        };
        Some(format!("{names} {} not permuted, {why}", if pinned.len() == 1 { "is" } else { "are" }))
    };
    groups.iter().zip(&subgroup.0).filter_map(sentence).collect()
}

pub(crate) fn symmetry(model: &Model, found: &Symmetries, conditional: &[symmetry::Group], is_final: bool) -> Symmetry {
    let asymmetry = |asymmetry: &symmetry::Asymmetry| Asymmetry {
        module: model.instances[asymmetry.instances[0].index()].module.clone(),
        instances: asymmetry.instances.map(|id| model.instances[id.index()].name.clone()),
        reason: asymmetry.reason.to_owned(),
        span: asymmetry.span,
    };
    let groups = |groups: &[symmetry::Group]| groups.iter().map(|found| group(model, found)).collect();
    Symmetry {
        order: Subgroup::whole(&found.groups).order(&found.groups).to_string(),
        groups: groups(&found.groups),
        idle_groups: groups(&found.idle),
        conditional_groups: groups(conditional),
        asymmetries: found.asymmetries.iter().map(asymmetry).collect(),
        is_final,
    }
}

fn group(model: &Model, group: &symmetry::Group) -> Group {
    let (graph, is_argument) = (&model.graph, model.argument_inputs());
    let names = |chosen: &dyn Fn(VarId) -> bool| {
        let vars =
            graph.var_ids().filter(|&var| Some(var) != model.selector && !is_argument[var.index()] && chosen(var));
        vars.map(|var| graph.variable(var).name.clone()).collect()
    };
    let generators = group.generators(&group.all_members());
    let is_renamed = |var| {
        let changes =
            |value| generators.iter().any(|images| group.value(var, value, |member| images[member as usize]) != value);
        group.may_rename(var) && graph.values(var).iter().any(changes)
    };
    Group {
        kind: match group.kind() {
            symmetry::GroupKind::Full => GroupKind::Full,
            symmetry::GroupKind::Rotation => GroupKind::Rotation,
            symmetry::GroupKind::Data => GroupKind::Data,
        },
        order: group.order().to_string(),
        module: group.members()[0].instance.map(|id| model.instances[id.index()].module.clone()),
        members: group.members().iter().map(|member| member.name.clone()).collect(),
        moving: names(&|var| group.var_owners(var).is_some_and(|owners| owners.0 == 0 || owners.1 == 0)),
        identities: names(&|var| group.var_owners(var).is_none_or(|owners| owners.0 == 0) && is_renamed(var)),
    }
}
