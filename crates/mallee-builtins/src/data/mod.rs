//! Data formats on the machine: reading into the heap, lazy streams, and rendering.

mod datetime;
mod heap;
mod layouts;
mod marks;
mod render;
mod stream;
mod text;
mod walk;

use mallee_core::primitive::Data;
use mallee_machine::Native;

pub use self::datetime::DateTime;
pub use self::heap::{HeapBuilder, load, read};
pub use self::marks::{Visibility, plain, visibility};
pub use self::render::{RenderOptions, render};
pub use self::stream::stream;

/// The implementation of a primitive of the [`Data`] group.
pub fn native(primitive: Data) -> Native {
    match primitive {
        Data::RenderAs => text::render_as,
        Data::ParseAs => text::parse_as,
        Data::StreamRest => stream::rest,
    }
}
