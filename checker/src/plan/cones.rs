//! Studies that try to prove properties within their cones of influence.

use symsmv_ir::{Cone, Influences, Model, Spec};

use crate::race::Goal;
use crate::study::{Method, Study};

/// Of more, those with the smallest cones are kept.
const MOST_STUDIES: usize = 12;
/// Later properties get no cone.
const MOST_WORK: usize = 3_000_000;

const NOTE: &str = "proved on the variables that can influence it";

/// Copies of the `unreduced` studies, each with one cone and the properties that have it.
pub(super) fn narrowed(model: &Model, unreduced: &[Study]) -> Vec<Study> {
    let mut influences = Influences::new(model);
    let mut found: Vec<(u64, u64, Study)> = Vec::new();
    let mut is_whole_needed = false;
    for whole in unreduced {
        is_whole_needed |= whole.extras.contains(&Goal::States);
        for property in whole.properties() {
            let Some((cone, inside, outside)) = proper_cone(&mut influences, &model.properties[property].spec) else {
                is_whole_needed = true;
                continue;
            };
            let shares =
                |study: &Study| whole.linear.is_none() && study.linear.is_none() && study.cone.as_ref() == Some(&cone);
            let at = found.iter().position(|entry| shares(&entry.2)).unwrap_or(found.len());
            if at == found.len() {
                let blank = Study::new(Method::Plain, whole.subgroup.clone());
                let (linear, notes) = (whole.linear.clone(), vec![NOTE.to_owned()]);
                found.push((inside, outside, Study { cone: Some(cone), linear, notes, ..blank }));
            }
            let study = &mut found[at].2;
            study
                .invariants
                .extend(whole.invariants.iter().filter(|invariant| invariant.property == property).cloned());
            study.branching.extend(whole.branching.contains(&property).then_some(property));
        }
    }
    found.sort_by_key(|entry| entry.0);
    found.truncate(MOST_STUDIES);
    // If the whole model must be searched anyway, they can only bring some verdicts forward.
    let each = Study::FULL_SHARE / if is_whole_needed { 8 } else { 1 } / found.len().max(1) as u64;
    let with_share = |(inside, outside, study): (u64, u64, Study)| Study {
        share: (each * outside / (inside + outside + 1)).max(1),
        ..study
    };
    found.into_iter().map(with_share).collect()
}

/// The cone of `spec` with the bits inside and outside, if it leaves any out.
fn proper_cone(influences: &mut Influences, spec: &Spec) -> Option<(Cone, u64, u64)> {
    // More initial states would change the distances.
    if matches!(spec, Spec::Min(..) | Spec::Max(..)) || influences.work > MOST_WORK {
        return None;
    }
    let cone = influences.cone(spec.atoms());
    let (inside, outside) = influences.bits(&cone);
    (outside > 0).then_some((cone, inside, outside))
}
