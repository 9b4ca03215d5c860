//! `show_vars`.

use std::collections::BTreeMap;

use symsmv_frontend::escape::printable;
use symsmv_ir::{Domain, Model, Role, Value, VarId};

use super::arguments::Arguments;
use super::{Outcome, Shell};

const ROLES: [(char, Role, &str); 3] =
    [('i', Role::Input, "Input"), ('s', Role::State, "State"), ('f', Role::Frozen, "Frozen")];

/// It lists up to `most` values.
fn type_of(model: &Model, var: VarId, most: u64) -> String {
    match &model.graph.variable(var).domain {
        Domain::Boolean => "boolean".to_owned(),
        Domain::Word { width, signed } => format!("{}signed word[{width}]", if *signed { "" } else { "un" }),
        Domain::Range(values) | Domain::Enum(values) => {
            let listed = values.iter().take(most as usize).map(|value| model.spell(var, &Value::Scalar(value)));
            let rest = (values.len() > most).then(|| format!("(other {} values)", values.len() - most));
            format!("{{{}}}", Vec::from_iter(listed.chain(rest)).join(", "))
        }
    }
}

fn listing(model: &Model, arguments: &Arguments) -> String {
    let (graph, most) = (&model.graph, if arguments.has('v') { 1 << 16 } else { 16 });
    if arguments.has('D') {
        return model.defines.list.iter().map(|define| format!("  {}\n", define.name)).collect();
    }
    let roles = arguments.chosen(&ROLES, |role| role.0);
    let having = |role| graph.var_ids().filter(move |&var| graph.variable(var).role == role);
    let mut out = String::new();
    for &(_, role, title) in roles.iter().filter(|_| !arguments.has('V')) {
        put!(out, "Number of {title} Variables: {}", having(role).count());
        let mut types = BTreeMap::new();
        having(role).for_each(|var| *types.entry(type_of(model, var, most)).or_insert(0) += 1);
        types.iter().for_each(|(name, count)| put!(out, "{count:5}: {name}"));
    }
    let shown = graph
        .var_ids()
        .filter(|&var| !arguments.has('t') && roles.iter().any(|role| role.1 == graph.variable(var).role));
    shown.for_each(|var| put!(out, "  {} : {}", graph.variable(var).name, type_of(model, var, most)));
    if !arguments.has('V') {
        let [input, state, frozen] =
            ROLES.map(|role| having(role.1).map(|var| u64::from(graph.width(var))).sum::<u64>());
        put!(out, "Number of bits: {} ({frozen} frozen, {input} input, {state} state)", input + state + frozen);
    }
    out
}

pub fn show(shell: &mut Shell, arguments: &Arguments) -> Outcome {
    shell.redirected(arguments.value('o'), |shell| {
        let text = listing(shell.loaded()?.session.model(), arguments);
        shell.print(&printable(&text));
        Ok(())
    })
}
