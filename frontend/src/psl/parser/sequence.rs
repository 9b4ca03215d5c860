//! Reads what stands in braces, and the operators on sequences.

use super::{Level, Parser};
use crate::psl::operators::Count;
use crate::psl::outcome::{Outcome, unsupported};
use crate::psl::sere::Sere;
use crate::psl::terms::Term;
use crate::syntax::Expr;

/// With its text.
type Spelled<T> = (T, String);

impl Parser<'_, '_> {
    /// Whether a sequence starts here that is the whole operand.
    pub(super) fn is_at_bare_sequence(&self) -> bool {
        self.peek() == "{" && !["(", "|->", "|=>"].contains(&self.after_group("{", "}"))
    }

    /// A set of values, or a sequence with what it implies.
    pub(super) fn braced(&mut self) -> Outcome<Term> {
        if self.is_at_bare_sequence() {
            let members = self.expect("{").and_then(|()| self.expressions("}"))?;
            let texts: Vec<_> = members.iter().rev().map(|&member| self.terms.text(member)).collect();
            let set = self.terms.node(Expr::Set(members.iter().map(|member| member.id).collect()), &members)?;
            return Ok(self.terms.respelled(set, format!("{{{}}}", texts.join(", "))));
        }
        let (mut premise, text) = self.sequence()?;
        if self.peek() == "(" {
            let p = self.parenthesised()?;
            let (formula, consequence) = (self.terms.after_every_match(&premise, p)?, self.terms.text(p));
            return Ok(self.terms.respelled(formula, format!("({text} |-> {consequence}!)")));
        }
        let arrow = self.advance()?.text;
        let (p, consequence) = self.sequence_as_formula()?;
        if !self.take("!") {
            return Err(format!(
                "the PSL operator `{arrow}` is supported only in its strong form, `{{..}} {arrow} {{..}}!`"
            ));
        }
        if arrow == "|=>" {
            premise = Sere::Then(premise.into(), Sere::State(self.terms.truth(true)).into());
        }
        let formula = self.terms.after_every_match(&premise, p)?;
        Ok(self.terms.respelled(formula, format!("({text} {arrow} {consequence}!)")))
    }

    /// It holds where a match starts.
    pub(super) fn sequence_as_formula(&mut self) -> Outcome<Spelled<Term>> {
        let ((sere, text), anything) = (self.sequence()?, self.terms.truth(true));
        let formula = self.terms.matches(&sere, anything)?;
        Ok((self.terms.spelled(formula, text.clone())?, text))
    }

    fn sequence(&mut self) -> Outcome<Spelled<Sere>> {
        let sere = self.expect("{").and_then(|()| self.nested(|this| this.sere(0)))?;
        self.expect("}").map(|()| sere)
    }

    /// With the operators from `level` on. Those of the first level group to the right.
    fn sere(&mut self, level: usize) -> Outcome<Spelled<Sere>> {
        const LEVELS: [&[&str]; 2] = [&[";"], &[":", "&&", "|", "&"]];
        let Some(operators) = LEVELS.get(level) else { return self.repetition() };
        let (first, text) = self.sere(level + 1)?;
        if !operators.contains(&self.peek()) {
            return Ok((first, text));
        }
        let word = self.advance()?.text;
        let (second, rest) = self.nested(|this| this.sere(if level == 0 { 0 } else { level + 1 }))?;
        if level > 0 && operators.contains(&self.peek()) {
            return Err(format!("its PSL needs braces around one side of `{}`", self.peek()));
        }
        let (first, second) = (Box::new(first), Box::new(second));
        let sere = match word {
            ";" => Sere::Then(first, second),
            ":" => Sere::Fused(first, second),
            "|" => Sere::Either(first, second),
            _ => Sere::Both(first, second, word == "&&"),
        };
        Ok((sere, format!("{{{text}{}{word} {rest}}}", if word == ";" { "" } else { " " })))
    }

    fn repetition(&mut self) -> Outcome<Spelled<Sere>> {
        let (mut sere, mut text) = match self.peek() {
            "{" => self.sequence()?,
            "[*" | "[+]" => (Sere::State(self.terms.truth(true)), String::new()),
            _ => {
                let p = self.expression(Level::Whole)?;
                if self.terms.is_temporal(p) {
                    return Err("a temporal formula cannot stand in a PSL sequence".to_owned());
                }
                (Sere::State(p), format!("{{{}}}", self.terms.text(p)))
            }
        };
        while ["[*", "[+]", "[=", "[->"].contains(&self.peek()) {
            let (word, mut suffix) = (self.advance()?.text, String::new());
            sere = match (word, sere) {
                ("[=" | "[->", _) => return unsupported(&format!("{word}..]")),
                ("[*", sere) if !self.take("]") => {
                    let count = self.count_to_bracket()?;
                    suffix = self.terms.count_text(count);
                    self.counted(&sere, count)?
                }
                ("[*", Sere::State(p)) => Sere::Either(Sere::Empty.into(), Sere::Repeated(p).into()),
                (_, Sere::State(p)) => Sere::Repeated(p),
                _ => return unsupported(if word == "[*" { "{<sequence>}[*]" } else { "{<sequence>}[+]" }),
            };
            text = format!("{{{text}{}{suffix}]}}", word.trim_end_matches(']'));
        }
        Ok((sere, text))
    }

    fn counted(&mut self, sere: &Sere, Count { low, high }: Count) -> Outcome<Sere> {
        let number = |term| self.terms.literal(term).and_then(|number| usize::try_from(number).ok());
        let Some((low, high)) = number(low).zip(number(high.unwrap_or(low))).filter(|range| range.0 <= range.1) else {
            return Err("the count of `[*..]` must be a number, or a range of those".to_owned());
        };
        self.terms.spend((high + 1).saturating_mul(4 * sere.size()))?;
        let optional = Sere::Either(Sere::Empty.into(), sere.clone().into());
        Ok(if low == high {
            sere.times(low)
        } else {
            Sere::Then(sere.times(low).into(), optional.times(high - low).into())
        })
    }
}
