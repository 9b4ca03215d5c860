//! All that the shell needs of the world. It can start no program but by `read_model`, with the user's own `-pre`.

use symsmv_portfolio::{Event, Options};

/// Each `Err` is a clause that says what went wrong.
pub trait Host {
    /// Writes to standard output, and flushes it.
    fn print(&mut self, text: &str);

    /// Writes to standard error.
    fn tell(&mut self, text: &str);

    /// The next line of standard input. `None` at its end.
    fn read_line(&mut self) -> Option<String>;

    /// The decoded text of a file.
    fn read(&mut self, path: &str) -> Result<String, String>;

    /// The same after `preprocessors`, each of which is `cpp` or `m4`.
    fn read_model(&mut self, path: &str, preprocessors: &[String]) -> Result<String, String>;

    /// Fails if the file cannot be opened for `write`.
    fn check_writable(&mut self, path: &str) -> Result<(), String>;

    fn write(&mut self, path: &str, text: &str) -> Result<(), String>;

    /// The backend and the limits for one command.
    fn options(&self) -> Options;

    /// Hears of the progress of a command.
    fn observe(&mut self, event: Event);

    /// For a random run.
    fn seed(&mut self) -> u64;
}
