//! Leaving the heap usable after an error.
//!
//! A thunk under evaluation has given up its captures, so it cannot simply start again. Instead
//! the piece of stack that was working on it is frozen into the heap, and forcing it again goes on
//! from there: with the same error, or further if the cause was a cancellation or a step limit.
//! After a heap or stack limit there may be no room for that, so such thunks keep the error.

use std::panic::{AssertUnwindSafe, catch_unwind};

use mallee_core::{Diagnostic, ErrorKind};

use super::{Exit, Flow};
use crate::link::Instr;
use crate::stack::{Frame, trailer};
use crate::vm::Vm;
use crate::word::{Word, kind};
use crate::{Foreign, Value};

/// The words of a frozen piece that come before the stack's: where it goes on, and in which frame.
const PREFIX: usize = 2;

struct Failure(Diagnostic);

impl Foreign for Failure {
    fn kind(&self) -> &'static str {
        "error"
    }
}

fn address(pc: *const Instr) -> Word {
    Word::header(kind::ADDRESS, 0, pc as u64)
}

impl Vm {
    /// Completes an error that has stopped the top frame, and deals with the stack's thunks.
    #[cold]
    pub(super) fn fail(&mut self, mut error: Diagnostic) -> Diagnostic {
        self.blame(&mut error);
        let keep = matches!(error.kind, ErrorKind::HeapLimit | ErrorKind::StackLimit);
        self.unwind(&error, keep);
        error
    }

    #[cold]
    pub(super) fn fail_after_panic(&mut self) {
        self.unwind(
            &Diagnostic::new(ErrorKind::Host, "a panic interrupted this evaluation"),
            false,
        );
    }

    pub fn failing_thunk(&mut self, error: &Diagnostic) -> Word {
        let failure = self.heap.foreign(Box::new(Failure(error.clone())));
        self.heap.object(Word::header(kind::THUNK, 1, self.routines.raise as u64), &[failure], &[])
    }

    fn unwind(&mut self, error: &Diagnostic, keep_error: bool) {
        let limit = std::mem::replace(&mut self.heap.most_bytes, usize::MAX);
        // If even this memory cannot be had, the remaining thunks stay black holes, which is safe.
        let _ = catch_unwind(AssertUnwindSafe(|| {
            let failing = self.failing_thunk(error);
            if self.pc == self.routines.raise {
                // SAFETY: the thunk's one capture is the error.
                self.wait_with(unsafe { *failing.address().add(1) }, self.pc);
            }
            // SAFETY: every frame is waiting, and a thunk that one waits for is a black hole.
            unsafe {
                let (mut top, mut lowest) = (self.top_frame(), self.top_frame());
                for (frame, _) in top.runs() {
                    if let Some(thunk) = frame.thunk.map(|place| (*place).address()) {
                        let first = match keep_error {
                            false => self.freeze(top, lowest.start()),
                            true if (*thunk).size_byte() == 0 => (*thunk).with_kind(kind::THUNK),
                            true => failing,
                        };
                        self.heap.store(thunk, first);
                        top = frame;
                    }
                    lowest = frame;
                }
            }
        }));
        self.heap.most_bytes = limit;
    }

    /// A thunk that goes on with the frames from `top` down to the one at `start`.
    unsafe fn freeze(&mut self, top: Frame, start: *mut Word) -> Word {
        // SAFETY: the array has a place for each word of those frames. It is new, so it needs no
        // barrier, and it gets only live values: dead registers stay null.
        unsafe {
            let offset = top.registers.offset_from_unsigned(start);
            let size = PREFIX + offset + usize::from((*top.pc).frame) - 1;
            let array = self.heap.blank(Word::sized(kind::ARRAY, size), size);
            let fields = array.address().add(1);
            fields.cast::<[Word; PREFIX]>().write([address(top.pc), Word::count(offset)]);
            let copy_of = |place: *mut Word| fields.add(PREFIX + place.offset_from_unsigned(start));
            for frame in top.downward() {
                (*frame.pc).each_live(|register| {
                    *copy_of(frame.registers.add(register)) = *frame.registers.add(register)
                });
                if frame.scratch_length() > 0 {
                    copy_of(frame.start())
                        .copy_from_nonoverlapping(frame.start(), frame.scratch_length());
                    *copy_of(frame.registers.add(trailer::CLEAN)) = Word::count(0);
                }
                if frame.start() == start {
                    break;
                }
                let below = Frame::below(frame.start()).expect("a thunk's frame is lower down");
                *copy_of(frame.start().sub(1)) = address(below.pc);
            }
            self.heap.object(Word::header(kind::THUNK, 1, self.routines.thaw as u64), &[array], &[])
        }
    }

    /// Register 0 is what [`Vm::freeze`] made.
    pub(super) unsafe fn thaw(&mut self) -> Flow {
        // SAFETY: the caller's promise, and the stack is made to hold the frames.
        unsafe {
            let array = *self.fp;
            let size = (*array.address()).payload() - PREFIX;
            self.reserve_stack(size)?;
            for index in 0..size {
                let word = array.field(PREFIX + index);
                *self.fp.add(index) =
                    if word.kind() == kind::ADDRESS { Word(word.extra()) } else { word };
            }
            (self.pc, self.fp) =
                (array.field(0).code(), self.fp.add(array.field(1).int() as usize));
        }
        Ok(Exit::Next)
    }

    /// Register 0 is live.
    pub(super) unsafe fn stored_error(&self) -> Diagnostic {
        // SAFETY: the caller's promise.
        let failure = unsafe { Value::new(*self.fp) }.as_foreign::<Failure>();
        failure.expect("a failed thunk holds its error").0.clone()
    }
}
