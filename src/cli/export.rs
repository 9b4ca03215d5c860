//! The `export` command.

use std::io::IsTerminal;

use symsmv::AigerReport;

use super::args::ExportArgs;
use super::console::Console;
use super::destination::Destination;
use super::file_run::FileRun;
use super::input::Input;
use super::sizes::Size;
use super::{options, selection};
use crate::outcome::{Setback, Status};

pub fn run(args: &ExportArgs, console: &mut Console) -> Result<Status, String> {
    let destination = match &args.output {
        Some(path) if path.extension().is_some_and(|ending| ending == "aag") => {
            return Err(format!("{}: only binary AIGER is written, whose files end in `.aig`", path.display()));
        }
        Some(path) => Destination::for_report(path, &args.search.inputs(std::slice::from_ref(&args.file)))?,
        None => Destination::STDOUT,
    };
    if destination.is_stdout() && std::io::stdout().is_terminal() {
        return Err("AIGER is a binary format: name a file with `--output`, or redirect standard output".to_owned());
    }
    let (size, options) = (args.search.sizes()?.single()?, options::from_args(&args.search)?);
    let mut input = Input::new(&args.file);
    let (file, report) = match export(args, &mut input, &size, &FileRun::start(&options), console) {
        Ok(exported) => exported,
        Err(setback) => return Ok(console.give_up(&input.name(), &setback)),
    };
    report.omissions.iter().for_each(|omission| console.note(omission));
    if report.properties.is_empty() {
        return Err(
            "there is no invariant to export, and a circuit without a bad state would pass any check".to_owned()
        );
    }
    destination.write(file, console)?;
    Ok(Status::Passed)
}

fn export(
    args: &ExportArgs,
    input: &mut Input,
    size: &Size,
    run: &FileRun,
    console: &mut Console,
) -> Result<(Vec<u8>, AigerReport), Setback> {
    let (source, model) = run.load(input, &args.search.pre, size, console)?;
    let selected = selection::select(&model, &args.property, &[]);
    let mut options = run.remaining();
    options.properties = Some(selected.map_err(|error| Setback::refused(&source.name, error))?);
    let exported = symsmv::export_aiger(&model, &options, |event| run.observe(event, console));
    let mut report = exported.map_err(|error| Setback::from_error(&source.name, error))?;
    match report.file.take() {
        Some(file) => Ok((file, report)),
        None => Err(Setback::Stopped(report.stopped.expect("only a limit leaves no file"))),
    }
}
