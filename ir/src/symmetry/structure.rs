//! The transition relation as a coloured graph whose leaves are the variables and values, and colour refinement on it.

use std::hash::{BuildHasher, Hash};
use std::sync::Arc;

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::classes::ValueClasses;
use super::group::Thing;
use crate::{Constraint, Domain, ExprId, Graph, InstanceId, Model, Node, Op, SetId, ValueSet, VarId, VarRef};

pub(super) type Vertex = u32;
pub(super) type Colour = u64;

pub(super) fn mix(a: Colour, b: Colour) -> Colour {
    let mixed = (a.rotate_left(23) ^ b).wrapping_add(0x9E37_79B9_7F4A_7C15).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    (mixed ^ mixed >> 29).wrapping_mul(0x94D0_49BB_1331_11EB) ^ a >> 31
}

fn colour(of: impl Hash) -> Colour {
    mix(FxBuildHasher.hash_one(of), 0)
}

pub(super) struct Structure {
    pub classes: Arc<ValueClasses>,
    /// The first vertices: the variables in order, then the values by class.
    pub leaves: Vec<Thing>,
    first_value: Vec<Vertex>,
    /// What each vertex is. Children come before their parents.
    kinds: Vec<Colour>,
    /// The labelled edges of vertex `v` are `edges[starts[v]..starts[v + 1]]`.
    edges: Vec<(u32, Vertex)>,
    starts: Vec<u32>,
    /// Each constraint's vertex, and the instance in which it is written.
    pub constraints: Vec<(InstanceId, Vertex)>,
}

impl Structure {
    pub fn new(model: &Model) -> Self {
        let graph = &model.graph;
        let used = graph.descendants(model.step_constraints().map(|constraint| constraint.expr));
        let largest = (256 + graph.variables().len() + model.instances.len()) as u64;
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
            self.leaves.push(Thing::Var(var));
        }
        for (values, class) in self.classes.clone().values.iter().zip(0..) {
            self.first_value.push(self.leaves.len() as Vertex);
            for value in values.iter() {
                self.add(colour("value"), []);
                self.leaves.push(Thing::Value(class, value));
            }
        }
    }

    fn add(&mut self, kind: Colour, edges: impl IntoIterator<Item = (u32, Vertex)>) -> Vertex {
        self.edges.extend(edges);
        self.starts.push(self.edges.len() as u32);
        self.kinds.push(kind);
        self.kinds.len() as Vertex - 1
    }

    fn edges_of(&self, vertex: usize) -> &[(u32, Vertex)] {
        &self.edges[self.starts[vertex] as usize..self.starts[vertex + 1] as usize]
    }

    pub fn size(&self) -> u64 {
        (self.kinds.len() + self.edges.len()) as u64
    }

    pub fn value_vertex(&self, var: VarId, value: i64) -> Option<Vertex> {
        let class = self.classes.of(var)? as usize;
        Some(self.first_value[class] + self.classes.values[class].rank(value) as Vertex)
    }

    pub fn values_of_class(&self, class: u32) -> std::ops::Range<Vertex> {
        let first = self.first_value[class as usize];
        first..first + self.classes.values[class as usize].len() as Vertex
    }

    pub fn initial_colours(&self) -> Vec<Colour> {
        self.kinds[..self.leaves.len()].to_vec()
    }

    /// Marks the vertices that join leaves of different `members`.
    pub fn joints(&self, members: &[&[Vertex]]) -> Vec<bool> {
        let mut owner = vec![None; self.kinds.len()];
        let mut joint = vec![false; self.kinds.len()];
        members
            .iter()
            .enumerate()
            .for_each(|(member, leaves)| leaves.iter().for_each(|&leaf| owner[leaf as usize] = Some(member)));
        for vertex in self.leaves.len()..self.kinds.len() {
            for &(_, child) in self.edges_of(vertex) {
                let (mine, theirs) = (owner[vertex], owner[child as usize]);
                joint[vertex] |= joint[child as usize] || mine.zip(theirs).is_some_and(|(a, b)| a != b);
                owner[vertex] = mine.or(theirs);
            }
        }
        joint
    }

    /// The leaves under `roots`, and how many vertices the walk met.
    pub fn leaves_under(&self, roots: Vec<Vertex>) -> (Vec<Vertex>, u64) {
        let (mut pending, mut seen) = (roots, FxHashSet::default());
        while let Some(vertex) = pending.pop() {
            if seen.insert(vertex) {
                pending.extend(self.edges_of(vertex as usize).iter().map(|edge| edge.1));
            }
        }
        (seen.iter().copied().filter(|&vertex| (vertex as usize) < self.leaves.len()).collect(), seen.len() as u64)
    }

    /// Recolours each leaf by all that surrounds it, leaving out `muted` vertices, until no more leaves are told
    /// apart or `rounds` have run. Returns the work done.
    pub fn refine(&self, colours: &mut [Colour], muted: Option<&[bool]>, rounds: u32) -> u64 {
        let distinct = |colours: &[Colour]| colours.iter().collect::<FxHashSet<_>>().len();
        let heard = |vertex: &usize| muted.is_none_or(|muted| !muted[*vertex]);
        let inner = self.leaves.len()..self.kinds.len();
        let (mut below, mut above) = (vec![0; self.kinds.len()], vec![0u64; self.kinds.len()]);
        let (mut classes, mut work) = (distinct(colours), 0);
        for _ in 0..rounds {
            below[..colours.len()].copy_from_slice(colours);
            for vertex in inner.clone().filter(heard) {
                let children =
                    self.edges_of(vertex).iter().map(|&(label, child)| mix(label.into(), below[child as usize]));
                below[vertex] = mix(self.kinds[vertex], children.fold(0, u64::wrapping_add));
            }
            above.fill(0);
            for vertex in inner.clone().rev().filter(heard) {
                let context = mix(below[vertex], above[vertex]);
                for &(label, child) in self.edges_of(vertex) {
                    above[child as usize] = above[child as usize].wrapping_add(mix(context, label.into()));
                }
            }
            colours.iter_mut().zip(&above).for_each(|(colour, &context)| *colour = mix(*colour, context));
            work += self.size();
            if std::mem::replace(&mut classes, distinct(colours)) == classes {
                break;
            }
        }
        work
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

    /// The values `inside` a set, or outside. They are joined to themselves or to the others, whichever are fewer.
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
            // A boolean is joined as a whole here, which leaves its two values free to be exchanged.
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
        for process in &model.processes {
            let runner = model.selector.and_then(|selector| self.structure.value_vertex(selector, process.selected_by));
            for assignment in &process.assignments {
                let target = assignment.target.map(|target| (2, target.0));
                let writes =
                    self.structure.add(colour("writes"), runner.map(|runner| (1, runner)).into_iter().chain(target));
                let expr = self.add_expr(assignment.expr, true);
                let vertex = self.structure.add(colour("next"), [(0, expr), (1, writes)]);
                self.structure.constraints.push((assignment.instance, vertex));
            }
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
