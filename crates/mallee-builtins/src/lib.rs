//! Internal to mallee: the primitives, written against the machine's safe interface.
//!
//! [`native`] finds the implementation of a primitive that `mallee-core` declares.
//!
//! ```
//! use mallee_core::primitive::{Host, Library};
//!
//! assert!(mallee_builtins::native(Library::Merge.into()).is_some());
//! assert!(mallee_builtins::native(Host::Print.into()).is_none());
//! ```
#![forbid(unsafe_code)]
#![warn(missing_docs)]

mod argument;
mod arithmetic;
mod bits;
mod block;
mod calendar;
pub mod collection;
pub mod data;
mod dispatch;
mod equality;
pub mod exact;
mod graph;
pub mod key;
mod list;
mod metadata;
mod order;
mod platform;
mod random;
mod script;
mod settle;
mod sort;
mod text;

use mallee_core::Primitive;
use mallee_machine::Native;

/// The implementation of `primitive`, unless the machine or the host supplies it.
pub fn native(primitive: Primitive) -> Option<Native> {
    match primitive {
        Primitive::Basic(primitive) => Some(dispatch::basic(primitive)),
        Primitive::Library(primitive) => Some(dispatch::library(primitive)),
        Primitive::Script(primitive) => Some(script::native(primitive)),
        Primitive::Data(primitive) => Some(data::native(primitive)),
        Primitive::Exact(primitive) => Some(exact::native(primitive)),
        _ => None,
    }
}
