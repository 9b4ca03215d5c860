//! The files that a check writes.

use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};

use symsmv_nusmv::layout::{Listing, Purpose};

use super::args::{CheckArgs, ReportArgs};
use super::output;
use super::verdicts::keep_read_defines;
use crate::outcome::Outcome;
use crate::render::{html, junit, nusmv};

/// Places that are known to be writable.
pub struct Artifacts<'a> {
    args: &'a ReportArgs,
    trace_dir: Option<PathBuf>,
}

impl<'a> Artifacts<'a> {
    pub fn are_wanted(args: &CheckArgs) -> bool {
        args.reports.html.is_some() || args.reports.junit.is_some() || args.trace_dir.is_some()
    }

    /// Jobs would give their traces the same names, so each has a folder of its own.
    pub fn trace_dir(args: &CheckArgs) -> Option<PathBuf> {
        let folder = args.trace_dir.clone()?;
        match &args.job {
            Some(job) => Some(folder.join(format!("job-{}", job.number))),
            None => Some(folder),
        }
    }

    /// Fails now, and not after hours of checking.
    pub fn prepare(args: &'a ReportArgs, inputs: &[PathBuf], trace_dir: Option<PathBuf>) -> Result<Self, String> {
        if let Some(folder) = &trace_dir {
            fs::create_dir_all(folder).map_err(|error| output::cannot_write(folder, error))?;
        }
        for path in args.html.iter().chain(&args.junit) {
            output::spare_inputs(path, inputs, "a report")?;
            output::clear(path)?;
        }
        match (&args.html, &args.junit) {
            (Some(html), Some(junit)) if output::is_same_file(html, junit) => {
                Err(format!("{}: --html and --junit need a file each", html.display()))
            }
            _ => Ok(Self { args, trace_dir }),
        }
    }

    /// It drops from `outcomes` the defines that the page does not show.
    pub fn write(&self, outcomes: &mut [Outcome]) -> Result<(), String> {
        if let Some(folder) = &self.trace_dir {
            self.write_traces(folder, outcomes)?;
        }
        for (_, report) in
            outcomes.iter_mut().flat_map(|outcome| &mut outcome.result).filter(|_| !self.args.all_defines)
        {
            let of_properties = report.properties.iter_mut().flat_map(|it| it.trace.iter_mut().chain(&mut it.witness));
            of_properties.chain(report.warnings.iter_mut().flat_map(|it| &mut it.trace)).for_each(keep_read_defines);
        }
        self.args.html.iter().try_for_each(|path| output::write(path, html::page(outcomes)))?;
        self.args.junit.iter().try_for_each(|path| output::write(path, junit::document(outcomes)))
    }

    /// Files are named by the model's file, the command line and numbers, never by anything that the model says.
    fn write_traces(&self, folder: &Path, outcomes: &[Outcome]) -> Result<(), String> {
        let mut taken = HashSet::new();
        for outcome in outcomes {
            let file = Path::new(&outcome.file).file_stem().unwrap_or_default().to_string_lossy();
            let sizes = outcome.swept.iter().map(|(name, value)| format!(".{name}={value}"));
            let base = if file == "<stdin>" { "stdin" } else { &file }.to_owned() + &sizes.collect::<String>();
            let (mut stem, mut repeats) = (base.to_string(), 1);
            // Some file systems ignore case.
            while !taken.insert(stem.to_lowercase()) {
                repeats += 1;
                stem = format!("{base}-{repeats}");
            }
            let Some(report) = outcome.report() else { continue };
            let of_properties = (report.properties.iter())
                .filter_map(|property| Some((format!("property-{}", property.index), nusmv::run(property)?)));
            let of_warnings = report.warnings.iter().enumerate().filter_map(|(at, warning)| {
                Some((
                    format!("warning-{at}"),
                    (warning.trace.as_ref()?, Purpose::Warning(&warning.diagnostic.message)),
                ))
            });
            for (subject, (trace, purpose)) in of_properties.chain(of_warnings) {
                output::write(&folder.join(format!("{stem}.{subject}.xml")), Listing::new(trace, purpose, 1).xml())?;
            }
        }
        Ok(())
    }
}
