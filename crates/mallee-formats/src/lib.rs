//! Internal to mallee: readers and writers of data formats.
//!
//! A reader hands each value, parts first, to a [`Build`], so data goes straight to where it will
//! live. A [`Writer`] takes a value as a stream of events. Neither knows about the machine.
//!
//! ```
//! use mallee_formats::{InputFormat, OutputFormat, Source, write_document};
//!
//! let source = Source::new(InputFormat::Json, "ports.json", r#"{"http": [80, "on"]}"#);
//! let document = source.document(&mut Vec::new())?;
//! let yaml = write_document(&document, OutputFormat::Yaml)?;
//! assert_eq!(yaml, "---\nhttp:\n  - 80\n  - \"on\"\n");
//! # Ok::<(), mallee_core::Diagnostic>(())
//! ```
#![forbid(unsafe_code)]
#![warn(missing_docs)]

mod format;
mod read;
mod scalar;
mod scan;
mod write;

pub use format::{InputFormat, OutputFormat, StreamFormat};
pub use read::{Build, Source, Stream, replay};
pub use scalar::Scalar;
pub use write::{JsonWriter, Key, KeyStyle, Layout, Writer, YamlWriter, write_document, writer};
