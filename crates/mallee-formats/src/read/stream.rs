//! Reading records a batch at a time, in constant space.

use std::io::Read;

use mallee_core::decode::Decoder;
use mallee_core::{Diagnostic, ErrorKind, Location};

use super::assembler::Assembler;
use super::{Build, Input, Records, Result};
use crate::StreamFormat;

const LONGEST_RECORD: usize = 256 << 20;

/// A file that is read only as far as its records are asked for.
pub struct Stream {
    file: String,
    decoder: Decoder<Box<dyn Read + Send>>,
    records: Result<Records>,
    /// Decoded bytes that no record has taken yet.
    pending: Vec<u8>,
    lines_taken: usize,
    ended: bool,
}

impl Stream {
    /// A stream that has read nothing yet. Messages call it `file`.
    pub fn new(format: StreamFormat, file: &str, input: Box<dyn Read + Send>) -> Self {
        Self {
            file: file.to_owned(),
            decoder: Decoder::new(input),
            records: Records::new(format),
            pending: Vec::new(),
            lines_taken: 0,
            ended: false,
        }
    }

    /// The next few records, or none at the end.
    ///
    /// A bad record fails the call after the one that gives the records before it, and all later
    /// calls.
    pub fn next_batch<B: Build>(&mut self, builder: &mut B) -> Result<Vec<B::Value>> {
        let mut assembler = Assembler::new(builder);
        while assembler.values.is_empty() {
            self.records.as_ref().map_err(Diagnostic::clone)?;
            if self.ended {
                break;
            }
            if let Err(mut error) = self.read_lines(&mut assembler) {
                if let Some(at) = &mut error.location {
                    at.line = at.line.saturating_add(self.lines_taken.try_into().unwrap_or(!0));
                }
                self.records = Err(error);
            }
        }
        Ok(assembler.values)
    }

    fn read_lines<B: Build>(&mut self, assembler: &mut Assembler<'_, B>) -> Result<()> {
        let end = self.fill()?;
        let (file, lines) = (self.file.as_str(), &self.pending[..end]);
        let (text, undecodable) = match self.decoder.check(file, lines) {
            Ok(text) => (text, None),
            Err(error) => {
                let valid = lines.utf8_chunks().next().map_or("", |chunk| chunk.valid());
                (&valid[..valid.rfind('\n').map_or(0, |at| at + 1)], Some(error))
            }
        };
        let records = self.records.as_mut().map_err(|error| error.clone())?;
        let last = self.ended && undecodable.is_none();
        let taken = records.read(Input { file, text }, last, assembler)?;
        undecodable.map_or(Ok(()), Err)?;
        self.lines_taken += memchr::memchr_iter(b'\n', &lines[..taken]).count();
        self.pending.drain(..taken);
        Ok(())
    }

    /// Reads on to a new line end, and says how many pending bytes are whole lines.
    fn fill(&mut self) -> Result<usize> {
        // A record that spans lines is tried again only once there is twice as much of it.
        let enough = memchr::memrchr(b'\n', &self.pending).map_or(0, |at| 2 * at);
        loop {
            let searched = self.pending.len().max(enough);
            if self.pending.len() > LONGEST_RECORD {
                let message = format!("a record passes the limit of {} MiB", LONGEST_RECORD >> 20);
                let location = Location::in_text(&self.file, "", 0..0);
                return Err(Diagnostic::new(ErrorKind::Data, message).at(location));
            }
            self.ended = !self.decoder.read_piece(&self.file, &mut self.pending)?;
            if self.ended {
                return Ok(self.pending.len());
            }
            let fresh = self.pending.get(searched..).unwrap_or_default();
            if let Some(at) = memchr::memrchr(b'\n', fresh) {
                return Ok(searched + at + 1);
            }
        }
    }
}
