//! The work on one file: its clock, and loading it within the limits.

use std::panic::resume_unwind;
use std::path::Path;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::{Duration, Instant};

use symsmv::{Diagnostic, Limit, Model, Options, Progress};

use super::console::Console;
use super::preprocess::Preprocessor;
use super::{input, memory};
use crate::outcome::{Setback, Source};

const POLL: Duration = Duration::from_millis(100);

pub struct FileRun<'a> {
    options: &'a Options,
    started: Instant,
}

impl<'a> FileRun<'a> {
    pub fn start(options: &'a Options) -> Self {
        Self { options, started: Instant::now() }
    }

    pub fn elapsed(&self) -> Duration {
        self.started.elapsed()
    }

    /// The options, with the time that is left.
    pub fn remaining(&self) -> Options {
        let mut options = self.options.clone();
        options.timeout = options.timeout.map(|timeout| timeout.saturating_sub(self.elapsed()));
        options
    }

    /// Shows `progress` by this file's clock.
    pub fn show(&self, progress: &Progress, console: &mut Console) {
        let mut progress = progress.clone();
        progress.elapsed = self.elapsed();
        console.show_progress(&progress);
    }

    pub fn load(&self, path: &Path, tools: &[Preprocessor], console: &mut Console) -> Result<(Source, Model), Setback> {
        let file = input::name(path);
        let refuse = |diagnostic| Setback::refused(&file, diagnostic);
        let owned = path.to_owned();
        // Somebody may be typing the model, so the line stays clear.
        let shown = (!input::is_stdin(path)).then_some(&mut *console);
        let mut bytes = self.wait(shown, move || input::read(&owned))?.map_err(|why| refuse(Diagnostic::new(why)))?;
        for tool in tools {
            let text = symsmv_frontend::decode(&bytes).map_err(refuse)?;
            let mut running = tool.start(path).map_err(refuse)?;
            let output = self.wait(Some(console), running.exchange(text))?;
            bytes = running.finish(output, &file).map_err(refuse)?;
        }
        let name = tools.last().map_or(file.clone(), |tool| format!("{file} (after {})", tool.program()));
        let loaded = self.wait(Some(console), move || Model::from_bytes(&bytes))?;
        let model = loaded.map_err(|error| Setback::from_error(&name, error))?;
        tracing::debug!(file, properties = model.properties().len(), "loaded the model");
        Ok((Source { name, text: model.text().into() }, model))
    }

    /// Runs `job`, which cannot be stopped, on a thread that is left behind if a limit is reached.
    fn wait<T: Send + 'static>(
        &self,
        mut console: Option<&mut Console>,
        job: impl FnOnce() -> T + Send + 'static,
    ) -> Result<T, Setback> {
        if self.options.interrupt.is_raised() {
            return Err(Setback::Stopped(Limit::Interrupt));
        }
        let (sender, result) = channel();
        let worker = std::thread::Builder::new().spawn(move || drop(sender.send(job())));
        let worker = worker.map_err(|_| Setback::Stopped(Limit::Memory))?;
        let mut progress = Progress::default();
        progress.phase = "reading the model".to_owned();
        let mut baseline = None;
        loop {
            match result.recv_timeout(POLL) {
                // Dropping the handle would detach a thread while it exits, which glibc does not always survive.
                Ok(value) => return worker.join().map_or_else(|panic| resume_unwind(panic), |()| Ok(value)),
                Err(RecvTimeoutError::Timeout) => progress.memory = memory::resident(),
                Err(RecvTimeoutError::Disconnected) => resume_unwind(worker.join().unwrap_err()),
            }
            let growth = progress.memory.saturating_sub(*baseline.get_or_insert(progress.memory));
            if let Some(limit) = self.reached(growth) {
                return Err(Setback::Stopped(limit));
            }
            console.iter_mut().for_each(|console| self.show(&progress, console));
        }
    }

    fn reached(&self, memory: u64) -> Option<Limit> {
        match self.options {
            options if options.interrupt.is_raised() => Some(Limit::Interrupt),
            options if options.timeout.is_some_and(|timeout| self.elapsed() >= timeout) => Some(Limit::Time),
            options => options.memory_limit.is_some_and(|limit| memory > limit).then_some(Limit::Memory),
        }
    }
}
