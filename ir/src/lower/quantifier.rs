//! `forall`, `exists` and `count` over a domain.

use symsmv_frontend::syntax::{Binders, Expr, Quantifier, SyntaxId};

use super::lowered::{Lowered, Type};
use super::{Lowering, Result, Scope};

impl Lowering<'_> {
    pub(super) fn quantified(&mut self, quantifier: Quantifier, binders: &Binders, body: SyntaxId) -> Result<Lowered> {
        let scopes = self.unroll(binders)?;
        let terms = scopes.into_iter().map(|scope| self.within(scope, |this| this.boolean(body)));
        let terms = terms.collect::<Result<Vec<_>>>()?;
        Ok(match (quantifier, terms.is_empty()) {
            (Quantifier::Count, true) => Lowered::constant(self.model.graph.scalar(0), Type::Integer),
            (Quantifier::Count, false) => self.tally(&terms).into(),
            (_, true) => Lowered::constant((quantifier == Quantifier::Forall).into(), Type::Boolean),
            (_, false) => self.joined(quantifier == Quantifier::Exists, &terms).into(),
        })
    }

    /// What stands under the `forall`s that `id` starts with, and its scopes. `None` if it starts with none.
    pub(super) fn under_foralls(&mut self, id: SyntaxId) -> Result<Option<(SyntaxId, Vec<Scope>)>> {
        let (mut body, mut scopes) = (id, vec![self.scope]);
        while let Expr::Quantified(Quantifier::Forall, binders, inner) = self.tree.expr(body) {
            for scope in std::mem::take(&mut scopes) {
                scopes.extend(self.within(scope, |this| this.unroll(binders))?);
            }
            body = *inner;
        }
        Ok((body != id).then_some((body, scopes)))
    }
}
