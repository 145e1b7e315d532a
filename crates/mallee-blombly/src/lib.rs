//! Internal to mallee: the front end for Blombly, a language of scope-passing scripts.
//!
//! Evaluating a lowered program runs it. It relies on a few support functions in the library.
//!
//! ```
//! use mallee_core::{Arena, Builder, NoExports};
//!
//! let arena = Arena::new();
//! let core = Builder::new(&arena);
//! let file = core.sources().add("main.bb", "x = 1\nprint(x)")?;
//! let error = mallee_blombly::lower(&core, &file, &NoExports).unwrap_err();
//! assert_eq!(error.to_string(), "main.bb:2:1: expected ';' before this statement");
//! # Ok::<(), mallee_core::Diagnostic>(())
//! ```
#![forbid(unsafe_code)]
#![warn(missing_docs)]

// The generated parser names this crate.
extern crate alloc;

mod effects;
mod library;
mod lower;
mod parse;
mod survey;
mod syntax;
#[cfg(test)]
mod tests;

pub use library::library;
pub use lower::lower;
