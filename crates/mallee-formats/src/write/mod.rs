//! Writers, one for each format.

mod append;
mod document;
#[cfg(feature = "edn")]
mod edn;
mod eucalypt;
#[cfg(feature = "html")]
mod html;
mod json;
mod layout;
mod spell;
mod text;
#[cfg(feature = "toml")]
mod toml;
mod tree;
mod yaml;
mod yaml_quoting;

use mallee_core::{Diagnostic, ErrorKind};

pub use self::document::write_document;
pub use self::json::JsonWriter;
pub use self::layout::{Key, KeyStyle, Layout};
pub use self::yaml::YamlWriter;
use crate::{OutputFormat, Scalar};

type Result<T = ()> = std::result::Result<T, Diagnostic>;

/// The room that output starts with, so that a small document is not moved as it grows.
const FIRST_BYTES: usize = 1024;

/// Takes one value as a stream of events. In a block, a key comes before each value.
pub trait Writer {
    /// How to make the [`Layout`]s that its keys come from.
    fn key_style(&self) -> KeyStyle;

    /// Whether [`Writer::tag`] does anything.
    fn writes_tags(&self) -> bool {
        false
    }

    /// The tag of the next value.
    fn tag(&mut self, _tag: &str) {}

    /// The key of the next value.
    fn key(&mut self, key: Key<'_>);

    /// A value with no parts. A float is finite.
    fn scalar(&mut self, scalar: Scalar<'_>) -> Result;

    /// An integer that 64 bits cannot hold, in decimal.
    fn big_integer(&mut self, digits: &str) -> Result;

    /// The start of a list.
    fn open_list(&mut self) -> Result;

    /// The end of the innermost list.
    fn close_list(&mut self) -> Result;

    /// The start of a block.
    fn open_block(&mut self) -> Result;

    /// The end of the innermost block.
    fn close_block(&mut self) -> Result;

    /// The end of the document.
    fn finish(&mut self) -> Result;

    /// The UTF-8 written so far. The caller may empty it between events.
    fn output(&mut self) -> &mut Vec<u8>;

    /// The bytes that it keeps besides, if its layout depends on what is still to come.
    fn held(&self) -> usize {
        0
    }
}

/// A writer of `format`. With `keep_order`, JSON's keys are not sorted.
pub fn writer(format: OutputFormat, keep_order: bool) -> Result<Box<dyn Writer>> {
    Ok(match format {
        OutputFormat::Yaml => Box::new(YamlWriter::new()),
        OutputFormat::Json => Box::new(JsonWriter::new(keep_order)),
        OutputFormat::Text => Box::new(text::TextWriter::default()),
        OutputFormat::Eucalypt => Box::new(tree::TreeWriter::new(eucalypt::Eucalypt)),
        #[cfg(feature = "toml")]
        OutputFormat::Toml => Box::new(tree::TreeWriter::new(toml::Toml)),
        #[cfg(feature = "edn")]
        OutputFormat::Edn => Box::new(edn::EdnWriter::default()),
        #[cfg(feature = "html")]
        OutputFormat::Html => Box::new(html::HtmlWriter::default()),
        #[allow(unreachable_patterns, reason = "reached when a feature is off")]
        other => return Err(crate::format::not_built(&format!("{other:?}").to_lowercase())),
    })
}

/// The error for a value that `format` cannot hold.
#[cold]
fn unwritable(format: &str, cause: impl std::fmt::Display) -> Diagnostic {
    Diagnostic::new(ErrorKind::Data, format!("cannot render this as {format}: {cause}"))
}
