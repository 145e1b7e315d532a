//! The formats, and the names and file extensions that choose them.

use mallee_core::{Diagnostic, ErrorKind};

/// A format that can be read whole.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum InputFormat {
    /// YAML 1.2, with merge keys and timestamps.
    Yaml,
    /// JSON. What is nearly JSON is read as YAML, with a warning.
    Json,
    /// JSON or, failing that, YAML: for input whose format nobody has named.
    JsonOrYaml,
    /// One JSON value a line.
    Jsonl,
    /// TOML.
    Toml,
    /// A table with a header.
    Csv,
    /// XML, as `[:tag, {attributes}, children…]`.
    Xml,
    /// Extensible data notation.
    Edn,
    /// A list of lines.
    Text,
}

impl InputFormat {
    /// The names that [`InputFormat::from_name`] knows.
    pub const NAMES: &[&str] = &["yaml", "json", "jsonl", "toml", "csv", "xml", "edn", "text"];

    /// The format called `name`, in any letter case.
    pub fn from_name(name: &str) -> Option<Self> {
        Some(match name.to_ascii_lowercase().as_str() {
            "yaml" | "yml" => Self::Yaml,
            "json" => Self::Json,
            "jsonl" => Self::Jsonl,
            "toml" => Self::Toml,
            "csv" => Self::Csv,
            "xml" => Self::Xml,
            "edn" => Self::Edn,
            "text" | "txt" => Self::Text,
            _ => return None,
        })
    }

    /// The format of a file whose name ends in a dot and `extension`, in any letter case.
    pub fn from_extension(extension: &str) -> Option<Self> {
        Self::from_name(extension).filter(|_| !extension.eq_ignore_ascii_case("text"))
    }
}

/// A format that can be read a record at a time.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum StreamFormat {
    /// As [`InputFormat::Jsonl`].
    Jsonl,
    /// As [`InputFormat::Csv`].
    Csv,
    /// As [`InputFormat::Text`].
    Text,
}

impl StreamFormat {
    /// The names that [`StreamFormat::from_name`] knows.
    pub const NAMES: &[&str] = &["jsonl-stream", "csv-stream", "text-stream"];

    /// The format called `name`, in any letter case.
    pub fn from_name(name: &str) -> Option<Self> {
        Some(match name.to_ascii_lowercase().as_str() {
            "jsonl-stream" => Self::Jsonl,
            "csv-stream" => Self::Csv,
            "text-stream" => Self::Text,
            _ => return None,
        })
    }
}

/// A format that can be written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum OutputFormat {
    /// YAML in block style.
    Yaml,
    /// Indented JSON.
    Json,
    /// TOML.
    Toml,
    /// Extensible data notation.
    Edn,
    /// One scalar a line.
    Text,
    /// HTML, from `[:tag, {attributes}, children…]`.
    Html,
    /// Eucalypt source.
    Eucalypt,
}

impl OutputFormat {
    /// The names that [`OutputFormat::from_name`] knows.
    pub const NAMES: &[&str] = &["yaml", "json", "toml", "edn", "text", "html", "eu"];

    /// The format called `name`, in any letter case.
    pub fn from_name(name: &str) -> Option<Self> {
        Some(match name.to_ascii_lowercase().as_str() {
            "yaml" | "yml" => Self::Yaml,
            "json" => Self::Json,
            "toml" => Self::Toml,
            "edn" => Self::Edn,
            "text" | "txt" => Self::Text,
            "html" | "htm" => Self::Html,
            "eu" => Self::Eucalypt,
            _ => return None,
        })
    }

    /// The format of a file whose name ends in a dot and `extension`, in any letter case.
    pub fn from_extension(extension: &str) -> Option<Self> {
        Self::from_name(extension)
    }
}

/// The error for a format whose cargo feature is off.
#[allow(dead_code, reason = "unused when every feature is on")]
pub(crate) fn not_built(feature: &str) -> Diagnostic {
    Diagnostic::new(ErrorKind::Data, format!("this build has no support for {feature}"))
        .note(format!("turn on the cargo feature `{feature}`"))
}
