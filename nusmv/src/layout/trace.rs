//! A trace as text, and as the XML that NuSMV's `read_trace` loads.

use symsmv_frontend::escape::{markup, printable};
use symsmv_portfolio::{DefineKind, PropertyKind, Trace};

use super::NameOrder;

/// What a trace shows.
#[derive(Clone, Copy)]
pub enum Purpose<'a> {
    Counterexample(PropertyKind),
    BoundedCounterexample,
    FailedInduction,
    Witness,
    Simulation,
    /// What a warning says.
    Warning(&'a str),
}

#[derive(Clone, Copy)]
pub struct Style<'a> {
    /// Whether unchanged values are repeated.
    pub is_verbose: bool,
    pub has_defines: bool,
    pub has_step_defines: bool,
    /// The names that start with this are left out, unless it is empty.
    pub hidden_prefix: &'a str,
    /// Without one, the names come in declared order.
    pub order: Option<&'a NameOrder>,
}

impl Default for Style<'_> {
    fn default() -> Self {
        Self { is_verbose: false, has_defines: true, has_step_defines: true, hidden_prefix: "", order: None }
    }
}

pub struct Listing<'a> {
    pub trace: &'a Trace,
    pub purpose: Purpose<'a>,
    /// Counted from 1.
    pub number: usize,
    pub style: Style<'a>,
}

type Row<'a> = Vec<(String, Option<&'a str>)>;

impl<'a> Listing<'a> {
    pub fn new(trace: &'a Trace, purpose: Purpose<'a>, number: usize) -> Self {
        Self { trace, purpose, number, style: Style::default() }
    }

    /// Its description and its type.
    fn titles(&self) -> (&str, &str) {
        match self.purpose {
            Purpose::Counterexample(PropertyKind::Invariant) => ("AG alpha Counterexample", "Counterexample"),
            Purpose::Counterexample(PropertyKind::Ltl) => ("LTL Counterexample", "Counterexample"),
            Purpose::Counterexample(_) => ("CTL Counterexample", "Counterexample"),
            Purpose::BoundedCounterexample => ("BMC Counterexample", "Counterexample"),
            Purpose::FailedInduction => ("BMC Failed Induction", "Induction Sequence"),
            Purpose::Witness => ("CTL Witness", "Witness"),
            Purpose::Simulation => ("Simulation Trace", "Simulation"),
            Purpose::Warning(message) => (message, "Counterexample"),
        }
    }

    /// The values in state `at`, or in the step that leaves it.
    pub fn row(&self, kind: DefineKind, at: usize) -> Row<'a> {
        let Self { trace, style, .. } = *self;
        let (columns, values) = match kind {
            DefineKind::State => (&trace.variables[..], &trace.states[at][..]),
            DefineKind::Input => (&trace.input_variables[..], &trace.inputs[at][..]),
            _ => (&[][..], &[][..]),
        };
        let mut row: Row =
            columns.iter().zip(values).map(|(column, value)| (column.name.clone(), Some(&**value))).collect();
        if style.has_defines && (kind != DefineKind::Step || style.has_step_defines) {
            let defines = trace.defines.iter().filter(|define| define.kind == kind);
            row.extend(defines.map(|define| (define.column.name.clone(), define.values[at].as_deref())));
            row.extend(trace.processes.iter().filter(|_| kind == DefineKind::Input).map(|process| {
                let name = if process == "main" { "running".to_owned() } else { format!("{process}.running") };
                (name, Some(if *process == values[0] { "TRUE" } else { "FALSE" }))
            }));
        }
        row.retain(|(name, _)| style.hidden_prefix.is_empty() || !name.starts_with(style.hidden_prefix));
        if let Some(order) = style.order {
            row.sort_by_cached_key(|(name, _)| order.position(name));
        }
        row
    }

    pub fn text(&self) -> String {
        let ((description, kind), number) = (self.titles(), self.number);
        let mut out = format!("Trace Description: {description} \nTrace Type: {kind} \n");
        let [mut states, mut steps, mut inputs] = [(); 3].map(|()| Row::new());
        for at in 0..self.trace.states.len() {
            if let Some(step) = at.checked_sub(1) {
                out += &self.changes(&mut steps, self.row(DefineKind::Step, step));
                if !self.trace.input_variables.is_empty() {
                    put!(out, "  -> Input: {number}.{} <-", at + 1);
                }
                out += &self.changes(&mut inputs, self.row(DefineKind::Input, step));
            }
            if self.trace.loop_start == Some(at) {
                put!(out, "  -- Loop starts here");
            }
            put!(out, "  -> State: {number}.{} <-", at + 1);
            out += &self.changes(&mut states, self.row(DefineKind::State, at));
        }
        printable(&out).into_owned()
    }

    fn changes(&self, before: &mut Row<'a>, row: Row<'a>) -> String {
        let mut out = String::new();
        for (at, (name, value)) in row.iter().enumerate() {
            if let Some(shown) =
                value.filter(|_| self.style.is_verbose || before.get(at).is_none_or(|it| it.1 != *value))
            {
                put!(out, "    {name} = {shown}");
            }
        }
        *before = row;
        out
    }

    pub fn xml(&self) -> String {
        let mut out = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n".to_owned();
        let kind = u8::from(matches!(self.purpose, Purpose::Simulation));
        put!(out, r#"<counter-example type="{kind}" id="{}" desc="{}">"#, self.number, markup(self.titles().0));
        for at in 0..self.trace.states.len() {
            put!(out, "  <node>");
            valuation(&mut out, "state", at, self.row(DefineKind::State, at));
            // A node holds the step that leaves its state, under the number of the next one.
            for (element, kind) in [("combinatorial", DefineKind::Step), ("input", DefineKind::Input)] {
                let row = (at + 1 < self.trace.states.len()).then(|| self.row(kind, at));
                row.filter(|row| !row.is_empty()).into_iter().for_each(|row| valuation(&mut out, element, at + 1, row));
            }
            put!(out, "  </node>");
        }
        put!(out, "  <loops>{}</loops>", self.trace.loop_start.map_or(String::new(), |start| (start + 1).to_string()));
        out + "</counter-example>\n"
    }
}

fn valuation(out: &mut String, element: &str, state: usize, row: Row) {
    put!(out, r#"    <{element} id="{}">"#, state + 1);
    for (name, value) in row {
        value
            .iter()
            .for_each(|value| put!(out, r#"      <value variable="{}">{}</value>"#, markup(&name), markup(value)));
    }
    put!(out, "    </{element}>");
}
