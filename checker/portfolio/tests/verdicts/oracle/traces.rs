//! Replays printed traces.

use symsmv_ir::{Argument, Ctl, Property, Quantifier, Role, RuleCall, Spec, State, Value, VarId};
use symsmv_portfolio::{Trace, TraceVariable};

use super::cycles::on_fair_cycle;
use super::solutions::domain;
use super::{Oracle, Paths, Step};

impl<'m> Oracle<'m> {
    fn is_input(&self, var: VarId) -> bool {
        self.primed.graph.variable(var).role == Role::Input
    }

    pub(super) fn without_inputs(&self, mut state: State) -> State {
        for var in self.primed.graph.var_ids().filter(|&var| self.is_input(var)) {
            state[var.index()] = self.paths.states[0][var.index()].clone();
        }
        state
    }

    /// `state` with the printed values of its inputs, or of its other variables.
    fn parse(&self, mut state: State, inputs: bool, columns: &[TraceVariable], row: &[String]) -> State {
        let graph = &self.primed.graph;
        let (is_argument, has_rules) = (self.primed.argument_inputs(), !self.primed.rules.is_empty());
        for var in graph.var_ids().filter(|&var| self.is_input(var) == inputs && !is_argument[var.index()]) {
            if has_rules && Some(var) == self.primed.selector {
                state = self.firing(state, &row[0]);
                continue;
            }
            let column =
                columns.iter().position(|column| column.name == graph.variable(var).name).expect("a column is missing");
            let value = domain(graph, var).into_iter().find(|value| self.primed.spell(var, value) == row[column]);
            state[var.index()] = value.expect("a value is outside its domain");
        }
        state
    }

    /// `state` with the inputs that fire an instance such as `reply(2, 1)`.
    fn firing(&self, mut state: State, instance: &str) -> State {
        let (model, mut words) = (&self.primed, instance.split(['(', ',', ' ', ')']).filter(|word| !word.is_empty()));
        let (name, values) = (words.next().unwrap(), words.collect::<Vec<_>>());
        let fits = |call: &RuleCall| {
            let is_other =
                |(argument, value): (&Argument, &&str)| matches!(argument, Argument::Fixed(own) if own != value);
            model.rules[call.rule].name == name && !call.arguments.iter().zip(&values).any(is_other)
        };
        let process = model.processes.iter().find(|process| process.call.as_ref().is_some_and(fits)).expect(instance);
        state[model.selector.unwrap().index()] = Value::Scalar(process.selected_by);
        for (argument, written) in process.call.iter().flat_map(|call| &call.arguments).zip(&values) {
            if let &Argument::Input(var) = argument {
                let value = domain(&model.graph, var).into_iter().find(|value| model.spell(var, value) == *written);
                state[var.index()] = value.expect(instance);
            }
        }
        state
    }

    /// Panics unless `trace` is a run from an initial state whose loop, if any, closes and meets all justice.
    fn replay(&self, trace: &Trace) -> Paths<'m> {
        let model = self.paths.model;
        let parse = |row: &Vec<String>| self.parse(model.graph.first_state(), false, &trace.variables, row);
        let states: Vec<_> = trace.states.iter().map(parse).collect();
        assert!(self.index.get(&states[0]).is_some_and(|&state| state < self.paths.initial), "not an initial state");
        assert_eq!(trace.inputs.len() + 1, states.len());
        let mut steps = Vec::new();
        for (from, row) in trace.inputs.iter().enumerate() {
            let pair = [self.parse(states[from].clone(), true, &trace.input_variables, row), states[from + 1].clone()];
            let runner = model.selector.map_or(0, |selector| pair[0][selector.index()].scalar());
            let process = model.processes.iter().position(|process| process.selected_by == runner).unwrap();
            assert!(
                self.relations[process].admits(&self.primed.graph, &pair, |var| self.is_input(var)),
                "step {from} is impossible"
            );
            let [source, _] = pair;
            steps.push(Step { from, to: from + 1, source });
        }
        let mut run = Paths { model, states, initial: 1, steps };
        if let Some(start) = trace.loop_start {
            assert_eq!(run.states.pop().as_ref(), run.states.get(start), "the loop does not close");
            run.steps.last_mut().unwrap().to = start;
            assert!(on_fair_cycle(run.states.len(), run.edges(false)).contains(&true), "the loop is unfair");
        }
        run
    }

    /// Panics unless it is a run.
    pub fn leads_to_deadlock(&self, trace: &Trace) -> bool {
        self.steps_from(self.index[self.replay(trace).states.last().unwrap()]).is_empty()
    }

    /// Panics unless `trace` is a fair run that shows the claim of `formula`, which is true.
    pub fn assert_witnesses(&self, trace: Option<&Trace>, formula: &Ctl) {
        let visited: Option<Vec<_>> =
            trace.map(|trace| self.replay(trace).states.iter().map(|it| self.index[it]).collect());
        assert!(visited.iter().flatten().all(|&state| self.fair[state]), "it has no fair continuation");
        let along = |p| {
            let holding = self.fair_where(p, true);
            Vec::from_iter(visited.iter().flatten().map(|&state| holding[state]))
        };
        let is_shown = match formula {
            _ if !self.fair[..self.paths.initial].contains(&true) => trace.is_none(),
            Ctl::Finally(Quantifier::Exists, None, p) => along(p).contains(&true),
            Ctl::Globally(Quantifier::Exists, None, p) => {
                trace.is_some_and(|trace| trace.loop_start.is_some()) && !along(p).contains(&false)
            }
            Ctl::Until(Quantifier::Exists, None, p, q) => {
                along(q).iter().position(|&holds| holds).is_some_and(|end| !along(p)[..end].contains(&false))
            }
            Ctl::Next(Quantifier::Exists, p) => along(p).get(1).or(along(p).first()) == Some(&true),
            _ => true,
        };
        assert!(is_shown, "the witness does not show the property");
    }

    /// Panics unless `trace` is a run that breaks `spec`, as far as one run can.
    pub fn assert_refutes(&self, trace: &Trace, Property { spec, safety, .. }: &Property) {
        let run = self.replay(trace);
        let visited: Vec<_> = run.states.iter().map(|state| self.index[state]).collect();
        assert!(spec.is_invariant() || visited.iter().all(|&state| self.fair[state]), "it has no fair continuation");
        let refutes = match (spec, trace.loop_start) {
            (Spec::Ltl(formula), Some(_)) => run.can_refute(formula),
            (Spec::Ctl(Ctl::Globally(Quantifier::All, None, p)), _) => {
                let broken = self.fair_where(p, false);
                visited.iter().any(|&state| broken[state])
            }
            (Spec::Ctl(Ctl::Finally(Quantifier::All, None, p)), lasso) => {
                let broken = self.fair_where(p, false);
                lasso.is_some() && visited.iter().all(|&state| broken[state])
            }
            (Spec::Ctl(formula), _) => self.fair_where(formula, false)[visited[0]],
            _ => safety.is_some_and(|safety| {
                let values = if safety.about_steps { run.on_steps(safety.holds) } else { run.on_states(safety.holds) };
                values.last() == Some(&false)
            }),
        };
        assert!(refutes, "the trace does not break the property");
    }
}
