//! mallee as a library. `jrsonnet/embedding.rs` measures the same two things.

#![forbid(unsafe_code)]

#[path = "workloads/embedding/request.rs"]
mod request;

use std::hint::black_box;

use criterion::{Criterion, criterion_group, criterion_main};
use mallee::{Engine, Format, Input, Script};

/// A new engine, with its prelude, evaluates `1 + 1` and is dropped.
fn start(criterion: &mut Criterion) {
    let run = || Engine::new().eval(black_box("1 + 1")).unwrap().deserialize::<f64>().unwrap();
    assert_eq!(run(), 2.0);
    criterion.bench_function("start/mallee", |bencher| bencher.iter(run));
}

/// A template of twenty fields, compiled beforehand, turns a Rust value into JSON text.
fn template(criterion: &mut Criterion) {
    let engine = Engine::new();
    let source = Input::text("template.eu", include_str!("workloads/embedding/template.eu"));
    let program = engine.compile(&Script::from(source).parameter("r")).unwrap();
    let function = engine.load(&program).unwrap();
    let run = || {
        let request = engine.value(black_box(&request::REQUEST)).unwrap();
        function.call(&[request]).unwrap().render_to_string(Format::Json).unwrap()
    };
    request::verify(&run());
    criterion.bench_function("template/mallee", |bencher| bencher.iter(run));
}

criterion_group!(embedding, start, template);
criterion_main!(embedding);
