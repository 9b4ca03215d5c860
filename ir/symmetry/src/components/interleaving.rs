//! Finds the movers inside `main`: the values of an input that picks one, and the owners of TRANS disjuncts.

use std::collections::BTreeMap;

use symsmv_ir::{ExprId, Model, Node, Op, Rewriter, Role, VarId};

use super::action::Action;
use super::callers::by_caller;
use super::component::{Component, Components, StepFrame, Steps, processes};
use super::rules;
use super::split::SplitLimits;
use crate::Group;

/// The processes of `model`, with `main` split into its movers if it has several. Rule instances are joined by member.
///
/// Soundness of `Movers`: the components' steps together must be those of the model. They are, since `main` is cut only
/// by all values of an input and by a partition of the disjuncts of one TRANS conjunct, and each rule instance is in
/// one component. A member is proposed as a component's owner by the value of an input that the group renames, by how
/// the group permutes the disjuncts, or, for rule instances, by their parameter in the largest group. `Images::check`
/// keeps the owners in a group only if its generators permute the components accordingly and keep the owners in all
/// other groups. `Leaders` and `StateSymmetry` use only such groups.
pub fn derive_components(model: &mut Model, groups: &[Group], limits: &SplitLimits) -> Components {
    if !model.rules.is_empty() {
        return by_caller(model, groups);
    }
    let mut list = processes(model);
    let mut analysis = Analysis::new(model, list[0].clone(), limits);
    let mut largest_first: Vec<_> = groups.iter().enumerate().collect();
    largest_first.sort_by_key(|entry| std::cmp::Reverse(entry.1.size()));
    let mut candidates = largest_first.into_iter().take(limits.candidates);
    let by_group = candidates.find_map(|(index, group)| analysis.by_members(index, group));
    let parts = by_group.unwrap_or_else(|| analysis.without_group());
    let has_movers = parts.len() > 1;
    if has_movers {
        list.splice(..1, parts);
    }
    Components::new(model, groups, list, has_movers)
}

struct Analysis<'a> {
    model: &'a mut Model,
    limits: &'a SplitLimits,
    main: Component,
    /// The conjunct of TRANS whose disjuncts are `rules`. If there is none, all steps are one rule.
    choice: Option<ExprId>,
    rules: Vec<ExprId>,
    /// Each rule as an action.
    actions: Vec<Action>,
    /// The inputs that each rule reads.
    inputs: Vec<Vec<VarId>>,
    work: u64,
}

impl<'a> Analysis<'a> {
    fn new(model: &'a mut Model, main: Component, limits: &'a SplitLimits) -> Self {
        let frame = StepFrame::new(model);
        let whole = main.step_of(model, &frame, (0, &main.inputs), ExprId::TRUE);
        let (actions, inputs) = Default::default();
        let mut analysis =
            Self { model, limits, main, choice: None, rules: vec![ExprId::TRUE], actions, inputs, work: 0 };
        analysis.find_rules(&whole);
        if analysis.choice.is_none() {
            analysis.actions = vec![analysis.without_frame(whole.clone())];
        }
        // An input that a constraint outside `choice` reads counts as read by every rule.
        let graph = &analysis.model.graph;
        let conjuncts = whole.constraints.iter().flat_map(|&constraint| graph.split(Op::And, constraint));
        let inputs_of = |roots: Vec<ExprId>| {
            let read = graph.support(roots.into_iter().filter(|&root| graph.reads_input(root)));
            read.into_iter().map(|var| var.var).filter(|&var| graph.variable(var).role == Role::Input)
        };
        let common: Vec<_> =
            inputs_of(conjuncts.filter(|&conjunct| Some(conjunct) != analysis.choice).collect()).collect();
        let with_common = |&rule: &ExprId| inputs_of(vec![rule]).chain(common.iter().copied()).collect();
        analysis.inputs = analysis.rules.iter().map(with_common).collect();
        analysis
    }

    fn without_frame(&mut self, action: Action) -> Action {
        let impossible = Action { written: Vec::new(), constraints: vec![ExprId::FALSE] };
        action.without_frame(&mut self.model.graph, &mut self.work).unwrap_or(impossible)
    }

    fn width(&self, action: &Action) -> usize {
        action.written.iter().map(|&var| self.model.graph.width(var) as usize).sum()
    }

    /// Takes the widest disjunction in TRANS as the rules, if they have frame conditions or an input picks among them.
    fn find_rules(&mut self, whole: &Action) {
        let graph = &self.model.graph;
        let conjuncts = self.model.trans.iter().flat_map(|trans| graph.split(Op::And, trans.expr));
        let choices =
            conjuncts.filter(|&part| graph.reads_next(part) && matches!(graph.node(part), Node::Apply(Op::Or, _)));
        let widest = choices.map(|choice| (choice, graph.split(Op::Or, choice))).max_by_key(|choice| choice.1.len());
        // A TRANS also binds the other processes, whose steps are not split.
        let Some((choice, rules)) = widest.filter(|_| self.model.selector.is_none()) else { return };
        let as_action =
            |&rule: &ExprId| self.without_frame(Action { written: whole.written.clone(), constraints: vec![rule] });
        let actions: Vec<_> = rules.iter().map(as_action).collect();
        let written: usize = actions.iter().map(|action| self.width(action)).sum();
        if 100 * written <= self.limits.percent * rules.len() * self.width(whole) {
            (self.choice, self.rules, self.actions) = (Some(choice), rules, actions);
        }
    }

    /// The `wanted` input that, fixed to its greatest value, leaves the rules writing the fewest bits. Also returns
    /// those bits as a percentage of the bits written before.
    fn best_input(&mut self, wanted: impl Fn(&Model, VarId) -> bool) -> Option<(VarId, usize)> {
        let mut inputs = self.inputs.concat();
        inputs.sort_unstable();
        inputs.dedup();
        inputs.retain(|&input| self.model.graph.values(input).len() > 1 && wanted(self.model, input));
        let (mut best, allowed) = (None, self.work + self.limits.work);
        for input in inputs {
            let mut fix = Rewriter::fix(input.now(), self.model.graph.values(input).bounds().1);
            let (mut before, mut after) = (0, 0);
            for at in 0..self.rules.len() {
                let mut action = self.actions[at].clone();
                let width = self.width(&action);
                before += width;
                if self.inputs[at].contains(&input) {
                    action.constraints.iter_mut().for_each(|part| *part = fix.rewrite(&mut self.model.graph, *part));
                    action = self.without_frame(action);
                }
                // A value under which nothing happens, such as "nobody moves", says nothing of the others.
                after += if action.written.is_empty() { width / 2 } else { self.width(&action) };
            }
            let percent = 100 * after / before.max(1);
            best = best.filter(|&(_, least)| least <= percent).or(Some((input, percent)));
            self.work += fix.work();
            if self.work > allowed {
                break;
            }
        }
        best
    }

    /// `main` with only the rules at `positions`.
    fn part(&mut self, positions: &[usize]) -> Component {
        let own: Vec<_> = positions.iter().map(|&at| self.rules[at]).collect();
        let choice = self.choice.filter(|_| own.len() < self.rules.len());
        let steps = choice.map_or(Steps::Process(0), |all| Steps::Disjuncts(all, self.model.graph.or(&own)));
        Component { steps, ..self.main.clone() }
    }

    /// One part for each value of `input`.
    fn by_value(&mut self, positions: &[usize], input: VarId) -> Vec<Component> {
        let part = self.part(positions);
        let with = |value| Component { inputs: [&part.inputs[..], &[(input, value)]].concat(), ..part.clone() };
        self.model.graph.values(input).iter().map(with).collect()
    }

    /// Parts for each member of `group`, and one for the rules of none. `None` if no member has any.
    fn by_members(&mut self, index: usize, group: &Group) -> Option<Vec<Component>> {
        let names_members = |model: &Model, input| {
            let is_identity = |value| group.value_owners(input, value).is_some();
            group.var_owners(input).is_none()
                && group.may_rename(input)
                && model.graph.values(input).iter().any(is_identity)
        };
        let mover = self.best_input(names_members).map(|best| best.0);
        let suits = |at: usize| self.actions[at].written.iter().any(|&var| group.var_owners(var) == Some((0, 0)));
        let owners = self.choice.and_then(|_| rules::owners(&mut self.model.graph, group, &self.rules, suits));
        // Unless the group permutes the rules, only all of them together are known to be symmetric.
        let is_picked = |at: &usize| mover.is_some_and(|mover| owners.is_none() || self.inputs[*at].contains(&mover));
        let (picked, others): (Vec<_>, Vec<_>) = (0..self.rules.len()).partition(is_picked);
        let mut parts = mover.map_or(Vec::new(), |mover| self.by_value(&picked, mover));
        for part in &mut parts {
            let &(input, value) = part.inputs.last().expect("it has the mover");
            part.proposed_owners = group.value_owners(input, value).map(|owners| (index, owners));
        }
        let mut by_owner: BTreeMap<Option<u32>, Vec<usize>> = BTreeMap::new();
        others.into_iter().for_each(|at| by_owner.entry(owners.as_ref().and_then(|all| all[at])).or_default().push(at));
        for (owner, positions) in by_owner {
            let proposed_owners = owner.map(|member| (index, (member, member)));
            parts.push(Component { proposed_owners, ..self.part(&positions) });
        }
        parts.iter().any(|part| part.proposed_owners.is_some()).then_some(parts)
    }

    /// Parts for each value of an input that decides what is written, and for the other rules by what they write.
    fn without_group(&mut self) -> Vec<Component> {
        let SplitLimits { most_values, percent, .. } = *self.limits;
        let mover = self.best_input(|model, input| model.graph.values(input).len() <= most_values);
        let mover = mover.filter(|best| best.1 <= percent).map(|best| best.0);
        let (picked, others): (Vec<_>, Vec<_>) =
            (0..self.rules.len()).partition(|&at| mover.is_some_and(|mover| self.inputs[at].contains(&mover)));
        let mut parts = mover.map_or(Vec::new(), |mover| self.by_value(&picked, mover));
        let mut by_written: BTreeMap<Vec<VarId>, Vec<usize>> = BTreeMap::new();
        others.into_iter().for_each(|at| by_written.entry(self.actions[at].written.clone()).or_default().push(at));
        parts.extend(by_written.values().map(|positions| self.part(positions)));
        parts
    }
}
