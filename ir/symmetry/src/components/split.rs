//! Splits a component's steps into actions that each write few variables.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;
use symsmv_ir::{ExprId, Graph, Node, Op, Rewriter, ValueSet, VarId};

use super::action::{Action, Actions};

/// When a split pays. The checker's `Tuning` gives the reasons.
#[derive(Clone, Copy, Debug)]
pub struct SplitLimits {
    pub few_bits: usize,
    pub percent: usize,
    pub most_actions: usize,
    pub most_values: u64,
    pub work: u64,
    pub candidates: usize,
    pub control_divisor: usize,
    pub many_comparisons: usize,
}

/// Actions whose union is `whole`. `width` gives the bits of some variables.
///
/// Soundness of `EventSplitting`: an action is split only into the disjuncts of one constraint, or by all values of one
/// variable, so the union of the parts is the action. A part stops writing a variable only if its constraints include
/// that variable's frame condition, so no part gains or loses a step.
pub fn split(graph: &mut Graph, whole: Action, width: &dyn Fn(&[VarId]) -> usize, limits: &SplitLimits) -> Actions {
    let mut splitter = Splitter { graph, width, limits, work: 0, control: BTreeSet::new() };
    let mut pending = Vec::from_iter(splitter.without_frame(whole));
    let mut list = Vec::new();
    while let Some(action) = pending.pop() {
        let has_room = list.len() + pending.len() < limits.most_actions && splitter.work < limits.work;
        match has_room.then(|| splitter.best_split(&action)).flatten() {
            Some(parts) => pending.extend(parts.into_iter().rev()),
            None => list.push(action),
        }
    }
    Actions { list, control: splitter.control.into_iter().collect(), work: splitter.work }
}

struct Splitter<'a> {
    graph: &'a mut Graph,
    width: &'a dyn Fn(&[VarId]) -> usize,
    limits: &'a SplitLimits,
    work: u64,
    control: BTreeSet<VarId>,
}

impl Splitter<'_> {
    fn without_frame(&mut self, action: Action) -> Option<Action> {
        action.without_frame(self.graph, &mut self.work)
    }

    fn best_split(&mut self, action: &Action) -> Option<Vec<Action>> {
        let below = self.graph.descendants(action.constraints.iter().copied());
        self.work += below.len() as u64;
        if (self.width)(&action.written) > self.limits.few_bits {
            if let Some(parts) = self.by_disjunct(action).filter(|parts| self.writes_less(parts, action)) {
                return Some(parts);
            }
            for var in self.most_tested(action, &below) {
                if let Some(parts) =
                    self.by_value(action, var, below.len()).filter(|parts| self.writes_less(parts, action))
                {
                    self.control.insert(var);
                    return Some(parts);
                }
            }
        }
        let pivot = self.most_compared(&below)?;
        self.by_value(action, pivot, below.len())
    }

    fn writes_less(&self, parts: &[Action], whole: &Action) -> bool {
        let widths: Vec<_> = parts.iter().map(|part| (self.width)(&part.written)).filter(|&width| width > 0).collect();
        100 * widths.iter().sum::<usize>() <= self.limits.percent * widths.len() * (self.width)(&whole.written)
    }

    fn by_disjunct(&mut self, action: &Action) -> Option<Vec<Action>> {
        let is_choice = |constraint: &&ExprId| {
            self.graph.reads_next(**constraint) && matches!(self.graph.node(**constraint), Node::Apply(Op::Or, _))
        };
        let choices =
            action.constraints.iter().filter(is_choice).map(|&choice| (choice, self.graph.split(Op::Or, choice)));
        let (choice, disjuncts) =
            choices.max_by_key(|choice| choice.1.len()).filter(|choice| choice.1.len() <= self.limits.most_actions)?;
        let mut parts = Vec::new();
        for disjunct in disjuncts {
            let constraints = action
                .constraints
                .iter()
                .map(|&constraint| if constraint == choice { disjunct } else { constraint })
                .collect();
            parts.extend(self.without_frame(Action { written: action.written.clone(), constraints }));
            if self.work > self.limits.work {
                return None;
            }
        }
        Some(parts)
    }

    /// One action for each way in which the value of `var` simplifies `action`, which has `size` nodes.
    fn by_value(&mut self, action: &Action, var: VarId, size: usize) -> Option<Vec<Action>> {
        let values = self.graph.values(var).clone();
        if !(2..=self.limits.most_values).contains(&values.len())
            || self.work + values.len() * size as u64 > self.limits.work
        {
            return None;
        }
        let mut alike: BTreeMap<Action, Vec<i64>> = BTreeMap::new();
        for value in values.iter() {
            let mut fix = Rewriter::fix(var.now(), value);
            let guard = self.graph.is(var.now(), value);
            let constraints = action
                .constraints
                .iter()
                .map(|&constraint| fix.rewrite(self.graph, constraint))
                .chain([guard])
                .collect();
            self.work += fix.work();
            if let Some(mut part) = self.without_frame(Action { written: action.written.clone(), constraints }) {
                part.constraints.retain(|&constraint| constraint != guard);
                alike.entry(part).or_default().push(value);
            }
        }
        let mut parts: Vec<_> = alike.into_iter().collect();
        parts.sort_by_key(|part| part.1[0]);
        let guarded = |(mut part, values): (Action, Vec<i64>)| {
            part.constraints.push(self.graph.is_in(var.now(), &ValueSet::from_iter(values)));
            part
        };
        Some(parts.into_iter().map(guarded).collect())
    }

    /// The few variables on which the most subexpressions branch.
    fn most_tested(&self, action: &Action, below: &[ExprId]) -> Vec<VarId> {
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
        // Any assignment may test its own target, so a control variable must be tested in several places.
        let least = 2.max(action.written.len() / self.limits.control_divisor);
        let mut ranked: Vec<_> = tests.into_iter().filter(|entry| entry.1 >= least).collect();
        ranked.sort_unstable_by_key(|&(var, tests)| (std::cmp::Reverse(tests), var));
        ranked.into_iter().take(self.limits.candidates).map(|entry| entry.0).collect()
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
        // Fixing one of many such variables, as in a synchronous model, would only multiply the actions.
        (*count >= self.limits.many_comparisons
            && comparisons.values().filter(|&&count| count >= self.limits.many_comparisons).count() == 1)
            .then_some(*var)
    }
}
