//! The list of properties: choosing from it, adding to it and showing it.

use std::sync::Arc;

use symsmv_frontend::escape::{markup, printable};
use symsmv_ir::{Model, Property};
use symsmv_portfolio::{PropertyKind, Verdict, property_kind};

use super::arguments::Arguments;
use super::{Outcome, Shell, mistake, unsupported};
use crate::layout;

/// With the letter of each in `check_property`.
pub const KINDS: [(char, PropertyKind); 5] = [
    ('c', PropertyKind::Ctl),
    ('q', PropertyKind::Compute),
    ('l', PropertyKind::Ltl),
    ('s', PropertyKind::Psl),
    ('i', PropertyKind::Invariant),
];

pub struct Entry {
    /// The model that has it, and its position there. That of a query is dropped once the query is decided.
    pub source: Option<(Arc<Model>, usize)>,
    pub kind: PropertyKind,
    pub formula: String,
    name: Option<String>,
    pub verdict: Verdict,
    /// The number of its counterexample.
    pub trace: Option<usize>,
}

impl Entry {
    fn new(model: &Arc<Model>, index: usize) -> Self {
        let property @ Property { name, printed, instance, .. } = &model.properties[index];
        let instance = &model.instances[instance.index()].name;
        let name =
            name.as_ref().map(|name| if instance.is_empty() { name.clone() } else { format!("{instance}.{name}") });
        let (source, kind) = (Some((model.clone(), index)), property_kind(property));
        Self { source, kind, formula: layout::formula(printed, instance), name, verdict: Verdict::Unknown, trace: None }
    }

    pub fn all(model: &Arc<Model>) -> Vec<Self> {
        let mut entries: Vec<_> = (0..model.properties.len()).map(|index| Self::new(model, index)).collect();
        entries.sort_by_key(|entry| layout::rank(entry.kind));
        entries
    }

    pub fn settle(&mut self, verdict: Verdict, trace: Option<usize>) {
        (self.verdict, self.trace) = (verdict, trace);
        self.source.take_if(|_| verdict != Verdict::Unknown);
    }

    fn kind_name(&self) -> &'static str {
        match self.kind {
            PropertyKind::Ctl => "CTL",
            PropertyKind::Compute => "Quantitative",
            PropertyKind::Ltl => "LTL",
            PropertyKind::Psl => "PSL",
            _ => "Invar",
        }
    }

    fn status(&self) -> String {
        match self.verdict {
            Verdict::Unknown => "Unchecked".to_owned(),
            Verdict::True => "True".to_owned(),
            Verdict::False => "False".to_owned(),
            Verdict::Infinity => "Infinite".to_owned(),
            Verdict::Undefined => "Undefined".to_owned(),
            steps => layout::verdict_word(steps),
        }
    }

    fn row(&self, number: usize) -> String {
        let trace = self.trace.map_or("N/A".to_owned(), |trace| trace.to_string());
        let (formula, name) = (&self.formula, printable(self.name.as_deref().unwrap_or("N/A")));
        format!("{number:03} :{formula}\n  [{:15}{:15}{trace:7}{name}]\n", self.kind_name(), self.status())
    }

    fn element(&self, number: usize) -> String {
        let status = if self.kind == PropertyKind::Compute && self.source.is_none() {
            "NUMBER".to_owned()
        } else {
            self.status()
        };
        let mut out = format!("  <property>\n    <name>{}</name>\n", markup(self.name.as_deref().unwrap_or_default()));
        put!(out, "    <index>{number}</index>");
        put!(out, "    <formula><![CDATA[\n{}\n]]>\n</formula>", self.formula.replace("]]>", "]] >"));
        put!(out, "    <type>{}</type>\n    <status>{}</status>", self.kind_name(), status.to_uppercase());
        put!(out, "    <bound>-1</bound>\n    <trace>{}</trace>\n </property>\n", self.trace.unwrap_or(0));
        out
    }
}

impl Shell<'_> {
    /// The number that `-n` or `-P` gives.
    fn named(&mut self, arguments: &Arguments) -> Outcome<Option<usize>> {
        let entries = &self.loaded()?.properties;
        let Some(name) = arguments.value('P') else {
            return arguments.number('n')?.map(|number| self.numbered(number)).transpose();
        };
        let found = entries.iter().position(|entry| entry.name.as_deref() == Some(name));
        found.map_or_else(|| mistake(format!("No property named \"{name}\"")), |number| Ok(Some(number)))
    }

    pub(super) fn numbered(&mut self, number: usize) -> Outcome<usize> {
        match self.loaded()?.properties.len() {
            count if number < count => Ok(number),
            count => {
                mistake(format!("Error: {number} is not a valid property index; the model has {count} properties."))
            }
        }
    }

    pub(super) fn of_kinds(&mut self, kinds: &[PropertyKind]) -> Outcome<Vec<usize>> {
        let entries = &self.loaded()?.properties;
        Ok((0..entries.len()).filter(|&number| kinds.contains(&entries[number].kind)).collect())
    }

    /// The numbers of the properties that `-n`, `-P` or `-p` means, or else of all those of `kinds`.
    pub(super) fn choose(&mut self, arguments: &Arguments, kinds: &[PropertyKind]) -> Outcome<Vec<usize>> {
        if let Some(number) = self.named(arguments)? {
            return Ok(vec![number]);
        }
        let (formula, kind) = match (arguments.value('p'), kinds) {
            (None, _) => return self.of_kinds(kinds),
            (Some(formula), &[kind]) => (formula, kind),
            _ => return mistake("The option \"-p\" needs one of -c, -l, -i, -s and -q"),
        };
        let loaded = self.loaded()?;
        let model = loaded.query(kind, formula)?;
        loaded.properties.push(Entry::new(&model, model.properties.len() - 1));
        Ok(vec![loaded.properties.len() - 1])
    }

    pub(super) fn list(&mut self, numbers: &[usize]) -> Outcome {
        let entries = &self.loaded()?.properties;
        let mut out = "**** PROPERTY LIST [ Type, Status, Counter-example Number, Name ] ****\n".to_owned();
        put!(out, "--------------------------  PROPERTY LIST  -------------------------");
        out.extend(numbers.iter().map(|&number| entries[number].row(number)));
        self.print(&out);
        Ok(())
    }
}

/// Those whose letters are among `arguments`, or else all.
pub fn kinds(arguments: &Arguments) -> Vec<PropertyKind> {
    arguments.chosen(&KINDS, |kind| kind.0).into_iter().map(|kind| kind.1).collect()
}

pub fn show(shell: &mut Shell, arguments: &Arguments) -> Outcome {
    shell.redirected(arguments.value('o'), |shell| {
        let mut numbers = shell.choose(arguments, &kinds(arguments))?;
        let entries = &shell.loaded()?.properties;
        let wanted = [('u', Verdict::Unknown), ('t', Verdict::True), ('f', Verdict::False)];
        let wanted: Vec<_> = wanted.into_iter().filter(|it| arguments.has(it.0)).map(|it| it.1).collect();
        numbers.retain(|&number| wanted.is_empty() || wanted.contains(&entries[number].verdict));
        let text = match arguments.value('F') {
            _ if arguments.has('s') => format!("Current number of stored properties: {}\n", entries.len()),
            None | Some("tabular") => return shell.list(&numbers),
            Some("xml") => {
                let elements: String = numbers.iter().map(|&number| entries[number].element(number)).collect();
                format!("<?xml version=\"1.0\"?>\n<properties xmlns=\"http://es.fbk.eu\">\n\n{elements}</properties>\n")
            }
            Some(format) => return unsupported(&format!("the format \"{format}\" of show_property")),
        };
        shell.print(&text);
        Ok(())
    })
}
