//! Quantification and substitution.

use rustc_hash::FxHashMap;

use super::{Kernels, Operation, Step, from_level};
use crate::Backend;

impl<B: Backend> Kernels<B> {
    /// `exists levels. f & g`, where `levels` is a suffix of the set numbered `set`.
    pub fn and_exists(&mut self, f: B::Edge, g: B::Edge, levels: &[u32], set: u32) -> Step<B::Edge> {
        if f == self.zero || g == self.zero || f == B::not(g) {
            return Ok(self.zero);
        }
        let g = if f == g { self.one } else { g };
        let top = self.level(f).min(self.level(g));
        let levels = from_level(levels, top);
        if levels.is_empty() {
            return self.and(f, g);
        }
        self.memo(f.min(g), f.max(g), Operation::AndExists.tag(set), |kernels| {
            let (fs, gs) = (kernels.split(f, top), kernels.split(g, top));
            let low = kernels.and_exists(fs.0, gs.0, levels, set)?;
            if levels[0] == top && low == kernels.one {
                return Ok(low);
            }
            let high = kernels.and_exists(fs.1, gs.1, levels, set)?;
            match (low, high) {
                _ if levels[0] == top => kernels.or(low, high),
                children if children == fs => Ok(f),
                _ => kernels.node(top, low, high),
            }
        })
    }

    /// `f` with the two variables of each pair exchanged, for the pairs whose upper levels are `levels`.
    pub fn flip(&mut self, f: B::Edge, levels: &[u32], set: u32) -> Step<B::Edge> {
        let top = self.level(f) & !1;
        let levels = from_level(levels, top);
        if levels.is_empty() {
            return Ok(f);
        }
        self.memo(f, f, Operation::Flip.tag(set), |kernels| {
            let (low, high) = kernels.split(f, top);
            let (low, high) = (kernels.split(low, top + 1), kernels.split(high, top + 1));
            let mut quarters = [low.0, low.1, high.0, high.1];
            if levels[0] == top {
                quarters.swap(1, 2);
            }
            for quarter in &mut quarters {
                *quarter = kernels.flip(*quarter, levels, set)?;
            }
            let low = kernels.node(top + 1, quarters[0], quarters[1])?;
            let high = kernels.node(top + 1, quarters[2], quarters[3])?;
            kernels.node(top, low, high)
        })
    }

    /// `f` with each variable in `replacements`, none of which is below `deepest`, replaced at once.
    pub fn compose(
        &mut self,
        f: B::Edge,
        replacements: &FxHashMap<u32, B::Edge>,
        deepest: u32,
        done: &mut FxHashMap<B::Edge, B::Edge>,
    ) -> Step<B::Edge> {
        let top = self.level(f);
        if top > deepest {
            return Ok(f);
        }
        if let Some(&known) = done.get(&f) {
            return Ok(known);
        }
        self.tick()?;
        let (low, high) = self.split(f, top);
        let low = self.compose(low, replacements, deepest, done)?;
        let high = self.compose(high, replacements, deepest, done)?;
        let result = match replacements.get(&top) {
            Some(&replacement) => self.ite(replacement, high, low)?,
            None if top < self.level(low).min(self.level(high)) => self.node(top, low, high)?,
            None => {
                let variable = self.node(top, self.zero, self.one)?;
                self.ite(variable, high, low)?
            }
        };
        done.insert(f, result);
        Ok(result)
    }
}
