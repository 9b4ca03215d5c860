//! Studies that ask their questions within cones of influence.

use symsmv_ir::{Cone, Influences, Model};

use crate::race::Goal;
use crate::study::{Method, Study};

/// Of more, those with the smallest cones are kept.
const MOST_STUDIES: usize = 12;
/// Later goals get no cone.
const MOST_WORK: usize = 3_000_000;

const NOTE: &str = "decided on the variables that can influence it";

struct Candidate {
    study: Study,
    /// The bits inside its cone, and outside.
    bits: (u64, u64),
}

/// Parts of the `unreduced` studies, each with one cone and the goals that have it.
pub(super) fn narrowed(model: &Model, unreduced: &[Study]) -> Vec<Study> {
    let mut influences = Influences::new(model);
    let mut candidates: Vec<Candidate> = Vec::new();
    let mut is_whole_needed = false;
    for whole in unreduced {
        for goal in whole.goals().into_iter().filter(|&goal| goal != Goal::InitialState) {
            let Some((cone, bits)) = proper_cone(model, &mut influences, goal) else {
                is_whole_needed |= goal == Goal::States || goal.property().is_some();
                continue;
            };
            let cone = Some(cone);
            let can_join = |study: &Study| whole.linear.is_none() && study.linear.is_none() && study.cone == cone;
            let at = candidates.iter().position(|candidate| can_join(&candidate.study)).unwrap_or(candidates.len());
            if at == candidates.len() {
                let blank = Study::new(Method::Plain, whole.subgroup.clone());
                candidates.push(Candidate { study: Study { cone, notes: vec![NOTE.to_owned()], ..blank }, bits });
            }
            take_over(&mut candidates[at].study, whole, goal);
        }
    }
    candidates.sort_by_key(|candidate| candidate.bits.0);
    candidates.truncate(MOST_STUDIES);
    // If the whole model must be searched anyway, they can only bring some verdicts forward.
    let each = Study::FULL_SHARE / if is_whole_needed { 8 } else { 1 } / candidates.len().max(1) as u64;
    let with_share = |Candidate { study, bits: (inside, outside) }| Study {
        share: (each * outside / (inside + outside)).max(1),
        ..study
    };
    candidates.into_iter().map(with_share).collect()
}

/// The cone of `goal` with the bits inside and outside, if it leaves any out.
fn proper_cone(model: &Model, influences: &mut Influences, goal: Goal) -> Option<(Cone, (u64, u64))> {
    if goal == Goal::States || influences.work > MOST_WORK {
        return None;
    }
    let cone = influences.cone(goal.property().map_or(Vec::new(), |index| model.properties[index].spec.atoms()));
    let bits = influences.bits(&cone);
    (bits.1 > 0).then_some((cone, bits))
}

fn take_over(study: &mut Study, whole: &Study, goal: Goal) {
    let extra = match goal {
        _ if whole.linear.is_some() => return study.linear.clone_from(&whole.linear),
        Goal::Safety(index) => {
            return study.invariants.extend(whole.invariants.iter().filter(|other| other.property == index).cloned());
        }
        Goal::Property(index) => {
            study.branching.push(index);
            // CTL needs the fair states anyway, and a vacuous proof must not go without its warning.
            Goal::FairPath
        }
        extra => extra,
    };
    if whole.extras.contains(&extra) && !study.extras.contains(&extra) {
        study.extras.push(extra);
    }
}
