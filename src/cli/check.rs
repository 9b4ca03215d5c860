//! The `check` command.

use std::collections::{HashMap, HashSet};
use std::time::Duration;

use symsmv::{Algorithm, Diagnostic, Event, Limit, Options, Report, Warning, WarningKind};

use super::args::{CheckArgs, CheckFormat};
use super::artifacts::Artifacts;
use super::console::Console;
use super::file_run::FileRun;
use super::input::Input;
use super::sizes::{Size, Sizes};
use super::verdicts::{VerdictStream, shown};
use super::{options, selection};
use crate::outcome::{self, Outcome, Request, Setback, Source, Status, worst};
use crate::render::sweep::Table;
use crate::render::{diagnostics, json, nusmv, text, trace};

pub fn run(args: &CheckArgs, console: &mut Console) -> Result<Status, String> {
    let artifacts = Artifacts::for_check(args)?;
    let mut options = options::from_args(&args.search)?;
    (options.algorithm, options.count) = (args.algorithm, args.count);
    (options.shortest, options.deadlock, options.cross_check) = (args.shortest, args.deadlock, args.cross_check);
    (options.no_traces, options.bound, options.show_invariant) = (args.no_traces, args.bound, args.show_invariant);
    (options.witness, options.count_initial) = (args.witness, args.count_initial);
    options.lassos = args.format == CheckFormat::Nusmv;
    options.read_defines_only =
        args.format == CheckFormat::Text && args.trace_dir.is_none() && !args.reports.all_defines;
    if args.bound.is_some() && !matches!(args.algorithm, Algorithm::Auto | Algorithm::Bmc) {
        console.note("`--bound` is ignored: this algorithm does no bounded checking");
    }
    if args.show_invariant && !matches!(args.algorithm, Algorithm::Auto | Algorithm::Ic3) {
        console.note("`--show-invariant` is ignored: only IC3 finds lemmas");
    }
    let sizes = args.search.sizes()?;
    let (has_several, is_sweep) = (args.files.len() > 1, !sizes.ranges.is_empty());
    let (mut outcomes, mut last_sizes) = (Vec::new(), Vec::new());
    for mut input in args.files.iter().map(|path| Input::new(path)) {
        if has_several && args.format == CheckFormat::Text {
            console.print(&text::heading(&input.name()));
        }
        outcomes.extend(check_sizes(&mut input, &sizes, args, &options, console));
        last_sizes.push(outcomes.len() - 1);
        if has_several && args.format == CheckFormat::Text {
            console.print("\n");
        }
    }
    match (args.format, &outcomes[..]) {
        (CheckFormat::Json, _) if args.job.is_some() => {}
        (CheckFormat::Json, all) if has_several || is_sweep => console.print_data(&json::checks(all, None)),
        (CheckFormat::Json, [only]) if only.status() != Status::Wrong => console.print_data(&json::check(only)),
        (CheckFormat::Text, all) if has_several => {
            console.print(&text::summary(&Vec::from_iter(last_sizes.iter().map(|&at| &all[at])), ("file", "files")));
        }
        _ => {}
    }
    // `merge` sees no exit status, so a job reports only once nothing more can fail.
    let of_job = args.job.as_ref().map(|job| json::checks(&outcomes, Some(job)));
    artifacts.write(&mut outcomes, console)?;
    of_job.iter().for_each(|report| console.print_data(report));
    Ok(worst(outcomes.iter().map(Outcome::status)))
}

/// Checks one file at each size, up to the first that does not pass.
fn check_sizes(
    input: &mut Input,
    sizes: &Sizes,
    args: &CheckArgs,
    options: &Options,
    console: &mut Console,
) -> Vec<Outcome> {
    let is_sweep = !sizes.ranges.is_empty();
    let table =
        (is_sweep && args.format == CheckFormat::Text).then(|| Table::new(&sizes.ranges, args.count, !args.no_stats));
    table.iter().for_each(|table| console.print(&table.header()));
    let mut outcomes: Vec<Outcome> = Vec::new();
    for size in sizes.iter() {
        if args.format == CheckFormat::Nusmv && (is_sweep || args.files.len() > 1) {
            console.print(&nusmv::heading(&outcome::title(&input.name(), &size.swept)));
        }
        let outcome = check_size(input, size, args, options, console);
        match &table {
            Some(table) => console.print(&table.row(&outcome)),
            None => conclude(&outcome, args, console),
        }
        let is_last = outcome.status() != Status::Passed || is_unheard(args, console);
        outcomes.push(outcome);
        if is_last {
            break;
        }
    }
    if table.is_some() {
        conclude_sweep(&outcomes, args, console);
    }
    outcomes
}

/// Whether nobody will see any further result.
fn is_unheard(args: &CheckArgs, console: &Console) -> bool {
    !console.is_open() && !Artifacts::are_wanted(args)
}

fn check_size(input: &mut Input, size: Size, args: &CheckArgs, options: &Options, console: &mut Console) -> Outcome {
    let run = FileRun::start(options);
    let mut times = HashMap::new();
    let result = decide(input, &size, args, &run, &mut times, console);
    let request = Request {
        backend: options.backend,
        algorithm: options.algorithm,
        count: args.count,
        deadlock: args.deadlock,
        deny_warnings: args.deny_warnings,
        stats: !args.no_stats,
    };
    Outcome { file: input.name(), swept: size.swept, request, elapsed: run.elapsed(), times, result }
}

fn decide(
    input: &mut Input,
    size: &Size,
    args: &CheckArgs,
    run: &FileRun,
    times: &mut HashMap<usize, Duration>,
    console: &mut Console,
) -> Result<(Source, Report), Setback> {
    let (source, model, warnings) = run.load_with_warnings(input, &args.search.pre, size, console)?;
    if args.digest.as_ref().is_some_and(|digest| *digest != source.digest()) {
        return Err(Setback::refused(&source.name, Diagnostic::new("the model has changed since `symsmv split`")));
    }
    let selected = selection::select(&model, &args.property, &args.nusmv_property)
        .map_err(|error| Setback::refused(&source.name, error))?;
    let mut verdicts = VerdictStream::new(args, &model, &selected, !size.swept.is_empty());
    let mut options = run.remaining();
    options.properties = (selected.len() < model.properties().len()).then_some(selected);
    let mut last_verdict = Duration::ZERO;
    let checked = symsmv::check(&model, &options, |event| match event {
        Event::Decided(property) => {
            let now = run.elapsed();
            times.insert(property.index, now - std::mem::replace(&mut last_verdict, now));
            verdicts.decided(property, console);
        }
        Event::Progress(_) => {
            verdicts.hurry(console);
            run.observe(event, console);
            if is_unheard(args, console) {
                options.interrupt.raise();
            }
        }
        _ => {}
    });
    let mut report = checked.map_err(|error| Setback::from_error(&source.name, error))?;
    // The library names a limit only if an answer is missing, but the search for warnings and errors has none to miss.
    let depends_on_warnings = args.deny_warnings || report.properties.is_empty();
    report.stopped = report.stopped.or(run.reached().filter(|&limit| limit == Limit::Interrupt || depends_on_warnings));
    verdicts.finish(&report, console);
    report.warnings.extend(warnings.into_iter().map(|warning| Warning::new(WarningKind::DroppedCode, warning)));
    if args.no_traces {
        report.properties.iter_mut().for_each(|property| property.trace = None);
        report.warnings.iter_mut().for_each(|warning| warning.trace = None);
    }
    Ok((source, report))
}

/// Prints what follows a file's verdicts.
fn conclude(outcome: &Outcome, args: &CheckArgs, console: &mut Console) {
    let (source, report) = match &outcome.result {
        Ok(checked) => checked,
        Err(setback) => return console.explain(&outcome.file, setback),
    };
    report.warnings.iter().for_each(|warning| warn(source, warning, args, console));
    match args.format {
        CheckFormat::Text => console.print(&text::footer(outcome, report)),
        CheckFormat::Nusmv => console.print(&nusmv::footer(outcome, report)),
        CheckFormat::Json => {}
    }
}

fn warn(source: &Source, warning: &Warning, args: &CheckArgs, console: &mut Console) {
    console.tell(&diagnostics::located(diagnostics::Severity::Warning, source, [&warning.diagnostic]));
    if let Some(mut run) = warning.trace.clone().filter(|_| args.format != CheckFormat::Json) {
        run.defines.retain(|_| args.reports.all_defines);
        console.tell(&format!("{}\n", trace::table(&run)));
    }
}

/// Prints what follows the table: each warning for the first size that has it, and all about a size that did not pass.
fn conclude_sweep(outcomes: &[Outcome], args: &CheckArgs, console: &mut Console) {
    let mut seen = HashSet::new();
    for outcome in outcomes.iter().filter(|outcome| outcome.status() == Status::Passed) {
        let Ok((source, report)) = &outcome.result else { continue };
        for mut warning in report.warnings.iter().filter(|warning| seen.insert(&warning.diagnostic.message)).cloned() {
            warning.diagnostic.notes.push(format!("first seen in {}", outcome.title()));
            warn(source, &warning, args, console);
        }
    }
    let Some(last) = outcomes.last().filter(|last| last.status() != Status::Passed) else {
        return console.print(&text::all_sizes_passed(outcomes.len()));
    };
    console.print(&format!("\n{}", text::heading(&last.title())));
    let properties = last.report().into_iter().flat_map(|report| &report.properties);
    for property in properties.filter(|property| outcome::status_of(property.verdict) != Status::Passed) {
        console.print(&text::property(&shown(property, args)));
    }
    conclude(last, args, console);
}
