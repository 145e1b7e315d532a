//! The one error type that every stage reports.

use std::fmt;
use std::ops::{Deref, DerefMut};

use crate::Location;

/// What went wrong, for programs that tell errors apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ErrorKind {
    /// Malformed source.
    Syntax,
    /// A name that nothing defines.
    Name,
    /// An import that cannot be found, or a cycle of them.
    Import,
    /// Malformed data, or a value that an output format cannot hold.
    Data,
    /// A value of the wrong kind.
    Type,
    /// A missing key or an index out of range.
    Lookup,
    /// Overflow, division by zero or any other bad argument of the right kind.
    Value,
    /// An error that the program raised itself, or a failed assertion.
    Panic,
    /// A value that depends on itself.
    Cycle,
    /// A failure in a host function.
    Host,
    /// Something that the host has not granted.
    Denied,
    /// A failure of the operating system's input or output.
    Io,
    /// Source or data nested too deeply.
    NestingLimit,
    /// The heap passed its limit, or the system had no more memory.
    HeapLimit,
    /// The stack passed its limit.
    StackLimit,
    /// Evaluation took too many steps.
    StepLimit,
    /// The output passed its limit.
    OutputLimit,
    /// The host cancelled the evaluation.
    Cancelled,
}

/// One link in the chain of things being evaluated.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Frame {
    /// The declaration, as a dotted path.
    pub name: Option<String>,
    /// Absent in library code.
    pub location: Option<Location>,
    /// How many times it stands in the chain.
    pub repeats: usize,
}

/// An error or a warning. It is boxed, so that a `Result` stays small.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic(Box<Details>);

/// The contents of a [`Diagnostic`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Details {
    /// The class of error.
    pub kind: ErrorKind,
    /// The cause, in lower case and without a full stop.
    pub message: String,
    /// Where in the user's files. The machine fills this in for errors in primitives.
    pub location: Option<Location>,
    /// Hints and remedies, one a line.
    pub notes: Vec<String>,
    /// What was being evaluated, innermost first.
    pub trace: Vec<Frame>,
    /// Where in the output rendering failed, such as `items[3].spec`.
    pub path: Option<String>,
}

impl Diagnostic {
    /// An error with no position yet.
    #[cold]
    pub fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self(Box::new(Details {
            kind,
            message: message.into(),
            location: None,
            notes: Vec::new(),
            trace: Vec::new(),
            path: None,
        }))
    }

    /// Sets the position.
    #[must_use]
    pub fn at(mut self, location: impl Into<Option<Location>>) -> Self {
        self.location = location.into();
        self
    }

    /// Adds a note, if there is one.
    #[must_use]
    pub fn note(mut self, note: impl Into<Option<String>>) -> Self {
        self.notes.extend(note.into());
        self
    }
}

impl Deref for Diagnostic {
    type Target = Details;

    fn deref(&self) -> &Details {
        &self.0
    }
}

impl DerefMut for Diagnostic {
    fn deref_mut(&mut self) -> &mut Details {
        &mut self.0
    }
}

/// One line. The `mallee` crate draws the full report.
impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(at) = &self.location {
            write!(f, "{}:{}:{}: ", at.file, at.line, at.column)?;
        }
        f.write_str(&self.message)
    }
}

impl std::error::Error for Diagnostic {}
