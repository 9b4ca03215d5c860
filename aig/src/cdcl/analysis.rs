//! What follows from a conflict: a clause to learn, or the assumptions that are to blame.

use super::clauses::{ClauseId, Clauses};
use super::trail::Trail;
use crate::solver::Literal;

/// Bounds the recursion that shows a literal to be redundant.
const DEEPEST: u32 = 100;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Mark {
    None,
    /// The variable took part in the conflict, or its value follows from those of such variables.
    Seen,
    /// Its value does not follow from those.
    Independent,
}

#[derive(Default)]
pub(super) struct Analysis {
    marks: Vec<Mark>,
    marked: Vec<usize>,
    /// For each level, the last conflict whose clause had a literal of it.
    levels: Vec<u32>,
    pub conflicts: u32,
    /// The learnt clause. Its first literal is of the conflict's level, and its second of the next highest.
    pub clause: Vec<Literal>,
    /// The variables that took part in the conflict.
    pub involved: Vec<usize>,
    pub ticks: u64,
}

impl Analysis {
    pub fn new_variable(&mut self) {
        self.marks.push(Mark::None);
    }

    /// Marks the variable of `literal`, and returns whether that is new and above level 0.
    fn see(&mut self, literal: Literal, trail: &Trail) -> bool {
        self.ticks += 4;
        let is_new = self.marks[literal.variable()] == Mark::None && trail.origin(literal).level > 0;
        if is_new {
            self.mark(literal, Mark::Seen);
        }
        is_new
    }

    fn mark(&mut self, literal: Literal, mark: Mark) {
        self.marks[literal.variable()] = mark;
        self.marked.push(literal.variable());
    }

    fn unmark(&mut self) {
        self.marked.drain(..).for_each(|variable| self.marks[variable] = Mark::None);
    }

    /// Resolves `conflict` up to the first unique implication point. Returns the glue of the resulting `clause`.
    pub fn learn(&mut self, conflict: ClauseId, clauses: &mut Clauses, trail: &Trail) -> u32 {
        let (mut clause, mut reason, mut open) = (std::mem::take(&mut self.clause), conflict, 0);
        let mut latest = trail.literals.iter().rev();
        clause.clear();
        self.conflicts = self.conflicts.wrapping_add(1).max(1);
        let point = loop {
            clauses.note_use(reason, self.conflicts);
            for literal in clauses.literals(reason).filter(|&literal| self.see(literal, trail)) {
                if trail.origin(literal).level == trail.level() { open += 1 } else { clause.push(literal) }
            }
            let &literal = latest.find(|it| self.marks[it.variable()] == Mark::Seen).expect("some literal is open");
            open -= 1;
            match trail.origin(literal).reason {
                Some(earlier) if open > 0 => reason = earlier,
                _ => break literal,
            }
        };
        self.involved.clone_from(&self.marked);
        self.levels.resize(self.levels.len().max(trail.level() as usize), 0);
        let levels = clause.iter().map(|&literal| trail.origin(literal).level as usize);
        let glue =
            1 + levels.filter(|&at| std::mem::replace(&mut self.levels[at], self.conflicts) != self.conflicts).count();
        clause.retain(|&literal| !self.is_implied(literal, clauses, trail, 0));
        self.unmark();
        clause.insert(0, !point);
        if let Some(highest) = (1..clause.len()).max_by_key(|&at| trail.origin(clause[at]).level) {
            clause.swap(1, highest);
        }
        self.clause = clause;
        glue as u32
    }

    /// Whether the value of `literal` follows from the other literals of the clause.
    fn is_implied(&mut self, literal: Literal, clauses: &Clauses, trail: &Trail, depth: u32) -> bool {
        let Some(reason) = trail.origin(literal).reason.filter(|_| depth < DEEPEST) else { return false };
        clauses.literals(reason).filter(|cause| cause.variable() != literal.variable()).all(|cause| {
            self.ticks += 5;
            let level = trail.origin(cause).level as usize;
            if level > 0 && self.marks[cause.variable()] == Mark::None {
                let follows = self.levels[level] == self.conflicts && self.is_implied(cause, clauses, trail, depth + 1);
                self.mark(cause, if follows { Mark::Seen } else { Mark::Independent });
            }
            self.marks[cause.variable()] != Mark::Independent
        })
    }

    /// Adds to `core` the assumptions from which the values of `literals` follow. The trail must be at level 1.
    pub fn blame(
        &mut self,
        literals: impl Iterator<Item = Literal>,
        clauses: &Clauses,
        trail: &Trail,
        core: &mut Vec<Literal>,
    ) {
        literals.for_each(|literal| _ = self.see(literal, trail));
        let mut visited = 0;
        while let Some(literal) = self.marked.get(visited).map(|&variable| trail.phase(variable)) {
            match trail.origin(literal).reason {
                Some(reason) => clauses.literals(reason).for_each(|cause| _ = self.see(cause, trail)),
                None => core.push(literal),
            }
            visited += 1;
        }
        self.unmark();
    }
}
