//! The values of number and text tokens.

use mallee_core::Builder;

use crate::syntax::{Constant, Decimal};

/// `token` must match the grammar's `number`.
pub(super) fn number<'a>(core: &Builder<'a>, token: &'a str) -> Constant<'a> {
    if token.starts_with(['~', 'N']) {
        return Constant::Float(token.trim_start_matches('~').parse().unwrap_or(f64::NAN));
    }
    let (whole, fraction) = token.split_once('.').unwrap_or((token, ""));
    let (fixed, repeating) = fraction.split_once('_').unwrap_or((fraction, ""));
    match whole.parse() {
        Ok(integer) if fraction.bytes().all(|byte| matches!(byte, b'0' | b'_')) => {
            Constant::Integer(integer)
        }
        _ => Constant::Decimal(core.arena().alloc(Decimal { whole, fixed, repeating })),
    }
}

/// `token` must match the grammar's `text`.
pub(super) fn text<'a>(core: &Builder<'a>, token: &'a str) -> &'a str {
    let quoted = &token[1..token.len() - 1];
    if !quoted.contains('\\') {
        return quoted;
    }
    let mut text = String::with_capacity(quoted.len());
    let mut characters = quoted.chars();
    while let Some(character) = characters.next() {
        let escaped = if character == '\\' { characters.next() } else { None };
        text.push(match escaped {
            Some('n') => '\n',
            Some('t') => '\t',
            Some('r') => '\r',
            Some('f') => '\x0c',
            other => other.unwrap_or(character),
        });
    }
    core.str(&text)
}
