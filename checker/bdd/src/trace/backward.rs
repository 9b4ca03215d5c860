//! Finds a run by searching back from its target, where a forward search would have to find the reachable states.

use symsmv_backends::{Backend, Bdd, Result};
use symsmv_ir::{ExprId, Run};

use super::step::step_into;
use crate::canonical::Quotient;
use crate::transition::Direction;

/// A shortest run from one of `from` to `target` through `within`. `quotient` has no reduction.
pub(super) fn run_from_target<B: Backend>(
    quotient: &mut Quotient<B>,
    from: &Bdd<B>,
    within: &Bdd<B>,
    target: &Bdd<B>,
) -> Result<Option<Run>> {
    let steps = quotient.steps_where(ExprId::TRUE)?;
    let (mut rings, mut ring, mut unseen) = (Vec::new(), target.clone(), within.minus(target)?);
    while !ring.is_false() && !ring.meets(from)? {
        let earlier = quotient.neighbours(&steps, Direction::Backward, &ring, &unseen)?;
        unseen = unseen.minus(&earlier)?;
        rings.push(std::mem::replace(&mut ring, earlier));
    }
    let Some(mut run) = quotient.pick(&ring.and(from)?).map(Run::at) else { return Ok(None) };
    for ring in rings.iter().rev() {
        let Some(step) = step_into(quotient, &steps, run.last(), ring)? else { return Ok(None) };
        run.extend(step);
    }
    Ok(Some(run))
}
