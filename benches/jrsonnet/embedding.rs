//! jrsonnet as a library, doing what `../embedding.rs` has mallee do.

#![forbid(unsafe_code)]

#[path = "../workloads/embedding/request.rs"]
mod request;

use std::collections::HashMap;
use std::hint::black_box;

use criterion::{Criterion, criterion_group, criterion_main};
use jrsonnet_evaluator::manifest::JsonFormat;
use jrsonnet_evaluator::tla::TlaArg;
use jrsonnet_evaluator::trace::PathResolver;
use jrsonnet_evaluator::{IStr, State, Val, apply_tla};
use jrsonnet_stdlib::ContextInitializer;

fn with_standard_library() -> State {
    let mut builder = State::builder();
    builder.context_initializer(ContextInitializer::new(PathResolver::Absolute));
    builder.build()
}

fn start(criterion: &mut Criterion) {
    let run = || {
        let state = with_standard_library();
        let _entered = state.enter();
        state.evaluate_snippet("sum", black_box("1 + 1")).unwrap().as_num().unwrap()
    };
    assert_eq!(run(), 2.0);
    criterion.bench_function("start/jrsonnet", |bencher| bencher.iter(run));
}

fn template(criterion: &mut Criterion) {
    let state = with_standard_library();
    let _entered = state.enter();
    let source = include_str!("../workloads/embedding/template.jsonnet");
    let function = state.evaluate_snippet("template", source).unwrap();
    let (parameter, format) = (IStr::from("r"), JsonFormat::default());
    let run = || {
        let request = TlaArg::Val(Val::from_serde(black_box(&request::REQUEST)).unwrap());
        let arguments = HashMap::from([(parameter.clone(), request)]);
        apply_tla(&arguments, function.clone()).unwrap().manifest(&format).unwrap()
    };
    request::verify(&run());
    criterion.bench_function("template/jrsonnet", |bencher| bencher.iter(run));
}

criterion_group!(embedding, start, template);
criterion_main!(embedding);
