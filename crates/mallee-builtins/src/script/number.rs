//! Checked 64-bit integers and IEEE floats, as C-like languages have them.

use std::cmp::Ordering;

use mallee_core::{BinaryOp, Diagnostic, ErrorKind};
use mallee_machine::{Context, Outcome, Signal, Value, View};

use super::{count_arg, numbered_arg, text_arg};

const OVERFLOW: &str = "integer overflow";
const BY_ZERO: &str = "division by zero";

enum Operands {
    Integers(i128, i128),
    Floats(f64, f64),
}

fn operands(left: Value, right: Value) -> Option<Operands> {
    let integer = |value: Value| match value.view() {
        View::Int(value) => Some(i128::from(value)),
        View::Unsigned(value) => Some(i128::from(value)),
        _ => None,
    };
    let float = |value: Value| match value.view() {
        View::Float(value) => Some(value),
        _ => integer(value).map(|value| value as f64),
    };
    Some(match (integer(left), integer(right)) {
        (Some(left), Some(right)) => Operands::Integers(left, right),
        _ => Operands::Floats(float(left)?, float(right)?),
    })
}

/// An error that names the operation, which is the first argument.
fn failure<'h>(cx: &Context<'h>, cause: &str) -> Signal<'h> {
    let named = |name: &str| Diagnostic::new(ErrorKind::Value, format!("{cause} in '{name}'"));
    text_arg(cx, 0).map_or_else(|error| error, |name| named(&name)).into()
}

fn integer_result<'h>(cx: &Context<'h>, result: Option<i128>) -> Outcome<'h> {
    let result = result.and_then(|result| i64::try_from(result).ok());
    result.map(|result| cx.int(result)).ok_or_else(|| failure(cx, OVERFLOW))
}

fn holds(op: BinaryOp, order: Option<Ordering>) -> bool {
    match op {
        BinaryOp::Less => order.is_some_and(Ordering::is_lt),
        BinaryOp::LessOrEqual => order.is_some_and(Ordering::is_le),
        BinaryOp::Greater => order.is_some_and(Ordering::is_gt),
        BinaryOp::GreaterOrEqual => order.is_some_and(Ordering::is_ge),
        BinaryOp::NotEqual => order != Some(Ordering::Equal),
        _ => order == Some(Ordering::Equal),
    }
}

pub(super) fn operate<'h>(cx: &Context<'h>) -> Outcome<'h> {
    use BinaryOp::{Add, Multiply, Quotient, Remainder, Subtract};
    use Operands::{Floats, Integers};
    let op = numbered_arg(cx, 1, &BinaryOp::ALL)?;
    let Some(operands) = operands(cx.arg(2), cx.arg(3)) else { return Ok(Value::NULL) };
    match (op, operands) {
        (Quotient | Remainder, Integers(_, 0) | Floats(_, 0.0)) => Err(failure(cx, BY_ZERO)),
        (Add, Integers(a, b)) => integer_result(cx, Some(a + b)),
        (Subtract, Integers(a, b)) => integer_result(cx, Some(a - b)),
        (Multiply, Integers(a, b)) => integer_result(cx, a.checked_mul(b)),
        (Quotient, Integers(a, b)) => integer_result(cx, Some(a / b)),
        (Remainder, Integers(a, b)) => integer_result(cx, Some(a % b)),
        (Add, Floats(a, b)) => Ok(cx.float(a + b)),
        (Subtract, Floats(a, b)) => Ok(cx.float(a - b)),
        (Multiply, Floats(a, b)) => Ok(cx.float(a * b)),
        (Quotient, Floats(a, b)) => Ok(cx.float(a / b)),
        (Remainder, Floats(a, b)) => Ok(cx.float(a % b)),
        (BinaryOp::Divide | BinaryOp::Modulo, _) => {
            Err(failure(cx, "rounding down is not offered"))
        }
        (_, Integers(a, b)) => Ok(Value::bool(holds(op, Some(a.cmp(&b))))),
        (_, Floats(a, b)) => Ok(Value::bool(holds(op, a.partial_cmp(&b)))),
    }
}

pub(super) fn power<'h>(cx: &Context<'h>) -> Outcome<'h> {
    match operands(cx.arg(1), cx.arg(2)) {
        None => Ok(Value::NULL),
        Some(Operands::Floats(base, exponent)) => Ok(cx.float(base.powf(exponent))),
        Some(Operands::Integers(_, ..0)) => Err(failure(cx, "negative exponent of an integer")),
        Some(Operands::Integers(base, exponent)) => {
            // Past 128 only -1, 0 and 1 have powers that fit, and for them only parity matters.
            let exponent = exponent.min(128 + exponent % 2);
            integer_result(cx, base.checked_pow(exponent as u32))
        }
    }
}

pub(super) fn fixed<'h>(cx: &Context<'h>) -> Outcome<'h> {
    let View::Float(value) = cx.arg(0).view() else {
        return Err(cx.mismatch("a float", cx.arg(0)).into());
    };
    let decimals = count_arg(cx, 1)?.min(u8::MAX.into());
    Ok(cx.text(&format!("{value:.decimals$}").to_lowercase()))
}

pub(super) fn parse_integer<'h>(cx: &Context<'h>) -> Outcome<'h> {
    Ok(text_arg(cx, 0)?.parse().map_or(Value::NULL, |value| cx.int(value)))
}
