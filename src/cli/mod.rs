//! The command line: arguments in, files read, results written, an exit status out.

mod args;
mod artifacts;
mod check;
mod console;
mod contents;
mod destination;
mod expand;
mod export;
mod file_run;
mod input;
mod merge;
mod nusmv_flags;
mod options;
mod output;
mod preprocess;
mod selection;
mod signals;
mod simulate;
mod sizes;
mod split;
mod stale;
mod stand_in;
mod symmetry;
mod trace_files;
mod units;
mod verdicts;

use std::ffi::OsString;

use clap::{CommandFactory, FromArgMatches};
use tracing::Level;

use crate::outcome::Status;
use args::{Cli, Command};
use console::Console;

/// Returns the exit status.
pub fn run(words: Vec<OsString>) -> u8 {
    let mut console = Console::new();
    if let Some((name, arguments)) = stand_in::invocation(&words) {
        return stand_in::run(name, arguments, &mut console).max(console.finish().code());
    }
    let status = dispatch(&words, &mut console).unwrap_or_else(|message| {
        console.error(&message);
        Status::Wrong
    });
    status.max(console.finish()).code()
}

/// An `Err` says what is wrong with the command line.
fn dispatch(given: &[OsString], console: &mut Console) -> Result<Status, String> {
    let (words, notes) = nusmv_flags::translate(given.to_vec()).inspect_err(|_| stale::remove(given))?;
    let program = words.first().cloned().unwrap_or_else(|| "symsmv".into());
    let matches = Cli::command().try_get_matches_from(args::with_default_command(words));
    let (cli, matches) = match matches.and_then(|matches| Ok((Cli::from_arg_matches(&matches)?, matches))) {
        Ok(parsed) => parsed,
        Err(refusal) if refusal.use_stderr() => {
            stale::remove(given);
            let _ = refusal.print();
            return Ok(Status::Wrong);
        }
        Err(help) => {
            console.print(&help.render().ansi().to_string());
            return Ok(Status::Passed);
        }
    };
    notes.iter().for_each(|note| console.note(note));
    if cli.verbose > 0 {
        console.hide_progress();
        start_logging(if cli.verbose == 1 { Level::DEBUG } else { Level::TRACE });
    }
    let (mut page, matches) = (Vec::new(), matches.subcommand().map_or(&matches, |it| it.1));
    match cli.command {
        Command::Check(args) => return check::run(&args, console),
        Command::Symmetry(args) => return symmetry::run(&args, console),
        Command::Simulate(args) => return simulate::run(&args, console),
        Command::Expand(args) => return expand::run(&args, matches, console),
        Command::Export(args) => return export::run(&args, console),
        Command::Split(args) => return split::run(&program, &args, matches, console),
        Command::Merge(args) => return merge::run(&args, console),
        Command::Nusmv { .. } => return Err("`nusmv` must be the first argument".to_owned()),
        Command::Completions { shell } => clap_complete::generate(shell, &mut Cli::command(), "symsmv", &mut page),
        Command::Man { command } => {
            let mut root = Cli::command().disable_help_subcommand(true);
            root.build();
            let subject = command.and_then(|name| root.find_subcommand(name).cloned()).unwrap_or(root);
            clap_mangen::Man::new(subject).render(&mut page).map_err(|error| error.to_string())?;
        }
    }
    console.print_data(&page);
    Ok(Status::Passed)
}

fn start_logging(level: Level) {
    tracing_subscriber::fmt()
        .with_max_level(level)
        .with_timer(tracing_subscriber::fmt::time::uptime())
        .with_writer(std::io::stderr)
        .log_internal_errors(false)
        .init();
}
