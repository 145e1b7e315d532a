//! Plain text: each scalar, keys included, on its own line.

use super::{Key, KeyStyle, Result, Writer, spell};
use crate::Scalar;

#[derive(Default)]
pub struct TextWriter {
    out: Vec<u8>,
}

impl Writer for TextWriter {
    fn key_style(&self) -> KeyStyle {
        KeyStyle::Bare
    }

    fn key(&mut self, key: Key<'_>) {
        key.append_to(&mut self.out);
        self.out.push(b'\n');
    }

    fn scalar(&mut self, scalar: Scalar<'_>) -> Result {
        spell::bare(&mut self.out, scalar);
        self.out.push(b'\n');
        Ok(())
    }

    fn big_integer(&mut self, digits: &str) -> Result {
        self.scalar(Scalar::Text(digits))
    }

    fn open_list(&mut self) -> Result {
        Ok(())
    }

    fn close_list(&mut self) -> Result {
        Ok(())
    }

    fn open_block(&mut self) -> Result {
        Ok(())
    }

    fn close_block(&mut self) -> Result {
        Ok(())
    }

    fn finish(&mut self) -> Result {
        Ok(())
    }

    fn output(&mut self) -> &mut Vec<u8> {
        &mut self.out
    }
}
