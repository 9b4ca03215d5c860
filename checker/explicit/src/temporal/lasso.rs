//! A lasso of the product whose loop is accepted and meets every real condition.

use symsmv_core::Halt;

use super::fair::{FairComponents, NONE};
use super::product::{Path, Product};
use crate::stop::Result;

/// A way through one component, and what it has met so far.
struct Lap<'a> {
    product: &'a Product<'a>,
    components: &'a FairComponents,
    arcs: Vec<u32>,
    end: u32,
    /// For each condition at the start, what it is called at `end`, and whether an arc has had its response.
    conditions: Vec<(u32, bool)>,
}

impl Lap<'_> {
    fn answers(&self, node: u32, condition: u32, arc: u32) -> bool {
        let (product, state) = (self.product, self.product.nodes[node as usize].state);
        product
            .condition(condition)
            .is_none_or(|(_, response)| product.graph.holds(response, state, Some(product.edge(arc))))
    }

    /// Goes on to the nearest arc that `is_wanted`, if there is one. `is_wanted` is as for `Product::shortest`, and its
    /// tag is the `condition` at `end` in the frame of the arc.
    fn seek(&mut self, condition: Option<u32>, is_wanted: impl Fn(&Self, u32, u32, u32) -> bool) -> Result<(), Halt> {
        let (product, components) = (self.product, self.components);
        let image = |tag: u32, arc| product.graph.images(product.edge(arc).route)[tag as usize];
        let follow =
            |node, tag, arc| components.keeps(product, node, arc).then(|| condition.map_or(0, |_| image(tag, arc)));
        let source = [(self.end, condition.unwrap_or(0))].into_iter();
        let found = product.shortest(source, follow, |node, tag, arc| is_wanted(self, node, tag, arc))?;
        for arc in found.into_iter().flat_map(|found| found.1) {
            for at in 0..self.conditions.len() {
                let (local, is_met) = self.conditions[at];
                self.conditions[at] = (image(local, arc), is_met || self.answers(self.end, local, arc));
            }
            product.meter.charge(2 * self.conditions.len() as u64)?;
            self.arcs.push(arc);
            self.end = product.target(arc);
        }
        Ok(())
    }
}

impl Product<'_> {
    /// A fair lasso from an initial node, if there is one.
    pub fn fair_lasso(&self) -> Result<Option<Path>, Halt> {
        self.lasso_from(None, &vec![true; self.nodes.len()])
    }

    /// Whether a fair path starts in an initial node.
    pub fn has_fair_path(&self) -> Result<bool, Halt> {
        Ok(self.fair_components(&vec![true; self.nodes.len()])?.of.iter().any(|&component| component != NONE))
    }

    /// A fair lasso within `within` that continues `before`, or else starts in any initial node.
    pub(super) fn lasso_from(&self, before: Option<Path>, within: &[bool]) -> Result<Option<Path>, Halt> {
        let components = self.fair_components(within)?;
        let sources = before.as_ref().map_or(self.initial_nodes(), |path| self.end(path)..self.end(path) + 1);
        let is_fair = |node: u32| components.of[node as usize] != NONE;
        let stem = (0..within.len() as u32).any(is_fair).then(|| self.way(sources, within, is_fair));
        let Some((start, stem)) = stem.transpose()?.flatten() else { return Ok(None) };
        let mut path = before.unwrap_or(Path { start, arcs: Vec::new(), stem: None });
        path.arcs.extend(stem);
        let (anchor, conditions) =
            (self.end(&path), (0..self.graph.predicates.conditions as u32).map(|own| (own, false)));
        let mut lap = Lap {
            product: self,
            components: &components,
            arcs: Vec::new(),
            end: anchor,
            conditions: conditions.collect(),
        };

        // An until that the first arc does not postpone is not postponed for ever.
        let postponed = |arc: u32| self.automaton.postponed(self.arcs[arc as usize].postponed);
        let unmet = |lap: &Lap| {
            let is_unmet = |until: &u32| lap.arcs.iter().all(|&arc| postponed(arc).any(|other| other == *until));
            lap.arcs.first().map_or(Vec::new(), |&first| postponed(first).filter(is_unmet).collect())
        };
        // A compassion whose response is not found has no request in the component either.
        for own in 0..lap.conditions.len() {
            if let (local, false) = lap.conditions[own]
                && self.condition(local).is_some()
            {
                lap.seek(Some(local), Lap::answers)?;
            }
        }
        if lap.arcs.is_empty() {
            lap.seek(None, |_, _, _, arc| self.target(arc) == anchor)?;
        }
        for until in unmet(&lap) {
            if unmet(&lap).contains(&until) {
                lap.seek(None, |_, _, _, arc| postponed(arc).all(|other| other != until))?;
            }
        }
        if lap.end != anchor {
            lap.seek(None, |_, _, _, arc| self.target(arc) == anchor)?;
        }
        path.stem = Some(path.arcs.len());
        path.arcs.extend(lap.arcs);
        Ok(Some(path))
    }
}
