//! The `simulate` command.

use std::hash::{BuildHasher, RandomState};

use symsmv_nusmv::layout::{Listing, Purpose};

use super::args::{SimulateArgs, TraceFormat};
use super::console::Console;
use super::file_run::FileRun;
use super::input::Input;
use super::options;
use crate::outcome::{Setback, Status};
use crate::render::{html, json, nusmv, text, words};

/// A short one is easy to type again.
pub fn new_seed() -> u64 {
    RandomState::new().hash_one(()) % 100_000
}

pub fn run(args: &SimulateArgs, console: &mut Console) -> Result<Status, String> {
    let (size, mut options) = (args.search.sizes()?.single()?, options::from_args(&args.search)?);
    options.read_defines_only = matches!(args.format, TraceFormat::Text | TraceFormat::Html) && !args.all_defines;
    let (run, mut input) = (FileRun::start(&options), Input::new(&args.file));
    let seed = args.seed.unwrap_or_else(new_seed);
    let simulated = run.load(&mut input, &args.search.pre, &size, console).and_then(|(source, model)| {
        let simulation =
            symsmv::simulate(&model, args.steps, seed, &run.remaining(), |event| run.observe(event, console));
        let simulation = simulation.map_err(|error| Setback::from_error(&source.name, error))?;
        simulation.stopped.map_or(Ok(simulation), |limit| Err(Setback::Stopped(limit)))
    });
    let (file, simulation) = match simulated {
        Ok(simulation) => (input.name(), simulation),
        Err(setback) => return Ok(console.give_up(&input.name(), &setback)),
    };
    let Some(trace) = &simulation.trace else {
        return Err(format!("{file}: there is no run, because the model has no initial state"));
    };
    let ending = words::simulation(trace, simulation.deadlock, seed);
    match args.format {
        TraceFormat::Text => console.print(&text::simulation(trace, &ending)),
        TraceFormat::Json => console.print_data(&json::simulation(&file, seed, trace, simulation.deadlock)),
        TraceFormat::Nusmv => console.print(&nusmv::simulation(trace, &ending)),
        TraceFormat::Html => console.print_data(html::simulation(&file, trace, &ending).as_bytes()),
        TraceFormat::Xml => {
            console.print_data(Listing::new(trace, Purpose::Simulation, 1).xml().as_bytes());
            console.note(&ending);
        }
    }
    Ok(Status::Passed)
}
