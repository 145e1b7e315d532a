//! Values that go through the heap, the output walk and a reader come back equal.

use mallee::{Engine, Format, Input, Script};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use serde_json::{Value, json};

fn value() -> impl Strategy<Value = Value> {
    let text = || r#"[a-c0-2{}"\\:#`, \n\té🌿-]{0,40}"#;
    let leaf = prop_oneof![
        any::<bool>().prop_map(Value::from),
        (any::<i64>(), 0..64).prop_map(|(bits, shift)| Value::from(bits >> shift)),
        prop::num::f64::NORMAL.prop_map(Value::from),
        text().prop_map(Value::from),
    ];
    leaf.prop_recursive(20, 60, 3, move |part| {
        prop_oneof![
            prop::collection::vec(part.clone(), 0..4).prop_map(Value::from),
            prop::collection::vec((text(), part), 0..4).prop_map(Value::from_iter),
        ]
    })
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn what_is_rendered_reads_back(value in value()) {
        let (engine, value) = (Engine::new(), json!({ "top": value }));
        for format in [Format::Eucalypt, Format::Json, Format::Yaml] {
            let text = engine.value(&value).unwrap().render_to_string(format).unwrap();
            let script = match format {
                Format::Eucalypt => Script::new().expression(&text),
                _ => Input::text(format!("saved.{format}"), &text).into(),
            };
            let back: Value = engine.run(&script).unwrap().value.deserialize().unwrap();
            prop_assert_eq!(&back, &value, "{}", text);
        }
    }

    #[test]
    fn interpolation_joins_parts_of_any_length(
        texts in ["[a-zé]{0,9}", "[a-zé]{0,140}"],
        (bits, shift) in (any::<i64>(), 0..64),
    ) {
        let engine = Engine::new();
        let join = engine.eval(r#"{ f(a, n, b): ["{a}{n}{b}", "{a}" = a] }.f"#);
        let ([short, long], number) = (&texts, bits >> shift);
        let parts = [engine.value(short), engine.value(&number), engine.value(long)];
        let joined = join.unwrap().call(&parts.map(Result::unwrap)).unwrap();
        let expected = json!([format!("{short}{number}{long}"), true]);
        prop_assert_eq!(joined.deserialize::<Value>().unwrap(), expected);
    }
}
