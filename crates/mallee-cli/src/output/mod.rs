//! All-or-nothing output.
//!
//! Half a manifest piped onward does harm, so nothing that is written to an [`Output`] stays
//! unless [`Output::commit`] is called.

mod file;
mod printer;
mod provisional;
mod spool;

use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use mallee::{Format, Value};

use self::file::Place;
pub use self::printer::Printer;
use self::provisional::Provisional;
use self::spool::Spool;
use crate::failure::Failure;
use crate::observe::progress;
use crate::signals;

/// A document on its way to standard output or to a file.
pub struct Output {
    /// Absent for standard output.
    path: Option<PathBuf>,
    spool: Spool,
    /// Takes over from the spool if a large document is bound for a file that can be cut back.
    provisional: Option<Provisional>,
    /// The first write that failed, kept because the renderer cannot say where it was writing.
    fault: Option<io::Error>,
}

impl Output {
    /// Output to `path`, or else to standard output. Nothing is touched yet.
    pub fn new(path: Option<&Path>) -> Self {
        // The folder that must hold the file in the end is likelier to have room than `/tmp`.
        let spool = Spool::near(path.map(file::folder_of));
        Self { path: path.map(Path::to_owned), spool, provisional: None, fault: None }
    }

    /// As [`Output::new`], but reports a hopeless path now and not after a long evaluation.
    pub fn checked(path: Option<&Path>) -> Result<Self, Failure> {
        let output = Self::new(path);
        path.map(Place::of).transpose().map_err(|error| output.failure(error))?;
        Ok(output)
    }

    /// Delivers `bytes` and nothing else.
    pub fn save(path: Option<&Path>, bytes: &[u8]) -> Result<(), Failure> {
        let mut output = Self::new(path);
        output.write_all(bytes).map_err(|error| output.explain(output.failure(error)))?;
        output.commit()
    }

    /// Writes all of `value`.
    pub fn render(&mut self, value: Value, format: Format) -> Result<(), Failure> {
        value.render(format, &mut *self).map_err(|error| self.explain(error.into()))
    }

    /// The failed write behind `failure` if there was one, or else `failure`.
    pub fn explain(&self, failure: Failure) -> Failure {
        match &self.fault {
            Some(fault) => self.failure(io::Error::new(fault.kind(), fault.to_string())),
            None => failure,
        }
    }

    /// Delivers everything written.
    pub fn commit(mut self) -> Result<(), Failure> {
        self.deliver().map_err(|error| self.failure(error))
    }

    /// As [`Output::commit`], but leaves alone a file that already holds these bytes.
    pub fn commit_if_changed(mut self) -> Result<(), Failure> {
        let existing = self.path.as_ref().filter(|path| path.is_file()).map(File::open);
        if let Some(Ok(existing)) = existing
            && self.spool.equals(&existing).unwrap_or(false)
        {
            return Ok(());
        }
        self.commit()
    }

    fn deliver(&mut self) -> io::Result<()> {
        progress::clear();
        if let Some(provisional) = self.provisional.take() {
            provisional.keep();
            return Ok(());
        }
        match &self.path {
            Some(path) => Place::of(path)?.fill(&mut self.spool),
            None => Place::Stdout.fill(&mut self.spool),
        }
    }

    fn append(&mut self, bytes: &[u8]) -> io::Result<()> {
        if self.provisional.is_none() && self.spool.is_about_to_spill(bytes.len()) {
            signals::survive_file_size_limit();
            if self.path.is_none()
                && let Some(mut provisional) = Provisional::stdout()
            {
                self.spool.copy_to(&mut provisional, ..)?;
                self.spool = Spool::near(None);
                self.provisional = Some(provisional);
            }
        }
        match &mut self.provisional {
            Some(provisional) => provisional.write_all(bytes),
            None => self.spool.append(bytes),
        }
    }

    fn failure(&self, error: io::Error) -> Failure {
        Failure::writing(self.path.as_deref(), &error)
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match self.append(bytes) {
            Ok(()) => Ok(bytes.len()),
            Err(error) => Err(self.fault.insert(error).kind().into()),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
