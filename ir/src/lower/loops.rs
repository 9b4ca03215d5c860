//! The variables of loops, quantifiers and rules. Nothing is copied: a body is lowered once in each of its scopes.

use std::num::NonZero;

use rustc_hash::{FxHashMap, FxHashSet};
use symsmv_frontend::Diagnostic;
use symsmv_frontend::syntax::{Binders, Expr, Identifier, Name, SyntaxId};

use super::limits::MAX_LOOP_VARIABLES;
use super::lowered::Type;
use super::suggest::{did_you_mean, nearest};
use super::{Lowering, Result, Scope};
use crate::ExprId;

/// The innermost loop variable of a scope, if it has any.
pub type BindingsId = Option<NonZero<u32>>;

#[derive(Clone, Copy)]
pub struct Binding {
    pub name: Name,
    /// A constant.
    pub value: ExprId,
    pub ty: Type,
    outer: BindingsId,
}

#[derive(Default)]
pub struct Bindings {
    all: Vec<Binding>,
    /// The symbols that only a domain has declared so far, each with its place and that set.
    pub own_symbols: FxHashMap<Name, (SyntaxId, SyntaxId)>,
}

impl Bindings {
    pub fn outwards(&self, mut id: BindingsId) -> impl Iterator<Item = &Binding> {
        std::iter::from_fn(move || {
            let binding = &self.all[id?.get() as usize - 1];
            id = binding.outer;
            Some(binding)
        })
    }

    pub fn find(&self, id: BindingsId, name: Name) -> Option<&Binding> {
        self.outwards(id).find(|binding| binding.name == name)
    }

    /// Outermost first.
    pub fn list(&self, id: BindingsId) -> Vec<Binding> {
        let mut list: Vec<_> = self.outwards(id).copied().collect();
        list.reverse();
        list
    }
}

impl Lowering<'_> {
    /// A scope within the current one for each tuple of values. The last variable changes fastest.
    pub(super) fn unroll(&mut self, binders: &Binders) -> Result<Vec<Scope>> {
        let mut scopes = vec![self.scope];
        let depth = self.bindings.outwards(self.scope.bindings).count();
        for (&(variable, domain), depth) in binders.list.iter().zip(depth + 1..) {
            if depth > MAX_LOOP_VARIABLES {
                return Err(self.over_limit(variable.span, "more loops are nested here", MAX_LOOP_VARIABLES));
            }
            for outer in std::mem::take(&mut scopes) {
                let (values, ty) = self.within(outer, |this| this.domain_values(domain, binders.size))?;
                for value in values {
                    self.bindings.all.push(Binding { name: variable.name, value, ty, outer: outer.bindings });
                    scopes.push(Scope { bindings: NonZero::new(self.bindings.all.len() as u32), ..outer });
                }
            }
        }
        Ok(scopes)
    }

    /// Each value is charged with `size` nodes before any is made.
    fn domain_values(&mut self, domain: SyntaxId, size: usize) -> Result<(Vec<ExprId>, Type)> {
        let span = self.tree.span(domain);
        match *self.tree.expr(domain) {
            Expr::Range(low, high) => {
                let (low, high) = (self.small_constant(low, "a bound")?, self.small_constant(high, "a bound")?);
                self.reserve_copies((high - low + 1).max(0) as u64, size, span)?;
                Ok(((low..=high).map(|value| self.model.graph.scalar(value)).collect(), Type::Integer))
            }
            Expr::Set(ref members) => {
                self.reserve_copies(members.len() as u64, size, span)?;
                members.iter().try_for_each(|&member| self.declare_if_unknown(member, domain))?;
                let terms = self.each(members, Self::term)?;
                if let Some(odd) = terms.iter().find(|&&term| term.ty.is_word() || self.fixed_value(term).is_none()) {
                    let label = "this is not a constant integer, symbol or boolean";
                    return Err(self.error(odd.span, "a domain is a range or a set of constants", label));
                }
                let values: Vec<_> = terms.iter().map(|&term| term.into()).collect();
                let ty = self.common_type(&values, "the members of this set have different types")?;
                let mut seen = FxHashSet::default();
                Ok((terms.iter().map(|term| term.expr).filter(|&value| seen.insert(value)).collect(), ty))
            }
            _ => unreachable!("the parser allows no other domain"),
        }
    }

    /// A constant that could also be written as a literal.
    pub(super) fn small_constant(&mut self, id: SyntaxId, what: &str) -> Result<i64> {
        let value = self.constant(id, what)?;
        if value.abs() > i32::MAX.into() {
            let label = format!("this is {value}, and the largest is {}", i32::MAX);
            return Err(self.error(self.tree.span(id), format!("{what} is too large"), label));
        }
        Ok(value)
    }

    /// A domain declares its symbols, as an enum does.
    fn declare_if_unknown(&mut self, member: SyntaxId, domain: SyntaxId) -> Result<()> {
        if let Expr::Name(name) = *self.tree.expr(member)
            && !self.symbols.contains_key(&name)
            && self.size_constant(name).is_none()
            && self.locate(member)?.is_none()
        {
            self.declare_symbol(Identifier { name, span: self.tree.span(member) });
            self.bindings.own_symbols.insert(name, (member, domain));
        }
        Ok(())
    }

    /// The `tryng` of `{idle, tryng}` would make a property hold for no reason. So a new symbol may not stand beside an
    /// enum's value, nor may a whole set look like misspelt ones.
    pub(super) fn check_domain_symbols(&mut self) {
        let (tree, own) = (self.tree, self.bindings.own_symbols.clone());
        let declared: Vec<_> = self.symbols.keys().copied().filter(|name| !own.contains_key(name)).collect();
        let meant = |name| nearest(tree.spelling(name), declared.iter().map(|&name| tree.spelling(name)));
        for (&name, &(member, domain)) in &own {
            let Expr::Set(members) = tree.expr(domain) else { continue };
            let mut names =
                members.iter().filter_map(|&id| if let Expr::Name(name) = *tree.expr(id) { Some(name) } else { None });
            if names.clone().any(|name| declared.contains(&name)) || names.all(|name| meant(name).is_some()) {
                let (label, name) = (meant(name).map_or("not declared".to_owned(), did_you_mean), tree.spelling(name));
                let error = Diagnostic::new(format!("`{name}` is the value of no enum")).at(tree.span(member), label);
                self.report(error.note(format!("if it is meant to be new, declare it: `CONSTANTS {name};`")));
            }
        }
    }

    /// Such as `i = 1, j = 2`, for the loop variables in scope but the `outermost`.
    pub(super) fn loop_values(&self, outermost: usize) -> Option<String> {
        let spell = |Binding { name, value, ty, .. }| {
            format!("{} = {}", self.tree.spelling(name), self.spell_constant(value, ty))
        };
        let values: Vec<_> = self.bindings.list(self.scope.bindings).into_iter().skip(outermost).map(spell).collect();
        (!values.is_empty()).then(|| values.join(", "))
    }
}
