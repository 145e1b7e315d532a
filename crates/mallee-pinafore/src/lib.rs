//! Internal to mallee: the Pinafore front end.
#![forbid(unsafe_code)]
#![warn(missing_docs)]

use mallee_core::{Builder, Diagnostic, ErrorKind, Exports, Expr, LibrarySource, SourceFile};

/// Finds the modules that Pinafore files import.
pub trait Loader {
    /// The file at `path`, such as `geo/area.pinafore`, or `None` if there is none.
    ///
    /// It is sought next to each file of `beside` in turn, and then on the library path. The file
    /// must be in the builder's sources, and must have the same name however it is reached.
    fn load(
        &mut self,
        path: &str,
        beside: &[&SourceFile],
    ) -> Result<Option<SourceFile>, Diagnostic>;
}

/// What a file's value is wanted for.
#[derive(Clone, Copy, Debug)]
pub enum Purpose<'a> {
    /// To be rendered. A function is an error, unless it is a member of a module.
    Output {
        /// The command line's arguments, as a list of texts. A program whose value is a function
        /// is applied to them. The expression is used once.
        arguments: Option<Expr<'a>>,
    },
    /// To be used by another language or by the host, which may call its functions.
    Import,
}

/// Pinafore's library, to be compiled at build time.
pub fn library<'a>(_core: &Builder<'a>) -> Result<LibrarySource<'a>, Diagnostic> {
    Ok(LibrarySource::default())
}

/// Lowers a program or a module, with all that it imports, to an expression for plain data.
pub fn lower<'a>(
    _core: &Builder<'a>,
    file: &SourceFile,
    _exports: &dyn Exports,
    _loader: &mut dyn Loader,
    _purpose: Purpose<'a>,
) -> Result<Expr<'a>, Diagnostic> {
    Err(Diagnostic::new(ErrorKind::Syntax, "Pinafore is not built yet").at(file.locate(0..0)))
}
