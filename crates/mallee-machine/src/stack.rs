//! The stack. It holds no addresses of itself, so it can move as it grows.
//!
//! A frame is a window of registers that starts at the frame pointer. The word below it is its
//! return word: the address of the instruction that waits for it, whose `frame` field says how far
//! down the waiting frame starts.
//!
//! ```text
//! a call:       | caller's registers |         return | callee's registers
//! a thunk:      | caller's registers | thunk | return | thunk's registers
//! a primitive:  | arguments, scratch | trailer | thunk | return | ...
//! ```
//!
//! The return word of a thunk's frame has the [`UPDATE`] bit, and in its top 16 bits the register
//! that gets the value before the waiting instruction runs again.

use mallee_core::{Diagnostic, ErrorKind};

use crate::bytecode::Op;
use crate::heap::{Exhausted, Pages};
use crate::link::{Callee, Instr};
use crate::vm::{Vm, amount};
use crate::word::Word;

pub(crate) const UPDATE: u64 = 1;
/// Set by the collector: nothing below this return word points to the young generation.
pub(crate) const BARRIER: u64 = 2;
/// Set by the collector: everything below this return word has been through one collection.
pub(crate) const SEEN: u64 = 4;
pub(crate) const MARKS: u64 = BARRIER | SEEN;
pub(crate) const ADDRESS: u64 = (1 << 48) - 8;
/// The return word of the lowest frame.
pub(crate) const BOTTOM: Word = Word(BARRIER);
const FIRST_WORDS: usize = 2040;
/// A stack that grew past this is given back once it is empty.
const KEPT_WORDS: usize = 1 << 20;

/// The registers that a suspended primitive has above its scratch stack.
pub(crate) mod trailer {
    /// The value that it waits for.
    pub const VALUE: usize = 0;
    pub const CURSOR: usize = 1;
    pub const CALLEE: usize = 2;
    pub const PROGRESS: usize = 3;
    pub const LENGTH: usize = 4;
    pub const CLEAN: usize = 5;
}
pub(crate) const TRAILER: usize = 6;

pub(crate) struct Stack {
    pages: Pages,
    /// The words above the limit that a frame may use without a check.
    slack: usize,
}

impl Stack {
    pub fn new() -> Option<Self> {
        let pages = Pages::plain(FIRST_WORDS)?;
        // SAFETY: the pages are not empty.
        unsafe { pages.start().write(BOTTOM) };
        Some(Self { pages, slack: 256 })
    }

    /// The frame pointer of the lowest frame.
    pub fn base(&self) -> *mut Word {
        self.pages.start().wrapping_add(1)
    }

    /// The highest that a frame may start.
    pub fn limit(&self, most_bytes: usize) -> *mut Word {
        self.pages.start().wrapping_add((self.pages.words() - self.slack).min(most_bytes / 8))
    }
}

/// A waiting frame.
#[derive(Clone, Copy)]
pub(crate) struct Frame {
    pub registers: *mut Word,
    /// The instruction that it waits at.
    pub pc: *mut Instr,
    /// Where the thunk that it waits for is kept, if it waits for one.
    pub thunk: Option<*mut Word>,
}

/// Each of these needs the frame to be on a stack whose frames are all waiting.
impl Frame {
    /// The frame that the one at `fp` returns to.
    #[inline(always)]
    pub unsafe fn below(fp: *mut Word) -> Option<Self> {
        // SAFETY: a frame has a return word, which is `BOTTOM` or names a live instruction.
        unsafe {
            let word = (*fp.sub(1)).0;
            let pc = (word & ADDRESS) as *mut Instr;
            let thunk = (word & UPDATE != 0).then(|| fp.sub(2));
            let size = usize::from(pc.as_ref()?.frame) + usize::from(thunk.is_some());
            Some(Self { registers: fp.sub(size), pc, thunk })
        }
    }

    /// How many words of a suspended primitive lie below the registers.
    #[inline(always)]
    pub unsafe fn scratch_length(self) -> usize {
        // SAFETY: at these two instructions the registers are a trailer.
        unsafe {
            match (*self.pc).op {
                Op::Await | Op::Resume => (*self.registers.add(trailer::LENGTH)).int() as usize,
                _ => 0,
            }
        }
    }

    /// The frame pointer: the word above the frame's own return word.
    #[inline(always)]
    pub unsafe fn start(self) -> *mut Word {
        // SAFETY: the caller's promise.
        unsafe { self.registers.sub(self.scratch_length()) }
    }

    /// As [`Frame::downward`], with each run of calls from one instruction given as its lowest frame
    /// and its length. That makes short work of a runaway recursion.
    pub unsafe fn runs(self) -> impl Iterator<Item = (Self, usize)> {
        // SAFETY: the caller's promise. A frame with the return word of the one above it is
        // followed by another of the same size.
        std::iter::successors(Some((self, 1)), |&(above, _)| unsafe {
            let (mut frame, mut length) = (Self::below(above.start())?, 1);
            if frame.thunk.is_none() && frame.scratch_length() == 0 {
                let size = usize::from((*frame.pc).frame);
                while (*frame.registers.sub(1)).0 & !MARKS == frame.pc as u64 {
                    (frame.registers, length) = (frame.registers.sub(size), length + 1);
                }
            }
            Some((frame, length))
        })
    }

    /// This frame and all those below it.
    pub unsafe fn downward(self) -> impl Iterator<Item = Self> {
        // SAFETY: the caller's promise.
        std::iter::successors(Some(self), |frame| unsafe { Self::below(frame.start()) })
    }
}

/// The state of the running primitive, whose arguments and scratch stack start at the frame pointer.
pub(crate) struct Activation {
    pub callee: *const Callee,
    pub arity: usize,
    /// Arguments and scratch together.
    pub length: usize,
    /// How many of those, from the start of the scratch stack, hold nothing young.
    pub clean: usize,
    /// How many arguments meet their demands; one more once the primitive has been called.
    pub progress: usize,
    /// How far the list that is being evaluated for a demand has got, or null.
    pub cursor: Word,
    pub resumed: Option<Word>,
    /// Whether this call has replaced an argument, and so could not be repeated.
    pub changed: bool,
}

impl Activation {
    #[inline(always)]
    pub fn new(callee: *const Callee, arity: usize) -> Self {
        let (cursor, resumed) = (Word::NULL, None);
        Self {
            callee,
            arity,
            length: arity,
            clean: 0,
            progress: 0,
            cursor,
            resumed,
            changed: false,
        }
    }

    #[inline(always)]
    pub fn get(&self, fp: *mut Word, index: usize) -> Word {
        assert!(index < self.length, "a primitive reads past its scratch stack");
        // SAFETY: the frame holds `length` values.
        unsafe { *fp.add(index) }
    }

    #[inline(always)]
    pub fn set(&mut self, fp: *mut Word, index: usize, value: Word) {
        assert!(index < self.length, "a primitive writes past its scratch stack");
        self.changed = true;
        // An argument's place wraps round to a number that is too big to matter.
        self.clean = self.clean.min(index.wrapping_sub(self.arity));
        // SAFETY: the frame holds `length` values.
        unsafe { *fp.add(index) = value };
    }

    #[inline(always)]
    pub fn pop(&mut self, fp: *mut Word) -> Option<Word> {
        let below = (self.length - self.arity).checked_sub(1)?;
        (self.length, self.clean, self.changed) = (self.length - 1, self.clean.min(below), true);
        // SAFETY: the frame held one value more than it now does.
        Some(unsafe { *fp.add(self.length) })
    }

    #[inline(always)]
    pub fn truncate(&mut self, length: usize) {
        self.changed = true;
        self.length = self.length.min(length);
        self.clean = self.clean.min(self.length - self.arity);
    }
}

impl Vm {
    pub fn stack_words(&self) -> usize {
        (self.fp.addr() - self.stack.base().addr()) / 8
    }

    pub fn top_frame(&self) -> Frame {
        Frame { registers: self.fp, pc: self.pc, thunk: None }
    }

    /// The end of the scratch stack, with room for `count` more values.
    #[inline(always)]
    fn scratch_room(&mut self, count: usize) -> *mut Word {
        let length = self.activation.length;
        if self.fp.wrapping_add(length + count) > self.stack_limit {
            self.reserve_stack(length + count).unwrap_or_else(|_| Exhausted::Stack.raise());
        }
        self.fp.wrapping_add(length)
    }

    #[inline(always)]
    pub fn push_scratch(&mut self, value: Word) {
        // SAFETY: there is room for it.
        unsafe { self.scratch_room(1).write(value) };
        self.activation.length += 1;
    }

    #[inline(always)]
    pub fn push_scratch_reversed(&mut self, values: &[Word], places: &[u32]) {
        let end = self.scratch_room(places.len());
        for (index, &place) in places.iter().rev().enumerate() {
            // SAFETY: there is room for one value for each place.
            unsafe { end.add(index).write(values[place as usize]) };
        }
        self.activation.length += places.len();
    }

    /// Makes sure that a frame may start `words` above the frame pointer.
    #[cold]
    pub fn reserve_stack(&mut self, words: usize) -> Result<(), Diagnostic> {
        let needed = self.stack_words() + words + 1;
        if needed > self.config.limits.stack / 8 {
            return Err(self.stack_limit_error());
        }
        self.resize_stack(needed).ok_or_else(|| {
            Diagnostic::new(ErrorKind::StackLimit, "stack overflow: the system has no more memory")
        })
    }

    pub fn stack_limit_error(&self) -> Diagnostic {
        let limit = amount(self.config.limits.stack);
        Diagnostic::new(
            ErrorKind::StackLimit,
            format!("stack overflow: recursion passed the stack limit of {limit}"),
        )
    }

    fn resize_stack(&mut self, needed: usize) -> Option<()> {
        let (used, words) = (self.stack_words(), self.stack.pages.words());
        let slack = self.stack.slack;
        if needed + slack > words {
            let generous =
                (words * if words < KEPT_WORDS { 8 } else { 2 }).min(self.config.limits.stack / 8);
            self.stack.pages.resize(generous.max(needed) + slack, words)?;
            self.fp = self.stack.base().wrapping_add(used);
        }
        self.stack_limit = self.stack.limit(self.config.limits.stack);
        Some(())
    }

    /// Makes the slack cover a frame of `registers` and the start of another like it.
    #[inline]
    pub fn allow_registers(&mut self, registers: usize) {
        let slack = 2 * registers + 64;
        if slack > self.stack.slack {
            // Frames that are already waiting were admitted under the old limit.
            let admitted = self.stack.pages.words() - self.stack.slack;
            let previous = std::mem::replace(&mut self.stack.slack, slack);
            if self.resize_stack(admitted).is_none() {
                self.stack.slack = previous;
                Exhausted::System.raise();
            }
        }
        if registers > self.arguments.len() {
            self.arguments.resize(registers, Word::NULL);
        }
    }

    /// Empties the stack.
    pub fn reset_stack(&mut self) {
        self.sharing.clear();
        if self.stack.pages.words() > KEPT_WORDS
            && let Some(pages) = Pages::plain(FIRST_WORDS + self.stack.slack)
        {
            // SAFETY: the pages are not empty.
            unsafe { pages.start().write(BOTTOM) };
            self.stack.pages = pages;
        }
        self.fp = self.stack.base();
        self.stack_limit = self.stack.limit(self.config.limits.stack);
    }
}
