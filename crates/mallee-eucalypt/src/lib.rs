//! Internal to mallee: the eucalypt front end.
#![forbid(unsafe_code)]
#![warn(missing_docs)]

mod request;

use mallee_core::{Builder, Diagnostic, ErrorKind, Exports, LibrarySource};
pub use request::{Collect, Git, Import, Input, Loader, Lowered, Request, Target, Unit};

/// The prelude.
pub fn library<'a>(_core: &Builder<'a>) -> Result<LibrarySource<'a>, Diagnostic> {
    Ok(LibrarySource::default())
}

/// Lowers a whole run. A name that nothing defines is an error of [`ErrorKind::Name`].
pub fn lower<'a>(
    _core: &Builder<'a>,
    _request: Request<'a>,
    _exports: &dyn Exports,
    _loader: &mut dyn Loader<'a>,
) -> Result<Lowered<'a>, Diagnostic> {
    Err(Diagnostic::new(ErrorKind::Syntax, "the eucalypt front end is not written yet"))
}
