//! Times and sizes as people type them.

use std::time::Duration;

pub fn parse_seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.strip_suffix('s').unwrap_or(text).parse().ok().filter(|&seconds: &f64| seconds > 0.0);
    seconds
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
        .ok_or("expected a positive number of seconds, such as 60 or 0.5")
}

/// All units are powers of 1024. A bare number is in bytes.
pub fn parse_size(text: &str) -> Result<u64, &'static str> {
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let shift = match unit.to_ascii_lowercase().as_str() {
        "" | "b" => 0,
        "k" | "kb" | "kib" => 10,
        "m" | "mb" | "mib" => 20,
        "g" | "gb" | "gib" => 30,
        "t" | "tb" | "tib" => 40,
        _ => return Err("expected a size with the unit K, M, G or T, such as 500M or 1.5G"),
    };
    let bytes = number.trim().parse().map_or(0, |number: f64| (number * (1u64 << shift) as f64) as u64);
    // Nothing fits in less, so the unit was probably forgotten.
    if bytes < 1 << 20 { Err("expected a size of at least 1M, such as 500M or 1.5G") } else { Ok(bytes) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes() {
        for (text, bytes) in [("1.5G", 3 << 29), ("500mb", 500 << 20), ("2 GiB", 2 << 30), ("2097152", 2 << 20)] {
            assert_eq!(parse_size(text), Ok(bytes), "{text}");
        }
        for text in ["", "G", "-1G", "500", "4X", "1e9", "nan"] {
            assert!(parse_size(text).is_err(), "{text}");
        }
    }

    #[test]
    fn seconds() {
        assert_eq!(parse_seconds("0.25"), Ok(Duration::from_millis(250)));
        assert_eq!(parse_seconds("60s"), Ok(Duration::from_secs(60)));
        for text in ["", "0", "-1", "inf", "nan", "1e30", "5m"] {
            assert!(parse_seconds(text).is_err(), "{text}");
        }
    }
}
