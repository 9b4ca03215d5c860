//! The terminal's colours.

use anstyle::{AnsiColor, Style};

use crate::outcome::Status;

pub const BOLD: Style = Style::new().bold();
pub const FAINT: Style = Style::new().dimmed();
pub const MOVER: Style = AnsiColor::Cyan.on_default();
pub const LOOP: Style = AnsiColor::Magenta.on_default();

pub fn of(status: Status) -> Style {
    let colour = match status {
        Status::Passed => AnsiColor::Green,
        Status::Undecided => AnsiColor::Yellow,
        Status::Failed | Status::Wrong => AnsiColor::Red,
    };
    colour.on_default().bold()
}
