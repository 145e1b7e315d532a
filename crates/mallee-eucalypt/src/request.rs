//! What a host asks the front end to lower, and what it gets back.

use mallee_core::document::Document;
use mallee_core::{Diagnostic, Expr, SourceFile};

/// The contents of one file, in whatever language or format.
pub enum Unit<'a> {
    /// Eucalypt. Files with one name are taken to be one file.
    Source(SourceFile),
    /// YAML that embeds eucalypt, with the file that it was read from.
    Embedding(SourceFile, Document),
    /// Data or a program in another language: a `Kind::Input`, or any closed expression.
    Value {
        /// The whole value.
        value: Expr<'a>,
        /// Its keys, which an unnamed input or import brings into scope. Absent if it is no block.
        keys: Option<Vec<&'a str>>,
    },
}

/// One entry of `import` metadata.
pub struct Import<'i> {
    /// `[format@]path`, without any `name=`.
    pub path: &'i str,
    /// Whether it has a name, so that its keys are not needed.
    pub is_named: bool,
    /// Where to fetch it from, if it is a git import.
    pub git: Option<Git<'i>>,
    /// The file that asks for it.
    pub importer: &'i SourceFile,
}

/// A commit of a repository.
#[derive(Clone, Copy)]
pub struct Git<'i> {
    /// As `git` takes it.
    pub url: &'i str,
    /// As written.
    pub commit: &'i str,
}

/// Finds and reads imports.
pub trait Loader<'a> {
    /// The imported file, or `None` if there is none, in which case the shipped libraries are
    /// tried. An error with no position is given that of the import.
    fn load(&mut self, import: &Import<'_>) -> Result<Option<Unit<'a>>, Diagnostic>;
}

/// A loader that finds nothing, which leaves only the shipped libraries.
pub struct NoImports;

impl<'a> Loader<'a> for NoImports {
    fn load(&mut self, _: &Import<'_>) -> Result<Option<Unit<'a>>, Diagnostic> {
        Ok(None)
    }
}

/// One input of a run.
pub struct Input<'a> {
    /// The name that it is bound to. Without one, its keys are in scope for later inputs.
    pub name: Option<&'a str>,
    /// The path as it was typed, which is its key in [`Collect::by_path`].
    pub path: &'a str,
    /// Its contents.
    pub unit: Unit<'a>,
}

/// Gathers all the inputs under one name.
#[derive(Clone, Copy)]
pub struct Collect<'a> {
    /// The name.
    pub name: &'a str,
    /// Whether they make a block keyed by path, and not a list.
    pub by_path: bool,
}

/// Everything that makes up one program.
#[derive(Default)]
pub struct Request<'a> {
    /// Names that the host defines, which hide the prelude's.
    pub names: Vec<(&'a str, Expr<'a>)>,
    /// For those of `names` that an earlier run declared, its [`Lowered::notations`].
    pub notations: Vec<(&'a str, u32)>,
    /// Each sees those before it. The last is the result, unless something else is chosen.
    pub inputs: Vec<Input<'a>>,
    /// Whether to gather the inputs.
    pub collect: Option<Collect<'a>>,
    /// An expression, or declarations, that sees all the inputs and is the result.
    pub expression: Option<SourceFile>,
    /// The target to choose, failing an expression. The default is `main`, if there is one.
    pub target: Option<&'a str>,
    /// Whether to ignore a `main` target.
    pub whole: bool,
    /// Whether to leave the prelude's names out of scope.
    pub without_prelude: bool,
}

/// A declaration that can be chosen as the result.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Target {
    /// What it is chosen by.
    pub name: String,
    /// The keys that lead to it.
    pub path: Vec<String>,
    /// Its `doc` metadata.
    pub doc: Option<String>,
    /// Its `format` metadata.
    pub format: Option<String>,
    /// The validators in its `verify` metadata.
    pub verify: Vec<String>,
}

/// A program in Core, with what is known about it.
pub struct Lowered<'a> {
    /// The result. If that is an IO action, evaluating this runs it.
    pub expr: Expr<'a>,
    /// The `format` of the chosen target.
    pub format: Option<String>,
    /// The targets of the inputs and their imports, sorted by name.
    pub targets: Vec<Target>,
    /// The formats that the inputs' metadata asks for their tests to be run in.
    pub test_formats: Vec<String>,
    /// The operators, brackets and monads that it leaves in scope, each with how its uses are read.
    pub notations: Vec<(String, u32)>,
    /// What the user should be told, such as uses of deprecated names.
    pub warnings: Vec<Diagnostic>,
}
