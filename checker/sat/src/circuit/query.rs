//! Satisfiability of expressions over the declared domains.

use std::rc::Rc;

use symsmv_aig::{Cnf, Meter, Result};
use symsmv_core::Tuner;
use symsmv_encoding::{Codes, Encoder};
use symsmv_ir::{ExprId, Graph, State};

use super::gates::Gates;

pub struct Queries<'a> {
    graph: &'a Graph,
    encoder: Encoder<Gates>,
}

impl<'a> Queries<'a> {
    pub fn new(graph: &'a Graph, tuner: &Rc<Tuner>, meter: &Meter) -> Self {
        let codes = Rc::new(Codes::as_declared(graph));
        Self { graph, encoder: Encoder::new(Gates::new(graph, &codes, meter), codes, tuner.clone()) }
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
            self.encoder.codes.decode(self.graph, |var| values.holds(gates.signal(var)))
        }))
    }
}
