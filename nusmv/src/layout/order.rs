//! The order of the names in a state of NuSMV's traces.

use std::cmp::Reverse;
use std::collections::HashMap;

use symsmv_ir::{Model, Role};

/// The position of each variable and define.
pub struct NameOrder(HashMap<String, usize>);

impl NameOrder {
    /// The frozen variables come first, then the other variables, the process selector, the defines and `running`.
    pub fn of(model: &Model) -> Self {
        let mut vars: Vec<_> = model.graph.var_ids().collect();
        vars.sort_by_key(|&var| (Some(var) == model.selector, model.graph.variable(var).role != Role::Frozen));
        let variables = vars.into_iter().map(|var| model.graph.variable(var).name.clone());
        let names = variables.chain(model.defines.nusmv_order.iter().cloned()).chain(running(model));
        Self(names.zip(0..).collect())
    }

    pub(super) fn position(&self, name: &str) -> usize {
        self.0.get(name).copied().unwrap_or(usize::MAX)
    }
}

/// A process comes before those within it, and siblings come from the last to the first.
fn running(model: &Model) -> impl Iterator<Item = String> {
    let mut instances: Vec<_> = model.processes.iter().map(|process| process.instance).collect();
    instances.sort_by_cached_key(|&instance| {
        let mut path: Vec<_> = model.around(instance).map(|outer| Reverse(outer.index())).collect();
        path.reverse();
        path
    });
    instances.into_iter().map(|instance| match &*model.instances[instance.index()].name {
        "" => "running".to_owned(),
        name => format!("{name}.running"),
    })
}
