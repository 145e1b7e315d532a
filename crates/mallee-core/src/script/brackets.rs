//! Matches brackets ahead of a recursive parser, to bound its depth.

use crate::{Diagnostic, ErrorKind, MAX_NESTING, SourceFile, with_stack};

/// Generous for one level of an unoptimised pest parser.
const STACK_PER_LEVEL: usize = 24 << 10;
const STACK_BASE: usize = 256 << 10;

/// The brackets and quotes that are open at some point of a scan. Each is one ASCII character.
pub struct Brackets<'f> {
    file: &'f SourceFile,
    open: Vec<usize>,
    deepest: usize,
}

impl<'f> Brackets<'f> {
    /// The state at the start of `file`.
    pub fn new(file: &'f SourceFile) -> Self {
        Self { file, open: Vec::new(), deepest: 0 }
    }

    /// The bracket opened last.
    pub fn innermost(&self) -> Option<char> {
        self.open.last().map(|&at| self.character(at))
    }

    /// Opens the bracket at byte `at`.
    pub fn open(&mut self, at: usize) -> Result<(), Diagnostic> {
        self.open.push(at);
        self.deepest = self.deepest.max(self.open.len());
        if self.deepest > MAX_NESTING {
            let message = format!("brackets are nested past the limit of {MAX_NESTING}");
            return Err(self.error(ErrorKind::NestingLimit, at, message));
        }
        Ok(())
    }

    /// Closes the innermost bracket with the one at byte `at`.
    pub fn close(&mut self, at: usize) -> Result<(), Diagnostic> {
        let found = self.character(at);
        let Some(opened) = self.open.pop() else {
            return Err(self.error(ErrorKind::Syntax, at, format!("'{found}' closes nothing")));
        };
        let opener = self.character(opened);
        if found == closer(opener) {
            return Ok(());
        }
        let message = format!("expected '{}', found '{found}'", closer(opener));
        let line = self.file.locate(opened..opened).line;
        let note = format!("the '{opener}' on line {line} is still open");
        Err(self.error(ErrorKind::Syntax, at, message).note(note))
    }

    /// Ends the scan, and runs `parse` on a stack that is deep enough for what it found.
    pub fn parse<R>(self, parse: impl FnOnce() -> R) -> Result<R, Diagnostic> {
        if let Some(&at) = self.open.last() {
            let message = match self.character(at) {
                '"' | '\'' => "this string is never closed".to_owned(),
                opener => format!("this '{opener}' is never closed"),
            };
            return Err(self.error(ErrorKind::Syntax, at, message));
        }
        Ok(with_stack(STACK_BASE + self.deepest * STACK_PER_LEVEL, parse))
    }

    fn character(&self, at: usize) -> char {
        self.file.text.as_bytes()[at].into()
    }

    fn error(&self, kind: ErrorKind, at: usize, message: String) -> Diagnostic {
        Diagnostic::new(kind, message).at(self.file.locate(at..at + 1))
    }
}

fn closer(opener: char) -> char {
    match opener {
        '(' => ')',
        '[' => ']',
        '{' => '}',
        quote => quote,
    }
}
