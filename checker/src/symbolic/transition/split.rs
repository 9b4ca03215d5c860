//! Splits a process's step into cases that each write few variables.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};
use symsmv_ir::{ExprId, Graph, Node, Op, Rewriter, ValueSet, VarId, VarRef};

use crate::symbolic::encode::Layout;
use crate::task::{Shortcut, Tuner};

/// The steps that meet all `constraints` and keep every variable that is not `written`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Case {
    /// Sorted.
    pub written: Vec<VarId>,
    pub constraints: Vec<ExprId>,
}

pub(super) struct Splitter<'a> {
    graph: &'a mut Graph,
    layout: &'a Layout,
    tuner: &'a Tuner,
    pub work: u64,
    /// The variables that it split on.
    pub control: FxHashSet<VarId>,
}

impl<'a> Splitter<'a> {
    pub fn new(graph: &'a mut Graph, layout: &'a Layout, tuner: &'a Tuner) -> Self {
        Self { graph, layout, tuner, work: 0, control: FxHashSet::default() }
    }

    /// Cases whose union is `whole`.
    pub fn split(&mut self, whole: Case) -> Vec<Case> {
        let mut pending = Vec::from_iter(self.tidy(whole));
        let mut cases = Vec::new();
        while let Some(case) = pending.pop() {
            let has_room = self.tuner.allows(Shortcut::EventSplitting)
                && cases.len() + pending.len() < self.tuner.most_cases
                && self.work < self.tuner.split_work;
            match has_room.then(|| self.best_split(&case)).flatten() {
                Some(parts) => {
                    self.tuner.note(Shortcut::EventSplitting);
                    pending.extend(parts.into_iter().rev());
                }
                None => cases.push(case),
            }
        }
        cases
    }

    /// Stops writing the variables that the constraints keep. `None` if no step is possible.
    fn tidy(&mut self, mut case: Case) -> Option<Case> {
        loop {
            let mut keep = Rewriter::keep_all_but(case.written.clone());
            let mut conjuncts = Vec::new();
            for &constraint in case.constraints.iter().filter(|&&constraint| constraint != ExprId::TRUE) {
                match keep.rewrite(self.graph, constraint) {
                    both if matches!(self.graph.node(both), Node::Apply(Op::And, _)) => {
                        conjuncts.extend(self.graph.split(Op::And, both))
                    }
                    ExprId::FALSE => return None,
                    ExprId::TRUE => {}
                    single => conjuncts.push(single),
                }
            }
            self.work += keep.work() + conjuncts.len() as u64;
            conjuncts.sort_unstable();
            conjuncts.dedup();
            let (frames, others): (Vec<_>, Vec<_>) = conjuncts
                .iter()
                .map(|&conjunct| (conjunct, self.kept_by(conjunct, &conjuncts)))
                .partition(|pair| pair.1.is_some());
            case.constraints = others.into_iter().map(|pair| pair.0).collect();
            if frames.is_empty() {
                return Some(case);
            }
            let kept: FxHashSet<_> = frames.into_iter().filter_map(|frame| frame.1).collect();
            case.written.retain(|var| !kept.contains(var));
        }
    }

    /// The variable that `conjunct` only keeps, given the `others`.
    fn kept_by(&self, conjunct: ExprId, others: &[ExprId]) -> Option<VarId> {
        if let Some((a, b, true)) = self.graph.as_variable_equality(conjunct) {
            return (a.var == b.var).then_some(a.var);
        }
        let Node::In(VarRef { var, next: true }, set) = *self.graph.node(conjunct) else { return None };
        let already = self.graph.find(&Node::In(var.now(), set))?;
        (self.graph.set(set).len() == 1 && others.binary_search(&already).is_ok()).then_some(var)
    }

    fn best_split(&mut self, case: &Case) -> Option<Vec<Case>> {
        let below = self.graph.descendants(case.constraints.iter().copied());
        self.work += below.len() as u64;
        if self.layout.width(&case.written) > self.tuner.few_bits {
            if let Some(parts) = self.by_disjunct(case).filter(|parts| self.writes_less(parts, case)) {
                return Some(parts);
            }
            for var in self.most_tested(case, &below) {
                if let Some(parts) = self.by_value(case, var, below.len()).filter(|parts| self.writes_less(parts, case))
                {
                    self.control.insert(var);
                    return Some(parts);
                }
            }
        }
        let pivot = self.most_compared(&below)?;
        self.by_value(case, pivot, below.len())
    }

    fn writes_less(&self, parts: &[Case], whole: &Case) -> bool {
        let widths: Vec<_> =
            parts.iter().map(|part| self.layout.width(&part.written)).filter(|&width| width > 0).collect();
        100 * widths.iter().sum::<usize>()
            <= self.tuner.split_percent * widths.len() * self.layout.width(&whole.written)
    }

    fn by_disjunct(&mut self, case: &Case) -> Option<Vec<Case>> {
        let is_choice = |constraint: &&ExprId| {
            self.graph.reads_next(**constraint) && matches!(self.graph.node(**constraint), Node::Apply(Op::Or, _))
        };
        let choices =
            case.constraints.iter().filter(is_choice).map(|&choice| (choice, self.graph.split(Op::Or, choice)));
        let (choice, disjuncts) =
            choices.max_by_key(|choice| choice.1.len()).filter(|choice| choice.1.len() <= self.tuner.most_cases)?;
        let mut parts = Vec::new();
        for disjunct in disjuncts {
            let constraints = case
                .constraints
                .iter()
                .map(|&constraint| if constraint == choice { disjunct } else { constraint })
                .collect();
            parts.extend(self.tidy(Case { written: case.written.clone(), constraints }));
            if self.work > self.tuner.split_work {
                return None;
            }
        }
        Some(parts)
    }

    /// One case for each way in which the value of `var` simplifies `case`, which has `size` nodes.
    fn by_value(&mut self, case: &Case, var: VarId, size: usize) -> Option<Vec<Case>> {
        let values = self.graph.values(var).clone();
        if !(2..=self.tuner.most_split_values).contains(&values.len())
            || self.work + values.len() * size as u64 > self.tuner.split_work
        {
            return None;
        }
        let mut alike: BTreeMap<Case, Vec<i64>> = BTreeMap::new();
        for value in values.iter() {
            let mut fix = Rewriter::fix(var.now(), value);
            let guard = self.graph.is(var.now(), value);
            let constraints =
                case.constraints.iter().map(|&constraint| fix.rewrite(self.graph, constraint)).chain([guard]).collect();
            self.work += fix.work();
            if let Some(mut part) = self.tidy(Case { written: case.written.clone(), constraints }) {
                part.constraints.retain(|&constraint| constraint != guard);
                alike.entry(part).or_default().push(value);
            }
        }
        let mut parts: Vec<_> = alike.into_iter().collect();
        parts.sort_by_key(|part| part.1[0]);
        let guarded = |(mut part, values): (Case, Vec<i64>)| {
            part.constraints.push(self.graph.is_in(var.now(), &ValueSet::from_iter(values)));
            part
        };
        Some(parts.into_iter().map(guarded).collect())
    }

    /// The few variables on which the most subexpressions branch.
    fn most_tested(&self, case: &Case, below: &[ExprId]) -> Vec<VarId> {
        let mut tests: FxHashMap<VarId, usize> = FxHashMap::default();
        for &expr in below {
            let node = self.graph.node(expr);
            let own = node.variable().filter(|_| matches!(node, Node::Switch(..)));
            let operands = node
                .operands()
                .filter_map(|operand| if let Node::In(var, _) = self.graph.node(operand) { Some(*var) } else { None });
            own.into_iter()
                .chain(operands)
                .filter(|var| !var.next)
                .for_each(|var| *tests.entry(var.var).or_default() += 1);
        }
        // Tests on the variables written come with each assignment; control shows in several.
        let least = 2.max(case.written.len() / self.tuner.control_divisor);
        let mut ranked: Vec<_> = tests.into_iter().filter(|entry| entry.1 >= least).collect();
        ranked.sort_unstable_by_key(|&(var, tests)| (std::cmp::Reverse(tests), var));
        ranked.into_iter().take(self.tuner.split_candidates).map(|entry| entry.0).collect()
    }

    fn most_compared(&self, below: &[ExprId]) -> Option<VarId> {
        let mut comparisons: BTreeMap<VarId, usize> = BTreeMap::new();
        for &expr in below {
            if let Node::Apply(Op::Equal | Op::Less, pair) = self.graph.node(expr)
                && let (Node::Var(a), Node::Var(b)) = (self.graph.node(pair[0]), self.graph.node(pair[1]))
                && !(a.next || b.next)
            {
                [a.var, b.var].into_iter().for_each(|var| *comparisons.entry(var).or_default() += 1);
            }
        }
        let (var, count) = comparisons.iter().max_by_key(|entry| entry.1)?;
        // Fixing one of many such variables, as in a synchronous model, would only multiply the cases.
        (*count >= self.tuner.many_comparisons
            && comparisons.values().filter(|&&count| count >= self.tuner.many_comparisons).count() == 1)
            .then_some(*var)
    }
}
