//! The insides of string literals: escapes, and the holes of interpolation.

use mallee_core::{Diagnostic, Literal, Span, Timestamp};

use super::{Form, Reader};
use crate::Result;

#[derive(Clone, Copy, Debug)]
pub enum Piece<'a> {
    Text(&'a str),
    Hole(&'a Hole<'a>),
}

/// `{subject.key.key:format}`
#[derive(Debug)]
pub struct Hole<'a> {
    pub subject: Subject<'a>,
    pub keys: &'a [&'a str],
    /// A `%` format, or the dotted name of a function.
    pub format: Option<&'a str>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub enum Subject<'a> {
    Name(&'a str),
    /// `{}` or `{0}`
    Anaphor(Option<u8>),
}

const BRACES_HINT: &str = "for a brace that is only text, double it: `{{` and `}}`";

impl<'a> Reader<'a> {
    /// A whole string token, with its prefix and quotes.
    pub(super) fn string(&self, token: &'a str, span: Span) -> Result<Form<'a>> {
        let prefix = token.as_bytes()[0];
        let start = if prefix == b'"' { 1 } else { 2 };
        let inside = &token[start..token.len() - 1];
        let has_escapes = prefix == b'c';
        match prefix {
            b's' => Ok(Form::Type(inside)),
            b't' if Timestamp::parse(inside).is_some() => Ok(Form::Time(inside)),
            b't' => Err(self.error(span, format!("`{inside}` is not a valid date or time")).note(
                "write it as 2024-03-05 or 2024-03-05T06:07:08Z, with a day that exists".to_owned(),
            )),
            _ if next_special(inside, has_escapes).is_none() => {
                Ok(Form::Literal(Literal::Text(inside)))
            }
            _ => self.template(
                inside,
                has_escapes,
                Span { start: span.start + start as u32, ..span },
            ),
        }
    }

    /// The number of an anaphor, if `digits` are not empty.
    pub(super) fn anaphor_number(&self, digits: &str, span: Span) -> Result<Option<u8>> {
        let too_high =
            |_| self.error(span, format!("the anaphor {digits} is above the limit of 255"));
        (!digits.is_empty()).then(|| digits.parse().map_err(too_high)).transpose()
    }

    fn template(&self, inside: &'a str, has_escapes: bool, whole: Span) -> Result<Form<'a>> {
        let span_of = |rest: &str, length: usize| {
            let start = (whole.start + (inside.len() - rest.len()) as u32).min(whole.end);
            Span { start, end: (start + length as u32).min(whole.end) }
        };
        let (mut pieces, mut text, mut rest) = (Vec::new(), String::new(), inside);
        while let Some(at) = next_special(rest, has_escapes) {
            text.push_str(&rest[..at]);
            rest = &rest[at..];
            let length = match rest.as_bytes() {
                [b'{', b'{', ..] | [b'}', b'}', ..] => {
                    text.push_str(&rest[..1]);
                    2
                }
                [b'}', ..] => {
                    text.push('}');
                    1
                }
                [b'{', ..] => {
                    let unclosed = || self.bad_hole(span_of(rest, 1), "this `{` is never closed");
                    let length = rest.find('}').ok_or_else(unclosed)? + 1;
                    let hole = self.hole(&rest[1..length - 1], span_of(rest, length))?;
                    pieces.extend(
                        (!text.is_empty()).then(|| Piece::Text(self.arena.alloc_str(&text))),
                    );
                    pieces.push(Piece::Hole(self.arena.alloc(hole)));
                    text.clear();
                    length
                }
                _ => {
                    let (meant, length) =
                        escape(rest).ok_or_else(|| self.bad_escape(span_of(rest, 2)))?;
                    text.push(meant);
                    length
                }
            };
            rest = &rest[length..];
        }
        text.push_str(rest);
        let last = &*self.arena.alloc_str(&text);
        if pieces.is_empty() {
            return Ok(Form::Literal(Literal::Text(last)));
        }
        pieces.extend((!last.is_empty()).then_some(Piece::Text(last)));
        Ok(Form::Template(self.arena.alloc_slice_copy(&pieces)))
    }

    fn hole(&self, inside: &'a str, span: Span) -> Result<Hole<'a>> {
        let malformed = || {
            self.bad_hole(span, "only a name or a dotted path can be interpolated")
                .note("declare anything else first, and use its name".to_owned())
        };
        let first = inside.trim_start();
        let digits = first.bytes().take_while(u8::is_ascii_digit).count();
        let (subject, mut rest) = if digits > 0 || first.is_empty() || first.starts_with(':') {
            let number = self.anaphor_number(&first[..digits], span);
            (
                Subject::Anaphor(number.map_err(|e| e.note(BRACES_HINT.to_owned()))?),
                &first[digits..],
            )
        } else {
            let (name, rest) = name(first).ok_or_else(malformed)?;
            (Subject::Name(name), rest)
        };
        let mut keys = smallvec::SmallVec::<[_; 4]>::new();
        while let Some(after_dot) = rest.strip_prefix('.') {
            let key;
            (key, rest) = name(after_dot).ok_or_else(malformed)?;
            keys.push(key);
        }
        let format = match rest.trim_start() {
            "" => None,
            rest => Some(rest.strip_prefix(':').ok_or_else(malformed)?.trim()),
        };
        let format = format.filter(|format| !format.is_empty());
        Ok(Hole { subject, keys: self.arena.alloc_slice_copy(&keys), format, span })
    }

    fn bad_hole(&self, span: Span, message: &str) -> Diagnostic {
        self.error(span, message).note(BRACES_HINT.to_owned())
    }

    fn bad_escape(&self, span: Span) -> Diagnostic {
        self.error(span, "invalid escape in a c-string").note(
            r#"the escapes are \n \t \r \0 \\ \" \{ \} \xHH \uHHHH and \UHHHHHHHH"#.to_owned(),
        )
    }
}

fn next_special(text: &str, has_escapes: bool) -> Option<usize> {
    memchr::memchr3(b'{', b'}', if has_escapes { b'\\' } else { b'{' }, text.as_bytes())
}

/// The name that `text` begins with, and the rest.
fn name(text: &str) -> Option<(&str, &str)> {
    if let Some(quoted) = text.strip_prefix('\'') {
        return quoted.split_once('\'');
    }
    let is_part = |c: char| c.is_ascii_alphanumeric() || "-_?!$*".contains(c) || c > '\u{A0}';
    let length = text.find(|c| !is_part(c)).unwrap_or(text.len());
    (length > 0).then(|| text.split_at(length))
}

/// The character that the escape at the start of `text` means, and the escape's length.
fn escape(text: &str) -> Option<(char, usize)> {
    let width = match *text.as_bytes().get(1)? {
        b'n' => return Some(('\n', 2)),
        b't' => return Some(('\t', 2)),
        b'r' => return Some(('\r', 2)),
        b'0' => return Some(('\0', 2)),
        same @ (b'\\' | b'"' | b'{' | b'}') => return Some((same.into(), 2)),
        b'x' => 2,
        b'u' => 4,
        b'U' => 8,
        _ => return None,
    };
    let code =
        text.get(2..2 + width)?.chars().try_fold(0, |n, c| Some(n << 4 | c.to_digit(16)?))?;
    Some((char::from_u32(code)?, 2 + width))
}
