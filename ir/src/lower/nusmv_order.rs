//! The order of the defines in NuSMV's traces, on which the programs that read those rely.
//!
//! A module's `DEFINE` sections come first, each from its last define to its first. Its instances and its variables
//! with a single value follow as declared.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;
use symsmv_frontend::syntax::Item;
use symsmv_frontend::{Span, SyntaxTree};

use crate::InstanceId;

#[derive(Default)]
pub struct NusmvOrder {
    /// Of each declaration, by its instance and the span of its name.
    ranks: FxHashMap<(InstanceId, Span), usize>,
    /// Each name after its group and its rank.
    names: Vec<([bool; 3], Option<usize>, String)>,
}

impl NusmvOrder {
    pub fn declare(&mut self, instance: InstanceId, name: Span) {
        let rank = self.ranks.len();
        self.ranks.entry((instance, name)).or_insert(rank);
    }

    pub fn declare_defines(&mut self, tree: &SyntaxTree, instance: InstanceId, items: &[Item]) {
        let name = |item: &Item| if let Item::Define { name, .. } = *item { Some(name) } else { None };
        let mut names: Vec<_> = items.iter().filter_map(name).collect();
        names.sort_by_key(|&name| (tree.define_section(name), Reverse(tree.span(name))));
        names.into_iter().for_each(|name| self.declare(instance, tree.span(name)));
    }

    /// A define, a variable with a single value, or a cell of either. `group` is from `Reads::nusmv_group`.
    pub fn add(&mut self, name: &str, group: [bool; 3], instance: InstanceId, declared: Span) {
        self.names.push((group, self.ranks.get(&(instance, declared)).copied(), name.to_owned()));
    }

    pub fn into_names(mut self) -> Vec<String> {
        self.names.sort_by_key(|entry| (entry.0, entry.1));
        self.names.into_iter().map(|entry| entry.2).collect()
    }
}
