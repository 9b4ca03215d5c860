//! The instances of rules that have fired.

use symsmv_core::System;
use symsmv_ir::VarId;

use super::coding::Code;

pub(crate) struct Fired {
    selector: VarId,
    /// For each code of the selector, whether a component's own programs took a step with that code.
    directly: Vec<bool>,
    /// For each component, the selector codes seen while it ran its leader's programs. They name the leader's
    /// instances.
    borrowed: Vec<Vec<Code>>,
}

impl Fired {
    pub fn new(system: &System, selector: VarId) -> Self {
        let directly = vec![false; system.model.graph.values(selector).len() as usize];
        Self { selector, directly, borrowed: vec![Vec::new(); system.components.list.len()] }
    }

    /// Records the step with the inputs in `codes`, which the programs of another component took for `borrower`.
    #[inline]
    pub fn note(&mut self, codes: &[Code], borrower: Option<usize>) {
        let code = codes[self.selector.index()];
        match borrower.map(|component| &mut self.borrowed[component]) {
            None => self.directly[code as usize] = true,
            Some(borrowed) if !borrowed.contains(&code) => borrowed.push(code),
            Some(_) => {}
        }
    }

    /// The selector values of the instances that have fired.
    pub fn values(&self, System { model, groups, components, .. }: &System) -> impl Iterator<Item = i64> {
        let domain = model.graph.values(self.selector);
        let directly = domain.iter().zip(&self.directly).filter(|pair| *pair.1).map(|pair| pair.0);
        let borrowed = self.borrowed.iter().enumerate().flat_map(move |(component, codes)| {
            codes.iter().filter_map(move |&code| {
                let image = components.image(component)?;
                let group = &groups[image.group];
                Some(group.value(self.selector, domain.nth(code)?, group.transport(image.member)))
            })
        });
        directly.chain(borrowed)
    }
}
