//! Which variables an expression mentions. The rules on `next`, inputs and cycles go by what is written, so they
//! cannot use the expression graph, which folds `i | TRUE` away.

use symsmv_frontend::{Diagnostic, Span};

use super::{Lowering, Result};
use crate::{Reach, VarRef};

#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct ReadsId(u32);

impl ReadsId {
    pub const NOTHING: Self = Self(0);
}

#[derive(Clone, Copy)]
pub enum Read {
    Nothing,
    Variable(VarRef),
    Both(ReadsId, ReadsId),
    /// A `next(..)`, or a name that brings in `next` or an input.
    At(Span, ReadsId),
}

#[derive(Clone, Copy)]
struct Entry {
    read: Read,
    /// Whether a `next(..)` is written, even around a constant.
    next: bool,
    input: bool,
    state: bool,
    /// Whether an input or the next value of a variable is read. Frozen variables and constants have no next value.
    step: bool,
}

pub struct Reads(Vec<Entry>);

impl Default for Reads {
    fn default() -> Self {
        Self(vec![Entry { read: Read::Nothing, next: false, input: false, state: false, step: false }])
    }
}

impl Reads {
    fn entry(&self, id: ReadsId) -> Entry {
        self.0[id.0 as usize]
    }

    fn push(&mut self, entry: Entry) -> ReadsId {
        self.0.push(entry);
        ReadsId(self.0.len() as u32 - 1)
    }

    pub fn get(&self, id: ReadsId) -> Read {
        self.entry(id).read
    }

    pub fn has_next(&self, id: ReadsId) -> bool {
        self.entry(id).next
    }

    pub fn is_about_steps(&self, id: ReadsId) -> bool {
        self.entry(id).step
    }

    pub fn reach(&self, id: ReadsId) -> Reach {
        match self.entry(id) {
            Entry { next: false, input: false, .. } => Reach::State,
            Entry { next: false, state: false, .. } => Reach::Inputs,
            _ => Reach::Step,
        }
    }

    /// NuSMV groups the defines of a step by whether they read the next state, an input and the current state.
    pub fn nusmv_group(&self, id: ReadsId) -> [bool; 3] {
        let Entry { next, input, state, .. } = self.entry(id);
        [next, next && input, next && state]
    }

    pub fn variable(&mut self, var: VarRef, input: bool) -> ReadsId {
        let step = var.next || input;
        self.push(Entry { read: Read::Variable(var), next: var.next, input, state: !step, step })
    }

    pub fn both(&mut self, first: ReadsId, second: ReadsId) -> ReadsId {
        let (a, b) = (self.entry(first), self.entry(second));
        match (first, second) {
            (ReadsId::NOTHING, only) | (only, ReadsId::NOTHING) => only,
            _ if first == second => first,
            _ => {
                let (next, input, state) = (a.next || b.next, a.input || b.input, a.state || b.state);
                self.push(Entry { read: Read::Both(first, second), next, input, state, step: a.step || b.step })
            }
        }
    }

    pub fn all(&mut self, parts: impl Iterator<Item = ReadsId>) -> ReadsId {
        parts.fold(ReadsId::NOTHING, |all, part| self.both(all, part))
    }

    pub fn under_next(&mut self, span: Span, inner: ReadsId) -> ReadsId {
        self.push(Entry { read: Read::At(span, inner), next: true, ..self.entry(inner) })
    }

    /// For a constant index, which NuSMV folds before it looks whether an invariant is about steps.
    pub fn folded(&mut self, inner: ReadsId) -> ReadsId {
        let entry = self.entry(inner);
        if entry.step { self.push(Entry { step: false, ..entry }) } else { inner }
    }

    pub fn used_at(&mut self, span: Span, inner: ReadsId) -> ReadsId {
        let entry = self.entry(inner);
        if entry.next || entry.input { self.push(Entry { read: Read::At(span, inner), ..entry }) } else { inner }
    }

    /// The places on one way down to what makes `id` `marked`, outermost first, and the variable at its end.
    fn trace(&self, mut id: ReadsId, marked: impl Fn(Entry) -> bool) -> (Vec<Span>, Option<VarRef>) {
        let mut places = Vec::new();
        while marked(self.entry(id)) {
            id = match self.get(id) {
                Read::Nothing => break,
                Read::Variable(var) => return (places, Some(var)),
                Read::Both(first, second) => {
                    if marked(self.entry(first)) {
                        first
                    } else {
                        second
                    }
                }
                Read::At(span, inner) => {
                    places.push(span);
                    inner
                }
            };
        }
        (places, None)
    }
}

impl Lowering<'_> {
    /// Refuses `next` in the expression at `span`, which stands at `position`, such as "in INIT".
    pub(super) fn forbid_next(&mut self, reads: ReadsId, span: Span, position: &str) -> Result<()> {
        if !self.reads.has_next(reads) {
            return Ok(());
        }
        let (places, _) = self.reads.trace(reads, |entry| entry.next);
        let error = Diagnostic::new(format!("`next` cannot be used {position}"))
            .at(places.first().copied().unwrap_or(span), "this reads the next state")
            .note("`next` may be read in TRANS, `next` assignments, LTLSPEC and INVARSPEC");
        Err(self.report(error))
    }

    pub(super) fn forbid_inputs(&mut self, reads: ReadsId, span: Span, position: &str) -> Result<()> {
        let (places, Some(input)) = self.reads.trace(reads, |entry| entry.input) else { return Ok(()) };
        let what = match self.model.selector {
            Some(selector) if selector == input.var => "`running`".to_owned(),
            _ => format!("the input `{}`", self.model.graph.variable(input.var).name),
        };
        let error = Diagnostic::new(format!("{what} cannot be read {position}"))
            .at(places.first().copied().unwrap_or(span), "this belongs to a step, not to a state")
            .note("it may be read in TRANS, `next` assignments, fairness conditions, LTLSPEC and INVARSPEC");
        Err(self.report(error))
    }

    /// Refuses all that belongs to a step.
    pub(super) fn forbid_step(&mut self, reads: ReadsId, span: Span, position: &str) -> Result<()> {
        self.forbid_next(reads, span, position)?;
        self.forbid_inputs(reads, span, position)
    }
}
