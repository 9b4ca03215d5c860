//! Running cpp and m4.

use std::io::{self, ErrorKind, Write};
use std::path::Path;
use std::process::{Child, Command, Stdio};

use clap::ValueEnum;
use symsmv::Diagnostic;
use symsmv_frontend::MAX_FILE_BYTES;

use super::input::read_bounded;
use super::sizes::Size;

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum, strum::Display)]
#[strum(serialize_all = "lowercase")]
pub enum Preprocessor {
    Cpp,
    M4,
}

impl Preprocessor {
    /// Starts the tool so that it finds the files which the model at `path` includes.
    pub fn start(self, path: &Path, size: &Size) -> Result<Running, Diagnostic> {
        let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        let program = self.to_string();
        let mut command = Command::new(&program);
        command.args(size.flags());
        match self {
            // SMV is not C: `unix` is an ordinary name, and an apostrophe in a comment deserves no warning.
            Self::Cpp => command.args(["-undef", "-w", "-"]).current_dir(folder),
            Self::M4 => command.arg("-I").arg(folder),
        };
        match command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn() {
            Ok(child) => Ok(Running { tool: self, child }),
            Err(error) if error.kind() == ErrorKind::NotFound => {
                Err(Diagnostic::new(format!("`--pre {program}` needs the program `{program}`, which is not on PATH")))
            }
            Err(error) => Err(Diagnostic::new(format!("cannot run {program}: {error}"))),
        }
    }
}

/// A preprocessor at work. Dropping this ends it.
pub struct Running {
    tool: Preprocessor,
    child: Child,
}

/// What a preprocessor wrote.
pub struct Output {
    text: Vec<u8>,
    complaints: String,
}

impl Running {
    /// The blocking job of feeding it `text` and reading all that it writes.
    pub fn exchange(&mut self, text: String) -> impl FnOnce() -> io::Result<Output> + use<> {
        let pipes = self.child.stdin.take().zip(self.child.stdout.take()).zip(self.child.stderr.take());
        move || {
            let ((mut stdin, stdout), stderr) = pipes.ok_or(ErrorKind::BrokenPipe)?;
            // A tool that stops reading says why by its exit status.
            std::thread::spawn(move || stdin.write_all(text.as_bytes()));
            let complaints = std::thread::spawn(|| read_bounded(stderr));
            let text = read_bounded(stdout)?;
            let complaints = complaints.join().expect("reading does not panic")?;
            Ok(Output { text, complaints: String::from_utf8_lossy(&complaints).into_owned() })
        }
    }

    /// The expanded model. `name` replaces the tool's word for its input in its complaints.
    pub fn finish(mut self, output: io::Result<Output>, name: &str) -> Result<Vec<u8>, Diagnostic> {
        let program = self.tool;
        let broken = |error: io::Error| Diagnostic::new(format!("cannot run {program}: {error}"));
        let Output { text, complaints } = output.map_err(broken)?;
        if text.len() > MAX_FILE_BYTES {
            return Ok(text);
        }
        if !self.child.wait().map_err(broken)?.success() {
            let lines = complaints.lines().take(20);
            let located = lines.map(|line| line.replace("<stdin>", name).replace("m4:stdin", name));
            return Err(located.fold(Diagnostic::new(format!("{program} failed")), Diagnostic::note));
        }
        Ok(match self.tool {
            Preprocessor::Cpp => realign(&String::from_utf8_lossy(&text)).into_bytes(),
            Preprocessor::M4 => text,
        })
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

/// A preprocessor that is told `N=5` makes `PARAM 5 := 3;` of the declaration. This gives it its name back, and leaves
/// in `given` only the names that are parameters.
pub fn restore_parameters(text: &str, given: &mut Vec<(String, i32)>) -> String {
    let (mut restored, mut unused) = (String::new(), given.clone());
    for (at, piece) in text.split("PARAM").enumerate() {
        let number = piece.split_once(":=").filter(|_| at > 0).map_or("", |parts| parts.0.trim());
        let found = unused.iter().position(|given| number.parse() == Ok(given.1));
        restored += if at > 0 { "PARAM" } else { "" };
        restored += &found.map_or(piece.to_owned(), |found| piece.replacen(number, &unused.remove(found).0, 1));
    }
    let declared = symsmv_frontend::parameter_names(&restored);
    given.retain(|(name, _)| declared.contains(&&**name));
    restored
}

/// Drops cpp's line markers, and keeps each line of the model at its own number unless included text is in the way.
fn realign(output: &str) -> String {
    let (mut text, mut written) = (String::new(), 0);
    // The number of the next line, while it is one of the model's own.
    let mut number = None;
    for line in output.lines() {
        let marker = line.strip_prefix("# ").and_then(|rest| rest.split_once(" \""));
        if let Some((Ok(next), file)) = marker.map(|(next, file)| (next.parse::<usize>(), file)) {
            number = file.starts_with("<stdin>").then_some(next.min(MAX_FILE_BYTES));
            continue;
        }
        if !line.trim().is_empty() {
            let gap = number.unwrap_or(0).saturating_sub(written + 1);
            text.extend(std::iter::repeat_n("\n", gap).chain([line, "\n"]));
            written += gap + 1;
        }
        number = number.map(|number| number + 1);
    }
    text
}
