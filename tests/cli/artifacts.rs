//! The files that a check writes: XML traces, the web page and JUnit.

use insta::assert_snapshot;
use roxmltree::{Document, Node, ParsingOptions};

use crate::support::{ALL_KINDS, Sandbox, column};

const HOSTILE_NAME: &str = "\"../<script>&'</td>]]>\"";

fn hostile() -> Sandbox {
    Sandbox::with(format!(
        "MODULE lamp VAR {HOSTILE_NAME} : {{dark, \"<b>\x01\"}};
         ASSIGN init({HOSTILE_NAME}) := dark; next({HOSTILE_NAME}) := \"<b>\x01\";
         MODULE main VAR \"<i>\" : process lamp; \"<u>\" : process lamp;
         INVARSPEC NAME \"../../out\" := \"<i>\".{HOSTILE_NAME} = dark"
    ))
}

/// The page is well-formed XML too.
fn parse(text: &str) -> Document<'_> {
    Document::parse_with_options(text, ParsingOptions { allow_dtd: true, ..Default::default() }).unwrap()
}

fn elements<'a>(within: Node<'a, 'a>, name: &'a str) -> impl Iterator<Item = Node<'a, 'a>> {
    within.descendants().filter(move |node| node.has_tag_name(name))
}

fn text(node: Node) -> String {
    node.descendants().filter(Node::is_text).filter_map(|node| node.text()).collect()
}

#[test]
fn each_trace_gets_an_xml_file() {
    let sandbox = Sandbox::with(ALL_KINDS);
    sandbox.run("m.smv --trace-dir out/traces --shortest --algorithm plain").exits(1);
    assert_eq!(sandbox.list("out/traces"), ["m.property-0.xml", "m.property-1.xml", "m.property-2.xml"]);
    assert_snapshot!("path", sandbox.read("out/traces/m.property-1.xml"));
}

#[test]
fn xml_numbers_the_loop_from_one() {
    let sandbox =
        Sandbox::with("MODULE main VAR n : 0..2; ASSIGN init(n) := 0; next(n) := n = 1 ? 2 : 1; LTLSPEC F G n = 1");
    let trace = &sandbox.run("m.smv --trace-dir t --format json").json()["properties"][0]["trace"];
    let xml = sandbox.read("t/m.property-0.xml");
    let xml = parse(&xml);
    assert_eq!(elements(xml.root(), "value").map(text).collect::<Vec<_>>(), column(&trace["states"], "n"));
    assert_eq!(elements(xml.root(), "input").count(), 0);
    let loops: u64 = text(elements(xml.root(), "loops").next().unwrap()).parse().unwrap();
    assert_eq!(trace["loop_start"], loops - 1);
}

#[test]
fn models_of_one_name_keep_their_traces_apart() {
    let sandbox = Sandbox::new();
    sandbox.write("other/lock.smv", "MODULE main VAR b : boolean; TRANS FALSE INVARSPEC b");
    sandbox.pipe(b"MODULE main INVARSPEC FALSE", "models/lock.smv other/lock.smv - --deadlock --trace-dir t").exits(1);
    let names = sandbox.list("t");
    for name in ["lock.property-0.xml", "lock-2.property-0.xml", "stdin.property-0.xml"] {
        assert!(names.contains(&name.to_owned()), "{names:?}");
    }
    assert!(names.iter().any(|name| name.starts_with("lock-2.warning-")), "{names:?}");
}

#[test]
fn the_page_has_a_lane_for_each_process() {
    let sandbox = Sandbox::new();
    let report = sandbox.run("models/lock.smv --shortest --html page.html --format json").exits(1).json();
    let (trace, page) = (&report["properties"][0]["trace"], sandbox.read("page.html"));
    assert!(!page.contains("src=") && !page.contains("<link") && !page.contains("url("));
    let page = parse(&page);
    assert!(text(page.root()).contains("permutations of a, b, c"));
    assert!(text(elements(page.root(), "h3").next().unwrap()).starts_with("false INVARSPEC NAME exclusion"));

    let rows: Vec<Vec<_>> =
        elements(page.root(), "tr").map(|row| row.children().filter(Node::is_element).collect()).collect();
    let mut titles: Vec<_> = rows[0].iter().copied().map(text).collect();
    for (row, mover) in rows[2..].iter().zip(column(&trace["inputs"], "_process_selector_")) {
        let lane = titles.iter().position(|title| *title == mover).unwrap();
        let marked: Vec<_> = (3..row.len()).filter(|&at| elements(row[at], "mark").next().is_some()).collect();
        assert_eq!((text(row[1]), row[lane].attribute("class"), marked), (mover, Some("mover"), vec![lane]));
    }
    titles[3..].sort();
    assert_eq!((rows.len(), titles.join(" ").as_str()), (8, "state moved main a b c"));
}

#[test]
fn the_page_shows_loops_warnings_and_errors() {
    let sandbox = Sandbox::with(ALL_KINDS);
    sandbox.write("empty.smv", "MODULE main INIT FALSE");
    sandbox.run("m.smv empty.smv missing.smv --html page.html").exits(2);
    let shown = text(parse(&sandbox.read("page.html")).root());
    for part in ["loop starts", "go = TRUE", "the model has no initial state", "missing.smv: there is no such file"] {
        assert!(shown.contains(part), "{part}");
    }
}

#[test]
fn junit_has_a_case_for_each_property_and_demand() {
    let sandbox = Sandbox::with(ALL_KINDS);
    sandbox.write("empty.smv", "MODULE main INIT FALSE");
    let flags = "--junit out/j.xml --no-stats --no-traces --deny-warnings --algorithm plain";
    sandbox.run(&format!("m.smv empty.smv missing.smv {flags}")).exits(2);
    let xml = sandbox.read("out/j.xml");
    assert_eq!(elements(parse(&xml).root(), "testcase").count(), 9);
    assert_snapshot!(xml);
}

#[test]
fn quoted_names_stay_text_and_out_of_paths() {
    let sandbox = hostile();
    sandbox.run("m.smv --trace-dir a/b/t --html page.html --junit j.xml").exits(1);
    assert_eq!(sandbox.list(""), ["a", "j.xml", "m.smv", "models", "mutex-bug.smv", "page.html"]);
    assert_eq!((sandbox.list("a").join(" "), sandbox.list("a/b").join(" ")), ("b".into(), "t".into()));
    assert_eq!(sandbox.list("a/b/t"), ["m.property-0.xml"]);
    for file in ["page.html", "j.xml"] {
        let contents = sandbox.read(file);
        let document = parse(&contents);
        assert!(text(document.root()).contains(&format!("{HOSTILE_NAME} = \"<b>?\"")), "{file}");
        assert!(["script", "b", "i", "u"].iter().all(|name| elements(document.root(), name).next().is_none()));
    }
    let trace = sandbox.read("a/b/t/m.property-0.xml");
    let trace = parse(&trace);
    let first = elements(trace.root(), "value").next().unwrap();
    assert_eq!(first.attribute("variable").unwrap(), format!("\"<i>\".{HOSTILE_NAME}"));
}

#[test]
fn a_bad_place_is_refused_before_the_check() {
    let sandbox = Sandbox::with(ALL_KINDS);
    sandbox.write("plain", ALL_KINDS);
    for line in ["m.smv --html models", "m.smv --trace-dir m.smv", "--html m.smv plain", "plain --junit ./plain"] {
        let run = sandbox.run(line).exits(2);
        assert_eq!((&run.stdout[..], run.stderr.lines().count()), ("", 1), "{line}");
    }
    assert_eq!([sandbox.read("m.smv"), sandbox.read("plain")], [ALL_KINDS; 2]);
}

#[test]
fn two_reports_do_not_share_a_file() {
    let run = Sandbox::new().run("models/mutex.smv --html out --junit ./out").exits(2);
    assert_eq!(run.stderr, "error: out: --html and --junit need a file each\n");
}

#[test]
fn the_junit_case_for_deadlocks_shows_only_the_deadlock() {
    let sandbox = Sandbox::with("MODULE main VAR b : boolean; TRANS FALSE SPEC AG b");
    sandbox.run("m.smv --deadlock --junit j.xml").exits(1);
    let text = sandbox.read("j.xml");
    let document = roxmltree::Document::parse(&text).unwrap();
    let text_of = |tag| document.descendants().find(|node| node.has_tag_name(tag)).unwrap().text().unwrap();
    assert!(
        text_of("failure").starts_with("warning: m.smv: a state with no successor")
            && !text_of("failure").contains("fair")
    );
    assert!(text_of("system-err").contains("no fair path"));
}
