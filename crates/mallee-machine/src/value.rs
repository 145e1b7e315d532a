//! Values as primitives and hosts see them.
//!
//! The lifetime `'h` is one stretch during which one machine neither collects nor evaluates. It is
//! invariant, so a value can neither outlast that stretch nor reach another machine.

use std::any::Any;
use std::fmt;
use std::marker::PhantomData;
use std::ops::Deref;

use crate::word::{CONS_TAG, OBJECT_TAG, Word, kind};
use crate::{Block, Symbol};

pub(crate) type Brand<'h> = PhantomData<(fn(&'h ()) -> &'h (), *const ())>;

/// A Rust value on the heap, dropped when it is collected. It cannot hold heap values.
pub trait Foreign: Any {
    /// What it is, in one lower-case word, for `KIND_OF` and for messages.
    fn kind(&self) -> &'static str;

    /// The bytes that it owns besides itself, which count against the heap limit.
    fn size(&self) -> usize {
        0
    }

    /// A copy for another thread. Work that involves a value without one stays on its own thread.
    fn duplicate(&self) -> Option<Box<dyn Foreign + Send>> {
        None
    }
}

/// Any value, evaluated or not. `==` is identity, which for small scalars is equality.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
#[repr(transparent)]
pub struct Value<'h>(pub(crate) Word, Brand<'h>);

/// What a [`Value`] is.
#[derive(Clone, Copy)]
#[allow(missing_docs, reason = "the names say it all")]
pub enum View<'h> {
    /// Not evaluated yet.
    Thunk,
    Null,
    Bool(bool),
    Int(i64),
    /// Only integers above `i64::MAX`.
    Unsigned(u64),
    Float(f64),
    Text(Text<'h>),
    Symbol(Symbol<'h>),
    Nil,
    /// A head and a tail, both lazy.
    Cons(Value<'h>, Value<'h>),
    Block(Block<'h>),
    Function,
    Constructor(Symbol<'h>, &'h [Value<'h>]),
    /// One layer of lazy metadata around an evaluated value, which may have more.
    Meta {
        meta: Value<'h>,
        value: Value<'h>,
    },
    /// Made by [`Context::cell`](crate::Context::cell).
    Cell,
    Foreign(&'h dyn Foreign),
}

/// The characters of a text. Short texts live in the value itself, so this holds a copy of those.
#[derive(Clone, Copy)]
pub struct Text<'h> {
    /// The value's own word, least significant byte first.
    word: [u8; 8],
    brand: Brand<'h>,
}

impl Deref for Text<'_> {
    type Target = str;

    #[inline(always)]
    fn deref(&self) -> &str {
        let word = Word(u64::from_le_bytes(self.word));
        // SAFETY: a `Text` is made only from a text value, which was made from a `str`.
        unsafe {
            let (start, length) = if word.is_object() {
                let object = word.untagged(OBJECT_TAG);
                (object.add(1).cast_const().cast::<u8>(), (*object).extra() as usize)
            } else {
                (self.word.as_ptr().add(1), word.short_length())
            };
            str::from_utf8_unchecked(std::slice::from_raw_parts(start, length))
        }
    }
}

/// Views values as the words that they are.
#[inline(always)]
pub(crate) fn words<'a>(values: &'a [Value<'_>]) -> &'a [Word] {
    // SAFETY: `Value` is a transparent wrapper of `Word`.
    unsafe { std::slice::from_raw_parts(values.as_ptr().cast(), values.len()) }
}

impl<'h> Value<'h> {
    /// Null.
    pub const NULL: Self = Self(Word::NULL, PhantomData);
    /// The empty list.
    pub const NIL: Self = Self(Word::NIL, PhantomData);

    /// `word` must stay a live value for `'h`. Every read through a `Value` relies on that.
    #[inline(always)]
    pub(crate) const unsafe fn new(word: Word) -> Self {
        Self(word, PhantomData)
    }

    /// A boolean.
    #[inline]
    pub const fn bool(value: bool) -> Self {
        Self(Word::bool(value), PhantomData)
    }

    /// A count or an index as an integer. Bits above the lowest 62 are dropped.
    #[inline]
    pub const fn count(value: usize) -> Self {
        Self(Word::count(value & (usize::MAX >> 2)), PhantomData)
    }

    /// The same value, without the thunk if it has been evaluated.
    #[inline(always)]
    pub fn resolve(self) -> Self {
        // SAFETY: the value is live, and so is what it leads to.
        unsafe { Self::new(self.0.resolve()) }
    }

    /// As [`Value::resolve`], and without any metadata.
    #[inline(always)]
    pub fn bare(self) -> Self {
        // SAFETY: the value is live, and so is what it leads to.
        unsafe { Self::new(self.0.resolve().bare()) }
    }

    /// Whether it still has to be evaluated.
    #[inline(always)]
    pub fn is_thunk(self) -> bool {
        self.resolve().0.is_thunk()
    }

    /// Whether it is a text, a small integer, a boolean or null, without any metadata. This does
    /// not look through an evaluated thunk.
    #[inline(always)]
    pub fn is_common_scalar(self) -> bool {
        let word = self.0;
        // SAFETY: the value is live.
        unsafe { word.header_if(kind::TEXT) }.is_some()
            || word.is_int()
            || word.is_short_text()
            || (word.kind() == kind::SPECIAL && word != Word::NIL)
    }

    /// What it is, looking through an evaluated thunk but not through metadata.
    #[inline(always)]
    pub fn view(self) -> View<'h> {
        let value = self.resolve();
        let word = value.0;
        if word.is_int() {
            View::Int(word.int())
        } else if word.is_object() {
            value.view_object()
        } else if let Some((head, tail)) = value.as_cons() {
            View::Cons(head, tail)
        } else if word.is_short_text() {
            View::Text(value.text())
        } else {
            match (word, word.kind()) {
                (Word::NIL, _) => View::Nil,
                (Word::NULL, _) => View::Null,
                (_, kind::SPECIAL) => View::Bool(word == Word::TRUE),
                (_, kind::SYMBOL) => View::Symbol(Symbol::new(word.symbol())),
                (_, kind::ATOM) => View::Constructor(Symbol::new(word.symbol()), &[]),
                _ => View::Thunk,
            }
        }
    }

    #[inline(always)]
    fn view_object(self) -> View<'h> {
        let word = self.0;
        // SAFETY: the object is live for `'h`, and each arm reads the layout of its kind.
        unsafe {
            let header = *word.untagged(OBJECT_TAG);
            match header.kind() {
                kind::TEXT => View::Text(self.text()),
                kind::BLOCK | kind::LAYERS => View::Block(Block(self)),
                kind::FLOAT => View::Float(f64::from_bits(word.field(0).0)),
                kind::INT => View::Int(word.field(0).0 as i64),
                kind::UNSIGNED => View::Unsigned(word.field(0).0),
                kind::CONSTRUCTOR => {
                    View::Constructor(Symbol::new(header.symbol()), self.payload())
                }
                kind::META => {
                    View::Meta { meta: Self::new(word.field(0)), value: Self::new(word.field(1)) }
                }
                kind::FOREIGN => View::Foreign(&**word.address().add(1).cast::<*mut dyn Foreign>()),
                kind::CELL => View::Cell,
                _ => View::Function,
            }
        }
    }

    #[inline(always)]
    fn text(self) -> Text<'h> {
        Text { word: self.0.0.to_le_bytes(), brand: PhantomData }
    }

    /// The fields of an object whose payload is values that do not change during `'h`.
    #[inline(always)]
    pub(crate) unsafe fn payload(self) -> &'h [Value<'h>] {
        let object = self.0.untagged(OBJECT_TAG);
        // SAFETY: the caller's promise, and `Value` is a transparent wrapper of `Word`.
        unsafe { std::slice::from_raw_parts(object.add(1).cast(), (*object).payload()) }
    }
}

/// Quicker forms of [`Value::view`]. Like it, they do not look through metadata.
#[allow(missing_docs, reason = "the names say it all")]
impl<'h> Value<'h> {
    #[inline(always)]
    pub fn as_int(self) -> Option<i64> {
        let word = self.resolve().0;
        if word.is_int() {
            return Some(word.int());
        }
        // SAFETY: the value is live, and a boxed integer has one field.
        unsafe { word.header_if(kind::INT).map(|_| word.field(0).0 as i64) }
    }

    #[inline(always)]
    pub fn as_count(self) -> Option<usize> {
        self.as_int()?.try_into().ok()
    }

    #[inline(always)]
    pub fn as_bool(self) -> Option<bool> {
        let word = self.resolve().0;
        matches!(word, Word::TRUE | Word::FALSE).then_some(word == Word::TRUE)
    }

    #[inline(always)]
    pub fn as_text(self) -> Option<Text<'h>> {
        let value = self.resolve();
        // SAFETY: the value is live.
        let is_text = unsafe { value.0.header_if(kind::TEXT) }.is_some() || value.0.is_short_text();
        is_text.then(|| value.text())
    }

    #[inline(always)]
    pub fn as_symbol(self) -> Option<Symbol<'h>> {
        let word = self.resolve().0;
        (word.kind() == kind::SYMBOL).then(|| Symbol::new(word.symbol()))
    }

    #[inline(always)]
    pub fn as_block(self) -> Option<Block<'h>> {
        let value = self.resolve();
        // SAFETY: the value is live.
        let is = |kind| unsafe { value.0.header_if(kind) }.is_some();
        (is(kind::BLOCK) || is(kind::LAYERS)).then_some(Block(value))
    }

    #[inline(always)]
    pub fn as_cons(self) -> Option<(Self, Self)> {
        let word = self.resolve().0;
        let cell = word.untagged(CONS_TAG);
        // SAFETY: a live cell is two live values.
        word.is_cons().then(|| unsafe { (Self::new(*cell), Self::new(*cell.add(1))) })
    }

    #[inline]
    pub fn as_foreign<T: Foreign>(self) -> Option<&'h T> {
        let View::Foreign(foreign) = self.view() else { return None };
        (foreign as &dyn Any).downcast_ref()
    }
}

impl<'h> Value<'h> {
    /// The items of a list, as far as its cells are evaluated: all of them after `Demand::Spine`.
    #[inline]
    pub fn items(mut self) -> impl Iterator<Item = Value<'h>> + Clone {
        std::iter::from_fn(move || {
            let (head, tail) = self.bare().as_cons()?;
            self = tail;
            Some(head.resolve())
        })
    }

    /// The word that `KIND_OF` gives for it, or `thunk`. Metadata is ignored.
    pub fn kind(self) -> &'static str {
        match self.bare().view() {
            View::Thunk | View::Meta { .. } => "thunk",
            View::Null => "null",
            View::Bool(_) => "bool",
            View::Int(_) | View::Unsigned(_) => "integer",
            View::Float(_) => "float",
            View::Text(_) => "text",
            View::Symbol(_) => "symbol",
            View::Nil | View::Cons(..) => "list",
            View::Block(_) => "block",
            View::Function => "function",
            View::Constructor(..) => "constructor",
            View::Cell => "cell",
            View::Foreign(foreign) => foreign.kind(),
        }
    }
}

impl fmt::Debug for Value<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "<{}>", self.kind())
    }
}
