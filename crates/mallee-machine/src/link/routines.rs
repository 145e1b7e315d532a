//! The code that belongs to the machine itself rather than to a module.

use bumpalo::Bump;
use foldhash::HashMap;
use mallee_core::primitive::Effect;
use mallee_core::{Demand, Diagnostic, ErrorKind, Primitive};

use super::{Instr, PACKED, pack};
use crate::bytecode::Op;
use crate::run::{self, Form};
use crate::stack::TRAILER;
use crate::vm::Vm;
use crate::word::{Word, kind};
use crate::{Context, Native, Outcome, parallel};

/// What a frame of variable size is doing.
#[derive(Clone, Copy)]
pub(crate) enum Task {
    Primitive(Native),
    /// Applying its first value to the rest.
    Apply,
    /// Running the host's own step.
    Drive,
}

/// What a suspended task wants evaluated.
#[derive(Clone, Copy)]
pub(crate) enum Waiting {
    Value,
    /// The cells of the list at its cursor.
    Spine,
    /// Those cells and their heads.
    Items,
}

pub(crate) struct Callee {
    pub task: Task,
    pub demands: &'static [Demand],
    /// The arguments that it needs evaluated, as bits, unless it is no primitive or needs a list.
    pub inspected: Option<u32>,
    /// Code that calls the primitive on its first registers.
    pub code: *mut Instr,
}

pub(crate) struct Routines {
    arena: Bump,
    threaded: bool,
    callees: HashMap<u16, *const Callee>,
    applications: [*mut Instr; PACKED],
    pub apply: *const Callee,
    pub drive: *const Callee,
    /// Null until a block is first called.
    pub apply_value: *const Callee,
    /// Evaluates register 0 and returns it.
    pub finish: *mut Instr,
    /// `Await`, which a `Resume` for each kind of [`Waiting`] follows.
    pub awaiting: *mut Instr,
    /// A call to return to, which `ResumeBranch` follows.
    pub branching: *mut Instr,
    /// The code of a thunk that holds a frozen piece of stack.
    pub thaw: *mut Instr,
    /// The code of a thunk that holds an error.
    pub raise: *mut Instr,
}

/// An instruction that keeps its first `live` registers.
fn keeping(op: Op, live: usize) -> Instr {
    let handler = run::handler(false, &[Form::General]);
    Instr { live: (1 << live) - 1, frame: live as u16 + 1, ..Instr::new(handler, op) }
}

impl Routines {
    pub fn new(threaded: bool) -> Self {
        let arena = Bump::with_capacity(3000);
        let task = |task| {
            std::ptr::from_mut(arena.alloc(Callee {
                task,
                demands: &[],
                inspected: None,
                code: std::ptr::null_mut(),
            }))
        };
        let (apply, drive, none) = (task(Task::Apply), task(Task::Drive), std::ptr::null_mut());
        let mut routines = Self {
            arena,
            threaded,
            callees: HashMap::default(),
            applications: [none; PACKED],
            apply,
            drive,
            apply_value: std::ptr::null(),
            finish: none,
            awaiting: none,
            branching: none,
            thaw: none,
            raise: none,
        };
        routines.finish = routines.add(0, 1, [keeping(Op::Return, 1)]);
        let [value, spine, items] = [Waiting::Value, Waiting::Spine, Waiting::Items]
            .map(|waiting| Instr { a: waiting as u16, ..keeping(Op::Resume, TRAILER) });
        routines.awaiting = routines.add(0, 0, [keeping(Op::Await, TRAILER), value, spine, items]);
        routines.branching =
            routines.add(0, 0, [keeping(Op::Call, 0), keeping(Op::ResumeBranch, 1)]);
        routines.thaw = routines.add(0, 1, [keeping(Op::Thaw, 1)]);
        routines.raise = routines.add(0, 1, [keeping(Op::Raise, 1)]);
        routines
    }

    fn add<const N: usize>(&self, arity: usize, captures: usize, body: [Instr; N]) -> *mut Instr {
        let enter =
            Instr { a: arity as u16, b: captures as u16, ..keeping(Op::Enter, arity + captures) };
        let code = self.arena.alloc_slice_fill_with(N + 1, |index| {
            let instr = if index == 0 { enter } else { body[index - 1] };
            Instr {
                handler: run::handler(self.threaded, &[Form::of(&instr)]),
                position: index as u16,
                ..instr
            }
        });
        code.as_mut_ptr().wrapping_add(1)
    }

    /// The header of a thunk that applies its first capture to `args` more.
    #[inline]
    pub fn application(&mut self, args: usize) -> Word {
        if self.applications[args - 1].is_null() {
            let call =
                Instr { c: args as u16, k: pack(&[1, 2, 3, 4]), ..keeping(Op::TailApply, 0) };
            self.applications[args - 1] = self.add(0, 1 + args, [call, keeping(Op::Return, 1)]);
        }
        Word::header(kind::THUNK, 1 + args, self.applications[args - 1] as u64)
    }

    /// The primitive whose code this is.
    pub fn primitive_of(&self, code: *mut Instr) -> Option<Primitive> {
        // SAFETY: a callee lasts as long as the machine.
        let (&number, _) =
            self.callees.iter().find(|&(_, &callee)| unsafe { (*callee).code } == code)?;
        Primitive::from_code(number)
    }

    pub fn resume(&self, waiting: Waiting) -> *mut Instr {
        self.awaiting.wrapping_add(1 + waiting as usize)
    }
}

fn unavailable<'h>(_: &Context<'h>) -> Outcome<'h> {
    Err(Diagnostic::new(ErrorKind::Denied, "this needs a primitive that was left out of the build")
        .into())
}

impl Vm {
    /// How to call a primitive. It lasts as long as the machine.
    #[inline]
    pub fn callee(&mut self, primitive: Primitive) -> *const Callee {
        match self.routines.callees.get(&primitive.code()) {
            Some(&callee) => callee,
            None => self.add_callee(primitive),
        }
    }

    #[cold]
    fn add_callee(&mut self, primitive: Primitive) -> *const Callee {
        let native = match primitive {
            Primitive::Inline(inline) => run::inline_native(inline),
            _ if self.sharing.is_worker && primitive.signature().effect == Effect::Impure => {
                parallel::stand_in(primitive)
            }
            _ => (self.natives)(primitive).unwrap_or(unavailable),
        };
        let (routines, demands) = (&mut self.routines, primitive.signature().demands);
        let task = Task::Primitive(native);
        let inspected = demands.iter().rev().try_fold(0, |later, demand| match demand {
            Demand::Lazy => Some(later << 1),
            Demand::Value | Demand::Wrapped => Some(later << 1 | 1),
            Demand::Spine | Demand::Items => None,
        });
        let callee: *mut Callee =
            routines.arena.alloc(Callee { task, demands, inspected, code: std::ptr::null_mut() });
        let registers =
            routines.arena.alloc_slice_fill_with(demands.len(), |register| register as u16);
        let k = if demands.len() <= PACKED { pack(registers) } else { registers.as_ptr() as u64 };
        let call =
            Instr { c: demands.len() as u16, k, x: callee as u64, ..keeping(Op::Primitive, 0) };
        // SAFETY: the callee was just made, and nothing else refers to it.
        unsafe { (*callee).code = routines.add(demands.len(), 0, [call, keeping(Op::Return, 1)]) };
        routines.callees.insert(primitive.code(), callee);
        callee
    }

    #[inline]
    pub fn primitive_code(&mut self, primitive: Primitive) -> *mut Instr {
        // SAFETY: a callee lasts as long as the machine.
        unsafe { (*self.callee(primitive)).code }
    }
}
