use mallee_formats::InputFormat::{Edn, Json, Yaml};
use mallee_formats::OutputFormat;

use crate::convert;

fn as_yaml(text: &str) -> String {
    let yaml = convert(Json, &serde_json::to_string(text).unwrap(), OutputFormat::Yaml).unwrap();
    yaml["---\n".len()..yaml.len() - 1].to_owned()
}

#[test]
fn yaml_quotes_whatever_some_reader_would_retype() {
    let yaml_1_1 = "y N yes Off 1_000 1_0.5 0b101 +0x1F 0x_ 017 1:30 2024-03-05 2024-13-45 = <<";
    let yaml_1_2 = "~ null TRUE 0o17 1e3 +.5 1. .inf +.inf -.inf .nan";
    let rust = "inf NaN +infinity 007 4e52";
    for text in [yaml_1_1, yaml_1_2, rust].iter().flat_map(|words| words.split(' ')) {
        assert_eq!(as_yaml(text), format!("\"{text}\""));
    }
    for text in "1.2.3 10Gi 100m + 1e nULL 2024-3-5 0b2 0o a=b 50% café 1-2 _1 ~a 5d".split(' ') {
        assert_eq!(as_yaml(text), text);
    }
    assert_eq!(as_yaml("\u{7F}\u{85}\u{2028}\u{FEFF}"), r#""\u007f\u0085\u2028\ufeff""#);
}

#[test]
fn a_tag_cannot_carry_yaml_of_its_own() {
    let yaml = "---\n- !a%3A%20b%0A%23 x\n";
    assert_eq!(convert(Yaml, yaml, OutputFormat::Yaml).unwrap(), yaml.replace("%3A", ":"));
    assert_eq!(convert(Edn, "#my/t 1", OutputFormat::Yaml).unwrap(), "---\n!t 1\n");
}

#[test]
fn toml_has_blank_lines_before_all_but_first_children() {
    let yaml = "{a: {b: {c: 1}, d: {}}, f: {g: [{i: {j: 1}}, {k: [[{l: 1}], {}]}]}}";
    let toml =
        "[a.b]\nc = 1\n\n[a.d]\n[[f.g]]\n[f.g.i]\nj = 1\n\n[[f.g]]\nk = [[{ l = 1 }], {}]\n\n";
    assert_eq!(convert(Yaml, yaml, OutputFormat::Toml).unwrap(), toml);
}

#[test]
fn eucalypt_breaks_past_eighty_columns() {
    let lines = |width: usize| {
        let yaml = format!("[{}]", "é".repeat(width - 4));
        convert(Yaml, &yaml, OutputFormat::Eucalypt).unwrap().lines().count()
    };
    assert_eq!((lines(80), lines(81)), (1, 3));
}

#[test]
fn html_children_may_come_in_lists() {
    let html = convert(Yaml, "[ul, [[li, a], [li, {k: 1}]], [], ~, [br]]", OutputFormat::Html);
    assert_eq!(html.unwrap(), "<!DOCTYPE html><ul><li>a</li><li k=\"1\"></li><br></ul>\n");
}

#[test]
fn what_a_format_cannot_hold_is_refused() {
    let refused = [
        (OutputFormat::Toml, "a: ~", "null"),
        (OutputFormat::Toml, "[1]", "block"),
        (OutputFormat::Yaml, "9223372036854775808", "9223372036854775808"),
        (OutputFormat::Eucalypt, "it's: 1", "it's"),
        (OutputFormat::Html, "['p onclick=x']", "name"),
        (OutputFormat::Html, "[p, {'a\"b': 1}]", "name"),
        (OutputFormat::Html, "[p, {a: [1]}]", "attribute"),
        (OutputFormat::Html, "[p, x, {a: 1}]", "block"),
        (OutputFormat::Html, "[br, x]", "content"),
        (OutputFormat::Html, "[]", "empty"),
    ];
    for (format, yaml, word) in refused {
        let error = convert(Yaml, yaml, format).unwrap_err();
        assert!(error.message.contains(word), "{error}");
    }
}
