//! Boolean variables. They come in pairs: a bit now, and in the next state.

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Bit(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Var(u32);

impl Bit {
    #[inline]
    pub fn at(self, next: bool) -> Var {
        Var(2 * self.0 + u32::from(next))
    }

    #[inline]
    pub fn now(self) -> Var {
        self.at(false)
    }

    #[inline]
    pub fn next(self) -> Var {
        self.at(true)
    }

    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl Var {
    #[inline]
    pub fn bit(self) -> Bit {
        Bit(self.0 / 2)
    }

    #[inline]
    pub fn is_next(self) -> bool {
        self.0 % 2 == 1
    }

    /// Below twice the number of bits.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}
