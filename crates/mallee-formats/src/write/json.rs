//! JSON, indented by two spaces with one item a line.

use super::append::{self, PADDED};
use super::{FIRST_BYTES, Key, KeyStyle, Result, Writer, spell};
use crate::Scalar;

/// Above this depth, a key and all that leads up to it are written as one piece.
const DEEP: usize = 15;

/// Writes JSON.
pub struct JsonWriter {
    out: Vec<u8>,
    sorted: bool,
    depth: usize,
    /// What goes before the next item: a comma, or the bracket of a collection that has none yet.
    lead: u8,
    /// Whether the next value goes right here: after a key, or at the start.
    is_placed: bool,
}

impl JsonWriter {
    /// A writer that sorts keys by code point, unless it is to `keep_order`.
    pub fn new(keep_order: bool) -> Self {
        let out = Vec::with_capacity(FIRST_BYTES);
        Self { out, sorted: !keep_order, depth: 0, lead: b',', is_placed: true }
    }

    #[inline(always)]
    fn start_item(&mut self) {
        self.out.push(std::mem::replace(&mut self.lead, b','));
        spell::new_line(&mut self.out, self.depth);
    }

    #[inline(always)]
    fn start_value(&mut self) {
        if !std::mem::take(&mut self.is_placed) {
            self.start_item();
        }
    }

    #[inline(always)]
    fn open(&mut self, bracket: u8) -> Result {
        self.start_value();
        (self.depth, self.lead) = (self.depth + 1, bracket);
        Ok(())
    }

    #[inline(always)]
    fn close(&mut self, bracket: u8) -> Result {
        self.depth -= 1;
        match std::mem::replace(&mut self.lead, b',') {
            b',' => spell::new_line(&mut self.out, self.depth),
            opening => self.out.push(opening),
        }
        self.out.push(bracket);
        Ok(())
    }

    #[cold]
    fn deep_or_long_key(&mut self, key: Key<'_>) {
        self.start_item();
        key.append_to(&mut self.out);
        self.out.extend_from_slice(b": ");
    }
}

impl Writer for JsonWriter {
    #[inline]
    fn key_style(&self) -> KeyStyle {
        KeyStyle::Json { sorted: self.sorted }
    }

    #[inline(always)]
    fn key(&mut self, key: Key<'_>) {
        self.is_placed = true;
        let (Some((padded, length)), depth @ ..DEEP) = (key.short(), self.depth) else {
            return self.deep_or_long_key(key);
        };
        let (lead, start) = (std::mem::replace(&mut self.lead, b','), 2 + 2 * depth);
        append::within(&mut self.out, &[b' '; 2 * DEEP + PADDED + 2], |line| {
            line[..2].copy_from_slice(&[lead, b'\n']);
            line[start..][..PADDED].copy_from_slice(padded);
            line[start + length..][..2].copy_from_slice(b": ");
            start + length + 2
        });
    }

    #[inline(always)]
    fn scalar(&mut self, scalar: Scalar<'_>) -> Result {
        self.start_value();
        let out = &mut self.out;
        match scalar {
            Scalar::Null => out.extend_from_slice(b"null"),
            Scalar::Bool(value) => spell::boolean(out, value),
            Scalar::Number(number) => spell::number(out, number),
            Scalar::Text(text) | Scalar::Symbol(text) => spell::json_string(out, text),
            Scalar::Timestamp(time) => spell::json_string(out, &time.to_string()),
        }
        Ok(())
    }

    fn big_integer(&mut self, digits: &str) -> Result {
        self.start_value();
        self.out.extend_from_slice(digits.as_bytes());
        Ok(())
    }

    #[inline(always)]
    fn open_list(&mut self) -> Result {
        self.open(b'[')
    }

    #[inline(always)]
    fn close_list(&mut self) -> Result {
        self.close(b']')
    }

    #[inline(always)]
    fn open_block(&mut self) -> Result {
        self.open(b'{')
    }

    #[inline(always)]
    fn close_block(&mut self) -> Result {
        self.close(b'}')
    }

    fn finish(&mut self) -> Result {
        self.out.push(b'\n');
        Ok(())
    }

    #[inline]
    fn output(&mut self) -> &mut Vec<u8> {
        &mut self.out
    }
}
