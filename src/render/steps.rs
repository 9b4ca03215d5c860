//! A trace read step by step.

use symsmv::{DefineKind, Trace, TraceVariable};

const SELECTOR: &str = "_process_selector_";

/// One variable or define in one row of a trace.
pub struct Cell<'a> {
    pub variable: &'a TraceVariable,
    pub value: &'a str,
    /// It differs from the row before, or this is the first row.
    pub is_new: bool,
}

impl Cell<'_> {
    pub fn is_selector(&self) -> bool {
        self.variable.name == SELECTOR
    }
}

pub fn has_processes(trace: &Trace) -> bool {
    trace.input_variables.first().is_some_and(|input| input.name == SELECTOR)
}

/// The process whose step leads into `state`.
pub fn mover(trace: &Trace, state: usize) -> Option<&str> {
    inputs_into(trace, state).next().filter(Cell::is_selector).map(|cell| cell.value)
}

pub fn values_in(trace: &Trace, state: usize) -> impl Iterator<Item = Cell<'_>> {
    row(&trace.variables, &trace.states, state).chain(defines(trace, true, state))
}

/// With the defines that read the step. None for the initial state.
pub fn inputs_into(trace: &Trace, state: usize) -> impl Iterator<Item = Cell<'_>> {
    state
        .checked_sub(1)
        .into_iter()
        .flat_map(|step| row(&trace.input_variables, &trace.inputs, step).chain(defines(trace, false, step)))
}

fn defines(trace: &Trace, of_states: bool, at: usize) -> impl Iterator<Item = Cell<'_>> {
    trace.defines.iter().filter(move |define| (define.kind == DefineKind::State) == of_states).map(move |define| {
        let (value, is_new) = (define.values[at].as_deref(), at == 0 || define.values[at - 1] != define.values[at]);
        Cell { variable: &define.column, value: value.unwrap_or("(none)"), is_new }
    })
}

fn row<'a>(variables: &'a [TraceVariable], rows: &'a [Vec<String>], at: usize) -> impl Iterator<Item = Cell<'a>> {
    variables.iter().enumerate().map(move |(column, variable)| {
        let value = &rows[at][column];
        Cell { variable, value, is_new: at == 0 || rows[at - 1][column] != *value }
    })
}
