//! The files that a check writes.

use std::collections::HashSet;
use std::fs::{self, File};
use std::path::{Path, PathBuf};

use super::args::CheckArgs;
use crate::outcome::Outcome;
use crate::render::{html, junit, nusmv, xml};

/// Places that are known to be writable.
pub struct Artifacts<'a>(&'a CheckArgs);

impl<'a> Artifacts<'a> {
    pub fn are_wanted(args: &CheckArgs) -> bool {
        args.html.is_some() || args.junit.is_some() || args.trace_dir.is_some()
    }

    /// Fails now, and not after hours of checking.
    pub fn prepare(args: &'a CheckArgs) -> Result<Self, String> {
        if let Some(folder) = &args.trace_dir {
            fs::create_dir_all(folder).map_err(|error| cannot_write(folder, error))?;
        }
        for path in args.html.iter().chain(&args.junit) {
            spare_models(path, &args.files, "a report")?;
            let folder = path.parent().map_or(Ok(()), fs::create_dir_all);
            folder.and_then(|()| File::create(path)).map_err(|error| cannot_write(path, error))?;
        }
        if let (Some(html), Some(junit)) = (&args.html, &args.junit)
            && html.is_file()
            && is_same_file(html, junit)
        {
            return Err(format!("{}: --html and --junit need a file each", html.display()));
        }
        Ok(Self(args))
    }

    pub fn write(&self, outcomes: &[Outcome]) -> Result<(), String> {
        if let Some(folder) = &self.0.trace_dir {
            self.write_traces(folder, outcomes)?;
        }
        self.0.html.iter().try_for_each(|path| write(path, html::page(outcomes)))?;
        self.0.junit.iter().try_for_each(|path| write(path, junit::document(outcomes)))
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
            let of_properties = report.properties.iter().map(|property| {
                (format!("property-{}", property.index), nusmv::trace_description(property.kind), &property.trace)
            });
            let of_warnings = (report.warnings.iter().enumerate())
                .map(|(at, warning)| (format!("warning-{at}"), warning.diagnostic.message.as_str(), &warning.trace));
            for (subject, description, trace) in of_properties.chain(of_warnings) {
                if let Some(trace) = trace {
                    write(&folder.join(format!("{stem}.{subject}.xml")), xml::trace(trace, description))?;
                }
            }
        }
        Ok(())
    }
}

pub fn is_same_file(a: &Path, b: &Path) -> bool {
    a.canonicalize().is_ok_and(|a| b.canonicalize().ok() == Some(a))
}

pub fn write(path: &Path, contents: impl AsRef<[u8]>) -> Result<(), String> {
    fs::write(path, contents).map_err(|error| cannot_write(path, error))
}

fn cannot_write(path: &Path, error: std::io::Error) -> String {
    format!("{}: cannot write there: {error}", path.display())
}

/// `--html *.smv` must not cost anybody a model.
pub fn spare_models(path: &Path, models: &[PathBuf], what: &str) -> Result<(), String> {
    if path.extension().is_some_and(|ending| ending == "smv") || models.iter().any(|file| is_same_file(path, file)) {
        return Err(format!("{}: {what} will not be written over a model", path.display()));
    }
    Ok(())
}
