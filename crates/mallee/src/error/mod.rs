//! The one error type.

mod kind;
mod report;

use std::fmt;
use std::ops::Range;

use mallee_core::Diagnostic;

pub use self::kind::ErrorKind;
use self::report::{Report, Severity};

/// The result of anything that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// A failure, with its place in the source. It displays as the command line prints it.
///
/// ```
/// let error = mallee::Engine::new().eval("{ port: 80 }.prot")?.force().unwrap_err();
/// assert_eq!(error.kind(), mallee::ErrorKind::Lookup);
/// assert_eq!(error.location().unwrap().line(), 1);
/// assert!(error.to_string().contains("did you mean 'port'?"));
/// # Ok::<(), mallee::Error>(())
/// ```
#[derive(Clone, PartialEq, Eq)]
pub struct Error(pub(crate) Diagnostic);

impl Error {
    /// An error of the host's own, to be reported in the same way as the engine's.
    pub fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self(Diagnostic::new(kind.internal(), message))
    }

    /// Adds a hint or a remedy.
    #[must_use]
    pub fn with_note(self, note: impl Into<String>) -> Self {
        Self(self.0.note(note.into()))
    }

    /// What kind of failure it is.
    pub fn kind(&self) -> ErrorKind {
        ErrorKind::of(self.0.kind)
    }

    /// The cause, without its place.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// Where in the user's files it arose. Library code is never blamed.
    pub fn location(&self) -> Option<Location<'_>> {
        self.0.location.as_ref().map(Location)
    }

    /// Where in the data it arose, such as `items[3].spec.replicas`.
    pub fn path(&self) -> Option<&str> {
        self.0.path.as_deref()
    }

    /// Hints and remedies.
    pub fn notes(&self) -> impl Iterator<Item = &str> {
        self.0.notes.iter().map(String::as_str)
    }

    /// The declarations that were being evaluated, innermost first.
    pub fn trace(&self) -> impl DoubleEndedIterator<Item = Frame<'_>> {
        self.0.trace.iter().map(Frame)
    }

    /// The same report as it displays, with ANSI colours.
    pub fn coloured(&self) -> impl fmt::Display {
        Report { error: self, severity: Severity::Error, coloured: true }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Report { error: self, severity: Severity::Error, coloured: false }.fmt(f)
    }
}

/// The report, since this is what `unwrap` and a failed `main` show.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?} {self}", self.kind())
    }
}

impl std::error::Error for Error {}

/// Something doubtful that did not stop the work, such as a repeated key in YAML.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Warning(pub(crate) Error);

impl Warning {
    /// Its message, place and notes.
    pub fn details(&self) -> &Error {
        &self.0
    }

    /// The same report as it displays, with ANSI colours.
    pub fn coloured(&self) -> impl fmt::Display {
        Report { error: &self.0, severity: Severity::Warning, coloured: true }
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Report { error: &self.0, severity: Severity::Warning, coloured: false }.fmt(f)
    }
}

/// A span of a file. It displays as `file:line:column`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Location<'a>(&'a mallee_core::Location);

impl<'a> Location<'a> {
    /// The file's name.
    pub fn file(self) -> &'a str {
        &self.0.file
    }

    /// The line on which it starts, from 1.
    pub fn line(self) -> usize {
        self.0.line as usize
    }

    /// The character of that line at which it starts, from 1.
    pub fn column(self) -> usize {
        self.0.column as usize
    }

    /// Its bytes in the file's text. Source has been decoded to UTF-8, with LF as its line end.
    pub fn span(self) -> Range<usize> {
        self.0.bytes.clone()
    }

    /// The whole of the line on which it starts.
    pub fn line_text(self) -> &'a str {
        &self.0.line_text
    }
}

impl fmt::Display for Location<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}:{}", self.file(), self.line(), self.column())
    }
}

/// One link of [`Error::trace`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Frame<'a>(&'a mallee_core::Frame);

impl<'a> Frame<'a> {
    /// The declaration, as a dotted path.
    pub fn name(self) -> Option<&'a str> {
        self.0.name.as_deref()
    }

    /// The place in it that was being evaluated.
    pub fn location(self) -> Option<Location<'a>> {
        self.0.location.as_ref().map(Location)
    }

    /// How many times it stands in the chain, which is more than once for recursion.
    pub fn repeats(self) -> usize {
        self.0.repeats
    }
}
