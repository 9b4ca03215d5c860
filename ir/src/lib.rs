//! Flat models and their evaluator. An inner crate of `symsmv`, which alone has a stable API.
#![forbid(unsafe_code)]

mod cone;
mod define;
mod formula;
mod graph;
mod hazard;
mod lower;
mod model;
mod random_runs;
mod rule;
mod run;
mod safety;
mod union_find;
mod value;
mod value_set;

pub use cone::{Cone, Influences};
pub use define::{Define, Defines, Reach};
pub use formula::{Bounds, Ctl, Ltl, Quantifier};
pub use graph::{Evaluator, ExprId, Graph, Node, Op, Rewriter, SetId, Sort};
pub use hazard::Hazard;
pub use lower::{expand, load, load_with, load_with_query};
pub use model::{Case, Constraint, Instance, Model, Process, Property, Spec};
pub use random_runs::RandomRuns;
pub use rule::{Argument, Rule, RuleCall};
pub use run::Run;
pub use safety::Safety;
pub use union_find::UnionFind;
pub use value::{Domain, InstanceId, Role, State, Value, VarId, VarRef, Variable};
pub use value_set::ValueSet;

/// The stack that any recursion takes for one level of an expression.
pub const STACK_PER_LEVEL: usize = MOST_STACK / symsmv_frontend::MAX_NESTING;
/// Enough for the deepest accepted expression.
pub const MOST_STACK: usize = 1 << 30;
