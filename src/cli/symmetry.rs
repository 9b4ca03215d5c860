//! The `symmetry` command.

use super::args::{SymmetryArgs, SymmetryFormat};
use super::console::Console;
use super::file_run::FileRun;
use super::input::Input;
use super::options;
use crate::outcome::{Setback, Status};
use crate::render::{json, symmetry};

pub fn run(args: &SymmetryArgs, console: &mut Console) -> Result<Status, String> {
    let (size, mut options) = (args.search.sizes()?.single()?, options::from_args(&args.search)?);
    options.count = args.count;
    let (run, mut input) = (FileRun::start(&options), Input::new(&args.file));
    let result = run.load(&mut input, &args.search.pre, &size, console).and_then(|(source, model)| {
        let found = symsmv::symmetry(&model, &run.remaining(), |event| run.observe(event, console));
        let report = found.map_err(|error| Setback::from_error(&source.name, error))?;
        Ok((source, report))
    });
    match result {
        Ok((source, report)) => {
            match args.format {
                SymmetryFormat::Text => console.print(&symmetry::report(&source, &report)),
                SymmetryFormat::Json => console.print_data(&json::symmetry(&source, &report)),
            }
            let is_complete = if args.count { report.orbits.is_some() } else { report.stopped.is_none() };
            Ok(if is_complete { Status::Passed } else { Status::Undecided })
        }
        Err(setback) => {
            console.explain(&input.name(), &setback);
            if let (Setback::Stopped(limit), SymmetryFormat::Json) = (&setback, args.format) {
                console.print_data(&json::no_symmetry(*limit));
            }
            Ok(setback.status())
        }
    }
}
