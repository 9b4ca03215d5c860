//! Writing a file whole or not at all.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

/// A reader never sees a part of `contents`, unless `path` cannot be replaced, like a pipe or a mounted file.
pub fn write(path: &Path, contents: impl AsRef<[u8]>) -> Result<(), String> {
    let (contents, target) = (contents.as_ref(), resolved(path));
    let written = match temporary_beside(&target) {
        Some(mut temporary) => (temporary.write_all(contents))
            .and_then(|()| temporary.persist(&target).map(drop).or_else(|_| fs::write(path, contents))),
        None => fs::write(path, contents),
    };
    written.map_err(|error| cannot_write(path, error))
}

/// Fails now if `write` would later. The report of an earlier run is removed, so that it cannot pass for this one's.
pub fn clear(path: &Path) -> Result<(), String> {
    let target = resolved(path);
    let prepare = || {
        path.parent().map_or(Ok(()), fs::create_dir_all)?;
        if is_device(&target) || target.exists() && !target.is_file() && !target.is_dir() {
            return Ok(());
        }
        fs::File::create(&target)?;
        // A file that cannot be removed stays, empty.
        let _ = fs::remove_file(&target);
        Ok(())
    };
    prepare().map_err(|error| cannot_write(path, error))
}

/// Where a symbolic link points, also if nothing is there yet. Those in `/dev` stand for open files, and stay as they are.
fn resolved(path: &Path) -> PathBuf {
    let follow = |link: &PathBuf| Some(link.with_file_name(fs::read_link(link).ok().filter(|_| !is_device(link))?));
    std::iter::successors(Some(path.to_owned()), follow).take(40).last().unwrap_or_default()
}

fn is_device(path: &Path) -> bool {
    path.starts_with("/dev") && !path.starts_with("/dev/shm") || path.starts_with("/proc")
}

fn temporary_beside(target: &Path) -> Option<NamedTempFile> {
    if is_device(target) || target.exists() && !target.is_file() {
        return None;
    }
    let mut builder = tempfile::Builder::new();
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
    builder.prefix(".symsmv-").tempfile_in(folder(target)).ok()
}

fn folder(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Also for files that do not exist yet.
pub fn is_same_file(a: &Path, b: &Path) -> bool {
    let identity = |path: &Path| {
        let path = resolved(path);
        Some(folder(&path).canonicalize().ok()?.join(path.file_name()?)).filter(|_| !is_device(&path))
    };
    identity(a).is_some_and(|a| identity(b) == Some(a))
}

pub fn cannot_write(path: &Path, error: io::Error) -> String {
    format!("{}: cannot write there: {error}", path.display())
}

/// `--html *.smv` must not cost anybody a model.
pub fn spare_inputs(path: &Path, inputs: &[PathBuf], what: &str) -> Result<(), String> {
    if path.extension().is_some_and(|ending| ending == "smv") || inputs.iter().any(|file| is_same_file(path, file)) {
        return Err(format!("{}: {what} will not be written over a model or another input", path.display()));
    }
    Ok(())
}
