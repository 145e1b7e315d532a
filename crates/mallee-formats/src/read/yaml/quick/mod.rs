//! A fast parser for the YAML that people and programs mostly write.
//!
//! It takes block and flow collections, every style of scalar, simple anchors and tags, and
//! `---`. It gives up on directives, `?` keys, tabs between tokens and whatever is doubtful or
//! wrong. It must agree with the full parser on all that it does accept.

mod scalars;

use mallee_core::{Diagnostic, recurse};

use self::scalars::{Context, Scanned};
use super::compose::{Collection, Composer, Properties, Written};
use crate::read::Build;
use crate::scan::skip_spaces;

pub enum Stop {
    /// The text is not in the subset.
    Unsupported,
    /// The composer found an error.
    Refused(Diagnostic),
}

impl From<Diagnostic> for Stop {
    fn from(error: Diagnostic) -> Self {
        Self::Refused(error)
    }
}

type Result<T> = std::result::Result<T, Stop>;

/// A column, or [`OUTSIDE`].
type Indent = isize;
/// The indent of a document's parent, of `---` and of the end of the text.
const OUTSIDE: Indent = -1;
/// YAML allows 1,024 characters from the start of a key to its colon.
const LONGEST_KEY: usize = 1000;

#[inline]
fn require(condition: bool) -> Result<()> {
    if condition { Ok(()) } else { Err(Stop::Unsupported) }
}

pub fn parse<B: Build>(composer: &mut Composer<'_, '_, B>) -> Result<()> {
    let text = composer.input.text;
    let is_odd = |byte: &u8| (*byte < b' ') & (*byte != b'\n') & (*byte != b'\t');
    // `fold` has no early exit, and so it is vectorised.
    let has_odd = |chunk: &[u8]| chunk.iter().fold(false, |found, byte| found | is_odd(byte));
    require(!text.as_bytes().chunks(4096).any(has_odd))?;
    require(memchr::memmem::find(text.as_bytes(), "\u{FEFF}".as_bytes()).is_none())?;
    let cursor = Cursor { text, at: 0, line_start: 0, indent: 0, cooked: String::new() };
    Parser { cursor, composer, anchors: foldhash::HashMap::default(), anchor_count: 0 }.documents()
}

/// A place in the text. Between nodes it rests on the first character that is not white space.
struct Cursor<'a> {
    text: &'a str,
    at: usize,
    line_start: usize,
    /// That of the line that the cursor last moved to.
    indent: Indent,
    /// The latest scalar, if it differs from how it is written.
    cooked: String,
}

impl Cursor<'_> {
    /// The byte at `at`, or zero past the end. The text has no zeros of its own.
    #[inline(always)]
    fn byte(&self, at: usize) -> u8 {
        self.text.as_bytes().get(at).copied().unwrap_or(0)
    }

    #[inline(always)]
    fn peek(&self) -> u8 {
        self.byte(self.at)
    }

    #[inline(always)]
    fn is_blank(&self, at: usize) -> bool {
        self.byte(at) <= b' '
    }

    #[inline(always)]
    fn is_at(&self, indicator: u8) -> bool {
        self.peek() == indicator && self.is_blank(self.at + 1)
    }

    #[inline(always)]
    fn skip_spaces(&mut self) {
        while self.peek() == b' ' {
            self.at += 1;
        }
    }

    /// Whether only a comment, if anything, is left on the line. Spaces must have been skipped.
    #[inline(always)]
    fn is_at_line_end(&self) -> bool {
        matches!(self.peek(), b'\n' | 0) || (self.peek() == b'#' && self.byte(self.at - 1) == b' ')
    }

    fn end_of_line(&self, from: usize) -> usize {
        memchr::memchr(b'\n', &self.text.as_bytes()[from..]).map_or(self.text.len(), |n| from + n)
    }

    /// Leaves a line that has nothing more on it.
    #[inline]
    fn finish_line(&mut self) -> Result<()> {
        if self.peek() != b'\n' {
            self.skip_spaces();
            require(self.is_at_line_end())?;
            self.at = self.end_of_line(self.at);
        }
        self.find_content((self.at + 1).min(self.text.len()))
    }

    /// Moves to the first content on or after the line at `line_start`.
    #[inline]
    fn find_content(&mut self, mut line_start: usize) -> Result<()> {
        loop {
            self.at = skip_spaces(self.text.as_bytes(), line_start);
            match self.peek() {
                b'\n' => line_start = self.at + 1,
                b'#' => line_start = (self.end_of_line(self.at) + 1).min(self.text.len()),
                b'\t' => return Err(Stop::Unsupported),
                byte => {
                    let outside = byte == 0 || (self.at == line_start && self.is_at_marker());
                    self.line_start = line_start;
                    self.indent = if outside { OUTSIDE } else { (self.at - line_start) as Indent };
                    return Ok(());
                }
            }
        }
    }

    fn is_at_marker(&self) -> bool {
        matches!(self.text.as_bytes()[self.at..], [b'-', b'-', b'-', ..] | [b'.', b'.', b'.', ..])
            && self.is_blank(self.at + 3)
    }
}

struct Parser<'p, 'a, 'b, B: Build> {
    cursor: Cursor<'a>,
    composer: &'p mut Composer<'a, 'b, B>,
    anchors: foldhash::HashMap<&'a str, usize>,
    anchor_count: usize,
}

impl<'a, B: Build> Parser<'_, 'a, '_, B> {
    fn documents(&mut self) -> Result<()> {
        self.cursor.find_content(0)?;
        while self.cursor.peek() != 0 {
            if self.cursor.indent == OUTSIDE {
                require(self.cursor.peek() == b'-')?;
                self.cursor.at += 3;
                self.cursor.finish_line()?;
                self.anchors.clear();
            }
            if self.cursor.indent == OUTSIDE {
                self.composer.empty_document();
            } else if !self.block_collection(Properties::default())? {
                self.leaf(OUTSIDE, Properties::default())?;
            }
            require(self.cursor.indent == OUTSIDE)?;
        }
        Ok(())
    }

    /// Parses the block sequence or mapping at the cursor, if there is one.
    fn block_collection(&mut self, properties: Properties<'_>) -> Result<bool> {
        let start = self.cursor.at;
        let column = (start - self.cursor.line_start) as Indent;
        if self.cursor.is_at(b'-') {
            self.composer.start(Collection::Sequence, properties, start)?;
            recurse(|| self.sequence(column))?;
        } else if let Some(key) = self.cursor.key(Context::Block) {
            self.composer.start(Collection::Mapping, properties, start)?;
            recurse(|| self.mapping(column, key))?;
        } else {
            return Ok(false);
        }
        require(self.cursor.indent <= column)?;
        self.composer.end()?;
        Ok(true)
    }

    fn sequence(&mut self, column: Indent) -> Result<()> {
        loop {
            self.cursor.at += 1;
            self.cursor.skip_spaces();
            if !self.block_collection(Properties::default())? {
                self.value(column, Collection::Sequence)?;
            }
            if self.cursor.indent != column || !self.cursor.is_at(b'-') {
                return Ok(());
            }
        }
    }

    fn mapping(&mut self, column: Indent, mut key: Scanned) -> Result<()> {
        loop {
            self.scalar(key, Properties::default())?;
            self.cursor.skip_spaces();
            self.value(column, Collection::Mapping)?;
            if self.cursor.indent != column {
                return Ok(());
            }
            key = self.cursor.key(Context::Block).ok_or(Stop::Unsupported)?;
        }
    }

    /// Parses what follows a key or a dash of the collection at `parent`.
    #[inline]
    fn value(&mut self, parent: Indent, within: Collection) -> Result<()> {
        let properties = self.properties()?;
        if self.cursor.is_at_line_end() {
            let empty = Scanned::empty(self.cursor.at);
            self.cursor.finish_line()?;
            let is_unindented_sequence = within == Collection::Mapping
                && self.cursor.indent == parent
                && self.cursor.is_at(b'-');
            if self.cursor.indent <= parent && !is_unindented_sequence {
                return self.scalar(empty, properties);
            }
            if self.block_collection(properties)? {
                return Ok(());
            }
        }
        self.leaf(parent, properties)
    }

    /// Parses any node but a block collection, and moves to the next line that has content.
    #[inline]
    fn leaf(&mut self, parent: Indent, properties: Properties<'_>) -> Result<()> {
        let scanned = match self.cursor.peek() {
            b'|' | b'>' => self.cursor.block_scalar(parent)?,
            b'"' | b'\'' | b'[' | b'{' | b'*' => {
                self.flow_node(parent, properties)?;
                return self.cursor.finish_line();
            }
            _ => self.cursor.plain_lines(parent)?,
        };
        self.scalar(scanned, properties)
    }

    fn flow_node(&mut self, parent: Indent, properties: Properties<'_>) -> Result<()> {
        let start = self.cursor.at;
        let scanned = match self.cursor.peek() {
            b'[' | b'{' => return recurse(|| self.flow_collection(parent, properties)),
            b'*' => {
                require(properties.anchor.is_none() && properties.tag.is_none())?;
                let name = self.cursor.name()?;
                let anchor = *self.anchors.get(&name[1..]).ok_or(Stop::Unsupported)?;
                return Ok(self.composer.alias(anchor, start..self.cursor.at)?);
            }
            b'"' | b'\'' => self.cursor.quoted(Some(parent))?,
            _ => self.cursor.plain(Context::Flow)?,
        };
        self.scalar(scanned, properties)
    }

    fn flow_collection(&mut self, parent: Indent, properties: Properties<'_>) -> Result<()> {
        let (kind, closer) = match self.cursor.peek() {
            b'{' => (Collection::Mapping, b'}'),
            _ => (Collection::Sequence, b']'),
        };
        self.composer.start(kind, properties, self.cursor.at)?;
        self.cursor.at += 1;
        while self.next_in_flow(parent)? != closer {
            if kind == Collection::Mapping {
                let key = self.cursor.key(Context::Flow).ok_or(Stop::Unsupported)?;
                self.scalar(key, Properties::default())?;
                self.next_in_flow(parent)?;
            }
            let properties = self.properties()?;
            self.flow_node(parent, properties)?;
            match self.next_in_flow(parent)? {
                b',' => self.cursor.at += 1,
                other => require(other == closer)?,
            }
        }
        self.cursor.at += 1;
        Ok(self.composer.end()?)
    }

    fn next_in_flow(&mut self, parent: Indent) -> Result<u8> {
        self.cursor.skip_spaces();
        if self.cursor.is_at_line_end() {
            self.cursor.finish_line()?;
            require(self.cursor.indent > parent)?;
        }
        Ok(self.cursor.peek())
    }

    #[inline]
    fn properties(&mut self) -> Result<Properties<'a>> {
        let mut properties = Properties::default();
        while let sigil @ (b'&' | b'!') = self.cursor.peek() {
            let name = self.cursor.name()?;
            require(self.cursor.is_blank(self.cursor.at))?;
            self.cursor.skip_spaces();
            if sigil == b'!' {
                require(properties.tag.replace(name).is_none())?;
            } else {
                self.anchor_count += 1;
                self.anchors.insert(&name[1..], self.anchor_count);
                require(properties.anchor.replace(self.anchor_count).is_none())?;
            }
        }
        Ok(properties)
    }

    #[inline]
    fn scalar(&mut self, scanned: Scanned, properties: Properties<'_>) -> Result<()> {
        let Scanned { range, is_plain, is_cooked } = scanned;
        let text = if is_cooked { &self.cursor.cooked } else { &self.cursor.text[range.clone()] };
        Ok(self.composer.scalar(Written { text, is_plain, range }, properties)?)
    }
}
