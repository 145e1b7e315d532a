//! What readers make values with.

use std::sync::Arc;

use mallee_core::document::{Code, Datum, DatumId, Document};

use crate::Scalar;

/// Makes values from their parts. A reader may use one value as a part of several others.
pub trait Build {
    /// A finished value.
    type Value: Copy;
    /// The keys of a block, made ready once for all the blocks that have them.
    type Shape;

    /// A value with no parts.
    fn scalar(&mut self, scalar: Scalar<'_>) -> Self::Value;

    /// A list.
    fn list(&mut self, items: &[Self::Value]) -> Self::Value;

    /// The shape that has these distinct keys in this order.
    fn shape(&mut self, keys: &[&str]) -> Self::Shape;

    /// A block with one value for each key of `shape`.
    fn block(&mut self, shape: &Self::Shape, values: &[Self::Value]) -> Self::Value;

    /// `value` with a tag.
    fn tagged(&mut self, tag: &str, value: Self::Value) -> Self::Value;

    /// `value`, hidden from output.
    fn suppressed(&mut self, value: Self::Value) -> Self::Value;

    /// Embedded eucalypt. A builder that has no use for code keeps it as text.
    fn code(&mut self, code: Code) -> Self::Value {
        self.scalar(Scalar::Text(&code.source))
    }
}

impl Build for Document {
    type Value = DatumId;
    type Shape = Arc<[Box<str>]>;

    fn scalar(&mut self, scalar: Scalar<'_>) -> DatumId {
        self.push(match scalar {
            Scalar::Null => Datum::Null,
            Scalar::Bool(value) => Datum::Bool(value),
            Scalar::Number(number) => Datum::Number(number),
            Scalar::Text(text) => Datum::Text(text.into()),
            Scalar::Symbol(name) => Datum::Symbol(name.into()),
            Scalar::Timestamp(time) => Datum::Timestamp(*time),
        })
    }

    fn list(&mut self, items: &[DatumId]) -> DatumId {
        self.push(Datum::List(items.into()))
    }

    fn shape(&mut self, keys: &[&str]) -> Self::Shape {
        keys.iter().map(|&key| key.into()).collect()
    }

    fn block(&mut self, shape: &Self::Shape, values: &[DatumId]) -> DatumId {
        self.push(Datum::Block(shape.clone(), values.into()))
    }

    fn tagged(&mut self, tag: &str, value: DatumId) -> DatumId {
        self.push(Datum::Tagged(tag.into(), value))
    }

    fn suppressed(&mut self, value: DatumId) -> DatumId {
        self.push(Datum::Suppressed(value))
    }

    fn code(&mut self, code: Code) -> DatumId {
        self.push(Datum::Code(Box::new(code)))
    }
}

/// Builds what `document` holds, keeping its sharing. A document with no root is null.
pub fn replay<B: Build>(document: &Document, builder: &mut B) -> B::Value {
    let mut values: Vec<B::Value> = Vec::with_capacity(document.data().len());
    let mut shapes = foldhash::HashMap::default();
    let mut parts = Vec::new();
    for datum in document.data() {
        if let Datum::List(ids) | Datum::Block(_, ids) = datum {
            parts.clear();
            parts.extend(ids.iter().map(|id| values[id.index()]));
        }
        values.push(match datum {
            Datum::Null => builder.scalar(Scalar::Null),
            Datum::Bool(value) => builder.scalar(Scalar::Bool(*value)),
            Datum::Number(number) => builder.scalar(Scalar::Number(*number)),
            Datum::Text(text) => builder.scalar(Scalar::Text(text)),
            Datum::Symbol(name) => builder.scalar(Scalar::Symbol(name)),
            Datum::Timestamp(time) => builder.scalar(Scalar::Timestamp(time)),
            Datum::List(_) => builder.list(&parts),
            Datum::Block(keys, _) => {
                let shape = shapes.entry(keys.as_ptr()).or_insert_with(|| {
                    builder.shape(&keys.iter().map(|key| &**key).collect::<Vec<_>>())
                });
                builder.block(shape, &parts)
            }
            Datum::Tagged(tag, id) => builder.tagged(tag, values[id.index()]),
            Datum::Suppressed(id) => builder.suppressed(values[id.index()]),
            Datum::Code(code) => builder.code(Code::clone(code)),
        });
    }
    document.root().map_or_else(|| builder.scalar(Scalar::Null), |root| values[root.index()])
}
