//! The grammar's actions: they fill the arena and read literals.

use num_bigint::BigUint;

use crate::syntax::{
    AssignmentKind, Binders, Expr, Function, Identifier, Item, Loop, MAX_WORD_WIDTH, Name, Node, Parameter, Quantifier,
    SyntaxId, SyntaxTree, VariableKind, WordLiteral,
};
use crate::{Diagnostic, MAX_ERRORS, Span};

pub struct Builder<'text> {
    pub text: &'text str,
    pub tree: SyntaxTree,
    /// Mistakes after which parsing can go on.
    pub errors: Vec<Diagnostic>,
    /// Those that count only if the file turns out to be plain SMV.
    pub plain_errors: Vec<Diagnostic>,
}

impl<'text> Builder<'text> {
    pub fn new(text: &'text str) -> Self {
        Self { text, tree: SyntaxTree::default(), errors: Vec::new(), plain_errors: Vec::new() }
    }

    pub fn report(&mut self, error: Diagnostic) {
        if self.errors.len() < MAX_ERRORS {
            self.errors.push(error);
        }
    }

    pub fn node(&mut self, (expr, span): (Expr, Span)) -> SyntaxId {
        let temporal = match expr {
            Expr::Temporal(..) | Expr::Until(..) => true,
            Expr::Not(inner) | Expr::Quantified(Quantifier::Forall | Quantifier::Exists, _, inner) => {
                self.tree.is_temporal(inner)
            }
            Expr::Binary(_, left, right) => self.tree.is_temporal(left) || self.tree.is_temporal(right),
            _ => false,
        };
        self.tree.nodes.push(Node { expr, span, temporal });
        SyntaxId(self.tree.nodes.len() as u32 - 1)
    }

    pub fn identifier(&mut self, span: Span) -> Identifier {
        let spelling = &self.text[span.range()];
        let name = self.tree.name(spelling).unwrap_or_else(|| {
            let name = Name(self.tree.spellings.len() as u32);
            self.tree.spellings.push(spelling.into());
            self.tree.names.insert(spelling.into(), name);
            name
        });
        Identifier { name, span }
    }

    pub fn integer(&mut self, span: Span) -> i64 {
        self.text[span.range()].parse::<i32>().map(i64::from).unwrap_or_else(|_| {
            let error = Diagnostic::new("this integer is too large").at(span, format!("the largest is {}", i32::MAX));
            self.report(error.note("larger numbers need words, such as `0ud64_4294967296`"));
            i32::MAX.into()
        })
    }

    /// `base[index]`, for the integer at `index`.
    pub fn element(&mut self, base: SyntaxId, index: Span) -> Expr {
        let literal = Expr::Integer(self.integer(index));
        Expr::Index(base, self.node((literal, index)))
    }

    pub fn word(&mut self, span: Span) -> Expr {
        match word_literal(&self.text[span.range()]) {
            Ok(literal) => Expr::Word(Box::new(literal)),
            Err(reason) => {
                self.report(Diagnostic::new("this word constant is not valid").at(span, reason));
                Expr::Integer(0)
            }
        }
    }

    pub fn range(&mut self, low: SyntaxId, high: SyntaxId) -> Expr {
        if let Some(bound) = self.computed_bound(low, high) {
            let error = Diagnostic::new("a range in an expression needs literal bounds")
                .at(bound, "not a plain number")
                .note("only the ranges of types may be computed; instead of `x in a..b`, write `a <= x & x <= b`");
            self.plain_errors.push(error);
        }
        Expr::Range(low, high)
    }

    pub fn bounds(&mut self, low: SyntaxId, high: SyntaxId) -> (SyntaxId, SyntaxId) {
        if let Some(bound) = self.computed_bound(low, high) {
            let error = Diagnostic::new("a temporal operator needs literal bounds").at(bound, "not a plain number");
            self.plain_errors.push(error);
        }
        (low, high)
    }

    fn computed_bound(&self, low: SyntaxId, high: SyntaxId) -> Option<Span> {
        let computed = [low, high].into_iter().find(|&bound| self.tree.literal(bound).is_none());
        computed.filter(|_| self.plain_errors.len() < MAX_ERRORS).map(|bound| self.tree.span(bound))
    }

    pub fn parameter(&mut self, ((name, value), span): ((Identifier, SyntaxId), Span)) {
        self.tree.parameters.push(Parameter { name, value, span });
    }

    /// For a construct that begins at `start` and has just been read.
    pub fn binders(&mut self, list: Vec<(Identifier, SyntaxId)>, start: usize) -> Binders {
        for (at, &(variable, domain)) in list.iter().enumerate() {
            if !matches!(self.tree.expr(domain), Expr::Range(..) | Expr::Set(_)) {
                let error = Diagnostic::new("a domain is a range or a set of constants");
                self.report(error.at(self.tree.span(domain), "write it like `1..N` or `{read, write}`"));
            } else if at > 0 && list[at - 1].0.name == variable.name {
                let error = Diagnostic::new("two variables of one loop have the same name");
                self.report(error.at(variable.span, "again here").at(list[at - 1].0.span, "first here"));
            }
        }
        let nodes = &self.tree.nodes;
        Binders { list, size: 1 + nodes.len() - nodes.partition_point(|node| (node.span.start as usize) < start) }
    }

    pub fn repeat(&mut self, list: Vec<(Identifier, SyntaxId)>, body: Vec<Item>, inside: Span, span: Span) -> Item {
        let mut binders = self.binders(list, span.range().start);
        binders.size += body.len();
        Item::Loop(Box::new(Loop { binders, body, inside, span }))
    }

    pub fn update(&mut self, assignment: Item) -> Item {
        if let Item::Assignment { kind: AssignmentKind::Init | AssignmentKind::Next, target, span, .. } = assignment {
            let advice = format!("write `{} := ...`", &self.text[self.tree.span(target).range()]);
            let error = Diagnostic::new("a rule updates a variable without `next` or `init`").at(span, advice);
            self.report(error.note("initial values belong in an ASSIGN or INIT section"));
        }
        assignment
    }

    pub fn call(&mut self, (function, span): (Function, Span), arguments: Vec<SyntaxId>) -> Expr {
        use Function::*;
        let (wanted, words) = match function {
            Count => (arguments.len(), ""),
            Abs | Bool | Signed | SizeOf | ToInt | Unsigned | Word1 => (1, "one argument"),
            Extend | Max | Min | Resize | SignedConstant | UnsignedConstant => (2, "two arguments"),
        };
        if arguments.len() != wanted {
            let message = format!("`{}` takes {words}", &self.text[span.range()]);
            self.report(Diagnostic::new(message).at(span, format!("given {}", arguments.len())));
        }
        Expr::Call(function, arguments.into())
    }
}

/// Gives the variables of a section, which were read as those of `VAR`, their kind.
pub fn set_kind(items: &mut [Item], wanted: VariableKind) {
    for item in items {
        match item {
            Item::Variable { kind, .. } => *kind = wanted,
            Item::Loop(repeated) => set_kind(&mut repeated.body, wanted),
            _ => {}
        }
    }
}

/// Reads a constant such as `0ud8_255`, of which the lexer has seen the start up to the base.
fn word_literal(spelling: &str) -> Result<WordLiteral, String> {
    let signed = spelling.starts_with("0s");
    let (base, rest) = spelling[1..].trim_start_matches(['u', 's']).split_at(1);
    let radix: u32 = match base {
        "b" | "B" => 2,
        "o" | "O" => 8,
        "d" | "D" => 10,
        _ => 16,
    };
    let (width, digits) = rest.split_once('_').unwrap_or((rest, ""));
    let digits = digits.replace('_', "");
    if digits.is_empty() || !width.bytes().all(|byte| byte.is_ascii_digit()) {
        return Err("expected the base, the width, `_` and the digits, as in `0ub4_1010`".to_owned());
    }
    let width = match width {
        "" if radix == 10 => return Err("a decimal word needs a width, as in `0ud8_255`".to_owned()),
        "" => digits.len() as u64 * u64::from(radix.ilog2()),
        _ => width.parse().unwrap_or(u64::MAX),
    };
    if !(1..=MAX_WORD_WIDTH.into()).contains(&width) {
        return Err(format!("the width must be from 1 to {MAX_WORD_WIDTH}"));
    }
    let too_large = || format!("the value does not fit in {width} {}bits", if signed { "signed " } else { "" });
    if digits.trim_start_matches('0').len() as u64 > width {
        return Err(too_large());
    }
    let bits = BigUint::parse_bytes(digits.as_bytes(), radix).ok_or(format!("it has a digit outside base {radix}"))?;
    // The magnitude of the least value is allowed, so that it can be written with a minus.
    if bits.bits() > width || (signed && radix == 10 && bits > BigUint::from(1u8) << (width - 1)) {
        return Err(too_large());
    }
    Ok(WordLiteral { bits, width: width as u32, signed })
}
