//! The languages and formats that can be read, and those that can be written.

use std::fmt;
use std::path::Path;
use std::str::FromStr;

use mallee_formats::OutputFormat;

use crate::{Error, ErrorKind};

/// Declares an enumeration whose members have a name, and the file extensions that imply them.
macro_rules! named {
    ($(#[$meta:meta])* $type:ident, $noun:literal {
        $($member:ident $name:literal [$($extension:literal),*] $doc:literal;)*
    }) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum $type {
            $(#[doc = $doc] $member,)*
        }

        impl $type {
            /// All of them, including any whose cargo feature is off.
            pub const ALL: &[Self] = &[$(Self::$member),*];

            /// The name that it displays as, and is parsed from.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$member => $name,)*
                }
            }

            /// The file extensions that imply it, the usual one first.
            pub fn extensions(self) -> &'static [&'static str] {
                match self {
                    $(Self::$member => &[$($extension),*],)*
                }
            }

            /// The one that the extension of `path` implies, in any letter case.
            pub fn of_path(path: impl AsRef<Path>) -> Option<Self> {
                Self::of_extension(path.as_ref().extension()?.to_str()?)
            }

            fn of_extension(extension: &str) -> Option<Self> {
                let is_it = |known: &&str| known.eq_ignore_ascii_case(extension);
                Self::ALL.iter().copied().find(|it| it.extensions().iter().any(is_it))
            }
        }

        impl FromStr for $type {
            type Err = Error;

            fn from_str(name: &str) -> Result<Self, Error> {
                let named = Self::ALL.iter().copied().find(|it| it.name().eq_ignore_ascii_case(name));
                named.or_else(|| Self::of_extension(name)).ok_or_else(|| {
                    Error::new(ErrorKind::Data, format!("unknown {} '{name}'", $noun))
                        .with_note(format!("the formats are: {}", [$($name),*].join(", ")))
                })
            }
        }

        impl fmt::Display for $type {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str(self.name())
            }
        }
    };
}

named! {
    /// What an input is written in.
    Syntax, "input format" {
        Eucalypt "eu" ["eu"] "Eucalypt, which a file with an unknown extension is taken to be.";
        Pinafore "pinafore" ["pinafore"] "A Pinafore program or module.";
        Mical "mical" ["mical"] "MICAL configuration.";
        Blombly "blombly" ["bb"] "A Blombly script, which runs when its value is forced.";
        Tempus "tempus" ["tempus"] "A Tempus script, which needs a world to run in.";
        Yaml "yaml" ["yaml", "yml"] "YAML, which may embed eucalypt.";
        Json "json" ["json"] "JSON.";
        Jsonl "jsonl" ["jsonl"] "A list of JSON values, one a line.";
        Toml "toml" ["toml"] "TOML.";
        Csv "csv" ["csv"] "A list of blocks, keyed by the header.";
        Xml "xml" ["xml"] "XML, as `[:tag, {attributes}, children…]`.";
        Edn "edn" ["edn"] "Extensible data notation.";
        Text "text" ["txt"] "A list of lines.";
        JsonlStream "jsonl-stream" [] "As `Jsonl`, read only as far as it is used.";
        CsvStream "csv-stream" [] "As `Csv`, read only as far as it is used.";
        TextStream "text-stream" [] "As `Text`, read only as far as it is used.";
    }
}

named! {
    /// What a value is rendered as.
    Format, "output format" {
        Yaml "yaml" ["yaml", "yml"] "YAML in block style.";
        Json "json" ["json"] "Indented JSON, with sorted keys unless the engine keeps their order.";
        Toml "toml" ["toml"] "TOML.";
        Edn "edn" ["edn"] "Extensible data notation.";
        Text "text" ["txt"] "Each scalar on a line of its own.";
        Html "html" ["html", "htm"] "HTML, from `[:tag, {attributes}, children…]`.";
        Eucalypt "eu" ["eu"] "Eucalypt source.";
    }
}

impl Format {
    pub(crate) fn internal(self) -> OutputFormat {
        match self {
            Self::Yaml => OutputFormat::Yaml,
            Self::Json => OutputFormat::Json,
            Self::Toml => OutputFormat::Toml,
            Self::Edn => OutputFormat::Edn,
            Self::Text => OutputFormat::Text,
            Self::Html => OutputFormat::Html,
            Self::Eucalypt => OutputFormat::Eucalypt,
        }
    }
}
