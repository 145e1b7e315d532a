//! mallee and jrsonnet as libraries: `cargo bench --manifest-path benches/embedding/Cargo.toml`.

#![forbid(unsafe_code)]

use std::collections::HashMap;
use std::hint::black_box;

use criterion::{Criterion, criterion_group, criterion_main};
use jrsonnet_evaluator::manifest::JsonFormat;
use jrsonnet_evaluator::tla::TlaArg;
use jrsonnet_evaluator::trace::PathResolver;
use jrsonnet_evaluator::{IStr, State, Val, apply_tla};
use jrsonnet_stdlib::ContextInitializer;
use mallee::{Engine, Format, Input, Script};

#[derive(serde::Serialize)]
struct Request {
    app: &'static str,
    team: &'static str,
    stage: &'static str,
    index: u32,
}

const REQUEST: Request = Request { app: "storefront", team: "billing", stage: "prod", index: 17 };

fn jsonnet() -> State {
    let mut builder = State::builder();
    builder.context_initializer(ContextInitializer::new(PathResolver::Absolute));
    builder.build()
}

/// A new evaluator, with its standard library, evaluates `1 + 1` and is dropped.
fn start(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("start");
    let ours = || Engine::new().eval(black_box("1 + 1")).unwrap().deserialize::<f64>().unwrap();
    let theirs = || {
        let state = jsonnet();
        let _entered = state.enter();
        state.evaluate_snippet("sum", black_box("1 + 1")).unwrap().as_num().unwrap()
    };
    assert_eq!(ours(), theirs());
    group.bench_function("mallee", |bencher| bencher.iter(ours));
    group.bench_function("jrsonnet", |bencher| bencher.iter(theirs));
}

/// A template of twenty fields, compiled beforehand, turns a Rust value into JSON text.
fn template(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("template");

    let engine = Engine::new();
    let script = Script::from(Input::text("template.eu", include_str!("template.eu"))).parameter("r");
    let function = engine.load(&engine.compile(&script).unwrap()).unwrap();
    let ours = || {
        let request = engine.value(black_box(&REQUEST)).unwrap();
        function.call(&[request]).unwrap().render_to_string(Format::Json).unwrap()
    };

    let state = jsonnet();
    let _entered = state.enter();
    let function = state.evaluate_snippet("template", include_str!("template.jsonnet")).unwrap();
    let (parameter, format) = (IStr::from("r"), JsonFormat::default());
    let theirs = || {
        let request = TlaArg::Val(Val::from_serde(black_box(&REQUEST)).unwrap());
        let arguments = HashMap::from([(parameter.clone(), request)]);
        apply_tla(&arguments, function.clone()).unwrap().manifest(&format).unwrap()
    };

    let parsed = |json: String| serde_json::from_str::<serde_json::Value>(&json).unwrap();
    assert_eq!(parsed(ours()), parsed(theirs()));
    group.bench_function("mallee", |bencher| bencher.iter(ours));
    group.bench_function("jrsonnet", |bencher| bencher.iter(theirs));
}

criterion_group!(embedding, start, template);
criterion_main!(embedding);
