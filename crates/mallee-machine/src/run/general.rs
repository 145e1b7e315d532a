//! Each instruction in full: through metadata, on unusual values, and with its errors.

use mallee_core::primitive::Inline;
use mallee_core::{Diagnostic, ErrorKind};

use super::cpu::Cpu;
use super::{Exit, Flow};
use crate::bytecode::{Flags, Op, SlotRef};
use crate::heap::HEADROOM;
use crate::link::Instr;
use crate::vm::Vm;
use crate::word::{CONS_TAG, Word, kind};
use crate::{Context, Symbol, Value, View};

/// The error of taking the head or the tail of what is no list cell.
#[cold]
pub(super) fn no_cell<'h>(cx: &Context<'h>, part: &str, found: Value<'h>) -> Diagnostic {
    match found.bare().view() {
        View::Nil => {
            Diagnostic::new(ErrorKind::Value, format!("cannot take the {part} of an empty list"))
        }
        _ => cx.mismatch("a list", found),
    }
}

#[cold]
fn no_key<'h>(cx: &Context<'h>, found: Value<'h>, key: Symbol<'h>) -> Diagnostic {
    let Some(block) = found.as_block() else {
        return cx.mismatch(&format!("a block to look up '{}' in", cx.name(key)), found);
    };
    cx.missing_key(block, key)
}

impl Vm {
    pub(super) fn general(&mut self) -> Flow {
        // SAFETY: `pc` is a linked instruction, and what it inspects is evaluated.
        unsafe {
            let instr = &*self.pc;
            match instr.op {
                Op::Interpolate => self.interpolate(instr),
                Op::Arithmetic | Op::ArithmeticConstant | Op::Branch | Op::BranchConstant => {
                    self.binary(instr)
                }
                Op::ResumeBranch => Ok(self.resume_branch()),
                Op::Unlinked => {
                    self.link(self.pc.sub(1));
                    Ok(Exit::Next)
                }
                Op::Global => self.global(instr),
                Op::Array | Op::BlockFromList | Op::Load | Op::Store => self.bulk(instr),
                Op::Thaw => self.thaw(),
                Op::Raise => Err(self.stored_error()),
                _ => self.inspect(instr),
            }
        }
    }

    unsafe fn global(&mut self, instr: &Instr) -> Flow {
        let (place, slot) = (instr.k as *mut Word, SlotRef::from_bits(instr.x as u32));
        // SAFETY: the instruction belongs to a live instance, and `place` is the slot that it names.
        unsafe {
            let value = if *place == Word::UNSET {
                let instance = Instr::place(self.pc).expect("only modules have slots").instance;
                self.make_global(self.owner(instance, slot), slot.index)?
            } else {
                (*place).resolve()
            };
            self.heap.store(place, value);
            Ok(Cpu::of(self).result(value))
        }
    }

    /// The instructions that take register `b` apart.
    unsafe fn inspect(&mut self, instr: &Instr) -> Flow {
        let (cpu, sense) = (Cpu::of(self), instr.flags.has(Flags::SENSE));
        // SAFETY: `b` is live and evaluated, and each arm tests it before reading through it.
        unsafe {
            let value = cpu.b().bare();
            let cell = value.untagged(CONS_TAG);
            let found = || Value::new(value).as_block()?.get(Symbol::new(instr.k as u32));
            Ok(match instr.op {
                Op::BranchNil => cpu.jump_if((value == Word::NIL) == sense),
                Op::BranchBool if matches!(value, Word::TRUE | Word::FALSE) => {
                    cpu.jump_if(value == Word::bool(sense))
                }
                Op::Head if value.is_cons() => cpu.result(*cell),
                Op::Tail if value.is_cons() => cpu.result(*cell.add(1)),
                Op::CaseList if value == Word::NIL => cpu.jump(),
                Op::CaseList if value.is_cons() => {
                    cpu.set(instr.c, *cell.add(1));
                    cpu.result(*cell)
                }
                Op::CaseConstructor
                    if value != cpu.k() && value.header_if(kind::CONSTRUCTOR) != Some(cpu.k()) =>
                {
                    cpu.jump()
                }
                Op::CaseConstructor => {
                    (0..instr.c)
                        .for_each(|index| cpu.set(instr.a + index, value.field(index.into())));
                    cpu.next()
                }
                Op::Lookup if let Some(field) = found() => cpu.result(field.0),
                _ if instr.miss != 0 => cpu.miss(),
                Op::CaseList => {
                    let part = |vm: &mut Vm, part: Inline| {
                        vm.with_values(value, |cx, value| cx.suspend(part, &[value]).0)
                    };
                    let (head, tail) = (part(self, Inline::Head), part(self, Inline::Tail));
                    let cpu = Cpu::of(self);
                    cpu.set(instr.c, tail);
                    cpu.result(head)
                }
                op => {
                    return Err(self.with_values(value, |cx, value| match op {
                        Op::Head => no_cell(cx, "head", value),
                        Op::Tail => no_cell(cx, "tail", value),
                        Op::Lookup => no_key(cx, value, Symbol::new(instr.k as u32)),
                        _ => cx.mismatch("a boolean", value),
                    }));
                }
            })
        }
    }

    /// The instructions for scopes and blocks that are too big for registers, and for recursion.
    unsafe fn bulk(&mut self, instr: &Instr) -> Flow {
        if self.heap.wants_collection() {
            self.collect(HEADROOM)?;
        }
        let index = instr.k as usize;
        // SAFETY: the operands are live, and each place is checked against its object's header.
        unsafe {
            let place = |object: Word, kinds: &[u8]| {
                let header = (object.is_thunk() || object.is_object()).then(|| *object.address());
                assert!(header.is_some_and(
                    |header| kinds.contains(&header.kind()) && index < header.payload()
                ));
                object.address().add(1 + index)
            };
            let cpu = Cpu::of(self);
            let result = match instr.op {
                Op::Array => self.heap.blank(Word::sized(kind::ARRAY, index), index),
                Op::Load => *place(cpu.b(), &[kind::ARRAY]),
                Op::Store => {
                    let (place, value) =
                        (place(cpu.b(), &[kind::ARRAY, kind::THUNK, kind::FUNCTION]), cpu.c());
                    self.heap.store(place, value);
                    return Ok(Cpu::of(self).next());
                }
                _ => {
                    let (header, values) = (Word(instr.x), Value::new(cpu.b()).items());
                    let block = self.heap.blank(header, header.payload());
                    (1..=header.payload())
                        .zip(values)
                        .for_each(|(at, value)| *block.address().add(at) = value.0);
                    block
                }
            };
            Ok(Cpu::of(self).result(result))
        }
    }
}
