//! The `check` command.

use std::path::Path;

use symsmv::{Algorithm, Event, Options, Report};

use super::args::{CheckArgs, CheckFormat};
use super::artifacts::Artifacts;
use super::console::Console;
use super::file_run::FileRun;
use super::verdicts::VerdictStream;
use super::{input, options, selection};
use crate::outcome::{Outcome, Request, Setback, Source, Status, worst};
use crate::render::{diagnostics, json, nusmv, text, trace};

pub fn run(args: &CheckArgs, console: &mut Console) -> Result<Status, String> {
    let mut options = options::from_args(&args.search)?;
    (options.algorithm, options.count) = (args.algorithm, args.count);
    (options.shortest, options.deadlock, options.cross_check) = (args.shortest, args.deadlock, args.cross_check);
    (options.no_traces, options.bound, options.show_invariant) = (args.no_traces, args.bound, args.show_invariant);
    if args.bound.is_some() && !matches!(args.algorithm, Algorithm::Auto | Algorithm::Bmc) {
        console.note("`--bound` is ignored: this algorithm does no bounded checking");
    }
    if args.show_invariant && !matches!(args.algorithm, Algorithm::Auto | Algorithm::Ic3) {
        console.note("`--show-invariant` is ignored: only IC3 finds lemmas");
    }
    let artifacts = Artifacts::prepare(args)?;
    let has_several = args.files.len() > 1;
    let mut outcomes = Vec::new();
    for path in &args.files {
        match args.format {
            CheckFormat::Text if has_several => console.print(&text::heading(&input::name(path))),
            CheckFormat::Nusmv if has_several => console.print(&nusmv::heading(&input::name(path))),
            _ => {}
        }
        let outcome = check_file(path, args, &options, console);
        conclude(&outcome, args.format, console);
        if has_several && args.format == CheckFormat::Text {
            console.print("\n");
        }
        outcomes.push(outcome);
    }
    match (args.format, &outcomes[..]) {
        (CheckFormat::Json, [Outcome { result: Err(Setback::Refused(..)), .. }]) => {}
        (CheckFormat::Json, [only]) => console.print_data(&json::check(only)),
        (CheckFormat::Json, all) => console.print_data(&json::checks(all)),
        (CheckFormat::Text, all) if has_several => console.print(&text::summary(all)),
        _ => {}
    }
    artifacts.write(&outcomes)?;
    Ok(worst(outcomes.iter().map(Outcome::status)))
}

fn check_file(path: &Path, args: &CheckArgs, options: &Options, console: &mut Console) -> Outcome {
    let run = FileRun::start(options);
    let result = decide(path, args, &run, console);
    let request = Request {
        backend: options.backend,
        algorithm: options.algorithm,
        count: args.count,
        deadlock: args.deadlock,
        deny_warnings: args.deny_warnings,
        stats: !args.no_stats,
    };
    Outcome { file: input::name(path), request, elapsed: run.elapsed(), result }
}

fn decide(path: &Path, args: &CheckArgs, run: &FileRun, console: &mut Console) -> Result<(Source, Report), Setback> {
    let (source, model) = run.load(path, &args.search.pre, console)?;
    let selected = selection::select(&model, &args.property, &args.nusmv_property)
        .map_err(|error| Setback::refused(&source.name, error))?;
    let mut verdicts = VerdictStream::new(args, &model, &selected);
    let mut options = run.remaining();
    options.properties = (selected.len() < model.properties().len()).then_some(selected);
    let checked = symsmv::check(&model, &options, |event| match event {
        Event::Decided(property) => verdicts.decided(property, console),
        Event::Progress(progress) => {
            verdicts.hurry(console);
            run.show(progress, console);
            if !console.is_open() && !Artifacts::are_wanted(args) {
                options.interrupt.raise();
            }
        }
        _ => {}
    });
    let mut report = checked.map_err(|error| Setback::from_error(&source.name, error))?;
    verdicts.finish(&report, console);
    if args.no_traces {
        report.properties.iter_mut().for_each(|property| property.trace = None);
        report.warnings.iter_mut().for_each(|warning| warning.trace = None);
    }
    Ok((source, report))
}

/// Prints what follows a file's verdicts.
fn conclude(outcome: &Outcome, format: CheckFormat, console: &mut Console) {
    let (source, report) = match &outcome.result {
        Ok(checked) => checked,
        Err(setback) => return console.explain(&outcome.file, setback),
    };
    for warning in &report.warnings {
        console.tell(&diagnostics::located(diagnostics::Severity::Warning, source, [&warning.diagnostic]));
        if let Some(run) = warning.trace.as_ref().filter(|_| format != CheckFormat::Json) {
            console.tell(&format!("{}\n", trace::table(run)));
        }
    }
    match format {
        CheckFormat::Text => console.print(&text::footer(outcome, report)),
        CheckFormat::Nusmv => console.print(&nusmv::footer(outcome, report)),
        CheckFormat::Json => {}
    }
}
