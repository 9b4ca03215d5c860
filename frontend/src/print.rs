//! Formulas in the spelling in which NuSMV echoes them, blanks included, since its clients parse that.

use num_bigint::BigUint;
use rustc_hash::FxHashMap;

use crate::SyntaxTree;
use crate::syntax::{BinaryOp, Bounds, Expr, Formula, Function, Paths, SyntaxId, TemporalOp, UntilOp, WordLiteral};

/// How tightly an operator binds in print, which is not always how it is parsed.
type Binding = u8;
const LOOSE: Binding = 0;
const RANGE: Binding = 3;
const TEMPORAL: Binding = 8;
const UNARY: Binding = 17;

/// `min`, `max` and `abs` repeat their operands, so a text can grow without bound. It may be this many times the source.
const MOST_GROWTH: usize = 64;
/// A chain of operators that group to the left is one level.
const MOST_NESTED: usize = 5000;

/// `None` for a formula that NuSMV cannot read, that is very deep, or whose text would be far longer than its source.
pub fn as_nusmv_prints(tree: &SyntaxTree, formula: Formula) -> Option<String> {
    let (word, first, second) = match formula {
        Formula::Invariant(p) | Formula::Ctl(p) | Formula::Ltl(p) => return expression(tree, p, &FxHashMap::default()),
        Formula::Psl(id) => return tree.psl(id).as_ref().ok()?.printed.clone(),
        Formula::Min(p, q) => ("MIN [ ", p, q),
        Formula::Max(p, q) => ("MAX [ ", p, q),
    };
    let known = FxHashMap::default();
    let mut printer = Printer::new(tree, &[first, second], &known);
    printer.text(word).expr(first, TEMPORAL).text(" , ").expr(second, TEMPORAL).text(" ] ");
    printer.finish()
}

/// The nodes in `known` have a text of their own.
pub(crate) fn expression(tree: &SyntaxTree, id: SyntaxId, known: &FxHashMap<SyntaxId, String>) -> Option<String> {
    let mut printer = Printer::new(tree, &[id], known);
    printer.expr(id, LOOSE);
    printer.finish()
}

struct Printer<'a> {
    tree: &'a SyntaxTree,
    known: &'a FxHashMap<SyntaxId, String>,
    out: String,
    longest: usize,
    depth: usize,
    has_failed: bool,
}

impl<'a> Printer<'a> {
    fn new(tree: &'a SyntaxTree, roots: &[SyntaxId], known: &'a FxHashMap<SyntaxId, String>) -> Self {
        let longest = MOST_GROWTH * roots.iter().map(|&id| tree.span(id).range().len()).sum::<usize>();
        Self { tree, known, out: String::new(), longest, depth: 0, has_failed: false }
    }

    fn finish(self) -> Option<String> {
        (!self.has_failed).then_some(self.out)
    }

    fn text(&mut self, text: &str) -> &mut Self {
        self.out += text;
        self.has_failed |= self.out.len() > self.longest;
        self
    }

    /// An operator gets parentheses unless it binds more tightly than the one `around` it.
    fn expr(&mut self, id: SyntaxId, around: Binding) -> &mut Self {
        self.has_failed |= self.depth == MOST_NESTED;
        if !self.has_failed {
            self.depth += 1;
            self.by_kind(id, around).depth -= 1;
        }
        self
    }

    fn by_kind(&mut self, id: SyntaxId, around: Binding) -> &mut Self {
        let tree = self.tree;
        if let Some(text) = self.known.get(&id) {
            return self.text(text);
        }
        match *tree.expr(id) {
            Expr::Boolean(truth) => self.text(if truth { "TRUE" } else { "FALSE" }),
            Expr::Integer(value) => self.text(&value.to_string()),
            Expr::Word(ref word) => self.text(&word_constant(word)),
            Expr::Name(name) => self.text(tree.spelling(name)),
            Expr::This => self.text("self"),
            Expr::Member(base, field) => self.expr(base, LOOSE).text(".").text(tree.spelling(field)),
            Expr::Index(base, index) => self.expr(base, LOOSE).text("[").expr(index, LOOSE).text("]"),
            Expr::Bits(word, high, low) => {
                self.expr(word, UNARY).text("[").expr(high, LOOSE).text(" : ").expr(low, LOOSE).text("]")
            }
            Expr::Not(p) => self.prefix("!", UNARY, p, around),
            Expr::Negate(p) => self.minus(p, around),
            Expr::Binary(op, p, q) => self.binary(op, p, q, around),
            Expr::Case(ref arms) => {
                self.text("case\n");
                for &(guard, value) in arms {
                    self.expr(guard, LOOSE).text(" : ").expr(value, LOOSE).text(";\n");
                }
                self.text("esac")
            }
            Expr::Conditional(guard, p, q) => self.text(" (").expr(guard, LOOSE).branches(p, q),
            Expr::Set(ref members) => self.set(members, around),
            Expr::Range(low, high) => {
                self.enclosed(RANGE <= around, |this| this.expr(low, RANGE).text(" .. ").expr(high, RANGE))
            }
            Expr::Array(ref cells) => self.text("[").list(cells, ", ").text("]"),
            Expr::Next(p) => self.text("next(").expr(p, LOOSE).text(")"),
            Expr::Call(function, ref arguments) => self.call(function, arguments),
            Expr::Temporal(op, bounds, p) => self.temporal(op, bounds, p, around),
            Expr::Until(op, bounds, p, q) => self.until(op, bounds, p, q, around),
            Expr::Quantified(..) => {
                self.has_failed = true;
                self
            }
        }
    }

    fn enclosed(&mut self, is_enclosed: bool, inside: impl FnOnce(&mut Self) -> &mut Self) -> &mut Self {
        if is_enclosed { inside(self.text("(")).text(")") } else { inside(self) }
    }

    fn prefix(&mut self, word: &str, binding: Binding, p: SyntaxId, around: Binding) -> &mut Self {
        self.enclosed(binding <= around, |this| this.text(word).expr(p, binding))
    }

    fn minus(&mut self, p: SyntaxId, around: Binding) -> &mut Self {
        // Two signs in a row would start a comment.
        let has_sign = matches!(self.tree.expr(p), Expr::Word(word) if is_negative(word));
        self.prefix(if has_sign { "- " } else { "-" }, UNARY, p, around)
    }

    fn binary(&mut self, mut op: BinaryOp, mut p: SyntaxId, mut q: SyntaxId, mut around: Binding) -> &mut Self {
        let mut rests = Vec::new();
        loop {
            let is_enclosed = binding(op) < TEMPORAL || binding(op) <= around;
            self.text(if is_enclosed { "(" } else { "" });
            rests.push((op, q, is_enclosed));
            around = binding(op);
            match *self.tree.expr(p) {
                Expr::Binary(inner, left, right) if !self.known.contains_key(&p) => (op, p, q) = (inner, left, right),
                _ => break,
            }
        }
        self.expr(p, around);
        for (op, q, is_enclosed) in rests.into_iter().rev() {
            self.text(" ").text(op.spelling()).text(" ").expr(q, binding(op)).text(if is_enclosed { ")" } else { "" });
        }
        self
    }

    fn branches(&mut self, then: SyntaxId, otherwise: SyntaxId) -> &mut Self {
        self.text(" ? ").expr(then, LOOSE).text(" : ").expr(otherwise, LOOSE).text(") ")
    }

    /// `{a, b, c}` is `(a union b) union c`.
    fn set(&mut self, members: &[SyntaxId], around: Binding) -> &mut Self {
        let union = binding(BinaryOp::Union);
        if let [only] = *members {
            return self.expr(only, around);
        }
        self.enclosed(union <= around, |this| {
            this.text(&"(".repeat(members.len() - 2)).expr(members[0], union);
            for (at, &member) in members.iter().enumerate().skip(1) {
                this.text(if at > 1 { ") union " } else { " union " }).expr(member, union);
            }
            this
        })
    }

    fn list(&mut self, items: &[SyntaxId], separator: &str) -> &mut Self {
        for (at, &item) in items.iter().enumerate() {
            self.text(if at > 0 { separator } else { "" }).expr(item, LOOSE);
        }
        self
    }

    fn call(&mut self, function: Function, arguments: &[SyntaxId]) -> &mut Self {
        let comparison = binding(BinaryOp::Less);
        match (function, arguments) {
            (Function::Abs, &[p]) => self
                .text(" (")
                .expr(p, comparison)
                .text(" >= 0 ? ")
                .expr(p, LOOSE)
                .text(" : ")
                .minus(p, LOOSE)
                .text(") "),
            (Function::Min, &[p, q]) => self.text(" (").binary(BinaryOp::Less, p, q, LOOSE).branches(p, q),
            (Function::Max, &[p, q]) => self.text(" (").binary(BinaryOp::Less, p, q, LOOSE).branches(q, p),
            (Function::Extend, _) => self.text("extend(").list(arguments, " , ").text(")"),
            _ => self.text(function.spelling()).text("(").list(arguments, ", ").text(")"),
        }
    }

    fn temporal(&mut self, op: TemporalOp, bounds: Bounds, p: SyntaxId, around: Binding) -> &mut Self {
        let (paths, letter) = match op {
            TemporalOp::Next(paths) => (paths, "X"),
            TemporalOp::Finally(paths) => (paths, "F"),
            TemporalOp::Globally(paths) => (paths, "G"),
            TemporalOp::Yesterday => (None, "Y"),
            TemporalOp::WeakYesterday => (None, "Z"),
            TemporalOp::Once => (None, "O"),
            TemporalOp::Historically => (None, "H"),
        };
        match (paths.map(quantifier), bounds) {
            (None, None) => self.prefix(&format!(" {letter} "), TEMPORAL, p, around),
            (None, Some(bounds)) => self.text(" ").text(letter).ltl_bounds(bounds).expr(p, LOOSE),
            (Some(paths), None) => self.prefix(&format!("{paths}{letter} "), TEMPORAL, p, around),
            (Some(paths), Some(bounds)) => self.enclosed(TEMPORAL <= around, |this| {
                this.text(paths).text("B").text(letter).ctl_bounds(bounds).expr(p, TEMPORAL)
            }),
        }
    }

    fn until(&mut self, op: UntilOp, bounds: Bounds, p: SyntaxId, q: SyntaxId, around: Binding) -> &mut Self {
        let letter = match op {
            UntilOp::Until(Some(paths)) => {
                self.text(quantifier(paths)).text(" [ ").expr(p, TEMPORAL);
                match bounds {
                    Some(bounds) => self.text(" BU").ctl_bounds(bounds),
                    None => self.text(" U "),
                };
                return self.expr(q, TEMPORAL).text(" ] ");
            }
            UntilOp::Until(None) => "U",
            UntilOp::Since => "S",
            UntilOp::Releases | UntilOp::Triggered => {
                let dual = if op == UntilOp::Releases { " U !" } else { " S !" };
                return self.enclosed(UNARY <= around, |this| {
                    this.text("!(!").expr(p, UNARY).text(dual).expr(q, UNARY).text(")")
                });
            }
        };
        match bounds {
            Some(bounds) => {
                self.text("((").expr(p, LOOSE).text(") ").text(letter).ltl_bounds(bounds);
                self.text("(").expr(q, LOOSE).text("))")
            }
            None => self.text("(").expr(p, TEMPORAL).text(" ").text(letter).text(" ").expr(q, TEMPORAL).text(")"),
        }
    }

    fn ltl_bounds(&mut self, (low, high): (SyntaxId, SyntaxId)) -> &mut Self {
        self.text(" [").list(&[low, high], ",").text("] ")
    }

    fn ctl_bounds(&mut self, (low, high): (SyntaxId, SyntaxId)) -> &mut Self {
        self.text(" ").list(&[low, high], "..").text(" ")
    }
}

fn quantifier(paths: Paths) -> &'static str {
    if paths == Paths::Some { "E" } else { "A" }
}

/// Those below `TEMPORAL` always get parentheses.
fn binding(op: BinaryOp) -> Binding {
    use BinaryOp::*;
    match op {
        Implies | Iff | Xor | Xnor => 4,
        Or => 5,
        And => 6,
        Equal | NotEqual | Less | Greater | AtMost | AtLeast => 9,
        In => 10,
        Union => 11,
        ShiftLeft | ShiftRight => 12,
        Add | Subtract => 13,
        Modulo => 14,
        Multiply | Divide => 15,
        Concat => 16,
    }
}

fn is_negative(word: &WordLiteral) -> bool {
    word.signed && word.bits.bit(u64::from(word.width) - 1)
}

fn word_constant(word: &WordLiteral) -> String {
    let WordLiteral { bits, width, signed } = word;
    match is_negative(word) {
        true => format!("-0sd{width}_{}", (BigUint::from(1u8) << *width) - bits),
        false => format!("0{}d{width}_{bits}", if *signed { 's' } else { 'u' }),
    }
}
