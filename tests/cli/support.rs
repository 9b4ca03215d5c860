//! Running the program in a folder of its own.

use std::fs::{self, File};
use std::io::{Read, Write};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Output, Stdio};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::time::Duration;

use rustix::fs::{Mode, OFlags};
use rustix::process::{Pid, Signal};
use rustix::pty::{self, OpenptFlags};
use serde_json::Value;
use tempfile::TempDir;

pub const PROGRAM: &str = env!("CARGO_BIN_EXE_symsmv");
pub const BACKENDS: &[&str] = if cfg!(feature = "cudd") { &["oxidd", "cudd"] } else { &["oxidd"] };

/// Its first property would take 2^62 steps. The second is false after two.
pub const ENDLESS: &str = "MODULE main
VAR x : unsigned word[62];
ASSIGN init(x) := 0ud62_0; next(x) := x * 0ud62_5 + 0ud62_1;
INVARSPEC NAME hard := x != 0ud62_987654321987654321
INVARSPEC NAME easy := x != 0ud62_6
";

/// The middle bits of a product have no small BDD in any order, so single operations grow without bound.
pub const PRODUCT: &str = "MODULE main
VAR a : unsigned word[48]; b : unsigned word[48];
INVARSPEC a * (a + b) = a * a + b * a
";

/// Every kind of property, in an order that is not NuSMV's, with an input and two processes.
pub const ALL_KINDS: &str = "MODULE lamp(go)
VAR on : boolean;
ASSIGN init(on) := FALSE; next(on) := on | go;
INVARSPEC NAME dark := !on
MODULE main
IVAR go : boolean;
VAR a : process lamp(go); b : process lamp(go);
LTLSPEC NAME lit := F a.on
COMPUTE MIN[!a.on, a.on]
SPEC EF (a.on & b.on)
PSLSPEC a.on abort b.on;
";

pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// A program that a test has started is ended after this long, and with it any wait for its output.
const PROGRAM_SECONDS: u32 = 600;
/// For the waits that outlast the program, such as for a pipe that its children hold.
const TEST_DEADLINE: Duration = Duration::from_secs(1800);

/// Ends all tests unless the result is dropped within `TEST_DEADLINE`, since one thread cannot be ended alone.
pub fn deadline() -> Sender<()> {
    let ((guard, dropped), test) = (mpsc::channel(), std::thread::current());
    std::thread::spawn(move || {
        if dropped.recv_timeout(TEST_DEADLINE) == Err(RecvTimeoutError::Timeout) {
            // `eprintln!` would be captured, and lost.
            let _ = writeln!(std::io::stderr(), "{} has passed its deadline", test.name().unwrap_or("a test"));
            std::process::exit(101);
        }
    });
    guard
}

/// A temporary working directory with a copy of the files in `models`, and a plain model with a fault.
pub struct Sandbox {
    folder: TempDir,
    _deadline: Sender<()>,
}

impl Sandbox {
    pub fn new() -> Self {
        let sandbox = Self { folder: TempDir::new().unwrap(), _deadline: deadline() };
        for entry in fs::read_dir(root().join("models")).unwrap().map(Result::unwrap) {
            if entry.path().is_file() {
                sandbox.write(&format!("models/{}", entry.file_name().display()), fs::read(entry.path()).unwrap());
            }
        }
        sandbox.write("mutex-bug.smv", include_str!("mutex-bug.smv"));
        sandbox
    }

    /// With `model` as `m.smv`.
    pub fn with(model: impl AsRef<[u8]>) -> Self {
        let sandbox = Self::new();
        sandbox.write("m.smv", model);
        sandbox
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), contents).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// The sorted names in a folder.
    pub fn list(&self, folder: &str) -> Vec<String> {
        let entries = fs::read_dir(self.path(folder)).unwrap();
        let mut names: Vec<_> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    /// `program` with its outputs piped, with a deadline, and with none of the user's colours or ignored signals.
    pub fn launch(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        command.current_dir(self.folder.path()).stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command.env("TERM", "xterm").env_remove("NO_COLOR").env_remove("CLICOLOR").env_remove("CLICOLOR_FORCE");
        // SAFETY: `signal` and `alarm` are async-signal-safe. The alarm survives `exec`.
        unsafe {
            command.pre_exec(|| {
                for signal in [libc::SIGHUP, libc::SIGINT, libc::SIGTERM, libc::SIGALRM] {
                    libc::signal(signal, libc::SIG_DFL);
                }
                libc::alarm(PROGRAM_SECONDS);
                Ok(())
            });
        }
        command
    }

    /// symsmv with `arguments`, which blanks separate.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = self.launch(PROGRAM);
        command.args(arguments.split_whitespace());
        command
    }

    pub fn run(&self, arguments: &str) -> Run {
        self.command(arguments).output().unwrap().into()
    }

    pub fn pipe(&self, input: &[u8], arguments: &str) -> Run {
        let mut child = self.command(arguments).stdin(Stdio::piped()).spawn().unwrap();
        child.stdin.take().unwrap().write_all(input).unwrap();
        finish(child)
    }
}

#[derive(Debug, PartialEq)]
pub struct Run {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl From<Output> for Run {
    fn from(output: Output) -> Self {
        let (stdout, stderr) = (String::from_utf8(output.stdout).unwrap(), String::from_utf8(output.stderr).unwrap());
        assert!(!stderr.contains("panicked"), "{stderr}");
        Self {
            status: output.status.code().expect("neither a signal nor its deadline ends the program"),
            stdout,
            stderr,
        }
    }
}

impl Run {
    #[track_caller]
    pub fn exits(self, status: i32) -> Self {
        assert_eq!(self.status, status, "{}", self.transcript());
        self
    }

    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|error| panic!("{error}\n{}", self.transcript()))
    }

    pub fn transcript(&self) -> String {
        let errors = if self.stderr.is_empty() { String::new() } else { format!("--- stderr\n{}", self.stderr) };
        format!("{}{errors}--- exit status {}", self.stdout, self.status)
    }
}

/// The `key` of each object in `list`, as text.
pub fn column(list: &Value, key: &str) -> Vec<String> {
    let text = |value: &Value| value.as_str().map_or_else(|| value.to_string(), str::to_owned);
    list.as_array().unwrap().iter().map(|entry| text(&entry[key])).collect()
}

pub fn finish(child: Child) -> Run {
    child.wait_with_output().unwrap().into()
}

pub fn press_ctrl_c(child: &Child) {
    rustix::process::kill_process(Pid::from_child(child), Signal::INT).unwrap();
}

/// Reads until `wanted` has appeared, and returns all that was read.
#[track_caller]
pub fn read_until(reader: &mut impl Read, wanted: &str) -> String {
    let (mut seen, mut byte) = (Vec::new(), [0]);
    while !seen.ends_with(wanted.as_bytes()) {
        assert!(reader.read_exact(&mut byte).is_ok(), "no {wanted:?} in {:?}", String::from_utf8_lossy(&seen));
        seen.push(byte[0]);
    }
    String::from_utf8(seen).unwrap()
}

/// A pseudo-terminal: the screen, which a test reads, and the device, to which the program writes.
pub fn terminal() -> (File, File) {
    let screen = pty::openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY).unwrap();
    rustix::io::fcntl_setfd(&screen, rustix::io::FdFlags::CLOEXEC).unwrap();
    pty::grantpt(&screen).and_then(|()| pty::unlockpt(&screen)).unwrap();
    let name = pty::ptsname(&screen, Vec::new()).unwrap();
    let device = rustix::fs::open(name, OFlags::RDWR | OFlags::NOCTTY | OFlags::CLOEXEC, Mode::empty()).unwrap();
    (screen.into(), device.into())
}

/// All that is still written to a terminal.
pub fn read_screen(mut screen: File) -> String {
    let mut bytes = Vec::new();
    // Linux reports the end of a terminal as an error.
    let _ = screen.read_to_end(&mut bytes);
    String::from_utf8(bytes).unwrap()
}
