//! Files as lazy lists. Each batch of records ends in a thunk that reads the next.

use std::cell::Cell;
use std::io::Read;

use mallee_core::primitive::Data;
use mallee_core::{Diagnostic, ErrorKind};
use mallee_formats::{Stream, StreamFormat};
use mallee_machine::{Context, Foreign, Outcome, Value};

use super::HeapBuilder;

/// About what a stream keeps in its buffers.
const BUFFERS: usize = 256 << 10;

/// It is empty while a batch is being built. If the heap runs out then, records have been taken
/// that no list holds, and the stream must not go on as if they had never been.
struct Reading(Cell<Option<Stream>>);

impl Foreign for Reading {
    fn kind(&self) -> &'static str {
        "stream"
    }

    fn size(&self) -> usize {
        BUFFERS
    }
}

/// The lazy list of the records in `input`, which messages call `file`.
pub fn stream<'h>(
    cx: &Context<'h>,
    format: StreamFormat,
    file: &str,
    input: Box<dyn Read + Send>,
) -> Value<'h> {
    let reading = Reading(Cell::new(Some(Stream::new(format, file, input))));
    cx.suspend(Data::StreamRest, &[cx.foreign(reading)])
}

pub fn rest<'h>(cx: &Context<'h>) -> Outcome<'h> {
    let handle = cx.arg(0);
    let Reading(slot) = handle.as_foreign().ok_or_else(|| cx.mismatch("a stream", handle))?;
    let mut stream = slot.take().ok_or_else(|| {
        Diagnostic::new(ErrorKind::Io, "the stream lost its place when the heap ran out")
    })?;
    let list = stream.next_batch(&mut HeapBuilder(cx)).map(|records| match records[..] {
        [] => Value::NIL,
        _ => cx.prepend(&records, cx.suspend(Data::StreamRest, &[handle])),
    });
    slot.set(Some(stream));
    Ok(list?)
}
