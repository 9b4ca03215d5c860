//! The variables of `set`. Each of NuSMV's is honoured, refused, or known to tune only its search.

use std::collections::BTreeMap;

use super::arguments::{Arguments, number};
use super::{Failure, Outcome, Shell, mistake, unsupported};
use crate::flags::Flags;

#[derive(Clone, Copy)]
enum Kind {
    /// `0` or `1`. `unset` turns it off.
    Switch,
    Number,
    Text,
    /// It shapes the output, and we have only these values.
    Form(&'static [&'static str]),
    /// It changes what a model or a command means, and we have only these values and the default.
    Meaning(&'static [&'static str]),
}
use Kind::{Form, Meaning, Number, Switch, Text};

/// `unset` turns C's rounding off for good: NuSMV does not let `set` touch it.
const C_DIVISION: &str = "use_ansi_c_div_op";

/// The settings that count, with their defaults.
const SETTINGS: &[(&str, Kind, Option<&str>)] = &[
    ("autoexec", Meaning(&[]), None),
    ("backward_compatibility", Meaning(&["0"]), None),
    ("bmc_inc_invar_alg", Text, Some("dual")),
    ("bmc_invar_alg", Text, Some("classic")),
    ("bmc_length", Number, Some("10")),
    ("bmc_loopback", Text, Some("*")),
    ("check_fsm", Switch, Some("0")),
    ("counter_examples", Switch, Some("1")),
    ("default_simulation_steps", Number, Some("10")),
    ("default_trace_plugin", Form(&["0", "1", "4"]), Some("0")),
    ("history", Form(&[""]), None),
    ("history_char", Form(&[]), None),
    ("input_file", Text, None),
    ("input_order_file", Text, None),
    ("nusmv_stderr", Form(&[]), None),
    ("nusmv_stdin", Form(&[]), None),
    ("nusmv_stdout", Form(&[]), None),
    ("on_failure_script_quits", Switch, Some("0")),
    ("open_path", Meaning(&["."]), None),
    ("output_boolean_model_file", Form(&[]), None),
    ("output_flatten_model_file", Form(&[]), None),
    ("output_word_format", Form(&["10"]), None),
    ("parser_is_lax", Meaning(&["0"]), None),
    ("pp_cpp_path", Meaning(&[]), None),
    ("pp_list", Meaning(&["", "cpp"]), None),
    ("pp_m4_path", Meaning(&[]), None),
    ("prop_print_method", Form(&["formula"]), None),
    ("shell_char", Form(&["!"]), None),
    ("traces_hiding_prefix", Text, Some("__")),
    ("traces_regexp", Form(&[]), None),
    ("traces_show_defines", Switch, Some("1")),
    ("traces_show_defines_with_next", Switch, Some("1")),
];

/// NuSMV 2.7.0's other settings. The manual names the few that can change its answers.
const IGNORED: &str = "affinity ag_only_search append_clusters batch bdd_encode_word_bits bdd_static_order_heuristics
    bmc_dimacs_filename bmc_force_pltl_tableau bmc_invar_dimacs_filename bmc_mode bmc_optimized_tableau
    bmc_sbmc_cache_opt bmc_sbmc_gf_fg_opt bmc_sbmc_il_opt boolean_conversion_uses_predicate_normalization
    check_invar_bddbmc_heuristic check_invar_bddbmc_threshold check_invar_forward_backward_heuristic
    check_invar_strategy cone_of_influence conj_part_threshold daggifier_counter_threshold daggifier_depth_threshold
    daggifier_enabled daggifier_statistics disable_syntactic_checks dynamic_reorder enable_reorder
    enable_sexp2bdd_caching expand_wordarrays filec forward_search ignore_compute ignore_init_file ignore_invar
    ignore_ltlspec ignore_pslspec ignore_spec image_cluster_size iwls95preorder keep_single_value_vars list_properties
    ltl2smv_single_justice ltl_tableau_forward_search oreg_justice_emptiness_bdd_algorithm output_order_file
    partition_method print_reachable program_name program_path prop_no quiet_mode rbc_inlining rbc_inlining_lazy
    rbc_rbc2cnf_algorithm reorder_method run_cpp sat_solver script_file sexp_inlining shown_states trans_order_file
    type_checking_warning_on use_coi_size_sorting use_fair_states use_reachable_states vars_order_type verbose_level
    write_order_dumps_bits";

fn find(name: &str) -> Option<(Kind, Option<&'static str>)> {
    SETTINGS.iter().find(|setting| setting.0 == name).map(|setting| (setting.1, setting.2))
}

pub struct Settings {
    values: BTreeMap<String, String>,
    /// Those of `-pre`, until `pp_list` names others.
    preprocessors: Vec<String>,
    /// By setting, the refused command after which NuSMV would give the model another meaning.
    refused: BTreeMap<String, String>,
}

impl Settings {
    pub fn new(flags: &Flags) -> Self {
        let given = [
            ("input_file", flags.file.clone()),
            ("input_order_file", flags.order_file.clone()),
            ("bmc_length", flags.bmc_length.map(|length| length.to_string())),
            ("counter_examples", flags.no_traces.then(|| "0".to_owned())),
            ("check_fsm", flags.checks_totality.then(|| "1".to_owned())),
        ];
        let all = SETTINGS.iter().map(|&(name, _, default)| (name, default.map(str::to_owned))).chain(given);
        let values = all.filter_map(|(name, value)| Some((name.to_owned(), value?))).collect();
        Self { values, preprocessors: flags.preprocessors.clone(), refused: BTreeMap::new() }
    }

    pub fn get(&self, name: &str) -> Option<&str> {
        self.values.get(name).map(String::as_str)
    }

    pub fn is_on(&self, name: &str) -> bool {
        self.get(name) == Some("1")
    }

    pub fn number<T: std::str::FromStr>(&self, name: &str) -> Outcome<T> {
        number(self.get(name).unwrap_or_default())
    }

    pub fn preprocessors(&self) -> &[String] {
        &self.preprocessors
    }

    pub fn insert(&mut self, name: &str, value: &str) {
        self.values.insert(name.to_owned(), value.to_owned());
    }

    /// The shell outlives a refusal, and a client that reads only the verdicts would not notice it.
    pub fn allow_answers(&self) -> Outcome {
        let failure = |command| Failure::Unanswered(format!("There is no answer, since symsmv refused `{command}`"));
        self.refused.values().next().map(failure).map_or(Ok(()), Err)
    }

    fn refuse_meaning(&mut self, name: &str, command: String) -> Outcome {
        let outcome = unsupported(&format!("`{command}`"));
        self.refused.insert(name.to_owned(), command);
        outcome
    }

    fn assign(&mut self, name: &str, value: &str) -> Outcome {
        let keeps_preprocessors = name == "pp_list" && value.split_whitespace().eq(&self.preprocessors);
        match find(name).map(|setting| setting.0) {
            Some(Switch) if !["0", "1"].contains(&value) => return mistake(format!("{name} is either 0 or 1")),
            Some(Number) => _ = number::<u32>(value)?,
            Some(Form(values)) if !values.contains(&value) => return unsupported(&format!("`set {name} {value}`")),
            Some(Meaning(values)) if !values.contains(&value) && !keeps_preprocessors => {
                return self.refuse_meaning(name, format!("set {name} {value}"));
            }
            _ if name == C_DIVISION => return mistake(format!("As in NuSMV, {name} cannot be set")),
            _ if name == "pp_list" && !keeps_preprocessors => self.preprocessors.clear(),
            _ => {}
        }
        self.refused.remove(name);
        self.insert(name, value);
        Ok(())
    }

    /// A switch is turned off, and any other setting gets its default back.
    fn unset(&mut self, name: &str) -> Outcome {
        match find(name) {
            Some((Switch, _)) => self.insert(name, "0"),
            Some((_, Some(default))) => self.insert(name, default),
            _ if name == C_DIVISION => return self.refuse_meaning(name, format!("unset {name}")),
            _ => _ = self.values.remove(name),
        }
        if name == "pp_list" {
            self.preprocessors.clear();
        }
        self.refused.remove(name);
        Ok(())
    }
}

/// The name may be a slip, or a setting of nuXmv or of a later NuSMV.
fn warn_if_unknown(shell: &mut Shell, name: &str) {
    let is_known = find(name).is_some() || name == C_DIVISION || IGNORED.split_whitespace().any(|known| known == name);
    if !is_known && shell.settings.get(name).is_none() {
        shell.tell(&format!("WARNING: {name} is no setting of NuSMV 2.7.0, and affects only ${name}"));
    }
}

pub fn set(shell: &mut Shell, arguments: &Arguments) -> Outcome {
    let (name, value) = match &arguments.operands[..] {
        [] => {
            let list: String =
                shell.settings.values.iter().map(|(name, value)| format!("{name:49} \"{value}\"\n")).collect();
            shell.print(&list);
            return Ok(());
        }
        // NuSMV keeps the old value, and goes on.
        [name] if matches!(find(name), Some((Number | Text, _))) => {
            shell.tell(&format!("WARNING: {name} is unchanged, since no value was given"));
            return Ok(());
        }
        [name] => (name, "1"),
        [name, value] => (name, &**value),
        _ => return mistake("usage: set [NAME [VALUE]]"),
    };
    warn_if_unknown(shell, name);
    shell.settings.assign(name, value)
}

/// A refusal does not keep the later names from being unset.
pub fn unset(shell: &mut Shell, arguments: &Arguments) -> Outcome {
    let mut outcome = Ok(());
    for name in &arguments.operands {
        warn_if_unknown(shell, name);
        outcome = outcome.and(shell.settings.unset(name));
    }
    outcome
}
