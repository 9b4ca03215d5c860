//! A symbolic model checker for NuSMV files that finds and uses their symmetry.
//!
//! Load a [`Model`], then [`check`] it or ask for its [`symmetry`]:
//!
//! ```
//! use symsmv::{Model, Options, Verdict};
//!
//! let model = Model::from_text(
//!     "MODULE lamp
//!      VAR on : boolean;
//!      ASSIGN init(on) := FALSE; next(on) := !on;
//!
//!      MODULE main
//!      VAR a : process lamp; b : process lamp;
//!      INVARSPEC !(a.on & b.on)",
//! )?;
//! let mut options = Options::default();
//! options.shortest = true;
//! let report = symsmv::check(&model, &options, |_event| {})?;
//!
//! assert_eq!(report.symmetry.order, "2");
//! assert_eq!(report.properties[0].verdict, Verdict::False);
//! let trace = report.properties[0].trace.as_ref().expect("a false property has a trace");
//! assert_eq!(trace.states.len(), 3);
//! assert_eq!(trace.states[2], ["TRUE", "TRUE"]);
//! # Ok::<(), symsmv::Error>(())
//! ```
#![forbid(unsafe_code)]

use std::fmt;
use std::sync::Arc;

pub use symsmv_frontend::{Diagnostic, Label, Span};
pub use symsmv_portfolio::{
    AigerReport, Algorithm, Asymmetry, Backend, CrossCheck, DefineKind, EngineKind, Event, Group, GroupKind,
    InitialStates, Interrupt, Limit, Options, Progress, PropertyKind, PropertyReport, Report, Simulation, Symmetry,
    SymmetryReport, Trace, TraceDefine, TraceVariable, Verdict, Warning, WarningKind,
};

/// A parsed and flattened SMV model. Clones are cheap.
#[derive(Clone)]
pub struct Model {
    text: Arc<str>,
    flat: Arc<symsmv_ir::Model>,
}

impl Model {
    /// Loads the contents of a file, in any common encoding.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, Error> {
        Self::with_parameters(bytes, &[])
    }

    /// The same, with other values for some of its `PARAM`s. A name that it does not declare is an error.
    ///
    /// ```
    /// let text = "PARAM N := 3; MODULE main VAR x : 1..N; for i in 1..N { INVARSPEC x != i }";
    /// let model = symsmv::Model::with_parameters(text.as_bytes(), &[("N", 50)])?;
    /// assert_eq!(model.properties().len(), 50);
    /// # Ok::<(), symsmv::Error>(())
    /// ```
    pub fn with_parameters(bytes: &[u8], parameters: &[(&str, i32)]) -> Result<Self, Error> {
        let text: Arc<str> = match symsmv_frontend::decode(bytes) {
            Ok(text) => text.into(),
            Err(diagnostic) => return Err(Error::Model { text: "".into(), diagnostics: vec![diagnostic] }),
        };
        match symsmv_ir::load_with(&text, parameters) {
            Ok(flat) => Ok(Self { text, flat: Arc::new(flat) }),
            Err(diagnostics) => Err(Error::Model { text, diagnostics }),
        }
    }

    /// Loads SMV text.
    pub fn from_text(text: &str) -> Result<Self, Error> {
        Self::from_bytes(text.as_bytes())
    }

    /// The text that every [`Span`] indexes. It has no byte-order mark, and its lines end in LF.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// Each `PARAM` with the value that it has, in declared order.
    pub fn parameters(&self) -> impl ExactSizeIterator<Item = (&str, i32)> {
        self.flat.parameters.iter().map(|(name, value)| (name.as_str(), *value))
    }

    /// The properties in declared order, a module's once per instance. [`Options::properties`] counts in this order.
    pub fn properties(&self) -> impl ExactSizeIterator<Item = Property<'_>> {
        self.flat.properties.iter().map(|property| Property {
            kind: symsmv_portfolio::property_kind(property),
            instance: &self.flat.instances[property.instance.index()].name,
            name: property.name.as_deref(),
            text: &property.text,
        })
    }

    fn error(&self, error: symsmv_portfolio::Error) -> Error {
        match error {
            symsmv_portfolio::Error::Model(diagnostics) => Error::Model { text: self.text.clone(), diagnostics },
            symsmv_portfolio::Error::BackendUnavailable => Error::BackendUnavailable,
            other => unreachable!("the checker is released in lockstep, and has no error {other:?}"),
        }
    }
}

impl fmt::Debug for Model {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Model").field("properties", &self.flat.properties.len()).finish_non_exhaustive()
    }
}

/// A property as the model declares it.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Property<'a> {
    pub kind: PropertyKind,
    /// The dotted name of its instance, empty for `main`.
    pub instance: &'a str,
    pub name: Option<&'a str>,
    /// The formula as written.
    pub text: &'a str,
}

/// The result of [`expand`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Expansion {
    /// `None` if a limit was reached.
    pub text: Option<String>,
    pub stopped: Option<Limit>,
}

/// Why there is no model or no report.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Error {
    /// The model is wrong. The spans of the diagnostics index `text`.
    #[non_exhaustive]
    Model { text: Arc<str>, diagnostics: Vec<Diagnostic> },
    /// The chosen backend is not in this build.
    BackendUnavailable,
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Self::Model { text, diagnostics } = self else {
            return f.write_str("this build has no CUDD backend: it needs the cargo feature `cudd`");
        };
        for (position, diagnostic) in diagnostics.iter().enumerate() {
            f.write_str(if position == 0 { "" } else { "\n" })?;
            if let Some(label) = diagnostic.labels.first() {
                let before = text.bytes().take(label.span.range().start);
                write!(f, "line {}: ", 1 + before.filter(|&byte| byte == b'\n').count())?;
            }
            f.write_str(&diagnostic.message)?;
        }
        Ok(())
    }
}

impl std::error::Error for Error {}

/// Decides the properties of `model`, and tells `observer`, on this thread, of progress and of each verdict.
///
/// A limit of `options` is no error: the report then has the verdicts found, and [`Verdict::Unknown`] for the rest.
/// Errors that depend on values, such as a division by zero, are found here and not while loading.
pub fn check(model: &Model, options: &Options, mut observer: impl FnMut(Event)) -> Result<Report, Error> {
    symsmv_portfolio::check(&model.flat, options, symsmv_portfolio::Tuning::from_environment(), &mut observer)
        .map_err(|error| model.error(error))
}

/// Finds the symmetry of `model` and, with [`Options::count`], counts the orbits that hold a reachable state.
pub fn symmetry(model: &Model, options: &Options, mut observer: impl FnMut(Event)) -> Result<SymmetryReport, Error> {
    symsmv_portfolio::symmetry(&model.flat, options, Default::default(), &mut observer)
        .map_err(|error| model.error(error))
}

/// Writes the invariants of `model` as a circuit in the binary AIGER format, for hardware model checkers.
///
/// Of `options` it reads the choice of properties and the limits.
pub fn export_aiger(model: &Model, options: &Options, mut observer: impl FnMut(Event)) -> Result<AigerReport, Error> {
    symsmv_portfolio::export_aiger(&model.flat, options, Default::default(), &mut observer)
        .map_err(|error| model.error(error))
}

/// Takes up to `steps` random steps from a random initial state. The same `seed` gives the same run.
///
/// Of `options` it reads the limits.
pub fn simulate(
    model: &Model,
    steps: usize,
    seed: u64,
    options: &Options,
    mut observer: impl FnMut(Event),
) -> Result<Simulation, Error> {
    symsmv_portfolio::simulate(&model.flat, (steps, seed), options, &mut observer).map_err(|error| model.error(error))
}

/// Writes `model` in plain SMV, without parameters, loops, quantifiers and rules.
///
/// It first rules out the errors that depend on values, within the limits of `options`.
pub fn expand(model: &Model, options: &Options, mut observer: impl FnMut(Event)) -> Result<Expansion, Error> {
    let stopped =
        symsmv_portfolio::validate(&model.flat, options, &mut observer).map_err(|error| model.error(error))?;
    let parameters: Vec<_> = model.parameters().collect();
    let text = stopped.is_none().then(|| symsmv_ir::expand(&model.text, &parameters)).transpose();
    Ok(Expansion { text: text.map_err(|diagnostics| Error::Model { text: model.text.clone(), diagnostics })?, stopped })
}
