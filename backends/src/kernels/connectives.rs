//! The boolean connectives.

use super::{Kernels, Operation, Step};
use crate::Backend;
use crate::cache::hash;

impl<B: Backend> Kernels<B> {
    #[inline(always)]
    pub fn and(&mut self, f: B::Edge, g: B::Edge) -> Step<B::Edge> {
        if f == g || g == self.one {
            Ok(f)
        } else if f == self.one {
            Ok(g)
        } else if f == self.zero || g == self.zero || f == B::not(g) {
            Ok(self.zero)
        } else {
            self.and_nodes(f.min(g), f.max(g))
        }
    }

    fn and_nodes(&mut self, f: B::Edge, g: B::Edge) -> Step<B::Edge> {
        self.memo(f, g, Operation::And.tag(0), |kernels| {
            let top = kernels.level(f).min(kernels.level(g));
            let (fs, gs) = (kernels.split(f, top), kernels.split(g, top));
            match (kernels.and(fs.0, gs.0)?, kernels.and(fs.1, gs.1)?) {
                children if children == fs => Ok(f),
                children if children == gs => Ok(g),
                (low, high) => kernels.node(top, low, high),
            }
        })
    }

    #[inline(always)]
    pub fn or(&mut self, f: B::Edge, g: B::Edge) -> Step<B::Edge> {
        self.and(B::not(f), B::not(g)).map(B::not)
    }

    pub fn xor(&mut self, f: B::Edge, g: B::Edge) -> Step<B::Edge> {
        if B::is_complemented(f) {
            return self.xor(B::not(f), g).map(B::not);
        }
        if B::is_complemented(g) {
            return self.xor(f, B::not(g)).map(B::not);
        }
        if f == g {
            return Ok(self.zero);
        }
        if f == self.one || g == self.one {
            return Ok(B::not(if f == self.one { g } else { f }));
        }
        self.memo(f.min(g), f.max(g), Operation::Xor.tag(0), |kernels| {
            let top = kernels.level(f).min(kernels.level(g));
            let (fs, gs) = (kernels.split(f, top), kernels.split(g, top));
            let (low, high) = (kernels.xor(fs.0, gs.0)?, kernels.xor(fs.1, gs.1)?);
            kernels.node(top, low, high)
        })
    }

    pub fn ite(&mut self, f: B::Edge, g: B::Edge, h: B::Edge) -> Step<B::Edge> {
        match () {
            _ if B::is_complemented(f) => return self.ite(B::not(f), h, g),
            _ if f == self.one || g == h => return Ok(g),
            _ if g == self.one || g == f => return self.or(f, h),
            _ if g == self.zero || g == B::not(f) => return self.and(B::not(f), h),
            _ if h == self.zero || h == f => return self.and(f, g),
            _ if h == self.one || h == B::not(f) => return self.or(B::not(f), g),
            _ if B::is_complemented(g) => return self.ite(f, B::not(g), B::not(h)).map(B::not),
            _ => {}
        }
        let hash = hash(B::key(f), B::key(g), B::key(h));
        if let Some(known) = self.ternary.get(hash, (f, g, h)) {
            return Ok(known);
        }
        self.tick()?;
        let top = self.level(f).min(self.level(g)).min(self.level(h));
        let (fs, gs, hs) = (self.split(f, top), self.split(g, top), self.split(h, top));
        let (low, high) = (self.ite(fs.0, gs.0, hs.0)?, self.ite(fs.1, gs.1, hs.1)?);
        let result = self.node(top, low, high)?;
        self.ternary.put(hash, (f, g, h), result);
        Ok(result)
    }

    /// The constant that says whether `f & g` is satisfiable. It builds no node.
    pub fn meets(&mut self, f: B::Edge, g: B::Edge) -> Step<B::Edge> {
        if f == self.zero || g == self.zero || f == B::not(g) {
            return Ok(self.zero);
        }
        if f == self.one || g == self.one || f == g {
            return Ok(self.one);
        }
        self.memo(f.min(g), f.max(g), Operation::Meets.tag(0), |kernels| {
            let top = kernels.level(f).min(kernels.level(g));
            let (fs, gs) = (kernels.split(f, top), kernels.split(g, top));
            if kernels.meets(fs.0, gs.0)? == kernels.one { Ok(kernels.one) } else { kernels.meets(fs.1, gs.1) }
        })
    }

    /// Coudert and Madre's restrict: a function, usually smaller, that equals `f` wherever `care` holds.
    pub fn simplify(&mut self, f: B::Edge, care: B::Edge) -> Step<B::Edge> {
        if care == self.one || care == self.zero || f == self.one || f == self.zero {
            return Ok(f);
        }
        if f == care || f == B::not(care) {
            return Ok(if f == care { self.one } else { self.zero });
        }
        self.memo(f, care, Operation::Simplify.tag(0), |kernels| {
            let top = kernels.level(f).min(kernels.level(care));
            let (fs, cares) = (kernels.split(f, top), kernels.split(care, top));
            if fs.0 == fs.1 {
                let either = kernels.or(cares.0, cares.1)?;
                kernels.simplify(f, either)
            } else if cares.0 == kernels.zero {
                kernels.simplify(fs.1, cares.1)
            } else if cares.1 == kernels.zero {
                kernels.simplify(fs.0, cares.0)
            } else {
                let (low, high) = (kernels.simplify(fs.0, cares.0)?, kernels.simplify(fs.1, cares.1)?);
                kernels.node(top, low, high)
            }
        })
    }
}
