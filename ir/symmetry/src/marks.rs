//! Marks: frozen variables that hold a member. An expression about one member becomes a symmetric one about whoever
//! is marked, so the whole group still applies and the marked member is sorted among the others.

use symsmv_ir::{Domain, ExprId, Graph, InstanceId, Role, ValueSet, VarId, Variable};

use super::rename::Renamer;
use super::{Group, swap};

impl Group {
    /// Declares a variable that holds one of the members, by number, and is renamed with them.
    pub fn add_mark(&mut self, graph: &mut Graph) -> VarId {
        let domain = Domain::Range(ValueSet::range(0, i64::from(self.size()) - 1));
        let name = format!("mark {}", graph.variables().len());
        let mark = graph.declare(Variable {
            name,
            domain,
            role: Role::Frozen,
            instance: InstanceId::MAIN,
            span: Default::default(),
        });
        self.add_identity_variable(mark);
        mark
    }

    /// `expr` with `member` replaced by the member that `mark` holds; true if `mark` is neither `member` nor in `free`.
    /// If permuting `free` keeps `expr`, permuting `free` and `member` keeps the result.
    pub fn about_marked(&self, graph: &mut Graph, mark: VarId, member: u32, free: &[u32], expr: ExprId) -> ExprId {
        let mut images = vec![ExprId::TRUE; self.members().len()];
        for &other in free.iter().chain([&member]) {
            images[other as usize] = Renamer::new(self, &swap(member, other)).expr(graph, expr);
        }
        if free.iter().all(|&other| images[other as usize] == expr) {
            return expr;
        }
        graph.switch(mark.now(), (0..).map(ValueSet::single).zip(images).collect())
    }
}
