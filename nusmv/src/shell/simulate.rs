//! `pick_state` and `simulate`.

use std::sync::Arc;

use symsmv_ir::{Constraint, ExprId, InstanceId, Model, Rewriter, Role};
use symsmv_portfolio::{PropertyKind, Walk};

use super::arguments::{Arguments, number};
use super::model::Loaded;
use super::traces::Stored;
use super::{Outcome, Shell, mistake, unsupported};
use crate::layout::Purpose;

/// The model with the expression `text`, which is then no property.
fn with_expression(loaded: &Loaded, text: &str) -> Outcome<(Model, Constraint)> {
    let mut model = Arc::unwrap_or_clone(loaded.query(PropertyKind::Invariant, text)?);
    let expr = model.properties.pop().and_then(|query| query.safety).map_or(ExprId::TRUE, |safety| safety.holds);
    Ok((model, Constraint { expr, target: None, instance: InstanceId::MAIN, span: Default::default() }))
}

/// `-t` binds each step. `-c` binds each new state, or the inputs.
fn with_step_constraint(loaded: &Loaded, arguments: &Arguments) -> Outcome<Arc<Model>> {
    let (mut model, constraint) = match (arguments.value('t'), arguments.value('c')) {
        (None, None) => return Ok(loaded.session.model().clone()),
        (Some(_), Some(_)) => return mistake("The options -c and -t exclude each other"),
        (Some(step), None) => with_expression(loaded, step)?,
        (None, Some(text)) => {
            let (mut model, mut constraint) = with_expression(loaded, text)?;
            let (graph, expr) = (&mut model.graph, constraint.expr);
            if !graph.reads_step(expr) {
                constraint.expr = Rewriter::prime().rewrite(graph, expr);
            } else if graph.support([expr]).iter().any(|var| graph.variable(var.var).role != Role::Input) {
                return unsupported("a -c constraint on both inputs and states; write it with -t and `next`");
            }
            (model, constraint)
        }
    };
    model.trans.push(constraint);
    model.always_moves = false;
    Ok(model.into())
}

impl Shell<'_> {
    fn walk(
        &mut self,
        model: Arc<Model>,
        before: Option<Walk>,
        steps: usize,
        arguments: &Arguments,
    ) -> Outcome<Option<Walk>> {
        let seed = arguments.number('S')?.unwrap_or_else(|| if arguments.has('r') { self.host.seed() } else { 0 });
        let options = self.options();
        Ok(self.with_session(|session, observer| Ok(session.walk(model, before, (steps, seed), &options, observer)))??)
    }

    fn current_walk(&mut self) -> Outcome<(Walk, usize)> {
        self.loaded()?.walk.clone().map_or_else(|| mistake("No current state set. Use the \"pick_state\" command."), Ok)
    }
}

pub fn pick(shell: &mut Shell, arguments: &Arguments) -> Outcome {
    let loaded = shell.loaded()?;
    let model = match arguments.value('c').map(|text| with_expression(loaded, text)).transpose()? {
        None => loaded.session.model().clone(),
        Some((model, constraint)) if model.graph.reads_step(constraint.expr) => {
            return mistake("The constraint of pick_state cannot read inputs or `next`");
        }
        Some((mut model, constraint)) => {
            model.init.push(constraint);
            model.into()
        }
    };
    let Some(walk) = shell.walk(model, None, 0, arguments)? else {
        return mistake("No trace: there is no initial state that meets the constraints.");
    };
    let loaded = shell.loaded()?;
    let position = loaded.traces.len();
    loaded.traces.push(Stored { trace: walk.trace.clone(), purpose: Purpose::Simulation });
    loaded.walk = Some((walk, position));
    if arguments.has('v') {
        shell.print(&shell.spell_trace(position, arguments, "0"));
    }
    Ok(())
}

pub fn extend(shell: &mut Shell, arguments: &Arguments) -> Outcome {
    let steps = match arguments.value('k').or(arguments.operands.first().map(String::as_str)) {
        Some(steps) => number::<u32>(steps)? as usize,
        None => shell.settings.number::<u32>("default_simulation_steps")? as usize,
    };
    let ((before, position), model) = (shell.current_walk()?, with_step_constraint(shell.loaded()?, arguments)?);
    let start = before.trace.states.len();
    shell.print(&format!("********  Simulation Starting From State {}.{start}   ********\n", position + 1));
    let walk = shell.walk(model, Some(before), steps, arguments)?.expect("it starts in a given state");
    let (end, loaded) = (walk.trace.states.len(), shell.loaded()?);
    loaded.traces[position].trace = walk.trace.clone();
    loaded.walk = Some((walk, position));
    if end < start + steps {
        shell.tell(&format!("No future state exists. Simulation stopped at step {end}."));
    }
    if arguments.has('p') || arguments.has('v') {
        shell.print(&shell.spell_trace(position, arguments, "0"));
    }
    Ok(())
}

pub fn print_current(shell: &mut Shell, arguments: &Arguments) -> Outcome {
    let (Walk { trace, .. }, position) = shell.current_walk()?;
    let mut out = format!("Current state is {}.{}\n", position + 1, trace.states.len());
    if arguments.has('v') {
        out += &shell.valuation(&trace, trace.states.len() - 1, "", false);
    }
    shell.print(&out);
    Ok(())
}
