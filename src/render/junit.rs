//! JUnit XML: a suite for each file and size, and a case for each property and for each demand of a flag.

use std::path::{Component, Path};
use std::time::Duration;

use quick_junit::{NonSuccessKind, TestCase, TestCaseStatus, TestSuite};
use symsmv::{Report, WarningKind};
use symsmv_frontend::escape::printable;

use super::diagnostics::{self, Severity, plain};
use super::{text, trace, words};
use crate::outcome::{self, Outcome, Source, Status, status_of};

struct Case {
    name: String,
    status: Status,
    message: String,
    details: String,
    time: Duration,
}

pub fn document(outcomes: &[Outcome]) -> String {
    let mut report = quick_junit::Report::new("symsmv");
    report.add_test_suites(outcomes.iter().map(suite));
    report.to_string().expect("writing to memory does not fail")
}

/// Jenkins takes all before the last dot for a package, so `models/mutex.smv` is `models.mutex`.
fn class_name(outcome: &Outcome) -> String {
    let path = Path::new(&outcome.file).with_extension("");
    let parts = path.components().filter(|part| matches!(part, Component::Normal(_)));
    let parts: Vec<_> = parts.map(|part| part.as_os_str().to_string_lossy().replace('.', "_")).collect();
    outcome::title(&parts.join("."), &outcome.swept)
}

fn suite(outcome: &Outcome) -> TestSuite {
    let (mut suite, class) = (TestSuite::new(&*printable(&outcome.title())), class_name(outcome));
    suite.time = outcome.request.stats.then_some(outcome.elapsed);
    for Case { name, status, message, details, time } in cases(outcome) {
        let mut result = match status {
            Status::Passed => TestCaseStatus::success(),
            Status::Failed => TestCaseStatus::non_success(NonSuccessKind::Failure),
            // An undecided property is an error and not a skip, so that no dashboard shows it as green.
            Status::Undecided | Status::Wrong => TestCaseStatus::non_success(NonSuccessKind::Error),
        };
        result.set_message(&*printable(&message)).set_description(plain(&details));
        let mut case = TestCase::new(&*printable(&name), result);
        case.set_classname(&*printable(&class)).extra.insert("file".into(), (&*printable(&outcome.file)).into());
        case.time = outcome.request.stats.then_some(time);
        suite.add_test_case(case);
    }
    if let Some((source, report)) = outcome.result.as_ref().ok().filter(|checked| !checked.1.warnings.is_empty()) {
        suite.set_system_err(plain(&warnings(source, report, None)));
    }
    suite
}

fn cases(outcome: &Outcome) -> Vec<Case> {
    let (source, report) = match &outcome.result {
        Ok(checked) => checked,
        Err(setback) => {
            let (message, details) = (words::tally(outcome), diagnostics::setback(&outcome.file, setback));
            let name = "load the model".to_owned();
            return vec![Case { name, status: setback.status(), message, details, time: outcome.elapsed }];
        }
    };
    let of_properties = report.properties.iter().map(|property| Case {
        name: format!("#{} {}", property.index, words::property(property)),
        status: status_of(property.verdict),
        message: property.reason.clone().unwrap_or_else(|| format!("line {}: the property is false", property.line)),
        details: text::property(property),
        time: outcome.times.get(&property.index).copied().unwrap_or_default(),
    });
    let of_flags = outcome.demands().into_iter().map(|demand| Case {
        name: demand.name.to_owned(),
        status: demand.status,
        message: demand.finding.to_owned(),
        details: if demand.status == Status::Failed { warnings(source, report, demand.subject) } else { String::new() },
        time: Duration::ZERO,
    });
    let ending = outcome.cut_short_by().map(|limit| Case {
        name: "finish the check".to_owned(),
        status: Status::Undecided,
        message: limit.to_string(),
        details: String::new(),
        time: Duration::ZERO,
    });
    let mut cases: Vec<_> = of_properties.chain(of_flags).chain(ending).collect();
    // GitLab adds up the cases, so the time after the last verdict goes to the first case that was left open.
    let rest = outcome.elapsed.saturating_sub(cases.iter().map(|case| case.time).sum());
    let slowest = cases.iter().position(|case| case.status == Status::Undecided).or(cases.len().checked_sub(1));
    slowest.inspect(|&at| cases[at].time += rest);
    cases
}

fn warnings(source: &Source, report: &Report, only: Option<WarningKind>) -> String {
    let mut out = String::new();
    for warning in report.warnings.iter().filter(|warning| only.is_none_or(|kind| kind == warning.kind)) {
        out += &diagnostics::located(Severity::Warning, source, [&warning.diagnostic]);
        out.extend(warning.trace.iter().map(trace::table));
    }
    out
}
