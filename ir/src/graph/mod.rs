//! A hash-consed expression graph. Its constructors keep a normal form: constants are folded, commutative operands
//! sorted, and tests on one variable reduced to a set of its values. Every expression is total.

mod boolean;
mod branch;
mod compare;
mod eval;
mod op;
mod rewrite;
mod term;

use std::hash::{BuildHasher, Hash};
use std::sync::Arc;

use hashbrown::HashTable;
use num_bigint::BigUint;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

pub use eval::Evaluator;
pub use op::{Op, Sort};
pub use rewrite::Rewriter;

use crate::{Domain, Role, Value, ValueSet, VarId, VarRef, Variable};

/// Operands have smaller identifiers than the expressions that use them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ExprId(u32);

impl ExprId {
    pub const FALSE: Self = Self(0);
    pub const TRUE: Self = Self(1);

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl From<bool> for ExprId {
    fn from(truth: bool) -> Self {
        Self(truth.into())
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct SetId(u32);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    Const(Value, Sort),
    /// A variable that is not boolean.
    Var(VarRef),
    /// The variable has one of these values, a proper part of its domain. A boolean variable `b` is `In(b, {1})`.
    In(VarRef, SetId),
    /// The arm whose set holds the variable's value. The sets partition its domain.
    Switch(VarRef, Arc<[(SetId, ExprId)]>),
    Apply(Op, Arc<[ExprId]>),
}

impl Node {
    pub fn operands(&self) -> impl Iterator<Item = ExprId> + '_ {
        let (arms, operands): (&[(SetId, ExprId)], &[ExprId]) = match self {
            Self::Switch(_, arms) => (arms, &[]),
            Self::Apply(_, operands) => (&[], operands),
            _ => (&[], &[]),
        };
        arms.iter().map(|arm| arm.1).chain(operands.iter().copied())
    }

    /// The variable that this node itself reads.
    pub fn variable(&self) -> Option<VarRef> {
        match self {
            Self::Var(var) | Self::In(var, _) | Self::Switch(var, _) => Some(*var),
            _ => None,
        }
    }

    /// That of an application can be had without building it.
    fn key(&self) -> u32 {
        if let Self::Apply(op, operands) = self { key((op, &operands[..])) } else { key(self) }
    }
}

fn key(content: impl Hash) -> u32 {
    FxBuildHasher.hash_one(content) as u32
}

/// The table looks at both ends of a hash.
fn table_hash(key: u32) -> u64 {
    u64::from(key) << 32 | u64::from(key)
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Reads {
    Nothing,
    One(VarRef),
    Several,
}

#[derive(Clone, Debug)]
struct Entry {
    node: Node,
    sort: Sort,
    reads: Reads,
    reads_next: bool,
    reads_input: bool,
    depth: u32,
    /// Bit `v % 64` is set for each variable `v` read.
    signature: u64,
}

#[derive(Clone, Debug)]
pub struct Graph {
    variables: Vec<Variable>,
    domains: Vec<SetId>,
    entries: Vec<Entry>,
    /// Each with the hash of its node.
    ids: HashTable<(ExprId, u32)>,
    sets: Vec<Arc<ValueSet>>,
    set_ids: FxHashMap<Arc<ValueSet>, SetId>,
    /// Comparisons already pushed through branches.
    comparisons: FxHashMap<(Op, ExprId, ExprId), ExprId>,
}

impl Default for Graph {
    fn default() -> Self {
        let mut graph = Self {
            variables: Vec::new(),
            domains: Vec::new(),
            entries: Vec::new(),
            ids: HashTable::new(),
            sets: Vec::new(),
            set_ids: FxHashMap::default(),
            comparisons: FxHashMap::default(),
        };
        for truth in [false, true] {
            graph.constant(truth.into(), Sort::Bool);
        }
        graph
    }
}

impl Graph {
    pub fn declare(&mut self, variable: Variable) -> VarId {
        let values = match &variable.domain {
            Domain::Boolean => ValueSet::range(0, 1),
            Domain::Range(values) | Domain::Enum(values) => values.clone(),
            Domain::Word { .. } => ValueSet::default(),
        };
        let values = self.intern_set(values);
        self.domains.push(values);
        self.variables.push(variable);
        VarId(self.variables.len() as u32 - 1)
    }

    pub fn variables(&self) -> &[Variable] {
        &self.variables
    }

    pub fn var_ids(&self) -> impl DoubleEndedIterator<Item = VarId> + use<> {
        (0..self.variables.len() as u32).map(VarId)
    }

    pub fn variable(&self, var: VarId) -> &Variable {
        &self.variables[var.index()]
    }

    /// The scalars that `var` can hold; none for a word.
    pub fn values(&self, var: VarId) -> &ValueSet {
        self.set(self.domains[var.index()])
    }

    /// The bits that `var` needs.
    pub fn width(&self, var: VarId) -> u32 {
        match self.variable(var).domain {
            Domain::Word { width, .. } => width,
            _ => self.values(var).len().next_power_of_two().ilog2(),
        }
    }

    /// The least value of each variable.
    pub fn first_state(&self) -> crate::State {
        let first = |var| match self.variable(var).domain {
            Domain::Word { .. } => Value::word(BigUint::ZERO),
            _ => Value::Scalar(self.values(var).bounds().0),
        };
        self.var_ids().map(first).collect()
    }

    pub fn set(&self, set: SetId) -> &ValueSet {
        &self.sets[set.0 as usize]
    }

    pub fn greatest_depth(&self) -> u32 {
        (0..self.node_count() as u32).map(|id| self.depth(ExprId(id))).max().unwrap_or(0)
    }

    pub fn node_count(&self) -> usize {
        self.entries.len()
    }

    pub fn node(&self, expr: ExprId) -> &Node {
        &self.entries[expr.index()].node
    }

    /// The expression with this node, if it was ever built.
    pub fn find(&self, node: &Node) -> Option<ExprId> {
        self.look_up(node.key(), |known| known == node)
    }

    fn look_up(&self, key: u32, is_wanted: impl Fn(&Node) -> bool) -> Option<ExprId> {
        self.ids.find(table_hash(key), |&(id, its)| its == key && is_wanted(self.node(id))).map(|found| found.0)
    }

    pub fn sort(&self, expr: ExprId) -> Sort {
        self.entries[expr.index()].sort
    }

    pub fn depth(&self, expr: ExprId) -> u32 {
        self.entries[expr.index()].depth
    }

    pub fn reads_next(&self, expr: ExprId) -> bool {
        self.entries[expr.index()].reads_next
    }

    pub fn reads_input(&self, expr: ExprId) -> bool {
        self.entries[expr.index()].reads_input
    }

    /// Whether `expr` speaks of a step rather than of a state.
    pub fn reads_step(&self, expr: ExprId) -> bool {
        self.reads_next(expr) || self.reads_input(expr)
    }

    /// False only if `expr` reads `var` in neither state.
    pub fn may_read(&self, expr: ExprId, var: VarId) -> bool {
        self.entries[expr.index()].signature >> (var.0 % 64) & 1 == 1
    }

    pub fn value(&self, expr: ExprId) -> Option<&Value> {
        match self.node(expr) {
            Node::Const(value, _) => Some(value),
            _ => None,
        }
    }

    /// The operands of `expr` if it applies `op`, else `expr` alone.
    pub fn split(&self, op: Op, expr: ExprId) -> Vec<ExprId> {
        let mut parts = Vec::new();
        let mut seen = FxHashSet::default();
        let mut pending = vec![expr];
        while let Some(part) = pending.pop() {
            match self.node(part) {
                _ if !seen.insert(part) => {}
                Node::Apply(found, operands) if *found == op => pending.extend(operands.iter().rev()),
                _ => parts.push(part),
            }
        }
        parts
    }

    /// Every expression under `roots`, operands first.
    pub fn descendants(&self, roots: impl IntoIterator<Item = ExprId>) -> Vec<ExprId> {
        let mut seen = FxHashSet::default();
        let mut pending: Vec<_> = roots.into_iter().collect();
        let mut found = Vec::new();
        while let Some(expr) = pending.pop() {
            if seen.insert(expr) {
                found.push(expr);
                pending.extend(self.node(expr).operands());
            }
        }
        found.sort_unstable();
        found
    }

    /// The variables that `roots` read, sorted.
    pub fn support(&self, roots: impl IntoIterator<Item = ExprId>) -> Vec<VarRef> {
        let mut read: Vec<_> =
            self.descendants(roots).into_iter().filter_map(|expr| self.node(expr).variable()).collect();
        read.sort_unstable();
        read.dedup();
        read
    }

    pub fn constant(&mut self, value: Value, sort: Sort) -> ExprId {
        let sort = match (sort, &value) {
            (Sort::Int { .. }, &Value::Scalar(value)) => Sort::Int { low: value, high: value },
            _ => sort,
        };
        self.intern(Node::Const(value, sort), sort)
    }

    /// An integer or a symbol.
    pub fn scalar(&mut self, value: i64) -> ExprId {
        self.constant(Value::Scalar(value), Sort::Int { low: value, high: value })
    }

    /// `bits` must be below `2^width`.
    pub fn word(&mut self, bits: BigUint, width: u32) -> ExprId {
        self.constant(Value::word(bits), Sort::Word { width })
    }

    pub fn read(&mut self, var: VarRef) -> ExprId {
        match self.variable(var.var).domain {
            Domain::Boolean => self.is(var, 1),
            Domain::Word { width, .. } => self.intern(Node::Var(var), Sort::Word { width }),
            _ => {
                let (low, high) = self.values(var.var).bounds();
                self.intern(Node::Var(var), Sort::Int { low, high })
            }
        }
    }

    /// `var = value`, for a variable that is not a word.
    pub fn is(&mut self, var: VarRef, value: i64) -> ExprId {
        self.is_in(var, &ValueSet::single(value))
    }

    /// `var in values`, for a variable that is not a word.
    pub fn is_in(&mut self, var: VarRef, values: &ValueSet) -> ExprId {
        let values = values.intersection(self.values(var.var));
        if values.is_empty() || values == *self.values(var.var) {
            return (!values.is_empty()).into();
        }
        let set = self.intern_set(values);
        self.intern(Node::In(var, set), Sort::Bool)
    }

    /// 1 where `condition` holds, and 0 elsewhere.
    pub fn indicator(&mut self, condition: ExprId) -> ExprId {
        let (one, zero) = (self.scalar(1), self.scalar(0));
        self.ite(condition, one, zero)
    }

    /// `next(var) = var`.
    pub fn keeps(&mut self, var: VarId) -> ExprId {
        let (now, next) = (self.read(var.now()), self.read(var.next()));
        self.equal(now, next)
    }

    /// `op` on `operands`, which have the sorts that `Op` documents.
    pub fn apply(&mut self, op: Op, operands: &[ExprId]) -> ExprId {
        match op {
            Op::Not => self.not(operands[0]),
            Op::And | Op::Or => self.junction(op, operands),
            Op::Xor => self.xor(operands[0], operands[1]),
            Op::Ite => self.ite(operands[0], operands[1], operands[2]),
            Op::Equal => self.equal(operands[0], operands[1]),
            Op::Less => self.less(operands[0], operands[1]),
            Op::Sum => self.sum(operands),
            _ => self.term(op, operands),
        }
    }

    fn intern_set(&mut self, values: ValueSet) -> SetId {
        if let Some(&id) = self.set_ids.get(&values) {
            return id;
        }
        let (id, values) = (SetId(self.sets.len() as u32), Arc::new(values));
        self.sets.push(values.clone());
        self.set_ids.insert(values, id);
        id
    }

    fn intern_apply(&mut self, op: Op, operands: &[ExprId]) -> ExprId {
        let key = key((op, operands));
        let is_same = |node: &Node| matches!(node, Node::Apply(its, parts) if *its == op && **parts == *operands);
        self.look_up(key, is_same).unwrap_or_else(|| {
            let sort = op.result_sort(operands.iter().map(|&operand| self.sort(operand)));
            self.insert(key, Node::Apply(op, operands.into()), sort)
        })
    }

    fn intern(&mut self, node: Node, sort: Sort) -> ExprId {
        let key = node.key();
        self.look_up(key, |known| *known == node).unwrap_or_else(|| self.insert(key, node, sort))
    }

    fn insert(&mut self, key: u32, node: Node, sort: Sort) -> ExprId {
        let own = node.variable();
        let mut entry = Entry {
            node,
            sort,
            reads: own.map_or(Reads::Nothing, Reads::One),
            reads_next: own.is_some_and(|var| var.next),
            reads_input: own.is_some_and(|var| self.variable(var.var).role == Role::Input),
            depth: 0,
            signature: own.map_or(0, |var| 1 << (var.var.0 % 64)),
        };
        for operand in entry.node.operands().map(|operand| &self.entries[operand.index()]) {
            entry.reads = match (entry.reads, operand.reads) {
                (reads, Reads::Nothing) | (Reads::Nothing, reads) => reads,
                (left, right) if left == right => left,
                _ => Reads::Several,
            };
            entry.reads_next |= operand.reads_next;
            entry.reads_input |= operand.reads_input;
            entry.depth = entry.depth.max(operand.depth + 1);
            entry.signature |= operand.signature;
        }
        let id = ExprId(self.entries.len() as u32);
        self.entries.push(entry);
        self.ids.insert_unique(table_hash(key), (id, key), |entry| table_hash(entry.1));
        id
    }
}
