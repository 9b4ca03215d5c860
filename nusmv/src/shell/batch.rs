//! A run with no commands, which the flags steer.

use super::bounded::{Method, Paths};
use super::properties::KINDS;
use super::{Outcome, Shell};
use crate::flags::Flags;

impl Shell<'_> {
    pub fn batch(&mut self, flags: &Flags) -> Outcome {
        self.build()?;
        let kinds = KINDS.map(|kind| kind.1);
        if flags.lists {
            let all = self.of_kinds(&kinds)?;
            return self.list(&all);
        }
        let numbers = match flags.property {
            Some(number) => vec![self.numbered(number)?],
            None => self.of_kinds(&Vec::from_iter(kinds.into_iter().filter(|kind| !flags.skipped.contains(kind))))?,
        };
        match flags.is_bounded {
            true => self.check_bounded(&numbers, Paths::up_to(self.settings.number("bmc_length")?), Method::Classic)?,
            false => self.check(&numbers, flags.counts)?,
        }
        if flags.counts { self.print_count() } else { Ok(()) }
    }
}
