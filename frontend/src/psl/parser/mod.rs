//! Reads a PSL formula by precedence climbing. Its prefix operators bind more loosely than infix ones, as in
//! `a & always b -> c`, which a grammar in levels cannot say.

mod sequence;

use super::operators::Count;
use super::outcome::{Outcome, unsupported};
use super::terms::{Term, Terms};
use super::words::Word;
use crate::Span;
use crate::syntax::{BinaryOp, Binders, Expr, Function, Paths, Quantifier, TemporalOp, UntilOp};
use crate::token::Token;

const MOST_NESTED: usize = 500;

/// From the loosest to the tightest. They differ from those of SMV.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Whole,
    Always,
    Implication,
    Next,
    Before,
    Until,
    Abort,
    Temporal,
    Set,
    Conditional,
    LogicalOr,
    LogicalAnd,
    Or,
    Xor,
    And,
    Equality,
    Order,
    Shift,
    Sum,
    Product,
}

/// With the operator of SMV that it is, if any.
fn infix(word: &Word) -> Option<(Level, Option<BinaryOp>)> {
    use BinaryOp::*;
    Some(match (word.text, word.token) {
        ("->", _) => (Level::Implication, Some(Implies)),
        ("<->", _) => (Level::Implication, Some(Iff)),
        ("before" | "before!" | "before_" | "before!_", _) => (Level::Before, None),
        ("until" | "until!" | "until_" | "until!_", _) => (Level::Until, None),
        ("abort" | "@", _) => (Level::Abort, None),
        ("in", _) => (Level::Set, Some(In)),
        ("union", _) => (Level::Set, Some(Union)),
        ("?", _) => (Level::Conditional, None),
        ("||", _) => (Level::LogicalOr, Some(Or)),
        ("&&", _) => (Level::LogicalAnd, Some(And)),
        ("|", _) => (Level::Or, Some(Or)),
        ("^", _) => (Level::Xor, Some(Xor)),
        (_, Token::Or(op)) => (Level::Xor, Some(op)),
        ("&", _) => (Level::And, Some(And)),
        ("=" | "==", _) => (Level::Equality, Some(Equal)),
        ("!=", _) => (Level::Equality, Some(NotEqual)),
        (_, Token::Comparison(op)) => (Level::Order, Some(op)),
        (_, Token::Shift(op)) => (Level::Shift, Some(op)),
        ("+", _) => (Level::Sum, Some(Add)),
        ("-", _) => (Level::Sum, Some(Subtract)),
        ("::", _) => (Level::Product, Some(Concat)),
        (_, Token::Product(op)) => (Level::Product, Some(op)),
        _ => return None,
    })
}

pub struct Parser<'a, 'text> {
    pub terms: Terms<'a, 'text>,
    rest: &'a [Word<'a>],
    depth: usize,
}

impl<'a, 'text> Parser<'a, 'text> {
    pub fn new(terms: Terms<'a, 'text>, words: &'a [Word<'a>]) -> Self {
        Self { terms, rest: words, depth: 0 }
    }

    pub fn whole(&mut self) -> Outcome<Term> {
        let formula =
            if self.take("sequence") { self.sequence_as_formula()?.0 } else { self.expression(Level::Whole)? };
        if self.rest.is_empty() { Ok(formula) } else { Err(self.unexpected()) }
    }

    fn peek(&self) -> &'a str {
        self.rest.first().map_or("", |word| word.text)
    }

    fn advance(&mut self) -> Outcome<Word<'a>> {
        self.rest.split_off_first().copied().ok_or_else(|| self.unexpected())
    }

    fn take(&mut self, text: &str) -> bool {
        self.peek() == text && self.advance().is_ok()
    }

    fn expect(&mut self, text: &str) -> Outcome<()> {
        if self.take(text) { Ok(()) } else { Err(format!("{}; `{text}` was expected", self.unexpected())) }
    }

    fn unexpected(&self) -> String {
        match self.peek() {
            "" => "its PSL ends too early".to_owned(),
            word => format!("its PSL cannot be read at `{}`", &word[..word.floor_char_boundary(40)]),
        }
    }

    fn nested<T>(&mut self, work: impl FnOnce(&mut Self) -> Outcome<T>) -> Outcome<T> {
        if self.depth == MOST_NESTED {
            return Err(format!("its PSL is nested deeper than the limit of {MOST_NESTED}"));
        }
        self.depth += 1;
        let result = work(self);
        self.depth -= 1;
        result
    }

    /// With the infix operators that bind more tightly than `around`.
    fn expression(&mut self, around: Level) -> Outcome<Term> {
        let mut left = self.nested(Self::operand)?;
        while let Some((level, op)) = self.rest.first().and_then(infix).filter(|found| found.0 > around) {
            let word = self.advance()?.text;
            left = match (level, op) {
                (Level::Abort, _) => return unsupported(word),
                (Level::Conditional, _) => self.nested(|this| this.conditional(left))?,
                (_, None) => self.expression(level).and_then(|right| self.terms.bounding(word, left, right))?,
                (_, Some(op)) => self.expression(level).and_then(|right| self.terms.binary(op, left, right))?,
            };
        }
        Ok(left)
    }

    fn conditional(&mut self, guard: Term) -> Outcome<Term> {
        let (then, otherwise) = (self.closed_by(":")?, self.expression(Level::Set)?);
        let [text, first, second] = [guard, then, otherwise].map(|term| self.terms.text(term));
        let term = self.terms.node(Expr::Conditional(guard.id, then.id, otherwise.id), &[guard, then, otherwise])?;
        Ok(self.terms.respelled(term, format!("{text} ? {first} : {second}")))
    }

    fn closed_by(&mut self, end: &str) -> Outcome<Term> {
        let term = self.expression(Level::Whole)?;
        self.expect(end).map(|()| term)
    }

    fn parenthesised(&mut self) -> Outcome<Term> {
        self.expect("(").and_then(|()| self.closed_by(")"))
    }

    fn operand(&mut self) -> Outcome<Term> {
        if self.peek() == "{" {
            return self.braced();
        }
        let (complaint, word) = (self.unexpected(), self.advance()?);
        let Word { text, token, span } = word;
        match (text, token) {
            ("always" | "never" | "eventually!", _) => self.invariance(text),
            ("X" | "X!" | "next" | "next!" | "next_a" | "next_a!" | "next_e" | "next_e!", _) => self.later(text),
            _ if ["next_event", "next_event_a", "next_event_e"].contains(&text.trim_end_matches('!')) => {
                let (event, count, p) = (self.parenthesised()?, self.bracketed_count()?, self.parenthesised()?);
                self.terms.at_event(text, event, count, p)
            }
            _ if ["within", "whilenot"].contains(&text.trim_end_matches(['!', '_'])) => unsupported(text),
            ("forall" | "forany", _) => self.replicated(text),
            ("G", _) => self.expression(Level::Always).and_then(|p| self.terms.prefix(TemporalOp::Globally(None), p)),
            ("F", Token::BoundedLtl(op)) => self.expression(Level::Temporal).and_then(|p| self.terms.prefix(op, p)),
            ("EX" | "EF" | "EG" | "AX" | "AF" | "AG", Token::Temporal(op)) => {
                self.terms.is_branching = true;
                self.expression(Level::Temporal).and_then(|p| self.terms.prefix(op, p))
            }
            (_, Token::Paths(paths)) => self.expect("[").and_then(|()| self.bracketed_until(Some(paths))),
            ("[", _) => self.bracketed_until(None),
            ("(", _) => self.closed_by(")"),
            ("!", _) => self.nested(Self::operand).and_then(|p| self.terms.not(p)),
            ("-", _) => self.nested(Self::operand).and_then(|p| self.terms.node(Expr::Negate(p.id), &[p])),
            ("+", _) => self.nested(Self::operand),
            ("case", _) => self.case(),
            ("select", _) if self.peek() == "(" => match self.arguments()?[..] {
                [word, high, low] => self.terms.node(Expr::Bits(word.id, high.id, low.id), &[word, high, low]),
                _ => Err("`select` takes three arguments".to_owned()),
            },
            (_, Token::Function(function)) => self.call(function, span),
            (_, Token::Signed) => self.call(Function::Signed, span),
            (_, Token::Unsigned) => self.call(Function::Unsigned, span),
            (_, Token::Name) if self.peek() == "(" => unsupported(text),
            (_, Token::Name | Token::This) => self.path(word),
            (_, Token::Truth(truth)) => Ok(self.terms.leaf(Expr::Boolean(truth), span)),
            (_, Token::Integer) => {
                let value = self.terms.builder.integer(span);
                Ok(self.terms.leaf(Expr::Integer(value), span))
            }
            (_, Token::WordLiteral) => {
                let constant = self.terms.builder.word(span);
                Ok(self.terms.leaf(constant, span))
            }
            _ => Err(complaint),
        }
    }

    fn invariance(&mut self, word: &str) -> Outcome<Term> {
        let (p, text) = match self.is_at_bare_sequence() {
            true => self.sequence_as_formula()?,
            false => {
                let p = self.expression(if word == "eventually!" { Level::Next } else { Level::Always })?;
                (p, format!("({})", self.terms.text(p)))
            }
        };
        self.terms.invariance(word, p, &text)
    }

    fn later(&mut self, word: &str) -> Outcome<Term> {
        // The bracket may also be that of `X [p U q]`.
        let has_count = self.peek() == "[" && self.after_group("[", "]") == "(";
        let (count, p) = match has_count {
            true => (self.bracketed_count()?, self.parenthesised()?),
            false if word.contains('_') => return Err(format!("`{word}` needs a range, as in `{word}[1:3] (p)`")),
            false => (None, self.expression(if word.starts_with('X') { Level::Temporal } else { Level::Next })?),
        };
        self.terms.later(word, count, p)
    }

    /// The word after the group that starts here.
    fn after_group(&self, open: &str, close: &str) -> &'a str {
        let mut depth = 0;
        let mut ends = |word: &Word| {
            depth += i32::from(word.text.starts_with(open)) - i32::from(word.text.ends_with(close));
            depth == 0
        };
        self.rest.iter().position(&mut ends).and_then(|at| self.rest.get(at + 1)).map_or("", |word| word.text)
    }

    fn bracketed_count(&mut self) -> Outcome<Option<Count>> {
        self.take("[").then(|| self.count_to_bracket()).transpose()
    }

    fn count_to_bracket(&mut self) -> Outcome<Count> {
        let count = self.count()?;
        self.expect("]").map(|()| count)
    }

    fn count(&mut self) -> Outcome<Count> {
        let low = self.expression(Level::Whole)?;
        match self.take(":") {
            true if self.peek() == "inf" => unsupported("inf"),
            true => Ok(Count { low, high: Some(self.expression(Level::Whole)?) }),
            false => Ok(Count { low, high: None }),
        }
    }

    fn bracketed_until(&mut self, paths: Option<Paths>) -> Outcome<Term> {
        let p = self.expression(Level::Whole)?;
        if paths.is_none() && self.take("W") {
            return self.closed_by("]").and_then(|q| self.terms.bounding("W", p, q));
        }
        self.terms.is_branching |= paths.is_some();
        let q = self.expect("U").and_then(|()| self.closed_by("]"))?;
        self.terms.node(Expr::Until(UntilOp::Until(paths), None, p.id, q.id), &[p, q])
    }

    /// `forall i in {1, 3:5} : p`.
    fn replicated(&mut self, word: &str) -> Outcome<Term> {
        let name = self.advance()?;
        if name.token != Token::Name || self.peek() == "[" {
            return unsupported(&format!("{word} {}[..]", name.text));
        }
        let (domain, values) = self.expect("in").and_then(|()| self.domain())?;
        self.expect(":")?;
        let (start, variable) = (self.rest, self.terms.builder.identifier(name.span));
        let (quantifier, join) =
            if word == "forall" { (Quantifier::Forall, BinaryOp::And) } else { (Quantifier::Exists, BinaryOp::Or) };
        let read = |this: &mut Self, domain: Term, value| {
            this.rest = start;
            this.terms.replicators.push((variable.name, value));
            let body = this.expression(Level::Set);
            this.terms.replicators.pop();
            let body = body?;
            let binders = Binders { list: vec![(variable, domain.id)], size: body.size };
            Outcome::Ok((this.terms.node(Expr::Quantified(quantifier, binders.into(), body.id), &[body])?, body))
        };
        let (mut whole, mut complaint) = (None, String::new());
        match read(self, domain, None) {
            Ok(found) => whole = Some(found),
            Err(why) => complaint = why,
        }
        // A count such as that of `[*i]` shapes the translation, so the body is then read once for each value.
        for value in self.terms.numbers(domain).into_iter().filter(|_| !complaint.is_empty()) {
            let only = self.terms.integer(value).and_then(|it| self.terms.node(Expr::Set([it.id].into()), &[]))?;
            let (case, body) = read(self, only, Some(value))?;
            whole = Some((whole.map_or(Ok(case), |(so_far, _)| self.terms.binary(join, so_far, case))?, body));
        }
        let (term, body) = whole.ok_or(complaint)?;
        let text = format!("( {word} {} in {values} : {} )", name.text, self.terms.text(body));
        Ok(self.terms.respelled(term, text))
    }

    /// With its text.
    fn domain(&mut self) -> Outcome<(Term, String)> {
        if self.take("boolean") {
            let values = [false, true].map(|truth| self.terms.truth(truth).id);
            return Ok((self.terms.node(Expr::Set(values.into()), &[])?, "boolean".to_owned()));
        }
        let parts = self.expect("{").and_then(|()| self.list("}", Self::count))?;
        let texts: Vec<_> = parts.iter().rev().map(|&part| self.terms.count_text(part)).collect();
        let mut values = Vec::new();
        for &Count { low, high } in &parts {
            match high.map(|high| (high, self.terms.literal(low).zip(self.terms.literal(high)))) {
                None => values.push(low.id),
                Some((_, Some((first, last)))) if first <= last => {
                    (first..=last).try_for_each(|value| self.terms.integer(value).map(|term| values.push(term.id)))?;
                }
                Some((high, None)) if parts.len() == 1 => {
                    return Ok((self.terms.node(Expr::Range(low.id, high.id), &[])?, format!("{{{}}}", texts[0])));
                }
                _ => return Err("a range among its values is empty, or its bounds are no numbers".to_owned()),
            }
        }
        Ok((self.terms.node(Expr::Set(values.into()), &[])?, format!("{{{}}}", texts.join(", "))))
    }

    fn list<T>(&mut self, end: &str, item: fn(&mut Self) -> Outcome<T>) -> Outcome<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.take(",") {
            items.push(item(self)?);
        }
        self.expect(end).map(|()| items)
    }

    fn expressions(&mut self, end: &str) -> Outcome<Vec<Term>> {
        self.list(end, |this| this.expression(Level::Whole))
    }

    fn arguments(&mut self) -> Outcome<Vec<Term>> {
        self.expect("(").and_then(|()| self.expressions(")"))
    }

    fn call(&mut self, function: Function, span: Span) -> Outcome<Term> {
        let arguments = self.arguments()?;
        let call = self.terms.builder.call((function, span), arguments.iter().map(|term| term.id).collect());
        self.terms.node(call, &arguments)
    }

    fn case(&mut self) -> Outcome<Term> {
        let mut parts = Vec::new();
        while parts.is_empty() || !self.take("esac") {
            parts.extend([self.closed_by(":")?, self.closed_by(";")?]);
        }
        self.terms.node(Expr::Case(parts.chunks(2).map(|arm| (arm[0].id, arm[1].id)).collect()), &parts)
    }

    fn path(&mut self, first: Word) -> Outcome<Term> {
        let name = self.terms.builder.identifier(first.span).name;
        let mut path =
            self.terms.leaf(if first.token == Token::This { Expr::This } else { Expr::Name(name) }, first.span);
        loop {
            let (before, mut operands) = (self.rest, vec![path]);
            let selection = if self.take(".") {
                let field = self.advance()?.span;
                Expr::Member(path.id, self.terms.builder.identifier(field).name)
            } else if self.take("[") {
                operands.push(self.closed_by("]")?);
                Expr::Index(path.id, operands[1].id)
            } else {
                return Ok(path);
            };
            let end = before[before.len() - self.rest.len() - 1].span.range().end;
            path = self.terms.node_at(selection, Span::new(first.span.range().start, end), &operands)?;
        }
    }
}
