//! The flat transition system.

use std::sync::Arc;

use num_bigint::BigUint;
use rustc_hash::FxHashMap;
use symsmv_frontend::Span;

use crate::{
    Ctl, Defines, Domain, ExprId, Graph, Hazard, InstanceId, Ltl, Node, Role, Rule, RuleCall, Safety, State, Value,
    VarId,
};

#[derive(Clone, Debug)]
pub struct Instance {
    /// The dotted name, empty for `main`.
    pub name: String,
    pub module: String,
    /// Parents come before their children.
    pub parent: Option<InstanceId>,
    pub span: Span,
}

/// A boolean expression that the model demands.
#[derive(Clone, Debug)]
pub struct Constraint {
    pub expr: ExprId,
    /// The variable assigned, if this stands for an assignment: `expr` then says "it is one of the values".
    pub target: Option<VarId>,
    /// The instance in which it is written.
    pub instance: InstanceId,
    pub span: Span,
}

/// `main`, a `process` instance, or some instances of a rule.
#[derive(Clone, Debug)]
pub struct Process {
    pub instance: InstanceId,
    /// The selector's value while this process runs; 0 in a model without a selector.
    pub selected_by: i64,
    /// Its `next(x) :=`. They bind its own steps; in those, a variable that only other processes assign is kept.
    /// One without a target is a guard.
    pub assignments: Vec<Constraint>,
    pub call: Option<RuleCall>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Spec {
    Invariant(ExprId),
    /// An INVARSPEC that reads a next value or an input, even if its normal form has neither. It binds steps, not states.
    StepInvariant(ExprId),
    Ctl(Ctl),
    Ltl(Ltl),
    Min(Ctl, Ctl),
    Max(Ctl, Ctl),
    /// A PSL formula that has no translation, and why.
    Unsupported(Arc<str>),
}

impl Spec {
    /// What must always hold, if that is all that it says.
    pub(crate) fn safety(&self, graph: &mut Graph) -> Option<Safety> {
        match self {
            &Self::Invariant(holds) => Some(Safety { holds, about_steps: graph.reads_step(holds) }),
            &Self::StepInvariant(holds) => Some(Safety { holds, about_steps: true }),
            Self::Ctl(formula) => Safety::of_ctl(graph, formula),
            Self::Ltl(formula) => Safety::of_ltl(graph, formula),
            _ => None,
        }
    }

    /// The same property over other atoms.
    pub fn map_atoms(&self, map: &mut dyn FnMut(ExprId) -> ExprId) -> Self {
        match self {
            Self::Invariant(expr) => Self::Invariant(map(*expr)),
            Self::StepInvariant(expr) => Self::StepInvariant(map(*expr)),
            Self::Ctl(formula) => Self::Ctl(formula.map_atoms(map)),
            Self::Ltl(formula) => Self::Ltl(formula.map_atoms(map)),
            Self::Min(from, to) => Self::Min(from.map_atoms(map), to.map_atoms(map)),
            Self::Max(from, to) => Self::Max(from.map_atoms(map), to.map_atoms(map)),
            Self::Unsupported(_) => self.clone(),
        }
    }

    /// Those of a temporal formula that is a conjunction; else none.
    pub fn conjuncts(&self) -> Vec<Self> {
        match self {
            Self::Ctl(Ctl::And(parts)) => parts.iter().cloned().map(Self::Ctl).collect(),
            Self::Ltl(Ltl::And(parts)) => parts.iter().cloned().map(Self::Ltl).collect(),
            _ => Vec::new(),
        }
    }

    /// The conjunction of those at the positions `kept`.
    pub fn with_conjuncts(&self, kept: &[usize]) -> Self {
        match self {
            _ if kept.len() == 1 => self.conjuncts().swap_remove(kept[0]),
            Self::Ctl(Ctl::And(parts)) => Self::Ctl(Ctl::And(kept.iter().map(|&at| parts[at].clone()).collect())),
            Self::Ltl(Ltl::And(parts)) => Self::Ltl(Ltl::And(kept.iter().map(|&at| parts[at].clone()).collect())),
            other => other.clone(),
        }
    }

    pub fn is_invariant(&self) -> bool {
        matches!(self, Self::Invariant(_) | Self::StepInvariant(_))
    }

    pub fn atoms(&self) -> Vec<ExprId> {
        let mut atoms = Vec::new();
        self.map_atoms(&mut |atom| {
            atoms.push(atom);
            atom
        });
        atoms
    }
}

#[derive(Clone, Debug)]
pub struct Property {
    pub spec: Spec,
    /// Set if it only demands that one expression always holds.
    pub safety: Option<Safety>,
    /// The instance in which the formula is read.
    pub instance: InstanceId,
    pub name: Option<String>,
    /// The formula as written, without comments and with each run of white space as one blank.
    pub text: String,
    /// The same as NuSMV prints it. In a sized model it is `text`.
    pub printed: Arc<str>,
    /// Whether `spec` is the translation of a PSLSPEC.
    pub is_psl: bool,
    pub line: u32,
    pub span: Span,
    /// If it is a `forall`, perhaps under `AG` or `G`, the formulas whose conjunction it is.
    pub cases: Arc<[Case]>,
}

/// A `forall` for one tuple of values.
#[derive(Clone, Debug)]
pub struct Case {
    /// Such as `i = 1, j = 2`.
    pub values: String,
    pub spec: Spec,
    pub safety: Option<Safety>,
}

#[derive(Clone, Debug, Default)]
pub struct Model {
    /// The variables, in declared order, and all expressions.
    pub graph: Graph,
    /// The names of the scalars from `Value::FIRST_SYMBOL` on, process names included.
    pub symbols: Vec<String>,
    /// Variables with a single value, as name and printed value. Expressions hold them as constants.
    pub constants: Vec<(String, String)>,
    /// The same for inputs.
    pub constant_inputs: Vec<(String, String)>,
    pub instances: Vec<Instance>,
    /// The input `_process_selector_`, if the model has a `process` or a rule that may fire.
    pub selector: Option<VarId>,
    /// `main` comes first, and is always there.
    pub processes: Vec<Process>,
    pub rules: Vec<Rule>,
    /// Each `PARAM` with the value that it has.
    pub parameters: Vec<(String, i32)>,
    /// INIT and `init(x) :=`.
    pub init: Vec<Constraint>,
    /// INVAR and `x :=`.
    pub invar: Vec<Constraint>,
    pub trans: Vec<Constraint>,
    pub justice: Vec<Constraint>,
    pub compassion: Vec<(Constraint, Constraint)>,
    /// In declared order.
    pub properties: Vec<Property>,
    pub hazards: Vec<Hazard>,
    pub defines: Arc<Defines>,
    /// Each state has a successor under every input: there are only assignments, with no cycle through `next`.
    pub always_moves: bool,
    /// Where compound expressions were first written.
    pub spans: FxHashMap<ExprId, Span>,
}

impl Model {
    /// `value` of `var`, spelled as NuSMV prints it.
    pub fn spell(&self, var: VarId, value: &Value) -> String {
        self.spell_in(&self.graph.variable(var).domain, value)
    }

    pub(crate) fn spell_in(&self, domain: &Domain, value: &Value) -> String {
        match (domain, value) {
            (Domain::Boolean, value) => if value.scalar() == 0 { "FALSE" } else { "TRUE" }.to_owned(),
            (&Domain::Word { width, signed: true }, Value::Word(bits)) if bits.bit(u64::from(width) - 1) => {
                format!("-0sd{width}_{}", (BigUint::from(1u8) << width) - &**bits)
            }
            (&Domain::Word { width, signed }, value) => {
                format!("0{}d{width}_{}", if signed { 's' } else { 'u' }, value.bits())
            }
            (_, value) => self.spell_scalar(value.scalar()),
        }
    }

    /// An integer or a symbol.
    pub fn spell_scalar(&self, scalar: i64) -> String {
        match usize::try_from(scalar - Value::FIRST_SYMBOL) {
            Ok(symbol) => self.symbols[symbol].clone(),
            Err(_) => scalar.to_string(),
        }
    }

    /// `instance`, its parent and so on up to `main`.
    pub fn around(&self, instance: InstanceId) -> impl Iterator<Item = InstanceId> + '_ {
        std::iter::successors(Some(instance), |id| self.instances[id.index()].parent)
    }

    /// All that binds a step: the `next` assignments, TRANS and INVAR.
    pub fn step_constraints(&self) -> impl Iterator<Item = &Constraint> {
        self.processes.iter().flat_map(|process| &process.assignments).chain(&self.trans).chain(&self.invar)
    }

    /// The process that the inputs in `state` select.
    pub fn running(&self, state: &State) -> Option<&Process> {
        let runs = |process: &&Process| {
            self.selector.is_none_or(|selector| state[selector.index()].scalar() == process.selected_by)
        };
        self.processes.iter().find(runs)
    }

    /// Whether every state starts a path that meets all justice: the model never blocks, and only its scheduler is bound.
    pub fn is_always_fair(&self) -> bool {
        let schedules = |expr| {
            expr == ExprId::TRUE || matches!(self.graph.node(expr), Node::In(var, _) if Some(var.var) == self.selector)
        };
        self.always_moves && self.justice.iter().all(|condition| schedules(condition.expr))
    }

    /// Whether two states agree on all but the inputs.
    pub fn same_state(&self, a: &State, b: &State) -> bool {
        self.graph
            .variables()
            .iter()
            .zip(a.iter().zip(b))
            .all(|(variable, (a, b))| variable.role == Role::Input || a == b)
    }

    /// For each variable, whether some process has a `next` assignment to it.
    pub fn next_assigned(&self) -> Vec<bool> {
        let mut assigned = vec![false; self.graph.variables().len()];
        for target in self.processes.iter().flat_map(|process| &process.assignments).filter_map(|a| a.target) {
            assigned[target.index()] = true;
        }
        assigned
    }
}
