//! Reading files.

use std::fs::File;
use std::io::{self, ErrorKind, Read};
use std::path::Path;
use std::sync::Arc;

use symsmv_frontend::MAX_FILE_BYTES;

/// One byte past the limit, which is enough for the decoder to refuse it.
const MOST_READ: u64 = MAX_FILE_BYTES as u64 + 1;

/// A model's file. It is read once however many sizes are checked, since it may be a pipe.
pub struct Input<'a> {
    pub path: &'a Path,
    pub contents: Option<Arc<[u8]>>,
}

impl<'a> Input<'a> {
    pub fn new(path: &'a Path) -> Self {
        Self { path, contents: None }
    }

    pub fn name(&self) -> String {
        name(self.path)
    }
}

pub fn is_stdin(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// What results and messages call the file.
fn name(path: &Path) -> String {
    if is_stdin(path) { "<stdin>".to_owned() } else { path.display().to_string() }
}

/// The contents of `path`, as far as a model may go, or a clause that says why not.
pub fn read(path: &Path) -> Result<Vec<u8>, String> {
    read_up_to(path, MOST_READ)
}

pub fn read_whole(path: &Path) -> Result<Vec<u8>, String> {
    read_up_to(path, u64::MAX)
}

fn read_up_to(path: &Path, most: u64) -> Result<Vec<u8>, String> {
    let contents = match path {
        _ if is_stdin(path) => take(io::stdin(), most),
        _ if path.is_dir() => return Err("this is a folder, not a file".to_owned()),
        _ => File::open(path).and_then(|file| take(file, most)),
    };
    contents.map_err(|error| match error.kind() {
        ErrorKind::NotFound => "there is no such file".to_owned(),
        _ => format!("cannot read it: {error}"),
    })
}

pub fn read_bounded(reader: impl Read) -> io::Result<Vec<u8>> {
    take(reader, MOST_READ)
}

fn take(reader: impl Read, most: u64) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    reader.take(most).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// The text of a file that may be empty.
pub fn read_text(path: &Path) -> Result<String, String> {
    read(path).and_then(|bytes| match bytes.trim_ascii() {
        [] => Ok(String::new()),
        _ => symsmv_frontend::decode(&bytes).map_err(|error| error.message),
    })
}

/// The names in an order file.
pub fn read_order(path: &Path) -> Result<Vec<String>, String> {
    let names = read_text(path).map(|text| symsmv_frontend::order_names(&text));
    names.map_err(|why| format!("{}: {why}", name(path)))
}
