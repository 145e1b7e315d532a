//! Reading data straight into the heap.

use mallee_core::document::Document;
use mallee_core::{Diagnostic, Number};
use mallee_formats::{Build, Scalar, Source, replay};
use mallee_machine::{Context, Shape, Value};
use smallvec::SmallVec;

use super::DateTime;

/// Data of this many bytes is born old, to spare the collector from copying it.
const LARGE: usize = 64 << 10;
/// About this many bytes of text make one value, and one step.
const BYTES_PER_VALUE: usize = 16;

/// The value that `source` holds. Embedded code stays text.
pub fn read<'h>(
    cx: &Context<'h>,
    source: &Source<'_>,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Value<'h>, Diagnostic> {
    source.read(&mut HeapBuilder::for_size(cx, source.size())?, warnings)
}

/// The value that `document` holds. Embedded code stays text.
pub fn load<'h>(cx: &Context<'h>, document: &Document) -> Result<Value<'h>, Diagnostic> {
    Ok(replay(document, &mut HeapBuilder::for_size(cx, document.data().len() * BYTES_PER_VALUE)?))
}

/// Makes heap values for a reader.
pub struct HeapBuilder<'c, 'h>(pub &'c Context<'h>);

impl<'c, 'h> HeapBuilder<'c, 'h> {
    fn for_size(cx: &'c Context<'h>, bytes: usize) -> Result<Self, Diagnostic> {
        cx.tick(bytes / BYTES_PER_VALUE)?;
        if bytes >= LARGE {
            cx.allocate_old();
        }
        Ok(Self(cx))
    }

    fn marked(&self, key: &str, mark: Value<'h>, value: Value<'h>) -> Value<'h> {
        self.0.with_meta(self.0.block_of([(self.0.symbol(key), mark)]), value)
    }
}

impl<'h> Build for HeapBuilder<'_, 'h> {
    type Value = Value<'h>;
    type Shape = Shape<'h>;

    #[inline(always)]
    fn scalar(&mut self, scalar: Scalar<'_>) -> Value<'h> {
        let cx = self.0;
        match scalar {
            Scalar::Null => Value::NULL,
            Scalar::Bool(value) => Value::bool(value),
            Scalar::Number(Number::Int(value)) => cx.int(value),
            Scalar::Number(Number::Unsigned(value)) => cx.unsigned(value),
            Scalar::Number(Number::Float(value)) => cx.float(value),
            Scalar::Text(text) => cx.text(text),
            Scalar::Symbol(name) => cx.symbol(name).value(),
            Scalar::Timestamp(time) => cx.foreign(DateTime(*time)),
        }
    }

    #[inline]
    fn list(&mut self, items: &[Value<'h>]) -> Value<'h> {
        self.0.list(items)
    }

    fn shape(&mut self, keys: &[&str]) -> Shape<'h> {
        self.0.shape(&keys.iter().map(|key| self.0.symbol(key)).collect::<SmallVec<[_; 16]>>())
    }

    #[inline]
    fn block(&mut self, shape: &Shape<'h>, values: &[Value<'h>]) -> Value<'h> {
        self.0.block(*shape, values)
    }

    fn tagged(&mut self, tag: &str, value: Value<'h>) -> Value<'h> {
        self.marked("tag", self.0.text(tag), value)
    }

    fn suppressed(&mut self, value: Value<'h>) -> Value<'h> {
        self.marked("export", self.0.symbol("suppress").value(), value)
    }
}
