//! Variables that are compared with or copied to each other must have their values renamed alike.

use symsmv_ir::{ExprId, Graph, Node, UnionFind, ValueSet, VarId};

pub(crate) type ClassId = u32;

#[derive(Clone, Debug)]
pub(crate) struct ValueClasses {
    /// `None` where the values are fixed: those of words, of large ranges and of anything used in arithmetic.
    class_of: Vec<Option<ClassId>>,
    /// The values of each class.
    pub values: Vec<ValueSet>,
}

impl ValueClasses {
    /// From the expressions `used`. A class has at most `largest` values, and all together about `total`.
    pub fn new(graph: &Graph, used: &[ExprId], largest: u64, mut total: u64) -> Self {
        let mut classes = UnionFind::new(graph.variables().len());
        let mut computed_with = Vec::new();
        for &expr in used {
            if let Some((a, b, _)) = graph.as_variable_equality(expr) {
                classes.join(a.var.index(), b.var.index());
                continue;
            }
            for operand in graph.node(expr).operands() {
                if let Node::Var(var) = graph.node(operand) {
                    computed_with.push(var.var);
                }
            }
        }
        let mut values = vec![ValueSet::default(); graph.variables().len()];
        for var in graph.var_ids() {
            let class = &mut values[classes.leader(var.index())];
            *class = class.union(graph.values(var));
        }
        for var in computed_with {
            values[classes.leader(var.index())] = ValueSet::default();
        }
        let mut smallest_first: Vec<_> = values.iter_mut().collect();
        smallest_first.sort_by_cached_key(|values| values.len());
        let mut affordable = Vec::new();
        // Classes of one size are all kept or all dropped, or the limit itself would break the symmetry.
        for same_size in smallest_first.chunk_by(|a, b| a.len() == b.len()) {
            let size = same_size[0].len();
            total = total.saturating_sub(size.saturating_mul(same_size.len() as u64));
            affordable.extend(same_size.iter().map(|_| size <= largest && total > 0));
        }
        smallest_first
            .into_iter()
            .zip(affordable)
            .filter(|class| !class.1)
            .for_each(|class| *class.0 = ValueSet::default());
        let class_of = (0..graph.variables().len()).map(|var| classes.leader(var));
        Self {
            class_of: class_of.map(|class| (!values[class].is_empty()).then_some(class as ClassId)).collect(),
            values,
        }
    }

    /// Gives `var`, declared after all others, a class of its own.
    pub fn add(&mut self, var: VarId) -> ClassId {
        self.class_of.resize(var.index(), None);
        self.class_of.push(Some(var.0));
        var.0
    }

    /// Moves `var` into the class of `partner`, which has the same values.
    pub fn join(&mut self, var: VarId, partner: VarId) {
        self.class_of[var.index()] = self.of(partner);
    }

    /// Other variables declared later, such as those of a tableau, have no class.
    pub fn of(&self, var: VarId) -> Option<ClassId> {
        self.class_of.get(var.index()).copied().flatten()
    }
}
