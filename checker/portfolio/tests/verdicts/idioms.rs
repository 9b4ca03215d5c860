//! The ways in which people wire replicated components, and look-alikes that are not symmetric.

use std::path::Path;

use symsmv_ir::Spec;
use symsmv_portfolio::Verdict;

use crate::agreement::{agree, every_configuration, load};

/// A file, its group order, states and orbits, and NuSMV's verdicts on its INVARSPECs, SPECs and LTLSPECs.
const IDIOMS: &[(&str, u64, usize, usize, [&str; 3])] = &[
    ("by-meaning", 24, 48, 9, ["TF", "", ""]),
    ("constraint-on-one", 6, 40, 14, ["TFTF", "", ""]),
    ("controller", 24, 405, 45, ["TF", "", ""]),
    ("data-values", 24, 25, 5, ["TF", "", ""]),
    ("fair-all", 24, 16, 5, ["", "TF", "TF"]),
    ("fair-starvation", 24, 5, 2, ["", "TF", "TF"]),
    ("id-arithmetic", 2, 20, 10, ["TF", "", ""]),
    ("id-boolean", 2, 20, 10, ["TF", "T", ""]),
    ("id-enum", 24, 80, 13, ["TF", "", ""]),
    ("named-in-property", 24, 48, 9, ["FFTFT", "", ""]),
    ("nested", 24, 243, 31, ["TF", "", ""]),
    ("not-ordered-ids", 1, 16, 16, ["TTF", "", ""]),
    ("not-priority", 1, 405, 405, ["TFTF", "", ""]),
    ("one-of-a-kind", 6, 145, 51, ["FF", "", ""]),
    ("own-scheduler", 24, 48, 9, ["TF", "", ""]),
    ("pair-matrix", 6, 27, 7, ["TF", "", ""]),
    // Nothing reads what the pointers name, so the group found moves them without renaming their values.
    ("pointers", 24, 625, 70, ["FF", "", ""]),
    ("property-per-instance", 24, 80, 13, ["TFTFTFTF", "TFTFTFTF", "TTTT"]),
    ("ring-one-token", 5, 10, 2, ["TF", "", ""]),
    ("ring-stored-ids", 4, 257, 70, ["TF", "F", ""]),
    ("round-robin", 4, 96, 24, ["TFTF", "", ""]),
    ("same-arguments", 24, 48, 9, ["TF", "", ""]),
    ("synchronous", 24, 209, 27, ["TF", "T", ""]),
    ("two-groups", 12, 160, 35, ["TFF", "", ""]),
    ("two-types", 48, 960, 91, ["TF", "", ""]),
    ("uneven-start", 24, 2, 2, ["TTTFF", "", ""]),
];

#[test]
fn idioms_have_their_groups_orbits_and_verdicts() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/verdicts/idioms");
    assert_eq!(folder.read_dir().unwrap().count(), IDIOMS.len());
    for &(name, order, states, orbits, verdicts) in IDIOMS {
        let text = std::fs::read_to_string(folder.join(name).with_extension("smv")).unwrap();
        let found = agree(&text, states, &every_configuration()).expect(name);
        assert_eq!((found.order, found.states, found.orbits), (order, states, orbits), "{name}");
        let mut by_logic = [String::new(), String::new(), String::new()];
        for (property, verdict) in load(&text).properties.iter().zip(found.verdicts) {
            let logic = match property.spec {
                Spec::Ctl(_) => 1,
                Spec::Ltl(_) => 2,
                _ => 0,
            };
            by_logic[logic].push(if verdict == Verdict::True { 'T' } else { 'F' });
        }
        assert_eq!(by_logic, verdicts, "{name}");
    }
}
