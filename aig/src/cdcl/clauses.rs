//! The clauses, and unit propagation by two watched literals.

use std::num::NonZero;

use super::trail::{Trail, Truth};
use crate::solver::Literal;

/// Twice the position of a clause's first literal in the arena, plus one if the clause has only two.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct ClauseId(NonZero<u32>);

impl ClauseId {
    fn start(self) -> usize {
        self.0.get() as usize / 2
    }

    fn is_binary(self) -> bool {
        self.0.get() % 2 == 1
    }
}

/// The words before the literals of a clause: its glue, when it was last used, and its length.
const HEADER: usize = 3;
/// A clause with no more glue than this is kept for good. Those that were not learnt have none.
const LASTING_GLUE: u32 = 2;

#[derive(Clone, Copy)]
struct Watch {
    /// Another literal of the clause. While that satisfies the clause, the arena is not read.
    blocker: Literal,
    clause: ClauseId,
}

#[derive(Default)]
pub(super) struct Clauses {
    arena: Vec<u32>,
    /// For each literal, the clauses that have it as one of their first two.
    watches: Vec<Vec<Watch>>,
    /// The learnt clauses that may be forgotten.
    pub forgettable: usize,
    /// The time taken, in visits to watches.
    pub ticks: u64,
}

impl Clauses {
    pub fn new_variable(&mut self) {
        self.watches.extend([Vec::new(), Vec::new()]);
    }

    pub fn words(&self) -> usize {
        self.arena.len()
    }

    pub fn literals(&self, clause: ClauseId) -> impl Iterator<Item = Literal> + '_ {
        self.arena[clause.start()..][..self.arena[clause.start() - 1] as usize].iter().map(|&code| Literal(code))
    }

    pub fn note_use(&mut self, clause: ClauseId, now: u32) {
        self.arena[clause.start() - 2] = now;
    }

    /// `glue` is the number of levels among the literals of a learnt clause.
    pub fn add(&mut self, literals: &[Literal], glue: u32, now: u32) -> ClauseId {
        self.arena.extend([glue, now, literals.len() as u32]);
        let id = u32::try_from(2 * self.arena.len() + usize::from(literals.len() == 2)).ok().and_then(NonZero::new);
        let clause = ClauseId(id.expect("a query stops before the arena is full"));
        self.arena.extend(literals.iter().map(|literal| literal.0));
        self.watches[literals[0].index()].push(Watch { blocker: literals[1], clause });
        self.watches[literals[1].index()].push(Watch { blocker: literals[0], clause });
        self.forgettable += usize::from(glue > LASTING_GLUE);
        self.ticks += 8 + literals.len() as u64;
        clause
    }

    /// Assigns all that the clauses force. Returns a clause whose literals are all false, if it meets one.
    pub fn propagate(&mut self, trail: &mut Trail) -> Option<ClauseId> {
        let mut conflict = None;
        while conflict.is_none()
            && let Some(&literal) = trail.literals.get(trail.propagated)
        {
            trail.propagated += 1;
            let mut watches = std::mem::take(&mut self.watches[(!literal).index()]);
            self.ticks += 16 + watches.len() as u64;
            conflict = self.visit(&mut watches, !literal, trail);
            self.watches[(!literal).index()] = watches;
        }
        conflict
    }

    #[inline]
    fn visit(&mut self, watches: &mut Vec<Watch>, failed: Literal, trail: &mut Trail) -> Option<ClauseId> {
        let mut at = 0;
        while let Some(watch) = watches.get_mut(at) {
            at += 1;
            if trail.truth(watch.blocker).satisfies() {
                continue;
            }
            let clause = watch.clause;
            if !clause.is_binary() {
                let length = self.arena[clause.start() - 1] as usize;
                let [first, second, rest @ ..] = &mut self.arena[clause.start()..][..length] else { unreachable!() };
                self.ticks += 6;
                watch.blocker = Literal(*first ^ *second ^ failed.0);
                if trail.truth(watch.blocker).satisfies() {
                    continue;
                }
                if let Some(spare) = rest.iter_mut().find(|code| trail.truth(Literal(**code)) != Truth::False) {
                    if trail.truth(Literal(*spare)) == Truth::True {
                        watch.blocker = Literal(*spare);
                    } else {
                        (*first, *second, *spare) = (watch.blocker.0, *spare, failed.0);
                        at -= 1;
                        self.watches[*second as usize].push(watches.swap_remove(at));
                    }
                    continue;
                }
            }
            if trail.truth(watch.blocker) == Truth::False {
                return Some(clause);
            }
            trail.assign(watch.blocker, Some(clause));
        }
        None
    }

    /// Drops what level 0 satisfies and, if `forgets`, the half of the forgettable clauses that was used least lately.
    /// The trail must be at level 0, and propagated with no variable masked.
    pub fn collect(&mut self, trail: &Trail, forgets: bool) {
        let old = std::mem::take(&mut self.arena);
        let all = || {
            let mut rest = &old[..];
            std::iter::from_fn(move || rest.split_off(..HEADER + *rest.get(HEADER - 1)? as usize))
        };
        let mut uses: Vec<_> = all().filter(|words| words[0] > LASTING_GLUE).map(|words| words[1]).collect();
        let half = uses.len() / 2;
        let oldest = if forgets && half > 0 { *uses.select_nth_unstable(half).1 } else { 0 };
        self.watches.iter_mut().for_each(Vec::clear);
        self.ticks += (self.watches.len() + old.len()) as u64;
        self.forgettable = 0;
        let mut open = Vec::new();
        for words in all().filter(|words| words[0] <= LASTING_GLUE || words[1] >= oldest) {
            open.clear();
            open.extend(
                words[HEADER..].iter().map(|&code| Literal(code)).filter(|&it| trail.truth(it) != Truth::False),
            );
            if open.iter().all(|&literal| trail.truth(literal) != Truth::True) {
                self.add(&open, words[0], words[1]);
            }
        }
    }
}
