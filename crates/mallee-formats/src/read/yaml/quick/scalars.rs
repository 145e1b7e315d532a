//! Scanning YAML's five styles of scalar.

use std::iter::repeat_n;
use std::ops::Range;

use super::{Cursor, Indent, LONGEST_KEY, Result, Stop, require};
use crate::scan::skip_spaces;

/// Whether the cursor is inside brackets. The values are bits of [`CLASSES`].
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Context {
    Block = 1,
    Flow = 2,
}

const INDICATOR: u8 = 4;

/// For each byte, the contexts in which it may end a plain scalar, and whether it cannot begin one.
const CLASSES: [u8; 256] = {
    let mut classes = [0; 256];
    let mut byte = 0;
    while byte < 256 {
        classes[byte] = match byte as u8 {
            0 | b'\t' | b'\n' | b':' | b'#' => {
                Context::Block as u8 | Context::Flow as u8 | INDICATOR
            }
            b',' | b'[' | b']' | b'{' | b'}' => Context::Flow as u8 | INDICATOR,
            b' ' | b'-' | b'?' | b'&' | b'*' | b'!' | b'|' | b'>' | b'\'' | b'"' | b'%' | b'@'
            | b'`' => INDICATOR,
            _ => 0,
        };
        byte += 1;
    }
    classes
};

pub struct Scanned {
    pub range: Range<usize>,
    pub is_plain: bool,
    /// Whether its text is in [`Cursor::cooked`] and not at `range`.
    pub is_cooked: bool,
}

impl Scanned {
    pub fn empty(at: usize) -> Self {
        Self { range: at..at, is_plain: true, is_cooked: false }
    }
}

impl<'a> Cursor<'a> {
    #[inline(always)]
    fn is_in(&self, class: u8, at: usize) -> bool {
        CLASSES[usize::from(self.byte(at))] & class != 0
    }

    /// Scans an anchor, an alias or a local tag, with its sigil.
    pub fn name(&mut self) -> Result<&'a str> {
        let (start, is_tag) = (self.at, self.peek() == b'!');
        self.at += 1;
        while self.peek().is_ascii_alphanumeric()
            || matches!(self.peek(), b'-' | b'_' | b'.' | b'/')
            || (is_tag && self.peek() == b':')
        {
            self.at += 1;
        }
        require(self.at > start + 1)?;
        Ok(&self.text[start..self.at])
    }

    /// Scans a key and its colon. If there is none, the cursor stays where it was.
    #[inline]
    pub fn key(&mut self, context: Context) -> Option<Scanned> {
        let start = self.at;
        let key = match self.peek() {
            b'"' | b'\'' => self.quoted(None).inspect(|_| self.skip_spaces()),
            _ => self.plain(context),
        };
        let key = key.ok().filter(|key| {
            let may_touch_value = context == Context::Flow && !key.is_plain;
            (self.is_at(b':') || (may_touch_value && self.peek() == b':'))
                && self.at - start < LONGEST_KEY
        });
        self.at = if key.is_some() { self.at + 1 } else { start };
        key
    }

    /// Scans as much of a plain scalar as is on this line.
    #[inline]
    pub fn plain(&mut self, context: Context) -> Result<Scanned> {
        if self.is_in(INDICATOR, self.at) {
            let next = self.at + 1;
            require(
                self.peek() == b'-' && !self.is_blank(next) && !self.is_in(context as u8, next),
            )?;
        }
        Ok(Scanned { range: self.plain_run(context), is_plain: true, is_cooked: false })
    }

    #[inline(always)]
    fn plain_run(&mut self, context: Context) -> Range<usize> {
        let (start, mut at) = (self.at, self.at);
        loop {
            let rest = self.text.as_bytes()[at..].iter();
            at += rest.take_while(|&&byte| CLASSES[usize::from(byte)] & context as u8 == 0).count();
            let is_ordinary = match self.byte(at) {
                b':' => !self.is_blank(at + 1) && !b",[]{}".contains(&self.byte(at + 1)),
                b'#' => self.byte(at - 1) != b' ',
                _ => false,
            };
            if !is_ordinary {
                break;
            }
            at += 1;
        }
        self.at = at;
        while at > start && self.byte(at - 1) == b' ' {
            at -= 1;
        }
        start..at
    }

    /// Scans a plain scalar outside brackets, and moves to the content after it.
    #[inline]
    pub fn plain_lines(&mut self, parent: Indent) -> Result<Scanned> {
        let mut scanned = self.plain(Context::Block)?;
        loop {
            self.finish_line()?;
            if self.indent <= parent {
                return Ok(scanned);
            }
            let gap = &self.text[scanned.range.end..self.at];
            require(!gap.contains('#'))?;
            if !std::mem::replace(&mut scanned.is_cooked, true) {
                self.cooked.clear();
                self.cooked.push_str(&self.text[scanned.range.clone()]);
            }
            self.fold(gap.matches('\n').count());
            let line = self.plain_run(Context::Block);
            scanned.range.end = line.end;
            self.cooked.push_str(&self.text[line]);
        }
    }

    /// One line break between lines is a space. Of more, the first is dropped.
    fn fold(&mut self, breaks: usize) {
        self.cooked.extend(if breaks == 1 { repeat_n(' ', 1) } else { repeat_n('\n', breaks - 1) });
    }

    /// Scans a quoted scalar. It may have several lines if the `parent`'s indent is given.
    pub fn quoted(&mut self, parent: Option<Indent>) -> Result<Scanned> {
        let (quote, start) = (self.peek(), self.at + 1);
        let escape = if quote == b'"' { b'\\' } else { quote };
        let mut run_start = start;
        self.cooked.clear();
        loop {
            let mut rest = self.text.as_bytes()[run_start..].iter();
            let length = rest.position(|&byte| byte == quote || byte == escape || byte == b'\n');
            self.at = run_start + length.ok_or(Stop::Unsupported)?;
            let run = &self.text[run_start..self.at];
            match (self.peek(), self.byte(self.at + 1)) {
                (b'\'', b'\'') => {
                    self.cooked.extend([run, "'"]);
                    self.at += 2;
                }
                (b'\n', _) => {
                    self.cooked.push_str(run.trim_end_matches([' ', '\t']));
                    let breaks = self.skip_breaks(parent)?;
                    self.fold(breaks);
                }
                (b'\\', b'\n') => {
                    self.cooked.push_str(run);
                    self.at += 1;
                    require(self.skip_breaks(parent)? == 1)?;
                }
                (b'\\', _) => {
                    self.cooked.push_str(run);
                    let meant = self.escape().ok_or(Stop::Unsupported)?;
                    self.cooked.push(meant);
                }
                _ => {
                    let (range, is_cooked) = (start..self.at, run_start > start);
                    if is_cooked {
                        self.cooked.push_str(run);
                    }
                    self.at += 1;
                    return Ok(Scanned { range, is_plain: false, is_cooked });
                }
            }
            run_start = self.at;
        }
    }

    /// Inside quotes, moves over line breaks and indents, and counts the breaks.
    fn skip_breaks(&mut self, parent: Option<Indent>) -> Result<usize> {
        let (mut breaks, mut indent) = (0, 0);
        while self.peek() == b'\n' {
            let line_start = self.at + 1;
            self.at = skip_spaces(self.text.as_bytes(), line_start);
            (breaks, indent) = (breaks + 1, (self.at - line_start) as Indent);
        }
        require(parent.is_some_and(|parent| indent > parent.max(0)) && self.peek() != b'\t')?;
        Ok(breaks)
    }

    fn escape(&mut self) -> Option<char> {
        let letter = self.byte(self.at + 1);
        self.at += 2;
        let width = match letter {
            b'"' | b'\\' | b'/' | b' ' => return Some(char::from(letter)),
            b'n' => return Some('\n'),
            b't' => return Some('\t'),
            b'r' => return Some('\r'),
            b'b' => return Some('\u{8}'),
            b'f' => return Some('\u{C}'),
            b'x' => 2,
            b'u' => 4,
            b'U' => 8,
            _ => return None,
        };
        let digits = self.text.get(self.at..self.at + width)?;
        self.at += width;
        char::from_u32(digits.chars().try_fold(0, |n, digit| Some(n << 4 | digit.to_digit(16)?))?)
    }

    /// Scans a `|` or `>` scalar, and moves to the content after it.
    pub fn block_scalar(&mut self, parent: Indent) -> Result<Scanned> {
        let (bytes, folds) = (self.text.as_bytes(), self.peek() == b'>');
        let chomping = self.byte(self.at + 1);
        self.at += 1 + usize::from(matches!(chomping, b'-' | b'+'));
        self.skip_spaces();
        require(self.is_at_line_end())?;
        let mut line_start = self.end_of_line(self.at) + 1;
        require(line_start < bytes.len())?;
        let start = skip_spaces(bytes, line_start);
        let indent = start - line_start;
        require(indent as Indent > parent.max(0) && !self.is_blank(start))?;

        self.cooked.clear();
        let (mut breaks, mut follows_foldable, mut end) = (0, false, start);
        while line_start < bytes.len() {
            let content = skip_spaces(bytes, line_start).min(line_start + indent);
            let line_end = self.end_of_line(content);
            if content < line_end {
                if content < line_start + indent {
                    break;
                }
                let is_foldable = folds && !self.is_blank(content);
                match follows_foldable && is_foldable {
                    true => self.fold(breaks),
                    false => self.cooked.extend(repeat_n('\n', breaks)),
                }
                self.cooked.push_str(&self.text[content..line_end]);
                (breaks, follows_foldable, end) = (0, is_foldable, line_end);
            }
            require(line_end < bytes.len())?;
            (breaks, line_start) = (breaks + 1, line_end + 1);
        }
        match chomping {
            b'-' => {}
            b'+' => self.cooked.extend(repeat_n('\n', breaks)),
            _ => self.cooked.push('\n'),
        }
        self.find_content(line_start)?;
        Ok(Scanned { range: start..end, is_plain: false, is_cooked: true })
    }
}
