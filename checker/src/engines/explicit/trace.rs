//! From a path of representatives to a run of the model. Each step is found again between representatives, and renamed
//! by the permutations that the search has applied so far.

use std::ops::ControlFlow::{Break, Continue};

use symsmv_ir::{Domain, ExprId, Run, State};

use super::coding::{Code, to_value};
use super::search::{Search, write_successor};
use super::stop::Result;

impl Search<'_> {
    /// A shortest run into the orbit at `position`, and then a step in which `last` holds. It leaves that state loaded.
    pub(super) fn run_to(&mut self, position: usize, last: Option<ExprId>) -> Result<Option<Run>> {
        self.context.show("building a counterexample", None);
        let (path, groups) = (self.visited.path_to(position), &self.system.groups);
        let [mut state, mut target] = [(); 2].map(|()| vec![0; self.steps.compiler.codings.len()]);
        self.load(path[0], &mut state);
        let mut to_real = None;
        for start in &self.starts {
            if to_real.is_none() && self.canonicaliser.representative(start, self.meter)? == state {
                to_real = Some(self.canonicaliser.route(start, self.meter)?.inverse());
            }
        }
        let (Some(mut to_real), mut states) = (to_real, Vec::new()) else { return Ok(None) };
        for &next in &path[1..] {
            self.visited.unpack(next, &mut target);
            let Some([source, successor]) = self.find_step(ExprId::TRUE, Some(&target))? else { return Ok(None) };
            states.push(to_real.state(groups, &self.decode(&source)));
            to_real = self.canonicaliser.route(&successor, self.meter)?.inverse().then(&to_real);
            self.load(next, &mut state);
        }
        let end = match last {
            Some(condition) => self.find_step(condition, None)?.map(Vec::from),
            None => Some(vec![state]),
        };
        let Some(end) = end else { return Ok(None) };
        states.extend(end.iter().map(|codes| to_real.state(groups, &self.decode(codes))));
        Ok(Some(Run { states, loop_start: None }))
    }

    /// A step from the loaded state, as that state with its inputs and the successor, whose representative is `target`.
    fn find_step(&mut self, condition: ExprId, target: Option<&[Code]>) -> Result<Option<[Vec<Code>; 2]>> {
        let codings = self.steps.compiler.codings.clone();
        let state = self.machine.frame.codes[..codings.len()].to_vec();
        for (at, component) in self.system.components.list.iter().enumerate() {
            // The search skipped most of these, so each has the whole allowance.
            self.machine.load(&state);
            for program in self.steps.of(at, condition)?.iter() {
                let (mut found, Self { machine, canonicaliser, inputs, meter, .. }) = (None, &mut *self);
                let _ = machine.run(program, &mut |frame| {
                    let mut successor = frame.codes[..codings.len()].to_vec();
                    write_successor(frame, program, &mut successor);
                    inputs.iter().for_each(|&input| successor[input] = 0);
                    if target.is_some() && Some(canonicaliser.representative(&successor, meter)?) != target {
                        return Ok(Continue(()));
                    }
                    found = Some([frame.codes[..codings.len()].to_vec(), successor]);
                    Ok(Break(()))
                })?;
                if let Some([mut source, successor]) = found {
                    for &(input, value) in &component.inputs {
                        source[input.index()] = codings[input.index()].code(value).expect("it is a value of the input");
                    }
                    return Ok(Some([source, successor]));
                }
            }
        }
        Ok(None)
    }

    fn decode(&self, codes: &[Code]) -> State {
        let variables = self.system.model.graph.variables().iter().zip(&*self.steps.compiler.codings);
        let value = |((variable, coding), &code): ((&symsmv_ir::Variable, &super::coding::Coding), &Code)| {
            to_value(coding.number(code), matches!(variable.domain, Domain::Word { .. }))
        };
        variables.zip(codes).map(value).collect()
    }
}
