//! The general case of arithmetic, comparison and interpolation.

use mallee_core::primitive::Basic;
use mallee_core::{BinaryOp, Diagnostic};

use super::cpu::Cpu;
use super::steps::{compare, compute};
use super::{Exit, Flow};
use crate::bytecode::{Flags, Op};
use crate::heap::HEADROOM;
use crate::link::{Instr, Task};
use crate::stack::{Activation, Frame};
use crate::vm::Vm;
use crate::word::Word;
use crate::{Context, Signal, Value, View};

/// An equality of standard values that needs no primitive.
fn equate(op: BinaryOp, left: Value<'_>, right: Value<'_>) -> Option<bool> {
    if !matches!(op, BinaryOp::Equal | BinaryOp::NotEqual) {
        return None;
    }
    if left.0.is_immediate() || right.0.is_immediate() {
        return Some(compare(op, left.0.0, right.0.0));
    }
    Some(compare(op, &*left.as_text()?, &*right.as_text()?))
}

/// In each of these `instr` is the one at `pc`, and what it inspects is evaluated.
impl Vm {
    pub(super) unsafe fn binary(&mut self, instr: &Instr) -> Flow {
        let (op, speculative) = (instr.flags.op(), instr.flags.has(Flags::SPECULATIVE));
        // SAFETY: the operands are live, and the linker has checked the instruction's labels.
        unsafe {
            let cpu = Cpu::of(self);
            let operands = cpu.operands();
            let [left, right] = operands.map(|word| Value::new(word.bare()));
            let small = left.0.is_int() && right.0.is_int();
            let standard = instr.miss == 0 || instr.flags.has(Flags::STANDARD);
            if op.is_comparison() {
                let holds = small.then(|| compare(op, left.0.int(), right.0.int()));
                if let Some(holds) = holds.or_else(|| equate(op, left, right).filter(|_| standard))
                {
                    return Ok(cpu.jump_if(holds == instr.flags.has(Flags::SENSE)));
                }
            } else if let Some(result) = small.then(|| compute(op, left.0, right.0)).flatten() {
                return Ok(cpu.result(result));
            }
            if speculative || !standard {
                return Ok(cpu.miss());
            }
            // Two long lists are compared in constant space, if nothing else needs them.
            for (bit, register) in [(1, instr.b), (2, instr.c)] {
                if instr.op == Op::Branch && instr.a & bit != 0 {
                    cpu.set(register, Word::NULL);
                }
            }
            self.fp = self.fp.add(instr.frame.into());
            *self.fp.sub(1) = Word(self.pc as u64);
            if op.is_comparison() {
                *self.fp = Word(self.routines.branching as u64);
                self.fp = self.fp.add(1);
            }
            self.fp.cast::<[Word; 2]>().write(operands);
        }
        self.activation = Activation::new(self.callee(op.primitive()), 2);
        Ok(Exit::Start)
    }

    pub(super) unsafe fn resume_branch(&mut self) -> Exit {
        // SAFETY: the frame is the primitive's result, above the branch that called it.
        unsafe {
            let holds = (*self.fp).bare() == Word::TRUE;
            let branch = Frame::below(self.fp).expect("a branch waits for its primitive");
            (self.fp, self.pc) = (branch.registers, branch.pc);
            Cpu::of(self).jump_if(holds == (*branch.pc).flags.has(Flags::SENSE))
        }
    }

    pub(super) unsafe fn interpolate(&mut self, instr: &Instr) -> Flow {
        if self.heap.wants_collection() {
            self.collect(HEADROOM)?;
        }
        let count = usize::from(instr.c);
        // SAFETY: the operands are live.
        unsafe {
            let cpu = Cpu::of(self);
            for index in 0..count {
                let part = cpu.operand(index).resolve();
                if part.is_thunk() {
                    return Ok(cpu.force_operand(index, part));
                }
            }
            let mut buffer = std::mem::take(&mut self.buffer);
            buffer.clear();
            for index in 0..count {
                let part = Value::new(Cpu::of(self).operand(index)).bare();
                let text = match part.view() {
                    View::Text(text) => text,
                    View::Int(value) => {
                        buffer.push_str(itoa::Buffer::new().format(value));
                        continue;
                    }
                    _ => Value::new(self.spell(instr, part.0)?)
                        .as_text()
                        .expect("TO_TEXT gives text"),
                };
                if text.len() > 4096 {
                    self.reserve_text(&mut buffer, text.len())?;
                }
                buffer.push_str(&text);
            }
            let text = self.heap.text(&buffer);
            if buffer.capacity() < 1 << 20 {
                self.buffer = buffer;
            }
            Ok(Cpu::of(self).result(text))
        }
    }

    fn reserve_text(&mut self, buffer: &mut String, more: usize) -> Result<(), Diagnostic> {
        if self.heap.cannot_hold(buffer.len() + more) {
            return Err(self.heap_limit());
        }
        self.spend(more / 256)?;
        buffer.try_reserve_exact(more).map_err(|_| crate::vm::out_of_memory())
    }

    /// Calls `TO_TEXT`, which needs nothing evaluated, without leaving the instruction.
    #[cold]
    unsafe fn spell(&mut self, instr: &Instr, value: Word) -> Result<Word, Diagnostic> {
        let callee = self.callee(Basic::ToText.into());
        self.activation = Activation::new(callee, 1);
        // SAFETY: the primitive gets a frame above this one, which is taken off again.
        let result = unsafe {
            let Task::Primitive(native) = (*callee).task else { unreachable!("it is a primitive") };
            self.fp = self.fp.add(instr.frame.into());
            self.fp.sub(1).cast::<[Word; 2]>().write([Word(self.pc as u64), value]);
            let result = native(&Context::new(self));
            self.fp = self.fp.sub(instr.frame.into());
            result
        };
        match result {
            Ok(text) if text.bare().as_text().is_some() => Ok(text.bare().0),
            Err(Signal::Error(error)) => Err(error),
            _ => Err(self.mismatch("a scalar to interpolate", value)),
        }
    }
}
