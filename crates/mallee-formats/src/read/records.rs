//! The formats that are lists of records, read alike whether whole or as a stream.

use std::ops::Range;

use super::assembler::Assembler;
use super::{Build, Input, Result, json};
use crate::{Scalar, StreamFormat};

pub enum Records {
    Jsonl(Lines),
    Text(Lines),
    #[cfg(feature = "csv")]
    Csv(Box<super::csv::Table>),
}

impl Records {
    pub fn new(format: StreamFormat) -> Result<Self> {
        match format {
            StreamFormat::Jsonl => Ok(Self::Jsonl(Lines::default())),
            StreamFormat::Text => Ok(Self::Text(Lines::default())),
            #[cfg(feature = "csv")]
            StreamFormat::Csv => Ok(Self::Csv(Box::default())),
            #[cfg(not(feature = "csv"))]
            StreamFormat::Csv => Err(crate::format::not_built("csv")),
        }
    }

    pub fn read_all<B: Build>(mut self, input: Input<'_>, builder: &mut B) -> Result<B::Value> {
        let mut assembler = Assembler::new(builder);
        let mark = assembler.mark();
        self.read(input, true, &mut assembler)?;
        Ok(assembler.take_list(mark))
    }

    /// Pushes the records in some whole lines, and says how many bytes they took. Unless these
    /// lines are the `last`, a record may be left for the next call.
    ///
    /// After an error, the records before it have been pushed.
    #[cfg_attr(not(feature = "csv"), allow(unused_variables))]
    pub fn read<B: Build>(
        &mut self,
        input: Input<'_>,
        last: bool,
        assembler: &mut Assembler<'_, B>,
    ) -> Result<usize> {
        match self {
            Self::Text(lines) => {
                for line in lines.of(input.text) {
                    assembler.push_scalar(Scalar::Text(&input.text[line]));
                }
            }
            Self::Jsonl(lines) => {
                let mut reader = json::Reader::new(input);
                for line in lines.of(input.text) {
                    if !input.text[line.clone()].trim_ascii_start().is_empty() {
                        let mark = assembler.mark();
                        let read = reader.read(line.start, line.end, assembler);
                        read.inspect_err(|_| assembler.truncate(mark))?;
                    }
                }
            }
            #[cfg(feature = "csv")]
            Self::Csv(table) => return table.read(input, last, assembler),
        }
        Ok(input.text.len())
    }
}

/// Splits a file at LF and CRLF or, if it has no LF at all, at CR.
#[derive(Default)]
pub struct Lines {
    has_line_feed: bool,
}

impl Lines {
    /// Where each line of the next part of the file is, without its end.
    fn of<'t>(&mut self, text: &'t str) -> impl Iterator<Item = Range<usize>> + use<'t> {
        self.has_line_feed = self.has_line_feed || text.contains('\n');
        let end = if self.has_line_feed { b'\n' } else { b'\r' };
        let (bytes, mut next) = (text.as_bytes(), 0);
        std::iter::from_fn(move || {
            let start = next;
            let rest = bytes.get(start..).filter(|rest| !rest.is_empty())?;
            let Some(length) = memchr::memchr(end, rest) else {
                next = bytes.len();
                return Some(start..next);
            };
            next += length + 1;
            Some(start..start + length - usize::from(rest[..length].ends_with(b"\r")))
        })
    }
}
