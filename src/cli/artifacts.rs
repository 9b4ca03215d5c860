//! The files that `check` and `merge` write.

use std::path::PathBuf;

use super::args::{CheckArgs, ReportArgs};
use super::console::Console;
use super::destination::Destination;
use super::output;
use super::trace_files::{self, TraceFiles};
use super::verdicts::keep_read_defines;
use crate::outcome::Outcome;
use crate::render::{html, junit};

/// Places that are known to be writable. A command prepares them before all else: it then fails at once and not
/// after hours of checking, and no refusal leaves the reports of an earlier run.
pub struct Artifacts {
    html: Option<Destination>,
    junit: Option<Destination>,
    traces: Option<TraceFiles>,
    all_defines: bool,
}

impl Artifacts {
    pub fn are_wanted(args: &CheckArgs) -> bool {
        args.reports.html.is_some() || args.reports.junit.is_some() || args.trace_dir.is_some()
    }

    pub fn for_check(args: &CheckArgs) -> Result<Self, String> {
        let inputs = args.search.inputs(&args.files);
        let folder = args.trace_dir.as_deref().map(|folder| trace_files::folder(folder, args.job.as_ref()));
        let traces = folder.map(|folder| TraceFiles::prepare(folder, &args.files, &inputs)).transpose();
        let reports = Self::for_reports(&args.reports, &inputs);
        Ok(Self { traces: traces?, ..reports? })
    }

    /// Each place is cleared even if another is refused.
    pub fn for_reports(args: &ReportArgs, inputs: &[PathBuf]) -> Result<Self, String> {
        let [html, junit] = [&args.html, &args.junit]
            .map(|path| path.as_deref().map(|path| Destination::for_report(path, inputs)).transpose());
        let artifacts = Self { html: html?, junit: junit?, traces: None, all_defines: args.all_defines };
        match (&args.html, &args.junit) {
            (Some(html), Some(junit)) if output::is_same_file(html, junit) => {
                Err(format!("{}: --html and --junit need a file each", html.display()))
            }
            _ => Ok(artifacts),
        }
    }

    /// Drops from `outcomes` the defines that the page does not show.
    pub fn write(self, outcomes: &mut [Outcome], console: &mut Console) -> Result<(), String> {
        if let Some(traces) = self.traces {
            traces.write(outcomes, console)?;
        }
        for (_, report) in outcomes.iter_mut().flat_map(|outcome| &mut outcome.result).filter(|_| !self.all_defines) {
            let of_properties = report.properties.iter_mut().flat_map(|it| it.trace.iter_mut().chain(&mut it.witness));
            of_properties.chain(report.warnings.iter_mut().flat_map(|it| &mut it.trace)).for_each(keep_read_defines);
        }
        self.html.iter().try_for_each(|place| place.write(html::page(outcomes), console))?;
        self.junit.iter().try_for_each(|place| place.write(junit::document(outcomes), console))
    }
}
