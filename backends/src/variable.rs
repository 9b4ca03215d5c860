//! Sets and orders of variables. The two variables of a bit are neighbours in every order.

use std::cell::RefCell;
use std::rc::Rc;

use crate::{Bit, Var};

/// Variables to quantify or rename. Results are cached per set, so build one once and keep it.
#[derive(Debug)]
pub struct VarSet {
    pub(crate) id: u32,
    /// Sorted.
    pub(crate) vars: Vec<Var>,
    /// The sorted levels, and the version of the order that they belong to.
    pub(crate) levels: RefCell<(u32, Rc<[u32]>)>,
}

impl VarSet {
    pub fn contains(&self, var: Var) -> bool {
        self.vars.binary_search(&var).is_ok()
    }
}

/// The place of each bit. It starts as the identity.
pub(crate) struct Order {
    pub version: u32,
    position: Vec<u32>,
    pub bits: Vec<Bit>,
}

impl Order {
    pub fn new(bits: Vec<Bit>, version: u32) -> Self {
        let mut position = vec![0; bits.len()];
        for (place, bit) in bits.iter().enumerate() {
            position[bit.index()] = place as u32;
        }
        Self { version, position, bits }
    }

    #[inline]
    pub fn level(&self, var: Var) -> u32 {
        2 * self.position[var.bit().index()] + u32::from(var.is_next())
    }

    #[inline]
    pub fn var(&self, level: u32) -> Var {
        self.bits[level as usize / 2].at(level % 2 == 1)
    }

    pub fn levels(&self, set: &VarSet) -> Rc<[u32]> {
        let mut known = set.levels.borrow_mut();
        if known.0 != self.version {
            let mut levels: Vec<_> = set.vars.iter().map(|&var| self.level(var)).collect();
            levels.sort_unstable();
            levels.dedup();
            *known = (self.version, levels.into());
        }
        known.1.clone()
    }
}
