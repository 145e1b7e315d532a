//! Internal to mallee: Core to optimised STG to bytecode.
//!
//! [`compile`] runs the three stages: [`optimise`] makes a [`Program`], which is still Core; that
//! becomes STG; and that is assembled. The library that programs call is compiled once, by
//! [`build_library`], and read in place as a [`Library`].
//!
//! ```
//! use mallee_compile::{Library, Options, optimise};
//! use mallee_core::{Arena, BinaryOp, Builder, Span};
//!
//! let arena = Arena::new();
//! let core = Builder::new(&arena);
//! let at = Span::NONE;
//! let x = core.fresh("x");
//! let double = core.binary(at, BinaryOp::Add, core.var(at, x), core.var(at, x));
//! let call = core.apply(at, core.lambda(at, &[x], double), &[core.int(at, 21)]);
//!
//! let program = optimise(&core, call, &Library::EMPTY, &Options::ALL);
//! assert!(program.definitions.is_empty());
//! ```
#![forbid(unsafe_code)]
#![warn(missing_docs)]

mod assemble;
mod library;
#[cfg(test)]
mod machine_tests;
mod optimise;
mod options;
mod pipeline;
mod print;
mod program;
mod stg;

pub use library::{Library, build_library};
pub use optimise::optimise;
pub use options::{Options, Switch};
use pipeline::library_code;
pub use pipeline::{compile, dump_bytecode, dump_stg};
pub use print::print_core;
pub use program::Program;
