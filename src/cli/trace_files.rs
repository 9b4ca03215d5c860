//! The files of `--trace-dir`, such as `lock.N=3.property-0.xml`. No part of a name comes from the model's text.

use std::collections::{HashMap, HashSet};
use std::fs;
use std::path::{Path, PathBuf};

use symsmv_nusmv::layout::{Listing, Purpose};

use super::console::Console;
use super::contents::Contents;
use super::destination::Destination;
use super::input::Input;
use super::output;
use crate::outcome::{Job, Outcome};
use crate::render::nusmv;

/// Jobs would give their traces the same names, so each has a folder of its own.
pub fn folder(trace_dir: &Path, job: Option<&Job>) -> PathBuf {
    job.map_or(trace_dir.to_owned(), |job| trace_dir.join(format!("job-{}", job.number)))
}

/// The traces in `folder` that earlier runs have written for `models`, at any size.
pub fn earlier(folder: &Path, models: &[PathBuf]) -> Vec<PathBuf> {
    let mut stems = Stems::default();
    let stems: HashSet<_> = models.iter().map(|model| stems.next(&Input::new(model).name(), &[])).collect();
    let is_of_a_model = |name: &str| {
        let (mut stem, subject) = name.strip_suffix(".xml")?.rsplit_once('.')?;
        subject.strip_prefix("property-").or(subject.strip_prefix("warning-"))?.parse::<usize>().ok()?;
        while !stems.contains(stem) {
            stem = stem.rsplit_once('.').filter(|(_, size)| size.contains('='))?.0;
        }
        Some(())
    };
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    let named = entries.filter(|entry| entry.file_name().to_str().and_then(is_of_a_model).is_some());
    named.map(|entry| entry.path()).filter(|path| Contents::of(path) == Contents::Report).collect()
}

pub struct TraceFiles {
    folder: PathBuf,
    inputs: Vec<PathBuf>,
    /// The places of the traces that were removed at the start.
    cleared: HashMap<PathBuf, Destination>,
}

impl TraceFiles {
    pub fn prepare(folder: PathBuf, models: &[PathBuf], inputs: &[PathBuf]) -> Result<Self, String> {
        fs::create_dir_all(&folder).map_err(|error| output::cannot_write(&folder, error))?;
        let clear = |path: PathBuf| Destination::for_report(&path, inputs).map(|place| (path, place));
        let cleared: Vec<_> = earlier(&folder, models).into_iter().map(clear).collect();
        Ok(Self { cleared: cleared.into_iter().collect::<Result<_, _>>()?, folder, inputs: inputs.to_vec() })
    }

    pub fn write(mut self, outcomes: &[Outcome], console: &mut Console) -> Result<(), String> {
        let mut stems = Stems::default();
        for outcome in outcomes {
            let stem = stems.next(&outcome.file, &outcome.swept);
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
                let path = self.folder.join(format!("{stem}.{subject}.xml"));
                let place = self.cleared.remove(&path).map_or_else(|| Destination::for_report(&path, &self.inputs), Ok);
                place?.write(Listing::new(trace, purpose, 1).xml(), console)?;
            }
        }
        Ok(())
    }
}

/// The stems given out so far, in lower case because some file systems ignore case.
#[derive(Default)]
struct Stems(HashSet<String>);

impl Stems {
    /// A second model of the same name becomes `lock-2`.
    fn next(&mut self, file: &str, swept: &[(String, i32)]) -> String {
        let file = Path::new(file).file_stem().unwrap_or_default().to_string_lossy();
        let sizes = swept.iter().map(|(name, value)| format!(".{name}={value}"));
        let base = if file == "<stdin>" { "stdin" } else { &file }.to_owned() + &sizes.collect::<String>();
        let (mut stem, mut repeats) = (base.clone(), 1);
        while !self.0.insert(stem.to_lowercase()) {
            repeats += 1;
            stem = format!("{base}-{repeats}");
        }
        stem
    }
}
