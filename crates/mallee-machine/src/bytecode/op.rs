//! The instruction set. One line declares each instruction's operands and control flow, and the
//! encoding, the liveness analysis, the collector's reachability and the disassembly derive from it.
//!
//! An instruction that inspects a register first evaluates it in place. With
//! [`Flags::SPECULATIVE`] it never evaluates or fails, but goes to `miss` instead.

/// What an instruction does with one of its fields `a`, `b` and `c`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Use {
    /// Nothing.
    No,
    /// It is a register that is read.
    Read,
    /// Only on the way to the next instruction.
    Write,
    /// As `Write`, for `c` registers in a row.
    WriteRun,
    /// It is no register.
    Number,
}

/// What an instruction's fields `k` and `x` hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Wide {
    No,
    Number,
    /// An [`Operand`](super::Operand) that is no register.
    Constant,
    /// A [`SlotRef`](super::SlotRef).
    Slot,
    Code,
    Primitive,
    Label,
    /// A list of operands in the pool.
    List,
}

/// Where an instruction may go besides its label and its `miss`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Flow {
    Next,
    /// To the next, after a call during which its operands are dead.
    Call,
    /// To the start of the code, with its list in the registers from `a`.
    Loop,
    Stop,
    /// It is part of the machine's own routines, and never stands in a module.
    Internal,
}

pub(crate) struct Signature {
    pub name: &'static str,
    pub fields: [Use; 3],
    pub k: Wide,
    pub x: Wide,
    pub flow: Flow,
}

impl Op {
    /// What it does with its fields `a`, `b` and `c`.
    #[inline]
    pub fn fields(self) -> [Use; 3] {
        self.signature().fields
    }

    /// Whether its field `x` is a list of operands.
    #[inline]
    pub fn has_list(self) -> bool {
        self.signature().x == Wide::List
    }
}

macro_rules! instructions {
    ($($op:ident ($a:ident $b:ident $c:ident) $k:ident $x:ident $flow:ident $doc:literal;)*) => {
        /// The operation of an [`Instruction`](super::Instruction).
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[repr(u8)]
        pub enum Op {
            $(#[doc = $doc] $op,)*
        }

        impl Op {
            pub(crate) const ALL: &[Self] = &[$(Self::$op),*];

            #[inline]
            pub(crate) fn signature(self) -> &'static Signature {
                const SIGNATURES: &[Signature] = &[$(Signature {
                    name: stringify!($op),
                    fields: [Use::$a, Use::$b, Use::$c],
                    k: Wide::$k,
                    x: Wide::$x,
                    flow: Flow::$flow,
                }),*];
                &SIGNATURES[self as usize]
            }
        }
    };
}

instructions! {
    // name          (a b c)                k         x     flow
    Enter            (Number Number No)     Number    No    Next "Starts `k` instructions that take `a` arguments and then `b` captures in their first registers.";
    Move             (Write Read No)        No        No    Next "Copies `b`.";
    Constant         (Write No No)          Constant  No    Next "Loads `k`.";
    Global           (Write No No)          Slot      No    Next "Loads a top-level value, without evaluating it.";
    Eval             (No Read No)           No        No    Next "Evaluates `b`.";
    Return           (No Read No)           No        No    Stop "Evaluates `b` and returns it.";
    ReturnConstant   (No No No)             Constant  No    Stop "Returns `k`.";
    Jump             (No No No)             No        Label Stop "Goes to `x`.";
    Arithmetic       (Write Read Read)      No        No    Next "The flags' operation on `b` and `c`. What is not small integers goes to `miss`, or without one to the primitive.";
    ArithmeticConstant (Write Read No)      Constant  No    Next "As `Arithmetic`, on `b` and the small integer `k`.";
    Branch           (No Read Read)         No        Label Next "Goes to `x` if the flags' comparison of `b` and `c` has the flags' sense. `miss` is as in `Arithmetic`.";
    BranchConstant   (No Read No)           Constant  Label Next "As `Branch`, on `b` and `k`.";
    BranchBool       (No Read No)           No        Label Next "Goes to `x` if the boolean `b` has the flags' sense.";
    BranchNil        (No Read No)           No        Label Next "Goes to `x` if whether `b` is the empty list has the flags' sense.";
    CaseList         (Write Read Write)     No        Label Next "Splits the list `b` into `a` and `c`, or goes to `x` if it is empty. Other values go to `miss`, or give parts that fail.";
    CaseConstructor  (WriteRun Read Number) Constant  Label Next "Takes the `c` fields of `b` if it is the constructor `k`, or goes to `x`.";
    Head             (Write Read No)        No        No    Next "The head of `b`, not evaluated.";
    Tail             (Write Read No)        No        No    Next "The tail of `b`, not evaluated.";
    Lookup           (Write Read No)        Constant  No    Next "The value of the key `k` in `b`, not evaluated. Failing that, `miss` or an error.";
    Cons             (Write Read Read)      No        No    Next "A list cell.";
    List             (Write No No)          No        List  Next "The operands as items, but for the last, which is the tail.";
    Object           (Write No No)          Constant  List  Next "A block of the shape `k`, or the constructor `k`.";
    BlockFromList    (Write Read No)        Constant  No    Next "A block of the shape `k`, from a list of its values.";
    WithMeta         (Write Read Read)      No        No    Next "Evaluates `c`, and wraps it in the metadata `b`.";
    Interpolate      (Write No No)          No        List  Next "The texts of the operands, joined.";
    Thunk            (Write No No)          Code      List  Next "A thunk that captures the listed registers.";
    Function         (Write No No)          Code      List  Next "A function that captures the listed registers.";
    Array            (Write No No)          Number    No    Next "Room for `k` variables that have no register.";
    Load             (Write Read No)        Number    No    Next "Place `k` of the array `b`.";
    Store            (No Read Read)         Number    No    Next "Puts `c` in place `k` of an array or a new closure `b`.";
    Call             (Write No No)          Slot      List  Call "Calls a top-level function with all its arguments.";
    TailCall         (No No No)             Slot      List  Stop "As `Call`, in place of this frame.";
    MarkedCall       (Write No No)          Slot      List  Call "A tail call that leaves one word for errors to point to, replacing the last such word. `Return` follows it.";
    Loop             (Number No No)         No        List  Loop "Calls this code again in this frame, with the list as its arguments from number `a` on. The others stay.";
    Apply            (Write Read No)        No        List  Call "Calls the value `b`.";
    TailApply        (Write Read No)        No        List  Call "As `Apply`, in place of this frame, or else as `MarkedCall`. `Return` follows it.";
    Primitive        (Write No No)          Primitive List  Call "Calls a primitive.";
    Unlinked         (No No No)             No        No    Internal "Links the code that it stands at the start of.";
    Await            (No No No)             No        No    Internal "Where a call that a suspended primitive made returns.";
    Resume           (No No No)             No        No    Internal "Evaluates what a suspended primitive needs, and calls it again.";
    ResumeBranch     (No No No)             No        No    Internal "Finishes a `Branch` with the result of its primitive.";
    Thaw             (No No No)             No        No    Internal "Puts an interrupted evaluation back on the stack.";
    Raise            (No No No)             No        No    Internal "Fails with a stored error.";
}
