//! JSON, in one loop with no recursion.
//!
//! `serde_json` would round long integers to floats and recurse, and it has no way to hand over
//! a block's values as a slice.

use mallee_core::number::json_syntax;
use mallee_core::{Diagnostic, MAX_NESTING, Number};

use super::assembler::{Assembler, Mark};
use super::{Build, Input, Result};
use crate::{Scalar, scan};

/// Why text was not read as JSON.
pub enum Fault {
    /// It is not JSON, though it may be YAML.
    Syntax(Diagnostic),
    /// It has a comment or a second value, of which YAML would make nonsense.
    NotQuiteJson(Diagnostic),
    /// It holds something that no value can stand for.
    Unreadable(Diagnostic),
}

impl From<Fault> for Diagnostic {
    fn from(fault: Fault) -> Self {
        let (Fault::Syntax(error) | Fault::NotQuiteJson(error) | Fault::Unreadable(error)) = fault;
        error
    }
}

pub fn read<B: Build>(input: Input<'_>, builder: &mut B) -> Result<B::Value, Fault> {
    let mut assembler = Assembler::new(builder);
    Reader::new(input).read(0, input.text.len(), &mut assembler)?;
    Ok(assembler.values[0])
}

#[derive(Clone, Copy)]
struct Open {
    mark: Mark,
    closer: u8,
}

pub struct Reader<'a> {
    input: Input<'a>,
    /// The input, up to where the value must end.
    bytes: &'a [u8],
    open: Vec<Open>,
    unescaped: String,
}

impl<'a> Reader<'a> {
    pub fn new(input: Input<'a>) -> Self {
        Self { input, bytes: &[], open: Vec::new(), unescaped: String::new() }
    }

    /// Pushes the one value that lies between `at` and `end`.
    pub fn read<B: Build>(
        &mut self,
        mut at: usize,
        end: usize,
        assembler: &mut Assembler<'_, B>,
    ) -> Result<(), Fault> {
        self.bytes = &self.input.text.as_bytes()[..end];
        loop {
            match self.peek(&mut at) {
                b'"' => assembler.push_scalar(Scalar::Text(self.string(&mut at)?)),
                b'0'..=b'9' | b'-' => assembler.push_scalar(Scalar::Number(self.number(&mut at)?)),
                opener @ (b'{' | b'[') => {
                    if self.open.len() == MAX_NESTING {
                        return Err(Fault::Unreadable(self.input.too_deep(at)));
                    }
                    let closer = if opener == b'{' { b'}' } else { b']' };
                    self.open.push(Open { mark: assembler.mark(), closer });
                    at += 1;
                    if self.peek(&mut at) != closer {
                        if opener == b'{' {
                            self.key(&mut at, assembler)?;
                        }
                        continue;
                    }
                }
                _ if self.word(&mut at, b"null") => assembler.push_scalar(Scalar::Null),
                _ if self.word(&mut at, b"true") => assembler.push_scalar(Scalar::Bool(true)),
                _ if self.word(&mut at, b"false") => assembler.push_scalar(Scalar::Bool(false)),
                _ => return Err(self.expected("a value", at)),
            }
            if !self.close_collections(&mut at, assembler)? {
                return self.finish(at);
            }
        }
    }

    /// After a value, closes collections up to a comma. Says whether another value is due.
    #[inline(always)]
    fn close_collections<B: Build>(
        &mut self,
        at: &mut usize,
        assembler: &mut Assembler<'_, B>,
    ) -> Result<bool, Fault> {
        while let Some(&Open { mark, closer }) = self.open.last() {
            let (byte, in_block) = (self.peek(at), closer == b'}');
            if byte == b',' {
                *at += 1;
                if in_block {
                    self.key(at, assembler)?;
                }
                return Ok(true);
            }
            if byte != closer {
                return Err(self.expected(if in_block { "`,` or `}`" } else { "`,` or `]`" }, *at));
            }
            *at += 1;
            self.open.pop();
            let value =
                if in_block { assembler.take_block(mark) } else { assembler.take_list(mark) };
            assembler.values.push(value);
        }
        Ok(false)
    }

    fn finish(&self, mut at: usize) -> Result<(), Fault> {
        self.peek(&mut at);
        if at == self.bytes.len() {
            return Ok(());
        }
        let error = self.input.error_at(at, "invalid JSON: there is more text after the value");
        let hint = "a file with one value on each line is read as `jsonl`";
        let on_own_line = self.bytes[at - 1] == b'\n';
        Err(Fault::NotQuiteJson(error.note(on_own_line.then(|| hint.to_owned()))))
    }

    /// Moves past white space and gives the next byte, or zero at the end.
    #[inline(always)]
    fn peek(&self, at: &mut usize) -> u8 {
        loop {
            match self.bytes.get(*at) {
                Some(&byte @ b'!'..) => return byte,
                Some(b'\n') => *at = scan::skip_spaces(self.bytes, *at + 1),
                Some(b' ' | b'\t' | b'\r') => *at += 1,
                _ => return 0,
            }
        }
    }

    #[inline(always)]
    fn word(&self, at: &mut usize, word: &[u8]) -> bool {
        let found = self.bytes[*at..].starts_with(word);
        *at += if found { word.len() } else { 0 };
        found
    }

    #[inline(always)]
    fn key<B: Build>(
        &mut self,
        at: &mut usize,
        assembler: &mut Assembler<'_, B>,
    ) -> Result<(), Fault> {
        if self.peek(at) != b'"' {
            return Err(self.expected("a key in double quotes", *at));
        }
        match assembler.push_likely_key(&self.bytes[*at + 1..]) {
            Some(length) => *at += 1 + length,
            None => assembler.push_key(self.string(at)?),
        }
        if self.peek(at) != b':' {
            return Err(self.expected("`:`", *at));
        }
        *at += 1;
        Ok(())
    }

    #[inline(always)]
    fn string(&mut self, at: &mut usize) -> Result<&str, Fault> {
        let start = *at + 1;
        let end = scan::next_json_special(self.bytes, start);
        if self.bytes.get(end) == Some(&b'"') {
            *at = end + 1;
            return Ok(&self.input.text[start..end]);
        }
        *at = self.unescape(start)?;
        Ok(&self.unescaped)
    }

    /// Fills `unescaped` from the string whose contents begin at `start`, and gives its end.
    fn unescape(&mut self, start: usize) -> Result<usize, Fault> {
        self.unescaped.clear();
        let mut at = start;
        loop {
            let end = scan::next_json_special(self.bytes, at);
            self.unescaped.push_str(&self.input.text[at..end]);
            at = end + 2;
            let meant = match self.bytes[end..] {
                [b'"', ..] => return Ok(end + 1),
                [b'\\', same @ (b'"' | b'\\' | b'/'), ..] => char::from(same),
                [b'\\', b'n', ..] => '\n',
                [b'\\', b't', ..] => '\t',
                [b'\\', b'r', ..] => '\r',
                [b'\\', b'b', ..] => '\u{8}',
                [b'\\', b'f', ..] => '\u{C}',
                [b'\\', b'u', ..] => {
                    let meant = self.unicode_escape(end)?;
                    at = end + 6 * meant.len_utf16();
                    meant
                }
                [b'\\', _, ..] => return Err(self.invalid("unknown escape", end)),
                [] | [b'\\' | b'\n' | b'\r', ..] => {
                    return Err(self.invalid("this string is never closed", start - 1));
                }
                _ => return Err(self.invalid("a control character must be escaped", end)),
            };
            self.unescaped.push(meant);
        }
    }

    fn unicode_escape(&self, at: usize) -> Result<char, Fault> {
        let unit = |at: usize| {
            let digits = self.bytes.get(at..at + 6)?.strip_prefix(b"\\u")?;
            digits.iter().try_fold(0, |n, &d| Some(n << 4 | char::from(d).to_digit(16)? as u16))
        };
        let first = unit(at).ok_or_else(|| self.invalid("`\\u` needs four hex digits", at))?;
        let decoded = char::decode_utf16([first].into_iter().chain(unit(at + 6))).next();
        decoded.and_then(Result::ok).ok_or_else(|| {
            let message = format!("\\u{first:04x} is half of a surrogate pair, not a character");
            Fault::Unreadable(self.input.error(at..at + 6, message))
        })
    }

    #[inline(always)]
    fn number(&self, at: &mut usize) -> Result<Number, Fault> {
        let (start, mut end, mut value) = (*at, *at, 0u64);
        while let Some(digit @ b'0'..=b'9') = self.bytes.get(end) {
            value = value.wrapping_mul(10).wrapping_add(u64::from(digit - b'0'));
            end += 1;
        }
        let short =
            end == start + 1 || (2..=18).contains(&(end - start)) && self.bytes[start] != b'0';
        if short && !matches!(self.bytes.get(end), Some(b'.' | b'e' | b'E')) {
            *at = end;
            return Ok(Number::Int(value as i64));
        }
        let (length, whole) = json_syntax(&self.bytes[start..])
            .ok_or_else(|| self.invalid("malformed number", start))?;
        *at = start + length;
        let digits = &self.input.text[start..*at];
        match whole {
            true => self.input.integer(digits, 10, start..*at),
            false => self.input.float(digits, start..*at),
        }
        .map_err(Fault::Unreadable)
    }

    #[cold]
    fn invalid(&self, cause: &str, at: usize) -> Fault {
        Fault::Syntax(self.input.error_at(at, format!("invalid JSON: {cause}")))
    }

    #[cold]
    fn expected(&self, what: &str, at: usize) -> Fault {
        match self.bytes[at..] {
            [] => {
                let end = self.bytes.trim_ascii_end().len();
                self.invalid(&format!("the text ends where {what} should be"), end)
            }
            [b'/', b'/' | b'*', ..] => Fault::NotQuiteJson(
                self.input.error(at..at + 2, "invalid JSON: comments are not allowed"),
            ),
            _ => self.invalid(&format!("expected {what}"), at),
        }
    }
}
