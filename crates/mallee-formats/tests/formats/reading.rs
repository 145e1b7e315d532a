use mallee_core::document::Datum;
use mallee_formats::InputFormat::{self, Csv, Edn, Json, JsonOrYaml, Jsonl, Text, Toml, Xml, Yaml};
use mallee_formats::{OutputFormat, Source};

use crate::{convert, read, show};

#[track_caller]
fn gives(format: InputFormat, text: &str, expected: &str) {
    assert_eq!(show(&read(format, text).unwrap()), expected);
}

#[track_caller]
fn refuses(format: InputFormat, text: &str, line: u32, words: &str) {
    let error = read(format, text).unwrap_err();
    assert!(error.message.contains(words), "{error}");
    assert_eq!(error.location.as_ref().unwrap().line, line, "{error}");
}

fn warnings(format: InputFormat, text: &str) -> Vec<String> {
    let mut warnings = Vec::new();
    Source::new(format, "f", text).document(&mut warnings).unwrap();
    warnings.iter().map(ToString::to_string).collect()
}

#[test]
fn json_is_read_exactly() {
    gives(
        Json,
        "[0, -0, -7, 1E2, 18446744073709551615]",
        "[0, -0.0, -7, 100.0, 18446744073709551615]",
    );
    gives(Json, r#"["\ud83c\udf3f\u00e9\/", {}, [[]]]"#, r#"["🌿é/", {}, [[]]]"#);
    gives(Json, r#"{"a": 1, "b": 2, "a": 3}"#, "{ b: 2, a: 3 }");
    refuses(Json, "[\n18446744073709551616]", 2, "18446744073709551616");
    refuses(Json, "[1e999]", 1, "1e999");
    refuses(Json, r#""\ud83c""#, 1, "surrogate");
    refuses(Json, "{}\n{}", 2, "after the value");
    refuses(Json, "{\n// why\n\"a\": 1}", 2, "comments");
    refuses(Json, "[1,\n2\n\n", 2, "ends");
}

#[test]
fn a_key_that_only_resembles_the_expected_one_is_read_afresh() {
    let keys =
        [r"ab", r"abc", r"a", r"a\\n", r"a\n", r#"a\""#, "fifteen letters", "fifteen letters!"];
    let records = keys.iter().flat_map(|key| std::iter::repeat_n(format!(r#"{{"{key}": 1}}"#), 3));
    let text = format!("[{}]", records.collect::<Vec<_>>().join(", "));
    let parsed = |json: &str| serde_json::from_str::<serde_json::Value>(json).unwrap();
    assert_eq!(parsed(&convert(Json, &text, OutputFormat::Json).unwrap()), parsed(&text));
}

#[test]
fn what_is_nearly_json_is_yaml_without_tags() {
    let text = "{\"a\": !eu x,\n\"b\": [1,]}";
    gives(Json, text, r#"{ a: "x", b: [1] }"#);
    assert!(!read(Json, text).unwrap().has_code());
    assert!(warnings(Json, text)[0].ends_with("read as YAML"));
    gives(JsonOrYaml, "\"a\": 1", "{ a: 1 }");
    assert!(warnings(JsonOrYaml, "a: 1").is_empty());
}

#[test]
fn yaml_scalars_have_the_core_schema() {
    gives(
        Yaml,
        "[0x1F, 0o17, +5, .5, 2., 1e3, ~, True]",
        "[31, 15, 5, 0.5, 2.0, 1000.0, null, true]",
    );
    gives(
        Yaml,
        "[yes, 1_0, 12:30, 1.2.3, +, 0x, 1e]",
        r#"["yes", "1_0", "12:30", "1.2.3", "+", "0x", "1e"]"#,
    );
    gives(Yaml, "[!!str 1, !!float 1, !!int '2', ! 3]", r#"["1", 1.0, 2, "3"]"#);
    gives(Yaml, "3.10: 2024-03-05", r#"{ '3.10': "2024-03-05 00:00:00 +00:00" }"#);
    for (text, quoted) in [("0755", "0755"), ("-.inf", "-.inf"), (".nan", ".nan"), ("!!int x", "x")]
    {
        refuses(Yaml, &format!("é: 1\nb: {text}"), 2, quoted);
    }
}

#[test]
fn yaml_documents_make_a_list_unless_one_is_left() {
    gives(Yaml, "# nothing\n", "{}");
    gives(Yaml, "---\n", "null");
    gives(Yaml, "---\n---\na: 1\n---\n", "{ a: 1 }");
    gives(Yaml, "1\n...\n--- ~\n--- ''", r#"[1, null, ""]"#);
}

#[test]
fn yaml_merges_fill_gaps_and_report_disagreement() {
    let bases = "- &o {z: 0}\n- &a {<<: *o, p: 1}\n- &b {<<: *o, p: 2, q: 2}\n- &both [*a, *b]\n";
    for sources in ["[*a, *b]", "*both"] {
        let text = format!("{bases}- {{r: 3, <<: {sources}, q: 4}}");
        assert!(show(&read(Yaml, &text).unwrap()).ends_with("{ r: 3, z: 0, p: 1, q: 4 }]"));
        let warnings = warnings(Yaml, &text);
        assert!(matches!(&warnings[..], [only] if only.contains("`p`")), "{warnings:?}");
    }
    gives(Yaml, "'<<': {a: 1}", "{ '<<': { a: 1 } }");
    refuses(Yaml, "a:\n  <<: [{b: 1}, 5]", 2, "merge");
    assert!(warnings(Yaml, "a: 1\nb: 2\na: 3")[0].starts_with("f:3:1: the key `a`"));
}

#[test]
fn yaml_faults_are_placed() {
    refuses(Yaml, "a:\n\tb: 1", 2, "tab");
    refuses(Yaml, "a: 1\n\tb: 2", 2, "tab");
    refuses(Yaml, "a: 1\r\nb: *gone", 2, "anchor");
    refuses(Yaml, "a: &x\n  - *x", 2, "its own anchor");
    refuses(Yaml, "é: 1\nb: {{ name }}", 2, "key");
}

#[test]
fn yaml_tags_pass_through() {
    let text = "---\na: !Ref x\nb: !<tag:e.org,2000:t>\n  - !M\n    k: !E []\n";
    assert_eq!(convert(Yaml, text, OutputFormat::Yaml).unwrap(), text);
    gives(Yaml, "a: !eu::suppress [1]\n!eu::suppress b: 2\nc: 3", "{ c: 3 }");
}

#[test]
fn embedded_code_knows_where_it_is_written() {
    let written = ["a + 1", "'a + 1' # it's", "&x \"a + 1\"", "|-\n  a + 1"];
    for text in
        written.iter().flat_map(|code| ["\n", "\r\n"].map(|end| format!("é: !eu {code}{end}")))
    {
        let text = text.as_str();
        let document = read(Yaml, text).unwrap();
        let Datum::Code(code) = &document.data()[0] else { panic!("{document:?}") };
        assert_eq!((&*code.source, &text[code.written_at.clone()]), ("a + 1", "a + 1"));
    }
}

#[test]
fn toml_keeps_order_and_times_of_day() {
    gives(Toml, "z = 08:30:00\na.b = -0\n[[c]]", r#"{ z: "08:30:00", a: { b: 0 }, c: [{}] }"#);
    refuses(Toml, "a = 1\nb = inf", 2, "inf");
    refuses(Toml, "port = 1\nport = 2", 2, "`port`");
}

#[test]
fn edn_is_sorted_and_loses_no_key() {
    gives(Edn, r#"#{:k 1 "s" nil \c [1] 2.5}"#, r#"[null, "c", "s", :k, 1, 2.5, [1]]"#);
    gives(Edn, "{:user/id 1 :org/id 2 :a/b 3N}", "{ b: 3, 'org/id': 2, 'user/id': 1 }");
    gives(Edn, r#"(#_ #_ 1 2 \newline "\u00e9") ; end"#, r#"[c"\n", "é"]"#);
    refuses(Edn, "[1\n(2]", 2, "expected");
    refuses(Edn, "1\n2", 2, "after the value");
    refuses(Edn, "{:a 1 \"a\" 2}", 1, "repeated");
}

#[test]
fn xml_joins_text_and_loses_no_attribute() {
    gives(Xml, "<x:a> t &lt;<!--c--><![CDATA[&]]> <b/></x:a>", r#"[:a, {}, "t <&", [:b, {}]]"#);
    gives(
        Xml,
        "<a lang='a' xml:lang='b' x:k='c'/>",
        r#"[:a, { lang: "a", 'xml:lang': "b", k: "c" }]"#,
    );
    refuses(Xml, "<a/>\n<b/>", 2, "second");
    refuses(Xml, "<a>\n<b>", 2, "closed");
    refuses(Xml, "<a/>\ntext", 2, "outside");
    refuses(Xml, "<a>\n&nbsp;</a>", 2, "nbsp");
}

#[test]
fn csv_is_read_as_spreadsheets_save_it() {
    let saved = [
        "a,b\n1,\"x,y\"",
        "a;b\r\n1;x,y\r\n;\r\n",
        "sep=|\na|b\n1|x,y\n",
        "\n,,\na,b,\r1,\"x,y\",\r",
        "a, b\n1, \"x,y\"\n  \n",
        "\ta\t\tb\n\t1\t\tx,y\n",
    ];
    for text in saved {
        gives(Csv, text, r#"[{ a: "1", b: "x,y" }]"#);
    }
    gives(Csv, ",a\n,1\nx,2", r#"[{ '': "", a: "1" }, { '': "x", a: "2" }]"#);
    gives(Csv, "", "[]");
    refuses(Csv, "a,b\n1,2\n3", 3, "fields");
    refuses(Csv, "Title,,\na,b,c", 1, "header");
    refuses(Csv, "a,b\n1,\"x\n2,y\n", 2, "quote");
    refuses(Csv, "a,b\n1,\"x\n2,\"y\"\n", 2, "quote");
}

#[test]
fn a_lone_cr_ends_lines_only_in_a_file_without_lf() {
    gives(Text, "a\rb\r", r#"["a", "b"]"#);
    gives(Jsonl, "1\r2", "[1, 2]");
    gives(Text, "a\r\n\nb\rc", r#"["a", "", c"b\rc"]"#);
    gives(Jsonl, "1\r\n \n[2]", "[1, [2]]");
    refuses(Jsonl, "1\n[2,\n3]", 2, "ends");
}
