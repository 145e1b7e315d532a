//! From any `Serialize` type to the heap, in the shapes that `serde_json` would give it.

use std::fmt::Display;

use mallee_core::{Diagnostic, ErrorKind, MAX_NESTING, recurse};
use mallee_machine::{Context, Symbol, Value, View};
use serde::ser::{self, Serialize};

use super::Fault;

pub(crate) fn serialize<'h>(
    cx: &Context<'h>,
    data: &(impl Serialize + ?Sized),
) -> Result<Value<'h>, Diagnostic> {
    data.serialize(Serializer { cx, depth: 0 }).map_err(|Fault(error)| error)
}

type Built<'h> = Result<Value<'h>, Fault>;

impl ser::Error for Fault {
    fn custom<T: Display>(message: T) -> Self {
        Self(Diagnostic::new(ErrorKind::Data, message.to_string()))
    }
}

#[derive(Clone, Copy)]
struct Serializer<'c, 'h> {
    cx: &'c Context<'h>,
    depth: usize,
}

impl<'c, 'h> Serializer<'c, 'h> {
    fn part(self, data: &(impl Serialize + ?Sized)) -> Built<'h> {
        if self.depth >= MAX_NESTING {
            return Err(Fault::too_deep());
        }
        self.cx.tick(1).map_err(Fault)?;
        recurse(|| data.serialize(Self { depth: self.depth + 1, ..self }))
    }

    fn collection(self, variant: Option<&'static str>) -> Result<Collection<'c, 'h>, Fault> {
        Ok(Collection { outer: self, variant, keys: Vec::new(), values: Vec::new() })
    }

    fn within(self, variant: Option<&str>, value: Value<'h>) -> Built<'h> {
        Ok(variant.map_or(value, |name| self.cx.block_of([(self.cx.symbol(name), value)])))
    }

    fn wide(self, number: impl TryInto<i64> + TryInto<u64> + Display + Copy) -> Built<'h> {
        let signed = number.try_into().ok().map(|number| self.cx.int(number));
        let fitted = signed.or_else(|| number.try_into().ok().map(|it| self.cx.unsigned(it)));
        fitted.ok_or_else(|| ser::Error::custom(format_args!("{number} does not fit in 64 bits")))
    }
}

macro_rules! scalars {
    ($($method:ident($value:ident: $type:ty) => $make:ident($converted:expr);)*) => {
        $(fn $method(self, $value: $type) -> Built<'h> {
            Ok(self.cx.$make($converted))
        })*
    };
}

impl<'c, 'h> ser::Serializer for Serializer<'c, 'h> {
    type Ok = Value<'h>;
    type Error = Fault;
    type SerializeSeq = Collection<'c, 'h>;
    type SerializeTuple = Collection<'c, 'h>;
    type SerializeTupleStruct = Collection<'c, 'h>;
    type SerializeTupleVariant = Collection<'c, 'h>;
    type SerializeMap = Collection<'c, 'h>;
    type SerializeStruct = Collection<'c, 'h>;
    type SerializeStructVariant = Collection<'c, 'h>;

    scalars! {
        serialize_i8(value: i8) => int(value.into());
        serialize_i16(value: i16) => int(value.into());
        serialize_i32(value: i32) => int(value.into());
        serialize_i64(value: i64) => int(value);
        serialize_u8(value: u8) => int(value.into());
        serialize_u16(value: u16) => int(value.into());
        serialize_u32(value: u32) => int(value.into());
        serialize_u64(value: u64) => unsigned(value);
        serialize_char(value: char) => text(value.encode_utf8(&mut [0; 4]));
        serialize_str(value: &str) => text(value);
    }

    fn serialize_bool(self, value: bool) -> Built<'h> {
        Ok(Value::bool(value))
    }

    fn serialize_i128(self, value: i128) -> Built<'h> {
        self.wide(value)
    }

    fn serialize_u128(self, value: u128) -> Built<'h> {
        self.wide(value)
    }

    /// By way of its shortest decimal, so that `0.1` does not become `0.10000000149011612`.
    fn serialize_f32(self, value: f32) -> Built<'h> {
        self.serialize_f64(value.to_string().parse().unwrap_or(value.into()))
    }

    fn serialize_f64(self, value: f64) -> Built<'h> {
        if !value.is_finite() {
            return Err(ser::Error::custom(format_args!("{value} is not a finite number")));
        }
        Ok(self.cx.float(value))
    }

    fn serialize_bytes(self, bytes: &[u8]) -> Built<'h> {
        self.collect_seq(bytes)
    }

    fn serialize_none(self) -> Built<'h> {
        Ok(Value::NULL)
    }

    fn serialize_some<T: Serialize + ?Sized>(self, value: &T) -> Built<'h> {
        value.serialize(self)
    }

    fn serialize_unit(self) -> Built<'h> {
        Ok(Value::NULL)
    }

    fn serialize_unit_struct(self, _: &'static str) -> Built<'h> {
        Ok(Value::NULL)
    }

    fn serialize_unit_variant(self, _: &'static str, _: u32, variant: &'static str) -> Built<'h> {
        self.serialize_str(variant)
    }

    fn serialize_newtype_struct<T: Serialize + ?Sized>(
        self,
        _: &'static str,
        value: &T,
    ) -> Built<'h> {
        value.serialize(self)
    }

    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        self,
        _: &'static str,
        _: u32,
        variant: &'static str,
        value: &T,
    ) -> Built<'h> {
        self.within(Some(variant), self.part(value)?)
    }

    fn serialize_seq(self, _: Option<usize>) -> Result<Collection<'c, 'h>, Fault> {
        self.collection(None)
    }

    fn serialize_tuple(self, _: usize) -> Result<Collection<'c, 'h>, Fault> {
        self.collection(None)
    }

    fn serialize_tuple_struct(
        self,
        _: &'static str,
        _: usize,
    ) -> Result<Collection<'c, 'h>, Fault> {
        self.collection(None)
    }

    fn serialize_tuple_variant(
        self,
        _: &'static str,
        _: u32,
        variant: &'static str,
        _: usize,
    ) -> Result<Collection<'c, 'h>, Fault> {
        self.collection(Some(variant))
    }

    fn serialize_map(self, _: Option<usize>) -> Result<Collection<'c, 'h>, Fault> {
        self.collection(None)
    }

    fn serialize_struct(self, _: &'static str, _: usize) -> Result<Collection<'c, 'h>, Fault> {
        self.collection(None)
    }

    fn serialize_struct_variant(
        self,
        _: &'static str,
        _: u32,
        variant: &'static str,
        _: usize,
    ) -> Result<Collection<'c, 'h>, Fault> {
        self.collection(Some(variant))
    }
}

/// A list or a block under construction.
struct Collection<'c, 'h> {
    outer: Serializer<'c, 'h>,
    /// The key of a block round the whole.
    variant: Option<&'static str>,
    keys: Vec<Symbol<'h>>,
    values: Vec<Value<'h>>,
}

impl<'h> Collection<'_, 'h> {
    fn push(&mut self, data: &(impl Serialize + ?Sized)) -> Result<(), Fault> {
        let value = self.outer.part(data).map_err(|fault| match self.keys.last() {
            Some(&key) => fault.under_key(self.outer.cx.name(key)),
            None => fault.under_index(self.values.len()),
        })?;
        self.values.push(value);
        Ok(())
    }

    fn block(self) -> Built<'h> {
        let fields = self.keys.into_iter().zip(self.values);
        self.outer.within(self.variant, self.outer.cx.block_of(fields))
    }
}

macro_rules! lists {
    ($($trait:ident::$method:ident),*) => {
        $(impl<'h> ser::$trait for Collection<'_, 'h> {
            type Ok = Value<'h>;
            type Error = Fault;

            fn $method<T: Serialize + ?Sized>(&mut self, item: &T) -> Result<(), Fault> {
                self.push(item)
            }

            fn end(self) -> Built<'h> {
                self.outer.within(self.variant, self.outer.cx.list(&self.values))
            }
        })*
    };
}

lists!(
    SerializeSeq::serialize_element,
    SerializeTuple::serialize_element,
    SerializeTupleStruct::serialize_field,
    SerializeTupleVariant::serialize_field
);

macro_rules! structs {
    ($($trait:ident),*) => {
        $(impl<'h> ser::$trait for Collection<'_, 'h> {
            type Ok = Value<'h>;
            type Error = Fault;

            fn serialize_field<T>(&mut self, key: &'static str, value: &T) -> Result<(), Fault>
            where
                T: Serialize + ?Sized,
            {
                self.keys.push(self.outer.cx.fixed_symbol(key));
                self.push(value)
            }

            fn end(self) -> Built<'h> {
                self.block()
            }
        })*
    };
}

structs!(SerializeStruct, SerializeStructVariant);

impl<'h> ser::SerializeMap for Collection<'_, 'h> {
    type Ok = Value<'h>;
    type Error = Fault;

    fn serialize_key<T: Serialize + ?Sized>(&mut self, key: &T) -> Result<(), Fault> {
        let (cx, key) = (self.outer.cx, self.outer.part(key)?);
        self.keys.push(match key.view() {
            View::Text(text) => cx.symbol(&text),
            View::Int(number) => cx.symbol(&number.to_string()),
            View::Unsigned(number) => cx.symbol(&number.to_string()),
            View::Bool(value) => cx.symbol(&value.to_string()),
            _ => return Err(Fault(cx.mismatch("a string, an integer or a boolean as a key", key))),
        });
        Ok(())
    }

    fn serialize_value<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<(), Fault> {
        self.push(value)
    }

    fn end(self) -> Built<'h> {
        self.block()
    }
}
