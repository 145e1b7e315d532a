//! A file of each language and format, saved in each of the ways that editors save text.

use crate::support::Folder;

/// An extension, and a text of several lines whose result has a letter beyond ASCII.
const SAMPLES: &[(&str, &str)] = &[
    ("eu", "# A menu\nname: \"Café\"\nprice: 3\n"),
    ("pinafore", "# A menu\nlet\nname = \"Café\"\nin name\n"),
    ("mical", "# A menu\nname Café\nprice 3\n"),
    ("bb", "// A menu\nname = \"Café\";\nprint(name);\n"),
    ("tempus", "let name \"Café\"\ndo $name\n"),
    ("yaml", "# A menu\nname: Café\nnote: |\n  two\n  lines\n"),
    ("json", "{\n\"name\": \"Café\"\n}\n"),
    ("jsonl", "{\"name\": \"Café\"}\n{\"name\": \"Tea\"}\n"),
    ("toml", "# A menu\nname = \"Café\"\nprice = 3\n"),
    ("csv", "name,price\nCafé,3\nTea,2\n"),
    ("xml", "<menu>\n<name>Café</name>\n</menu>\n"),
    ("edn", "; A menu\n{:name \"Café\"\n:price 3}\n"),
    ("txt", "Café\nTea\n"),
];

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

fn marked(text: &str) -> String {
    format!("\u{feff}{text}")
}

/// Saves each sample with `save`. It must give its usual result, unless `cause` has a message for
/// its extension.
fn check(save: fn(&str) -> Vec<u8>, cause: fn(&str) -> Option<&'static str>) {
    for (extension, text) in SAMPLES {
        let (usual, saved) = (format!("a.{extension}"), format!("B.{}", extension.to_uppercase()));
        let folder = Folder::with(&[(&usual, text)]);
        folder.write(&saved, save(text));
        let (expected, run) = (folder.run(&[&usual]).success(), folder.run(&[&saved]));
        assert!(expected.contains("Café"), "{usual}: {expected}");
        match cause(extension) {
            Some(cause) => drop(run.refusal(&[&saved, cause])),
            None => assert_eq!(run.success(), expected, "{saved}"),
        }
    }
}

#[test]
fn a_byte_order_mark_chooses_the_encoding() {
    check(|text| marked(text).into(), |_| None);
    check(|text| utf16(&marked(text), u16::to_le_bytes), |_| None);
    check(|text| utf16(&marked(text), u16::to_be_bytes), |_| None);
    check(|text| marked(text).chars().flat_map(|c| u32::from(c).to_le_bytes()).collect(), |_| None);
}

#[test]
fn an_unmarked_encoding_is_refused_and_not_guessed() {
    check(|text| text.chars().map(|latin| latin as u8).collect(), |_| Some("UTF-8"));
    check(|text| utf16(text, u16::to_le_bytes), |_| Some("UTF-16"));
}

#[test]
fn line_ends_change_nothing() {
    check(|text| text.replace('\n', "\r\n").into(), |_| None);
    check(|text| text.trim_end().into(), |_| None);
    check(
        |text| text.replace('\n', "\r").into(),
        |extension| match extension {
            "mical" => Some("CR"),
            "toml" => Some("carriage return"),
            _ => None,
        },
    );
}
