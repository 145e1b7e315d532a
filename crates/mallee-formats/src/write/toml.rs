//! TOML. Each table has its plain values, then its lists of tables, then its tables.

use mallee_core::{Number, recurse};

use super::tree::{Kind, Node, TreeFormat};
use super::{KeyStyle, Result, spell, unwritable};
use crate::Scalar;

pub struct Toml;

impl TreeFormat for Toml {
    const KEY_STYLE: KeyStyle = KeyStyle::Toml;

    fn scalar(&self, out: &mut Vec<u8>, scalar: Scalar<'_>) -> Result {
        match scalar {
            Scalar::Null => {
                return Err(unwritable("TOML", "it has no null")
                    .note("leave the key out, or give it a value".to_owned()));
            }
            Scalar::Bool(value) => spell::boolean(out, value),
            Scalar::Number(Number::Unsigned(value)) => self.big_integer(out, &value.to_string())?,
            Scalar::Number(number) => spell::number_in_full(out, number),
            Scalar::Text(text) | Scalar::Symbol(text) => string(out, text),
            Scalar::Timestamp(time)
                if !(0..=9999).contains(&time.year) || time.offset % 60 != 0 =>
            {
                return Err(unwritable("TOML", format_args!("it has no form for the time {time}")));
            }
            Scalar::Timestamp(time) => {
                let (iso, offset) = (time.iso(), time.offset_text());
                let local = &iso[..iso.len() - offset.len()];
                let local = if time.nanosecond > 0 { local.trim_end_matches('0') } else { local };
                out.extend(local.bytes().chain(offset.bytes()));
            }
        }
        Ok(())
    }

    fn big_integer(&self, _: &mut Vec<u8>, digits: &str) -> Result {
        Err(unwritable(
            "TOML",
            format_args!("the integer {digits} needs over 64 bits with its sign"),
        )
        .note("convert it with `str.of`, or render as JSON".to_owned()))
    }

    fn check_root(&self, kind: Kind) -> Result {
        match kind {
            Kind::Block => Ok(()),
            _ => Err(unwritable("TOML", "the top level must be a block")
                .note("give the value a key, as in `{ items: … }`".to_owned())),
        }
    }

    fn document(&self, out: &mut Vec<u8>, root: Node<'_>) {
        table(out, root, &mut Vec::new());
        out.push(b'\n');
    }
}

pub fn key(out: &mut Vec<u8>, name: &str) {
    let is_bare = |byte: u8| byte.is_ascii_alphanumeric() || byte == b'-' || byte == b'_';
    match !name.is_empty() && name.bytes().all(is_bare) {
        true => out.extend_from_slice(name.as_bytes()),
        false => string(out, name),
    }
}

fn string(out: &mut Vec<u8>, text: &str) {
    let special = |c: char| c.is_ascii_control() || c == '"' || c == '\\';
    spell::quoted(out, text, special, |out, c| match c {
        '"' | '\\' | '\n' | '\t' | '\r' | '\u{8}' | '\u{C}' => spell::json_escape(out, c),
        _ => out.extend_from_slice(format!("\\u{:04X}", u32::from(c)).as_bytes()),
    });
}

/// The variants are in the order in which a table lists them.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Form {
    Inline,
    ListOfTables,
    Table,
}

fn form(node: Node<'_>) -> Form {
    match node.kind() {
        Kind::Block => Form::Table,
        Kind::List if !node.is_empty() && node.parts().all(|item| item.kind() == Kind::Block) => {
            Form::ListOfTables
        }
        _ => Form::Inline,
    }
}

/// Writes what comes under the header of the table at `path`.
fn table(out: &mut Vec<u8>, node: Node<'_>, path: &mut Vec<u8>) {
    let parts_in = |wanted| node.parts().filter(move |&part| form(part) == wanted);
    let mut is_first = true;
    for part in parts_in(Form::Inline) {
        entry(out, part);
        out.push(b'\n');
        is_first = false;
    }
    let mut header = |out: &mut Vec<u8>, brackets: Option<(&[u8], &[u8])>, path: &[u8]| {
        let gap: &[u8] = if std::mem::take(&mut is_first) { b"" } else { b"\n" };
        if let Some((opening, closing)) = brackets {
            out.extend_from_slice(&[gap, opening, path, closing, b"\n"].concat());
        }
    };
    for part in parts_in(Form::ListOfTables).chain(parts_in(Form::Table)) {
        let parent_length = path.len();
        path.extend((parent_length > 0).then_some(b'.'));
        path.extend_from_slice(part.key());
        if part.kind() == Kind::List {
            for item in part.parts() {
                header(out, Some((b"[[", b"]]")), path);
                recurse(|| table(out, item, path));
            }
        } else {
            let needs_header = part.is_empty() || part.parts().any(|p| form(p) == Form::Inline);
            header(out, needs_header.then_some((b"[", b"]")), path);
            recurse(|| table(out, part, path));
        }
        path.truncate(parent_length);
    }
}

/// Writes a value on one line, after its key if it has one.
fn entry(out: &mut Vec<u8>, node: Node<'_>) {
    if !node.key().is_empty() {
        out.extend_from_slice(node.key());
        out.extend_from_slice(b" = ");
    }
    let (opening, closing) = match node.kind() {
        Kind::Scalar => return out.extend_from_slice(node.spelling()),
        Kind::List => ("[", "]"),
        Kind::Block if node.is_empty() => ("{", "}"),
        Kind::Block => ("{ ", " }"),
    };
    out.extend_from_slice(opening.as_bytes());
    for (index, part) in node.parts().enumerate() {
        out.extend_from_slice(if index > 0 { b", " } else { b"" });
        recurse(|| entry(out, part));
    }
    out.extend_from_slice(closing.as_bytes());
}
