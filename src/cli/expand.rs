//! The `expand` command.

use clap::ArgMatches;

use super::args::ExpandArgs;
use super::console::Console;
use super::destination::Destination;
use super::file_run::FileRun;
use super::input::Input;
use super::options;
use crate::outcome::{Setback, Status};

pub fn run(args: &ExpandArgs, matches: &ArgMatches, console: &mut Console) -> Result<Status, String> {
    let inputs = args.search.inputs(std::slice::from_ref(&args.file));
    // `-o *.smv` puts the output before the source.
    let may_be_from_glob = matches.index_of("output") < matches.index_of("file");
    let destination = match &args.output {
        Some(path) => Destination::for_expansion(path, &inputs, may_be_from_glob)?,
        None => Destination::STDOUT,
    };
    let (size, options) = (args.search.sizes()?.single()?, options::from_args(&args.search)?);
    let (run, mut input) = (FileRun::start(&options), Input::new(&args.file));
    let expanded = run.load(&mut input, &args.search.pre, &size, console).and_then(|(source, model)| {
        let expansion = symsmv::expand(&model, &run.remaining(), |event| run.observe(event, console));
        let expansion = expansion.map_err(|error| Setback::from_error(&source.name, error))?;
        expansion.text.ok_or_else(|| Setback::Stopped(expansion.stopped.expect("only a limit leaves no text")))
    });
    match expanded {
        Ok(text) => destination.write(text, console).map(|()| Status::Passed),
        Err(setback) => Ok(console.give_up(&input.name(), &setback)),
    }
}
