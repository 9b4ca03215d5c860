//! Draws a model as a coloured graph, in which parts that mean the same get the same shape where that is cheap to see.

use std::collections::BTreeMap;
use std::hash::{BuildHasher, Hash};
use std::sync::Arc;

use rustc_hash::{FxBuildHasher, FxHashMap};
use symsmv_ir::{Constraint, Domain, ExprId, Graph, Model, Node, Op, SetId, ValueSet, VarId, VarRef};

use super::{Colour, Structure, Vertex, mix};
use crate::classes::ValueClasses;
use crate::group::Point;

fn colour(of: impl Hash) -> Colour {
    mix(FxBuildHasher.hash_one(of), 0)
}

impl Structure {
    pub fn new(model: &Model) -> Self {
        let graph = &model.graph;
        let used = graph.descendants(model.step_constraints().map(|constraint| constraint.expr));
        let largest = (256 + graph.variables().len() + model.instances.len() + model.processes.len()) as u64;
        let classes = Arc::new(ValueClasses::new(graph, &used, largest, 4 * (used.len() as u64 + largest) + 20_000));
        let mut structure = Self {
            classes: classes.clone(),
            leaves: Vec::new(),
            first_value: Vec::new(),
            kinds: Vec::new(),
            edges: Vec::new(),
            starts: vec![0],
            constraints: Vec::new(),
        };
        structure.add_leaves(model);
        let (exprs, sets, tests) = Default::default();
        let mut builder = Builder { graph, structure, exprs, sets, tests };
        builder.add_declarations();
        builder.add_constraints(model);
        builder.structure
    }

    fn add_leaves(&mut self, model: &Model) {
        let (graph, assigned) = (&model.graph, model.next_assigned());
        for var in graph.var_ids() {
            let variable = graph.variable(var);
            let fixed_values = self.classes.of(var).is_none().then_some(&variable.domain);
            let boolean = variable.domain == Domain::Boolean;
            self.add(
                colour((variable.role, assigned[var.index()], model.selector == Some(var), boolean, fixed_values)),
                [],
            );
            self.leaves.push(Point::Var(var));
        }
        for (values, class) in self.classes.clone().values.iter().zip(0..) {
            self.first_value.push(self.leaves.len() as Vertex);
            for value in values.iter() {
                self.add(colour("value"), []);
                self.leaves.push(Point::Value(class, value));
            }
        }
    }

    fn add(&mut self, kind: Colour, edges: impl IntoIterator<Item = (u32, Vertex)>) -> Vertex {
        self.edges.extend(edges.into_iter().map(|(label, child)| ((mix(label.into(), 0) >> 32) as u32 | 1, child)));
        self.starts.push(self.edges.len() as u32);
        self.kinds.push(kind);
        self.kinds.len() as Vertex - 1
    }
}

struct Builder<'a> {
    graph: &'a Graph,
    structure: Structure,
    exprs: FxHashMap<(ExprId, bool), Vertex>,
    sets: FxHashMap<(VarId, ValueSet), Vertex>,
    /// By variable and set, because a negated test is the same vertex as the test for the other values.
    tests: FxHashMap<(VarRef, Vertex), Vertex>,
}

impl<'a> Builder<'a> {
    fn add_values(&mut self, kind: Colour, var: VarId, values: &ValueSet) -> Vertex {
        let leaves: Vec<_> =
            values.iter().filter_map(|value| self.structure.value_vertex(var, value)).map(|leaf| (0, leaf)).collect();
        self.structure.add(kind, leaves)
    }

    fn add_declarations(&mut self) {
        let mut domains: FxHashMap<(u32, &'a ValueSet), Vertex> = FxHashMap::default();
        for var in self.graph.var_ids() {
            if let Some(class) = self.structure.classes.of(var) {
                let values = self.graph.values(var);
                let domain =
                    *domains.entry((class, values)).or_insert_with(|| self.add_values(colour("domain"), var, values));
                self.structure.add(colour("declaration"), [(0, var.0), (1, domain)]);
            }
        }
    }

    /// The vertex of `set` or, unless `inside`, of its complement. It is joined to the smaller of the two sets.
    fn add_set(&mut self, var: VarId, set: SetId, inside: bool) -> Vertex {
        let (listed, domain) = (self.graph.set(set), self.graph.values(var));
        let key = (var, if inside { listed.clone() } else { domain.difference(listed) });
        if let Some(&vertex) = self.sets.get(&key) {
            return vertex;
        }
        let values = &key.1;
        let vertex = match self.structure.classes.of(var) {
            None => self.structure.add(colour(values), []),
            Some(_) if 2 * values.len() <= domain.len() => self.add_values(colour("among"), var, values),
            Some(_) => self.add_values(colour("but"), var, &domain.difference(values)),
        };
        self.sets.insert(key, vertex);
        vertex
    }

    /// The vertex of `expr` or, unless `truth`, of its negation. Where the normal form puts a negation depends on
    /// which value is the least, so both sides of an exclusive or and of a choice are spelled out alike.
    fn add_expr(&mut self, expr: ExprId, truth: bool) -> Vertex {
        if let Some(&vertex) = self.exprs.get(&(expr, truth)) {
            return vertex;
        }
        let graph = self.graph;
        let (kind, edges) = match (graph.node(expr), graph.as_variable_equality(expr)) {
            (Node::Apply(Op::Not, inner), _) => return self.add_expr(inner[0], !truth),
            // The edges go to the variables and not to their values, so a boolean's two values can still be exchanged.
            (_, Some((a, b, equal))) => {
                (colour(("same", equal == truth)), vec![(a.next.into(), a.var.0), (b.next.into(), b.var.0)])
            }
            (Node::In(var, set), _) => {
                let values = self.add_set(var.var, *set, truth);
                let test = || self.structure.add(colour(("in", var.next)), [(0, var.var.0), (1, values)]);
                return *self.tests.entry((*var, values)).or_insert_with(test);
            }
            (Node::Apply(Op::Xor, pair), _) => {
                let way = |first: bool| {
                    let sides = [self.add_expr(pair[0], first), self.add_expr(pair[1], first != truth)];
                    (0, self.structure.add(colour("way"), sides.map(|side| (0, side))))
                };
                (colour(Op::Xor), [true, false].map(way).into())
            }
            _ if !truth => (colour(Op::Not), vec![(0, self.add_expr(expr, true))]),
            (node @ Node::Const(..), _) => (colour(node), Vec::new()),
            (Node::Var(var), _) => (colour(("read", var.next)), vec![(0, var.var.0)]),
            (Node::Switch(var, arms), _) => {
                let mut edges = vec![(0, var.var.0)];
                for &(set, result) in arms.iter() {
                    let values = self.add_set(var.var, set, true);
                    edges.push((1, self.add_arm(values, result)));
                }
                (colour(("switch", var.next)), edges)
            }
            (Node::Apply(Op::Ite, parts), _) => {
                let arm = |(taken, result)| {
                    let condition = self.add_expr(parts[0], taken);
                    (0, self.add_arm(condition, result))
                };
                (colour(Op::Ite), [(true, parts[1]), (false, parts[2])].map(arm).into())
            }
            (Node::Apply(op, operands), _) => {
                let edge =
                    |(&operand, place)| (if op.is_commutative() { 0 } else { place }, self.add_expr(operand, true));
                (colour(op), operands.iter().zip(0..).map(edge).collect())
            }
        };
        let vertex = self.structure.add(kind, edges);
        self.exprs.insert((expr, truth), vertex);
        vertex
    }

    fn add_arm(&mut self, condition: Vertex, result: ExprId) -> Vertex {
        let result = self.add_expr(result, true);
        self.structure.add(colour("arm"), [(0, condition), (1, result)])
    }

    fn add_constraints(&mut self, model: &Model) {
        // The instances of a rule often share an assignment, which is then drawn once, with the set of its processes.
        let mut shared: BTreeMap<_, Vec<Vertex>> = BTreeMap::new();
        for process in &model.processes {
            let runner = model.selector.and_then(|selector| self.structure.value_vertex(selector, process.selected_by));
            for Constraint { instance, target, expr, .. } in &process.assignments {
                shared.entry((*instance, *target, *expr)).or_default().extend(runner);
            }
        }
        let mut sets = FxHashMap::default();
        for ((instance, target, expr), runners) in shared {
            let runner = match runners[..] {
                [] | [_] => runners.first().copied(),
                _ => Some(*sets.entry(runners).or_insert_with_key(|runners| {
                    self.structure.add(colour("runners"), runners.iter().map(|&runner| (0, runner)))
                })),
            };
            let edges = runner.map(|runner| (1, runner)).into_iter().chain(target.map(|target| (2, target.0)));
            let (writes, expr) = (self.structure.add(colour("writes"), edges), self.add_expr(expr, true));
            let vertex = self.structure.add(colour("next"), [(0, expr), (1, writes)]);
            self.structure.constraints.push((instance, vertex));
        }
        for (kind, constraints) in [("trans", &model.trans), ("invar", &model.invar)] {
            for Constraint { expr, instance, .. } in constraints {
                for conjunct in self.graph.split(Op::And, *expr) {
                    let conjunct = self.add_expr(conjunct, true);
                    let vertex = self.structure.add(colour(kind), [(0, conjunct)]);
                    self.structure.constraints.push((*instance, vertex));
                }
            }
        }
    }
}
