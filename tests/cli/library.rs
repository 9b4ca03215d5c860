//! The Rust API.

use symsmv::{Error, Event, Limit, Model, Options, PropertyKind, Verdict};

use crate::support::{ALL_KINDS, ENDLESS, deadline};

#[test]
fn properties_are_listed_and_chosen_by_position() {
    let _deadline = deadline();
    let model = Model::from_text(ALL_KINDS).unwrap();
    let second = model.properties().nth(1).unwrap();
    assert_eq!((second.kind, second.instance, second.name), (PropertyKind::Invariant, "b", Some("dark")));
    let mut options = Options::default();
    options.properties = Some(vec![3]);
    let report = symsmv::check(&model, &options, |_| {}).unwrap();
    assert_eq!(report.properties.iter().map(|found| found.verdict).collect::<Vec<_>>(), [Verdict::Steps(1)]);
    assert_eq!(symsmv::symmetry(&model, &options, |_| {}).unwrap().symmetry.groups[0].members, ["a", "b"]);
}

#[test]
fn an_error_carries_the_text_that_its_spans_index() {
    let error = Model::from_bytes(b"\xef\xbb\xbfMODULE main\r\nINVARSPEC ghost\r\n").unwrap_err();
    assert_eq!(error.to_string(), "line 2: unknown name `ghost`");
    let Error::Model { text, diagnostics, .. } = error else { panic!("{error}") };
    assert_eq!(&text[diagnostics[0].labels[0].span.range()], "ghost");
}

#[test]
fn the_observer_can_stop_a_check() {
    let _deadline = deadline();
    let (model, options) = (Model::from_text(ENDLESS).unwrap(), Options::default());
    let stop_at_first_verdict = |event: Event| {
        if let Event::Decided(_) = event {
            options.interrupt.raise();
        }
    };
    let report = symsmv::check(&model, &options, stop_at_first_verdict).unwrap();
    assert_eq!((report.stopped, report.properties[1].verdict), (Some(Limit::Interrupt), Verdict::False));
}
