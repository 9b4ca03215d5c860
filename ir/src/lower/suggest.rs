//! What the user may have meant by an unknown name.

use symsmv_frontend::syntax::{Expr, Name, SyntaxId};
use symsmv_frontend::{Diagnostic, Span};

use super::places::{Declaration, Entity, Key, PlaceId};
use super::{Lowering, Reported};

/// The candidate that is a slip of the finger away from `name`.
pub fn nearest<'n>(name: &str, candidates: impl Iterator<Item = &'n str>) -> Option<&'n str> {
    let (lower, most) = (name.to_lowercase(), (name.len() / 3).min(3));
    candidates
        .filter(|candidate| name.len() < 200 && candidate.len().abs_diff(name.len()) <= most)
        .map(|candidate| (strsim::osa_distance(&lower, &candidate.to_lowercase()), candidate))
        .filter(|&(distance, _)| distance <= most)
        .min()
        .map(|(_, candidate)| candidate)
}

pub fn did_you_mean(name: &str) -> String {
    format!("did you mean `{name}`?")
}

impl Lowering<'_> {
    /// Reports the first part of the path `id` that names nothing.
    pub(super) fn unknown_name(&mut self, id: SyntaxId) -> Reported {
        let span = self.tree.span(id);
        if self.stopped || self.reported.contains(&span) {
            return Reported;
        }
        let (parent, name) = match *self.tree.expr(id) {
            Expr::Name(name) => (self.home().place, name),
            Expr::Member(base, field) => match self.locate_through_parameters(base) {
                Ok(Some(parent)) => (parent, field),
                Ok(None) => match self.member_without(base, field) {
                    Some(parent) => (parent, field),
                    None => return self.without_members(base),
                },
                Err(reported) => return reported,
            },
            _ => unreachable!("only names and members can be unknown"),
        };
        if let Some(Declaration { entity: Entity::Parameter(actual), scope, .. }) = self.places.declaration(parent) {
            return self.within(scope, |this| this.without_members(actual));
        }
        let error = Diagnostic::new(format!("unknown name `{}`", self.quote(span)));
        let plain = matches!(self.tree.expr(id), Expr::Name(_));
        self.report(self.advise(error, span, parent, self.tree.spelling(name), plain))
    }

    /// One of the instances that `base` may select which lacks `field`.
    fn member_without(&mut self, base: SyntaxId, field: Name) -> Option<PlaceId> {
        let members = self.tree.is_sized.then(|| self.members(base).ok()).flatten()??;
        let lacks = |&place: &PlaceId| self.places.child(place, Key::Field(field)).is_none();
        members.leaves().into_iter().map(|leaf| leaf.1).find(lacks)
    }

    /// Reports why `id`, which stands before a dot, is no instance.
    fn without_members(&mut self, id: SyntaxId) -> Reported {
        let span = self.tree.span(id);
        match self.lower(id) {
            Ok(_) => {
                self.error(span, format!("`{}` is not a module instance", self.quote(span)), "it is used with a dot")
            }
            Err(reported) => reported,
        }
    }

    fn advise(&self, error: Diagnostic, span: Span, parent: PlaceId, name: &str, plain: bool) -> Diagnostic {
        let is_in = |place, name: &str| {
            self.tree.name(name).is_some_and(|name| self.places.child(place, Key::Field(name)).is_some())
        };
        let loop_variables = self.bindings.list(self.scope.bindings).into_iter().map(|binding| binding.name);
        let constants: Vec<_> =
            self.symbols.keys().chain(self.parameters.keys()).copied().chain(loop_variables).collect();
        let is_constant = |name| self.tree.name(name).is_some_and(|name| constants.contains(&name));
        let hyphens = "a name may contain `-`, so put blanks around operators that start with it";
        if let Some(before) = name.strip_suffix('-').filter(|_| self.text[span.end as usize..].starts_with('>')) {
            return error.at(span, format!("write `{before} ->`")).note(hyphens);
        }
        let mut prefixes = name.match_indices('-').take(20).map(|(at, _)| name.split_at(at));
        if let Some((before, after)) = prefixes.find(|parts| is_in(parent, parts.0) || is_constant(parts.0)) {
            let after = if after.starts_with("--") { after.to_owned() } else { format!("- {}", &after[1..]) };
            return error.at(span, format!("write `{before} {}`", after.trim_end())).note(hyphens);
        }
        if plain && ["TRUE", "FALSE"].contains(&&*name.to_uppercase()) {
            return error.at(span, format!("write `{}`", name.to_uppercase())).note("booleans are in upper case");
        }
        if name == "running" {
            let label =
                if self.model.processes.len() > 1 { "pass it in as a parameter" } else { "there is no process" };
            return error
                .at(span, label)
                .note("`running` exists only in `process` instances, and beside them in `main`");
        }
        let outer = self.model.instances[self.scope.instance.index()].parent;
        if plain && outer.is_some_and(|outer| is_in(self.homes[outer.index()].place, name)) {
            return error.at(span, "pass it in as a parameter").note("a module does not see the names of its user");
        }
        let known = self
            .places
            .fields(parent)
            .chain(constants.into_iter().filter(|_| plain))
            .map(|name| self.tree.spelling(name));
        error.at(span, nearest(name, known).map_or("not declared".to_owned(), did_you_mean))
    }
}
