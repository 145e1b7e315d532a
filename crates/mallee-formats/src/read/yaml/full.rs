//! All of YAML, through `saphyr-parser`.

use std::ops::Range;

use mallee_core::{Diagnostic, ErrorKind};
use saphyr_parser::{Event, Marker, Parser, ScalarStyle, ScanError};

use super::compose::{Collection, Composer, Properties, Written};
use crate::read::{Build, Input, Result};

pub fn parse<B: Build>(composer: &mut Composer<'_, '_, B>) -> Result<()> {
    let input = composer.input;
    let mut offsets = Offsets::new(input.text);
    for parsed in Parser::new_from_str(input.text) {
        let (event, span) = parsed.map_err(|e| explain(input, offsets.of(e.marker()), &e))?;
        let range = offsets.of(&span.start)..offsets.of(&span.end);
        let (anchor, tag) = match &event {
            Event::Scalar(_, _, anchor, tag)
            | Event::SequenceStart(anchor, tag)
            | Event::MappingStart(anchor, tag) => (*anchor, tag.as_deref()),
            _ => (0, None),
        };
        let tag = tag.map(|tag| [tag.handle.as_str(), &tag.suffix].concat());
        let properties = Properties { anchor: (anchor > 0).then_some(anchor), tag: tag.as_deref() };
        match event {
            Event::Scalar(text, style, ..) => {
                let range = content(input.text, range, style);
                let is_plain = style == ScalarStyle::Plain;
                composer.scalar(Written { text: &text, is_plain, range }, properties)?;
            }
            Event::Alias(anchor) => composer.alias(anchor, range)?,
            Event::SequenceStart(..) => {
                composer.start(Collection::Sequence, properties, range.start)?
            }
            Event::MappingStart(..) => {
                composer.start(Collection::Mapping, properties, range.start)?
            }
            Event::SequenceEnd | Event::MappingEnd => composer.end()?,
            _ => {}
        }
    }
    Ok(())
}

/// A scalar's span without its properties, its quotes or its header.
fn content(text: &str, span: Range<usize>, style: ScalarStyle) -> Range<usize> {
    let mut rest = text.get(span.clone()).unwrap_or_default();
    while rest.starts_with(['!', '&']) {
        rest = rest.trim_start_matches(|c: char| !c.is_ascii_whitespace()).trim_ascii_start();
    }
    if rest.starts_with(['|', '>']) {
        rest = rest.trim_start_matches(|c| c != '\n').trim_ascii_start();
    }
    let start = span.end - rest.len();
    let (quote, escape) = match style {
        ScalarStyle::SingleQuoted => (b'\'', &b"''"[..]),
        ScalarStyle::DoubleQuoted => (b'"', &b"\\"[..]),
        _ => return start..start + rest.trim_ascii_end().len(),
    };
    // The span runs on over any comment.
    let mut end = 1;
    while let Some(inside @ [first, ..]) = rest.as_bytes().get(end..) {
        match inside.starts_with(escape) {
            true => end += 2,
            false if *first == quote => break,
            false => end += 1,
        }
    }
    start + 1..start + end
}

fn explain(input: Input<'_>, at: usize, error: &ScanError) -> Diagnostic {
    if error.info() == "recursion limit exceeded" {
        let message = "brackets are nested more deeply than the limit of 255 for this form of YAML";
        let mut error = input.error_at(at, message);
        error.kind = ErrorKind::NestingLimit;
        return error;
    }
    let tab = error.info().contains("tab").then(|| indenting_tab(input.text, at)).flatten();
    match tab {
        Some(at) => input.error_at(at, "invalid YAML: a tab cannot indent a line; use spaces"),
        None => input.error_at(at, format!("invalid YAML: {}", error.info())),
    }
}

/// The first tab that indents a line, from the line of `at` on. The parser may blame an earlier one.
fn indenting_tab(text: &str, at: usize) -> Option<usize> {
    let mut start = text[..at].rfind('\n').map_or(0, |end| end + 1);
    for line in text[start..].split_inclusive('\n') {
        let content = line.trim_start_matches(' ');
        if content.starts_with('\t') && !content.trim().is_empty() {
            return Some(start + line.len() - content.len());
        }
        start += line.len();
    }
    None
}

/// Turns the parser's counts of characters into byte offsets, by stepping from the last answer.
struct Offsets<'a> {
    text: &'a str,
    is_ascii: bool,
    characters: usize,
    bytes: usize,
}

impl<'a> Offsets<'a> {
    fn new(text: &'a str) -> Self {
        Self { text, is_ascii: text.is_ascii(), characters: 0, bytes: 0 }
    }

    fn of(&mut self, marker: &Marker) -> usize {
        let wanted = marker.index();
        if self.is_ascii {
            return wanted.min(self.text.len());
        }
        let (before, after) = self.text.split_at(self.bytes);
        for c in after.chars().take(wanted.saturating_sub(self.characters)) {
            (self.characters, self.bytes) = (self.characters + 1, self.bytes + c.len_utf8());
        }
        for c in before.chars().rev().take(self.characters.saturating_sub(wanted)) {
            (self.characters, self.bytes) = (self.characters - 1, self.bytes - c.len_utf8());
        }
        self.bytes
    }
}
