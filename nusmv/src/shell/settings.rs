//! The variables of `set`. Those that tune NuSMV's search are kept, and never read.

use std::collections::BTreeMap;

use super::arguments::{Arguments, number};
use super::{Outcome, Shell, mistake, unsupported};
use crate::flags::Flags;

const DEFAULTS: [(&str, &str); 11] = [
    ("bmc_inc_invar_alg", "dual"),
    ("bmc_invar_alg", "classic"),
    ("bmc_length", "10"),
    ("check_fsm", "0"),
    ("counter_examples", "1"),
    ("default_simulation_steps", "10"),
    ("default_trace_plugin", "0"),
    ("on_failure_script_quits", "0"),
    ("traces_hiding_prefix", "__"),
    ("traces_show_defines", "1"),
    ("traces_show_defines_with_next", "1"),
];

/// These would change an answer, or where it goes. Each comes with the values that we have.
const RESTRICTED: [(&str, &[&str]); 14] = [
    ("autoexec", &[]),
    ("backward_compatibility", &["0"]),
    ("bmc_loopback", &["*"]),
    ("default_trace_plugin", &["0", "1", "4"]),
    ("nusmv_stderr", &[]),
    ("nusmv_stdin", &[]),
    ("nusmv_stdout", &[]),
    ("output_boolean_model_file", &[]),
    ("output_flatten_model_file", &[]),
    ("output_word_format", &["10"]),
    ("parser_is_lax", &["0"]),
    ("pp_list", &["", "cpp"]),
    ("prop_print_method", &["formula"]),
    ("traces_regexp", &[]),
];

pub struct Settings(BTreeMap<String, String>);

impl Settings {
    pub fn new(flags: &Flags) -> Self {
        let given = [
            ("input_file", flags.file.clone()),
            ("input_order_file", flags.order_file.clone()),
            ("bmc_length", flags.bmc_length.map(|length| length.to_string())),
            ("counter_examples", flags.no_traces.then(|| "0".to_owned())),
            ("check_fsm", flags.checks_totality.then(|| "1".to_owned())),
        ];
        let given = given.into_iter().filter_map(|(name, value)| Some((name, value?)));
        let all = DEFAULTS.into_iter().map(|(name, value)| (name, value.to_owned())).chain(given);
        Self(all.map(|(name, value)| (name.to_owned(), value)).collect())
    }

    pub fn get(&self, name: &str) -> Option<&str> {
        self.0.get(name).map(String::as_str)
    }

    pub fn is_on(&self, name: &str) -> bool {
        self.get(name).is_some_and(|value| value != "0")
    }

    pub fn number<T: std::str::FromStr>(&self, name: &str) -> Outcome<T> {
        number(self.get(name).unwrap_or_default())
    }

    pub fn insert(&mut self, name: &str, value: &str) {
        self.0.insert(name.to_owned(), value.to_owned());
    }
}

pub fn set(shell: &mut Shell, arguments: &Arguments) -> Outcome {
    let (name, value) = match &arguments.operands[..] {
        [] => {
            let list: String =
                shell.settings.0.iter().map(|(name, value)| format!("{name:49} \"{value}\"\n")).collect();
            shell.print(&list);
            return Ok(());
        }
        [name] => (name, "1"),
        [name, value] => (name, &**value),
        _ => return mistake("usage: set [NAME [VALUE]]"),
    };
    if RESTRICTED.iter().any(|(restricted, values)| restricted == name && !values.contains(&value)) {
        return unsupported(&format!("`set {name} {value}`"));
    }
    shell.settings.insert(name, value);
    Ok(())
}

/// A switch is turned off, and any other setting gets its default back.
pub fn unset(shell: &mut Shell, arguments: &Arguments) -> Outcome {
    for name in &arguments.operands {
        match DEFAULTS.iter().find(|default| default.0 == name) {
            Some((_, default)) => shell.settings.insert(name, if *default == "1" { "0" } else { default }),
            None => _ = shell.settings.0.remove(name),
        }
    }
    Ok(())
}
