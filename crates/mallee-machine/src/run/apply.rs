//! The general case of a call: too few or too many arguments, or a callee that is no plain function.
//!
//! The task's frame is the callee followed by the arguments that it has not been given yet.

use mallee_core::primitive::Basic;
use smallvec::SmallVec;

use super::cpu::Cpu;
use super::{Exit, Flow};
use crate::link::Instr;
use crate::stack::{Activation, TRAILER};
use crate::vm::Vm;
use crate::word::{OBJECT_TAG, Word, kind};

type Arguments = SmallVec<[Word; 8]>;

impl Vm {
    pub(super) fn continue_apply(&mut self) -> Flow {
        (self.activation.progress, self.activation.clean) = (1, 0);
        // SAFETY: the frame holds `length` live values, at least one. A partial application holds
        // a function and then fewer arguments than that takes.
        unsafe {
            let (callee, pending) =
                (self.activation.resumed.unwrap_or(*self.fp).resolve(), self.activation.length - 1);
            if callee.is_thunk() {
                *self.fp = Word::NULL;
                return Ok(self.suspend(callee));
            }
            let (mut function, mut given) = (callee.bare(), Arguments::new());
            if let Some(header) = function.header_if(kind::PARTIAL) {
                given.extend((1..header.payload()).map(|index| function.field(index)));
                function = function.field(0);
            }
            let Some(header) = function.header_if(kind::FUNCTION) else {
                let arguments = [callee, *self.fp.add(1)];
                self.make_frame(1, &arguments);
                self.activation = Activation::new(self.apply_value(), 2);
                return Ok(Exit::Start);
            };
            let taken = pending.min(Instr::arity(header.code()) - given.len());
            given.extend((1..=taken).map(|index| *self.fp.add(index)));
            if given.len() < Instr::arity(header.code()) {
                let partial = self.heap.object(
                    Word::sized(kind::PARTIAL, 1 + given.len()),
                    &[function],
                    &given,
                );
                return Ok(self.finish(partial));
            }
            self.make_frame(taken, &given);
            let cpu = Cpu::of(self);
            cpu.unpack(function.untagged(OBJECT_TAG), header, given.len());
            Ok(cpu.enter::<true>(header.code()))
        }
    }

    fn apply_value(&mut self) -> *const crate::link::Callee {
        if self.routines.apply_value.is_null() {
            self.routines.apply_value = self.callee(Basic::ApplyValue.into());
        }
        self.routines.apply_value
    }

    /// Makes a frame of `arguments` for a call that uses up `taken` of the task's. It replaces the
    /// task's frame if none are left, and otherwise returns to it.
    unsafe fn make_frame(&mut self, taken: usize, arguments: &[Word]) {
        let left = self.activation.length - 1 - taken;
        // SAFETY: the task's frame holds `length` words, and the slack covers the frame above it.
        unsafe {
            if left > 0 {
                *self.fp = Word::NULL;
                self.fp.add(1).copy_from(self.fp.add(1 + taken), left);
                self.activation.length = 1 + left;
                self.suspend(Word::NULL);
                self.fp = self.fp.add(TRAILER + 1);
                *self.fp.sub(1) = Word(self.routines.awaiting as u64);
            }
            arguments
                .iter()
                .enumerate()
                .for_each(|(index, &word)| self.fp.add(index).write_volatile(word));
        }
    }
}
