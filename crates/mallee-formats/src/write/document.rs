//! Writing data that is outside any heap.

use mallee_core::document::{Datum, DatumId, Document};
use mallee_core::recurse;

use super::{Layout, Result, Writer, writer};
use crate::{OutputFormat, Scalar};

/// A whole document as text. Embedded code is written as text, and a missing root as null.
pub fn write_document(document: &Document, format: OutputFormat) -> Result<String> {
    let mut writer = writer(format, false)?;
    match document.root() {
        Some(root) => write(document, root, &mut *writer)?,
        None => writer.scalar(Scalar::Null)?,
    }
    writer.finish()?;
    Ok(String::from_utf8_lossy(writer.output()).into_owned())
}

fn write(document: &Document, id: DatumId, writer: &mut dyn Writer) -> Result {
    let is_shown = |id: DatumId| !matches!(document[id], Datum::Suppressed(_));
    recurse(|| match &document[id] {
        Datum::Null => writer.scalar(Scalar::Null),
        Datum::Bool(value) => writer.scalar(Scalar::Bool(*value)),
        Datum::Number(number) => writer.scalar(Scalar::Number(*number)),
        Datum::Text(text) => writer.scalar(Scalar::Text(text)),
        Datum::Symbol(name) => writer.scalar(Scalar::Symbol(name)),
        Datum::Timestamp(time) => writer.scalar(Scalar::Timestamp(time)),
        Datum::Code(code) => writer.scalar(Scalar::Text(&code.source)),
        Datum::Suppressed(inner) => write(document, *inner, writer),
        Datum::Tagged(tag, inner) => {
            if !matches!(document[*inner], Datum::Tagged(..)) {
                writer.tag(tag);
            }
            write(document, *inner, writer)
        }
        Datum::List(items) => {
            writer.open_list()?;
            for &item in items.iter().filter(|&&item| is_shown(item)) {
                write(document, item, writer)?;
            }
            writer.close_list()
        }
        Datum::Block(keys, values) => {
            let keys: Vec<_> = keys.iter().map(|key| Scalar::Symbol(key)).collect();
            let layout = Layout::new(writer.key_style(), &keys, false)?;
            writer.open_block()?;
            for (index, &place) in layout.places().iter().enumerate() {
                let value = values[place as usize];
                if let Some(key) = layout.key(index).filter(|_| is_shown(value)) {
                    writer.key(key);
                    write(document, value, writer)?;
                }
            }
            writer.close_block()
        }
    })
}
