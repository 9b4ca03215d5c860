//! From the syntax tree to the flat model.

mod arithmetic;
mod array;
mod assign;
mod choice;
mod connective;
mod constraint;
mod cycle;
mod expr;
mod failure;
mod function;
mod instantiate;
mod limits;
mod lowered;
mod modules;
mod names;
mod places;
mod property;
mod reads;
mod set;
mod suggest;
mod temporal;
mod variable;

use rustc_hash::{FxHashMap, FxHashSet};
use symsmv_frontend::syntax::{Item, Name};
use symsmv_frontend::{Diagnostic, MAX_ERRORS, Span, SyntaxTree};

use self::array::Arrays;
use self::assign::Assignments;
use self::choice::Choices;
use self::failure::Failures;
use self::limits::Usage;
use self::names::Definitions;
use self::places::{PlaceId, Places};
use self::reads::Reads;
use crate::hazard::in_instance;
use crate::{InstanceId, Model, STACK_BYTES};

/// Parses and lowers the decoded text of a model. Its `hazards` are still to be decided.
pub fn load(text: &str) -> std::result::Result<Model, Vec<Diagnostic>> {
    std::thread::scope(|threads| {
        let work = || lower(text, &symsmv_frontend::parse(text)?);
        match std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(threads, work) {
            Ok(thread) => thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
            Err(error) => Err(vec![
                Diagnostic::new(format!("cannot start a thread to read the model: {error}"))
                    .note(format!("it reserves {} MiB of address space for its stack", STACK_BYTES >> 20)),
            ]),
        }
    })
}

fn lower(text: &str, tree: &SyntaxTree) -> std::result::Result<Model, Vec<Diagnostic>> {
    let mut lowering = Lowering::new(text, tree);
    if let Ok(entries) = lowering.check_modules().and_then(|modules| lowering.instantiate(&modules)) {
        lowering.declare_variables();
        lowering.check_defines();
        lowering.lower_constraints(&entries);
        lowering.lower_properties(&entries);
        lowering.check_cycles();
        lowering.finish_hazards();
    }
    let Lowering { model, mut errors, .. } = lowering;
    errors.sort_by_key(|error| error.labels.first().map(|label| label.span));
    if errors.is_empty() { Ok(model) } else { Err(errors) }
}

/// Stands for an error that is already in `Lowering::errors`.
#[derive(Clone, Copy, Debug)]
struct Reported;

type Result<T> = std::result::Result<T, Reported>;

/// Where an expression is read.
#[derive(Clone, Copy)]
struct Scope {
    instance: InstanceId,
    /// The `next(..)` around it.
    next: Option<Span>,
}

impl Scope {
    fn of(instance: InstanceId) -> Self {
        Self { instance, next: None }
    }
}

/// An item of a module, in one of its instances.
type Entry<'a> = (InstanceId, &'a Item);

/// What lowering knows of an instance beyond `Model::instances`.
#[derive(Clone, Copy)]
struct Home {
    place: PlaceId,
    /// The index of the nearest process around it.
    process: usize,
}

struct Lowering<'a> {
    text: &'a str,
    tree: &'a SyntaxTree,
    model: Model,
    scope: Scope,
    homes: Vec<Home>,
    places: Places<'a>,
    /// The scalar and the first declaration of each enum symbol.
    symbols: FxHashMap<Name, (i64, Span)>,
    definitions: Definitions,
    arrays: Arrays,
    choices: Choices,
    reads: Reads,
    failures: Failures,
    assignments: Assignments,
    usage: Usage,
    errors: Vec<Diagnostic>,
    /// The places of `errors`. A mistake in a module is reported for its first instance only.
    reported: FxHashSet<Span>,
    /// A limit was passed, or there are errors enough.
    stopped: bool,
}

impl<'a> Lowering<'a> {
    fn new(text: &'a str, tree: &'a SyntaxTree) -> Self {
        Self {
            text,
            tree,
            model: Model { always_moves: true, ..Model::default() },
            scope: Scope::of(InstanceId::MAIN),
            homes: Vec::new(),
            places: Places::default(),
            symbols: FxHashMap::default(),
            definitions: Definitions::default(),
            arrays: Arrays::default(),
            choices: Choices::default(),
            reads: Reads::default(),
            failures: Failures::default(),
            assignments: Assignments::default(),
            usage: Usage::default(),
            errors: Vec::new(),
            reported: FxHashSet::default(),
            stopped: false,
        }
    }

    fn within<T>(&mut self, scope: Scope, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.scope, scope);
        let result = work(self);
        self.scope = outer;
        result
    }

    /// Runs one piece of work in `instance`. Its errors are recorded, and do not keep the next piece from running.
    fn attempt<T>(&mut self, instance: InstanceId, work: impl FnOnce(&mut Self) -> Result<T>) -> Option<T> {
        if self.stopped { None } else { self.within(Scope::of(instance), work).ok() }
    }

    fn report(&mut self, error: Diagnostic) -> Reported {
        if !self.stopped && error.labels.first().is_none_or(|label| self.reported.insert(label.span)) {
            self.errors.push(in_instance(error, &self.model, self.scope.instance));
            self.stopped = self.errors.len() >= MAX_ERRORS;
        }
        Reported
    }

    fn error(&mut self, span: Span, message: impl Into<String>, label: impl Into<String>) -> Reported {
        self.report(Diagnostic::new(message).at(span, label))
    }

    /// The code at `span`, short enough for a message.
    fn quote(&self, span: Span) -> String {
        let code = &self.text[span.range()];
        match code.char_indices().enumerate().find(|&(count, (_, character))| count == 60 || character == '\n') {
            Some((_, (end, _))) => format!("{}...", &code[..end]),
            None => code.to_owned(),
        }
    }
}
