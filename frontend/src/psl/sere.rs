//! Sequences: PSL's regular expressions over states, as far as LTL can follow them.
//!
//! `Terms::matches(r, k)` says that a match of `r` starts now, and that `k` holds in its last state. For `{a; b[+]}`
//! that is `a & X (b U (b & k))`. Every operator on sequences is written with it.

use super::outcome::{Outcome, unsupported};
use super::terms::{Term, Terms};

#[derive(Clone)]
pub enum Sere {
    Empty,
    State(Term),
    /// One state or more, in each of which the term holds.
    Repeated(Term),
    /// `;`.
    Then(Box<Sere>, Box<Sere>),
    /// `:`, where the two share a state.
    Fused(Box<Sere>, Box<Sere>),
    Either(Box<Sere>, Box<Sere>),
    /// `&&` if both must end together, and otherwise `&`.
    Both(Box<Sere>, Box<Sere>, bool),
}

impl Sere {
    pub fn size(&self) -> usize {
        match self {
            Self::Empty | Self::State(_) | Self::Repeated(_) => 1,
            Self::Then(r, s) | Self::Fused(r, s) | Self::Either(r, s) | Self::Both(r, s, _) => 1 + r.size() + s.size(),
        }
    }

    fn may_be_empty(&self) -> bool {
        match self {
            Self::Empty => true,
            Self::State(_) | Self::Repeated(_) | Self::Fused(..) => false,
            Self::Then(r, s) | Self::Both(r, s, _) => r.may_be_empty() && s.may_be_empty(),
            Self::Either(r, s) => r.may_be_empty() || s.may_be_empty(),
        }
    }

    /// `copies` in a row, as a balanced tree.
    pub fn times(&self, copies: usize) -> Self {
        match copies {
            0 => Self::Empty,
            1 => self.clone(),
            _ => Self::Then(self.times(copies / 2).into(), self.times(copies - copies / 2).into()),
        }
    }
}

impl Terms<'_, '_> {
    /// An empty match does not count.
    pub fn matches(&mut self, sere: &Sere, last: Term) -> Outcome<Term> {
        match sere {
            Sere::Empty => Ok(self.truth(false)),
            &Sere::State(p) => self.and(p, last),
            &Sere::Repeated(p) => self.and(p, last).and_then(|end| self.until(p, end, true)),
            Sere::Then(first, second) => {
                let rest = self.matches(second, last)?;
                let mut after = self.next(rest)?;
                if second.may_be_empty() {
                    after = self.or(last, after)?;
                }
                let whole = self.matches(first, after)?;
                if first.may_be_empty() { self.or(whole, rest) } else { Ok(whole) }
            }
            Sere::Fused(first, second) => self.matches(second, last).and_then(|rest| self.matches(first, rest)),
            Sere::Either(r, s) => {
                let (r, s) = (self.matches(r, last)?, self.matches(s, last)?);
                self.or(r, s)
            }
            Sere::Both(..) => {
                let mut any = self.truth(false);
                for word in self.words(sere)? {
                    let Some((&end, before)) = word.split_last() else { continue };
                    let mut rest = self.and(end, last)?;
                    for &state in before.iter().rev() {
                        rest = self.next(rest).and_then(|later| self.and(state, later))?;
                    }
                    any = self.or(any, rest)?;
                }
                Ok(any)
            }
        }
    }

    /// `p` holds at the end of every match.
    pub fn after_every_match(&mut self, sere: &Sere, p: Term) -> Outcome<Term> {
        let broken = self.not(p).and_then(|broken| self.matches(sere, broken))?;
        self.not(broken)
    }

    /// Each way to match, as what holds in each of its states.
    fn words(&mut self, sere: &Sere) -> Outcome<Vec<Vec<Term>>> {
        let (r, s) = match sere {
            Sere::Empty => return Ok(vec![Vec::new()]),
            &Sere::State(p) => return Ok(vec![vec![p]]),
            Sere::Repeated(_) => return unsupported("&` or `&&` on a sequence with `[*]` or `[+]"),
            Sere::Either(r, s) => return Ok([self.words(r)?, self.words(s)?].concat()),
            Sere::Then(r, s) | Sere::Fused(r, s) | Sere::Both(r, s, _) => (self.words(r)?, self.words(s)?),
        };
        let mut words = Vec::new();
        for (first, second) in r.iter().flat_map(|first| s.iter().map(move |second| (first, second))) {
            self.spend(1 + first.len() + second.len())?;
            let start = match sere {
                Sere::Fused(..) if first.is_empty() || second.is_empty() => continue,
                Sere::Both(_, _, true) if first.len() != second.len() => continue,
                Sere::Then(..) => first.len(),
                Sere::Fused(..) => first.len() - 1,
                _ => 0,
            };
            let mut word = first.clone();
            for (at, &state) in (start..).zip(second) {
                match word.get(at) {
                    Some(&known) => word[at] = self.and(known, state)?,
                    None => word.push(state),
                }
            }
            words.push(word);
        }
        Ok(words)
    }
}
