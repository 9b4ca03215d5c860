//! LTL: a counterexample is a fair lasso of the model with its tableau.

use symsmv_aig::Result;
use symsmv_core::with_tableau;
use symsmv_ir::{Ltl, Spec};

use super::Refuter;
use super::lasso::{Demands, LassoSearch};
use crate::circuit::Circuit;
use crate::search::SatSearch;

pub(super) struct Linear {
    property: usize,
    lassos: LassoSearch,
    lag: Lag,
}

impl Linear {
    pub fn new(search: &SatSearch, property: usize) -> Result<Self> {
        let spec = &search.model.properties[property].spec;
        let Spec::Ltl(formula) = spec else { unreachable!("only LTL is planned as linear") };
        // A loop shows directly whether it meets the compassion.
        let mut model = search.model.clone();
        let compassion = std::mem::take(&mut model.compassion);
        let mut model = with_tableau(model, formula);
        model.compassion = compassion;
        let circuit = Circuit::new(&model, &spec.atoms(), &search.context.tuner, &search.meter)?;
        let tableau =
            model.graph.var_ids().skip(search.model.graph.variables().len()).flat_map(|var| circuit.bits(var));
        let read = tableau.chain(spec.atoms().into_iter().map(|atom| circuit.signal(atom))).collect();
        let demands = Demands::fairness(&circuit, &model, true);
        Ok(Self { property, lassos: LassoSearch::new(circuit, demands, read, None)?, lag: Lag::of(formula) })
    }
}

impl Refuter for Linear {
    fn advance(&mut self, search: &SatSearch, bound: usize) -> Result<()> {
        let bound = bound.saturating_mul(1 + self.lag.laps).saturating_add(self.lag.steps);
        self.lassos.find(search, bound)?.into_iter().for_each(|run| search.refute(self.property, run));
        Ok(())
    }
}

/// How much later than the model its tableau may start to repeat, since the tableau remembers the past: `laps` turns of
/// the loop plus `steps` steps.
#[derive(Clone, Copy, Default)]
struct Lag {
    laps: usize,
    steps: usize,
}

impl Lag {
    fn of(formula: &Ltl) -> Self {
        let longest = |parts: &mut dyn Iterator<Item = &Ltl>| {
            let longer = |a: Self, b: Self| Self { laps: a.laps.max(b.laps), steps: a.steps.max(b.steps) };
            parts.map(Self::of).fold(Self::default(), longer)
        };
        let inner = match formula {
            Ltl::Atom(_) => Self::default(),
            Ltl::Not(p) | Ltl::Next(p) | Ltl::Yesterday(p) => Self::of(p),
            Ltl::And(parts) | Ltl::Or(parts) => longest(&mut parts.iter()),
            Ltl::Xor(p, q) | Ltl::Until(_, p, q) | Ltl::Since(_, p, q) => longest(&mut [&**p, &**q].into_iter()),
        };
        match *formula {
            Ltl::Yesterday(_) => Self { steps: inner.steps + 1, ..inner },
            Ltl::Since(Some((_, high)), ..) => Self { steps: inner.steps + high as usize, ..inner },
            Ltl::Since(None, ..) => Self { laps: inner.laps + 1, ..inner },
            _ => inner,
        }
    }
}
