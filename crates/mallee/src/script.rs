//! Saying what to evaluate.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::load::Place;
use crate::{Outline, Result, Syntax};

/// A file or a text to be evaluated, in any language or format.
#[derive(Clone, Debug)]
pub struct Input {
    pub(crate) name: Option<String>,
    pub(crate) syntax: Option<Syntax>,
    pub(crate) path: PathBuf,
    pub(crate) text: Option<Arc<[u8]>>,
}

impl Input {
    /// A file from the engine's [`Resolver`](crate::Resolver). `-` is standard input, which is
    /// JSON or YAML unless it is given a [syntax](Input::syntax).
    pub fn file(path: impl Into<PathBuf>) -> Self {
        Self { name: None, syntax: None, path: path.into(), text: None }
    }

    /// A text that stands for the file at `path`, which gives it its syntax, its name in messages
    /// and the folder from which it imports.
    pub fn text(path: impl Into<PathBuf>, contents: impl AsRef<[u8]>) -> Self {
        Self { text: Some(contents.as_ref().into()), ..Self::file(path) }
    }

    /// Reads `[name=][format@]path`, as the command line and imports spell an input. Any part
    /// for which `is_file` holds is a path, whatever `=` or `@` it has.
    ///
    /// ```
    /// use mallee::{Input, Syntax};
    ///
    /// let input = Input::parse("rows=csv@job@2/out", |path| path.starts_with("job@2"))?;
    /// assert_eq!((input.name(), input.language()), (Some("rows"), Syntax::Csv));
    /// assert_eq!(input.path().to_str(), Some("job@2/out"));
    /// # Ok::<(), mallee::Error>(())
    /// ```
    pub fn parse(spelling: &str, is_file: impl Fn(&Path) -> bool) -> Result<Self> {
        let (name, rest) = split_prefix(spelling, '=', &is_file);
        Ok(Self { name: name.map(str::to_owned), ..Self::parse_unnamed(rest, &is_file)? })
    }

    pub(crate) fn parse_unnamed(spelling: &str, is_file: &dyn Fn(&Path) -> bool) -> Result<Self> {
        let (syntax, path) = split_prefix(spelling, '@', is_file);
        Ok(Self { syntax: syntax.map(str::parse).transpose()?, ..Self::file(path) })
    }

    /// Binds its whole value to `name`. Otherwise each of its keys is a name.
    #[must_use]
    pub fn named(self, name: impl Into<String>) -> Self {
        Self { name: Some(name.into()), ..self }
    }

    /// Says what it is written in, whatever its extension.
    #[must_use]
    pub fn syntax(self, syntax: Syntax) -> Self {
        Self { syntax: Some(syntax), ..self }
    }

    /// The name that it is bound to.
    pub fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    /// Its path, as given.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// What it is taken to be written in.
    pub fn language(&self) -> Syntax {
        let unmarked = if self.is_stdin() { Syntax::Yaml } else { Syntax::Eucalypt };
        self.syntax.or_else(|| Syntax::of_path(&self.path)).unwrap_or(unmarked)
    }

    pub(crate) fn is_stdin(&self) -> bool {
        self.text.is_none() && self.path.as_os_str() == Place::STDIN
    }
}

/// Takes `prefix` and `mark` off the front, unless they are a part of a path.
fn split_prefix<'s>(
    spelling: &'s str,
    mark: char,
    is_file: &dyn Fn(&Path) -> bool,
) -> (Option<&'s str>, &'s str) {
    let is_word = |word: &str| !word.is_empty() && !word.contains(['/', '\\', '@', '=']);
    match spelling.split_once(mark) {
        Some((prefix, rest)) if is_word(prefix) && !is_file(spelling.as_ref()) => {
            (Some(prefix), rest)
        }
        _ => (None, spelling),
    }
}

/// Everything that makes up one program.
///
/// Each input sees the names of those before it. The program's value is its
/// [expression](Script::expression), or else its [target](Script::target), or else its `main`
/// target, or else its last input.
///
/// ```
/// use mallee::{Engine, Input, Script};
///
/// let script = Script::new()
///     .input(Input::text("site.yaml", "host: wattle").named("site"))
///     .input(Input::text("app.eu", r#"url(port): "{site.host}:{port}""#))
///     .expression("[80, 443] map(url)");
/// let urls: Vec<String> = Engine::new().run(&script)?.value.deserialize()?;
/// assert_eq!(urls, ["wattle:80", "wattle:443"]);
/// # Ok::<(), mallee::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Script {
    pub(crate) inputs: Vec<Input>,
    pub(crate) parameters: Vec<Parameter>,
    pub(crate) expression: Option<String>,
    pub(crate) target: Option<String>,
    pub(crate) collection: Option<Collection>,
    pub(crate) without_prelude: bool,
    pub(crate) whole: bool,
    pub(crate) for_output: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Parameter {
    pub name: String,
    /// How eucalypt reads its uses, if it is an operator, a bracket or a monad.
    pub notation: Option<u32>,
}

#[derive(Clone, Debug)]
pub(crate) struct Collection {
    pub name: String,
    pub by_path: bool,
}

impl Script {
    /// A script with nothing in it yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds an input.
    pub fn input(mut self, input: Input) -> Self {
        self.inputs.push(input);
        self
    }

    /// Adds a name whose value is given for each run. The script's value becomes a function of
    /// its parameters, in the order added; [`Program`](crate::Program) has an example.
    pub fn parameter(mut self, name: impl Into<String>) -> Self {
        self.parameters.push(Parameter { name: name.into(), notation: None });
        self
    }

    /// As [`Script::parameter`], for a name that an earlier script declared. If it was an
    /// operator, a pair of brackets or a monad there, its uses are read in the same way here.
    pub fn inherited_parameter(mut self, name: impl Into<String>, earlier: &Outline) -> Self {
        let name = name.into();
        let notation = earlier.notations.iter().rfind(|(noted, _)| *noted == name).map(|it| it.1);
        self.parameters.push(Parameter { name, notation });
        self
    }

    /// Makes its value that of a eucalypt expression, or list of declarations, that sees all the
    /// inputs.
    pub fn expression(self, source: impl Into<String>) -> Self {
        Self { expression: Some(source.into()), ..self }
    }

    /// Makes its value the declaration that is marked as the target called `name`.
    pub fn target(self, name: impl Into<String>) -> Self {
        Self { target: Some(name.into()), ..self }
    }

    /// Makes its value the whole of the last input, even if there is a `main` target.
    pub fn whole(self) -> Self {
        Self { whole: true, ..self }
    }

    /// Gathers the inputs into a list called `name`.
    pub fn collect_list(self, name: impl Into<String>) -> Self {
        Self { collection: Some(Collection { name: name.into(), by_path: false }), ..self }
    }

    /// Gathers the inputs into a block called `name`, keyed by their paths.
    pub fn collect_block(self, name: impl Into<String>) -> Self {
        Self { collection: Some(Collection { name: name.into(), by_path: true }), ..self }
    }

    /// Leaves eucalypt's prelude out of scope.
    pub fn without_prelude(self) -> Self {
        Self { without_prelude: true, ..self }
    }

    /// Says that the value is only to be rendered. A Pinafore program whose value is a function
    /// is then applied to the engine's [arguments](crate::EngineBuilder::arguments).
    pub fn for_output(self) -> Self {
        Self { for_output: true, ..self }
    }

    /// The one input, if the script is nothing more than that.
    pub(crate) fn lone_input(&self) -> Option<&Input> {
        let is_plain = self.expression.is_none()
            && self.target.is_none()
            && self.collection.is_none()
            && self.parameters.is_empty();
        match &self.inputs[..] {
            [input] if is_plain && input.name.is_none() => Some(input),
            _ => None,
        }
    }
}

impl From<Input> for Script {
    fn from(input: Input) -> Self {
        Self::new().input(input)
    }
}
