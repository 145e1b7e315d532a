//! JSON, indented by two spaces with one item a line.

use super::{Key, KeyStyle, Result, Writer, spell};
use crate::Scalar;

/// Writes JSON.
pub struct JsonWriter {
    out: Vec<u8>,
    sorted: bool,
    depth: usize,
    /// Whether the innermost collection has had no item yet.
    is_empty: bool,
    /// Whether the next value goes right here: after a key, or at the start.
    is_placed: bool,
}

impl JsonWriter {
    /// A writer that sorts keys by code point, unless it is to `keep_order`.
    pub fn new(keep_order: bool) -> Self {
        Self { out: Vec::new(), sorted: !keep_order, depth: 0, is_empty: false, is_placed: true }
    }

    #[inline(always)]
    fn start_item(&mut self) {
        if !std::mem::take(&mut self.is_empty) {
            self.out.push(b',');
        }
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
        self.out.push(bracket);
        self.depth += 1;
        self.is_empty = true;
        Ok(())
    }

    #[inline(always)]
    fn close(&mut self, bracket: u8) -> Result {
        self.depth -= 1;
        if !std::mem::take(&mut self.is_empty) {
            spell::new_line(&mut self.out, self.depth);
        }
        self.out.push(bracket);
        Ok(())
    }
}

impl Writer for JsonWriter {
    #[inline]
    fn key_style(&self) -> KeyStyle {
        KeyStyle::Json { sorted: self.sorted }
    }

    #[inline(always)]
    fn key(&mut self, key: Key<'_>) {
        self.start_item();
        key.append_to(&mut self.out);
        self.out.extend_from_slice(b": ");
        self.is_placed = true;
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

    #[inline]
    fn open_list(&mut self) -> Result {
        self.open(b'[')
    }

    #[inline]
    fn close_list(&mut self) -> Result {
        self.close(b']')
    }

    #[inline]
    fn open_block(&mut self) -> Result {
        self.open(b'{')
    }

    #[inline]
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
