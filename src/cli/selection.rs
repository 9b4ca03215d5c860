//! Which properties `--property` and `-n` mean.

use symsmv::{Diagnostic, Model, Property};

use symsmv_nusmv::layout;

use crate::render::words;

/// How many properties an error lists.
const LISTED: usize = 20;

/// The positions of the chosen properties in declared order; with no choice, all of them.
pub fn select(model: &Model, wishes: &[String], nusmv_numbers: &[usize]) -> Result<Vec<usize>, Diagnostic> {
    let properties: Vec<_> = model.properties().collect();
    if wishes.is_empty() && nusmv_numbers.is_empty() {
        return Ok((0..properties.len()).collect());
    }
    let mut chosen = Vec::new();
    for wish in wishes {
        let before = chosen.len();
        chosen.extend((0..properties.len()).filter(|&at| wish.parse() == Ok(at) || is_named(&properties[at], wish)));
        if chosen.len() == before {
            return Err(no_such_property(wish, &properties));
        }
    }
    let by_kind = in_nusmv_order(model, (0..properties.len()).collect());
    for &number in nusmv_numbers {
        chosen.push(*by_kind.get(number).ok_or_else(|| no_such_property(&number.to_string(), &properties))?);
    }
    chosen.sort_unstable();
    chosen.dedup();
    Ok(chosen)
}

/// Sorts positions of properties as NuSMV numbers them.
pub fn in_nusmv_order(model: &Model, mut positions: Vec<usize>) -> Vec<usize> {
    let ranks: Vec<_> = model.properties().map(|property| layout::rank(property.kind)).collect();
    positions.sort_by_key(|&at| ranks[at]);
    positions
}

/// A bare name means the property of that name in every instance, and `safe` means `safe[1]` and `safe[2]`.
fn is_named(property: &Property, wish: &str) -> bool {
    let local = wish.strip_prefix(property.instance).and_then(|rest| rest.strip_prefix('.'));
    let means =
        |name: &str, wish: &str| name.strip_prefix(wish).is_some_and(|rest| rest.is_empty() || rest.starts_with('['));
    property.name.is_some_and(|name| means(name, wish) || local.is_some_and(|local| means(name, local)))
}

fn no_such_property(wish: &str, properties: &[Property]) -> Diagnostic {
    let error = Diagnostic::new(format!(
        "there is no property `{wish}`; the model has {}",
        words::counted(properties.len(), "property", "properties")
    ));
    let entry = |(at, property): (usize, &Property)| {
        format!("#{at} {}", words::declaration(property.kind, property.name, property.text, property.instance))
    };
    properties.iter().take(LISTED).enumerate().map(entry).fold(error, Diagnostic::note)
}
