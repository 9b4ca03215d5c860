//! Shrunk models on which some checker once went wrong.

use symsmv_portfolio::{Algorithm, Reason, Verdict};

use crate::agreement::{Agreed, agree, every_configuration, load, run, with_deadline};

fn agreed(text: &str) -> Agreed {
    agree(text, 1000, &every_configuration()).expect("the model is small")
}

/// The normal form of an equivalence treats the least identity specially.
#[test]
fn a_stored_comparison_of_identities_keeps_the_group() {
    let model = "
        MODULE client(me, chosen, was_mine)
        VAR busy : boolean;
        ASSIGN next(busy) := !busy; next(was_mine) := (busy <-> chosen = me) ? chosen != me : FALSE;
        MODULE main
        IVAR chosen : 1..3;
        VAR was_mine : boolean;
          a : process client(1, chosen, was_mine);
          b : process client(2, chosen, was_mine);
          c : process client(3, chosen, was_mine);";
    assert_eq!(agreed(model).order, 6);
}

/// NuSMV 2.7.0 finds no fair path here, and so calls the formula true.
#[test]
fn compassion_leaves_a_fair_scheduler_its_paths() {
    let model = "
        MODULE part FAIRNESS running
        MODULE main
        VAR b : boolean; p : process part; q : process part;
        COMPASSION (FALSE, FALSE)
        LTLSPEC FALSE";
    assert_eq!(agreed(model).verdicts, [Verdict::False]);
}

#[test]
fn claims_derived_from_a_correct_group_are_checked() {
    use Verdict::{False, True};
    let main_like_process = agreed(include_str!("regressions/main-like-process.smv"));
    assert_eq!((main_like_process.states, main_like_process.verdicts), (36, vec![False, False, True]));
    assert_eq!(agreed(include_str!("regressions/fair-rule-on-ring.smv")).verdicts, [False, True, True]);
    assert_eq!(run(&load(include_str!("regressions/idle-rule-pinned.smv")), &with_deadline()).warnings.len(), 0);
}

#[test]
fn a_rule_is_idle_although_its_image_fires() {
    let model = load(
        "MODULE main VAR a : 0..2; b : 0..2; c : 0..2; INIT a = 0 & b = 0 & c = 1
         RULE ra WHEN a = 0 DO a := 1; RULE rb WHEN b = 0 DO b := 1; RULE rc WHEN c = 0 DO c := 1; RULE rest DO
         INVARSPEC a != 2 & b != 2 & c != 2",
    );
    for algorithm in [Algorithm::Auto, Algorithm::Quotient, Algorithm::Explicit, Algorithm::Dsr] {
        let mut options = with_deadline();
        (options.algorithm, options.count) = (algorithm, true);
        let warnings = run(&model, &options).warnings;
        assert_eq!(Vec::from_iter(warnings.iter().map(|it| &it.diagnostic.message[..])), ["the rule `rc` never fires"]);
    }
}

#[test]
fn a_deadlock_breaks_an_invariant_whose_next_is_frozen_or_switched_off() {
    for model in [include_str!("regressions/next-of-frozen.smv"), include_str!("regressions/folded-next.smv")] {
        assert_verdicts(model, &[Verdict::False]);
    }
}

/// The verdicts on a model that is too large for the oracle must be `expected` in every configuration.
fn assert_verdicts(text: &str, expected: &[Verdict]) {
    let model = load(text);
    for options in every_configuration() {
        for found in run(&model, &options).properties {
            let is_too_large = matches!(found.cause, Some(Reason::NotEnumerable(_)));
            assert!(found.verdict == expected[found.index] || is_too_large, "{found:?} under {options:?}");
        }
    }
}

#[test]
fn a_flag_that_only_fairness_reads_is_live_in_every_slot() {
    let (model, expected) =
        (include_str!("regressions/fairness-reads-identity.smv"), [Verdict::False, Verdict::False, Verdict::Steps(2)]);
    assert_verdicts(model, &expected);
    assert!(run(&load(model), &with_deadline()).properties.iter().map(|found| found.verdict).eq(expected));
}

#[test]
fn backward_steps_stay_complete_when_a_slot_has_too_many_values() {
    assert_verdicts(include_str!("regressions/wide-slot.smv"), &[Verdict::True, Verdict::False]);
}

#[test]
fn a_ctl_trace_may_go_past_the_state_that_breaks_its_invariant() {
    let model = "MODULE main VAR n : 0..2; ASSIGN init(n) := 0; next(n) := (n + 1) mod 3; FAIRNESS n = 0
        SPEC !EF (n = 1 & EX TRUE) SPEC AG (n = 1 -> AX FALSE)";
    assert_verdicts(model, &[Verdict::False, Verdict::False]);
}
