//! Frames of variable size: starting, suspending and resuming primitives.

use mallee_core::{Demand, Diagnostic, ErrorKind};

use super::cpu::Cpu;
use super::{Exit, Flow};
use crate::heap::HEADROOM;
use crate::link::{Callee, Task, Waiting};
use crate::stack::{Activation, TRAILER, trailer};
use crate::vm::Vm;
use crate::word::{CONS_TAG, Word, kind};
use crate::{Context, Native, Signal, Value};

impl Vm {
    /// Lets `work` describe values, and allocate. It must not use arguments or scratch.
    pub fn with_values<R>(
        &mut self,
        word: Word,
        work: impl for<'h> FnOnce(&Context<'h>, Value<'h>) -> R,
    ) -> R {
        // SAFETY: `word` is live, and `self` is not used during the call.
        unsafe { work(&Context::new(self), Value::new(word)) }
    }

    #[cold]
    pub(super) fn mismatch(&mut self, expected: &str, found: Word) -> Diagnostic {
        self.with_values(found, |cx, found| cx.mismatch(expected, found))
    }

    #[inline]
    pub(super) fn start_task(&mut self) -> Flow {
        self.fuel -= 1;
        if self.heap.wants_collection() || self.fuel < 0 || self.fp > self.stack_limit {
            std::hint::cold_path();
            // Only a suspended task can be scanned or frozen.
            return Ok(self.suspend(Word::NULL));
        }
        // SAFETY: a callee lasts as long as the machine.
        let callee = unsafe { &*self.activation.callee };
        match (callee.task, callee.inspected) {
            (Task::Primitive(native), Some(inspected)) if self.are_plain(inspected) => {
                self.call_native(native)
            }
            _ => self.continue_task(),
        }
    }

    /// Whether the arguments that `bits` stand for are evaluated and have no metadata.
    #[inline(always)]
    fn are_plain(&self, mut bits: u32) -> bool {
        let mut place = self.fp;
        while bits != 0 {
            if bits & 1 != 0 {
                // SAFETY: the frame starts with the primitive's arguments, which are live.
                if unsafe { (*place).is_thunk() || (*place).header_if(kind::META).is_some() } {
                    return false;
                }
            }
            (bits, place) = (bits >> 1, place.wrapping_add(1));
        }
        true
    }

    /// Puts the activation in a trailer, and has the loop evaluate `value` before resuming.
    #[inline]
    pub(super) fn suspend(&mut self, value: Word) -> Exit {
        self.suspend_for(Waiting::Value, value)
    }

    #[inline]
    fn suspend_for(&mut self, waiting: Waiting, value: Word) -> Exit {
        let activation = &self.activation;
        let mut words = [value; TRAILER];
        words[trailer::CURSOR] = activation.cursor;
        words[trailer::CALLEE] = Word(activation.callee as u64 | 1);
        words[trailer::PROGRESS] = Word::count(activation.progress);
        words[trailer::LENGTH] = Word::count(activation.length);
        words[trailer::CLEAN] = Word::count(activation.clean);
        // SAFETY: the stack's slack has room for a trailer above any frame.
        unsafe {
            self.fp = self.fp.add(activation.length);
            self.fp.cast::<[Word; TRAILER]>().write(words);
        }
        self.pc = self.routines.resume(waiting);
        Exit::Next
    }

    #[inline]
    pub(super) fn resume_task(&mut self) -> Flow {
        self.fuel -= 1;
        if self.fp > self.stack_limit {
            self.reserve_stack(0)?;
        }
        if self.fuel < 0 {
            self.check_meter()?;
        }
        if self.heap.wants_collection() {
            self.collect(HEADROOM)?;
        }
        // SAFETY: the frame is a trailer, which `suspend` wrote. A callee lasts as the machine does.
        unsafe {
            let words = self.fp.cast::<[Word; TRAILER]>().read();
            let callee = (words[trailer::CALLEE].0 & !1) as *const Callee;
            let [progress, length, clean] = [trailer::PROGRESS, trailer::LENGTH, trailer::CLEAN]
                .map(|at| words[at].int() as usize);
            let arity = (&*callee).demands.len();
            let resumed = (progress > arity).then_some(words[trailer::VALUE]);
            let cursor = words[trailer::CURSOR];
            self.activation = Activation {
                callee,
                arity,
                length,
                clean,
                progress,
                cursor,
                resumed,
                changed: false,
            };
            self.fp = self.fp.sub(length);
        }
        self.continue_task()
    }

    #[inline(always)]
    fn continue_task(&mut self) -> Flow {
        // SAFETY: a callee lasts as long as the machine.
        let callee = unsafe { &*self.activation.callee };
        match callee.task {
            Task::Primitive(native) => self.call_primitive(callee.demands, native),
            Task::Apply => self.continue_apply(),
            Task::Drive => Ok(Exit::Host),
        }
    }

    #[inline(always)]
    fn call_primitive(&mut self, demands: &[Demand], native: Native) -> Flow {
        for (index, &demand) in demands.iter().enumerate().skip(self.activation.progress) {
            if demand == Demand::Lazy {
                continue;
            }
            self.activation.progress = index;
            // SAFETY: the frame starts with the primitive's arguments, which are live.
            let value = unsafe {
                let (place, value) = (self.fp.add(index), (*self.fp.add(index)).resolve());
                *place = if demand == Demand::Wrapped { value } else { value.bare() };
                *place
            };
            if value.is_thunk() {
                return Ok(self.suspend(value));
            }
            if matches!(demand, Demand::Spine | Demand::Items) {
                let items = demand == Demand::Items;
                let waiting = if items { Waiting::Items } else { Waiting::Spine };
                match self.evaluate_list(value, items) {
                    Ok(None) => {}
                    Ok(Some(thunk)) => return Ok(self.suspend_for(waiting, thunk)),
                    Err(error) => return Err(self.abandon_task(error)),
                }
            }
        }
        self.call_native(native)
    }

    #[inline(always)]
    fn call_native(&mut self, native: Native) -> Flow {
        self.activation.progress = self.activation.arity + 1;
        // SAFETY: the frame is the primitive's, and `self` is not used during the call.
        match native(&unsafe { Context::new(self) }) {
            Ok(value) => Ok(self.finish(value.0)),
            Err(Signal::Need(value)) => Ok(self.suspend(value.0)),
            Err(Signal::Yield) => Ok(self.suspend(Word::NULL)),
            Err(Signal::Error(error)) => Err(self.abandon_task(error)),
        }
    }

    /// Returns `value` from the frame, evaluating it first if need be.
    #[inline(always)]
    pub(super) fn finish(&mut self, value: Word) -> Exit {
        if value.is_thunk() {
            self.wait_with(value, self.routines.finish);
            return Exit::Next;
        }
        // SAFETY: the value is evaluated, and only the host's own frame has nowhere to return to.
        unsafe { Cpu::of(self).give(value) }
    }

    /// Walks `list` from the cursor, and gives the next thunk that has to be evaluated.
    fn evaluate_list(&mut self, list: Word, items: bool) -> Result<Option<Word>, Diagnostic> {
        let mut rest =
            if self.activation.cursor == Word::NULL { list } else { self.activation.cursor };
        let most_cells = self.heap.old.bytes() / 16 + self.heap.young().words() / 2;
        for _ in 0..=most_cells {
            // SAFETY: the list is live, and so are its parts.
            unsafe {
                rest = rest.resolve().bare();
                self.activation.cursor = if rest == Word::NIL { Word::NULL } else { rest };
                if !rest.is_cons() {
                    return match rest {
                        Word::NIL => Ok(None),
                        _ if rest.is_thunk() => Ok(Some(rest)),
                        _ => Err(self.mismatch("a list", rest)),
                    };
                }
                let [head, tail] = rest.untagged(CONS_TAG).cast::<[Word; 2]>().read();
                if items && head.resolve().is_thunk() {
                    return Ok(Some(head.resolve()));
                }
                rest = tail;
            }
            self.spend(1)?;
        }
        Err(Diagnostic::new(
            ErrorKind::Cycle,
            "the whole of a list is needed, but it is an endless cycle",
        ))
    }

    /// Leaves the frame of a task that failed waiting: to make the same call again if that call
    /// changed nothing, and otherwise to fail in the same way.
    #[cold]
    pub(super) fn abandon_task(&mut self, error: Diagnostic) -> Diagnostic {
        let Activation { arity, length, changed, resumed, .. } = self.activation;
        if changed || length > arity {
            self.wait_with(Word::NULL, self.routines.raise);
        } else {
            if resumed.is_none() {
                self.activation.progress = self.activation.progress.min(arity);
            }
            self.suspend(resumed.unwrap_or(Word::NULL));
        }
        error
    }
}
