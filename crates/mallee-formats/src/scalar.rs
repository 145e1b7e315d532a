//! The values that have no parts.

use mallee_core::{Number, Timestamp};

/// A value with no parts, as readers give it and writers take it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Scalar<'a> {
    /// Null.
    Null,
    /// A boolean.
    Bool(bool),
    /// A number.
    Number(Number),
    /// Text.
    Text(&'a str),
    /// A symbol, by its name.
    Symbol(&'a str),
    /// A date and time.
    Timestamp(&'a Timestamp),
}
