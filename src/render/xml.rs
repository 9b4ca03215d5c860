//! A trace in the XML that NuSMV's `read_trace` loads.

use symsmv::Trace;

use super::escape::markup;
use super::steps::{self, Cell};

pub const DECLARATION: &str = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n";

pub fn trace(trace: &Trace, description: &str) -> String {
    let mut out = DECLARATION.to_owned();
    put!(out, r#"<counter-example type="0" id="1" desc="{}">"#, markup(description));
    for at in 0..trace.states.len() {
        put!(out, "  <node>");
        valuation(&mut out, "state", at, steps::values_in(trace, at));
        // A node holds the input that leaves its state, under the number of the next one.
        if at + 1 < trace.states.len() && !trace.input_variables.is_empty() {
            valuation(&mut out, "input", at + 1, steps::inputs_into(trace, at + 1));
        }
        put!(out, "  </node>");
    }
    put!(out, "  <loops>{}</loops>", trace.loop_start.map_or(String::new(), |start| (start + 1).to_string()));
    put!(out, "</counter-example>");
    out
}

fn valuation<'a>(out: &mut String, element: &str, state: usize, cells: impl Iterator<Item = Cell<'a>>) {
    put!(out, r#"    <{element} id="{}">"#, state + 1);
    for cell in cells {
        put!(out, r#"      <value variable="{}">{}</value>"#, markup(&cell.variable.name), markup(cell.value));
    }
    put!(out, "    </{element}>");
}
