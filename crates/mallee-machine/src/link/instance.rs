//! A module as loaded by one machine: its top-level values, its constants and its linked code.

use std::sync::Arc;

use bumpalo::Bump;
use mallee_core::{Diagnostic, ErrorKind, recurse};
use smallvec::SmallVec;

use super::{Instr, Table};
use crate::bytecode::{Entry, Module, Operand, Pool, Slot, SlotRef, Source};
use crate::vm::Vm;
use crate::word::{Word, kind};

/// What the library's arena starts with: enough for its empty tables.
const LIBRARY_BYTES: usize = 900;

/// Each table is filled in as its entries are first wanted.
pub(crate) struct Instance {
    pub module: Arc<Module>,
    pub slots: Table,
    pub constants: Table,
    /// The address of each piece of code.
    pub codes: Table,
    /// Holds the tables and the linked code.
    pub arena: Bump,
    /// Its place in the machine's list.
    pub number: usize,
}

impl Instance {
    pub fn new(module: Arc<Module>, number: usize) -> Box<Self> {
        let arena = Bump::with_capacity(if number == 0 { LIBRARY_BYTES } else { 0 });
        Box::new(Self {
            slots: Table::new(&arena, module.slot_count()),
            constants: Table::new(&arena, module.entry_count()),
            codes: Table::new(&arena, module.code_count()),
            arena,
            module,
            number,
        })
    }

    pub fn slot(&self, index: u32) -> *mut Word {
        self.slots.place(&self.arena, index)
    }

    pub fn constant(&self, index: u32) -> *mut Word {
        self.constants.place(&self.arena, index)
    }

    /// The memory that it holds or soon may, including its module's if nothing else does.
    pub fn bytes(&self) -> usize {
        let tables = 8 * (self.slots.len() + self.constants.len() + self.codes.len());
        let module =
            if self.number == 0 { 0 } else { self.module.size() / Arc::strong_count(&self.module) };
        512 + tables + self.arena.allocated_bytes() + module
    }
}

/// Each `instance` here is one of this machine's.
impl Vm {
    pub fn instantiate(&mut self, module: &Arc<Module>) -> *mut Instance {
        let instance = Instance::new(Arc::clone(module), self.instances.len());
        self.heap.charge(instance.bytes());
        let instance = Box::into_raw(instance);
        self.instances.push(instance);
        instance
    }

    pub fn load(&mut self, module: &Arc<Module>, inputs: &[Word]) -> Word {
        let instance = self.instantiate(module);
        let last = module.slot_count().checked_sub(1).expect("a program has a value") as u32;
        // SAFETY: the instance is live, and its slots last until a major collection.
        unsafe {
            for index in 0..last {
                if let Slot::Input(number) = module.slot(index) {
                    let value = inputs.get(number as usize).expect("the host gives every input");
                    self.heap.store((*instance).slot(index), *value);
                }
            }
            self.make_global(instance, last).expect("a program's value is no input")
        }
    }

    /// The instance that `slot` is in, as seen from code of `instance`.
    pub fn owner(&self, instance: *mut Instance, slot: SlotRef) -> *mut Instance {
        if slot.library { self.instances[0] } else { instance }
    }

    /// The closure or the constant for a slot that has no value.
    pub unsafe fn make_global(
        &mut self,
        instance: *mut Instance,
        index: u32,
    ) -> Result<Word, Diagnostic> {
        // SAFETY: the caller's promise.
        let (kind, code) = match unsafe { (*instance).module.slot(index) } {
            Slot::Function(code) => (kind::FUNCTION, code),
            Slot::Thunk(code) => (kind::THUNK, code),
            // SAFETY: the caller's promise.
            Slot::Constant(value) => return Ok(unsafe { self.constant_value(instance, value) }),
            Slot::Input(_) => {
                let message = "an input was freed when this program passed a limit; load it again";
                return Err(Diagnostic::new(ErrorKind::HeapLimit, message));
            }
        };
        // SAFETY: the caller's promise.
        let header = unsafe { self.closure_header(instance, kind, code, 0) };
        Ok(self.heap.object(header, &[], &[]))
    }

    /// The header of closures of `code`, which must take `captures` values.
    pub unsafe fn closure_header(
        &mut self,
        instance: *mut Instance,
        kind: u8,
        code: u32,
        captures: usize,
    ) -> Word {
        // SAFETY: the caller's promise; the code that is found is live.
        unsafe {
            let code = self.code(instance, code);
            let fits = match kind {
                kind::THUNK => Instr::arity(code) + Instr::captures(code) == captures,
                _ => Instr::arity(code) > 0 && Instr::captures(code) == captures,
            };
            assert!(fits, "a closure does not fit its code");
            Word::header(kind, captures, code as u64)
        }
    }

    /// The word for a constant operand: a value, or the header that it stands for.
    #[inline]
    pub unsafe fn constant(&mut self, instance: *mut Instance, operand: Operand) -> Word {
        match operand.source() {
            Source::Int(value) => Word((i64::from(value) << 1 | 1) as u64),
            Source::Special(number) => {
                [Word::NIL, Word::NULL, Word::FALSE, Word::TRUE][number as usize]
            }
            Source::Register(_) => panic!("a register stands for a constant"),
            // SAFETY: the caller's promise, and the table lasts until a major collection.
            Source::Entry(index) => unsafe {
                let place = (*instance).constant(index);
                if *place == Word::UNSET {
                    let word = self.make_constant(instance, index);
                    self.heap.store(place, word);
                }
                *place
            },
        }
    }

    /// As [`Vm::constant`], for an operand that must be a value.
    #[inline]
    pub unsafe fn constant_value(&mut self, instance: *mut Instance, operand: Operand) -> Word {
        // SAFETY: the caller's promise.
        let word = unsafe { self.constant(instance, operand) };
        assert!(!word.is_header(), "a header stands for a value");
        word
    }

    /// As [`Vm::constant`], for an operand that must be a symbol.
    pub unsafe fn constant_symbol(&mut self, instance: *mut Instance, operand: Operand) -> u32 {
        // SAFETY: the caller's promise.
        let word = unsafe { self.constant(instance, operand) };
        assert_eq!(word.kind(), kind::SYMBOL, "a key is no symbol");
        word.symbol()
    }

    /// As [`Vm::constant`], for the header of a block or a constructor of `fields` fields.
    pub unsafe fn constant_header(
        &mut self,
        instance: *mut Instance,
        operand: Operand,
        fields: usize,
    ) -> Word {
        // SAFETY: the caller's promise; a constant header keeps its shape alive.
        unsafe {
            let header = self.constant(instance, operand);
            assert!(
                header.is_header() && header.payload() == fields,
                "fields do not fit their header"
            );
            header
        }
    }

    unsafe fn constant_values(
        &mut self,
        instance: *mut Instance,
        pool: Pool<'_>,
    ) -> SmallVec<[Word; 8]> {
        // SAFETY: the caller's promise.
        recurse(|| pool.iter().map(|part| unsafe { self.constant_value(instance, part) }).collect())
    }

    unsafe fn make_constant(&mut self, instance: *mut Instance, index: u32) -> Word {
        // SAFETY: the caller's promise. The module lasts as long as the instance.
        unsafe {
            let module = &*Arc::as_ptr(&(*instance).module);
            match module.entry(index) {
                Entry::Int(value) => self.heap.int(value),
                Entry::Unsigned(value) => self.heap.unsigned(value),
                Entry::Float(value) => self.heap.float(value),
                Entry::Text(text) => self.heap.text(text),
                Entry::Symbol(name) => {
                    Word::named(kind::SYMBOL, self.symbols.intern(&mut self.heap, 0, name))
                }
                Entry::Shape(keys) => {
                    let keys: SmallVec<[u32; 16]> =
                        keys.iter().map(|key| self.constant_symbol(instance, key)).collect();
                    (*self.shapes.intern(&mut self.heap, &keys)).header()
                }
                Entry::Tag { name, fields } => {
                    Word::constructor(self.constant_symbol(instance, name), fields)
                }
                Entry::List(parts) => {
                    let parts = self.constant_values(instance, parts).into_iter().rev();
                    parts.reduce(|tail, head| self.heap.cons(head, tail)).unwrap_or(Word::NIL)
                }
                Entry::Object { header, fields } => {
                    let header = self.constant_header(instance, header, fields.len());
                    let fields = self.constant_values(instance, fields);
                    self.heap.object(header, &fields, &[])
                }
                Entry::Meta { meta, value } => {
                    let fields =
                        recurse(|| [meta, value].map(|part| self.constant_value(instance, part)));
                    self.heap.object(Word::sized(kind::META, 2), &fields, &[])
                }
            }
        }
    }
}
