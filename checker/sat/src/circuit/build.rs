//! From a model to its circuit. A first graph has leaves for the next values, and a copy replaces those leaves by the
//! next-state functions.

use std::borrow::Cow;
use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use symsmv_aig::{Aig, Meter, Result, Signal, Substitution};
use symsmv_bits::{Bit, Logic};
use symsmv_core::Tuner;
use symsmv_encoding::{Codes, Encoder};
use symsmv_ir::{Constraint, ExprId, Graph, Model, Rewriter, Role, VarId};

use super::functions::{Solution, solve_steps};
use super::gates::{Gates, free_value};
use super::sequential::{Circuit, Signals};

impl Circuit {
    /// The circuit of `model`, with a signal for each `observed` expression and each fairness condition.
    pub fn new(model: &Model, observed: &[ExprId], tuner: &Rc<Tuner>, meter: &Meter) -> Result<Rc<Self>> {
        let (mut graph, mut prime) = (Cow::Borrowed(&model.graph), Rewriter::prime());
        let primed =
            |invar: &Constraint| Constraint { expr: prime.rewrite(graph.to_mut(), invar.expr), ..invar.clone() };
        let arrival: Vec<_> = model.invar.iter().map(primed).collect();
        let (graph, codes) = (&*graph, Rc::new(Codes::as_declared(&model.graph)));
        let gates = Gates::new(graph, &codes, meter);
        let mut encoder = Encoder::new(gates.clone(), codes, tuner.clone());
        let steps = solve_steps(model, graph, &arrival, &mut encoder)?;

        let state_vars: Vec<_> = graph.var_ids().filter(|&var| graph.variable(var).role != Role::Input).collect();
        let valid = gates.all(encoder.all_valid(graph, state_vars.iter().map(|var| var.now()))?)?;
        let mut within = |start: Signal, constraints: &[Constraint]| {
            constraints.iter().try_fold(start, |so_far, part| gates.and(&so_far, &encoder.truth(graph, part.expr)?))
        };
        let is_state = within(valid, &model.invar)?;
        let init = within(is_state, &model.init)?;
        let fairness = model.justice.iter().chain(model.compassion.iter().flat_map(|pair| [&pair.0, &pair.1]));
        let observed = observed.iter().copied().chain(fairness.map(|condition| condition.expr));
        let observed = observed.map(|expr| Ok((expr, encoder.truth(graph, expr)?))).collect::<Result<Vec<_>>>()?;

        let mut copy = Copier::new(graph, &encoder, &state_vars, &steps);
        state_vars.iter().try_for_each(|&var| copy.resolve(var))?;
        let Copier { mut aig, mut images, latches, choices, mut equations, .. } = copy;
        let source = gates.aig();
        let mut image = |signal| images.apply(&source, &mut aig, signal);
        let bits = || (0..encoder.codes.bit_count).map(Bit);
        let now = bits().map(|bit| image(gates.signal(bit.now()))).collect();
        let next = latches.iter().map(|latch| image(gates.signal(latch.1.next()))).collect();
        let observed = observed.into_iter().map(|(expr, signal)| (expr, image(signal))).collect();
        let [is_state, init, condition] = [is_state, init, steps.condition].map(image);
        equations.push(condition);
        let (allowed, codes) = (aig.all(equations), Codes::clone(&encoder.codes));
        tracing::debug!(latches = latches.len(), nodes = aig.node_count(), "built the circuit");
        let signals = Arc::new(Signals { codes, latches, now, next, choices, is_state, init, allowed, observed });
        Ok(Rc::new(Self { aig, signals }))
    }
}

struct Copier<'a> {
    graph: &'a Graph,
    encoder: &'a Encoder<Gates>,
    steps: &'a Solution,
    /// The variable of each leaf for a next value.
    owners: FxHashMap<Signal, VarId>,
    is_begun: Vec<bool>,
    aig: Aig,
    images: Substitution,
    latches: Vec<(VarId, Bit)>,
    choices: Vec<Signal>,
    /// `next(x) = f` for each bit whose next-state function `f` depends on `next(x)` itself.
    equations: Vec<Signal>,
}

impl<'a> Copier<'a> {
    fn new(graph: &'a Graph, encoder: &'a Encoder<Gates>, state_vars: &[VarId], steps: &'a Solution) -> Self {
        let (gates, source) = (&encoder.logic, encoder.logic.aig());
        let (mut aig, mut images) = (Aig::new(source.meter()), Substitution::new(&source));
        let bits = |&var: &VarId| encoder.codes.code(var).bits.iter().map(move |&bit| (var, bit));
        let latches: Vec<_> = state_vars.iter().flat_map(bits).collect();
        latches.iter().for_each(|latch| images.set(gates.signal(latch.1.now()), aig.leaf()));
        let choices = gates.choices.iter().map(|&leaf| images.apply(&source, &mut aig, leaf)).collect();
        let owners = latches.iter().map(|&(var, bit)| (gates.signal(bit.next()), var)).collect();
        let is_begun = vec![false; graph.variables().len()];
        Self { graph, encoder, steps, owners, is_begun, aig, images, latches, choices, equations: Vec::new() }
    }

    /// Copies the next-state function of `first`, after those of the next values that it reads. A variable on a cycle
    /// of such reads gets a free value, and an entry of `equations` ties that value to its function.
    fn resolve(&mut self, first: VarId) -> Result<()> {
        let source = self.encoder.logic.aig();
        let mut waiting = Vec::from_iter(self.begin(first));
        while let Some((var, pending)) = waiting.last_mut() {
            self.aig.poll()?;
            match self.images.try_apply(&source, &mut self.aig, pending, |leaf| !self.owners.contains_key(&leaf)) {
                Ok(()) => {
                    let copied = |&bit| self.images.get(bit).expect("it was just copied");
                    self.define(*var, self.steps.updates[var].iter().map(copied).collect());
                    waiting.pop();
                }
                Err(leaf) => match self.begin(self.owners[&leaf]) {
                    Some(needed) => waiting.push(needed),
                    None => {
                        let var = self.owners[&leaf];
                        let free =
                            free_value(&mut self.aig, self.graph, var, self.encoder.codes.code(var), &self.choices);
                        self.define(var, free);
                    }
                },
            }
        }
        Ok(())
    }

    fn begin(&mut self, var: VarId) -> Option<(VarId, Vec<Signal>)> {
        (!std::mem::replace(&mut self.is_begun[var.index()], true)).then(|| (var, self.steps.updates[&var].to_vec()))
    }

    fn define(&mut self, var: VarId, value: Vec<Signal>) {
        for (bit, signal) in self.encoder.codes.code(var).bits.iter().zip(value) {
            let leaf = self.encoder.logic.signal(bit.next());
            match self.images.get(leaf) {
                Some(free) => self.equations.push(!self.aig.xor(free, signal)),
                None => self.images.set(leaf, signal),
            }
        }
    }
}
