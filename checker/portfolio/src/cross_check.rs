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

/// The first of `opinions` that comes from another family than `first`.
pub(crate) fn independent(first: EngineKind, opinions: &[Opinion]) -> Option<EngineKind> {
    opinions.iter().map(|opinion| opinion.0).find(|&second| family(second) != family(first))
}

/// Whether the cross-check of a verdict by `first` can end. An `INVARSPEC` needs one other family. A temporal property
/// needs the plain search, which alone does not take it for an invariant, and another family too if it `is_safety`.
pub(crate) fn is_complete(first: EngineKind, opinions: &[Opinion], is_invariant: bool, is_safety: bool) -> bool {
    (is_invariant || opinions.iter().any(|opinion| opinion.0 == EngineKind::Plain))
        && (!is_safety || independent(first, opinions).is_some())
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
