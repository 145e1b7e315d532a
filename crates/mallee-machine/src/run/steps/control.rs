//! Moves, evaluation, calls and returns.

use crate::bytecode::{Flags, Op};
use crate::link::{Callee, Instr, PACKED};
use crate::run::Exit;
use crate::run::cpu::{Cpu, MANY, Step, each, step};
use crate::stack::{Activation, trailer};
use crate::word::{CONS_TAG, OBJECT_TAG, THUNK_TAG, Word, kind};

step!(General, |cpu| cpu.exit(Exit::General));

step!(
    /// Evaluates `b`, and leaves what it turns out to be to the general case.
    Inspect,
    |cpu| {
        let value = cpu.b();
        if value.is_thunk() { cpu.force::<true>(cpu.instr().b, value) } else { cpu.exit(Exit::General) }
    }
);

step!(Skip, |cpu| cpu.next());

step!(Jump, |cpu| cpu.jump());

step!(Move, |cpu| cpu.result(cpu.b()));

step!(Immediate, |cpu| cpu.result(cpu.k()));

step!(Constant, |cpu| cpu.result(*(cpu.instr().k as *const Word)));

step!(Global, |cpu| {
    let value = *(cpu.instr().k as *const Word);
    // A slot that is unset, or holds an evaluated thunk, is put right once.
    if value.is_thunk() && (value == Word::UNSET || !(*value.untagged(THUNK_TAG)).is_header()) {
        return cpu.exit(Exit::General);
    }
    cpu.result(value)
});

step!(Eval, |cpu| {
    let value = cpu.b();
    if value.is_thunk() { cpu.force::<false>(cpu.instr().b, value) } else { cpu.next() }
});

step!(Return, |cpu| {
    let value = cpu.b();
    if value.is_thunk() { cpu.defer::<Inspect>() } else { cpu.give(value) }
});

step!(ReturnImmediate, |cpu| cpu.give(cpu.k()));

step!(ReturnConstant, |cpu| cpu.give(*(cpu.instr().k as *const Word)));

step!(Call<COUNT: usize>, |cpu| {
    cpu.push::<COUNT>();
    cpu.enter::<true>(cpu.instr().x as *mut Instr)
});

step!(TailCall<COUNT: usize>, |cpu| {
    cpu.pass::<COUNT>(cpu.fp);
    cpu.enter::<false>(cpu.instr().x as *mut Instr)
});

step!(Loop<COUNT: usize>, |cpu| {
    { cpu }.pass::<COUNT>(cpu.fp.add(cpu.instr().a.into()));
    cpu.enter::<false>(cpu.instr().x as *mut Instr)
});

step!(MarkedCall<COUNT: usize>, |cpu| {
    cpu.mark::<COUNT>();
    cpu.enter::<true>(cpu.instr().x as *mut Instr)
});

step!(Apply<COUNT: usize, TAIL: bool>, |cpu| {
    let function = cpu.b();
    let count = cpu.count::<COUNT>();
    match function.header_if(kind::FUNCTION) {
        Some(header) if Instr::arity(header.code()) == count => {
            if TAIL {
                cpu.pass::<COUNT>(cpu.fp);
            } else {
                cpu.push::<COUNT>();
            }
            cpu.unpack(function.untagged(OBJECT_TAG), header, count);
            if TAIL { cpu.enter::<false>(header.code()) } else { cpu.enter::<true>(header.code()) }
        }
        _ => cpu.defer::<ApplyOther<COUNT>>(),
    }
});

step!(
    /// Calls a partial application that these arguments complete, or else starts the general task.
    ApplyOther<COUNT: usize>,
    |cpu| {
        let (function, count) = (cpu.b().resolve(), cpu.count::<COUNT>());
        match cpu.instr().op {
            Op::Apply => cpu.push::<COUNT>(),
            _ if cpu.instr().flags.has(Flags::SENSE) => cpu.mark::<COUNT>(),
            _ => cpu.pass::<COUNT>(cpu.fp),
        }
        let shift = |by: usize| {
            let last = cpu.fp.add(count - 1);
            each(0..count, |back| *last.add(by).sub(back) = *last.sub(back));
        };
        if let Some(partial) = function.header_if(kind::PARTIAL) {
            let (held, closure) = (partial.extra() as usize - 1, function.field(0).untagged(OBJECT_TAG));
            if Instr::arity((*closure).code()) == held + count {
                shift(held);
                each(0..held, |index| cpu.fp.add(index).write_volatile(function.field(1 + index)));
                cpu.unpack(closure, *closure, held + count);
                return cpu.enter::<true>((*closure).code());
            }
        }
        shift(1);
        *cpu.fp = function;
        let vm = &mut *cpu.vm;
        vm.activation = Activation { length: 1 + count, ..Activation::new(vm.routines.apply, 0) };
        cpu.exit(Exit::Start)
    }
);

step!(Primitive, |cpu| {
    // Packed places beyond the count name register 0, which may be copied though it is not used.
    if usize::from(cpu.instr().c) <= PACKED {
        cpu.push::<PACKED>();
    } else {
        cpu.push::<MANY>();
    }
    (*cpu.vm).activation = Activation::new(cpu.instr().x as *const Callee, cpu.instr().c.into());
    cpu.exit(Exit::Start)
});

step!(Resume, |cpu| {
    let value = cpu.get(trailer::VALUE as u16);
    if value.is_thunk() {
        cpu.force::<false>(trailer::VALUE as u16, value)
    } else {
        cpu.exit(Exit::Resume)
    }
});

/// After this many evaluated cells in a row the task takes over, because it can tell a cycle.
const CELLS_AT_ONCE: usize = 64;

step!(
    /// As [`Resume`] while a list is evaluated for a primitive: goes on from one thunk to the next.
    ResumeList<ITEMS: bool>,
    |cpu| {
        let [value, cursor] = [trailer::VALUE as u16, trailer::CURSOR as u16];
        let mut needed = cpu.get(value);
        for _ in 0..CELLS_AT_ONCE {
            if needed.is_thunk() {
                cpu.set(value, needed);
                return cpu.force::<false>(value, needed);
            }
            let rest = cpu.get(cursor).resolve();
            if !rest.is_cons() {
                break;
            }
            let [head, tail] = rest.untagged(CONS_TAG).cast::<[Word; 2]>().read();
            if ITEMS && head.resolve().is_thunk() {
                needed = head.resolve();
            } else {
                needed = tail.resolve();
                cpu.set(cursor, needed);
                (*cpu.vm).fuel -= 1;
            }
        }
        cpu.exit(Exit::Resume)
    }
);
