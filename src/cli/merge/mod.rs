//! The `merge` command: one result from the JSON reports of many checks.

mod stored;

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use indexmap::IndexMap;
use symsmv::Diagnostic;
use symsmv_frontend::decode_text;

use super::args::MergeArgs;
use super::artifacts::Artifacts;
use super::console::Console;
use super::input;
use super::verdicts::keep_read_defines;
use crate::outcome::{Job, Outcome, Setback, Status, status_of, worst};
use crate::render::text;
use stored::Document;

/// How every report starts, so that the next can be found after one that was cut off.
const START: &str = "{\n  \"schema\"";
/// Of more jobs without a report, the rest are only counted.
const MOST_NAMED: usize = 1000;

pub fn run(args: &MergeArgs, console: &mut Console) -> Result<Status, String> {
    let inputs = Vec::from_iter(args.files.iter().chain(&args.expect).cloned());
    let artifacts = Artifacts::for_reports(&args.reports, &inputs)?;
    let expected = args.expect.as_deref().map(expected_jobs).transpose()?.unwrap_or_default();
    let (mut documents, mut faults) = (Vec::new(), Vec::new());
    args.files.iter().for_each(|path| read(path, &mut documents, &mut faults));
    documents.sort_by_key(|document| document.job.clone());
    faults.extend(missing_jobs(&expected, documents.iter().filter_map(|document| document.job.as_ref())));
    let stored_status = worst(documents.iter().map(Document::status));
    let mut outcomes = joined(documents);
    outcomes.extend(faults);
    for outcome in outcomes.iter().filter(|outcome| outcome.status() != Status::Passed) {
        show(outcome, args.reports.all_defines, console);
    }
    console.print(&text::summary(&Vec::from_iter(&outcomes), ("check", "checks")));
    artifacts.write(&mut outcomes, console)?;
    Ok(worst(outcomes.iter().map(Outcome::status)).max(stored_status))
}

fn fault(name: &str, message: String) -> Outcome {
    Outcome::without_report(name, Setback::refused(name, Diagnostic::new(message)))
}

/// A file may hold many reports, one after the other.
fn read(path: &Path, documents: &mut Vec<Document>, faults: &mut Vec<Outcome>) {
    let name = input::Input::new(path).name();
    let text = match input::read_whole(path) {
        Ok(bytes) => decode_text(&bytes),
        Err(why) => return faults.push(fault(&name, why)),
    };
    let mut rest = text.trim_start_matches(is_filler);
    faults.extend(rest.is_empty().then(|| fault(&name, "it holds no report".to_owned())));
    while !rest.is_empty() {
        let mut stream = serde_json::Deserializer::from_str(rest).into_iter::<serde_json::Value>();
        let (length, document) = match stream.next() {
            Some(Ok(_)) => (stream.byte_offset(), Document::parse(&rest[..stream.byte_offset()])),
            _ => {
                let next = rest.match_indices(START).map(|found| found.0).find(|&at| at > 0);
                (next.unwrap_or(rest.len()), Err("it is cut off, or is no JSON".to_owned()))
            }
        };
        match document {
            Ok(document) => documents.push(document),
            Err(why) => {
                let line = 1 + text[..text.len() - rest.len()].matches('\n').count();
                faults.push(fault(&name, format!("the report at line {line} cannot be used: {why}")));
            }
        }
        rest = rest[length..].trim_start_matches(is_filler);
    }
}

/// Files that were joined by `cat` have a byte-order mark each.
fn is_filler(character: char) -> bool {
    character.is_whitespace() || character == '\u{feff}'
}

/// The jobs in the output of `split`, which may have been made a script with blank lines, comments and `#!`.
fn expected_jobs(path: &Path) -> Result<Vec<Job>, String> {
    let refusal = |why: &str| format!("{}: this is not the output of `symsmv split`: {why}", path.display());
    let text = decode_text(&input::read_whole(path).map_err(|why| format!("{}: {why}", path.display()))?);
    let job = |line: &str| line.split_once(" check --job=")?.1.split(' ').next()?.parse().ok();
    let lines = text.lines().map(|line| line.trim_start_matches(is_filler)).zip(1..);
    let jobs: Vec<_> = (lines.filter(|(line, _)| !line.is_empty() && !line.starts_with('#')))
        .map(|(line, number)| job(line).ok_or_else(|| refusal(&format!("line {number} is no job"))))
        .collect::<Result<_, _>>()?;
    if jobs.is_empty() { Err(refusal("it has no job")) } else { Ok(jobs) }
}

/// Each job tells how many `split` has printed with it. Only `expected` can tell of a batch that has no report at all.
fn missing_jobs<'a>(expected: &'a [Job], jobs: impl Iterator<Item = &'a Job>) -> Vec<Outcome> {
    let mut batches = BTreeMap::from_iter(expected.iter().map(|job| ((&job.batch, job.total), BTreeSet::new())));
    let mut faults = Vec::new();
    for job in jobs {
        if !batches.entry((&job.batch, job.total)).or_default().insert(job.number) {
            faults.push(fault(&job.to_string(), "it has more than one report".to_owned()));
        }
    }
    for ((batch, total), seen) in batches {
        for number in (1..=total).filter(|number| !seen.contains(number)).take(MOST_NAMED) {
            let job = Job { number, total, batch: batch.clone() };
            let why = format!("it has no whole report; its command is the one with `--job={}`", job.as_argument());
            faults.push(fault(&job.to_string(), why));
        }
        let unnamed = total.saturating_sub(seen.len() + MOST_NAMED);
        faults.extend((unnamed > 0).then(|| fault(&format!("{unnamed} more jobs"), "they have no report".to_owned())));
    }
    faults
}

/// The jobs of one split on one model become one outcome. Its title has the parameters that differ within its file.
fn joined(documents: Vec<Document>) -> Vec<Outcome> {
    let mut models = IndexMap::<_, Outcome>::new();
    for (at, document) in documents.into_iter().enumerate() {
        let origin = document.job.as_ref().map(|job| job.batch.clone());
        for (position, outcome) in document.outcomes.into_iter().enumerate() {
            let batch = origin.clone().filter(|_| outcome.result.is_ok());
            let key = (batch.ok_or((at, position)), outcome.file.clone(), outcome.swept.clone());
            match models.get_mut(&key) {
                Some(known) => known.absorb(outcome),
                None => _ = models.insert(key, outcome),
            }
        }
    }
    let mut values = BTreeMap::<_, BTreeSet<_>>::new();
    for (_, file, parameters) in models.keys() {
        parameters
            .iter()
            .for_each(|(name, value)| _ = values.entry((file.clone(), name.clone())).or_default().insert(*value));
    }
    let mut outcomes: Vec<_> = models.into_values().collect();
    for Outcome { file, swept, .. } in &mut outcomes {
        swept.retain(|(name, _)| values[&(file.clone(), name.clone())].len() > 1);
    }
    outcomes
}

fn show(outcome: &Outcome, all_defines: bool, console: &mut Console) {
    let report = match &outcome.result {
        Ok((_, report)) => report,
        Err(setback) => return console.explain(&outcome.title(), setback),
    };
    console.print(&text::heading(&outcome.title()));
    for mut property in report.properties.iter().filter(|it| status_of(it.verdict) != Status::Passed).cloned() {
        property.trace.iter_mut().filter(|_| !all_defines).for_each(keep_read_defines);
        console.print(&text::property(&property));
    }
    console.print(&(text::footer(outcome, report) + "\n"));
}
