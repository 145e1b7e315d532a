//! Spellings that several formats share.

use mallee_core::Number;
use mallee_core::number::{short_decimal, spell_float_in_full};

use super::append::{self, PADDED};
use crate::{Scalar, scan};

/// Starts a line that is indented by `depth` levels of two spaces.
#[inline(always)]
pub fn new_line(out: &mut Vec<u8>, depth: usize) {
    const LINE: &[u8; PADDED] = b"\n                               ";
    if 2 * depth < PADDED {
        append::within(out, LINE, |_| 1 + 2 * depth);
    } else {
        deep_line(out, depth);
    }
}

#[cold]
fn deep_line(out: &mut Vec<u8>, depth: usize) {
    out.push(b'\n');
    out.resize(out.len() + 2 * depth, b' ');
}

/// A number, with floats as short as can be.
#[inline(always)]
pub fn number(out: &mut Vec<u8>, number: Number) {
    match number {
        Number::Int(value) if let Some((digits, length)) = short_decimal(value) => {
            append::within(out, &digits, |_| length);
        }
        _ => other_number(out, number),
    }
}

fn other_number(out: &mut Vec<u8>, number: Number) {
    number.spell(|text| append::piece::<0>(out, text.as_bytes()));
}

/// A number, with no exponent.
#[inline(always)]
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
#[inline(always)]
pub fn json_string(out: &mut Vec<u8>, text: &str) {
    if !append::short_piece::<1>(out, text.as_bytes(), scan::json_specials) {
        any_json_string(out, text.as_bytes());
    }
}

fn any_json_string(out: &mut Vec<u8>, bytes: &[u8]) {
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

#[cfg(test)]
mod tests {
    use super::json_string;

    #[test]
    fn a_special_character_is_escaped_wherever_it_stands() {
        for length in 1..40 {
            for (at, c) in (0..length).flat_map(|at| "\"\\\n\0 !é".chars().map(move |c| (at, c))) {
                let text = format!("{}{c}{}", "a".repeat(at), "b".repeat(length - at - 1));
                let mut out = Vec::new();
                json_string(&mut out, &text);
                assert_eq!(out, serde_json::to_vec(&text).unwrap(), "{text:?}");
            }
        }
    }
}
