//! Arithmetic and branches.

use mallee_core::BinaryOp;

use super::Inspect;
use crate::run::Exit;
use crate::run::cpu::{Cpu, Step, step};
use crate::word::Word;

/// An operation on two small integers, unless the result is not one.
#[inline(always)]
pub(in crate::run) fn compute(op: BinaryOp, left: Word, right: Word) -> Option<Word> {
    // A tagged integer is 2n + 1, so some operations need not take the tags off.
    let (tagged, doubled) = (left.0 as i64, right.0 as i64 - 1);
    let (left, right) = (left.int(), right.int());
    let inexact = || (left % right != 0) && (left ^ right) < 0;
    let tag = |value: i64| Word((value << 1 | 1) as u64);
    match op {
        BinaryOp::Add => tagged.checked_add(doubled).map(|sum| Word(sum as u64)),
        BinaryOp::Subtract => tagged.checked_sub(doubled).map(|rest| Word(rest as u64)),
        BinaryOp::Multiply => left.checked_mul(doubled).map(|product| Word(product as u64 | 1)),
        _ if right == 0 => None,
        BinaryOp::Divide => Word::small(left / right - i64::from(inexact())),
        BinaryOp::Quotient => Word::small(left / right),
        BinaryOp::Modulo => Some(tag(left % right + if inexact() { right } else { 0 })),
        _ => Some(tag(left % right)),
    }
}

#[inline(always)]
pub(in crate::run) fn compare<T: PartialOrd>(op: BinaryOp, left: T, right: T) -> bool {
    match op {
        BinaryOp::Equal => left == right,
        BinaryOp::NotEqual => left != right,
        BinaryOp::Less => left < right,
        BinaryOp::LessOrEqual => left <= right,
        BinaryOp::Greater => left > right,
        _ => left >= right,
    }
}

/// The number that turns division of 32 bits by `divisor` into a multiplication (Lemire, Kaser and
/// Kurz, "Faster remainder by direct computation", 2019), or 0 if there is none.
pub(crate) fn reciprocal(divisor: i64) -> u64 {
    if (2..1 << 32).contains(&divisor) { u64::MAX / divisor as u64 + 1 } else { 0 }
}

#[inline(always)]
const fn operation(number: u8) -> BinaryOp {
    BinaryOp::ALL[number as usize]
}

step!(
    /// Evaluates `b` and then `c`, and leaves what they turn out to be to the general case.
    InspectBoth,
    |cpu| {
        let register = if cpu.b().is_thunk() { cpu.instr().b } else { cpu.instr().c };
        let value = cpu.get(register);
        if value.is_thunk() { cpu.force::<true>(register, value) } else { cpu.exit(Exit::General) }
    }
);

step!(Arithmetic<OP: u8>, |cpu| {
    let (left, right) = (cpu.b(), cpu.c());
    if Word(left.0 & right.0).is_int()
        && let Some(result) = compute(operation(OP), left, right)
    {
        return cpu.result(result);
    }
    cpu.defer::<InspectBoth>()
});

step!(ArithmeticConstant<OP: u8>, |cpu| {
    let left = cpu.b();
    if left.is_int()
        && let Some(result) = compute(operation(OP), left, cpu.k())
    {
        return cpu.result(result);
    }
    cpu.defer::<Inspect>()
});

step!(
    /// Division by a constant that has a [`reciprocal`].
    DivideConstant<REMAINDER: bool>,
    |cpu| {
        let left = cpu.b();
        let dividend = (left.0 ^ 1).rotate_right(1);
        if dividend >> 32 != 0 {
            return cpu.defer::<DivideLong>();
        }
        let quotient = ((u128::from(dividend) * u128::from(cpu.instr().x)) >> 64) as u64;
        let multiple = quotient * (cpu.k().0 - 1);
        cpu.result(Word(if REMAINDER { left.0 - multiple } else { quotient << 1 | 1 }))
    }
);

step!(DivideLong, |cpu| {
    let left = cpu.b();
    if !left.is_int() {
        return cpu.defer::<Inspect>();
    }
    let result = match cpu.instr().flags.op_number() {
        op if op == BinaryOp::Divide as u8 => compute(BinaryOp::Divide, left, cpu.k()),
        op if op == BinaryOp::Modulo as u8 => compute(BinaryOp::Modulo, left, cpu.k()),
        op if op == BinaryOp::Quotient as u8 => compute(BinaryOp::Quotient, left, cpu.k()),
        _ => compute(BinaryOp::Remainder, left, cpu.k()),
    };
    match result {
        Some(result) => cpu.result(result),
        None => cpu.exit(Exit::General),
    }
});

step!(
    /// Jumps if the comparison holds. The linker has folded the instruction's sense into it.
    Branch<OP: u8>,
    |cpu| {
        let (left, right, op) = (cpu.b(), cpu.c(), operation(OP));
        let is_equality = matches!(op, BinaryOp::Equal | BinaryOp::NotEqual);
        if Word(left.0 & right.0).is_int()
            || (is_equality && left.is_immediate() && right.is_immediate() && cpu.instr().miss == 0)
        {
            return cpu.jump_if(compare(op, left.0 as i64, right.0 as i64));
        }
        cpu.defer::<InspectBoth>()
    }
);

step!(BranchConstant<OP: u8>, |cpu| {
    let left = cpu.b();
    if left.is_int() {
        return cpu.jump_if(compare(operation(OP), left.0 as i64, cpu.k().0 as i64));
    }
    cpu.defer::<Inspect>()
});

step!(
    /// Equality with an immediate that is no number, and so equals nothing but itself.
    BranchSame<SENSE: bool>,
    |cpu| {
        let left = cpu.b();
        if left.is_thunk() || left.header_if(crate::word::kind::META).is_some() {
            return cpu.defer::<Inspect>();
        }
        cpu.jump_if((left == cpu.k()) == SENSE)
    }
);

step!(BranchBool<SENSE: bool>, |cpu| {
    let value = cpu.b();
    if value == Word::bool(!SENSE) {
        cpu.next()
    } else if value == Word::bool(SENSE) {
        cpu.jump()
    } else {
        cpu.defer::<Inspect>()
    }
});

step!(BranchNil<SENSE: bool>, |cpu| {
    let value = cpu.b();
    if value.is_cons() {
        cpu.jump_if(!SENSE)
    } else if value == Word::NIL {
        cpu.jump_if(SENSE)
    } else {
        cpu.defer::<Inspect>()
    }
});
