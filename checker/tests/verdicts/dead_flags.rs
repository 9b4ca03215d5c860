//! `auto` clears the identity flags that nothing will read. Only groups too large to enumerate give the quotient its
//! turn, so these models are compared with `plain`, which the oracle vouches for.

use std::cell::Cell;

use symsmv_checker::{Algorithm, Options, Verdict};

use crate::agreement::{OnFailure, load, run};
use crate::seeded::for_seeds;

const PROCESSES: usize = 6;
const PHASES: usize = 4;

/// Three variables hold identities, and each is written in one phase and read in another, or the same.
fn phased_model(seed: u64) -> String {
    let mut dice = fastrand::Rng::with_seed(seed);
    let mut text =
        "MODULE user(id, v0, v1, v2, busy)\nVAR pc : 0..3;\nFAIRNESS running\nASSIGN init(pc) := 0;\n".to_owned();
    let mut moves = String::new();
    for var in 0..3 {
        let written = dice.usize(..PHASES);
        let read = (written + [1, 1, 1, 2, 0][dice.usize(..5)]) % PHASES;
        let wait = ["= id & busy", "= id", "!= id & busy"][dice.usize(..3)];
        text += &format!("next(v{var}) := pc = {written} ? id : v{var};\n");
        moves += &format!("pc = {read} & v{var} {wait} : {}; ", if dice.bool() { "pc" } else { "0" });
    }
    text += &format!("next(pc) := case {moves}TRUE : (pc + 1) mod {PHASES}; esac;\nMODULE main\nVAR\n");
    text.extend((0..3).map(|var| format!("v{var} : 0..{PROCESSES};\n")));
    text.extend((1..=PROCESSES).map(|id| format!("p{id} : process user({id}, v0, v1, v2, busy);\n")));
    let mut phase = || dice.usize(..PHASES);
    let in_phase = |phase| (1..=PROCESSES).map(|id| format!("p{id}.pc = {phase}")).collect::<Vec<_>>().join(", ");
    text += &format!(
        "ASSIGN init(v0) := 0; init(v1) := 0; init(v2) := 0;\nDEFINE busy := count({}) > 1;\n",
        in_phase(phase())
    );
    text += &format!("INVARSPEC count({}) < {PROCESSES}\n", in_phase(phase()));
    text += &format!("INVARSPEC p1.pc = {} -> v0 != 1\n", phase());
    text += &format!("SPEC AG EF p1.pc = {}\nSPEC AG (p1.pc = {} -> AF p1.pc = {})\n", phase(), phase(), phase());
    text + &format!("SPEC EG p1.pc != {}\nLTLSPEC G (p1.pc = {} -> X p1.pc != {})\n", phase(), phase(), phase())
}

#[test]
fn clearing_dead_flags_changes_no_verdict() {
    let cleared = Cell::new(0);
    for_seeds(12, |seed| {
        let text = phased_model(seed);
        let (model, _text) = (load(&text), OnFailure(text));
        let mut options = Options::default();
        options.algorithm = Algorithm::Plain;
        for expected in run(&model, &options).properties {
            (options.algorithm, options.properties) = (Algorithm::Auto, Some(vec![expected.index]));
            let report = run(&model, &options);
            assert_eq!(report.properties[0].verdict, expected.verdict, "{}", expected.text);
            let kept_no_orbits = report.algorithm == Algorithm::Quotient && report.representatives.is_none();
            cleared.set(
                cleared.get() + usize::from(kept_no_orbits && expected.index > 1 && expected.verdict == Verdict::True),
            );
        }
        Some(())
    });
    assert!(cleared.get() > 0, "no temporal property was proved with cleared flags");
}
