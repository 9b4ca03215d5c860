//! What a model knows of its rules beyond the processes that they became.

use symsmv_frontend::Span;

use crate::{Model, State, VarId};

/// A `RULE` as it is written.
#[derive(Clone, Debug)]
pub struct Rule {
    pub name: String,
    /// That of its name.
    pub span: Span,
}

/// The instances of a rule that one process fires.
#[derive(Clone, Debug)]
pub struct RuleCall {
    /// An index into `Model::rules`.
    pub rule: usize,
    pub arguments: Vec<Argument>,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Argument {
    Fixed(String),
    /// Chosen by an input that the user does not see.
    Input(VarId),
}

impl RuleCall {
    /// Such as `reply(2, 1)`, where `input` spells the value of an input.
    pub(crate) fn spell(&self, model: &Model, input: impl Fn(VarId) -> String) -> String {
        let spell = |argument: &Argument| match argument {
            Argument::Fixed(value) => value.clone(),
            &Argument::Input(var) => input(var),
        };
        let (name, arguments) = (&model.rules[self.rule].name, self.arguments.iter().map(spell).collect::<Vec<_>>());
        if arguments.is_empty() { name.clone() } else { format!("{name}({})", arguments.join(", ")) }
    }
}

impl Model {
    /// The instance of a rule that the inputs in `state` fire.
    pub fn fired(&self, state: &State) -> Option<String> {
        Some(self.running(state)?.call.as_ref()?.spell(self, |var| self.spell(var, &state[var.index()])))
    }

    /// For each variable, whether it chooses an argument of a rule.
    pub fn argument_inputs(&self) -> Vec<bool> {
        let mut chooses = vec![false; self.graph.variables().len()];
        for argument in self.processes.iter().flat_map(|process| &process.call).flat_map(|call| &call.arguments) {
            if let Argument::Input(var) = argument {
                chooses[var.index()] = true;
            }
        }
        chooses
    }
}
