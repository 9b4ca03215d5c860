//! A trace as text: who moved, and what changed.

use symsmv::Trace;

use super::steps::{self, Cell};
use super::style::{FAINT, LOOP, MOVER};
use symsmv_frontend::escape::printable;

/// Fixed, so that the output does not depend on the terminal.
const WIDTH: usize = 100;

pub fn table(trace: &Trace) -> String {
    let movers: Vec<_> = (0..trace.states.len()).map(|at| printable(steps::mover(trace, at).unwrap_or(""))).collect();
    let title = if steps::has_processes(trace) && movers.len() > 1 { "moved" } else { "" };
    let widest = movers.iter().map(|mover| mover.chars().count()).fold(title.len(), usize::max);
    let lane = if widest == 0 { 0 } else { widest + 2 };
    let margin = "  state  ".len() + lane;
    let mut out = String::new();
    put!(out, "  {FAINT}state  {title:lane$}changes{FAINT:#}");
    for (at, mover) in movers.iter().enumerate() {
        if trace.loop_start == Some(at) {
            put!(out, "  {LOOP}-- the loop starts here{LOOP:#}");
        }
        put!(out, "  {at:>5}  {MOVER}{mover:lane$}{MOVER:#}{}", wrapped(&changes(trace, at), margin));
    }
    if let Some(start) = trace.loop_start {
        put!(out, "  {LOOP}-- state {} is state {start} again{LOOP:#}", trace.states.len() - 1);
    }
    out
}

/// The new inputs in brackets, then the new values, as pieces that stay on one line.
fn changes(trace: &Trace, at: usize) -> Vec<String> {
    let spell = |cell: Cell| match (printable(&cell.variable.name), printable(cell.value)) {
        (name, set) if set.contains(", ") => format!("{name} = {{{set}}},"),
        (name, value) => format!("{name} = {value},"),
    };
    let mut inputs: Vec<_> =
        steps::inputs_into(trace, at).filter(|cell| cell.is_new && !cell.is_selector()).map(spell).collect();
    if let Some(last) = inputs.last_mut() {
        last.replace_range(last.len() - 1.., "]");
        inputs[0].insert(0, '[');
    }
    let mut values: Vec<_> = steps::values_in(trace, at).filter(|cell| cell.is_new).map(spell).collect();
    match values.last_mut() {
        Some(last) => drop(last.pop()),
        None => values.push(if at == 0 { "(no variables)" } else { "(no change)" }.to_owned()),
    }
    [inputs, values].concat()
}

fn wrapped(pieces: &[String], margin: usize) -> String {
    let (mut out, mut column) = (String::new(), margin);
    for piece in pieces {
        if column > margin && column + 1 + piece.len() > WIDTH {
            out += &format!("\n{:margin$}", "");
            column = margin;
        } else if column > margin {
            out.push(' ');
            column += 1;
        }
        out += piece;
        column += piece.len();
    }
    out
}
