//! The table of a sweep. Its rows are printed as they come, so the columns have fixed widths.

use std::ops::RangeInclusive;

use super::style::{self, BOLD};
use super::words;
use crate::outcome::Outcome;

const VERDICTS: usize = 26;
const STATES: usize = 15;
const TIME: usize = 9;

pub struct Table {
    /// The name and the width of each parameter that is swept.
    sizes: Vec<(String, usize)>,
    has_states: bool,
    has_time: bool,
}

impl Table {
    pub fn new(ranges: &[(String, RangeInclusive<i32>)], has_states: bool, has_time: bool) -> Self {
        let column = |(name, range): &(String, RangeInclusive<i32>)| {
            (name.clone(), name.len().max(range.start().to_string().len()).max(range.end().to_string().len()))
        };
        Self { sizes: ranges.iter().map(column).collect(), has_states, has_time }
    }

    pub fn header(&self) -> String {
        let names = self.sizes.iter().map(|column| column.0.clone());
        format!("{BOLD}{}{BOLD:#}\n", self.line(names, "verdicts", "states", "time"))
    }

    pub fn row(&self, outcome: &Outcome) -> String {
        let states =
            outcome.report().and_then(|report| report.reachable.as_deref()).map_or("-".to_owned(), words::rounded);
        let time = format!("{:.2} s", outcome.elapsed.as_secs_f64());
        let values = outcome.swept.iter().map(|size| size.1.to_string());
        let colour = style::of(outcome.status());
        format!("{colour}{}{colour:#}\n", self.line(values, &words::tally(outcome), &states, &time))
    }

    fn line(&self, sizes: impl Iterator<Item = String>, verdicts: &str, states: &str, time: &str) -> String {
        let mut cells: Vec<_> = sizes.zip(&self.sizes).map(|(size, &(_, width))| format!("{size:>width$}")).collect();
        cells.push(format!("{verdicts:VERDICTS$}"));
        cells.extend(self.has_states.then(|| format!("{states:>STATES$}")));
        cells.extend(self.has_time.then(|| format!("{time:>TIME$}")));
        cells.join("  ").trim_end().to_owned()
    }
}
