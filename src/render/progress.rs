//! The progress line.

use symsmv::Progress;

use super::words;

/// One line that leaves the last of `width` columns free, since a line that wraps cannot be erased.
pub fn line(progress: &Progress, width: usize) -> String {
    let seconds = progress.elapsed.as_secs();
    let mut parts = vec![format!("{}:{:02}", seconds / 60, seconds % 60), progress.phase.clone()];
    parts.extend(progress.states.iter().map(|states| format!("{} states", words::rounded(states))));
    parts.extend((progress.nodes > 0).then(|| format!("{} nodes", progress.nodes)));
    parts.push(format!("{} MiB", progress.memory >> 20));
    parts.join(" | ").chars().take(width.saturating_sub(1)).collect()
}
