//! Turns a run into a trace, whose values are text.

use symsmv_core::{Options, Status};
use symsmv_ir::{Evaluator, InstanceId, Model, Reach, Role, Run, State, Value, VarId};

use crate::report::{DefineKind, Trace, TraceDefine, TraceVariable};

/// What one value of a trace takes with all its copies while a report is written, besides its variable's name.
const BYTES_PER_VALUE: usize = 200;

/// The trace of `run`, which belongs to `property` if one is given. `None` if it exceeds the memory limit.
pub(crate) fn trace(
    model: &Model,
    run: &Run,
    property: Option<usize>,
    options: &Options,
    status: &Status,
) -> Option<Trace> {
    let first = Table::new(model, &run.states[..1], 0).spell(property, options);
    let columns = first.variables.iter().chain(&first.input_variables).chain(first.defines.iter().map(|it| &it.column));
    let row_bytes: usize = columns.map(|column| BYTES_PER_VALUE + 3 * column.name.len()).sum();
    let fits = status.memory.claim_for_trace((run.states.len() * (row_bytes + 4 * BYTES_PER_VALUE)) as u64);
    let table = Table::new(model, &run.states, run.states.len() - 1);
    fits.then(|| Trace { loop_start: run.loop_start, ..table.spell(property, options) })
}

/// States with no steps between them.
pub(crate) fn states(model: &Model, states: &[State], options: &Options) -> Trace {
    Table::new(model, states, 0).spell(None, options)
}

struct Table<'a> {
    model: &'a Model,
    states: &'a [State],
    steps: usize,
    /// For each instance, whether it is the `TraceVariable::owner` of the variables declared within it.
    is_lane: Vec<bool>,
}

impl<'a> Table<'a> {
    fn new(model: &'a Model, states: &'a [State], steps: usize) -> Self {
        let has_processes = model.selector.is_some() && model.rules.is_empty();
        let mut is_lane: Vec<_> = model
            .instances
            .iter()
            .map(|instance| !has_processes && instance.parent == Some(InstanceId::MAIN))
            .collect();
        model.processes.iter().for_each(|process| is_lane[process.instance.index()] = true);
        Self { model, states, steps, is_lane }
    }

    fn spell(&self, property: Option<usize>, options: &Options) -> Trace {
        let (model, graph, has_rules) = (self.model, &self.model.graph, !self.model.rules.is_empty());
        let (mut inputs, variables): (Vec<_>, Vec<_>) =
            graph.var_ids().partition(|&var| graph.variable(var).role == Role::Input);
        let is_argument = model.argument_inputs();
        inputs.retain(|var| !is_argument[var.index()]);
        inputs.sort_by_key(|&var| Some(var) != model.selector);
        let (variables, states) = self.columns(&variables, &model.constants, self.states);
        let (input_variables, inputs) = self.columns(&inputs, &[], &self.states[..self.steps]);
        let selector = model.selector.filter(|_| !has_rules);
        let processes = selector.iter().flat_map(|&selector| {
            model.processes.iter().map(move |process| model.spell(selector, &Value::Scalar(process.selected_by)))
        });
        let (defines, processes) = (self.defines(property, options), processes.collect());
        Trace { variables, states, input_variables, inputs, loop_start: None, has_rules, defines, processes }
    }

    fn column(&self, name: &str, instance: InstanceId) -> TraceVariable {
        let owner = self.model.around(instance).find(|id| self.is_lane[id.index()]).unwrap_or(InstanceId::MAIN);
        TraceVariable { name: name.to_owned(), owner: self.model.instances[owner.index()].name.clone() }
    }

    fn columns(
        &self,
        vars: &[VarId],
        constants: &[(String, String)],
        rows: &[State],
    ) -> (Vec<TraceVariable>, Vec<Vec<String>>) {
        let model = self.model;
        let columns = vars.iter().map(|&var| model.graph.variable(var)).map(|var| self.column(&var.name, var.instance));
        let columns = columns.chain(constants.iter().map(|constant| self.column(&constant.0, InstanceId::MAIN)));
        let row = |state: &State| {
            let fired = |var| (Some(var) == model.selector).then(|| model.fired(state)).flatten();
            let values = vars.iter().map(|&var| fired(var).unwrap_or_else(|| model.spell(var, &state[var.index()])));
            values.chain(constants.iter().map(|constant| constant.1.clone())).collect()
        };
        (columns.collect(), rows.iter().map(row).collect())
    }

    /// An input with one value counts as a define, as it does for NuSMV.
    fn defines(&self, property: Option<usize>, options: &Options) -> Vec<TraceDefine> {
        let (model, all) = (self.model, &self.model.defines.list);
        let is_read = property.map_or_else(|| vec![false; all.len()], |property| model.defines.read_by(property));
        let wanted: Vec<_> = all.iter().zip(is_read).filter(|entry| entry.1 || !options.read_defines_only).collect();
        let mut defines = Vec::from_iter(wanted.iter().map(|&(define, is_read)| {
            let kind = match define.reach {
                Reach::State => DefineKind::State,
                Reach::Inputs => DefineKind::Input,
                Reach::Step => DefineKind::Step,
            };
            TraceDefine { column: self.column(&define.name, define.instance), kind, is_read, values: Vec::new() }
        }));
        for (at, state) in self.states.iter().enumerate() {
            let mut evaluator = Evaluator::new(&model.graph, state, self.states.get(at + 1).unwrap_or(state));
            for (shown, (define, _)) in defines.iter_mut().zip(&wanted) {
                if define.reach == Reach::State || at < self.steps {
                    shown.values.push(define.spell(model, &mut evaluator));
                }
            }
        }
        let constants = model.constant_inputs.iter().filter(|_| !options.read_defines_only);
        defines.extend(constants.map(|(name, value)| TraceDefine {
            column: self.column(name, InstanceId::MAIN),
            kind: DefineKind::State,
            is_read: false,
            values: vec![Some(value.clone()); self.states.len()],
        }));
        defines
    }
}
