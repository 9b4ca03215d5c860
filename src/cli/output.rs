//! Writing a file whole or not at all.

use std::fs::{self, File, Permissions};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

/// A reader never sees a part of `contents`, unless `path` cannot be replaced, like a pipe or a mounted file.
pub fn write(path: &Path, contents: impl AsRef<[u8]>) -> Result<(), String> {
    write_with_mode(path, contents.as_ref(), None)
}

/// Without a `mode`, a file that is replaced keeps its own.
pub fn write_with_mode(path: &Path, contents: &[u8], mode: Option<Permissions>) -> Result<(), String> {
    let target = resolved(path);
    let written = match temporary_beside(&target) {
        Some(mut temporary) => {
            // Some file systems have no modes.
            let _ = mode.or_else(|| mode_of(&target)).map(|mode| temporary.as_file().set_permissions(mode));
            (temporary.write_all(contents))
                .and_then(|()| temporary.persist(&target).map(drop).or_else(|_| fs::write(path, contents)))
        }
        None => fs::write(path, contents),
    };
    written.map_err(|error| cannot_write(path, error))
}

/// Removes the file at `path` and returns its mode. Fails now if `write` would later.
pub fn clear(path: &Path) -> Result<Option<Permissions>, String> {
    let target = resolved(path);
    let prepare = || {
        path.parent().map_or(Ok(()), fs::create_dir_all)?;
        if is_device(&target) || target.exists() && !target.is_file() && !target.is_dir() {
            return Ok(None);
        }
        let mode = mode_of(&target);
        // Removing comes first, because truncating would also empty the file's other hard links.
        let _ = fs::remove_file(&target);
        File::create(&target)?;
        // A file that cannot be removed stays, empty.
        let _ = fs::remove_file(&target);
        Ok(mode)
    };
    prepare().map_err(|error| cannot_write(path, error))
}

fn mode_of(path: &Path) -> Option<Permissions> {
    Some(fs::metadata(path).ok()?.permissions())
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

/// Whether both name one regular file through any links, or one place where there is no file yet.
pub fn is_same_file(a: &Path, b: &Path) -> bool {
    let place = |path: &Path| {
        let path = resolved(path);
        Some(folder(&path).canonicalize().ok()?.join(path.file_name()?)).filter(|_| !is_device(&path))
    };
    inode(a).is_some_and(|a| inode(b) == Some(a)) || place(a).is_some_and(|a| place(b) == Some(a))
}

#[cfg(unix)]
fn inode(path: &Path) -> Option<(u64, u64)> {
    use std::os::unix::fs::MetadataExt;
    fs::metadata(path).ok().filter(|file| file.is_file()).map(|file| (file.dev(), file.ino()))
}

#[cfg(not(unix))]
fn inode(_: &Path) -> Option<(u64, u64)> {
    None
}

pub fn cannot_write(path: &Path, error: io::Error) -> String {
    format!("{}: cannot write there: {error}", path.display())
}
