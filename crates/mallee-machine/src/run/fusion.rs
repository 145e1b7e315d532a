//! Handlers that do several instructions, and so save the jumps between them.
//!
//! Each instruction keeps a handler of its own as well, so a jump or a retry may land on any.

use std::marker::PhantomData;

use super::Exit;
use super::cpu::{Cpu, Handler, Step, entry};
use super::form::{Form, step};

/// `First`, and then `Second` if `First` goes on to the next instruction.
struct Then<First, Second>(PhantomData<(First, Second)>);

impl<First: Step, Second: Step> Step for Then<First, Second> {
    #[inline(always)]
    unsafe fn run<const THREADED: bool, Next: Step>(cpu: Cpu<THREADED, Next>) -> Exit {
        // SAFETY: `fused` is given the forms of instructions that follow one another.
        unsafe { First::run(cpu.before::<Second>()) }
    }
}

/// Declares runs of instructions, as one list of forms for each place in the run.
macro_rules! fusions {
    ($({ $first:tt $($rest:tt)+ })*) => {
        /// The handler for the first of the declared runs that `forms` starts with.
        pub(super) fn fused(forms: &[Form]) -> Option<Handler> {
            None$(.or_else(|| choose!(forms [] $first [$($rest)+])))*
        }
    };
}

macro_rules! choose {
    ($forms:ident $chosen:tt [$($form:ident)*] $rest:tt) => {
        match $forms.split_first() {
            $(Some((Form::$form, $forms)) => choose!(@then $forms $chosen $form $rest),)*
            _ => None,
        }
    };
    (@then $forms:ident [$($chosen:ident)*] $form:ident [$place:tt $($rest:tt)*]) => {
        choose!($forms [$($chosen)* $form] $place [$($rest)*])
    };
    (@then $forms:ident [$($chosen:ident)*] $form:ident []) => {{
        let _ = $forms;
        Some(entry::<true, choose!(@step $($chosen)* $form)> as Handler)
    }};
    (@step $last:ident) => { step::$last };
    (@step $first:ident $($rest:ident)+) => { Then<step::$first, choose!(@step $($rest)+)> };
}

fusions! {
    // Making a cell of a lazy list.
    {[Thunk1 Thunk2 Thunk3 AddK Cons] [Cons Object] [Return]}
    // Passing a part of a value on.
    {[Head Tail Lookup] [Eval] [Call1 Call2 TailCall1 TailCall2 Loop1 Head Tail Lookup]}
    // Testing a computed number.
    {[Add Subtract Modulo AddK ModuloK] [IfEqual IfNotEqual IfEqualK IfNotEqualK] [Add Subtract AddK DivideK Thunk2]}
    // The usual steps of a numeric recursion.
    {[IfAtLeast IfAtLeastK IfEqualK IfAtMostK] [AddK SubtractK] [Call1 Call2 Call3]}
    {[Add MultiplyK] [AddK ModuloK Add] [Return AddK ModuloK]}

    {[Add Subtract Multiply Modulo AddK SubtractK MultiplyK DivideK ModuloK]
     [Add AddK MultiplyK DivideK ModuloK IfEqual IfNotEqual IfAtLeast IfEqualK IfNotEqualK IfAtLeastK
      Return Call1 Call2 Call3 TailCall1 TailCall2 Loop0 Loop1 Loop2 Loop3 Cons Thunk1 Thunk2]}
    {[IfEqual IfNotEqual IfAtLeast IfAtMost IfGreater IfLess IfEqualK IfNotEqualK IfAtLeastK IfGreaterK IfAtMostK IfFalse]
     [Return ReturnImmediate Add Subtract AddK SubtractK MultiplyK DivideK ModuloK Thunk1 Thunk2 Thunk3 Eval Lookup]}
    {[Head Tail Lookup Global CaseList CaseConstructor]
     [Eval Return Head Tail Lookup CaseList IfFalse IfEqual IfNotEqual IfAtLeast IfEqualK IfNotEqualK
      Add Modulo AddK ModuloK Thunk1 Thunk2 Thunk3 Call1 Call2]}
    {[Eval] [Call1 Call2 Call3 TailCall1 TailCall2 TailCall3 Loop1 Loop2 Head Tail Lookup AddK Call4 IfAtLeast]}
    {[Thunk1 Thunk2 Thunk3] [Thunk1 Thunk2 Thunk3 Cons Object AddK TailCall1 TailCall2 Call1 Call2]}
    {[Cons List Object] [Return Cons]}
    {[Interpolate] [Return]}
    {[Immediate Constant] [Call1 Call2 Call3 Primitive]}
}
