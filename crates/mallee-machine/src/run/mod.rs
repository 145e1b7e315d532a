//! Evaluation: the loop, and what it does when a handler returns to it.

mod apply;
mod blame;
mod cpu;
mod form;
#[cfg(tail_calls)]
mod fusion;
mod general;
mod inline;
mod operators;
mod steps;
mod task;
mod unwind;

pub(crate) use cpu::Handler;
pub(crate) use form::{Form, LONGEST_FUSION, handler};
pub(crate) use inline::inline_native;
pub(crate) use steps::reciprocal;

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use mallee_core::Diagnostic;

use crate::heap::Exhausted;
use crate::stack::Activation;
use crate::vm::{Vm, out_of_memory};
use crate::word::Word;
use crate::{Context, Outcome, Signal};

/// Why a handler returned to the loop. The registers are saved.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Exit {
    /// Run the instruction at `pc`.
    Next,
    /// `pc` is the `Enter` of code that has run out of fuel or of stack.
    Poll,
    /// The instruction needs `wanted` words of nursery.
    Collect,
    /// The instruction's quick path does not apply. What it inspects is evaluated.
    General,
    /// The frame holds the arguments of `activation`.
    Start,
    /// The frame is the trailer of a task that can go on.
    Resume,
    /// The remembered set has no room for `unremembered`.
    Remember,
    /// The instruction needs the value of `black_hole`.
    Cycle,
    /// It is the turn of the host's step.
    Host,
}

pub(crate) type HostStep<'a> = dyn for<'h> FnMut(&Context<'h>) -> Outcome<'h, ()> + 'a;

/// What the loop does next. An error leaves the top frame waiting at `pc`.
type Flow = Result<Exit, Diagnostic>;

impl Vm {
    pub fn drive(&mut self, step: &mut HostStep<'_>) -> Result<(), Diagnostic> {
        self.check_cancelled()?;
        self.reset_stack();
        self.activation = Activation::new(self.routines.drive, 0);
        let result = match catch_unwind(AssertUnwindSafe(|| self.run(step))) {
            Ok(result) => result.map_err(|error| self.fail(error)),
            Err(payload) => {
                let error = match payload.downcast_ref() {
                    Some(Exhausted::Limit) => self.heap_limit(),
                    Some(Exhausted::Stack) => self.stack_limit_error(),
                    Some(Exhausted::System) | None => out_of_memory(),
                };
                // Whatever was running, its frame has a return word and room for one register.
                self.wait_with(Word::NULL, self.routines.raise);
                if payload.is::<Exhausted>() {
                    Err(self.fail(error))
                } else {
                    self.fail_after_panic();
                    resume_unwind(payload)
                }
            }
        };
        self.observe_host();
        self.reset_stack();
        result
    }

    /// Replaces the top frame by one whose only register is `value`, waiting at `pc`.
    #[inline(always)]
    fn wait_with(&mut self, value: Word, pc: *mut crate::link::Instr) {
        // SAFETY: every frame has room for a register.
        unsafe { self.fp.write(value) };
        self.pc = pc;
    }

    fn run(&mut self, step: &mut HostStep<'_>) -> Result<(), Diagnostic> {
        let observed = self.observer.is_some();
        let mut exit = Exit::Start;
        loop {
            exit = match exit {
                Exit::Next => {
                    if observed {
                        self.observe();
                    }
                    // SAFETY: the saved registers are those of a linked instruction.
                    unsafe { ((*self.pc).handler)(self.pc, self.fp, self.heap.hp, self) }
                }
                Exit::Start => self.start_task()?,
                Exit::Resume => self.resume_task()?,
                Exit::General => self.general()?,
                Exit::Poll => self.poll()?,
                Exit::Collect => self.collect(self.wanted).map(|()| Exit::Next)?,
                Exit::Remember => {
                    self.heap.remembered.push(self.unremembered);
                    Exit::Next
                }
                Exit::Cycle => self.cycle()?,
                Exit::Host => {
                    self.activation.progress = 1;
                    if observed {
                        self.observe_host();
                    }
                    // SAFETY: the frame is the host's, and `self` is not used during the call.
                    match step(&unsafe { Context::new(self) }) {
                        Ok(()) => {
                            self.wait_with(Word::NULL, self.routines.finish);
                            return if self.fuel < 0 { self.check_meter() } else { Ok(()) };
                        }
                        Err(Signal::Need(value)) => self.suspend(value.0),
                        Err(Signal::Yield) => self.suspend(Word::NULL),
                        Err(Signal::Error(error)) => return Err(self.abandon_task(error)),
                    }
                }
            }
        }
    }

    #[cold]
    fn poll(&mut self) -> Flow {
        // SAFETY: `pc` is an `Enter`, which says what is live only once its code is linked.
        unsafe { self.link(self.pc) };
        if self.fp > self.stack_limit {
            self.reserve_stack(0)?;
        }
        if self.fuel < 0 {
            self.check_meter()?;
        }
        self.pc = self.pc.wrapping_add(1);
        Ok(Exit::Next)
    }
}
