//! A model checker that lists every state and step. It shares only the flat model and its evaluator with the real one.

mod ctl;
mod cycles;
mod ltl;
mod orbits;
mod solutions;
mod traces;

pub use orbits::Orbits;
use rustc_hash::FxHashMap;
use solutions::{Pair, Puzzle};
use symsmv_frontend::Span;
use symsmv_ir::{Constraint, Evaluator, ExprId, Model, Process, Rewriter, Role, Spec, State, Value, VarId};
use symsmv_portfolio::Verdict;

/// The most values to try for the initial states, or for the successors of one state.
const MOST_TRIES: usize = 100_000;

pub struct Step {
    from: usize,
    to: usize,
    /// The source state with the inputs that leave it.
    source: State,
}

/// States and steps: all that are reachable, or those of one trace.
pub struct Paths<'m> {
    model: &'m Model,
    /// Their inputs have the least values. The initial ones come first.
    states: Vec<State>,
    initial: usize,
    /// Sorted by source.
    steps: Vec<Step>,
}

impl Paths<'_> {
    fn on_states(&self, expr: ExprId) -> Vec<bool> {
        self.states.iter().map(|state| Evaluator::new(&self.model.graph, state, state).holds(expr)).collect()
    }

    fn on_steps(&self, expr: ExprId) -> Vec<bool> {
        let graph = &self.model.graph;
        if graph.reads_step(expr) {
            return self
                .steps
                .iter()
                .map(|s| Evaluator::new(graph, &s.source, &self.states[s.to]).holds(expr))
                .collect();
        }
        let holds = self.on_states(expr);
        self.steps.iter().map(|step| holds[step.from]).collect()
    }
}

pub struct Oracle<'m> {
    paths: Paths<'m>,
    /// The model with INVAR also written in the next state.
    primed: Model,
    /// The steps of each process.
    relations: Vec<Puzzle>,
    index: FxHashMap<State, usize>,
    /// The fewest steps to each state.
    depths: Vec<usize>,
    /// The states that start a path which meets all justice.
    fair: Vec<bool>,
}

fn exprs<'a>(constraints: impl IntoIterator<Item = &'a Constraint>) -> Vec<ExprId> {
    constraints.into_iter().map(|constraint| constraint.expr).collect()
}

fn relation(model: &Model, process: &Process, arrival: &[ExprId]) -> Puzzle {
    let graph = &model.graph;
    let constraints = [&exprs(process.assignments.iter().chain(&model.trans)), arrival].concat();
    let fairness = exprs(model.justice.iter().chain(model.compassion.iter().flat_map(|pair| [&pair.0, &pair.1])));
    let atoms = model.properties.iter().flat_map(|property| property.spec.atoms());
    // Inputs that nothing reads would only repeat each step.
    let mut unknowns = graph.support(atoms.chain(fairness).chain(constraints.iter().copied()));
    unknowns.retain(|var| graph.variable(var.var).role == Role::Input && Some(var.var) != model.selector);
    let assigns = |process: &Process, var| process.assignments.iter().any(|assignment| assignment.target == Some(var));
    let may_change = |&var: &VarId| {
        graph.variable(var).role == Role::State
            && (assigns(process, var) || !model.processes.iter().any(|other| assigns(other, var)))
    };
    unknowns.extend(graph.var_ids().filter(may_change).map(VarId::next));
    Puzzle::new(graph, &unknowns, &constraints)
}

impl<'m> Oracle<'m> {
    /// `None` if the model has more than `most_states`, or very many steps.
    pub fn explore(model: &'m Model, most_states: usize) -> Option<Self> {
        let (mut primed, mut prime) = (model.clone(), Rewriter::prime());
        let arrival: Vec<_> = model.invar.iter().map(|invar| prime.rewrite(&mut primed.graph, invar.expr)).collect();
        let relations = model.processes.iter().map(|process| relation(&primed, process, &arrival)).collect();
        let graph = &model.graph;
        let vars: Vec<_> =
            graph.var_ids().filter(|&var| graph.variable(var).role != Role::Input).map(VarId::now).collect();
        let starts = Puzzle::new(graph, &vars, &exprs(model.init.iter().chain(&model.invar)));
        let starts = starts.solutions(graph, [graph.first_state(), Vec::new()], MOST_TRIES)?;
        let paths = Paths { model, states: Vec::new(), initial: starts.len(), steps: Vec::new() };
        let (index, depths, fair) = Default::default();
        let mut oracle = Self { paths, primed, relations, index, depths, fair };
        starts.into_iter().for_each(|[state, _]| _ = oracle.visit(state, 0));
        let mut from = 0;
        while from < oracle.paths.states.len() {
            if oracle.paths.states.len() > most_states || oracle.paths.steps.len() > 24 * most_states {
                return None;
            }
            for [source, target] in oracle.successors(&oracle.paths.states[from])? {
                let to = oracle.visit(target, oracle.depths[from] + 1);
                oracle.paths.steps.push(Step { from, to, source });
            }
            from += 1;
        }
        oracle.fair = oracle.always(&vec![true; from]);
        Some(oracle)
    }

    fn visit(&mut self, state: State, depth: usize) -> usize {
        *self.index.entry(state).or_insert_with_key(|state| {
            self.paths.states.push(state.clone());
            self.depths.push(depth);
            self.depths.len() - 1
        })
    }

    fn successors(&self, state: &State) -> Option<Vec<Pair>> {
        let mut steps = Vec::new();
        for (process, relation) in self.primed.processes.iter().zip(&self.relations) {
            let mut pair = [state.clone(), state.clone()];
            self.primed.selector.inspect(|selector| pair[0][selector.index()] = Value::Scalar(process.selected_by));
            steps.extend(relation.solutions(&self.primed.graph, pair, MOST_TRIES)?);
        }
        Some(steps)
    }

    fn steps_from(&self, state: usize) -> &[Step] {
        let steps = &self.paths.steps;
        &steps[steps.partition_point(|step| step.from < state)..steps.partition_point(|step| step.from <= state)]
    }

    pub fn state_count(&self) -> usize {
        self.paths.states.len()
    }

    /// The reachable states, each as a condition in SMV.
    pub fn spelled_states(&self) -> Vec<String> {
        let (model, graph) = (&self.primed, &self.primed.graph);
        let spell = |state: &State| {
            let equation =
                |var| format!("{} = {}", graph.variable(var).name, model.spell(var, &state[VarId::index(var)]));
            graph.var_ids().map(equation).collect::<Vec<_>>().join(" & ")
        };
        self.paths.states.iter().map(spell).collect()
    }

    /// Where the rules stand that no reachable step fires.
    pub fn idle_rules(&self) -> Vec<Span> {
        let fired = |step: &Step| Some(self.primed.running(&step.source)?.call.as_ref()?.rule);
        let is_idle = |&(number, _): &(usize, _)| self.paths.steps.iter().all(|step| fired(step) != Some(number));
        self.primed.rules.iter().enumerate().filter(is_idle).map(|entry| entry.1.span).collect()
    }

    pub fn has_deadlock(&self) -> bool {
        self.steps_to_deadlock().is_some()
    }

    pub fn steps_to_deadlock(&self) -> Option<usize> {
        (0..self.state_count()).find(|&state| self.steps_from(state).is_empty()).map(|state| self.depths[state])
    }

    pub fn has_fair_path(&self, with_compassion: bool) -> bool {
        if with_compassion {
            self.paths.can_refute(&symsmv_ir::Ltl::Atom(ExprId::FALSE))
        } else {
            self.fair.contains(&true)
        }
    }

    /// How many states a shortest counterexample has, if `spec` is a false INVARSPEC.
    pub fn shortest(&self, spec: &Spec) -> Option<usize> {
        let first_false = |holds: Vec<bool>| holds.iter().position(|holds| !holds);
        match *spec {
            Spec::Invariant(p) => first_false(self.paths.on_states(p)).map(|state| self.depths[state] + 1),
            Spec::StepInvariant(p) => {
                first_false(self.paths.on_steps(p)).map(|at| self.depths[self.paths.steps[at].from] + 2)
            }
            _ => None,
        }
    }

    /// The initial states in which `formula` fails, those that start a fair path, and the others.
    pub fn initial_states(&self, formula: &symsmv_ir::Ctl) -> [usize; 3] {
        let count = |set: &[bool]| set[..self.paths.initial].iter().filter(|&&member| member).count();
        [count(&self.fair_where(formula, false)), count(&self.fair), self.paths.initial - count(&self.fair)]
    }

    pub fn verdict(&self, spec: &Spec) -> Verdict {
        let is_false = match spec {
            Spec::Invariant(_) | Spec::StepInvariant(_) => self.shortest(spec).is_some(),
            Spec::Ctl(formula) => self.fair_where(formula, false)[..self.paths.initial].contains(&true),
            Spec::Ltl(formula) => self.paths.can_refute(formula),
            Spec::Min(from, to) => return self.min(from, to),
            Spec::Max(from, to) => return self.max(from, to),
            Spec::Unsupported(_) => return Verdict::Unknown,
        };
        if is_false { Verdict::False } else { Verdict::True }
    }
}
