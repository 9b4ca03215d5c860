//! Shrunk models on which some checker once went wrong.

use symsmv_checker::Verdict;

use crate::agreement::{Agreed, agree, every_configuration};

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
