//! What a check finds, as plain data.

use std::fmt;
use std::time::Duration;

use symsmv_core::{Algorithm, EngineKind, Limit, Reason, Verdict};
use symsmv_frontend::{Diagnostic, Span};

/// Why there is no report.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Error {
    /// The model is wrong.
    Model(Vec<Diagnostic>),
    /// The chosen backend is not in this build.
    BackendUnavailable,
}

/// A message from a running check.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Event<'a> {
    /// Sent about ten times a second.
    Progress(&'a Progress),
    /// A property has just been decided.
    Decided(&'a PropertyReport),
}

/// Where a running check stands.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Progress {
    pub phase: String,
    /// The states or representatives found so far, in decimal.
    pub states: Option<String>,
    pub nodes: u64,
    /// Resident memory, in bytes.
    pub memory: u64,
    pub elapsed: Duration,
}

/// The result of a check. Counts are decimal strings, because they exceed 64 bits.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Report {
    /// The algorithm asked for; for `Auto`, `Quotient` if that engine answered last, and otherwise `Plain`.
    pub algorithm: Algorithm,
    pub symmetry: Symmetry,
    pub reachable: Option<String>,
    pub representatives: Option<String>,
    /// The selected properties, in declared order.
    pub properties: Vec<PropertyReport>,
    pub warnings: Vec<Warning>,
    /// Whether a state without a successor is reachable, if that was settled. A warning has the way to it.
    pub deadlock: Option<bool>,
    /// The limit that left something unanswered.
    pub stopped: Option<Limit>,
    pub peak_nodes: u64,
    /// The size of one packed state, if the explicit search gave a verdict.
    pub state_bytes: Option<u64>,
}

/// The logic of a property.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum PropertyKind {
    #[default]
    Invariant,
    Ctl,
    Ltl,
    Compute,
    Psl,
}

/// How the cross-check's verdict compares with the first verdict.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum CrossCheck {
    Confirmed,
    /// The cross-check did not end within the limits. The verdict stands.
    Unconfirmed,
    /// The two verdicts differ, which is a bug in symsmv. The verdict is unknown.
    Contradicted,
}

/// One property and its answer.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct PropertyReport {
    /// Its position among all the model's properties, from 0.
    pub index: usize,
    pub kind: PropertyKind,
    /// The dotted name of its instance, empty for `main`.
    pub instance: String,
    pub name: Option<String>,
    pub line: u32,
    pub text: String,
    /// The formula as NuSMV prints it, blanks and line ends included. In a sized model it is `text`.
    pub nusmv_text: String,
    pub verdict: Verdict,
    /// Why the verdict is unknown.
    pub reason: Option<String>,
    /// `reason` for the inner crates.
    #[doc(hidden)]
    pub cause: Option<Reason>,
    pub trace: Option<Trace>,
    /// The order of the symmetry group that the deciding search used; "1" without reduction.
    pub group_order: String,
    /// Sentences on how it was decided: which group and why no larger one, or why one path cannot show more.
    pub notes: Vec<String>,
    /// `None` if no engine gave a verdict.
    pub engine: Option<EngineKind>,
    /// `None` without `Options::cross_check`, or if there was no verdict to check.
    pub cross_check: Option<CrossCheck>,
    /// With `Options::show_invariant`, the lemmas that prove it, as expressions of `main`. With their images under the
    /// group of `group_order`, they hold initially, are kept by every step and imply the property.
    pub invariant: Option<Vec<String>>,
    /// With `Options::witness`, a run that shows why it is true.
    pub witness: Option<Trace>,
    /// For a false CTL property, unless counting was much work.
    pub initial_states: Option<InitialStates>,
}

impl PropertyReport {
    pub(crate) fn leave_open(&mut self, reason: Reason) {
        (self.verdict, self.reason, self.cause) = (Verdict::Unknown, Some(reason.to_string()), Some(reason));
    }
}

/// In how many of the initial states a property fails. All counts are decimal.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct InitialStates {
    pub failing: String,
    /// The initial states that start a fair path. CTL speaks only of these.
    pub total: String,
    /// The initial states that start no fair path.
    pub unfair: String,
}

/// A clause, such as "it fails in 2 of 4 initial states".
impl fmt::Display for InitialStates {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match (&*self.total, &*self.unfair) {
            ("1", "0") => f.write_str("it fails in the only initial state"),
            (total, "0") => write!(f, "it fails in {} of {total} initial states", self.failing),
            (total, unfair) => write!(
                f,
                "it fails in {} of {total} initial states; no fair path starts in {unfair} more",
                self.failing
            ),
        }
    }
}

/// A run of the unreduced model from one of its initial states, with values spelled as NuSMV prints them.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Trace {
    pub variables: Vec<TraceVariable>,
    /// `states[k][v]` is the value of `variables[v]` in state `k`.
    pub states: Vec<Vec<String>>,
    /// With processes or rules, the first is `_process_selector_`.
    pub input_variables: Vec<TraceVariable>,
    /// `inputs[k]` leads from state `k` to state `k + 1`.
    pub inputs: Vec<Vec<String>>,
    /// In a lasso, the state that the last one repeats.
    pub loop_start: Option<usize>,
    /// Whether the values of `_process_selector_` are instances of rules, such as `reply(2, 1)`.
    pub has_rules: bool,
    /// In declared order.
    pub defines: Vec<TraceDefine>,
    /// In a model with processes, the values of `_process_selector_`.
    pub processes: Vec<String>,
}

/// A define along a trace.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct TraceDefine {
    pub column: TraceVariable,
    pub kind: DefineKind,
    /// Whether the trace's property reads it, perhaps through others.
    pub is_read: bool,
    /// One for each state or, if its kind is not `State`, for each step. `None` where it has none, as when a `case`
    /// falls through. Commas part the members of a set.
    pub values: Vec<Option<String>>,
}

/// What a define reads.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum DefineKind {
    #[default]
    State,
    Input,
    /// The next state, or both inputs and the current state.
    Step,
}

/// A column of a trace.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct TraceVariable {
    pub name: String,
    /// The process that declares it or, in a model without processes, the instance of `main`. Empty for `main`.
    pub owner: String,
}

/// What a warning is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum WarningKind {
    NoInitialState,
    NoFairPath,
    Deadlock,
    /// `AG p` holds only because the states that break `p` have no fair continuation.
    VacuousInvariant,
    CompassionIgnored,
    TransInProcess,
    /// A name in the order file is unknown or repeated.
    OrderFile,
    /// No instance of a rule fires in any reachable state.
    IdleRule,
    /// The C preprocessor has taken code for a comment.
    DroppedCode,
}

/// Something legal that often hides a bug.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Warning {
    pub kind: WarningKind,
    pub diagnostic: Diagnostic,
    pub trace: Option<Trace>,
}

impl Warning {
    /// A warning without a trace, for a caller that adds its own warnings to a report.
    pub fn new(kind: WarningKind, diagnostic: Diagnostic) -> Self {
        Self { kind, diagnostic, trace: None }
    }
}

/// The verified symmetry of the transition relation: the product of its groups.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Symmetry {
    pub order: String,
    pub groups: Vec<Group>,
    /// Instances of one module that are not interchangeable.
    pub asymmetries: Vec<Asymmetry>,
    /// Groups on variables that no step reads or constrains. They are not used, and not part of `order`.
    pub idle_groups: Vec<Group>,
    /// The groups that the model has as long as the true arms of some ordered cases agree, if they give more symmetry
    /// than `groups`. A check uses them once it has proved that the arms agree in every reachable state.
    pub conditional_groups: Vec<Group>,
    /// False if a limit ended the search for symmetry, so that there may be more.
    pub is_final: bool,
}

/// How a group permutes its members.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum GroupKind {
    #[default]
    Full,
    Rotation,
    Data,
}

/// Interchangeable instances, variables or values.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Group {
    pub kind: GroupKind,
    pub order: String,
    /// The members' module, if they are instances.
    pub module: Option<String>,
    /// The names of the members; for a rotation, in its order.
    pub members: Vec<String>,
    /// The variables that move with the first member.
    pub moving: Vec<String>,
    /// The variables that hold members' identities; of those that move, the first member's.
    pub identities: Vec<String>,
}

/// Why two instances of one module are not interchangeable.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Asymmetry {
    pub module: String,
    pub instances: [String; 2],
    /// A clause, such as "this expression tells them apart".
    pub reason: String,
    pub span: Span,
}

/// The result of `symmetry`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SymmetryReport {
    pub symmetry: Symmetry,
    /// With `Options::count`, how many orbits hold a reachable state.
    pub orbits: Option<String>,
    /// False if representatives are not unique, so that `orbits` is an upper bound.
    pub orbits_exact: bool,
    pub stopped: Option<Limit>,
}

/// The result of `export_aiger`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct AigerReport {
    /// In the binary format. `None` if a limit was reached.
    pub file: Option<Vec<u8>>,
    /// For each bad state, the position of its property.
    pub properties: Vec<usize>,
    /// Sentences on what the file leaves out.
    pub omissions: Vec<String>,
    pub stopped: Option<Limit>,
}

/// The result of `simulate`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Simulation {
    /// `None` if the model has no initial state, or a limit was reached.
    pub trace: Option<Trace>,
    /// Whether its last state has no successor.
    pub deadlock: bool,
    pub stopped: Option<Limit>,
}
