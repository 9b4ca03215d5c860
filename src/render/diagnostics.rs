//! Errors, warnings and notes, with the source line that they are about.

use std::ops::Range;

pub use codespan_reporting::diagnostic::Severity;
use codespan_reporting::diagnostic::{Diagnostic as Message, Label, LabelStyle};
use codespan_reporting::files::SimpleFile;
use codespan_reporting::term::termcolor::Ansi;
use codespan_reporting::term::{Config, emit_to_write_style};
use symsmv::Diagnostic;

use crate::outcome::{Setback, Source};
use symsmv_frontend::escape::printable;

/// Generated files have lines of megabytes. Of a line longer than this, only the surroundings of the place are shown.
const LONGEST_LINE: usize = 300;
const SURROUNDINGS: usize = 40;

/// A message about no file.
pub fn line(severity: Severity, message: &str) -> String {
    emit(&SimpleFile::new("", ""), &Message::new(severity).with_message(printable(message)))
}

pub fn setback(file: &str, setback: &Setback) -> String {
    match setback {
        Setback::Refused(source, errors) => located(Severity::Error, source, errors),
        Setback::Stopped(limit) => line(Severity::Note, &format!("{file}: not checked: {limit}")),
    }
}

pub fn located<'a>(severity: Severity, source: &Source, all: impl IntoIterator<Item = &'a Diagnostic>) -> String {
    let (name, text) = (printable(&source.name), printable(&source.text));
    let file = SimpleFile::new(&*name, &*text);
    all.into_iter().map(|diagnostic| emit(&file, &message(severity, source, diagnostic))).collect()
}

fn message(severity: Severity, source: &Source, diagnostic: &Diagnostic) -> Message<()> {
    let (mut labels, mut notes, text) = (Vec::new(), Vec::new(), &*source.text);
    for (at, label) in diagnostic.labels.iter().enumerate() {
        let range = label.span.range();
        let range = text.floor_char_boundary(range.start)..text.ceil_char_boundary(range.end.max(range.start));
        if whole_lines(text, &range).lines().all(|line| line.len() <= LONGEST_LINE) {
            let style = if at == 0 { LabelStyle::Primary } else { LabelStyle::Secondary };
            labels.push(Label::new(style, (), range).with_message(printable(&label.message)));
        } else {
            let (line, column) = source.position(label.span);
            notes.push(format!("{}:{line}:{column}\n{} {}", source.name, excerpt(text, range.start), label.message));
        }
    }
    let headline = match diagnostic.labels[..] {
        [] => format!("{}: {}", source.name, diagnostic.message),
        _ => diagnostic.message.clone(),
    };
    let notes = notes.iter().chain(&diagnostic.notes).map(|note| printable(note).into_owned());
    Message::new(severity).with_message(printable(&headline)).with_labels(labels).with_notes(notes.collect())
}

fn whole_lines<'a>(text: &'a str, range: &Range<usize>) -> &'a str {
    let start = text[..range.start].rfind('\n').map_or(0, |at| at + 1);
    &text[start..text[range.end..].find('\n').map_or(text.len(), |at| range.end + at)]
}

/// The text around `place`, and under it a caret.
fn excerpt(text: &str, place: usize) -> String {
    let before = &text[text.ceil_char_boundary(place.saturating_sub(SURROUNDINGS))..place];
    let after = &text[place..text.floor_char_boundary(place + SURROUNDINGS)];
    let (before, after) = (before.rsplit('\n').next().unwrap_or(""), after.split('\n').next().unwrap_or(""));
    format!("... {before}{after} ...\n    {:1$}^", "", before.chars().count()).replace('\t', " ")
}

fn emit(file: &SimpleFile<&str, &str>, message: &Message<()>) -> String {
    let mut out = Ansi::new(Vec::new());
    emit_to_write_style(&mut out, &Config::default(), file, message).expect("the labels lie within the text");
    let text = String::from_utf8_lossy(&out.into_inner()).into_owned();
    // A message with nothing under it is one line, without the blank one that parts longer messages.
    match text.split_once('\n') {
        Some((first, _))
            if message.labels.is_empty() && message.notes.is_empty() && !message.message.contains('\n') =>
        {
            format!("{first}\n")
        }
        _ => text,
    }
}

/// The same without styles, for files.
pub fn plain(styled: &str) -> String {
    anstream::adapter::strip_str(styled).to_string()
}
