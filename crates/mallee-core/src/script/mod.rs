//! What the front ends of strict, statement-based languages have in common.
//!
//! Such a language lowers each statement to a [`Force`](crate::Kind::Force), so that effects keep
//! their order and every variable holds a value that is already evaluated.

mod brackets;
mod routines;
mod sequence;
mod writer;

pub use brackets::Brackets;
pub use routines::{Routine, Routines};
pub use sequence::Sequence;
pub use writer::{Fault, Writer};
