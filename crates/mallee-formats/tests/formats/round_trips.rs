use std::sync::LazyLock;

use mallee_formats::{InputFormat, OutputFormat};
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;
use regex::Regex;
use serde_json::{Value, json};

use crate::{convert, read};

const PIECES: &[&str] = &[
    "a",
    "e",
    "x",
    "0",
    "1",
    "7",
    "_",
    ".",
    "+",
    "-",
    " ",
    ":",
    "#",
    ",",
    "[",
    "}",
    "'",
    "\"",
    "\\",
    "&",
    "*",
    "!",
    "|",
    ">",
    "<",
    "%",
    "@",
    "`",
    "?",
    "=",
    "~",
    "/",
    "\n",
    "\r",
    "\t",
    "\0",
    "\u{7F}",
    "\u{85}",
    "\u{A0}",
    "\u{2028}",
    "\u{FEFF}",
    "é",
    "🌿",
    "null",
    "true",
    "No",
    "y",
    "inf",
    "0x",
    "0o",
    "2024-03-05",
    "---",
    "...",
    "<<",
    "</p>",
    "&amp;",
];

fn awkward_text() -> impl Strategy<Value = String> {
    let pieces = prop::collection::vec(select(PIECES), 0..4);
    (pieces, 0..200)
        .prop_map(|(pieces, rarely)| pieces.concat().repeat(if rarely == 0 { 600 } else { 1 }))
}

fn value(null: Value) -> impl Strategy<Value = Value> {
    let leaf = prop_oneof![
        1 => Just(null),
        1 => any::<bool>().prop_map(Value::from),
        1 => any::<i64>().prop_map(Value::from),
        1 => (prop::num::f64::NORMAL | prop::num::f64::ZERO).prop_map(Value::from),
        4 => awkward_text().prop_map(Value::from),
    ];
    leaf.prop_recursive(4, 24, 4, |part| {
        prop_oneof![
            prop::collection::vec(part.clone(), 0..4).prop_map(Value::from),
            prop::collection::vec((awkward_text(), part), 0..4).prop_map(Value::from_iter),
        ]
    })
}

/// The plain scalars that the types of YAML 1.1 take for something other than text.
static NOT_TEXT_IN_YAML_1_1: LazyLock<Regex> = LazyLock::new(|| {
    let words = "~|null|Null|NULL|[yYnN]|yes|Yes|YES|no|No|NO|on|On|ON|off|Off|OFF|<<|=\
        |true|True|TRUE|false|False|FALSE|";
    let integer = "[-+]?(0b[01_]+|0x[0-9a-fA-F_]+|[0-9][0-9_]*(:[0-5]?[0-9])*)";
    let float = r"[-+]?([0-9][0-9_]*(:[0-5]?[0-9])*\.|\.[0-9])[0-9_]*([eE][-+][0-9]+)?|[-+]?\.inf";
    let time = r"[0-9]{4}-[0-9]{2}-[0-9]{2}([Tt ].*:.*)?";
    Regex::new(&format!("^({words}|{integer}|{float}|{time})$")).unwrap()
});

#[test]
fn no_text_is_written_as_another_type_of_yaml_1_1() {
    let pieces =
        ["", "0", "1", "59", "_", ".", ":", "+", "-", "e+1", "0b", "0x", "inf", "o", "n", "ff"];
    let pairs = pieces.iter().flat_map(|a| pieces.iter().map(move |b| [*a, *b].concat()));
    let texts = pairs.flat_map(|start| pieces.map(|end| format!("{start}{end}")));
    let texts: Vec<_> = texts.chain(PIECES.iter().map(|&piece| piece.to_owned())).collect();
    let yaml = convert(InputFormat::Json, &json!(texts).to_string(), OutputFormat::Yaml).unwrap();
    let written: Vec<_> = yaml.lines().filter_map(|line| line.strip_prefix("- ")).collect();
    assert_eq!(written.len(), texts.len());
    for scalar in written {
        assert!(!NOT_TEXT_IN_YAML_1_1.is_match(scalar), "{scalar}");
    }
}

/// `value` after it has been written and read in another format.
fn after_trip(value: &Value, to: OutputFormat, back: InputFormat, preamble: &str) -> Value {
    let written = convert(InputFormat::Json, &value.to_string(), to).unwrap();
    let json = convert(back, &(preamble.to_owned() + &written), OutputFormat::Json);
    serde_json::from_str(&json.unwrap_or_else(|error| panic!("{error} in {written}"))).unwrap()
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn json_agrees_with_serde_json(value in value(Value::Null)) {
        let written = convert(InputFormat::Json, &value.to_string(), OutputFormat::Json).unwrap();
        prop_assert_eq!(serde_json::from_str::<Value>(&written).unwrap(), value.clone());
        prop_assert_eq!(written.lines().count(), format!("{value:#}").lines().count());
    }

    #[test]
    fn yaml_reads_back_with_either_parser(value in value(Value::Null)) {
        for preamble in ["", "%YAML 1.2\n"] {
            prop_assert_eq!(&after_trip(&value, OutputFormat::Yaml, InputFormat::Yaml, preamble), &value);
        }
    }

    #[test]
    fn toml_reads_back(value in value(json!(0))) {
        let table = json!({ "top": value });
        prop_assert_eq!(after_trip(&table, OutputFormat::Toml, InputFormat::Toml, ""), table);
    }

    #[test]
    fn edn_reads_back(value in value(Value::Null), text in awkward_text()) {
        // A keyword's namespace is dropped on reading.
        let value: Value = serde_json::from_str(&value.to_string().replace('/', "|")).unwrap();
        let value = json!([value, text]);
        prop_assert_eq!(after_trip(&value, OutputFormat::Edn, InputFormat::Edn, ""), value);
    }

    #[test]
    fn text_stays_text_in_html(attribute in awkward_text(), content in awkward_text()) {
        let element = json!(["p", { "title": attribute }, content]).to_string();
        let html = convert(InputFormat::Json, &element, OutputFormat::Html).unwrap();
        let inside = html.strip_prefix("<!DOCTYPE html><p title=\"").unwrap();
        let (written_attribute, rest) = inside.split_once('"').unwrap();
        let (written_content, end) = rest[1..].split_once('<').unwrap();
        let unescape = |html: &str| {
            [("&lt;", "<"), ("&gt;", ">"), ("&quot;", "\""), ("&nbsp;", "\u{A0}"), ("&amp;", "&")]
                .iter()
                .fold(html.to_owned(), |text, (entity, meant)| text.replace(entity, meant))
        };
        prop_assert_eq!(end, "/p>\n");
        prop_assert_eq!((unescape(written_attribute), unescape(written_content)), (attribute, content));
    }

    #[test]
    fn every_fault_has_a_place(pieces in prop::collection::vec(select(PIECES), 0..12)) {
        for name in InputFormat::NAMES {
            if let Err(error) = read(InputFormat::from_name(name).unwrap(), &pieces.concat()) {
                prop_assert!(error.location.is_some(), "{name}: {error}");
            }
        }
    }
}
