//! Copying a graph out of a heap, breadth first as the collector does, but leaving it in place.

use foldhash::{HashMap, HashSet};

use super::parcel::{Parcel, Routine};
use crate::bytecode::{Op, SlotRef, Wide};
use crate::link::{Instance, Instr};
use crate::shape::ShapeData;
use crate::vm::Vm;
use crate::word::{CONS_TAG, THUNK_TAG, Word, kind};
use crate::{Value, View};

/// What one machine may send another.
pub(super) struct Allowance<'a> {
    pub instances: &'a [*mut Instance],
    /// Whether the top-level values that the code names go too.
    pub with_slots: bool,
    pub words: usize,
}

struct Packer<'a> {
    vm: &'a Vm,
    allowance: Allowance<'a>,
    parcel: Parcel,
    objects: HashMap<Word, Word>,
    symbols: HashMap<u32, u32>,
    shapes: HashMap<*const ShapeData, usize>,
    routines: HashMap<*mut Instr, usize>,
    /// Code whose slots have to be sent, as its instance's place and its number.
    unscanned: Vec<(usize, u32)>,
    scanned: HashSet<(usize, u32)>,
    sent_slots: HashSet<(usize, u32)>,
}

impl Vm {
    /// The graph of some live values, unless it is too big or holds a Rust value with no copy.
    pub(super) unsafe fn pack(&self, roots: &[Word], allowance: Allowance<'_>) -> Option<Parcel> {
        let mut packer = Packer {
            vm: self,
            allowance,
            parcel: Parcel::default(),
            objects: HashMap::default(),
            symbols: HashMap::default(),
            shapes: HashMap::default(),
            routines: HashMap::default(),
            unscanned: Vec::new(),
            scanned: HashSet::default(),
            sent_slots: HashSet::default(),
        };
        // SAFETY: the roots are live, and so is all that they lead to.
        unsafe {
            packer.parcel.roots =
                roots.iter().map(|&root| packer.value(root)).collect::<Option<_>>()?;
            let mut done = 0;
            loop {
                if done < packer.parcel.objects.len() {
                    packer.fields(done)?;
                    done += 1;
                } else if let Some(code) = packer.unscanned.pop() {
                    packer.slots_of(code)?;
                } else {
                    return Some(packer.parcel);
                }
            }
        }
    }
}

/// Every word that these methods are given is live, and every instance too.
#[expect(unsafe_op_in_unsafe_fn, reason = "the comment above states the one invariant of all")]
impl Packer<'_> {
    fn symbol(&mut self, id: u32) -> u32 {
        *self.symbols.entry(id).or_insert_with(|| {
            self.parcel
                .symbols
                .push((self.vm.symbols.class(id), self.vm.symbols.name(id).to_owned()));
            self.parcel.symbols.len() as u32 - 1
        })
    }

    /// The parcel's word for a value. An object is copied now, and its fields are changed later.
    unsafe fn value(&mut self, word: Word) -> Option<Word> {
        let word = word.resolve();
        if !word.is_pointer() {
            let is_named = matches!(word.kind(), kind::SYMBOL | kind::ATOM);
            return Some(if is_named {
                word.with_symbol(self.symbol(word.symbol()))
            } else {
                word
            });
        }
        if let Some(&known) = self.objects.get(&word) {
            return Some(known);
        }
        let (first, start) = (*word.address(), self.parcel.words.len());
        let (header, payload) = if word.is_cons() { (first, 1) } else { self.header(word, first)? };
        if start + payload > self.allowance.words {
            return None;
        }
        self.parcel.words.push(header);
        self.parcel
            .words
            .extend_from_slice(std::slice::from_raw_parts(word.address().add(1), payload));
        let packed = Word((self.parcel.objects.len() as u64) << 3 | word.tag());
        self.parcel.objects.push((start, word.tag()));
        self.objects.insert(word, packed);
        Some(packed)
    }

    /// The parcel's header for an object, and how many words of it are copied.
    unsafe fn header(&mut self, object: Word, header: Word) -> Option<(Word, usize)> {
        let in_table = |place: usize| Word::header(header.kind(), 0, place as u64);
        Some(match header.kind() {
            kind::THUNK | kind::BLACK_HOLE | kind::FUNCTION => {
                let place = self.routine(if header.kind() == kind::BLACK_HOLE {
                    self.vm.routines.raise
                } else {
                    header.code()
                })?;
                let is_whole = !matches!(self.parcel.routines[place], Routine::Unavailable);
                let kind = if object.tag() == THUNK_TAG { kind::THUNK } else { kind::FUNCTION };
                (in_table(place).with_kind(kind), if is_whole { header.payload() } else { 0 })
            }
            kind::BLOCK => {
                if !self.shapes.contains_key(&header.shape()) {
                    let keys =
                        (*header.shape()).keys().iter().map(|&key| self.symbol(key)).collect();
                    self.shapes.insert(header.shape(), self.parcel.shapes.len());
                    self.parcel.shapes.push(keys);
                }
                (in_table(self.shapes[&header.shape()]), header.payload())
            }
            kind::FOREIGN => {
                let View::Foreign(foreign) = Value::new(object).view() else { return None };
                self.allowance.words = self.allowance.words.checked_sub(foreign.size() / 8)?;
                self.parcel.foreigns.push(foreign.duplicate()?);
                (in_table(self.parcel.foreigns.len() - 1), 0)
            }
            // A cell that came back would be a second one.
            kind::CELL if !self.allowance.with_slots => return None,
            kind::CONSTRUCTOR => {
                (header.with_symbol(self.symbol(header.symbol())), header.payload())
            }
            _ => (header, header.payload()),
        })
    }

    unsafe fn routine(&mut self, code: *mut Instr) -> Option<usize> {
        if let Some(&place) = self.routines.get(&code) {
            return Some(place);
        }
        let routine = match (Instr::place(code), (*code).op) {
            (Some(place), _) => {
                let instance =
                    self.allowance.instances.iter().position(|&shared| shared == place.instance)?;
                self.unscanned.extend(self.allowance.with_slots.then_some((instance, place.code)));
                Routine::Code { instance, number: place.code }
            }
            (None, Op::TailApply) => Routine::Application,
            (None, Op::Primitive) => Routine::Primitive(self.vm.routines.primitive_of(code)?),
            (None, _) => Routine::Unavailable,
        };
        self.parcel.routines.push(routine);
        Some(*self.routines.entry(code).or_insert(self.parcel.routines.len() - 1))
    }

    unsafe fn fields(&mut self, number: usize) -> Option<()> {
        let (start, tag) = self.parcel.objects[number];
        let end =
            self.parcel.objects.get(number + 1).map_or(self.parcel.words.len(), |next| next.0);
        if tag == CONS_TAG || self.parcel.words[start].kind() < kind::TEXT {
            for index in start + usize::from(tag != CONS_TAG)..end {
                self.parcel.words[index] = self.value(self.parcel.words[index])?;
            }
        }
        Some(())
    }

    unsafe fn slots_of(&mut self, (instance, code): (usize, u32)) -> Option<()> {
        if !self.scanned.insert((instance, code)) {
            return Some(());
        }
        let module = &(*self.allowance.instances[instance]).module;
        for instruction in module.code(code) {
            match instruction.op.signature().k {
                Wide::Code => self.unscanned.push((instance, instruction.k)),
                Wide::Slot => {
                    let slot = SlotRef::from_bits(instruction.k);
                    self.slot(if slot.library { 0 } else { instance }, slot.index)?;
                }
                _ => {}
            }
        }
        Some(())
    }

    unsafe fn slot(&mut self, instance: usize, index: u32) -> Option<()> {
        if self.sent_slots.insert((instance, index)) {
            let owner = &*self.allowance.instances[instance];
            if let Some(place) = owner.slots.set_place(index) {
                let value = self.value(*place)?;
                self.parcel.slots.push((instance, index, value));
            } else if let Some(code) = owner.module.slot(index).code() {
                self.unscanned.push((instance, code));
            }
        }
        Some(())
    }
}
