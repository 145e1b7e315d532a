//! The quick parser must agree with the full one on everything that it accepts.

use mallee_core::document::Document;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use super::{Composer, Input, Tags, full, quick};

/// What each parser makes of `text`, if it accepts it.
fn both(text: &str) -> [Option<Document>; 2] {
    [true, false].map(|is_quick| {
        let mut document = Document::default();
        let mut composer = Composer::new(Input { file: "t", text }, Tags::Obeyed, &mut document);
        match is_quick {
            true => quick::parse(&mut composer).ok()?,
            false => full::parse(&mut composer).ok()?,
        }
        let root = composer.finish(&mut Vec::new());
        document.set_root(root);
        Some(document)
    })
}

#[test]
fn common_forms_take_the_quick_route() {
    let text = r#"# A comment.
---
base: &base {name: x, "port":80, tags: [a, 'b''c', -1]}
list:
- <<: *base
  url: http://h/p#f  # trailing
  empty:
- - !Ref inner
  - "tab\t\u00e9 and
    a fold"
script: |-
  one
    two

folded: >
  one
  two
plain: goes
  on
flow: [
  1,
  2,
  ]
---
second
"#;
    let [quick, full] = both(text);
    assert!(quick.is_some());
    assert_eq!(quick, full);
}

const LEADS: &[&str] = &[
    "", "", "a: ", "b: ", "c:", "d:", "- ", "- ", "-", "- e: ", "- - ", "'f': ", "\"g\" : ",
    "<<: ", "h i: ", "é: ",
];
const VALUES: &[&str] = &[
    "",
    "",
    "x",
    "y z",
    "1",
    "-2",
    "2.5",
    "~",
    "é",
    "|",
    "|-",
    "|+",
    ">",
    ">-",
    ">+",
    "'q'",
    "\"r\\n\"",
    "'s",
    "t'",
    "\"u",
    "v\"",
    "w\\",
    "[]",
    "{}",
    "[1, a b]",
    "{k: v}",
    "[",
    "]",
    "{",
    "}",
    "k: v,",
    "1,",
    "&p",
    "&p x",
    "&q {m: 1}",
    "*p",
    "*q",
    "!T",
    "!T x",
    "# c",
    "x # c",
    "---",
];
const NOISE: &[&str] = &[
    " ", "  ", "\n", "\t", ":", ": ", "#", "-", "- ", "?", ",", "[", "]", "{", "}", "'", "\"",
    "\\", "&", "*", "!", "|", ">", "%", "...", "\u{85}", "\u{2028}", "\u{7F}", "\u{A0}",
];

/// Lines that are often YAML, with a few stray tokens to probe the subset's edge.
fn near_yaml() -> impl Strategy<Value = String> {
    let line = (select(&[0, 0, 0, 1, 2, 2, 2, 4][..]), select(LEADS), select(VALUES))
        .prop_map(|(indent, lead, value)| format!("{:indent$}{lead}{value}\n", ""));
    let noise = prop::collection::vec((any::<prop::sample::Index>(), select(NOISE)), 0..3);
    (prop::collection::vec(line, 1..6), noise, any::<bool>()).prop_map(|(lines, noise, ended)| {
        let mut text = lines.concat();
        for (place, token) in noise {
            let places: Vec<_> = text.char_indices().map(|(at, _)| at).collect();
            text.insert_str(*place.get(&places), token);
        }
        if !ended {
            text.pop();
        }
        text
    })
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        cases: ProptestConfig::default().cases * 20,
        ..ProptestConfig::default()
    })]

    #[test]
    fn the_parsers_agree(text in near_yaml()) {
        if let [Some(quick), full] = both(&text) {
            prop_assert_eq!(Some(quick), full);
        }
    }
}
