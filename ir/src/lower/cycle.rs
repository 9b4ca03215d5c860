//! Assignments that depend on themselves.

use rustc_hash::FxHashMap;
use symsmv_frontend::syntax::AssignmentKind;
use symsmv_frontend::{Diagnostic, Span};

use super::assign::spell_target;
use super::reads::{Read, ReadsId};
use super::{Lowering, Result, Scope};

/// The most steps of a cycle that are shown.
const MOST_SHOWN: usize = 8;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Vertex {
    Assignment(usize),
    /// With whether plain variables are read in the state that is being computed.
    Reads(ReadsId, bool),
}

impl Lowering<'_> {
    pub(super) fn check_cycles(&mut self) {
        use AssignmentKind::*;
        let mut timeless = Vec::new();
        let mut by_process = vec![Vec::new(); self.model.processes.len()];
        for (index, assignment) in self.assignments.all.iter().enumerate() {
            match assignment.kind {
                Next if self.reads.has_next(assignment.reads) => by_process[assignment.process].push(index),
                Next => {}
                _ => timeless.push(index),
            }
        }
        self.attempt(Scope::MAIN, |this| {
            this.forbid_cycle(&timeless, &[(Always, 0), (Init, 0)])?;
            for (process, roots) in by_process.iter().enumerate() {
                this.forbid_cycle(roots, &[(Next, process)])?;
                // A cycle through `x :=` is legal, but may have no solution.
                if this.model.always_moves {
                    this.model.always_moves = this.find_cycle(roots, &[(Next, process), (Always, 0)])?.is_none();
                }
            }
            Ok(())
        });
    }

    fn forbid_cycle(&mut self, roots: &[usize], among: &[(AssignmentKind, usize)]) -> Result<()> {
        let Some(cycle) = self.find_cycle(roots, among)? else { return Ok(()) };
        let steps = cycle.into_iter().map(|index| self.assignments.all[index]);
        let steps =
            steps.map(|step| (spell_target(step.kind, &self.model.graph.variable(step.target).name), step.span));
        let error = describe("is assigned in terms of itself", &steps.collect::<Vec<_>>());
        Err(self.report(error.note("what is written counts, even in a branch that is never taken")))
    }

    /// A cycle that `roots` lead to, among the assignments of the given kinds and processes.
    fn find_cycle(&mut self, roots: &[usize], among: &[(AssignmentKind, usize)]) -> Result<Option<Vec<usize>>> {
        let Some(&first) = roots.first() else { return Ok(None) };
        let mut on_path: FxHashMap<Vertex, bool> = FxHashMap::default();
        let mut path = Vec::new();
        // `None` says that the last vertex of the path is done.
        let mut pending: Vec<_> = roots.iter().rev().map(|&root| Some(Vertex::Assignment(root))).collect();
        while let Some(step) = pending.pop() {
            let Some(vertex) = step else {
                on_path.extend(path.pop().map(|done| (done, false)));
                continue;
            };
            match on_path.get(&vertex) {
                Some(false) => {}
                Some(true) => {
                    let cycle = path.into_iter().skip_while(|&earlier| earlier != vertex);
                    let assignments = cycle.filter_map(|vertex| match vertex {
                        Vertex::Assignment(index) => Some(index),
                        Vertex::Reads(..) => None,
                    });
                    return Ok(Some(assignments.collect()));
                }
                None => {
                    on_path.insert(vertex, true);
                    path.push(vertex);
                    pending.push(None);
                    pending.extend(self.successors(vertex, among).into_iter().filter(Option::is_some));
                }
            }
        }
        self.spend(on_path.len(), self.assignments.all[first].span)?;
        Ok(None)
    }

    fn successors(&self, vertex: Vertex, among: &[(AssignmentKind, usize)]) -> [Option<Vertex>; 2] {
        let relevant =
            |reads, plain: bool| (plain || self.reads.has_next(reads)).then_some(Vertex::Reads(reads, plain));
        match vertex {
            Vertex::Assignment(index) => {
                let assignment = self.assignments.all[index];
                [relevant(assignment.reads, assignment.kind != AssignmentKind::Next), None]
            }
            Vertex::Reads(reads, plain) => match self.reads.get(reads) {
                Read::Nothing => [None, None],
                Read::Both(first, second) => [relevant(second, plain), relevant(first, plain)],
                Read::At(_, inner) => [relevant(inner, plain), None],
                Read::Variable(read) => {
                    let found =
                        among.iter().find_map(|&(kind, process)| self.assignments.find(read.var, kind, process));
                    [found.map(Vertex::Assignment), None]
                }
            },
        }
    }
}

/// The error for a cycle of named `steps`, in which each needs the next and the last needs the first.
pub fn describe(complaint: &str, steps: &[(String, Span)]) -> Diagnostic {
    let mut error = Diagnostic::new(format!("`{}` {complaint}", steps[0].0));
    let mut names = Vec::new();
    for (at, (name, span)) in steps.iter().enumerate().take(MOST_SHOWN) {
        error = error.at(*span, format!("this needs `{}`", steps[(at + 1) % steps.len()].0));
        names.push(name.as_str());
    }
    names.extend((steps.len() > MOST_SHOWN).then_some("..."));
    error.note(format!("the cycle is {} -> {}", names.join(" -> "), steps[0].0))
}
