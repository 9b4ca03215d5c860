//! A random condition on a few frozen variables, beside the solutions that the evaluator finds for it.

use std::sync::Arc;

use symsmv_ir::Model;

use crate::agreement::{OnFailure, load};
use crate::generate::constrained_variables;
use crate::oracle::Oracle;

pub struct Condition {
    declarations: String,
    text: String,
    solutions: Vec<String>,
    _model: OnFailure,
}

impl Condition {
    pub fn new(seed: u64) -> Self {
        let (declarations, text) = constrained_variables(seed);
        let _model = OnFailure(format!("{declarations}INVAR {text}"));
        let solutions = Oracle::explore(&load(&_model.0), 1000).unwrap().spelled_states();
        Self { declarations, text, solutions, _model }
    }

    /// As a report gives a number of states.
    pub fn count(&self) -> Option<String> {
        Some(self.solutions.len().to_string())
    }

    /// The model whose states are its solutions, by a constraint in `section`.
    pub fn as_constraint(&self, section: &str) -> Arc<Model> {
        load(&format!("{}{section} {}", self.declarations, self.text))
    }

    /// The model with the invariant that it holds exactly in its solutions.
    pub fn as_invariant(&self) -> Arc<Model> {
        let table: String = self.solutions.iter().map(|solution| format!(" | {solution}")).collect();
        load(&format!("{}INVARSPEC {} <-> FALSE{table}", self.declarations, self.text))
    }
}
