//! Satisfiability of expressions over the declared domains.

use std::rc::Rc;

use symsmv_ir::{ExprId, Graph, State};
use symsmv_sat::{Cnf, Meter, Result};

use super::gates::Gates;
use crate::encode::{Encoder, Layout};
use crate::task::Tuner;

pub(crate) struct Queries<'a> {
    graph: &'a Graph,
    encoder: Encoder<Gates>,
}

impl<'a> Queries<'a> {
    pub fn new(graph: &'a Graph, tuner: &Rc<Tuner>, meter: &Meter) -> Self {
        let layout = Layout::as_declared(graph);
        Self { graph, encoder: Encoder::new(Gates::new(graph, &layout, meter), layout, tuner.clone()) }
    }

    /// A current and a next state in which `expr` holds.
    pub fn satisfy(&mut self, expr: ExprId) -> Result<Option<[State; 2]>> {
        let mut parts = self.encoder.all_valid(self.graph, self.graph.support([expr]))?;
        parts.push(self.encoder.truth(self.graph, expr)?);
        let (gates, aig) = (&self.encoder.logic, self.encoder.logic.aig());
        let mut cnf = Cnf::new(aig.meter());
        parts.into_iter().for_each(|part| cnf.require(&aig, part));
        Ok(cnf.solve(&[])?.then(|| {
            let values = aig.evaluate(cnf.true_leaves());
            self.encoder.layout.decode(self.graph, |var| values.holds(gates.signal(var)))
        }))
    }
}
