//! Source files and positions in them.
//!
//! The files of one program lie end to end in one range of offsets, so a [`Span`] needs no file
//! number. Lines, columns and declaration names are worked out only when an error needs them.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use crate::{Diagnostic, ErrorKind};

/// A range of bytes in a [`SourceMap`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Span {
    /// The first byte.
    pub start: u32,
    /// One past the last byte.
    pub end: u32,
}

impl Span {
    /// No position in the user's files.
    pub const NONE: Self = Self { start: 0, end: 0 };

    /// Whether this is [`Span::NONE`].
    pub fn is_none(self) -> bool {
        self.start == 0
    }

    /// This span, or `other` if there is none.
    pub fn or(self, other: Self) -> Self {
        if self.is_none() { other } else { self }
    }

    /// The smallest span that covers both.
    pub fn to(self, other: Self) -> Self {
        let (a, b) = (self.or(other), other.or(self));
        Self { start: a.start.min(b.start), end: a.end.max(b.end) }
    }
}

/// One decoded file of a [`SourceMap`].
#[derive(Clone, Debug, Default)]
pub struct SourceFile {
    /// The name that messages show.
    pub name: Arc<str>,
    /// The whole text.
    pub text: Arc<str>,
    base: u32,
}

impl SourceFile {
    /// The span of a range of this file's bytes.
    #[inline]
    pub fn span(&self, range: Range<usize>) -> Span {
        Span { start: self.base + range.start as u32, end: self.base + range.end as u32 }
    }

    /// A range of this file's bytes as people count it.
    pub fn locate(&self, range: Range<usize>) -> Location {
        Location::in_text(&self.name, &self.text, range)
    }
}

/// A position as people count it, with the text needed to show it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Location {
    /// The file's name.
    pub file: String,
    /// From 1.
    pub line: u32,
    /// In characters, from 1.
    pub column: u32,
    /// How many characters of the line are meant.
    pub width: u32,
    /// The whole line, without its ending.
    pub line_text: String,
    /// The bytes meant, within the decoded file.
    pub bytes: Range<usize>,
}

impl Location {
    /// Locates `range` in `text`. LF, CRLF and a lone CR each end a line.
    pub fn in_text(file: &str, text: &str, range: Range<usize>) -> Self {
        let boundary = |at: usize| {
            (0..=at.min(text.len())).rfind(|&at| text.is_char_boundary(at)).unwrap_or(0)
        };
        let (bytes, start) = (text.as_bytes(), boundary(range.start));
        let breaks = memchr::memchr2_iter(b'\n', b'\r', &bytes[..start])
            .filter(|&at| bytes[at] == b'\n' || bytes.get(at + 1) != Some(&b'\n'))
            .count();
        let line_start = memchr::memrchr2(b'\n', b'\r', &bytes[..start]).map_or(0, |at| at + 1);
        let line_end =
            memchr::memchr2(b'\n', b'\r', &bytes[start..]).map_or(text.len(), |at| start + at);
        Self {
            file: file.to_owned(),
            line: breaks as u32 + 1,
            column: text[line_start..start].chars().count() as u32 + 1,
            width: text[start..boundary(range.end).clamp(start, line_end)].chars().count() as u32,
            line_text: text[line_start..line_end].to_owned(),
            bytes: range,
        }
    }
}

#[derive(Clone, Copy, Debug)]
struct Declaration {
    extent: Span,
    name: Span,
}

/// A declaration in source order, with the place of the one around it.
#[derive(Clone, Debug)]
struct Nested {
    declaration: Declaration,
    parent: Option<usize>,
}

impl Nested {
    fn all(declarations: &[Declaration]) -> Vec<Self> {
        let mut sorted = declarations.to_vec();
        sorted.sort_by_key(|d| (d.extent.start, std::cmp::Reverse(d.extent.end)));
        sorted.dedup_by_key(|d| d.extent);
        let mut all: Vec<Self> = Vec::with_capacity(sorted.len());
        for declaration in sorted {
            let parent =
                std::iter::successors(all.len().checked_sub(1), |&index| all[index].parent)
                    .find(|&index| declaration.extent.end <= all[index].declaration.extent.end);
            all.push(Self { declaration, parent });
        }
        all
    }
}

/// The files of one program, and where its declarations are.
#[derive(Clone, Debug, Default)]
pub struct SourceMap {
    files: Vec<SourceFile>,
    declarations: Vec<Declaration>,
    /// Made when a name is first wanted.
    nested: OnceLock<Vec<Nested>>,
}

impl SourceMap {
    /// Adds a file. Fails if the program's source would pass 4 GiB.
    pub fn add(&mut self, name: &str, text: impl Into<Arc<str>>) -> Result<SourceFile, Diagnostic> {
        let text = text.into();
        let base = self.files.last().map_or(1, |last| last.base + last.text.len() as u32 + 1);
        if base as usize + text.len() >= u32::MAX as usize {
            let message = format!("{name} takes the program's source past 4 GiB");
            return Err(Diagnostic::new(ErrorKind::Syntax, message));
        }
        let file = SourceFile { name: name.into(), text, base };
        self.files.push(file.clone());
        Ok(file)
    }

    /// Records that `extent` is a whole declaration, whose name is written at `name`.
    ///
    /// Traces and profiles name code by the declarations around its span, so names survive
    /// whatever the optimiser does.
    #[inline]
    pub fn declare(&mut self, name: Span, extent: Span) {
        self.declarations.push(Declaration { extent, name });
        self.nested.take();
    }

    /// The files, in the order they were added.
    pub fn files(&self) -> &[SourceFile] {
        &self.files
    }

    fn resolve(&self, span: Span) -> Option<(&SourceFile, Range<usize>)> {
        let after = self.files.partition_point(|file| file.base <= span.start);
        let file = &self.files[after.checked_sub(1)?];
        let offset = |at: u32| at.saturating_sub(file.base) as usize;
        Some((file, offset(span.start)..offset(span.end)))
    }

    /// The text that `span` covers.
    pub fn text(&self, span: Span) -> Option<&str> {
        self.resolve(span).and_then(|(file, range)| file.text.get(range))
    }

    /// Where `span` is, unless it is [`Span::NONE`].
    pub fn locate(&self, span: Span) -> Option<Location> {
        self.resolve(span).map(|(file, range)| file.locate(range))
    }

    /// The declarations around `span`, innermost first.
    fn around(&self, span: Span) -> impl Iterator<Item = Declaration> {
        let nested = self.nested.get_or_init(|| Nested::all(&self.declarations));
        let started = nested.partition_point(|entry| entry.declaration.extent.start <= span.start);
        std::iter::successors(started.checked_sub(1), |&index| nested[index].parent)
            .map(|index| nested[index].declaration)
            .filter(move |declaration| span.end <= declaration.extent.end)
    }

    /// Where the declaration is whose name, after those around it, ends in `keys`: if just one does.
    pub fn locate_declaration(&self, keys: &[&str]) -> Option<Location> {
        let mut matches = self.declarations.iter().filter(|declaration| {
            let names = self.around(declaration.extent).filter_map(|it| self.text(it.name));
            let names = names.map(|name| name.trim_matches('\'')).take(keys.len());
            !keys.is_empty() && names.eq(keys.iter().rev().copied())
        });
        let found = matches.next()?;
        matches.all(|other| other.extent == found.extent).then(|| self.locate(found.name))?
    }

    /// Where the innermost declaration around `span` is named.
    pub fn declaration_name(&self, span: Span) -> Option<Span> {
        self.around(span).next().map(|declaration| declaration.name)
    }

    /// The names of the declarations around `span`, outermost first and joined by dots.
    pub fn declaration_path(&self, span: Span) -> Option<String> {
        let mut names: Vec<_> = self.around(span).filter_map(|d| self.text(d.name)).collect();
        names.reverse();
        (!names.is_empty()).then(|| names.join("."))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_line_ending_counts_once() {
        let at = Location::in_text("f", "a\r\nb\rc\né x\n", 10..11);
        assert_eq!((at.line, at.column, at.width, at.line_text.as_str()), (4, 3, 1, "é x"));
    }

    #[test]
    fn spans_find_their_file_and_declarations() {
        let mut map = SourceMap::default();
        map.add("first", "x").unwrap();
        let file = map.add("second", "a: { b: 1 }").unwrap();
        map.declare(file.span(5..6), file.span(5..9));
        map.declare(file.span(0..1), file.span(0..11));
        assert_eq!(map.locate(file.span(8..9)).unwrap().file, "second");
        assert_eq!(map.declaration_path(file.span(8..9)).unwrap(), "a.b");
        assert_eq!(map.locate(Span::NONE), None);
    }
}
