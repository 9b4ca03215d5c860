//! The example models, and their families at sizes where a formula gives the count.

use std::path::{Path, PathBuf};

use symsmv_portfolio::{Algorithm, Backend, Options, Verdict};

use crate::agreement::{agree, backends, configurations, count_orbits, load, run, thorough, with_deadline};

const MOST_STATES: usize = 30_000;

fn models() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../models")
}

/// Threads point at nodes, so only the listing of single states gives the unique representatives that CTL needs.
#[test]
fn temporal_logic_uses_two_groups_of_which_one_points_into_the_other() {
    let model = load(&(sized("clh 6") + "SPEC AG EF forall(i in 1..N : t[i].mine != tail)"));
    let found = run(&model, &with_deadline()).properties.pop().unwrap();
    assert_eq!((found.verdict, &found.group_order[..]), (Verdict::True, "3628800"));
}

/// For a line such as `mutex 4 BUG`, that model with N at 4 and BUG at 1.
fn sized(line: &str) -> String {
    let mut words = line.split(' ');
    let text = std::fs::read_to_string(models().join(words.next().unwrap()).with_extension("smv")).unwrap();
    let size = format!("PARAM N := {} + 0 * ", words.next().unwrap());
    let switch_on = |text: String, name| text.replace(&format!("PARAM {name} := 0"), &format!("PARAM {name} := 1"));
    words.fold(text.replace("PARAM N := ", &size), switch_on)
}

/// With nothing to count, `auto` may forget dead values or search backward.
fn plain_check(backend: Backend) -> Options {
    let mut options = with_deadline();
    options.backend = backend;
    options
}

#[test]
fn examples_agree_with_enumeration() {
    // The six families have a test of their own.
    let examples = ["lock", "ticket-lock", "two-phase-commit", "lock-server", "sharded-kv", "raft-election", "moesi"];
    for (variant, name) in (0..).zip(examples) {
        agree(&sized(&format!("{name} 3")), MOST_STATES, &configurations(variant)).expect(name);
    }
}

#[test]
fn small_families_agree_with_enumeration() {
    for (family, order) in [
        ("mutex 4", 24),
        ("readers-writers 2", 4),
        ("peterson 3", 6),
        ("german 2", 2),
        ("mcs 3", 6),
        ("philosophers 4", 4),
    ] {
        for (variant, (flag, invariant)) in (0..).zip([("LIVE", Verdict::True), ("BUG", Verdict::False)]) {
            // The fault multiplies this protocol's states beyond enumeration.
            if (family, flag) == ("german 2", "BUG") {
                continue;
            }
            let text = sized(&format!("{family} {flag}"));
            let found = agree(&text, MOST_STATES, &configurations(variant)).expect(family);
            assert_eq!((found.order, found.verdicts[0]), (order, invariant), "{family} {flag}");
        }
    }
}

#[test]
fn larger_orbits_agree_with_enumeration() {
    for family in ["peterson 4", "mcs 4"] {
        let configurations: Vec<_> =
            backends().flat_map(|backend| [thorough(Algorithm::Quotient, backend), plain_check(backend)]).collect();
        assert_eq!(agree(&sized(family), MOST_STATES, &configurations).expect(family).order, 24);
    }
}

#[test]
fn orbits_follow_their_formulas() {
    let mutex = |n: u32| (format!("mutex {n}"), 3 * u64::from(n));
    let mcs = |n| (format!("mcs {n}"), 5 * (3u64.pow(n) - 1) / 2);
    for (family, orbits) in [mutex(7), mutex(30), mcs(6), mcs(9)] {
        let model = load(&sized(&family));
        for backend in backends() {
            let found = count_orbits(&model, backend);
            assert_eq!((found.orbits, found.orbits_exact), (Some(orbits.to_string()), true), "{family}");
        }
    }
}

#[test]
fn mutex_states_follow_their_formula() {
    // The holder of the token has three states and each of the others two.
    let (model, states) = (load(&sized("mutex 14")), 14 * 3 * (1u64 << 13));
    for options in configurations(0).iter().map(|options| thorough(options.algorithm, options.backend)) {
        let report = run(&model, &options);
        assert_eq!(
            (report.reachable, report.properties[0].verdict),
            (Some(states.to_string()), Verdict::True),
            "{options:?}"
        );
    }
}

/// At these sizes the searches really take turns, and not always the same one wins.
#[test]
fn races_find_each_planted_fault_and_no_other() {
    for family in ["mutex 20", "readers-writers 12", "peterson 5", "german 3", "mcs 5", "philosophers 8"] {
        for (flag, verdict) in [("", Verdict::True), (" BUG", Verdict::False)] {
            let model = load(&sized(&format!("{family}{flag}")));
            for backend in backends() {
                assert_eq!(run(&model, &plain_check(backend)).properties[0].verdict, verdict, "{family}{flag}");
            }
        }
    }
}

/// The states are NuSMV's counts.
#[test]
fn protocols_have_their_states_and_their_faults() {
    for (protocol, states) in [
        ("two-phase-commit 3", 288),
        ("lock-server 3", 80),
        ("ricart-agrawala 3", 2304),
        ("paxos 3", 185_369),
        ("sharded-kv 3", 225),
        ("raft-election 3", 417),
        ("moesi 3", 82),
        ("german-data 3", 58_104),
        ("dragon 3", 26),
        ("clh 3", 1632),
        ("ticket 3", 93),
        ("szymanski 3", 618),
        ("anderson 3", 138),
    ] {
        let [sound, faulty] = ["", " BUG"].map(|flag| load(&sized(&format!("{protocol}{flag}"))));
        let report = run(&sound, &thorough(Algorithm::Explicit, Backend::Oxidd));
        assert_eq!(report.reachable, Some(states.to_string()), "{protocol}");
        assert!(report.properties.iter().all(|found| found.verdict == Verdict::True), "{protocol}");
        let report = run(&faulty, &plain_check(Backend::Oxidd));
        assert!(report.properties.iter().any(|found| found.verdict == Verdict::False), "{protocol}");
    }
}

#[test]
fn the_explicit_search_keeps_one_state_of_each_orbit_of_a_large_group() {
    for (protocol, orbits) in [("ticket 32", 2080), ("mutex 100", 300), ("mcs 7", 5465), ("lock-server 64", 449)] {
        let mut options = plain_check(Backend::Oxidd);
        options.algorithm = Algorithm::Explicit;
        assert_eq!(run(&load(&sized(protocol)), &options).representatives, Some(orbits.to_string()), "{protocol}");
    }
}

/// Comparing all pairs of so many members as written would use up the work for finding symmetry.
#[test]
fn a_long_ordered_case_leaves_the_whole_group_to_the_invariants() {
    let arms: String = (1..=12).map(|at| format!("c[{at}].dirty : c[{at}].data; ")).collect();
    let ordered = format!("bus_data := case {arms} TRUE : memory; esac; unused :=");
    let report = run(&load(&sized("moesi 12").replace("bus_data :=", &ordered)), &plain_check(Backend::Oxidd));
    assert_eq!(report.properties[0].group_order, (2 * (1..=12).product::<u64>()).to_string());
    assert_eq!(report.symmetry.asymmetries.len(), 1);
}
