//! From the syntax tree to the flat model.

mod arithmetic;
mod array;
mod assign;
mod choice;
mod connective;
mod constraint;
mod cycle;
mod define;
mod expand;
mod expr;
mod failure;
mod family;
mod function;
mod instantiate;
mod limits;
mod loops;
mod lowered;
mod modules;
mod names;
mod nusmv_order;
mod parameter;
mod places;
mod property;
mod psl;
mod quantifier;
mod reads;
mod rule;
mod rule_instance;
mod set;
mod suggest;
mod temporal;
mod update;
mod variable;

use rustc_hash::{FxHashMap, FxHashSet};
use symsmv_frontend::syntax::{Item, Name};
use symsmv_frontend::{Diagnostic, MAX_ERRORS, Span, SyntaxTree};
use symsmv_system::{address_space, thread};

use self::array::Arrays;
use self::assign::Assignments;
use self::choice::Choices;
use self::failure::Failures;
use self::limits::Usage;
use self::loops::{Bindings, BindingsId};
use self::names::Definitions;
use self::places::{PlaceId, Places};
use self::reads::Reads;
use crate::hazard::in_scope;
use crate::{InstanceId, MOST_STACK, Model, STACK_PER_LEVEL};

/// Parses and lowers the decoded text of a model. Its `hazards` are still to be decided.
pub fn load(text: &str) -> Outcome<Model> {
    load_with(text, &[])
}

/// The same with other values for some `PARAM`s.
pub fn load_with(text: &str, overrides: &[(&str, i32)]) -> Outcome<Model> {
    with_lowering(text, overrides, symsmv_frontend::parse, into_model)
}

/// The model with one more property in `main`, such as `INVARSPEC x > 0`. Its variables keep their numbers.
pub fn load_with_query(text: &str, query: &str) -> Outcome<Model> {
    // `--/` ends a comment that the model has left open, and is itself one otherwise.
    with_lowering(&format!("{text}\n--/\nMODULE query\n{query}\n"), &[], symsmv_frontend::parse_with_query, into_model)
}

fn into_model(lowering: &mut Lowering) -> Result<Model> {
    lowering.collect_defines();
    lowering.finish_hazards();
    lowering.follow_expansion();
    Ok(std::mem::take(&mut lowering.model))
}

/// The model in plain SMV. That has the same meaning only if none of its hazards can happen.
pub fn expand(text: &str, overrides: &[(&str, i32)]) -> Outcome<String> {
    with_lowering(text, overrides, symsmv_frontend::parse, |lowering| {
        if lowering.errors.is_empty() { expand::print(lowering) } else { Err(Reported) }
    })
}

type Outcome<T> = std::result::Result<T, Vec<Diagnostic>>;

fn with_lowering<T: Send>(
    text: &str,
    overrides: &[(&str, i32)],
    parse: fn(&str) -> Outcome<SyntaxTree>,
    finish: fn(&mut Lowering) -> Result<T>,
) -> Outcome<T> {
    // How deep the model is will be known only afterwards. Under a cap on the address space it may be less deep.
    let stack = address_space::room().map_or(MOST_STACK, |room| (room / 4).min(MOST_STACK as u64) as usize);
    let work = || {
        let tree = parse(text)?;
        let mut lowering = Lowering::new(text, &tree, (stack / STACK_PER_LEVEL).min(symsmv_frontend::MAX_NESTING));
        let result = lowering.lower_model(overrides).and_then(|()| finish(&mut lowering));
        lowering.errors.sort_by_key(|error| error.labels.first().map(|label| label.span));
        result.ok().filter(|_| lowering.errors.is_empty()).ok_or(lowering.errors)
    };
    thread::on_stack(stack, work).unwrap_or_else(|error| {
        Err(vec![
            Diagnostic::new(format!("cannot start a thread to read the model: {error}"))
                .note(format!("it reserves {} MiB of address space for its stack", stack >> 20)),
        ])
    })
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
    bindings: BindingsId,
}

impl Scope {
    const MAIN: Self = Self { instance: InstanceId::MAIN, next: None, bindings: None };

    fn of(instance: InstanceId) -> Self {
        Self { instance, next: None, bindings: None }
    }
}

/// An item of a module, in one of its instances and for one tuple of values of the loops around it.
type Entry<'a> = (Scope, &'a Item);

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
    /// The value and the name of each `PARAM`.
    parameters: FxHashMap<Name, (i32, Span)>,
    bindings: Bindings,
    has_rules: bool,
    rule_switches: rule::Switches,
    definitions: Definitions,
    nusmv_order: nusmv_order::NusmvOrder,
    arrays: Arrays,
    choices: Choices,
    reads: Reads,
    failures: Failures,
    assignments: Assignments,
    usage: Usage,
    /// The depth of expressions for which the stack has room.
    most_nested: usize,
    errors: Vec<Diagnostic>,
    /// The places of `errors`. A mistake in a module or a loop is reported for its first instance only.
    reported: FxHashSet<Span>,
    /// A limit was passed, or there are errors enough.
    stopped: bool,
}

impl<'a> Lowering<'a> {
    fn new(text: &'a str, tree: &'a SyntaxTree, most_nested: usize) -> Self {
        Self {
            text,
            tree,
            nusmv_order: Default::default(),
            model: Model { always_moves: true, ..Model::default() },
            scope: Scope::MAIN,
            homes: Vec::new(),
            places: Places::default(),
            symbols: FxHashMap::default(),
            parameters: FxHashMap::default(),
            bindings: Bindings::default(),
            has_rules: false,
            rule_switches: FxHashMap::default(),
            definitions: Definitions::default(),
            arrays: Arrays::default(),
            choices: Choices::default(),
            reads: Reads::default(),
            failures: Failures::default(),
            assignments: Assignments::default(),
            usage: Usage::default(),
            most_nested,
            errors: Vec::new(),
            reported: FxHashSet::default(),
            stopped: false,
        }
    }

    /// Fails if an error keeps it from looking for more.
    fn lower_model(&mut self, overrides: &[(&str, i32)]) -> Result<()> {
        let modules = self.check_modules()?;
        let entries = self.instantiate(&modules, overrides)?;
        self.has_rules = self.check_rules(&entries)?;
        self.declare_variables();
        self.check_defines();
        self.lower_constraints(&entries);
        if self.has_rules {
            self.lower_rules(&entries);
        }
        let psl = self.lower_properties(&entries);
        self.check_domain_symbols();
        self.check_cycles();
        self.lower_psl(&psl);
        Ok(())
    }

    fn within<T>(&mut self, scope: Scope, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.scope, scope);
        let result = work(self);
        self.scope = outer;
        result
    }

    /// Runs one piece of work in `scope`. Its errors are recorded, and do not keep the next piece from running.
    fn attempt<T>(&mut self, scope: Scope, work: impl FnOnce(&mut Self) -> Result<T>) -> Option<T> {
        if self.stopped { None } else { self.within(scope, work).ok() }
    }

    fn report(&mut self, error: Diagnostic) -> Reported {
        if !self.stopped && error.labels.first().is_none_or(|label| self.reported.insert(label.span)) {
            self.errors.push(in_scope(error, &self.model, self.scope.instance, self.loop_values(0).as_deref()));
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
