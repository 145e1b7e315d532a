//! Tests of the embedding interface, as a host uses it.

mod access;
mod collections;
mod data;
mod functions;
mod handles;
mod limits;
mod programs;
mod round_trips;

use mallee::{Engine, Error, Format};
use serde::de::DeserializeOwned;

#[track_caller]
fn get<T: DeserializeOwned>(engine: &Engine, source: &str) -> T {
    engine.eval(source).and_then(|value| value.deserialize()).unwrap()
}

#[track_caller]
fn failure(engine: &Engine, source: &str) -> Error {
    engine.eval(source).and_then(|value| value.render(Format::Json, std::io::sink())).unwrap_err()
}

/// An engine that moves every value at every allocation.
fn stressed() -> Engine {
    Engine::builder().stress_collector(true).build()
}
