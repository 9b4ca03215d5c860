//! `set pp_list cpp` without cpp, since no command runs another program: `#include "FILE"` and C's comments.

use std::path::Path;

use symsmv_frontend::MAX_FILE_BYTES;

use super::{MOST_NESTED, Outcome, mistake, unsupported};
use crate::host::Host;

/// So that files which include each other twice cannot take for ever.
const MOST_FILES: usize = 10_000;

pub fn preprocess(host: &mut dyn Host, path: &str, text: &str) -> Outcome<String> {
    let mut includer = Includer { host, out: String::new(), files: 0 };
    includer.add(Path::new(path), text, 0).map(|()| includer.out)
}

struct Includer<'a> {
    host: &'a mut dyn Host,
    out: String,
    files: usize,
}

impl Includer<'_> {
    fn add(&mut self, path: &Path, mut text: &str, depth: usize) -> Outcome {
        let mut is_line_start = true;
        while let Some(first) = text.chars().next() {
            let up_to = |from: usize, end: &str| text[from..].find(end).map_or(text.len(), |at| from + at + end.len());
            let line = || text.find('\n').unwrap_or(text.len());
            let (length, is_kept) = match text.as_bytes() {
                [b'/', b'-', b'-', ..] => (up_to(3, "--/"), true),
                [b'-', b'-', ..] => (line(), true),
                [b'/', b'/', ..] => (line(), false),
                [b'/', b'*', ..] => (up_to(2, "*/"), false),
                [b'"', ..] => (up_to(1, "\""), true),
                [b'#', ..] if is_line_start => {
                    self.directive(path, text[1..line()].trim(), depth).map(|()| (line(), false))?
                }
                _ => (first.len_utf8(), true),
            };
            let piece = text.split_at(length).0;
            match is_kept {
                true => self.out += piece,
                false => self.out.extend([" "].into_iter().chain(piece.matches('\n'))),
            }
            is_line_start = first == '\n' || (is_line_start && first.is_whitespace());
            text = &text[length..];
        }
        Ok(())
    }

    fn directive(&mut self, path: &Path, directive: &str, depth: usize) -> Outcome {
        let name =
            directive.strip_prefix("include").and_then(|rest| rest.trim_start().strip_prefix('"')?.split_once('"'));
        let Some((name, _)) = name else {
            return unsupported(&format!(
                "`#{directive}` under `set pp_list cpp`; start it with `-pre cpp` to run cpp itself"
            ));
        };
        self.files += 1;
        if depth == MOST_NESTED || self.files > MOST_FILES || self.out.len() > MAX_FILE_BYTES {
            return mistake(format!("file {}: its `#include` lines do not come to an end", path.display()));
        }
        let included = path.with_file_name(name);
        let text = self.host.read(&included.to_string_lossy());
        self.add(&included, &text.or_else(|why| mistake(format!("file {}: {why}", included.display())))?, depth + 1)
    }
}
