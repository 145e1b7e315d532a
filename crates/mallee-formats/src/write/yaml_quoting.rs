//! When YAML text needs quotes: whenever a reader of YAML 1.1 or 1.2 could take it for anything else.

use super::{append, spell};

/// Anywhere in the text, it calls for quotes.
const QUOTED: u8 = 1;
/// It calls for quotes and an escape.
const ESCAPED: u8 = 2;
/// It begins some characters that need an escape.
const SUSPECT: u8 = 4;
/// No number or date has it.
const NOT_NUMERIC: u8 = 8;
/// At the start, it calls for quotes.
const INDICATOR: u8 = 16;
/// It may begin a number or a date.
const BEGINS_NUMBER: u8 = 32;
/// It may begin a word that has a meaning.
const BEGINS_WORD: u8 = 64;

const CLASSES: [u8; 256] = {
    let mut classes = [0; 256];
    let mut byte = 0;
    while byte < 256 {
        let lower = (byte as u8).to_ascii_lowercase();
        classes[byte] = match lower {
            ..b' ' | 0x7F | b'"' | b'\\' => ESCAPED,
            b':' | b'{' | b'}' | b'[' | b']' | b',' | b'#' | b'`' | b'\'' => QUOTED,
            0xC2 | 0xE2 | 0xEF => SUSPECT,
            b' ' | b'&' | b'*' | b'?' | b'|' | b'-' | b'<' | b'>' | b'=' | b'!' | b'%' | b'@'
            | b'.' => INDICATOR,
            b'0'..=b'9' | b'+' => BEGINS_NUMBER,
            b't' | b'f' | b'y' | b'n' | b'o' | b'i' | b'~' => BEGINS_WORD,
            _ => 0,
        };
        if !matches!(lower, b'0'..=b'9' | b'a'..=b'f' | b'o' | b'x' | b'+' | b'-' | b'.' | b'_') {
            classes[byte] |= NOT_NUMERIC;
        }
        byte += 1;
    }
    classes
};

#[inline]
pub fn value(out: &mut Vec<u8>, text: &str) {
    let bytes = text.as_bytes();
    let (Some(&first), Some(&last)) = (bytes.first(), bytes.last()) else {
        return out.extend_from_slice(b"\"\"");
    };
    let within = bytes.iter().fold(0, |classes, &byte| classes | CLASSES[usize::from(byte)]);
    if within & ESCAPED != 0 || (within & SUSPECT != 0 && text.contains(needs_escape)) {
        return spell::quoted(out, text, needs_escape, spell::json_escape);
    }
    let start = CLASSES[usize::from(first)];
    let needs_quotes = (within & QUOTED) | (start & INDICATOR) != 0
        || last == b' '
        || (start & BEGINS_WORD != 0 && is_word(text))
        || (start & BEGINS_NUMBER != 0 && looks_numeric(text, within));
    if needs_quotes {
        append::piece::<1>(out, bytes);
    } else {
        append::piece::<0>(out, bytes);
    }
}

pub fn key(out: &mut Vec<u8>, text: &str) {
    match text {
        // Booleans to YAML 1.1, but too many rendered files have a bare `y:` to change it.
        "y" | "Y" | "n" | "N" => out.extend_from_slice(text.as_bytes()),
        _ => value(out, text),
    }
}

/// A tag, with whatever could end it or begin another token percent-encoded.
pub fn tag(out: &mut Vec<u8>, tag: &str) {
    let verbatim = tag.strip_prefix("!<").and_then(|rest| rest.strip_suffix('>'));
    let (opening, name, closing) = match (verbatim, tag.strip_prefix("!!")) {
        (Some(name), _) if !name.is_empty() => ("!<", name, ">"),
        (_, Some(name)) if !name.is_empty() => ("!!", name, ""),
        _ => ("!", tag.strip_prefix('!').unwrap_or(tag), ""),
    };
    out.extend_from_slice(opening.as_bytes());
    for byte in name.bytes() {
        let is_safe = byte.is_ascii_alphanumeric()
            || b"-;/?:@&=+$_.~*'()".contains(&byte)
            || (!closing.is_empty() && b",![]".contains(&byte));
        match is_safe {
            true => out.push(byte),
            false => out.extend_from_slice(format!("%{byte:02X}").as_bytes()),
        }
    }
    out.extend_from_slice(closing.as_bytes());
}

fn needs_escape(c: char) -> bool {
    c.is_control()
        || matches!(c, '"' | '\\' | '\u{2028}' | '\u{2029}' | '\u{FEFF}' | '\u{FFFE}' | '\u{FFFF}')
}

#[inline]
fn is_word(text: &str) -> bool {
    match text.len() {
        1 => matches!(text, "~" | "y" | "Y" | "n" | "N"),
        2 => matches!(text, "no" | "No" | "NO" | "on" | "On" | "ON"),
        3 => matches!(text, "yes" | "Yes" | "YES" | "off" | "Off" | "OFF") || is_not_finite(text),
        4 => matches!(text, "true" | "True" | "TRUE" | "null" | "Null" | "NULL"),
        5 => matches!(text, "false" | "False" | "FALSE"),
        8 => is_not_finite(text),
        _ => false,
    }
}

fn is_not_finite(text: &str) -> bool {
    ["inf", "nan", "infinity"].iter().any(|word| text.eq_ignore_ascii_case(word))
}

/// For text that begins with a digit or `+`, and whose bytes have the classes `within`.
fn looks_numeric(text: &str, within: u8) -> bool {
    let unsigned = text.strip_prefix('+').unwrap_or(text);
    if within & NOT_NUMERIC != 0 {
        let is_signed_word = text.starts_with('+')
            && (is_not_finite(unsigned) || matches!(unsigned, ".inf" | ".Inf" | ".INF"));
        return is_signed_word || text.starts_with("0x");
    }
    let is_in = |digits: &[u8], radix| {
        digits.iter().all(|&digit| digit == b'_' || char::from(digit).is_digit(radix))
    };
    match *unsigned.as_bytes() {
        [b'0', b'x', ..] if text.starts_with('0') => true,
        [b'0', b'x' | b'X', ref digits @ ..] => !digits.is_empty() && is_in(digits, 16),
        [b'0', b'o' | b'O', ref digits @ ..] => !digits.is_empty() && is_in(digits, 8),
        [b'0', b'b' | b'B', ref digits @ ..] => !digits.is_empty() && is_in(digits, 2),
        [y0, y1, y2, y3, b'-', m0, m1, b'-', d0, d1] => {
            [y0, y1, y2, y3, m0, m1, d0, d1].iter().all(u8::is_ascii_digit)
        }
        _ if text.contains('_') => {
            is_in(unsigned.as_bytes(), 10) || is_float(&text.replace('_', ""))
        }
        _ => is_float(text),
    }
}

fn is_float(text: &str) -> bool {
    text.parse::<f64>().is_ok()
}
