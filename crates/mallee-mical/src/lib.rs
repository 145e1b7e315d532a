//! Internal to mallee: the front end for MICAL, a line-based configuration language.
//!
//! A file lowers to one flat block of constants.
//!
//! ```
//! use mallee_core::{Arena, Builder, Kind};
//!
//! let arena = Arena::new();
//! let core = Builder::new(&arena);
//! let file = core.sources().add("app.mical", "server. {\n  port 8080\n}\n")?;
//! let Kind::Block([field]) = mallee_mical::lower(&core, &file)?.kind else { unreachable!() };
//! assert_eq!(field.key, "server.port");
//! # Ok::<(), mallee_core::Diagnostic>(())
//! ```
#![forbid(unsafe_code)]
#![warn(missing_docs)]

// The generated parser names this crate.
extern crate alloc;

mod block_string;
mod lower;
mod parse;
#[cfg(test)]
mod tests;
mod value;

pub use lower::lower;
