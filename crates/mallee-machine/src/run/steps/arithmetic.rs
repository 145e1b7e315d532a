//! Arithmetic and branches.

use mallee_core::BinaryOp;

use super::Inspect;
use crate::bytecode::Flags;
use crate::run::Exit;
use crate::run::cpu::{Cpu, Step, step};
use crate::word::{OBJECT_TAG, Word, kind};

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

/// A float, or a small integer that loses nothing by becoming one.
#[inline(always)]
unsafe fn float(value: Word) -> Option<f64> {
    if value.is_int() {
        return (value.int().unsigned_abs() < 1 << 53).then_some(value.int() as f64);
    }
    // SAFETY: the caller passes a live value, and a float has one word of payload.
    unsafe { value.header_if(kind::FLOAT).map(|_| f64::from_bits(value.field(0).0)) }
}

step!(
    /// Evaluates `b`, and then `c` if there are two registers.
    Operands<BOTH: bool>,
    |cpu| {
        let register = if BOTH && !cpu.b().is_thunk() { cpu.instr().c } else { cpu.instr().b };
        let value = cpu.get(register);
        if value.is_thunk() { cpu.force::<true>(register, value) } else { cpu.defer::<Floats>() }
    }
);

step!(
    /// The standard operations on finite floats. The rest is left to the general case.
    Floats,
    |cpu| {
        let ([left, right], flags) = (cpu.operands(), cpu.instr().flags);
        let is_ours = flags.has(Flags::STANDARD) && !Word(left.0 & right.0).is_int();
        let (true, Some(left), Some(right)) = (is_ours, float(left), float(right)) else {
            return cpu.exit(Exit::General);
        };
        let result = match flags.op_number() {
            op if op == BinaryOp::Add as u8 => left + right,
            op if op == BinaryOp::Multiply as u8 => left * right,
            op if op == BinaryOp::Subtract as u8 => left - right,
            op if op >= BinaryOp::Equal as u8 && (left - right).is_finite() => {
                // For each comparison, a bit for each of less, equal and greater.
                let orderings = 0o643152 >> (3 * (op - BinaryOp::Equal as u8));
                let holds = orderings >> (u8::from(left >= right) + u8::from(left > right)) & 1 != 0;
                return cpu.jump_if(holds == flags.has(Flags::SENSE));
            }
            _ => f64::NAN,
        };
        if !result.is_finite() {
            return cpu.exit(Exit::General);
        }
        let Some(object) = cpu.allocate(2) else { return cpu.collect(2) };
        object.cast::<[Word; 2]>().write([Word::sized(kind::FLOAT, 1), Word(result.to_bits())]);
        cpu.result(Word::pointer(object, OBJECT_TAG))
    }
);

step!(Arithmetic<OP: u8>, |cpu| {
    let (left, right) = (cpu.b(), cpu.c());
    if Word(left.0 & right.0).is_int()
        && let Some(result) = compute(operation(OP), left, right)
    {
        return cpu.result(result);
    }
    cpu.defer::<Operands<true>>()
});

step!(ArithmeticConstant<OP: u8>, |cpu| {
    let left = cpu.b();
    if left.is_int()
        && let Some(result) = compute(operation(OP), left, cpu.k())
    {
        return cpu.result(result);
    }
    cpu.defer::<Operands<false>>()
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
        return cpu.defer::<Operands<false>>();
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
        cpu.defer::<Operands<true>>()
    }
);

step!(BranchConstant<OP: u8>, |cpu| {
    let left = cpu.b();
    if left.is_int() {
        return cpu.jump_if(compare(operation(OP), left.0 as i64, cpu.k().0 as i64));
    }
    cpu.defer::<Operands<false>>()
});

step!(
    /// Equality with an immediate that is no number, and so equals nothing but itself.
    BranchSame<SENSE: bool>,
    |cpu| {
        let left = cpu.b();
        if left.is_thunk() || left.header_if(kind::META).is_some() {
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
