//! Readers, one for each format.

mod assembler;
mod build;
#[cfg(feature = "csv")]
mod csv;
#[cfg(feature = "edn")]
mod edn;
mod input;
mod json;
mod records;
mod stream;
#[cfg(feature = "toml")]
mod toml;
#[cfg(feature = "xml")]
mod xml;
mod yaml;

use mallee_core::Diagnostic;
use mallee_core::document::Document;

pub use self::build::{Build, replay};
use self::input::Input;
use self::records::Records;
pub use self::stream::Stream;
use self::yaml::Tags;
use crate::{InputFormat, StreamFormat};

type Result<T, E = Diagnostic> = std::result::Result<T, E>;

/// Decoded text, with its format and the name that messages give it.
#[derive(Clone, Copy)]
pub struct Source<'a> {
    format: InputFormat,
    input: Input<'a>,
}

impl<'a> Source<'a> {
    /// The `text` of `file`.
    pub fn new(format: InputFormat, file: &'a str, text: &'a str) -> Self {
        let text = text.strip_prefix('\u{FEFF}').unwrap_or(text);
        Self { format, input: Input { file, text } }
    }

    /// The length of the text in bytes.
    pub fn size(&self) -> usize {
        self.input.text.len()
    }

    /// Whether its [`Source::document`] could have code. This takes only a quick search.
    pub fn may_embed_code(&self) -> bool {
        matches!(self.format, InputFormat::Yaml | InputFormat::JsonOrYaml)
            && memchr::memmem::find(self.input.text.as_bytes(), b"!eu").is_some()
    }

    /// Reads it with `builder`, adding to `warnings`.
    pub fn read<B: Build>(
        &self,
        builder: &mut B,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<B::Value> {
        let input = self.input;
        match self.format {
            InputFormat::Yaml => yaml::read(input, Tags::Obeyed, builder, warnings),
            InputFormat::Json | InputFormat::JsonOrYaml => self.read_json(builder, warnings),
            InputFormat::Jsonl => Records::new(StreamFormat::Jsonl)?.read_all(input, builder),
            InputFormat::Csv => Records::new(StreamFormat::Csv)?.read_all(input, builder),
            InputFormat::Text => Records::new(StreamFormat::Text)?.read_all(input, builder),
            #[cfg(feature = "toml")]
            InputFormat::Toml => toml::read(input, builder),
            #[cfg(feature = "xml")]
            InputFormat::Xml => xml::read(input, builder),
            #[cfg(feature = "edn")]
            InputFormat::Edn => edn::read(input, builder),
            #[allow(unreachable_patterns, reason = "reached when a feature is off")]
            other => Err(crate::format::not_built(&format!("{other:?}").to_lowercase())),
        }
    }

    /// Reads it into a form that belongs to no heap.
    pub fn document(&self, warnings: &mut Vec<Diagnostic>) -> Result<Document> {
        let mut document = Document::default();
        let root = self.read(&mut document, warnings)?;
        document.set_root(root);
        Ok(document)
    }

    fn read_json<B: Build>(
        &self,
        builder: &mut B,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<B::Value> {
        use json::Fault;
        let named = self.format == InputFormat::Json;
        let mut not_json = match json::read(self.input, builder) {
            Ok(value) => return Ok(value),
            Err(Fault::Syntax(error)) => error,
            Err(Fault::NotQuiteJson(error) | Fault::Unreadable(error)) if named => {
                return Err(error);
            }
            Err(Fault::NotQuiteJson(error) | Fault::Unreadable(error)) => error,
        };
        let tags = if named { Tags::Dropped } else { Tags::Obeyed };
        match yaml::read(self.input, tags, builder, warnings) {
            Ok(value) if named => {
                not_json.message += ", so the file is read as YAML";
                warnings.push(not_json);
                Ok(value)
            }
            Err(_) if named || self.input.text.trim_start().starts_with(['{', '[']) => {
                Err(not_json)
            }
            as_yaml => as_yaml,
        }
    }
}
