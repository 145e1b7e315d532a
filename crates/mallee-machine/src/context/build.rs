//! Making values. An allocation that cannot be met ends the primitive with a heap-limit error.

use std::marker::PhantomData;

use mallee_core::Primitive;
use mallee_core::primitive::Inline;
use smallvec::SmallVec;

use crate::link::PACKED;
use crate::value::words;
use crate::word::{Word, kind};
use crate::{Context, Foreign, Shape, Symbol, Value};

impl<'h> Context<'h> {
    /// An integer.
    #[inline]
    pub fn int(&self, value: i64) -> Value<'h> {
        self.make(|vm| vm.heap.int(value))
    }

    /// An integer that may be above `i64::MAX`.
    pub fn unsigned(&self, value: u64) -> Value<'h> {
        self.make(|vm| vm.heap.unsigned(value))
    }

    /// A float.
    #[inline]
    pub fn float(&self, value: f64) -> Value<'h> {
        self.make(|vm| vm.heap.float(value))
    }

    /// A text.
    #[inline]
    pub fn text(&self, text: &str) -> Value<'h> {
        self.make(|vm| vm.heap.text(text))
    }

    /// The text that `write` puts in a buffer that the machine reuses.
    #[inline]
    pub fn build_text<E>(
        &self,
        write: impl FnOnce(&mut String) -> Result<(), E>,
    ) -> Result<Value<'h>, E> {
        let mut buffer = self.with(|vm| std::mem::take(&mut vm.buffer));
        buffer.clear();
        let text = write(&mut buffer).map(|()| self.text(&buffer));
        self.with(|vm| vm.buffer = buffer);
        text
    }

    /// The symbol called `name`.
    #[inline]
    pub fn symbol(&self, name: &str) -> Symbol<'h> {
        self.key(0, name)
    }

    /// As [`Context::symbol`], and quicker for a name that is wanted again and again.
    #[inline]
    pub fn fixed_symbol(&self, name: &'static str) -> Symbol<'h> {
        Symbol::new(self.with(|vm| vm.symbols.intern_fixed(&mut vm.heap, name)))
    }

    /// A symbol of the given class. Ordinary symbols have class 0; the others stand for block
    /// keys that are not symbols, and differ from the ordinary symbol of the same name.
    #[inline]
    pub fn key(&self, class: u8, name: &str) -> Symbol<'h> {
        Symbol::new(self.with(|vm| vm.symbols.intern(&mut vm.heap, class, name)))
    }

    /// A symbol's name.
    #[inline]
    pub fn name(&self, symbol: Symbol<'h>) -> &'h str {
        let name = self.with(|vm| std::ptr::from_ref(vm.symbols.name(symbol.0)));
        // SAFETY: a name is boxed, and freed only by a collection.
        unsafe { &*name }
    }

    /// The class that a symbol was made with.
    #[inline]
    pub fn class(&self, symbol: Symbol<'h>) -> u8 {
        self.with(|vm| vm.symbols.class(symbol.0))
    }

    /// A list cell.
    #[inline]
    pub fn cons(&self, head: Value<'h>, tail: Value<'h>) -> Value<'h> {
        self.make(|vm| vm.heap.cons(head.0, tail.0))
    }

    /// A whole list.
    #[inline]
    pub fn list(&self, items: &[Value<'h>]) -> Value<'h> {
        self.prepend(items, Value::NIL)
    }

    /// `items` in front of the list `tail`.
    #[inline]
    pub fn prepend(&self, items: &[Value<'h>], tail: Value<'h>) -> Value<'h> {
        items.iter().rfold(tail, |tail, &head| self.cons(head, tail))
    }

    /// The shape with these keys, which may repeat.
    #[inline]
    pub fn shape(&self, keys: &[Symbol<'h>]) -> Shape<'h> {
        // SAFETY: `Symbol` is a transparent wrapper of `u32`, and only a collection frees a shape.
        unsafe {
            let keys = std::slice::from_raw_parts(keys.as_ptr().cast(), keys.len());
            Shape(&*self.with(|vm| vm.shapes.intern(&mut vm.heap, keys)), PhantomData)
        }
    }

    /// A block, from one value for each key of `shape`.
    #[inline]
    pub fn block(&self, shape: Shape<'h>, values: &[Value<'h>]) -> Value<'h> {
        assert_eq!(shape.keys().len(), values.len(), "a block has one value for each key");
        self.make(|vm| vm.heap.object(shape.0.header(), words(values), &[]))
    }

    /// A block, from its keys and values.
    pub fn block_of(&self, fields: impl IntoIterator<Item = (Symbol<'h>, Value<'h>)>) -> Value<'h> {
        let (keys, values): (SmallVec<[_; 16]>, SmallVec<[_; 16]>) = fields.into_iter().unzip();
        self.block(self.shape(&keys), &values)
    }

    /// A constructor with fewer than 65,536 fields.
    pub fn construct(&self, name: Symbol<'h>, fields: &[Value<'h>]) -> Value<'h> {
        let header = Word::constructor(name.0, fields.len());
        self.make(|vm| {
            if fields.is_empty() { header } else { vm.heap.object(header, words(fields), &[]) }
        })
    }

    /// `value` with `meta` as its outermost metadata. It is lazy if `value` is.
    pub fn with_meta(&self, meta: Value<'h>, value: Value<'h>) -> Value<'h> {
        match self.force(value) {
            Ok(value) => {
                self.make(|vm| vm.heap.object(Word::sized(kind::META, 2), &[meta.0, value.0], &[]))
            }
            Err(_) => self.suspend(Inline::WithMeta, &[meta, value]),
        }
    }

    /// A mutable cell that holds `value`. Only impure primitives may use cells.
    pub fn cell(&self, value: Value<'h>) -> Value<'h> {
        self.make(|vm| vm.heap.object(Word::sized(kind::CELL, 1), &[value.0], &[]))
    }

    /// What `cell` holds, if it is a cell.
    #[inline]
    pub fn read_cell(&self, cell: Value<'h>) -> Option<Value<'h>> {
        let cell = cell.bare().0;
        // SAFETY: the value is live, and a cell has one field.
        unsafe { cell.header_if(kind::CELL).map(|_| Value::new(cell.field(0))) }
    }

    /// Replaces what `cell` holds, if it is a cell, and gives the old value.
    #[inline]
    pub fn write_cell(&self, cell: Value<'h>, value: Value<'h>) -> Option<Value<'h>> {
        let old = self.read_cell(cell)?;
        // SAFETY: it is a cell, and no slice of a cell's field is ever handed out.
        self.with(|vm| unsafe { vm.heap.store(cell.bare().0.address().add(1), value.0) });
        Some(old)
    }

    /// A Rust value.
    pub fn foreign(&self, value: impl Foreign) -> Value<'h> {
        let value = Box::new(value);
        self.make(|vm| vm.heap.foreign(value))
    }

    /// The lazy result of calling `function`. To get it at once, return it in a `Signal::Need`
    /// and read [`Context::resumed`].
    #[inline]
    pub fn apply(&self, function: Value<'h>, args: &[Value<'h>]) -> Value<'h> {
        args.chunks(PACKED).fold(function, |function, args| {
            self.make(|vm| {
                let header = vm.routines.application(args.len());
                vm.heap.object(header, &[function.0], words(args))
            })
        })
    }

    /// The lazy result of a primitive, given exactly its number of arguments.
    #[inline]
    pub fn suspend(&self, primitive: impl Into<Primitive>, args: &[Value<'h>]) -> Value<'h> {
        let primitive = primitive.into();
        assert_eq!(args.len(), primitive.arity(), "arguments of {primitive:?}");
        self.make(|vm| {
            let header = Word::header(kind::THUNK, args.len(), vm.primitive_code(primitive) as u64);
            vm.heap.object(header, words(args), &[])
        })
    }

    /// The function that is a primitive given fewer than its number of arguments.
    pub fn partial(&self, primitive: impl Into<Primitive>, args: &[Value<'h>]) -> Value<'h> {
        let primitive = primitive.into();
        assert!(args.len() < primitive.arity(), "arguments of {primitive:?}");
        self.make(|vm| {
            let header = Word::header(kind::FUNCTION, 0, vm.primitive_code(primitive) as u64);
            let function = vm.heap.object(header, &[], &[]);
            vm.heap.object(Word::sized(kind::PARTIAL, 1 + args.len()), &[function], words(args))
        })
    }
}
