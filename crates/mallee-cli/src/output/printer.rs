//! The lines that a script prints.

use std::cell::RefCell;
use std::io::{self, BufWriter, IsTerminal, Stdout, Write};
use std::path::Path;
use std::rc::Rc;

use super::Output;
use crate::failure::Failure;
use crate::observe::progress;

/// Printed lines are no document: on standard output they appear as they come, and stay if the
/// script fails. A file still gets all of them or none.
#[derive(Clone, Default)]
pub struct Printer(Rc<RefCell<Sink>>);

#[derive(Default)]
enum Sink {
    /// Standard output, before the first line.
    #[default]
    Unused,
    Terminal,
    Buffered(BufWriter<Stdout>),
    File(Output),
    Failed(io::Error),
}

impl Printer {
    /// Sends the lines to the file at `path`, and not to standard output.
    pub fn redirect(&self, path: &Path) -> Result<(), Failure> {
        self.0.replace(Sink::File(Output::checked(Some(path))?));
        Ok(())
    }

    pub fn line(&self, line: &str) -> io::Result<()> {
        let mut sink = self.0.borrow_mut();
        if matches!(*sink, Sink::Unused) {
            let stdout = io::stdout();
            *sink = if stdout.is_terminal() {
                Sink::Terminal
            } else {
                Sink::Buffered(BufWriter::new(stdout))
            };
        }
        let written = match &mut *sink {
            Sink::File(output) => return writeln!(output, "{line}"),
            Sink::Buffered(out) => {
                out.write_all(line.as_bytes()).and_then(|()| out.write_all(b"\n"))
            }
            _ => {
                progress::clear();
                writeln!(io::stdout(), "{line}")
            }
        };
        written.map_err(|error| {
            let kind = error.kind();
            *sink = Sink::Failed(error);
            kind.into()
        })
    }

    /// Settles what has been printed, given how the script ended.
    pub fn finish(&self, outcome: Result<(), Failure>) -> Result<(), Failure> {
        match self.0.take() {
            Sink::Unused | Sink::Terminal => outcome,
            Sink::Buffered(mut out) => {
                outcome.and(out.flush().map_err(|it| Failure::writing(None, &it)))
            }
            Sink::File(output) => match outcome {
                Ok(()) => output.commit(),
                Err(failure) => Err(output.explain(failure)),
            },
            Sink::Failed(error) => Err(Failure::writing(None, &error)),
        }
    }
}
