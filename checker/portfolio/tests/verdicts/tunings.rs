//! Random models under random tunings, whose tiny slices and thresholds make every fallback, pause and shortcut run on
//! a model that the oracle can enumerate.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::num::NonZero;
use std::path::{Path, PathBuf};
use std::sync::mpsc::channel;

use symsmv_portfolio::{Algorithm, Options, Shortcut, Shortcuts, Tuning, symmetry};

use crate::agreement::{
    OnFailure, assert_matches, assert_orbits, comparable, configurations, drawn_tuning, load, run_tuned, with_shares,
};
use crate::generate::{
    any_model, fair_model, main_as_mover_model, network_model, phased_model, pinned_model, pointer_model,
    short_orbit_model, sized_model,
};
use crate::oracle::Oracle;
use crate::sat_engines::model_with_lemmas;
use crate::seeded::{for_seeds, setting};

const MODELS: usize = 3750;
/// Not all pairs can run together, since many shortcuts need a reduction and others need none.
const FEWEST_PAIRS: usize = 940;

/// A shortcut that needs many settings to come together is steered towards, on the models that it is made for.
#[derive(Clone, Copy)]
enum Focus {
    Nothing,
    DeadVariables,
    Quotient,
    Pointers,
    NoDiagrams,
    Network,
    Fair,
}

impl Focus {
    fn of(seed: u64) -> (Self, String) {
        // Each fifth seed is for the SAT engines and the explicit search, and the others are numbered anew.
        let (has_no_diagrams, seed) = (seed % 5 == 4, seed - seed / 5);
        match seed % 4 {
            _ if has_no_diagrams && seed % 20 == 4 => (Self::Network, network_model(seed)),
            // Its counterexample needs a fair continuation.
            _ if has_no_diagrams && seed % 8 == 0 => {
                (Self::NoDiagrams, model_with_lemmas(seed / 4).replacen("INVARSPEC", "LTLSPEC G FALSE INVARSPEC", 1))
            }
            _ if has_no_diagrams => (Self::NoDiagrams, model_with_lemmas(seed / 4)),
            0 => (Self::DeadVariables, phased_model(seed, true)),
            1 if seed % 8 == 1 => (Self::Quotient, phased_model(seed, false)),
            1 if seed % 32 == 5 => (Self::Pointers, pointer_model(seed)),
            2 if seed % 12 == 6 => (Self::Fair, fair_model(seed)),
            2 if seed % 12 == 2 => (Self::Nothing, sized_model(seed / 12)),
            3 if seed % 24 == 3 => {
                (Self::Nothing, [main_as_mover_model, short_orbit_model, pinned_model][seed as usize / 24 % 3](seed))
            }
            _ => (Self::Nothing, any_model(seed / 4 * 3 + seed % 4)),
        }
    }

    fn draw(self, dice: &mut fastrand::Rng) -> (Options, Tuning) {
        let all = configurations(dice.u64(..));
        let (mut options, mut tuning) = (dice.choice(all).unwrap(), drawn_tuning(dice));
        // Most shortcuts are for `auto`, and some of those only for a check that asks for nothing extra.
        match (self, dice.u8(..5)) {
            (Self::Quotient, _) => {
                // Only a limit close to the number of phases gives up on some steps and not on others.
                (options.algorithm, tuning.most_slot_values, tuning.most_preimage_values) =
                    (Algorithm::Quotient, dice.usize(3..20), dice.usize(3..6));
            }
            (Self::Network, 0..3) => {
                // Only a sort that is not compiled skips equal targets.
                (options.algorithm, tuning.most_compiled_moves) =
                    (Algorithm::Explicit, dice.choice([0, 0, 400]).unwrap())
            }
            (Self::Fair, 0..4) => options.algorithm = Algorithm::Explicit,
            (Self::Network, _) => {
                (options.algorithm, tuning.most_enumerated, tuning.most_listed) =
                    (Algorithm::Quotient, 1, dice.u64(..3))
            }
            (Self::NoDiagrams, _) if dice.u8(..3) == 0 => options.algorithm = Algorithm::Explicit,
            (Self::NoDiagrams, 0) => (options.algorithm, options.bound) = (Algorithm::Bmc, Some(dice.u32(..7))),
            (Self::NoDiagrams, 1) => {
                (options.algorithm, options.shortest) = (Algorithm::Auto, false);
                tuning.shares.push(("plain".to_owned(), 1));
                options.show_invariant = dice.u8(..4) == 0;
            }
            (Self::NoDiagrams, 2) => {
                // K-induction seldom wins unless it has all its work, and the other shortcuts of IC3.
                (options.algorithm, tuning.disabled) = (Algorithm::Ic3, Shortcuts::NONE.with(Shortcut::AlwaysFair));
                (tuning.side_divisor, tuning.deepest_induction, tuning.side_work) = (1, 32, 1_000_000);
                tuning.most_images = 1;
            }
            (Self::NoDiagrams, _) => {
                // A lemma about one member then has all its images, and one about two has them matched.
                (options.algorithm, options.show_invariant, tuning.most_images) = (Algorithm::Ic3, dice.u8(..4) == 0, 3)
            }
            (Self::Pointers, 0..4) => options.algorithm = Algorithm::Quotient,
            (Self::DeadVariables, _) | (_, 0) => {
                (options.algorithm, options.count, options.deadlock) = (Algorithm::Auto, false, false)
            }
            (_, 1) => options.algorithm = Algorithm::Auto,
            _ => {}
        }
        if let Self::DeadVariables = self {
            // A step that is not split copies every flag, which counts as reading it.
            let Tuning { most_actions, most_split_values, split_work, first_budget, .. } = Tuning::default();
            tuning = Tuning { most_actions, most_split_values, split_work, first_budget, ..tuning };
            (tuning.few_bits, tuning.split_percent, tuning.fewest_dead_flags) = (0, 95, 1);
            tuning = with_shares(tuning, |name| match name {
                "quotient" => Some(400),
                "plain" => Some(1),
                _ => (!["cone", "backward"].contains(&name)).then_some(0),
            });
        }
        (options, tuning)
    }
}

/// Checks the model of `seed` under some drawn options and tunings. Returns the shortcuts behind each answer.
fn agree_when_tuned(seed: u64) -> Option<Vec<Shortcuts>> {
    let (focus, text) = Focus::of(seed);
    let (model, _text) = (load(&text), OnFailure(text));
    let oracle = Oracle::explore(&model, setting("SYMSMV_MOST_STATES", 150))?;
    let verdicts: Vec<_> = model.properties.iter().map(|property| oracle.verdict(&property.spec)).collect();
    let (mut dice, (log, logged)) = (fastrand::Rng::with_seed(!seed), channel());
    for _ in 0..setting("SYMSMV_TUNINGS", 2) {
        let (mut options, mut tuning) = focus.draw(&mut dice);
        tuning.shortcut_log = Some(log.clone());
        let _settings = OnFailure(format!("{options:?}\n{tuning:?}"));
        if options.algorithm == Algorithm::Quotient && options.count {
            assert_orbits(&symmetry(&model, &options, tuning.clone(), &mut |_| {}).unwrap(), &oracle.orbits());
        }
        options.jobs = NonZero::new(1);
        let report = run_tuned(&model, &options, tuning.clone());
        assert_matches(&model, &oracle, &verdicts, &options, &report);
        if tuning.serial_work == 0 && (seed.is_multiple_of(7) || options.algorithm == Algorithm::Explicit) {
            options.jobs = NonZero::new(dice.usize(2..9));
            let parallel = run_tuned(&model, &options, tuning);
            assert_eq!(comparable(&parallel), comparable(&report), "with {:?} jobs", options.jobs);
        }
    }
    let mut taken: Vec<_> = logged.try_iter().collect();
    taken.dedup();
    Some(taken)
}

#[test]
fn every_shortcut_keeps_the_verdicts_alone_and_with_each_other() {
    // For each pair, the models on which one engine took both before an answer. A pair of equals stands for one alone.
    let models = RefCell::new(BTreeMap::<(Shortcut, Shortcut), usize>::new());
    for_seeds(MODELS, |seed| {
        let taken = agree_when_tuned(seed)?;
        for pair in pairs().filter(|&(a, b)| taken.iter().any(|set| set.contains(a) && set.contains(b))) {
            *models.borrow_mut().entry(pair).or_default() += 1;
        }
        Some(())
    });
    let models = models.into_inner();
    let count = |pair| models.get(&pair).copied().unwrap_or(0);
    for &a in Shortcut::ALL {
        let row: Vec<_> = Shortcut::ALL.iter().map(|&b| format!("{:4}", count((a.min(b), a.max(b))))).collect();
        println!("{:20}{}", format!("{a:?}"), row.join(" "));
    }
    println!("{} pairs ran", models.len());
    if setting("SYMSMV_MODELS", MODELS) >= MODELS {
        let rare: Vec<_> = pairs().filter(|&(a, b)| count((a, b)) < floor(a, b)).collect();
        assert!(rare.is_empty(), "these ran on too few models: {rare:?}");
        assert!(models.len() >= FEWEST_PAIRS, "only {} pairs ran", models.len());
    }
}

fn pairs() -> impl Iterator<Item = (Shortcut, Shortcut)> {
    Shortcut::ALL.iter().flat_map(|&a| Shortcut::ALL.iter().filter(move |&&b| a <= b).map(move |&b| (a, b)))
}

/// The shortcuts that change which states are kept or stepped to. Those in one list can meet in one engine.
const ON_STATES: [&[Shortcut]; 13] = {
    use Shortcut::*;
    [
        &[DeadVariables, InsertionSort, FairMark, SortPreimage, LtlAsCtl],
        &[InsertionSort, BubbleFallback, BubbleSort, SortPreimage, FairMark, NamedMark, PropertyImage],
        &[BubbleSort, SplitComparison, SortedPredecessors, StateSymmetry, FairMark, NamedMark],
        &[InsertionSort, ClosedViolation, SafetyAsInvariant, OrbitCounting, AlwaysFair],
        &[ConjunctOrbit, LtlAsCtl, Movers, ActionImage, FairMark],
        &[Cone, Confinement, LtlAsCtl, SafetyAsInvariant, SlotOrder],
        &[InductiveProof, LemmaOrbit, MatchedImage, AbsoluteLemma, FairContinuation],
        &[InductiveProof, KInduction, AbsoluteLemma, FairContinuation],
        &[Enumeration, RefinedOrder, InitialOrbits, StateSymmetry, ActionImage, SafetyAsInvariant],
        &[EqualTarget, RefinedOrder, InitialOrbits, StateSymmetry, ActionImage],
        &[CompiledOrder, MachineCode, SpareCores, InitialOrbits, StateSymmetry, ActionImage],
        &[AnnotatedQuotient, CompiledOrder, MachineCode, SpareCores, InitialOrbits, ConjunctOrbit],
        &[BoundedSearch, LoopInCone, FairContinuation, SafetyAsInvariant],
    ]
};

/// Those that any engine may take, often enough to meet each of the others.
const EVERYWHERE: [Shortcut; 3] = [Shortcut::Pause, Shortcut::StutterRemoval, Shortcut::Clustering];

/// Those of the engines that have no decision diagrams.
const WITHOUT_DIAGRAMS: [Shortcut; 19] = {
    use Shortcut::*;
    [
        BoundedSearch,
        LeastPath,
        Sweeps,
        LoopInCone,
        FairContinuation,
        InductiveProof,
        LemmaOrbit,
        MatchedImage,
        AbsoluteLemma,
        EqualTarget,
        KInduction,
        RandomWalk,
        Enumeration,
        RefinedOrder,
        InitialOrbits,
        CompiledOrder,
        MachineCode,
        SpareCores,
        AnnotatedQuotient,
    ]
};

/// On how many models `a` and `b` must have run together.
fn floor(a: Shortcut, b: Shortcut) -> usize {
    match () {
        _ if !cfg!(target_arch = "x86_64") && [a, b].contains(&Shortcut::MachineCode) => 0,
        _ if a == b => 10,
        _ if ON_STATES.iter().any(|list| list.contains(&a) && list.contains(&b)) => 3,
        _ if WITHOUT_DIAGRAMS.contains(&a) || WITHOUT_DIAGRAMS.contains(&b) => {
            usize::from([a, b].contains(&Shortcut::Pause))
        }
        _ => usize::from(EVERYWHERE.contains(&a) || EVERYWHERE.contains(&b)),
    }
}

/// The text of all Rust files under `folder`, but for tests.
fn sources(folder: &Path) -> String {
    let read = |path: PathBuf| match path.extension() {
        Some(extension) if extension == "rs" => std::fs::read_to_string(path).unwrap(),
        _ if path.is_dir() && !path.ends_with("tests") => sources(&path),
        _ => String::new(),
    };
    folder.read_dir().unwrap().map(|entry| read(entry.unwrap().path())).collect()
}

#[test]
fn every_shortcut_has_an_argument_beside_its_code() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
    let code = sources(&root.join("checker")) + &sources(&root.join("ir/symmetry"));
    for shortcut in Shortcut::ALL {
        assert!(code.contains(&format!("Soundness of `{shortcut:?}`")), "{shortcut:?}");
    }
}
