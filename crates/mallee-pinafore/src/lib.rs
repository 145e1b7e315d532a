//! Internal to mallee: the Pinafore front end.
//!
//! Pinafore is Ashley Yakeley's lazy functional language. This crate parses the pure part of its
//! version 0.4 and lowers it to Core. [`library`] is compiled once, when mallee is built, and
//! [`lower`] turns each program into an expression that refers to the result.
//!
//! ```
//! use mallee_core::{Arena, Builder};
//!
//! let arena = Arena::new();
//! let core = Builder::new(&arena);
//! let library = mallee_pinafore::library(&core)?;
//! assert!(library.exports.iter().any(|export| export.name == "pinafore map List"));
//! # Ok::<(), mallee_core::Diagnostic>(())
//! ```
#![forbid(unsafe_code)]
#![warn(missing_docs)]

// The generated parser names this crate.
extern crate alloc;

mod lower;
mod modules;
mod parse;
mod scope;
mod syntax;
#[cfg(test)]
mod tests;

use mallee_core::{Builder, Diagnostic, Exports, Expr, LibrarySource, SourceFile};

pub use modules::Loader;

/// What a file's value is wanted for.
#[derive(Clone, Copy, Debug)]
pub enum Purpose<'a> {
    /// To be rendered. A function is an error, unless it is a member of a module.
    Output {
        /// The command line's arguments, as a list of texts. A program whose value is a function
        /// is applied to them. The expression is used at most once.
        arguments: Option<Expr<'a>>,
    },
    /// To be used by another language or by the host, which may call its functions.
    Import,
}

/// Pinafore's library, to be compiled at build time.
pub fn library<'a>(core: &Builder<'a>) -> Result<LibrarySource<'a>, Diagnostic> {
    lower::library(core)
}

/// Lowers a program or a module, with all that it imports, to an expression for plain data.
///
/// A module becomes a block of the values that it outputs, with a nested block for each namespace.
pub fn lower<'a>(
    core: &Builder<'a>,
    file: &SourceFile,
    exports: &dyn Exports,
    loader: &mut dyn Loader,
    purpose: Purpose<'a>,
) -> Result<Expr<'a>, Diagnostic> {
    lower::lower(core, modules::load(core, file, loader)?, exports, purpose)
}
