//! What an engine provides for CTL.

use symsmv_ir::ExprId;
use symsmv_system::Result;

#[derive(Clone, Copy)]
pub enum Join {
    And,
    Or,
    Xor,
    Minus,
}

/// A Kripke structure with justice conditions, whose states are all reachable or else all the model's.
///
/// The methods that extend a path return `None` if there is no such extension.
pub trait Structure {
    type Set: Clone + PartialEq;
    /// A path or a lasso from an initial state.
    type Path;

    fn constant(&self, truth: bool) -> Self::Set;
    fn atom(&mut self, atom: ExprId) -> Result<Self::Set>;
    fn join(&self, join: Join, a: &Self::Set, b: &Self::Set) -> Result<Self::Set>;
    fn meets(&self, a: &Self::Set, b: &Self::Set) -> Result<bool>;
    fn charge(&self, work: u64) -> Result<()>;

    fn initial(&mut self) -> Result<Self::Set>;
    /// The states that start a fair path.
    fn fair_states(&mut self) -> Result<Self::Set>;
    /// Those of `within` with a successor in `states`.
    fn ex(&mut self, states: &Self::Set, within: &Self::Set) -> Result<Self::Set>;
    /// Those of `within` with a predecessor in `states`.
    fn successors(&mut self, states: &Self::Set, within: &Self::Set) -> Result<Self::Set>;
    /// `E [through U goal]`, whatever the fairness.
    fn eu(&mut self, through: &Self::Set, goal: &Self::Set) -> Result<Self::Set>;
    /// The states that start a fair path within `states`.
    fn fair_eg(&mut self, states: Self::Set) -> Result<Self::Set>;
    /// Whether an initial state reaches `states` within `through`, which must contain all predecessors of `states`.
    fn can_reach(&mut self, through: &Self::Set, states: &Self::Set) -> Result<bool>;

    /// An initial state in `states`.
    fn start_in(&mut self, states: &Self::Set) -> Result<Option<Self::Path>>;
    /// A short path from an initial state through `through` into `goal`.
    fn path_into(&mut self, through: &Self::Set, goal: &Self::Set) -> Result<Option<Self::Path>>;
    fn ends_in(&mut self, path: &Self::Path, states: &Self::Set) -> bool;
    /// `path` and one step into `goal`.
    fn step(&mut self, path: Self::Path, goal: &Self::Set) -> Result<Option<Self::Path>>;
    /// `path` and a short way through `through` into `goal`.
    fn extend(&mut self, path: Self::Path, through: &Self::Set, goal: &Self::Set) -> Result<Option<Self::Path>>;
    /// `path` and a fair lasso within `states`, which is a result of `fair_eg`.
    fn close(&mut self, path: Self::Path, states: &Self::Set) -> Result<Option<Self::Path>>;
}
