//! A fast lazy evaluator to embed in Rust programs.
//!
//! It runs [eucalypt](https://github.com/curvelogic/eucalypt), a language for generating
//! configuration, and also Pinafore, MICAL, Blombly and Tempus script.
//!
//! ```
//! #[derive(serde::Deserialize)]
//! struct Server {
//!     port: u16,
//!     url: String,
//! }
//!
//! let server: Server = mallee::from_str(r#"port: 8000 + 80  url: "http://localhost:{port}""#)?;
//! assert_eq!((server.port, server.url.as_str()), (8080, "http://localhost:8080"));
//! # Ok::<(), mallee::Error>(())
//! ```
//!
//! | to | use |
//! |---|---|
//! | read a configuration into a Rust type | [`from_str`], [`from_file`] |
//! | evaluate only a part, call a function, render YAML or JSON | [`Engine::eval`], [`Value`] |
//! | combine inputs, or choose a target | [`Script`], [`Engine::run`] |
//! | compile once, and run often or on many threads | [`Engine::compile`], [`Program`] |
//! | offer Rust functions to programs | [`EngineBuilder::function`] |
//! | grant files, the environment or the clock | [`Resolver`], [`Capability`] |
//! | bound or stop a program | [`Limits`], [`CancelToken`] |
//! | see what evaluation costs | [`Statistics`], [`Observation`] |
//!
//! # Cargo features
//!
//! Eucalypt, YAML, JSON and text are always there. The languages `pinafore`, `mical`, `blombly` and
//! `tempus`, and the formats `csv`, `edn`, `html`, `toml` and `xml`, are features that are on by
//! default.
#![forbid(unsafe_code)]
#![warn(missing_docs)]

mod cancel;
mod engine;
mod error;
mod format;
mod host;
mod library;
mod limits;
mod load;
mod observe;
mod program;
mod resolver;
mod script;
#[cfg(feature = "tempus")]
pub mod tempus;
mod value;

use std::path::Path;

use serde::de::DeserializeOwned;

#[doc(inline)]
pub use mallee_machine::Allocator;

pub use self::cancel::CancelToken;
pub use self::engine::{Engine, EngineBuilder, Evaluation};
pub use self::error::{Error, ErrorKind, Frame, Location, Result, Warning};
pub use self::format::{Format, Syntax};
pub use self::host::{Capability, HostError, HostFunction};
pub use self::limits::Limits;
pub use self::observe::{Census, Cost, Holding, Observation, Optimisation, Statistics, Times};
pub use self::program::{Outline, Program, Stage, Target};
pub use self::resolver::{FileSystem, Folder, MemoryFiles, Reader, Resolver};
pub use self::script::{Input, Script};
pub use self::value::{Items, Kind, Value};

#[cfg(doctest)]
#[doc = include_str!("../../../docs/embedding.md")]
struct Manual;

/// Evaluates a eucalypt expression, or a list of declarations, as a `T`. It can reach nothing
/// outside itself.
///
/// ```
/// let squares: serde_json::Value = mallee::from_str("range(1, 4) map(_0 * _0)")?;
/// assert_eq!(squares, serde_json::json!([1, 4, 9]));
/// # Ok::<(), mallee::Error>(())
/// ```
pub fn from_str<T: DeserializeOwned>(source: &str) -> Result<T> {
    Engine::new().eval(source)?.deserialize()
}

/// Evaluates a file, in the language or format that its extension implies, as a `T`. It can import
/// what is within its own folder, and reach nothing else.
///
/// ```no_run
/// let settings: serde_json::Value = mallee::from_file("config/settings.eu")?;
/// # Ok::<(), mallee::Error>(())
/// ```
pub fn from_file<T: DeserializeOwned>(path: impl AsRef<Path>) -> Result<T> {
    let given = path.as_ref();
    let unreadable = |error| Error(load::unreadable(&given.to_string_lossy(), &error));
    let real = given.canonicalize().map_err(unreadable)?;
    let folder = Folder::new(real.parent().unwrap_or(&real)).map_err(unreadable)?;
    let input = Input::file(real).syntax(Syntax::of_path(given).unwrap_or(Syntax::Eucalypt));
    Engine::builder().resolver(folder).build().run(&Script::from(input))?.value.deserialize()
}
