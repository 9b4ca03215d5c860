//! One real step.

use std::rc::Rc;

use symsmv_backends::{Backend, Bdd, Result};
use symsmv_ir::{Run, State};

use crate::canonical::Quotient;
use crate::transition::{Direction, Relation};

/// One of `steps` from `state` to a state whose representative is in `target`.
pub(crate) fn step_into<B: Backend>(
    quotient: &mut Quotient<B>,
    steps: &[Rc<Relation<B>>],
    state: &State,
    target: &Bdd<B>,
) -> Result<Option<Run>> {
    let point = quotient.point(state)?;
    for relation in steps {
        if let Some(next) = quotient.pick_into(&relation.step(Direction::Forward, &point)?, target)? {
            let state =
                relation.with_inputs(&mut quotient.symbolic.encoder, &quotient.symbolic.model.graph, state, &next)?;
            return Ok(state.map(|state| Run { states: vec![state, next], loop_start: None }));
        }
    }
    Ok(None)
}
