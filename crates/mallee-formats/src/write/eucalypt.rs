//! Eucalypt source. A collection stays on one line if it fits, and otherwise has one item a line.

use mallee_core::recurse;

use super::tree::{Kind, Node, TreeFormat};
use super::{KeyStyle, Result, spell, unwritable};
use crate::Scalar;

const WIDTH: usize = 80;

pub struct Eucalypt;

impl TreeFormat for Eucalypt {
    const KEY_STYLE: KeyStyle = KeyStyle::Eucalypt;

    fn scalar(&self, out: &mut Vec<u8>, scalar: Scalar<'_>) -> Result {
        match scalar {
            Scalar::Null => out.extend_from_slice(b"null"),
            Scalar::Bool(value) => spell::boolean(out, value),
            // The language has no exponents.
            Scalar::Number(number) => spell::number_in_full(out, number),
            Scalar::Text(text) => string(out, text),
            Scalar::Symbol(symbol) => {
                out.push(b':');
                name(out, symbol)?;
            }
            Scalar::Timestamp(time) => string(out, &time.to_string()),
        }
        Ok(())
    }

    fn big_integer(&self, out: &mut Vec<u8>, digits: &str) -> Result {
        out.extend_from_slice(digits.as_bytes());
        Ok(())
    }

    fn document(&self, out: &mut Vec<u8>, root: Node<'_>) {
        lay_out(out, root, 0, 0);
        out.push(b'\n');
    }
}

pub fn name(out: &mut Vec<u8>, name: &str) -> Result {
    let is_anaphor = name.strip_prefix('_').is_some_and(|n| n.bytes().all(|b| b.is_ascii_digit()));
    let is_normal = name.starts_with(|c: char| c.is_alphabetic() || "_$?".contains(c))
        && name.chars().all(|c| c.is_alphabetic() || c.is_ascii_digit() || "_$?!-*".contains(c));
    if is_normal && !is_anaphor {
        out.extend_from_slice(name.as_bytes());
    } else if name.contains(['\'', '\r']) {
        return Err(unwritable(
            "eucalypt",
            format_args!("it has no way to spell the name {name:?}"),
        ));
    } else {
        out.extend_from_slice(format!("'{name}'").as_bytes());
    }
    Ok(())
}

fn string(out: &mut Vec<u8>, text: &str) {
    let special = |c: char| c.is_control() || "\"\\{}".contains(c);
    out.extend(text.contains(special).then_some(b'c'));
    spell::quoted(out, text, special, |out, c| match c {
        '{' | '}' => out.extend_from_slice(&[b'\\', c as u8]),
        '"' | '\\' | '\n' | '\t' | '\r' => spell::json_escape(out, c),
        _ => out.extend_from_slice(format!("\\u{:04x}", u32::from(c)).as_bytes()),
    });
}

/// Writes an item at the start of a line `depth` levels in, with room for `trailing` columns.
fn lay_out(out: &mut Vec<u8>, node: Node<'_>, depth: usize, trailing: usize) {
    let room = WIDTH.saturating_sub(2 * depth + trailing);
    if node.is_empty() || room_after(node, room).is_some() {
        return one_line(out, node);
    }
    key(out, node);
    let is_list = node.kind() == Kind::List;
    out.push(if is_list { b'[' } else { b'{' });
    let mut parts = node.parts().peekable();
    while let Some(part) = parts.next() {
        let has_comma = parts.peek().is_some();
        spell::new_line(out, depth + 1);
        recurse(|| lay_out(out, part, depth + 1, has_comma.into()));
        out.extend(has_comma.then_some(b','));
    }
    spell::new_line(out, depth + usize::from(is_list));
    out.push(if is_list { b']' } else { b'}' });
}

fn brackets(node: Node<'_>) -> (&'static [u8], &'static [u8]) {
    match node.kind() {
        Kind::Scalar => (b"", b""),
        Kind::List => (b"[", b"]"),
        Kind::Block if node.is_empty() => (b"{", b"}"),
        Kind::Block => (b"{ ", b" }"),
    }
}

/// The columns left once `node` is on one line, if it fits. So this never recurses deeply.
fn room_after(node: Node<'_>, room: usize) -> Option<usize> {
    let columns = |bytes: &[u8]| bytes.iter().filter(|&&byte| byte & 0xC0 != 0x80).count();
    let key = if node.key().is_empty() { 0 } else { columns(node.key()) + 2 };
    let mut room = room.checked_sub(key + columns(node.spelling()) + 2 * brackets(node).0.len())?;
    for (index, part) in node.parts().enumerate() {
        room = room_after(part, room.checked_sub(if index > 0 { 2 } else { 0 })?)?;
    }
    Some(room)
}

fn key(out: &mut Vec<u8>, node: Node<'_>) {
    if !node.key().is_empty() {
        out.extend_from_slice(node.key());
        out.extend_from_slice(b": ");
    }
}

fn one_line(out: &mut Vec<u8>, node: Node<'_>) {
    let (opening, closing) = brackets(node);
    key(out, node);
    out.extend_from_slice(opening);
    out.extend_from_slice(node.spelling());
    for (index, part) in node.parts().enumerate() {
        out.extend_from_slice(if index > 0 { b", " } else { b"" });
        one_line(out, part);
    }
    out.extend_from_slice(closing);
}
