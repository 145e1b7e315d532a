//! Internal to mallee: the front end for Tempus script, a language of game-style event handlers.
//!
//! A script is parsed, its names are resolved against the host's [`Vocabulary`], and it is lowered
//! to a function that loads it. It relies on a few support functions in the library.
//!
//! ```
//! use mallee_core::{Arena, Builder, NoExports};
//! use mallee_tempus::Vocabulary;
//!
//! let arena = Arena::new();
//! let core = Builder::new(&arena);
//! let file = core.sources().add("inn.tempus", "after enter { wave }")?;
//! let error = mallee_tempus::lower(&core, &file, &NoExports, &Vocabulary::default()).unwrap_err();
//! assert_eq!(error.to_string(), "inn.tempus:1:15: unknown command 'wave'");
//! # Ok::<(), mallee_core::Diagnostic>(())
//! ```
#![forbid(unsafe_code)]
#![warn(missing_docs)]

// The generated parser names this crate.
extern crate alloc;

mod builtin;
mod event;
mod host;
mod library;
mod lower;
mod parse;
mod resolve;
mod scan;
#[cfg(test)]
mod tests;
mod tree;

pub use event::{EVENT_KINDS, EventKind};
pub use host::{Command, Vocabulary};
pub use library::library;
pub use lower::lower;
