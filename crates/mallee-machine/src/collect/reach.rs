//! Which top-level values can still be used.
//!
//! A slot is alive only if code that may yet run names it. For a frame that is the code after the
//! place where it waits, so a top-level list that is being consumed does not keep its own head.

use super::copier::{Copier, NAME_ONLY};
use crate::bytecode::{Flow, SlotRef, Wide};
use crate::link::{Instance, Instr, Place, labels};
use crate::word::Word;

struct Marks {
    /// For each code, the first instruction that has been scanned.
    scanned_from: Vec<u32>,
    slots: Vec<bool>,
}

pub(super) struct Reach {
    library: *mut Instance,
    /// By instance number.
    marks: Vec<Option<Marks>>,
    pending: Vec<Place>,
}

/// Every instance that these methods meet is one of the machine's, in mid-collection.
#[expect(unsafe_op_in_unsafe_fn, reason = "the comment above states the one invariant of all")]
impl Reach {
    pub unsafe fn new(instances: &[*mut Instance], copier: &mut Copier<'_, true>) -> Self {
        let marks = instances.iter().map(|_| None).collect();
        let mut reach = Self { library: instances[0], marks, pending: Vec::new() };
        reach.keep(reach.library, copier);
        reach
    }

    /// Keeps every instance, and every slot that has a value.
    pub unsafe fn keep_all(&mut self, instances: &[*mut Instance], copier: &mut Copier<'_, true>) {
        for &instance in instances {
            (0..(*instance).slots.len() as u32)
                .for_each(|index| self.keep_slot(instance, index, copier));
        }
    }

    /// Copies everything that the data and code found so far lead to.
    pub unsafe fn close(&mut self, copier: &mut Copier<'_, true>) {
        loop {
            copier.drain();
            if copier.code.is_empty() && self.pending.is_empty() {
                return;
            }
            while let Some(address) = copier.code.pop() {
                let Some(place) = Instr::place((address & !NAME_ONLY) as *const Instr) else {
                    continue;
                };
                self.keep(place.instance, copier);
                self.pending.extend((address & NAME_ONLY == 0).then_some(place));
            }
            while let Some(place) = self.pending.pop() {
                self.scan(place, copier);
            }
        }
    }

    unsafe fn keep(
        &mut self,
        instance: *mut Instance,
        copier: &mut Copier<'_, true>,
    ) -> &mut Marks {
        let instance = &*instance;
        self.marks[instance.number].get_or_insert_with(|| {
            instance.constants.set_places().for_each(|place| copier.visit_old(place));
            Marks {
                scanned_from: vec![u32::MAX; instance.codes.len()],
                slots: vec![false; instance.slots.len()],
            }
        })
    }

    unsafe fn scan(&mut self, place: Place, copier: &mut Copier<'_, true>) {
        let scanned_from = &mut self.keep(place.instance, copier).scanned_from[place.code as usize];
        let previous = std::mem::replace(scanned_from, place.offset.min(*scanned_from));
        let module = &(*place.instance).module;
        let start = module.start(place.code);
        for offset in place.offset..previous.min(module.instruction(start).k) {
            let instruction = module.instruction(start + offset as usize);
            let signature = instruction.op.signature();
            let restart = (signature.flow == Flow::Loop).then_some(0);
            let earlier =
                labels(&instruction).chain(restart).filter(|&label| label < place.offset as usize);
            self.pending.extend(earlier.map(|label| Place { offset: label as u32, ..place }));
            match signature.k {
                Wide::Code => self.pending.push(Place { code: instruction.k, offset: 0, ..place }),
                Wide::Slot => {
                    let slot = SlotRef::from_bits(instruction.k);
                    self.keep_slot(
                        if slot.library { self.library } else { place.instance },
                        slot.index,
                        copier,
                    );
                }
                _ => {}
            }
        }
    }

    unsafe fn keep_slot(
        &mut self,
        instance: *mut Instance,
        index: u32,
        copier: &mut Copier<'_, true>,
    ) {
        if std::mem::replace(&mut self.keep(instance, copier).slots[index as usize], true) {
            return;
        }
        if let Some(place) = (*instance).slots.set_place(index) {
            copier.visit_old(place);
        } else if let Some(code) = (*instance).module.slot(index).code() {
            self.pending.push(Place { instance, code, offset: 0 });
        }
    }

    /// Frees the instances and unsets the slots that were not reached. Gives the bytes of the rest.
    pub unsafe fn sweep(self, instances: &mut Vec<*mut Instance>) -> usize {
        let mut bytes = 0;
        for (instance, marks) in std::mem::take(instances).into_iter().zip(self.marks) {
            let Some(marks) = marks else {
                drop(Box::from_raw(instance));
                continue;
            };
            for (index, _) in marks.slots.iter().enumerate().filter(|&(_, &kept)| !kept) {
                (*instance).slots.set_place(index as u32).inspect(|&place| *place = Word::UNSET);
            }
            (*instance).number = instances.len();
            bytes += (*instance).bytes();
            instances.push(instance);
        }
        bytes
    }
}
