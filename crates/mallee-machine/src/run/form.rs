//! The specialised forms of instructions, and which handler each gets.

use mallee_core::BinaryOp;

use super::cpu::{Handler, MANY, entry};
use super::steps;
use crate::bytecode::{Flags, Op};
use crate::link::Instr;
use crate::word::Word;

/// The most instructions that one handler does.
pub(crate) const LONGEST_FUSION: usize = 3;

macro_rules! forms {
    ($($form:ident $(= $step:ident<$($argument:tt),*>)?;)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub(crate) enum Form {
            $($form,)*
        }

        /// The step of each form, under the form's name.
        pub(super) mod step {
            use super::{BinaryOp, MANY, steps};
            $(forms!(@alias $form $($step<$($argument),*>)?);)*
        }

        fn single<const THREADED: bool>(form: Form) -> Handler {
            match form {
                $(Form::$form => entry::<THREADED, step::$form>,)*
            }
        }
    };
    (@alias $form:ident) => { pub(in crate::run) type $form = steps::$form; };
    (@alias $form:ident $step:ident<$($argument:tt),*>) => { pub(in crate::run) type $form = steps::$step<$($argument),*>; };
}

forms! {
    General; Skip; Jump; Move; Immediate; Constant; Global; Eval; Resume; Primitive;
    Return; ReturnImmediate; ReturnConstant;
    CaseList; CaseAtom; CaseConstructor; Lookup; Cons; List; Object; WithMeta; Interpolate;
    ResumeSpine = ResumeList<false>;
    ResumeItems = ResumeList<true>;
    IfConstant = Operands<false>;
    Head = Part<0>;
    Tail = Part<1>;
    Add = Arithmetic<{ BinaryOp::Add as u8 }>;
    Subtract = Arithmetic<{ BinaryOp::Subtract as u8 }>;
    Multiply = Arithmetic<{ BinaryOp::Multiply as u8 }>;
    Divide = Arithmetic<{ BinaryOp::Divide as u8 }>;
    Modulo = Arithmetic<{ BinaryOp::Modulo as u8 }>;
    Quotient = Arithmetic<{ BinaryOp::Quotient as u8 }>;
    Remainder = Arithmetic<{ BinaryOp::Remainder as u8 }>;
    AddK = ArithmeticConstant<{ BinaryOp::Add as u8 }>;
    SubtractK = ArithmeticConstant<{ BinaryOp::Subtract as u8 }>;
    MultiplyK = ArithmeticConstant<{ BinaryOp::Multiply as u8 }>;
    DivideK = DivideConstant<false>;
    ModuloK = DivideConstant<true>;
    DivideLong;
    IfEqual = Branch<{ BinaryOp::Equal as u8 }>;
    IfNotEqual = Branch<{ BinaryOp::NotEqual as u8 }>;
    IfLess = Branch<{ BinaryOp::Less as u8 }>;
    IfAtMost = Branch<{ BinaryOp::LessOrEqual as u8 }>;
    IfGreater = Branch<{ BinaryOp::Greater as u8 }>;
    IfAtLeast = Branch<{ BinaryOp::GreaterOrEqual as u8 }>;
    IfEqualK = BranchConstant<{ BinaryOp::Equal as u8 }>;
    IfNotEqualK = BranchConstant<{ BinaryOp::NotEqual as u8 }>;
    IfLessK = BranchConstant<{ BinaryOp::Less as u8 }>;
    IfAtMostK = BranchConstant<{ BinaryOp::LessOrEqual as u8 }>;
    IfGreaterK = BranchConstant<{ BinaryOp::Greater as u8 }>;
    IfAtLeastK = BranchConstant<{ BinaryOp::GreaterOrEqual as u8 }>;
    IfSame = BranchSame<true>;
    IfOther = BranchSame<false>;
    IfTrue = BranchBool<true>;
    IfFalse = BranchBool<false>;
    IfNil = BranchNil<true>;
    IfNotNil = BranchNil<false>;
    Thunk0 = Closure<0, true>; Thunk1 = Closure<1, true>; Thunk2 = Closure<2, true>;
    Thunk3 = Closure<3, true>; Thunk4 = Closure<4, true>; ThunkN = Closure<MANY, true>;
    Function0 = Closure<0, false>; Function1 = Closure<1, false>; Function2 = Closure<2, false>;
    Function3 = Closure<3, false>; Function4 = Closure<4, false>; FunctionN = Closure<MANY, false>;
    Call1 = Call<1>; Call2 = Call<2>; Call3 = Call<3>; Call4 = Call<4>; CallN = Call<MANY>;
    Loop0 = Loop<0>; Loop1 = Loop<1>; Loop2 = Loop<2>;
    Loop3 = Loop<3>; Loop4 = Loop<4>; LoopN = Loop<MANY>;
    TailCall1 = TailCall<1>; TailCall2 = TailCall<2>;
    TailCall3 = TailCall<3>; TailCall4 = TailCall<4>; TailCallN = TailCall<MANY>;
    Marked1 = MarkedCall<1>; Marked2 = MarkedCall<2>; Marked3 = MarkedCall<3>;
    Marked4 = MarkedCall<4>; MarkedN = MarkedCall<MANY>;
    Apply1 = Apply<1, false>; Apply2 = Apply<2, false>; Apply3 = Apply<3, false>;
    Apply4 = Apply<4, false>; ApplyN = Apply<MANY, false>;
    TailApply1 = Apply<1, true>; TailApply2 = Apply<2, true>; TailApply3 = Apply<3, true>;
    TailApply4 = Apply<4, true>; TailApplyN = Apply<MANY, true>;
}

/// The handler for an instruction of the first form, given the forms that follow it.
#[inline]
pub(crate) fn handler(threaded: bool, forms: &[Form]) -> Handler {
    // Builds that cannot jump between handlers leave the threaded ones out.
    #[cfg(tail_calls)]
    if threaded {
        let fused = if forms.len() > 1 { super::fusion::fused(forms) } else { None };
        return fused.unwrap_or_else(|| single::<true>(forms[0]));
    }
    debug_assert!(!threaded);
    single::<false>(forms[0])
}

/// Which of the six comparisons, in their order, makes a branch jump.
fn comparison(flags: Flags) -> usize {
    let written = flags.op() as usize - BinaryOp::Equal as usize;
    let mirrored = if flags.has(Flags::SWAPPED) { [0, 1, 4, 5, 2, 3][written] } else { written };
    if flags.has(Flags::SENSE) { mirrored } else { [1, 0, 5, 4, 3, 2][mirrored] }
}

impl Form {
    /// The form of an instruction whose fields are linked.
    pub(crate) fn of(instr: &Instr) -> Self {
        use Form::*;
        let (flags, constant, count) = (instr.flags, Word(instr.k), usize::from(instr.c).min(MANY));
        let by_sense = |yes, no| if flags.has(Flags::SENSE) { yes } else { no };
        match instr.op {
            Op::Enter => Skip,
            Op::Move => Move,
            Op::Constant if constant.is_pointer() => Constant,
            Op::Constant => Immediate,
            Op::Global => Global,
            Op::Eval => Eval,
            Op::Return => Return,
            Op::ReturnConstant if constant.is_pointer() => ReturnConstant,
            Op::ReturnConstant => ReturnImmediate,
            Op::Jump => Jump,
            Op::Arithmetic => {
                [Add, Subtract, Multiply, Divide, Modulo, Quotient, Remainder][flags.op() as usize]
            }
            Op::ArithmeticConstant => match flags.op() {
                BinaryOp::Add => AddK,
                BinaryOp::Subtract => SubtractK,
                BinaryOp::Multiply => MultiplyK,
                _ if instr.x == 0 => DivideLong,
                BinaryOp::Divide | BinaryOp::Quotient => DivideK,
                _ => ModuloK,
            },
            Op::Branch => {
                assert!(!flags.has(Flags::SWAPPED));
                [IfEqual, IfNotEqual, IfLess, IfAtMost, IfGreater, IfAtLeast][comparison(flags)]
            }
            Op::BranchConstant if constant.is_int() => {
                [IfEqualK, IfNotEqualK, IfLessK, IfAtMostK, IfGreaterK, IfAtLeastK]
                    [comparison(flags)]
            }
            Op::BranchConstant => {
                let is_plain =
                    constant.is_immediate() && (instr.miss == 0 || flags.has(Flags::STANDARD));
                [IfSame, IfOther]
                    .get(comparison(flags))
                    .copied()
                    .filter(|_| is_plain)
                    .unwrap_or(IfConstant)
            }
            Op::BranchBool => by_sense(IfTrue, IfFalse),
            Op::BranchNil => by_sense(IfNil, IfNotNil),
            Op::CaseList => CaseList,
            Op::CaseConstructor if count == 0 => CaseAtom,
            Op::CaseConstructor => CaseConstructor,
            Op::Head => Head,
            Op::Tail => Tail,
            Op::Lookup => Lookup,
            Op::Cons => Cons,
            Op::List => List,
            Op::Object => Object,
            Op::WithMeta => WithMeta,
            Op::Thunk => [Thunk0, Thunk1, Thunk2, Thunk3, Thunk4, ThunkN][count],
            Op::Function => {
                [Function0, Function1, Function2, Function3, Function4, FunctionN][count]
            }
            Op::Call => [General, Call1, Call2, Call3, Call4, CallN][count],
            Op::TailCall => [TailCall1, TailCall2, TailCall3, TailCall4, TailCallN][count - 1],
            Op::Loop => [Loop0, Loop1, Loop2, Loop3, Loop4, LoopN][count],
            Op::MarkedCall => [Marked1, Marked2, Marked3, Marked4, MarkedN][count - 1],
            Op::Apply => [Apply1, Apply2, Apply3, Apply4, ApplyN][count - 1],
            Op::TailApply => {
                [TailApply1, TailApply2, TailApply3, TailApply4, TailApplyN][count - 1]
            }
            Op::Primitive => Primitive,
            Op::Resume => [Resume, ResumeSpine, ResumeItems][usize::from(instr.a)],
            Op::Interpolate => Interpolate,
            Op::BlockFromList | Op::Array | Op::Load | Op::Store => General,
            Op::Unlinked | Op::Await | Op::ResumeBranch | Op::Thaw | Op::Raise => General,
        }
    }
}
