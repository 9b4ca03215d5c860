//! Cuts a random walk down to the steps that its violation needs.

use symsmv_aig::{Result, Signal};

use super::walkers::Walkers;
use crate::circuit::Stimulus;

/// Removes ever shorter blocks of steps from `walk`, whose last inputs meet `bad`, as long as the remaining inputs
/// still reach a violation. `walk` is valid whenever the budget runs out.
pub(super) fn shorten(walkers: &mut Walkers, walk: &mut Stimulus, bad: [Signal; 2]) -> Result<()> {
    let mut width = walk.inputs.len();
    while width > 1 {
        width = width.div_ceil(2);
        let mut first = 0;
        while first < walk.inputs.len() {
            if !leave_out(walkers, walk, bad, first, width)? {
                first += 64 * width;
            }
        }
    }
    Ok(())
}

/// Lane `i` skips the `i`th block of `width` steps from `first`. Keeps the shortest result, if it improves on `walk`.
fn leave_out(walkers: &mut Walkers, walk: &mut Stimulus, bad: [Signal; 2], first: usize, width: usize) -> Result<bool> {
    walkers.place(!0, &walk.start);
    // For each step, the lanes that changed state or reached the violation in it.
    let (mut used, mut searching) = (Vec::new(), !0u64);
    for (at, inputs) in walk.inputs.iter().enumerate() {
        let run = at.checked_sub(first).map(|offset| offset / width).filter(|&run| run < 64);
        let taking = searching & !run.map_or(0, |run| 1 << run);
        walkers.apply(|input| if inputs.binary_search(&input).is_ok() { !0 } else { 0 })?;
        let arrived = walkers.meeting(bad) & searching;
        used.push(arrived | walkers.step(taking));
        searching &= !arrived;
    }
    let length = |lane: u32| used.iter().filter(|&&lanes| lanes >> lane & 1 == 1).count();
    let best = (0..64).filter(|lane| searching >> lane & 1 == 0).min_by_key(|&lane| length(lane));
    let Some(lane) = best.filter(|&lane| length(lane) < walk.inputs.len()) else { return Ok(false) };
    let mut used = used.into_iter();
    walk.inputs.retain(|_| used.next().is_some_and(|lanes| lanes >> lane & 1 == 1));
    Ok(true)
}
