//! Models on which one engine, order or trace is hopeless, and symmetry that takes more than the text to find.

use symsmv_portfolio::{Algorithm, Backend, EngineKind, Options, Report, Shortcut, Tuning, Verdict, WarningKind};

use crate::agreement::{agree, backends, count_orbits, every_configuration, load, run, thorough};

macro_rules! model {
    ($name:literal) => {
        include_str!(concat!("cliffs/", $name, ".smv"))
    };
}

/// With default options. The time limit turns a search that never ends into a failure.
fn check(text: &str, backend: Backend, adjust: impl Fn(&mut Options)) -> Report {
    let mut options = thorough(Algorithm::Auto, backend);
    (options.count, options.shortest, options.deadlock) = (false, false, false);
    adjust(&mut options);
    run(&load(text), &options)
}

fn verdicts(report: &Report) -> Vec<Verdict> {
    report.properties.iter().map(|property| property.verdict).collect()
}

#[test]
fn no_engine_holds_up_an_easy_answer() {
    use Verdict::{False, True};
    for (text, expected) in [
        (model!("timer-with-load"), &[False, True][..]),
        (model!("many-locks"), &[True]),
        (model!("trace-of-four-states"), &[False]),
        (model!("lasso-beside-counter"), &[False]),
    ] {
        backends().for_each(|backend| assert_eq!(verdicts(&check(text, backend, |_| {})), expected, "{text}"));
    }
}

#[test]
fn counters_of_seventeen_values_stay_in_their_slots() {
    let members = || 0..8;
    let above: Vec<_> = members().map(|at| format!("m.p{at}.level >= level")).collect();
    let declared: String = members().map(|at| format!("p{at} : process climber(self); ")).collect();
    let raised: Vec<_> = members().map(|at| format!("p{at}.level > 1")).collect();
    let text = format!(
        "MODULE climber(m) VAR level : 0..16;
        ASSIGN init(level) := 0; next(level) := level = 0 | level < 16 & count({}) = 1 ? level + 1 : 0;
        MODULE main VAR {declared} INVARSPEC count({}) < 8",
        above.join(", "),
        raised.join(", ")
    );
    let (log, logged) = std::sync::mpsc::channel();
    let tuning = Tuning { shortcut_log: Some(log), shares: vec![("saturation".to_owned(), 0)], ..Tuning::default() };
    let options = thorough(Algorithm::Plain, Backend::Oxidd);
    let report = symsmv_portfolio::check(&load(&text), &options, tuning, &mut |_| {}).unwrap();
    assert_eq!(verdicts(&report), [Verdict::True]);
    assert!(logged.try_iter().all(|taken| taken.contains(Shortcut::SlotOrder)));
}

/// No search can follow this counter, and all of the model is in the cone of the properties.
const COUNTER: &str = "MODULE main VAR x : unsigned word[60]; odd : boolean;
    ASSIGN init(x) := 0ud60_0; next(x) := x + 0ud60_1; init(odd) := FALSE; next(odd) := x[0:0] = 0ud1_0 | !x = 0ud60_0;\n";

#[test]
fn temporal_properties_do_not_wait_for_the_reachable_states() {
    let text = format!("{COUNTER}SPEC AG AF odd LTLSPEC G (odd | X odd | X X odd) SPEC AX AX AX !odd");
    for report in backends().map(|backend| check(&text, backend, |_| {})) {
        assert_eq!(verdicts(&report), [Verdict::True, Verdict::True, Verdict::False]);
        assert!(report.properties.iter().all(|property| property.engine == Some(EngineKind::Backward)));
        assert_eq!(report.properties[2].trace.as_ref().unwrap().states.len(), 4);
    }
}

#[test]
fn a_trace_that_nobody_wants_does_not_delay_its_verdict() {
    let text = format!("{COUNTER}VAR on : boolean; ASSIGN init(on) := FALSE; next(on) := !on; LTLSPEC F G on");
    let report = check(&text, Backend::Oxidd, |options| options.no_traces = true);
    assert_eq!((report.properties[0].verdict, &report.properties[0].trace), (Verdict::False, &None));
    assert!(report.properties[0].notes.iter().any(|note| note.contains("not built and replayed")));
}

#[test]
fn safety_is_recognised_in_any_spelling() {
    let is_safety = |property: &str| {
        load(&format!("MODULE main VAR a : boolean; b : boolean; {property}")).properties[0].safety.is_some()
    };
    for property in ["SPEC !EF !a", "SPEC AG (a & AG b)", "SPEC AG (a -> AX b)", "LTLSPEC !F a & G (a -> X b)"] {
        assert!(is_safety(property), "{property}");
    }
    for property in ["SPEC AG (AX a | AX b)", "SPEC AG (b | AG a)", "LTLSPEC G (a -> X X b)", "LTLSPEC G a | G b"] {
        assert!(!is_safety(property), "{property}");
    }
}

#[test]
fn a_test_for_deadlocks_in_ctl_holds_with_a_warning() {
    let report = check("MODULE main VAR b : boolean; TRANS b SPEC AG EX TRUE", Backend::Oxidd, |_| {});
    assert_eq!(verdicts(&report), [Verdict::True]);
    assert!(report.warnings.iter().any(|warning| warning.kind == WarningKind::Deadlock));
}

#[test]
fn each_index_of_a_cell_may_have_its_own_group() {
    let found = agree(model!("sharded-kv-3"), 1000, &every_configuration()).unwrap();
    assert_eq!((found.order, found.orbits), (24, 18));
}

#[test]
fn a_variable_may_belong_to_three_members() {
    let triples = || (0..64).map(|at| [at / 16, at / 4 % 4, at % 4]);
    let mut text = "MODULE main IVAR a : 0..3; b : 0..3; c : 0..3;
        VAR done : boolean; seen : array 0..3 of boolean; m : array 0..3 of array 0..3 of array 0..3 of boolean;
        ASSIGN init(done) := FALSE; next(done) := TRUE;\n"
        .to_owned();
    for [a, b, c] in triples() {
        let cell = format!("m[{a}][{b}][{c}]");
        text += &format!("init({cell}) := FALSE; next({cell}) := {cell} | !done & a = {a} & b = {b} & c = {c};\n");
    }
    text.extend(
        (0..4).map(|at| format!("init(seen[{at}]) := FALSE; next(seen[{at}]) := !done & a = {at} & b != c;\n")),
    );
    let found = count_orbits(&load(&text), Backend::Oxidd);
    assert!(found.symmetry.order.parse::<u64>().unwrap() >= 24, "{found:?}");
}

#[test]
fn a_case_whose_guards_exclude_each_other_has_no_order() {
    assert_eq!(agree(model!("exclusive-case"), 1000, &every_configuration()).unwrap().order, 12);
}

#[test]
fn an_ordered_case_is_symmetric_while_its_arms_agree() {
    let quotient = |text| check(text, Backend::Oxidd, |options| options.algorithm = Algorithm::Quotient);
    let sound = quotient(model!("moesi-3"));
    assert_eq!((sound.symmetry.order.as_str(), sound.properties[0].group_order.as_str()), ("2", "12"));
    let blamed = &model!("moesi-3")[sound.symmetry.asymmetries[0].span.range()];
    assert!(blamed.starts_with("case c1.dirty : c1.data;"), "{blamed}");
    // Two caches can now be dirty with different data.
    let broken = model!("moesi-3").replace("is_master ? modified : invalid", "is_master ? modified : state");
    let broken = broken.replace("is_master ? datum : none", "is_master ? datum : data");
    assert_eq!(quotient(&broken).properties[0].group_order, "2");
    assert_eq!(agree(&broken, 5000, &every_configuration()[..6]).unwrap().verdicts[0], Verdict::False);
}

#[test]
fn representatives_are_unique_where_one_group_points_into_another() {
    let found = count_orbits(&load(model!("clh-5")), Backend::Oxidd);
    assert_eq!((found.orbits.as_deref(), found.orbits_exact), (Some("36"), true));
}

#[test]
fn variables_that_take_no_part_are_shown_apart() {
    let text = "MODULE lamp VAR on : boolean; ASSIGN next(on) := !on;
        MODULE main VAR a : process lamp; b : process lamp; free : array 1..3 of boolean; kept : array 1..2 of 0..2;
        ASSIGN next(kept[1]) := kept[1]; next(kept[2]) := kept[2];";
    let found = count_orbits(&load(text), Backend::Oxidd).symmetry;
    let idle: Vec<_> = found.idle_groups.iter().map(|group| group.order.as_str()).collect();
    assert_eq!((found.order.as_str(), idle), ("2", vec!["2", "6"]));
}
