//! One group for each stage: `cargo bench -p mallee-benches -- parse`, and so on.
//!
//! Each iteration is a whole run on a new engine, of which only one stage's time is counted.

#![forbid(unsafe_code)]

use std::io;
use std::time::Duration;

use criterion::measurement::WallTime;
use criterion::{BenchmarkGroup, Criterion, Throughput, criterion_group, criterion_main};
use mallee::{Engine, Format, Input, Script, Times, Value};

macro_rules! workload {
    ($name:literal, $size:literal) => {
        Workload {
            name: $name,
            source: include_str!(concat!("workloads/", $name, ".eu")),
            size: $size,
        }
    };
}

#[derive(Clone, Copy)]
struct Workload {
    name: &'static str,
    source: &'static str,
    size: u32,
}

const FLEET: Workload = workload!("config/fleet", 200);

impl Workload {
    fn start(self) -> (Engine, Value) {
        let engine = Engine::builder().arguments([self.size.to_string()]).build();
        let script = Script::from(Input::text("main.eu", self.source));
        let value = engine.run(&script).expect("a workload compiles").value;
        (engine, value)
    }

    fn run(self) -> Times {
        let (engine, value) = self.start();
        value.render(Format::Json, io::sink()).expect("a workload runs");
        engine.statistics().times
    }

    fn output(self, format: Format) -> String {
        self.start().1.render_to_string(format).expect("a workload runs")
    }
}

fn measure(group: &mut BenchmarkGroup<'_, WallTime>, name: &str, once: impl Fn() -> Duration) {
    group.bench_function(name, |bencher| {
        bencher.iter_custom(|runs| (0..runs).map(|_| once()).sum())
    });
}

/// Reads and compiles a file, and evaluates none of it.
fn load(path: &str, text: &str) -> Times {
    let engine = Engine::new();
    engine.run(&Script::from(Input::text(path, text).named("input"))).expect("the input is sound");
    engine.statistics().times
}

fn front_stage(criterion: &mut Criterion, name: &str, stage: fn(Times) -> Duration) {
    let mut group = criterion.benchmark_group(name);
    let literal = format!("fleet: {}", FLEET.output(Format::Eucalypt));
    for (name, source) in [("templates", FLEET.source), ("literal", &literal)] {
        group.throughput(Throughput::Bytes(source.len() as u64));
        measure(&mut group, name, || stage(load("main.eu", source)));
    }
}

fn parse(criterion: &mut Criterion) {
    front_stage(criterion, "parse", |times| times.parse);
}

fn compile(criterion: &mut Criterion) {
    front_stage(criterion, "compile", |times| times.compile);
}

fn evaluate(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("evaluate");
    for workload in [
        workload!("lazy/nfib", 24),
        workload!("lazy/queens", 8),
        workload!("lazy/sieve", 400),
        workload!("config/overlays", 20),
        workload!("config/strings", 2000),
    ] {
        measure(&mut group, workload.name, || workload.run().evaluate);
    }
}

fn collect(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("collect");
    for workload in [workload!("lazy/trees", 14), workload!("lazy/memo", 20_000)] {
        measure(&mut group, workload.name, || workload.run().collect);
    }
}

const FORMATS: [Format; 3] = [Format::Json, Format::Yaml, Format::Toml];

fn read(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("read");
    for format in FORMATS {
        let (path, text) = (format!("fleet.{format}"), FLEET.output(format));
        group.throughput(Throughput::Bytes(text.len() as u64));
        measure(&mut group, format.name(), || load(&path, &text).read);
    }
}

/// The tree is evaluated already, so this is the walk and the writer alone.
fn write(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("write");
    let (_, tree) = FLEET.start();
    for format in FORMATS {
        let length = tree.clone().render_to_string(format).expect("a workload runs").len();
        group.throughput(Throughput::Bytes(length as u64));
        group.bench_function(format.name(), |bencher| {
            bencher.iter(|| tree.clone().render(format, io::sink()));
        });
    }
}

criterion_group!(stages, parse, compile, evaluate, collect, read, write);
criterion_main!(stages);
