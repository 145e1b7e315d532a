//! The types of YAML's scalars: the core schema of 1.2, and timestamps.

use std::ops::Range;

use mallee_core::{Number, Timestamp};

use crate::Scalar;
use crate::read::{Build, Input, Result};

/// What the tags written `!!name` begin with.
pub const STANDARD_TAG: &str = "tag:yaml.org,2002:";

/// The value of a scalar with no quotes and no tag.
#[inline]
pub fn plain<B: Build>(
    input: Input<'_>,
    text: &str,
    range: Range<usize>,
    builder: &mut B,
) -> Result<B::Value> {
    if let [b'0'..=b'9' | b'+' | b'-' | b'.', ..] = text.as_bytes() {
        if let Some(number) = number(input, text, range)? {
            return Ok(builder.scalar(Scalar::Number(number)));
        }
        if let Some(time) = timestamp(text) {
            return Ok(builder.scalar(Scalar::Timestamp(&time)));
        }
    }
    Ok(match word(text) {
        Some(scalar) => builder.scalar(scalar),
        None => builder.scalar(Scalar::Text(text)),
    })
}

/// The value of a scalar tagged `!!name`. Tags that we have no type for leave it text.
pub fn standard<B: Build>(
    input: Input<'_>,
    name: &str,
    text: &str,
    range: Range<usize>,
    builder: &mut B,
) -> Result<B::Value> {
    let time = Timestamp::parse(text);
    let scalar = match name {
        "null" => word(text).filter(|scalar| *scalar == Scalar::Null),
        "bool" => word(text).filter(|scalar| *scalar != Scalar::Null),
        "int" => number(input, text, range.clone())?
            .filter(|number| !matches!(number, Number::Float(_)) || text == "-0")
            .map(Scalar::Number),
        "float" => Some(Scalar::Number(input.float(text, range.clone())?)),
        "timestamp" => time.as_ref().map(Scalar::Timestamp),
        _ => Some(Scalar::Text(text)),
    };
    let mismatch = || input.error(range, format!("`{text}` is not what its tag `!!{name}` says"));
    Ok(builder.scalar(scalar.ok_or_else(mismatch)?))
}

#[inline]
fn word(text: &str) -> Option<Scalar<'static>> {
    match text {
        "" | "~" | "null" | "Null" | "NULL" => Some(Scalar::Null),
        "true" | "True" | "TRUE" => Some(Scalar::Bool(true)),
        "false" | "False" | "FALSE" => Some(Scalar::Bool(false)),
        _ => None,
    }
}

fn number(input: Input<'_>, text: &str, range: Range<usize>) -> Result<Option<Number>> {
    let is_in = |digits: &str, radix| {
        !digits.is_empty() && digits.bytes().all(|digit| char::from(digit).is_digit(radix))
    };
    let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
    if is_in(unsigned, 10) {
        if unsigned.len() > 1 && unsigned.starts_with('0') {
            let message = format!("{text} is octal to some YAML readers and decimal to others");
            let remedy = "quote it for text, begin it with 0o for octal, or drop the leading zero";
            return Err(input.error(range, message).note(remedy.to_owned()));
        }
        return match text.parse() {
            Ok(value) if value != 0 => Ok(Some(Number::Int(value))),
            _ => input.integer(text, 10, range).map(Some),
        };
    }
    for (prefix, radix) in [("0x", 16), ("0o", 8)] {
        if let Some(digits) = text.strip_prefix(prefix).filter(|digits| is_in(digits, radix)) {
            return input.integer(digits, radix, range).map(Some);
        }
    }
    let is_decimal = |byte| matches!(byte, b'0'..=b'9' | b'.' | b'e' | b'E' | b'+' | b'-');
    let is_float = (text.bytes().all(is_decimal) && text.parse::<f64>().is_ok())
        || matches!(unsigned, ".inf" | ".Inf" | ".INF")
        || matches!(text, ".nan" | ".NaN" | ".NAN");
    is_float.then(|| input.float(text, range)).transpose()
}

/// Only the forms that eucalypt documents, which are fewer than [`Timestamp::parse`] takes.
fn timestamp(text: &str) -> Option<Timestamp> {
    let time = Timestamp::parse(text)?;
    let zone = text.get(19..).unwrap_or("").trim_start_matches(|c| matches!(c, '0'..='9' | '.'));
    let known_zone = matches!(zone.as_bytes(), [] | [b'Z'] | [b'+' | b'-', _, _, b':', _, _]);
    (known_zone && !text.contains('t')).then_some(time)
}
