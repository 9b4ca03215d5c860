//! The second opinions on a property, and when there are enough of them.

use symsmv_core::{EngineKind, Verdict};

/// An engine of the cross-check and its verdict, which is `Unknown` if that failed its own check.
pub(crate) type Opinion = (EngineKind, Verdict);

/// Engines of one family share their encoding of the model, and so could share a fault.
#[derive(PartialEq, Eq)]
pub(crate) enum Family {
    Diagrams,
    Sat,
    Explicit,
}

pub(crate) fn family(engine: EngineKind) -> Family {
    match engine {
        EngineKind::Bmc | EngineKind::Ic3 | EngineKind::Simulation => Family::Sat,
        EngineKind::Explicit => Family::Explicit,
        _ => Family::Diagrams,
    }
}

/// The engine whose opinion confirms a verdict by `first`: one of another family, or else the plain search. Unless the
/// property `is_invariant`, the plain search must have had its say, since the others take the property for one.
pub(crate) fn confirming(first: EngineKind, opinions: &[Opinion], is_invariant: bool) -> Option<EngineKind> {
    let engines = || opinions.iter().map(|opinion| opinion.0);
    let plain = engines().find(|&second| second == EngineKind::Plain);
    engines().find(|&second| family(second) != family(first) && (is_invariant || plain.is_some())).or(plain)
}

/// Whether the cross-check of a verdict by `first` can end. If the property `is_safety`, another family may yet come.
pub(crate) fn is_complete(first: EngineKind, opinions: &[Opinion], is_invariant: bool, is_safety: bool) -> bool {
    confirming(first, opinions, is_invariant).is_some_and(|second| !is_safety || family(second) != family(first))
}

/// The note for a verdict that `second` has confirmed.
pub(crate) fn note(second: EngineKind) -> String {
    let name = match family(second) {
        Family::Diagrams => "the plain search on decision diagrams",
        Family::Sat => "IC3",
        Family::Explicit => "the explicit search",
    };
    format!("the second opinion is from {name}")
}

#[cfg(test)]
mod tests {
    use EngineKind::{Explicit, Ic3, Plain, Quotient};

    use super::*;

    #[test]
    fn an_engine_does_not_confirm_its_own_family_unless_it_is_the_plain_search() {
        for (first, seconds, is_invariant, expected) in [
            (Ic3, &[Ic3][..], true, None),
            (Ic3, &[Ic3, Explicit], true, Some(Explicit)),
            (Ic3, &[Ic3, Explicit], false, None),
            (Quotient, &[Plain], true, Some(Plain)),
            (Quotient, &[Plain, Ic3], false, Some(Ic3)),
        ] {
            let opinions: Vec<_> = seconds.iter().map(|&second| (second, Verdict::True)).collect();
            assert_eq!(confirming(first, &opinions, is_invariant), expected, "{first:?} {seconds:?}");
        }
    }
}
