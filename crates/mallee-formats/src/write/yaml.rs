//! YAML in block style, with no folding, block scalars or anchors.
//!
//! Opening a collection writes nothing, since only its first entry or its end shows whether it is
//! written `[]` or `{}`.

use mallee_core::Number;

use super::{FIRST_BYTES, Key, KeyStyle, Result, Writer, spell, unwritable, yaml_quoting};
use crate::Scalar;

/// A key of more characters must be introduced by `?`.
const LONGEST_SIMPLE_KEY: usize = 1024;

/// What the line ends with.
#[derive(Clone, Copy, PartialEq, Eq)]
enum After {
    DocumentStart,
    /// A key or a tag, which the next value follows.
    Label,
    /// A dash and the opening of a collection, whose first entry shares the line.
    DashAndOpening,
    /// A label and the opening of a collection.
    LabelAndOpening,
    /// The opening of the outermost collection.
    Opening,
    Value,
}

/// Writes YAML.
pub struct YamlWriter {
    out: Vec<u8>,
    depth: usize,
    after: After,
}

impl Default for YamlWriter {
    fn default() -> Self {
        Self::new()
    }
}

impl YamlWriter {
    /// A writer at the start of a document.
    pub fn new() -> Self {
        let mut out = Vec::with_capacity(FIRST_BYTES);
        out.extend_from_slice(b"---");
        Self { out, depth: 0, after: After::DocumentStart }
    }

    #[inline(always)]
    fn start_entry(&mut self) {
        match self.after {
            After::DashAndOpening => self.out.push(b' '),
            _ => spell::new_line(&mut self.out, self.depth - 1),
        }
    }

    /// Moves to where a scalar or a tag goes.
    #[inline(always)]
    fn start_value(&mut self) {
        match self.after {
            After::Label => self.out.push(b' '),
            After::DocumentStart => self.out.push(b'\n'),
            _ => {
                self.start_entry();
                self.out.extend_from_slice(b"- ");
            }
        }
        self.after = After::Value;
    }

    #[inline(always)]
    fn open(&mut self) -> Result {
        self.after = match self.after {
            After::Label => After::LabelAndOpening,
            After::DocumentStart => After::Opening,
            _ => {
                self.start_entry();
                self.out.push(b'-');
                After::DashAndOpening
            }
        };
        self.depth += 1;
        Ok(())
    }

    #[inline(always)]
    fn close(&mut self, empty: &[u8; 2]) -> Result {
        if self.after != After::Value {
            self.out.push(if self.after == After::Opening { b'\n' } else { b' ' });
            self.out.extend_from_slice(empty);
        }
        self.depth -= 1;
        self.after = After::Value;
        Ok(())
    }

    #[cold]
    fn long_key(&mut self, key: &[u8]) {
        let is_simple = key.len() <= LONGEST_SIMPLE_KEY
            || String::from_utf8_lossy(key).chars().count() <= LONGEST_SIMPLE_KEY;
        self.out.extend_from_slice(if is_simple { b"" } else { b"? " });
        self.out.extend_from_slice(key);
        if !is_simple {
            spell::new_line(&mut self.out, self.depth - 1);
        }
    }
}

#[inline(always)]
pub fn scalar(out: &mut Vec<u8>, scalar: Scalar<'_>) -> Result {
    match scalar {
        Scalar::Null => out.push(b'~'),
        Scalar::Bool(value) => spell::boolean(out, value),
        Scalar::Number(Number::Unsigned(value)) => {
            return Err(unwritable("YAML", format_args!("the integer {value} is above 2^63-1"))
                .note("convert it with `str.of`, or render as JSON".to_owned()));
        }
        Scalar::Number(number) => spell::number_in_full(out, number),
        Scalar::Text(text) | Scalar::Symbol(text) => yaml_quoting::value(out, text),
        Scalar::Timestamp(time) => spell::json_string(out, &time.to_string()),
    }
    Ok(())
}

impl Writer for YamlWriter {
    #[inline]
    fn key_style(&self) -> KeyStyle {
        KeyStyle::Yaml
    }

    #[inline]
    fn writes_tags(&self) -> bool {
        true
    }

    fn tag(&mut self, tag: &str) {
        if !tag.is_empty() {
            self.start_value();
            yaml_quoting::tag(&mut self.out, tag);
            self.after = After::Label;
        }
    }

    #[inline(always)]
    fn key(&mut self, key: Key<'_>) {
        self.start_entry();
        match key.short() {
            Some(_) => key.append_to(&mut self.out),
            None => self.long_key(key.bytes()),
        }
        self.out.push(b':');
        self.after = After::Label;
    }

    #[inline(always)]
    fn scalar(&mut self, value: Scalar<'_>) -> Result {
        self.start_value();
        scalar(&mut self.out, value)
    }

    fn big_integer(&mut self, digits: &str) -> Result {
        self.start_value();
        self.out.extend_from_slice(digits.as_bytes());
        Ok(())
    }

    #[inline(always)]
    fn open_list(&mut self) -> Result {
        self.open()
    }

    #[inline(always)]
    fn close_list(&mut self) -> Result {
        self.close(b"[]")
    }

    #[inline(always)]
    fn open_block(&mut self) -> Result {
        self.open()
    }

    #[inline(always)]
    fn close_block(&mut self) -> Result {
        self.close(b"{}")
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
