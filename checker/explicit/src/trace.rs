//! From a path of representatives to a run of the model. Each step is found again between representatives, and renamed
//! by the permutations that the search has applied so far.

use std::ops::ControlFlow::{Break, Continue};

use symsmv_ir::{Domain, ExprId, Run, State, Value};

use super::coding::{Code, to_value};
use super::search::Search;
use super::stop::Result;

impl Search<'_> {
    /// A shortest run into the orbit at `position`, then a step in which `last` holds. Leaves `position` loaded.
    pub(crate) fn run_to(&mut self, position: usize, last: Option<ExprId>) -> Result<Option<Run>> {
        self.context.show("building a counterexample", None);
        let (path, groups) = (self.visited.path_to(position), &self.system.groups);
        self.load(path[0])?;
        let mut to_real = None;
        for start in &self.starts {
            if to_real.is_none() && self.canonicaliser.representative(start, self.meter)? == self.state.codes {
                to_real = Some(self.canonicaliser.route(start, self.meter)?.inverse());
            }
        }
        let (Some(mut to_real), mut states) = (to_real, Vec::new()) else { return Ok(None) };
        for step in path.windows(2) {
            let Some((source, successor)) = self.find_step(step[0], ExprId::TRUE, Some(step[1]))? else {
                return Ok(None);
            };
            states.push(to_real.state(groups, &source));
            to_real = self.canonicaliser.route(&successor, self.meter)?.inverse().then(&to_real);
            self.load(step[1])?;
        }
        let end = match last {
            Some(condition) => {
                self.find_step(position, condition, None)?.map(|step| vec![step.0, self.decode(&step.1)])
            }
            None => Some(vec![self.decode(&self.state.codes)]),
        };
        let Some(end) = end else { return Ok(None) };
        states.extend(end.iter().map(|state| to_real.state(groups, state)));
        Ok(Some(Run { states, loop_start: None }))
    }

    /// A step from the loaded state at `position` into the orbit at `target`: the source with inputs, and the
    /// successor.
    fn find_step(
        &mut self,
        position: usize,
        condition: ExprId,
        target: Option<usize>,
    ) -> Result<Option<(State, Vec<Code>)>> {
        let (mut found, Self { successors, canonicaliser, state, visited, meter, .. }) = (None, &mut *self);
        let mover = successors.each(state, condition, &mut |frame, changes| {
            let reached = canonicaliser.successor(state, visited.state(position), changes, meter)?;
            if target.is_some_and(|target| reached != visited.state(target)) {
                return Ok(Continue(()));
            }
            let mut successor = state.codes.clone();
            changes.iter().for_each(|&(var, code)| successor[var] = code);
            found = Some((frame.codes[..successor.len()].to_vec(), successor));
            Ok(Break(()))
        })?;
        let Some((mover, (source, successor))) = mover.zip(found) else { return Ok(None) };
        let (component, mut source) = (&self.system.components.list[mover], self.decode(&source));
        if let Some(image) =
            self.system.components.image(mover).filter(|_| self.successors.is_exchanged(mover, condition))
        {
            let group = &self.system.groups[image.group];
            source = group.state(&source, group.transport(image.member));
        }
        component.inputs.iter().for_each(|&(input, value)| source[input.index()] = Value::Scalar(value));
        Ok(Some((source, successor)))
    }

    fn decode(&self, codes: &[Code]) -> State {
        let variables = self.system.model.graph.variables().iter().zip(&*self.successors.steps.compiler.codings);
        let value = |((variable, coding), &code): ((&symsmv_ir::Variable, &super::coding::Coding), &Code)| {
            to_value(coding.number(code), matches!(variable.domain, Domain::Word { .. }))
        };
        variables.zip(codes).map(value).collect()
    }
}
