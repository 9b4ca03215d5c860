//! JUnit XML: a suite for each file and size, and a case for each property and for each demand of a flag.

use symsmv::{Report, WarningKind};

use super::diagnostics::{self, Severity, plain};
use super::{text, trace, words};
use crate::outcome::{Outcome, Source, Status, status_of};
use symsmv_frontend::escape::markup;

struct Case {
    name: String,
    status: Status,
    message: String,
    details: String,
}

pub fn document(outcomes: &[Outcome]) -> String {
    let suites: Vec<_> = outcomes.iter().map(cases).collect();
    let mut out = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n".to_owned();
    put!(out, r#"<testsuites name="symsmv" {}>"#, totals(suites.iter().flatten()));
    for (outcome, cases) in outcomes.iter().zip(&suites) {
        let file = markup(&outcome.title());
        let time = outcome.request.stats.then(|| format!(r#" time="{:.3}""#, outcome.elapsed.as_secs_f64()));
        put!(out, r#"  <testsuite name="{file}" {}{}>"#, totals(cases.iter()), time.unwrap_or_default());
        for case in cases {
            let start = format!(r#"    <testcase classname="{file}" name="{}""#, markup(&case.name));
            // An undecided property is an error and not a skip, so that no dashboard shows it as green.
            let element = match case.status {
                Status::Passed => {
                    put!(out, "{start}/>");
                    continue;
                }
                Status::Failed => "failure",
                Status::Undecided | Status::Wrong => "error",
            };
            let (message, details) = (markup(&case.message), markup(&plain(&case.details)));
            put!(out, "{start}>\n      <{element} message=\"{message}\">{details}</{element}>\n    </testcase>");
        }
        if let Some((source, report)) = outcome.result.as_ref().ok().filter(|checked| !checked.1.warnings.is_empty()) {
            put!(out, "    <system-err>{}</system-err>", markup(&plain(&warnings(source, report, None))));
        }
        put!(out, "  </testsuite>");
    }
    put!(out, "</testsuites>");
    out
}

fn totals<'a>(cases: impl Iterator<Item = &'a Case> + Clone) -> String {
    let count = |status| cases.clone().filter(|case| case.status == status).count();
    let (failures, errors) = (count(Status::Failed), count(Status::Undecided) + count(Status::Wrong));
    format!(r#"tests="{}" failures="{failures}" errors="{errors}""#, cases.count())
}

fn cases(outcome: &Outcome) -> Vec<Case> {
    let (source, report) = match &outcome.result {
        Ok(checked) => checked,
        Err(setback) => {
            let (message, details) = (words::tally(outcome), diagnostics::setback(&outcome.file, setback));
            return vec![Case { name: "load the model".to_owned(), status: setback.status(), message, details }];
        }
    };
    let of_properties = report.properties.iter().map(|property| Case {
        name: format!("#{} {}", property.index, words::property(property)),
        status: status_of(property.verdict),
        message: property.reason.clone().unwrap_or_else(|| format!("line {}: the property is false", property.line)),
        details: text::property(property),
    });
    let of_flags = outcome.demands().into_iter().map(|demand| Case {
        name: demand.name.to_owned(),
        status: demand.status,
        message: demand.finding.to_owned(),
        details: if demand.status == Status::Failed { warnings(source, report, demand.subject) } else { String::new() },
    });
    of_properties.chain(of_flags).collect()
}

fn warnings(source: &Source, report: &Report, only: Option<WarningKind>) -> String {
    let mut out = String::new();
    for warning in report.warnings.iter().filter(|warning| only.is_none_or(|kind| kind == warning.kind)) {
        out += &diagnostics::located(Severity::Warning, source, [&warning.diagnostic]);
        out.extend(warning.trace.iter().map(trace::table));
    }
    out
}
