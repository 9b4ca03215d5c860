//! The place of a result. It is never an input, and from the start of a run it holds no result of an earlier one.

use std::fs::Permissions;
use std::path::{Path, PathBuf};

use super::console::Console;
use super::contents::Contents;
use super::{input, output};

pub struct Destination {
    /// `None` is standard output.
    path: Option<PathBuf>,
    /// The mode of the file that was removed to make room.
    mode: Option<Permissions>,
}

impl Destination {
    pub const STDOUT: Self = Self { path: None, mode: None };

    /// A glob, as in `--html *.smv`, can supply a `path` that is not among `inputs`, so its name and contents count too.
    pub fn for_report(path: &Path, inputs: &[PathBuf]) -> Result<Self, String> {
        if path == "-" {
            return Ok(Self::STDOUT);
        }
        let ending = path.extension().unwrap_or_default();
        if ["smv", "ord", "json"].iter().any(|known| ending.eq_ignore_ascii_case(known))
            || is_among(path, inputs)
            || !matches!(Contents::of(path), Contents::Report | Contents::Other)
        {
            return Err(format!("{}: a result will not be written over a model or another input", path.display()));
        }
        Ok(Self { mode: output::clear(path)?, path: Some(path.to_owned()) })
    }

    /// A plain model at `path` may be the user's own, so it stays until the expansion is ready.
    pub fn for_expansion(path: &Path, inputs: &[PathBuf], may_be_from_glob: bool) -> Result<Self, String> {
        if path == "-" {
            return Ok(Self::STDOUT);
        }
        let refuse = |what: &str| Err(format!("{}: the expansion will not be written over {what}", path.display()));
        let mode = match Contents::of(path) {
            _ if is_among(path, inputs) => return refuse("its own source or another input"),
            Contents::Input => return refuse("a sized model or another input"),
            Contents::PlainModel if may_be_from_glob => return refuse("a model, unless `-o` follows the source"),
            Contents::PlainModel => None,
            Contents::Report | Contents::Expansion | Contents::Other => output::clear(path)?,
        };
        Ok(Self { mode, path: Some(path.to_owned()) })
    }

    pub fn is_stdout(&self) -> bool {
        self.path.is_none()
    }

    pub fn write(&self, contents: impl AsRef<[u8]>, console: &mut Console) -> Result<(), String> {
        match &self.path {
            Some(path) => output::write_with_mode(path, contents.as_ref(), self.mode.clone())?,
            None => console.print_data(contents.as_ref()),
        }
        Ok(())
    }
}

/// Whether `path` is one of `inputs` under any name. Standard input may be redirected from it.
pub fn is_among(path: &Path, inputs: &[PathBuf]) -> bool {
    inputs
        .iter()
        .any(|file| output::is_same_file(path, if input::is_stdin(file) { "/dev/stdin".as_ref() } else { file }))
}
