//! Compiled programs, and what is known about them.

use std::fmt;
use std::sync::Arc;

use mallee_machine::Module;

use crate::load::Portable;
use crate::{Format, Result};

/// A compiled [`Script`](crate::Script), with the data that it imports.
///
/// It is `Send + Sync` and cheap to clone. Each thread [loads](crate::Engine::load) it into an
/// engine of its own, and runs it there as often as it likes.
///
/// ```
/// use mallee::{Engine, Script};
///
/// let script = Script::new().parameter("user").expression(r#""Hello, {user.name}""#);
/// let program = Engine::new().compile(&script)?;
///
/// let worker = std::thread::spawn(move || {
///     let engine = Engine::new();
///     let greet = engine.load(&program)?;
///     let user = engine.value(&serde_json::json!({ "name": "Ada" }))?;
///     greet.call(&[user])?.deserialize::<String>()
/// });
/// assert_eq!(worker.join().unwrap()?, "Hello, Ada");
/// # Ok::<(), mallee::Error>(())
/// ```
#[derive(Clone)]
pub struct Program {
    pub(crate) module: Arc<Module>,
    pub(crate) data: Arc<[Portable]>,
    pub(crate) outline: Arc<Outline>,
}

impl Program {
    /// Its targets, and the format that it asks for.
    pub fn outline(&self) -> &Outline {
        &self.outline
    }
}

impl fmt::Debug for Program {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Program").field("outline", &self.outline).finish_non_exhaustive()
    }
}

/// What a program's metadata says.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Outline {
    /// The targets of its inputs and their imports, sorted by name.
    pub targets: Vec<Target>,
    pub(crate) format: Option<String>,
    pub(crate) test_formats: Vec<String>,
    pub(crate) notations: Vec<(String, u32)>,
}

impl Outline {
    /// The format that the chosen target asks for. It is an error to ask for an unknown one.
    pub fn format(&self) -> Result<Option<Format>> {
        self.format.as_deref().map(str::parse).transpose()
    }

    /// The formats in which the inputs ask for their tests to be run.
    pub fn test_formats(&self) -> Result<Vec<Format>> {
        self.test_formats.iter().map(|name| name.parse()).collect()
    }
}

/// A declaration that can be chosen as a program's value.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Target {
    /// What it is chosen by.
    pub name: String,
    /// The keys that lead to it.
    pub path: Vec<String>,
    /// Its `doc` metadata.
    pub doc: Option<String>,
    /// Its `format` metadata, as written.
    pub format: Option<String>,
    /// The functions that its `verify` metadata names, which judge it as a test.
    pub validators: Vec<String>,
}

impl Target {
    pub(crate) fn new(target: mallee_eucalypt::Target) -> Self {
        let mallee_eucalypt::Target { name, path, doc, format, verify } = target;
        Self { name, path, doc, format, validators: verify }
    }
}

/// A form that a program passes through, for [`Engine::dump`](crate::Engine::dump).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Stage {
    /// Core, the small language that every front end produces, before it is optimised.
    Lowered,
    /// Optimised Core.
    Core,
    /// STG, in which every allocation and evaluation is explicit.
    Stg,
    /// The machine's instructions.
    Bytecode,
}
