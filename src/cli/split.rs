//! The `split` command: one command line for each part of a check.

use std::ffi::OsString;
use std::hash::{BuildHasher, RandomState};
use std::path::Path;

use clap::parser::ValueSource;
use clap::{ArgMatches, Args, Command};
use indexmap::IndexSet;
use symsmv::Limit;

use super::args::{CheckArgs, SplitArgs};
use super::console::Console;
use super::file_run::FileRun;
use super::input::{self, Input};
use super::sizes::Size;
use super::{options, selection};
use crate::outcome::{Job, Setback, Status};

/// Each job gets its own value of these.
const PER_JOB: [&str; 3] = ["files", "define", "digest"];
const SELECTION: [&str; 2] = ["property", "nusmv_property"];
/// One job for each file and size does these.
const PER_MODEL: [&str; 2] = ["count", "deadlock"];
const FOR_MERGE: [&str; 4] = ["format", "html", "junit", "job"];

const MOST_JOBS: usize = 1_000_000;

/// `program` is the name under which symsmv was called.
pub fn run(
    program: &OsString,
    args: &SplitArgs,
    matches: &ArgMatches,
    console: &mut Console,
) -> Result<Status, String> {
    let check = &args.check;
    if let Some(path) = check.files.iter().find(|path| input::is_stdin(path) || !path.is_file()) {
        return Err(format!("{}: each job reads the model anew, so it must be a file", path.display()));
    }
    for id in FOR_MERGE.into_iter().filter(|id| matches.value_source(id) == Some(ValueSource::CommandLine)) {
        console.note(&format!("`--{id}` is left out: the jobs print JSON, and `symsmv merge` writes the reports"));
    }
    let (sizes, options) = (check.search.sizes()?, options::from_args(&check.search)?);
    let (whole, per_model) =
        (flags(matches, |id| !PER_MODEL.contains(&id))?, flags(matches, |id| PER_MODEL.contains(&id))?);
    let by_property = flags(matches, |id| !PER_MODEL.contains(&id) && !SELECTION.contains(&id))?;
    let mut jobs = Vec::new();
    for path in IndexSet::<_>::from_iter(&check.files) {
        let mut input = Input::new(path);
        for size in sizes.iter() {
            let selections = args.by_property.then(|| selections(&mut input, &size, check, &options, console));
            if options.interrupt.is_raised() {
                return Ok(console.give_up(&input.name(), &Setback::Stopped(Limit::Interrupt)));
            }
            if let Some(Err(_)) = selections {
                console.note(&format!("{} did not load, so one job has all its properties", input.name()));
            }
            let selections = selections.into_iter().flatten().flatten();
            let mut parts: Vec<_> = selections.map(|selection| [&by_property[..], &selection].concat()).collect();
            parts.extend(parts.is_empty().then(|| whole.clone()));
            parts[0].extend_from_slice(&per_model);
            let subject = [size.as_arguments(), vec!["--".to_owned(), text(path)?]].concat();
            jobs.extend(parts.into_iter().map(|part| [part, subject.clone()].concat()));
            if jobs.len() > MOST_JOBS {
                return Err(format!("this would be more than {MOST_JOBS} jobs"));
            }
        }
    }
    let (program, batch) = (text(program)?, format!("{:08x}", RandomState::new().hash_one(()) as u32));
    let line = |(words, number): (&Vec<String>, usize)| {
        let job = format!("--job={}", Job { number, total: jobs.len(), batch: batch.clone() }.as_argument());
        let words = [&*program, "check", &job].into_iter().chain(words.iter().map(String::as_str));
        Vec::from_iter(words.map(quoted)).join(" ") + "\n"
    };
    console.print_data(jobs.iter().zip(1..).map(line).collect::<String>().as_bytes());
    Ok(Status::Passed)
}

/// The flags that select each property. Its number means something only in this text of the model.
fn selections(
    input: &mut Input,
    size: &Size,
    args: &CheckArgs,
    options: &symsmv::Options,
    console: &mut Console,
) -> Result<Vec<[String; 2]>, Setback> {
    let (source, model) = FileRun::start(options).load(input, &args.search.pre, size, console)?;
    let selected = selection::select(&model, &args.property, &args.nusmv_property)
        .map_err(|error| Setback::refused(&source.name, error))?;
    let digest = format!("--digest={}", source.digest());
    Ok(selected.iter().map(|index| [format!("--property={index}"), digest.clone()]).collect())
}

/// The flags of `check` that were given and are `wanted`, each as one word.
fn flags(matches: &ArgMatches, wanted: impl Fn(&str) -> bool) -> Result<Vec<String>, String> {
    let mut words = Vec::new();
    for flag in CheckArgs::augment_args(Command::new("check")).get_arguments() {
        let id = flag.get_id().as_str();
        if matches.value_source(id) != Some(ValueSource::CommandLine)
            || !wanted(id)
            || PER_JOB.contains(&id)
            || FOR_MERGE.contains(&id)
        {
            continue;
        }
        let name = flag
            .get_long()
            .map_or_else(|| format!("-{}", flag.get_short().unwrap_or_default()), |long| format!("--{long}"));
        for value in matches.get_raw(id).into_iter().flatten() {
            words.push(if flag.get_action().takes_values() {
                format!("{name}={}", text(value)?)
            } else {
                name.clone()
            });
        }
    }
    Ok(words)
}

/// A job is one line of text.
fn text(word: impl AsRef<Path>) -> Result<String, String> {
    let fit = word.as_ref().to_str().filter(|text| !text.contains(char::is_control));
    fit.map(str::to_owned).ok_or_else(|| format!("{:?} cannot stand in a line of text", word.as_ref()))
}

/// For a POSIX shell. The `=` of a flag stays bare, since `merge` and scripts look for `--job=`.
fn quoted(word: &str) -> String {
    let quote = |part| shlex::try_quote(part).expect("an argument has no NUL");
    if word.starts_with('-') { Vec::from_iter(word.split('=').map(quote)).join("=") } else { quote(word).into_owned() }
}
