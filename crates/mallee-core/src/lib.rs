//! Internal to mallee: Core expressions, spans, diagnostics and the list of primitives.
//!
//! Core is the small lazy language that every front end lowers to.
//!
//! ```
//! use mallee_core::{Arena, BinaryOp, Builder, Kind, Span};
//!
//! let arena = Arena::new();
//! let core = Builder::new(&arena);
//! let at = Span::NONE;
//! let x = core.fresh("x");
//! let double = core.binary(at, BinaryOp::Add, core.var(at, x), core.var(at, x));
//! let program = core.apply(at, core.lambda(at, &[x], double), &[core.int(at, 21)]);
//! assert!(matches!(program.kind, Kind::Apply { .. }));
//! ```
#![forbid(unsafe_code)]
#![warn(missing_docs)]

mod builder;
mod datetime;
pub mod decode;
mod diagnostic;
pub mod document;
mod expr;
mod library;
pub mod number;
pub mod primitive;
pub mod script;
mod source;
mod suggest;

pub use builder::Builder;
pub use bumpalo::Bump as Arena;
pub use datetime::Timestamp;
pub use diagnostic::{Diagnostic, ErrorKind, Frame};
pub use expr::{Arm, BinaryOp, Binding, Expr, Field, Global, Kind, Literal, Node, Var};
pub use library::{Export, Exported, Exports, LibrarySource, NoExports, Shorthand};
pub use number::Number;
pub use primitive::{Demand, Primitive};
pub use source::{Location, SourceFile, SourceMap, Span};
pub use suggest::suggestion;

/// How deeply brackets in source, and collections in data, may nest.
pub const MAX_NESTING: usize = 1024;

/// Runs one level of a recursive pass, moving to a new stack segment if this one is nearly full.
///
/// Flat source such as a long sum makes a deep tree, so every pass over a tree calls this.
#[inline]
pub fn recurse<R>(level: impl FnOnce() -> R) -> R {
    if is_shallow() { level() } else { stacker::maybe_grow(128 << 10, 4 << 20, level) }
}

/// Whether the stack is near the highest point seen on this thread. Asking the system how much is
/// left takes longer, the first time, than compiling a small program.
#[inline]
fn is_shallow() -> bool {
    thread_local!(static HIGHEST: std::cell::Cell<usize> = const { std::cell::Cell::new(0) });
    let marker = 0u8;
    let here = (&raw const marker).addr();
    HIGHEST.set(HIGHEST.get().max(here));
    HIGHEST.get() - here < 64 << 10
}

/// Runs `work` with at least `bytes` of stack, for recursive code that cannot call [`recurse`].
#[inline]
pub fn with_stack<R>(bytes: usize, work: impl FnOnce() -> R) -> R {
    stacker::maybe_grow(bytes, bytes + (64 << 10), work)
}
