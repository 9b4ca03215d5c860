//! Counts of states.

/// Such as `576 (2^9.16993)`, both as C's `%g` prints them. The count may exceed every float.
pub fn with_logarithm(decimal: &str) -> String {
    let kept = decimal.len().min(17);
    let head: f64 = decimal[..kept].parse().unwrap_or(0.0);
    let logarithm = head.log2() + (decimal.len() - kept) as f64 * 10f64.log2();
    format!("{} (2^{})", six_digits(head, decimal.len() - kept), six_digits(logarithm, 0))
}

/// `value` times ten to the `scale`, for a value that is 0, or at least 1.
fn six_digits(value: f64, scale: usize) -> String {
    let trimmed = |digits: &str| digits.trim_end_matches('0').trim_end_matches('.').to_owned();
    let scientific = format!("{value:.5e}");
    let Some((mantissa, exponent)) = scientific.split_once('e') else { return scientific };
    match exponent.parse().unwrap_or(0) + scale {
        exponent @ ..5 => trimmed(&format!("{value:.*}", 5 - exponent)),
        5 => format!("{value:.0}"),
        exponent => format!("{}e+{exponent:02}", trimmed(mantissa)),
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn counts_are_printed_as_by_c() {
        for (count, printed) in [
            ("0", "0 (2^-inf)"),
            ("1", "1 (2^0)"),
            ("576", "576 (2^9.16993)"),
            ("100000", "100000 (2^16.6096)"),
            ("9999999", "1e+07 (2^23.2535)"),
            (&format!("1234567{}", "0".repeat(400)), "1.23457e+406 (2^1349.01)"),
        ] {
            assert_eq!(super::with_logarithm(count), printed);
        }
    }
}
