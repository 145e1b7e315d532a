//! HTML from `[:tag, {attributes}, children…]`. Text is always escaped, and names are checked.

use mallee_core::Diagnostic;

use super::{Key, KeyStyle, Result, Writer, spell, unwritable};
use crate::Scalar;

const VOID_ELEMENTS: [&str; 14] = [
    "area", "base", "br", "col", "embed", "hr", "img", "input", "link", "meta", "param", "source",
    "track", "wbr",
];

/// How far an open list has got.
enum Open {
    /// It has had no item, so it may yet be an element or a run of children.
    Undecided,
    /// The start tag is written up to its attributes.
    StartTag(String),
    Attributes(String),
    Content(String),
    /// A list of children, which takes the place of one.
    Children,
}

#[derive(Default)]
pub struct HtmlWriter {
    out: Vec<u8>,
    open: Vec<Open>,
    unescaped: Vec<u8>,
}

#[cold]
fn not_markup(cause: impl std::fmt::Display) -> Diagnostic {
    unwritable("HTML", cause)
        .note("an element is a list such as `[:div, { id: \"top\" }, \"hello\"]`".to_owned())
}

fn is_void(name: &str) -> bool {
    VOID_ELEMENTS.iter().any(|void| void.eq_ignore_ascii_case(name))
}

/// The name of an element or an attribute. There are no escapes for these.
pub fn name(out: &mut Vec<u8>, name: &str) -> Result {
    let is_unsafe = |c: char| c.is_whitespace() || c.is_control() || "\"'<>/=&".contains(c);
    if name.is_empty() || name.contains(is_unsafe) {
        return Err(unwritable("HTML", format_args!("{name:?} is not a valid name")));
    }
    out.extend_from_slice(name.as_bytes());
    Ok(())
}

impl HtmlWriter {
    fn escape(&mut self, scalar: Scalar<'_>, in_attribute: bool) {
        self.unescaped.clear();
        spell::bare(&mut self.unescaped, scalar);
        let mut rest = &self.unescaped[..];
        while let [first, ..] = rest {
            let (written, taken): (&[u8], _) = match rest {
                [b'&', ..] => (b"&amp;", 1),
                [0xC2, 0xA0, ..] => (b"&nbsp;", 2),
                [b'"', ..] if in_attribute => (b"&quot;", 1),
                [b'<', ..] if !in_attribute => (b"&lt;", 1),
                [b'>', ..] if !in_attribute => (b"&gt;", 1),
                _ => (std::slice::from_ref(first), 1),
            };
            self.out.extend_from_slice(written);
            rest = &rest[taken..];
        }
    }

    /// Makes the innermost list ready for a child.
    fn start_child(&mut self) -> Result {
        let state = match self.open.pop() {
            None => return Err(not_markup("the value is not an element")),
            Some(Open::Undecided) if self.open.is_empty() => {
                return Err(not_markup("the list does not begin with a tag"));
            }
            Some(Open::Undecided | Open::Children) => Open::Children,
            Some(Open::Attributes(_)) => return Err(not_markup("an attribute is not a scalar")),
            Some(Open::StartTag(name) | Open::Content(name)) if is_void(&name) => {
                return Err(not_markup(format_args!("a `{name}` element cannot have content")));
            }
            Some(Open::StartTag(name)) => {
                self.out.push(b'>');
                Open::Content(name)
            }
            Some(content @ Open::Content(_)) => content,
        };
        self.open.push(state);
        Ok(())
    }

    fn start_element(&mut self, tag: &str) -> Result {
        if !tag.starts_with(|c: char| c.is_ascii_alphabetic()) {
            return Err(not_markup(format_args!("{tag:?} is not a valid tag")));
        }
        self.open.pop();
        self.out.extend_from_slice(if self.open.is_empty() { b"<!DOCTYPE html><" } else { b"<" });
        self.open.push(Open::StartTag(tag.to_owned()));
        name(&mut self.out, tag)
    }
}

impl Writer for HtmlWriter {
    fn key_style(&self) -> KeyStyle {
        KeyStyle::Html
    }

    fn key(&mut self, key: Key<'_>) {
        self.out.push(b' ');
        key.append_to(&mut self.out);
    }

    fn scalar(&mut self, scalar: Scalar<'_>) -> Result {
        match (self.open.last(), scalar) {
            (Some(Open::Undecided), Scalar::Text(tag) | Scalar::Symbol(tag)) => {
                self.start_element(tag)?;
            }
            (Some(Open::Attributes(_)), _) => {
                self.out.extend_from_slice(b"=\"");
                self.escape(scalar, true);
                self.out.push(b'"');
            }
            (Some(Open::StartTag(_) | Open::Content(_)), Scalar::Null) => {}
            _ => {
                self.start_child()?;
                self.escape(scalar, false);
            }
        }
        Ok(())
    }

    fn big_integer(&mut self, digits: &str) -> Result {
        self.scalar(Scalar::Text(digits))
    }

    fn open_list(&mut self) -> Result {
        if !self.open.is_empty() {
            self.start_child()?;
        }
        self.open.push(Open::Undecided);
        Ok(())
    }

    fn close_list(&mut self) -> Result {
        let name = match self.open.pop() {
            Some(Open::StartTag(name)) => {
                self.out.push(b'>');
                name
            }
            Some(Open::Content(name)) => name,
            _ if self.open.is_empty() => return Err(not_markup("the list is empty")),
            _ => return Ok(()),
        };
        if !is_void(&name) {
            self.out.extend_from_slice(format!("</{name}>").as_bytes());
        }
        Ok(())
    }

    fn open_block(&mut self) -> Result {
        let name = match self.open.pop() {
            Some(Open::StartTag(name)) => name,
            None => return Err(not_markup("the value is a block, not an element")),
            Some(Open::Attributes(_)) => return Err(not_markup("an attribute is not a scalar")),
            Some(_) => return Err(not_markup("a block can only follow a tag, as its attributes")),
        };
        self.open.push(Open::Attributes(name));
        Ok(())
    }

    fn close_block(&mut self) -> Result {
        if let Some(Open::Attributes(name)) = self.open.pop() {
            self.out.push(b'>');
            self.open.push(Open::Content(name));
        }
        Ok(())
    }

    fn finish(&mut self) -> Result {
        self.out.push(b'\n');
        Ok(())
    }

    fn output(&mut self) -> &mut Vec<u8> {
        &mut self.out
    }
}
