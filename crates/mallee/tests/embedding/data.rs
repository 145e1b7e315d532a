//! Rust types in and out.

use std::collections::BTreeMap;

use mallee::{Engine, ErrorKind, Format};
use serde::{Deserialize, Serialize};
use serde_json::json;

use crate::{get, stressed};

#[derive(Debug, PartialEq, Serialize, Deserialize)]
enum Probe {
    None,
    Command(String),
    Tcp(String, u16),
    Http { path: String },
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Service {
    limits: (i64, u64, f32),
    owner: Option<char>,
    probes: Vec<Probe>,
    pages: BTreeMap<u16, bool>,
}

#[test]
fn every_shape_goes_in_as_json_has_it_and_comes_back_equal() {
    let service = Service {
        limits: (i64::MIN, u64::MAX, 0.1),
        owner: Some('木'),
        probes: vec![
            Probe::None,
            Probe::Command("true".into()),
            Probe::Tcp("db".into(), 5432),
            Probe::Http { path: "/live".into() },
        ],
        pages: BTreeMap::from([(404, true), (500, false)]),
    };
    let value = stressed().value(&service).unwrap();
    assert_eq!(value.deserialize::<Service>().unwrap(), service);
    let parsed = |json: String| serde_json::from_str::<serde_json::Value>(&json).unwrap();
    let rendered = parsed(value.render_to_string(Format::Json).unwrap());
    assert_eq!(rendered, parsed(serde_json::to_string(&service).unwrap()));
}

#[test]
fn what_rendering_leaves_out_is_left_out() {
    let source = r#"
        double(n): n * 2
        ` :suppress
        base: double(20)
        limits: [base + 0, 1, 2]  owner: null  probes: [:None, base]  pages: {}"#;
    let service: Service = get(&stressed(), source);
    assert_eq!((service.limits, service.probes), ((40, 1, 2.0), vec![Probe::None]));
}

#[test]
fn dates_sets_and_long_lists_are_data() {
    let data: serde_json::Value = get(
        &stressed(),
        r#"[t"2024-03-05T06:07:08+10:00", set.from-list([2, 1]), range(0, 200) map(inc)]"#,
    );
    assert_eq!(data, json!(["2024-03-05T06:07:08+10:00", [1, 2], (1..=200).collect::<Vec<_>>()]));
}

#[test]
fn an_ignored_field_is_not_evaluated_within() {
    #[derive(Deserialize)]
    struct Wanted {
        port: u16,
    }
    assert_eq!(get::<Wanted>(&Engine::new(), r#"port: 80  rest: [panic("unused")]"#).port, 80);
}

#[test]
fn a_mismatch_names_its_path_and_its_line() {
    let mismatch = |fields: &str| {
        let source = format!("web: {{\nowner: null  pages: {{}}\n{fields}\n}}");
        let error = Engine::new()
            .eval(&source)
            .unwrap()
            .get("web")
            .unwrap()
            .deserialize::<Service>()
            .unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Type);
        format!(
            "{} on {}: {}",
            error.path().unwrap(),
            error.location().unwrap().line(),
            error.message()
        )
    };
    assert_eq!(
        mismatch("limits: [1, 2, 3]\nprobes: [{ Tcp: [\"db\", 65536] }]"),
        "web.probes[0].Tcp[1] on 4: invalid value: integer `65536`, expected u16"
    );
    assert_eq!(
        mismatch("limits: ints-from(0) probes: []"),
        "web.limits on 3: expected only 3 items"
    );
    assert_eq!(mismatch("probes: []"), "web on 1: missing field `limits`");
    assert!(mismatch("limit: 1").starts_with("web.limit on 3: unknown field `limit`"));
}

#[test]
fn an_error_in_evaluation_has_a_path_too() {
    let error = mallee::from_str::<serde_json::Value>("a: [1, { b: 1 / 0 }]").unwrap_err();
    assert_eq!((error.kind(), error.path()), (ErrorKind::Value, Some("a[1].b")));
}

#[test]
fn what_the_language_cannot_hold_is_refused() {
    let engine = Engine::new();
    assert_eq!(engine.value(&[1.0, f64::NAN]).unwrap_err().path(), Some("[1]"));
    assert!(engine.value(&u128::MAX).unwrap_err().message().contains("64 bits"));
    assert!(engine.value(&BTreeMap::from([((1, 2), 3)])).unwrap_err().message().contains("key"));
}

#[test]
fn deep_data_fits_a_small_stack_and_cyclic_data_is_an_error() {
    let check = || {
        let nested = |depth| format!("nest(n): if(n = 0, 0, [nest(n - 1)])  a: nest({depth})");
        let deep: serde_json::Value = mallee::from_str(&nested(1000)).unwrap();
        assert!(Engine::new().value(&deep).is_ok());
        let cyclic = mallee::from_str::<serde_json::Value>("a: { b: a }").unwrap_err();
        assert_eq!(cyclic.kind(), ErrorKind::NestingLimit);
    };
    std::thread::Builder::new().stack_size(2 << 20).spawn(check).unwrap().join().unwrap();
}
