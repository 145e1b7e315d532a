//! A graph outside any heap, on its way from one machine to another.

use std::sync::Arc;

use mallee_core::{Diagnostic, ErrorKind, Primitive};

use crate::Foreign;
use crate::bytecode::Module;
use crate::link::Instance;
use crate::vm::Vm;
use crate::word::{CONS_TAG, Word, kind};

/// The code of a closure.
#[derive(Clone, Copy)]
pub(super) enum Routine {
    /// Of the instance with this place among those that the two machines share.
    Code {
        instance: usize,
        number: u32,
    },
    Primitive(Primitive),
    Application,
    /// A thunk that its own machine is evaluating, or has frozen. Forcing the copy fails.
    Unavailable,
}

/// Objects as they are on the heap, except that a pointer is the number of an object, and each
/// symbol, shape, code and Rust value is a place in a table.
#[derive(Default)]
pub(super) struct Parcel {
    pub words: Vec<Word>,
    /// Where each object starts, with the tag of pointers to it.
    pub objects: Vec<(usize, u64)>,
    pub roots: Vec<Word>,
    pub symbols: Vec<(u8, String)>,
    pub shapes: Vec<Vec<u32>>,
    pub routines: Vec<Routine>,
    pub foreigns: Vec<Box<dyn Foreign + Send>>,
    /// Top-level values: the instance, the slot and the value.
    pub slots: Vec<(usize, u32, Word)>,
}

/// The new homes of a parcel's parts.
struct Unpacked {
    symbols: Vec<u32>,
    objects: Vec<Word>,
}

impl Unpacked {
    fn word(&self, word: Word) -> Word {
        match word.kind() {
            _ if word.is_pointer() => self.objects[(word.0 >> 3) as usize],
            kind::SYMBOL | kind::ATOM | kind::CONSTRUCTOR => {
                word.with_symbol(self.symbols[word.symbol() as usize])
            }
            _ => word,
        }
    }
}

impl Parcel {
    fn object(&self, number: usize) -> &[Word] {
        let end = self.objects.get(number + 1).map_or(self.words.len(), |next| next.0);
        &self.words[self.objects[number].0..end]
    }
}

impl Vm {
    /// Instances of `modules` in this new machine. The first is its own library.
    pub(super) fn adopt(&mut self, modules: &[Arc<Module>]) -> Vec<*mut Instance> {
        modules.iter().skip(1).for_each(|module| _ = self.instantiate(module));
        self.instances.clone()
    }

    /// Copies a parcel into the heap, and gives its roots. `instances` are live, and of the same
    /// modules as those that it was packed with.
    pub(super) unsafe fn unpack(
        &mut self,
        parcel: &Parcel,
        instances: &[*mut Instance],
    ) -> Vec<Word> {
        let symbols = parcel
            .symbols
            .iter()
            .map(|(class, name)| self.symbols.intern(&mut self.heap, *class, name))
            .collect();
        let mut unpacked = Unpacked { symbols, objects: Vec::with_capacity(parcel.objects.len()) };
        let shape = |keys: &Vec<u32>| {
            let keys: Vec<_> = keys.iter().map(|&key| unpacked.symbols[key as usize]).collect();
            self.shapes.intern(&mut self.heap, &keys)
        };
        let shapes: Vec<_> = parcel.shapes.iter().map(shape).collect();
        // SAFETY: each object is made whole, with nulls for fields, before the next is allocated,
        // and then filled in. Being new, it needs no barrier. Its size is that of the original.
        unsafe {
            for (number, &(_, tag)) in parcel.objects.iter().enumerate() {
                let (header, payload) =
                    parcel.object(number).split_first().expect("an object is not empty");
                let table_place = header.extra() as usize;
                let object = match header.kind() {
                    _ if tag == CONS_TAG => self.heap.cons(Word::NULL, Word::NULL),
                    kind::FOREIGN => self.heap.foreign(
                        parcel.foreigns[table_place].duplicate().expect("a copy can be copied"),
                    ),
                    kind::TEXT.. => self.heap.object(*header, payload, &[]),
                    kind::BLOCK => self.heap.blank((*shapes[table_place]).header(), payload.len()),
                    kind::THUNK | kind::FUNCTION => self.blank_closure(
                        header.kind(),
                        parcel.routines[table_place],
                        payload.len(),
                        instances,
                    ),
                    _ => self.heap.blank(unpacked.word(*header), payload.len()),
                };
                unpacked.objects.push(Word::pointer(object.address(), tag));
            }
            for (number, object) in unpacked.objects.iter().enumerate() {
                let words = parcel.object(number);
                if object.is_cons() || words[0].kind() < kind::TEXT {
                    for (index, &word) in words.iter().enumerate().skip((!object.is_cons()).into())
                    {
                        *object.address().add(index) = unpacked.word(word);
                    }
                }
            }
            for &(instance, slot, value) in &parcel.slots {
                self.heap.store((*instances[instance]).slot(slot), unpacked.word(value));
            }
        }
        parcel.roots.iter().map(|&root| unpacked.word(root)).collect()
    }

    unsafe fn blank_closure(
        &mut self,
        kind: u8,
        routine: Routine,
        size: usize,
        instances: &[*mut Instance],
    ) -> Word {
        let code = match routine {
            // SAFETY: the caller's promise.
            Routine::Code { instance, number } => unsafe { self.code(instances[instance], number) },
            Routine::Primitive(primitive) => self.primitive_code(primitive),
            Routine::Application => self.routines.application(size - 1).code(),
            Routine::Unavailable => {
                return self.failing_thunk(&Diagnostic::new(
                    ErrorKind::Cycle,
                    "this value belongs to another thread",
                ));
            }
        };
        self.heap.blank(Word::header(kind, size, code as u64), size)
    }
}
