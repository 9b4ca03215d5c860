//! The traces that the shell keeps.

use symsmv_portfolio::Trace;

use super::arguments::{Arguments, number};
use super::{Outcome, Shell, mistake, unsupported};
use crate::layout::{self, Listing, Purpose, Style};

pub struct Stored {
    pub trace: Trace,
    pub purpose: Purpose<'static>,
}

impl Shell<'_> {
    pub(super) fn style(&self) -> Style<'_> {
        Style {
            is_verbose: false,
            has_defines: self.settings.is_on("traces_show_defines"),
            has_step_defines: self.settings.is_on("traces_show_defines_with_next"),
            hidden_prefix: self.settings.get("traces_hiding_prefix").unwrap_or_default(),
            order: self.loaded.as_ref().map(|loaded| &loaded.name_order),
        }
    }

    fn default_plugin(&self) -> &str {
        self.settings.get("default_trace_plugin").unwrap_or_default()
    }

    pub(super) fn in_default_form(&self, listing: Listing) -> String {
        in_form(Listing { style: self.style(), ..listing }, self.default_plugin())
    }

    /// Prints and keeps a counterexample, if those are wanted. Returns its number.
    pub(super) fn demonstrate(&mut self, trace: Trace, purpose: Purpose<'static>) -> Option<usize> {
        let number = 1 + self.loaded.as_ref().filter(|_| self.settings.is_on("counter_examples"))?.traces.len();
        let text = self.in_default_form(Listing::new(&trace, purpose, number));
        self.print(&format!("{}{text}", layout::DEMONSTRATION));
        self.loaded.as_mut()?.traces.push(Stored { trace, purpose });
        Some(number)
    }

    /// The kept trace at `position`, in the way that `-v`, `-d` and the `plugin` ask for.
    pub(super) fn spell_trace(&self, position: usize, arguments: &Arguments, plugin: &str) -> String {
        let (Stored { trace, purpose }, mut style) =
            (&self.loaded.as_ref().expect("it has traces").traces[position], self.style());
        (style.is_verbose, style.has_defines) = (arguments.has('v'), style.has_defines && !arguments.has('d'));
        in_form(Listing { trace, purpose: *purpose, number: position + 1, style }, plugin)
    }
}

fn in_form(mut listing: Listing, plugin: &str) -> String {
    listing.style.is_verbose |= plugin == "1";
    if plugin == "4" { listing.xml() } else { listing.text() }
}

pub fn show(shell: &mut Shell, arguments: &Arguments) -> Outcome {
    let count = shell.loaded()?.traces.len();
    if count == 0 || arguments.has('t') {
        let amount = match count {
            0 => "are no traces".to_owned(),
            1 => "is 1 trace".to_owned(),
            _ => format!("are {count} traces"),
        };
        shell.print(&format!("There {amount} currently available.\n"));
        return Ok(());
    }
    let plugin = arguments.value('p').unwrap_or(shell.default_plugin()).to_owned();
    if !["0", "1", "4"].contains(&&*plugin) {
        return unsupported(&format!("the trace plugin {plugin}, only 0, 1 and 4"));
    }
    let numbers = match arguments.operands.first() {
        _ if arguments.has('a') => 1..=count,
        None => count..=count,
        Some(part) if part.contains('.') => return unsupported("showing a part of a trace"),
        Some(word) => match number(word)? {
            chosen if (1..=count).contains(&chosen) => chosen..=chosen,
            _ => return mistake(format!("Invalid trace number; the traces go from 1 to {count}.")),
        },
    };
    for number in numbers {
        // The number goes before the whole path, as in NuSMV, so that works only with a bare name.
        let file = arguments
            .value('o')
            .map(|file| if arguments.has('a') { format!("{number}_{file}") } else { file.to_owned() });
        shell.redirected(file.as_deref(), |shell| {
            if plugin != "4" {
                shell.print(&format!("    <!-- ################### Trace number: {number} ################### -->\n"));
            }
            shell.print(&shell.spell_trace(number - 1, arguments, &plugin));
            Ok(())
        })?;
    }
    Ok(())
}
