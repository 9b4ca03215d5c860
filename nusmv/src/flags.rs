//! NuSMV's command line.

use symsmv_portfolio::PropertyKind;

/// They change how NuSMV searches. The manual names the few that can change its answers too. Those of the second list
/// take a value.
const TUNING: [&str; 17] = [
    "-AG",
    "-boolean_conversion_uses_predicate_normalization",
    "-coi",
    "-df",
    "-disable_daggifier",
    "-disable_sexp2bdd_caching",
    "-disable_syntactic_checks",
    "-dynamic",
    "-f",
    "-flt",
    "-iwl95preorder",
    "-iwls95preorder",
    "-keep_single_value_vars",
    "-mono",
    "-noaffinity",
    "-reorder",
    "-s",
];
const TUNING_WITH_VALUE: [&str; 12] =
    ["-bdd_soh", "-cp", "-iwls95", "-m", "-o", "-ojeba", "-rin", "-sat_solver", "-sin", "-t", "-thresh", "-v"];

#[derive(Default)]
pub struct Flags {
    pub file: Option<String>,
    pub script: Option<String>,
    pub order_file: Option<String>,
    pub preprocessors: Vec<String>,
    pub property: Option<usize>,
    pub bmc_length: Option<u32>,
    pub skipped: Vec<PropertyKind>,
    pub wants_help: bool,
    pub is_quiet: bool,
    pub is_interactive: bool,
    pub is_bounded: bool,
    pub no_traces: bool,
    pub counts: bool,
    pub lists: bool,
    pub checks_totality: bool,
}

impl Flags {
    pub fn parse(arguments: &[String]) -> Result<Self, String> {
        let (mut flags, mut words) = (Self::default(), arguments.iter());
        while let Some(word) = words.next() {
            let mut value = || words.next().cloned().ok_or(format!("The option \"{word}\" needs a value"));
            let no_number = |_| format!("The option \"{word}\" needs a number");
            match word.as_str() {
                "-h" | "-help" | "--help" => flags.wants_help = true,
                "-quiet" => flags.is_quiet = true,
                "-int" => flags.is_interactive = true,
                "-source" | "-load" => flags.script = Some(value()?),
                "-dcx" => flags.no_traces = true,
                "-r" => flags.counts = true,
                "-lp" => flags.lists = true,
                "-ctt" => flags.checks_totality = true,
                "-bmc" => flags.is_bounded = true,
                "-bmc_length" => flags.bmc_length = Some(value()?.parse().map_err(no_number)?),
                "-n" => flags.property = Some(value()?.parse().map_err(no_number)?),
                "-i" => flags.order_file = Some(value()?),
                "-cpp" => flags.preprocessors.insert(0, "cpp".to_owned()),
                "-pre" => flags.preprocessors.extend(value()?.split_whitespace().map(str::to_owned)),
                "-is" => flags.skipped.push(PropertyKind::Ctl),
                "-ic" => flags.skipped.push(PropertyKind::Compute),
                "-ils" => flags.skipped.push(PropertyKind::Ltl),
                "-ips" => flags.skipped.push(PropertyKind::Psl),
                "-ii" => flags.skipped.push(PropertyKind::Invariant),
                flag if TUNING.contains(&flag) => {}
                flag if TUNING_WITH_VALUE.contains(&flag) => _ = value()?,
                flag if flag.starts_with('-') => return Err(format!("symsmv does not support the option \"{flag}\"")),
                _ if flags.file.is_some() => {
                    return Err(format!("Only one model can be read, and \"{word}\" is a second"));
                }
                _ => flags.file = Some(word.clone()),
            }
        }
        match flags.preprocessors.iter().find(|tool| !["cpp", "m4"].contains(&tool.as_str())) {
            Some(tool) => Err(format!("symsmv does not support the preprocessor \"{tool}\", only cpp and m4")),
            None => Ok(flags),
        }
    }
}

pub fn help(name: &str) -> String {
    format!(
        "Usage: {name} [OPTIONS] [FILE]

  -int                   read commands from standard input; `help` lists them
  -source SCRIPT         read them from a file first
  -n N                   check only the property with this number
  -is -ic -ils -ips -ii  skip SPEC, COMPUTE, LTLSPEC, PSLSPEC or INVARSPEC
  -lp                    list the properties, and check none
  -bmc, -bmc_length K    check LTL up to K steps (10), and invariants by induction
  -r                     count the reachable states
  -ctt                   look for states without a successor
  -dcx                   give no counterexamples
  -i FILE                take the variable order from a file
  -pre \"TOOLS\", -cpp     run the model through cpp or m4
  -quiet                 print no banner

These are accepted and ignored:
  {}
  {}
",
        TUNING.join(" "),
        TUNING_WITH_VALUE.join(" ")
    )
}
