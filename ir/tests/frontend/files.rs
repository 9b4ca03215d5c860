//! A file gives the same model however it was saved.

use symsmv_frontend::{decode, order_names};
use symsmv_ir::load;

const CLEAN: &str = "-- Zähler – “fast”\nMODULE main\nVAR n : 0..3; -- état\nASSIGN next(n) := (n + 1) mod 4;\nINVARSPEC n < 4 &\n  n != 2\n";

/// All of the model but its places in the text.
fn meaning(bytes: &[u8]) -> String {
    let model = load(&decode(bytes).unwrap()).unwrap();
    let nodes = model.graph.descendants([model.processes[0].assignments[0].expr]);
    let nodes: Vec<_> = nodes.into_iter().map(|expr| model.graph.node(expr)).collect();
    let properties: Vec<_> = model.properties.iter().map(|p| (&p.spec, &p.text, p.line)).collect();
    format!("{nodes:?} {properties:?}")
}

#[test]
fn encodings_give_the_same_text() {
    let marked = format!("\u{feff}{CLEAN}");
    let utf16 = |text: &str, order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect::<Vec<_>>();
    let utf32 = |order: fn(u32) -> [u8; 4]| marked.chars().map(u32::from).flat_map(order).collect::<Vec<_>>();
    let windows_1252 = |character| match character {
        '–' => 0x96,
        '“' => 0x93,
        '”' => 0x94,
        latin => latin as u8,
    };
    for (form, bytes) in [
        ("UTF-8 with a mark", marked.clone().into_bytes()),
        ("UTF-16 LE with a mark", utf16(&marked, u16::to_le_bytes)),
        ("UTF-16 BE with a mark", utf16(&marked, u16::to_be_bytes)),
        ("UTF-16 LE", utf16(CLEAN, u16::to_le_bytes)),
        ("UTF-16 BE", utf16(CLEAN, u16::to_be_bytes)),
        ("UTF-32 LE", utf32(u32::to_le_bytes)),
        ("UTF-32 BE", utf32(u32::to_be_bytes)),
        ("Windows-1252", CLEAN.chars().map(windows_1252).collect()),
        ("CRLF", CLEAN.replace('\n', "\r\n").into_bytes()),
        ("CR", CLEAN.replace('\n', "\r").into_bytes()),
    ] {
        assert_eq!(decode(&bytes).as_deref(), Ok(CLEAN), "{form}");
    }
}

#[test]
fn white_space_and_comments_give_the_same_model() {
    let shift_jis = [b"-- \x83\x65\x83\x58\x83\x67 \x95\x5c", &CLEAN.as_bytes()[CLEAN.find('\n').unwrap()..]].concat();
    assert_eq!(meaning(&shift_jis), meaning(CLEAN.as_bytes()));
    for text in [
        CLEAN.replace(' ', "\t"),
        CLEAN.replace(' ', "\u{a0}"),
        CLEAN.replace(' ', "\u{202f}\u{200b}\u{3000}"),
        CLEAN.replace("état", "状态 состояние حالة 🚦"),
        CLEAN.replace("n < 4", "n /-- small --/ < 4"),
        CLEAN.replace("-- Zähler", "# 1 \"counter.smv\""),
        CLEAN.trim_end().to_owned(),
        format!("{CLEAN}\x1a"),
        format!("{CLEAN}-- no newline"),
        format!("{CLEAN}/-- never closed"),
    ] {
        assert_eq!(meaning(text.as_bytes()), meaning(CLEAN.as_bytes()), "{text}");
    }
}

#[test]
fn what_is_no_model_gets_one_line() {
    let complaint = |bytes: &[u8]| {
        let errors = decode(bytes).map_err(|error| vec![error]).and_then(|text| load(&text)).unwrap_err();
        assert!(matches!(&errors[..], [only] if only.labels.is_empty() && only.notes.is_empty()));
        errors[0].message.clone()
    };
    for empty in [&b""[..], b" \r\n\t", b"\xef\xbb\xbf", b"\xff\xfe"] {
        assert_eq!(complaint(empty), "the file is empty");
    }
    for binary in [&b"\x7fELF\x02\x01\x01\0\0\0\0\0\0\0\0\0"[..], b"PK\x03\x04\x14\x01\x06\x08", &[0; 4096]] {
        assert_eq!(complaint(binary), "this is a binary file, not the text of an SMV model");
    }
    for headless in [&b"-- only a comment"[..], b"MODULE top"] {
        assert_eq!(complaint(headless), "there is no `MODULE main`, where a model starts");
    }
}

#[test]
fn order_files_list_names_between_comments() {
    let names = order_names("-- topmost\nc.y a[1]\tx.2 -- a bit\n/-- not\nthis --/ a[-1].b.0\n\"two words\" X");
    assert_eq!(names, ["c.y", "a[1]", "x.2", "a[-1].b.0", "\"two words\"", "X"]);
}

#[test]
fn the_words_for_sizes_are_not_reserved() {
    let declarations =
        "MODULE forall(exists) MODULE main VAR for : 0..1; PARAM : boolean; RULE : boolean; FAIR : boolean;
        WHEN : boolean; DO : boolean; exists : boolean; i : 0..1; c : forall(i in 0..1 ? DO : WHEN);";
    for plain in [
        "INIT for in {0} & count(i in 0..1, DO ? FAIR : RULE, case DO : DO; TRUE : exists; esac) > 0",
        "ASSIGN i := case PARAM : 0; for in 0..1 : 1; RULE xor FAIR : 0; esac; PARAM := RULE;",
        "SPEC EBF 0..3 DO INIT FAIR INVAR RULE",
        "PSLSPEC always\n RULE until FAIR; PSLSPEC {DO; RULE within for};",
        "PSLSPEC always RULE until DO; PSLSPEC forall i in {0:1} : FAIR RULE before WHEN",
    ] {
        let text = format!("{declarations} {plain}");
        assert!(!symsmv_frontend::parse(&text).unwrap().is_sized && symsmv_ir::load(&text).is_ok(), "{plain}");
    }
    let sized = format!("{declarations} INIT FAIR RULE WHEN(for in 0..1) WHEN DO DO DO := WHEN; i := for;");
    let model = symsmv_ir::load(&sized).unwrap();
    assert_eq!((&*model.rules[0].name, model.processes.len(), model.justice.len()), ("WHEN", 3, 0));
}
