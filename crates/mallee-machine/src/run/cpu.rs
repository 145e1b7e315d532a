//! The machine's four registers, and the moves that instructions are made of.
//!
//! A handler takes the registers as arguments and ends by calling the next handler, which an
//! optimised build turns into a jump. Whatever is rare or complicated saves them and returns an
//! [`Exit`] to the loop instead, so handlers need no stack frame.
//!
//! Every method here relies on what the linker checked: `pc` is a linked instruction, the
//! registers that it reads hold live values, and the stack has slack for its frame and the next.

use std::marker::PhantomData;
use std::mem::{MaybeUninit, offset_of};

use super::Exit;
use crate::bytecode::{Flags, Op};
use crate::link::{ABSOLUTE, Instr, PACKED};
use crate::stack::{ADDRESS, MARKS, UPDATE};
use crate::vm::Vm;
use crate::word::{THUNK_TAG, Word, kind};

pub(crate) type Handler = unsafe fn(*mut Instr, *mut Word, *mut Word, *mut Vm) -> Exit;

/// Stands for any number of registers above [`PACKED`].
pub(super) const MANY: usize = PACKED + 1;

/// A loop that the compiler will not unroll. Unrolling only slows the short loops of handlers, and
/// takes so many registers that they would need a stack frame.
#[inline(always)]
pub(super) fn each(indices: std::ops::Range<usize>, mut step: impl FnMut(usize)) {
    let mut index = indices.start;
    while index < indices.end {
        step(index);
        index += 1;
        #[cfg(tail_calls)]
        // SAFETY: there is no instruction here, and the register keeps its value.
        unsafe {
            std::arch::asm!("/* {0} */", inout(reg) index, options(nomem, nostack, preserves_flags));
        }
    }
}

/// The work of one instruction, followed by `Next` if it goes on to the instruction after it.
pub(super) trait Step {
    unsafe fn run<const THREADED: bool, Next: Step>(cpu: Cpu<THREADED, Next>) -> Exit;
}

/// Declares a [`Step`], whose body may use the unsafe methods of [`Cpu`].
macro_rules! step {
    ($(#[$meta:meta])* $name:ident $(<$($parameter:ident: $type:ty),*>)?, |$cpu:ident| $body:expr) => {
        $(#[$meta])*
        pub(in crate::run) struct $name$(<$(const $parameter: $type),*>)?;

        impl$(<$(const $parameter: $type),*>)? Step for $name$(<$($parameter),*>)? {
            #[inline(always)]
            #[allow(unused_mut)]
            unsafe fn run<const THREADED: bool, Next: Step>(mut $cpu: Cpu<THREADED, Next>) -> Exit {
                // SAFETY: the linker chose this step for the instruction, and checked its operands.
                // A step reads through a value only after testing its tag and its header.
                unsafe { $body }
            }
        }
    };
}
pub(super) use step;

step!(
    /// Goes to the instruction's own handler.
    Dispatch,
    |cpu| cpu.goto(cpu.pc)
);

/// The handler that does `S`.
#[inline(never)]
pub(super) unsafe fn entry<const THREADED: bool, S: Step>(
    pc: *mut Instr,
    fp: *mut Word,
    hp: *mut Word,
    vm: *mut Vm,
) -> Exit {
    // SAFETY: the caller passes the machine's registers.
    unsafe { S::run(Cpu::<THREADED, Dispatch> { pc, fp, hp, vm, next: PhantomData }) }
}

/// Adds an updated old thunk to the remembered set, out of line so that returns stay small.
#[inline(never)]
unsafe fn remember<const THREADED: bool>(
    pc: *mut Instr,
    fp: *mut Word,
    hp: *mut Word,
    vm: *mut Vm,
    thunk: *mut Word,
) -> Exit {
    let cpu = Cpu::<THREADED, Dispatch> { pc, fp, hp, vm, next: PhantomData };
    // SAFETY: the caller passes the machine's registers, and a thunk that holds its value.
    unsafe {
        let heap = &mut (*vm).heap;
        if (*thunk).is_pointer() && heap.is_young((*thunk).0) {
            if heap.remembered.len() == heap.remembered.capacity() {
                (*vm).unremembered = thunk;
                return cpu.exit(Exit::Remember);
            }
            heap.remembered.push(thunk);
        }
        cpu.goto(pc)
    }
}

/// Without `THREADED`, every instruction returns to the loop, and counts what it does.
pub(super) struct Cpu<const THREADED: bool, Next> {
    pub pc: *mut Instr,
    pub fp: *mut Word,
    pub hp: *mut Word,
    pub vm: *mut Vm,
    next: PhantomData<Next>,
}

impl<const THREADED: bool, Next> Clone for Cpu<THREADED, Next> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<const THREADED: bool, Next> Copy for Cpu<THREADED, Next> {}

impl Cpu<false, Dispatch> {
    /// The saved registers, for code outside handlers that makes one of their moves.
    #[inline(always)]
    pub fn of(vm: &mut Vm) -> Self {
        Self { pc: vm.pc, fp: vm.fp, hp: vm.heap.hp, vm, next: PhantomData }
    }
}

#[expect(unsafe_op_in_unsafe_fn, reason = "the module's opening states the one invariant of all")]
impl<const THREADED: bool, Next: Step> Cpu<THREADED, Next> {
    #[inline(always)]
    pub fn before<Other>(self) -> Cpu<THREADED, Other> {
        Cpu { pc: self.pc, fp: self.fp, hp: self.hp, vm: self.vm, next: PhantomData }
    }

    #[inline(always)]
    pub unsafe fn instr<'i>(self) -> &'i Instr {
        &*self.pc
    }

    #[inline(always)]
    pub unsafe fn get(self, register: u16) -> Word {
        *self.fp.add(register.into())
    }

    #[inline(always)]
    pub unsafe fn set(self, register: u16, value: Word) {
        *self.fp.add(register.into()) = value;
    }

    #[inline(always)]
    pub unsafe fn b(self) -> Word {
        self.get(self.instr().b)
    }

    #[inline(always)]
    pub unsafe fn c(self) -> Word {
        self.get(self.instr().c)
    }

    #[inline(always)]
    pub unsafe fn k(self) -> Word {
        Word(self.instr().k)
    }

    /// The left and right operands of arithmetic or a comparison.
    #[inline(always)]
    pub unsafe fn operands(self) -> [Word; 2] {
        let other = match self.instr().op {
            Op::Arithmetic | Op::Branch => self.c(),
            _ if self.k().is_pointer() => *self.k().address(),
            _ => self.k(),
        };
        if self.instr().flags.has(Flags::SWAPPED) { [other, self.b()] } else { [self.b(), other] }
    }

    /// The value of one of the `COUNT` registers that a call or a closure lists.
    #[inline(always)]
    pub unsafe fn listed<const COUNT: usize>(self, index: usize) -> Word {
        let packed = self.pc.byte_add(offset_of!(Instr, k)).cast::<u16>();
        let registers = if COUNT == MANY { self.instr().k as *mut u16 } else { packed };
        self.get(*registers.add(index))
    }

    #[inline(always)]
    pub unsafe fn count<const COUNT: usize>(self) -> usize {
        if COUNT == MANY { self.instr().c.into() } else { COUNT }
    }

    /// The value of an entry of an operand list, which is a register or a constant.
    #[inline(always)]
    pub unsafe fn operand(self, index: usize) -> Word {
        let entry = *(self.instr().k as *const u64).add(index);
        let base = std::hint::select_unpredictable(
            entry & ABSOLUTE == 0,
            self.fp as u64,
            ABSOLUTE.wrapping_neg(),
        );
        *(base.wrapping_add(entry) as *const Word)
    }

    #[inline(always)]
    pub unsafe fn exit(self, exit: Exit) -> Exit {
        let vm = &mut *self.vm;
        (vm.pc, vm.fp, vm.heap.hp) = (self.pc, self.fp, self.hp);
        exit
    }

    #[inline(always)]
    pub unsafe fn goto(mut self, pc: *mut Instr) -> Exit {
        self.pc = pc;
        if THREADED {
            ((*pc).handler)(pc, self.fp, self.hp, self.vm)
        } else {
            self.exit(Exit::Next)
        }
    }

    #[inline(always)]
    pub unsafe fn next(mut self) -> Exit {
        self.pc = self.pc.add(1);
        Next::run(self.before::<Dispatch>())
    }

    /// Puts `value` in register `a`, and goes on.
    #[inline(always)]
    pub unsafe fn result(self, value: Word) -> Exit {
        self.set(self.instr().a, value);
        self.next()
    }

    #[inline(always)]
    pub unsafe fn jump(self) -> Exit {
        // Keeps the two ways out of a branch apart: a conditional move would stall what follows.
        #[cfg(tail_calls)]
        std::arch::asm!("", options(nomem, nostack, preserves_flags));
        self.goto(self.instr().x as *mut Instr)
    }

    #[inline(always)]
    pub unsafe fn jump_if(self, condition: bool) -> Exit {
        if condition { self.jump() } else { self.next() }
    }

    #[inline(always)]
    pub unsafe fn miss(self) -> Exit {
        self.goto(self.pc.offset(self.instr().miss as isize))
    }

    #[inline(always)]
    pub unsafe fn is_speculative(self) -> bool {
        self.instr().flags.has(Flags::SPECULATIVE)
    }

    /// Leaves the instruction to a step that is compiled out of line.
    #[inline(always)]
    pub unsafe fn defer<S: Step>(self) -> Exit {
        entry::<THREADED, S>(self.pc, self.fp, self.hp, self.vm)
    }

    /// Takes `words` of the nursery. If there are not so many, [`Cpu::collect`] must follow.
    #[inline(always)]
    pub unsafe fn allocate(&mut self, words: usize) -> Option<*mut Word> {
        let (object, end) = (self.hp, self.hp.wrapping_add(words));
        if end > (*self.vm).heap.limit {
            std::hint::cold_path();
            return None;
        }
        self.hp = end;
        Some(object)
    }

    #[inline(always)]
    pub unsafe fn collect(self, words: usize) -> Exit {
        (*self.vm).wanted = words;
        self.exit(Exit::Collect)
    }

    /// Starts `code`, whose registers are in place, unless it is time to look at the limits.
    #[inline(always)]
    pub unsafe fn enter<const DEEPER: bool>(mut self, code: *mut Instr) -> Exit {
        let vm = &mut *self.vm;
        vm.fuel -= 1;
        if vm.fuel < 0 || (DEEPER && self.fp > vm.stack_limit) {
            std::hint::cold_path();
            self.pc = code.sub(1);
            return self.exit(Exit::Poll);
        }
        self.goto(code)
    }

    /// Copies the captures of a closure to the registers from `first`.
    #[inline(always)]
    pub unsafe fn unpack(self, closure: *const Word, header: Word, first: usize) {
        let (from, to) = (
            closure.add(1).cast::<MaybeUninit<Word>>(),
            self.fp.add(first).cast::<MaybeUninit<Word>>(),
        );
        // Always copying four is quicker than a branch. Volatile keeps each a single word, which
        // can be forwarded from the store that made a fresh closure.
        for index in 0..PACKED {
            to.add(index).write(from.add(index).read_volatile());
        }
        if header.size_byte() > PACKED {
            let size = Instr::captures(header.code()).max(header.size_byte());
            each(PACKED..size, |index| to.add(index).write(from.add(index).read_volatile()));
        }
    }

    /// Evaluates the thunk in `register`, and then runs this instruction again.
    #[inline(always)]
    pub unsafe fn force<const MAY_SPECULATE: bool>(mut self, register: u16, thunk: Word) -> Exit {
        let object = thunk.untagged(THUNK_TAG);
        let first = *object;
        if first.kind() != kind::THUNK {
            if first.kind() == kind::BLACK_HOLE {
                std::hint::cold_path();
                (*self.vm).black_hole = object;
                return self.exit(Exit::Cycle);
            }
            self.set(register, first);
            return self.goto(self.pc);
        }
        if MAY_SPECULATE && self.is_speculative() {
            return self.miss();
        }
        self.fp = self.fp.add(usize::from(self.instr().frame) + 1);
        *self.fp.sub(2) = thunk;
        *self.fp.sub(1) = Word((self.pc as u64 + UPDATE) | u64::from(register) << 48);
        *object = Word(first.0 + u64::from(kind::BLACK_HOLE - kind::THUNK));
        self.unpack(object, first, 0);
        if !THREADED {
            (*self.vm).counts.thunks_forced += 1;
            (*self.vm).entered = object;
        }
        self.enter::<true>(first.code())
    }

    /// As [`Cpu::force`], for an entry of an operand list. Only a register can hold a thunk.
    #[inline(always)]
    pub unsafe fn force_operand(self, index: usize, thunk: Word) -> Exit {
        let entry = *(self.instr().k as *const u64).add(index);
        debug_assert_eq!(entry & ABSOLUTE, 0);
        self.force::<false>((entry / 8) as u16, thunk)
    }

    /// Returns an evaluated value from the frame.
    #[inline(always)]
    pub unsafe fn give(mut self, value: Word) -> Exit {
        let word = (*self.fp.sub(1)).0;
        if word & UPDATE == 0 {
            let call = (word & !MARKS) as *mut Instr;
            self.fp = self.fp.sub((*call).frame.into());
            self.set((*call).a, value);
            return self.goto(call.add(1));
        }
        let (waiting, thunk) =
            ((word & ADDRESS) as *mut Instr, (*self.fp.sub(2)).untagged(THUNK_TAG));
        *thunk = value;
        self.fp = self.fp.sub(usize::from((*waiting).frame) + 1);
        self.set((word >> 48) as u16, value);
        if !THREADED {
            (*self.vm).counts.updates += 1;
        }
        if (*self.vm).heap.is_young(thunk as u64) {
            self.goto(waiting)
        } else {
            remember::<THREADED>(waiting, self.fp, self.hp, self.vm, thunk)
        }
    }

    /// Makes the listed registers the first of a frame at `frame`, which may overlap this one.
    #[inline(always)]
    pub unsafe fn pass<const COUNT: usize>(&mut self, frame: *mut Word) {
        if COUNT == MANY {
            let (count, waiting) = (self.count::<COUNT>(), (*self.vm).arguments.as_mut_ptr());
            each(0..count, |index| waiting.add(index).write_volatile(self.listed::<COUNT>(index)));
            each(0..count, |index| frame.add(index).write(waiting.add(index).read_volatile()));
        } else {
            let values: [Word; COUNT] = std::array::from_fn(|index| self.listed::<COUNT>(index));
            (0..COUNT).for_each(|index| frame.add(index).write_volatile(values[index]));
        }
        self.fp = frame;
    }

    /// As [`Cpu::pass`], for a new frame that returns to this instruction.
    #[inline(always)]
    pub unsafe fn push<const COUNT: usize>(&mut self) {
        self.pass::<COUNT>(self.fp.add(self.instr().frame.into()));
        *self.fp.sub(1) = Word(self.pc as u64);
    }

    /// As [`Cpu::push`] for a tail call, reusing the word that the last such call left.
    #[inline(always)]
    pub unsafe fn mark<const COUNT: usize>(&mut self) {
        let word = (*self.fp.sub(1)).0;
        if word & UPDATE == 0
            && matches!((*((word & ADDRESS) as *const Instr)).op, Op::MarkedCall | Op::TailApply)
        {
            *self.fp.sub(1) = Word(self.pc as u64 | word & MARKS);
            self.pass::<COUNT>(self.fp);
        } else {
            self.push::<COUNT>();
        }
    }
}
