//! The result of a step of the translation.

/// An `Err` is a clause that says why there is no translation.
pub type Outcome<T> = Result<T, String>;

pub fn unsupported<T>(operator: &str) -> Outcome<T> {
    Err(format!("the PSL operator `{operator}` is not supported"))
}
