//! Turns bytecode into the instructions that handlers run, one piece of code at a time, when it
//! is first entered.
//!
//! Handlers check nothing about their own operands, so everything is checked here: registers are
//! written before they are read, labels stay within the code, and calls and closures fit what they
//! name. Bad bytecode is a bug in the compiler, and panics.

mod instance;
mod instr;
mod liveness;
mod routines;
mod table;

pub(crate) use instance::Instance;
pub use instr::Origin;
pub(crate) use instr::{Instr, PACKED, Place, Selector};
pub(crate) use liveness::labels;
pub(crate) use routines::{Callee, Routines, Task, Waiting};

use std::alloc::Layout;
use std::sync::Arc;

use mallee_core::{BinaryOp, Primitive};
use smallvec::SmallVec;

use crate::bytecode::{
    Flags, Instruction, MOST_OPERANDS, Module, Op, Operand, Pool, Slot, SlotRef, Source, Wide,
};
use crate::run::{self, Form};
use crate::vm::Vm;
use crate::word::{Word, kind};
use liveness::{Liveness, highest};
use table::Table;

/// Marks an entry of a linked operand list as the address of a constant, rather than the offset of
/// a register in bytes.
pub(crate) const ABSOLUTE: u64 = 1;

/// One piece of code being linked.
struct Linker<'a> {
    vm: &'a mut Vm,
    instance: *mut Instance,
    module: &'a Module,
    enter: *mut Instr,
}

impl Vm {
    /// The address of a piece of code of a live instance. Only its `Enter` is filled in at first,
    /// and an instruction that links the rest.
    pub unsafe fn code(&mut self, instance: *mut Instance, number: u32) -> *mut Instr {
        // SAFETY: the caller's promise. The new memory holds the code's length, at least two.
        unsafe {
            let known = (*instance).codes.place(&(*instance).arena, number);
            if *known != Word::UNSET {
                return (*known).0 as *mut Instr;
            }
            let module = &*Arc::as_ptr(&(*instance).module);
            let start = module.start(number);
            let first = module.instruction(start);
            assert!(first.op == Op::Enter && first.k >= 2, "code starts with its `Enter`");
            let layout = Layout::array::<Instr>(first.k as usize).expect("code fits in memory");
            self.heap.charge(layout.size());
            let enter = (*instance).arena.alloc_layout(layout).cast::<Instr>().as_ptr();
            let handler = |form| run::handler(self.threaded, &[form]);
            let (a, b, k, x) = (first.a, first.b, instance as u64, number.into());
            enter.write(Instr { a, b, k, x, ..Instr::new(handler(Form::Skip), Op::Enter) });
            enter
                .add(1)
                .write(Instr { position: 1, ..Instr::new(handler(Form::General), Op::Unlinked) });
            Linker { vm: self, instance, module, enter }.note_selector(start, first);
            self.allow_registers(usize::from(a) + usize::from(b));
            *known = Word(enter.add(1) as u64);
            enter.add(1)
        }
    }

    /// Links the live code that starts with `enter`, unless that has been done.
    pub unsafe fn link(&mut self, enter: *mut Instr) {
        // SAFETY: the caller's promise. Unlinked code belongs to an instance, which holds its module.
        unsafe {
            if (*enter.add(1)).op == Op::Unlinked {
                let instance = (*enter).k as *mut Instance;
                let module = &*Arc::as_ptr(&(*instance).module);
                Linker { vm: self, instance, module, enter }.link((*enter).x as u32);
            }
        }
    }
}

/// The instance is live throughout, and `enter` has room for the whole code.
impl Linker<'_> {
    fn link(&mut self, number: u32) {
        let code: SmallVec<[Instruction; 16]> = self.module.code(number).collect();
        let liveness = Liveness::of(self.module, &code);
        self.vm.allow_registers(liveness.registers);
        // Backward, so that the code stays unlinked if this unwinds, and to see what follows.
        let mut forms = [Form::General; run::LONGEST_FUSION];
        for (index, instruction) in code.iter().enumerate().rev() {
            let Instruction { op, flags, a, b, c, miss, .. } = *instruction;
            assert!(
                labels(instruction).all(|label| label > 0) && (op == Op::Enter) == (index == 0)
            );
            assert!(miss != 0 || !flags.has(Flags::SPECULATIVE), "speculation has nowhere to go");
            let place = self.enter.wrapping_add(index);
            // SAFETY: the place lies within the code, whose `Enter` is already written.
            let mut instr = unsafe { *self.enter };
            if index > 0 {
                let miss = if miss == 0 { 0 } else { miss as i32 - index as i32 };
                let position = index.min(u16::MAX.into()) as u16;
                instr = Instr { a, b, c, miss, flags, position, ..Instr::new(instr.handler, op) };
                if op == Op::Branch {
                    let dies =
                        |register| u16::from(!liveness.outlives(instruction, index, register));
                    instr.a = dies(b) | dies(c) << 1;
                }
                forms.rotate_right(1);
                forms[0] = self.resolve(instruction, &mut instr);
                instr.handler = run::handler(self.vm.threaded, &forms);
            }
            let live = liveness.waiting(self.module, instruction, index);
            instr.frame = highest(&live) as u16 + 1;
            instr.live = if instr.frame <= 65 { live[0] } else { self.keep(&live) as u64 };
            if matches!(op, Op::MarkedCall | Op::TailApply) {
                assert!(instr.frame == 1 && a == 0 && code[index + 1].op == Op::Return);
            }
            // SAFETY: as above.
            unsafe { place.write(instr) };
        }
    }

    /// A copy of `items` that lasts as long as the code.
    fn keep<T: Copy>(&mut self, items: &[T]) -> *const T {
        self.vm.heap.charge(size_of_val(items));
        // SAFETY: the instance is live.
        unsafe { (*self.instance).arena.alloc_slice_copy(items).as_ptr() }
    }

    /// Lets the collector do the work of a thunk that only takes a part of a value.
    fn note_selector(&mut self, start: usize, enter: Instruction) {
        if (enter.a, enter.b, enter.k) != (0, 1, 3) {
            return;
        }
        let (take, give) = (self.module.instruction(start + 1), self.module.instruction(start + 2));
        if give.op != Op::Return || give.b != take.a || take.b != 0 {
            return;
        }
        // SAFETY: the instance is live, and the `Enter` is written.
        unsafe {
            (*self.enter).c = match take.op {
                Op::Head => Selector::Head,
                Op::Tail => Selector::Tail,
                Op::Lookup => {
                    (*self.enter).miss =
                        self.vm.constant_symbol(self.instance, Operand::from_bits(take.k)) as i32;
                    Selector::Lookup
                }
                _ => Selector::No,
            } as u16;
        }
    }

    /// Fills in the wide fields of `instr`, and chooses its handler.
    fn resolve(&mut self, instruction: &Instruction, instr: &mut Instr) -> Form {
        let Instruction { op, flags, k, x, .. } = *instruction;
        let (instance, constant) = (self.instance, Operand::from_bits(k));
        let mut pool = Pool::default();
        match op.signature().x {
            Wide::Label => instr.x = self.enter.wrapping_add(x as usize) as u64,
            Wide::List => pool = self.module.pool(x),
            _ => {}
        }
        assert!(pool.len() <= MOST_OPERANDS, "too many operands");
        // SAFETY: the instance is live, and so is the library's.
        unsafe {
            match op {
                Op::Constant | Op::ReturnConstant | Op::ArithmeticConstant | Op::BranchConstant => {
                    return self.resolve_constant(constant, instr);
                }
                Op::Global => {
                    let slot = SlotRef::from_bits(k);
                    instr.k = (*self.vm.owner(instance, slot)).slot(slot.index) as u64;
                    instr.x = k.into();
                }
                Op::Arithmetic => assert!(!flags.op().is_comparison()),
                Op::CaseConstructor if instr.c == 0 => {
                    instr.k = self.vm.constant_value(instance, constant).0;
                    assert_eq!(Word(instr.k).kind(), kind::ATOM);
                }
                Op::CaseConstructor => {
                    instr.k = self.vm.constant_header(instance, constant, instr.c.into()).0
                }
                Op::Lookup => {
                    (instr.k, instr.c) = (self.vm.constant_symbol(instance, constant).into(), 0)
                }
                Op::BlockFromList => {
                    instr.x = self.vm.constant(instance, constant).0;
                    assert_eq!(Word(instr.x).kind(), kind::BLOCK);
                }
                Op::List | Op::Object | Op::Interpolate => {
                    assert!(op != Op::List || pool.len() >= 2);
                    self.list_operands(pool, instr);
                    if op == Op::Object {
                        instr.x = self.vm.constant_header(instance, constant, pool.len()).0;
                    }
                }
                Op::Array | Op::Load | Op::Store => instr.k = k.into(),
                Op::Thunk | Op::Function => {
                    self.pack_registers(pool, instr);
                    instr.x = self.closure_header(op, k, pool.len()).0;
                }
                Op::Call | Op::TailCall | Op::MarkedCall => {
                    self.pack_registers(pool, instr);
                    instr.x = self.function(SlotRef::from_bits(k), pool.len()) as u64;
                }
                Op::Loop => {
                    self.pack_registers(pool, instr);
                    instr.x = self.enter.add(1) as u64;
                }
                Op::Apply | Op::TailApply => {
                    assert!(pool.len() > 0);
                    self.pack_registers(pool, instr);
                }
                Op::Primitive => {
                    let primitive = Primitive::from_code(k as u16).expect("the primitive exists");
                    assert_eq!(primitive.arity(), pool.len());
                    self.pack_registers(pool, instr);
                    instr.x = self.vm.callee(primitive) as u64;
                }
                _ => {}
            }
        }
        Form::of(instr)
    }

    fn resolve_constant(&mut self, constant: Operand, instr: &mut Instr) -> Form {
        // SAFETY: the instance is live.
        let word = unsafe { self.vm.constant_value(self.instance, constant) };
        instr.k = if word.is_pointer() { self.cell(constant) as u64 } else { word.0 };
        if instr.op == Op::ArithmeticConstant {
            let op = instr.flags.op();
            let commutes = matches!(op, BinaryOp::Add | BinaryOp::Multiply);
            assert!(
                word.is_int()
                    && !op.is_comparison()
                    && (commutes || !instr.flags.has(Flags::SWAPPED))
            );
            instr.x = run::reciprocal(word.int());
        }
        Form::of(instr)
    }

    /// Where a constant value can be read for as long as the code lasts.
    fn cell(&mut self, constant: Operand) -> *const Word {
        // SAFETY: the instance is live.
        unsafe {
            let word = self.vm.constant_value(self.instance, constant);
            match constant.source() {
                Source::Entry(index) => (*self.instance).constant(index),
                _ => self.keep(&[word]),
            }
        }
    }

    fn list_operands(&mut self, pool: Pool<'_>, instr: &mut Instr) {
        let entry = |operand: Operand| match operand.source() {
            Source::Register(register) => 8 * u64::from(register),
            _ => self.cell(operand) as u64 | ABSOLUTE,
        };
        let entries: SmallVec<[u64; 16]> = pool.iter().map(entry).collect();
        (instr.k, instr.c) = (self.keep(&entries) as u64, entries.len() as u16);
    }

    fn pack_registers(&mut self, pool: Pool<'_>, instr: &mut Instr) {
        let registers: SmallVec<[u16; 8]> = registers(pool).collect();
        self.vm.allow_registers(registers.len());
        instr.c = registers.len() as u16;
        instr.k =
            if registers.len() <= PACKED { pack(&registers) } else { self.keep(&registers) as u64 };
    }

    /// The code of a top-level function of `arity` arguments.
    fn function(&mut self, slot: SlotRef, arity: usize) -> *mut Instr {
        let owner = self.vm.owner(self.instance, slot);
        // SAFETY: the instance is live, and so are the library's and the code found.
        unsafe {
            let Slot::Function(number) = (*owner).module.slot(slot.index) else {
                panic!("a known call names no function");
            };
            let code = self.vm.code(owner, number);
            assert_eq!((Instr::arity(code), Instr::captures(code)), (arity, 0));
            code
        }
    }

    fn closure_header(&mut self, op: Op, code: u32, captures: usize) -> Word {
        // A thunk that only passes its captures to a function can start in that function.
        let call = self.module.instruction(self.module.start(code) + 1);
        if op == Op::Thunk
            && call.op == Op::TailCall
            && captures <= PACKED
            && self.vm.observer.is_none()
            && registers(self.module.pool(call.x)).eq(0..captures as u16)
        {
            let code = self.function(SlotRef::from_bits(call.k), captures);
            return Word::header(kind::THUNK, captures, code as u64);
        }
        let kind = if op == Op::Thunk { kind::THUNK } else { kind::FUNCTION };
        // SAFETY: the instance is live, and so is the code found.
        unsafe {
            let header = self.vm.closure_header(self.instance, kind, code, captures);
            assert_eq!(Instr::captures(header.code()), captures);
            header
        }
    }
}

fn registers(pool: Pool<'_>) -> impl Iterator<Item = u16> {
    pool.iter().map(|operand| match operand.source() {
        Source::Register(register) => register,
        _ => panic!("a constant stands for a register"),
    })
}

/// Up to [`PACKED`] registers, in the order of their addresses.
fn pack(registers: &[u16]) -> u64 {
    let mut bytes = [0; 8];
    for (place, register) in bytes.as_chunks_mut().0.iter_mut().zip(registers) {
        *place = register.to_ne_bytes();
    }
    u64::from_ne_bytes(bytes)
}
