//! The syntax tree. Expressions live in one arena, so neither building nor dropping a deep one recurses.

use std::collections::BTreeSet;

use num_bigint::BigUint;
use rustc_hash::FxHashMap;

use crate::Span;

pub const MAX_WORD_WIDTH: u32 = 1 << 16;

#[derive(Debug, Default)]
pub struct SyntaxTree {
    pub modules: Vec<Module>,
    pub parameters: Vec<Parameter>,
    /// Whether it has a `PARAM`, a loop, a quantifier or a rule. Otherwise it is read exactly as NuSMV reads it.
    pub is_sized: bool,
    /// Where each `DEFINE` keyword starts.
    pub(crate) define_sections: BTreeSet<u32>,
    pub(crate) nodes: Vec<Node>,
    pub(crate) psl: Vec<Result<PslFormula, String>>,
    pub(crate) spellings: Vec<Box<str>>,
    pub(crate) names: FxHashMap<Box<str>, Name>,
}

#[derive(Debug)]
pub(crate) struct Node {
    pub expr: Expr,
    pub span: Span,
    pub temporal: bool,
}

impl SyntaxTree {
    pub fn expr(&self, id: SyntaxId) -> &Expr {
        &self.nodes[id.0 as usize].expr
    }

    pub fn span(&self, id: SyntaxId) -> Span {
        self.nodes[id.0 as usize].span
    }

    /// Where the `DEFINE` section that declares `name` starts.
    pub fn define_section(&self, name: SyntaxId) -> Option<u32> {
        self.define_sections.range(..self.span(name).start).next_back().copied()
    }

    /// Whether a temporal operator is reached from `id` through `!`, binary operators and quantifiers.
    pub fn is_temporal(&self, id: SyntaxId) -> bool {
        self.nodes[id.0 as usize].temporal
    }

    /// An `Err` is a clause that says why it has no translation.
    pub fn psl(&self, id: PslId) -> &Result<PslFormula, String> {
        &self.psl[id.0 as usize]
    }

    pub fn spelling(&self, name: Name) -> &str {
        &self.spellings[name.0 as usize]
    }

    /// The name with this spelling, if the file has it.
    pub fn name(&self, spelling: &str) -> Option<Name> {
        self.names.get(spelling).copied()
    }

    /// How many entries and expression nodes the module at `index` has.
    pub fn module_size(&self, index: usize) -> usize {
        let first_node = |index: usize| match self.modules.get(index) {
            Some(module) => self.nodes.partition_point(|node| node.span.start < module.name.span.start),
            None => self.nodes.len(),
        };
        let module = &self.modules[index];
        let constants = module.items.iter().map(|item| if let Item::Constants(names) = item { names.len() } else { 0 });
        first_node(index + 1) - first_node(index) + module.items.len() + constants.sum::<usize>()
    }

    /// The plain names that are read within `span`, which is that of an entry or of a whole expression.
    pub fn names_within(&self, span: Span) -> impl Iterator<Item = Name> {
        let first = self.nodes.partition_point(|node| node.span.start < span.start);
        let nodes = self.nodes[first..].iter().take_while(move |node| node.span.start < span.end);
        nodes.filter_map(|node| if let Expr::Name(name) = node.expr { Some(name) } else { None })
    }

    /// The value of an integer literal, with its sign.
    pub fn literal(&self, id: SyntaxId) -> Option<i64> {
        match *self.expr(id) {
            Expr::Integer(value) => Some(value),
            Expr::Negate(inner) => match *self.expr(inner) {
                Expr::Integer(value) => Some(-value),
                _ => None,
            },
            _ => None,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct SyntaxId(pub(crate) u32);

/// An interned spelling.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Name(pub(crate) u32);

#[derive(Clone, Copy, Debug)]
pub struct Identifier {
    pub name: Name,
    pub span: Span,
}

/// `PARAM name := value;`.
#[derive(Debug)]
pub struct Parameter {
    pub name: Identifier,
    pub value: SyntaxId,
    pub span: Span,
}

#[derive(Debug)]
pub struct Module {
    pub name: Identifier,
    pub parameters: Vec<Identifier>,
    /// The entries of all its sections, in order.
    pub items: Vec<Item>,
    pub span: Span,
}

impl Module {
    /// Its items and those in its loops, each once.
    pub fn all_items(&self) -> impl Iterator<Item = &Item> {
        let mut pending: Vec<_> = self.items.iter().rev().collect();
        std::iter::from_fn(move || {
            let item = pending.pop()?;
            if let Item::Loop(repeated) = item {
                pending.extend(repeated.body.iter().rev());
            }
            Some(item)
        })
    }
}

#[derive(Debug)]
pub enum Item {
    Variable {
        kind: VariableKind,
        name: SyntaxId,
        declared: Type,
    },
    Define {
        name: SyntaxId,
        value: SyntaxId,
    },
    Constants(Vec<Identifier>),
    /// Its `span` stops before the `;`, which ends at `end`.
    Assignment {
        kind: AssignmentKind,
        target: SyntaxId,
        value: SyntaxId,
        span: Span,
        end: u32,
    },
    Constraint(ConstraintKind, SyntaxId),
    Compassion(SyntaxId, SyntaxId),
    Isa(Identifier),
    Property(Property),
    Loop(Box<Loop>),
    Rule(Box<Rule>),
}

/// The `i in 1..N, j in {a, b}` of a loop, a quantifier or a rule.
#[derive(Debug)]
pub struct Binders {
    /// Each variable with its domain, which is a `Range` or a `Set`.
    pub list: Vec<(Identifier, SyntaxId)>,
    /// The nodes of all that they repeat.
    pub size: usize,
}

#[derive(Debug)]
pub struct Loop {
    pub binders: Binders,
    pub body: Vec<Item>,
    /// What lies between its braces.
    pub inside: Span,
    pub span: Span,
}

#[derive(Debug)]
pub struct Rule {
    pub name: Identifier,
    pub is_fair: bool,
    pub binders: Binders,
    pub guard: Option<SyntaxId>,
    /// Assignments of the kind `Always`, and loops of those.
    pub updates: Vec<Item>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum VariableKind {
    State,
    Frozen,
    Input,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum AssignmentKind {
    Init,
    Next,
    Always,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ConstraintKind {
    Init,
    Invar,
    Trans,
    Justice,
}

#[derive(Debug)]
pub struct Type {
    /// The bounds of each `array low..high of`, outermost first.
    pub dimensions: Vec<(SyntaxId, SyntaxId)>,
    pub element: ElementType,
    pub span: Span,
}

#[derive(Debug)]
pub enum ElementType {
    Boolean,
    Range(SyntaxId, SyntaxId),
    Enum(Vec<SyntaxId>),
    Word { width: SyntaxId, signed: bool },
    Instance { module: Identifier, arguments: Vec<SyntaxId>, process: bool },
}

#[derive(Debug)]
pub struct Property {
    pub name: Option<SyntaxId>,
    pub formula: Formula,
    /// The formula alone.
    pub span: Span,
    /// The instance after `IN`.
    pub context: Option<SyntaxId>,
}

#[derive(Clone, Copy, Debug)]
pub enum Formula {
    Invariant(SyntaxId),
    Ctl(SyntaxId),
    Ltl(SyntaxId),
    Min(SyntaxId, SyntaxId),
    Max(SyntaxId, SyntaxId),
    Psl(PslId),
}

#[derive(Clone, Copy, Debug)]
pub struct PslId(pub(crate) u32);

/// What a PSL formula says in LTL or CTL.
#[derive(Debug)]
pub struct PslFormula {
    pub formula: SyntaxId,
    pub is_branching: bool,
    pub(crate) printed: Option<String>,
}

/// The inclusive steps of a bounded temporal operator.
pub type Bounds = Option<(SyntaxId, SyntaxId)>;

#[derive(Debug)]
pub enum Expr {
    Boolean(bool),
    Integer(i64),
    Word(Box<WordLiteral>),
    Name(Name),
    /// `self`.
    This,
    Member(SyntaxId, Name),
    Index(SyntaxId, SyntaxId),
    /// `word[high:low]`.
    Bits(SyntaxId, SyntaxId, SyntaxId),
    Not(SyntaxId),
    Negate(SyntaxId),
    Binary(BinaryOp, SyntaxId, SyntaxId),
    /// At least one guard with its value.
    Case(Box<[(SyntaxId, SyntaxId)]>),
    Conditional(SyntaxId, SyntaxId, SyntaxId),
    Set(Box<[SyntaxId]>),
    Range(SyntaxId, SyntaxId),
    Array(Box<[SyntaxId]>),
    Next(SyntaxId),
    /// With the right number of arguments.
    Call(Function, Box<[SyntaxId]>),
    Temporal(TemporalOp, Bounds, SyntaxId),
    Until(UntilOp, Bounds, SyntaxId, SyntaxId),
    Quantified(Quantifier, Box<Binders>, SyntaxId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Quantifier {
    Forall,
    Exists,
    Count,
}

#[derive(Debug)]
pub struct WordLiteral {
    pub bits: BigUint,
    pub width: u32,
    pub signed: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BinaryOp {
    Concat,
    Multiply,
    Divide,
    Modulo,
    Add,
    Subtract,
    ShiftLeft,
    ShiftRight,
    Union,
    In,
    Equal,
    NotEqual,
    Less,
    Greater,
    AtMost,
    AtLeast,
    And,
    Or,
    Xor,
    Xnor,
    Iff,
    Implies,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::EnumString, strum::IntoStaticStr)]
#[strum(serialize_all = "lowercase")]
pub enum Function {
    Abs,
    Bool,
    Count,
    Extend,
    Max,
    Min,
    Resize,
    Signed,
    #[strum(serialize = "swconst")]
    SignedConstant,
    SizeOf,
    ToInt,
    Unsigned,
    #[strum(serialize = "uwconst")]
    UnsignedConstant,
    Word1,
}

/// `E` or `A`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Paths {
    Some,
    All,
}

/// A prefix operator; it is CTL if it has `Paths`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TemporalOp {
    Next(Option<Paths>),
    Finally(Option<Paths>),
    Globally(Option<Paths>),
    Yesterday,
    WeakYesterday,
    Once,
    Historically,
}

/// An infix operator; it is CTL if it has `Paths`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum UntilOp {
    Until(Option<Paths>),
    Releases,
    Since,
    Triggered,
}

impl BinaryOp {
    pub fn spelling(self) -> &'static str {
        match self {
            Self::Concat => "::",
            Self::Multiply => "*",
            Self::Divide => "/",
            Self::Modulo => "mod",
            Self::Add => "+",
            Self::Subtract => "-",
            Self::ShiftLeft => "<<",
            Self::ShiftRight => ">>",
            Self::Union => "union",
            Self::In => "in",
            Self::Equal => "=",
            Self::NotEqual => "!=",
            Self::Less => "<",
            Self::Greater => ">",
            Self::AtMost => "<=",
            Self::AtLeast => ">=",
            Self::And => "&",
            Self::Or => "|",
            Self::Xor => "xor",
            Self::Xnor => "xnor",
            Self::Iff => "<->",
            Self::Implies => "->",
        }
    }
}

impl Function {
    pub fn spelling(self) -> &'static str {
        self.into()
    }
}
