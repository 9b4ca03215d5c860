//! What PSL's own operators mean in LTL. Every path is infinite, so the weak and the strong `next` are the same.

use super::outcome::{Outcome, unsupported};
use super::terms::{Term, Terms};
use crate::syntax::{BinaryOp, Expr, TemporalOp};

/// `[n]`, or `[low:high]`.
#[derive(Clone, Copy)]
pub struct Count {
    pub low: Term,
    pub high: Option<Term>,
}

impl Terms<'_, '_> {
    /// `always`, `never` or `eventually!`. `operand` is the text of `p`, with its brackets.
    pub fn invariance(&mut self, word: &str, p: Term, operand: &str) -> Outcome<Term> {
        let p = if word == "never" { self.not(p)? } else { p };
        let op = if word == "eventually!" { TemporalOp::Finally(None) } else { TemporalOp::Globally(None) };
        let formula = self.prefix(op, p)?;
        Ok(self.respelled(formula, format!("{word} {operand}")))
    }

    /// `until` or `before`. After `!` the end must come, and after `_` it may coincide with the other event.
    pub fn bounding(&mut self, word: &str, p: Term, q: Term) -> Outcome<Term> {
        let (is_strong, is_inclusive) = (word.contains('!'), word.ends_with('_'));
        let (meanwhile, end) = match (word.starts_with("before"), is_inclusive) {
            (false, false) => (p, q),
            (false, true) => (p, self.and(p, q)?),
            (true, true) => (self.not(q)?, p),
            (true, false) => {
                let not_yet = self.not(q)?;
                (not_yet, self.and(p, not_yet)?)
            }
        };
        let formula = self.until(meanwhile, end, is_strong)?;
        let text = format!("({} {word} {})", self.text(p), self.text(q));
        Ok(self.respelled(formula, text))
    }

    pub fn count_text(&mut self, Count { low, high }: Count) -> String {
        self.text(low) + &high.map_or(String::new(), |high| format!(":{}", self.text(high)))
    }

    /// `X`, `next`, `next_a` or `next_e`.
    pub fn later(&mut self, word: &str, count: Option<Count>, p: Term) -> Outcome<Term> {
        let formula = match count {
            None => self.next(p)?,
            Some(Count { low, high }) => {
                let op =
                    if word.starts_with("next_a") { TemporalOp::Globally(None) } else { TemporalOp::Finally(None) };
                self.node(Expr::Temporal(op, Some((low.id, high.unwrap_or(low).id)), p.id), &[p])?
            }
        };
        let count = count.map_or(String::new(), |count| format!(" [{}]", self.count_text(count)));
        let gap = if word.starts_with('X') && count.is_empty() { "" } else { " " };
        let text = format!("{word}{count}{gap}({})", self.text(p));
        Ok(self.respelled(formula, text))
    }

    /// `next_event`, `next_event_a` or `next_event_e`: `p` holds at all or at some of the counted times of `event`.
    pub fn at_event(&mut self, word: &str, event: Term, count: Option<Count>, p: Term) -> Outcome<Term> {
        let range =
            count.map_or(Some((1, 1)), |Count { low, high }| self.literal(low).zip(self.literal(high.unwrap_or(low))));
        let Some((low, high)) = range.filter(|&(low, high)| 1 <= low && low <= high) else {
            return Err(format!("the count of `{word}` must be a positive number, or a range of those"));
        };
        if self.is_temporal(event) {
            return unsupported(&format!("{word}(<temporal formula>)"));
        }
        let join = if word.starts_with("next_event_e") { BinaryOp::Or } else { BinaryOp::And };
        let (quiet, mut demand) = (self.not(event)?, p);
        // From the last event backwards: `demand` is what must hold at the time of event `number`.
        for number in (1..=high).rev() {
            let arrival = self.and(event, demand)?;
            demand = self.until(quiet, arrival, word.ends_with('!'))?;
            if number > 1 {
                demand = self.next(demand)?;
                demand = if number > low { self.binary(join, p, demand)? } else { demand };
            }
        }
        let count = count.map_or(String::new(), |count| format!(" [{}]", self.count_text(count)));
        let text = format!("{word} ({}){count} ({})", self.text(event), self.text(p));
        Ok(self.respelled(demand, text))
    }
}
