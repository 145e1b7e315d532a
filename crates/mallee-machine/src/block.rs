//! Symbols, shapes and blocks as primitives and hosts see them.

use std::any::{Any, TypeId};
use std::marker::PhantomData;

use crate::Value;
use crate::shape::ShapeData;
use crate::value::Brand;
use crate::word::{OBJECT_TAG, Word, kind};

/// An interned name. [`Context::name`](crate::Context::name) spells it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(transparent)]
pub struct Symbol<'h>(pub(crate) u32, Brand<'h>);

impl<'h> Symbol<'h> {
    #[inline(always)]
    pub(crate) fn new(id: u32) -> Self {
        Self(id, PhantomData)
    }

    /// The symbol as a value.
    #[inline(always)]
    pub fn value(self) -> Value<'h> {
        // SAFETY: an immediate points to nothing.
        unsafe { Value::new(Word::named(kind::SYMBOL, self.0)) }
    }

    /// A small number that no other symbol has for as long as this one is reachable.
    #[inline(always)]
    pub fn id(self) -> u32 {
        self.0
    }
}

/// The ordered keys of a block, shared by the blocks that have them.
#[derive(Clone, Copy)]
pub struct Shape<'h>(pub(crate) &'h ShapeData, pub(crate) Brand<'h>);

impl<'h> Shape<'h> {
    /// The keys, in order.
    #[inline(always)]
    pub fn keys(self) -> &'h [Symbol<'h>] {
        let keys = self.0.keys();
        // SAFETY: `Symbol` is a transparent wrapper of `u32`.
        unsafe { std::slice::from_raw_parts(keys.as_ptr().cast(), keys.len()) }
    }

    /// The first place of `key`.
    #[inline]
    pub fn find(self, key: Symbol<'h>) -> Option<usize> {
        self.0.find(key.0)
    }

    /// Whether some key stands twice.
    #[inline]
    pub fn has_repeats(self) -> bool {
        self.0.repeats
    }

    /// A number that this machine never gives to another shape. Big shapes with equal keys may
    /// have different numbers.
    #[inline]
    pub fn id(self) -> u64 {
        self.0.id
    }

    /// The one `T` that is kept with this shape and freed with it, such as its escaped keys.
    #[inline(always)]
    pub fn memo<T: Any>(self, make: impl FnOnce() -> T) -> &'h T {
        let mut memos = &self.0.memos;
        while let Some((kind, memo)) = memos.first.get() {
            if *kind == TypeId::of::<T>() {
                // SAFETY: a memo is stored with its own type.
                return unsafe { &*std::ptr::from_ref(&**memo).cast() };
            }
            memos = memos.others.get_or_init(Box::default);
        }
        std::hint::cold_path();
        let (_, memo) = memos.first.get_or_init(|| (TypeId::of::<T>(), Box::new(make())));
        memo.downcast_ref().expect("the memo was just added")
    }
}

/// An evaluated block. [`Context::fields`](crate::Context::fields) lists it.
#[derive(Clone, Copy, Debug)]
pub struct Block<'h>(pub(crate) Value<'h>);

/// All the keys and lazy values of a block.
#[derive(Clone, Copy)]
pub struct Fields<'h> {
    /// The keys.
    pub shape: Shape<'h>,
    /// One for each key.
    pub values: &'h [Value<'h>],
}

impl<'h> Fields<'h> {
    /// Each key with its value.
    #[inline]
    pub fn iter(self) -> impl DoubleEndedIterator<Item = (Symbol<'h>, Value<'h>)> + Clone {
        self.shape.keys().iter().copied().zip(self.values.iter().copied())
    }
}

/// A big flat block between smaller ones, which stands for the three merged in order.
///
/// The outer two are at most a quarter of its size, and may be layered in turn. So adding keys one
/// at a time costs a logarithm each, and not a copy of the whole.
#[derive(Clone, Copy)]
pub(crate) struct Layers<'h> {
    pub under: Option<Block<'h>>,
    pub middle: Block<'h>,
    pub over: Option<Block<'h>>,
}

impl<'h> Block<'h> {
    /// The block as a value.
    #[inline(always)]
    pub fn value(self) -> Value<'h> {
        self.0
    }

    /// The lazy value of `key`: the first, if it is repeated.
    #[inline]
    pub fn get(self, key: Symbol<'h>) -> Option<Value<'h>> {
        match self.flat() {
            Some(fields) => fields.shape.find(key).map(|place| fields.values[place]),
            None => self.get_in_layers(key),
        }
    }

    fn get_in_layers(self, key: Symbol<'h>) -> Option<Value<'h>> {
        let Layers { under, middle, over } = self.layers();
        [over, Some(middle), under].into_iter().flatten().find_map(|layer| layer.get(key))
    }

    #[inline(always)]
    pub(crate) fn flat(self) -> Option<Fields<'h>> {
        // SAFETY: a live block's header points to its shape, and its payload is its values.
        unsafe {
            let header = *self.0.0.untagged(OBJECT_TAG);
            (header.kind() == kind::BLOCK).then(|| Fields {
                shape: Shape(&*header.shape(), PhantomData),
                values: self.0.payload(),
            })
        }
    }

    pub(crate) fn layers(self) -> Layers<'h> {
        if self.flat().is_some() {
            return Layers { under: None, middle: self, over: None };
        }
        // SAFETY: a block that is not flat starts with three fields, each a block or null.
        let [under, middle, over] = [0, 1, 2].map(|at| unsafe { Value::new(self.0.0.field(at)) });
        Layers { under: under.as_block(), middle: Block(middle), over: over.as_block() }
    }

    /// The number of keys, counting twice those that two layers have.
    #[inline]
    pub fn weight(self) -> usize {
        // SAFETY: the last field of a block that is not flat is its weight.
        let stored = || unsafe { self.0.0.field(3) }.int() as usize;
        self.flat().map_or_else(stored, |fields| fields.values.len())
    }
}

impl Layers<'_> {
    /// The fields of its object, given the weight of the outer layers.
    pub fn words(self, outer_weight: usize) -> [Word; 4] {
        let word = |layer: Option<Block<'_>>| layer.map_or(Word::NULL, |block| block.0.0);
        let weight = Word::count(self.middle.weight() + outer_weight);
        [word(self.under), self.middle.0.0, word(self.over), weight]
    }
}
