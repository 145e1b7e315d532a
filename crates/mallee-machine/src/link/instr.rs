//! An instruction as one machine runs it: with its handler's address, and real pointers.

use std::sync::Arc;

use mallee_core::{Location, Span};

use super::Instance;
use crate::bytecode::{Flags, Module, Op};
use crate::run::Handler;
use crate::word::{Word, kind};

/// Up to this many registers of a list are packed into `k`. More are in an array that it points to.
pub(crate) const PACKED: usize = 4;

/// The fields follow the bytecode's, with these changes.
///
/// | instruction | `k` | `x` | `c` |
/// |---|---|---|---|
/// | `Enter` | its instance, or 0 | the code's number | its [`Selector`] |
/// | with a constant | the word, or else its address | | |
/// | `Lookup` | the key's symbol | | the place where it was last found |
/// | closures and calls | registers | the header, code or primitive | how many registers |
/// | `List`, `Object`, `Interpolate` | the address of the operands | the header | how many |
///
/// The `a` of a `Branch` has a bit for `b` and one for `c`, set if this is their last use.
///
/// Code is known by the address of the instruction after its `Enter`.
#[derive(Clone, Copy)]
#[repr(C)]
pub(crate) struct Instr {
    pub handler: Handler,
    pub k: u64,
    pub x: u64,
    /// The registers that matter while this instruction waits: a bit for each, or the address of
    /// such bits if there are more than 64.
    pub live: u64,
    pub a: u16,
    pub b: u16,
    pub c: u16,
    /// The words that this frame keeps while it waits: its live registers, and a return word.
    pub frame: u16,
    /// The distance to `miss` in instructions, or 0.
    pub miss: i32,
    pub op: Op,
    pub flags: Flags,
    /// The distance back to `Enter`, or as much of it as fits.
    pub position: u16,
}

/// What a thunk's code does, if it only takes a part of its one capture.
#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(u16)]
pub(crate) enum Selector {
    No,
    Head,
    Tail,
    /// Of the key in the `Enter`'s `miss`.
    Lookup,
}

impl Instr {
    pub const fn new(handler: Handler, op: Op) -> Self {
        let flags = Flags::NONE;
        Self {
            handler,
            k: 0,
            x: 0,
            live: 0,
            a: 0,
            b: 0,
            c: 0,
            frame: 1,
            miss: 0,
            op,
            flags,
            position: 0,
        }
    }

    /// Calls `visit` with each register that is live at this instruction.
    #[inline(always)]
    pub fn each_live(&self, mut visit: impl FnMut(usize)) {
        let mut each_bit = |base: usize, mut bits: u64| {
            while bits != 0 {
                visit(base + bits.trailing_zeros() as usize);
                bits &= bits - 1;
            }
        };
        let registers = usize::from(self.frame) - 1;
        if registers <= 64 {
            return each_bit(0, self.live);
        }
        for index in 0..registers.div_ceil(64) {
            // SAFETY: the linker stored this many words, which last as long as the instruction.
            each_bit(64 * index, unsafe { *(self.live as *const u64).add(index) });
        }
    }
}

/// Each of these takes the address of a live instruction.
impl Instr {
    #[inline(always)]
    pub unsafe fn arity(code: *const Self) -> usize {
        // SAFETY: code follows its `Enter`.
        usize::from(unsafe { (*code.sub(1)).a })
    }

    #[inline(always)]
    pub unsafe fn captures(code: *const Self) -> usize {
        // SAFETY: code follows its `Enter`.
        usize::from(unsafe { (*code.sub(1)).b })
    }

    /// Which instruction of which module `pc` is, unless it is one of the machine's routines.
    pub unsafe fn place(pc: *const Self) -> Option<Place> {
        let mut enter = pc;
        // SAFETY: positions lead back within one piece of code, to its `Enter`.
        unsafe {
            while (*enter).position != 0 {
                enter = enter.sub((*enter).position.into());
            }
            let instance = (*enter).k as *mut Instance;
            let offset = pc.offset_from(enter) as u32;
            (!instance.is_null()).then(|| Place { instance, code: (*enter).x as u32, offset })
        }
    }
}

/// An instruction of a loaded module.
#[derive(Clone, Copy)]
pub(crate) struct Place {
    pub instance: *mut Instance,
    pub code: u32,
    pub offset: u32,
}

/// A place in the user's files. Finding its line takes time, so that is left until it is wanted.
#[derive(Clone, Debug)]
pub struct Origin {
    module: Arc<Module>,
    span: Span,
}

impl Origin {
    /// The file, line and column.
    pub fn locate(&self) -> Option<Location> {
        self.module.sources().locate(self.span)
    }

    /// The declarations around it, as a dotted path.
    pub fn declaration(&self) -> Option<String> {
        self.module.sources().declaration_path(self.span)
    }

    /// The declaration around it as profiles show it: `name (file:line)`.
    pub(crate) fn label(&self) -> String {
        let sources = self.module.sources();
        match (
            self.declaration(),
            sources.declaration_name(self.span).and_then(|name| sources.locate(name)),
        ) {
            (Some(path), Some(at)) => format!("{path} ({}:{})", at.file, at.line),
            _ => self.locate().map(|at| at.file).unwrap_or_default(),
        }
    }

    /// The source of the live instruction at `pc`, unless it is library code.
    pub(crate) unsafe fn of(pc: *const Instr) -> Option<Self> {
        // SAFETY: a live instruction keeps its instance alive.
        let (place, module) =
            unsafe { Instr::place(pc).map(|place| (place, &(*place.instance).module))? };
        let span = module.span(module.start(place.code) + place.offset as usize);
        (!span.is_none()).then(|| Self { module: Arc::clone(module), span })
    }

    /// The source of a live value that is a function, or a thunk without a value yet.
    pub(crate) unsafe fn of_closure(value: Word) -> Option<Self> {
        if !value.is_thunk() && !value.is_object() {
            return None;
        }
        // SAFETY: the value starts with a header, and a closure's header points to its code.
        unsafe {
            let header = *value.address();
            let is_closure =
                matches!(header.kind(), kind::THUNK | kind::BLACK_HOLE | kind::FUNCTION);
            if is_closure { Self::of(header.code().sub(1)) } else { None }
        }
    }
}
