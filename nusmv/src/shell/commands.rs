//! The table of commands.

use symsmv_portfolio::PropertyKind::{Compute, Ctl, Invariant, Ltl, Psl};

use super::arguments::Arguments;
use super::bounded::Problems::{AnyLoop, Each, One};
use super::{Failure, Outcome, Shell, bounded, check, mistake, model, properties, settings, simulate, states, traces};
use super::{unsupported, variables};

struct Command {
    names: &'static [&'static str],
    /// Its options, for `Arguments::parse`.
    letters: Option<&'static str>,
    most_operands: usize,
    usage: &'static str,
    run: fn(&mut Shell, &Arguments) -> Outcome,
}

const fn command(
    names: &'static [&'static str],
    letters: &'static str,
    usage: &'static str,
    run: fn(&mut Shell, &Arguments) -> Outcome,
) -> Command {
    Command { names, letters: Some(letters), most_operands: 0, usage, run }
}

/// One whose words are all operands.
const fn plain(
    names: &'static [&'static str],
    usage: &'static str,
    run: fn(&mut Shell, &Arguments) -> Outcome,
) -> Command {
    Command { names, letters: None, most_operands: usize::MAX, usage, run }
}

impl Command {
    const fn with_operand(self) -> Self {
        Self { most_operands: 1, ..self }
    }
}

const CHOICE: &str = "[-n NUMBER | -P NAME | -p \"FORMULA\"] [-o FILE]";
const BOUNDED_CHOICE: &str = "[-n NUMBER | -P NAME | -p \"FORMULA\"] [-k STEPS] [-l * | -l X]";
const INDUCTION: &str = "[-n NUMBER | -P NAME | -p \"FORMULA\"] [-k STEPS] [-a ALGORITHM]";

const BUILD_STEPS: &[&str] = &[
    "go",
    "go_bmc",
    "go_msat",
    "flatten_hierarchy",
    "encode_variables",
    "build_model",
    "build_flat_model",
    "build_boolean_model",
    "bmc_setup",
];
const TUNING: &[&str] = &[
    "dynamic_var_ordering",
    "set_bdd_parameters",
    "clean_sexp2bdd_cache",
    "print_bdd_stats",
    "print_usage",
    "time",
    "usage",
];
const BOUNDED_LTL: &[&str] = &["check_ltlspec_bmc", "check_ltlspec_bmc_inc", "check_ltlspec_sbmc"];
const BOUNDED_PSL: &[&str] = &["check_pslspec_bmc", "check_pslspec_bmc_inc", "check_pslspec_sbmc"];

/// The letters include those that only tune, and `-m`, which would start a pager. They are ignored.
const COMMANDS: &[Command] = &[
    plain(&["set"], "[NAME [VALUE]]", settings::set),
    plain(&["unset"], "NAME...", settings::unset),
    command(&["read_model"], "i:", "[-i FILE]", model::read),
    command(BUILD_STEPS, "fdeni:m:", "", model::build),
    command(&["reset"], "", "", model::reset),
    command(&["compute_reachable"], "", "", states::compute),
    command(&["check_ctlspec", "check_spec"], "n:P:p:o:m", CHOICE, |shell, it| check::kind(shell, it, Ctl)),
    command(&["check_ltlspec"], "n:P:p:o:m", CHOICE, |shell, it| check::kind(shell, it, Ltl)),
    command(&["check_pslspec"], "n:P:p:o:m", CHOICE, |shell, it| check::kind(shell, it, Psl)),
    command(&["check_compute", "compute"], "n:P:p:o:m", CHOICE, |shell, it| check::kind(shell, it, Compute)),
    command(&["check_invar"], "n:P:p:o:ms:e:t:k:j:", CHOICE, |shell, it| check::kind(shell, it, Invariant)),
    command(&["check_invar_ic3"], "n:P:p:o:digYO:m:u:a:v:k:", CHOICE, |shell, it| check::kind(shell, it, Invariant)),
    command(&["check_ltlspec_ic3"], "n:P:p:o:digeEO:m:u:a:v:k:l:K:L:", CHOICE, |shell, it| check::kind(shell, it, Ltl)),
    command(
        &["check_property"],
        "n:P:p:clisq",
        "[-n NUMBER | -P NAME | -c | -l | -i | -s | -q] [-p \"FORMULA\"]",
        check::any,
    ),
    command(BOUNDED_LTL, "n:P:p:k:l:Nc1", BOUNDED_CHOICE, |shell, it| bounded::linear(shell, it, Ltl, Each)),
    command(BOUNDED_PSL, "n:P:p:k:l:Nc1", BOUNDED_CHOICE, |shell, it| bounded::linear(shell, it, Psl, Each)),
    command(&["check_ltlspec_bmc_onepb"], "n:P:p:k:l:", BOUNDED_CHOICE, |shell, it| {
        bounded::linear(shell, it, Ltl, One)
    }),
    command(&["check_ltlspec_sbmc_inc"], "n:P:p:k:l:Nc", BOUNDED_CHOICE, |shell, it| {
        bounded::linear(shell, it, Ltl, AnyLoop)
    }),
    command(&["check_pslspec_sbmc_inc"], "n:P:p:k:l:Nc", BOUNDED_CHOICE, |shell, it| {
        bounded::linear(shell, it, Psl, AnyLoop)
    }),
    command(&["check_invar_bmc"], "n:P:p:k:a:e", INDUCTION, bounded::invariants),
    command(&["check_invar_bmc_inc"], "n:P:p:k:K:a:s:", INDUCTION, bounded::invariants_incrementally),
    command(&["check_fsm"], "o:m", "[-o FILE]", states::check_totality),
    command(&["print_reachable_states"], "vdo:", "[-v [-d]] [-o FILE]", states::print),
    command(
        &["show_property"],
        "n:P:cliqutfso:mF:",
        "[-n NUMBER | -P NAME | -c | -l | -i | -q] [-u | -t | -f] [-s] [-F tabular|xml] [-o FILE]",
        properties::show,
    ),
    command(&["show_traces"], "vtadp:o:m", "[-t] [-v] [-d] [-p 0|1|4] [-o FILE] [-a | NUMBER]", traces::show)
        .with_operand(),
    command(&["show_vars"], "sfitVDvo:m", "[-s] [-f] [-i] [-t | -V | -D] [-v] [-o FILE]", variables::show),
    command(&["pick_state"], "vrc:S:", "[-v] [-r] [-S SEED] [-c \"CONSTRAINT\"]", simulate::pick),
    command(
        &["simulate"],
        "pvrc:t:k:S:",
        "[-p | -v] [-r] [-S SEED] [-c \"CONSTRAINT\" | -t \"CONSTRAINT\"] [-k STEPS]",
        simulate::extend,
    )
    .with_operand(),
    command(&["print_current_state"], "v", "[-v]", simulate::print_current),
    plain(TUNING, "", |_, _| Ok(())),
    plain(&["echo"], "[-n] [-2] WORD...", echo),
    command(&["source"], "", "FILE", source).with_operand(),
    plain(&["help"], "[COMMAND]", help),
    command(&["quit"], "sx", "", |_, _| Err(Failure::Quit)),
];

fn find(name: &str) -> Outcome<&'static Command> {
    let found = COMMANDS.iter().find(|command| command.names.contains(&name));
    found.map_or_else(|| unsupported(&format!("the command '{name}'; `help` lists those that it has")), Ok)
}

fn usage(name: &str, command: &Command) -> String {
    format!("{name} {}", command.usage).trim_end().to_owned()
}

pub fn run(shell: &mut Shell, name: &str, words: &[String]) -> Outcome {
    let command = find(name)?;
    let arguments = Arguments::parse(name, command.letters, words)?;
    if arguments.has('h') || arguments.operands.len() > command.most_operands {
        return mistake(format!("usage: {}", usage(name, command)));
    }
    (command.run)(shell, &arguments)
}

fn echo(shell: &mut Shell, arguments: &Arguments) -> Outcome {
    let flags = arguments.operands.iter().take_while(|word| matches!(word.as_str(), "-n" | "-2" | "-o" | "-a")).count();
    let (flags, words) = arguments.operands.split_at(flags);
    let has = |flag| flags.iter().any(|word| word == flag);
    if has("-o") || has("-a") {
        return unsupported("the option \"-o\" of echo");
    }
    let text = words.iter().map(|word| format!("{word} ")).collect::<String>() + if has("-n") { "" } else { "\n" };
    if has("-2") {
        shell.host.tell(&text)
    } else {
        shell.print(&text)
    }
    Ok(())
}

fn source(shell: &mut Shell, arguments: &Arguments) -> Outcome {
    let Some(path) = arguments.operands.first() else { return mistake("usage: source FILE") };
    let script = shell.read_script(path)?;
    shell.run_script(path, &script)
}

fn help(shell: &mut Shell, arguments: &Arguments) -> Outcome {
    let mut lines = match arguments.operands.first().filter(|word| !word.starts_with('-')) {
        Some(name) => vec![usage(name, find(name)?)],
        None => COMMANDS.iter().flat_map(|command| command.names.iter().map(|name| usage(name, command))).collect(),
    };
    lines.sort();
    shell.print(&(lines.join("\n") + "\n"));
    Ok(())
}
