//! Internal to mallee: the eucalypt front end.
//!
//! `syntax` turns text into trees of terms with a pest grammar, and `lower` turns those into Core,
//! resolving names, operators, anaphora and imports on the way. The prelude is in `lib/`.
//!
//! ```
//! use mallee_core::{Arena, Builder, NoExports};
//! use mallee_eucalypt::{Input, NoImports, Request, Unit, lower};
//!
//! let arena = Arena::new();
//! let core = Builder::new(&arena);
//! let file = core.sources().add("site.eu", "port: 80  ` :target url: \"host:{port}\"")?;
//! let input = Input { name: None, path: "site.eu", unit: Unit::Source(file) };
//! let request = Request { inputs: vec![input], ..Request::default() };
//! let lowered = lower(&core, request, &NoExports, &mut NoImports)?;
//! assert_eq!(lowered.targets[0].name, "url");
//! # Ok::<(), mallee_core::Diagnostic>(())
//! ```
#![forbid(unsafe_code)]
#![warn(missing_docs)]

// The generated parser names this crate.
extern crate alloc;

mod lower;
mod request;
mod shipped;
mod syntax;
#[cfg(test)]
mod tests;
mod types;

pub use lower::{Session, library};
use mallee_core::{Builder, Diagnostic, Exports};
pub use request::{Collect, Git, Import, Input, Loader, Lowered, NoImports, Request, Target, Unit};

type Result<T> = std::result::Result<T, Diagnostic>;

/// Lowers a whole run. A name that nothing defines is an error of the kind `Name`.
pub fn lower<'a>(
    core: &Builder<'a>,
    request: Request<'a>,
    exports: &dyn Exports,
    loader: &mut dyn Loader<'a>,
) -> Result<Lowered<'a>> {
    let mut session = Session::new(core, exports);
    let lowered = session.run(request, loader)?;
    Ok(Lowered { expr: session.finish(lowered.expr), ..lowered })
}
