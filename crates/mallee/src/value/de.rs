//! From the heap to any `Deserialize` type, from the shapes that `serde_json` would read it from.

use std::fmt::Display;
use std::vec;

use mallee_core::{Diagnostic, ErrorKind, MAX_NESTING, recurse};
use mallee_machine::{Context, Origin, Root, Value};
use serde::de::value::StrDeserializer;
use serde::de::{self, DeserializeOwned, DeserializeSeed, Error as _, Unexpected, Visitor};
use serde::forward_to_deserialize_any;

use super::Fault;
use super::node::{Form, Heap, Node, Reading};
use crate::{Engine, Limits};

pub(super) fn deserialize<T: DeserializeOwned>(
    engine: &Engine,
    root: &Root,
) -> Result<T, Diagnostic> {
    read(engine, root, engine.host().limits)
}

/// For a primitive, once it has [evaluated](super::evaluate_deeply) `value`.
pub(crate) fn deserialize_evaluated<'h, T: DeserializeOwned>(
    cx: &Context<'h>,
    value: Value<'h>,
    limits: Limits,
) -> Result<T, Diagnostic> {
    read(cx, &cx.root(value), limits)
}

fn read<T: DeserializeOwned>(
    heap: &dyn Heap,
    root: &Root,
    limits: Limits,
) -> Result<T, Diagnostic> {
    let reading = Reading::new(heap, limits);
    let level = Level { reading: &reading, depth: 0 };
    level.part(reading.top(root)?, T::deserialize).map_err(|Fault(error)| error)
}

impl de::Error for Fault {
    fn custom<T: Display>(message: T) -> Self {
        Self(Diagnostic::new(ErrorKind::Type, message.to_string()))
    }
}

/// How deep in the data a deserializer is.
#[derive(Clone, Copy)]
struct Level<'r> {
    reading: &'r Reading<'r>,
    depth: usize,
}

impl<'r> Level<'r> {
    /// Has `read` take a node that is one level further down.
    fn part<T>(
        self,
        Node { form, origin }: Node,
        read: impl FnOnce(Deserializer<'r>) -> Result<T, Fault>,
    ) -> Result<T, Fault> {
        if self.depth > MAX_NESTING {
            return Err(Fault::too_deep());
        }
        let level = Self { depth: self.depth + 1, ..self };
        recurse(|| read(Deserializer { form, level })).map_err(|Fault(mut error)| {
            // Where a whole collection was written would be a misleading place for one of its parts.
            if error.location.is_none() && error.path.is_none() {
                error.location = origin.as_ref().and_then(Origin::locate);
            }
            Fault(error)
        })
    }
}

struct Deserializer<'r> {
    form: Form,
    level: Level<'r>,
}

impl<'de> de::Deserializer<'de> for Deserializer<'_> {
    type Error = Fault;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        let level = self.level;
        match self.form {
            Form::Null => visitor.visit_unit(),
            Form::Bool(value) => visitor.visit_bool(value),
            Form::Int(value) => visitor.visit_i64(value),
            Form::Unsigned(value) => visitor.visit_u64(value),
            Form::Big(digits) => match (digits.parse(), digits.parse()) {
                (Ok(signed), _) => visitor.visit_i128(signed),
                (_, Ok(unsigned)) => visitor.visit_u128(unsigned),
                _ => Err(Fault::invalid_value(Unexpected::Other("a huge integer"), &visitor)),
            },
            Form::Float(value) => visitor.visit_f64(value),
            Form::Text(text) => visitor.visit_string(text),
            Form::List(root) => {
                let mut items =
                    Items { level, ready: Vec::new().into_iter(), rest: Some(root), taken: 0 };
                let result = visitor.visit_seq(&mut items)?;
                match items.next()? {
                    None => Ok(result),
                    Some(_) => {
                        Err(Fault::custom(format_args!("expected only {} items", items.taken - 1)))
                    }
                }
            }
            Form::Block(root) => {
                let rest = level.reading.fields(&root)?.into_iter();
                visitor.visit_map(Fields { level, rest, current: None })
            }
            Form::Opaque(what) => Err(Fault::invalid_type(Unexpected::Other(&what), &visitor)),
        }
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        match self.form {
            Form::Null => visitor.visit_none(),
            _ => visitor.visit_some(self),
        }
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        visitor: V,
    ) -> Result<V::Value, Fault> {
        visitor.visit_newtype_struct(self)
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _: &'static str,
        _: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Fault> {
        match &self.form {
            Form::Text(name) => visitor.visit_enum(StrDeserializer::new(name)),
            Form::Block(root) => match <[_; 1]>::try_from(self.level.reading.fields(root)?) {
                Ok([(name, node)]) => visitor.visit_enum(Variant { level: self.level, name, node }),
                Err(_) => Err(Fault::invalid_value(Unexpected::Map, &"a block with one key")),
            },
            _ => self.deserialize_any(visitor),
        }
    }

    /// What is ignored is not evaluated any further.
    fn deserialize_ignored_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        visitor.visit_unit()
    }

    forward_to_deserialize_any! {
        bool i8 i16 i32 i64 i128 u8 u16 u32 u64 u128 f32 f64 char str string bytes byte_buf
        unit unit_struct seq tuple tuple_struct map struct identifier
    }
}

struct Items<'r> {
    level: Level<'r>,
    ready: vec::IntoIter<Node>,
    rest: Option<Root>,
    taken: usize,
}

impl Items<'_> {
    fn next(&mut self) -> Result<Option<Node>, Fault> {
        if self.ready.len() == 0 && self.rest.is_some() {
            self.ready = self.level.reading.items(&mut self.rest, self.taken)?.into_iter();
        }
        Ok(self.ready.next().inspect(|_| self.taken += 1))
    }
}

impl<'de> de::SeqAccess<'de> for Items<'_> {
    type Error = Fault;

    fn next_element_seed<S: DeserializeSeed<'de>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, Fault> {
        let item = self.next()?.map(|node| self.level.part(node, |it| seed.deserialize(it)));
        item.transpose().map_err(|fault| fault.under_index(self.taken - 1))
    }
}

struct Fields<'r> {
    level: Level<'r>,
    rest: vec::IntoIter<(String, Node)>,
    current: Option<(String, Node)>,
}

impl<'de> de::MapAccess<'de> for Fields<'_> {
    type Error = Fault;

    fn next_key_seed<S: DeserializeSeed<'de>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, Fault> {
        self.current = self.rest.next();
        let Some((key, _)) = &self.current else { return Ok(None) };
        seed.deserialize(Key(key)).map(Some).map_err(|fault| fault.under_key(key))
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value, Fault> {
        let (key, node) = self.current.take().ok_or_else(|| Fault::custom("a value has no key"))?;
        self.level.part(node, |it| seed.deserialize(it)).map_err(|fault| fault.under_key(&key))
    }

    fn size_hint(&self) -> Option<usize> {
        Some(self.rest.len())
    }
}

/// A key is text, but a map may want it as the number or the boolean that it spells.
struct Key<'k>(&'k str);

macro_rules! parsed {
    ($($method:ident $visit:ident),*) => {
        $(fn $method<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
            match self.0.parse() {
                Ok(value) => visitor.$visit(value),
                Err(_) => visitor.visit_str(self.0),
            }
        })*
    };
}

impl<'de> de::Deserializer<'de> for Key<'_> {
    type Error = Fault;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        visitor.visit_str(self.0)
    }

    parsed!(
        deserialize_bool visit_bool,
        deserialize_i8 visit_i64, deserialize_i16 visit_i64, deserialize_i32 visit_i64,
        deserialize_i64 visit_i64, deserialize_i128 visit_i128,
        deserialize_u8 visit_u64, deserialize_u16 visit_u64, deserialize_u32 visit_u64,
        deserialize_u64 visit_u64, deserialize_u128 visit_u128
    );

    fn deserialize_newtype_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        visitor: V,
    ) -> Result<V::Value, Fault> {
        visitor.visit_newtype_struct(self)
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _: &'static str,
        _: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Fault> {
        visitor.visit_enum(StrDeserializer::new(self.0))
    }

    forward_to_deserialize_any! {
        f32 f64 char str string bytes byte_buf option unit unit_struct seq tuple tuple_struct map
        struct identifier ignored_any
    }
}

/// A variant of an enumeration, written as a block with one key.
struct Variant<'r> {
    level: Level<'r>,
    name: String,
    node: Node,
}

impl<'r> Variant<'r> {
    fn contents<T>(
        self,
        read: impl FnOnce(Deserializer<'r>) -> Result<T, Fault>,
    ) -> Result<T, Fault> {
        self.level.part(self.node, read).map_err(|fault| fault.under_key(&self.name))
    }
}

impl<'de> de::EnumAccess<'de> for Variant<'_> {
    type Error = Fault;
    type Variant = Self;

    fn variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<(S::Value, Self), Fault> {
        Ok((seed.deserialize(Key(&self.name))?, self))
    }
}

impl<'de> de::VariantAccess<'de> for Variant<'_> {
    type Error = Fault;

    fn unit_variant(self) -> Result<(), Fault> {
        self.contents(de::Deserialize::deserialize)
    }

    fn newtype_variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<S::Value, Fault> {
        self.contents(|it| seed.deserialize(it))
    }

    fn tuple_variant<V: Visitor<'de>>(self, _: usize, visitor: V) -> Result<V::Value, Fault> {
        self.contents(|it| de::Deserializer::deserialize_any(it, visitor))
    }

    fn struct_variant<V: Visitor<'de>>(
        self,
        _: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Fault> {
        self.contents(|it| de::Deserializer::deserialize_any(it, visitor))
    }
}
