//! The work on one file: its clock, and loading it within the limits.

use std::sync::Arc;
use std::time::{Duration, Instant};

use symsmv::{Diagnostic, Event, Limit, Model, Options};

use super::console::Console;
use super::input::{self, Input};
use super::preprocess::{self, Preprocessor};
use super::sizes::Size;
use crate::outcome::{Setback, Source};
use crate::render::diagnostics;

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

    /// The signal or the timeout, if one has come.
    pub fn reached(&self) -> Option<Limit> {
        let is_late = self.options.timeout.is_some_and(|timeout| self.elapsed() >= timeout);
        self.options.interrupt.is_raised().then_some(Limit::Interrupt).or(is_late.then_some(Limit::Time))
    }

    /// The options, with the time that is left.
    pub fn remaining(&self) -> Options {
        let mut options = self.options.clone();
        options.timeout = options.timeout.map(|timeout| timeout.saturating_sub(self.elapsed()));
        options
    }

    /// Shows the progress that `event` tells of, if any, by this file's clock.
    pub fn observe(&self, event: Event, console: &mut Console) {
        if let Event::Progress(progress) = event {
            let mut progress = progress.clone();
            progress.elapsed = self.elapsed();
            console.show_progress(&progress);
        }
    }

    /// The contents of `input` after `tools`, and the warnings about what those have dropped.
    pub fn preprocess(
        &self,
        input: &mut Input,
        tools: &[Preprocessor],
        size: &Size,
        console: &mut Console,
    ) -> Result<(Arc<[u8]>, Vec<Diagnostic>), Setback> {
        let file = input.name();
        let refuse = |diagnostic| Setback::refused(&file, diagnostic);
        let (mut bytes, mut warnings) = (self.read(input, console)?, Vec::new());
        for &tool in tools {
            let text = symsmv_frontend::decode(&bytes).map_err(refuse)?;
            if tool == Preprocessor::Cpp {
                warnings.extend(symsmv_frontend::swallowed_by_cpp(&text));
            }
            let mut running = tool.start(input.path, size).map_err(refuse)?;
            let output = self.wait(Some(console), running.exchange(text))?;
            bytes = running.finish(output, &file).map_err(refuse)?.into();
        }
        Ok((bytes, warnings))
    }

    /// For a command whose result has no warnings, so that those of reading are printed now.
    pub fn load(
        &self,
        input: &mut Input,
        tools: &[Preprocessor],
        size: &Size,
        console: &mut Console,
    ) -> Result<(Source, Model), Setback> {
        let (source, model, warnings) = self.load_with_warnings(input, tools, size, console)?;
        if !warnings.is_empty() {
            console.tell(&diagnostics::located(diagnostics::Severity::Warning, &source, &warnings));
        }
        Ok((source, model))
    }

    pub fn load_with_warnings(
        &self,
        input: &mut Input,
        tools: &[Preprocessor],
        size: &Size,
        console: &mut Console,
    ) -> Result<(Source, Model, Vec<Diagnostic>), Setback> {
        let file = input.name();
        let refuse = |diagnostic| Setback::refused(&file, diagnostic);
        let ((mut bytes, warnings), mut parameters) =
            (self.preprocess(input, tools, size, console)?, size.numbers.clone());
        if !tools.is_empty() && !parameters.is_empty() {
            let text = symsmv_frontend::decode(&bytes).map_err(refuse)?;
            bytes = preprocess::restore_parameters(&text, &mut parameters).into_bytes().into();
        }
        let name = tools.last().map_or(file.clone(), |tool| format!("{file} (after {tool})"));
        let loaded = self.wait(Some(console), move || {
            Model::with_parameters(&bytes, &Vec::from_iter(parameters.iter().map(|(name, value)| (&**name, *value))))
        })?;
        let model = loaded.map_err(|error| Setback::from_error(&name, error))?;
        tracing::debug!(file, properties = model.properties().len(), "loaded the model");
        let parameters = model.parameters().map(|(name, value)| (name.to_owned(), value)).collect();
        Ok((Source { name, text: model.text().into(), parameters }, model, warnings))
    }

    fn read(&self, input: &mut Input, console: &mut Console) -> Result<Arc<[u8]>, Setback> {
        if let Some(contents) = &input.contents {
            return Ok(contents.clone());
        }
        let path = input.path.to_owned();
        // Somebody may be typing the model, so the line stays clear.
        let contents = self.wait((!input::is_stdin(&path)).then_some(console), move || input::read(&path))?;
        let contents = contents.map_err(|why| Setback::refused(&input.name(), Diagnostic::new(why)))?;
        Ok(input.contents.insert(contents.into()).clone())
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
        let observer = &mut |event: Event| console.iter_mut().for_each(|console| self.observe(event, console));
        symsmv_portfolio::within_limits("reading the model", &self.remaining(), observer, job).map_err(Setback::Stopped)
    }
}
