//! The `expand` command.

use super::args::ExpandArgs;
use super::console::Console;
use super::file_run::FileRun;
use super::input::Input;
use super::sizes::Sizes;
use super::{options, output};
use crate::outcome::{Setback, Status};

pub fn run(args: &ExpandArgs, console: &mut Console) -> Result<Status, String> {
    if let Some(path) = args.output.as_ref().filter(|path| output::is_same_file(path, &args.file)) {
        return Err(format!("{}: the expansion will not be written over its own source", path.display()));
    }
    let (size, options) = (Sizes::single(&args.search)?, options::from_args(&args.search)?);
    let (run, mut input) = (FileRun::start(&options), Input::new(&args.file));
    let expanded = run.load(&mut input, &args.search.pre, &size, console).and_then(|(source, model)| {
        let expansion = symsmv::expand(&model, &run.remaining(), |event| run.observe(event, console));
        let expansion = expansion.map_err(|error| Setback::from_error(&source.name, error))?;
        expansion.text.ok_or_else(|| Setback::Stopped(expansion.stopped.expect("only a limit leaves no text")))
    });
    match (expanded, &args.output) {
        (Ok(text), Some(path)) => output::write(path, text)?,
        (Ok(text), None) => console.print_data(text.as_bytes()),
        (Err(setback), _) => return Ok(console.give_up(&input.name(), &setback)),
    }
    Ok(Status::Passed)
}
