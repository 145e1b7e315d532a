//! Register bytecode, as the compiler makes it.
//!
//! A [`Module`] is immutable bytes with no addresses in them, so one can be shared by threads or
//! built into the program. Each machine links and checks a piece of code when it first runs it.

mod builder;
mod module;
mod op;
mod print;

pub use builder::ModuleBuilder;
pub use module::Module;
pub(crate) use module::{Entry, Pool};
pub(crate) use op::{Flow, Wide};
pub use op::{Op, Use};

use mallee_core::BinaryOp;

/// A register of the current frame.
pub type Register = u16;

/// The most values that one closure may capture, or one instruction list.
pub const MOST_OPERANDS: usize = 2000;

/// One instruction. [`Op`] says what its fields mean.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "each operation gives the fields their meaning")]
pub struct Instruction {
    pub op: Op,
    pub flags: Flags,
    pub a: u16,
    pub b: u16,
    pub c: u16,
    pub k: u32,
    pub x: u32,
    /// Where to go when the quick way fails, or 0. Labels count from the code's `Enter`.
    pub miss: u32,
}

impl Instruction {
    /// An instruction whose fields are all 0.
    pub const fn new(op: Op) -> Self {
        Self { op, flags: Flags::NONE, a: 0, b: 0, c: 0, k: 0, x: 0, miss: 0 }
    }

    /// Whether `x` is a label.
    pub fn has_label(&self) -> bool {
        self.op.signature().x == Wide::Label
    }
}

/// The variant of an instruction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Flags(u8);

impl Flags {
    /// Nothing special.
    pub const NONE: Self = Self(0);
    /// Although there is a `miss`, for speculation, the operands are the standard numbers.
    pub const STANDARD: Self = Self(0x10);
    /// The constant is the left operand.
    pub const SWAPPED: Self = Self(0x20);
    /// The branch is taken if its condition holds, rather than if it does not. For
    /// `TailApply`: errors can point to it.
    pub const SENSE: Self = Self(0x40);
    /// Rather than evaluate or fail, go to `miss`.
    pub const SPECULATIVE: Self = Self(0x80);

    /// The flags that name an operation.
    pub const fn of(op: BinaryOp) -> Self {
        Self(op as u8)
    }

    /// These flags, and `other` if `wanted`.
    #[must_use]
    pub const fn with(self, other: Self, wanted: bool) -> Self {
        if wanted { Self(self.0 | other.0) } else { self }
    }

    #[inline(always)]
    pub(crate) const fn has(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }

    #[inline(always)]
    pub(crate) fn op_number(self) -> u8 {
        self.0 & 0xf
    }

    #[inline]
    pub(crate) fn op(self) -> BinaryOp {
        BinaryOp::ALL[usize::from(self.op_number())]
    }
}

/// A register or a constant.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Operand(u32);

/// What an [`Operand`] is.
#[derive(Clone, Copy)]
pub(crate) enum Source {
    Register(Register),
    /// An entry in the module's table of constants.
    Entry(u32),
    Int(i32),
    /// Nil, null, false or true.
    Special(u32),
}

#[allow(missing_docs, reason = "the names say it all")]
impl Operand {
    pub const NIL: Self = Self(3);
    pub const NULL: Self = Self(1 << 2 | 3);

    pub const fn bool(value: bool) -> Self {
        Self((2 + value as u32) << 2 | 3)
    }

    pub const fn register(register: Register) -> Self {
        Self((register as u32) << 2)
    }

    /// The operand as the field `k` holds it.
    pub const fn bits(self) -> u32 {
        self.0
    }

    #[inline]
    pub(crate) const fn from_bits(bits: u32) -> Self {
        Self(bits)
    }

    #[inline]
    pub(crate) fn source(self) -> Source {
        match self.0 & 3 {
            0 => Source::Register((self.0 >> 2) as Register),
            1 => Source::Entry(self.0 >> 2),
            2 => Source::Int(self.0 as i32 >> 2),
            _ => Source::Special(self.0 >> 2),
        }
    }
}

/// A top-level value of a module, made when it is first used.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Slot {
    /// A function with this code and no captures.
    Function(u32),
    /// A thunk with this code and no captures.
    Thunk(u32),
    /// The value that the host gives this number.
    Input(u32),
    /// Static data, which needs no code.
    Constant(Operand),
}

impl Slot {
    /// The code that gives its value, if it has any.
    pub(crate) fn code(self) -> Option<u32> {
        if let Self::Function(code) | Self::Thunk(code) = self { Some(code) } else { None }
    }
}

/// How an instruction names a [`Slot`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SlotRef {
    /// Whether it is in the library rather than in the instruction's own module.
    pub library: bool,
    /// Its place there.
    pub index: u32,
}

impl SlotRef {
    /// The reference as the field `k` holds it.
    pub const fn bits(self) -> u32 {
        self.index << 1 | self.library as u32
    }

    pub(crate) const fn from_bits(bits: u32) -> Self {
        Self { library: bits & 1 != 0, index: bits >> 1 }
    }
}
