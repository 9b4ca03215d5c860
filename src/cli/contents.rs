//! What an existing file holds, which decides whether a result may replace it.

use std::path::Path;

use super::input;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Contents {
    /// A page, JUnit file, trace or circuit, as symsmv writes them.
    Report,
    /// A plain model that starts as the output of `expand` does, with the value of a parameter.
    Expansion,
    PlainModel,
    /// A sized model, the source of a preprocessor, a JSON report or a list of jobs.
    Input,
    /// Also a missing file, and a pipe or device, which is not read.
    Other,
}

impl Contents {
    pub fn of(path: &Path) -> Self {
        let Some(Ok(bytes)) = path.is_file().then(|| input::read(path)) else { return Self::Other };
        let text = symsmv_frontend::decode_text(&bytes);
        let has = |parts: &[&str]| parts.iter().any(|part| text.contains(part));
        if bytes.starts_with(b"aig ") {
            Self::Report
        } else if text.starts_with('<') {
            let is_ours = has(&["<title>symsmv: ", "<testsuites name=\"symsmv\"", "<counter-example "]);
            if is_ours { Self::Report } else { Self::Other }
        } else if has(&["MODULE"]) && !symsmv_frontend::is_sized(&text) && !has(&["\n#define", "\"schema\":"]) {
            if starts_with_parameter(&text) { Self::Expansion } else { Self::PlainModel }
        } else if has(&["MODULE", "#include", "#define", "\"schema\":", " check --job="]) {
            Self::Input
        } else {
            Self::Other
        }
    }
}

/// Whether the first line is like `-- N = 5`.
fn starts_with_parameter(text: &str) -> bool {
    let words: Vec<_> = text.lines().next().unwrap_or_default().split(' ').collect();
    matches!(words[..], ["--", _, "=", value] if value.parse::<i32>().is_ok())
}
