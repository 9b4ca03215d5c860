//! PSL properties. A mistake in one leaves it undecided and the model valid, so they are lowered last.

use symsmv_frontend::syntax::{Formula, PslId};

use super::temporal::Logic;
use super::{Lowering, Scope};
use crate::{Case, Ctl, Spec, Value};

pub struct PendingPsl {
    /// The position of its property.
    pub index: usize,
    pub(super) scope: Scope,
    pub formula: PslId,
}

impl Lowering<'_> {
    pub(super) fn lower_psl(&mut self, pending: &[PendingPsl]) {
        if !self.errors.is_empty() {
            return;
        }
        // Together they get what the limits leave. Passing those must not stop what follows.
        let usage = self.usage.clone();
        for psl in pending {
            self.definitions.property = Some(psl.index as u32);
            self.failures.start_psl(psl.index);
            let (spec, cases) = self.translation(psl).unwrap_or_else(|why| (Spec::Unsupported(why.into()), Vec::new()));
            let property = &mut self.model.properties[psl.index];
            (property.safety, property.spec, property.cases) = (spec.safety(&mut self.model.graph), spec, cases.into());
        }
        (self.usage, self.definitions.property) = (usage, None);
    }

    fn translation(&mut self, psl: &PendingPsl) -> Result<(Spec, Vec<Case>), String> {
        let translated = self.tree.psl(psl.formula).as_ref().map_err(String::clone)?;
        let formula = if translated.is_branching { Formula::Ctl } else { Formula::Ltl }(translated.formula);
        let symbols = self.symbols.len();
        let lowered = self.attempt(psl.scope, |this| this.spec(formula));
        let error = self.errors.drain(..).next();
        self.reported.clear();
        self.stopped = false;
        // A misspelt value of a replicator has become a symbol, which no variable ever equals.
        if self.symbols.len() > symbols {
            let known = Value::FIRST_SYMBOL + (self.model.symbols.len() - (self.symbols.len() - symbols)) as i64;
            self.symbols.retain(|_, symbol| symbol.0 < known);
            return Err("a value of its `forall` or `forany` is not declared".to_owned());
        }
        lowered.filter(|_| error.is_none()).ok_or_else(|| match error {
            Some(error) if error.message == Ctl::FOREIGN.0 => {
                "it mixes the linear and the branching operators of PSL".to_owned()
            }
            Some(error) => error.message,
            None => "it reads a parameter that has an error".to_owned(),
        })
    }
}
