//! Removes the results of an earlier run when the command line is refused, so that they cannot pass for this run's.

use std::ffi::OsString;
use std::path::PathBuf;

use super::contents::Contents;
use super::{destination, output, trace_files};

const FLAGS: [&str; 6] = ["--html", "--junit", "--output", "-o", "--trace-dir", "--job"];

/// The meaning of a refused line is a guess, so only files that symsmv has written are removed.
pub fn remove(words: &[OsString]) {
    let command = words.iter().skip(1).find(|word| !word.as_encoded_bytes().starts_with(b"-"));
    let command = command.and_then(|word| word.to_str());
    if command == Some("split") {
        return;
    }
    let Line { values, others } = Line::scan(words);
    let job = values.iter().find(|value| value.flag == "--job").and_then(|value| value.path.to_str()?.parse().ok());
    for Value { flag, path, follows_file } in &values {
        let stale = match (*flag, Contents::of(path)) {
            ("--job", _) => Vec::new(),
            ("--trace-dir", _) => trace_files::earlier(&trace_files::folder(path, job.as_ref()), &others),
            (_, Contents::Report) => vec![path.clone()],
            ("-o" | "--output", Contents::Expansion) if command == Some("expand") && *follows_file => {
                vec![path.clone()]
            }
            _ => Vec::new(),
        };
        stale.iter().filter(|path| !destination::is_among(path, &others)).for_each(|path| _ = output::clear(path));
    }
}

#[derive(Default)]
struct Line {
    values: Vec<Value>,
    /// The remaining words, any of which may name an input.
    others: Vec<PathBuf>,
}

/// The value of one of `FLAGS`.
struct Value {
    flag: &'static str,
    path: PathBuf,
    /// Whether an earlier word names a file, so that this one is not the model that the user meant.
    follows_file: bool,
}

impl Line {
    /// clap stops at the first mistake, and would miss the flags after it.
    fn scan(words: &[OsString]) -> Self {
        let (mut line, mut words) = (Self::default(), words.iter().skip(1).peekable());
        while let Some(word) = words.next_if(|word| *word != "--") {
            let found = FLAGS.into_iter().find_map(|flag| match word.to_str()?.strip_prefix(flag)? {
                "" => Some((flag, words.next_if(|next| !next.as_encoded_bytes().starts_with(b"-"))?.into())),
                rest => Some((flag, rest.strip_prefix('=').or((flag == "-o").then_some(rest))?.into())),
            });
            match found {
                Some((flag, path)) => {
                    line.values.push(Value { flag, path, follows_file: line.others.iter().any(|it| it.is_file()) });
                }
                None => line.others.push(word.into()),
            }
        }
        line.others.extend(words.map(PathBuf::from));
        line
    }
}
