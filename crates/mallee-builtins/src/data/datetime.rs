//! Timestamps on the heap.

use mallee_core::Timestamp;
use mallee_machine::Foreign;

/// A date and time as a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct DateTime(pub Timestamp);

impl Foreign for DateTime {
    fn kind(&self) -> &'static str {
        "datetime"
    }

    fn duplicate(&self) -> Option<Box<dyn Foreign + Send>> {
        Some(Box::new(*self))
    }
}
