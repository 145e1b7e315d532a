//! The readers and writers, through the crate's interface.
#![cfg(all(feature = "csv", feature = "edn", feature = "html", feature = "toml", feature = "xml"))]

mod limits;
mod reading;
mod round_trips;
mod streams;
mod writing;

use mallee_core::Diagnostic;
use mallee_core::document::Document;
use mallee_formats::{InputFormat, OutputFormat, Source, write_document};

fn read(format: InputFormat, text: &str) -> Result<Document, Diagnostic> {
    Source::new(format, "f", text).document(&mut Vec::new())
}

fn convert(from: InputFormat, text: &str, to: OutputFormat) -> Result<String, Diagnostic> {
    write_document(&read(from, text)?, to)
}

/// A document as eucalypt on one line, which shows the order of keys and tells symbols from text.
fn show(document: &Document) -> String {
    let source = write_document(document, OutputFormat::Eucalypt).unwrap();
    let line = source.lines().map(str::trim).collect::<Vec<_>>().join(" ");
    line.replace("[ ", "[").replace(" ]", "]")
}
