//! The partial assignment, in the order in which it was made.

use super::clauses::ClauseId;
use crate::solver::Literal;

/// The value of a literal. The low bit says that a clause with the literal needs no attention.
#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(u8)]
pub(super) enum Truth {
    Unset = 0,
    True = 1,
    False = 2,
    /// Both literals of a variable outside the scope of the query.
    Masked = 3,
}

impl Truth {
    pub fn satisfies(self) -> bool {
        self as u8 & 1 == 1
    }
}

#[derive(Clone, Copy, Default)]
pub(super) struct Origin {
    pub level: u32,
    /// `None` for a decision or an assumption. At level 0 it is never read.
    pub reason: Option<ClauseId>,
}

/// Level 0 has what the clauses imply, level 1 all assumptions, and each further level one decision.
#[derive(Default)]
pub(super) struct Trail {
    pub literals: Vec<Literal>,
    /// How many of `literals` have been propagated.
    pub propagated: usize,
    /// Where each level above 0 starts in `literals`.
    starts: Vec<usize>,
    /// For each literal.
    truths: Vec<Truth>,
    /// For each variable.
    origins: Vec<Origin>,
    /// For each variable, the literal that was true last.
    phases: Vec<Literal>,
}

impl Trail {
    /// The new variable is masked.
    pub fn new_variable(&mut self) -> Literal {
        let literal = Literal::new(self.phases.len());
        self.truths.extend([Truth::Masked; 2]);
        self.origins.push(Origin::default());
        self.phases.push(!literal);
        literal
    }

    pub fn truth(&self, literal: Literal) -> Truth {
        self.truths[literal.index()]
    }

    pub fn origin(&self, literal: Literal) -> Origin {
        self.origins[literal.variable()]
    }

    pub fn phase(&self, variable: usize) -> Literal {
        self.phases[variable]
    }

    pub fn level(&self) -> u32 {
        self.starts.len() as u32
    }

    /// Gives both literals of a variable the same `truth`, which is `Unset` or `Masked`.
    pub fn reset(&mut self, literal: Literal, truth: Truth) {
        self.truths[literal.index()] = truth;
        self.truths[(!literal).index()] = truth;
    }

    /// Changes a variable from `Masked` to `Unset` or back, and returns whether it was `from`.
    pub fn change(&mut self, literal: Literal, from: Truth, to: Truth) -> bool {
        let applies = self.truth(literal) == from;
        if applies {
            self.reset(literal, to);
        }
        applies
    }

    /// Makes `literal` true, with nothing to propagate or to undo.
    pub fn fix(&mut self, literal: Literal) {
        self.truths[literal.index()] = Truth::True;
        self.truths[(!literal).index()] = Truth::False;
    }

    #[inline]
    pub fn assign(&mut self, literal: Literal, reason: Option<ClauseId>) {
        self.fix(literal);
        self.origins[literal.variable()] = Origin { level: self.level(), reason };
        self.phases[literal.variable()] = literal;
        self.literals.push(literal);
    }

    pub fn open_level(&mut self) {
        self.starts.push(self.literals.len());
    }

    /// Undoes the levels above `level`, and tells `undone` each of their literals.
    pub fn backtrack(&mut self, level: u32, mut undone: impl FnMut(Literal)) {
        let Some(&start) = self.starts.get(level as usize) else { return };
        for literal in self.literals.drain(start..) {
            self.truths[literal.index()] = Truth::Unset;
            self.truths[(!literal).index()] = Truth::Unset;
            undone(literal);
        }
        self.starts.truncate(level as usize);
        self.propagated = start;
    }
}
