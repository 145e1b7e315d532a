//! Spellings that several formats share.

use mallee_core::Number;
use mallee_core::number::spell_float_in_full;

use crate::{Scalar, scan};

/// Short pieces are copied at this fixed size and then cut, which is quicker than `memcpy`.
pub const PADDED: usize = 32;

/// Appends the first `length` of `bytes`, which go on for at least [`PADDED`] if they can.
#[inline(always)]
pub fn padded(out: &mut Vec<u8>, bytes: &[u8], length: usize) {
    match bytes.first_chunk::<PADDED>() {
        Some(chunk) if length <= PADDED => {
            let end = out.len() + length;
            out.extend_from_slice(chunk);
            out.truncate(end);
        }
        _ => out.extend_from_slice(&bytes[..length]),
    }
}

/// Starts a line that is indented by `depth` levels of two spaces.
#[inline(always)]
pub fn new_line(out: &mut Vec<u8>, depth: usize) {
    const LINE: &[u8; PADDED] = b"\n                               ";
    if 2 * depth < PADDED {
        padded(out, LINE, 1 + 2 * depth);
    } else {
        out.push(b'\n');
        out.resize(out.len() + 2 * depth, b' ');
    }
}

/// A number, with floats as short as can be.
#[inline]
pub fn number(out: &mut Vec<u8>, number: Number) {
    number.spell(|text| out.extend_from_slice(text.as_bytes()));
}

/// A number, with no exponent.
#[inline]
pub fn number_in_full(out: &mut Vec<u8>, value: Number) {
    match value {
        Number::Float(f) => spell_float_in_full(f, |text| out.extend_from_slice(text.as_bytes())),
        integer => number(out, integer),
    }
}

#[inline(always)]
pub fn boolean(out: &mut Vec<u8>, value: bool) {
    if value { out.extend_from_slice(b"true") } else { out.extend_from_slice(b"false") }
}

/// A scalar with no quotes or escapes. Null is nothing at all.
pub fn bare(out: &mut Vec<u8>, scalar: Scalar<'_>) {
    match scalar {
        Scalar::Null => {}
        Scalar::Bool(value) => boolean(out, value),
        Scalar::Number(value) => number(out, value),
        Scalar::Text(text) | Scalar::Symbol(text) => out.extend_from_slice(text.as_bytes()),
        Scalar::Timestamp(time) => out.extend_from_slice(time.to_string().as_bytes()),
    }
}

/// Text in double quotes, with JSON's escapes.
#[inline]
pub fn json_string(out: &mut Vec<u8>, text: &str) {
    if scan::has_json_special(text.as_bytes()) {
        return escaped_json_string(out, text.as_bytes());
    }
    out.push(b'"');
    out.extend_from_slice(text.as_bytes());
    out.push(b'"');
}

fn escaped_json_string(out: &mut Vec<u8>, bytes: &[u8]) {
    out.push(b'"');
    let mut start = 0;
    loop {
        let end = scan::next_json_special(bytes, start);
        out.extend_from_slice(&bytes[start..end]);
        let Some(&special) = bytes.get(end) else { return out.push(b'"') };
        json_escape(out, special.into());
        start = end + 1;
    }
}

/// JSON's escape for a character below U+10000.
pub fn json_escape(out: &mut Vec<u8>, c: char) {
    let letter = match c {
        '"' | '\\' => c as u8,
        '\n' => b'n',
        '\t' => b't',
        '\r' => b'r',
        '\u{8}' => b'b',
        '\u{C}' => b'f',
        _ => return out.extend_from_slice(format!("\\u{:04x}", u32::from(c)).as_bytes()),
    };
    out.extend_from_slice(&[b'\\', letter]);
}

/// Text in double quotes, in which `escape` writes the characters that are `special`.
pub fn quoted(
    out: &mut Vec<u8>,
    text: &str,
    special: impl Fn(char) -> bool,
    escape: impl Fn(&mut Vec<u8>, char),
) {
    out.push(b'"');
    let mut start = 0;
    for (at, c) in text.char_indices().filter(|&(_, c)| special(c)) {
        out.extend_from_slice(&text.as_bytes()[start..at]);
        escape(out, c);
        start = at + c.len_utf8();
    }
    out.extend_from_slice(&text.as_bytes()[start..]);
    out.push(b'"');
}
