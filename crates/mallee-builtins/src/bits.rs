//! Operations on the 64 bits of a signed integer.

use mallee_machine::{Context, Outcome};

use crate::argument::{Checked, Expect, invalid};

fn operand(cx: &Context<'_>, index: usize) -> Checked<i64> {
    cx.expect_whole(cx.arg(index))
}

fn distance(cx: &Context<'_>) -> Checked<i64> {
    match operand(cx, 1)? {
        bits @ 0..64 => Ok(bits),
        bits => Err(invalid(format!("cannot shift by {bits} bits: the range is 0 to 63"))),
    }
}

pub(crate) fn and<'h>(cx: &Context<'h>) -> Outcome<'h> {
    Ok(cx.int(operand(cx, 0)? & operand(cx, 1)?))
}

pub(crate) fn or<'h>(cx: &Context<'h>) -> Outcome<'h> {
    Ok(cx.int(operand(cx, 0)? | operand(cx, 1)?))
}

pub(crate) fn xor<'h>(cx: &Context<'h>) -> Outcome<'h> {
    Ok(cx.int(operand(cx, 0)? ^ operand(cx, 1)?))
}

pub(crate) fn not<'h>(cx: &Context<'h>) -> Outcome<'h> {
    Ok(cx.int(!operand(cx, 0)?))
}

pub(crate) fn shift_left<'h>(cx: &Context<'h>) -> Outcome<'h> {
    Ok(cx.int(operand(cx, 0)? << distance(cx)?))
}

pub(crate) fn shift_right<'h>(cx: &Context<'h>) -> Outcome<'h> {
    Ok(cx.int(operand(cx, 0)? >> distance(cx)?))
}

pub(crate) fn count_ones<'h>(cx: &Context<'h>) -> Outcome<'h> {
    Ok(cx.int(operand(cx, 0)?.count_ones().into()))
}

pub(crate) fn trailing_zeros<'h>(cx: &Context<'h>) -> Outcome<'h> {
    Ok(cx.int(operand(cx, 0)?.trailing_zeros().into()))
}

pub(crate) fn leading_zeros<'h>(cx: &Context<'h>) -> Outcome<'h> {
    Ok(cx.int(operand(cx, 0)?.leading_zeros().into()))
}
