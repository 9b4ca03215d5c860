//! Reading a model, and formulas about it.

use std::sync::Arc;

use symsmv_frontend::{Diagnostic, order_names};
use symsmv_ir::Model;
use symsmv_portfolio::{Error, PropertyKind, Session, Tuning, Walk, Warning};

use super::arguments::Arguments;
use super::properties::Entry;
use super::traces::Stored;
use super::{Failure, Outcome, Shell, include, mistake, states};
use crate::layout::NameOrder;

/// A model, and all that has been found out about it.
pub struct Loaded {
    file: String,
    text: String,
    pub session: Session,
    pub order: Vec<String>,
    pub name_order: NameOrder,
    /// By NuSMV's numbers.
    pub properties: Vec<Entry>,
    pub traces: Vec<Stored>,
    /// The simulation that can go on, and the position of its trace.
    pub walk: Option<(Walk, usize)>,
    pub reachable: Option<String>,
    /// The warnings that have been given.
    warned: Vec<String>,
    is_built: bool,
}

/// Such as `file m.smv: line 3: message`, with the advice on further lines. Past the end of `text` lies a query.
fn located(file: &str, text: &str, diagnostic: &Diagnostic) -> String {
    let place = match diagnostic.labels.first().map(|label| text.as_bytes().get(..label.span.range().start)) {
        None => format!("file {file}"),
        Some(None) => "file <command-line>: line 1".to_owned(),
        Some(Some(before)) => format!("file {file}: line {}", 1 + before.iter().filter(|&&byte| byte == b'\n').count()),
    };
    let advice = diagnostic.labels.first().map(|label| &label.message).into_iter().chain(&diagnostic.notes);
    advice.fold(format!("{place}: {}", diagnostic.message), |message, line| format!("{message}\n  {line}"))
}

fn refusal(file: &str, text: &str, errors: &[Diagnostic]) -> Failure {
    Failure::Mistake(Vec::from_iter(errors.iter().map(|error| located(file, text, error))).join("\n"))
}

fn failure(file: &str, text: &str, error: Error) -> Failure {
    match error {
        Error::Model(errors) => refusal(file, text, &errors),
        other => Failure::Unanswered(format!("{other:?}")),
    }
}

impl Loaded {
    pub fn failure(&self, error: Error) -> Failure {
        failure(&self.file, &self.text, error)
    }

    /// The model with `formula` as its last property.
    pub fn query(&self, kind: PropertyKind, formula: &str) -> Outcome<Arc<Model>> {
        let keyword = match kind {
            PropertyKind::Ctl => "SPEC",
            PropertyKind::Ltl => "LTLSPEC",
            PropertyKind::Psl => "PSLSPEC",
            PropertyKind::Compute => "COMPUTE",
            _ => "INVARSPEC",
        };
        let model = symsmv_ir::load_with_query(&self.text, &format!("{keyword} {formula}"));
        model.map(|model| self.session.adopt(model)).map_err(|errors| refusal(&self.file, &self.text, &errors))
    }
}

impl Shell<'_> {
    /// Every question about the model comes through here, so none is answered under a refused setting.
    pub(super) fn loaded(&mut self) -> Outcome<&mut Loaded> {
        self.settings.allow_answers()?;
        self.loaded.as_mut().map_or_else(|| mistake("A model must be read before. Use the \"read_model\" command."), Ok)
    }

    /// Runs `work` on the session, with the host as its observer.
    pub(super) fn with_session<T>(
        &mut self,
        work: impl FnOnce(&mut Session, &mut dyn FnMut(symsmv_portfolio::Event)) -> Result<T, Error>,
    ) -> Outcome<T> {
        self.loaded()?;
        let loaded = self.loaded.as_mut().expect("it was just seen");
        work(&mut loaded.session, &mut |event| self.host.observe(event)).map_err(|error| loaded.failure(error))
    }

    pub(super) fn load(&mut self) -> Outcome {
        self.settings.allow_answers()?;
        let Some(file) = self.settings.get("input_file").map(str::to_owned) else {
            return mistake("No model is named. Give a file on the command line, or use \"read_model -i FILE\".");
        };
        let text = self.host.read_model(&file, self.settings.preprocessors());
        let mut text =
            text.or_else(|why| mistake(format!("file {file}: line 1: cannot open input file {file}: {why}")))?;
        if self.settings.preprocessors().is_empty() && self.settings.get("pp_list") == Some("cpp") {
            text = include::preprocess(self.host, &file, &text)?;
        }
        let order = match self.settings.get("input_order_file") {
            Some(path) => order_names(&self.host.read(path).or_else(|why| mistake(format!("{path}: {why}")))?),
            None => Vec::new(),
        };
        let model = symsmv_ir::load(&text).map_err(|errors| refusal(&file, &text, &errors))?;
        let session = Session::open(model, &self.options(), Tuning::default(), &mut |event| self.host.observe(event));
        let session = session.map_err(|error| failure(&file, &text, error))??;
        let (properties, (traces, walk, reachable, warned, is_built)) =
            (Entry::all(session.model()), Default::default());
        let name_order = NameOrder::of(session.model());
        self.loaded = Some(Loaded {
            file,
            text,
            session,
            order,
            name_order,
            properties,
            traces,
            walk,
            reachable,
            warned,
            is_built,
        });
        Ok(())
    }

    /// Gives each warning once for a model.
    pub(super) fn warn(&mut self, warnings: &[Warning]) -> Outcome {
        for warning in warnings {
            let loaded = self.loaded()?;
            let message = format!("WARNING: {}", located(&loaded.file, &loaded.text, &warning.diagnostic));
            if !loaded.warned.contains(&message) {
                loaded.warned.push(message.clone());
                self.tell(&message);
            }
        }
        Ok(())
    }

    /// Each engine builds what it needs, so there is little to do.
    pub(super) fn build(&mut self) -> Outcome {
        if self.loaded.is_none() {
            self.load()?;
        }
        let was_built = std::mem::replace(&mut self.loaded()?.is_built, true);
        if !was_built && self.settings.is_on("check_fsm") { states::totality(self) } else { Ok(()) }
    }
}

pub fn read(shell: &mut Shell, arguments: &Arguments) -> Outcome {
    if shell.loaded.is_some() {
        return mistake("A model has been read already. Use the \"reset\" command first.");
    }
    arguments.value('i').inspect(|file| shell.settings.insert("input_file", file));
    shell.load()
}

pub fn build(shell: &mut Shell, _: &Arguments) -> Outcome {
    shell.build()
}

pub fn reset(shell: &mut Shell, _: &Arguments) -> Outcome {
    shell.loaded = None;
    Ok(())
}
