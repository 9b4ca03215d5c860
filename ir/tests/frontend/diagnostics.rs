//! Snapshots of the errors. Each paragraph of a file in `wrong/` is one model with a mistake.

use crate::support::{errors, render};

/// A paragraph without a `MODULE main` is the body of one.
fn explain(paragraphs: &str) -> String {
    let explain = |paragraph: &str| {
        let text =
            if paragraph.contains("MODULE main") { paragraph.to_owned() } else { format!("MODULE main\n{paragraph}") };
        let errors = errors(&text);
        assert!(!errors.is_empty(), "accepted:\n{text}");
        render(&text, &errors)
    };
    paragraphs.trim_end().split("\n\n").map(explain).collect()
}

macro_rules! snapshots {
    ($($topic:ident),*) => {$(
        #[test]
        fn $topic() {
            let paragraphs = include_str!(concat!("wrong/", stringify!($topic), ".txt"));
            insta::assert_snapshot!(stringify!($topic), explain(paragraphs), "");
        }
    )*};
}

snapshots!(characters, syntax, dialects, modules, names, types, assignments, properties, values, sized);

#[test]
fn a_mistake_in_a_module_is_reported_once() {
    let errors = errors("MODULE m DEFINE d := missing; MODULE main VAR a : m; b : m; c : m;");
    assert_eq!(errors.len(), 1);
    assert_eq!(errors[0].notes, ["in instance `a` of module `m`"]);
}

#[test]
fn at_most_twenty_errors_are_reported() {
    for mistake in ["INVAR a b", "INVAR missing", "INVAR 99999999999", "INVAR 1 / 0 = 1 TRANS 1 / 0 = 1"] {
        assert_eq!(errors(&format!("MODULE main {}", format!("{mistake}\n").repeat(1000))).len(), 20, "{mistake}");
    }
}

#[test]
fn masked_failures_are_harmless() {
    for body in [
        "DEFINE unused := 1 / 0;",
        "INVARSPEC n != 0 -> 6 / n > 0",
        "INVARSPEC 6 / n > 0 | n = 0",
        "INVARSPEC !(6 / n = 0 & n != 0)",
        "INVARSPEC 6 / n > 0 -> n = 0 | n < 9",
        "INVARSPEC n = 0 ? TRUE : 6 mod n = 0",
        "INVARSPEC case n = 0 : TRUE; 6 / n > 1 : b; TRUE : FALSE; esac",
        "INVARSPEC n < 2 & r[n]",
        "INVARSPEC case b & n = 0 : b; !b : b; n > 0 : b; esac",
        "LTLSPEC G (n != 0 -> 6 / n > 0)",
        "INVAR n != 0 INVAR 3 / n > 0",
        "INVAR n != 0 ASSIGN m := 3 / n;",
        "ASSIGN init(n) := 1; init(m) := 3 / n;",
        "DEFINE safe := n != 0 & 3 / n > 0; TRANS safe",
        "ASSIGN next(n) := b & n < 3 ? n + 1 : 0;",
        "ASSIGN next(n) := case TRUE : 0; TRUE : 7; esac;",
        "VAR p : process q(n); MODULE q(n) ASSIGN next(n) := running ? 0 : 7;",
    ] {
        let text = format!("MODULE main VAR n : 0..3; m : 0..3; b : boolean; r : array 0..1 of boolean; {body}");
        assert_eq!(render(&text, &errors(&text)), "");
    }
}
