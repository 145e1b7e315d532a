//! How a command fails, and how that is told.

use std::fmt::Display;
use std::io::{self, Write};
use std::path::Path;
use std::process::ExitCode;

use anstream::{AutoStream, ColorChoice};
use clap::ValueEnum;
use mallee::{Error, ErrorKind, Location, Warning};
use serde_json::json;

use crate::observe::progress;

pub enum Failure {
    Error(Error),
    /// The request itself is at fault.
    Usage(Error),
    /// The errors have been shown already.
    Reported,
    /// The reader of the output has all that it wants.
    ClosedPipe,
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Error(error)
    }
}

impl Failure {
    pub fn usage(message: impl Into<String>) -> Self {
        Self::Usage(Error::new(ErrorKind::Host, message))
    }

    /// A failure to write to `path`, or else to standard output.
    pub fn writing(path: Option<&Path>, error: &io::Error) -> Self {
        if error.kind() == io::ErrorKind::BrokenPipe {
            return Self::ClosedPipe;
        }
        let place = path.map_or("to standard output".into(), Path::to_string_lossy);
        Error::new(ErrorKind::Io, format!("cannot write {place}: {}", describe(error))).into()
    }

    pub fn reading(path: &Path, error: &io::Error) -> Self {
        let message = format!("cannot read {}: {}", path.display(), describe(error));
        Error::new(ErrorKind::Io, message).into()
    }

    /// Adds a note to the error, if there is one to show.
    pub fn with_note(self, note: String) -> Self {
        match self {
            Self::Error(error) => Self::Error(error.with_note(note)),
            other => other,
        }
    }

    pub fn exit(self, reporter: Reporter) -> ExitCode {
        let code = match self {
            Self::ClosedPipe => 0,
            Self::Error(_) | Self::Reported => 1,
            Self::Usage(_) => 2,
        };
        reporter.failure(self);
        code.into()
    }
}

/// A system error as a phrase: in lower case, and without its number.
pub fn describe(error: &io::Error) -> String {
    let mut text = error.to_string();
    text.truncate(text.find(" (os error").unwrap_or(text.len()));
    text.get_mut(..1).map(str::make_ascii_lowercase);
    text
}

#[derive(Clone, Copy, Debug, Default, ValueEnum)]
pub enum ErrorFormat {
    #[default]
    Human,
    Json,
}

/// Writes errors and warnings to standard error.
#[derive(Clone, Copy, Default)]
pub struct Reporter {
    pub format: ErrorFormat,
    pub sandboxed: bool,
}

impl Reporter {
    pub fn failure(self, failure: Failure) {
        let (Failure::Error(mut error) | Failure::Usage(mut error)) = failure else { return };
        if let Some(remedy) = self.remedy(error.kind()) {
            error = error.with_note(remedy);
        }
        self.show("error", &error, &error, error.coloured());
    }

    pub fn warning(self, warning: &Warning) {
        self.show("warning", warning.details(), warning, warning.coloured());
    }

    /// The library knows nothing of flags, so they are named here.
    fn remedy(self, kind: ErrorKind) -> Option<&'static str> {
        Some(match kind {
            ErrorKind::Denied if self.sandboxed => "--sandbox grants only the files named",
            ErrorKind::Denied => "to allow it, pass --allow-io (-I)",
            ErrorKind::HeapLimit => "--heap-limit-mib sets this limit",
            ErrorKind::StackLimit => "--stack-limit-mib sets this limit",
            ErrorKind::StepLimit => "--step-limit sets this limit",
            ErrorKind::OutputLimit => "--output-limit-mib sets this limit",
            _ => return None,
        })
    }

    fn show(self, level: &str, error: &Error, plain: impl Display, coloured: impl Display) {
        match self.format {
            ErrorFormat::Json => tell(as_json(level, error)),
            ErrorFormat::Human if AutoStream::choice(&io::stderr()) == ColorChoice::Never => {
                tell(plain)
            }
            ErrorFormat::Human => tell(coloured),
        }
    }
}

/// Writes a line to standard error, in one piece. If that fails there is nobody left to tell.
pub fn tell(line: impl Display) {
    progress::clear();
    let _ = io::stderr().write_all(format!("{line}\n").as_bytes());
}

/// It has all the fields of `eu`'s that we can fill, under the same names.
fn as_json(level: &str, error: &Error) -> serde_json::Value {
    let position = |at: Location<'_>| json!({ "file": at.file(), "line": at.line(), "column": at.column(), "in_user_file": true });
    let primary = error.location().map(position);
    let labels = primary.iter().map(|at| json!({ "message": "", "pos": at, "primary": true }));
    let trace = error.trace().rev().map(|frame| {
        let at = frame.location().map(position);
        json!({ "kind": "user", "name": frame.name(), "pos": at, "repeats": frame.repeats() })
    });
    json!({
        "level": level,
        "code": error.kind().name(),
        "message": error.message(),
        "primary": primary,
        "labels": labels.collect::<Vec<_>>(),
        "path": error.path(),
        "notes": error.notes().collect::<Vec<_>>(),
        "trace": trace.collect::<Vec<_>>(),
    })
}
