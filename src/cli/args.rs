//! The commands and their flags.

use std::ffi::OsString;
use std::num::NonZero;
use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::builder::{ArgPredicate, PossibleValue, PossibleValuesParser, TypedValueParser};
use clap::{ArgAction, Args, Parser, Subcommand, ValueEnum, ValueHint};
use symsmv::{Algorithm, Backend};

use super::preprocess::Preprocessor;
use super::sizes::{Definition, Sizes, parse_definition};
use super::units;
use crate::outcome::Job;
use crate::render::spelling::Spelled;

const VERSION: &str = if cfg!(feature = "cudd") {
    concat!(env!("CARGO_PKG_VERSION"), " (backends: oxidd, cudd)")
} else {
    concat!(env!("CARGO_PKG_VERSION"), " (backends: oxidd)")
};

const EXIT_STATUSES: &str = "\
Exit status:
  0  every property holds
  1  some property is false
  2  the input or the command line is wrong
  3  none is false, but some is undecided or the run was cut short";

/// A symbolic model checker for NuSMV files that finds and uses their symmetry
#[derive(Debug, Parser)]
#[command(name = "symsmv", bin_name = "symsmv", version = VERSION, after_help = EXIT_STATUSES, max_term_width = 120)]
#[command(override_usage = "symsmv [check] [OPTIONS] <FILE>...\n       symsmv <COMMAND> ...")]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
    /// Log the phases of the work to stderr; twice for more
    #[arg(short, long, global = true, action = ArgAction::Count, display_order = 100)]
    pub verbose: u8,
}

#[derive(Debug, Subcommand)]
pub enum Command {
    /// Decide the properties of SMV files (the default command)
    #[command(after_help = EXIT_STATUSES)]
    Check(CheckArgs),
    /// Show which instances and values are interchangeable, and why others are not
    Symmetry(SymmetryArgs),
    /// Print a random run of a model
    Simulate(SimulateArgs),
    /// Print a model with parameters, loops, quantifiers or rules as plain SMV
    Expand(ExpandArgs),
    /// Write a model's invariants as a circuit for other checkers
    Export(ExportArgs),
    /// Print one independent command for each file and size of a check, to run anywhere
    Split(SplitArgs),
    /// Join the JSON reports of several checks into one summary, exit status, JUnit file and page
    #[command(after_help = EXIT_STATUSES)]
    Merge(MergeArgs),
    /// Behave as NuSMV does, with its flags and its shell; `symsmv nusmv -h` lists them
    Nusmv {
        #[arg(allow_hyphen_values = true, trailing_var_arg = true)]
        arguments: Vec<OsString>,
    },
    /// Print a completion script for a shell
    Completions { shell: clap_complete::Shell },
    /// Print the man page of the program or of one command
    Man {
        #[arg(value_parser = ["check", "symmetry", "simulate", "expand", "export", "split", "merge", "nusmv", "completions", "man"])]
        command: Option<String>,
    },
}

#[derive(Debug, Args)]
pub struct CheckArgs {
    /// The models; `-` is standard input
    #[arg(required = true, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub files: Vec<PathBuf>,
    /// Check only this property, by number from 0 or by name; may be repeated
    #[arg(long, value_name = "N|NAME")]
    pub property: Vec<String>,
    /// Check only the property that NuSMV numbers N
    #[arg(short = 'n', value_name = "N")]
    pub nusmv_property: Vec<usize>,
    /// Count the reachable states exactly
    #[arg(short = 'r', long)]
    pub count: bool,
    /// Count the initial states in which a false CTL property fails, however long that takes
    #[arg(long)]
    pub count_initial: bool,
    /// Give a run for each true CTL property that claims one, such as EF p
    #[arg(long, conflicts_with = "no_traces")]
    pub witness: bool,
    /// Give shortest counterexamples to invariants
    #[arg(long)]
    pub shortest: bool,
    /// Prove invariants by IC3, and print the lemmas that it needs
    #[arg(long)]
    pub show_invariant: bool,
    /// Search for a reachable deadlock, and fail if there is one
    #[arg(long)]
    pub deadlock: bool,
    /// Fail if there is a warning
    #[arg(long)]
    pub deny_warnings: bool,
    /// The search; no two disagree
    #[arg(long, value_name = "NAME", default_value = "auto", value_parser = algorithms(), help_heading = "Search")]
    pub algorithm: Algorithm,
    /// Stop bounded checking at counterexamples of this many steps
    #[arg(long, value_name = "K", overrides_with = "bound", help_heading = "Search")]
    pub bound: Option<u32>,
    /// Decide each property a second time, with no reduction and no shortcut
    #[arg(long, help_heading = "Search")]
    pub cross_check: bool,
    #[command(flatten)]
    pub search: SearchArgs,
    /// The form of standard output
    #[arg(
        long,
        value_enum,
        default_value_t,
        default_value_if("job", ArgPredicate::IsPresent, "json"),
        help_heading = "Output"
    )]
    pub format: CheckFormat,
    /// Leave out times and node counts, and keep the declared order, so that the output is stable
    #[arg(long, help_heading = "Output")]
    pub no_stats: bool,
    /// Leave out counterexamples
    #[arg(long, conflicts_with = "trace_dir", help_heading = "Output")]
    pub no_traces: bool,
    /// Write each trace into this folder, in the XML that NuSMV's read_trace loads
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath, help_heading = "Output")]
    pub trace_dir: Option<PathBuf>,
    /// Print JSON that says which of the jobs of `split` this is
    #[arg(long, value_name = "NUMBER/TOTAL@BATCH", conflicts_with = "format", help_heading = "Output")]
    pub job: Option<Job>,
    /// Refuse the model unless it is the one whose properties `split` has numbered
    #[arg(long, hide = true)]
    pub digest: Option<String>,
    #[command(flatten)]
    pub reports: ReportArgs,
}

#[derive(Debug, Args)]
#[command(mut_arg("files", |files| files.help("The models")))]
pub struct SplitArgs {
    /// Make a job of each property too
    #[arg(long)]
    pub by_property: bool,
    #[command(flatten)]
    pub check: CheckArgs,
}

#[derive(Debug, Args)]
pub struct MergeArgs {
    /// Files with one JSON report or many; `-` is standard input
    #[arg(required = true, value_name = "REPORT", value_hint = ValueHint::FilePath)]
    pub files: Vec<PathBuf>,
    /// Demand a report for each command in this output of `split`
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub expect: Option<PathBuf>,
    #[command(flatten)]
    pub reports: ReportArgs,
}

/// The flags that `check` and `merge` share.
#[derive(Debug, Args)]
pub struct ReportArgs {
    /// Show all defines in the text and on the page, and not only those that the property reads
    #[arg(long, help_heading = "Output")]
    pub all_defines: bool,
    /// Write the results as one self-contained web page
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath, help_heading = "Output")]
    pub html: Option<PathBuf>,
    /// Write the results as JUnit XML
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath, help_heading = "Output")]
    pub junit: Option<PathBuf>,
}

#[derive(Debug, Args)]
pub struct SymmetryArgs {
    /// The model; `-` is standard input
    #[arg(value_hint = ValueHint::FilePath)]
    pub file: PathBuf,
    /// Count the orbits that hold a reachable state
    #[arg(long)]
    pub count: bool,
    /// The form of standard output
    #[arg(long, value_enum, default_value_t)]
    pub format: SymmetryFormat,
    /// Accepted as by `check`; this command's output is always stable
    #[arg(long, hide = true)]
    pub no_stats: bool,
    #[command(flatten)]
    pub search: SearchArgs,
}

#[derive(Debug, Args)]
pub struct SimulateArgs {
    /// The model; `-` is standard input
    #[arg(value_hint = ValueHint::FilePath)]
    pub file: PathBuf,
    /// Take this many steps, unless a deadlock comes first
    #[arg(long, value_name = "K", default_value_t = 20)]
    pub steps: usize,
    /// Repeat the run that has this seed [default: a new one]
    #[arg(long, value_name = "S")]
    pub seed: Option<u64>,
    /// The form of standard output
    #[arg(long, value_enum, default_value_t)]
    pub format: TraceFormat,
    /// Show the defines in the text and on the page too
    #[arg(long)]
    pub all_defines: bool,
    #[command(flatten)]
    pub search: SearchArgs,
}

#[derive(Debug, Args)]
pub struct ExpandArgs {
    /// The model; `-` is standard input
    #[arg(value_hint = ValueHint::FilePath)]
    pub file: PathBuf,
    /// Write to this file; `-` is standard output, the default
    #[arg(short, long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub output: Option<PathBuf>,
    #[command(flatten)]
    pub search: SearchArgs,
}

#[derive(Debug, Args)]
pub struct ExportArgs {
    /// The model; `-` is standard input
    #[arg(value_hint = ValueHint::FilePath)]
    pub file: PathBuf,
    /// Write binary AIGER, with a bad state for each invariant
    #[arg(long, required = true)]
    pub aiger: bool,
    /// Write to this file; `-` is standard output, the default
    #[arg(short, long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub output: Option<PathBuf>,
    /// Write only this property, by number from 0 or by name; may be repeated
    #[arg(long, value_name = "N|NAME")]
    pub property: Vec<String>,
    #[command(flatten)]
    pub search: SearchArgs,
}

/// The flags of every command that reads a model.
#[derive(Debug, Args)]
#[command(next_help_heading = "Search")]
pub struct SearchArgs {
    /// The BDD library
    #[arg(long, value_name = "NAME", default_value = "oxidd", value_parser = backends())]
    pub backend: Backend,
    /// Take the variable order from a NuSMV order file
    #[arg(short = 'i', long, value_name = "FILE.ord", value_hint = ValueHint::FilePath)]
    pub order: Option<PathBuf>,
    /// Use this many cores; the results are the same [default: all]
    #[arg(short, long, value_name = "N")]
    pub jobs: Option<NonZero<usize>>,
    /// Give up on a file after this long, reading included
    #[arg(long, value_name = "SECONDS", value_parser = units::parse_seconds)]
    pub timeout: Option<Duration>,
    /// Give up at this much memory, such as 500M or 4G [default: three quarters of what is free]
    #[arg(long, value_name = "SIZE", value_parser = units::parse_size)]
    pub memory_limit: Option<u64>,
    /// Run the file through this preprocessor first; several run in the order given
    #[arg(long, value_enum, value_name = "TOOL", value_delimiter = ' ', help_heading = None)]
    pub pre: Vec<Preprocessor>,
    /// Give a PARAM another value, such as N=50; `check` also takes N=2..20, and checks each size in turn
    #[arg(short = 'D', long, value_name = "NAME=VALUE", value_parser = parse_definition, help_heading = None)]
    pub define: Vec<Definition>,
}

impl SearchArgs {
    pub fn sizes(&self) -> Result<Sizes, String> {
        Sizes::new(&self.define, !self.pre.is_empty())
    }

    /// The files that a command on `models` reads.
    pub fn inputs(&self, models: &[PathBuf]) -> Vec<PathBuf> {
        models.iter().chain(&self.order).cloned().collect()
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum)]
pub enum CheckFormat {
    #[default]
    Text,
    Json,
    Nusmv,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum)]
pub enum SymmetryFormat {
    #[default]
    Text,
    Json,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum)]
pub enum TraceFormat {
    #[default]
    Text,
    Json,
    Nusmv,
    Xml,
    Html,
}

fn backends() -> impl TypedValueParser<Value = Backend> {
    one_of(&[(Backend::Oxidd, "pure Rust"), (Backend::Cudd, "needs the cargo feature `cudd`")])
}

fn algorithms() -> impl TypedValueParser<Value = Algorithm> {
    let choices = &[
        (Algorithm::Auto, "whichever engine answers first"),
        (Algorithm::Quotient, "the fastest search over orbit representatives"),
        (Algorithm::Plain, "the fastest search with no reduction"),
        (Algorithm::Dsr, "dynamic symmetry reduction: one relation, breadth first, bubble sort"),
        (Algorithm::Componentwise, "Appold's algorithm: one component's relation at a time"),
        (Algorithm::StateSymmetry, "componentwise with state-symmetry pruning"),
        (Algorithm::Explicit, "representatives one at a time, in machine code and on all cores"),
        (Algorithm::Bmc, "bounded checking by SAT: refutes invariants, safety properties and LTL"),
        (Algorithm::Ic3, "IC3 and k-induction by SAT: decides invariants and safety properties"),
    ];
    one_of(choices)
}

/// A parser for an enum of the library, which does not depend on clap's traits.
fn one_of<T: Spelled + Send + Sync>(choices: &'static [(T, &'static str)]) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(choices.iter().map(|&(choice, help)| PossibleValue::new(choice.word()).help(help)))
        .map(|word| T::from_word(&word).expect("clap checked the word"))
}

/// Puts `check` before a file or a flag of it. Any other word is left for clap to read as a command.
pub fn with_default_command(mut words: Vec<OsString>) -> Vec<OsString> {
    let is_verbose = |word: &OsString| matches!(word.to_str(), Some("-v" | "-vv" | "-vvv" | "--verbose"));
    let Some(first) = words.iter().skip(1).find(|word| !is_verbose(word)) else { return words };
    let text = first.to_string_lossy();
    let is_command = Command::has_subcommand(&text) || ["help", "-h", "--help", "-V", "--version"].contains(&&*text);
    if !is_command && (text.starts_with('-') || text.contains(['.', '/']) || Path::new(first).exists()) {
        words.insert(1, "check".into());
    }
    words
}
