//! The quick path of each instruction. What they leave is done in `general.rs`.

mod arithmetic;
mod control;
mod data;
mod text;

pub(crate) use arithmetic::reciprocal;
pub(super) use arithmetic::*;
pub(super) use control::*;
pub(super) use data::*;
pub(super) use text::*;
