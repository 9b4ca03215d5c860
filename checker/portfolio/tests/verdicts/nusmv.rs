//! Random models against NuSMV, which also checks how they are read. They need `--ignored` and `NuSMV` on the
//! path, which `.ci/run` looks for.

use std::path::Path;
use std::process::Command;

use symsmv_ir::Role;
use symsmv_portfolio::{Algorithm, Backend, PropertyKind, Verdict};

use crate::agreement::{OnFailure, load, run, thorough};
use crate::generate::{Change, constrained_variables, general_model, sized_model, symmetric_model};
use crate::oracle::Oracle;
use crate::seeded::for_seeds;
use crate::sized::{awkward_models, expand};

const SCRIPT: &str = "set on_failure_script_quits\nunset use_coi_size_sorting\ngo\ncheck_ctlspec\ncheck_compute\n\
                      check_ltlspec\ncheck_invar\nprint_reachable_states\nquit\n";
const KINDS: [PropertyKind; 4] = [PropertyKind::Ctl, PropertyKind::Compute, PropertyKind::Ltl, PropertyKind::Invariant];

fn spell(verdict: Verdict) -> String {
    match verdict {
        Verdict::Steps(steps) => steps.to_string(),
        other => format!("{other:?}").to_lowercase(),
    }
}

/// The verdicts in the order of `KINDS`, and then the number of states. `None` if NuSMV refuses the model.
fn ask_nusmv(name: &str, text: &str) -> Option<Vec<String>> {
    let [model, script] =
        ["smv", "cmd"].map(|kind| Path::new(env!("CARGO_TARGET_TMPDIR")).join(name).with_extension(kind));
    std::fs::write(&model, text).and_then(|()| std::fs::write(&script, SCRIPT)).unwrap();
    let output =
        Command::new("timeout").args(["300", "NuSMV", "-dcx", "-source"]).args([script, model]).output().unwrap();
    let answer = |line: &str| match line.strip_prefix("reachable states: ") {
        Some(count) => count.split(' ').next().map(str::to_owned),
        // A formula with a `case` is echoed on several lines.
        None => line
            .rsplit_once("is ")
            .filter(|parts| !line.starts_with('*') && !parts.1.contains(' '))
            .map(|parts| parts.1.to_owned()),
    };
    if !output.status.success() {
        println!("NuSMV refuses a model: {}", String::from_utf8_lossy(&output.stderr).trim());
    }
    output.status.success().then(|| String::from_utf8_lossy(&output.stdout).lines().filter_map(answer).collect())
}

/// NuSMV gets the expansion, which for a plain model is the model.
fn compare(name: &str, text: &str) -> Option<()> {
    let _model = OnFailure(text.to_owned());
    let model = load(text);
    // NuSMV misses fair paths when a model with compassion has inputs or processes.
    if !model.compassion.is_empty() && model.graph.variables().iter().any(|variable| variable.role == Role::Input) {
        return None;
    }
    // Its counts have six digits.
    if model.graph.var_ids().map(|var| model.graph.width(var)).sum::<u32>() > 14 {
        Oracle::explore(&model, 1000)?;
    }
    let mut report = run(&model, &thorough(Algorithm::Quotient, Backend::Oxidd));
    report.properties.sort_by_key(|property| KINDS.iter().position(|&kind| kind == property.kind));
    let ours: Vec<_> =
        report.properties.iter().map(|property| spell(property.verdict)).chain(report.reachable).collect();
    let theirs = ask_nusmv(name, &expand(text));
    assert!(theirs.is_some() || model.parameters.is_empty(), "NuSMV must load every expansion");
    assert_eq!(ours, theirs?);
    Some(())
}

#[test]
#[ignore = "needs NuSMV"]
fn general_models() {
    for_seeds(1000, |seed| compare("general", &general_model(seed)));
}

#[test]
#[ignore = "needs NuSMV"]
fn symmetric_models() {
    for_seeds(1000, |seed| compare("symmetric", &symmetric_model(seed, Change::for_seed(seed)).0));
}

#[test]
#[ignore = "needs NuSMV"]
fn sized_models() {
    for_seeds(1000, |seed| compare("sized", &sized_model(seed)));
    awkward_models().for_each(|text| compare("sized", &text).expect("it is small"));
}

#[test]
#[ignore = "needs NuSMV"]
fn expressions() {
    for_seeds(1000, |seed| {
        let (declarations, condition) = constrained_variables(seed);
        compare("expression", &format!("{declarations}INVAR {condition}\n"))
    });
}
