//! EDN on one line.

use super::{Key, KeyStyle, Result, Writer, spell};
use crate::Scalar;

#[derive(Default)]
pub struct EdnWriter {
    out: Vec<u8>,
    needs_space: bool,
}

impl EdnWriter {
    fn start_form(&mut self) -> &mut Vec<u8> {
        if std::mem::replace(&mut self.needs_space, true) {
            self.out.push(b' ');
        }
        &mut self.out
    }

    fn open(&mut self, bracket: u8) -> Result {
        self.start_form().push(bracket);
        self.needs_space = false;
        Ok(())
    }

    fn close(&mut self, bracket: u8) -> Result {
        self.out.push(bracket);
        self.needs_space = true;
        Ok(())
    }
}

pub fn scalar(out: &mut Vec<u8>, scalar: Scalar<'_>) {
    match scalar {
        Scalar::Null => out.extend_from_slice(b"nil"),
        Scalar::Bool(value) => spell::boolean(out, value),
        Scalar::Number(number) => spell::number_in_full(out, number),
        Scalar::Symbol(name) if is_keyword(name) => {
            out.push(b':');
            out.extend_from_slice(name.as_bytes());
        }
        Scalar::Text(text) | Scalar::Symbol(text) => {
            let special = |c| matches!(c, '"' | '\\' | '\n' | '\t' | '\r');
            spell::quoted(out, text, special, spell::json_escape);
        }
        Scalar::Timestamp(time) => {
            out.extend_from_slice(b"#inst ");
            spell::json_string(out, &time.iso());
        }
    }
}

fn is_keyword(name: &str) -> bool {
    let is_part = |part: &str| {
        let unsigned = part.strip_prefix(['+', '-', '.']).unwrap_or(part);
        !part.is_empty()
            && !unsigned.starts_with(char::is_numeric)
            && !part.starts_with([':', '#'])
            && !part.ends_with(':')
            && !part.contains("::")
            && part.chars().all(|c| c.is_alphanumeric() || ".*+!-_?$%&=<>:#".contains(c))
    };
    name.splitn(2, '/').all(is_part)
}

impl Writer for EdnWriter {
    fn key_style(&self) -> KeyStyle {
        KeyStyle::Edn
    }

    fn key(&mut self, key: Key<'_>) {
        key.append_to(self.start_form());
    }

    fn scalar(&mut self, value: Scalar<'_>) -> Result {
        scalar(self.start_form(), value);
        Ok(())
    }

    fn big_integer(&mut self, digits: &str) -> Result {
        self.start_form().extend(digits.bytes().chain(*b"N"));
        Ok(())
    }

    fn open_list(&mut self) -> Result {
        self.open(b'[')
    }

    fn close_list(&mut self) -> Result {
        self.close(b']')
    }

    fn open_block(&mut self) -> Result {
        self.open(b'{')
    }

    fn close_block(&mut self) -> Result {
        self.close(b'}')
    }

    fn finish(&mut self) -> Result {
        self.close(b'\n')
    }

    fn output(&mut self) -> &mut Vec<u8> {
        &mut self.out
    }
}
