//! CSV as spreadsheets save it: the header shows the separator, and blank padding is dropped.

use std::ops::Range;

use csv_core::{ReadFieldResult, ReaderBuilder};
use mallee_core::Diagnostic;

use super::assembler::Assembler;
use super::{Build, Input, Result};
use crate::Scalar;

const TITLE_HINT: &str = "the first row must name the columns; remove any title above it";

/// What has been learnt about a table from the lines read so far.
#[derive(Default)]
pub struct Table {
    splitter: Option<Splitter>,
    header: Option<Header>,
}

struct Header {
    columns: Vec<Column>,
    /// For two columns that have values and no name, which only later rows can show.
    ambiguity: Diagnostic,
}

struct Column {
    name: String,
    /// A column with no name is dropped until it is seen to have a value.
    kept: bool,
}

impl Table {
    /// As [`super::Records::read`].
    pub fn read<B: Build>(
        &mut self,
        input: Input<'_>,
        last: bool,
        assembler: &mut Assembler<'_, B>,
    ) -> Result<usize> {
        let mut at = 0;
        let splitter = match &mut self.splitter {
            Some(splitter) => splitter,
            unknown => match Splitter::detect(input.text, &mut at) {
                Some(splitter) => unknown.insert(splitter),
                None => return Ok(input.text.len()),
            },
        };
        let header = match &mut self.header {
            Some(header) => header,
            unknown => match splitter.next_row(input, &mut at, last)? {
                Some(row) => unknown.insert(Header::new(input, row, splitter.cells())?),
                None => return Ok(at),
            },
        };
        if header.columns.iter().any(|column| !column.kept) {
            header.find_unnamed_values(splitter, input, at, last)?;
        }
        let kept = header.columns.iter().filter(|column| column.kept);
        let shape = assembler.builder.shape(&kept.map(|c| c.name.as_str()).collect::<Vec<_>>());
        let mut cells = Vec::new();
        while let Some(row) = splitter.next_row(input, &mut at, last)? {
            let (found, wanted) = (splitter.ends.len(), header.columns.len());
            if found != wanted {
                let message = format!("this row has {found} fields, but the header has {wanted}");
                return Err(input
                    .error(row, message)
                    .note((wanted == 1).then(|| TITLE_HINT.into())));
            }
            let kept = splitter.cells().zip(&header.columns).filter(|(_, column)| column.kept);
            cells.clear();
            cells.extend(kept.map(|(cell, _)| assembler.builder.scalar(Scalar::Text(cell))));
            assembler.values.push(assembler.builder.block(&shape, &cells));
        }
        Ok(at)
    }
}

impl Header {
    fn new<'c>(
        input: Input<'_>,
        row: Range<usize>,
        names: impl Iterator<Item = &'c str>,
    ) -> Result<Self> {
        let mut seen = foldhash::HashSet::default();
        let mut columns = Vec::new();
        for name in names {
            if !name.is_empty() && !seen.insert(name) {
                let message = format!("the header names the column `{name}` twice");
                return Err(input.error(row, message).note("rename one of them".to_owned()));
            }
            columns.push(Column { name: name.to_owned(), kept: !name.is_empty() });
        }
        let message = "the header leaves several columns with the blank name \"\"";
        Ok(Self { columns, ambiguity: input.error(row, message).note(TITLE_HINT.to_owned()) })
    }

    fn find_unnamed_values(
        &mut self,
        splitter: &mut Splitter,
        input: Input<'_>,
        mut at: usize,
        last: bool,
    ) -> Result<()> {
        // A bad row is reported when it is reached, after the rows before it.
        while let Ok(Some(_)) = splitter.next_row(input, &mut at, last) {
            for (cell, column) in splitter.cells().zip(&mut self.columns) {
                column.kept |= !cell.is_empty();
            }
        }
        match self.columns.iter().filter(|column| column.kept && column.name.is_empty()).count() {
            0 | 1 => Ok(()),
            _ => Err(self.ambiguity.clone()),
        }
    }
}

/// Splits rows into cells.
struct Splitter {
    parser: csv_core::Reader,
    /// Whether a space after a comma is part of the separator.
    spaced: bool,
    /// The cells of the latest row, end to end, and then spare room.
    unquoted: Vec<u8>,
    ends: Vec<usize>,
}

impl Splitter {
    /// Finds the separator in the first line that is not blank, and moves `at` past a `sep=` line.
    fn detect(text: &str, at: &mut usize) -> Option<Self> {
        let is_blank = |line: &str| line.bytes().all(|byte| b",;\t \"\r\n".contains(&byte));
        let mut start = 0;
        for line in text.split_inclusive(['\n', '\r']) {
            let declared = line.trim_end_matches(['\n', '\r']).trim_matches('"').as_bytes();
            if let (0, &[b's', b'e', b'p', b'=', separator]) = (start, declared) {
                *at = line.len();
                return Some(Self::new(separator, false));
            }
            if !is_blank(line) {
                *at = start;
                return Some(Self::for_header(&text.as_bytes()[start..]));
            }
            start += line.len();
        }
        None
    }

    fn for_header(bytes: &[u8]) -> Self {
        let (mut quoted, mut spaced) = (false, true);
        let mut seen = Vec::new();
        for (at, &byte) in bytes.iter().enumerate() {
            match byte {
                b'"' => quoted = !quoted,
                _ if quoted => {}
                b'\n' | b'\r' => break,
                b',' | b';' | b'\t' => {
                    seen.push(byte);
                    spaced &= byte != b',' || bytes.get(at + 1) == Some(&b' ');
                }
                _ => {}
            }
        }
        let separator = [b',', b';', b'\t'].into_iter().find(|byte| seen.contains(byte));
        Self::new(separator.unwrap_or(b','), spaced && separator == Some(b','))
    }

    fn new(separator: u8, spaced: bool) -> Self {
        let parser = ReaderBuilder::new().delimiter(separator).build();
        Self { parser, spaced, unquoted: vec![0; 1024], ends: Vec::new() }
    }

    fn cells(&self) -> impl Iterator<Item = &str> {
        // Only ASCII quotes and separators were taken out of valid text.
        let length = self.ends.last().map_or(0, |&end| end);
        let row = std::str::from_utf8(&self.unquoted[..length]).unwrap_or_default();
        self.ends.iter().scan(0, |start, &end| row.get(std::mem::replace(start, end)..end))
    }

    /// Splits the next row that is not blank, moves `at` past it and says where it is.
    fn next_row(
        &mut self,
        input: Input<'_>,
        at: &mut usize,
        last: bool,
    ) -> Result<Option<Range<usize>>> {
        let bytes = input.text.as_bytes();
        loop {
            *at += bytes[*at..].iter().take_while(|byte| matches!(byte, b'\n' | b'\r')).count();
            if *at == bytes.len() {
                return Ok(None);
            }
            let Some(end) = self.split(input, *at, last).inspect_err(|_| self.parser.reset())?
            else {
                self.parser.reset();
                return Ok(None);
            };
            let row = std::mem::replace(at, end)..end;
            if self.ends.last() != Some(&0)
                && !bytes[row.clone()].iter().all(|b| b" \r\n".contains(b))
            {
                return Ok(Some(row));
            }
        }
    }

    /// Splits the row at `at` and gives its end, unless it runs on into lines not yet read.
    fn split(&mut self, input: Input<'_>, mut at: usize, last: bool) -> Result<Option<usize>> {
        let bytes = input.text.as_bytes();
        let unclosed = |at| input.error_at(at, "the quote that opens this cell is never closed");
        let (mut cell_start, mut filled) = (at, 0);
        self.ends.clear();
        loop {
            // A line end of our own finishes the last row, unless a quote is still open.
            let past_end = at >= bytes.len();
            let rest = if past_end { b"\n" } else { &bytes[at..] };
            let (outcome, read, written) =
                self.parser.read_field(rest, &mut self.unquoted[filled..]);
            at += read;
            filled += written;
            let record_end = match outcome {
                ReadFieldResult::Field { record_end } => record_end,
                ReadFieldResult::OutputFull => {
                    self.unquoted.resize(2 * self.unquoted.len(), 0);
                    continue;
                }
                _ if !past_end => continue,
                _ if last => return Err(unclosed(cell_start)),
                _ => return Ok(None),
            };
            let cell = &self.unquoted[self.ends.last().map_or(0, |&end| end)..filled];
            if bytes.get(cell_start) == Some(&b'"') && swallows_rows(cell, at - 1 - cell_start) {
                return Err(unclosed(cell_start));
            }
            self.ends.push(filled);
            if record_end {
                return Ok(Some(at.min(bytes.len())));
            }
            at += usize::from(self.spaced && bytes.get(at) == Some(&b' '));
            cell_start = at;
        }
    }
}

/// Whether a quoted cell of several lines was ended by a quote that belongs to some later cell.
fn swallows_rows(cell: &[u8], written_length: usize) -> bool {
    memchr::memchr2(b'\n', b'\r', cell).is_some()
        && written_length != cell.len() + 2 + memchr::memchr_iter(b'"', cell).count()
}
