//! What the fuzz targets share. Any error is a fine answer to bad input; only a crash or a hang is not.

#![forbid(unsafe_code)]

use std::io;

use mallee::{Engine, EngineBuilder, Format, Input, Limits, Result, Script};

/// An engine that can reach nothing outside itself, with limits that end any program quickly.
pub fn closed_engine() -> EngineBuilder {
    let limits = Limits::default()
        .with_steps(20_000)
        .with_heap(16 << 20)
        .with_stack(1 << 20)
        .with_output(1 << 16);
    Engine::builder()
        .limits(limits)
        .jobs(1)
        .seed(0)
        // A small nursery brings the collector into short runs.
        .nursery(16 << 10)
        .on_print(|_| Ok(()))
        .on_log(|_| ())
        .on_warning(|warning| drop(warning.to_string()))
}

/// Runs `bytes` as the file `name`, and renders the result in a format that their length chooses.
pub fn run(name: &str, bytes: &[u8]) {
    let script = Script::from(Input::text(name, bytes)).for_output();
    let format = Format::ALL[bytes.len() % Format::ALL.len()];
    let evaluation = closed_engine().build().run(&script);
    check(evaluation.and_then(|it| it.value.render(format, io::sink())));
}

/// Lays out any error as a user would see it, since quoting odd source can itself go wrong.
pub fn check<T>(result: Result<T>) {
    if let Err(error) = result {
        assert!(!error.to_string().is_empty(), "{error:?} has no message");
    }
}
